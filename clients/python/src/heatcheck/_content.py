"""Objects as they travel, and what identifies them. This follows the Go package `model`."""

from __future__ import annotations

import hashlib
import struct
from collections.abc import Iterable, Mapping
from typing import Any

Json = dict[str, Any]


def fields(**values: Any) -> Json:
    """Leave out what is unset or empty, as the wire does."""
    return {name: value for name, value in values.items() if value}


def key_of(o: Json) -> str:
    """An object's key within its model: its local key, else its GlobalId, else a digest of its content."""
    name: str = o.get("key") or o.get("globalId", "")
    if not name:
        return "~" + digest([o]).hex()
    if len(name) <= 120 and name.isascii() and name.isprintable():
        return name
    spelling = _Spelling()
    spelling.text(name)
    return "~" + hashlib.sha256(spelling).hexdigest()[:24]


def by_key(objects: Iterable[Json]) -> dict[str, list[Json]]:
    groups: dict[str, list[Json]] = {}
    for o in objects:
        groups.setdefault(key_of(o), []).append(o)
    for group in groups.values():
        if len(group) > 1:
            group.sort(key=lambda o: digest([o]))
    return groups


def digest(group: Iterable[Json]) -> bytes:
    spelling = _Spelling()
    for o in group:
        spelling.object(o)
    return hashlib.sha256(spelling).digest()[:16]


def sets_order(sets: list[Json]) -> bytes:
    spelling = _Spelling()
    spelling.sets(sets)
    return bytes(spelling)


class _Spelling(bytearray):
    """Content spelt out byte for byte as Go does, since keys are made of its digests."""

    def size(self, n: int) -> None:
        while n >= 0x80:
            self.append(n & 0x7F | 0x80)
            n >>= 7
        self.append(n)

    def text(self, text: str) -> None:
        encoded = text.encode(errors="replace")
        self.size(len(encoded))
        self.extend(encoded)

    def texts(self, holder: Mapping[str, Any], *names: str) -> None:
        for name in names:
            self.text(holder.get(name, ""))

    def counted(self, holder: Mapping[str, Any], name: str) -> list[Any]:
        found: list[Any] = holder.get(name, [])
        self.size(len(found))
        return found

    def flag(self, on: bool) -> bool:
        self.append(on)
        return on

    def numbers(self, *numbers: float) -> None:
        for number in numbers:
            self.extend(struct.pack("<d", number + 0.0))

    def scalar(self, value: Any) -> None:
        if isinstance(value, str):
            self.append(1)
            self.text(value)
        elif isinstance(value, bool):
            self.extend((3, value))
        elif isinstance(value, (int, float)):
            self.append(2)
            self.numbers(value)
        else:
            self.append(0 if value is None else 4)

    def object(self, o: Json) -> None:
        if self.flag("key" not in o):
            self.texts(o, "globalId")
        self.texts(o, "class", "name", "typeName", "storey")
        self.flag("outOfScope" in o)
        for name in sorted(self.counted(o, "attributes")):
            self.text(name)
            self.scalar(o["attributes"][name])
        for key in self.counted(o, "types"):
            self.text(key)
        self.sets(o.get("sets", []))
        for history in self.counted(o, "histories"):
            self.texts(history, "name")
            self.sets(history.get("sets", []))
        for port in self.counted(o, "ports"):
            self.texts(port, "name", "flow", "medium", "system")
            for peer in self.counted(port, "peers"):
                self.texts(peer, "flow", "medium", "element")
        self.associations(o)
        self.place(o)
        for fault in self.counted(o, "faults"):
            self.texts(fault, "kind", "path")

    def associations(self, o: Json) -> None:
        if self.flag("material" in o):
            self.texts(o["material"], "kind", "name", "category")
            for part in self.counted(o["material"], "parts"):
                self.texts(part, "name", "category", "material", "materialCategory")
        for classification in self.counted(o, "classifications"):
            self.texts(classification, "system", "code")
            for code in self.counted(classification, "parents"):
                self.text(code)
            self.flag("systemOnly" in classification)

    def place(self, o: Json) -> None:
        for name in ("container", "whole", "host"):
            if self.flag(name in o):
                self.texts(o[name], "class", "name")
        for system in self.counted(o, "systems"):
            self.texts(system, "class", "name")
        for ancestor in self.counted(o, "partOf"):
            self.texts(ancestor, "class", "typeClass", "predefinedType", "userType", "via")
        if self.flag("position" in o):
            self.numbers(*o["position"])

    def sets(self, sets: list[Json]) -> None:
        self.size(len(sets))
        for each in sets:
            self.texts(each, "name", "kind", "method")
            self.properties(each)

    def properties(self, holder: Json) -> None:
        for p in self.counted(holder, "properties"):
            self.texts(p, "name", "kind")
            self.value(p)
            for column in ("values", "defining"):
                for value in self.counted(p, column):
                    self.value(value)
            for bound in ("lower", "upper", "setPoint"):
                if self.flag(bound in p):
                    self.value(p[bound])
            for unit in ("unit", "definingUnit"):
                if self.flag(unit in p):
                    self.texts(p[unit], "type", "symbol")
                    self.numbers(p[unit]["factor"], p[unit].get("offset", 0))
            self.properties(p)

    def value(self, typed: Json) -> None:
        self.texts(typed, "type")
        self.scalar(typed.get("value"))
