"""Sites placed where the people are, for weighting a study area by population.

Weighting a grid's own sites fails when they are far apart, as most then miss every village.
"""

import math

import numpy as np
import shapely

from estimators.arrays import Floats
from estimators.errors import InputError
from estimators.layers import Layer
from estimators.shapes import RegularPolygon
from estimators.study import StudyArea

_SQUARE = RegularPolygon(4, 45)
_QUARTERS = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]) / 4
_SQUARES_ACROSS = 48
_WIDEST_SQUARE_M = 50_000.0
_FINEST_SQUARE_M = 10.0


def sites_by_population(layer: Layer, area: StudyArea) -> tuple[Floats, Floats]:
    """About as many sites as the grid has, each standing for an equal share of the people. None is random.

    Everyone is put in a line, square by square and quarter by quarter, and the sites are evenly spaced along it.
    """
    left, bottom, right, top = area.outline.bounds
    side = min(max(right - left, top - bottom) / _SQUARES_ACROSS, _WIDEST_SQUARE_M)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(left, right, side), np.arange(bottom, top, side)))
    touching = shapely.intersects(area.outline, shapely.box(x, y, x + side, y + side))
    middles = np.column_stack([x, y])[touching] + side / 2
    people = _people_in_squares(layer, area, middles, side)
    if not (area.people > 0 and people.any()):
        raise InputError("Nobody is in the study area, so its sites cannot be weighted by population.")

    # Squares on the rim hold people outside the area too, and their sites are dropped at the end.
    count = math.ceil(len(area.lat) * min(max(people.sum() / area.people, 1.0), 20.0))
    place, ends = (np.arange(count) + 0.5) / count * people.sum(), np.cumsum(people)
    square = np.searchsorted(ends, place)
    middles, share = middles[square], 1 - (ends[square] - place) / people[square]
    while side > _FINEST_SQUARE_M:
        distinct, which = np.unique(middles, axis=0, return_inverse=True)
        quarters = (distinct[:, None] + _QUARTERS * side).reshape(-1, 2)
        held = _people_in_squares(layer, area, quarters, side / 2).reshape(-1, 4)[which.ravel()] + 1e-300
        ends = np.cumsum(held, axis=1)
        place = share * ends[:, -1]
        chosen = np.arange(count), np.minimum((ends <= place[:, None]).sum(axis=1), 3)
        middles, share = middles + _QUARTERS[chosen[1]] * side, np.clip(1 - (ends[chosen] - place) / held[chosen], 0, 1)
        side /= 2
    inside = shapely.contains_xy(area.outline, *middles.T)
    if not inside.any():
        raise InputError("Too few are in the study area to weight its sites by population.")
    return area.frame.to_degrees(*middles[inside].T)


def _people_in_squares(layer: Layer, area: StudyArea, middles: Floats, side: float) -> Floats:
    lat, lon = area.frame.to_degrees(*middles.T)
    return layer.count(lat, lon, side / math.sqrt(2), _SQUARE)
