"""Commits through the API and on Kafka, to the built binary."""

import importlib.metadata
import os
from pathlib import Path

import ifcopenshell
import pytest
from support import PLANT, ROOT, STORY, guid, load, shared

import heatcheck


def test_the_installed_package_is_this_source():
    installed = Path(heatcheck.__file__).parent
    source = ROOT / "clients" / "python" / "src" / "heatcheck"
    assert (installed / "py.typed").exists()
    assert {p.name: p.read_bytes() for p in installed.glob("*.py")} == {
        p.name: p.read_bytes() for p in source.glob("*.py")
    }
    if os.environ.get("CI"):
        assert installed != source
        assert ".whl" in importlib.metadata.distribution("heatcheck").read_text("direct_url.json")


def test_the_story(site):
    publisher = site.publisher(author="Zoë")
    for name, want in load(STORY / "expected.json").items():
        if "refused" in want:
            with pytest.raises(heatcheck.Rejected, match=want["refused"]):
                publisher.commit(STORY / name, message="Export", revision=name[0])
            continue
        verdict = publisher.commit(STORY / name, message="Export", revision=name[0])
        assert sorted([v.rule, v.global_id] for v in verdict.opened) == sorted(want["opened"]), name
        assert sorted([v.rule, v.global_id, v.reason] for v in verdict.resolved) == sorted(want["resolved"]), name
        assert (verdict.changed, sum(verdict.open.values())) == ((), len(want["findings"])), name
    ends = [r["data"] for r in site.run("results") if ".commit." in r["type"]]
    assert [(d["author"], d["message"], d["revision"], d["file"], d.get("code")) for d in ends] == [
        ("Zoë", "Export", name[0], name, "unreadable" if name[0] == "5" else None)
        for name in load(STORY / "expected.json")
    ]


def assert_go_finds_nothing_new(site, path, scope):
    last = site.run("commit", "--scope", scope, path)[-1]["data"]
    news = [last[n] for n in ("opened", "changed", "resolved")] + [
        last["objects"][n] for n in ("added", "changed", "removed")
    ]
    assert news == [0] * 6, path.name


@pytest.mark.parametrize("scope", ["thermal", "mep"])
def test_go_finds_nothing_new_in_the_real_models(api, scope):
    paths, objects = sorted(shared("models/real").glob("*.ifc*")), 0
    for path in paths:
        objects += api.publisher(scope=scope).commit(path).data["objects"]["total"]
        assert_go_finds_nothing_new(api, path, scope)
    assert len(paths) >= 20 and objects > 0


def test_go_opens_and_resolves_nothing_after_the_real_models_as_ifcopenshell_opens_them(api):
    opened = 0
    for path in sorted(shared("models/real").glob("*.ifc*")):
        try:
            model = ifcopenshell.open(path)
        except ifcopenshell.Error:
            continue
        opened += 1
        api.publisher(scope="mep").commit(model)
        last = api.run("commit", "--scope", "mep", path)[-1]["data"]
        assert (last["opened"], last["resolved"]) == (0, 0), path.name
    assert opened >= 15


def test_go_finds_nothing_new_after_an_open_model(site):
    path = ROOT / "examples" / "plant-room-1.ifc"
    assert site.publisher(scope="all").commit(ifcopenshell.open(path)).opened
    assert_go_finds_nothing_new(site, path, "all")


def coils(count, description=None):
    model = ifcopenshell.file(schema="IFC4")
    for i in range(count):
        model.create_entity("IfcCoil", GlobalId=f"{i:022}", Name=f"Coil {i}", Description=description)
    return model


def test_a_large_commit_arrives_whole_and_all_its_results_return(site):
    verdict = site.publisher().commit(coils(600, "x" * 9000))
    assert verdict.data["objects"]["total"] == 600
    assert len({v.id for v in verdict.opened}) == len(verdict.opened) == verdict.data["opened"] > 1000


def test_an_object_too_large_for_an_event_is_a_rejected_commit(api):
    with pytest.raises(heatcheck.Rejected, match="IfcCoil 'Coil 0' holds 1000 kB"):
        api.publisher().commit(coils(1, "x" * 1_000_000))
    assert [r["data"]["code"] for r in api.run("results")] == ["unreadable"]


def test_a_commit_id_applies_once_but_a_rejected_one_may_come_again(site):
    publisher = site.publisher()
    first = publisher.commit(coils(30), commit_id="rev/1")
    assert first.opened and publisher.commit(coils(2), commit_id="rev/1") == first
    with pytest.raises(heatcheck.Rejected) as rejection:
        publisher.commit(coils(2), commit_id="rev/2")
    assert (rejection.value.commit, rejection.value.code) == ("rev/2", "mass-removal")
    assert publisher.commit(coils(2), commit_id="rev/2", allow_removal=True).data["objects"]["removed"] == 28


def test_a_delta_on_a_stale_base_is_rejected(site):
    model, publisher = ifcopenshell.open(PLANT), site.publisher()
    stale, head = publisher.commit(model, wait=False), publisher.commit(model).commit
    with pytest.raises(heatcheck.Rejected, match="stale-base"):
        publisher.commit_changes(model, base=stale)
    model.by_guid(guid("inlet")).FlowDirection = "SOURCE"
    verdict = publisher.commit_changes(model, [model.by_guid(guid("inlet"))], base=head)
    assert "port-flow" in {v.rule for v in verdict.opened}


def test_the_policy_widens_what_is_sent(site):
    publisher = site.publisher()
    site.run("policy", "apply", "--scope", "mep", "--ids", ROOT / "examples" / "ids" / "handover.ids")
    verdict = publisher.commit(PLANT)
    assert verdict.unchecked == () and not verdict.commit.endswith("+covered")
    assert_go_finds_nothing_new(site, PLANT, "mep")


def test_a_policy_first_heard_of_in_the_verdict_is_met_by_a_second_commit(kafka, monkeypatch):
    publisher = kafka.publisher()
    kafka.run("policy", "apply", "--scope", "mep")
    monkeypatch.setattr("heatcheck._kafka._MAX_CATCH_UP", 0)
    verdict = publisher.commit(PLANT)
    assert verdict.unchecked == () and verdict.commit.endswith("+covered")
    assert len(verdict.opened) - len(verdict.resolved) == sum(verdict.open.values())


def test_no_verdict_without_a_validator(site_without_validator):
    with pytest.raises(heatcheck.NoVerdict, match="c-1 is in the log"):
        site_without_validator.publisher(timeout=0.3).commit(PLANT, commit_id="c-1")
