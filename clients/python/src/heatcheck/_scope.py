"""Which objects a commit speaks for."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Flag, auto
from itertools import groupby

from ._content import Json, fields
from ._graph import Graph, Record

SCOPES = ("thermal", "mep", "all")

THERMAL = ("IfcCoil", "IfcCooledBeam", "IfcHeatExchanger", "IfcTubeBundle")
_THERMAL_TYPES = tuple(name + "Type" for name in THERMAL)
# Classes that exporters fall back on, whose objects are judged by their names.
_VAGUE = (
    "IfcBuildingElementProxy",
    "IfcDistributionElement",
    "IfcDistributionFlowElement",
    "IfcEnergyConversionDevice",
)
TERMS = (
    *("heat exchanger", "chilled beam", "cooled beam", "cooling coil", "heating coil", "tube bundle"),
    *("wärmetauscher", "wärmeübertrager", "kühlbalken", "heizregister", "kühlregister", "rohrbündel"),
)
# Words that make "cooling coil" the purpose of a thing and not the thing.
ACCESSORIES = (
    *("valve", "pump", "pipe", "sensor", "bracket", "fan", "for", "für"),
    *("valves", "pumps", "pipes", "sensors", "brackets", "fans"),
)
ACCESSORY_ENDINGS = ("ventil", "ventile", "pumpe", "pumpen")


@dataclass(frozen=True)
class Coverage:
    """A scope, any further classes with their subclasses, and the types of all these."""

    scope: str = "thermal"
    classes: frozenset[str] = frozenset()

    def union(self, wanted: Json | None) -> Coverage:
        if not wanted:
            return self
        scope = max(self.scope, wanted.get("scope") or "thermal", key=SCOPES.index)
        return Coverage(scope, self.classes.union(wanted.get("classes", ())))

    def json(self) -> Json:
        return fields(scope=self.scope, classes=sorted(self.classes))


class Reach(Flag):
    """Why an object is covered."""

    SCOPE = auto()
    CLASSES = auto()


def choose(graph: Graph, coverage: Coverage) -> dict[Record, Reach]:
    covered = {r: Reach.CLASSES for name in coverage.classes for r in graph.all(name)}
    for record in graph.all("IfcObjectDefinition"):
        if _holds(coverage.scope, record, graph.type_of(record)):
            covered[record] = covered.get(record, Reach.SCOPE) | Reach.SCOPE
    for record, why in list(covered.items()):
        for typ in graph.types(record):
            covered[typ] = covered.get(typ, why) | why
    return covered


def _holds(scope: str, record: Record, typ: Record) -> bool:
    if scope == "all" or record.cls.name in THERMAL + _THERMAL_TYPES or typ.cls.name in _THERMAL_TYPES:
        return True
    if scope == "mep" and (record.is_a("IfcDistributionElement") or record.is_a("IfcDistributionElementType")):
        return True
    if record.cls.name not in _VAGUE and not record.is_a("IfcFlowFitting"):
        return False
    names = "\n".join((record.text("Name"), record.text("ObjectType"), typ.text("Name"))).replace("İ", "i").lower()
    if not any(term in names for term in TERMS):
        return False
    words = ("".join(run) for is_word, run in groupby(names, str.isalpha) if is_word)
    return not any(word in ACCESSORIES or word.endswith(ACCESSORY_ENDINGS) for word in words)
