"""Weighted points, counted one by one."""

import math
from dataclasses import dataclass

import numpy as np

from estimators.arrays import Bounds, Floats, compiled
from estimators.surfaces.buckets import (
    Buckets,
    bucket_size,
    gather,
    items_in,
    outline_reach,
    sort_into_buckets,
)


@dataclass(frozen=True, eq=False)
class DotSurface:
    """A row a point: x, y and its amount."""

    dots: Floats
    buckets: Buckets
    total: float
    bounds: Bounds

    @classmethod
    def of(cls, x: Floats, y: Floats, amounts: Floats) -> "DotSurface":
        buckets, order = sort_into_buckets(x, y, bucket_size(x, y, 1.0))
        bounds = float(x.min()), float(y.min()), float(x.max()), float(y.max())
        return cls(np.column_stack([x, y, amounts])[order], buckets, float(amounts.sum()), bounds)

    def measure(
        self, placed: Floats, radius: Floats, outline: Floats, at_site: Floats | None = None
    ) -> tuple[Floats, Floats]:
        held = _count(self.dots, self.buckets, placed, radius, outline, outline_reach(outline))
        return held, np.zeros(len(held))

    def value_at(self, x: Floats, y: Floats) -> Floats:
        """Points have no area, so the density between them is 0."""
        return np.zeros(len(x))

    def dots_in(self, box: Bounds) -> Floats:
        """The points in and near a box."""
        return self.dots[items_in(self.buckets, box)]


@compiled
def _count(dots: Floats, buckets: Buckets, placed: Floats, radius: Floats, outline: Floats, reach: float) -> Floats:
    held = np.zeros(len(placed))
    whole_circle = outline[0, 4] >= math.tau
    for i in range(len(placed)):
        r = radius[i]
        if r <= 0:
            continue
        x, y = placed[i, 0], placed[i, 1]
        a, b, c, d = placed[i, 2] * r, placed[i, 3] * r, placed[i, 4] * r, placed[i, 5] * r
        det = a * d - b * c
        across, up = reach * math.hypot(a, b), reach * math.hypot(c, d)
        runs = gather(buckets, x - across, y - up, x + across, y + up)
        a, b, c, d = d / det, -b / det, -c / det, a / det
        total = 0.0
        for run in range(len(runs)):
            for dot in range(runs[run, 0], runs[run, 1]):
                east, north = dots[dot, 0] - x, dots[dot, 1] - y
                u, v = a * east + b * north, c * east + d * north
                if u * u + v * v <= reach * reach and (whole_circle or _encloses(outline, u, v)):
                    total += dots[dot, 2]
        held[i] = total
    return held


@compiled
def _encloses(outline: Floats, u: float, v: float) -> bool:
    """Whether a position within reach is inside: the wedges that hold it, signed, do not cancel."""
    if u == 0 and v == 0:
        return True
    winding = 0
    for piece in range(len(outline)):
        fx, fy, gx, gy = outline[piece, 0], outline[piece, 1], outline[piece, 2], outline[piece, 3]
        sign = 1
        if outline[piece, 4] == 0 and fx * gy < fy * gx:
            fx, fy, gx, gy, sign = gx, gy, fx, fy, -1
        in_wedge = fx * v >= fy * u and u * gy > v * gx
        if in_wedge and (outline[piece, 4] > 0 or (gx - fx) * (v - fy) >= (gy - fy) * (u - fx)):
            winding += sign
    return winding != 0
