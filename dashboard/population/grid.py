"""A raster of counts that stays in its file. Only the cells in use are read."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from dashboard import boxes
from dashboard.boxes import Box, Reach
from dashboard.population.geometry import TOO_LARGE
from estimators import GridLayer, InputError, Layer
from estimators.arrays import Floats
from estimators.frames import Frame
from estimators.layers import LayerKind

WHOLE_CELLS = 4_000_000
MAX_CELLS = 40_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    read: Callable[[str, range, range], Floats]
    """The counts of a band in these rows and columns, with NaN where they are unknown."""
    shape: tuple[int, int]
    transform: tuple[float, ...]
    crs: Any
    units: int
    coverage_m2: float
    kind: ClassVar[LayerKind] = "grid"

    @property
    def typical_unit_m2(self) -> float:
        return self.coverage_m2 / self.units

    @cached_property
    def extent(self) -> Box:
        rows, columns = self.shape
        lat, lon = self._frame.to_degrees(*np.meshgrid(np.linspace(0, columns, 41), np.linspace(0, rows, 41)))
        on_earth = np.isfinite(lat) & np.isfinite(lon)
        return boxes.extent(lat[on_earth], lon[on_earth])

    def box(self, smooth_m: float, near: Reach | None) -> Box | None:
        small = self.shape[0] * self.shape[1] <= WHOLE_CELLS and not self._circles_the_earth
        return None if near is None or small else boxes.box_round(near)

    def layer(self, column: str, smooth_m: float, box: Box | None) -> Layer:
        rows, columns = (range(self.shape[0]), range(self.shape[1])) if box is None else self._cells_in(box)
        if len(rows) * len(columns) > MAX_CELLS:
            raise InputError(TOO_LARGE)
        width = self.shape[1]
        # Columns past either end of a raster that circles the Earth come from its other end.
        turns = range(columns.start // width * width, columns.stop, width)
        pieces = [range(max(columns.start - turn, 0), min(columns.stop - turn, width)) for turn in turns]
        cells = np.hstack([self.read(column, rows, piece) for piece in pieces])
        a, b, c, d, e, f = self.transform
        corner = c + a * columns.start + b * rows.start, f + d * columns.start + e * rows.start
        return GridLayer(cells, (a, b, corner[0], d, e, corner[1]), self.crs)

    def _cells_in(self, box: Box) -> tuple[range, range]:
        west, south, east, north = box
        x, y = self._frame.to_plane(*np.meshgrid(np.linspace(south, north, 21), np.linspace(west, east, 21)))
        placed = np.isfinite(x) & np.isfinite(y)
        if not placed.any():
            return range(1), range(1)
        rows, width = _span(y[placed], self.shape[0]), self.shape[1]
        if not self._circles_the_earth:
            return rows, _span(x[placed], width)
        middle, half = float(x[10, 10]), (east - west) / 720 * width
        first = math.floor(middle - half) - 1
        return rows, range(first, min(math.ceil(middle + half) + 1, first + width))

    @cached_property
    def _frame(self) -> Frame:
        return Frame.of_raster(self.crs, self.transform, self.shape)

    @property
    def _circles_the_earth(self) -> bool:
        step = abs(self.transform[0])
        return self._frame.wrap_about is not None and abs(step * self.shape[1] - 360) < step / 2


def _span(positions: Floats, cells: int) -> range:
    """The cells that hold these positions, or the nearest one where none does."""
    first = min(max(math.floor(positions.min()) - 1, 0), cells - 1)
    return range(first, min(max(math.ceil(positions.max()) + 1, first + 1), cells))
