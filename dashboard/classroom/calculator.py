"""Lesson 6: people in a circle, from a population and an area or from a density. It needs no layer."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from dashboard import wording
from dashboard.classroom.view import ESTIMATOR_LINES, Rows, View, dots, label, layout, line
from dashboard.figures import style
from dashboard.units import ACRE_M2, MILE_M, Units, format_area, format_length, metres_per
from estimators import InputError, PrivacyLimit, chance_over_k, count_interval, focal_radius, window_chance_over_k
from estimators.errors import require_number
from estimators.shapes import CIRCLE, MAX_RADIUS_M

_Number = TypeVar("_Number", int, float)

AREA_UNITS = {"km²": 1e6, "sq mi": MILE_M**2, "hectare": 1e4, "acre": ACRE_M2}
MAX_PER_M2 = 10.0

CHATRIE_RESIDENTS = 1_315
CHATRIE_AREA_KM2 = 1.384
CHATRIE_RADIUS_M = 150
CHATRIE_ACCOUNTS = 19
CHATRIE_NOTE = (
    f"The calculator opens on Chatrie v. United States: a {CHATRIE_RADIUS_M} m circle in a 2020 Census block "
    f"group of {CHATRIE_RESIDENTS:,} residents on {CHATRIE_AREA_KM2} km² (the site is approximate). Spreading them "
    "evenly probably gives too many, as the homes lie to one side. Residents are not devices, nor the people present "
    f"at the time. The warrant returned {CHATRIE_ACCOUNTS} accounts; neither that nor {CHATRIE_RADIUS_M} m is a "
    "legal limit."
)


@dataclass(frozen=True)
class Ground:
    """People spread evenly, over an area if one was given."""

    per_m2: float
    area_m2: float | None
    units: Units

    @classmethod
    def of_population(cls, people: float | None, area: float | None, unit: str) -> "Ground":
        count = require_number(_typed(people, "population"), "The population", 0, 1e10)
        area_m2 = require_number(_typed(area, "area"), "The area", 0, 1e9, above_low=True) * AREA_UNITS[unit]
        return cls(count / area_m2, area_m2, _units_for(unit))

    @classmethod
    def of_density(cls, density: float | None, unit: str) -> "Ground":
        per_unit = require_number(_typed(density, "density"), "The density", 0, 1e9)
        return cls(per_unit / AREA_UNITS[unit], None, _units_for(unit))

    def __post_init__(self) -> None:
        if self.per_m2 > MAX_PER_M2:
            raise InputError(f"That is more than {MAX_PER_M2:g} people to a square metre. Check the unit of area.")


def _warnings(ground: Ground, radius_m: float, k: int) -> list[str]:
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


def view(ground: Ground, radius_m: float, k: int | None) -> View:
    limit = PrivacyLimit(_typed(k, "privacy limit (k)"))
    require_number(radius_m, "The radius in metres", 0.1, MAX_RADIUS_M)
    expected = ground.per_m2 * CIRCLE.area(radius_m)
    holding_m, cautious_m = (
        float(focal_radius(each.people_allowed, ground.per_m2)[0]) for each in (limit, PrivacyLimit(limit.k, 0.95))
    )
    proposal = f"A radius of {format_length(radius_m, ground.units)}"
    count = wording.people(expected)
    taken = "almost nobody" if expected < 0.1 else f"about {count} {'person' if count == '1' else 'people'}"
    answer = f"{proposal} takes in {taken}, "
    if limit.is_met_by(expected):
        answer += f"within the limit of {limit.k:,}. "
    elif expected < 1.1 * limit.k:
        answer += f"just over the limit of {limit.k:,}. "
    else:
        answer += f"over the limit of {limit.k:,}. "
    if not ground.per_m2:
        answer = f"{proposal} takes in nobody, as nobody lives there. No radius exceeds the limit of {limit.k:,}."
    elif holding_m > MAX_RADIUS_M:
        answer += f"No radius up to {format_length(MAX_RADIUS_M)} exceeds it."
    else:
        answer += f"A radius of {_radius(holding_m, ground)} holds {limit.k:,}."
    low, high = count_interval(expected)
    return View(
        answer=answer,
        figure=_figure(ground, radius_m, holding_m, limit.k),
        description="People against radius, rising as its square, with the circle and the limit marked.",
        rows=[
            ["Figure", "Value"],
            ["Density", wording.density(ground.per_m2, ground.units)],
            ["The circle's area", format_area(CIRCLE.area(radius_m))],
            ["People inside (density × area)", count],
            ["Range that holds 95% of Poisson counts", f"{low:,} to {high:,}"],
            [f"Chance of more than {limit.k:,}", wording.percent(chance_over_k(expected, limit.k), exact=not expected)],
            *_fixed_total_rows(ground, radius_m, limit.k),
            [f"Radius that expects {limit.k:,}", _radius(holding_m, ground)],
            [f"Radius that stays within {limit.k:,} with 95% confidence", _radius(cautious_m, ground)],
        ],
        note=CHATRIE_NOTE,
        warnings=_warnings(ground, radius_m, limit.k),
    )


def _fixed_total_rows(ground: Ground, radius_m: float, k: int) -> Rows:
    """The window model, which needs an area that holds the circle."""
    if ground.area_m2 is None or CIRCLE.area(radius_m) > ground.area_m2:
        return []
    chance = window_chance_over_k(ground.per_m2 * ground.area_m2, CIRCLE.area(radius_m) / ground.area_m2, k)
    is_impossible = round(ground.per_m2 * ground.area_m2) <= k
    return [["The same, if the population is exact (binomial)", wording.percent(chance, exact=is_impossible)]]


def _figure(ground: Ground, radius_m: float, holding_m: float, k: int) -> dict[str, Any]:
    marks = [(radius_m, "fixed", "diamond", format_length(radius_m, ground.units))]
    if holding_m <= MAX_RADIUS_M:
        marks.append((holding_m, "lambda", "circle", _radius(holding_m, ground)))
    per_unit = metres_per(ground.units)
    radii = np.linspace(0, 1.2 * max(mark[0] for mark in marks), 100)
    figure = layout(f"Radius in {ground.units}", "People inside", height=400, showlegend=False)
    figure["xaxis"] |= {"range": [0, radii[-1] / per_unit], "tickformat": ",~r"}
    figure["yaxis"] |= {"rangemode": "tozero", "tickformat": ",~r"}
    figure["annotations"] = [label(f"Limit: {k:,}", 1, k, "x domain", xanchor="right", yanchor="bottom")]
    data = [
        line(radii[[0, -1]] / per_unit, [k, k], {"color": style.INK, "dash": "dash", "width": 2}),
        line(radii / per_unit, ground.per_m2 * CIRCLE.coefficient * radii**2, {"color": style.MUTED}),
    ]
    for radius, kind, symbol, length in marks:
        x, y, colour = radius / per_unit, ground.per_m2 * CIRCLE.area(radius), ESTIMATOR_LINES[kind]["color"]
        data.append(dots([x], [y], {"symbol": symbol, "size": 18, "color": colour}, cliponaxis=False))
        # The two labels sit at different heights, so that they stay apart when the radii are close.
        arrow: dict[str, Any] = {
            "showarrow": True,
            "arrowcolor": colour,
            "standoff": 10,
            "ax": 0,
            "ay": -62 if kind == "fixed" else -34,
        }
        text, font = f"<b>{length}: {wording.people(y)}</b>", {"color": colour, "size": 22}
        figure["annotations"].append(label(text, x, y, font=font, bgcolor="white", **arrow))
    return {"data": data, "layout": figure}


def _radius(radius_m: float, ground: Ground) -> str:
    """Rounded inwards, so that it still meets the limit."""
    if radius_m > MAX_RADIUS_M:
        return f"none up to {format_length(MAX_RADIUS_M)}"
    return format_length(radius_m, ground.units, down=True)


def _units_for(area_unit: str) -> Units:
    return "feet" if area_unit in ("sq mi", "acre") else "metres"


def _typed(value: _Number | None, name: str) -> _Number:
    if value is None:
        raise InputError(f"The {name} is empty. Type a number.")
    return value
