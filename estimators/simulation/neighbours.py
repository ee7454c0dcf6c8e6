"""Where an agent's neighbours are, without comparing every pair.

A field start can hold tens of thousands of agents. They are sorted into cells, so that the cells wholly within
reach are taken together from running sums and only those on the rim are looked into. The result is exact.
"""

import math

import numpy as np

from estimators.arrays import Floats, Ints, compiled

_AGENTS_PER_CELL = 2.0


@compiled
def offsets_to_neighbours(positions: Floats, asking: Ints, reach: float, width: float, height: float) -> Floats:
    """For each agent asking, the sum of its offsets to all agents within reach: it points to their centre."""
    cell = math.sqrt(_AGENTS_PER_CELL * width * height / positions.shape[1])
    columns, rows = int(width / cell) + 1, int(height / cell) + 1
    first, ordered, running = _sort_into_cells(positions, cell, columns, rows)
    offsets = np.zeros((2, len(asking)))
    for i, agent in enumerate(asking):
        x, y = positions[0, agent], positions[1, agent]
        east = north = 0.0
        for row in range(max(int((y - reach) / cell), 0), min(int((y + reach) / cell) + 1, rows)):
            below, above = y - row * cell, (row + 1) * cell - y
            widest = math.sqrt(max(reach**2 - min(below, above, 0.0) ** 2, 0.0))
            narrowest = math.sqrt(max(reach**2 - max(below, above) ** 2, 0.0))
            left, right = max(int((x - widest) / cell), 0), min(int((x + widest) / cell) + 1, columns)
            inner_left = min(max(math.ceil((x - narrowest) / cell), left), right)
            inner_right = max(min(int((x + narrowest) / cell), right), inner_left)

            begin, end = first[row * columns + inner_left], first[row * columns + inner_right]
            east += running[0, end] - running[0, begin] - (end - begin) * x
            north += running[1, end] - running[1, begin] - (end - begin) * y
            for rim_begin, rim_end in ((first[row * columns + left], begin), (end, first[row * columns + right])):
                for other in range(rim_begin, rim_end):
                    dx, dy = ordered[0, other] - x, ordered[1, other] - y
                    within = dx * dx + dy * dy <= reach**2
                    east, north = east + within * dx, north + within * dy
        offsets[0, i], offsets[1, i] = east, north
    return offsets


@compiled
def _sort_into_cells(positions: Floats, cell: float, columns: int, rows: int) -> tuple[Ints, Floats, Floats]:
    """Where each cell's agents begin, the positions in order of cell, and their running sums."""
    n = positions.shape[1]
    home = np.empty(n, np.int64)
    first = np.zeros(rows * columns + 1, np.int64)
    for agent in range(n):
        home[agent] = int(positions[1, agent] / cell) * columns + int(positions[0, agent] / cell)
        first[home[agent] + 1] += 1
    first = np.cumsum(first)
    free, ordered = first.copy(), np.empty((2, n))
    for agent in range(n):
        place = free[home[agent]]
        ordered[0, place], ordered[1, place] = positions[0, agent], positions[1, agent]
        free[home[agent]] += 1
    running = np.zeros((2, n + 1))
    running[0, 1:], running[1, 1:] = np.cumsum(ordered[0]), np.cumsum(ordered[1])
    return first, ordered, running
