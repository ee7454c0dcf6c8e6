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

    Parameters
    ----------
    k : float
        The people to hold. For a confidence or a device share, give `PrivacyLimit.people_allowed`.
    people : float
        Everyone in the study area.
    area_m2 : float
        Its size, in square meters.
    shape : Shape
        The perimeter's shape.

    Returns
    -------
    float
        Meters. It is infinity where nobody is in the study area.

    Examples
    --------
    >>> round(window_radius(50, people=100, area_m2=100 * 100), 3)
    39.894
    """
    require_number(people, "The population", 0, 1e12)
    require_number(area_m2, "The area in square meters", 0, 1e15, above_low=True)
    return float(focal_radius(k, people / area_m2, shape)[0])


def focal_radius(k: float, density: ArrayLike, shape: Shape = CIRCLE) -> Floats:
    """Size perimeters knowing only the density at each site.

    Parameters
    ----------
    k : float
        The people to hold. For a confidence or a device share, give `PrivacyLimit.people_allowed`.
    density : array_like
        People per square meter at each site, as `Layer.density` gives it.
    shape : Shape
        The perimeter's shape.

    Returns
    -------
    ndarray
        Meters, for each site. Empty ground gives infinity.

    Examples
    --------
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

    Prefer it to the other two wherever there is a layer. `confident_radius` also allows for the likely range.

    Parameters
    ----------
    layer : Layer
        Where people are.
    lat, lon : array_like
        The sites, in degrees.
    k : float
        The people to hold. For a confidence or a device share, give `PrivacyLimit.people_allowed`.
    shape : Shape
        The perimeter's shape.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    ndarray
        Meters, for each site. It is infinity where no perimeter within 100 km holds more than k, as when k is at
        least the layer's total, and 0 where more than k stand on the site itself, which only unsmoothed points allow.

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> lambda_radius(tract, 38.895, -77.005, 50).round(1).tolist()
    [61.9]
    """
    return solve_many(layer.people, layer.frame.place(*as_sites(lat, lon)), _check_k(k), shape.outline(), progress)


def _check_k(k: float) -> float:
    return require_number(k, "The privacy limit (k)", 0, 1e15, above_low=True)
