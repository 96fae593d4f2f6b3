"""Conversion to SI. The arithmetic is Go's, step for step, so that the last digit is too."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ._content import Json, fields
from ._graph import Graph, Record, items
from ._schema import MAX_DEPTH
from ._symbols import COHERENT, derived_symbol, named_symbol, si_unit

_TEMPERATURE = "THERMODYNAMICTEMPERATUREUNIT"
_ZERO_CELSIUS = 273.15
_ZERO_FAHRENHEIT = 45967 * 5 / 900


class Unit(NamedTuple):
    """SI value = factor * value + offset."""

    type: str = ""
    symbol: str = ""
    factor: float = 0.0
    offset: float = 0.0

    def to_si(self, value: float) -> float:
        return value if self.factor == 1 and self.offset == 0 else round12(value * self.factor + self.offset)

    def json(self) -> Json:
        return {"type": self.type, **fields(symbol=self.symbol, factor=self.factor, offset=self.offset)}


#: A unit that is stated but cannot be read. Numbers in it count as unset.
UNREADABLE = Unit()


def is_number(value: Any) -> bool:
    return type(value) in (int, float)


def round_half_away(x: float) -> float:
    fraction, whole = math.modf(x)
    return whole + math.copysign(1, x) if abs(fraction) >= 0.5 else whole


def round12(x: float) -> float:
    """Round to 12 significant digits, so that 2400 mm and 2.4 m are the same number."""
    if not 1e-10 <= abs(x) < 1e11:
        return float(f"{x:.11e}")
    scale = 1.0
    while scale < 1e22 and abs(x) * scale < 1e11:
        scale *= 10
    return round_half_away(x * scale) / scale


def _round15(x: float) -> float:
    return float(f"{x:.14e}")


def _power(base: float, exponent: int) -> float:
    product, rest = 1.0, abs(exponent)
    while rest:
        if rest & 1:
            product *= base
        base, rest = base * base, rest >> 1
    return 1 / product if exponent < 0 and product else product


class Units:
    def __init__(self, graph: Graph) -> None:
        self._known: dict[Record, Unit] = {}
        #: The units of the project, or else of a library, by type.
        self.project: dict[str, Unit] = {}
        contexts = [c for c in graph.all("IfcProject") + graph.all("IfcProjectLibrary") if c.follow("UnitsInContext")]
        context = min(contexts, key=lambda c: (c.cls.name, c.global_id), default=graph.nothing)
        for record in context.follow("UnitsInContext").each("Units"):
            if (unit := self.read(record)).type not in ("", "USERDEFINED"):
                self.project.setdefault(unit.type, unit)

    def json(self) -> list[Json]:
        return [unit.json() for _, unit in sorted(self.project.items())]

    def read(self, record: Record, depth: int = 0) -> Unit:
        if record not in self._known:
            self._known[record] = UNREADABLE  # as it is to a unit that is defined by itself
            unit = self._decode(record, depth + 1) if depth < MAX_DEPTH else UNREADABLE
            if 0 < unit.factor < math.inf and math.isfinite(unit.offset):
                self._known[record] = unit._replace(symbol=unit.symbol[:40])
        return self._known[record]

    def _decode(self, record: Record, depth: int) -> Unit:
        kind, name = record.text("UnitType"), record.text("Name")
        if record.is_a("IfcSIUnit"):
            return Unit(kind, *si_unit(record.text("Prefix"), name), _ZERO_CELSIUS if name == "DEGREE_CELSIUS" else 0)
        if record.is_a("IfcConversionBasedUnit"):
            return self._converted(record, kind, name, depth)
        if record.is_a("IfcDerivedUnit"):
            return self._derived(record, kind, depth)
        if record.is_a("IfcContextDependentUnit"):
            return Unit(kind, name, 1)
        if record.is_a("IfcMonetaryUnit"):
            return Unit("MONETARYUNIT", record.text("Currency"), 1)
        return UNREADABLE

    def _converted(self, record: Record, kind: str, name: str, depth: int) -> Unit:
        symbol, offset = named_symbol(name), record.get("ConversionOffset")
        offset = offset if is_number(offset) else 0
        # Files disagree on Fahrenheit's factor and offset, so its definition is used.
        if kind == _TEMPERATURE and (symbol == "°F" or "fahrenheit" in name.lower() or abs(offset) == 459.67):
            return Unit(kind, "°F", 5 / 9, _ZERO_FAHRENHEIT)
        if kind == _TEMPERATURE and symbol == "°C":
            return Unit(kind, symbol, 1, _ZERO_CELSIUS)
        conversion = record.follow("ConversionFactor")
        base, values = self.read(conversion.follow("UnitComponent"), depth), items(conversion.get("ValueComponent"))
        if len(values) != 1 or not is_number(values[0]):
            return UNREADABLE
        factor = values[0] * base.factor
        return Unit(kind, symbol, factor if base.factor == 1 else _round15(factor), base.offset - offset * factor)

    def _derived(self, record: Record, kind: str, depth: int) -> Unit:
        """Factors alone are multiplied: within a derived unit, a temperature is a difference."""
        powers = [(self.read(e.follow("Unit"), depth), e.get("Exponent")) for e in record.each("Elements")]
        if not powers or any(unit is UNREADABLE or not is_number(exponent) for unit, exponent in powers):
            return UNREADABLE
        powers.sort(key=lambda p: (p[0].type == _TEMPERATURE, p[0].symbol, p[1], p[0].factor))
        factor = _round15(math.prod(_power(unit.factor, int(exponent)) for unit, exponent in powers))
        if factor == 1 and kind in COHERENT:
            return Unit(kind, COHERENT[kind], 1)
        return Unit(kind, derived_symbol([(unit.symbol, int(exponent)) for unit, exponent in powers]), factor)
