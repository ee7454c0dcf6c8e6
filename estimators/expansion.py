"""Selective expansion: how often a perimeter placed somewhere in a study area holds more than k."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from estimators.arrays import Floats
from estimators.errors import InputError, require_number, require_whole
from estimators.layers import Layer
from estimators.radii import lambda_radius
from estimators.residents import sites_by_population
from estimators.shapes import CIRCLE, MAX_RADIUS_M, Shape
from estimators.study import StudyArea

Weighting = Literal["area", "population"]

BAND = (5 / 6, 7 / 6)
"""The band round a radius, as multiples of it: 125 to 175 m round 150 m."""


@dataclass(frozen=True, eq=False)
class Expansion:
    """The optimal radius at each site, with weights that sum to 1.

    A perimeter over-captures exactly where its radius passes the optimal one, so no figure needs a random draw.

    Parameters
    ----------
    radii_m : ndarray
        At each site, the largest radius that holds no more than k. Infinity where none holds more.
    weights : ndarray
        Each site's share of the study area, by ground or by population.
    lat, lon : ndarray, optional
        The sites: the study area's grid first, then any that were placed by population.

    Examples
    --------
    >>> spread = Expansion(np.array([100.0, 200.0]), np.array([0.5, 0.5]))
    >>> spread.at_radius(150), round(spread.in_band(200), 2), spread.at_any_radius()
    (0.5, 0.75, 0.5)
    """

    radii_m: Floats
    weights: Floats
    lat: Floats = field(default_factory=lambda: np.empty(0))
    lon: Floats = field(default_factory=lambda: np.empty(0))

    def at_radius(self, radius_m: float) -> float:
        """The share of sites at which this radius holds more than k.

        Parameters
        ----------
        radius_m : float
            The radius, in meters.

        Returns
        -------
        float
        """
        require_number(radius_m, "The radius in meters", 0, math.inf)
        return self._share(self.radii_m < radius_m * (1 - 1e-6))

    def in_band(self, radius_m: float) -> float:
        """The share of sites that hold more than k, averaged over radii from 5/6 to 7/6 of this one.

        Parameters
        ----------
        radius_m : float
            The middle of the band, in meters.

        Returns
        -------
        float
        """
        require_number(radius_m, "The radius in meters", 0, math.inf)
        return self._mean_between(BAND[0] * radius_m, BAND[1] * radius_m)

    def at_any_radius(self) -> float | None:
        """The share of sites that hold more than k, averaged over radii between the extreme optimal ones.

        Returns
        -------
        float or None
            None where no site has an optimal radius.
        """
        return self._mean_between(*self.radius_range) if self.radius_range else None

    @property
    def radius_range(self) -> tuple[float, float] | None:
        """The least and greatest finite optimal radius."""
        finite = self.radii_m[np.isfinite(self.radii_m)]
        return (float(finite.min()), float(finite.max())) if len(finite) else None

    def grid_error(self, share: float) -> float:
        """A 95% margin on a share, as if the sites were drawn at random. An even grid usually does better.

        Parameters
        ----------
        share : float
            A share of these sites, such as `at_radius` gives.

        Returns
        -------
        float
            To add to the share and take from it.
        """
        sites = 1 / float((self.weights**2).sum()) + 4
        centre = (share * (sites - 4) + 2) / sites
        return 1.96 * math.sqrt(centre * (1 - centre) / sites)

    def _mean_between(self, low: float, high: float) -> float:
        # On even ground the extremes differ only by the solver's tolerance, which must not become a figure.
        if high - low <= 1e-5 * high:
            return self.at_radius(low)
        return self._share(np.clip((high - self.radii_m) / (high - low), 0, 1))

    def _share(self, of_each: np.ndarray) -> float:
        return float((self.weights * of_each).sum() / self.weights.sum())


@dataclass(frozen=True, eq=False)
class Scatter:
    """Random perimeters, as `random_perimeters` draws them.

    Attributes
    ----------
    radii_m : ndarray
        Each perimeter's radius.
    density : ndarray
        The people per square meter inside it, which is 0 where it is empty.

    Examples
    --------
    >>> drawn = Scatter(np.array([50.0, 100.0]), np.array([0.0, 0.01]))
    >>> (drawn.density * np.pi * drawn.radii_m**2).round().tolist()
    [0.0, 314.0]
    """

    radii_m: Floats
    density: Floats


def selective_expansion(
    layer: Layer,
    area: StudyArea,
    k: float,
    shape: Shape = CIRCLE,
    *,
    weighting: Weighting = "area",
    progress: Callable[[float], None] | None = None,
) -> Expansion:
    """Find the optimal radius at every site of a study area.

    Use it to ask how well one standard radius suits a whole neighborhood.

    Parameters
    ----------
    layer : Layer
        Where people are.
    area : StudyArea
        The sites, from `study_area`.
    k : float
        The people to hold. For a confidence or a device share, give `PrivacyLimit.people_allowed`.
    shape : Shape
        The perimeter's shape.
    weighting : {"area", "population"}
        Whether each piece of ground counts the same, or each person.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    Expansion

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer, study_area
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> expansion = selective_expansion(tract, study_area(tract), 50)
    >>> expansion.at_radius(50), expansion.at_radius(150)
    (0.0, 1.0)
    """
    if weighting not in ("area", "population"):
        raise InputError(f"The weighting must be area or population, not {weighting}.")
    lat, lon, weights = area.lat, area.lon, np.ones(len(area.lat))
    if weighting == "population":
        # The grid's sites stay, with no weight, so that the map and the range of radii still cover the whole area.
        more_lat, more_lon = sites_by_population(layer, area)
        lat, lon = np.concatenate([lat, more_lat]), np.concatenate([lon, more_lon])
        weights = np.concatenate([0 * weights, np.ones(len(more_lat))])
    radii = lambda_radius(layer, lat, lon, k, shape, progress=progress)
    return Expansion(radii, weights / weights.sum(), lat, lon)


def random_perimeters(
    layer: Layer,
    expansion: Expansion,
    shape: Shape = CIRCLE,
    *,
    draws: int = 600,
    seed: int = 0,
) -> Scatter:
    """Draw the paper's scatter: sites from an expansion, and radii evenly between the extreme optimal ones.

    Parameters
    ----------
    layer : Layer
        Where people are.
    expansion : Expansion
        From `selective_expansion`, on the same layer.
    shape : Shape
        The perimeter's shape.
    draws : int
        How many perimeters.
    seed : int
        The same seed gives the same perimeters.

    Returns
    -------
    Scatter
        Empty where no site has an optimal radius.

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer, study_area
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> drawn = random_perimeters(tract, selective_expansion(tract, study_area(tract), 50), draws=100)
    >>> len(drawn.radii_m), round(float(drawn.density.max()) * 1e6)
    (100, 4153)
    """
    require_whole(draws, "The number of draws", 1, 1_000_000)
    if expansion.radius_range is None:
        return Scatter(np.empty(0), np.empty(0))
    random = np.random.default_rng(require_whole(seed, "The seed", 0, 2**32 - 1))
    site = random.choice(len(expansion.lat), draws, p=expansion.weights)
    radii = np.clip(random.uniform(*expansion.radius_range, draws), 0.01, MAX_RADIUS_M)
    people = layer.count(expansion.lat[site], expansion.lon[site], radii, shape)
    return Scatter(radii, people / (shape.coefficient * radii**2))
