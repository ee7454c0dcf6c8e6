import math

import numpy as np
import pytest
import shapely

from estimators import Expansion, PointLayer, Sector, ShapedFence, random_perimeters, selective_expansion, study_area
from tests.synthetic import LAT, LON, at, blocks, grid, in_degrees, patchy

HALVES = np.repeat([[10.0] * 20 + [1000.0] * 20], 40, axis=0)


def test_sites_fill_the_covered_part_of_a_region():
    layer = blocks(np.full((20, 20), 10.0))
    ground = study_area(layer, ShapedFence(*at(1000, 0), 500))
    assert 2500 <= len(ground.lat) < 2800
    assert layer.covers(ground.lat, ground.lon).all()
    assert (ground.area_m2, ground.people) == pytest.approx(np.array([1, 0.001]) * math.pi * 500**2 / 2, rel=1e-4)


@pytest.mark.parametrize("make", [blocks, grid])
def test_the_whole_layer_is_a_study_area(make):
    ground = study_area(make(HALVES))
    assert (ground.area_m2, ground.people) == pytest.approx((4000**2, HALVES.sum()), rel=1e-5)


@pytest.mark.parametrize(("weighting", "share"), [("area", 0.5), ("population", 1000 / 1010)])
def test_a_town_half_dense_and_half_sparse(weighting, share):
    layer = blocks(HALVES)
    ground = study_area(layer, in_degrees(shapely.box(-1500, -1500, 1500, 1500)), sites=10_000)
    expansion = selective_expansion(layer, ground, 5, weighting=weighting)
    assert expansion.at_radius(10) == pytest.approx(share, abs=expansion.grid_error(share))
    assert expansion.radius_range == pytest.approx([math.sqrt(5 / (math.pi * d)) for d in (0.1, 0.001)], rel=1e-4)


@pytest.mark.parametrize("shape", [Sector(360), Sector(120, 40)])
def test_the_probabilities_match_random_perimeters_counted_one_by_one(shape):
    layer, random = grid(patchy(2, 30)), np.random.default_rng(0)
    expansion = selective_expansion(layer, study_area(layer, in_degrees(shapely.box(-900, -900, 900, 900))), 300, shape)
    sites = at(*random.uniform(-900, 900, (2, 20_000)))

    def over(low, high):
        return pytest.approx((layer.count(*sites, random.uniform(low, high, 20_000), shape) > 300).mean(), abs=0.02)

    assert expansion.at_radius(150) == over(150, 150)
    assert expansion.in_band(150) == over(125, 175)
    assert expansion.at_any_radius() == over(*expansion.radius_range)


def test_even_ground_has_no_spread_to_average_over():
    layer = blocks(np.full((20, 20), 100.0))
    expansion = selective_expansion(layer, study_area(layer, ShapedFence(LAT, LON, 500)), 50)
    optimal = math.sqrt(50 / (0.01 * math.pi))
    assert [expansion.at_radius(optimal * share) for share in (0.9999, 1.0001)] == [0, 1]
    assert expansion.in_band(optimal) == pytest.approx(0.5, abs=1e-4)
    assert expansion.at_any_radius() == 0


def test_sites_with_no_radius_never_exceed_the_limit():
    expansion = Expansion(np.array([math.inf, math.inf]), np.array([0.5, 0.5]))
    assert (expansion.at_radius(150), expansion.in_band(150), expansion.at_any_radius()) == (0, 0, None)


def test_the_scatter_is_seeded_and_keeps_empty_perimeters():
    layer = blocks(patchy(4))
    ground = study_area(layer)
    expansion = selective_expansion(layer, ground, 1)
    first, again, other = (random_perimeters(layer, expansion, seed=seed) for seed in (1, 1, 2))
    assert first.density.tolist() == again.density.tolist() != other.density.tolist()
    assert len(first.density) == 600
    assert (first.density == 0).any()


@pytest.mark.parametrize("bandwidth", [0, 30])
def test_population_weights_find_villages_between_the_sites(bandwidth):
    random = np.random.default_rng(0)
    villages = random.uniform(-15_000, 15_000, (12, 1, 2))
    homes = (villages + random.normal(size=(12, 500, 2)) * np.linspace(60, 500, 12)[:, None, None]).reshape(-1, 2)
    layer = PointLayer(*at(*homes.T), bandwidth_m=bandwidth)
    expansion = selective_expansion(layer, study_area(layer), 50, weighting="population")
    people = homes + random.normal(size=homes.shape) * bandwidth
    share = (layer.count(*at(*people.T), 150) > 50).mean()
    assert 0.2 < share < 0.8
    assert expansion.at_radius(150) == pytest.approx(share, abs=0.02)
