import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimators import Circle, PointLayer, Sector, ShapedFence, focal_radius, lambda_radius, study_area, window_radius
from tests.estimators.test_counts import LAYERS, PEOPLE, offsets, shapes
from tests.synthetic import LAT, LON, at, blocks, grid, points

EVEN = np.full((30, 30), 100.0)
EVEN_LAYERS = {"areas": blocks(EVEN), "grid": grid(EVEN), "points": points(np.ones((300, 300)), 10)}


def test_the_papers_worked_radii():
    assert focal_radius(50, [1, 5, 10]) == pytest.approx([3.989, 1.784, 1.262], abs=5e-4)
    assert [window_radius(50, n, 100**2) for n in (100, 500, 1000)] == pytest.approx([39.894, 17.841, 12.616], abs=5e-4)
    assert Sector(90).area(focal_radius(50, 1)[0]) == pytest.approx(12.5)


@pytest.mark.parametrize("kind", ["areas", "grid", "points"])
@given(east=offsets, north=offsets, k=st.integers(1, 5000), shape=shapes)
def test_the_lambda_perimeter_holds_k_and_no_larger_one_does(kind, east, north, k, shape):
    layer, site = LAYERS[kind], at(east, north)
    radius = lambda_radius(layer, *site, k, shape)[0]
    if math.isinf(radius):
        assert layer.count(*site, 100_000, shape)[0] <= k * (1 + 1e-8)
    else:
        assert layer.count(*site, radius, shape)[0] == pytest.approx(k, rel=1e-4)
        assert layer.count(*site, radius, shape)[0] <= k * (1 + 1e-8) < layer.count(*site, radius * 1.001, shape)[0]


@pytest.mark.parametrize("kind", EVEN_LAYERS)
@given(k=st.integers(1, 60), shape=shapes)
def test_the_three_estimators_agree_on_even_ground(kind, k, shape):
    layer, site = EVEN_LAYERS[kind], at(37, -12)
    ground = study_area(layer, ShapedFence(*site, 500), sites=10)
    radii = [
        window_radius(k, ground.people, ground.area_m2, shape),
        focal_radius(k, layer.density(*site), shape)[0],
        lambda_radius(layer, *site, k, shape)[0],
    ]
    assert radii == pytest.approx([math.sqrt(k / (0.01 * shape.coefficient))] * 3, rel=1e-3)


@pytest.mark.parametrize("kind", LAYERS)
def test_many_sites_at_once_match_one_at_a_time(kind):
    lat, lon = at(*np.random.default_rng(3).uniform(-1100, 1100, (2, 400)))
    shares = []
    together = lambda_radius(LAYERS[kind], lat, lon, 300, progress=shares.append)
    alone = [lambda_radius(LAYERS[kind], lat[i], lon[i], 300)[0] for i in range(0, 400, 13)]
    assert together[::13] == pytest.approx(alone, rel=1e-6)
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize("make", [blocks, grid])
def test_the_radius_crosses_empty_ground_after_exactly_k(make):
    people = np.zeros((9, 9))
    people[4, 4], people[4, 8] = 50, 1000
    assert lambda_radius(make(people), LAT, LON, 50)[0] == pytest.approx(350, rel=1e-4)


@pytest.mark.parametrize("kind", LAYERS)
def test_no_radius_exceeds_a_limit_of_everyone(kind):
    assert lambda_radius(LAYERS[kind], LAT, LON, PEOPLE.sum(), Circle())[0] == math.inf


def test_the_focal_radius_is_infinite_on_empty_ground():
    assert focal_radius(50, [0.0, -0.0]).tolist() == [math.inf, math.inf]


def test_a_crowd_on_the_site_itself_leaves_no_radius():
    layer = PointLayer([LAT, LAT + 0.01], [LON, LON], [100, 100], bandwidth_m=0)
    assert lambda_radius(layer, LAT, LON, 50)[0] == 0
