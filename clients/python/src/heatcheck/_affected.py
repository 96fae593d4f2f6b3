"""Finds the objects whose content holds something of the entities that changed."""

from __future__ import annotations

from collections.abc import Iterable

from ._graph import Graph, Link, Record
from ._place import VIA

# A change to one of these links alters its subject and nothing beyond.
_OWN_DATA = (Link.SET, Link.MATERIAL, Link.CLASSIFICATION, Link.CONTROL)


class Affected:
    """It errs on the side of more, as the validator passes over an object that has not changed.

    It can follow only the links that the model still has.
    """

    def __init__(self, graph: Graph, changed: Iterable[Record]) -> None:
        self._graph = graph
        #: What is to be sent, if it is covered.
        self.records: set[Record] = set()
        #: Those that may have left the coverage.
        self.judged_again: set[Record] = set()
        self._climbed: set[Record] = set()
        self._moved: set[Record] = set()
        for record in changed:
            if record.is_a("IfcObjectDefinition"):
                self._object(record)
            else:
                self._resource(record)
        for record in list(self.records):
            self.records.update(graph.types(record))
        for record in list(self.judged_again):
            self.judged_again.update(graph.types(record))

    def _object(self, record: Record) -> None:
        """Its name, class or type is in what its occurrences, its parts and its neighbours hold."""
        for each in (record, *self._graph.subjects(record, Link.TYPE)):
            self.judged_again.add(each)
            self._linked(each)
        if record.is_a("IfcProject") or record.is_a("IfcProjectLibrary"):
            self._units()

    def _linked(self, record: Record) -> None:
        graph = self._graph
        self._own_data(record)
        for owner in graph.subjects(record, Link.PORT) if record.is_a("IfcPort") else ():
            self.records.update((owner, *graph.targets(owner, Link.PORT)))  # ports are numbered among their namesakes
        for port in (record, *graph.targets(record, Link.PORT)):
            for peer in graph.targets(port, Link.PEER):
                self.records.update(graph.subjects(peer, Link.PORT))
        parts = [record]
        while parts:
            if (part := parts.pop()) not in self._moved:
                self._moved.add(part)
                self.records.add(part)
                parts.extend(p for link in (*VIA, Link.OWNER) for p in graph.subjects(part, link))

    def _own_data(self, record: Record) -> None:
        self.records.add(record)
        if record.is_a("IfcPerformanceHistory"):
            self.records.update(self._graph.subjects(record, Link.CONTROL))
        elif record.is_a("IfcTypeObject") and not record.global_id:  # its occurrences name it by its content
            self.records.update(self._graph.subjects(record, Link.TYPE))

    def _resource(self, start: Record) -> None:
        """Climb from a property, a material, a placement or a relationship to the objects that hold it."""
        pending = [start]
        while pending:
            record = pending.pop()
            # Nearly everything refers to an owner history, and nothing carries it.
            if record in self._climbed or record.is_a("IfcOwnerHistory"):
                continue
            self._climbed.add(record)
            self._own_data(record)
            self._relationship(record)
            if record.is_a("IfcUnitAssignment"):
                self._units()
            elif not record.is_a("IfcObjectDefinition"):
                pending.extend(self._graph.referrers(record))

    def _relationship(self, record: Record) -> None:
        for link, subjects, _ in self._graph.links(record):
            for subject in subjects:
                if link is Link.TYPE:
                    self._object(subject)
                elif link in _OWN_DATA:
                    self._own_data(subject)
                else:
                    self._linked(subject)

    def _units(self) -> None:
        """Any value may be another in SI now."""
        for name in ("IfcObjectDefinition", "IfcMaterial", "IfcProfileDef"):
            self.records.update(self._graph.all(name))
