"""The privacy limit, and the chance that one perimeter exceeds it."""

from collections.abc import Callable
from dataclasses import dataclass

from scipy import special

from estimators.errors import require_number, require_whole

MAX_K = 1_000_000_000


@dataclass(frozen=True)
class PrivacyLimit:
    """At most k people, either on average or, with a `confidence`, with that probability.

    Parameters
    ----------
    k : int
        The most people that a perimeter should take in.
    confidence : float, optional
        From 0.01 to 0.9999.
    device_share : float
        The share of people whom the company would report.

    Examples
    --------
    >>> round(PrivacyLimit(50, confidence=0.95).people_allowed, 4)
    39.8487
    >>> PrivacyLimit(50, device_share=0.25).people_allowed
    200.0
    """

    k: int
    confidence: float | None = None
    device_share: float = 1.0

    def __post_init__(self) -> None:
        require_whole(self.k, "The privacy limit (k)", 1, MAX_K)
        if self.confidence is not None:
            require_number(self.confidence, "The confidence (0.95 means 95%)", 0.01, 0.9999)
        check_device_share(self.device_share)

    @property
    def expected_allowed(self) -> float:
        """The most that a perimeter may be expected to report."""
        if self.confidence is None:
            return float(self.k)
        return float(special.gammaincinv(self.k + 1, 1 - self.confidence))

    @property
    def people_allowed(self) -> float:
        """The most people, with a device or not, that a perimeter may hold. Give this to the estimators."""
        return self.expected_allowed / self.device_share

    def is_met_by(self, people: float) -> bool:
        """Whether a perimeter that holds this many people is within the limit, rounding error aside.

        Parameters
        ----------
        people : float
            The expected count, with a device or not.

        Returns
        -------
        bool
        """
        return people <= self.people_allowed * (1 + 1e-8)


def chance_over_k(expected: float, k: int) -> float:
    """P(N > k) for a Poisson count, as in the paper. On a real layer, use the wider `Spread.chance_over`.

    Parameters
    ----------
    expected : float
        The expected count.
    k : int
        The privacy limit.

    Returns
    -------
    float

    Examples
    --------
    >>> round(chance_over_k(1, 1), 3)
    0.264
    """
    return float(special.gammainc(require_whole(k, "The privacy limit (k)", 0, MAX_K) + 1, _mean(expected)))


def window_chance_over_k(people: float, share_of_area: float, k: int) -> float:
    """P(N > k) when a study area's people are each anywhere in it alike: a binomial count.

    Parameters
    ----------
    people : float
        Everyone in the study area.
    share_of_area : float
        The perimeter's share of its ground, from 0 to 1.
    k : int
        The privacy limit.

    Returns
    -------
    float

    Examples
    --------
    >>> window_chance_over_k(2, 0.5, 1)
    0.25
    """
    n = round(_mean(people))
    require_number(share_of_area, "The share of the study area", 0, 1)
    if n <= require_whole(k, "The privacy limit (k)", 0, MAX_K):
        return 0.0
    return float(special.betainc(k + 1, n - k, share_of_area))


def count_interval(expected: float, level: float = 0.95) -> tuple[int, int]:
    """The central range that holds a Poisson count with at least this probability.

    It allows for chance alone, and is far too narrow for a count on a real layer. Use `count_spread` for that.

    Parameters
    ----------
    expected : float
        The expected count.
    level : float
        The probability, from 0.01 to 0.9999.

    Returns
    -------
    low, high : int

    Examples
    --------
    >>> count_interval(100)
    (81, 120)
    """
    tail = (1 - require_number(level, "The interval's level", 0.01, 0.9999)) / 2
    return poisson_quantile(_mean(expected), tail), poisson_quantile(expected, 1 - tail)


def poisson_quantile(expected: float, probability: float) -> int:
    """The least count n with P(N ≤ n) at or above the probability. scipy.stats is too slow to import."""
    return least_count(lambda count: bool(special.pdtr(count, expected) >= probability))


def least_count(is_enough: Callable[[int], bool]) -> int:
    """The least count, from 0 up, that passes a test which every larger one passes too."""
    low, high = -1, 64
    while not is_enough(high):
        low, high = high, 8 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def check_device_share(device_share: float) -> float:
    return require_number(device_share, "The device share (0.3 means 30%)", 0.001, 1)


def _mean(expected: float) -> float:
    return require_number(expected, "The expected count", 0, 1e15)
