"""Python gives what Go gives for the shared vectors."""

import json

import ifcopenshell
import pytest
from support import VECTORS, Recorder, load, snapshot

import heatcheck
from heatcheck import _content, _events, _results, _schema, _scope, _symbols


@pytest.mark.parametrize("name", ["plant-thermal", "plant-classes", "imperial-2x3", "damaged-4x3"])
def test_events(name, monkeypatch):
    vector = load(VECTORS / "events" / f"{name}.json")
    want, recorder = vector["event"], Recorder()
    data = want["data"]
    monkeypatch.setattr("time.time_ns", lambda: data["attempt"] * 1000)
    publisher = heatcheck.Publisher(
        recorder, want["subject"], author=data["author"], source=want["source"], **data["coverage"]
    )
    publisher.commit(
        VECTORS / data["file"], message=data["message"], revision=data["revision"], commit_id=data["commit"], wait=False
    )
    (got,) = recorder.events
    del got["time"]
    assert got == want
    # Python's == takes True for 1, and the digests do not.
    groups = _content.by_key(got["data"]["upserts"])
    assert {key: _content.digest(group).hex() for key, group in groups.items()} == vector["digests"]


@pytest.mark.parametrize("name", ["plant-classes", "imperial-2x3"])
def test_an_open_model_gives_the_same_objects_without_lines(name):
    data = load(VECTORS / "events" / f"{name}.json")["event"]["data"]
    want = [{field: value for field, value in o.items() if field != "line"} for o in data["upserts"]]
    assert snapshot(ifcopenshell.open(VECTORS / data["file"]), **data["coverage"]) == want


def test_parts():
    vector = load(VECTORS / "parts.json")
    name = "ü" * (vector["nameBytes"] // 2)
    lists = {
        "upserts": [{"globalId": f"{i:022}", "class": "IfcCoil", "name": name} for i in range(vector["objects"])],
        "removes": [f"1{i:021}" for i in range(vector["removes"])],
    }
    head = {field: value for field, value in vector["parts"][0]["data"].items() if not field.startswith("part")}
    events = [json.loads(value) for value in _events.encode(_events.CHANGED, "tower/hvac", "heatcheck", head | lists)]
    for field, items in lists.items():
        assert [item for event in events for item in event["data"].get(field, [])] == items
    for event, want in zip(events, vector["parts"], strict=True):
        for field in lists:
            assert len(event["data"].pop(field, [])) == pytest.approx(want[field], abs=10)
        assert (event["id"], event["data"]) == (want["id"], want["data"])


def test_partitions():
    want = load(VECTORS / "partitions.json")
    assert {name: {n: _events.partition_of(name, int(n)) for n in counts} for name, counts in want.items()} == want


TOPIC = (VECTORS / "results.jsonl").read_bytes().splitlines()


def test_results():
    for want in load(VECTORS / "outcomes.json"):
        results = _results.await_results([b"junk", b"[]", *TOPIC], want["commit"], want["attempt"])
        assert [r["data"]["seq"] for r in results] == want["seqs"]
    verdict = _results.verdict_of(results)
    assert str(verdict) == "passed: 0 opened, 1 changed, 1 resolved; 0 open"
    assert [(str(v), v.reason) for v in verdict.resolved] == [
        ('error port-flow  IfcCoil "Kühler": It flows out.', "fixed")
    ]
    assert _results.await_results(TOPIC, "c-3", 0) is None


@pytest.mark.parametrize(
    ("topic", "cause"),
    [
        ([value for value in TOPIC if b'"seq":5' not in value], "5 is missing"),
        ([value.replace(b"fixed", b"waived") for value in TOPIC], "6 was altered"),
        ([TOPIC[5].replace(b"out.", b"in."), *TOPIC], "twice with different bytes"),
    ],
)
def test_damaged_results_are_no_verdict(topic, cause):
    with pytest.raises(heatcheck.TransportError, match=cause):
        _results.await_results(topic, "c-2", 3)


@pytest.mark.parametrize("name", ["IFC2X3", "IFC4", "IFC4X3_ADD2"])
def test_schema_facts(name):
    want, schema, declared = (
        load(VECTORS / "schemas.json")[name],
        _schema.schema_of(name),
        ifcopenshell.schema_by_name(name),
    )
    types = [schema.data_type(d.name()) for d in declared.declarations() if not d.as_entity()]
    assert {t.name: t.unit_type for t in types if t.unit_type} == want["unitTypes"]
    classes = [c for d in declared.entities() if "IfcObjectDefinition" in (c := schema.entity(d.name())).lineage]
    assert {c.name: schema.required_type(c) for c in classes if schema.required_type(c)} == want["requiredTypes"]
    for element_name, chosen in (("Thing", want["thermal"]), ("Tube bundle", want["thermal"] + want["judgedByName"])):
        model = ifcopenshell.file(schema=name)
        for c in classes:
            model.create_entity(c.name, GlobalId=ifcopenshell.guid.new(), Name=element_name)
        assert {o["class"] for o in snapshot(model)} == set(chosen)


def test_words():
    got = {
        "terms": _scope.TERMS,
        "accessories": _scope.ACCESSORIES + _scope.ACCESSORY_ENDINGS,
        "prefixes": [word for row in _symbols.PREFIXES for word in row.split()[:2]],
        "siNames": [word for row in _symbols.SI_NAMES for word in row.split()[:2]],
        "namedUnits": _symbols.NAMED_UNITS,
        "coherent": [*_symbols.COHERENT, *_symbols.COHERENT.values()],
    }
    assert {table: sorted(set(words)) for table, words in got.items()} == load(VECTORS / "words.json")
