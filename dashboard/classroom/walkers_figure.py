"""A played round as a Plotly animation: the map, the counts over time, and the time spent inside."""

from typing import Any

import numpy as np

from dashboard.classroom.view import ESTIMATOR_LINES, Trace, axis, circle, dots, label, layout, line, map_axes, on_axes
from dashboard.figures.style import INK, MUTED
from estimators.simulation.perimeters import PERIMETERS
from estimators.simulation.scoring import Played

STEPS_PER_FRAME = 2
_AIM = {"color": INK, "width": 1.5}


def perimeter_look(key: str) -> dict[str, Any]:
    """A frozen perimeter is a thin dotted line in its twin's colour."""
    twin = key.removesuffix("_frozen")
    return ESTIMATOR_LINES[twin] | ({} if twin == key else {"dash": "dot", "width": 2})


def animation(played: Played) -> dict[str, Any]:
    """It opens on the first step. Each frame is named after its step and holds only what moves."""
    round_ = played.round
    shown = [0, *range(STEPS_PER_FRAME - 1, round_.steps, STEPS_PER_FRAME)]
    first = _moving(played, 0)
    frames = [
        {
            "name": str(step + 1),
            "traces": list(range(len(first))),
            "data": [{"x": trace["x"], "y": trace["y"]} for trace in _moving(played, step)],
        }
        for step in shown
    ]
    return {"data": [*first, *_still(played)], "frames": frames, "layout": _layout(played)}


def _moving(played: Played, step: int) -> list[Trace]:
    x, y = played.trail[step]
    return [
        dots(x, y, {"size": 7, "color": MUTED, "opacity": 0.75}),
        _circle(played, step, "focal"),
        _circle(played, step, "lambda"),
        line([step + 1, step + 1], [0, _count_ceiling(played)], {"color": INK, "width": 2}, **on_axes("2")),
        # Plotly clears a panel that has nothing in a frame, so this line goes with them although it stays put.
        line([-0.5, len(PERIMETERS) - 0.5], [played.round.k / played.round.n] * 2, _AIM, **on_axes("3")),
    ]


def _circle(played: Played, step: int, key: str) -> Trace:
    round_ = played.round
    radius = min(played.radii[step, list(PERIMETERS).index(key), 0], round_.width + round_.height)
    x, y = round_.sites[:, 0]
    return line(*circle(x, y, radius, 48), perimeter_look(key), legendgroup=key)


def _still(played: Played) -> list[Trace]:
    round_ = played.round
    steps = np.arange(1, round_.steps + 1)
    traces = [_circle(played, 0, key) for key in PERIMETERS if key not in ("focal", "lambda")]
    traces.append(dots(round_.sites[0], round_.sites[1], {"symbol": "x", "size": 11, "color": INK}))
    for i, (key, name) in enumerate(PERIMETERS.items()):
        look, time_inside = perimeter_look(key), played.steps_inside[i, 0] / round_.steps
        across = i + np.random.default_rng(0).uniform(-0.33, 0.33, round_.n)
        traces += [
            line(steps, played.counts[:, i, 0], look, name, legendgroup=key, **on_axes("2")),
            dots(across, time_inside, {"size": 4, "color": look["color"], "opacity": 0.3}, **on_axes("3")),
            line([i - 0.4, i + 0.4], [time_inside.mean()] * 2, {"color": look["color"], "width": 6}, **on_axes("3")),
        ]
    return [*traces, line([0, round_.steps], [round_.k] * 2, _AIM, **on_axes("2"))]


def _count_ceiling(played: Played) -> float:
    return 1.05 * max(float(played.counts.max()), played.round.k)


def _layout(played: Played) -> dict[str, Any]:
    round_ = played.round
    figure = layout(height=490) | map_axes((0, round_.width), (0, round_.height), (0, 0.43))
    figure["legend"] |= {"y": 1.075, "itemwidth": 40, "tracegroupgap": 0, "traceorder": "normal"}
    figure["margin"] |= {"t": 62, "r": 40}
    names = [name.replace(", ", ",<br>") for name in PERIMETERS.values()]
    above = {"yanchor": "bottom"}
    panel = [0.5, 1]
    return figure | {
        "xaxis2": axis(domain=panel, anchor="y2", range=[0, round_.steps], automargin=False),
        "yaxis2": axis(domain=[0.52, 1], anchor="x2", range=[0, _count_ceiling(played)], nticks=5),
        "xaxis3": axis(
            domain=panel,
            anchor="y3",
            range=[-0.5, 5.5],
            tickvals=list(range(6)),
            ticktext=names,
            tickangle=0,
            tickfont={"size": 15},
        ),
        "yaxis3": axis(domain=[0, 0.32], anchor="x3", range=[-0.04, 1.04], tickvals=[0, 0.5, 1], tickformat=".0%"),
        "shapes": [
            {"type": "rect", "x0": 0, "y0": 0, "x1": round_.width, "y1": round_.height, "line": {"color": MUTED}}
        ],
        "annotations": [
            label("<b>Synthetic agents</b>", 0.5, 1, "x domain", "y domain", **above),
            label("<b>People inside, step by step</b>", 0.5, 1, "x2 domain", "y2 domain", **above),
            label("<b>Time inside:</b> each agent, and the mean", 0.5, 1, "x3 domain", "y3 domain", **above),
            label("k", 1, round_.k, "x2 domain", "y2", xanchor="left"),
            label("k/n", 1, round_.k / round_.n, "x3 domain", "y3", xanchor="left"),
        ],
    }
