"""A grid of even cells, integrated exactly by Green's theorem.

A perimeter holds the integral of F dy round its outline, where F is the running sum along each row. The work
grows with the outline's length, not with the area inside.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from estimators.arrays import Bounds, Floats, compiled

# Running sums that should cancel leave this share of their size behind; empty ground must read exactly 0.
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class CellSurface:
    """Cells one unit wide: x counts columns and y counts rows."""

    running: Floats

    @classmethod
    def of(cls, amounts: ArrayLike) -> "CellSurface":
        """The surface with these amounts in its cells, indexed by row and column."""
        cells = np.asarray(amounts)
        running = np.zeros((cells.shape[0], cells.shape[1] + 1))
        np.cumsum(cells, axis=1, dtype=np.float64, out=running[:, 1:])
        return cls(running)

    @classmethod
    def summed_in_place(cls, amounts: Floats) -> "CellSurface":
        """The same from amounts that follow a column of zeros, which it overwrites."""
        for row in amounts:
            row.cumsum(out=row)
        return cls(amounts)

    @cached_property
    def total(self) -> float:
        return float(self.running[:, -1].sum())

    @property
    def bounds(self) -> Bounds:
        return 0.0, 0.0, self.running.shape[1] - 1.0, float(self.running.shape[0])

    def measure(
        self, placed: Floats, radius: Floats, outline: Floats, at_site: Floats | None = None
    ) -> tuple[Floats, Floats]:
        return _measure(self.running, placed, radius, outline)

    def value_at(self, x: Floats, y: Floats) -> Floats:
        _, _, columns, rows = self.bounds
        inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
        row, column = np.where(inside, y, 0).astype(np.int64), np.where(inside, x, 0).astype(np.int64)
        return np.where(inside, self.running[row, column + 1] - self.running[row, column], 0.0)


@compiled
def _measure(running: Floats, placed: Floats, radius: Floats, outline: Floats) -> tuple[Floats, Floats]:
    held, slope = np.zeros(len(placed)), np.zeros(len(placed))
    for i in range(len(placed)):
        r = radius[i]
        if r <= 0:
            continue
        view = (
            placed[i, 0],
            placed[i, 1],
            placed[i, 2] * r,
            placed[i, 3] * r,
            placed[i, 4] * r,
            placed[i, 5] * r,
        )
        _, _, a, b, c, d = view
        x_turns, y_turns = math.atan2(b, a), math.atan2(d, c)
        total = rim = size = 0.0
        for piece in range(len(outline)):
            px, py, left = outline[piece, 0], outline[piece, 1], outline[piece, 4]
            curved = left > 0
            angle = math.atan2(py, px) if curved else 0.0
            while True:
                # An arc is walked in stretches along which neither x nor y turns back.
                step = min(_until(angle, x_turns), _until(angle, y_turns)) if curved else 1.0
                last = step >= left - 1e-9
                angle, left = angle + step, left - step
                qx, qy = (outline[piece, 2], outline[piece, 3]) if last else (math.cos(angle), math.sin(angle))
                more, more_rim, more_size = _walk(running, view, px, py, qx, qy, curved)
                total, rim, size = total + more, rim + more_rim, size + more_size
                if last:
                    break
                px, py = qx, qy
        det = a * d - b * c
        total = total if det > 0 else -total
        if total > _ROUNDING * size:
            held[i] = total
        slope[i] = 2 * rim * abs(det) / r
    return held, slope


@compiled
def _until(angle: float, turn: float) -> float:
    """The angle still to go before the next turning point; they come every half turn."""
    return (turn - angle - 1e-9) % math.pi + 1e-9


@compiled
def _walk(
    running: Floats,
    view: tuple[float, float, float, float, float, float],
    px: float,
    py: float,
    qx: float,
    qy: float,
    curved: bool,
) -> tuple[float, float, float]:
    """Follow one stretch of outline from cell to cell. Positions are in the shape's own coordinates."""
    x0, y0, a, b, c, d = view
    rows, columns = running.shape[0], running.shape[1] - 1
    det = a * d - b * c
    x, y = a * px + b * py, c * px + d * py
    column = int(min(max(math.floor(x0 + x), -1.0), float(columns)))
    row = int(min(max(math.floor(y0 + y), -1.0), float(rows)))
    column_step = 1 if a * qx + b * qy > x else -1
    row_step = 1 if c * qx + d * qy > y else -1
    column_at, column_x, column_y = _next_line(column, column_step, columns, x0, a, b, px, py, qx, qy, curved)
    row_at, row_x, row_y = _next_line(row, row_step, rows, y0, c, d, px, py, qx, qy, curved)
    total = rim = size = 0.0
    ux, uy = px, py
    while True:
        vx, vy = (column_x, column_y) if column_at <= row_at else (row_x, row_y)
        to_x, to_y = a * vx + b * vy, c * vx + d * vy
        if 0 <= row < rows and column >= 0:
            before = running[row, column]
            total += before * (to_y - y)
            size += before * abs(to_y - y)
            amount = running[row, column + 1] - before if column < columns else 0.0
            if amount != 0:
                bulge = _bulge((vx - ux) ** 2 + (vy - uy) ** 2) if curved else 0.0
                total += amount * ((x0 - column + (x + to_x) / 2) * (to_y - y) + det * bulge)
                rim += amount * ((ux * vy - uy * vx) / 2 + bulge)
        if column_at == math.inf and row_at == math.inf:
            return total, rim, size
        ux, uy, x, y = vx, vy, to_x, to_y
        if column_at <= row_at:
            column += column_step
            column_at, column_x, column_y = _next_line(column, column_step, columns, x0, a, b, px, py, qx, qy, curved)
        else:
            row += row_step
            row_at, row_x, row_y = _next_line(row, row_step, rows, y0, c, d, px, py, qx, qy, curved)


@compiled
def _next_line(
    cell: int,
    step: int,
    cells: int,
    origin: float,
    a: float,
    b: float,
    px: float,
    py: float,
    qx: float,
    qy: float,
    curved: bool,
) -> tuple[float, float, float]:
    """Where a stretch leaves this row or column: its progress and position, or infinity and its end."""
    line = cell + 1 if step > 0 else cell
    offset, start, end = line - origin, a * px + b * py, a * qx + b * qy
    if line < 0 or line > cells or start == end or (end - offset) * step <= 0:
        return math.inf, qx, qy
    if curved:
        length2 = a * a + b * b
        aside = -step * math.sqrt(max(length2 - offset * offset, 0.0))
        x, y = (offset * a - aside * b) / length2, (offset * b + aside * a) / length2
    else:
        t = (offset - start) / (end - start)
        x, y = px + t * (qx - px), py + t * (qy - py)
    return x * (qx - px) + y * (qy - py), x, y


@compiled
def _bulge(chord2: float) -> float:
    """The area between a chord of the unit circle and its arc; by series where the formula would cancel."""
    s2 = min(chord2 / 4, 1.0)
    s = math.sqrt(s2)
    if s < 0.1:
        return s * s2 * (2 / 3 + s2 * (1 / 5 + s2 * (3 / 28 + s2 * (5 / 72 + s2 * 35 / 704))))
    return math.asin(s) - s * math.sqrt(1 - s2)
