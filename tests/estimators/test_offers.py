import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from scipy import stats

from estimators import (
    HoledFence,
    InputError,
    PolygonFence,
    PrivacyLimit,
    RegularPolygon,
    Sector,
    ShapedFence,
    count_spread,
    narrower_fence,
)
from estimators.nesting import NestedFences, default_scene, holds_scene, largest_passing
from estimators.shapes import CIRCLE
from tests.synthetic import LAT, LON, at, blocks, grid, in_metres, patchy, points, squares

REMEDIES = ["shrink", "move", "reshape"]
EVEN = blocks(np.full((20, 20), 100.0))
EMPTY_WEST = blocks(np.repeat([[0.0] * 10 + [100.0] * 10], 20, axis=0))
PATCHY = patchy(5)
PATCHY_LAYERS = blocks(PATCHY), grid(PATCHY)
ROUND = ShapedFence(LAT, LON, 150)
FIFTY = PrivacyLimit(50)


def polygon(*corners):
    return PolygonFence(tuple(at(*corner) for corner in corners))


HORSESHOE = polygon(
    (-200, -200), (200, -200), (200, 200), (100, 200), (100, -100), (-100, -100), (-100, 200), (-200, 200)
)
RING = HoledFence(ROUND, (ShapedFence(LAT, LON, 60),))


def ground(fence):
    if isinstance(fence, HoledFence):
        return in_metres(fence.outer) - shapely.union_all([in_metres(hole) for hole in fence.holes])
    return in_metres(fence)


def spot(position):
    return in_metres(ShapedFence(*position, 1)).centroid


def random_case(seed):
    """A proposal of each kind in turn, and a scene anywhere in it, now and then very near its edge."""
    random = np.random.default_rng(seed)
    east, north, radius, bearing = *random.uniform(-300, 300, 2), random.uniform(150, 450), random.uniform(0, 360)
    angles = (np.arange(12) + random.uniform(0, 0.9, 12)) * math.tau / 12
    jagged = radius * random.uniform(0.25, 1, (12, 1)) * np.c_[np.cos(angles), np.sin(angles)] + [east, north]
    shapes = CIRCLE, Sector(random.uniform(20, 180), bearing), Sector(random.uniform(180, 350), bearing)
    outers = [
        ShapedFence(*at(east, north), radius, shape) for shape in (*shapes, RegularPolygon(3 + seed % 4, bearing))
    ]
    outers += [polygon(*jagged), HORSESHOE]
    holes = tuple(ShapedFence(*at(*random.normal([east, north], 60)), random.uniform(20, 70)) for _ in range(2))
    proposal = [*outers, HoledFence(outers[0], holes), HoledFence(outers[4], holes)][seed % 8]
    flat = ground(proposal)
    if seed % 3:
        inside = shapely.points(random.uniform(flat.bounds[:2], flat.bounds[2:], (500, 2)))
        scene = inside[shapely.contains(flat, inside)][0]
    else:
        scene = flat.buffer(-random.choice([0.05, 0.5, 3])).boundary.interpolate(random.random(), normalized=True)
    limit = PrivacyLimit(int(random.integers(3, 30)), random.choice([None, 0.8, 0.95]), random.choice([1, 0.6]))
    return proposal, at(scene.x, scene.y), limit, bool(random.integers(2)), random.choice([0.1, 0.3048])


def by_overlay(flat, limit, jobs):
    """The expected count and P(N > k), from GEOS and scipy.stats alone."""
    n, s = PATCHY.ravel(), limit.device_share
    f = shapely.area(shapely.intersection(squares(20, 100.0), flat)) / 1e4
    mean, m = (n * f).sum(), np.abs(n * f * (1 - f))
    theta = max(np.minimum(3 * m**2, 18 * m**1.5).sum() * (5 if jobs else 1) / max(mean, 1e-9), 1e-7)
    chance = stats.nbinom.sf(limit.k, mean / theta + 1, 1 / (1 + s * theta))
    return s * mean, min(chance, stats.poisson.sf(limit.k, s * n[f > 1e-7].sum()))


def check_offer(offer, proposal, scene, limit, jobs, step):
    flat, whole, point = ground(offer), ground(proposal), spot(scene)
    assert whole.buffer(0.004).contains(flat)
    assert flat.area < 0.9901 * whole.area
    margin = min(0.1 * math.sqrt(flat.area / math.pi), whole.boundary.distance(point) / 4)
    assert flat.contains(point)
    assert flat.boundary.distance(point) > margin - 0.004
    expected, chance = by_overlay(flat, limit, jobs)
    assert expected <= limit.k * (1 + 1e-4)
    assert limit.confidence is None or chance <= (1 - limit.confidence) * (1 + 1e-3)

    outer = offer.outer if isinstance(offer, HoledFence) else offer
    decimals = 6 if margin > 0.1 else 9
    positions = outer.corners if isinstance(outer, PolygonFence) else [outer.centre]
    assert all(degrees == round(degrees, decimals) for position in positions for degrees in position)
    if isinstance(outer, ShapedFence):
        assert outer.radius_m / step == pytest.approx(round(outer.radius_m / step))


@pytest.mark.parametrize("seed", range(16))
def test_every_offer_keeps_the_scene_stays_inside_and_holds_what_it_claims(seed):
    proposal, scene, limit, jobs, step = random_case(seed)
    for remedy in REMEDIES:
        offer = narrower_fence(remedy, PATCHY_LAYERS[seed // 8 % 2], proposal, limit, scene, jobs=jobs, step_m=step)
        # A scene that hugs the edge leaves no room to move or reshape.
        if offer or remedy == "shrink" or ground(proposal).boundary.distance(spot(scene)) > 1:
            check_offer(offer, proposal, scene, limit, jobs, step)


@pytest.mark.parametrize("seed", range(8))
def test_the_family_is_nested_and_has_no_gaps(seed):
    proposal, scene, *_ = random_case(seed)
    nested = NestedFences(proposal, scene)
    fences = [nested.at(step) for step in nested.steps[5 :: len(nested.steps) // 12]]
    flats = [ground(fence) for fence in fences if fence]
    assert all(fences[: len(flats)])
    assert flats[-1].area > 0.7 * proposal.area_m2
    assert all(larger.buffer(0.25).contains(smaller) for smaller, larger in pairwise(flats))


def test_shrinking_on_even_ground_follows_from_the_area():
    assert narrower_fence("shrink", EVEN, ROUND, FIFTY) == ShapedFence(LAT, LON, 39.8)
    square = polygon((-300, -300), (-300, 300), (300, 300), (300, -300))
    shrunk = narrower_fence("shrink", EVEN, square, PrivacyLimit(100), at(200, -150))
    assert in_metres(shrunk).bounds == pytest.approx((150, -200, 250, -100), abs=0.2)


def test_a_circle_shrinks_along_the_edge_that_its_scene_is_near():
    shrunk = narrower_fence("shrink", EVEN, ROUND, FIFTY, at(140, 0))
    assert (shrunk.radius_m, spot(shrunk.centre).x) == (39.8, pytest.approx(150 - 39.8, abs=0.2))


def test_a_polygon_with_a_bay_is_shrunk_no_more_than_it_must_be():
    shrunk = narrower_fence("shrink", EVEN, HORSESHOE, PrivacyLimit(300), at(150, 150))
    assert in_metres(shrunk).area == pytest.approx(30_000, rel=2e-3)


def test_moving_slides_toward_empty_ground_but_not_out_of_the_proposal():
    moved = in_metres(narrower_fence("move", EMPTY_WEST, ROUND, FIFTY))
    # Touching the west edge, a circle of radius 96.9 m has a segment of 5,000 m² east of the middle.
    assert moved.bounds[0] == pytest.approx(-150, abs=1.5)
    assert math.sqrt(moved.area / math.pi) == pytest.approx(96.9, abs=0.7)


def test_reshaping_faces_the_empty_ground_with_its_point_behind_the_scene():
    reshaped = narrower_fence("reshape", EMPTY_WEST, ROUND, FIFTY)
    assert (reshaped.shape.kind, reshaped.shape.bearing_deg) == ("sector", pytest.approx(270, abs=10))
    assert spot(reshaped.centre).x > 5
    assert reshaped.area_m2 > 0.45 * ROUND.area_m2


@pytest.mark.parametrize("angle", [60, 270])
def test_a_scene_at_the_proposals_own_point_stays_there(angle):
    sector = ShapedFence(*at(3, 4), 300, Sector(angle, 20))
    shrunk = narrower_fence("shrink", EVEN, sector, FIFTY)
    assert (shrunk.centre, shrunk.area_m2) == (sector.centre, pytest.approx(5000, rel=5e-3))


@pytest.mark.parametrize(("proposal", "scene"), [(ROUND, ROUND.ring(7)[1]), (HORSESHOE, HORSESHOE.corners[2])])
def test_a_scene_on_the_very_edge_is_still_kept(proposal, scene):
    shrunk = narrower_fence("shrink", EVEN, proposal, FIFTY, scene)
    assert shrunk.area_m2 == pytest.approx(5000, rel=6e-3)
    assert ground(shrunk).distance(spot(scene)) < 0.002
    assert ground(proposal).buffer(0.002).contains(ground(shrunk))


@pytest.mark.parametrize("remedy", REMEDIES)
def test_ground_with_no_data_is_not_taken_for_empty(remedy):
    over_the_edge = ShapedFence(*at(980, 0), 150)
    assert in_metres(narrower_fence(remedy, EVEN, over_the_edge, FIFTY)).bounds[2] < 1001.5
    assert narrower_fence(remedy, EVEN, over_the_edge, FIFTY, at(1050, 0)) is None


@pytest.mark.parametrize("remedy", REMEDIES)
@pytest.mark.parametrize("bandwidth", [0, 30])
def test_offers_on_points_meet_a_confidence(remedy, bandwidth):
    layer, limit = points(PATCHY, bandwidth_m=bandwidth), PrivacyLimit(50, 0.95)
    offer = narrower_fence(remedy, layer, ShapedFence(LAT, LON, 300), limit, at(20, 10))
    assert count_spread(layer, offer).chance_over(50) <= 0.05


@pytest.mark.parametrize("remedy", REMEDIES)
def test_there_is_no_offer_where_none_is_needed_or_none_will_do(remedy):
    assert narrower_fence(remedy, EVEN, ROUND, PrivacyLimit(1000)) is None
    assert narrower_fence(remedy, blocks(np.full((4, 4), 1e6)), ROUND, PrivacyLimit(1)) is None


def test_the_default_scene_is_never_in_a_hole():
    assert not holds_scene(RING, RING.centre)
    assert ground(RING).contains(spot(default_scene(RING)).buffer(40))


@pytest.mark.parametrize("scene", [(LAT, LON), at(151, 0), (-LAT, LON + 180)])
def test_a_scene_outside_the_proposal_is_refused(scene):
    with pytest.raises(InputError, match="scene is outside"):
        narrower_fence("shrink", EVEN, RING, FIFTY, scene)


def test_an_unknown_remedy_is_refused():
    with pytest.raises(InputError, match="shrink, move or reshape"):
        narrower_fence("realisation", EVEN, ROUND, FIFTY)


@pytest.mark.parametrize("last", [4, 5, 6, 700, 1498, 1499])
def test_the_search_finds_the_last_step_that_passes(last):
    assert largest_passing(range(5, 1500), lambda step: step <= last) == (last if last >= 5 else None)
    assert largest_passing(range(5, 3), lambda step: step <= last) is None
