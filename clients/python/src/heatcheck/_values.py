"""Attributes, sets and properties, with their values in SI."""

from __future__ import annotations

import math
from typing import Any

from ._content import Json, fields
from ._errors import Refusal
from ._graph import Graph, Link, Record, in_order, is_instance, is_typed, items
from ._schema import MAX_DEPTH, DataType
from ._text import Text
from ._units import UNREADABLE, Unit, Units, is_number

_KINDS = {
    "IfcPropertySingleValue": "",
    "IfcPropertyEnumeratedValue": "enumerated",
    "IfcPropertyBoundedValue": "bounded",
    "IfcPropertyListValue": "list",
    "IfcPropertyTableValue": "table",
    "IfcPropertyReferenceValue": "reference",
    "IfcComplexProperty": "complex",
    "IfcPhysicalComplexQuantity": "complex",
    **{"IfcQuantity" + k.title(): k for k in ("length", "area", "volume", "count", "weight", "time", "number")},
}
# The attributes that list the properties of a set or of a complex property.
_LISTS = ("HasProperties", "Quantities", "HasQuantities", "ExtendedProperties", "Properties")
_SETS = ("IfcPropertySetDefinition", "IfcExtendedProperties", "IfcMaterialProperties", "IfcProfileProperties")
_DEFINITIONS = {"IfcRelDefinesByType": "IsTypedBy", "IfcRelDefinesByProperties": "IsDefinedBy"}
_ROOT_ATTRIBUTES = 4
# Complex properties that list each other could otherwise stand for billions.
_MAX_PROPERTIES = 500_000

#: What could not be read: its details by path and kind.
Faults = dict[tuple[str, str], str]


class Values:
    def __init__(self, graph: Graph, units: Units) -> None:
        self._graph, self._units = graph, units
        self._sets: dict[Record, tuple[Json, Faults]] = {}
        self._faults: Faults = {}
        self._lost: dict[Record, list[int]] = {}
        self._count = 0

    def attributes(self, record: Record, faults: Faults) -> Json:
        """The attributes that are set, by name."""
        self._faults = faults
        if text := self._graph.text:
            declared = record.cls.attributes
            if (count := len(text.values(record.id))) != len(declared):
                schema = self._graph.schema.name
                detail = f"it has {count} attributes, but an {record.cls.name} has {len(declared)} in {schema}"
                faults["", "attribute-count"] = detail
            for place, number in text.missing(record.id):
                if place < len(declared):
                    self._missing(declared[place].name, number)
            for relationship in self._graph.referrers(record):
                if path := _DEFINITIONS.get(relationship.cls.name):
                    for number in self._lost_definitions(relationship, text):
                        self._missing(path, number)
        values = (
            (a.name, self._scalar(record.get(i), a.type, None, a.name)) for i, a in enumerate(record.cls.attributes)
        )
        return {name: value for name, value in values if value is not None}

    def sets(self, holder: Record, faults: Faults) -> list[Json]:
        sets = []
        for record in in_order(holder.each("HasPropertySets") + self._graph.targets(holder, Link.SET)):
            if record not in self._sets and any(map(record.is_a, _SETS)):
                self._faults, self._count = {}, 0
                self._sets[record] = self._set(record), self._faults
            if record in self._sets:
                sets.append(self._sets[record][0])
                faults.update(self._sets[record][1])
        return sorted(sets, key=lambda s: s["name"])

    def _set(self, record: Record) -> Json:
        name = record.text("Name")
        self._vet(record, name)
        if any(attribute in record.cls.places for attribute in _LISTS):
            kind = "quantities" if record.is_a("IfcElementQuantity") else ""
            properties = self._properties(record, name, ())
            return {"name": name, **fields(kind=kind, method=record.text("MethodOfMeasurement"), properties=properties)}
        first = _ROOT_ATTRIBUTES
        if not record.is_a("IfcRoot"):
            name, first = record.cls.name, 0
        properties = []
        for a in sorted(record.cls.attributes[first:], key=lambda a: a.name):
            if a.type and (value := self._scalar(record.get(a.name), a.type, None, _join(name, a.name))) is not None:
                properties.append({"name": a.name, "type": a.type.name, "value": value})
        return {"name": name, **fields(kind="predefined", properties=properties)}

    def _properties(self, holder: Record, path: str, within: tuple[Record, ...]) -> list[Json]:
        if len(within) >= MAX_DEPTH:
            raise Refusal(f"complex properties are nested deeper than the limit of {MAX_DEPTH}")
        properties = []
        for record in holder.each(next(name for name in _LISTS if name in holder.cls.places)):
            self._count += 1
            if self._count > _MAX_PROPERTIES:
                raise Refusal(f"a set holds more than the limit of {_MAX_PROPERTIES} values for one object")
            if record.cls.name not in _KINDS:
                self._unreadable(path, f"it lists #{record.id}, which is no property")
            elif record in within:
                self._unreadable(path, f"it lists #{record.id}, which it is itself part of")
            else:
                properties.append(self._property(record, path, within))
        return sorted(properties, key=lambda p: p["name"])

    def _property(self, record: Record, parent: str, within: tuple[Record, ...]) -> Json:
        name, kind = record.text(0), _KINDS[record.cls.name]
        path = _join(parent, name)
        self._vet(record, path)
        p: Json = {"name": name, "kind": kind} if kind else {"name": name}

        def own_unit(stated: Record, field: str = "unit") -> Unit | None:
            if not stated:
                return UNREADABLE if (path, "missing-instance") in self._faults and kind != "enumerated" else None
            if (unit := self._units.read(stated)) is UNREADABLE:
                self._unreadable(path, f"it has the unit #{stated.id}, which cannot be read")
            else:
                p[field] = unit.json()
            return unit

        def column(place: int, unit: Unit | None) -> list[Json]:
            return [self._typed(item, unit, path) for item in items(record.get(place))]

        if not kind:
            p.update(self._typed(record.get(2), own_unit(record.follow(3)), path))
        elif kind == "enumerated":
            p.update(fields(values=column(2, own_unit(record.follow(3).follow("Unit")))))
        elif kind == "list":
            p.update(fields(values=column(2, own_unit(record.follow(3)))))
        elif kind == "table":
            p.update(fields(defining=column(2, own_unit(record.follow(5), "definingUnit"))))
            p.update(fields(values=column(3, own_unit(record.follow(6)))))
        elif kind == "bounded":
            unit = own_unit(record.follow(4))
            for bound, place in (("upper", 2), ("lower", 3), ("setPoint", 5)):
                if "value" in (value := self._typed(record.get(place), unit, path)):
                    p[bound] = value
        elif kind == "reference":
            if target := record.follow(3):
                p.update(type=target.cls.name, value={})
        elif kind == "complex":
            p.update(fields(properties=self._properties(record, path, (*within, record))))
        else:
            p.update(self._measured(record.get(3), record.cls.attributes[3].type, own_unit(record.follow(2)), path))
        return p

    def _typed(self, value: Any, unit: Unit | None, path: str) -> Json:
        if is_typed(value):
            return self._measured(value[0], self._graph.schema.data_type(value.is_a()), unit, path)
        return self._measured(value, None, unit, path)

    def _measured(self, value: Any, data_type: DataType | None, unit: Unit | None, path: str) -> Json:
        scalar = self._scalar(value, data_type, unit, path)
        typed = {"type": data_type.name} if data_type else {}
        if scalar is None:
            return typed
        if data_type and data_type.base in ("integer", "real", "number") and not is_number(scalar):
            self._unreadable(path, f"it holds {value!r:.40}, which cannot be read")
            return typed
        return {**typed, "value": scalar}

    def _scalar(self, value: Any, data_type: DataType | None, unit: Unit | None, path: str) -> Any:
        """Text, a number, a truth value, {} for what is present but not carried, or None."""
        if isinstance(value, str) and data_type and data_type.base == "binary" and not value.strip("01"):
            return f"{-len(value) % 4}{int(value, 2):0{(len(value) + 3) // 4}X}" if value else "0"
        if value is None or isinstance(value, (str, bool)):
            return value
        if isinstance(value, tuple):
            return {} if value else None
        if is_instance(value):
            return {} if value.id() else self._typed(value, unit, path).get("value")
        if unit is UNREADABLE or not is_number(value):
            return None
        if unit is None and data_type:
            unit = self._units.project.get(data_type.unit_type)
        if not math.isfinite(number := unit.to_si(value) if unit else value):
            self._unreadable(path, f"it holds {value}, which cannot be read")
            return None
        return number + 0  # -0.0 is 0.0

    def _lost_definitions(self, relationship: Record, text: Text) -> list[int]:
        if relationship not in self._lost:
            last = len(relationship.cls.attributes) - 1
            self._lost[relationship] = [number for place, number in text.missing(relationship.id) if place == last]
        return self._lost[relationship]

    def _vet(self, record: Record, path: str) -> None:
        if self._graph.text:
            for _, number in self._graph.text.missing(record.id):
                self._missing(path, number)

    def _missing(self, path: str, number: int) -> None:
        self._faults.setdefault((path, "missing-instance"), f"it refers to #{number}, which is not in the file")

    def _unreadable(self, path: str, detail: str) -> None:
        self._faults.setdefault((path, "unreadable-value"), detail)


def _join(parent: str, name: str) -> str:
    return f"{parent}.{name}" if parent and name else parent + name
