"""A model's records and the links between them, read only as far as they are asked for."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum, auto
from typing import Any

import ifcopenshell

from ._schema import Class, schema_of
from ._text import Text


class Link(Enum):
    """What a link's target is to its subject."""

    TYPE = auto()
    SET = auto()
    CONTROL = auto()
    MATERIAL = auto()
    CLASSIFICATION = auto()
    PORT = auto()
    PEER = auto()
    CONTAINER = auto()
    WHOLE = auto()
    HOST = auto()
    OPENING = auto()
    GROUP = auto()
    OWNER = auto()  # the element that a port is connected to, not nested in


# A class, the attributes that hold its subjects and its targets (none for the record itself), and the link.
_RELATIONS = (
    ("IfcRelDefinesByType", "RelatedObjects", "RelatingType", Link.TYPE),
    ("IfcRelDefinesByProperties", "RelatedObjects", "RelatingPropertyDefinition", Link.SET),
    ("IfcRelAssignsToControl", "RelatedObjects", "RelatingControl", Link.CONTROL),
    ("IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup", Link.GROUP),
    ("IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial", Link.MATERIAL),
    ("IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification", Link.CLASSIFICATION),
    ("IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure", Link.CONTAINER),
    ("IfcRelAggregates", "RelatedObjects", "RelatingObject", Link.WHOLE),
    ("IfcRelNests", "RelatedObjects", "RelatingObject", Link.HOST),
    ("IfcRelNests", "RelatingObject", "RelatedObjects", Link.PORT),
    ("IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort", Link.PORT),
    ("IfcRelConnectsPortToElement", "RelatingPort", "RelatedElement", Link.OWNER),
    ("IfcRelConnectsPorts", "RelatingPort", "RelatedPort", Link.PEER),
    ("IfcRelConnectsPorts", "RelatedPort", "RelatingPort", Link.PEER),
    ("IfcRelVoidsElement", "RelatedOpeningElement", "RelatingBuildingElement", Link.OPENING),
    ("IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement", Link.OPENING),
    ("IfcMaterialProperties", "Material", "", Link.SET),
    ("IfcProfileProperties", "ProfileDefinition", "", Link.SET),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects", "RelatingReference", Link.CLASSIFICATION),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial", "MaterialClassifications", Link.CLASSIFICATION),
)


class Record:
    """An instance. One that is missing is false, and has no class and no values."""

    __slots__ = ("_graph", "cls", "entity", "id")

    def __init__(self, graph: Graph, entity: Any, number: int, cls: Class) -> None:
        self._graph, self.entity, self.id, self.cls = graph, entity, number, cls

    def __bool__(self) -> bool:
        return self.id != 0

    def is_a(self, name: str) -> bool:
        return name in self.cls.lineage

    def get(self, attribute: str | int) -> Any:
        """An attribute by name or by place: None if it is unset or the class has no such."""
        place = self.cls.places.get(attribute, -1) if isinstance(attribute, str) else attribute
        if not 0 <= place < len(self.cls.attributes):
            return None
        try:
            value = self.entity[place]
        except (IndexError, RuntimeError):  # IfcOpenShell 0.8 leaves a short record short
            return None
        if value is None and self._graph.text:
            data_type = self.cls.attributes[place].type
            return self._graph.text.word(self.id, place) if data_type and data_type.members else None
        return value

    @property
    def order(self) -> int:
        """Its place in the file. IfcOpenShell writes an open model by instance number."""
        return self._graph.text.starts.get(self.id, 0) if self._graph.text else self.id

    def text(self, attribute: str | int) -> str:
        value = self.get(attribute)
        return value if isinstance(value, str) else ""

    def follow(self, attribute: str | int) -> Record:
        return self._graph.record(self.get(attribute))

    def each(self, attribute: str) -> list[Record]:
        """The records that an attribute refers to, be it a list or not."""
        return [record for item in items(self.get(attribute)) if (record := self._graph.record(item))]

    @property
    def global_id(self) -> str:
        return self.text(0) if self.is_a("IfcRoot") else ""


def is_instance(value: object) -> bool:
    return isinstance(value, ifcopenshell.entity_instance)


def is_typed(value: Any) -> bool:
    """Whether a value names its data type, as IfcLabel('x') does."""
    return is_instance(value) and not value.id()


def items(value: Any) -> tuple[Any, ...]:
    if is_typed(value):
        value = value[0]
    return () if value is None else value if isinstance(value, tuple) else (value,)


def in_order(records: Iterable[Record]) -> list[Record]:
    return sorted(set(records), key=lambda record: record.order)


class Graph:
    """Valid only until the model is next edited."""

    def __init__(self, file: Any, text: Text | None = None) -> None:
        self.file, self.text = file, text
        self.schema = schema_of(file.schema_identifier)
        self.nothing = Record(self, None, 0, Class(""))
        self._records: dict[int, Record] = {}
        self._rows: dict[Class, list[tuple[str, str, Link]]] = {}
        self._links: dict[Record, list[tuple[Link, set[Record], set[Record]]]] = {}
        self._ends: dict[Record, dict[tuple[Link, bool], list[Record]]] = {}
        # The scope needs the type of every occurrence, which one pass finds sooner than asking each.
        self._types: dict[Record, list[Record]] = {}
        for relationship in in_order(self.all("IfcRelDefinesByType")):
            if (typ := relationship.follow("RelatingType")).is_a("IfcTypeObject"):
                for subject in relationship.each("RelatedObjects"):
                    if not subject.is_a("IfcTypeObject") and typ not in self._types.setdefault(subject, []):
                        self._types[subject].append(typ)

    def record(self, value: Any) -> Record:
        if not is_instance(value) or not (number := value.id()):
            return self.nothing
        if (record := self._records.get(number)) is None:
            record = self._records[number] = Record(self, value, number, self.schema.entity(value.is_a()))
        return record

    def all(self, class_name: str) -> list[Record]:
        return [self.record(e) for e in self.file.by_type(class_name)] if self.schema.has(class_name) else []

    def referrers(self, record: Record) -> list[Record]:
        return [self.record(e) for e in self.file.get_inverse(record.entity, allow_duplicate=True)]

    def types(self, occurrence: Record) -> list[Record]:
        """In the order of their relationships. The first counts."""
        return self._types.get(occurrence, [])

    def type_of(self, occurrence: Record) -> Record:
        return next(iter(self.types(occurrence)), self.nothing)

    def links(self, record: Record) -> list[tuple[Link, set[Record], set[Record]]]:
        """What a relationship says: each kind of link, with its subjects and its targets."""
        if record.cls not in self._rows:
            self._rows[record.cls] = [row[1:] for row in _RELATIONS if record.is_a(row[0])]
        if record not in self._links:
            self._links[record] = [
                (link, set(record.each(subjects)), set(record.each(targets)) if targets else {record})
                for subjects, targets, link in self._rows[record.cls]
            ]
        return self._links[record]

    def targets(self, subject: Record, link: Link) -> list[Record]:
        return self._ends_of(subject).get((link, True), [])

    def subjects(self, target: Record, link: Link) -> list[Record]:
        return self._ends_of(target).get((link, False), [])

    def _ends_of(self, record: Record) -> dict[tuple[Link, bool], list[Record]]:
        if record not in self._ends:
            ends: dict[tuple[Link, bool], list[Record]] = {}
            for relationship in self.referrers(record):
                for link, subjects, targets in self.links(relationship):
                    if record in subjects:
                        ends.setdefault((link, True), []).extend(targets)
                    if record in targets:
                        ends.setdefault((link, False), []).extend(subjects)
            self._ends[record] = {way: in_order(found) for way, found in ends.items()}
        return self._ends[record]

    def related(self, subject: Record, *links: Link) -> list[Record]:
        """The targets that are objects."""
        return [t for link in links for t in self.targets(subject, link) if t.is_a("IfcObjectDefinition")]

    def parent(self, subject: Record, *links: Link) -> Record:
        """Where the first of these links that the subject has leads. Of several targets, content decides."""
        for link in links:
            if parents := self.related(subject, link):
                return min(parents, key=lambda p: (steady_id(p), p.cls.name, p.text("Name")))
        return self.nothing


def steady_id(record: Record) -> str:
    """The GlobalId, unless it is a port's, which changes with every export."""
    return "" if record.is_a("IfcPort") else record.global_id
