"""Verdicts, and how one is picked out of a model's results."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from ._content import Json
from ._errors import Rejected, TransportError, plain

CHECKED = "heatcheck.commit.checked.v1"
REJECTED = "heatcheck.commit.rejected.v1"


@dataclass(frozen=True)
class Violation:
    """What a rule says of one object."""

    id: str
    rule: str
    severity: str
    global_id: str
    ifc_class: str
    name: str
    path: str
    message: str
    help: str
    #: Why it is resolved: fixed, removed, waived or rule-changed. Empty while it is open.
    reason: str
    #: All of it as the event has it, with its values in SI and where it is.
    data: Mapping[str, Any] = field(repr=False, compare=False)

    def __str__(self) -> str:
        return plain(f'{self.severity} {self.rule}  {self.ifc_class} "{self.name}": {self.message}')


@dataclass(frozen=True)
class Verdict:
    """What a commit did, and how the model stands after it."""

    commit: str
    #: Over all that is open, not only what is new. False while anything is unchecked.
    passed: bool
    opened: tuple[Violation, ...]
    changed: tuple[Violation, ...]
    resolved: tuple[Violation, ...]
    #: How many violations are open, by severity.
    open: Mapping[str, int]
    #: The policy's requirements that lie beyond what the model's commits cover.
    unchecked: tuple[str, ...]
    #: The data of the commit's last result, with counts of objects under "objects".
    data: Mapping[str, Any] = field(repr=False, compare=False)

    def __str__(self) -> str:
        summary = (
            f"{'passed' if self.passed else 'failed'}: {len(self.opened)} opened, {len(self.changed)} changed, "
            f"{len(self.resolved)} resolved; {sum(self.open.values())} open"
        )
        return summary + (f", {len(self.unchecked)} unchecked" if self.unchecked else "")


class Transport(Protocol):
    """A way to the validator. A commit's results are its events in order, its verdict or rejection last."""

    def _standing(self, model: str) -> Json:
        """The data of the model's last verdict, or {} if that cannot be learnt."""

    def _earlier(self, model: str, commit: str) -> list[Json] | None:
        """The results of a commit, if it was applied."""

    def _submit(self, model: str, commit: str, attempt: int, events: list[bytes], wait: float | None) -> list[Json]:
        """Publish a commit and, for at most wait seconds, await its results."""


def verdict_of(results: list[Json]) -> Verdict:
    """Raises Rejected if that is how the commit ended."""
    last = results[-1]["data"]
    if results[-1]["type"] == REJECTED:
        raise Rejected(last["commit"], last.get("code", ""), last.get("reason", ""))
    opened, changed, resolved = (
        tuple(_violation(r["data"]) for r in results if r["type"] == f"heatcheck.violation.{what}.v1")
        for what in ("opened", "changed", "resolved")
    )
    unchecked = tuple(last.get("unchecked", ()))
    return Verdict(last["commit"], last["passed"], opened, changed, resolved, last["open"], unchecked, last)


def joined(first: Verdict, second: Verdict) -> Verdict:
    """The second verdict, with what both commits did."""
    both = {name: getattr(first, name) + getattr(second, name) for name in ("opened", "changed", "resolved")}
    return replace(second, **both)


def _violation(data: Json) -> Violation:
    v = data["violation"]
    texts = {name: v.get(name, "") for name in ("id", "rule", "severity", "name", "path", "message", "help")}
    return Violation(**texts, global_id=v["globalId"], ifc_class=v["class"], reason=data.get("reason", ""), data=v)


def decode(value: bytes) -> Json | None:
    """None for what is no result. If one was damaged, the gap shows it."""
    try:
        result: Json = json.loads(value.decode(errors="replace"))
        valid = result["type"] and result["data"]["seq"] >= 1 and "commit" in result["data"]
    except (ValueError, KeyError, TypeError):
        return None
    return result if valid else None


def await_results(values: Iterable[bytes], commit: str, attempt: int | None) -> list[Json] | None:
    """Read one model's records, which may repeat and may start anywhere, until a commit ends.

    It ends when any attempt at it is applied, or when this attempt is rejected.
    """
    found: dict[int, tuple[Json, str]] = {}
    for value in values:
        if not (result := decode(value)) or (data := result["data"])["commit"] != commit:
            continue
        seq, link = data["seq"], hashlib.sha256(value).hexdigest()
        if found.setdefault(seq, (result, link))[1] != link:
            raise TransportError(f"result {seq} is on the topic twice with different bytes")
        if result["type"] == REJECTED and attempt is not None and max(data.get("attempt", 1), 1) == max(attempt, 1):
            return [result]
        if result["type"] == CHECKED:
            return _chain(found, seq, data["opened"] + data["changed"] + data["resolved"])
    return None


def _chain(found: Mapping[int, tuple[Json, str]], seq: int, violations: int) -> list[Json]:
    results = [found[seq][0]]
    while violations:
        if (seq := seq - 1) not in found:
            raise TransportError(f"result {seq} is missing from the topic")
        result, link = found[seq]
        if link != results[-1]["data"].get("prev"):
            raise TransportError(f"result {seq} was altered: its hash is not the prev of the next")
        results.append(result)
        violations -= "violation" in result["data"]
    return results[::-1]
