"""Play one round: size six perimeters at each site, with the app's own estimators, count who is inside, and score."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estimators.arrays import Floats, Ints, compiled
from estimators.frames import place_on_plane, plane_area_per_m2
from estimators.radii import focal_radius, window_radius
from estimators.shapes import CIRCLE
from estimators.simulation.rounds import Choices, Round
from estimators.simulation.walking import walk
from estimators.surfaces.cells import CellSurface
from estimators.surfaces.smoothing import smooth_points
from estimators.surfaces.solver import solve_radius

PERIMETERS = ("fixed", "window", "focal", "focal_frozen", "lambda", "lambda_frozen")
"""In the order of every array here."""

_WIDEST_CELL = 0.5


class Sizer:
    """Sizes one round's circles. An infinite radius, as for focal on empty ground, takes in everyone."""

    def __init__(self, round_: Round, bandwidth: float) -> None:
        self._round = round_
        # The density is the agents, smoothed and reflected at the sides.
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
        # Solving the radii is half of a step's time, so each starts from the last.
        self._latest = self._adapt(positions, guess=self._latest[1])
        (focal, lambda_), (first_focal, first_lambda) = self._latest, self._frozen
        return np.array([self._round.fixed_radii, self._window, focal, first_focal, lambda_, first_lambda])

    def _adapt(self, positions: Floats, guess: Floats | None) -> tuple[Floats, Floats]:
        x, y = positions * self._cells_per_unit
        surface = CellSurface.of(smooth_points(x, y, self._one_each, self._shape, self._bandwidth_in_cells))
        density = surface.value_at(self._placed[:, 0], self._placed[:, 1]) * self._cells_per_area
        k = self._round.k
        return focal_radius(k, density), solve_radius(surface, self._placed, k, self._outline, guess)


MEASURES = {
    "mad": "Mean absolute deviation from k",
    "time_deviation": "Deviation of the agents' mean time inside from k/n",
    "agent_time_deviation": "Mean deviation of each agent's time inside from k/n",
}
"""Each measure's key and name, in the order of every array here."""


@dataclass(frozen=True, eq=False)
class Played:
    round: Round
    radii: Floats
    counts: Ints
    """Both by step, perimeter and site."""
    steps_inside: NDArray[np.int16]
    """By perimeter, site and agent."""
    trail: tuple[Floats, ...]
    """Everyone's position after each step, if it was kept."""

    def scores(self) -> Floats:
        """A row a measure and a column a perimeter, each the mean over the sites."""
        k, fair_share = self.round.k, self.round.k / self.round.n
        return np.array(
            [
                np.abs(self.counts - k).mean(axis=(0, 2)),
                np.abs(self.counts.mean(axis=0) / self.round.n - fair_share).mean(axis=1),
                [np.abs(inside / self.round.steps - fair_share).mean() for inside in self.steps_inside],
            ]
        )


def play(round_: Round, choices: Choices, rng: np.random.Generator, *, keep_trail: bool = False) -> Played:
    """Size the perimeters before each step and count after it, so none is scored on the positions that sized it."""
    perimeters = Sizer(round_, choices.bandwidth)
    shape = len(PERIMETERS), round_.sites.shape[1]
    radii, counts = np.empty((round_.steps, *shape)), np.empty((round_.steps, *shape), np.int64)
    steps_inside = np.zeros((*shape, round_.n), np.int16)
    trail = []
    before = round_.agents
    for step, after in enumerate(walk(round_, choices.step_length, rng)):
        radii[step] = perimeters.radii(before)
        _count(after, round_.sites, radii[step], counts[step], steps_inside)
        before = after
        if keep_trail:
            trail.append(after)
    return Played(round_, radii, counts, steps_inside, tuple(trail))


@compiled
def _count(positions: Floats, sites: Floats, radii: Floats, counts: Ints, steps_inside: NDArray[np.int16]) -> None:
    for site in range(sites.shape[1]):
        distance2 = (positions[0] - sites[0, site]) ** 2 + (positions[1] - sites[1, site]) ** 2
        for perimeter in range(len(radii)):
            radius2, tally, count = radii[perimeter, site] ** 2, steps_inside[perimeter, site], 0
            for agent in range(len(distance2)):
                inside = distance2[agent] <= radius2
                tally[agent] += inside
                count += inside
            counts[perimeter, site] = count
