import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import PolygonFence, RegularPolygon, Sector, ShapedFence
from estimators.narrowing import move, reshape, round_inwards, shrink
from tests.synthetic import LAT, LON, at, blocks, in_metres, overlay, patchy

EVEN = np.full((20, 20), 100.0)
EMPTY_WEST = np.repeat([[0.0] * 10 + [100.0] * 10], 20, axis=0)
CIRCLE = ShapedFence(LAT, LON, 150)
PATCHY = patchy(5)
PATCHY_LAYER = blocks(PATCHY)


def polygon(*corners):
    return PolygonFence(tuple(at(*corner) for corner in corners))


HORSESHOE = polygon(
    (-200, -200), (200, -200), (200, 200), (100, 200), (100, -100), (-100, -100), (-100, 200), (-200, 200)
)
FENCES = [CIRCLE, ShapedFence(LAT, LON, 300, Sector(100, 20)), ShapedFence(LAT, LON, 200, RegularPolygon(5)), HORSESHOE]


def test_shrinking_on_even_ground_follows_from_the_area():
    assert shrink(blocks(EVEN), CIRCLE, 50).radius_m == pytest.approx(math.sqrt(5000 / math.pi), rel=1e-5)
    square = polygon((-100, -100), (-100, 100), (100, 100), (100, -100))
    assert in_metres(shrink(blocks(EVEN), square, 100)).bounds == pytest.approx((-50, -50, 50, 50), abs=0.01)


def test_moving_slides_onto_empty_ground_and_keeps_its_size():
    moved = move(blocks(EMPTY_WEST), CIRCLE, 50)
    # A segment of 5,000 m² is left when the centre is 112.3 m from the line; the search steps by 7.5 m or less.
    assert moved.radius_m == 150
    assert -120 < in_metres(moved).centroid.x < -112.2


def test_reshaping_faces_the_empty_ground():
    reshaped = reshape(blocks(EMPTY_WEST), CIRCLE, 1)
    assert (reshaped.shape, reshaped.radius_m) == (Sector(180, 270), pytest.approx(150, rel=1e-3))


@pytest.mark.parametrize("narrow", [move, reshape])
def test_ground_with_no_data_is_not_taken_for_empty(narrow):
    narrowed = narrow(blocks(EVEN), ShapedFence(*at(845, 0), 150), 50)
    assert narrowed.area_m2 == pytest.approx(5000, rel=2e-3)


@pytest.mark.parametrize("narrow", [shrink, move, reshape])
@settings(max_examples=12)
@given(fence=st.sampled_from(FENCES), k=st.integers(1, 150), step=st.sampled_from([0.1, 0.3048]))
def test_every_rounded_offer_meets_the_limit_and_keeps_the_site(narrow, fence, k, step):
    rounded = round_inwards(PATCHY_LAYER, narrow(PATCHY_LAYER, fence, k), k, step)
    flat = in_metres(rounded)
    assert overlay(PATCHY, flat) <= k * (1 + 1e-5)
    assert flat.distance(shapely.Point(in_metres(ShapedFence(*fence.centre, 1)).centroid)) < 0.1
    if narrow is not move:
        assert in_metres(fence).buffer(0.3).contains(flat)
    if isinstance(rounded, ShapedFence):
        assert rounded.radius_m / step == pytest.approx(round(rounded.radius_m / step))
    else:
        assert all(degrees == round(degrees, 6) for corner in rounded.corners for degrees in corner)


def test_a_polygon_with_a_bay_is_shrunk_no_more_than_it_must_be():
    assert in_metres(shrink(blocks(EVEN), HORSESHOE, 300)).area == pytest.approx(30_000, rel=1e-3)
