"""A large file is worked on only round the area in use, and gives the same counts there."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from dashboard import boxes
from dashboard.population import geometry
from dashboard.population.bundled import new_york
from dashboard.population.geometry import Areas, Points, Reach
from estimators import InputError
from estimators.frames import travel
from tests.population.samples import geotiff, read

LAT, SIDE, STEP = -16.5, 100, 0.005


def scattered(lon):
    random = np.random.default_rng(0)
    lats, lons = random.uniform(-0.25, 0.25, (2, 20_000)) + np.array([[LAT], [lon]])
    return Points(lats, boxes.nearest_turn(lons, 0), {"n": random.integers(1, 9, 20_000).astype(float)})


@pytest.fixture(params=[29.0, 180.0], ids=["inland", "across 180"])
def lon(request):
    return request.param


@pytest.fixture(params=["areas", "grid", "points"])
def large(request, lon, monkeypatch):
    """About 55 km square, with the thresholds lowered so that it counts as large."""
    for threshold in ("WHOLE_CORNERS", "WHOLE_POINTS", "WHOLE_CELLS"):
        monkeypatch.setattr(geometry, threshold, 0)
    people = np.random.default_rng(0).uniform(0, 50, (SIDE, SIDE))
    if request.param == "grid":
        transform = (STEP, 0, lon - 0.25, 0, -STEP, LAT + 0.25)
        return read(geotiff(people, transform, prepare=lambda file: file.set_band_description(1, "n"))).geometry
    west, south = np.meshgrid(lon - 0.25 + STEP * np.arange(SIDE), LAT - 0.25 + STEP * np.arange(SIDE))
    west = boxes.nearest_turn(west, 0)
    squares = shapely.box(west, south, west + STEP, south + STEP).ravel()
    return Areas(squares, {"n": people.ravel()}) if request.param == "areas" else scattered(lon)


def test_a_box_gives_the_whole_layers_counts_and_no_more_ground(large, lon):
    whole, part = (large.layer("n", 0, box) for box in (None, large.box(0, Reach(LAT, lon, 2000))))
    sites = travel(LAT, lon, [0, 1500, -1500], [0, 0, 900])
    assert part.count(*sites, 250) == pytest.approx(whole.count(*sites, 250), rel=1e-5)
    assert part.covered_share(LAT, lon, 2000)[0] == pytest.approx(1) and part.total < whole.total / 20
    assert whole.covers(LAT + 0.2, lon)[0] and not part.covers(LAT + 0.2, lon)[0]


@pytest.mark.parametrize("site", [(LAT + 1, 0.0), (48.0, -150.0), (89.9, 0.0)])
def test_a_site_far_from_the_data_is_beyond_the_coverage(large, lon, site):
    site = site[0], float(boxes.nearest_turn(lon + site[1], 0))
    layer = large.layer("n", 30, large.box(30, Reach(*site, 2000)))
    assert (layer.count(*site, 150)[0], layer.covered_share(*site, 150)[0]) == (0, 0)


def test_smoothing_in_a_box_is_as_sharp_as_asked_and_takes_in_points_just_outside():
    west = boxes.box_round(near := Reach(LAT, 29.0, 2000))[0]
    edge = travel(LAT, west, -10, 0)[1]
    points = Points(np.array([LAT, LAT - 2, LAT + 2, LAT]), np.array([edge, 27, 27, 32.0]), {"n": np.full(4, 100.0)})
    layer = points.layer("n", 30, points.box(30, near))
    assert layer.count(LAT, edge, 30)[0] == pytest.approx(100 * (1 - math.exp(-0.5)), rel=0.02)
    empty = points.layer("n", 30, points.box(30, Reach(LAT, 30.0, 2000)))
    assert (empty.total, empty.covered_share(LAT, 30.0, 1500)[0]) == (0, pytest.approx(1))


@given(st.floats(-85, 85), st.floats(-180, 180), st.floats(1, 100_000), st.floats(0, 360))
def test_a_box_holds_its_reach(lat, lon, metres, bearing):
    west, south, east, north = box = boxes.box_round(Reach(lat, lon, metres))
    far_lon, far_lat, _ = Geod(ellps="WGS84").fwd(lon, lat, bearing, metres)
    assert south <= far_lat <= north and west <= boxes.nearest_turn(far_lon, boxes.middle(box)[1]) <= east


def test_nearby_clicks_share_a_box():
    lats, lons = travel(43.0, -87.9, np.linspace(0, 1000, 50), np.linspace(0, 1000, 50))
    assert len({boxes.box_round(Reach(lat, lon, 1800)) for lat, lon in zip(lats, lons, strict=True)}) <= 4


def test_the_bundled_city_stays_whole():
    assert new_york().box(30, Reach(*new_york().start, 1800)) is None


def test_too_much_at_once_is_refused(monkeypatch):
    monkeypatch.setattr(geometry, "MAX_CORNERS", 4)
    with pytest.raises(InputError, match="smaller study area"):
        Areas(np.array([shapely.box(0, 0, 1, 1)]), {"n": np.ones(1)}).layer("n", 0, None)
