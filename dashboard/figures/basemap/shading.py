"""Images of the density, and of the optimal radius at every site."""

import base64
import io
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from dashboard.figures.basemap.viewport import Viewport
from estimators import Layer, PointLayer, StudyArea
from estimators.arrays import Flags, Floats
from estimators.frames import plane_area_per_m2, wrap_longitude

Pixels = NDArray[np.uint8]
"""Red, green, blue and opacity, by row and column."""

EMPTY = "#fbfaf6"
UNKNOWN, UNKNOWN_HATCH = "#dfe5ec", "#b9c3cf"
FEWER, OVER, OVER_HATCH = "#d5d8dc", "#f6d3b8", "#d98a4e"
"""Fewer than k of one count is not "within the limit", so it gets no color of approval."""

_FLAT_REACH_M = 20_000
"""Within this, a view's scale changes by under 1%."""


@dataclass(frozen=True)
class Ramp:
    """Colours spread evenly over the logarithm of a value. They darken steadily, so they read in greyscale."""

    low: float
    high: float
    colours: tuple[str, ...]

    def paint(self, values: Floats) -> Pixels:
        stops = np.array([_rgba(colour) for colour in self.colours])
        steps = np.linspace(0, len(stops) - 1, 128)
        table = np.column_stack([np.interp(steps, np.arange(len(stops)), channel) for channel in stops.T])
        share = np.log(np.clip(values, self.low, self.high) / self.low) / np.log(self.high / self.low)
        painted: Pixels = table.astype(np.uint8)[(share * 127).astype(np.intp)]
        return painted


DENSITY = Ramp(1e-4, 1e-1, ("#f3f6df", "#d9ecc0", "#a9d8ae", "#6fb8a8", "#4a90a0"))
"""From 100 to 100,000 people per km², the same on every layer."""


def radius_ramp(low_m: float, high_m: float) -> Ramp:
    low_m = max(low_m, 0.5)
    return Ramp(low_m, max(high_m, 1.1 * low_m), ("#7a5aa8", "#b48cc4", "#e5bfd0", "#fbe6cf", "#fffbe0"))


def density_image(
    layer: Layer, view: Viewport, *, shaded: bool = True, beyond: Callable[[], Layer | None] = lambda: None
) -> Pixels:
    """Density where the layer knows it and hatching where it does not. Unshaded, known ground is plain.

    `beyond` may give a wider layer to fill in with.
    """
    x, y = view.on_plane(layer.frame)
    lat, lon = view.to_degrees([view.width / 2], [view.height / 2])
    middle = lat, wrap_longitude(lon)
    pixels = np.tile(_rgba(EMPTY), (*x.shape, 1))
    if shaded:
        per_m2 = (
            _people_at(layer, x.ravel(), y.ravel()).reshape(x.shape) * plane_area_per_m2(layer.frame.place(*middle))[0]
        )
        # The faint tail of the smoothing would otherwise tint empty parks.
        peopled = per_m2 > (DENSITY.low / 10 if layer.kind == "points" else 0)
        pixels[peopled] = DENSITY.paint(per_m2[peopled])
    # One question of the whole view spares one of every pixel.
    reach_m = 0.51 * math.hypot(view.width, view.height) * view.metres_per_pixel
    if reach_m < _FLAT_REACH_M and layer.covered_share(*middle, reach_m)[0] > 1 - 1e-7:
        return pixels
    unknown = layer.coverage.value_at(x.ravel(), y.ravel()).reshape(x.shape) < 0.5
    if unknown.any() and (wider := beyond()):
        pixels[unknown] = density_image(wider, view, shaded=shaded)[unknown]
    else:
        pixels[unknown] = _rgba(UNKNOWN)
        pixels[unknown & _stripes(view)] = _rgba(UNKNOWN_HATCH)
    return pixels


def is_smooth(layer: Layer) -> bool:
    return isinstance(layer, PointLayer) and layer.bandwidth_m > 0


def radius_image(ground: StudyArea, radii_m: Floats, view: Viewport, ramp: Ramp) -> Pixels:
    site = _site_under_pixels(ground, view)
    return np.where((site >= 0)[..., None], ramp.paint(radii_m)[site], np.uint8(0))


def over_image(ground: StudyArea, is_over: Flags, view: Viewport) -> Pixels:
    site = _site_under_pixels(ground, view)
    over = np.where(_stripes(view, 4)[..., None], _rgba(OVER_HATCH), _rgba(OVER))
    return np.where((site >= 0)[..., None], np.where(is_over[site][..., None], over, _rgba(FEWER)), np.uint8(0))


def as_data_url(pixels: Pixels) -> str:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def _people_at(layer: Layer, x: Floats, y: Floats) -> Floats:
    if not is_smooth(layer):
        return layer.people.value_at(x, y)
    # The cells stand for a smooth surface, so blend them rather than show their edges.
    right, up = (x - 0.5) % 1, (y - 0.5) % 1
    rows = [
        layer.people.value_at(x - 0.5, y + dy) * (1 - right) + layer.people.value_at(x + 0.5, y + dy) * right
        for dy in (-0.5, 0.5)
    ]
    blended: Floats = rows[0] * (1 - up) + rows[1] * up
    return blended


def _site_under_pixels(ground: StudyArea, view: Viewport) -> NDArray[np.intp]:
    """The index of the site whose grid square holds each pixel, or -1."""
    first_column, first_row = ground.column.min() - 1, ground.row.min() - 1
    index = np.full((np.ptp(ground.row) + 3, np.ptp(ground.column) + 3), -1, np.intp)
    index[ground.row - first_row, ground.column - first_column] = np.arange(len(ground.row))
    column, row = (np.rint(axis / ground.spacing_m).astype(np.int64) for axis in view.on_plane(ground.frame))
    found: NDArray[np.intp] = index[
        np.clip(row - first_row, 0, len(index) - 1), np.clip(column - first_column, 0, index.shape[1] - 1)
    ]
    return found


def _stripes(view: Viewport, period: int = 8) -> Flags:
    return np.asarray(np.add.outer(np.arange(view.height), np.arange(view.width)) % period == 0)


def _rgba(colour: str) -> Pixels:
    return np.array(ImageColor.getcolor(colour, "RGBA"), np.uint8)
