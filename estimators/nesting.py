"""Fences inside a proposal that keep its scene, in numbers fit for an order.

Every fence is checked after it is rounded, since the rounded numbers are what a court would sign.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from estimators.arrays import Floats
from estimators.errors import InputError, require_number
from estimators.fences import Fence, HoledFence, PolygonFence, Position, ShapedFence, check_position, flatten
from estimators.frames import WGS84, Frame
from estimators.shapes import CIRCLE, Sector, Shape

SCENE_MARGIN = 0.1
"""The scene stays inside by this share of the radius of a circle of the fence's area."""
SCENE_MARGIN_KEPT = 0.25
"""Where the scene is near the proposal's edge, it is enough to keep this share of its distance from that edge."""
LEAST_SAVING = 0.01
"""A fence is narrower only if it gives up this share of the proposal's ground."""
FULLY_COVERED = 0.999
"""Ground counts as covered at this share, which allows for the slivers between a layer's units."""
SMALLEST_M = 0.5

# How far rounding to so many decimals of a degree can move a position.
_ROUNDING_M = {6: 0.08, 7: 0.008, 8: 0.0008, 9: 0.00008}


def default_scene(fence: Fence) -> Position:
    """The fence's center or, where that is excluded, a point well inside its ground."""
    if not isinstance(fence, HoledFence) or holds_scene(fence, fence.centre):
        return fence.centre
    frame = Frame.equal_area(*fence.centre)
    lat, lon = frame.to_degrees(*shapely.maximum_inscribed_circle(flatten(fence, frame)).coords[0])
    return float(lat), float(lon)


def holds_scene(fence: Fence, scene: Position) -> bool:
    """Whether a position is on a fence's ground or its edge."""
    check_position(*scene)
    frame = Frame.equal_area(*fence.centre)
    xy = np.array(frame.to_plane(*scene))
    return bool(np.isfinite(xy).all() and flatten(fence, frame).dwithin(shapely.Point(xy), _tolerance_m(fence)))


def largest_passing(steps: range, passes: Callable[[int], bool]) -> int | None:
    """A step that passes while the next does not, sought from the top. If passing is monotone, it is the largest."""
    low, high, stride = steps.stop - 1, steps.stop, 1
    while low >= steps.start and not passes(low):
        if low == steps.start:
            return None
        low, high, stride = max(low - stride, low // 2, steps.start), low, 4 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low if low >= steps.start else None


class Room:
    """A proposal's ground and its scene on one plane, in meters east and north of the proposal's center."""

    def __init__(self, proposal: Fence, scene: Position | None = None, step_m: float = 0.1) -> None:
        self.step_m = require_number(step_m, "The rounding step in meters", 0.001, 100)
        self.proposal, self.scene = proposal, default_scene(proposal) if scene is None else scene
        if not holds_scene(proposal, self.scene):
            raise InputError("The scene is outside the area, so no narrower fence can keep it. Move it inside.")
        self.frame = Frame.equal_area(*proposal.centre)
        self.ground = flatten(proposal, self.frame)
        self.scene_xy: Floats = np.array(self.frame.to_plane(*self.scene), float)
        self._point, self._tolerance_m = shapely.Point(self.scene_xy), _tolerance_m(proposal)
        self.clearance_m = max(self._depth_m(self.ground), 0.0)
        self._limits = self.ground.buffer(self._tolerance_m, join_style="mitre", mitre_limit=2)
        shapely.prepare(self._limits)

    @property
    def outer(self) -> ShapedFence | PolygonFence:
        return self.proposal.outer if isinstance(self.proposal, HoledFence) else self.proposal

    @cached_property
    def grain_deg(self) -> float:
        """The bearing of a side of the smallest rectangle round the proposal."""
        east, north = np.diff(shapely.get_coordinates(shapely.oriented_envelope(self.ground))[:2], axis=0)[0]
        return math.degrees(math.atan2(east, north)) % 90

    def steps_to(self, size_m: float) -> range:
        """The whole steps from the smallest fence up to a size."""
        return range(math.ceil(SMALLEST_M / self.step_m - 1e-9), math.floor(size_m / self.step_m + 1e-9) + 1)

    def admits(self, fence: Fence) -> bool:
        """Whether a fence is narrower than the proposal, lies inside it, and keeps the scene by the margin."""
        flat = flatten(fence, self.frame)
        return bool(
            flat.area <= (1 - LEAST_SAVING) * self.ground.area
            and self._depth_m(flat) >= self._margin_m(flat.area) - self._tolerance_m
            and self._limits.contains(flat)
        )

    def decimals(self, area_m2: float) -> int:
        """Six decimals of a degree, or more where rounding to six would use up the scene's margin."""
        margin_m = self._margin_m(area_m2)
        return next((decimals for decimals, moved_m in _ROUNDING_M.items() if moved_m <= margin_m), max(_ROUNDING_M))

    def positions(self, xy: Floats, decimals: int) -> list[Position]:
        """Points of the plane as rounded latitudes and longitudes."""
        points = xy.reshape(-1, 2)
        # The inverse projection is out by up to a millimeter, so aim off by as much.
        landed = np.column_stack(self.frame.to_plane(*self.frame.to_degrees(*points.T)))
        degrees = np.column_stack(self.frame.to_degrees(*(2 * points - landed).T))
        return [(round(lat, decimals), round(lon, decimals)) for lat, lon in degrees.tolist()]

    def shaped(self, shape: Shape, site_xy: Floats, step: int) -> ShapedFence:
        """A shape with a radius of whole steps, at a rounded site."""
        radius_m = round(step * self.step_m, 6)
        ((lat, lon),) = self.positions(site_xy, self.decimals(shape.area(radius_m)))
        return ShapedFence(lat, lon, radius_m, shape)

    def _margin_m(self, area_m2: float) -> float:
        return min(SCENE_MARGIN * math.sqrt(area_m2 / math.pi), SCENE_MARGIN_KEPT * self.clearance_m)

    def _depth_m(self, flat: Any) -> float:
        """How far inside the scene is; negative when it is outside."""
        return float(flat.boundary.distance(self._point)) * (1 if flat.contains(self._point) else -1)


class NestedFences:
    """Ever larger fences round a scene, each inside the next but for rounding, and all inside the proposal.

    A circle, sector or regular polygon keeps its shape: it grows round the scene until it meets the proposal's edge,
    and then along it. Any other polygon is cut to a square round the scene. Excluded ground stays excluded.

    >>> nested = NestedFences(ShapedFence(38.9, -77.03, 150), scene=(38.901, -77.03))
    >>> [(fence.lat, fence.radius_m) for fence in (nested.at(300), nested.at(1000))]
    [(38.901, 30.0), (38.90045, 100.0)]
    """

    def __init__(self, proposal: Fence, scene: Position | None = None, step_m: float = 0.1) -> None:
        self.room = room = Room(proposal, scene, step_m)
        self._outer, holes = room.outer, proposal.holes if isinstance(proposal, HoledFence) else ()
        if isinstance(self._outer, PolygonFence):
            largest_m = float(np.hypot(*(shapely.get_coordinates(room.ground) - room.scene_xy).T).max())
        else:
            largest_m, shape = self._outer.radius_m, self._outer.shape
            if isinstance(shape, Sector) and 180 < shape.angle_deg < 360 and room.scene != self._outer.centre:
                # Away from the point, a copy would spill into the missing slice. A circle less that slice cannot.
                missing = Sector(max(360 - shape.angle_deg, 1), (shape.bearing_deg + 180) % 360)
                self._outer, holes = replace(self._outer, shape=CIRCLE), (*holes, replace(self._outer, shape=missing))
        self._holes = [(hole, flatten(hole, room.frame)) for hole in holes]
        self.steps = room.steps_to(largest_m)
        """Sizes in whole steps, from small to large: the radius, or half the square's side."""

    def at(self, step: int) -> Fence | None:
        """The fence of one size, or None where it is not narrower than the proposal or rounding spoils it."""
        try:
            outer = self._copy(self._outer, step) if isinstance(self._outer, ShapedFence) else self._square(step)
            fence = self._less_holes(outer)
        except InputError:
            return None
        return fence if self.room.admits(fence) else None

    def _less_holes(self, outer: ShapedFence | PolygonFence) -> Fence:
        if not self._holes:
            return outer
        flat = flatten(outer, self.room.frame)
        met = tuple(hole for hole, excluded in self._holes if flat.intersects(excluded))
        return HoledFence(outer, met) if met else outer

    def _copy(self, outer: ShapedFence, step: int) -> ShapedFence:
        """Past the largest copy centered on the scene, blend it with the proposal. Blends of convex sets nest."""
        room, shape, radius = self.room, outer.shape, step * self.room.step_m
        if isinstance(shape, Sector) and shape.angle_deg < 360 and room.scene == outer.centre:
            return replace(outer, radius_m=round(radius, 6))
        middle, normals, depths = self._unit_sides
        # North turns a little from place to place, and turns a shape with it.
        turn_m = outer.radius_m**2 / WGS84.a * abs(math.tan(math.radians(outer.lat))) * (shape != CIRCLE)
        inset_m = _ROUNDING_M[room.decimals(shape.area(radius))] + min(turn_m, SCENE_MARGIN_KEPT * room.clearance_m)
        largest = outer.radius_m - inset_m / depths.min()
        to_scene = room.scene_xy - outer.radius_m * middle
        centered = max(largest - float((normals @ to_scene / depths).max()), 0.0)
        blend = 0.0 if radius <= centered else (radius - centered) / (max(largest, radius) - centered)
        return room.shaped(shape, room.scene_xy - blend * to_scene - radius * middle, step)

    @cached_property
    def _unit_sides(self) -> tuple[Floats, Floats, Floats]:
        """The shape's deepest point, and each side's outward normal and distance from that point."""
        assert isinstance(self._outer, ShapedFence)
        shape, middle = self._outer.shape, np.zeros(2)
        if isinstance(shape, Sector) and shape.angle_deg < 360:
            bearing, half = math.radians(shape.bearing_deg), math.radians(shape.angle_deg / 2)
            middle = np.array([math.sin(bearing), math.cos(bearing)]) / (1 + math.sin(half))
        ring = shape.ring(2048)
        east, north = (np.roll(ring, -1, axis=0) - ring).T
        normals = np.column_stack([north, -east]) / np.hypot(east, north)[:, None]
        return middle, normals, (normals * (ring - middle)).sum(axis=1)

    def _square(self, step: int) -> PolygonFence:
        room, half_m = self.room, step * self.room.step_m
        bearings = np.radians(room.grain_deg + np.array([45, 135, 225, 315]))
        corners = room.scene_xy + math.sqrt(2) * half_m * np.column_stack([np.sin(bearings), np.cos(bearings)])
        square, scene = shapely.Polygon(corners), shapely.Point(room.scene_xy)
        decimals = room.decimals(square.intersection(room.ground).area)
        parts = shapely.get_parts(square.intersection(self._inset(decimals)))
        solid = parts[shapely.area(parts) > 0]
        if not len(solid):
            raise InputError("No ground is left.")
        ring = shapely.get_coordinates(min(solid, key=scene.distance).exterior)
        return PolygonFence(tuple(dict.fromkeys(room.positions(ring, decimals))))

    def _inset(self, decimals: int) -> Any:
        """The outer polygon less a rim, so that rounded corners cannot land outside it."""
        return self._outer_flat.buffer(-_ROUNDING_M[decimals], join_style="mitre")

    @cached_property
    def _outer_flat(self) -> Any:
        return flatten(self._outer, self.room.frame)


def _tolerance_m(fence: Fence) -> float:
    """A millimeter, and the gap between an arc and the chords that stand for it."""
    return 0.001 + 2e-6 * fence.reach_m
