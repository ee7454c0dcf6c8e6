"""One round's conditions: what the paper's appendix 9 draws, and our choices where it is silent.

Positions are a row of x and a row of y, from the window's lower left corner.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from estimators.arrays import Floats, Ints
from estimators.errors import InputError, require_number, require_whole


@dataclass(frozen=True)
class Choices:
    """What the paper leaves open.

    Parameters
    ----------
    step_length : float
        How far an agent goes in one step. The default is a hundredth of the shortest side that a window can have.
    bandwidth : float
        The Gaussian kernel's standard deviation. At the middle density, 0.5, the default takes in about six agents.
    smoothness : float
        The Matérn field's ν.
    targets : int
        The number of places that attract or repel the agents.

    Examples
    --------
    >>> Choices(bandwidth=2)
    Choices(step_length=0.1, bandwidth=2, smoothness=1.5, targets=3)
    """

    step_length: float = 0.1
    bandwidth: float = 1.0
    smoothness: float = 1.5
    targets: int = 3

    def __post_init__(self) -> None:
        # One reflection must bring a step back inside, and the density grid grows as 1 / bandwidth².
        require_number(self.step_length, "The step length", 0, 5, above_low=True)
        require_number(self.bandwidth, "The bandwidth", 0.5, 10)
        require_number(self.smoothness, "The Matérn smoothness", 0.25, 5)
        require_whole(self.targets, "The number of targets", 0, 30)


DEFAULT_CHOICES = Choices()


MAX_AGENTS = 500_000
# Keeps a smooth field with no nugget positive definite despite rounding.
_JITTER = 1e-9


@dataclass(frozen=True)
class Matern:
    """A Gaussian random field's covariance."""

    partial_sill: float
    range: float
    nugget: float
    smoothness: float

    def covariance(self, distance: Floats) -> Floats:
        """σ²·2¹⁻ᵛ/Γ(ν)·uᵛ·Kᵥ(u) with u = √(2ν)·distance/range, and the nugget as well at distance 0.

        >>> Matern(2, 1, 0.25, smoothness=0.5).covariance(np.array([0, math.log(2)])).round(9).tolist()
        [2.25, 1.0]
        """
        nu = self.smoothness
        u = math.sqrt(2 * nu) * np.where(distance > 0, distance, 1.0) / self.range
        correlation = 2 ** (1 - nu) / special.gamma(nu) * u**nu * special.kv(nu, u)
        return np.where(distance > 0, self.partial_sill * correlation, self.partial_sill + self.nugget)

    def factor(self, width: float, height: float, shape: tuple[int, int]) -> Floats:
        """The lower triangle L with L·Lᵀ the covariance between a grid's cells, row after row.

        Ranges reach the window's diagonal, where the faster Fourier method no longer gives the covariance asked for.
        """
        rows, columns = shape
        up, across = np.arange(rows), np.arange(columns)
        by_lag = self.covariance(np.hypot(up[:, None] * height / rows, across * width / columns))
        by_lag[0, 0] += _JITTER * self.partial_sill
        row_lag, column_lag = np.abs(up[:, None] - up), np.abs(across[:, None] - across)
        between = by_lag[row_lag[:, None, :, None], column_lag[None, :, None, :]]
        return np.linalg.cholesky(between.reshape(rows * columns, -1)).astype(np.float64, copy=False)

    def draw(self, width: float, height: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        """One field of mean 0, by row and column."""
        return (self.factor(width, height, shape) @ rng.standard_normal(shape[0] * shape[1])).reshape(shape)


def scatter_in_cells(counts: Ints, width: float, height: float, rng: np.random.Generator) -> Floats:
    """That many positions at random in each cell of a window: a row of x and a row of y."""
    if counts.sum() > MAX_AGENTS:
        raise InputError(f"A round drew {counts.sum():,} agents, and the limit is {MAX_AGENTS:,}. Use another seed.")
    rows, columns = counts.shape
    row, column = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), columns)
    positions: Floats = (np.stack([column, row]) + rng.random((2, len(row)))) * [[width / columns], [height / rows]]
    return positions


Start = Literal["field", "random"]
STARTS: tuple[Start, ...] = ("field", "random")
SITES = 30


@dataclass(frozen=True)
class Behaviour:
    """How agents walk. A positive strength attracts and a negative one repels; the default is a plain random walk."""

    interaction_radius: float = 0.0
    agent_strength: float = 0.0
    target_strength: float = 0.0
    pause_probability: float = 0.0
    longest_pause: int = 0


@dataclass(frozen=True, eq=False)
class Round:
    width: float
    height: float
    steps: int
    agents: Floats
    targets: Floats
    behaviour: Behaviour
    k: int
    sites: Floats
    fixed_radii: Floats

    @property
    def n(self) -> int:
        return int(self.agents.shape[1])


def draw_round(start: Start, choices: Choices, rng: np.random.Generator) -> Round:
    width, height = rng.uniform(10, 35, 2).tolist()
    steps = int(rng.integers(1, 1000, endpoint=True))
    behaviour = Behaviour(
        interaction_radius=rng.uniform(0, 5),
        agent_strength=rng.uniform(-1, 1),
        target_strength=rng.uniform(-1, 1),
        pause_probability=rng.uniform(0, 0.5),
        longest_pause=int(rng.poisson(0.25 * steps)),
    )
    sites = rng.random((2, SITES)) * [[width], [height]]
    fixed_radii = rng.uniform(0.5, math.hypot(width, height), SITES)
    agents = np.empty((2, 0))
    # k runs from 1 to n, so a start with nobody in it is drawn again.
    while not agents.size:
        intensity = _draw_intensity(start, width, height, choices.smoothness, rng)
        agents = scatter_in_cells(rng.poisson(intensity * width * height / intensity.size), width, height, rng)
    k = int(rng.integers(1, agents.shape[1], endpoint=True))
    targets = rng.random((2, choices.targets)) * [[width], [height]]
    return Round(width, height, steps, agents, targets, behaviour, k, sites, fixed_radii)


def _draw_intensity(start: Start, width: float, height: float, smoothness: float, rng: np.random.Generator) -> Floats:
    """Agents expected per unit of area, in cells. A field's cells are at most half of its shortest range wide."""
    if start == "random":
        return rng.uniform(0.01, 1, (1, 1))
    covariance = Matern(
        partial_sill=rng.uniform(0.25, 2.5),
        range=rng.uniform(2, math.hypot(width, height)),
        nugget=rng.uniform(0, 0.25),
        smoothness=smoothness,
    )
    mean = rng.uniform(-2.5, 1)
    return np.exp(mean + covariance.draw(width, height, (math.ceil(height), math.ceil(width)), rng))
