"""Lesson 2: the three estimators on a synthetic town."""

from typing import Any

import numpy as np

from dashboard import wording
from dashboard.classroom import town
from dashboard.classroom.view import (
    ESTIMATOR_LINES,
    Trace,
    View,
    axis,
    circle,
    dots,
    label,
    layout,
    line,
    map_axes,
    on_axes,
)
from dashboard.figures.style import INK
from dashboard.units import format_length

K = 300
MAX_CLUSTERING = 1.5
SITE_RANKS = {"A quiet spot": 0.12, "A middling spot": 0.5, "The busiest spot": 1.0}
"""Each site on offer, as the share of the town's sites that are emptier."""
_KNOWS = {"window": "The town's total and size", "focal": "The density at the site", "lambda": "The whole map"}
_TICKS = [3, 30, 300, 3000]


def view(clustering: float, site_name: str) -> View:
    fences = town.size_fences(clustering, K)
    site = round(SITE_RANKS[site_name] * (town.sites().shape[1] - 1))
    window, focal, lambda_ = (wording.people(each.held[site]) for each in fences.values())
    if clustering:
        answer = (
            f"The whole map, once people cluster. All three aim for {K}. Here the window circle takes in about "
            f"{window}, the focal circle about {focal}, and the lambda circle {lambda_}."
        )
    else:
        answer = f"Very little, when people are spread evenly: all three draw the same circle, which holds {lambda_}."
    return View(
        answer=answer,
        figure={"data": _map(clustering, fences, site) + _spread(fences, site), "layout": _layout(fences)},
        description=(
            "A map of the synthetic town with three circles round the site, and for each estimator the residents "
            "that it takes in at every site."
        ),
        rows=[
            ["Estimator", "What it knows", "Radius here", "Residents here", "Fewest to most, over all sites"],
            *(
                [
                    name.capitalize(),
                    _KNOWS[name],
                    format_length(each.radius_m[site]),
                    wording.people(each.held[site]),
                    f"{wording.people(each.held.min())} to {wording.people(each.held.max())}",
                ]
                for name, each in fences.items()
            ),
        ],
        note=(
            f"The town is synthetic: {town.RESIDENTS:,} residents on a square {format_length(town.SIDE_M)} across, "
            f"from seed {town.SEED}. Darker ground is more crowded. Each small dot is one of "
            f"{town.sites().shape[1]} sites, and each diamond is the site on the map. Lambda is exact because its "
            "map is; a real one never is."
        ),
    )


def _map(clustering: float, fences: dict[str, town.Fences], site: int) -> list[Trace]:
    x, y = town.sites()[:, site]
    cells = town.residents_by_cell(clustering)
    ground = {
        "type": "heatmap",
        # Square roots keep quiet and busy ground apart, on one scale for every clustering.
        "z": np.minimum(80 * np.sqrt(cells / cells.mean()), 255).astype(np.uint8),
        "x0": town.CELL_M / 2,
        "dx": town.CELL_M,
        "y0": town.CELL_M / 2,
        "dy": town.CELL_M,
        "zmin": 0,
        "zmax": 255,
        "zsmooth": "fast",
        "showscale": False,
        "hoverinfo": "skip",
        "colorscale": [[0, "#ffffff"], [0.3, "#fdf0c8"], [0.65, "#f6c366"], [1, "#dd8a2e"]],
    }
    circles = [
        line(*circle(x, y, each.radius_m[site]), ESTIMATOR_LINES[name], _legend(name)) for name, each in fences.items()
    ]
    edge = line(np.array([0, 1, 1, 0, 0]) * town.SIDE_M, np.array([0, 0, 1, 1, 0]) * town.SIDE_M, {"color": INK})
    return [ground, edge, *circles, dots([x], [y], {"symbol": "x", "size": 9, "color": INK})]


def _legend(name: str) -> str:
    return f"<b>{name.capitalize()}</b> knows {_KNOWS[name].lower()}"


def _spread(fences: dict[str, town.Fences], site: int) -> list[Trace]:
    traces = [line([-0.5, 2.5], [K, K], {"color": INK, "width": 1.5}, **on_axes("2"))]
    for column, (name, each) in enumerate(fences.items()):
        colour = ESTIMATOR_LINES[name]["color"]
        across = column + np.random.default_rng(0).uniform(-0.3, 0.3, len(each.held))
        here = {"symbol": "diamond", "size": 20, "color": colour, "line": {"color": "white", "width": 2}}
        traces += [
            dots(across, each.held, {"size": 6, "color": colour, "opacity": 0.35}, **on_axes("2")),
            dots([column], [each.held[site]], here, **on_axes("2")),
        ]
    return traces


def _layout(fences: dict[str, town.Fences]) -> dict[str, Any]:
    figure = layout() | map_axes((0, town.SIDE_M), (0, town.SIDE_M), (0, 0.47))
    figure["legend"] |= {"y": -0.01, "yanchor": "top", "itemwidth": 50, "orientation": "v"}
    figure["margin"] |= {"t": 32, "b": 92}
    names = [name.capitalize() for name in fences]
    return figure | {
        "xaxis2": axis(domain=[0.62, 1], anchor="y2", range=[-0.5, 2.5], tickvals=[0, 1, 2], ticktext=names),
        "yaxis2": axis(
            "Residents taken in",
            anchor="x2",
            type="log",
            range=[0.4, 4.05],
            tickvals=_TICKS,
            ticktext=[f"k = {K}" if tick == K else f"{tick:,}" for tick in _TICKS],
        ),
        "annotations": [
            label("<b>A synthetic town</b>", 0.5, 1, "x domain", "y domain", yanchor="bottom"),
            label("<b>The same test at every site</b>", 0.5, 1, "x2 domain", "y2 domain", yanchor="bottom"),
        ],
    }
