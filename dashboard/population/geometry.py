"""Located counts, and how each kind becomes a layer, whole or in a box round the area in use."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np
import shapely

from dashboard import boxes
from dashboard.boxes import Box, Reach
from estimators import AreaLayer, GridLayer, InputError, Layer, PointLayer
from estimators.arrays import Floats, Ints
from estimators.frames import Frame
from estimators.layers import HULL_MARGIN_M, MAX_SMOOTHED_CELLS, LayerKind, convex_hull
from estimators.surfaces.smoothing import KERNEL_REACH

__all__ = ["Areas", "Box", "Geometry", "Grid", "Points", "Reach"]

# Up to these sizes a layer is built whole, once. Past them, only the box in use is built.
WHOLE_CORNERS = 1_500_000
WHOLE_POINTS = 1_500_000
WHOLE_SPAN_M = 1_000_000.0
# Past these, one layer would take too much memory or bend too far on one plane.
MAX_CORNERS = 12_000_000
MAX_SPAN_M = 8_000_000.0

TOO_LARGE = "That is more of this file than can be worked on at once. Choose a smaller study area, radius or k."
WHOLE_CELLS = 4_000_000
MAX_CELLS = 40_000_000


class Geometry(Protocol):
    kind: ClassVar[LayerKind]

    @property
    def units(self) -> int:
        """How many polygons, known cells or points there are."""

    @property
    def extent(self) -> Box:
        """The box round all of it."""

    @property
    def coverage_m2(self) -> float:
        """The ground on which the population is known."""

    @property
    def typical_unit_m2(self) -> float | None:
        """The median polygon or the mean cell. Points have no size."""

    def box(self, smooth_m: float, near: Reach | None) -> Box | None:
        """A box that holds the reach with room to spare, or None when the whole is small enough to use."""

    def layer(self, column: str, smooth_m: float, box: Box | None) -> Layer:
        """The layer in that box. Beyond the box the population counts as unknown."""


def ground_m2(polygons: Any) -> Floats:
    """The area of polygons in degrees, without projecting them. One a degree tall is right to 0.002%."""
    return np.asarray(shapely.area(polygons) * boxes.square_degree_m2(shapely.get_y(shapely.centroid(polygons))))


@dataclass(frozen=True, eq=False)
class Areas:
    """Shapely polygons in degrees, and columns of counts in which NaN means unknown."""

    polygons: Any
    columns: Mapping[str, Floats]
    ids: Any = None
    """An array with each polygon's GEOID as text, where they are known."""
    kind: ClassVar[LayerKind] = "areas"

    @property
    def units(self) -> int:
        return len(self.polygons)

    @cached_property
    def extent(self) -> Box:
        return boxes.extent(self._boxes[[1, 3]].ravel(), self._boxes[[0, 2]].ravel())

    @cached_property
    def areas_m2(self) -> Floats:
        return ground_m2(np.asarray(self.polygons))

    @property
    def coverage_m2(self) -> float:
        return float(self.areas_m2.sum())

    @property
    def typical_unit_m2(self) -> float:
        return float(np.median(self.areas_m2))

    def box(self, smooth_m: float, near: Reach | None) -> Box | None:
        return None if near is None or self._is_small else boxes.box_round(near)

    def layer(self, column: str, smooth_m: float, box: Box | None) -> Layer:
        counts = np.asarray(self.columns[column], float)
        chosen = np.arange(self.units) if box is None else self._touching(box)
        chosen = chosen[~np.isnan(counts[chosen])]
        if self._corners[chosen].sum() > MAX_CORNERS or max(boxes.size_m(box or self.extent)) > MAX_SPAN_M:
            raise InputError(TOO_LARGE)
        if not len(chosen):
            # A layer cannot be empty. One unit from elsewhere leaves the site beyond the coverage, as it is.
            known = np.flatnonzero(~np.isnan(counts))
            chosen = known[[boxes.nearest(self._boxes[1, known], self._boxes[0, known], box or self.extent)]]
        return AreaLayer(np.asarray(self.polygons)[chosen], counts[chosen])

    def _touching(self, box: Box) -> Ints:
        """Units are kept whole, since cutting one would crowd its people into the part that is left."""
        band = np.flatnonzero((self._boxes[3] >= box[1]) & (self._boxes[1] <= box[3]))
        west, east = self._boxes[0, band], self._boxes[2, band]
        _, lon = boxes.middle(box)
        apart = np.abs(boxes.nearest_turn((west + east) / 2, lon) - lon)
        return band.compress(apart <= (east - west + box[2] - box[0]) / 2)

    @cached_property
    def _boxes(self) -> Floats:
        return np.ascontiguousarray(shapely.bounds(np.asarray(self.polygons)).T)

    @cached_property
    def _corners(self) -> Ints:
        return np.asarray(shapely.get_num_coordinates(np.asarray(self.polygons)), np.int64)

    @cached_property
    def _is_small(self) -> bool:
        return bool(self._corners.sum() <= WHOLE_CORNERS) and max(boxes.size_m(self.extent)) <= WHOLE_SPAN_M


@dataclass(frozen=True, eq=False)
class Points:
    """Positions, columns of counts, and the coverage in degrees where it is known."""

    lat: Floats
    lon: Floats
    columns: Mapping[str, Floats]
    coverage: Any = None
    kind: ClassVar[LayerKind] = "points"

    @property
    def units(self) -> int:
        return len(self.lat)

    @cached_property
    def extent(self) -> Box:
        return boxes.extent(self.lat, self.lon)

    @property
    def coverage_m2(self) -> float:
        return float(ground_m2(np.array([self.known_ground]))[0])

    @property
    def typical_unit_m2(self) -> None:
        return None

    @cached_property
    def known_ground(self) -> Any:
        """The coverage in degrees; without one, the points' convex hull and a margin."""
        if self.coverage is not None:
            return self.coverage
        lat, lon = boxes.middle(self.extent)
        to_metres = boxes.METRES_PER_DEGREE * np.array([math.cos(math.radians(lat)), 1.0])
        hull = convex_hull(boxes.nearest_turn(self.lon, lon) * to_metres[0], self.lat * to_metres[1])
        return shapely.transform(hull.buffer(HULL_MARGIN_M), lambda xy: xy / to_metres)

    def box(self, smooth_m: float, near: Reach | None) -> Box | None:
        width, height = boxes.size_m(self.extent)
        sharp = not smooth_m or width * height <= MAX_SMOOTHED_CELLS * (smooth_m / 2) ** 2
        small = sharp and self.units <= WHOLE_POINTS and max(width, height) <= WHOLE_SPAN_M
        return None if near is None or small else boxes.box_round(near)

    def layer(self, column: str, smooth_m: float, box: Box | None) -> Layer:
        if max(boxes.size_m(box or self.extent)) > MAX_SPAN_M:
            raise InputError(TOO_LARGE)
        counts = self.columns[column]
        if box is None:
            return PointLayer(self.lat, self.lon, counts, bandwidth_m=smooth_m, coverage=self.coverage)
        known = self._known_in(box)
        if not known.area:
            # A layer cannot be empty. The nearest ground that is known leaves the site beyond the coverage.
            spot = shapely.get_coordinates(self.known_ground)
            lon, lat = spot[boxes.nearest(spot[:, 1], spot[:, 0], box)]
            box = boxes.box_round(Reach(lat, lon, 0.0))
            known = self._known_in(box)
        # Points just outside spill people in.
        chosen = self._inside(boxes.widened(box, (KERNEL_REACH + 1) * smooth_m))
        # An empty point at the middle stands for a box in which nobody lives.
        lat, lon = boxes.middle(box)
        lats, lons = np.append(self.lat[chosen], lat), np.append(self.lon[chosen], lon)
        return PointLayer(lats, lons, np.append(counts[chosen], 0.0), bandwidth_m=smooth_m, coverage=known)

    def _known_in(self, box: Box) -> Any:
        _, lon = boxes.middle(box)
        turn = float(boxes.nearest_turn(lon, boxes.middle(self.extent)[1])) - lon
        outline = shapely.box(box[0] + turn, box[1], box[2] + turn, box[3])
        # Short sides stay where they are when they are projected.
        return shapely.segmentize(shapely.intersection(self.known_ground, outline), outline.length / 200)

    def _inside(self, box: Box) -> Ints:
        order, lat = self._by_latitude
        band = order[np.searchsorted(lat, box[1]) : np.searchsorted(lat, box[3], side="right")]
        lon = boxes.nearest_turn(self.lon[band], boxes.middle(box)[1])
        return np.sort(band[(lon >= box[0]) & (lon <= box[2])])

    @cached_property
    def _by_latitude(self) -> tuple[Ints, Floats]:
        order = np.argsort(self.lat)
        return order, self.lat[order]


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
