"""Residents in a circle, from a population and an area or from a density. It needs no layer."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from dashboard import wording
from dashboard.case.choices import CHATRIE_RADIUS_M
from dashboard.classroom.lesson import ESTIMATOR_LINES, Lesson, Panel, Plotted, TextRows, chart_layout, dots, line
from dashboard.figures import style
from dashboard.units import ACRE_M2, MILE_M, Units, format_area, format_length, metres_per, short_unit
from estimators import InputError, PrivacyLimit, chance_over_k, count_interval, focal_radius, window_chance_over_k
from estimators.errors import require_number
from estimators.shapes import CIRCLE, MAX_RADIUS_M

_Number = TypeVar("_Number", int, float)

AREA_UNITS = {"km²": 1e6, "sq mi": MILE_M**2, "hectare": 1e4, "acre": ACRE_M2}
MAX_PER_M2 = 10.0

CHATRIE_RESIDENTS = 1_315
CHATRIE_AREA_KM2 = 1.384
CHATRIE_ACCOUNTS = 19
_NOTE = (
    f"The calculator opens on Chatrie v. United States: a {CHATRIE_RADIUS_M:g} m circle in a 2020 Census block "
    f"group of {CHATRIE_RESIDENTS:,} residents on {CHATRIE_AREA_KM2} km² (the site is approximate). Spreading them "
    "evenly probably gives too many, as the homes lie to one side. Residents are not devices, nor the people present "
    f"at the time. The warrant returned {CHATRIE_ACCOUNTS} accounts; neither that nor {CHATRIE_RADIUS_M:g} m is a "
    "legal limit. The Poisson figures allow for chance alone, and do not hold on real ground, which is never even."
)


@dataclass(frozen=True)
class EvenSpread:
    """People spread evenly, over an area if one was given."""

    per_m2: float
    area_m2: float | None
    units: Units

    @classmethod
    def of_population(cls, people: float | None, area: float | None, unit: str) -> "EvenSpread":
        count = require_number(_typed(people, "population"), "The population", 0, 1e10)
        area_m2 = require_number(_typed(area, "area"), "The area", 0, 1e9, above_low=True) * AREA_UNITS[unit]
        return cls(count / area_m2, area_m2, _units_for(unit))

    @classmethod
    def of_density(cls, density: float | None, unit: str) -> "EvenSpread":
        per_unit = require_number(_typed(density, "density"), "The density", 0, 1e9)
        return cls(per_unit / AREA_UNITS[unit], None, _units_for(unit))

    def __post_init__(self) -> None:
        if self.per_m2 > MAX_PER_M2:
            raise InputError(f"That is more than {MAX_PER_M2:g} people to a square meter. Check the unit of area.")


def _warnings(ground: EvenSpread, radius_m: float, k: int) -> list[str]:
    """Where the arithmetic reaches past the area that was typed."""
    if ground.area_m2 is None:
        return []
    beyond = "so this assumes the same density beyond it."
    found = []
    if CIRCLE.area(radius_m) > ground.area_m2:
        found.append(f"The circle is larger than the area that you gave, {beyond}")
    if 0 < ground.per_m2 * ground.area_m2 * (1 + 1e-9) < k:
        found.append(f"The limit is more than the area's whole population, {beyond}")
    return found


def lesson(ground: EvenSpread, radius_m: float, k: int | None) -> Lesson:
    limit = PrivacyLimit(_typed(k, "privacy limit (k)"))
    require_number(radius_m, "The radius in meters", 0.1, MAX_RADIUS_M)
    expected = ground.per_m2 * CIRCLE.area(radius_m)
    holding_m, cautious_m = (
        float(focal_radius(each.people_allowed, ground.per_m2)[0]) for each in (limit, PrivacyLimit(limit.k, 0.95))
    )
    count = wording.people(expected, limit.k)
    taken = wording.counted(expected, "residents", limit.k)
    answer = f"A radius of {format_length(radius_m, ground.units)} takes in {taken}"
    if limit.is_met_by(expected):
        answer += f". Workers, visitors and passers-by are not counted, so it may still take in more than {limit.k:,}."
    elif expected < 1.1 * limit.k:
        answer += f", about the limit of {limit.k:,}."
    else:
        answer += f", over the limit of {limit.k:,}."
    if holding_m <= MAX_RADIUS_M:
        answer += f" A radius of {_radius(holding_m, ground)} holds {limit.k:,} resident{'s' * (limit.k != 1)}."
    low, high = count_interval(expected)
    return Lesson(
        answer=answer,
        panels=[_curve(ground, radius_m, holding_m, limit.k)],
        rows=[
            ["Figure", "Value"],
            ["Density", wording.density(ground.per_m2, ground.units)],
            ["The circle's area", format_area(CIRCLE.area(radius_m), ground.units)],
            ["Residents inside (density × area)", count],
            ["Poisson range, by chance alone", f"{low:,} to {high:,}"],
            [
                f"Poisson chance of more than {limit.k:,}",
                wording.percent(chance_over_k(expected, limit.k), exact=not expected),
            ],
            *_fixed_total_rows(ground, radius_m, limit.k),
            [f"Radius that expects {limit.k:,}", _radius(holding_m, ground)],
            [f"Radius with a 5% Poisson chance of more than {limit.k:,}", _radius(cautious_m, ground)],
        ],
        note=_NOTE,
        warnings=_warnings(ground, radius_m, limit.k),
    )


def _fixed_total_rows(ground: EvenSpread, radius_m: float, k: int) -> TextRows:
    """The window model, which needs an area that holds the circle."""
    if ground.area_m2 is None or CIRCLE.area(radius_m) > ground.area_m2:
        return []
    chance = window_chance_over_k(ground.per_m2 * ground.area_m2, CIRCLE.area(radius_m) / ground.area_m2, k)
    is_impossible = round(ground.per_m2 * ground.area_m2) <= k
    return [["The same, if the population is exact (binomial)", wording.percent(chance, exact=is_impossible)]]


def _curve(ground: EvenSpread, radius_m: float, holding_m: float, k: int) -> Panel:
    marks = [(radius_m, "fixed", "diamond", format_length(radius_m, ground.units))]
    if holding_m <= MAX_RADIUS_M:
        marks.append((holding_m, "lambda", "circle", _radius(holding_m, ground)))
    per_unit = metres_per(ground.units)
    radii = np.linspace(0, 1.2 * max(mark[0] for mark in marks), 100)
    figure: Plotted = chart_layout(f"Radius ({short_unit(ground.units)})", "Residents inside", height=310) | {
        "showlegend": True
    }
    figure["xaxis"] |= {"range": [0, radii[-1] / per_unit], "tickformat": ",~r", "nticks": 5}
    figure["yaxis"] |= {"rangemode": "tozero", "tickformat": ",~r"}
    data = [
        line(radii[[0, -1]] / per_unit, [k, k], {"color": style.INK, "dash": "dash", "width": 2}, f"Limit: {k:,}"),
        line(radii / per_unit, ground.per_m2 * CIRCLE.coefficient * radii**2, {"color": style.MUTED}),
    ]
    for radius, kind, symbol, length in marks:
        held = ground.per_m2 * CIRCLE.area(radius)
        marker = {"symbol": symbol, "size": 18, "color": ESTIMATOR_LINES[kind]["color"]}
        data.append(dots([radius / per_unit], [held], marker, f"{length}: {wording.people(held, k)}", cliponaxis=False))
    description = "Residents against radius, rising as its square, with the circle and the limit marked."
    return Panel("Twice the radius takes in four times as many", data, figure, description, tells=True)


def _radius(radius_m: float, ground: EvenSpread) -> str:
    """Rounded inward, so that it holds no more than it says."""
    if radius_m > MAX_RADIUS_M:
        return f"none up to {format_length(MAX_RADIUS_M)}"
    return format_length(radius_m, ground.units, down=True)


def _units_for(area_unit: str) -> Units:
    return "feet" if area_unit in ("sq mi", "acre") else "metres"


def _typed(value: _Number | None, name: str) -> _Number:
    if value is None:
        raise InputError(f"The {name} is empty. Type a number.")
    return value
