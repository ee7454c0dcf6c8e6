"""The terms of Green's theorem for the edges near one site, in the shape's own coordinates.

A row of `near` is an edge, turned anticlockwise about the site: start x, y, end x, y, and the outward jump in density.
"""

import math

import numpy as np

from estimators.arrays import Bounds, Floats, Ints, compiled

_DIRECTIONS = 32
_LEAST_WORK_TO_SORT = 1_000


def outline_box(outline: Floats) -> Bounds:
    """The box round an outline, with the bulge of its arcs."""
    x, y = outline[:, 0].tolist(), outline[:, 1].tolist()
    for start_x, start_y, _, _, sweep in outline[outline[:, 4] > 0].tolist():
        for east, north in ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)):
            if (math.atan2(north, east) - math.atan2(start_y, start_x)) % math.tau <= sweep:
                x.append(east)
                y.append(north)
    return min(x), min(y), max(x), max(y)


@compiled
def sum_wedges(near: Floats, at_site: float, outline: Floats) -> tuple[float, float, float]:
    """The rim and inner sums over every piece of outline, and the size of the terms that went into them."""
    rim = inner = size = 0.0
    if len(outline) < 5 or len(outline) * len(near) < _LEAST_WORK_TO_SORT:
        for piece in outline:
            more = _wedge(near, at_site, piece)
            rim, inner, size = rim + more[0], inner + more[1], size + more[2]
        return rim, inner, size

    # With many pieces, each looks only at the edges in its own direction, and at those too wide to have one.
    near, starts = _sort_by_direction(near)
    for piece in outline:
        first, last = _direction(piece[0], piece[1]), _direction(piece[2], piece[3])
        if piece[4] == 0 and piece[0] * piece[3] < piece[1] * piece[2]:
            first, last = last, first
        first = (first - 1) % _DIRECTIONS
        stop = first + (last - first) % _DIRECTIONS + 1
        for low, high, density in (
            (starts[_DIRECTIONS], len(near), at_site),
            (starts[first], starts[min(stop, _DIRECTIONS)], 0.0),
            (0, starts[max(stop - _DIRECTIONS, 0)], 0.0),
        ):
            more = _wedge(near[low:high], density, piece)
            rim, inner, size = rim + more[0], inner + more[1], size + more[2]
    return rim, inner, size


@compiled
def _direction(x: float, y: float) -> int:
    """Which of the directions a position lies in, counted anticlockwise. They need not be of equal angle."""
    share = y / (abs(x) + abs(y) + 1e-300)
    quarters = 2 - share if x < 0 else share if y >= 0 else 4 + share
    return min(int(quarters * (_DIRECTIONS // 4)), _DIRECTIONS - 1)


@compiled
def _sort_by_direction(near: Floats) -> tuple[Floats, Ints]:
    """Edges by the direction of their start. Those that end more than one direction later come last."""
    group, starts = np.empty(len(near), np.int64), np.zeros(_DIRECTIONS + 2, np.int64)
    for e in range(len(near)):
        start = _direction(near[e, 0], near[e, 1])
        group[e] = start if (_direction(near[e, 2], near[e, 3]) - start) % _DIRECTIONS <= 1 else _DIRECTIONS
        starts[group[e] + 1] += 1
    starts = np.cumsum(starts)
    ordered, free = np.empty_like(near), starts.copy()
    for e in range(len(near)):
        for column in range(5):
            ordered[free[group[e]], column] = near[e, column]
        free[group[e]] += 1
    return ordered, starts


@compiled
def _wedge(near: Floats, at_site: float, piece: Floats) -> tuple[float, float, float]:
    """Sums over the wedge from the site to one piece of outline: out to the rim, and up to the edges."""
    fx, fy, gx, gy, sweep = piece[0], piece[1], piece[2], piece[3], piece[4]
    sign, span = 1.0, fx * gy - fy * gx
    if sweep == 0 and span < 0:
        fx, fy, gx, gy, sign, span = gx, gy, fx, fy, -1.0, -span
    if sweep == 0 and span == 0:
        return 0.0, 0.0, 0.0
    rim = at_site * (sweep if sweep else span)
    inner, size = 0.0, rim
    for e in range(len(near)):
        px, py, qx, qy = near[e, 0], near[e, 1], near[e, 2], near[e, 3]
        low, high = 0.0, 1.0
        if sweep < math.tau:
            low, high = _clip(low, high, fx * py - fy * px, fx * qy - fy * qx)
            low, high = _clip(low, high, px * gy - py * gx, qx * gy - qy * gx)
            if low >= high:
                continue
        dx, dy = qx - px, qy - py
        if sweep == 0:
            p_out, q_out = px * (gy - fy) - py * (gx - fx), qx * (gy - fy) - qy * (gx - fx)
            low, high = _clip(low, high, span - p_out, span - q_out)
        elif px * px + py * py > 1 or qx * qx + qy * qy > 1:
            along, length2 = px * dx + py * dy, dx * dx + dy * dy
            discriminant = along * along - length2 * (px * px + py * py - 1)
            if discriminant <= 0:
                continue
            root = math.sqrt(discriminant)
            low, high = max(low, (-along - root) / length2), min(high, (root - along) / length2)
        if low >= high:
            continue
        # An end that was not cut keeps its exact position, which matters close to the site.
        px, py, qx, qy = px + low * dx, py + low * dy, qx - (1 - high) * dx, qy - (1 - high) * dy
        triangle = abs(px * qy - py * qx)
        if sweep == 0:
            depths = (px * (gy - fy) - py * (gx - fx)) * (qx * (gy - fy) - qy * (gx - fx))
            behind = min(triangle * span * span / depths, span) if depths > 0 else 0.0
        else:
            behind = _angle(triangle, px * qx + py * qy)
        rim += near[e, 4] * behind
        inner += near[e, 4] * triangle
        size += abs(near[e, 4]) * behind
    return sign * rim / 2, sign * inner / 2, size


@compiled
def _clip(low: float, high: float, at_start: float, at_end: float) -> tuple[float, float]:
    """Narrow a stretch of an edge to where a linear function of it is not negative."""
    if at_start < 0:
        return (1.0, 0.0) if at_end < 0 else (max(low, at_start / (at_start - at_end)), high)
    if at_end < 0:
        return low, min(high, at_start / (at_start - at_end))
    return low, high


@compiled
def _angle(cross: float, dot: float) -> float:
    """atan2, by its series for the narrow angles of far edges, where that is as exact and much faster."""
    if cross < 0.1 * dot:
        t = cross / dot
        s = t * t
        return t * (1 - s * (1 / 3 - s * (1 / 5 - s * (1 / 7 - s * (1 / 9 - s * (1 / 11 - s / 13))))))
    return math.atan2(cross, dot)
