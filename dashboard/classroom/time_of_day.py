"""One circle in the practice town, at 3 a.m. and at 5 p.m., for ten minutes and for two hours."""

from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
import shapely

from dashboard import wording
from dashboard.assessment.presence import NOT_MODELED, Present, Sources, present
from dashboard.classroom.lesson import (
    ESTIMATOR_LINES,
    Lesson,
    Panel,
    Plotted,
    bars,
    circle,
    cross,
    dots,
    label,
    line,
    map_layout,
    rows_layout,
)
from dashboard.figures import style
from dashboard.places.practice import BANK, practice_layer, practice_place
from dashboard.units import format_length
from dashboard.warrants.model import Area, TimeWindow
from estimators import ShapedFence
from estimators.frames import Frame

RADII_M = (50, 100, 150, 200, 250, 300)
DAYS = {"Tuesday": datetime(2026, 3, 10), "Sunday": datetime(2026, 3, 15)}
TRIALS = {
    "3 a.m., ten minutes": (3, 10),
    "3 a.m., two hours": (3, 120),
    "5 p.m., ten minutes": (17, 10),
    "5 p.m., two hours": (17, 120),
}
"""The hour at which each window starts, and its minutes."""

_HALF_WIDTH_M = 340.0
_KINDS = {
    "At home": (("home",), style.PARTS["home"], ""),
    "Working or visiting": (("work", "visitors"), style.PARTS["work"], "x"),
    "Passing by": (("road", "foot"), style.PARTS["road"], "/"),
}
"""The model's parts that each stands for, its color and its hatching."""


@lru_cache(maxsize=len(RADII_M) * len(DAYS))
def lesson(radius_m: int, day: str) -> Lesson:
    found = {name: _present(radius_m, DAYS[day], *trial) for name, trial in TRIALS.items()}
    totals = {name: wording.people(each.people, rough=True) for name, each in found.items()}
    night, long_night, evening, long_evening = totals.values()
    longest = list(found.values())[-1]
    split = np.array(
        [
            [sum(getattr(each.parts, part) for part in parts) for parts, _, _ in _KINDS.values()]
            for each in found.values()
        ]
    )

    chart = rows_layout([f"{name}: <b>about {total}</b>" for name, total in totals.items()], "People present")
    chart |= {"barmode": "stack", "showlegend": True}
    chart["xaxis"] |= {"tickformat": ",", "nticks": 5}
    stacks = [
        bars(people, {"color": color, "pattern": {"shape": hatching, "solidity": 0.8}}, kind)
        for people, (kind, (_, color, hatching)) in zip(split.T, _KINDS.items(), strict=True)
    ]
    return Lesson(
        answer=(
            f"Yes. Ten minutes take in about {night} people at 3 a.m. and {evening} at 5 p.m. Two hours take in "
            f"{long_night} and {long_evening}, as everyone who passes through counts. About "
            f"{wording.people(longest.residents or 0)} live there."
        ),
        panels=[
            _map(radius_m),
            Panel("Who was inside at any moment", stacks, chart, "A bar of people present for each time.", tells=True),
        ],
        rows=[
            [day, "People present", "Plausible range", *_KINDS],
            *(
                [name, totals[name], wording.span(each.low, each.high, k=0)]
                + [wording.people(people, rough=True) for people in kinds]
                for (name, each), kinds in zip(found.items(), split, strict=True)
            ),
        ],
        note=(
            "The practice town is synthetic. A dot is a building, and a wider street has more traffic. The figures "
            f"come from a model, whose range has been tested only in parts. {NOT_MODELED}"
        ),
        key={f"{format_length(radius_m)} radius": ESTIMATOR_LINES["fixed"]},
    )


def _present(radius_m: float, day: datetime, hour: int, minutes: int) -> Present:
    start = day + timedelta(hours=hour)
    area = Area("The bank", ShapedFence(*BANK, radius_m), (TimeWindow(start, start + timedelta(minutes=minutes)),))
    return present(Sources(practice_layer(), practice_place()), [area])


def _map(radius_m: float) -> Panel:
    figure = map_layout(-_HALF_WIDTH_M, _HALF_WIDTH_M) | {"plot_bgcolor": "#f1f4f8"}
    figure["annotations"] = [label("<b>Bank</b>", 0, 0, yanchor="bottom", yshift=5)]
    data = [*_streets_and_buildings(), line(*circle(0, 0, radius_m), ESTIMATOR_LINES["fixed"]), cross(0, 0)]
    return Panel("A bank on Main Street", data, figure, "The streets and buildings around the bank, and the circle.")


@lru_cache(maxsize=1)
def _streets_and_buildings() -> list[Plotted]:
    parts, frame = practice_place().parts, Frame.equal_area(*BANK)
    traffic, buildings = parts["traffic"], parts["buildings"].columns
    busy = zip(traffic.shapes, np.fmax(np.sqrt(traffic.columns["aadt"]) / 14, 2), strict=True)
    by_width: dict[float, list[tuple[float, float]]] = {}
    for street, width in [*((street, 2.0) for street in parts["roads"].shapes), *busy]:
        lon, lat = shapely.get_coordinates(street).T
        x, y = frame.to_plane(lat, lon)
        if np.hypot(x, y).min() < 2 * _HALF_WIDTH_M:
            by_width.setdefault(float(width), []).extend([*zip(x, y, strict=True), (np.nan, np.nan)])
    streets = {width: np.array(points) for width, points in by_width.items()}
    x, y = frame.to_plane(buildings["lat"], buildings["lon"])
    shown = np.maximum(np.abs(x), np.abs(y)) < _HALF_WIDTH_M
    return [
        *(line(xy[:, 0], xy[:, 1], {"color": "#b9c1cc", "width": width}) for width, xy in streets.items()),
        dots(x[shown], y[shown], {"size": 4, "color": style.MUTED, "opacity": 0.6}),
    ]
