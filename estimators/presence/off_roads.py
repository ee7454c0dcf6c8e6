"""A fence of few corners round the scene that keeps off the roads."""

import numpy as np
import shapely

from estimators.errors import InputError
from estimators.fences import PolygonFence
from estimators.nesting import LEAST_SAVING, Room, holds_scene
from estimators.presence.cuts import Streets
from estimators.presence.roads import Spots, corners_of, nearest_on
from estimators.presence.survey import outline_on

MAX_CORNERS = 8
SETBACK_M = 8.0
"""From a street's center line: a lane, parked cars and a sidewalk."""
FREEWAY_SETBACK_M = 20.0
ON_ROAD_M = 1.0
"""A scene this close to a center line is on that road, which then cannot be avoided."""

_RIM_M = 0.15
"""Kept clear of the proposal's own edge, for chords and for rounding."""
_MOST_OF_GAP = 0.75
_SMALL_CORNER = 0.005


def off_the_roads(room: Room, streets: Streets) -> PolygonFence | None:
    """Convex ground round the scene, walled off from each road and from the proposal's edge, nearest first.

    `streets` must be on the room's plane. Where the scene is closer to a road than the setback, the wall goes
    between them.
    """
    scene, roads = complex(*room.scene_xy), streets.segments
    on_scene = roads.line[roads.nearest(scene, ON_ROAD_M)[0]]
    names = streets.network.names
    unavoidable = np.isin(roads.line, on_scene) | np.isin(names[roads.line], list(filter(None, names[on_scene])))
    setbacks = np.where(streets.network.classes[roads.line] == 1, FREEWAY_SETBACK_M, SETBACK_M)

    ground = outline_on(room.proposal, room.frame)
    if not shapely.contains_xy(ground, scene.real, scene.imag):
        return None
    rings = [corners_of(ring) for ring in shapely.get_rings(shapely.get_parts(ground))]
    start = np.concatenate([roads.start[~unavoidable], *(ring[:-1] for ring in rings)]) - scene
    end = np.concatenate([roads.end[~unavoidable], *(ring[1:] for ring in rings)]) - scene
    setback = np.append(setbacks[~unavoidable], np.full(len(start) - (~unavoidable).sum(), _RIM_M))

    feet = nearest_on(start, end, 0j)
    gap = np.maximum(np.abs(feet), 1e-9)
    setback = np.minimum(setback, _MOST_OF_GAP * gap)
    walls, left = [], np.argsort(gap - setback)
    while len(left):
        nearest, left = left[0], left[1:]
        outward, depth = feet[nearest] / gap[nearest], gap[nearest] - setback[nearest]
        walls.append(outward * (depth + 4 * room.proposal.reach_m * np.array([1j, -1 + 1j, -1 - 1j, -1j])))
        beyond = np.minimum((start[left] / outward).real, (end[left] / outward).real) - depth
        left = left[beyond < setback[left] - 1e-6]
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
