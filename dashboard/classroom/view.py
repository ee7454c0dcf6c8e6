"""What a lesson puts on the screen, and the parts that its figures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.figures import style
from estimators.arrays import Floats
from estimators.shapes import CIRCLE

Rows = list[list[str]]
"""A table's head, then its body."""
Trace = dict[str, Any]

FONT_SIZE = 18
HEIGHT = 510

ESTIMATOR_LINES = {
    "fixed": {"color": style.PROPOSAL, "dash": "dash"},
    "window": {"color": style.CHATRIE, "dash": "dashdot"},
    "focal": {"color": "#00795a", "dash": "longdash"},
    "lambda": {"color": style.ADAPTIVE, "dash": "solid"},
}


@dataclass(frozen=True)
class View:
    answer: str
    figure: dict[str, Any]
    """A Plotly figure as plain data."""
    description: str
    """The figure, for those who cannot see it."""
    rows: Rows
    note: str
    warnings: Sequence[str] = ()


def layout(x_title: str = "", y_title: str = "", *, height: int = HEIGHT, **settings: Any) -> dict[str, Any]:
    """The app's chart layout, in type that reads from the back of a room."""
    return style.layout(x_title, y_title, height=height, font_size=FONT_SIZE) | {"annotations": [], **settings}


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    """A further axis that matches the first."""
    return {**layout(title)["xaxis"], **settings}


def map_axes(
    x_range: Sequence[float], y_range: Sequence[float], domain: Sequence[float] = (0, 1), number: str = ""
) -> dict[str, Any]:
    """Bare axes on one scale, so that a circle stays round. `number` is "" for the first pair, then "2" and so on."""
    bare = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return {
        f"xaxis{number}": {**bare, "range": list(x_range), "domain": list(domain), "anchor": f"y{number}"},
        f"yaxis{number}": {**bare, "range": list(y_range), "scaleanchor": f"x{number}", "anchor": f"x{number}"},
    }


def on_axes(number: str) -> dict[str, str]:
    return {"xaxis": f"x{number}", "yaxis": f"y{number}"}


def line(x: ArrayLike, y: ArrayLike, look: dict[str, Any], name: str = "", **settings: Any) -> Trace:
    """A line, which is in the legend if it has a name."""
    drawn = {"type": "scatter", "mode": "lines", "x": _short(x), "y": _short(y), "line": {"width": 3, **look}}
    return {**drawn, "name": name, "showlegend": bool(name), "hoverinfo": "skip", **settings}


def dots(x: ArrayLike, y: ArrayLike, marker: dict[str, Any], name: str = "", **settings: Any) -> Trace:
    return {**line(x, y, {}, name), "mode": "markers", "marker": marker, **settings}


def label(text: str, x: float, y: float, xref: str = "x", yref: str = "y", **settings: Any) -> dict[str, Any]:
    """Our own words on a figure. Plotly reads tags in them, so a user's text never goes here."""
    return {"text": text, "x": x, "y": y, "xref": xref, "yref": yref, "showarrow": False, **settings}


def closed(corners: Floats) -> tuple[Floats, Floats]:
    """The x and y of a line through the corners and back to the first."""
    x, y = np.vstack([corners, corners[:1]]).T
    return x, y


def circle(x: float, y: float, radius: float, corners: int = 90) -> tuple[Floats, Floats]:
    across, up = closed(CIRCLE.ring(corners) * radius)
    return across + x, up + y


def _short(values: ArrayLike) -> Floats:
    """Single precision is finer than any screen, and halves what is sent to each student."""
    return np.asarray(values, np.float32)
