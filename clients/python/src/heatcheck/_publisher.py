"""Commits of one model."""

from __future__ import annotations

import os
import secrets
import time
import weakref
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, overload

import ifcopenshell

from ._affected import Affected
from ._content import Json, by_key, digest, fields, key_of
from ._errors import ModelError, NoVerdict, Refusal, Rejected
from ._events import CHANGED, UNREADABLE, encode, vet_name
from ._graph import Record
from ._kafka import Kafka
from ._reader import Reader
from ._results import Transport, Verdict, joined, verdict_of
from ._scope import SCOPES, Coverage
from ._server import Server
from ._source import Source


class Publisher:
    """Commits one model, under a name such as "tower/hvac". Not for several threads at once.

    scope and classes say what is sent; both widen to what the model's policy
    wants. timeout bounds the wait for a verdict, in seconds. source names the
    tool in the events.
    """

    def __init__(
        self,
        to: Kafka | Server,
        name: str,
        *,
        scope: Literal["thermal", "mep", "all"] = "thermal",
        classes: Iterable[str] = (),
        author: str = "",
        source: str = "heatcheck-python",
        timeout: float = 120,
    ) -> None:
        if not isinstance(to, (Kafka, Server)):
            raise TypeError("to must be a heatcheck.Server or a heatcheck.Kafka")
        vet_name("the model's name", name)
        vet_name("the source", source)
        if scope not in SCOPES:
            raise ValueError(f"scope must be thermal, mep or all, not {scope!r}")
        self._to: Transport = to
        self._name, self._author, self._source, self._timeout = name, author, source, timeout
        self._coverage = Coverage(scope, frozenset(_listed(classes, str, "classes")))
        # The digests of what the validator is taken to hold, by key, and the open model that they are of.
        self._held: dict[str, bytes] | None = None
        self._held_of: Callable[[], object] = lambda: None

    @overload
    def commit(
        self,
        model: ifcopenshell.file | str | os.PathLike[str],
        *,
        message: str = ...,
        revision: str = ...,
        commit_id: str | None = ...,
        allow_removal: bool = ...,
        wait: Literal[True] = ...,
    ) -> Verdict: ...

    @overload
    def commit(
        self,
        model: ifcopenshell.file | str | os.PathLike[str],
        *,
        message: str = ...,
        revision: str = ...,
        commit_id: str | None = ...,
        allow_removal: bool = ...,
        wait: Literal[False],
    ) -> str: ...

    def commit(
        self,
        model: ifcopenshell.file | str | os.PathLike[str],
        *,
        message: str = "",
        revision: str = "",
        commit_id: str | None = None,
        allow_removal: bool = False,
        wait: bool = True,
    ) -> Verdict | str:
        """Commit all of an open model or a file, as a snapshot.

        Returns the verdict or, without wait, the commit's ID. A file that is cut
        short or is no IFC is published as unreadable, and raises Rejected.
        """
        path = None if isinstance(model, ifcopenshell.file) else Path(model)
        head = self._head(commit_id, message=message, revision=revision, file=path.name if path else "")
        if commit_id and (earlier := self._to._earlier(self._name, commit_id)):
            return verdict_of(earlier) if wait else commit_id
        self._learn()
        try:
            source = Source(path) if path else None
            outcome = self._snapshot(model, source, head | fields(allowRemoval=allow_removal), wait)
            # The verdict may be the first that the publisher hears of the policy.
            if isinstance(outcome, Verdict) and outcome.unchecked and self._widen(outcome.data.get("wanted")):
                head["commit"] = head["commit"].encode()[:500].decode(errors="ignore") + "+covered"
                second = self._snapshot(model, source, head | fields(allowRemoval=allow_removal), wait)
                return joined(outcome, second) if isinstance(second, Verdict) else second
        except Refusal as refusal:
            raise self._refuse(head, refusal, wait) from None
        return outcome

    @overload
    def commit_changes(
        self,
        model: ifcopenshell.file,
        changed: Iterable[ifcopenshell.entity_instance] = ...,
        removed: Iterable[str] = ...,
        *,
        message: str = ...,
        revision: str = ...,
        commit_id: str | None = ...,
        base: str | None = ...,
        allow_removal: bool = ...,
        wait: Literal[True] = ...,
    ) -> Verdict: ...

    @overload
    def commit_changes(
        self,
        model: ifcopenshell.file,
        changed: Iterable[ifcopenshell.entity_instance] = ...,
        removed: Iterable[str] = ...,
        *,
        message: str = ...,
        revision: str = ...,
        commit_id: str | None = ...,
        base: str | None = ...,
        allow_removal: bool = ...,
        wait: Literal[False],
    ) -> str: ...

    def commit_changes(
        self,
        model: ifcopenshell.file,
        changed: Iterable[ifcopenshell.entity_instance] = (),
        removed: Iterable[str] = (),
        *,
        message: str = "",
        revision: str = "",
        commit_id: str | None = None,
        base: str | None = None,
        allow_removal: bool = False,
        wait: bool = True,
    ) -> Verdict | str:
        """Commit a delta, after an edit: the entities that are new or changed, and the GlobalIds that are gone.

        Any entity will do: a property leads to the objects that hold it. Former
        neighbours are found only after commit or remember. With base, the delta
        is rejected unless that commit is still the model's head.
        """
        entities = _entities_of(model, changed)
        gone = [global_id for global_id in _listed(removed, str, "removed") if global_id]
        head = self._head(commit_id, message=message, revision=revision)
        if commit_id and (earlier := self._to._earlier(self._name, commit_id)):
            return verdict_of(earlier) if wait else commit_id
        is_covered = not self._learn().get("unchecked")
        try:
            reader = Reader(model, self._coverage)
            data, held = self._delta(reader, [reader.graph.record(e) for e in entities], gone)
            # Omits stop at the coverage, so they spare what a publisher with a wider one has sent.
            if "omits" in data and is_covered:
                data["coverage"] = self._coverage.json()
            data |= fields(mode="delta", base=base, allowRemoval=allow_removal)
            return self._publish(head | data, reader, held, wait)
        except Refusal as refusal:
            raise self._refuse(head, refusal, wait) from None

    def remember(self, model: ifcopenshell.file) -> None:
        """Take an open model, before it is edited, for what was last committed. Nothing is published."""
        self._learn()
        try:
            reader = Reader(_open(model), self._coverage)
            self._held, self._held_of = _digests(reader.objects(reader.covered)), weakref.ref(model)
        except Refusal as refusal:
            raise ModelError(str(refusal)) from None

    def _head(self, commit_id: str | None, **origin: str) -> Json:
        if commit_id is None:
            return fields(commit="c-" + secrets.token_hex(8), author=self._author, **origin)
        vet_name("commit_id", commit_id)
        # Parts that an interrupted try left behind must not mix with these.
        return fields(commit=commit_id, attempt=time.time_ns() // 1000, author=self._author, **origin)

    def _learn(self) -> Json:
        standing = self._to._standing(self._name)
        self._widen(standing.get("wanted"))
        return standing

    def _widen(self, wanted: Json | None) -> bool:
        before, self._coverage = self._coverage, self._coverage.union(wanted)
        return self._coverage != before

    def _snapshot(self, model: object, source: Source | None, head: Json, wait: bool) -> Verdict | str:
        reader = Reader(source.file, self._coverage, source.text) if source else Reader(model, self._coverage)
        objects = reader.objects(reader.covered)
        data = fields(mode="snapshot", coverage=self._coverage.json(), upserts=objects)
        return self._publish(head | data, reader, _digests(objects), wait)

    def _delta(self, reader: Reader, changed: list[Record], gone: list[str]) -> tuple[Json, dict[str, bytes] | None]:
        """The delta's lists, and what the validator will hold after it."""
        # An object that shared its GlobalId with one that is gone is all that is left of the group.
        affected = Affected(reader.graph, changed + [r for g in gone for r in reader.holders.get(g, ())])
        groups = by_key(reader.objects(affected.records))
        removes = {key_of({"globalId": g}) for g in gone if g not in reader.holders}
        omits = {r.global_id for r in affected.judged_again if r.global_id and r.global_id not in reader.holders}
        held = self._held
        if held is not None:
            # A link that is gone leads nowhere, so only a comparison finds what was at its other end.
            links = any(r.is_a("IfcObjectDefinition") or r.is_a("IfcRelationship") for r in changed)
            if gone or links or not groups.keys() <= held.keys():
                everything = by_key(reader.objects(reader.covered))
                groups |= {key: group for key, group in everything.items() if held.get(key) != digest(group)}
                # Another file may be only an extract of the model.
                if self._held_of() is reader.graph.file:
                    removes, omits = removes | (held.keys() - everything.keys()), set()
            held = {key: d for key, d in held.items() if key not in removes and key not in omits}
            held |= {key: digest(group) for key, group in groups.items()}
        upserts = [o for group in groups.values() for o in group]
        return fields(upserts=upserts, removes=sorted(removes), omits=sorted(omits - removes)), held

    def _publish(self, data: Json, reader: Reader, held: dict[str, bytes] | None, wait: bool) -> Verdict | str:
        results = self._submit(CHANGED, data | fields(schema=reader.graph.schema.name, units=reader.units.json()), wait)
        outcome: Verdict | str = verdict_of(results) if wait else data["commit"]
        self._held = held
        if data["mode"] == "snapshot":
            self._held_of = weakref.ref(reader.graph.file)
        return outcome

    def _refuse(self, head: Json, refusal: Refusal, wait: bool) -> Rejected:
        """Put an unreadable model on record, for the audit trail and the alerts."""
        with suppress(NoVerdict):  # there is no doubt what it will be
            self._submit(UNREADABLE, head | fields(reason=str(refusal), line=refusal.line), wait)
        return Rejected(head["commit"], "unreadable", str(refusal))

    def _submit(self, event_type: str, data: Json, wait: bool) -> list[Json]:
        events = encode(event_type, self._name, self._source, data)
        patience = self._timeout if wait else None
        return self._to._submit(self._name, data["commit"], data.get("attempt", 0), events, patience)


def _digests(objects: list[Json]) -> dict[str, bytes]:
    return {key: digest(group) for key, group in by_key(objects).items()}


def _listed(values: Any, kind: type, what: str) -> list[Any]:
    """One value counts as a list of one, as a text or an entity would otherwise be taken apart."""
    found = [values] if isinstance(values, kind) else list(values)
    for value in found:
        if not isinstance(value, kind):
            raise TypeError(f"{what} must hold only {kind.__name__}, not {type(value).__name__}")
    return found


def _open(model: object) -> Any:
    if not isinstance(model, ifcopenshell.file):
        raise TypeError(f"the model must be an open ifcopenshell.file, not {type(model).__name__}")
    return model


def _identity(entity: Any) -> object:
    return (entity if hasattr(type(entity), "identity") else entity.wrapped_data).identity()  # moved in 0.9


def _entities_of(model: object, changed: object) -> list[Any]:
    file, entities = _open(model), _listed(changed, ifcopenshell.entity_instance, "changed")
    for entity in entities:
        with suppress(RuntimeError):
            if _identity(file.by_id(entity.id())) == _identity(entity):
                continue
        raise ValueError("changed holds a bare value, or an entity that is deleted or of another model")
    return entities
