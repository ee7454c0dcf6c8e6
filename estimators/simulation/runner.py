"""Run many rounds, on any number of processes, with the same result."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass

import numpy as np

from estimators.arrays import Floats
from estimators.errors import require_whole
from estimators.simulation.choices import DEFAULT_CHOICES, Choices
from estimators.simulation.rounds import STARTS, Start, draw_round
from estimators.simulation.scoring import play

PAPER_ROUNDS = 300
MAX_ROUNDS = 3_000
MAX_PROCESSES = 16
MAX_SEED = 2**32 - 1


@dataclass(frozen=True, eq=False)
class Outcome:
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
) -> list[Outcome]:
    """Play the rounds, with field and random starts in turn. Give the result to `summarise`.

    A round depends only on the seed and its number, so a short run is the beginning of a longer one.
    With more than one process, call this under `if __name__ == "__main__":`.
    """
    rounds = require_whole(rounds, "The number of rounds", 1, MAX_ROUNDS)
    seed = require_whole(seed, "The seed", 0, MAX_SEED)
    processes = min(require_whole(processes, "The number of processes", 1, MAX_PROCESSES), rounds)
    outcomes: dict[int, Outcome] = {}
    if progress:
        progress(0, f"0 of {rounds:,} rounds")
    for number, outcome in _play_all(rounds, seed, choices, processes):
        outcomes[number] = outcome
        if progress:
            progress(len(outcomes) / rounds, f"{len(outcomes):,} of {rounds:,} rounds")
    return [outcomes[number] for number in range(rounds)]


def play_numbered(number: int, seed: int, choices: Choices) -> Outcome:
    """The round with this number, counted from 0."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    start = STARTS[number % len(STARTS)]
    round_ = draw_round(start, choices, rng)
    return Outcome(start, round_.n, round_.k, round_.steps, play(round_, choices, rng).scores())


def _play_all(rounds: int, seed: int, choices: Choices, processes: int) -> Iterator[tuple[int, Outcome]]:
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
