"""A whole run of the simulation: its tables, for the terminal and the classroom, and the published run's lesson."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from dashboard.classroom.lesson import Lesson, Panel, Plotted, TextRows, bars, chart_layout, dots, rows_layout
from dashboard.figures import style
from dashboard.report.explanations import ESTIMATORS
from dashboard.resources import DATA
from estimators.simulation.experiment import PAPER_FIGURES
from estimators.simulation.scoring import MEASURES, PERIMETERS

Results = Mapping[str, Any]
"""What `geofence-audit simulate --json` prints."""

_UNFROZEN = {"fixed": "Fixed radius", **{str(key): name for key, name in ESTIMATORS.items()}}
PLAIN_NAMES = {key: _UNFROZEN.get(key) or f"{_UNFROZEN[key.removesuffix('_frozen')]}, frozen" for key in PERIMETERS}
QUESTIONS = {
    "mad": "How far the count is from k",
    "time_deviation": "How far the mean time inside is from k/n",
    "agent_time_deviation": "How far each agent's time inside is from k/n",
}


@lru_cache(maxsize=1)
def published() -> Results:
    results: Results = json.loads((DATA / "simulation.json").read_text(encoding="utf-8"))
    return results


def lesson(measure: str) -> Lesson:
    results = published()
    means = {key: figures[measure] for key, figures in results["perimeters"].items()}
    compared = "fixed", "window", "focal", "lambda"
    fixed, window, focal, lambda_ = (figure_text(means[key], measure) for key in compared)
    answer = (
        f"Over {results['rounds']} rounds, a fixed radius misses by {fixed}{' people' if measure == 'mad' else ''} "
        f"on average, the area average by {window}, the density at the site by {focal} and the whole map "
        f"by {lambda_}."
    )
    if measure in PAPER_FIGURES:
        paper = [_brief(_paper_mean(measure, key), measure) for key in compared]
        answer += f" The paper has about {', '.join(paper[:-1])} and {paper[-1]}."
    else:
        answer += " Holding k does not share the burden: an agent who stays near the site stays inside."
    return Lesson(
        answer=answer,
        panels=[_bars(results, measure)],
        rows=measure_table(results, measure),
        note=(
            "Synthetic agents. Whiskers and brackets are 95% intervals, from resampling whole rounds. The paper "
            "averages out n and k, so both of its figures compare with our mean over all rounds. It does not give its "
            f"step length or bandwidth, and ours are not tuned to it. To repeat the run: {results['command']}"
        ),
    )


def _paper_mean(measure: str, perimeter: str) -> float:
    return float(np.mean(list(PAPER_FIGURES[measure][perimeter].values())))


def _bars(results: Results, measure: str) -> Panel:
    means = np.array([figures[measure] for figures in results["perimeters"].values()])
    low, high = np.array([figures[f"{measure}_interval"] for figures in results["perimeters"].values()]).T
    whiskers = {"array": high - means, "arrayminus": means - low, "color": style.INK, "thickness": 2, "width": 6}
    data = [bars(means, {"color": "#8fb8dc"}, "Our run", error_x=whiskers)]
    if measure in PAPER_FIGURES:
        diamond = {"symbol": "diamond", "size": 16, "color": style.PROPOSAL}
        data.append(dots([_paper_mean(measure, key) for key in PERIMETERS], range(len(means)), diamond, "The paper"))
    names = (
        f"{name}: <b>{figure_text(mean, measure)}</b>" for name, mean in zip(PLAIN_NAMES.values(), means, strict=True)
    )
    figure: Plotted = rows_layout(list(names), "Less is better", height=460) | {"showlegend": True}
    figure["font"]["size"] = 16
    description = f"{MEASURES[measure]}, for six perimeters, with intervals."
    return Panel(QUESTIONS[measure], data, figure, description, tells=True)


def surfaces(measure: str) -> list[Panel]:
    """A panel a perimeter, with n across and k up, all on one color scale."""
    grids = published()["surfaces"]
    means = np.array([grids["perimeters"][key][measure] for key in PERIMETERS], float)
    # Misses in people span three powers of ten.
    shades = np.log1p(means) if measure == "mad" else means
    starts = grids["bin_starts"]
    edges = {
        "tickvals": np.arange(len(starts)) - 0.5,
        "ticktext": [f"{start:,}" for start in starts],
        "showgrid": False,
    }
    figure = chart_layout("Agents (n)", "Privacy limit (k)", height=290)
    figure["font"]["size"] = 14
    figure["xaxis"] |= edges
    figure["yaxis"] |= edges
    look = {"zmin": 0, "zmax": np.nanmax(shades), "colorscale": [[0, "#f4f8fc"], [1, "#5b9bd0"]], "showscale": False}
    look |= {"texttemplate": "%{text}", "textfont": {"size": 14, "color": style.INK}, "xgap": 2, "ygap": 2}
    panels = []
    for name, grid, shade in zip(PLAIN_NAMES.values(), means, shades, strict=True):
        text = [["" if np.isnan(mean) else _brief(mean, measure) for mean in cells] for cells in grid]
        data = [{"type": "heatmap", "z": shade, "text": text, "hoverinfo": "skip", **look}]
        panels.append(Panel(name, data, figure, f"The table for {name} below, shaded by its values."))
    return panels


def _brief(mean: float, measure: str) -> str:
    return f"{mean:,.0f}" if mean >= 10 else figure_text(mean, measure)


def figure_text(value: float | None, measure: str) -> str:
    """People to one decimal, and shares of time to three, as in the paper."""
    return "–" if value is None else f"{value:,.1f}" if measure == "mad" else f"{value:.3f}"


def measure_table(results: Results, measure: str) -> TextRows:
    """Each perimeter's mean and interval: over all rounds, by kind of start, and as the paper has it."""
    paper = PAPER_FIGURES.get(measure)
    groups = results, results["by_start"]["field"], results["by_start"]["random"]
    rows = [["Perimeter", "All rounds", "Field starts", "Random starts"]]
    for perimeter, name in PLAIN_NAMES.items():
        rows.append([name, *(_with_interval(group["perimeters"][perimeter], measure) for group in groups)])
        if paper:
            rows[-1].append(" / ".join(figure_text(value, measure) for value in paper[perimeter].values()))
    if paper:
        rows[0].append("Paper, field / random")
    return rows


def surface_table(results: Results, perimeter: str, measure: str) -> TextRows:
    """One perimeter's means, with k down the side and n across the top."""
    bins = bin_names(results["surfaces"]["bin_starts"])
    grid = results["surfaces"]["perimeters"][perimeter][measure]
    body = [[f"k {name}", *(figure_text(mean, measure) for mean in row)] for name, row in zip(bins, grid, strict=True)]
    return [[PLAIN_NAMES[perimeter], *(f"n {name}" for name in bins)], *body]


def sensitivity_table(results: Results, measure: str) -> TextRows:
    """The same rounds played again with another step length or bandwidth, a column each."""
    runs = results["sensitivity"]
    rows = [["Step length", *(f"{run['step_length']:g}" for run in runs)]]
    rows.append(["Bandwidth", *(f"{run['bandwidth']:g}" for run in runs)])
    for key, name in PLAIN_NAMES.items():
        rows.append([name, *(figure_text(run["perimeters"][key][measure], measure) for run in runs)])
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
