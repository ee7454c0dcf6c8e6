"""A return's points over the fence, and on a timeline. A large return is thinned, and the figure says so."""

from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np
from plotly.graph_objs import Figure

from dashboard.assessment import Assessment
from dashboard.assessment.returns import Audit, Judged, spans
from dashboard.figures import style
from dashboard.figures.drawing import Drawing, Key, Mark, Outline, Symbol, narrowed_drawing
from estimators import ShapedFence
from estimators.arrays import Ints
from estimators.shapes import MAX_RADIUS_M

_MAP_POINTS = 400
_TIMELINE_POINTS = 2_000
_TIMELINE_DEVICES = 50
_FRAMED_RADII = 2
_PLOTLY_SYMBOLS = {"●": "circle", "▲": "triangle-up", "■": "square"}


def return_drawing(assessment: Assessment, index: int, audit: Audit, device: int | None = None) -> tuple[Drawing, str]:
    """One area's points, or one device's wherever they are; and a note of any that are not drawn."""
    returned, drawing = audit.returned, narrowed_drawing(assessment, index)
    every = audit.own_points[index] if device is None else audit.of_device(device)
    shown = _thinned(every, _MAP_POINTS)

    def positions(points: Ints) -> list[tuple[float, float]]:
        return list(zip(returned.lat[points].tolist(), returned.lon[points].tolist(), strict=True))

    # Road cuts, buildings and the scene would be taken for points.
    drawing.outlines = [outline for outline in drawing.outlines if outline.name != "road"]
    drawing.keys = [key for key in drawing.keys if key.symbol in ("", "●") and key.text != "Road cut"]
    drawing.marks = []
    drawing.description = "Map of the return's points and their error circles, over the fence."
    circles = [
        np.round(ShapedFence(*at, min(radius_m, MAX_RADIUS_M)).ring(32), 6).tolist()
        for at, radius_m in zip(positions(shown.points), returned.radius_m[shown.points].tolist(), strict=True)
        if radius_m > 0
    ]
    if circles:
        drawing.outlines.insert(0, Outline("error-circles", circles, style.MUTED, 0.6, ""))
        drawing.keys.append(Key("Error circle", style.MUTED, "solid"))
    for points, name, symbol, color in _kinds(shown):
        drawing.mark([Mark(at, "", symbol, color) for at in positions(points)], name)
    reach_m = _FRAMED_RADII * audit.areas[index].fence.reach_m if device is None else np.inf
    drawing.frame += positions(shown.points[shown.depth_m >= -reach_m])

    notes = [_thinning(shown, every)]
    if beyond := int((every.depth_m < -reach_m).sum()):
        notes.append(f"Points too far outside to be in this view: {beyond:,}.")
    return drawing, " ".join(filter(None, notes))


def timeline(audit: Audit, index: int, device: int | None, real_ids: bool) -> tuple[Figure, str]:
    """A line for each of an area's devices, or for one device; and a note of any that are not drawn."""
    returned = audit.returned
    every = audit.own_points[index] if device is None else audit.of_device(device)
    devices = np.unique(returned.device[every.points])
    listed = devices[:_TIMELINE_DEVICES]
    own = every.only(returned.device[every.points] <= listed.max(initial=-1))
    shown = _thinned(own, _TIMELINE_POINTS)

    def clock(moments: Any) -> list[str]:
        return [f"{audit.on_clock(moment):%Y-%m-%d %H:%M:%S}" for moment in moments]

    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": clock(returned.time[points]),
            "y": np.searchsorted(listed, returned.device[points]).tolist(),
            "marker": {"symbol": _PLOTLY_SYMBOLS[symbol], "color": color, "size": 8},
            "hovertemplate": "%{y}, %{x|%H:%M:%S}<extra></extra>",
        }
        for points, name, symbol, color in _kinds(shown)
    ]
    layout = style.layout("Time at the site; the window is shaded", height=130 + 15 * len(listed))
    layout["showlegend"] = True
    layout["yaxis"] |= {
        "tickvals": list(range(len(listed))),
        "ticktext": [escape(returned.name(one, real_ids)[:40], quote=False) for one in listed],
        "range": [len(listed), -1],
        "gridcolor": "#c5ccd6",
    }
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "fillcolor": style.WITHIN}
    windows = [window for area in audit.areas for window in spans(area)] if device is not None else []
    layout["shapes"] = [
        {**shade, "x0": start, "x1": end, "opacity": 0.14, "line": {"width": 1}}
        for start, end in map(clock, windows or spans(audit.areas[index]))
    ]
    first = f"The first {len(listed)} of {len(devices):,} devices are listed. " * (len(listed) < len(devices))
    return Figure({"data": traces, "layout": layout}, _validate=False), (first + _thinning(shown, own)).strip()


def _kinds(judged: Judged) -> Iterator[tuple[Ints, str, Symbol, str]]:
    yield judged.points[judged.allowed], "Inside", "●", style.ADAPTIVE
    yield judged.points[judged.on_ground & ~judged.in_time], "Inside, but outside the window", "▲", style.INK
    yield judged.points[~judged.on_ground], "Outside the area", "■", style.OVER


def _thinned(judged: Judged, most: int) -> Judged:
    """Evenly through the list, so that the shares stay true, and always with the one farthest out."""
    if len(judged.points) <= most:
        return judged
    return judged.only(np.union1d(np.linspace(0, len(judged.points) - 1, most - 1, dtype=int), judged.depth_m.argmin()))


def _thinning(shown: Judged, every: Judged) -> str:
    drawn, total = len(shown.points), len(every.points)
    return f"A sample of {drawn:,} of the {total:,} points is drawn; the figures count all." * (drawn < total)
