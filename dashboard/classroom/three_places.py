"""The same circle in a park, a suburb and Manhattan."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dashboard import wording
from dashboard.classroom.lesson import ESTIMATOR_LINES, Lesson, Panel, circle, dots, line, map_layout
from dashboard.figures import style
from dashboard.population.bundled import new_york
from dashboard.population.geometry import Points
from dashboard.units import format_length
from estimators import PrivacyLimit, lambda_radius
from estimators.arrays import Floats
from estimators.frames import Frame

INTRODUCTION = (
    "A geofence warrant draws a fence on a map, and makes a company search its location records for every device "
    "that was inside during set hours, whether or not its owner is a suspect. In Chatrie v. United States (2026), the "
    "fence had a 150 m radius around a Virginia credit union, for one hour, and took in 19 accounts. The Supreme Court "
    "held that obtaining the location history was a Fourth Amendment search. It did not decide whether the warrant "
    "was valid."
)
HALF_WIDTH_M = 650.0
_DOT_PIXELS_PER_ROOT_RESIDENT = 0.55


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


def lesson(radius_m: float, k: int) -> Lesson:
    layer = new_york().layer()
    lat, lon = np.array([(spot.lat, spot.lon) for spot in SPOTS]).T
    counts, radii = layer.count(lat, lon, radius_m), lambda_radius(layer, lat, lon, PrivacyLimit(k).people_allowed)
    radius = format_length(radius_m)
    park, suburb, city = (wording.counted(count, "residents") for count in counts)
    widest, narrowest = (format_length(length, down=True) for length in (radii[0], radii[2]))

    fixed, adaptive = ESTIMATOR_LINES["fixed"], ESTIMATOR_LINES["lambda"]
    panels = []
    for spot, count, holding_m in zip(SPOTS, counts, radii, strict=True):
        x, y, residents = _lots_around(spot)
        sizes = np.maximum(_DOT_PIXELS_PER_ROOT_RESIDENT * np.sqrt(residents), 2.0).round(1)
        data = [
            dots(x, y, {"size": sizes, "color": style.MUTED, "opacity": 0.6, "line": {"width": 0}}),
            line(*circle(0, 0, radius_m), fixed),
        ]
        holding = line(*circle(0, 0, holding_m), adaptive)
        figure = map_layout(-HALF_WIDTH_M, HALF_WIDTH_M, height=280) | {"plot_bgcolor": "#f1f4f8"}
        description = f"A map of the homes in {spot.name}, with the circle."
        caption = wording.counted(count, "residents").capitalize(), fixed["color"]
        title = f"{spot.kind}: {spot.name.partition(',')[0]}"
        panels.append(Panel(title, data, figure, description, [caption], revealed=[holding]))
    return Lesson(
        answer=(
            f"No. The same {radius} radius takes in {park} in the park, {suburb} in the suburb and {city} in "
            f"Manhattan. To hold {k:,} residents, it would be {widest} in the park and {narrowest} in Manhattan."
        ),
        panels=panels,
        key={f"{radius} radius": fixed, f"With the answer: the radius that holds {k:,} residents": adaptive},
        rows=[
            ["Place", f"Residents within {radius}", f"Radius that holds {k:,}"],
            *(
                [f"{spot.kind}: {spot.name}", wording.people(count), format_length(holding, down=True)]
                for spot, count, holding in zip(SPOTS, counts, radii, strict=True)
            ),
        ],
        note=(
            f"Each map is {format_length(2 * HALF_WIDTH_M)} across. A dot is an inhabited lot, larger where more "
            "people live; counts are smoothed, so the smallest radii are rough. Only residents are counted, not "
            "those who work there or walk through. "
            f"Source: {new_york().source}"
        ),
    )


@lru_cache(maxsize=len(SPOTS))
def _lots_around(spot: Spot) -> tuple[Floats, Floats, Floats]:
    """Meters east and north of the spot, and residents, for the lots on its map."""
    lots = new_york().geometry
    assert isinstance(lots, Points)
    near = (np.abs(lots.lat - spot.lat) < 0.01) & (np.abs(lots.lon - spot.lon) < 0.01)
    x, y = Frame.equal_area(spot.lat, spot.lon).to_plane(lots.lat[near], lots.lon[near])
    shown = np.maximum(np.abs(x), np.abs(y)) < HALF_WIDTH_M
    return x[shown], y[shown], lots.columns["residents"][near][shown]
