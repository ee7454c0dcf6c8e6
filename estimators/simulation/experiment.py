"""Many rounds, with the same result on any number of processes, and the paper's tables and surfaces from them."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from estimators.arrays import Floats
from estimators.errors import InputError, require_whole
from estimators.simulation.rounds import DEFAULT_CHOICES, STARTS, Choices, Start, draw_round
from estimators.simulation.scoring import MEASURES, PERIMETERS, play

PAPER_FIGURES = {
    "mad": {
        "fixed": {"field": 303.6, "random": 294.3},
        "window": {"field": 135.2, "random": 133.7},
        "focal": {"field": 212.6, "random": 217.1},
        "focal_frozen": {"field": 215.5, "random": 219.5},
        "lambda": {"field": 16.5, "random": 15.5},
        "lambda_frozen": {"field": 18.8, "random": 17.5},
    },
    "time_deviation": {
        "fixed": {"field": 0.361, "random": 0.369},
        "window": {"field": 0.239, "random": 0.237},
        "focal": {"field": 0.199, "random": 0.197},
        "focal_frozen": {"field": 0.212, "random": 0.211},
        "lambda": {"field": 0.019, "random": 0.020},
        "lambda_frozen": {"field": 0.021, "random": 0.021},
    },
}
"""By measure, perimeter and kind of start. They are partial dependences with n and k averaged out, so both
kinds of start compare with our mean over all rounds. Nothing here is computed from them."""


PAPER_ROUNDS = 300
MAX_ROUNDS = 3_000
MAX_PROCESSES = 16
MAX_SEED = 2**32 - 1


@dataclass(frozen=True, eq=False)
class RoundScores:
    """What one round drew, and its scores: a row a measure and a column a perimeter."""

    start: Start
    n: int
    k: int
    steps: int
    scores: Floats


def simulate(
    rounds: int = PAPER_ROUNDS,
    *,
    seed: int = 0,
    choices: Choices = DEFAULT_CHOICES,
    processes: int = 1,
    progress: Callable[[float, str], None] | None = None,
) -> list[RoundScores]:
    """Play the rounds, with field and random starts in turn.

    Parameters
    ----------
    rounds : int
        How many to play, up to 3,000.
    seed : int
        A round depends only on this and its number, so a short run is the beginning of a longer one.
    choices : Choices
        What the paper leaves open.
    processes : int
        Changes only the time taken. With more than one, call this under `if __name__ == "__main__":`.
    progress : callable, optional
        Called after each round with the share done and a line of text.

    Returns
    -------
    list of RoundScores
        One for each round, in order. Give them to `summarise`.

    Examples
    --------
    >>> [outcome.start for outcome in simulate(2)]
    ['field', 'random']
    """
    rounds = require_whole(rounds, "The number of rounds", 1, MAX_ROUNDS)
    seed = require_whole(seed, "The seed", 0, MAX_SEED)
    processes = min(require_whole(processes, "The number of processes", 1, MAX_PROCESSES), rounds)
    outcomes: dict[int, RoundScores] = {}
    if progress:
        progress(0, f"0 of {rounds:,} rounds")
    for number, outcome in _play_all(rounds, seed, choices, processes):
        outcomes[number] = outcome
        if progress:
            progress(len(outcomes) / rounds, f"{len(outcomes):,} of {rounds:,} rounds")
    return [outcomes[number] for number in range(rounds)]


def play_numbered(number: int, seed: int, choices: Choices) -> RoundScores:
    """The round with this number, counted from 0."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    start = STARTS[number % len(STARTS)]
    round_ = draw_round(start, choices, rng)
    return RoundScores(start, round_.n, round_.k, round_.steps, play(round_, choices, rng).scores())


def _play_all(rounds: int, seed: int, choices: Choices, processes: int) -> Iterator[tuple[int, RoundScores]]:
    """Each round's number and outcome, as it finishes."""
    if processes == 1:
        yield from ((number, play_numbered(number, seed, choices)) for number in range(rounds))
        return
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _leave_interrupts_to_parent)
    try:
        numbers = {pool.submit(play_numbered, number, seed, choices): number for number in range(rounds)}
        yield from ((numbers[future], future.result()) for future in as_completed(numbers))
    finally:
        pool.shutdown(cancel_futures=True)


def _leave_interrupts_to_parent() -> None:
    """Otherwise Ctrl+C prints a traceback from every process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


STEP_LENGTHS = (0.02, 0.5)
BANDWIDTHS = (0.5, 2.0, 4.0)


def variations(choices: Choices) -> list[Choices]:
    """Other step lengths and bandwidths, which the paper does not give. With one seed, all play the same starts."""
    varied = [replace(choices, step_length=length) for length in STEP_LENGTHS]
    varied += [replace(choices, bandwidth=bandwidth) for bandwidth in BANDWIDTHS]
    return [other for other in varied if other != choices]


RESAMPLES = 2_000
BIN_STARTS = (1, 30, 100, 300, 1_000, 3_000)
"""The least n or k of each row or column of a surface. The last has no upper end."""


def summarise(outcomes: Sequence[RoundScores]) -> dict[str, Any]:
    """Means with 95% bootstrap intervals, for all rounds and by kind of start, and the n × k surfaces.

    Parameters
    ----------
    outcomes : sequence of RoundScores
        What `simulate` returned.

    Returns
    -------
    dict
        Ready for JSON, with `rounds`, `mean_n`, `perimeters`, `by_start` and `surfaces`. What too few rounds leave
        undefined is None.

    Examples
    --------
    >>> perimeters = summarise(simulate(1))["perimeters"]
    >>> perimeters["lambda"]["mad"] < perimeters["fixed"]["mad"]
    True
    """
    if not outcomes:
        raise InputError("There are no rounds to summarize. Run at least one.")
    by_start = {start: tabulate([outcome for outcome in outcomes if outcome.start == start]) for start in STARTS}
    return {**tabulate(outcomes), "by_start": by_start, "surfaces": _surfaces(outcomes)}


def tabulate(outcomes: Sequence[RoundScores]) -> dict[str, Any]:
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


def _surfaces(outcomes: Sequence[RoundScores]) -> dict[str, Any]:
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
