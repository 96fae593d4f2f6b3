"""Print, as JSON, what IfcOpenShell reads from each IFC file: every object with
its type, effective properties in SI, ports, container and position."""

import json
import math
import sys
from typing import Any

import ifcopenshell
import ifcopenshell.util.element
import ifcopenshell.util.placement
import ifcopenshell.util.system
import ifcopenshell.util.unit

Entity = ifcopenshell.entity_instance


def scale_of(unit: Entity) -> float:
    """IfcOpenShell scales masses to the gram, and SI to the kilogram."""
    if unit.is_a("IfcDerivedUnit"):
        return math.prod(scale_of(element.Unit) ** element.Exponent for element in unit.Elements)
    return ifcopenshell.util.unit.get_unit_scale(unit) / (1000 if unit.UnitType == "MASSUNIT" else 1)


def in_si(value: Any, unit: Entity | None) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if unit is None or unit.is_a("IfcMonetaryUnit") or unit.is_a("IfcContextDependentUnit"):
        return value
    offset = 273.15 if unit.is_a("IfcSIUnit") and unit.Name == "DEGREE_CELSIUS" else 0
    return value * scale_of(unit) + offset


def values_of(prop: Entity) -> list[Any]:
    """Return a property's values: a range's from the lowest, a table's by column."""
    if prop.is_a("IfcPropertyTableValue"):
        units = ifcopenshell.util.unit.get_property_table_unit(prop, prop.file)
        return [
            in_si(value.wrappedValue, units[column + "Unit"])
            for column in ("Defining", "Defined")
            for value in getattr(prop, column + "Values") or ()
        ]
    if prop.is_a("IfcPhysicalSimpleQuantity"):
        return [in_si(prop[3], ifcopenshell.util.unit.get_property_unit(prop, prop.file))]
    values: list[Any] = []
    if prop.is_a("IfcPropertySingleValue"):
        values = [prop.NominalValue]
    elif prop.is_a("IfcPropertyBoundedValue"):
        values = [prop.LowerBoundValue, getattr(prop, "SetPointValue", None), prop.UpperBoundValue]
    elif prop.is_a("IfcPropertyEnumeratedValue") or prop.is_a("IfcPropertyListValue"):
        values = list(prop[2] or ())
    values = [value.wrappedValue for value in values if value is not None]
    if all(isinstance(value, str | bool) for value in values):
        return values  # looking a unit up is slow
    unit = ifcopenshell.util.unit.get_property_unit(prop, prop.file)
    return [in_si(value, unit) for value in values]


def own_properties(holder: Entity) -> dict[str, list[Any]]:
    """Of two properties with one name the first counts; get_psets takes the last."""
    if holder.is_a("IfcTypeObject"):
        sets = list(holder.HasPropertySets or ())
    else:
        relations = getattr(holder, "IsDefinedBy", ())
        sets = [r.RelatingPropertyDefinition for r in relations if r.is_a("IfcRelDefinesByProperties")]
    properties: dict[str, list[Any]] = {}
    for found in sorted(sets, key=lambda entity: entity.id()):
        for prop in getattr(found, "HasProperties", None) or getattr(found, "Quantities", None) or ():
            properties.setdefault(f"{found.Name or ''}.{prop.Name or ''}", values_of(prop))
    return properties


def port_of(port: Entity) -> str:
    peers = {r.RelatedPort for r in port.ConnectedTo} | {r.RelatingPort for r in port.ConnectedFrom}
    words = [getattr(port, name, None) or "" for name in ("Name", "FlowDirection", "PredefinedType", "SystemType")]
    return "|".join(words + sorted(peer.FlowDirection or "" for peer in peers))


def position_of(item: Entity, metres: float) -> list[float] | None:
    placement = getattr(item, "ObjectPlacement", None)
    if placement is None:
        return None
    matrix = ifcopenshell.util.placement.get_local_placement(placement)
    return [float(row[3]) * metres for row in matrix[:3]]


def describe(item: Entity, metres: float) -> dict[str, Any]:
    typ = None if item.is_a("IfcTypeObject") else ifcopenshell.util.element.get_type(item)
    containers = getattr(item, "ContainedInStructure", ())
    return {
        "GlobalID": item.GlobalId or "",
        "Class": item.is_a(),
        "Name": item.Name or "",
        "Type": typ.GlobalId if typ else "",
        "Properties": (own_properties(typ) if typ else {}) | own_properties(item),
        "Ports": sorted(port_of(port) for port in set(ifcopenshell.util.system.get_ports(item))),
        "Container": min((r.RelatingStructure.GlobalId for r in containers), default=""),
        "Position": position_of(item, metres),
    }


def objects_in(path: str) -> list[dict[str, Any]]:
    model: Any = ifcopenshell.open(path)
    metres = ifcopenshell.util.unit.calculate_unit_scale(model)
    return [describe(item, metres) for item in model.by_type("IfcObjectDefinition")]


if __name__ == "__main__":
    json.dump([objects_in(path) for path in sys.argv[1:]], sys.stdout)
