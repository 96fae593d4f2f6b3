"""What an object is part of."""

from __future__ import annotations

from ._content import Json, fields
from ._graph import Graph, Link, Record, steady_id
from ._schema import MAX_DEPTH

#: The links that make an object part of something, with their names on the wire.
VIA = {
    Link.CONTAINER: "containment",
    Link.WHOLE: "aggregation",
    Link.HOST: "nesting",
    Link.OPENING: "opening",
    Link.GROUP: "group",
}

# The class, the type's class, the predefined type and the user's name for it.
_Kind = tuple[str, str, str, str]


class Places:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._ancestors: dict[tuple[Record, Link], set[tuple[_Kind, str]]] = {}
        self._kinds: dict[Record, _Kind] = {}

    def of(self, record: Record) -> Json:
        graph = self._graph
        groups = sorted(graph.related(record, Link.GROUP), key=lambda g: (g.text("Name"), g.cls.name, steady_id(g)))
        return fields(
            container=_ref(graph.parent(record, Link.CONTAINER)),
            whole=_ref(graph.parent(record, Link.WHOLE)),
            host=_ref(graph.parent(record, Link.HOST)),
            systems=[_ref(group) for group in groups],
            partOf=self._part_of(record),
            storey=self._storey(record),
        )

    def _storey(self, record: Record) -> str:
        for _ in range(MAX_DEPTH):
            record = self._graph.parent(record, Link.CONTAINER, Link.WHOLE, Link.HOST, Link.OWNER, Link.OPENING)
            if not record or record.is_a("IfcBuildingStorey"):
                return record.text("Name")
        return ""

    def _part_of(self, record: Record) -> list[Json]:
        found = {a for link in VIA for parent in self._graph.related(record, link) for a in self._above(parent, link)}
        # A mix of relations is kept only where no single relation leads to that kind of thing.
        direct = {kind for kind, via in found if via}
        return [
            {"class": kind[0], **fields(typeClass=kind[1], predefinedType=kind[2], userType=kind[3], via=via)}
            for kind, via in sorted(found)
            if via or kind not in direct
        ]

    def _above(self, parent: Record, link: Link) -> set[tuple[_Kind, str]]:
        if (parent, link) not in self._ancestors:
            found = {(self._kind(r), VIA[link]) for r in self._closure(parent, link)}
            if link in (Link.WHOLE, Link.HOST):  # a part lies where its whole does
                for whole in self._closure(parent, Link.WHOLE, Link.HOST):
                    if container := self._graph.parent(whole, Link.CONTAINER):
                        found.add((self._kind(container), VIA[Link.CONTAINER]))
            self._ancestors[parent, link] = found | {(self._kind(r), "") for r in self._closure(parent, *VIA)}
        return self._ancestors[parent, link]

    def _closure(self, start: Record, *links: Link) -> set[Record]:
        found, level = {start}, {start}
        while level := {parent for r in level for parent in self._graph.related(r, *links)} - found:
            found |= level
        return found

    def _kind(self, record: Record) -> _Kind:
        if record not in self._kinds:
            typ = self._graph.type_of(record)
            predefined, name = _stated(record)
            if self._passes_on(typ, record):
                inherited, inherited_name = _stated(typ)
                if inherited and (inherited != "NOTDEFINED" or not predefined):
                    predefined, name = inherited, inherited_name
                    if predefined == "USERDEFINED" and not name:
                        name = record.text("ObjectType").strip()
            if not predefined and not record.cls.predefined_type:
                name = record.text(record.cls.user_type_attribute).strip()
            type_class = typ.cls.name if self._graph.schema.name == "IFC2X3" else ""
            self._kinds[record] = (record.cls.name, type_class, predefined, name)
        return self._kinds[record]

    def _passes_on(self, typ: Record, occurrence: Record) -> bool:
        """Whether a type's predefined type means anything for an occurrence."""
        required = self._graph.schema.required_type(occurrence.cls)
        same_enumeration = occurrence.cls.predefined_type in (None, typ.cls.predefined_type)
        return same_enumeration and (not required or typ.is_a(required))


def _stated(record: Record) -> tuple[str, str]:
    predefined, enumeration = record.text("PredefinedType").upper(), record.cls.predefined_type
    if not enumeration or predefined not in enumeration.members:
        return "", ""
    return predefined, record.text(record.cls.user_type_attribute).strip() if predefined == "USERDEFINED" else ""


def _ref(record: Record) -> Json:
    return fields(**{"globalId": steady_id(record), "class": record.cls.name, "name": record.text("Name")})
