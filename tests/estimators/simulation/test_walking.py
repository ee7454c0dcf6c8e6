import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from estimators.simulation.rounds import Behaviour
from estimators.simulation.walking import offsets_to_neighbours, walk
from tests.estimators.simulation.worlds import even_round


def trail(round_, step_length=0.1, seed=1):
    return np.array([round_.agents, *walk(round_, step_length, np.random.default_rng(seed))])


def mean_gap(positions):
    return KDTree(positions.T).query(positions.T, 2)[0][:, 1].mean()


@given(st.floats(0, 5), st.floats(-1, 1), st.floats(-1, 1), st.floats(0.01, 5))
def test_agents_stay_in_the_window(reach, agent_strength, target_strength, step_length):
    behaviour = Behaviour(reach, agent_strength, target_strength, 0.1, 3)
    round_ = even_round(60, width=10.0, height=13.0, behaviour=behaviour, targets=np.array([[0.0], [13.0]]))
    positions = trail(round_, step_length)
    assert (positions >= 0).all()
    assert (positions <= [[10], [13]]).all()


def test_a_plain_walk_spreads_by_its_step_length_squared_each_step():
    round_ = even_round(4000, steps=100, agents=np.full((2, 4000), 10.0))
    positions = trail(round_)
    assert np.hypot(*(positions[1] - positions[0])) == pytest.approx(0.1)
    assert ((positions[-1] - 10) ** 2).sum(axis=0).mean() == pytest.approx(100 * 0.1**2, rel=0.06)


def test_reflection_keeps_an_even_crowd_even_at_the_sides():
    x = trail(even_round(4000, width=10.0, steps=60), step_length=2)[20:, 0]
    assert ((x < 0.5) | (x > 9.5)).mean() == pytest.approx(0.1, abs=0.005)


def test_attraction_clusters_and_repulsion_spreads():
    gaps = {pull: mean_gap(trail(even_round(steps=200, behaviour=Behaviour(1.0, pull)))[-1]) for pull in (-1, 0, 1)}
    # Clark and Evans: among random points of density 1, the nearest is 1/2 away on average.
    assert gaps[0] == pytest.approx(0.5, rel=0.1)
    assert gaps[1] < 0.25
    assert gaps[-1] > 0.65


def test_agents_beyond_the_interaction_radius_ignore_each_other():
    apart = np.array([[5.0, 15.0], [10.0, 10.0]])
    pulled, free = (even_round(2, steps=20, agents=apart, behaviour=Behaviour(5.0, pull)) for pull in (1, 0))
    assert (trail(pulled) == trail(free)).all()


@pytest.mark.parametrize("strength", [1, -1])
def test_the_nearest_target_draws_or_drives_away(strength):
    targets = np.array([[0.0, 14.0], [10.0, 10.0]])
    round_ = even_round(
        5000, steps=1, agents=np.full((2, 5000), 10.0), targets=targets, behaviour=Behaviour(target_strength=strength)
    )
    # Two unit arrows at an angle θ sum to the heading θ/2, and cos(θ/2) has mean 2/π.
    assert (trail(round_)[1] - 10).mean(axis=1) == pytest.approx([strength * 0.1 * 2 / np.pi, 0], abs=0.003)


def test_pauses_take_the_share_of_time_that_renewal_theory_gives():
    positions = trail(even_round(steps=400, behaviour=Behaviour(pause_probability=0.2, longest_pause=9)))
    moved = (np.diff(positions, axis=0) != 0).any(axis=1)
    # Each decision gives one step with chance 0.8, or else a pause of 5 steps on average.
    assert moved[50:].mean() == pytest.approx(0.8 / (0.8 + 0.2 * 5), abs=0.01)


@given(st.integers(1, 600), st.floats(0, 5), st.sampled_from([1.0, 0.05]))
def test_the_neighbour_search_agrees_with_comparing_every_pair(n, reach, spread):
    positions = even_round(n, width=11.3, height=24.0, seed=n).agents * spread
    positions[:, 0] = 11.3, 24.0
    asking = np.arange(0, n, 2)
    offsets = positions[:, None, :] - positions[:, asking, None]
    expected = (offsets * (np.hypot(*offsets) <= reach)).sum(axis=2)
    np.testing.assert_allclose(offsets_to_neighbours(positions, asking, reach, 11.3, 24.0), expected, atol=1e-9)
