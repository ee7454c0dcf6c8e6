"""A rectangle of the Web Mercator map, in pixels. It is for drawing only; nothing is measured on it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimators.arrays import Bounds, Floats
from estimators.frames import WGS84, Frame, wrap_longitude

TILE_PIXELS = 256
_LATTICE = 9


@dataclass(frozen=True)
class Viewport:
    """`left` and `top` count pixels from the corner of a world that is 256 × 2^zoom pixels wide."""

    zoom: float
    left: float
    top: float
    width: int = TILE_PIXELS
    height: int = TILE_PIXELS

    @classmethod
    def around(cls, positions: ArrayLike, width: int, height: int, margin: float = 0.0) -> "Viewport":
        """The closest view that holds these latitude-longitude pairs, with a margin as a share of their extent."""
        lat, lon = np.asarray(positions, float).T
        x, y = cls(0, TILE_PIXELS * (lon[0] + 180) / 360, 0, 0, 0).to_pixels(lat, lon)
        x += TILE_PIXELS * (lon[0] + 180) / 360
        scale = min(width / max(float(np.ptp(x)), 1e-9), height / max(float(np.ptp(y)), 1e-9)) / (1 + 2 * margin)
        left, top = ((x.min() + x.max()) * scale - width) / 2, ((y.min() + y.max()) * scale - height) / 2
        return cls(math.log2(scale), float(left), float(top), width, height)

    @property
    def world(self) -> float:
        return float(TILE_PIXELS * 2**self.zoom)

    @property
    def metres_per_pixel(self) -> float:
        lat, _ = self.to_degrees(self.width / 2, self.height / 2)
        across = WGS84.a * math.cos(math.radians(lat)) / math.sqrt(1 - WGS84.es * math.sin(math.radians(lat)) ** 2)
        return float(math.tau * across / self.world)

    @property
    def box(self) -> Bounds:
        """West, south, east, north. The middle is within ±180, so an edge may pass it."""
        (north, south), (west, east) = self.to_degrees([0, self.width], [0, self.height])
        turns = (west + east) / 2 - float(wrap_longitude((west + east) / 2))
        return float(west - turns), float(south), float(east - turns), float(north)

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        across, down = (np.asarray(x) + self.left) / self.world, (np.asarray(y) + self.top) / self.world
        return np.degrees(np.arctan(np.sinh(math.pi * (1 - 2 * np.clip(down, -1, 2))))), across * 360 - 180

    def to_pixels(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """Pixels on the copy of the world that is nearest the view."""
        middle = (self.left + self.width / 2) / self.world * 360 - 180
        x = self.width / 2 + wrap_longitude(np.asarray(lon) - middle) / 360 * self.world
        down = (1 - np.arcsinh(np.tan(np.radians(np.clip(lat, -89.9, 89.9)))) / math.pi) / 2
        return x, down * self.world - self.top

    def on_plane(self, frame: Frame) -> tuple[Floats, Floats]:
        """Every pixel's place on a layer's plane, by row and column, interpolated from a few projected ones."""
        steps = np.linspace(0, 1, _LATTICE if self.zoom > 7 else 8 * _LATTICE)
        lat, lon = self.to_degrees(*np.meshgrid(steps * self.width, steps * self.height))
        x, y = (
            np.nan_to_num(axis, nan=1e9, posinf=1e9, neginf=1e9) for axis in frame.to_plane(lat, wrap_longitude(lon))
        )
        return _stretch(x, self.height, self.width), _stretch(y, self.height, self.width)

    def box_on_plane(self, frame: Frame) -> Bounds:
        lat, lon = self.to_degrees([0, 0, self.width, self.width], [0, self.height, 0, self.height])
        x, y = (np.nan_to_num(axis, posinf=0, neginf=0) for axis in frame.to_plane(lat, wrap_longitude(lon)))
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def _stretch(lattice: Floats, rows: int, columns: int) -> Floats:
    for pixels in (rows, columns):
        position = (np.arange(pixels) + 0.5) / pixels * (len(lattice) - 1)
        before = position.astype(int)
        share = (position - before)[:, None]
        lattice = (lattice[before] * (1 - share) + lattice[before + 1] * share).T
    return np.ascontiguousarray(lattice)
