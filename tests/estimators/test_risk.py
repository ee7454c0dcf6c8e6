import math

import numpy as np
import pytest
from scipy import stats

from estimators import PrivacyLimit, chance_over_k, count_interval, window_chance_over_k
from estimators.sampling import count_distribution, radius_distribution
from tests.synthetic import LAT, LON, grid


@pytest.mark.parametrize(("k", "chance", "allowed"), [(1, 0.264, 0.3554), (19, 0.439, 13.2547), (50, 0.463, 39.8487)])
def test_expecting_k_often_exceeds_it_and_a_confidence_mends_that(k, chance, allowed):
    assert chance_over_k(k, k) == pytest.approx(chance, abs=1e-3)
    assert PrivacyLimit(k, 0.95).people_allowed == pytest.approx(allowed, abs=5e-5)
    assert stats.poisson.cdf(k, PrivacyLimit(k, 0.95, 0.3).people_allowed * 0.3) == pytest.approx(0.95)


@pytest.mark.parametrize("expected", [0.01, 3.3, 50, 338.2, 1e6])
def test_chances_and_intervals_match_scipy(expected):
    assert chance_over_k(expected, 50) == pytest.approx(stats.poisson.sf(50, expected))
    assert count_interval(expected) == stats.poisson.interval(0.95, expected)


def test_the_window_model_is_binomial():
    assert window_chance_over_k(100, 0.5, 50) == pytest.approx(stats.binom.sf(50, 100, 0.5))
    assert window_chance_over_k(50, 1.0, 50) == 0


@pytest.mark.parametrize("expected", [0, 0.4, 50, 1e5])
def test_the_count_distribution_has_the_poisson_mean(expected):
    spread = count_distribution(expected)
    assert spread.probability.sum() == pytest.approx(1, abs=0.0011)
    middles = (spread.edges[1:] + spread.edges[:-1]) / 2
    assert np.average(middles, weights=spread.probability) == pytest.approx(expected, rel=1e-3, abs=0.01)


def test_the_radius_distribution_matches_scattered_points():
    random, density, k = np.random.default_rng(0), 0.01 * 0.5, 10
    draws = [np.hypot(*random.uniform(-60, 60, (2, random.poisson(density * 120**2)))) for _ in range(4000)]
    reached = np.array([np.sort(distances)[k] for distances in draws])
    spread = radius_distribution(grid(np.full((6, 6), 100.0)), LAT, LON, PrivacyLimit(k, device_share=0.5))
    assert spread.interval == pytest.approx(np.quantile(reached, [0.025, 0.975]), rel=0.02)
    observed = np.histogram(reached, spread.edges)[0] / len(reached)
    assert np.abs(np.cumsum(observed - spread.probability)).max() < 1.63 / math.sqrt(len(reached))


def test_a_layer_too_small_for_the_limit_has_no_radius_distribution():
    assert radius_distribution(grid(np.ones((2, 2))), LAT, LON, PrivacyLimit(50)) is None
