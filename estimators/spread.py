"""The likely range round a count.

A layer knows how many people each unit holds but not where in it they are, so each unit that a perimeter cuts
widens the range. The formula was fitted and tested against finer data; docs/method.md has both.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from estimators.errors import InputError, require_number, require_whole
from estimators.fences import Ground, ShapedFence
from estimators.layers import Layer
from estimators.radii import lambda_radius
from estimators.risk import MAX_K, PrivacyLimit, chance_over_k, check_device_share, least_count, poisson_quantile
from estimators.shapes import CIRCLE, Shape

JOBS_FACTOR = 5.0
"""Jobs crowd into fewer buildings than homes do."""

_TAIL = 0.025
_TAIL_Z = 1.96
_POISSON_THETA = 1e-9
_SMALLEST_RADIUS_M = 1e-3
_RADIUS_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Spread:
    """A count, and how far the true one may be from it.

    Get one from `count_spread`. Spreads of ground that shares no unit add with ``+``.

    Parameters
    ----------
    people : float
        The expected count, with each unit's people spread evenly over it.
    theta : float
        The variance that cut units add, for each person expected. At 0 the count is Poisson.
    at_least, at_most : float or None
        The people in the units wholly inside, and in all the units touched. Smoothed points have neither.
        Ground that the layer does not cover adds nothing to `at_most`.

    Examples
    --------
    >>> (Spread(10, 4.0, 0, 30) + Spread(30, 0.0, 30, 30))
    Spread(people=40, theta=1.0, at_least=30, at_most=60)
    """

    people: float = 0.0
    theta: float = 0.0
    at_least: float | None = 0.0
    at_most: float | None = 0.0

    def __post_init__(self) -> None:
        require_number(self.people, "The expected count", 0, 1e15)
        require_number(self.theta, "Theta", 0, 1e15)
        if self.at_least is not None:
            require_number(self.at_least, "The lower bound", 0, self.people)
        if self.at_most is not None:
            require_number(self.at_most, "The upper bound", self.people, 1e15)

    @classmethod
    def of_units(cls, people: ArrayLike, shares: ArrayLike, *, jobs: bool = False) -> "Spread":
        """The spread of a count over units that you have cut yourself.

        Parameters
        ----------
        people : array_like
            Everyone in each unit.
        shares : array_like
            The share of each unit's area that is inside, from 0 to 1.
        jobs : bool
            Whether the counts are jobs, which get a wider range.

        Returns
        -------
        Spread

        Examples
        --------
        >>> spread = Spread.of_units([40, 200, 120], [1, 0.5, 0.25])
        >>> spread.people, round(spread.theta, 2), spread.at_least, spread.at_most
        (170.0, 46.37, 40.0, 360.0)
        """
        try:
            n, f = np.asarray(people, float).ravel(), np.asarray(shares, float).ravel()
        except (TypeError, ValueError) as error:
            raise InputError("Counts and shares must be numbers.") from error
        if len(n) != len(f) or not (np.isfinite(n) & (n >= 0) & (f >= 0) & (f <= 1)).all():
            raise InputError("Give each unit a count of 0 or more, and a share from 0 to 1.")
        expected, movable = float((n * f).sum()), n * f * (1 - f)
        variance = float(np.minimum(3 * movable**2, 18 * movable**1.5).sum()) * (JOBS_FACTOR if jobs else 1.0)
        theta = variance / expected if expected else 0.0
        return cls(expected, theta, float((n * (f == 1)).sum()), float((n * (f > 0)).sum()))

    def __add__(self, other: "Spread") -> "Spread":
        people = self.people + other.people
        return Spread(
            people,
            (self.people * self.theta + other.people * other.theta) / people if people else 0.0,
            None if self.at_least is None or other.at_least is None else self.at_least + other.at_least,
            None if self.at_most is None or other.at_most is None else self.at_most + other.at_most,
        )

    def likely_range(self, device_share: float = 1.0) -> tuple[int, int]:
        """The range in which the true count probably lies. It was tested against finer data, and has no set level.

        Parameters
        ----------
        device_share : float
            The share of people whom the company would report.

        Returns
        -------
        low, high : int

        Examples
        --------
        >>> spread = Spread.of_units([40, 200, 120], [1, 0.5, 0.25])
        >>> spread.likely_range(), spread.likely_range(device_share=0.3)
        ((28, 398), (6, 129))
        """
        share = check_device_share(device_share)
        mean = share * self.people
        low = math.floor(mean - _TAIL_Z * math.sqrt(mean * (1 + share * self.theta)))
        high = least_count(lambda count: self._chance_over(count, share) <= _TAIL)
        if self.at_most is not None:
            high = min(high, poisson_quantile(share * self.at_most, 1 - _TAIL))
        return max(low, poisson_quantile(share * (self.at_least or 0.0), _TAIL)), high

    def chance_over(self, k: int, device_share: float = 1.0) -> float:
        """The chance that more than k are counted. It errs on the high side, and was tested only near 5% and 2.5%.

        Parameters
        ----------
        k : int
            The privacy limit.
        device_share : float
            The share of people whom the company would report.

        Returns
        -------
        float

        Examples
        --------
        >>> round(Spread.of_units([40, 200, 120], [1, 0.5, 0.25]).chance_over(200), 3)
        0.502
        """
        share = check_device_share(device_share)
        chance = self._chance_over(require_whole(k, "The privacy limit (k)", 0, MAX_K), share)
        return chance if self.at_most is None else min(chance, chance_over_k(share * self.at_most, k))

    def meets(self, limit: PrivacyLimit) -> bool:
        """Whether the expected count is within a limit and, if that has a confidence, `chance_over` is too.

        Parameters
        ----------
        limit : PrivacyLimit
            The limit, with its confidence and device share.

        Returns
        -------
        bool

        Examples
        --------
        >>> spread = Spread.of_units([200], [0.15])
        >>> spread.meets(PrivacyLimit(50)), spread.meets(PrivacyLimit(50, confidence=0.95))
        (True, False)
        """
        return limit.is_met_by(self.people) and (
            limit.confidence is None or self.chance_over(limit.k, limit.device_share) <= 1 - limit.confidence
        )

    def _chance_over(self, count: int, share: float) -> float:
        """The negative binomial's tail. Its shape has 1 added, as sites tend to be chosen where people are."""
        if self.theta < _POISSON_THETA:
            return float(special.gammainc(count + 1, share * self.people))
        odds = share * self.theta
        return float(special.betainc(count + 1, self.people / self.theta + 1, odds / (1 + odds)))


def count_spread(layer: Layer, ground: Ground, *, jobs: bool = False) -> Spread:
    """Count the people on some ground, with the range round that count.

    Use it for any count that someone will rely on. `count_interval` allows for chance alone, and is far too narrow.

    Parameters
    ----------
    layer : Layer
        Where people are.
    ground : fence, sequence of fences, or Shapely polygon in degrees
        What to count. Where fences overlap, people are counted once.
    jobs : bool
        Whether the layer counts jobs, which get a wider range.

    Returns
    -------
    Spread

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> spread = count_spread(tract, ShapedFence(38.895, -77.005, 150))
    >>> round(spread.people), spread.likely_range()
    (294, (0, 1566))
    """
    cut = layer._cut(ground)
    units = Spread.of_units(cut.unit_people, cut.shares, jobs=jobs)
    if not cut.bounded:
        return Spread(cut.people, units.theta, None, None)
    # The count follows true arcs and the shares follow chords, so the two can differ in the last digits.
    assert units.at_least is not None and units.at_most is not None
    return Spread(min(max(cut.people, units.at_least), units.at_most), units.theta, units.at_least, units.at_most)


def confident_radius(
    layer: Layer, lat: float, lon: float, limit: PrivacyLimit, shape: Shape = CIRCLE, *, jobs: bool = False
) -> float:
    """The lambda radius at one site, cut back until the limit's confidence holds under the likely range.

    Without a confidence it is `lambda_radius`. The chance of exceeding k need not rise steadily with the radius,
    so the result always meets the limit but a larger radius may too.

    Parameters
    ----------
    layer : Layer
        Where people are.
    lat, lon : float
        The site, in degrees.
    limit : PrivacyLimit
        The limit, with its confidence and device share.
    shape : Shape
        The perimeter's shape.
    jobs : bool
        Whether the layer counts jobs, which get a wider range.

    Returns
    -------
    float
        Meters. It is infinity where no perimeter holds too many, and 0 where every one does.

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> [round(confident_radius(tract, 38.895, -77.005, PrivacyLimit(50, q))) for q in (None, 0.95)]
    [62, 19]
    """

    def meets(radius_m: float) -> bool:
        return count_spread(layer, ShapedFence(lat, lon, radius_m, shape), jobs=jobs).meets(limit)

    low = high = float(lambda_radius(layer, lat, lon, limit.people_allowed, shape)[0])
    if limit.confidence is None or not 0 < high < math.inf:
        return high
    while not meets(low):
        low, high = low / 2, low
        if low < _SMALLEST_RADIUS_M:
            return 0.0
    while high > low * (1 + _RADIUS_TOLERANCE):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if meets(middle) else (low, middle)
    return low
