"""`geofence-audit simulate`: the paper's walking agents, with its tables and surfaces."""

import argparse
import os
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from dashboard import __version__
from dashboard.classroom.full_results import Results, measure_table, sensitivity_table, surface_table
from dashboard.classroom.lesson import TextRows
from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.notices import Notice
from dashboard.progress import Progress
from estimators.errors import InputError, require_whole
from estimators.simulation import Choices, simulate, summarise
from estimators.simulation.experiment import MAX_ROUNDS, PAPER_ROUNDS, RoundScores, tabulate, variations
from estimators.simulation.rounds import DEFAULT_CHOICES
from estimators.simulation.scoring import MEASURES, PERIMETERS

FORMAT_VERSION = 1
FEW_ROUNDS = 30
# Each process holds its own copy of the libraries; four stay well within 2 GB.
_USUAL_PROCESSES = min(os.cpu_count() or 1, 4)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    usual = " (default: %(default)s)"
    add = parser.add_argument
    add("--rounds", type=int, default=PAPER_ROUNDS, metavar="N", help=f"at most {MAX_ROUNDS:,}{usual}")
    add("--seed", type=int, default=0, metavar="S", help=f"the same seed gives the same result{usual}")
    add("--processes", type=int, default=_USUAL_PROCESSES, metavar="N", help=f"changes only the time taken{usual}")
    for name, meaning in ("step_length", "an agent's step"), ("bandwidth", "the density's smoothing"):
        default, text = getattr(DEFAULT_CHOICES, name), f"{meaning}, where a window's side is 10 to 35{usual}"
        add(f"--{name.replace('_', '-')}", type=float, default=default, metavar="X", help=text)
    add("--sensitivity", type=int, default=0, metavar="N", help="replay the first N rounds with other values of both")
    add("--each-round", action="store_true", help="with --json, list every round's scores as well")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    choices = Choices(arguments.step_length, arguments.bandwidth)
    rounds = require_whole(arguments.rounds, "The number of rounds", 1, MAX_ROUNDS)
    replayed = require_whole(arguments.sensitivity, "The number of rounds to replay (--sensitivity)", 0, rounds)
    plan = [(choices, rounds), *((other, replayed) for other in variations(choices) if replayed)]
    planned = sum(size for _, size in plan)
    if planned > MAX_ROUNDS:
        raise InputError(
            f"With --sensitivity that makes {planned:,} rounds, and the limit is {MAX_ROUNDS:,}. Ask for fewer."
        )
    if arguments.each_round and not arguments.json:
        raise InputError("--each-round lists the rounds in the JSON. Add --json.")

    runs: dict[Choices, list[RoundScores]] = {}
    for chosen, size in plan:
        progress = _progress_within(sum(map(len, runs.values())), size, planned)
        runs[chosen] = simulate(
            size, seed=arguments.seed, choices=chosen, processes=arguments.processes, progress=progress
        )
    results = {
        "version": FORMAT_VERSION,
        "product_version": __version__,
        "command": _command(arguments),
        "seed": arguments.seed,
        "choices": asdict(choices),
        **summarise(runs[choices]),
        "sensitivity": [
            {"step_length": chosen.step_length, "bandwidth": chosen.bandwidth, **tabulate(outcomes[:replayed])}
            for chosen, outcomes in runs.items()
            if replayed
        ],
    }
    if arguments.each_round:
        results["each_round"] = [_round_figures(outcome) for outcome in runs[choices]]
    few = Notice(
        "few_rounds",
        f"With fewer than {FEW_ROUNDS} rounds the means are rough and the intervals too narrow. "
        f"The paper ran {PAPER_ROUNDS}.",
    )
    report(arguments, results, _lines(results), [few] if rounds < FEW_ROUNDS else [])


def _progress_within(before: int, size: int, planned: int) -> Progress:
    def progress(share: float, doing: str) -> None:
        done = before + round(share * size)
        show_progress(done / planned, f"Simulating: {done:,} of {planned:,} rounds")

    return progress


def _command(arguments: argparse.Namespace) -> str:
    """What to type for the same output. The number of processes makes no difference, so it is left out."""
    words = [f"geofence-audit simulate --rounds {arguments.rounds} --seed {arguments.seed}"]
    for name, usual in {**asdict(DEFAULT_CHOICES), "sensitivity": 0, "each_round": False, "json": False}.items():
        if (value := getattr(arguments, name, usual)) != usual:
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}"))
    return " ".join(words)


def _round_figures(outcome: RoundScores) -> dict[str, Any]:
    drawn = {"start": outcome.start, "n": outcome.n, "k": outcome.k, "steps": outcome.steps}
    return drawn | dict(zip(MEASURES, outcome.scores.tolist(), strict=True))


def _lines(results: Results) -> Iterator[str]:
    choices = results["choices"]
    yield (
        f"Synthetic agents. Rounds: {results['rounds']:,}. Seed: {results['seed']}. "
        f"Step length: {choices['step_length']:g}. Bandwidth: {choices['bandwidth']:g}."
    )
    yield "Smaller is better. Brackets hold 95% intervals, from resampling whole rounds."
    yield 'The paper averages out n and k, so both of its figures compare with "All rounds".'
    for measure, name in MEASURES.items():
        yield f"\n{name}"
        yield from _aligned(measure_table(results, measure))
    for measure in "mad", "time_deviation":
        yield f"\n{MEASURES[measure]}, by the number of agents (n) and the privacy limit (k)"
        yield from _aligned([row for key in PERIMETERS for row in [[], *surface_table(results, key, measure)]])
    for measure in MEASURES if results["sensitivity"] else ():
        yield f"\n{MEASURES[measure]}, over the first {results['sensitivity'][0]['rounds']:,} rounds"
        yield from _aligned(sensitivity_table(results, measure))


def _aligned(rows: TextRows) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*filter(None, rows), strict=True)]
    for row in rows:
        yield "  ".join(cell.rjust(widths[i]) if i else cell.ljust(widths[i]) for i, cell in enumerate(row))
