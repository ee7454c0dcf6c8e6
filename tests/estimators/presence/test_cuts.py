from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import shapely
from pytest import approx

from estimators import HoledFence, InputError, Sector, ShapedFence
from estimators.fences import flatten
from estimators.presence import RoadNetwork, TrafficCounts
from estimators.presence.hours import rates_during
from tests.estimators.presence.streets import FRAME, across, at, box, circle, drawn, hours, polygon, squares, town, up

WINDOW = hours(17, 18)


def cuts(roads, counts=(), fence=None, **options):
    return town(roads, counts).present(fence or circle(100), WINDOW, **options).roads


def traffic(roads, counts, fence=None):
    """The counted figure on each named road, or None."""
    return {road.name: road.aadt if road.basis == "count" else None for road in cuts(roads, counts, fence)}


@pytest.fixture(scope="module")
def walks():
    """Trips across a grid of 100 m blocks, from one side of town to another, turning at random."""
    random, trips = np.random.default_rng(11), []
    for _ in range(2500):
        start, end = np.array([-6, random.integers(-6, 7)]), np.array([6, random.integers(-6, 7)])
        steps = [(1, 0)] * 12 + [(0, np.sign(end[1] - start[1]))] * abs(end[1] - start[1])
        path = np.vstack([start, start + np.cumsum(random.permutation(steps), axis=0)]) * 100
        trips.append(path[:, ::-1] if random.random() < 0.5 else path)
    return trips


@pytest.mark.parametrize(
    ("fence", "most_over"),
    [
        (circle(40, 10, 20), 0.001),
        (circle(150, 30, 10), 0.15),
        (circle(330), 0.15),
        (box(-250, -150, 150, 50), 0.001),
        (ShapedFence(*at(-130, -120), 300, Sector(90, 45)), 0.15),
        (HoledFence(box(-250, -250, 250, 250), (circle(130),)), 0.001),
    ],
)
def test_half_the_flow_over_the_cuts_is_the_number_of_distinct_walkers(walks, fence, most_over):
    """It can only run over, by those who leave a curved outline and come back."""
    flows = Counter(tuple(sorted(pair)) for trip in walks for pair in pairwise(map(tuple, trip.tolist())))
    per_vehicle = rates_during([WINDOW]).riders[0]
    roads = [(drawn(*ends), "", "S1400") for ends in flows]
    counts = [(line, flow / per_vehicle, 0, "") for (line, _, _), flow in zip(roads, flows.values(), strict=True)]
    ground = shapely.Polygon(flatten(fence, FRAME).exterior)
    shapely.prepare(ground)
    steps = (shapely.get_coordinates(shapely.segmentize(shapely.LineString(trip), 5)) for trip in walks)
    entries = np.array([(np.diff(shapely.contains_xy(ground, path).astype(int)) == 1).sum() for path in steps])
    people = town(roads, counts).present(fence, WINDOW).people
    assert people == approx(entries.sum())
    assert 200 < np.count_nonzero(entries) <= round(people) <= np.count_nonzero(entries) * (1 + most_over)


def test_a_cut_is_where_the_road_meets_the_outline():
    west, east = sorted(cuts([across(60)]), key=lambda road: road.position[1])
    assert FRAME.to_plane(*west.position) == approx((-80, 60), abs=0.25)
    assert FRAME.to_plane(*east.line[1]) == approx((60, 60), abs=0.25)


@pytest.mark.parametrize(
    ("roads", "number"),
    [
        ([across(0), across(0.5, "US Hwy 1")], 2),
        ([across(0), across(30)], 2),
        ([across(0), across(30, "Side St")], 4),
        ([across(0, ""), across(30, "")], 4),
        ([across(-25), across(25)], 4),
        ([across(-25, "I- 95", "S1100"), across(25, "", "S1100")], 2),
        ([across(0, "", "S1630"), across(20, "", "S1730"), across(40)], 2),
        ([across(99)], 2),
        ([(drawn((0, 0), (500, 0)), "Dead End", "")], 1),
        ([(drawn((-20, 0), (20, 0)), "Inner Ct", "")], 0),
        ([(drawn((-500, 0), (100, 0)), "A St", ""), (drawn((100, 0), (500, 0)), "A St", "")], 2),
        ([(shapely.multilinestrings([across(0)[0], up(0)[0]]), "", "")], 4),
    ],
)
def test_which_crossings_are_one(roads, number):
    assert len(cuts(roads)) == number


def test_the_streets_that_bound_a_fence_each_count_once():
    wandering = drawn(*[(east, 1.5 * (-1) ** (east // 20)) for east in range(-210, 400, 20)]), "South St", ""
    found = cuts([wandering, across(100, "North St"), up(0, "West Ave"), up(200, "East Ave")], (), box(0, 0, 200, 100))
    assert Counter(road.name for road in found) == {"South St": 2, "North St": 2, "West Ave": 2, "East Ave": 2}


def test_a_road_that_enters_two_arms_of_a_fence_is_cut_at_each():
    horseshoe = polygon((0, 0), (300, 0), (300, 200), (200, 200), (200, 50), (100, 50), (100, 200), (0, 200))
    assert len(cuts([across(150)], (), horseshoe)) == 4


def test_a_road_just_outside_is_named():
    found = town([across(103), across(-110, "Far St"), up(0)]).present(circle(100), WINDOW)
    assert found.beside == ("Main St",)


@pytest.mark.parametrize(("mtfcc", "half_width"), [("S1400", 8), ("S1200", 12), ("S1100", 20)])
def test_within_its_own_width_a_road_is_either_counted_or_named(mtfcc, half_width):
    for gap in (0.1, 0.2, 0.35, half_width - 0.2, half_width + 0.2):
        found = town([across(100 + gap, "Main St", mtfcc)]).present(box(-100, -100, 100, 100), WINDOW)
        assert (bool(found.roads), bool(found.beside)) == (gap < 0.15, 0.15 < gap < half_width)


def test_nobody_walks_on_a_freeway():
    parts = town([across(0, "I- 95", "S1100")], residents=10).present(circle(20), WINDOW).parts
    assert parts.road > 5000 and parts.foot == 0


def test_traffic_comes_from_the_user_then_a_count_then_the_classes():
    roads = [across(north, name) for north, name in ((-75, "A St"), (-25, "B St"), (25, "C St"), (75, "D St"))]
    counts = [(roads[0][0], 5000, 4, ""), (roads[1][0], 6000, 4, ""), (roads[2][0], np.nan, 4, "")]
    found = {road.key: (road.aadt, road.basis) for road in cuts(roads, counts, aadt={"A St": 40})}
    assert found == {
        "A St": (40, "user"),
        "B St": (6000, "count"),
        "C St": (2762, "functional_class"),
        "D St": (170, "tiger_class"),
    }


def test_a_key_stays_the_same_for_any_fence_and_under_any_of_a_road_s_names():
    (key,) = {road.key for fence in (circle(50), circle(90, 400)) for road in cuts([across(0, "")], (), fence)}
    assert {road.aadt for road in cuts([across(0, "")], aadt={key: 77})} == {77}
    twice = [across(0), across(0, "US Hwy 1", "S1200")]
    assert {road.aadt for name in ("Main St", "US Hwy 1") for road in cuts(twice, aadt={name: 77})} == {77}


class TestCounts:
    def test_a_line_never_lends_its_count_to_a_cross_street(self):
        counts = [(drawn((-2000, 4), (2000, 4)), 30_000, 3, "")]
        assert traffic([across(0), up(99)], counts) == {"Main St": 30_000, "Oak Ave": None}

    def test_nor_to_a_street_that_forks_off(self):
        counts = [(drawn((-2000, 1), (2000, 1)), 30_000, 3, "")]
        fork = drawn((60, 0), (560, 150)), "Fork Rd", ""
        assert traffic([across(0), fork], counts) == {"Main St": 30_000, "Fork Rd": None}

    def test_nor_to_the_street_that_carries_on_where_it_ends(self):
        roads = [(drawn((-900, 0), (85, 0)), "Main St", ""), (drawn((85, 0), (900, 0)), "Quiet Ln", "")]
        assert traffic(roads, [(roads[0][0], 30_000, 3, "")]) == {"Main St": 30_000, "Quiet Ln": None}

    def test_a_freeway_and_the_street_beside_or_under_it_keep_their_own(self):
        roads = [across(0, "I- 95", "S1100"), across(12, "Frontage Rd")]
        freeway, street = (across(9)[0], 120_000, 1, ""), (across(3)[0], 2_000, 5, "")
        assert traffic(roads, [freeway]) == {"I- 95": 120_000, "Frontage Rd": None}
        assert traffic(roads, [street]) == {"I- 95": None, "Frontage Rd": 2_000}

    def test_twin_carriageways_carry_one_count(self):
        found = cuts([across(-10), across(10)], [(across(9)[0], 800, 0, "")])
        assert [road.aadt for road in found] == [800, 800]

    @pytest.mark.parametrize(
        ("spot", "name", "main", "oak"),
        [
            ((300, 5), "", 9000, None),
            ((300, 5), "Station 4471", 9000, None),
            ((1, 6), "MAIN STREET", 9000, None),
            ((2, 3), "", None, None),
            ((300, 5), "Elm St", None, None),
            ((300, 5), "Main Ave", None, None),
            ((300, 60), "", None, None),
            ((900, 0), "Main St", None, None),
        ],
    )
    def test_a_point_counts_only_the_road_that_it_is_on(self, spot, name, main, oak):
        assert traffic([across(0), up(0)], [(drawn(spot), 9000, 0, name)]) == {"Main St": main, "Oak Ave": oak}

    def test_each_cut_takes_the_nearest_point_on_its_road(self):
        found = cuts([across(0)], [(drawn((-150, 0)), 4000, 0, ""), (drawn((150, 0)), 9000, 0, "")])
        assert [road.aadt for road in sorted(found, key=lambda road: road.position[1])] == [4000, 9000]

    def test_counted_lines_serve_as_roads_where_there_are_no_others(self):
        assert traffic([], [(across(0)[0], 9000, 0, "Main St"), (drawn((5, 50)), 70, 0, "")]) == {"Main St": 9000}


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: RoadNetwork(squares()), "must be lines"),
        (lambda: RoadNetwork(["Main St"]), "must be lines"),
        (lambda: RoadNetwork([shapely.LineString([(0, 0), (400_000, 130_000)])]), "in degrees"),
        (lambda: RoadNetwork([across(0)[0]], ["A St", "B St"]), "2 names"),
        (lambda: TrafficCounts([drawn((0, 0))], [-9999]), "from 0 to"),
        (lambda: TrafficCounts([drawn((0, 0))], ["busy"]), "must be numbers"),
    ],
)
def test_bad_roads_and_counts_are_refused_by_name(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
