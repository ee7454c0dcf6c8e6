import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from estimators import AreaLayer, Circle, GridLayer, PointLayer, PolygonFence, RegularPolygon, Sector, ShapedFence
from estimators.fences import ground_area_m2, ground_within, measure_fence
from tests.synthetic import GEOD, LAT, LON, at, blocks, grid, in_degrees, in_metres, overlay, patchy, points

PEOPLE = patchy(1)
LAYERS = {
    "areas": blocks(PEOPLE),
    "grid": grid(PEOPLE),
    "points": points(PEOPLE),
    "dots": points(PEOPLE, bandwidth_m=0),
}

bearings = st.floats(0, 360)
shapes = (
    st.just(Circle())
    | st.builds(Sector, st.floats(1, 360), bearings)
    | st.builds(RegularPolygon, st.integers(3, 12), bearings)
)
# Multiples of 50 put sites on the edges and corners of blocks.
offsets = st.floats(-1200, 1200) | st.integers(-20, 20).map(lambda step: 50.0 * step)


@pytest.mark.parametrize("kind", ["areas", "grid"])
@given(east=offsets, north=offsets, radius=st.floats(1, 1500), shape=shapes)
def test_counts_agree_with_a_geos_overlay(kind, east, north, radius, shape):
    fence = ShapedFence(*at(east, north), radius, shape)
    expected = overlay(PEOPLE, in_metres(fence))
    assert measure_fence(LAYERS[kind], fence)[0] == pytest.approx(expected, rel=2e-4, abs=0.01)


@pytest.mark.parametrize("kind", ["areas", "grid"])
@given(seed=st.integers(0, 10_000), corners=st.integers(3, 30))
def test_polygon_counts_agree_with_a_geos_overlay(kind, seed, corners):
    random = np.random.default_rng(seed)
    angle = (np.arange(corners) + random.uniform(0, 0.4, corners)) * math.tau / corners
    reach = random.uniform(50, 900, corners)
    xy = np.column_stack([reach * np.cos(angle), reach * np.sin(angle)]) + random.uniform(-500, 500, 2)
    fence = PolygonFence(tuple(zip(*(axis.tolist() for axis in at(*xy.T)), strict=True)))
    assert measure_fence(LAYERS[kind], fence)[0] == pytest.approx(
        overlay(PEOPLE, shapely.Polygon(xy)), rel=1e-5, abs=1e-3
    )


@pytest.mark.parametrize("kind", LAYERS)
@given(east=offsets, north=offsets, shape=shapes)
def test_counts_never_fall_as_the_radius_grows(kind, east, north, shape):
    counts = LAYERS[kind].count(*at(east, north), np.linspace(0, 3000, 80), shape)
    assert counts[0] == 0
    assert np.diff(counts).min() >= -1e-3


@pytest.mark.parametrize("kind", LAYERS)
@given(east=offsets, north=offsets)
def test_a_perimeter_round_everything_holds_the_total(kind, east, north):
    assert LAYERS[kind].count(*at(east, north), 6000)[0] == pytest.approx(PEOPLE.sum(), rel=1e-9)


@given(bandwidth=st.floats(5, 500))
def test_smoothing_conserves_the_total(bandwidth):
    assert points(PEOPLE[:4, :4], bandwidth_m=bandwidth).total == pytest.approx(PEOPLE[:4, :4].sum(), rel=1e-9)


@pytest.mark.parametrize("radius", [30, 60, 90])
def test_one_point_is_smoothed_to_a_gaussian_of_the_stated_width(radius):
    layer = PointLayer([LAT], [LON], [1000], bandwidth_m=30)
    assert layer.count(LAT, LON, radius)[0] == pytest.approx(1000 * (1 - math.exp(-(radius**2) / 1800)), rel=0.01)


def test_unsmoothed_points_are_counted_by_geodesic_distance():
    lat, lon = at(*np.random.default_rng(0).uniform(-500, 500, (2, 2000)))
    distance = GEOD.inv(np.full(2000, LON), np.full(2000, LAT), lon, lat)[2]
    assert PointLayer(lat, lon, bandwidth_m=0).count(LAT, LON, 300)[0] == (distance <= 300).sum()


@pytest.mark.parametrize("make", [blocks, grid])
def test_bearings_run_clockwise_from_north(make):
    layer = make(np.array([[1.0, 2.0], [4.0, 8.0]]) * 1e4)
    quarters = [layer.count(LAT, LON, 50, Sector(90, bearing))[0] for bearing in (45, 135, 225, 315)]
    assert quarters == pytest.approx(np.array([8, 2, 1, 4]) * math.pi * 50**2 / 4, rel=1e-4)


@pytest.mark.parametrize("kind", ["areas", "grid"])
def test_an_empty_park_is_a_known_zero_and_beyond_the_edge_is_unknown(kind):
    row, column = np.argwhere(PEOPLE == 0)[5]
    park, layer = at(column * 100.0 - 950, row * 100.0 - 950), LAYERS[kind]
    assert (layer.count(*park, 40)[0], layer.covered_share(*park, 40)[0]) == (0, pytest.approx(1))
    assert layer.covered_share(*at(1000, 0), 100)[0] == pytest.approx(0.5, abs=1e-4)
    assert layer.covered_share(*at(5000, 0), 100)[0] == 0


def test_a_hole_is_unknown_and_overlaps_add_up():
    ring = shapely.box(-100, -100, 100, 100).difference(shapely.box(-50, -50, 50, 50))
    layer = AreaLayer(in_degrees([ring, shapely.box(60, -10, 80, 10)]), [30_000, 400])
    assert not layer.covers(LAT, LON)[0]
    assert layer.count(*at(70, 0), 5)[0] == pytest.approx(2 * math.pi * 25, rel=1e-5)


def test_a_layer_across_180_degrees_is_one_piece():
    layer = GridLayer(np.ones((20, 20)), (0.001, 0, 179.99, 0, -0.001, 0.01), "EPSG:4326")
    cell_m2 = abs(GEOD.polygon_area_perimeter([0, 0.001, 0.001, 0], [0, 0, 0.001, 0.001])[0])
    assert layer.count(0, [179.9999, -179.9999], 500) == pytest.approx(math.pi * 500**2 / cell_m2, rel=1e-4)


def test_a_margin_widens_a_circle_and_overlaps_count_once():
    first, second = ShapedFence(LAT, LON, 100), ShapedFence(*at(100, 0), 100)
    assert ground_area_m2(ground_within([first], 50)) == pytest.approx(math.pi * 150**2, rel=1e-4)
    lens = (2 * math.pi / 3 - math.sqrt(3) / 2) * 100**2
    assert ground_area_m2(ground_within([first, second])) == pytest.approx(2 * math.pi * 100**2 - lens, rel=1e-4)
