"""The three plug-in estimators: the radius at which a perimeter is expected to hold k people.

`k` may be fractional here, as `PrivacyLimit.people_allowed` is. A radius of infinity means that none holds k.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from estimators.arrays import Floats
from estimators.errors import InputError, require_number
from estimators.frames import as_sites
from estimators.layers import Layer
from estimators.shapes import CIRCLE, Shape
from estimators.surfaces.solver import solve_many


def window_radius(k: float, people: float, area_m2: float, shape: Shape = CIRCLE) -> float:
    """Size a perimeter knowing only a study area's population and size.

    >>> round(window_radius(50, people=100, area_m2=100 * 100), 3)
    39.894
    """
    require_number(people, "The population", 0, 1e12)
    require_number(area_m2, "The area in square metres", 0, 1e15, above_low=True)
    return float(focal_radius(k, people / area_m2, shape)[0])


def focal_radius(k: float, density: ArrayLike, shape: Shape = CIRCLE) -> Floats:
    """Size perimeters knowing only the people per square metre at each site. Empty ground gives infinity.

    >>> focal_radius(50, [1, 5, 10]).round(3).tolist()
    [3.989, 1.784, 1.262]
    """
    densities = np.asarray(density, float).ravel()
    if not (np.isfinite(densities) & (densities >= 0)).all():
        raise InputError("A density must be a number, 0 or more.")
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.sqrt(_check_k(k) / (np.abs(densities) * shape.coefficient)))


def lambda_radius(
    layer: Layer,
    lat: ArrayLike,
    lon: ArrayLike,
    k: float,
    shape: Shape = CIRCLE,
    *,
    progress: Callable[[float], None] | None = None,
) -> Floats:
    """The largest radius at each site that holds no more than k, from the whole layer.

    It is infinity where no perimeter within 100 km holds more than k, as when k is at least the layer's total,
    and 0 where more than k stand on the site itself, which only unsmoothed points allow.
    `progress` is called with the share done.
    """
    return solve_many(layer.people, layer.frame.place(*as_sites(lat, lon)), _check_k(k), shape.outline(), progress)


def _check_k(k: float) -> float:
    return require_number(k, "The privacy limit (k)", 0, 1e15, above_low=True)
