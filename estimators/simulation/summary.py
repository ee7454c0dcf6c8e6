"""The paper's tables and surfaces, from the outcomes of many rounds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from estimators.arrays import Floats
from estimators.errors import InputError
from estimators.simulation.perimeters import PERIMETERS
from estimators.simulation.rounds import STARTS
from estimators.simulation.runner import Outcome
from estimators.simulation.scoring import MEASURES

RESAMPLES = 2_000
BIN_STARTS = (1, 30, 100, 300, 1_000, 3_000)
"""The least n or k of each row or column of a surface. The last has no upper end."""


def summarise(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Means with 95% bootstrap intervals, for all rounds and by kind of start, and the n × k surfaces.

    The result is ready for JSON. What too few rounds leave undefined is None.
    """
    if not outcomes:
        raise InputError("There are no rounds to summarise. Run at least one.")
    by_start = {start: tabulate([outcome for outcome in outcomes if outcome.start == start]) for start in STARTS}
    return {**tabulate(outcomes), "by_start": by_start, "surfaces": _surfaces(outcomes)}


def tabulate(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Each perimeter's mean for each measure, and its interval."""
    scores = np.array([outcome.scores for outcome in outcomes])
    means = scores.mean(axis=0) if outcomes else None
    intervals = _bootstrap(scores) if len(outcomes) > 1 else None
    perimeters: dict[str, dict[str, Any]] = {perimeter: {} for perimeter in PERIMETERS}
    for column, figures in enumerate(perimeters.values()):
        for row, measure in enumerate(MEASURES):
            figures[measure] = None if means is None else float(means[row, column])
            figures[f"{measure}_interval"] = None if intervals is None else intervals[:, row, column].tolist()
    mean_n = float(np.mean([outcome.n for outcome in outcomes])) if outcomes else None
    return {"rounds": len(outcomes), "mean_n": mean_n, "perimeters": perimeters}


def _bootstrap(scores: Floats) -> Floats:
    """Whole rounds are resampled, because the sites and steps of one round share its agents."""
    rng = np.random.default_rng(0)
    means = [scores[rng.integers(len(scores), size=len(scores))].mean(axis=0) for _ in range(RESAMPLES)]
    return np.asarray(np.quantile(means, [0.025, 0.975], axis=0))


def _surfaces(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Grids with a row for each bin of k and a column for each bin of n."""
    size = len(BIN_STARTS)
    bins = tuple(np.digitize([(outcome.k, outcome.n) for outcome in outcomes], BIN_STARTS).T - 1)
    rounds, totals = np.zeros((size, size), int), np.zeros((size, size, len(MEASURES), len(PERIMETERS)))
    np.add.at(rounds, bins, 1)
    np.add.at(totals, bins, np.array([outcome.scores for outcome in outcomes]))

    def grid(row: int, column: int) -> Any:
        means = (totals[:, :, row, column] / np.maximum(rounds, 1)).astype(object)
        means[rounds == 0] = None
        return means.tolist()

    perimeters = {
        perimeter: {measure: grid(row, column) for row, measure in enumerate(MEASURES)}
        for column, perimeter in enumerate(PERIMETERS)
    }
    return {"bin_starts": list(BIN_STARTS), "rounds": rounds.tolist(), "perimeters": perimeters}
