"""Every offer keeps the scene, stays inside the proposal, holds what it claims, and reads back from each export."""

import math
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pytest
import shapely
from pytest import approx

from dashboard.assessment.presence import Given, Sources, present
from dashboard.assessment.presence_offers import present_offers
from dashboard.places.place import Part, Place
from dashboard.warrants.exports import as_csv, as_geojson, as_kml, as_wording
from dashboard.warrants.local_time import at_site
from dashboard.warrants.model import Area, TimeWindow
from dashboard.warrants.reading import read_text
from estimators import HoledFence, InputError, PrivacyLimit, RegularPolygon, Sector, ShapedFence, narrower_fence
from estimators.presence.hours import rates_during
from tests.assessment.present import COUNTY, PARTS, area, layer, place
from tests.estimators.presence.streets import FRAME, SITE, across, at, box, circle, drawn, polygon, up
from tests.estimators.test_offers import PATCHY_LAYERS, REMEDIES, random_case
from tests.synthetic import patchy

_lines, _names, _classes = zip(
    *(across(north, f"{north} St") for north in (-130, 40, 190)),
    *(up(east, f"{east} Ave") for east in (-240, -70, 110)),
    (drawn((-900, -1150), (900, 650)), "Route 9", "S1100"),
    strict=True,
)
_ROADS = Part.of("county", "Roads.", {"name": _names, "mtfcc": _classes}, np.array(_lines))
GRIDDED = Place("County", {**PARTS, "roads": _ROADS})
TOWNS = [
    Sources(layer(kind, pop=("residents", patchy(2).ravel() / 3)), GRIDDED) for kind in ("areas", "grid", "points")
]
TOWN = Sources(layer(), COUNTY)
WINDOWS = [
    [("2026-03-10 16:20", "2026-03-10 17:20", "", "date")],
    [("2026-03-13 23:10", "2026-03-14 01:00", "UTC", "date")],
    [("2026-11-01 00:30", "2026-11-01 02:30", "", "date")],
    [("2026-03-10 08:00", "2026-03-10 09:00", "EDT", "date"), ("2026-03-12 12:00", "2026-03-12 15:00", "EDT", "date")],
    [("2026-03-06 00:00", "2026-03-13 00:00", "CT", "date")],
]


def ground(fence):
    """On the town's plane, by way of the ring alone."""
    if isinstance(fence, HoledFence):
        return ground(fence.outer) - shapely.union_all([ground(hole) for hole in fence.holes])
    return shapely.Polygon(np.column_stack(FRAME.to_plane(*np.array(fence.ring(4096)).T)))


def moments(one):
    return [[when.astimezone(UTC) for when in at_site(window, SITE)] for window in one.windows]


def check_reads_back(offered, units="metres"):
    for text in (as_wording([offered], units), as_geojson([offered]), as_kml([offered]), as_csv([offered])):
        (read,) = read_text(text).areas
        assert (ground(read.fence) ^ ground(offered.fence)).area < 1e-5 * offered.fence.area_m2, text
        assert moments(read) == moments(offered), text


@pytest.mark.parametrize("seed", range(19, 24))
def test_offers_on_the_layer_s_count_read_back(seed):
    proposal, scene, limit, jobs, step = random_case(seed)
    offers = [narrower_fence(how, PATCHY_LAYERS[0], proposal, limit, scene, jobs=jobs, step_m=step) for how in REMEDIES]
    assert offers[0]
    for fence in filter(None, offers):
        check_reads_back(area(fence), "metres" if step == 0.1 else "feet")


def random_question(seed):
    random = np.random.default_rng(seed)
    middle, radius, bearing = random.uniform(-100, 100, 2), random.uniform(120, 260), random.uniform(0, 360)
    angles = (np.arange(9) + random.uniform(0, 0.9, 9)) * math.tau / 9
    fence = [
        circle(radius, *middle),
        ShapedFence(*at(*middle), radius, Sector(random.uniform(60, 330), bearing)),
        ShapedFence(*at(*middle), radius, RegularPolygon(3 + seed % 5, bearing)),
        polygon(*(middle + radius * random.uniform(0.35, 1, (9, 1)) * np.c_[np.cos(angles), np.sin(angles)])),
        HoledFence(circle(radius, *middle), (circle(40, *random.normal(middle, 40)),)),
        box(-240, -130, 110, 190),
    ][seed % 6]
    flat = ground(fence)
    spots = random.uniform(flat.bounds[:2], flat.bounds[2:], (200, 2))
    scene = spots[shapely.contains_xy(flat, *spots.T)][0]
    windows = [
        TimeWindow(datetime.fromisoformat(start), datetime.fromisoformat(end), zone, known)
        for start, end, zone, known in WINDOWS[seed % 5]
    ]
    moment = windows[0].start + timedelta(minutes=int(random.uniform(0, windows[0].minutes)))
    proposal = Area("Site", fence, tuple(windows))
    given = Given(random.choice([1, 0.4]), traffic=(("110 Ave", 20_000),) * int(random.integers(2)))
    k = math.ceil(present(TOWNS[seed // 6 % 3], [proposal], given).people * random.choice([0.01, 0.1, 0.6]))
    limit = PrivacyLimit(k, random.choice([None, None, 0.95]), given.device_share)
    return TOWNS[seed // 6 % 3], proposal, limit, given, scene, moment, random.choice([0.1, 0.3048])


def check_clear_of_uncounted_roads(offer, roads=_ROADS):
    flat, counted = ground(offer.area.fence), {road.name for road in offer.present.roads}
    for line, name, mtfcc in zip(roads.shapes, roads.columns["name"], roads.columns["mtfcc"], strict=True):
        assert name in counted or flat.distance(FRAME.project(line)) > {"S1100": 20, "S1400": 8}[mtfcc] - 0.06


def check_offers(seed):
    sources, proposal, limit, given, scene, moment, step = random_question(seed)
    whole, before = ground(proposal.fence), present(sources, [proposal], given)
    offers = present_offers(sources, proposal, limit, given, scene=at(*scene), moment=moment, step_m=step)
    for offer in offers:
        flat, found = ground(offer.area.fence), present(sources, [offer.area], given)
        assert flat.contains(shapely.Point(scene))
        assert whole.buffer(0.004).contains(flat)
        assert (offer.present.people, offer.saves) == approx((found.people, before.people - found.people))
        assert offer.meets_limit == ((found.high if limit.confidence else found.people) <= limit.k)
        assert offer.saves > 0 or (offer.meets_limit and limit.confidence)
        if offer.remedy == "shorten":
            assert offer.area.fence == proposal.fence and offer.kept_share < 1
            for (start, end), (first, last) in zip(moments(offer.area), moments(proposal), strict=True):
                assert first <= start < end <= last
            (start, end), pinned = moments(offer.area)[0], replace(proposal.windows[0], start=moment, end=moment)
            assert start <= at_site(pinned, SITE)[0].astimezone(UTC) <= end
        else:
            assert offer.area.windows == proposal.windows
            check_clear_of_uncounted_roads(offer)
            assert offer.kept_share == approx(flat.area / whole.area, rel=1e-3) and offer.kept_share < 0.991
        if offer.remedy == "off_roads":
            assert len(found.roads) < len(before.roads)
        check_reads_back(offer.area, "metres" if step == 0.1 else "feet")
    return offers


def test_offers_on_people_present():
    """The seeds go through each kind of fence, of window and of layer."""
    offers = [offer for seed in (0, 1, 2, 3, 4, 5, 7, 16, 45) for offer in check_offers(seed)]
    assert {offer.remedy for offer in offers} == {"shrink", "move", "reshape", "off_roads", "shorten"}
    assert {offer.meets_limit for offer in offers} == {True, False}


def offered(proposal, k=50, sources=TOWN, **options):
    return {offer.remedy: offer for offer in present_offers(sources, proposal, PrivacyLimit(k), **options)}


def test_shrinking_stops_short_of_a_road_and_shows_the_jump():
    shrunk = offered(area(circle(150)), k=100)["shrink"]
    # K St is an arterial 40 m to the north, 12 m wide on each side. A center line within 0.15 m counts as inside.
    assert shrunk.meets_limit and shrunk.area.fence.radius_m == approx(28, abs=0.11)
    assert shrunk.jump.fence.radius_m == approx(39.9, abs=0.11)
    assert shrunk.jump.road == "K St" and shrunk.jump.people > 1000


def test_shrinking_goes_on_past_a_road_that_the_limit_allows():
    quiet = Sources(layer(), place("blocks", "roads"))
    shrunk = offered(area(circle(150)), k=200, sources=quiet)["shrink"]
    assert shrunk.meets_limit and [road.name for road in shrunk.present.roads] == ["K St"] * 2


def test_keeping_off_the_roads_leaves_each_its_own_width():
    kept = offered(area(box(-100, -100, 100, 100)), k=500)["off_roads"]
    assert ground(kept.area.fence).bounds == approx((-62, -100, 100, 28), abs=0.3)
    assert kept.meets_limit and not kept.present.roads


@pytest.mark.parametrize("from_center_line", [3, 10, 15])
def test_a_scene_near_a_road_gets_no_offer_that_takes_its_lanes_uncounted(from_center_line):
    offers = offered(area(circle(150)), k=100, scene=at(0, 40 - from_center_line))
    del offers["shorten"]
    for offer in offers.values():
        check_clear_of_uncounted_roads(offer, PARTS["roads"])
        assert offer.meets_limit == (ground(offer.area.fence).bounds[3] < 28)
    assert "shrink" in offers and any(offer.meets_limit for offer in offers.values()) == (from_center_line > 12)


def test_a_window_is_shortened_to_the_minutes_that_its_traffic_allows():
    empty = Sources(layer(pop=("residents", np.zeros(400))), Place(parts={"traffic": PARTS["traffic"]}))
    a_minute = 9000 * rates_during([(datetime(2026, 3, 10, 17), datetime(2026, 3, 10, 18))]).riders[0] / 60
    shorter = offered(area(circle(100)), round(10.5 * a_minute), empty, moment=time(17, 40))["shorten"]
    assert shorter.area == area(circle(100), "2026-03-10 17:35", "2026-03-10 17:45")
    assert shorter.meets_limit and not shorter.middle_taken
    assert offered(area(circle(100)), 200, empty, moment=time(9))["shorten"].middle_taken


@pytest.mark.parametrize("text", ["4:20 p.m. to 6:20 p.m.", "Saturday, 11 p.m. to 2 a.m."])
def test_a_shortened_window_with_no_date_reads_back(text):
    (proposal,) = read_text(f"All devices within 100 meters of 38.9, -77.03. Time period: {text}").areas
    shorter = offered(proposal, 300, moment=time(0, 30))["shorten"].area
    (read,) = read_text(as_wording([shorter])).areas
    assert present(TOWN, [read]).people == approx(present(TOWN, [shorter]).people)


def test_where_nothing_meets_k_each_remedy_says_what_it_saves():
    offers = offered(area(circle(150)), k=1, scene=at(0, 40))
    assert "shorten" in offers and not any(offer.meets_limit for offer in offers.values())
    assert all(offer.saves > 0 for offer in offers.values())


def test_there_is_no_offer_where_none_is_needed_and_a_scene_outside_is_refused():
    assert not offered(area(circle(20)))
    with pytest.raises(InputError, match="scene is outside"):
        offered(area(circle(150)), scene=at(200, 0))


def test_ground_with_no_data_is_not_offered_as_empty():
    offers = offered(area(circle(150, 990, 500)), k=20)
    met = [ground(offer.area.fence) for offer in offers.values() if offer.meets_limit]
    assert met and all(flat.bounds[2] < 1001.5 for flat in met)
