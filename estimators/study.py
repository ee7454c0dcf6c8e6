"""A study area, and the square grid of sites that stands for it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from estimators.arrays import Floats, Ints
from estimators.errors import InputError, require_whole
from estimators.fences import ShapedFence, measure_fence
from estimators.frames import Frame, plane_area_per_m2
from estimators.layers import Layer
from estimators.plane import mend_polygons

DEFAULT_SITES = 2_500
_MAX_CANDIDATES = 2_000_000


@dataclass(frozen=True, eq=False)
class StudyArea:
    """The part of a region that a layer covers, with a site at the middle of each grid square on it.

    Get one from `study_area`.

    Attributes
    ----------
    lat, lon : ndarray
        The sites, in degrees.
    spacing_m : float
        The side of a grid square.
    area_m2, people : float
        The covered ground, and everyone on it.
    frame : Frame
        The flat map on which the grid is square.
    column, row : ndarray
        Site i lies at (column[i], row[i]) × spacing on that map.
    outline : Shapely polygon
        The region, on that map.

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer, window_radius
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> area = study_area(tract)
    >>> round(window_radius(50, area.people, area.area_m2))
    62
    """

    lat: Floats
    lon: Floats
    spacing_m: float
    area_m2: float
    people: float
    frame: Frame
    column: Ints
    row: Ints
    outline: Any


def study_area(layer: Layer, region: Any = None, *, sites: int = DEFAULT_SITES) -> StudyArea:
    """Lay a square grid of sites over the part of a region that a layer covers.

    Parameters
    ----------
    layer : Layer
        Where people are.
    region : ShapedFence or Shapely polygon in degrees, optional
        By default, the whole layer.
    sites : int
        The least number of sites. Fewer come back only where the coverage is under a thousandth of the region's
        bounding box.

    Returns
    -------
    StudyArea

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> area = study_area(tract, ShapedFence(38.895, -77.005, 150), sites=100)
    >>> round(area.people), len(area.lat) >= 100
    (294, True)
    """
    require_whole(sites, "The number of sites", 1, 250_000)
    outline = layer_box(layer) if region is None else region
    if isinstance(region, ShapedFence):
        outline = shapely.Polygon(np.array(region.ring())[:, ::-1])
    lon, lat = shapely.get_coordinates(outline).T
    if not len(lat):
        raise InputError("The study area encloses no ground.")
    frame = Frame.around(lat, lon)
    (flat,) = mend_polygons([frame.project(outline)])
    if region is None:
        scale = plane_area_per_m2(layer.frame.place(*frame.to_degrees([0.0], [0.0])))[0]
        area_m2, people = layer.coverage.total / scale, layer.total
    elif isinstance(region, ShapedFence):
        people, covered = measure_fence(layer, region)
        area_m2 = region.area_m2 * covered
    else:
        area_m2, people = flat.area * layer.covered_share_of(region), layer.count_in(region)
    if area_m2 < 1:
        raise InputError("The study area lies outside the layer's coverage. Choose a site or an area within it.")

    left, bottom, right, top = flat.bounds
    finest = math.sqrt((right - left) * (top - bottom) / _MAX_CANDIDATES)
    spacing = max(math.sqrt(area_m2 / sites) * 0.99, finest)
    shapely.prepare(flat)
    while True:
        column, row = np.meshgrid(_steps(left, right, spacing), _steps(bottom, top, spacing))
        inside = shapely.contains_xy(flat, column * spacing, row * spacing)
        column, row = column[inside], row[inside]
        lat, lon = frame.to_degrees(column * spacing, row * spacing)
        known = layer.covers(lat, lon)
        found = int(known.sum())
        if found >= sites or spacing <= finest:
            break
        spacing = max(spacing * 0.99 * math.sqrt(max(found / sites, 0.1)), finest)
    if not found:
        raise InputError("The layer covers too little of the study area. Choose a smaller study area.")
    if region is None:
        # A grid in degrees has cells of different sizes, so take their mean over the sites.
        scale = plane_area_per_m2(layer.frame.place(lat[known], lon[known])).mean()
        area_m2 = layer.coverage.total / scale
    return StudyArea(lat[known], lon[known], spacing, float(area_m2), people, frame, column[known], row[known], flat)


def layer_box(layer: Layer) -> Any:
    """The box round a layer's coverage, as a polygon in degrees."""
    box = shapely.box(*layer.coverage.bounds)
    outline = layer.frame.unproject(shapely.segmentize(box, box.length / 200))
    if not np.isfinite(shapely.get_coordinates(outline)).all():
        raise InputError("The layer spans too much of the Earth to be one study area. Choose a distance.")
    return outline


def _steps(low: float, high: float, spacing: float) -> Ints:
    return np.arange(math.ceil(low / spacing), math.floor(high / spacing) + 1)
