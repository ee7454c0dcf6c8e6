"""A square-bucket index that compiled loops can read: the items of one bucket row lie side by side."""

import math
from typing import NamedTuple

import numpy as np

from estimators.arrays import Floats, Ints, compiled

MAX_BUCKETS_ACROSS = 2_000


class Buckets(NamedTuple):
    x0: float
    y0: float
    size: float
    columns: int
    rows: int
    starts: Ints


def bucket_size(x: Floats, y: Floats, buckets_per_item: float) -> float:
    """A bucket width that gives about this many buckets an item, within the memory limit."""
    width, height = (float(np.ptp(x)), float(np.ptp(y))) if len(x) else (0.0, 0.0)
    even = math.sqrt(width * height / (buckets_per_item * max(len(x), 1)))
    return max(even, width / MAX_BUCKETS_ACROSS, height / MAX_BUCKETS_ACROSS, 1e-3)


def sort_into_buckets(x: Floats, y: Floats, size: float) -> tuple[Buckets, Ints]:
    """The index, and the order in which the items must be stored for it."""
    x0, y0 = (float(x.min()), float(y.min())) if len(x) else (0.0, 0.0)
    column, row = ((x - x0) / size).astype(np.int64), ((y - y0) / size).astype(np.int64)
    columns, rows = int(column.max(initial=0)) + 1, int(row.max(initial=0)) + 1
    bucket = row * columns + column
    starts = np.concatenate([[0], np.cumsum(np.bincount(bucket, minlength=rows * columns))])
    return Buckets(x0, y0, float(size), columns, rows, starts), _order_by(bucket, starts)


@compiled
def _order_by(bucket: Ints, starts: Ints) -> Ints:
    """A counting sort: linear, and stable so that sums come out the same everywhere."""
    order = np.empty(len(bucket), np.int64)
    free = starts.copy()
    for item in range(len(bucket)):
        order[free[bucket[item]]] = item
        free[bucket[item]] += 1
    return order


@compiled
def bucket_span(low: float, high: float, origin: float, size: float, count: int) -> tuple[int, int]:
    """The first bucket that an interval touches along one axis, and one past the last."""
    first = int(min(max((low - origin) / size, 0.0), float(count)))
    stop = int(min(max((high - origin) / size + 1.0, 0.0), float(count)))
    return first, max(first, stop)


@compiled
def gather(buckets: Buckets, left: float, bottom: float, right: float, top: float) -> Ints:
    """Start and stop in the stored items for each bucket row that a box touches."""
    first_row, stop_row = bucket_span(bottom, top, buckets.y0, buckets.size, buckets.rows)
    first, stop = bucket_span(left, right, buckets.x0, buckets.size, buckets.columns)
    runs = np.empty((stop_row - first_row, 2), np.int64)
    for row in range(first_row, stop_row):
        runs[row - first_row, 0] = buckets.starts[row * buckets.columns + first]
        runs[row - first_row, 1] = buckets.starts[row * buckets.columns + stop]
    return runs


def items_in(buckets: Buckets, box: tuple[float, float, float, float]) -> Ints:
    """The stored positions of all items in the buckets that a box touches."""
    runs = gather(buckets, *map(float, box))
    return np.concatenate([np.empty(0, np.int64), *(np.arange(start, stop) for start, stop in runs)])


def outline_reach(outline: Floats) -> float:
    """How far an outline's farthest corner lies from the origin."""
    return float(np.hypot(outline[:, 0], outline[:, 1]).max())
