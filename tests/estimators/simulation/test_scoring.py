import math

import numpy as np
import pytest
from scipy.stats import binom

from estimators.simulation import Choices
from estimators.simulation.rounds import Behaviour
from estimators.simulation.scoring import PERIMETERS, Sizer, play
from tests.estimators.simulation.worlds import even_round

FIXED, WINDOW, FOCAL, FOCAL_FROZEN, LAMBDA, LAMBDA_FROZEN = range(len(PERIMETERS))


def played(round_, **choices):
    return play(round_, Choices(**choices), np.random.default_rng(2), keep_trail=True)


def test_on_even_ground_the_estimators_agree_but_only_lambda_allows_for_a_corner():
    across, up = np.meshgrid((np.arange(200) + 0.5) * 20.2 / 200, (np.arange(150) + 0.5) * 14.9 / 150)
    agents, sites = np.stack([across.ravel(), up.ravel()]), np.array([[10.0, 0.0], [7.0, 0.0]])
    round_ = even_round(width=20.2, height=14.9, agents=agents, sites=sites, fixed_radii=np.ones(2), k=3000)
    radius = math.sqrt(3000 / (30_000 / (20.2 * 14.9)) / math.pi)
    radii = Sizer(round_, 1.0).radii(agents)
    assert radii[WINDOW:, 0] == pytest.approx(radius, rel=2e-3)
    assert radii[WINDOW:, 1] == pytest.approx(np.array([1, 1, 1, 2, 2]) * radius, rel=5e-3)


@pytest.mark.parametrize("bandwidth", [0.5, 1.0, 2.0])
def test_a_crowd_on_the_site_is_sized_from_the_kernel_and_not_from_the_agents(bandwidth):
    crowd = np.full((2, 1000), 10.0)
    radii = Sizer(even_round(agents=crowd, k=500), bandwidth).radii(crowd)[:, 0]
    # A Gaussian holds half within √(2 ln 2) bandwidths, and its peak is n / (2π·bandwidth²).
    assert radii[LAMBDA] == pytest.approx(math.sqrt(2 * math.log(2)) * bandwidth, rel=0.02)
    assert radii[FOCAL] == pytest.approx(bandwidth, rel=0.04)


def test_perimeters_are_sized_before_the_step_that_they_are_scored_on():
    round_ = even_round(steps=5)
    result = played(round_, step_length=2)
    for step, before in enumerate([round_.agents, *result.trail[:-1]]):
        assert result.radii[step] == pytest.approx(Sizer(round_, 1.0).radii(before), rel=1e-6)


def test_adaptive_perimeters_follow_a_gathering_crowd_and_frozen_ones_do_not():
    round_ = even_round(steps=100, targets=np.array([[10.0], [10.0]]), behaviour=Behaviour(target_strength=0.4), k=150)
    result = played(round_)
    first, last = result.radii[0, :, 0], result.radii[-1, :, 0]
    still = [FIXED, WINDOW, FOCAL_FROZEN, LAMBDA_FROZEN]
    assert (last[still] == first[still]).all()
    assert (last[[FOCAL, LAMBDA]] < 0.8 * first[[FOCAL, LAMBDA]]).all()
    assert result.scores()[0, LAMBDA] < result.scores()[0, LAMBDA_FROZEN] / 4


def test_scores_follow_the_papers_equations():
    sites = np.array([[1.0, 12.0, 19.0], [3.0, 8.0, 19.5]])
    round_ = even_round(50, steps=30, k=12, sites=sites, fixed_radii=np.array([1.0, 5.0, 30.0]))
    result = played(round_, step_length=1)
    distance = np.linalg.norm(np.array(result.trail)[:, :, None, :] - sites[None, :, :, None], axis=1)
    inside = distance[:, None] <= result.radii[..., None]  # step, perimeter, site, agent
    mad, pooled, per_agent = result.scores()
    assert mad == pytest.approx(np.abs(inside.sum(axis=3) - 12).mean(axis=(0, 2)))
    assert pooled == pytest.approx(np.abs(inside.mean(axis=(0, 3)) - 12 / 50).mean(axis=1))
    assert per_agent == pytest.approx(np.abs(inside.mean(axis=0) - 12 / 50).mean(axis=(1, 2)))


def test_uniform_agents_spend_k_over_n_of_their_time_inside():
    result = played(even_round(1000, steps=400, k=200), step_length=5)
    time_inside = result.steps_inside[[WINDOW, LAMBDA], 0].mean(axis=1) / 400
    assert time_inside == pytest.approx(0.2, abs=0.005)
    counts = np.arange(1001)
    assert result.scores()[0, WINDOW] == pytest.approx(binom.pmf(counts, 1000, 0.2) @ abs(counts - 200), rel=0.15)


def test_the_two_readings_of_time_differ_when_nobody_moves():
    result = played(even_round(2000, steps=3, k=600), step_length=1e-9)
    _, pooled, per_agent = result.scores()[:, LAMBDA]
    # Each agent is inside always or never, so it misses p = k/n by 2p(1 − p) on average.
    assert pooled < 0.01
    assert per_agent == pytest.approx(2 * 0.3 * 0.7, abs=0.01)


def test_focal_on_empty_ground_and_lambda_at_k_equal_to_n_take_in_everyone():
    result = played(even_round(steps=2, agents=np.full((2, 7), 1.0), k=7))
    assert np.isinf(result.radii[:, FOCAL:]).all()
    assert (result.counts[:, FOCAL:] == 7).all()
    assert (result.scores()[:, FOCAL:] == 0).all()
