"""After any delta the validator holds what a snapshot would give it."""

import ifcopenshell
import ifcopenshell.api.pset
import ifcopenshell.api.root
import ifcopenshell.api.system
import pytest
from support import PLANT, Recorder, guid, snapshot

import heatcheck
from heatcheck._content import by_key


def the(model, label):
    return model.by_guid(guid(label))


def named(model, ifc_class, name):
    return next(e for e in model.by_type(ifc_class) if e.Name == name)


def put(entity, **values):
    for name, value in values.items():
        setattr(entity, name, value)
    return [entity], []


def remove(model, entity):
    global_id = entity.GlobalId
    ifcopenshell.api.root.remove_product(model, product=entity)
    return [], [global_id]


def new_occurrence(m):
    proxy = m.create_entity("IfcBuildingElementProxy", GlobalId=guid("new"), Name="Chilled beam")
    typ = m.create_entity(
        "IfcBuildingElementProxyType", GlobalId=guid("newtype"), Name="B", PredefinedType="NOTDEFINED"
    )
    m.create_entity("IfcRelDefinesByType", GlobalId=guid("newrel"), RelatedObjects=[proxy], RelatingType=typ)
    return [proxy], []


def disconnect(m):
    ifcopenshell.api.system.disconnect_port(m, port=the(m, "enda"))
    return [the(m, "enda")], []


def reclass(m):
    return [ifcopenshell.api.root.reassign_class(m, product=the(m, "suspect"), ifc_class="IfcWall")], []


# An edit, and the names of the objects that a delta in the scope thermal then sends.
COIL = {"CC-1", "Kühler 7"}
EDITS = {
    "type's property": (
        lambda m: put(named(m, "IfcProperty", "NominalSensibleCapacity"), NominalValue=m.createIfcPowerMeasure(-1.0)),
        {"Kühler 7"},
    ),
    "nested property": (lambda m: put(named(m, "IfcProperty", "Coated"), Name="Painted"), COIL),
    "history's property": (lambda m: put(named(m, "IfcProperty", "Inlet"), Name="Outlet"), COIL),
    "set": (lambda m: put(the(m, "maker"), Name="Pset_Maker"), COIL),
    "new set": (
        lambda m: ([ifcopenshell.api.pset.add_pset(m, product=the(m, "coiltype"), name="Pset_X")], []),
        {"Kühler 7"},
    ),
    "material": (lambda m: put(named(m, "IfcMaterial", "Copper"), Category="Alloy"), {"Kühler 7"}),
    "classification": (lambda m: put(m.by_type("IfcClassificationReference")[0], Identification="61"), COIL),
    "peer port": (lambda m: put(the(m, "enda"), FlowDirection="SINK"), COIL),
    "peer's owner": (lambda m: put(the(m, "pipe"), Name="Return pipe"), COIL),
    "whole's type": (lambda m: put(the(m, "ahutype"), PredefinedType="SPLITSYSTEM"), COIL),
    "system": (lambda m: put(the(m, "system"), Name="LTHW"), COIL),
    "outer placement": (lambda m: put(m.by_type("IfcCartesianPoint")[0], Coordinates=(0.0, 0.0, 1.0)), COIL),
    "storey": (lambda m: put(the(m, "storey"), Name="L1"), COIL | {"Plattenwärmetauscher", "Generic", "CB-1", "CB-2"}),
    "unit": (
        lambda m: put(m.by_type("IfcSIUnit")[1], Prefix="MEGA"),
        COIL | {"Plattenwärmetauscher", "Generic", "CB-1", "CB-2"},
    ),
    "connection": (
        lambda m: (
            [
                m.create_entity(
                    "IfcRelConnectsPorts", guid("new"), RelatingPort=the(m, "endb"), RelatedPort=the(m, "outlet")
                )
            ],
            [],
        ),
        COIL,
    ),
    "new occurrence": (new_occurrence, {"Chilled beam", "B"}),
    "enters the scope": (lambda m: put(the(m, "valve"), Name="Cooling coil"), {"Cooling coil"}),
    "leaves the scope": (lambda m: put(the(m, "suspect"), Name="Cabinet"), set()),
    "leaves by its type": (lambda m: put(the(m, "proxytype"), Name="Bracket"), set()),
    "one of two twins": (lambda m: remove(m, named(m, "IfcCooledBeam", "CB-2")), {"CB-1"}),
    "element removed": (lambda m: (m.remove(the(m, "coil")) or [], [guid("coil")]), set()),
    "wall": (lambda m: put(the(m, "wall"), Name="Partition"), set()),
}
# These leave no link to the objects that they alter.
CUTS = {
    "peer removed": lambda m: remove(m, the(m, "pipe")),
    "whole removed": lambda m: remove(m, the(m, "ahu")),
    "last occurrence removed": lambda m: remove(m, the(m, "suspect")),
    "disconnected": disconnect,
    "taken out of a container": lambda m: put(the(m, "inroom"), RelatedElements=[the(m, "wall")]),
    "another class": reclass,
    "another GlobalId": lambda m: put(the(m, "coiltype"), GlobalId=guid("other")),
    "port renamed": lambda m: put(the(m, "inlet"), Name="In"),
}


def assert_up_to_date(publisher, model):
    objects = publisher.commit(model).data["objects"]
    assert (objects["added"], objects["changed"], objects["removed"]) == (0, 0, 0)


@pytest.mark.parametrize("name", EDITS)
def test_a_delta_sends_the_objects_that_hold_the_change(name):
    edit, want = EDITS[name]
    model, recorder = ifcopenshell.open(PLANT), Recorder()
    heatcheck.Publisher(recorder, "m").commit_changes(model, *edit(model), wait=False)
    (event,) = recorder.events
    assert event["data"]["mode"] == "delta"
    assert {o["name"] for o in event["data"].get("upserts", [])} == want


@pytest.mark.parametrize("name", EDITS)
def test_a_delta_of_a_publisher_that_remembers_nothing(api, name):
    model = ifcopenshell.open(PLANT)
    api.publisher().commit(model)
    publisher = api.publisher(api.model)
    publisher.commit_changes(model, *EDITS[name][0](model))
    assert_up_to_date(publisher, model)


@pytest.mark.parametrize("scope", ["thermal", "all"])
@pytest.mark.parametrize("name", CUTS)
def test_a_delta_finds_former_neighbours(api, name, scope):
    model, publisher = ifcopenshell.open(PLANT), api.publisher(scope=scope)
    publisher.commit(model)
    if scope == "all":
        publisher = api.publisher(api.model, scope=scope)
        publisher.remember(model)
    objects = publisher.commit_changes(model, *CUTS[name](model)).data["objects"]
    assert objects["changed"] + objects["removed"] > 0
    assert_up_to_date(publisher, model)


def test_a_narrow_delta_spares_what_a_wider_publisher_sent(api):
    model = ifcopenshell.open(PLANT)
    api.publisher(scope="mep").commit(model)
    verdict = api.publisher(api.model).commit_changes(model, *put(the(model, "pipe"), Name="Return pipe"))
    assert verdict.data["objects"]["removed"] == 0


def test_an_extract_of_the_model_removes_nothing(api):
    publisher, extract = api.publisher(), ifcopenshell.file(schema="IFC4")
    publisher.commit(ifcopenshell.open(PLANT))
    objects = publisher.commit_changes(extract, extract.create_entity("IfcCoil", guid("new"))).data["objects"]
    assert (objects["added"], objects["removed"]) == (1, 0)


def test_renaming_anything_sends_all_that_it_alters():
    model = ifcopenshell.open(PLANT)
    has_name = [e for e in model if isinstance(getattr(e, "Name", None), str) and not e.is_a("IfcSIUnit")]
    before, altering = by_key(snapshot(model, scope="all")), 0
    for entity in has_name:
        recorder = Recorder()
        heatcheck.Publisher(recorder, "m", scope="all").commit_changes(
            model, *put(entity, Name=entity.Name + "x"), wait=False
        )
        after, sent = by_key(snapshot(model, scope="all")), by_key(recorder.events[0]["data"].get("upserts", []))
        altered = {key: group for key, group in after.items() if before.get(key) != group}
        assert {key: sent.get(key) for key in altered} == altered, entity
        before, altering = after, altering + bool(altered)
    assert altering > 40
