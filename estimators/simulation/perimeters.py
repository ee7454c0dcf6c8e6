"""The six perimeters at each site, sized by the same estimators as the dashboard's."""

import numpy as np

from estimators.arrays import Floats
from estimators.frames import place_on_plane, plane_area_per_m2
from estimators.radii import focal_radius, window_radius
from estimators.shapes import CIRCLE
from estimators.simulation.rounds import Round
from estimators.surfaces.cells import CellSurface
from estimators.surfaces.smoothing import smooth_points
from estimators.surfaces.solver import solve_radius

PERIMETERS = {
    "fixed": "Fixed",
    "window": "Window",
    "focal": "Focal",
    "focal_frozen": "Focal, frozen",
    "lambda": "Lambda",
    "lambda_frozen": "Lambda, frozen",
}
"""Each perimeter's key and name, in the order of every array here."""

_WIDEST_CELL = 0.5


class Perimeters:
    """Sizes one round's circles. An infinite radius, as for focal on empty ground, takes in everyone."""

    def __init__(self, round_: Round, bandwidth: float) -> None:
        self._round = round_
        # Cells tile the window exactly, so that no density lies outside it. They are square to within 5%.
        cell = min(bandwidth / 2, _WIDEST_CELL)
        self._shape = round(round_.height / cell), round(round_.width / cell)
        across, up = self._shape[1] / round_.width, self._shape[0] / round_.height
        self._cells_per_unit = np.array([[across], [up]])
        self._bandwidth_in_cells = bandwidth * (across * up) ** 0.5
        self._placed = place_on_plane(*round_.sites) * [across, up, across, across, up, up]
        self._cells_per_area = plane_area_per_m2(self._placed)
        self._one_each = np.ones(round_.n)
        self._outline = CIRCLE.outline()
        # Nobody leaves the window, so resizing this one at each step would give the same radius.
        self._window = np.full(len(self._placed), window_radius(round_.k, round_.n, round_.width * round_.height))
        self._frozen = self._adapt(round_.agents, guess=None)
        self._latest = self._frozen

    def radii(self, positions: Floats) -> Floats:
        """A row a perimeter and a column a site, from the smoothed density of agents at these positions."""
        self._latest = self._adapt(positions, guess=self._latest[1])
        (focal, lambda_), (first_focal, first_lambda) = self._latest, self._frozen
        return np.array([self._round.fixed_radii, self._window, focal, first_focal, lambda_, first_lambda])

    def _adapt(self, positions: Floats, guess: Floats | None) -> tuple[Floats, Floats]:
        x, y = positions * self._cells_per_unit
        surface = CellSurface.of(smooth_points(x, y, self._one_each, self._shape, self._bandwidth_in_cells))
        density = surface.value_at(self._placed[:, 0], self._placed[:, 1]) * self._cells_per_area
        k = self._round.k
        return focal_radius(k, density), solve_radius(surface, self._placed, k, self._outline, guess)
