"""A simulation's results as rows of text, for the terminal and the classroom alike. Each table begins with its head."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from dashboard.classroom.view import Rows
from estimators.simulation.paper import PAPER_FIGURES
from estimators.simulation.perimeters import PERIMETERS

Results = Mapping[str, Any]
"""What `geofence-audit simulate --json` prints."""

UNDEFINED = "–"


def figure_text(value: float | None, measure: str) -> str:
    """People to one decimal, and shares of time to three, as in the paper."""
    return UNDEFINED if value is None else f"{value:,.1f}" if measure == "mad" else f"{value:.3f}"


def measure_table(results: Results, measure: str) -> Rows:
    """Each perimeter's mean and interval: over all rounds, by kind of start, and as the paper has it."""
    paper = PAPER_FIGURES.get(measure)
    groups = results, results["by_start"]["field"], results["by_start"]["random"]
    rows = [["Perimeter", "All rounds", "Field starts", "Random starts"]]
    for perimeter, name in PERIMETERS.items():
        rows.append([name, *(_with_interval(group["perimeters"][perimeter], measure) for group in groups)])
        if paper:
            rows[-1].append(" / ".join(figure_text(value, measure) for value in paper[perimeter].values()))
    if paper:
        rows[0].append("Paper, field / random")
    return rows


def surface_table(results: Results, perimeter: str, measure: str) -> Rows:
    """One perimeter's means, with k down the side and n across the top."""
    names = bin_names(results["surfaces"]["bin_starts"])
    grid = results["surfaces"]["perimeters"][perimeter][measure]
    body = [[f"k {name}", *(figure_text(mean, measure) for mean in row)] for name, row in zip(names, grid, strict=True)]
    return [[PERIMETERS[perimeter], *(f"n {name}" for name in names)], *body]


def sensitivity_table(results: Results, measure: str) -> Rows:
    """The same rounds played again with another step length or bandwidth."""
    rows = [["Step length", "Bandwidth", *PERIMETERS.values()]]
    for run in results["sensitivity"]:
        means = (figure_text(figures[measure], measure) for figures in run["perimeters"].values())
        rows.append([f"{run['step_length']:g}", f"{run['bandwidth']:g}", *means])
    return rows


def bin_names(starts: Sequence[int]) -> list[str]:
    """The span of each bin.

    >>> bin_names([1, 30, 1000])
    ['1–29', '30–999', '1,000+']
    """
    return [*(f"{start:,}–{following - 1:,}" for start, following in pairwise(starts)), f"{starts[-1]:,}+"]


def _with_interval(figures: Mapping[str, Any], measure: str) -> str:
    mean, interval = figure_text(figures[measure], measure), figures[f"{measure}_interval"]
    return f"{mean} ({' to '.join(figure_text(end, measure) for end in interval)})" if interval else mean
