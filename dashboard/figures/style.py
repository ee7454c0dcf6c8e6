"""Colours and chart defaults. The colours are safe for colour blindness, and each has a line style to match."""

from typing import Any

PROPOSAL = "#c24a00"
"""Always dashed."""
ADAPTIVE = "#0b3d78"
"""Always solid."""
WITHIN = "#0072b2"
OVER = "#d55e00"
CHATRIE = "#6b4c9a"
INK = "#1a1f27"
MUTED = "#566070"
GRID = "#e3e7ed"
PARTS = {
    "home": "#0b3d78",
    "work": "#56b4e9",
    "visitors": "#009e73",
    "road": "#d55e00",
    "foot": "#f0c24b",
    "added": "#6b4c9a",
}
"""Who was there. Neighbors differ in lightness too."""
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def layout(x_title: str = "", y_title: str = "", *, height: int = 320, font_size: int = 13) -> dict[str, Any]:
    """A Plotly layout, to update or to pass as it is."""
    axis = {"gridcolor": GRID, "linecolor": MUTED, "zeroline": False, "automargin": True, "fixedrange": True}
    return {
        "template": {},
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "font": {"family": '"Source Sans", sans-serif', "size": font_size, "color": INK},
        "plot_bgcolor": "white",
        "paper_bgcolor": "white",
        "colorway": list(SERIES),
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": {**axis, "title": {"text": x_title, "standoff": 4}},
        "yaxis": {**axis, "title": {"text": y_title, "standoff": 4}},
    }
