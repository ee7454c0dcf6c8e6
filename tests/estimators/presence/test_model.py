import csv
import math
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import geopandas
import numpy as np
import pandas
import pytest
from pytest import approx
from scipy import stats

from estimators import HoledFence, InputError, Sector, ShapedFence, count_spread
from estimators.presence import PresenceModel, people_present
from estimators.presence.constants import AADT_BY_CLASS, SECTOR_PROFILES
from estimators.presence.hours import ROAD_KINDS, SECTORS, rates_during
from tests.estimators.presence.streets import SITE, TUESDAY, across, box, circle, drawn, hours, squares, town

# From the published tables: a weekday's 5 p.m. hour on an urban street, and on a rural one.
URBAN_5PM, RURAL_5PM = 0.08264, 0.07621


def test_washington_matches_the_reference(shared):
    blocks = geopandas.read_parquet(shared / "data/layers/washington_dc_blocks_2020.parquet")
    lodes = pandas.read_csv(shared / "data/formats/lodes_dc_2021_wac.csv.gz", dtype={"w_geocode": str})
    blocks = blocks.join(lodes.set_index("w_geocode")[list(SECTORS)], on="geoid")
    roads = geopandas.read_file(shared / "data/formats/tl_2018_11001_roads.zip")
    model = PresenceModel.from_frames(blocks, "pop", "jobs_2021", roads)
    reference = pandas.read_csv(shared / "reference/present.csv")
    assert len(reference) == 10
    for row in reference.itertuples():
        day, start, _, end = row.when.split()
        window = datetime.fromisoformat(f"{day} {start}"), datetime.fromisoformat(f"{day} {end}")
        found = model.present(ShapedFence(row.lat, row.lon, row.radius_m), window)
        assert len(found.roads) == row.cuts, row.place
        assert (found.residents, found.jobs) == approx((row.residents, row.jobs), rel=0.001, abs=0.01), row.place
        assert found.parts[:5] == approx((row.home, row.work, row.visitors, row.road, row.foot), rel=0.01, abs=0.1)


def test_the_bundled_figures_are_the_published_ones(shared):
    def rows(name):
        return list(csv.DictReader((shared / "constants" / name).read_text().splitlines()))

    profiles = {row["sector"]: (row["worker_profile"], row["visitor_profiles"]) for row in rows("sectors.csv")}
    assert {sector: tuple(filter(None, pair)) for sector, pair in profiles.items()} == SECTOR_PROFILES
    means = [int(row["aadt"]) for row in rows("traffic_by_class.csv")]
    assert [AADT_BY_CLASS[number][urban] for urban in (1, 0) for number in range(1, 8)] == means
    days = {"weekday": TUESDAY, "saturday": TUESDAY + timedelta(4), "sunday": TUESDAY + timedelta(5)}
    for row in rows("traffic_by_hour.csv"):
        rates = rates_during([hours(int(row["hour"]), int(row["hour"]) + 1, days.get(row["day"], days["sunday"]))])
        assert rates.traffic[ROAD_KINDS.index(row["road"])] == approx(float(row["share_of_aadt"]))
    for row in rows("people_by_hour.csv"):
        there = rates_during([hours(int(row["hour"]) + 0.5, int(row["hour"]) + 0.5, days[row["day"]])]).staying
        by_profile = {"residents_home": there.home, "guests": there.guests, "workers_all": there.work[-1]}
        for index, (workers, visitors) in enumerate(profiles.values()):
            by_profile |= {workers: there.work[index], visitors: there.visitors[index]}
        assert by_profile[row["part"]] == approx(float(row["there"]))


def test_one_call_takes_frames_in_any_coordinate_system():
    blocks = geopandas.GeoDataFrame({"pop": 10, "work": 5, "CNS07": 5}, index=range(400), geometry=squares(), crs=4326)
    roads = geopandas.GeoDataFrame({"FULLNAME": ["Main St", None]}, geometry=[across(0)[0], None], crs=4326)
    counts = geopandas.GeoDataFrame({"AADT": [9000]}, geometry=[drawn((200, 3))], crs=4326)
    frames = {"roads": roads.to_crs(3857), "traffic": counts.to_crs(2248)}
    found = people_present(circle(100), hours(17, 18), blocks.to_crs(32618), residents="pop", jobs="work", **frames)
    same = town([across(0)], [(drawn((200, 3)), 9000, 0, "")], 10, 5, "CNS07").present(circle(100), hours(17, 18))
    assert found.parts == approx(same.parts, rel=1e-4)
    assert (found.residents, found.jobs) == approx((10 * math.pi, 5 * math.pi), rel=1e-4)
    assert [road.aadt for road in found.roads] == [9000, 9000]


def test_a_road_through_empty_country_brings_its_traffic_once():
    found = town([across(0)]).present(circle(100), hours(17, 18))
    assert found.parts == approx((0, 0, 0, 170 * RURAL_5PM * 1.5, 0, 0))
    assert (found.low, found.high) == approx((found.people / 4, found.people * 10))


def test_arrivals_come_off_the_road_and_the_sidewalk_in_proportion():
    model, window = town([across(0)], residents=50), hours(17, 18)
    found = model.present(circle(100), window, aadt={"Main St": 10_000})
    arrivals = sum(found.parts[:3]) - model.present(circle(100), hours(17, 17)).people
    road, foot = 10_000 * URBAN_5PM * 1.5, 0.115 * 5000 * URBAN_5PM
    assert arrivals > 20
    assert found.parts[3:5] == approx(np.array([road, foot]) * (1 - arrivals / (road + foot)), rel=1e-3)
    assert sum(road.people for road in found.roads) == approx(sum(found.parts[3:5]))
    assert model.present(circle(400), window, aadt={"Main St": 0}).parts[3:5] == (0, 0)


def test_the_range_adds_each_part_s_own():
    model, fence = town([across(0)], residents=50, jobs=30), circle(80)
    found = model.present(fence, hours(17, 18), aadt={"Main St": 10_000}, added=25)
    home, work, guests, road, foot, _ = found.parts
    residents = np.divide(count_spread(model.residents, fence).likely_range(), found.residents)
    jobs = np.divide(count_spread(model.jobs, fence, jobs=True).likely_range(), found.jobs)
    low = (home / 1.5 + guests / 3) * residents[0] + work / 2 * jobs[0] + road / 1.4 + foot / 4 + 25
    high = (home * 1.5 + guests * 3) * residents[1] + work * 2 * jobs[1] + road * 1.4 + foot * 4 + 25
    assert (found.low, found.high) == approx((low, high))
    assert found.jobs_without_sector == approx(found.jobs)


def test_a_device_share_thins_every_part():
    model = town([across(0)], residents=50, jobs=30, sector="CNS18")
    whole, thin = (model.present(circle(30), hours(12, 13), added=40, device_share=share) for share in (1, 0.25))
    assert all(whole.parts)
    assert thin.parts == approx(np.array(whole.parts) / 4)
    by_chance = 1.96 * stats.binom.std(whole.parts.added, 0.25)
    assert (thin.low, thin.high) == approx((whole.low / 4 - by_chance, whole.high / 4 + by_chance))
    assert thin.residents == whole.residents


@pytest.mark.parametrize(
    ("fence", "hectares"),
    [
        (ShapedFence(*SITE, 100, Sector(90)), math.pi / 4),
        (box(-50, -30, 150, 70), 2),
        (HoledFence(circle(100), (circle(20, 0, 50),)), 0.96 * math.pi),
    ],
)
def test_any_shape_of_fence(fence, hectares):
    found = town([across(50)], residents=10).present(fence, hours(3, 4))
    assert found.residents == approx(10 * hectares, rel=1e-3)
    assert len(found.roads) == 2


def test_a_window_across_midnight_uses_each_day_s_own_traffic():
    model, friday = town([across(0)]), TUESDAY + timedelta(3)
    before, after, both = (model.present(circle(50), hours(*span, friday)) for span in ((23, 24), (24, 25), (23, 25)))
    assert after.people == approx(170 * 0.01603 * 2.0)
    assert both.people == approx(before.people + after.people)


def test_a_change_of_clocks_counts_the_time_that_passes():
    def people(day, *span):
        return town([across(0)]).present(circle(50), hours(*span, day)).people

    spring, fall, zone = datetime(2026, 3, 8), datetime(2026, 11, 1), ZoneInfo("America/New_York")
    assert people(spring.replace(tzinfo=zone), 0, 4) == approx(people(spring, 0, 4) - people(spring, 2, 3))
    assert people(fall.replace(tzinfo=zone), 0, 4) == approx(people(fall, 0, 4) + people(fall, 1, 2))


def test_residents_and_workers_count_at_most_once():
    model = town(residents=10, jobs=10, sector="CNS07")
    day, week = (model.present(circle(100), hours(0, 24 * days)) for days in (1, 7))
    assert (day.parts.home, day.parts.work) == approx((0.9924 * day.residents, 0.7387 * day.jobs))
    assert (week.parts.home, week.parts.work) == approx((week.residents, week.jobs))
    assert week.parts.visitors > 6 * day.parts.visitors
    assert day.is_visits and not model.present(circle(100), hours(8, 12)).is_visits


def test_two_windows_hold_more_than_either_and_no_more_than_their_span():
    model = town(residents=10, jobs=10, sector="CNS15")

    def parts(*windows):
        return np.array(model.present(circle(100), windows).parts[:3])

    first, second = hours(10, 10.25), hours(10.5, 10.75)
    assert (parts(first, second) > np.maximum(parts(first), parts(second))).all()
    assert (parts(first, second) <= parts(hours(10, 10.75)) + 1e-9).all()
    assert parts(hours(10, 10.5), hours(10.25, 10.75)) == approx(parts(hours(10, 10.75)))


def test_each_hour_of_the_chart_is_that_hour_s_own_answer():
    model, saturday = town([across(0)], residents=20, jobs=20, sector="CNS18"), TUESDAY + timedelta(4)
    chart = model.present(circle(60), hours(9, 9.5, saturday), added=7).by_hour
    assert len(chart) == 24
    for hour in (0, 12, 23):
        assert chart[hour] == approx(model.present(circle(60), hours(hour, hour + 1, saturday)).parts)


class TestSeveralAreas:
    def test_overlapping_fences_are_one_outline(self):
        model, window = town([across(0)], residents=10), hours(17, 18)
        both = model.together([(box(-100, -50, 20, 50), window), (box(-20, -50, 100, 50), window)])
        assert both.parts == approx(model.present(box(-100, -50, 100, 50), window).parts, rel=1e-4)

    def test_shared_ground_has_both_fences_windows(self):
        model, night, noon = town(residents=10), hours(3, 4), hours(12, 13)
        both = model.together([(box(0, 0, 200, 100), night), (box(100, 0, 300, 100), noon)])
        alone = [model.present(box(0, 0, 100, 100), windows).people for windows in (night, [night, noon], noon)]
        assert both.people == approx(sum(alone), rel=1e-4)
        assert both.residents == approx(30, rel=1e-4)

    def test_a_road_is_cut_by_the_fences_that_are_open_at_the_time(self):
        model = town([across(0)])
        both = model.together([(circle(100), hours(8, 10)), (circle(100, 50), hours(9, 11))])
        assert both.people == approx(model.present(circle(100), hours(8, 11)).people)
        assert len(both.roads) == 4

    def test_fences_far_apart_add_up_and_a_head_count_comes_once(self):
        model, window = town([across(0)], residents=10), hours(17, 18)
        both = model.together([(circle(50, -300), window), (circle(50, 300), window)], added=9)
        assert both.people == approx(2 * model.present(circle(50, 300), window).people + 9, rel=1e-4)


@pytest.mark.parametrize(
    ("window", "options", "cause"),
    [
        (hours(5, 4), {}, "end after it starts"),
        ([], {}, "need a time window"),
        (("noon", "one"), {}, "pair of datetimes"),
        (TUESDAY, {}, "pair of datetimes"),
        ((TUESDAY, TUESDAY.replace(hour=9, tzinfo=ZoneInfo("UTC"))), {}, "every time a zone"),
        ((TUESDAY, TUESDAY.replace(year=2062)), {}, "ten years"),
        (hours(1, 2), {"added": -1}, "head count"),
        (hours(1, 2), {"device_share": 27}, "device share"),
        (hours(1, 2), {"aadt": {"Main St": math.nan}}, "daily traffic"),
    ],
)
def test_bad_input_is_refused_by_name(window, options, cause):
    with pytest.raises(InputError, match=cause):
        town().present(circle(50), window, **options)
