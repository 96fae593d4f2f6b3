"""The usual symbols of units. A property's own unit is content, symbol and all."""

from __future__ import annotations

import re

# A name, a symbol and a power of ten.
PREFIXES = (
    *("EXA E 18", "PETA P 15", "TERA T 12", "GIGA G 9", "MEGA M 6", "KILO k 3", "HECTO h 2", "DECA da 1"),
    *("DECI d -1", "CENTI c -2", "MILLI m -3", "MICRO µ -6", "NANO n -9", "PICO p -12", "FEMTO f -15", "ATTO a -18"),
)
# A name, a symbol and the power to which the unit takes its prefix.
SI_NAMES = (
    *("AMPERE A 1", "BECQUEREL Bq 1", "CANDELA cd 1", "COULOMB C 1", "CUBIC_METRE m³ 3", "DEGREE_CELSIUS °C 1"),
    *("FARAD F 1", "GRAM g 1", "GRAY Gy 1", "HENRY H 1", "HERTZ Hz 1", "JOULE J 1", "KELVIN K 1", "LUMEN lm 1"),
    *("LUX lx 1", "METRE m 1", "MOLE mol 1", "NEWTON N 1", "OHM Ω 1", "PASCAL Pa 1", "RADIAN rad 1", "SECOND s 1"),
    *("SIEMENS S 1", "SIEVERT Sv 1", "SQUARE_METRE m² 2", "STERADIAN sr 1", "TESLA T 1", "VOLT V 1", "WATT W 1"),
    "WEBER Wb 1",
)
_CUSTOMARY = {"dm³": "L", "Mg": "t"}
# A symbol, then the names that files give that unit, in lower case and without blanks.
NAMED_UNITS = (
    *("in inch inches", "ft foot feet", "yd yard", "mi mile", "mm millimetre millimeter"),
    *("cm centimetre centimeter", "m metre meter", "in² squareinch", "ft² squarefoot squarefeet", "yd² squareyard"),
    *("mi² squaremile", "m² squaremetre squaremeter", "in³ cubicinch", "ft³ cubicfoot cubicfeet", "yd³ cubicyard"),
    *("m³ cubicmetre cubicmeter", "L litre liter l", "gal gallonus usgallon gallon", "gal(UK) gallonuk"),
    *("oz ounce", "lb pound lbs", "t tonne", "lbf poundforce", "kip kip", "psi psi", "ksi ksi", "bar bar"),
    *("min minute", "h hour", "d day", "° degree degrees", "Btu btu britishthermalunit"),
    *("Btu/h btuperhour btu/hr btu/h btuh", "TR tonofrefrigeration", "hp horsepower", "kWh kilowatthour"),
    "°F fahrenheit degreefahrenheit degreesfahrenheit degreef degreesf degf °f f",
    *("°C celsius degreecelsius degreescelsius degreec degreesc degc °c", "°R rankine", "% percent"),
)
# SI units that exporters spell out in base units.
COHERENT = {
    "THERMALTRANSMITTANCEUNIT": "W/(m²·K)",
    "THERMALADMITTANCEUNIT": "W/(m²·K)",
    "THERMALCONDUCTANCEUNIT": "W/(m·K)",
    "THERMALRESISTANCEUNIT": "m²·K/W",
    "SPECIFICHEATCAPACITYUNIT": "J/(kg·K)",
    "HEATFLUXDENSITYUNIT": "W/m²",
    "DYNAMICVISCOSITYUNIT": "Pa·s",
    "LINEARFORCEUNIT": "N/m",
    "PLANARFORCEUNIT": "Pa",
    "MODULUSOFELASTICITYUNIT": "Pa",
    "TORQUEUNIT": "N·m",
}


def si_unit(prefix: str, name: str) -> tuple[str, float]:
    """The symbol and the factor, which is 0 for a prefix or a name that the standard lacks."""
    scale, unit = _part(PREFIXES, prefix) if prefix else ("", 0), _part(SI_NAMES, name)
    if not scale or not unit:
        return "", 0
    return _customary(scale[0] + unit[0]), float(f"1e{scale[1] * unit[1] - (3 if name == 'GRAM' else 0)}")


def _part(table: tuple[str, ...], name: str) -> tuple[str, int] | None:
    return next(((row[1], int(row[2])) for row in map(str.split, table) if row[0] == name), None)


def named_symbol(name: str) -> str:
    plain = re.sub("[ _-]", "", name.lower())
    return next((row[0] for row in map(str.split, NAMED_UNITS) if plain in row[1:]), name)


def derived_symbol(powers: list[tuple[str, int]]) -> str:
    above = "·".join(_raised(symbol, exponent) for symbol, exponent in powers if exponent > 0) or "1"
    below = [_raised(symbol, -exponent) for symbol, exponent in powers if exponent < 0]
    if len(below) > 1:
        return f"{above}/({'·'.join(below)})"
    return "/".join([above, *below])


def _raised(symbol: str, exponent: int) -> str:
    if symbol == "°C":
        symbol = "K"
    if any(mark in symbol for mark in ("/·" if exponent == 1 else "/·²³")):
        symbol = f"({symbol})"
    if exponent == 1:
        return symbol
    return _customary(symbol + "⁰¹²³⁴⁵⁶⁷⁸⁹"[exponent]) if exponent <= 9 else f"{symbol}^{exponent:.3g}"


def _customary(symbol: str) -> str:
    return _CUSTOMARY.get(symbol, symbol)
