"""What a lesson puts on the screen, and the parts that its figures share.

Each figure is one panel, with its title and key outside it. Panels can then stack on a phone, where text wraps and
Plotly's labels would not.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.figures import style
from estimators.arrays import Floats
from estimators.shapes import CIRCLE

TextRows = list[list[str]]
"""A table's head, then its body."""
Plotted = dict[str, Any]
"""Part of a Plotly figure, as plain data."""

ESTIMATOR_LINES = {
    "fixed": {"color": style.PROPOSAL, "dash": "dash"},
    "window": {"color": style.CHATRIE, "dash": "dashdot"},
    "focal": {"color": "#00795a", "dash": "longdash"},
    "lambda": {"color": style.ADAPTIVE, "dash": "solid"},
}
AIM = {"color": style.INK, "width": 1.5}
"""The line that marks k."""

_FONT_SIZE = 17


@dataclass(frozen=True)
class Panel:
    title: str
    data: list[Plotted]
    layout: Plotted
    description: str
    """The figure, for those who cannot see it."""
    captions: Sequence[tuple[str, str]] = ()
    """Lines under the figure, each with its color. They are part of the answer."""
    tells: bool = False
    """Whether the figure itself gives the answer away."""
    revealed: Sequence[Plotted] = ()
    """What is drawn only with the answer."""
    frames: Sequence[Plotted] = ()

    def figure(self, *, answered: bool = True) -> Plotted:
        data = [*self.data, *self.revealed] if answered else self.data
        return {"data": data, "layout": self.layout, "frames": list(self.frames)}


@dataclass(frozen=True)
class Lesson:
    answer: str
    panels: Sequence[Panel]
    rows: TextRows
    note: str
    """It shows before the answer does, so it must not give that away."""
    key: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What each line in the panels is, and its look."""
    warnings: Sequence[str] = ()


def chart_layout(x_title: str = "", y_title: str = "", *, height: int = 410) -> Plotted:
    """The app's chart layout, in type that reads from the back of a room."""
    figure = style.layout(x_title, y_title, height=height, font_size=_FONT_SIZE)
    figure["xaxis"]["tickangle"] = 0
    figure["yaxis"]["title"]["standoff"] = 12
    figure["margin"] |= {"r": 24, "t": 14}
    figure["legend"] |= {"traceorder": "normal", "itemclick": False, "itemdoubleclick": False}
    return figure | {"annotations": [], "showlegend": False}


def map_layout(low: float, high: float, *, height: int = 400) -> Plotted:
    """A bare square on one scale, so that a circle stays round."""
    bare = {"visible": False, "fixedrange": True, "constrain": "domain", "range": [low, high]}
    margin = dict.fromkeys("lrtb", 2)
    return chart_layout(height=height) | {"xaxis": bare, "yaxis": {**bare, "scaleanchor": "x"}, "margin": margin}


def rows_layout(names: Sequence[str], x_title: str, *, height: int = 410) -> Plotted:
    """A chart with a row for each name, at y = 0, 1 and so on. A name stands over its row, where it has room."""
    figure = chart_layout(x_title, height=height)
    figure["yaxis"] |= {"visible": False, "range": [len(names) - 0.6, -0.8]}
    figure["margin"]["l"] = 14
    over = {"xanchor": "left", "yanchor": "bottom", "bgcolor": "white", "borderpad": 0}
    figure["annotations"] = [label(name, 0, row - 0.23, "x domain", **over) for row, name in enumerate(names)]
    return figure


def bars(lengths: ArrayLike, marker: Plotted, name: str = "", **settings: Any) -> Plotted:
    """One bar in each row of a `rows_layout`."""
    drawn = {"type": "bar", "orientation": "h", "x": np.asarray(lengths, float), "width": 0.42, "marker": marker}
    return {**drawn, "name": name, "hoverinfo": "skip", **settings}


def swarm(values: ArrayLike, row: int, color: str) -> Plotted:
    """Many values along one row of a `rows_layout`."""
    across = row + np.random.default_rng(0).uniform(-0.18, 0.18, np.size(values))
    return dots(values, across, {"size": 5, "color": color, "opacity": 0.35})


def line(x: ArrayLike, y: ArrayLike, look: Mapping[str, Any], name: str = "", **settings: Any) -> Plotted:
    drawn = {"type": "scatter", "mode": "lines", "x": _short(x), "y": _short(y), "line": {"width": 3, **look}}
    return {**drawn, "name": name, "showlegend": bool(name), "hoverinfo": "skip", **settings}


def dots(x: ArrayLike, y: ArrayLike, marker: Plotted, name: str = "", **settings: Any) -> Plotted:
    return {**line(x, y, {}, name), "mode": "markers", "marker": marker, **settings}


def cross(x: float, y: float) -> Plotted:
    """The site."""
    return dots([x], [y], {"symbol": "x", "size": 11, "color": style.INK})


def label(text: str, x: float, y: float, xref: str = "x", **settings: Any) -> Plotted:
    """Our own words on a figure. Plotly reads tags in them, so a user's text never goes here."""
    return {"text": text, "x": x, "y": y, "xref": xref, "yref": "y", "showarrow": False, **settings}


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
