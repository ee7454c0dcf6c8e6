"""Play one round, count who is inside each perimeter, and score it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estimators.arrays import Floats, Ints, compiled
from estimators.simulation.choices import Choices
from estimators.simulation.perimeters import PERIMETERS, Perimeters
from estimators.simulation.rounds import Round
from estimators.simulation.walking import walk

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
    perimeters = Perimeters(round_, choices.bandwidth)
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
