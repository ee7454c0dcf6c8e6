"""The end of lesson 5: the published run of the simulation, beside the paper's figures."""

import json
from functools import lru_cache
from typing import Any

import numpy as np

from dashboard.classroom.simulation_tables import Results, bin_names, figure_text, measure_table
from dashboard.classroom.view import View, axis, dots, label, layout, on_axes
from dashboard.figures import style
from dashboard.resources import DATA
from estimators.simulation.paper import PAPER_FIGURES
from estimators.simulation.perimeters import PERIMETERS
from estimators.simulation.scoring import MEASURES

QUESTIONS = {
    "mad": "How far the count is from k",
    "time_deviation": "How far the mean time inside is from k/n",
    "agent_time_deviation": "How far each agent's time inside is from k/n",
}


@lru_cache(maxsize=1)
def published() -> Results:
    results: Results = json.loads((DATA / "simulation.json").read_text(encoding="utf-8"))
    return results


def view(measure: str) -> View:
    results = published()
    means = {key: figures[measure] for key, figures in results["perimeters"].items()}
    compared = "fixed", "window", "focal", "lambda"
    fixed, window, focal, lambda_ = (figure_text(means[key], measure) for key in compared)
    answer = (
        f"Over {results['rounds']} rounds, a fixed circle misses by {fixed}{' people' if measure == 'mad' else ''} "
        f"on average, window by {window}, focal by {focal} and lambda by {lambda_}."
    )
    if measure in PAPER_FIGURES:
        paper = [_brief(_paper_mean(measure, key), measure) for key in compared]
        answer += f" The paper has about {', '.join(paper[:-1])} and {paper[-1]}."
    else:
        answer += " Holding k does not share the burden: an agent who stays near the site stays inside."
    return View(
        answer=answer,
        figure=_bars(results, measure),
        description=f"{MEASURES[measure]}, for six perimeters, with 95% intervals.",
        rows=measure_table(results, measure),
        note=(
            "Synthetic agents. Whiskers and brackets are 95% intervals, from resampling whole rounds. The paper "
            "averages out n and k, so both of its figures compare with our mean over all rounds. It does not give its "
            f"step length or bandwidth, and ours are not tuned to it. To repeat the run: {results['command']}"
        ),
    )


def _paper_mean(measure: str, perimeter: str) -> float:
    return float(np.mean(list(PAPER_FIGURES[measure][perimeter].values())))


def _bars(results: Results, measure: str) -> dict[str, Any]:
    means = np.array([figures[measure] for figures in results["perimeters"].values()])
    low, high = np.array([figures[f"{measure}_interval"] for figures in results["perimeters"].values()]).T
    rows = np.arange(len(PERIMETERS))
    whiskers = {"array": high - means, "arrayminus": means - low, "color": style.INK, "thickness": 2, "width": 6}
    data = [
        {"type": "bar", "orientation": "h", "x": means, "y": rows, "error_x": whiskers, "name": "Our run"}
        | {"marker": {"color": "#8fb8dc"}, "hoverinfo": "skip"}
    ]
    if measure in PAPER_FIGURES:
        paper = [_paper_mean(measure, key) for key in PERIMETERS]
        data.append(
            dots(
                paper,
                rows,
                {"symbol": "diamond", "size": 16, "color": style.PROPOSAL},
                "The paper (mean of its two figures)",
            )
        )
    figure = layout(f"{QUESTIONS[measure]} (less is better)", height=400, showlegend=True)
    figure["yaxis"] |= {"tickvals": rows, "ticktext": list(PERIMETERS.values()), "autorange": "reversed"}
    figure["yaxis"] |= {"showgrid": False, "ticklabelstandoff": 8}
    figure["margin"]["r"] = 70
    figure["annotations"] = [
        label(f"<b>{figure_text(mean, measure)}</b>", 1, row, "x domain", xanchor="left")
        for row, mean in enumerate(means)
    ]
    return {"data": data, "layout": figure}


def surfaces(measure: str) -> dict[str, Any]:
    """A panel a perimeter, with n across and k up, all on one colour scale."""
    grids = published()["surfaces"]
    names = bin_names(grids["bin_starts"])
    means = np.array([grids["perimeters"][key][measure] for key in PERIMETERS], float)
    # Misses in people span three powers of ten.
    shades = np.log1p(means) if measure == "mad" else means
    figure = layout(height=680)
    figure["font"]["size"], figure["margin"]["t"] = 15, 32
    edges = {"tickvals": np.arange(len(names)) - 0.5, "ticktext": [f"{start:,}" for start in grids["bin_starts"]]}
    data = []
    for i, name in enumerate(PERIMETERS.values()):
        number, (column, row) = str(i + 1) if i else "", divmod(i, 2)
        text = [["" if np.isnan(mean) else _brief(mean, measure) for mean in cells] for cells in means[i]]
        data.append(
            {
                "type": "heatmap",
                "z": shades[i],
                "text": text,
                "texttemplate": "%{text}",
                "textfont": {"size": 17, "color": style.INK},
            }
            | {"zmin": 0, "zmax": np.nanmax(shades), "colorscale": [[0, "#f4f8fc"], [1, "#5b9bd0"]]}
            | {"showscale": False, "hoverinfo": "skip", "xgap": 2, "ygap": 2, **on_axes(number)}
        )
        across, up = [column * 0.35, column * 0.35 + 0.3], [0.58 - row * 0.58, 1 - row * 0.58]
        figure[f"xaxis{number}"] = axis("Agents (n)", domain=across, anchor=f"y{number}", showgrid=False, **edges)
        figure[f"yaxis{number}"] = axis(
            "" if column else "Privacy limit (k)", domain=up, anchor=f"x{number}", showgrid=False, **edges
        )
        title = label(f"<b>{name}</b>", 0.5, 1, f"x{number} domain", f"y{number} domain", yanchor="bottom")
        figure["annotations"].append(title)
    return {"data": data, "layout": figure}


def _brief(mean: float, measure: str) -> str:
    return f"{mean:,.0f}" if mean >= 10 else figure_text(mean, measure)
