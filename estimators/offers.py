"""Narrower fences that meet a limit: shrunk round the scene, moved or reshaped."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple, get_args

import numpy as np
import shapely

from estimators.arrays import Flags, Floats
from estimators.errors import InputError
from estimators.fences import Fence, Position, ShapedFence, measure_fence
from estimators.frames import as_sites, plane_area_per_m2
from estimators.layers import Layer
from estimators.nesting import (
    FULLY_COVERED,
    LEAST_SAVING,
    SCENE_MARGIN,
    SMALLEST_M,
    NestedFences,
    Room,
    largest_passing,
)
from estimators.risk import PrivacyLimit
from estimators.shapes import CIRCLE, MAX_RADIUS_M, RegularPolygon, Sector, Shape
from estimators.spread import confident_radius, count_spread

Remedy = Literal["shrink", "move", "reshape"]

_SECTOR_ANGLES = range(30, 360, 30)
_POLYGON_SIDES = (3, 4, 5, 6, 8)
_BEARING_STEP_DEG = 5
_ANCHORS_ACROSS = 21
# More than the scene's margin, so that rounding the site does not use it up.
_ANCHOR_MARGIN = 1.25 * SCENE_MARGIN
_REFINEMENTS = 2.0, 0.4
"""How far each finer lattice reaches from the best anchor so far, in steps of the first."""
_BISECTIONS = 15
_FINALISTS = 60
_SIGHT_LINES = np.linspace(-math.pi, math.pi, 721)


class _Poses(NamedTuple):
    """Ways to lay one shape over the scene: turned clockwise, with the scene at an anchor. The radius is 1."""

    shape: Shape
    turns_deg: Floats
    anchors: Floats


class _Candidate(NamedTuple):
    promise_m2: float
    """The area by which it is ranked."""
    shape: Shape
    anchor: Floats
    most_m: float
    """The radius past which it leaves the proposal or is expected to hold too many."""


def narrower_fence(
    remedy: Remedy,
    layer: Layer,
    proposal: Fence,
    limit: PrivacyLimit,
    scene: Position | None = None,
    *,
    jobs: bool = False,
    step_m: float = 0.1,
) -> Fence | None:
    """Find a large fence inside a proposal that keeps the scene and meets a limit.

    The result is rounded for an order, and checked after rounding. It lies inside the proposal and on ground that the
    layer covers, gives up at least 1% of the proposal, and passes `Spread.meets`. The scene is inside by a tenth of
    the radius of a circle of the same area, or by a quarter of its distance from the proposal's edge if that is less.

    Parameters
    ----------
    remedy : {"shrink", "move", "reshape"}
        Shrinking keeps the ground nearest the scene. Moving slides a smaller copy (for an irregular polygon, a
        square) toward emptier ground. Reshaping tries sectors and regular polygons at every 5° of bearing.
    layer : Layer
        Where people are.
    proposal : ShapedFence, PolygonFence or HoledFence
        The fence to narrow.
    limit : PrivacyLimit
        The limit, with its confidence and device share.
    scene : (float, float), optional
        The latitude and longitude to keep, which must be in the proposal. By default, its center.
    jobs : bool
        Whether the layer counts jobs, which get a wider range.
    step_m : float
        A radius is a whole number of these; use 0.3048 for feet. Positions have six decimals, or up to nine where
        the scene is within a third of a meter of the proposal's edge or the fence is tiny.

    Returns
    -------
    fence or None
        None if the proposal already meets the limit, or no such fence is found.

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import AreaLayer
    >>> tract = AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> narrower_fence("shrink", tract, ShapedFence(38.895, -77.005, 150), PrivacyLimit(50), scene=(38.8955, -77.005))
    ShapedFence(lat=38.8955, lon=-77.005, radius_m=61.9, shape=Circle())
    """
    if remedy not in get_args(Remedy):
        raise InputError(f"The remedy must be shrink, move or reshape, not {remedy}.")

    def meets(fence: Fence | None) -> bool:
        return (
            fence is not None
            and count_spread(layer, fence, jobs=jobs).meets(limit)
            and measure_fence(layer, fence)[1] >= FULLY_COVERED
        )

    nested = NestedFences(proposal, scene, step_m)
    if meets(proposal):
        return None
    if remedy == "shrink":
        step = largest_passing(nested.steps, lambda step: meets(nested.at(step)))
        return None if step is None else nested.at(step)

    room = nested.room
    # The range is too costly to work out for every pose. Rank them by the count that it allows round the scene.
    likely_allowed = limit.people_allowed
    if limit.confidence is not None:
        radius_m = min(confident_radius(layer, *room.scene, limit, jobs=jobs), MAX_RADIUS_M)
        likely_allowed = min(float(layer.count(*room.scene, radius_m)[0]) + 1e-6, likely_allowed)
    sight = _sight_m(room)

    def ranked(*tries: _Poses) -> list[_Candidate]:
        people = likely_allowed, limit.people_allowed
        sized = (one for poses in tries for one in _size_up(layer, room, poses, _fit_m(room, sight, poses), *people))
        return sorted(sized, key=lambda candidate: -candidate.promise_m2)

    candidates = ranked(_moved(room)) if remedy == "move" else ranked(*_reshaped())
    for reach in _REFINEMENTS if remedy == "move" and candidates else ():
        candidates = ranked(_moved(room, candidates[0].anchor, reach))[: _FINALISTS // 4] + candidates
    best: ShapedFence | None = None
    for candidate in candidates[:_FINALISTS]:
        best = _larger_than(best, candidate, room, meets) or best
    return best


def _larger_than(
    best: ShapedFence | None, candidate: _Candidate, room: Room, meets: Callable[[Fence], bool]
) -> ShapedFence | None:
    """The candidate at its largest, if that beats the best so far."""

    def at(step: int) -> ShapedFence:
        return room.shaped(candidate.shape, room.scene_xy - step * room.step_m * candidate.anchor, step)

    def passes(step: int) -> bool:
        fence = at(step)
        return meets(fence) and room.admits(fence)

    steps = room.steps_to(candidate.most_m)
    if best is not None:
        steps = range(room.steps_to(candidate.shape.radius_for(best.area_m2 * 1.001)).stop, steps.stop)
        if not steps or not passes(steps.start):
            return None
    step = largest_passing(steps, passes)
    return None if step is None else at(step)


def _moved(room: Room, near: Floats | None = None, reach: float = 0.0) -> _Poses:
    """The proposal's shape with the scene anywhere well inside it, or on a finer lattice near one anchor."""
    outer = room.outer
    shape = outer.shape if isinstance(outer, ShapedFence) else RegularPolygon(4, round(room.grain_deg + 45) % 90)
    inner = shapely.Polygon(shape.ring()).buffer(-_margin(shape))
    low, high = np.reshape(inner.bounds, (2, 2))
    if near is not None:
        spacing = (high - low) / (_ANCHORS_ACROSS - 1)
        low, high = near - reach * spacing, near + reach * spacing
    lattice = np.stack(np.meshgrid(*np.linspace(low, high, _ANCHORS_ACROSS).T), axis=-1).reshape(-1, 2)
    along = np.linspace(0, 1, 4 * _ANCHORS_ACROSS, endpoint=False)
    rim = shapely.get_coordinates(shapely.line_interpolate_point(inner.boundary, along, normalized=True))
    anchors = np.vstack([lattice[shapely.contains_xy(inner, *lattice.T)], rim])
    # Among equals the first wins, so put first those that keep the scene nearest the middle.
    anchors = anchors[np.argsort(np.hypot(*(anchors - inner.centroid.coords[0]).T), kind="stable")]
    return _Poses(shape, np.zeros(len(anchors)), anchors)


def _reshaped() -> Iterator[_Poses]:
    """Regular polygons round the scene, and sectors whose point is set back behind it."""
    for sides in _POLYGON_SIDES:
        turns = np.arange(0.0, 360 / sides, _BEARING_STEP_DEG)
        yield _Poses(RegularPolygon(sides), turns, np.zeros((len(turns), 2)))
    turns = np.arange(0.0, 360, _BEARING_STEP_DEG)
    for angle in _SECTOR_ANGLES:
        setback = _margin(Sector(angle)) / math.sin(math.radians(min(angle, 180) / 2))
        yield _Poses(Sector(angle), turns, _rotations(turns) @ np.array([0.0, setback]))


def _margin(shape: Shape) -> float:
    return _ANCHOR_MARGIN * CIRCLE.radius_for(shape.coefficient)


def _rotations(turns_deg: Floats) -> Floats:
    """A clockwise rotation matrix for each angle."""
    cos, sin = np.cos(np.radians(turns_deg)), np.sin(np.radians(turns_deg))
    return np.stack([cos, sin, -sin, cos], axis=1).reshape(-1, 2, 2)


def _sight_m(room: Room) -> Floats:
    """How far the proposal's edge is from the scene along each sight line."""
    rings = shapely.get_parts(room.ground.simplify(room.proposal.reach_m * 1e-4).boundary)
    sight = np.full(len(_SIGHT_LINES), 2 * room.proposal.reach_m)
    east, north = np.cos(_SIGHT_LINES)[:, None], np.sin(_SIGHT_LINES)[:, None]
    for ring in rings:
        x, y = (shapely.get_coordinates(ring) - room.scene_xy).T
        aside, ahead = east * y - north * x, east * x + north * y
        line, side = np.nonzero((aside[:, :-1] > 0) != (aside[:, 1:] > 0))
        share = aside[line, side] / (aside[line, side] - aside[line, side + 1])
        distance = ahead[line, side] * (1 - share) + ahead[line, side + 1] * share
        np.minimum.at(sight, line[distance >= 0], distance[distance >= 0])
    return sight


def _fit_m(room: Room, sight_m: Floats, poses: _Poses) -> Floats:
    """Roughly the largest radius at which each pose is inside the proposal and narrower than it."""
    ring = shapely.get_coordinates(shapely.LinearRing(poses.shape.ring(90)).segmentize(0.07))
    east, north = (_rotations(poses.turns_deg) @ ring.T - poses.anchors[:, :, None]).transpose(1, 0, 2)
    fit = (np.interp(np.arctan2(north, east), _SIGHT_LINES, sight_m) / np.hypot(east, north)).min(axis=1)
    narrower_m = poses.shape.radius_for((1 - LEAST_SAVING) * room.ground.area)
    return np.asarray(np.minimum(fit, min(narrower_m, MAX_RADIUS_M)))


def _size_up(
    layer: Layer, room: Room, poses: _Poses, fit_m: Floats, likely_allowed: float, allowed: float
) -> Iterator[_Candidate]:
    """Grow every pose about the scene at once, until it holds too many or leaves the coverage."""
    usable = fit_m >= SMALLEST_M
    shape, turns, anchors, fit_m = poses.shape, poses.turns_deg[usable], poses.anchors[usable], fit_m[usable]
    site = layer.frame.place(*as_sites(*room.scene))
    to_plane, outline = site[0, 2:].reshape(2, 2), shape.outline()
    turned = (to_plane @ _rotations(turns)).reshape(-1, 4)
    least_covered = FULLY_COVERED * shape.coefficient * plane_area_per_m2(site)

    def within(radius: Floats, people: float) -> Flags:
        placed = np.hstack([site[0, :2] - (radius[:, None] * anchors) @ to_plane.T, turned])
        covered = layer.coverage.measure(placed, radius, outline)[0] >= least_covered * radius**2
        return np.asarray(covered & (layer.people.measure(placed, radius, outline)[0] <= people))

    def grow(people: float) -> Floats:
        low, high = np.full(len(fit_m), SMALLEST_M), fit_m
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low * high)
            passed = within(middle, people)
            low, high = np.where(passed, middle, low), np.where(passed, high, middle)
        return high

    most_m = grow(allowed)
    promise_m = most_m if likely_allowed == allowed else grow(likely_allowed)
    for turn, anchor, promise, most in zip(turns.tolist(), anchors, promise_m.tolist(), most_m.tolist(), strict=True):
        turned_shape = (
            replace(shape, bearing_deg=turn) if turn and isinstance(shape, Sector | RegularPolygon) else shape
        )
        yield _Candidate(shape.area(promise), turned_shape, anchor, most)
