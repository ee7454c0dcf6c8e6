"""The agents' walks."""

import math
from collections.abc import Iterator

import numpy as np

from estimators.arrays import Floats, Ints, compiled
from estimators.simulation.rounds import Round

# An offset this short is rounding error, as for an agent with no neighbor but itself, and has no direction.
_NO_OFFSET = 1e-7


def walk(round_: Round, step_length: float, rng: np.random.Generator) -> Iterator[Floats]:
    """Everyone's position after each step.

    An agent's heading is the sum of three arrows: one of length 1 in a random direction, one as long as the agent
    strength toward the center of its neighbors, and one as long as the target strength toward the nearest target.
    It goes one step length that way, and the window's sides reflect it. An agent that is not waiting may instead
    begin a pause, of from 1 step to the longest pause.
    """
    behaviour, positions = round_.behaviour, round_.agents
    window = round_.width, round_.height
    resumes_at = np.zeros(round_.n, np.int64)
    for step in range(round_.steps):
        walking = np.flatnonzero(resumes_at <= step)
        if behaviour.longest_pause:
            pauses = rng.random(len(walking)) < behaviour.pause_probability
            resumes_at[walking[pauses]] = step + 1 + rng.integers(behaviour.longest_pause, size=pauses.sum())
            walking = walking[~pauses]
        positions = _step(
            positions,
            walking,
            rng.uniform(0, math.tau, len(walking)),
            offsets_to_neighbours(positions, walking, float(behaviour.interaction_radius), *window),
            round_.targets,
            (float(behaviour.agent_strength), float(behaviour.target_strength)),
            float(step_length),
            window,
        )
        yield positions


@compiled
def _step(
    positions: Floats,
    walking: Ints,
    angles: Floats,
    to_neighbours: Floats,
    targets: Floats,
    strengths: tuple[float, float],
    step_length: float,
    window: tuple[float, float],
) -> Floats:
    moved = positions.copy()
    for i, agent in enumerate(walking):
        here = complex(positions[0, agent], positions[1, agent])
        heading = (
            complex(math.cos(angles[i]), math.sin(angles[i]))
            + strengths[0] * _direction(complex(to_neighbours[0, i], to_neighbours[1, i]))
            + strengths[1] * _direction(_to_nearest(targets, here))
        )
        there = here + step_length * _direction(heading)
        moved[0, agent], moved[1, agent] = _reflect(there.real, window[0]), _reflect(there.imag, window[1])
    return moved


@compiled
def _direction(offset: complex) -> complex:
    length = math.sqrt(offset.real**2 + offset.imag**2)
    return offset * (1 / length) if length > _NO_OFFSET else 0j


@compiled
def _to_nearest(targets: Floats, here: complex) -> complex:
    nearest, least = 0j, math.inf
    for target in range(targets.shape[1]):
        dx, dy = targets[0, target] - here.real, targets[1, target] - here.imag
        if dx * dx + dy * dy < least:
            nearest, least = complex(dx, dy), dx * dx + dy * dy
    return nearest


@compiled
def _reflect(position: float, side: float) -> float:
    return min(abs(position), 2 * side - position)


_AGENTS_PER_CELL = 2.0


@compiled
def offsets_to_neighbours(positions: Floats, asking: Ints, reach: float, width: float, height: float) -> Floats:
    """For each agent asking, the sum of its offsets to all agents within reach: it points to their center.

    A field start can hold tens of thousands of agents. They are sorted into cells, so that the cells wholly within
    reach are taken together from running sums and only those on the rim are looked into. The result is exact.
    """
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
