"""Change events, and where they go."""

from __future__ import annotations

import json
import unicodedata
from datetime import datetime, timezone

from ._content import Json
from ._errors import Refusal

CHANGED = "heatcheck.model.changed.v1"
UNREADABLE = "heatcheck.model.unreadable.v1"

MAX_EVENT_BYTES = 1_000_000
# A part is closed at this size, so that most are well under the limit.
_PART_BYTES = 512 << 10
# What a later part's envelope leaves of an event.
_OBJECT_BYTES = MAX_EVENT_BYTES - (16 << 10)
_LISTS = ("upserts", "removes", "omits")


def vet_name(what: str, name: str) -> None:
    if not 0 < len(name.encode(errors="replace")) <= 512 or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise ValueError(f"{what} must have 1 to 512 bytes and no control character, not {name!r:.80}")


def encode(event_type: str, model: str, source: str, data: Json) -> list[bytes]:
    """A whole commit as CloudEvents in structured mode, in as many parts as keep each under the limit."""
    time = datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")
    stem = f"{model}/{data['commit']}" + (f"/{data['attempt']}" if data.get("attempt", 0) > 1 else "")
    parts = _split(data) if event_type == CHANGED else [data]
    events = []
    for number, part in enumerate(parts, 1):
        if event_type == CHANGED:
            part.update(part=number, parts=len(parts))
        envelope = {"specversion": "1.0", "type": event_type, "id": f"{stem}/{number}", "source": source}
        events.append(_dump({**envelope, "subject": model, "time": time, "data": part}))
        if len(events[-1]) > MAX_EVENT_BYTES:
            raise ValueError(f"an event would take {len(events[-1])} bytes; the limit is {MAX_EVENT_BYTES}")
    return events


def _split(data: Json) -> list[Json]:
    """All but the lists stays in the first part."""
    parts = [{name: value for name, value in data.items() if name not in _LISTS}]
    later: Json = {name: data[name] for name in ("commit", "attempt", "mode", "schema") if name in data}
    size = len(_dump(parts[0]))
    for name in _LISTS:
        for item in data.get(name, ()):
            needed = len(_dump(item)) + 1
            if name == "upserts" and needed > _OBJECT_BYTES:
                raise Refusal(
                    f"{item['class']} {item.get('name', '')[:80]!r} holds {needed // 1000} kB of data; "
                    f"the limit for one object in a commit is {_OBJECT_BYTES // 1000} kB",
                    item.get("line", 0),
                )
            if (size := size + needed) > _PART_BYTES:
                parts.append(dict(later))
                size = needed
            parts[-1].setdefault(name, []).append(item)
    return parts


def _dump(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode(errors="replace")


def partition_of(model: str, partitions: int) -> int:
    """A model's partition as Kafka's Java clients choose it, by MurmurHash2. Its results are there too."""
    key, m, mask = model.encode(), 0x5BD1E995, 0xFFFFFFFF
    h, whole = 0x9747B28C ^ len(key), len(key) & ~3
    for i in range(0, whole, 4):
        k = int.from_bytes(key[i : i + 4], "little") * m & mask
        h = (h * m ^ (k ^ k >> 24) * m) & mask
    if key[whole:]:
        h = (h ^ int.from_bytes(key[whole:], "little")) * m & mask
    h = (h ^ h >> 13) * m & mask
    return ((h ^ h >> 15) & 0x7FFFFFFF) % partitions
