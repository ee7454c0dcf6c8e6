"""Population layers. Areas, grids and points all answer the same questions, for many sites at once."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from estimators.arrays import Flags, Floats, Ints
from estimators.errors import InputError, require_number
from estimators.fences import Ground, ShapedFence
from estimators.frames import Frame, as_sites, plane_area_per_m2
from estimators.plane import cells_of_points, integrate, on_plane, sides_of, sides_round
from estimators.plane import mend_polygons as mend_polygons
from estimators.shapes import CIRCLE, MAX_RADIUS_M, Shape
from estimators.surfaces import Surface
from estimators.surfaces.blend import Blend, Term
from estimators.surfaces.cells import CellSurface
from estimators.surfaces.dots import DotSurface
from estimators.surfaces.edges import Mosaic
from estimators.surfaces.shares import cell_shares, polygon_shares
from estimators.surfaces.smoothing import KERNEL_REACH, smooth_points

LayerKind = Literal["areas", "grid", "points"]

MAX_SMOOTHED_CELLS = 16_000_000
MAX_BANDWIDTH_M = 5_000.0
HULL_MARGIN_M = 100.0
_NO_AREA = "Some units have no area. Remove them, or load the layer as points."


class Cut(NamedTuple):
    """The people on some ground, and for each unit that it touches, everyone there and the share inside."""

    people: float
    unit_people: Floats
    shares: Floats
    bounded: bool = True
    """Whether the units are those that the count came from, and so put hard bounds on it."""


class Layer(ABC):
    """Where people are, and where that is known (the coverage).

    Sites are latitudes and longitudes, as numbers or arrays. Results are flat arrays with an entry a site.

    Examples
    --------
    >>> tract = AreaLayer([shapely.box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> middle_and_edge = [38.895, 38.895], [-77.005, -77.0]
    >>> tract.count(*middle_and_edge, 150).round().tolist()
    [294.0, 147.0]
    >>> tract.covered_share(*middle_and_edge, 150).round(2).tolist()
    [1.0, 0.5]
    """

    kind: ClassVar[LayerKind]
    frame: Frame
    people: Surface
    coverage: Surface

    @property
    def total(self) -> float:
        """Everyone in the layer."""
        return self.people.total

    def count(self, lat: ArrayLike, lon: ArrayLike, radius_m: ArrayLike, shape: Shape = CIRCLE) -> Floats:
        """The people in each perimeter. It is a lower bound where `covered_share` is under 1.

        Parameters
        ----------
        lat, lon : array_like
            The sites, in degrees.
        radius_m : array_like
            Meters: one radius, or one for each site.
        shape : Shape
            The perimeter's shape.

        Returns
        -------
        ndarray
        """
        return self.people.measure(*self._perimeters(lat, lon, radius_m), shape.outline())[0]

    def covered_share(self, lat: ArrayLike, lon: ArrayLike, radius_m: ArrayLike, shape: Shape = CIRCLE) -> Floats:
        """The share of each perimeter's ground on which the population is known.

        Parameters
        ----------
        lat, lon : array_like
            The sites, in degrees.
        radius_m : array_like
            Meters: one radius, or one for each site.
        shape : Shape
            The perimeter's shape.

        Returns
        -------
        ndarray
        """
        placed, radius = self._perimeters(lat, lon, radius_m)
        radius = np.maximum(radius, 0.01)
        covered = self.coverage.measure(placed, radius, shape.outline())[0]
        return np.minimum(covered / (shape.coefficient * radius**2 * plane_area_per_m2(placed)), 1.0)

    def density(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """People per square meter at each site. It is 0 on empty ground and also beyond the coverage.

        Parameters
        ----------
        lat, lon : array_like
            The sites, in degrees.

        Returns
        -------
        ndarray
        """
        placed = self.frame.place(*as_sites(lat, lon))
        return self.people.value_at(placed[:, 0], placed[:, 1]) * plane_area_per_m2(placed)

    def covers(self, lat: ArrayLike, lon: ArrayLike) -> Flags:
        """Whether the population is known at each site.

        Parameters
        ----------
        lat, lon : array_like
            The sites, in degrees.

        Returns
        -------
        ndarray of bool
        """
        x, y = self.frame.to_plane(*as_sites(lat, lon))
        return self.coverage.value_at(np.nan_to_num(x, nan=1e9), np.nan_to_num(y, nan=1e9)) > 0.5

    def count_in(self, region: Any) -> float:
        """The people in any polygon.

        Parameters
        ----------
        region : Shapely polygon or multipolygon
            Longitude then latitude, in degrees.

        Returns
        -------
        float
        """
        return integrate(self.people, self.frame.project(region))

    def covered_share_of(self, region: Any) -> float:
        """The share of a polygon's ground on which the population is known.

        Parameters
        ----------
        region : Shapely polygon or multipolygon
            Longitude then latitude, in degrees.

        Returns
        -------
        float
        """
        flat = self.frame.project(region)
        covered = integrate(self.coverage, flat)
        return min(covered / flat.area, 1.0) if covered else 0.0

    @abstractmethod
    def unit_area_m2(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The ground over which the layer spreads people evenly at each site: a block, a cell or a kernel.

        Parameters
        ----------
        lat, lon : array_like
            The sites, in degrees.

        Returns
        -------
        ndarray
            Square meters.
        """

    def _cut(self, ground: Ground) -> Cut:
        if isinstance(ground, ShapedFence):
            placed = self.frame.place(*as_sites(ground.lat, ground.lon))
            people = self.people.measure(placed, np.array([float(ground.radius_m)]), ground.shape.outline())[0][0]
            return self._cut_along(sides_round(placed[0], ground), float(people))
        flat = on_plane(ground, self.frame)
        return self._cut_along(sides_of(flat), integrate(self.people, flat))

    @abstractmethod
    def _cut_along(self, sides: Floats, people: float) -> Cut:
        """The units that a perimeter with these sides on the plane touches."""

    def _perimeters(self, lat: ArrayLike, lon: ArrayLike, radius_m: ArrayLike) -> tuple[Floats, Floats]:
        placed = self.frame.place(*as_sites(lat, lon))
        try:
            radius = np.asarray(radius_m, float).ravel()
            (size,) = np.broadcast_shapes(radius.shape, (len(placed),))
        except (TypeError, ValueError) as error:
            raise InputError("Give one radius, or one for each site, as numbers.") from error
        if not ((radius >= 0) & (radius <= MAX_RADIUS_M)).all():
            raise InputError(f"A radius must be a number from 0 to {MAX_RADIUS_M:,.0f} meters.")
        return np.broadcast_to(placed, (size, 6)).copy(), np.broadcast_to(radius, size).copy()


class AreaLayer(Layer):
    """Blocks, tracts or hexagons, each with its people spread evenly over it. Overlapping units add up.

    Parameters
    ----------
    polygons : GeoDataFrame, GeoSeries or array of Shapely polygons
        The first two may be in any coordinate system. Bare polygons are in degrees.
    people : str or array_like
        A column's name, or a count for each polygon.

    Examples
    --------
    >>> from geopandas import GeoDataFrame
    >>> blocks = GeoDataFrame({"pop": [4000]}, geometry=[shapely.box(-77.01, 38.89, -77.00, 38.90)], crs=4326)
    >>> AreaLayer(blocks, "pop").count(38.895, -77.005, [50, 150]).round().tolist()
    [33.0, 294.0]
    """

    kind = "areas"

    def __init__(self, polygons: Any, people: str | ArrayLike) -> None:
        if isinstance(people, str):
            if people not in getattr(polygons, "columns", ()):
                raise InputError(f"There is no column named {people}.")
            people = polygons[people].to_numpy()
        shapes = _in_degrees(polygons)
        counts = _as_counts(people, len(shapes))
        lon, lat = shapely.get_coordinates(shapes[:: max(1, len(shapes) // 2_000)]).T
        if not len(lat):
            raise InputError("The layer has no polygons.")
        self.frame = Frame.around(*as_sites(lat, lon))
        flat = mend_polygons(self.frame.project(shapes))
        area = np.nan_to_num(shapely.area(flat))
        solid = area > 0
        if counts[~solid].any() or not solid.any():
            raise InputError(_NO_AREA)
        flat, area = flat[solid], area[solid]
        self._mosaic, self._solid, self._counts = Mosaic(flat), solid, counts[solid]
        self.people, self.coverage, self.units = self._mosaic.surfaces(self._counts / area, np.ones(len(area)), area)

    def with_people(self, people: ArrayLike) -> "AreaLayer":
        """The same polygons with other counts, far sooner than a new layer could be built.

        Parameters
        ----------
        people : array_like
            A count for each polygon.

        Returns
        -------
        AreaLayer
        """
        counts = _as_counts(people, len(self._solid))
        if counts[~self._solid].any():
            raise InputError(_NO_AREA)
        layer = copy.copy(self)
        layer._counts = counts[self._solid]
        layer.people = self._mosaic.refilled(layer._counts / self._mosaic.outlines.areas)
        return layer

    def shares_inside(self, ground: Ground) -> tuple[Ints, Floats]:
        """The polygons that some ground touches, and the share of each that is inside.

        Parameters
        ----------
        ground : fence, sequence of fences, or Shapely polygon in degrees
            What to lay over them.

        Returns
        -------
        rows, shares : ndarray
            Each polygon's place among those given, and its share from 0 to 1.
        """
        if isinstance(ground, ShapedFence):
            sides = sides_round(self.frame.place(*as_sites(ground.lat, ground.lon))[0], ground)
        else:
            sides = sides_of(on_plane(ground, self.frame))
        touched, shares = polygon_shares(self._mosaic.outlines, sides)
        return np.flatnonzero(self._solid)[touched], shares

    def _cut_along(self, sides: Floats, people: float) -> Cut:
        touched, shares = polygon_shares(self._mosaic.outlines, sides)
        return Cut(people, self._counts[touched], shares)

    def unit_area_m2(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        placed = self.frame.place(*as_sites(lat, lon))
        return self.units.value_at(placed[:, 0], placed[:, 1])


class GridLayer(Layer):
    """A raster of people per cell, in any coordinate system.

    Parameters
    ----------
    people : array_like
        Rows and columns of counts, not densities. NaN or masked cells are unknown.
    transform : Affine or sequence of float
        The raster's affine transform, as rasterio gives it, or its six coefficients a to f.
    crs : str, int or CRS
        Its coordinate system, in any form that pyproj takes.

    Examples
    --------
    >>> grid = GridLayer(np.full((10, 10), 40), (0.001, 0, -77.01, 0, -0.001, 38.90), "EPSG:4326")
    >>> grid.count(38.895, -77.005, 150).round().tolist()
    [294.0]
    """

    kind = "grid"
    people: CellSurface

    def __init__(self, people: ArrayLike, transform: Any, crs: Any) -> None:
        cells: Floats = np.ma.filled(np.ma.asarray(people, dtype=float), np.nan)
        if cells.ndim != 2 or not cells.size:
            raise InputError("A grid needs rows and columns of counts.")
        known = ~np.isnan(cells)
        self.frame = Frame.of_raster(crs, transform, cells.shape)
        self.people = CellSurface.of(_as_counts(np.where(known, cells, 0.0), cells.size).reshape(cells.shape))
        self.coverage = CellSurface.of(known)

    def unit_area_m2(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        return 1 / plane_area_per_m2(self.frame.place(*as_sites(lat, lon)))

    def _cut_along(self, sides: Floats, people: float) -> Cut:
        running = self.people.running
        runs = cell_shares(sides, running.shape[0], running.shape[1] - 1)
        return Cut(people, running[runs.row, runs.stop] - running[runs.row, runs.first], runs.share)


class PointLayer(Layer):
    """Addresses or lots, smoothed by a Gaussian kernel.

    Parameters
    ----------
    lat, lon : array_like
        The points, in degrees.
    people : array_like, optional
        A count for each point. By default, one.
    bandwidth_m : float
        The kernel's standard deviation; 0 counts the points themselves. Cells are half a bandwidth wide. Where that
        would take more than 16 million of them they widen, and past two bandwidths this attribute widens with them.
    coverage : Shapely polygon in degrees, optional
        Where the population is known. By default, the points' convex hull and 100 m more.
    clip : Shapely polygon in degrees, optional
        Outside it the population counts as unknown. Use it for a part cut from a larger file.

    Examples
    --------
    >>> homes = [38.9, 38.9], [-77.03, -77.02], [100, 60]
    >>> [round(PointLayer(*homes, bandwidth_m=width).count(38.9, -77.03, 60)[0]) for width in (0, 30)]
    [100, 86]
    """

    kind = "points"

    def __init__(
        self,
        lat: ArrayLike,
        lon: ArrayLike,
        people: ArrayLike | None = None,
        *,
        bandwidth_m: float = 30.0,
        coverage: Any = None,
        clip: Any = None,
    ) -> None:
        lats, lons = as_sites(lat, lon)
        if not len(lats):
            raise InputError("The layer has no points.")
        counts = np.ones(len(lats)) if people is None else _as_counts(people, len(lats))
        self.bandwidth_m = require_number(bandwidth_m, "The smoothing in meters", 0, MAX_BANDWIDTH_M)
        self.frame = Frame.around(lats, lons)
        x, y = self.frame.to_plane(lats, lons)
        if self.bandwidth_m:
            self._smooth(x, y, counts)
            left, bottom, cell = (self.frame.cell_to_projected[i] for i in (2, 5, 0))
            x, y = (x - left) / cell, (y - bottom) / cell
        else:
            cell = 1.0
        self.dots: DotSurface | Blend = DotSurface.of(x, y, counts)
        if not self.bandwidth_m:
            self.people = self.dots

        known = convex_hull(x, y).buffer(HULL_MARGIN_M / cell) if coverage is None else self.frame.project(coverage)
        known = mend_polygons(np.array([known]))
        if clip is not None:
            known = mend_polygons(shapely.intersection(known, self.frame.project(clip)))
        if not shapely.area(known).sum() > 0:
            raise InputError("The coverage encloses no ground.")
        (self.coverage,) = Mosaic(known).surfaces(np.ones(1))

    def reweighted(
        self, weight: float, lat: ArrayLike = (), lon: ArrayLike = (), people: ArrayLike = ()
    ) -> "PointLayer":
        """This layer's counts times a weight, plus further points nearby. It shares this layer's grid and coverage.

        Parameters
        ----------
        weight : float
            What each of this layer's counts is multiplied by.
        lat, lon, people : array_like, optional
            The further points, in degrees, and a count for each. Only these are smoothed.

        Returns
        -------
        PointLayer
        """
        weight = require_number(weight, "The weight", 0, 1e9)
        x, y = self.frame.to_plane(*as_sites(lat, lon))
        counts, cells, dots = _as_counts(people, len(x)), [Term(self.people, weight)], [Term(self.dots, weight)]
        if len(x):
            dots.append(Term(DotSurface.of(x, y, counts)))
            cells.append(self._patch(x, y, counts) if self.bandwidth_m else dots[-1])
        layer = copy.copy(self)
        layer.people, layer.dots = Blend(tuple(cells)), Blend(tuple(dots))
        return layer

    def _patch(self, x: Floats, y: Floats, counts: Floats) -> Term:
        """Points smoothed on only as many of the layer's cells as they reach."""
        bandwidth = self.bandwidth_m / self.frame.cell_to_projected[0]
        margin = (KERNEL_REACH + 1) * bandwidth + 1
        if not (np.ptp(x) + 2 * margin) * (np.ptp(y) + 2 * margin) <= 4 * MAX_SMOOTHED_CELLS:
            raise InputError("The further points spread too far to be added. Build a new layer of all the points.")
        left, bottom = math.floor(x.min() - margin), math.floor(y.min() - margin)
        shape = math.ceil(y.max() + margin) - bottom, math.ceil(x.max() + margin) - left
        return Term(_smoothed(x - left, y - bottom, counts, shape, bandwidth), 1.0, left, bottom)

    def _smooth(self, x: Floats, y: Floats, counts: Floats) -> None:
        margin = (KERNEL_REACH + 1) * self.bandwidth_m
        width, height = float(np.ptp(x)) + 2 * margin, float(np.ptp(y)) + 2 * margin
        cell = max(self.bandwidth_m / 2, math.sqrt(width * height / MAX_SMOOTHED_CELLS), (width + height) / 1e6)
        left, bottom = float(x.min()) - margin - cell, float(y.min()) - margin - cell
        shape = math.ceil(height / cell) + 2, math.ceil(width / cell) + 2
        self.frame = Frame(self.frame.projection, (cell, 0.0, left, 0.0, cell, bottom))
        self.bandwidth_m = max(self.bandwidth_m, cell / 2)
        self.people = _smoothed((x - left) / cell, (y - bottom) / cell, counts, shape, self.bandwidth_m / cell)

    def unit_area_m2(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        return np.full(len(as_sites(lat, lon)[0]), 4 * math.pi * self.bandwidth_m**2)

    def _cut_along(self, sides: Floats, people: float) -> Cut:
        if not self.bandwidth_m:
            return Cut(people, np.array([people]), np.ones(1))
        return Cut(people, *cells_of_points(self.dots, self.frame, sides), bounded=False)


def convex_hull(x: Floats, y: Floats) -> Any:
    """The hull of many points, by way of one line through them, which is far cheaper than a multipoint."""
    return shapely.convex_hull(shapely.linestrings(np.append(x, x[0]), np.append(y, y[0])))


def _smoothed(x: Floats, y: Floats, counts: Floats, shape: tuple[int, int], bandwidth: float) -> CellSurface:
    # Smoothed and summed in one array: a city's grid is 80 MB, and first touching memory is the main cost.
    running = np.zeros((shape[0], shape[1] + 1))
    smooth_points(x, y, counts, shape, bandwidth, running[:, 1:])
    return CellSurface.summed_in_place(running)


def _in_degrees(polygons: Any) -> Any:
    if not hasattr(polygons, "crs"):
        return np.array(polygons, dtype=object).ravel()
    if polygons.crs is None:
        raise InputError("The polygons have no coordinate system. Give them one with set_crs.")
    return np.asarray(polygons.geometry.to_crs(4326).array)


def _as_counts(people: ArrayLike, units: int) -> Floats:
    try:
        counts = np.asarray(people, float).ravel()
    except (TypeError, ValueError) as error:
        raise InputError("Counts of people must be numbers.") from error
    if len(counts) != units:
        raise InputError(f"There are {len(counts):,} counts for {units:,} units.")
    if not (np.isfinite(counts) & (counts >= 0)).all():
        raise InputError("Counts of people must be 0 or more, and none may be missing.")
    return counts
