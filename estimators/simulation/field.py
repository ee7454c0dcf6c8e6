"""A Gaussian random field with Matérn covariance, and people drawn from its exponential."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.arrays import Floats, Ints
from estimators.errors import InputError

MAX_AGENTS = 500_000
# Keeps a smooth field with no nugget positive definite despite rounding.
_JITTER = 1e-9


@dataclass(frozen=True)
class Matern:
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
