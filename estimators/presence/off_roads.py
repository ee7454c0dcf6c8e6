"""A fence of few corners round the scene that keeps off the roads."""

import numpy as np
import shapely

from estimators.errors import InputError
from estimators.fences import PolygonFence
from estimators.nesting import LEAST_SAVING, Room, holds_scene
from estimators.presence.cuts import WIDEST_HALF_M, Streets
from estimators.presence.roads import Spots, corners_of, nearest_on
from estimators.presence.survey import outline_on

MAX_CORNERS = 8

_RIM_M = 0.15
"""Kept clear of each road and of the proposal's own edge, for chords and for rounding."""
_SCENE_ROOM_M = 0.5
_MOST_OF_GAP = 0.75
_SMALL_CORNER = 0.005


def off_the_roads(room: Room, streets: Streets) -> PolygonFence | None:
    """Convex ground round the scene, walled off from each road and from the proposal's edge, nearest first.

    `streets` must be on the room's plane. A road whose lanes or sidewalk hold the scene cannot be avoided.
    """
    scene, roads, names = complex(*room.scene_xy), streets.segments, streets.network.names
    on_scene = [
        roads.line[segment]
        for segment, foot in zip(*roads.nearest(scene, WIDEST_HALF_M + _SCENE_ROOM_M), strict=True)
        if abs(foot - scene) < streets.half_width_m(segment, foot) + _SCENE_ROOM_M
    ]
    unavoidable = np.isin(roads.line, on_scene) | np.isin(names[roads.line], list(filter(None, names[on_scene])))
    avoided = np.flatnonzero(~unavoidable)

    ground = outline_on(room.proposal, room.frame)
    if not shapely.contains_xy(ground, scene.real, scene.imag):
        return None
    rings = [corners_of(ring) for ring in shapely.get_rings(shapely.get_parts(ground))]
    start = np.concatenate([roads.start[avoided], *(ring[:-1] for ring in rings)]) - scene
    end = np.concatenate([roads.end[avoided], *(ring[1:] for ring in rings)]) - scene

    feet = nearest_on(start, end, 0j)
    gap = np.maximum(np.abs(feet), 1e-9)
    setback = np.minimum(_RIM_M, _MOST_OF_GAP * gap)
    setback[: len(avoided)] = WIDEST_HALF_M + _RIM_M
    walls, left, beyond = [], np.argsort(gap - setback), np.full(len(gap), -np.inf)
    while len(left := left[beyond[left] < setback[left] - 1e-6]):
        nearest, left = left[0], left[1:]
        if nearest < len(avoided):
            # Matching a road to its class is slow, so only those that may need a wall get their true width.
            setback[nearest] = streets.half_width_m(avoided[nearest], feet[nearest] + scene) + _RIM_M
        if beyond[nearest] < setback[nearest] - 1e-6:
            outward, depth = feet[nearest] / gap[nearest], gap[nearest] - setback[nearest]
            walls.append(outward * (depth + 4 * room.proposal.reach_m * np.array([1j, -1 + 1j, -1 - 1j, -1j])))
            nearer_end = np.minimum((start[left] / outward).real, (end[left] / outward).real)
            beyond[left] = np.maximum(beyond[left], nearer_end - depth)
    walled = shapely.intersection_all(shapely.polygons(np.array(walls).view(float).reshape(-1, 4, 2)))
    if not walled.area:
        return None

    corners = _fewer_corners(corners_of(shapely.orient_polygons(walled.convex_hull))[:-1]) + scene
    try:
        fence = PolygonFence(tuple(dict.fromkeys(room.positions(corners.view(float), 6))))
    except InputError:
        return None
    flat = outline_on(fence, room.frame)
    is_narrower = flat.area <= (1 - LEAST_SAVING) * room.ground.area and room.ground.contains(flat)
    return fence if is_narrower and holds_scene(fence, room.scene) else None


def _fewer_corners(corners: Spots) -> Spots:
    """Cut the least corners off a convex ring round the origin, which can only give up ground."""
    area = (corners.conj() * np.roll(corners, -1)).imag.sum() / 2
    margin = np.abs(nearest_on(corners, np.roll(corners, -1), 0j)).min() / 2
    while len(corners) > 3:
        before, after = np.roll(corners, 1), np.roll(corners, -1)
        lost = np.abs(((corners - before) * (after - before).conj()).imag) / 2
        lost[(before.conj() * after).imag < margin * np.abs(after - before)] = np.inf
        if lost.min() == np.inf or (len(corners) <= MAX_CORNERS and lost.min() > _SMALL_CORNER * area):
            break
        corners = np.delete(corners, lost.argmin())
    return corners
