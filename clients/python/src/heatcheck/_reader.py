"""Turns an open model into the objects that Go's reader makes of its file."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ._associations import classifications_of, material_of, owner_of, ports_of
from ._content import Json, digest, fields, key_of, sets_order
from ._graph import Graph, Link, Record, in_order
from ._place import Places
from ._position import Positions
from ._schema import MAX_DEPTH
from ._scope import Coverage, Reach, choose
from ._text import Text
from ._units import Units
from ._values import Faults, Values

_VALID_GLOBAL_ID = re.compile(r"[0-3][0-9A-Za-z_$]{21}")


class Reader:
    """Builds objects as they are asked for. Valid only until the model is next edited."""

    def __init__(self, file: Any, coverage: Coverage, text: Text | None = None) -> None:
        self.graph = Graph(file, text)
        self.units = Units(self.graph)
        self.covered = choose(self.graph, coverage)
        #: The covered records by GlobalId.
        self.holders: dict[str, list[Record]] = {}
        for record in self.covered:
            if record.global_id:
                self.holders.setdefault(record.global_id, []).append(record)
        self._values = Values(self.graph, self.units)
        self._places = Places(self.graph)
        length = self.units.project.get("LENGTHUNIT")
        self._positions = Positions(length.factor if length else 1)
        self._objects: dict[Record, Json] = {}

    def objects(self, records: Iterable[Record]) -> list[Json]:
        """The objects of those records that are covered, with all that must travel with them."""
        chosen = {record for record in records if record in self.covered}
        chosen.update([twin for record in chosen for twin in self.holders.get(record.global_id, ())])
        if any(record.is_a("IfcPort") for record in chosen):
            for stem, ports in self._namesakes.items():
                if not chosen.isdisjoint(ports):
                    chosen.update(ports)
                    self._number(stem, ports)
        return [self._object(record) for record in in_order(chosen)]

    def _object(self, record: Record) -> Json:
        if record not in self._objects:
            self._objects[record] = self._build(record)
        return self._objects[record]

    def _build(self, record: Record) -> Json:
        graph = self.graph
        faults: Faults = {}
        attributes = self._values.attributes(record, faults)
        attributes.pop("GlobalId", None)
        if name := record.text("Name"):
            del attributes["Name"]
        typ = graph.type_of(record)
        shares_id = sum(twin.is_a("IfcTypeObject") for twin in self.holders.get(typ.global_id, ())) > 1
        o = fields(
            globalId=record.global_id,
            **{"class": record.cls.name},
            name=name,
            attributes=attributes,
            types=[t.global_id or key_of(self._object(t)) for t in graph.types(record)],
            typeName=typ.text("Name") if shares_id else "",
            sets=self._values.sets(record, faults),
            histories=self._histories(record, faults),
            ports=ports_of(graph, record),
            classifications=classifications_of(graph, record),
            **self._places.of(record),
            position=self._positions.of(record.follow("ObjectPlacement")),
            line=graph.text and graph.text.line(record.id),
            faults=[fields(kind=kind, path=path, detail=detail) for (path, kind), detail in sorted(faults.items())],
            outOfScope=Reach.SCOPE not in self.covered.get(record, Reach.CLASSES),
        )
        if (material := material_of(graph, record)) is not None:
            o["material"] = material
        return o

    def _histories(self, record: Record, faults: Faults) -> list[Json]:
        histories = [
            fields(name=control.text("Name"), sets=self._values.sets(control, faults))
            for control in self.graph.targets(record, Link.CONTROL)
            if control.is_a("IfcPerformanceHistory")
        ]
        return sorted(histories, key=lambda h: (h.get("name", ""), sets_order(h.get("sets", []))))

    @cached_property
    def _namesakes(self) -> dict[str, list[Record]]:
        """The covered ports by the stem of their keys. One whose GlobalId is itself a finding keeps that."""
        stems: dict[str, list[Record]] = {}
        for global_id, (port, *twins) in self.holders.items():
            keyed = port.is_a("IfcPort") and not twins and _VALID_GLOBAL_ID.fullmatch(global_id)
            if keyed and (element := self._element_of(port)):
                key = key_of({"globalId": element.global_id} if element.global_id else self._object(element))
                stems.setdefault(f"{key}/{port.text('Name')}/", []).append(port)
        return stems

    def _element_of(self, port: Record) -> Record:
        for _ in range(MAX_DEPTH):
            if not (port := owner_of(self.graph, port)).is_a("IfcPort"):
                return port
        return self.graph.nothing

    def _number(self, stem: str, ports: list[Record]) -> None:
        objects = [self._object(port) for port in ports]
        if len(objects) > 1:
            objects.sort(key=lambda o: (digest([{**o, "key": stem}]), o["globalId"]))
        for place, o in enumerate(objects, 1):
            o["key"] = f"{stem}{place}"
