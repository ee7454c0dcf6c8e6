"""What orients a reader without street tiles: roads, boundaries, unit edges and address dots, in pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from dashboard.figures.basemap.viewport import Viewport
from dashboard.places.landmarks import named
from dashboard.places.place import Part, Place
from estimators import AreaLayer, Layer, PointLayer
from estimators.arrays import Flags, Floats, Ints

STROKES = {
    "edge": ("#8a968f", 0.5),
    "boundary": ("#6b7280", 1.0),
    "road": ("#8b8478", 1.1),
    "major_road": ("#6f665a", 2.2),
}
"""Colour and width in pixels, in the order of drawing."""
DOT_COLOUR = "#3d4a52"

_MINOR_ROADS_METRES_PER_PIXEL = 16
_MAJOR_ROADS_METRES_PER_PIXEL = 200
_DETAIL_METRES_PER_PIXEL = 150
_PIXELS_PER_DOT = 40
_PIXELS_PER_EDGE = 25


@dataclass(frozen=True, eq=False)
class Features:
    lines: dict[str, list[Floats]]
    dots: Floats
    dot_radius: float


def features(place: Place, layer: Layer, view: Viewport) -> Features:
    scale, lines = view.metres_per_pixel, {"edge": _unit_edges(layer, view)}
    if landmarks := place.parts.get("landmarks"):
        shapes = named(landmarks).shapes
        lines["boundary"] = _as_arrays(clip_lines(shapes[shapely.get_dimensions(shapes) > 0], view)[0])
    if (roads := place.parts.get("roads")) and scale < _MAJOR_ROADS_METRES_PER_PIXEL:
        near, major = roads_in(roads, view), roads.derived(are_major)
        if scale < _MINOR_ROADS_METRES_PER_PIXEL:
            lines["road"] = _as_arrays(clip_lines(roads.shapes[near[~major[near]]], view)[0])
        lines["major_road"] = _as_arrays(clip_lines(roads.shapes[near[major[near]]], view)[0])
    return Features(lines, _dots(layer, view), float(np.clip(2.2 / scale, 0.7, 3.0)))


def are_major(roads: Part) -> Flags:
    return np.isin(roads.columns["mtfcc"], ("S1100", "S1200"))


def roads_in(roads: Part, view: Viewport) -> Ints:
    near: Ints = np.sort(roads.derived(_tree).query(shapely.box(*view.box).buffer(1e-4, quad_segs=1)))
    return near


def _tree(part: Part) -> Any:
    return shapely.STRtree(part.shapes)


def clip_lines(shapes: Any, view: Viewport, margin: int = 4) -> tuple[Any, Ints]:
    """Lines, or polygons' outlines, cut to the view and in its pixels, with the index that each came from."""
    shapes = np.asarray(shapes, dtype=object)
    west, south, east, north = view.box
    bounds = shapely.bounds(shapes).reshape(-1, 4)
    near = np.flatnonzero((bounds[:, :2] <= (east, north)).all(axis=1) & (bounds[:, 2:] >= (west, south)).all(axis=1))
    lines = np.where(shapely.get_dimensions(shapes[near]) == 2, shapely.boundary(shapes[near]), shapes[near])
    pad = (east - west) * margin / view.width
    cut = shapely.clip_by_rect(lines, west - pad, south - pad, east + pad, north + pad)
    parts, source = shapely.get_parts(cut, return_index=True)
    flat = shapely.transform(parts, lambda xy: np.column_stack(view.to_pixels(xy[:, 1], xy[:, 0])))
    return shapely.simplify(flat, 0.4, preserve_topology=False), near[source]


def _as_arrays(lines: Any) -> list[Floats]:
    corners, line = shapely.get_coordinates(lines, return_index=True)
    return np.split(corners, np.flatnonzero(np.diff(line)) + 1) if len(corners) else []


def _unit_edges(layer: Layer, view: Viewport) -> list[Floats]:
    if not isinstance(layer, AreaLayer) or view.metres_per_pixel > _DETAIL_METRES_PER_PIXEL:
        return []
    edges = layer.units.edges_in(view.box_on_plane(layer.frame))
    if not 0 < len(edges) <= view.width * view.height / _PIXELS_PER_EDGE:
        return []
    ends = view.to_pixels(*layer.frame.to_degrees(*edges.reshape(-1, 2).T))
    return list(np.column_stack(ends).reshape(-1, 2, 2))


def _dots(layer: Layer, view: Viewport) -> Floats:
    if not isinstance(layer, PointLayer) or view.metres_per_pixel > _DETAIL_METRES_PER_PIXEL:
        return np.empty((0, 2))
    # One rule for the whole layer, or neighbouring tiles would differ; unsmoothed points have nothing else to show.
    crowded = layer.dots.buckets.size * layer.frame.cell_to_projected[0] / view.metres_per_pixel < 8
    if crowded and layer.bandwidth_m:
        return np.empty((0, 2))
    left, bottom, right, top = view.box_on_plane(layer.frame)
    pad = (right - left) * 4 / view.width
    dots = layer.dots.dots_in((left - pad, bottom - pad, right + pad, top + pad))
    dots = dots[:: 1 + len(dots) * _PIXELS_PER_DOT // (4 * view.width * view.height)]
    return np.column_stack(view.to_pixels(*layer.frame.to_degrees(dots[:, 0], dots[:, 1]))).reshape(-1, 2)
