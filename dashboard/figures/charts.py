"""The main page's Plotly charts. They are SVG, which shows where WebGL is disabled."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
from plotly.graph_objs import Figure

from dashboard import wording
from dashboard.assessment import AreaAssessment
from dashboard.assessment.presence import Present
from dashboard.assessment.study import Study
from dashboard.case.choices import Case
from dashboard.figures import style
from dashboard.figures.scatter import ScatterPlot, log_ticks
from dashboard.units import metres_per, short_unit
from estimators.arrays import Floats

Trace = dict[str, Any]

_HISTOGRAM_BINS = 40
_LONGEST_LIST = 8


def scatter_chart(plot: ScatterPlot, height: int) -> Figure:
    (left, right), (bottom, top) = plot.x_range, plot.y_range
    start, chatrie, end = plot.chatrie
    above = np.vstack([plot.limit_line, [[right, top], [left, top]]])
    traces = [
        _patch(above, "rgba(213,94,0,0.07)"),
        _patch(np.array([[start, bottom], [end, bottom], [end, top], [start, top]]), "rgba(107,76,154,0.16)"),
        _dots(plot.over, plot.over_label, {"color": "rgba(213,94,0,0.55)", "size": 4}),
        _dots(plot.fewer, plot.fewer_label, {"color": style.MUTED, "size": 5, "symbol": "square-open"}),
        _line([left, right], [plot.floor] * 2, "", style.MUTED, "dot", 0.7),
        _line(plot.limit_line[:, 0], plot.limit_line[:, 1], plot.limit_label, style.INK),
        _line([chatrie] * 2, [bottom, top], plot.chatrie_label, style.CHATRIE, "dashdot"),
    ]
    for point, name, colour, symbol in (
        (plot.proposal, "Proposal", style.PROPOSAL, "diamond"),
        (plot.adaptive, "Adaptive", style.ADAPTIVE, "circle"),
    ):
        marker = {"color": colour, "size": 14, "symbol": symbol, "line": {"color": "white", "width": 2}}
        traces.append(_dots(np.array([point] if point else []).reshape(-1, 2), name, marker))
    layout = style.layout(plot.x_title, _plain(plot.y_title), height=height, font_size=12)
    layout["xaxis"] |= _log_axis(plot.x_range, plot.x_ticks)
    layout["yaxis"] |= _log_axis(plot.y_range, plot.y_ticks)
    # Fixed margins spare Plotly a second pass to measure its own labels.
    layout["xaxis"]["automargin"] = layout["yaxis"]["automargin"] = False
    layout["margin"] = {"l": 66, "r": 4, "t": 66, "b": 38}
    layout["title"] = _title(plot.title)
    layout["legend"] |= {"itemclick": False, "itemdoubleclick": False, "x": -0.1, "tracegroupgap": 0}
    return _figure(traces, layout)


def histogram_chart(case: Case, study: Study) -> Figure:
    """The optimal radii, in bins of equal width on a logarithmic axis."""
    metres = metres_per(case.units)
    finite = np.isfinite(study.expansion.radii_m)
    radii, proposal = np.maximum(study.expansion.radii_m[finite], 0.1) / metres, study.radius_m / metres
    low, high = radii.min(initial=proposal) / 1.1, radii.max(initial=proposal) * 1.1
    # An edge falls on the proposal, so that no bin is on both sides of the limit.
    step = math.log(high / low) / _HISTOGRAM_BINS
    steps = np.arange(math.floor(math.log(low / proposal) / step), math.ceil(math.log(high / proposal) / step) + 1)
    edges, split = proposal * np.exp(steps * step), int(-steps[0])
    shares = 100 * np.histogram(radii, edges, weights=study.expansion.weights[finite])[0]
    traces = [
        _steps(
            edges[: split + 1],
            shares[:split],
            f"The proposal's radius holds over {case.limit.k:,}",
            style.OVER,
            hatched=True,
        ),
        _steps(edges[split:], shares[split:], "It holds fewer", style.MUTED),
        _line([proposal] * 2, [0, 1.05 * shares.max() or 1], "Proposal", style.PROPOSAL, "dash", 2.5),
    ]
    layout = style.layout(f"Optimal radius ({short_unit(case.units)})", f"Share of sites by {case.study.weighting} (%)")
    layout["xaxis"] |= _log_axis((edges[0], edges[-1]), log_ticks(edges[0], edges[-1], most=10))
    return _titled(traces, layout, "The largest radius that holds the limit, site by site")


def curve_chart(area: AreaAssessment) -> Figure:
    case, curve, metres, noun = area.case, area.curve, metres_per(area.case.units), _plain(area.layers.noun)
    radii, top = curve.radii_m / metres, max(curve.expected[-1], case.limit.k)
    traces = [
        {**_line(radii, curve.expected, "Estimate", style.INK, width=2.5), "hoverinfo": "x+y"},
        _line([0, radii[-1]], [case.limit.k] * 2, f"Limit of {case.limit.k:,}", style.MUTED, "dot"),
    ]
    for measured, name, colour, dash in (
        (area.proposal, "Proposal", style.PROPOSAL, "dash"),
        (area.adaptive.measured, "Adaptive", style.ADAPTIVE, "solid"),
    ):
        if measured:
            radius = case.shape.radius_for(measured.tally.area_m2) / metres
            traces.append(_line([radius] * 2, [0, top], name, colour, dash))
    layout = style.layout(f"Radius ({short_unit(case.units)})", wording.sentence_case(noun))
    layout["xaxis"]["hoverformat"] = layout["yaxis"]["hoverformat"] = ",.1f"
    return _titled(traces, layout, "How the count grows with the radius")


def hours_chart(present: Present, names: Mapping[str, str]) -> Figure:
    """The same fence for each hour of the day, by part, with the window marked."""
    traces: list[Trace] = []
    for key, people in zip(present.parts._fields, np.array(present.by_hour).T, strict=True):
        if people.any():
            bars = {"type": "bar", "marker": {"color": style.PARTS[key]}, "width": 0.9}
            traces.append(_trace(np.arange(24) + 0.5, people, names[key], **bars))
    layout = style.layout("Local time", "People in that hour", height=300)
    layout["barmode"] = "stack"
    ticks = list(range(0, 25, 3))
    layout["xaxis"] |= {"range": [0, 24], "tickvals": ticks, "ticktext": [wording.hour(tick) for tick in ticks]}
    box = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": style.INK, "dash": "dash", "width": 2}}
    layout["shapes"] = [
        {**box, "x0": start, "x1": end, "name": "The window", "showlegend": not rank}
        for rank, (start, end) in enumerate(present.marked)
    ]
    layout["legend"]["traceorder"] = "normal"
    return _titled(traces, layout, f"The same fence through a {wording.day(present.day)}")


def _title(text: str) -> dict[str, Any]:
    return {"text": text, "x": 0, "y": 1, "yanchor": "top", "pad": {"t": 4}, "font": {"size": 14, "weight": 600}}


def _titled(traces: list[Trace], layout: dict[str, Any], title: str) -> Figure:
    return _figure(traces, layout | {"title": _title(title), "margin": {**layout["margin"], "t": 56}})


def _plain(text: str) -> str:
    """Plotly reads a few HTML tags in its labels, and a noun can come from a user's file."""
    return escape(text, quote=False)


def _figure(traces: list[Trace], layout: dict[str, Any]) -> Figure:
    # Validating every property costs more than all of a click's mathematics.
    return Figure({"data": traces, "layout": layout}, _validate=False)


def _trace(x: Any, y: Any, name: str, **rest: Any) -> Trace:
    # Plotly copies a list item by item, several times over, but sends an array as one block of bytes.
    x, y = (np.array(values, float) if len(values) > _LONGEST_LIST else list(map(float, values)) for values in (x, y))
    return {"type": "scatter", "x": x, "y": y, "name": name, "showlegend": bool(name), "hoverinfo": "skip", **rest}


def _line(x: Any, y: Any, name: str, colour: str, dash: str = "solid", width: float = 2) -> Trace:
    return _trace(x, y, name, mode="lines", line={"color": colour, "dash": dash, "width": width})


def _dots(points: Floats, name: str, marker: dict[str, Any]) -> Trace:
    return _trace(points[:, 0], points[:, 1], name, mode="markers", marker=marker)


def _patch(corners: Floats, colour: str) -> Trace:
    return _trace(corners[:, 0], corners[:, 1], "", mode="none", fill="toself", fillcolor=colour)


def _steps(edges: Floats, heights: Floats, name: str, colour: str, *, hatched: bool = False) -> Trace:
    x, y = np.repeat(edges, 2), [0, *np.repeat(heights, 2), 0]
    pattern = {"shape": "/", "fgcolor": colour, "bgcolor": "white", "solidity": 0.5, "size": 6} if hatched else {}
    line = {"color": colour, "width": 1}
    return _trace(x, y, name, mode="lines", line=line, fill="toself", fillcolor=colour + "99", fillpattern=pattern)


def _log_axis(span: tuple[float, float], ticks: dict[float, str]) -> dict[str, Any]:
    ends = [math.log10(end) for end in span]
    return {
        "type": "log",
        "range": ends,
        "tickvals": list(ticks),
        "ticktext": [text.replace("\n", "<br>") for text in ticks.values()],
    }
