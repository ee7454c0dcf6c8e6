"""One round's conditions, drawn from the distributions in the paper's appendix 9.

Positions are a row of x and a row of y, from the window's lower left corner.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimators.arrays import Floats
from estimators.simulation.choices import Choices
from estimators.simulation.field import Matern, scatter_in_cells

Start = Literal["field", "random"]
STARTS: tuple[Start, ...] = ("field", "random")
SITES = 30


@dataclass(frozen=True)
class Behaviour:
    """How agents walk. A positive strength attracts and a negative one repels; the default is a plain random walk."""

    interaction_radius: float = 0.0
    agent_strength: float = 0.0
    target_strength: float = 0.0
    pause_probability: float = 0.0
    longest_pause: int = 0


@dataclass(frozen=True, eq=False)
class Round:
    width: float
    height: float
    steps: int
    agents: Floats
    targets: Floats
    behaviour: Behaviour
    k: int
    sites: Floats
    fixed_radii: Floats

    @property
    def n(self) -> int:
        return int(self.agents.shape[1])


def draw_round(start: Start, choices: Choices, rng: np.random.Generator) -> Round:
    width, height = rng.uniform(10, 35, 2).tolist()
    steps = int(rng.integers(1, 1000, endpoint=True))
    behaviour = Behaviour(
        interaction_radius=rng.uniform(0, 5),
        agent_strength=rng.uniform(-1, 1),
        target_strength=rng.uniform(-1, 1),
        pause_probability=rng.uniform(0, 0.5),
        longest_pause=int(rng.poisson(0.25 * steps)),
    )
    sites = rng.random((2, SITES)) * [[width], [height]]
    fixed_radii = rng.uniform(0.5, math.hypot(width, height), SITES)
    agents = np.empty((2, 0))
    # k runs from 1 to n, so a start with nobody in it is drawn again.
    while not agents.size:
        intensity = _draw_intensity(start, width, height, choices.smoothness, rng)
        agents = scatter_in_cells(rng.poisson(intensity * width * height / intensity.size), width, height, rng)
    k = int(rng.integers(1, agents.shape[1], endpoint=True))
    targets = rng.random((2, choices.targets)) * [[width], [height]]
    return Round(width, height, steps, agents, targets, behaviour, k, sites, fixed_radii)


def _draw_intensity(start: Start, width: float, height: float, smoothness: float, rng: np.random.Generator) -> Floats:
    """Agents expected per unit of area, in cells. A field's cells are at most half of its shortest range wide."""
    if start == "random":
        return rng.uniform(0.01, 1, (1, 1))
    covariance = Matern(
        partial_sill=rng.uniform(0.25, 2.5),
        range=rng.uniform(2, math.hypot(width, height)),
        nugget=rng.uniform(0, 0.25),
        smoothness=smoothness,
    )
    mean = rng.uniform(-2.5, 1)
    return np.exp(mean + covariance.draw(width, height, (math.ceil(height), math.ceil(width)), rng))
