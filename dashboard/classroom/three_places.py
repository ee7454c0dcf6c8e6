"""Lesson 1: the same circle in a park, a suburb and Manhattan."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dashboard import wording
from dashboard.classroom.view import ESTIMATOR_LINES, View, circle, dots, label, layout, line, map_axes, on_axes
from dashboard.population.bundled import new_york
from dashboard.population.geometry import Points
from dashboard.units import format_length
from estimators import PrivacyLimit, lambda_radius
from estimators.arrays import Floats
from estimators.frames import Frame

HALF_WIDTH_M = 650.0
_DOT_PIXELS_PER_ROOT_RESIDENT = 0.55
_LOT_COLOUR = "#566070"


@dataclass(frozen=True)
class Spot:
    kind: str
    name: str
    lat: float
    lon: float


SPOTS = (
    Spot("A park", "Prospect Park, Brooklyn", 40.6630, -73.9703),
    Spot("A suburb", "Annadale, Staten Island", 40.5395, -74.1855),
    Spot("Manhattan", "Yorkville", 40.7755, -73.9525),
)


def view(radius_m: float, k: int) -> View:
    layer = new_york().layer()
    lat, lon = np.array([(spot.lat, spot.lon) for spot in SPOTS]).T
    counts, radii = layer.count(lat, lon, radius_m), lambda_radius(layer, lat, lon, PrivacyLimit(k).people_allowed)
    radius = format_length(radius_m)
    park, suburb, city = (_about(count) for count in counts)
    widest, narrowest = (format_length(length, down=True) for length in (radii[0], radii[2]))

    data, figure = [], layout(height=480, margin={"l": 2, "r": 2, "t": 62, "b": 114}, plot_bgcolor="#f1f4f8")
    figure["legend"] |= {"y": -0.25, "yanchor": "top", "itemwidth": 46}
    span = -HALF_WIDTH_M, HALF_WIDTH_M
    for i, (spot, number) in enumerate(zip(SPOTS, ("", "2", "3"), strict=True)):
        x, y, residents = _lots_round(spot)
        sizes = np.maximum(_DOT_PIXELS_PER_ROOT_RESIDENT * np.sqrt(residents), 2.0).round(1)
        shown = on_axes(number) | {"showlegend": i == 0}
        data += [
            dots(x, y, {"size": sizes, "color": _LOT_COLOUR, "opacity": 0.6, "line": {"width": 0}}, **on_axes(number)),
            line(*circle(0, 0, radius_m), ESTIMATOR_LINES["fixed"], f"The {radius} circle", **shown),
            line(*circle(0, 0, radii[i]), ESTIMATOR_LINES["lambda"], f"The circle that holds {k:,}", **shown),
        ]
        figure |= map_axes(span, span, (i * 0.34, i * 0.34 + 0.32), number)
        panel = f"x{number} domain", f"y{number} domain"
        held = "<b>" + _about(counts[i]).capitalize().replace(" residents", "</b><br>residents")
        figure["annotations"] += [
            label(f"<b>{spot.kind}</b><br>{spot.name}", 0.5, 1, *panel, yanchor="bottom"),
            label(held, 0.5, 0, *panel, yanchor="top", font={"size": 26, "color": ESTIMATOR_LINES["fixed"]["color"]}),
        ]
    return View(
        answer=(
            f"No. The same {radius} circle takes in {park} in the park, {suburb} in the suburb and {city} in "
            f"Manhattan. To hold {k:,}, its radius would be {widest} in the park and {narrowest} in Manhattan."
        ),
        figure={"data": data, "layout": figure},
        description=f"Three maps on one scale, each with the {radius} circle and the circle that holds {k:,}.",
        rows=[
            ["Place", f"Residents within {radius}", f"Radius that holds {k:,}"],
            *(
                [f"{spot.kind}: {spot.name}", wording.people(count), format_length(holding, down=True)]
                for spot, count, holding in zip(SPOTS, counts, radii, strict=True)
            ),
        ],
        note=(
            f"Each map is {format_length(2 * HALF_WIDTH_M)} across. A dot is an inhabited lot, larger where more "
            "people live; counts are smoothed, so the smallest radii are rough. These are residents: a park has "
            "almost none, however many people walk through it. "
            f"Source: {new_york().source}"
        ),
    )


def _about(count: float) -> str:
    if count < 1:
        return "almost no residents" if count else "no residents"
    return f"about {wording.people(count)} residents"


@lru_cache(maxsize=len(SPOTS))
def _lots_round(spot: Spot) -> tuple[Floats, Floats, Floats]:
    """Metres east and north of the spot, and residents, for the lots on its map."""
    lots = new_york().geometry
    assert isinstance(lots, Points)
    near = (np.abs(lots.lat - spot.lat) < 0.01) & (np.abs(lots.lon - spot.lon) < 0.01)
    x, y = Frame.equal_area(spot.lat, spot.lon).to_plane(lots.lat[near], lots.lon[near])
    shown = np.maximum(np.abs(x), np.abs(y)) < HALF_WIDTH_M
    return x[shown], y[shown], lots.columns["residents"][near][shown]
