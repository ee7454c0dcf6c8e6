"""A synthetic town whose residents can be drawn together into clusters."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage

from estimators.arrays import Floats
from estimators.frames import place_on_plane
from estimators.radii import focal_radius, window_radius
from estimators.shapes import CIRCLE
from estimators.simulation.field import Matern
from estimators.surfaces.cells import CellSurface
from estimators.surfaces.solver import solve_radius

SIDE_M = 2_000.0
RESIDENTS = 10_000
SEED = 1
CELLS = 125
CELL_M = SIDE_M / CELLS
MARGIN_M = 400.0
"""Sites keep this far from the town's edge, so that what differs between estimators comes from clustering."""


@dataclass(frozen=True, eq=False)
class Fences:
    """One estimator's radius at each site, and the residents that it really takes in."""

    radius_m: Floats
    held: Floats


def residents_by_cell(clustering: float) -> Floats:
    """The town by row and column. `clustering` is the standard deviation of the logarithm of its density."""
    weights = np.exp(clustering * _pattern())
    cells: Floats = weights * RESIDENTS / weights.sum()
    return cells


def sites() -> Floats:
    """A grid of sites in metres, a row of x and a row of y, in order from the emptiest to the busiest."""
    steps = np.arange(round(MARGIN_M / CELL_M), CELLS - round(MARGIN_M / CELL_M) + 1, 5)
    column, row = (grid.ravel() for grid in np.meshgrid(steps, steps))
    order = np.argsort(_pattern()[row, column])
    return (np.stack([column[order], row[order]]) + 0.5) * CELL_M


def size_fences(clustering: float, k: int) -> dict[str, Fences]:
    """Each estimator's circles at all the sites."""
    surface = CellSurface.of(residents_by_cell(clustering))
    x, y = sites()
    placed, outline = place_on_plane(x, y, CELL_M), CIRCLE.outline()
    radii = {
        "window": np.full(len(placed), window_radius(k, RESIDENTS, SIDE_M**2)),
        "focal": focal_radius(k, surface.value_at(placed[:, 0], placed[:, 1]) / CELL_M**2),
        "lambda": solve_radius(surface, placed, k, outline),
    }
    return {name: Fences(radius, surface.measure(placed, radius, outline)[0]) for name, radius in radii.items()}


@lru_cache(maxsize=1)
def _pattern() -> Floats:
    """A Matérn field, drawn on a coarse grid and interpolated, with mean 0 and standard deviation 1."""
    field = Matern(partial_sill=1, range=260, nugget=0, smoothness=2.5)
    coarse = field.draw(SIDE_M, SIDE_M, (CELLS // 5, CELLS // 5), np.random.default_rng(SEED))
    fine = ndimage.zoom(coarse, 5, mode="reflect", grid_mode=True)
    return np.asarray((fine - fine.mean()) / fine.std())
