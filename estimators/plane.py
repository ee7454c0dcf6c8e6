"""Ground on a layer's plane: as valid polygons, as straight sides, and what a surface holds inside it."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from estimators.arrays import Bounds, Floats
from estimators.errors import InputError
from estimators.fences import Fence, Ground, ShapedFence, ground_within
from estimators.frames import WGS84, Frame, place_on_plane, wrap_longitude
from estimators.shapes import Shape, straight_pieces
from estimators.surfaces import Surface
from estimators.surfaces.shares import cell_shares

POINT_CELL_M = 100.0
"""Smoothed points have no units, so their range comes from cells of this width."""

_CHORDS_PER_TURN = 1024
_SQUARE = straight_pieces(np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]))


def on_plane(ground: Ground, frame: Frame) -> Any:
    """Fences, or a region in degrees, as one geometry on the plane."""
    fences = [ground] if isinstance(ground, Fence) else ground
    if isinstance(fences, Sequence) and all(isinstance(fence, Fence) for fence in fences):
        return frame.project(ground_within(fences))
    if not isinstance(ground, shapely.Geometry):
        raise InputError("Give a fence, a list of fences, or a Shapely polygon in degrees.")
    return frame.project(ground)


def sides_of(flat: Any) -> Floats:
    """The sides of a plane polygon, with the inside on their left. One that is off the plane has none."""
    if not np.isfinite(flat.bounds).all():
        return np.empty((0, 4))
    return np.vstack([np.empty((0, 4)), *(np.hstack([ring[:-1], ring[1:]]) for ring in _rings(*mend_polygons([flat])))])


def sides_round(placed: Floats, fence: ShapedFence) -> Floats:
    """The same for a shape at a site that `Frame.place` has placed, with chords for its arcs."""
    to_plane = placed[2:].reshape(2, 2) * fence.radius_m
    corners = _unit_ring(fence.shape) @ to_plane.T + placed[:2]
    # A raster whose rows run south mirrors the ground.
    corners = corners if placed[2] * placed[5] > placed[3] * placed[4] else corners[::-1]
    return np.hstack([corners[:-1], corners[1:]])


@lru_cache(maxsize=32)
def _unit_ring(shape: Shape) -> Floats:
    ring = shape.ring(_CHORDS_PER_TURN)
    return np.vstack([ring, ring[:1]])


def cells_of_points(dots: Surface, frame: Frame, sides: Floats) -> tuple[Floats, Floats]:
    """The points' sum in each run of cells that a perimeter touches, and the share of the run that is inside.

    The cells follow parallels and meridians, so a fence gets the same ones whatever part of a file is loaded.
    """
    lat, lon = frame.to_degrees(*sides.reshape(-1, 2).T)
    if not len(sides) or not np.isfinite(lat + lon).all():
        return np.empty(0), np.empty(0)
    per_degree = math.radians(WGS84.a) / POINT_CELL_M
    narrowing = math.cos(math.radians(min(abs(round((lat.min() + lat.max()) / 2)), 89)))
    x = (lon[0] + wrap_longitude(lon - lon[0]) + 360) * per_degree * narrowing
    y = (lat + 90) * per_degree
    runs = cell_shares(np.column_stack([x, y]).reshape(-1, 4), math.ceil(y.max()), math.ceil(x.max()))

    def corner(column: Any, row: Any) -> Floats:
        return np.column_stack(frame.to_plane(row / per_degree - 90, column / per_degree / narrowing - 360))

    middle = (runs.first + runs.stop) / 2
    across = corner(runs.stop, runs.row + 0.5) - corner(runs.first, runs.row + 0.5)
    bottom, top = corner(middle, runs.row), corner(middle, runs.row + 1)
    placed = np.hstack([(bottom + top) / 2, np.stack([across, top - bottom], axis=2).reshape(-1, 4)])
    return dots.measure(placed, np.ones(len(placed)), _SQUARE)[0], runs.share


def mend_polygons(shapes: Any) -> Any:
    """An array of plane geometries as valid polygons: crossings resolved, stray lines and points dropped."""
    shapes = np.array(shapes, dtype=object)
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError("Some coordinates are not on the Earth. Check the coordinate system.")
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    for mixed in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapes[mixed])
        shapes[mixed] = shapely.union_all(parts[shapely.area(parts) > 0])
    return shapes


def integrate(surface: Surface, flat: Any) -> float:
    """What a surface holds inside a plane polygon."""
    if not np.isfinite(flat.bounds).all() or not _overlap(flat.bounds, surface.bounds):
        return 0.0
    (flat,) = mend_polygons([flat])
    if not flat.area:
        return 0.0
    # From a point inside, wedges mostly add, and a dot on the point itself is rightly counted.
    origin = shapely.get_coordinates(flat.point_on_surface())[0]
    outline = np.vstack([straight_pieces(ring[:-1] - origin) for ring in _rings(flat)])
    return float(surface.measure(place_on_plane(*origin), np.ones(1), outline)[0][0])


def _rings(flat: Any) -> list[Floats]:
    """Closed rings, with the inside on their left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(flat)))
    return [shapely.get_coordinates(ring) for ring in rings]


def _overlap(a: Bounds, b: Bounds) -> bool:
    return a[0] <= b[2] and b[0] <= a[2] and a[1] <= b[3] and b[1] <= a[3]
