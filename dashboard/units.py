"""Lengths and areas, as people type and read them."""

import math
import re
from typing import Literal

from estimators import InputError

Units = Literal["metres", "feet"]

FOOT_M = 0.3048
MILE_M = 1609.344
ACRE_M2 = 4046.8564224

METRES_PER_UNIT = {
    **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 1.0),
    **dict.fromkeys(["km", "kilometer", "kilometers", "kilometre", "kilometres"], 1000.0),
    **dict.fromkeys(["ft", "foot", "feet"], FOOT_M),
    **dict.fromkeys(["yd", "yds", "yard", "yards"], 3 * FOOT_M),
    **dict.fromkeys(["mi", "mile", "miles"], MILE_M),
}

_LENGTH = re.compile(r"\s*(-?(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d*)?)\s*([a-z]*)\.?\s*", re.IGNORECASE)


def parse_length(text: str, name: str = "The length") -> float:
    """Metres, from a number and its unit. Only 0 needs no unit.

    >>> parse_length("1.5km"), parse_length("1,000 ft")
    (1500.0, 304.8)
    """
    match = _LENGTH.fullmatch(text[:100])
    if not match or not any(character.isdigit() for character in match[1]):
        raise InputError(f"{name} must be a number and a unit, such as 150m, 492ft or 1.5km, not {text[:40]!r}.")
    number, unit = float(match[1].replace(",", "")), match[2].lower()
    if number == 0 and not unit:
        return 0.0
    if unit not in METRES_PER_UNIT:
        raise InputError(f"{name} needs a unit: write {match[1]}m or {match[1]}ft (km, yd and mi also work).")
    return number * METRES_PER_UNIT[unit]


def metres_per(units: Units) -> float:
    return FOOT_M if units == "feet" else 1.0


def short_unit(units: Units) -> str:
    return "ft" if units == "feet" else "m"


def format_length(metres: float, units: Units = "metres", *, fine: bool = False, down: bool = False) -> str:
    """A length to the precision that matters. `fine` keeps a tenth of a unit, as an order would. `down` does too,
    and never rounds up, for a radius that must stay within k.

    >>> format_length(109.26), format_length(109.26, fine=True), format_length(109.26, down=True)
    ('109 m', '109.3 m', '109.2 m')
    >>> format_length(1799.28, down=True), format_length(MILE_M, "feet", fine=True)
    ('1,799.2 m', '1 mi')
    >>> format_length(57.68), format_length(57.68, down=True), format_length(1500), format_length(150, "feet")
    ('57.7 m', '57.6 m', '1.5 km', '492 ft')
    """
    value, unit = metres / metres_per(units), short_unit(units)
    decimals = 2 if value < 1 else 1 if value < 100 or fine or down else 0
    large, large_unit = (metres / MILE_M, "mi") if units == "feet" else (metres / 1000, "km")
    if large >= 0.999 and (not (fine or down) or abs(large * 4 - round(large * 4)) < 1e-7):
        value, unit, decimals = large, large_unit, 2
    if down:
        value = math.floor(value * 10**decimals + 1e-6) / 10**decimals
    return f"{round(value, decimals):,.9g} {unit}"


def both_units(metres: float, units: Units, *, down: bool = False) -> str:
    """A length in the unit in use, with the other in brackets.

    >>> both_units(152.4, "feet"), both_units(150, "metres")
    ('500 ft (152 m)', '150 m (492 ft)')
    """
    other = format_length(metres, "metres" if units == "feet" else "feet", down=down)
    return f"{format_length(metres, units, fine=True, down=down)} ({other})"


def format_acres(square_metres: float) -> str:
    """
    >>> format_acres(70686), format_acres(ACRE_M2), format_acres(3)
    ('17.5 acres', '1 acre', 'under 0.01 acres')
    """
    acres = square_metres / ACRE_M2
    figure = f"{acres:,.0f}" if acres >= 100 else f"{round(acres, 2):.3g}" if acres >= 0.01 else "under 0.01"
    return f"{figure} acre{'s' * (figure != '1')}"


def format_area(square_metres: float, units: Units = "metres") -> str:
    """An area in square meters or feet, and in acres.

    >>> format_area(70686), format_area(70686, "feet")
    ('70,686 m² (17.5 acres)', '760,858 sq ft (17.5 acres)')
    """
    small, large = (square_metres / side**2 for side in ((FOOT_M, MILE_M) if units == "feet" else (1, 1000)))
    names = ("sq ft", "sq mi") if units == "feet" else ("m²", "km²")
    size = f"{large:,.1f} {names[1]}" if small >= 1e7 else f"{small:,.0f} {names[0]}"
    return f"{size} ({format_acres(square_metres)})"
