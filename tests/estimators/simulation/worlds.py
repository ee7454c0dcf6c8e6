"""Small rounds with known properties."""

from dataclasses import replace

import numpy as np

from estimators.simulation.rounds import Behaviour, Round


def even_round(n=400, *, width=20.0, height=20.0, steps=50, seed=0, **changes):
    """Agents placed at random, walking with no pull, and one site in the middle."""
    agents = np.random.default_rng(seed).random((2, n)) * [[width], [height]]
    middle = np.array([[width / 2], [height / 2]])
    plain = Round(width, height, steps, agents, np.empty((2, 0)), Behaviour(), max(n // 10, 1), middle, np.array([3.0]))
    return replace(plain, **changes)
