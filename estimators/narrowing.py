"""Narrower fences that hold no more than a given number of people: shrunk, moved or reshaped.

Each function returns None where it finds none. None of them gains by straying onto ground that the layer does
not cover, where nobody can be counted.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from estimators.arrays import Floats
from estimators.fences import Fence, PolygonFence, ShapedFence, flatten, measure_fence
from estimators.frames import Frame, as_sites, travel, wrap_longitude
from estimators.layers import Layer
from estimators.radii import lambda_radius
from estimators.shapes import RegularPolygon, Sector, Shape, straight_pieces
from estimators.surfaces.solver import solve_radius

SITE_MARGIN = 0.1
"""A moved fence keeps the site inside by this share of its own size."""

_SMALLEST_RADIUS_M = 0.5
_COVERAGE_SLACK = 0.001
_SECTOR_ANGLES = range(30, 360, 30)
_POLYGON_SIDES = (3, 4, 5, 6, 8)
_BEARING_STEP_DEG = 5
_MOVE_STEPS = 20


@dataclass(frozen=True, eq=False)
class _Traced(Shape):
    """Any polygon as a shape, so that it can be scaled and moved like the regular ones."""

    corners: Floats
    kind = "polygon"

    @property
    def coefficient(self) -> float:
        return float(shapely.Polygon(self.corners).area)

    def outline(self) -> Floats:
        return straight_pieces(self.corners if shapely.LinearRing(self.corners).is_ccw else self.corners[::-1])


def shrink(layer: Layer, fence: Fence, people: float) -> Fence | None:
    """The same shape about the same centre, as large as it can be inside the original."""
    shape = _shape_of(fence)
    radius = min(float(lambda_radius(layer, *fence.centre, people, shape)[0]), fence.reach_m)
    if radius < _SMALLEST_RADIUS_M:
        return None
    if not isinstance(shape, _Traced):
        return _place(shape, *fence.centre, radius)
    whole = shapely.Polygon(shape.corners * fence.reach_m)
    if whole.buffer(1e-3).contains(shapely.Polygon(shape.corners * radius)):
        return _place(shape, *fence.centre, radius)
    return _cut_back(layer, fence, whole, people)


def _cut_back(layer: Layer, fence: Fence, whole: shapely.Geometry, people: float) -> Fence | None:
    """A polygon with a bay would spill into it as it shrank, so keep its ground nearest the centre instead."""
    low, high, best, middle = 0.0, 1.1 * fence.reach_m, None, shapely.Point(0, 0)
    while high - low > 0.01 and high > _SMALLEST_RADIUS_M:
        radius = (low + high) / 2
        part = min(shapely.get_parts(whole.intersection(middle.buffer(radius, quad_segs=3))), key=middle.distance)
        cut = _place(_Traced(shapely.get_coordinates(part.exterior)[:-1]), *fence.centre, 1.0)
        if measure_fence(layer, cut)[0] <= people:
            low, best = radius, cut
        else:
            high = radius
    return best


def move(layer: Layer, fence: Fence, people: float) -> Fence | None:
    """The same shape with the site still inside: the largest that fits, then the least moved."""
    shape, reach = _shape_of(fence), fence.reach_m
    unit = shapely.Polygon(shape.ring())
    inner = unit.buffer(-SITE_MARGIN * math.sqrt(unit.area / math.pi))
    least_covered = measure_fence(layer, fence)[1] - _COVERAGE_SLACK
    unmoved = min(float(lambda_radius(layer, *fence.centre, people, shape)[0]), reach)
    steps = np.linspace(-1, 1, 2 * _MOVE_STEPS + 1)
    lattice = np.column_stack([axis.ravel() for axis in np.meshgrid(steps, steps)])
    # Where only a small fence fits, only small moves keep the site inside, so search at several scales.
    scales = reach / 2.0 ** np.arange(1 + math.ceil(math.log2(reach / max(unmoved, _SMALLEST_RADIUS_M, reach / 64))))
    east, north = np.vstack([lattice[np.hypot(*lattice.T) <= 1] * scale for scale in scales]).T

    lat, lon = travel(*fence.centre, east, north)
    radius = np.minimum(lambda_radius(layer, lat, lon, people, shape), reach)
    size = np.maximum(radius, _SMALLEST_RADIUS_M)
    usable = (radius >= size) & shapely.contains_xy(inner, -east / size, -north / size) & (np.hypot(east, north) > 0)
    usable[usable] = layer.covered_share(lat[usable], lon[usable], radius[usable], shape) >= least_covered
    if not usable.any():
        return None
    best = np.lexsort((np.hypot(east, north), -np.where(usable, radius, 0).round(1)))[0]
    return _place(shape, float(lat[best]), float(lon[best]), float(radius[best]))


def reshape(layer: Layer, fence: Fence, people: float) -> Fence | None:
    """The sector or regular polygon about the site, and its bearing, that keeps most of the original's ground."""
    site = layer.frame.place(*as_sites(*fence.centre))
    # The slack allows for the chords that stand for the original's arcs.
    whole = flatten(fence, Frame.equal_area(*fence.centre)).buffer(fence.reach_m * 1e-5, quad_segs=1)
    shapely.prepare(whole)
    candidates: list[tuple[float, float, Sector | RegularPolygon]] = []
    for shape, bearings in _shapes_to_try():
        placed = np.repeat(site, len(bearings), axis=0)
        placed[:, 2:] = (site[0, 2:].reshape(2, 2) @ _turns(bearings)).reshape(-1, 4)
        radii = np.minimum(solve_radius(layer.people, placed, people, shape.outline()), fence.reach_m)
        radii = _fit_inside(whole, shape.ring(120) @ _turns(bearings).transpose(0, 2, 1), radii)
        for bearing, radius in zip(bearings.tolist(), radii.tolist(), strict=True):
            if radius >= _SMALLEST_RADIUS_M:
                candidates.append((shape.area(radius), radius, replace(shape, bearing_deg=bearing)))

    least_covered = measure_fence(layer, fence)[1] - _COVERAGE_SLACK
    ranked = sorted(candidates, key=lambda candidate: -round(candidate[0], 1))
    fences = (ShapedFence(*fence.centre, radius, shape) for _, radius, shape in ranked)
    return next((reshaped for reshaped in fences if measure_fence(layer, reshaped)[1] >= least_covered), None)


def round_inwards(layer: Layer, fence: Fence, people: float, step_m: float = 0.1) -> Fence | None:
    """The fence in numbers fit for an order, still within the limit: six decimals of a degree, whole steps."""
    shape = _shape_of(fence)
    lat, lon = (round(degrees, 6) for degrees in fence.centre)
    for steps_in in (0, *(2**power for power in range(12))):
        radius = round((math.floor(fence.reach_m / step_m + 1e-9) - steps_in) * step_m, 6)
        if radius <= 0 or (isinstance(shape, _Traced) and radius < _SMALLEST_RADIUS_M):
            return None
        rounded = _place(shape, lat, lon, radius)
        if isinstance(rounded, PolygonFence):
            rounded = _round_corners(rounded)
        if measure_fence(layer, rounded)[0] <= people:
            return rounded
    return None


def _round_corners(fence: PolygonFence) -> PolygonFence:
    """Snapping as a whole, not corner by corner, keeps close sides from crossing."""
    corners = np.array(fence.corners)
    corners[:, 1] = np.unwrap(corners[:, 1], period=360)
    snapped = max(shapely.get_parts(shapely.set_precision(shapely.Polygon(corners), 1e-6)), key=shapely.area)
    ring = shapely.get_coordinates(snapped.exterior)[:-1].tolist()
    return PolygonFence(tuple((round(lat, 6), round(float(wrap_longitude(lon)), 6)) for lat, lon in ring))


def _shape_of(fence: Fence) -> Shape:
    if isinstance(fence, ShapedFence):
        return fence.shape
    corners = np.column_stack(Frame.equal_area(*fence.centre).to_plane(*np.array(fence.corners).T))
    return _Traced(corners / fence.reach_m)


def _place(shape: Shape, lat: float, lon: float, radius_m: float) -> Fence:
    if not isinstance(shape, _Traced):
        return ShapedFence(lat, lon, radius_m, shape)
    lats, lons = Frame.equal_area(lat, lon).to_degrees(*(shape.corners * radius_m).T)
    return PolygonFence(tuple(zip(lats.tolist(), lons.tolist(), strict=True)))


def _shapes_to_try() -> Iterator[tuple[Sector | RegularPolygon, Floats]]:
    for angle in _SECTOR_ANGLES:
        yield Sector(angle), np.arange(0.0, 360, _BEARING_STEP_DEG)
    for sides in _POLYGON_SIDES:
        yield RegularPolygon(sides), np.arange(0.0, 360 / sides, _BEARING_STEP_DEG)


def _turns(bearings_deg: Floats) -> Floats:
    """A clockwise rotation matrix for each bearing."""
    cos, sin = np.cos(np.radians(bearings_deg)), np.sin(np.radians(bearings_deg))
    return np.stack([cos, sin, -sin, cos], axis=1).reshape(-1, 2, 2)


def _fit_inside(whole: shapely.Geometry, rings: Floats, radii: Floats) -> Floats:
    """Each radius, cut back by bisection where its ring would leave the whole."""
    spills = ~shapely.contains(whole, shapely.polygons(rings * np.maximum(radii, 1e-3)[:, None, None]))
    low, high = np.zeros(spills.sum()), radii[spills]
    for _ in range(12):
        middle = (low + high) / 2
        fits = shapely.contains(whole, shapely.polygons(rings[spills] * middle[:, None, None]))
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    fitted = radii.copy()
    fitted[spills] = low
    return fitted
