"""How a count and a radius vary from one Poisson realisation of a layer to the next."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.arrays import Floats
from estimators.frames import as_sites
from estimators.layers import Layer
from estimators.risk import PrivacyLimit, count_interval
from estimators.shapes import CIRCLE, MAX_RADIUS_M, Shape
from estimators.surfaces.solver import solve_radius

_BINS = 60
_TAIL = 0.0005


@dataclass(frozen=True, eq=False)
class Distribution:
    """The probability between each pair of edges, and the central 95% interval.

    The bins leave out the far tails, and any chance that no radius exists.
    """

    edges: Floats
    probability: Floats
    interval: tuple[float, float]


def count_distribution(expected: float) -> Distribution:
    """The count in a fixed perimeter. Edges lie halfway between whole numbers.

    >>> spread = count_distribution(1)
    >>> spread.edges[:3].tolist(), spread.probability[:2].round(3).tolist()
    ([-0.5, 0.5, 1.5], [0.368, 0.368])
    """
    low, high = count_interval(expected, 1 - 2 * _TAIL)
    step = (high - low) // _BINS + 1
    last_below = np.arange(low - 1, high + step, step, dtype=np.float64)
    cumulative = np.where(last_below < 0, 0.0, special.pdtr(np.maximum(last_below, 0), expected))
    return Distribution(last_below + 0.5, np.diff(cumulative), count_interval(expected))


def radius_distribution(
    layer: Layer, lat: float, lon: float, limit: PrivacyLimit, shape: Shape = CIRCLE
) -> Distribution | None:
    """The radius at which person k + 1 is reached; the expected count there is Gamma(k + 1).

    None where the layer is too small for that to be likely. The interval's top is infinite where it may not happen.
    """
    amounts = special.gammaincinv(limit.k + 1, [_TAIL, 0.025, 0.5, 0.975, 1 - _TAIL]) / limit.device_share
    placed = np.repeat(layer.frame.place(*as_sites(lat, lon)), len(amounts), axis=0)
    radii = solve_radius(layer.people, placed, amounts, shape.outline())
    if not np.isfinite(radii[2]):
        return None
    # Unsmoothed points can put the whole distribution on one radius, which still needs a bin with a width.
    edges = np.linspace(radii[0] * 0.999, min(radii[np.isfinite(radii)].max() * 1.001 + 0.01, MAX_RADIUS_M), _BINS + 1)
    cumulative = special.gammainc(limit.k + 1, limit.device_share * layer.count(lat, lon, edges, shape))
    cumulative[0] = cumulative[0] if edges[0] else 0.0
    return Distribution(edges, np.maximum(np.diff(cumulative), 0), (float(radii[1]), float(radii[3])))
