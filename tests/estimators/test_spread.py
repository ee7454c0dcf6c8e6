import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from estimators import (
    AreaLayer,
    GridLayer,
    HoledFence,
    InputError,
    PointLayer,
    PolygonFence,
    PrivacyLimit,
    RegularPolygon,
    Sector,
    ShapedFence,
    Spread,
    confident_radius,
    count_spread,
    lambda_radius,
)
from tests.synthetic import CRS, LAT, LON, at, blocks, grid, in_degrees, in_metres, patchy, points, squares

PEOPLE = patchy(3)
SQUARES = squares(20, 100.0)
LAYERS = {
    "blocks": blocks(PEOPLE),
    "grid": grid(PEOPLE),
    "north-up grid": GridLayer(PEOPLE[::-1], (100, 0, -1000, 0, -100, 1000), CRS),
}
CIRCLE = ShapedFence(*at(37, -12), 260)
HOLE = ShapedFence(*at(90, 40), 130)
BAY = PolygonFence(tuple(at(*xy) for xy in [(-310, -250), (420, -190), (380, 333), (30, -20), (-280, 410)]))
GROUNDS = {
    "circle": (CIRCLE, in_metres(CIRCLE)),
    "polygon with a bay": (BAY, in_metres(BAY)),
    "holed": (HoledFence(BAY, (HOLE,)), in_metres(BAY) - in_metres(HOLE)),
    "overlapping": ([CIRCLE, BAY], in_metres(CIRCLE) | in_metres(BAY)),
} | {
    name: (fence, in_metres(fence))
    for name, fence in {
        "inside one unit": ShapedFence(*at(150, 150), 3),
        "sector": ShapedFence(*at(5, 5), 480, Sector(250, 33)),
        "pentagon": ShapedFence(*at(-200, 90), 333, RegularPolygon(5, 10)),
        "over the west edge": ShapedFence(*at(-940, 930), 410),
        "over the east edge": ShapedFence(*at(940, -930), 410),
        "round everything": ShapedFence(LAT, LON, 5000),
        "beyond the layer": ShapedFence(*at(4000, 0), 100),
    }.items()
}


def shares_by_geos(flat, units=SQUARES):
    return (shapely.area(shapely.intersection(units, shapely.union_all(flat))) / shapely.area(units)).round(9)


def fields(spread):
    return spread.people, spread.theta, spread.at_least, spread.at_most


@pytest.mark.parametrize("kind", LAYERS)
@pytest.mark.parametrize("name", GROUNDS)
def test_the_spread_matches_an_overlay(kind, name):
    ground, flat = GROUNDS[name]
    expected = Spread.of_units(PEOPLE, shares_by_geos(flat))
    assert fields(count_spread(LAYERS[kind], ground)) == pytest.approx(fields(expected), rel=2e-4, abs=1e-6)


def test_a_polygon_that_traces_whole_blocks_cuts_none():
    outline = shapely.union_all(SQUARES[[210, 211, 230]]).exterior.coords[:-1]
    inside = PEOPLE.ravel()[[210, 211, 230]].sum()
    spread = count_spread(LAYERS["blocks"], PolygonFence(tuple(at(*corner) for corner in outline)))
    assert fields(spread) == (inside, 0, inside, inside)


def test_the_range_matches_the_reference(shared):
    layer = AreaLayer(geopandas.read_parquet(shared / "data/layers/milwaukee_wi_blockgroups_2020.parquet"), "pop")
    for row in pd.read_csv(shared / "reference/ranges.csv").itertuples():
        spread = count_spread(layer, ShapedFence(row.lat, row.lon, row.radius_m))
        assert fields(spread) == pytest.approx((row.people, row.theta, row.at_least, row.at_most), rel=0.01, abs=0.01)
        assert spread.likely_range() == pytest.approx((row.low, row.high), rel=0.01, abs=1)


@pytest.mark.parametrize("share", [1.0, 0.3])
def test_the_upper_end_and_the_chance_are_negative_binomial(share):
    count = stats.nbinom(170 / 46 + 1, 1 / (1 + share * 46))
    spread = Spread(170, 46, None, None)
    assert spread.likely_range(share)[1] == count.ppf(0.975)
    assert spread.chance_over(90, share) == pytest.approx(count.sf(90))


@pytest.mark.parametrize("theta", [0, 1e-12, 1e-8, 1e-6])
def test_the_count_tends_to_poisson_as_theta_vanishes(theta):
    assert Spread(40, theta, None, None).chance_over(50) == pytest.approx(stats.poisson.sf(50, 40), rel=1e-4)


def test_the_chance_is_capped_by_everyone_in_the_units_touched():
    assert Spread.of_units([40], [0.5]).chance_over(50) == pytest.approx(stats.poisson.sf(50, 40))


def test_jobs_have_five_times_the_theta():
    layer = LAYERS["blocks"]
    assert count_spread(layer, CIRCLE, jobs=True).theta == pytest.approx(5 * count_spread(layer, CIRCLE).theta)


def test_spreads_of_separate_ground_add():
    layer, apart = LAYERS["blocks"], [CIRCLE, ShapedFence(*at(-700, 700), 150)]
    summed = sum((count_spread(layer, fence) for fence in apart), Spread())
    assert fields(summed) == pytest.approx(fields(count_spread(layer, apart)), rel=1e-4)
    assert fields(summed + Spread(1, 0, None, None))[2:] == (None, None)


def test_unsmoothed_points_are_poisson():
    spread = count_spread(points(PEOPLE, bandwidth_m=0), CIRCLE)
    inside = PEOPLE.ravel()[shapely.contains(in_metres(CIRCLE), shapely.centroid(SQUARES))].sum()
    assert fields(spread) == (inside, 0, inside, inside)


@pytest.mark.parametrize("fence", [CIRCLE, BAY, ShapedFence(LAT, LON, 900)])
def test_smoothed_points_take_theta_from_cells_of_100_m(fence):
    random = np.random.default_rng(1)
    lat, lon = at(*random.uniform(-1000, 1000, (2, 3000)))
    people = random.integers(1, 30, 3000)
    tall = math.degrees(100 / 6378137)
    wide = tall / math.cos(math.radians(LAT))
    cell, which = np.unique(np.c_[(lon + 360) // wide, (lat + 90) // tall], axis=0, return_inverse=True)
    west, south = (cell * [wide, tall] - [360, 90]).T
    outline = shapely.Polygon(np.array(fence.ring(4096))[:, ::-1])
    shares = shares_by_geos(outline, shapely.box(west, south, west + wide, south + tall))
    theta = Spread.of_units(np.bincount(which.ravel(), people), shares).theta

    layer = PointLayer(lat, lon, people)
    smoothed = layer.count_in(in_degrees(in_metres(fence)))
    assert fields(count_spread(layer, fence)) == (
        pytest.approx(smoothed, 1e-4),
        pytest.approx(theta, 5e-3),
        None,
        None,
    )


@pytest.mark.parametrize("layer", [*LAYERS.values(), points(PEOPLE), points(PEOPLE, bandwidth_m=0)])
@pytest.mark.parametrize("site", [(-LAT, -LON), (0, 0), (90, 0), (10, 180)])
def test_far_from_the_layer_nobody_is_counted(layer, site):
    fence = ShapedFence(*site, 150)
    for ground in (fence, [fence], shapely.Polygon()):
        assert count_spread(layer, ground).likely_range() == (0, 0)


@pytest.mark.parametrize("layer", [LAYERS["blocks"], LAYERS["grid"], points(PEOPLE)])
@pytest.mark.parametrize("limit", [PrivacyLimit(1, 0.95), PrivacyLimit(50, 0.95), PrivacyLimit(200, 0.8, 0.3)])
def test_the_confident_radius_meets_the_limit_and_a_slightly_larger_one_does_not(layer, limit):
    def chance(radius):
        fence = ShapedFence(*CIRCLE.centre, radius, Sector(200))
        return count_spread(layer, fence).chance_over(limit.k, limit.device_share)

    radius = confident_radius(layer, *CIRCLE.centre, limit, Sector(200))
    assert chance(radius) <= 1 - limit.confidence < chance(radius * 1.001)


def test_without_a_confidence_or_too_many_people_the_radius_is_the_lambda_one():
    layer = LAYERS["blocks"]
    assert confident_radius(layer, LAT, LON, PrivacyLimit(50, None, 0.5)) == lambda_radius(layer, LAT, LON, 100)[0]
    assert confident_radius(layer, LAT, LON, PrivacyLimit(10**6, 0.95)) == math.inf


def test_shares_name_the_polygons_as_they_were_given():
    ring = shapely.box(-400, -400, 400, 400) - shapely.box(-90, -90, 90, 90)
    units = np.array([shapely.Polygon(), ring, SQUARES[0], SQUARES[1] | SQUARES[210], SQUARES[189]])
    index, share = AreaLayer(in_degrees(units), [0, 1, 1, 1, 1]).shares_inside(CIRCLE)
    assert index.tolist() == [1, 3, 4]
    assert share == pytest.approx(shares_by_geos(in_metres(CIRCLE), units[index]), rel=1e-4)
    assert share[2] == 1


def test_other_people_on_the_same_polygons_count_as_a_new_layer_would():
    first, people = blocks(np.ones((20, 20))), patchy(8)
    refilled, fresh = first.with_people(people), blocks(people)
    lat, lon = at(*np.random.default_rng(0).uniform(-1100, 1100, (2, 200)))
    assert refilled.count(lat, lon, 170) == pytest.approx(fresh.count(lat, lon, 170))
    assert fields(count_spread(refilled, BAY)) == pytest.approx(fields(count_spread(fresh, BAY)))
    assert (refilled.total, first.total) == pytest.approx((people.sum(), 400))
    assert first.with_people(np.zeros(400)).count(LAT, LON, 100) == 0


@pytest.mark.parametrize("bandwidth", [0, 30])
@pytest.mark.parametrize("further", [0, 300])
def test_reweighted_points_count_as_a_new_layer_would(bandwidth, further):
    random = np.random.default_rng(2)
    lat, lon = at(*np.hstack([random.uniform(-900, 900, (2, 2000)), random.uniform(-200, 400, (2, further))]))
    people = random.integers(1, 30, len(lat)).astype(float)
    first = PointLayer(lat[:2000], lon[:2000], people[:2000], bandwidth_m=bandwidth)
    blended = first.reweighted(0.4, lat[2000:], lon[2000:], people[2000:])
    fresh = PointLayer(lat, lon, np.append(0.4 * people[:2000], people[2000:]), bandwidth_m=bandwidth)
    sites = at(*random.uniform(-700, 700, (2, 50)))
    assert blended.count(*sites, 170) == pytest.approx(fresh.count(*sites, 170), rel=0.003)
    assert lambda_radius(blended, *sites, 500.1) == pytest.approx(lambda_radius(fresh, *sites, 500.1), rel=0.003)
    assert fields(count_spread(blended, BAY))[:2] == pytest.approx(fields(count_spread(fresh, BAY))[:2], rel=0.003)
    assert blended.density(*sites).sum() == pytest.approx(fresh.density(*sites).sum(), rel=0.05)
    assert (blended.total, blended.dots.dots_in(blended.dots.bounds)[:, 2].sum()) == pytest.approx([fresh.total] * 2)
    assert first.total == pytest.approx(people[:2000].sum())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: count_spread(LAYERS["grid"], []), "at least one fence"),
        (lambda: count_spread(LAYERS["grid"], (LAT, LON)), "Give a fence"),
        (lambda: LAYERS["blocks"].with_people([1, 2]), "2 counts for 400 units"),
        (lambda: Spread.of_units([1, 2], [0.5, 1.5]), "share from 0 to 1"),
        (lambda: points(PEOPLE).reweighted(1, [40, 46], [-85, -91], [1, 1]), "spread too far"),
        (lambda: Spread(10, 1, 0, 5), "upper bound"),
        (lambda: Spread().likely_range(30), "device share"),
        (lambda: Spread().chance_over(2.5), "whole number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
