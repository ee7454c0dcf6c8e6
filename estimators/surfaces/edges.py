"""Polygons of even density, integrated exactly by Green's theorem.

A perimeter holds the density at its site times its area, corrected for each edge it reaches: the jump in
density across that edge times the part of the perimeter that lies behind it, as seen from the site.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from estimators.arrays import Bounds, Floats, Ints, compiled
from estimators.surfaces.buckets import (
    Buckets,
    bucket_size,
    bucket_span,
    gather,
    items_in,
    sort_into_buckets,
)
from estimators.surfaces.shares import Outlines
from estimators.surfaces.wedges import outline_box, sum_wedges

# A site exactly on an edge or corner has no one density. A tenth of a millimetre gives it one; with a
# smaller step, the angles to the edges beside it would be lost in rounding.
_NUDGE_X, _NUDGE_Y = 1.0e-4, 0.6180339887e-4
# Terms that should cancel leave this share of their size behind; empty ground must read exactly 0.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class EdgeSurface:
    """Edges no longer than a bucket: start x, y, end x, y, and the density on the left less the right."""

    edges: Floats
    buckets: Buckets
    total: float
    bounds: Bounds

    def measure(
        self, placed: Floats, radius: Floats, outline: Floats, at_site: Floats | None = None
    ) -> tuple[Floats, Floats]:
        if at_site is None:
            at_site = self.value_at(placed[:, 0], placed[:, 1])
        return _measure(self.edges, self.buckets, placed, at_site, radius, outline, outline_box(outline))

    def value_at(self, x: Floats, y: Floats) -> Floats:
        return _cast_rays(self.edges, self.buckets, x + _NUDGE_X, y + _NUDGE_Y)

    def edges_in(self, box: Bounds) -> Floats:
        """Start and end of the edges in and near a box, for drawing."""
        margin = self.buckets.size / 2
        near = items_in(self.buckets, (box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin))
        return self.edges[near, :4]


class _SharedEdges(NamedTuple):
    """Each edge once, and the polygons beside it: from `firsts` on, their `owner` and `side`, 1 for the left."""

    ends: Floats
    firsts: Ints
    owner: Ints
    side: Floats

    def jumps(self, density: Floats) -> Floats:
        return np.add.reduceat(density[self.owner] * self.side, self.firsts)


class Mosaic:
    """Valid plane polygons, to be given densities. Overlaps add up."""

    def __init__(self, polygons: Any) -> None:
        parts, owner_of_part = shapely.get_parts(shapely.orient_polygons(polygons), return_index=True)
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        joined = np.append((ring[1:] == ring[:-1]) & (corners[1:] != corners[:-1]).any(axis=1), False)
        starts = np.searchsorted(owner_of_part[part_of_ring[ring]], np.arange(len(polygons) + 1))
        self.outlines = Outlines(corners, joined, starts, shapely.bounds(polygons), shapely.area(polygons))
        left, bottom, right, top = (float(edge) for edge in shapely.total_bounds(polygons))
        self._bounds = left, bottom, right, top

    def surfaces(self, *densities: Floats) -> list[EdgeSurface]:
        """One surface for each array of densities, each with an index of only the edges that it needs."""
        shared = self._shared_edges()
        jumps = (shared.jumps(density) for density in densities)
        indexed = (_index(np.column_stack([shared.ends, jump])[jump != 0]) for jump in jumps)
        return [self._surface(*index, density) for index, density in zip(indexed, densities, strict=True)]

    def refilled(self, density: Floats) -> EdgeSurface:
        """A surface from one index of all the edges, which is kept. That is quicker when densities keep changing."""
        shared, pieces, edge_of_piece, buckets = self._whole_index
        jump = shared.jumps(density)[edge_of_piece]
        needed = np.flatnonzero(jump != 0)
        edges = pieces.take(needed, axis=0)
        edges[:, 4] = jump[needed]
        return self._surface(edges, buckets._replace(starts=np.searchsorted(needed, buckets.starts)), density)

    def _surface(self, edges: Floats, buckets: Buckets, density: Floats) -> EdgeSurface:
        return EdgeSurface(edges, buckets, float((density * self.outlines.areas).sum()), self._bounds)

    @cached_property
    def _whole_index(self) -> tuple[_SharedEdges, Floats, Ints, Buckets]:
        shared = self._shared_edges()
        pieces, buckets = _index(np.column_stack([shared.ends, np.arange(len(shared.ends))]))
        return shared, pieces, pieces[:, 4].astype(np.int64), buckets

    def _shared_edges(self) -> _SharedEdges:
        joined = np.flatnonzero(self.outlines.joined)
        owner = np.searchsorted(self.outlines.starts, joined, side="right") - 1
        start, end = self.outlines.corners[joined], self.outlines.corners[joined + 1]
        # Neighbors walk a shared edge in opposite directions. Turn all one way, then sort twins together.
        turned = np.where(start[:, 0] == end[:, 0], start[:, 1] > end[:, 1], start[:, 0] > end[:, 0])
        ends = np.where(turned[:, None], np.hstack([end, start]), np.hstack([start, end]))
        order = np.argsort(ends[:, 0] + math.pi * ends[:, 1] + math.e * ends[:, 2] + 0.577 * ends[:, 3], kind="stable")
        ends = ends[order]
        firsts = np.flatnonzero(np.concatenate([[True], (ends[1:] != ends[:-1]).any(axis=1)]))
        return _SharedEdges(ends[firsts], firsts, owner[order], np.where(turned[order], -1.0, 1.0))


def _index(edges: Floats) -> tuple[Floats, Buckets]:
    """Cut long edges to the bucket's width, so that each can be filed once, under its middle."""
    length = np.hypot(edges[:, 2] - edges[:, 0], edges[:, 3] - edges[:, 1])
    size = bucket_size(edges[:, [0, 2]].ravel(), edges[:, [1, 3]].ravel(), 1.0)
    size = max(size, 1.5 * float(length.mean()) if len(length) else 0.0)
    cuts = np.ceil(length / size).astype(np.int64)
    pieces = np.repeat(edges, cuts, axis=0)
    nth = (np.arange(len(pieces)) - np.repeat(np.cumsum(cuts) - cuts, cuts))[:, None]
    of = np.repeat(cuts, cuts)[:, None]
    start, step = pieces[:, :2].copy(), pieces[:, 2:4] - pieces[:, :2]
    pieces[:, :2] = start + step * (nth / of)
    pieces[:, 2:4] = np.where(nth + 1 == of, pieces[:, 2:4], start + step * ((nth + 1) / of))
    buckets, order = sort_into_buckets((pieces[:, 0] + pieces[:, 2]) / 2, (pieces[:, 1] + pieces[:, 3]) / 2, size)
    return pieces[order], buckets


@compiled
def _cast_rays(edges: Floats, buckets: Buckets, x: Floats, y: Floats) -> Floats:
    """The density at each position: the sum of the jumps met on the way in from the west."""
    values = np.zeros(len(x))
    half = buckets.size * 0.500001
    for i in range(len(x)):
        value = size = 0.0
        first_row, stop_row = bucket_span(y[i] - half, y[i] + half, buckets.y0, buckets.size, buckets.rows)
        _, stop = bucket_span(x[i], x[i] + half, buckets.x0, buckets.size, buckets.columns)
        for row in range(first_row, stop_row):
            for e in range(buckets.starts[row * buckets.columns], buckets.starts[row * buckets.columns + stop]):
                ay, by = edges[e, 1] - y[i], edges[e, 3] - y[i]
                if (ay > 0) != (by > 0):
                    site_on_left = (edges[e, 0] - x[i]) * by > (edges[e, 2] - x[i]) * ay
                    if site_on_left == (ay > 0):
                        value += edges[e, 4] if site_on_left else -edges[e, 4]
                        size += abs(edges[e, 4])
        if value > _ROUNDING * size:
            values[i] = value
    return values


@compiled
def _measure(
    edges: Floats,
    buckets: Buckets,
    placed: Floats,
    at_site: Floats,
    radius: Floats,
    outline: Floats,
    box: Bounds,
) -> tuple[Floats, Floats]:
    held, slope = np.zeros(len(placed)), np.zeros(len(placed))
    near = np.empty((1024, 5))
    left, bottom, right, top = box
    mid_u, mid_v = (left + right) / 2, (bottom + top) / 2
    for i in range(len(placed)):
        r = radius[i]
        if r <= 0:
            continue
        x, y = placed[i, 0] + _NUDGE_X, placed[i, 1] + _NUDGE_Y
        a, b, c, d = placed[i, 2] * r, placed[i, 3] * r, placed[i, 4] * r, placed[i, 5] * r
        det = a * d - b * c
        middle_x, middle_y = x + a * mid_u + b * mid_v, y + c * mid_u + d * mid_v
        across = abs(a) * (right - mid_u) + abs(b) * (top - mid_v) + buckets.size * 0.500001
        up = abs(c) * (right - mid_u) + abs(d) * (top - mid_v) + buckets.size * 0.500001
        runs = gather(buckets, middle_x - across, middle_y - up, middle_x + across, middle_y + up)
        candidates = 0
        for run in range(len(runs)):
            candidates += runs[run, 1] - runs[run, 0]
        if candidates > len(near):
            near = np.empty((2 * candidates, 5))

        # Bring the edges into the shape's own coordinates, each turned anticlockwise about the site.
        count = 0
        a, b, c, d = d / det, -b / det, -c / det, a / det
        for run in range(len(runs)):
            for e in range(runs[run, 0], runs[run, 1]):
                sx, sy, ex, ey = edges[e, 0] - x, edges[e, 1] - y, edges[e, 2] - x, edges[e, 3] - y
                px, py, qx, qy = a * sx + b * sy, c * sx + d * sy, a * ex + b * ey, c * ex + d * ey
                if min(px, qx) > right or max(px, qx) < left or min(py, qy) > top or max(py, qy) < bottom:
                    continue
                outward_jump = -edges[e, 4]
                if px * qy < py * qx:
                    px, py, qx, qy, outward_jump = qx, qy, px, py, -outward_jump
                near[count, 0], near[count, 1], near[count, 2], near[count, 3] = px, py, qx, qy
                near[count, 4] = outward_jump
                count += 1

        rim, inner, size = sum_wedges(near[:count], at_site[i], outline)
        if rim - inner > _ROUNDING * size:
            held[i] = (rim - inner) * det
        if rim > _ROUNDING * size:
            slope[i] = 2 * rim * det / r
    return held, slope
