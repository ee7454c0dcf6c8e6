"""The share of each polygon or grid cell that lies inside a perimeter.

A perimeter comes as `sides`, a row a straight side: start x, y, end x, y, with the inside on its left.
"""

from typing import NamedTuple

import numpy as np

from estimators.arrays import Flags, Floats, Ints, compiled

# Rounding leaves a share this far from 0 or 1, and the hard bounds need to know whole units from cut ones.
_ROUNDING = 1e-9
_SIDES_IN_RUN = 32


class Outlines(NamedTuple):
    """Polygons as compiled loops read them, each with its inside on the left of its edges."""

    corners: Floats
    joined: Flags
    """Whether an edge runs from each corner to the next."""
    starts: Ints
    """Where each polygon's corners begin, and where the last one's end."""
    boxes: Floats
    areas: Floats


class CellRuns(NamedTuple):
    """Cells side by side in one row that have the same share inside."""

    row: Ints
    first: Ints
    stop: Ints
    share: Floats


def polygon_shares(outlines: Outlines, sides: Floats) -> tuple[Ints, Floats]:
    """The polygons that a perimeter touches, and the share of each that is inside."""
    if not len(sides):
        return np.empty(0, np.int64), np.empty(0)
    firsts = np.arange(0, len(sides), _SIDES_IN_RUN)
    low, high = np.minimum(sides[:, :2], sides[:, 2:]), np.maximum(sides[:, :2], sides[:, 2:])
    runs = np.hstack([np.minimum.reduceat(low, firsts), np.maximum.reduceat(high, firsts)])
    near, inside = _overlaps(outlines, sides, runs)
    areas = outlines.areas[near]
    touched = inside > _ROUNDING * np.minimum(areas, inside.sum())
    share = inside[touched] / areas[touched]
    return near[touched], np.where(share > 1 - _ROUNDING, 1.0, share)


@compiled
def _overlaps(outlines: Outlines, sides: Floats, runs: Floats) -> tuple[Ints, Floats]:
    """The polygons near a perimeter, and the area of each inside. `runs` has the box round each run of sides.

    A polygon is a signed sum of the ground under its edges, so an overlap is a signed sum over pairs of edges.
    That has no special case for edges that touch or coincide.
    """
    corners, boxes = outlines.corners, outlines.boxes
    left, bottom, right, top = runs[:, 0].min(), runs[:, 1].min(), runs[:, 2].max(), runs[:, 3].max()
    near, inside, found = np.empty(len(boxes), np.int64), np.empty(len(boxes)), 0
    for unit in range(len(boxes)):
        if not _meets(boxes, unit, left, bottom, right, top):
            continue
        x0, y0, x1, y1 = boxes[unit, 0], boxes[unit, 1], boxes[unit, 2], boxes[unit, 3]
        on_rim = False
        for run in range(len(runs)):
            on_rim = on_rim or _meets(runs, run, x0, y0, x1, y1)
        area = 0.0
        if on_rim:
            for c in range(outlines.starts[unit], outlines.starts[unit + 1]):
                if outlines.joined[c]:
                    area += _under(sides, runs, corners[c, 0], corners[c, 1], corners[c + 1, 0], corners[c + 1, 1], y0)
        elif _encloses(sides, runs, x0, y0):
            area = outlines.areas[unit]
        near[found], inside[found] = unit, area
        found += 1
    return near[:found], inside[:found]


@compiled
def _meets(boxes: Floats, i: int, left: float, bottom: float, right: float, top: float) -> bool:
    return bool(boxes[i, 0] <= right and boxes[i, 2] >= left and boxes[i, 1] <= top and boxes[i, 3] >= bottom)


@compiled
def _encloses(sides: Floats, runs: Floats, x: float, y: float) -> bool:
    inside = False
    for run in range(len(runs)):
        if runs[run, 0] <= x <= runs[run, 2]:
            for s in range(run * _SIDES_IN_RUN, min((run + 1) * _SIDES_IN_RUN, len(sides))):
                px, py, qx, qy = sides[s, 0], sides[s, 1], sides[s, 2], sides[s, 3]
                if (px > x) != (qx > x) and py + (qy - py) * (x - px) / (qx - px) > y:
                    inside = not inside
    return inside


@compiled
def _under(sides: Floats, runs: Floats, ax: float, ay: float, bx: float, by: float, floor: float) -> float:
    """The signed area above a floor that is under both one edge and a side, summed over the sides."""
    total, left, right = 0.0, min(ax, bx), max(ax, bx)
    for run in range(len(runs)):
        if runs[run, 0] >= right or runs[run, 2] <= left:
            continue
        for s in range(run * _SIDES_IN_RUN, min((run + 1) * _SIDES_IN_RUN, len(sides))):
            px, py, qx, qy = sides[s, 0], sides[s, 1], sides[s, 2], sides[s, 3]
            start, end = max(left, min(px, qx)), min(right, max(px, qx))
            if start >= end:
                continue
            slope, side_slope = (by - ay) / (bx - ax), (qy - py) / (qx - px)
            edge_start, edge_end = ay - floor + slope * (start - ax), ay - floor + slope * (end - ax)
            over_start = edge_start - (py - floor + side_slope * (start - px))
            over_end = edge_end - (py - floor + side_slope * (end - px))
            # The mean height by which the edge stands over the side, where it does.
            over = max(over_start, 0.0) + max(over_end, 0.0)
            if over_start * over_end < 0:
                over *= over / abs(over_start - over_end)
            area = (edge_start + edge_end - over) / 2 * (end - start)
            total += area if (bx > ax) == (qx > px) else -area
    return total


def cell_shares(sides: Floats, rows: int, columns: int) -> CellRuns:
    """The cells of a grid that a perimeter touches. The work grows with the outline, not with the area inside."""
    x, y, rise = _cut_at_grid_lines(sides, rows, columns)
    kept = (y >= 0) & (y < rows)
    # Whatever is left or right of the grid acts as if it ran along the grid's border.
    x, y, rise = np.clip(x[kept], 0, columns), y[kept], rise[kept]
    cells, cell = np.unique(y.astype(np.int64) * (columns + 1) + x.astype(np.int64), return_inverse=True)
    row, column = np.divmod(cells, columns + 1)
    # A side that runs down opens the inside to its right, and one that runs up closes it. Each row sums to 0.
    after = np.cumsum(np.bincount(cell, -rise, len(cells)))
    share = after + np.bincount(cell, rise * (x % 1), len(cells))
    cut = (share > _ROUNDING * min(np.abs(share).sum(), 1.0)) & (column < columns)
    between = np.flatnonzero((after[:-1] > 0.5) & (np.diff(column) > 1))
    return CellRuns(
        np.concatenate([row[cut], row[between]]),
        np.concatenate([column[cut], column[between] + 1]),
        np.concatenate([column[cut] + 1, column[between + 1]]),
        np.concatenate([np.where(share[cut] > 1 - _ROUNDING, 1.0, share[cut]), np.ones(len(between))]),
    )


def _cut_at_grid_lines(sides: Floats, rows: int, columns: int) -> tuple[Floats, Floats, Floats]:
    """The middle and the rise of each piece of side that lies in one cell."""
    each = np.arange(len(sides))
    owners, shares = [each, each], [np.zeros(len(sides)), np.ones(len(sides))]
    for axis, lines in enumerate((columns, rows)):
        start, end = sides[:, axis], sides[:, axis + 2]
        first = np.clip(np.floor(np.minimum(start, end)) + 1, 0, lines + 1)
        crossed = (np.clip(np.ceil(np.maximum(start, end)), first, lines + 1) - first).astype(np.int64)
        side = np.repeat(each, crossed)
        line = first[side] + np.arange(len(side)) - (np.cumsum(crossed) - crossed)[side]
        owners.append(side)
        shares.append((line - start[side]) / (end - start)[side])
    side, along = np.concatenate(owners), np.concatenate(shares)
    order = np.lexsort((along, side))
    side, along = side[order], along[order]
    piece = np.flatnonzero(side[1:] == side[:-1])
    x0, y0, x1, y1 = sides[side[piece]].T
    middle = (along[piece] + along[piece + 1]) / 2
    return x0 + (x1 - x0) * middle, y0 + (y1 - y0) * middle, (y1 - y0) * (along[piece + 1] - along[piece])
