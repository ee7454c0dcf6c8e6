"""The agents' walks."""

import math
from collections.abc import Iterator

import numpy as np

from estimators.arrays import Floats, Ints, compiled
from estimators.simulation.neighbours import offsets_to_neighbours
from estimators.simulation.rounds import Round

# An offset this short is rounding error, as for an agent with no neighbour but itself, and has no direction.
_NO_OFFSET = 1e-7


def walk(round_: Round, step_length: float, rng: np.random.Generator) -> Iterator[Floats]:
    """Everyone's position after each step.

    An agent's heading is the sum of three arrows: one of length 1 in a random direction, one as long as the agent
    strength towards the centre of its neighbours, and one as long as the target strength towards the nearest target.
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
