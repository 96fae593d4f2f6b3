"""The origin of a placement. The arithmetic is Go's, step for step."""

from __future__ import annotations

import math
from typing import NamedTuple

from ._graph import Record, items
from ._units import is_number, round12, round_half_away

_Vector = tuple[float, float, float]
_ZERO = (0.0, 0.0, 0.0)


class _Frame(NamedTuple):
    origin: _Vector = _ZERO
    x: _Vector = (1.0, 0.0, 0.0)
    y: _Vector = (0.0, 1.0, 0.0)
    z: _Vector = (0.0, 0.0, 1.0)

    def turn(self, v: _Vector, start: _Vector = _ZERO) -> _Vector:
        return _plus(_plus(_plus(start, self.x, v[0]), self.y, v[1]), self.z, v[2])

    def place(self, inner: _Frame) -> _Frame:
        return _Frame(self.turn(inner.origin, self.origin), self.turn(inner.x), self.turn(inner.y), self.turn(inner.z))


_WORLD = _Frame()


class Positions:
    def __init__(self, metres: float) -> None:
        self._metres = metres
        self._frames: dict[Record, _Frame | None] = {}

    def of(self, placement: Record) -> list[float] | None:
        """In metres, to a micrometre; None on a grid, or where the chain of placements is broken."""
        if not placement or not (frame := self._frame(placement)):
            return None
        point = [round_half_away(round12(c * self._metres) * 1e6) / 1e6 + 0 for c in frame.origin]
        return point if all(map(math.isfinite, point)) else None

    def _frame(self, placement: Record) -> _Frame | None:
        chain = []
        while placement and placement not in self._frames:
            self._frames[placement] = None  # which a cycle then meets
            chain.append(placement)
            placement = placement.follow("PlacementRelTo")
        frame = self._frames[placement] if placement else _WORLD
        for level in reversed(chain):
            local = _axes(
                level.follow("CartesianPosition" if level.is_a("IfcLinearPlacement") else "RelativePlacement")
            )
            frame = self._frames[level] = frame.place(local) if frame and local else None
        return frame


def _axes(record: Record) -> _Frame | None:
    if not (origin := _vector(record.follow("Location"), "Coordinates")):
        return None
    z = _direction(_vector(record.follow("Axis"), "DirectionRatios") or _ZERO) or _WORLD.z
    reference = _vector(record.follow("RefDirection"), "DirectionRatios") or _ZERO
    x = next((d for c in (reference, _WORLD.x, _WORLD.y) if (d := _direction(_plus(c, z, -_dot(c, z))))), _WORLD.x)
    y = (z[1] * x[2] - z[2] * x[1], z[2] * x[0] - z[0] * x[2], z[0] * x[1] - z[1] * x[0])
    return _Frame(origin, x, y, z)


def _vector(record: Record, attribute: str) -> _Vector | None:
    v = items(record.get(attribute))
    if len(v) not in (2, 3) or not all(map(is_number, v)):
        return None
    return float(v[0]), float(v[1]), float(v[2]) if len(v) == 3 else 0.0


def _plus(a: _Vector, b: _Vector, times: float) -> _Vector:
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times


def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _direction(a: _Vector) -> _Vector | None:
    length = math.sqrt(_dot(a, a))
    return _plus(_ZERO, a, 1 / length) if 1e-9 < length < math.inf else None
