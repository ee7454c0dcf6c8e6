"""The main page's Plotly charts. They are SVG, which shows where WebGL is disabled."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.graph_objs import Figure

from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.study import Study
from dashboard.assessment.variation import Curve
from dashboard.case.choices import Case
from dashboard.figures import style
from dashboard.figures.scatter import ScatterPlot, log_ticks
from dashboard.units import metres_per, short_unit
from estimators.arrays import Floats
from estimators.sampling import Distribution

Trace = dict[str, Any]

_HISTOGRAM_BINS = 40
_LONGEST_LIST = 8


def scatter_chart(plot: ScatterPlot, height: int) -> Figure:
    (left, right), (bottom, top) = plot.x_range, plot.y_range
    start, chatrie, end = plot.chatrie
    beneath = np.vstack([plot.limit_line, [[right, bottom], [left, bottom]]])
    traces = [
        _patch(beneath, "rgba(0,114,178,0.10)"),
        _patch(np.array([[start, bottom], [end, bottom], [end, top], [start, top]]), "rgba(107,76,154,0.16)"),
        _dots(plot.over, "Over the limit", {"color": "rgba(213,94,0,0.55)", "size": 4}),
        _dots(plot.within, "Within", {"color": style.WITHIN, "size": 5, "symbol": "square-open"}),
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
    layout = style.layout(plot.x_title, plot.y_title, height=height, font_size=12)
    layout["xaxis"] |= _log_axis(plot.x_range, plot.x_ticks)
    layout["yaxis"] |= _log_axis(plot.y_range, plot.y_ticks)
    # Fixed margins spare Plotly a second pass to measure its own labels.
    layout["xaxis"]["automargin"] = layout["yaxis"]["automargin"] = False
    layout["margin"] = {"l": 66, "r": 4, "t": 46, "b": 38}
    layout["legend"] |= {"itemclick": False, "itemdoubleclick": False, "x": -0.1, "tracegroupgap": 0}
    return _figure(traces, layout)


def histogram_chart(case: Case, study: Study) -> Figure:
    """The optimal radii, in bins of equal width on a logarithmic axis."""
    metres = metres_per(case.units)
    finite = np.isfinite(study.expansion.radii_m)
    radii, proposal = np.maximum(study.expansion.radii_m[finite], 0.1) / metres, study.radius_m / metres
    low, high = radii.min(initial=proposal) / 1.1, radii.max(initial=proposal) * 1.1
    # An edge falls on the proposal, so that no bin is partly over the limit and partly within it.
    step = math.log(high / low) / _HISTOGRAM_BINS
    steps = np.arange(math.floor(math.log(low / proposal) / step), math.ceil(math.log(high / proposal) / step) + 1)
    edges, split = proposal * np.exp(steps * step), int(-steps[0])
    shares = 100 * np.histogram(radii, edges, weights=study.expansion.weights[finite])[0]
    traces = [
        _steps(edges[: split + 1], shares[:split], "The proposal exceeds the limit", style.OVER, hatched=True),
        _steps(edges[split:], shares[split:], "The proposal stays within it", style.WITHIN),
        _line([proposal] * 2, [0, 1.05 * shares.max() or 1], "Proposal", style.PROPOSAL, "dash", 2.5),
    ]
    layout = style.layout(f"Optimal radius ({short_unit(case.units)})", f"Share of sites by {case.study.weighting} (%)")
    layout["xaxis"] |= _log_axis((edges[0], edges[-1]), log_ticks(edges[0], edges[-1], most=10))
    return _figure(traces, layout)


def curve_chart(assessment: Assessment, area: AreaAssessment, curve: Curve) -> Figure:
    case, metres = assessment.case, metres_per(assessment.case.units)
    radii, top = curve.radii_m / metres, max(curve.expected[-1], case.limit.k)
    traces = [
        {**_line(radii, curve.expected, "Expected count", style.INK, width=2.5), "hoverinfo": "x+y"},
        _line([0, radii[-1]], [case.limit.k] * 2, f"Limit of {case.limit.k:,}", style.MUTED, "dot"),
    ]
    for measured, name, colour, dash in (
        (area.proposal, "Proposal", style.PROPOSAL, "dash"),
        (area.adaptive.measured, "Adaptive", style.ADAPTIVE, "solid"),
    ):
        if measured:
            radius = case.shape.radius_for(measured.tally.area_m2) / metres
            traces.append(_line([radius] * 2, [0, top], name, colour, dash))
    layout = style.layout(f"Radius ({short_unit(case.units)})", "Expected count")
    layout["xaxis"]["hoverformat"] = layout["yaxis"]["hoverformat"] = ",.1f"
    return _figure(traces, layout)


def distribution_chart(spread: Distribution, title: str, scale: float = 1.0, realised: Sequence[float] = ()) -> Figure:
    """A sampling distribution with its 95% interval, and the layer's own realisations beneath it."""
    edges, shares = spread.edges / scale, 100 * spread.probability
    ends = [end / scale for end in spread.interval if math.isfinite(end)]
    traces = [_steps(edges, shares, "By chance (Poisson)", style.WITHIN)]
    for end in ends:
        name = "95% interval" if end is ends[0] else ""
        traces.append(_line([end] * 2, [0, 1.05 * shares.max()], name, style.INK, "dash", 1.5))
    if own := [(value / scale, 0.0) for value in realised if math.isfinite(value)]:
        marker = {"color": style.OVER, "size": 12, "symbol": "triangle-up"}
        traces.append(_dots(np.array(own), "The layer's realisations", marker))
    return _figure(traces, style.layout(title, "Chance (%)", height=280))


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
