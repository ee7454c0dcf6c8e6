"""The exhibit's map and scatter as SVG. Lines differ in pattern as well as colour, so they read in greyscale."""

import io
import math
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
from matplotlib import patheffects
from matplotlib import style as matplotlib_style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dashboard import wording
from dashboard.assessment.presence import Present
from dashboard.figures import style
from dashboard.figures.basemap.features import DOT_COLOUR, STROKES, features
from dashboard.figures.basemap.labels import labels
from dashboard.figures.basemap.shading import density_image
from dashboard.figures.basemap.viewport import Viewport
from dashboard.figures.drawing import Drawing, Key
from dashboard.figures.scatter import ScatterPlot
from dashboard.places.place import Place
from dashboard.report.exhibit.glyphs import Glyphs
from dashboard.units import Units, metres_per, short_unit
from estimators import Layer

_WIDTH_IN = 6.5
_PIXELS_PER_INCH = 110
_LEGEND_IN = 0.7
_MARKERS = {"●": ("o", 4), "★": ("*", 11), "■": ("s", 5), "◆": ("D", 6), "▲": ("^", 5.5)}
_HALO = [patheffects.withStroke(linewidth=2.2, foreground="white")]
_SETTINGS = {"svg.hashsalt": "exhibit", "font.size": 8, "text.parse_math": False, "hatch.linewidth": 0.5}
# Matplotlib's settings are global, and each visitor has a thread.
_ONE_AT_A_TIME = threading.Lock()


def map_svg(drawing: Drawing, place: Place, layer: Layer, units: Units, glyphs: Glyphs, height_in: float) -> str:
    size = round(_WIDTH_IN * _PIXELS_PER_INCH), round(height_in * _PIXELS_PER_INCH)
    view = Viewport.around(drawing.frame, *size, margin=0.03)
    with _figure(height_in + _LEGEND_IN) as figure:
        legend_share = _LEGEND_IN / (height_in + _LEGEND_IN)
        axes = figure.add_axes((0.002, legend_share, 0.996, 0.998 - legend_share), xticks=[], yticks=[])
        _draw_ground(axes, place, layer, view, glyphs)
        for outline in drawing.outlines:
            dashes = (0, [int(length) / outline.width for length in outline.dashes.split()]) if outline.dashes else "-"
            for ring in outline.rings:
                x, y = view.to_pixels(*np.array([*ring, *ring[: outline.closed]]).T)
                if outline.width > 1:
                    axes.plot(x, y, color="white", linewidth=0.7 * outline.width + 1.6)
                axes.plot(x, y, color=outline.colour, linewidth=0.7 * outline.width, linestyle=dashes)
        for mark in drawing.marks:
            x, y = view.to_pixels(*mark.at)
            marker, points = _MARKERS[mark.symbol]
            axes.plot(x, y, marker, color=mark.colour, mec="white", mew=0.6, markersize=points, zorder=4)
            axes.text(
                float(x) + 6, float(y) - 6, glyphs.printable(mark.text), weight="bold", path_effects=_HALO, clip_on=True
            )
        _draw_scale_and_north(axes, view, units)
        axes.set(xlim=(0, view.width), ylim=(view.height, 0))
        _draw_legend(figure, drawing, glyphs, legend_share)
        return _as_svg(figure)


def scatter_svg(plot: ScatterPlot, glyphs: Glyphs) -> str:
    with _figure(3.5) as figure:
        axes = figure.add_axes((0.135, 0.12, 0.835, 0.75), xscale="log", yscale="log")
        axes.fill_between(plot.limit_line[:, 0], plot.limit_line[:, 1], plot.y_range[1], color="#fcf1e8", linewidth=0)
        axes.axvspan(plot.chatrie[0], plot.chatrie[2], color=style.CHATRIE, alpha=0.18, linewidth=0)
        axes.axhline(plot.floor, color=style.MUTED, linewidth=0.5, linestyle=":")
        axes.plot(*plot.over.T, "o", color=style.OVER, markersize=2, markeredgewidth=0, label=plot.over_label)
        axes.plot(*plot.fewer.T, "s", color=style.MUTED, markersize=3, fillstyle="none", label=plot.fewer_label)
        axes.plot(*plot.limit_line.T, color=style.INK, linewidth=1.3, label=plot.limit_label)
        axes.axvline(plot.chatrie[1], color=style.CHATRIE, linestyle="-.", linewidth=1.3, label=plot.chatrie_label)
        for point, marker, colour, name in (
            (plot.proposal, "D", "white", "Proposal"),
            (plot.adaptive, "o", style.ADAPTIVE, "Adaptive perimeter"),
        ):
            if point:
                axes.plot(
                    *point, marker, color=colour, markersize=8, markeredgecolor="black", markeredgewidth=1.4, label=name
                )
        axes.set_xticks(list(plot.x_ticks), list(plot.x_ticks.values()))
        axes.set_yticks(list(plot.y_ticks), list(plot.y_ticks.values()))
        axes.minorticks_off()
        axes.set(xlim=plot.x_range, ylim=plot.y_range, xlabel=plot.x_title, ylabel=glyphs.printable(plot.y_title))
        figure.legend(loc="upper center", ncols=3, frameon=False)
        return _as_svg(figure)


def hours_svg(present: Present, names: Mapping[str, str]) -> str:
    with _figure(2.3) as figure:
        axes, below = figure.add_axes((0.1, 0.11, 0.86, 0.76)), np.zeros(24)
        for key, people in zip(present.parts._fields, np.array(present.by_hour).T, strict=True):
            if people.any():
                axes.bar(
                    np.arange(24) + 0.5, people, 0.9, below, color=style.PARTS[key], edgecolor="white", label=names[key]
                )
                below = below + people
        for rank, hours in enumerate(present.marked):
            axes.axvspan(*hours, fill=False, linestyle="--", linewidth=1.2, label="" if rank else "The window")
        axes.set_xticks(range(0, 25, 3), [wording.hour(tick) for tick in range(0, 25, 3)])
        axes.set(xlim=(0, 24), ylabel="People in that hour")
        axes.yaxis.set_major_formatter("{x:,g}")
        figure.legend(loc="upper center", ncols=6, frameon=False, columnspacing=1, handlelength=1.2)
        return _as_svg(figure)


@contextmanager
def _figure(height_in: float) -> Iterator[Figure]:
    """A figure on Matplotlib's own defaults, whatever the user's settings are."""
    with _ONE_AT_A_TIME, matplotlib_style.context(["default", _SETTINGS]):
        yield Figure((_WIDTH_IN, height_in))


def _as_svg(figure: Figure) -> str:
    file = io.StringIO()
    figure.savefig(file, format="svg", metadata={"Date": None}, dpi=2 * _PIXELS_PER_INCH)
    return file.getvalue()


def _draw_ground(axes: Axes, place: Place, layer: Layer, view: Viewport, glyphs: Glyphs) -> None:
    axes.imshow(density_image(layer, view), extent=(0, view.width, view.height, 0), interpolation="none", aspect="auto")
    found = features(place, layer, view)
    for kind, lines in found.lines.items():
        colour, width = STROKES[kind]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6 * width))
    axes.plot(*found.dots.T, "o", color=DOT_COLOUR, alpha=0.55, markersize=1.1 * found.dot_radius, markeredgewidth=0)
    for label in labels(place, view):
        look = {"size": 6.5, "ha": "center", "va": "center", "style": "normal" if label.is_road else "italic"}
        axes.text(label.x, label.y, glyphs.printable(label.text), look, rotation=-label.angle_deg, path_effects=_HALO)


def _draw_scale_and_north(axes: Axes, view: Viewport, units: Units) -> None:
    per_pixel = view.metres_per_pixel / metres_per(units)
    most = per_pixel * view.width / 4
    length = max(value for step in (1, 2, 5) if (value := step * 10 ** math.floor(math.log10(most))) <= most)
    left, right, y = 16, 16 + length / per_pixel, view.height - 14
    axes.plot([left, left, right, right], [y - 5, y, y, y - 5], color="black", linewidth=1.1, path_effects=_HALO)
    axes.text((left + right) / 2, y - 6, f"{length:,g} {short_unit(units)}", ha="center", path_effects=_HALO)
    arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 1.2}
    x = view.width - 22
    axes.annotate("N", (x, 10), (x, 56), arrowprops=arrow, ha="center", weight="bold", size=10, path_effects=_HALO)


def _draw_legend(figure: Figure, drawing: Drawing, glyphs: Glyphs, share: float) -> None:
    handles = [_legend_sample(key, glyphs.printable(key.text)) for key in drawing.keys]
    figure.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=(0, share),
        ncols=2,
        frameon=False,
        fontsize=7.5,
        borderaxespad=0.1,
        labelspacing=0.25,
        handlelength=2.6,
    )
    if drawing.ramp:
        axes = figure.add_axes((0.73, 0.38 * share, 0.22, 0.18 * share), yticks=[])
        colours = LinearSegmentedColormap.from_list("", drawing.ramp["colours"])
        axes.imshow([np.linspace(0, 1, 64)], cmap=colours, aspect="auto", extent=(0, 1, 0, 1))
        axes.set_xticks(np.linspace(0, 1, len(drawing.ramp["ticks"])), drawing.ramp["ticks"], size=6.5)
        axes.tick_params(length=2, pad=1)
        axes.set_title(glyphs.printable(drawing.ramp["title"]), size=7.5, pad=3)


def _legend_sample(key: Key, text: str) -> Artist:
    if key.line:
        return Line2D([], [], color=key.colour, linestyle=key.line, linewidth=2, label=text)
    if key.symbol:
        marker, size = _MARKERS[key.symbol]
        return Line2D([], [], color=key.colour, linestyle="", marker=marker, markersize=0.7 * size, label=text)
    hatch = "////" if key.hatch else None
    return Patch(facecolor=key.colour, edgecolor=style.MUTED, hatch=hatch, linewidth=0.4, label=text)
