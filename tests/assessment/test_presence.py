import gc
import math
import weakref
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dashboard.assessment.presence import Given, Sources, jobs_inside, present
from dashboard.assessment.presence_layer import staying, staying_key
from dashboard.figures.basemap.features import features
from dashboard.figures.basemap.viewport import Viewport
from dashboard.places.place import Part, Place
from dashboard.population.bundled import EXAMPLE_SITE, new_york
from dashboard.warrants.model import Area
from estimators import InputError, ShapedFence, lambda_radius
from tests.assessment.present import COUNTY, JOBS, PARTS, RESIDENTS, area, layer, place
from tests.estimators.presence.streets import SITE, circle

FENCE = circle(100)
TOWN = Sources(layer(), COUNTY)
KINDS = ["areas", "points", "grid"]
WITH_JOBS = {"pop": ("residents", RESIDENTS), "work": ("jobs", JOBS)}


def ask(*when, sources=TOWN, fence=FENCE, **options):
    return present(sources, [area(fence, *when, **options)])


def codes(found):
    return {notice.code for notice in found.notices} - {"uncounted_roads"}


def kinds(found):
    return [gap.kind for gap in found.missing]


@pytest.mark.parametrize("kind", KINDS)
def test_any_kind_of_layer_goes_with_the_place(kind):
    found = ask(sources=Sources(layer(kind), COUNTY))
    assert (found.residents, found.jobs) == approx((20 * math.pi, 15 * math.pi), rel=0.005)
    assert found.parts == approx(ask().parts, rel=0.005)
    assert all(found.parts[:5]) and found.low < found.people < found.high
    assert not found.missing and not codes(found)


@pytest.mark.parametrize("kind", ["areas", "points"])
def test_the_layer_s_own_jobs_and_sectors_need_no_place(kind):
    sources = Sources(layer(kind, ("CNS18",), **WITH_JOBS), Place(), "work")
    assert ask(sources=sources).parts[:3] == approx(ask().parts[:3], rel=0.005)
    assert jobs_inside(sources, FENCE) == approx(15 * math.pi, rel=0.005)


def test_jobs_without_sectors_borrow_the_place_s_or_say_that_visitors_are_missing():
    assert ask(sources=Sources(layer(**WITH_JOBS), COUNTY)).parts == approx(ask().parts)
    found = ask(sources=Sources(layer(**WITH_JOBS), place("roads", "traffic")))
    assert found.missing == (("jobs", "customers, pupils and patients", "visitors"),)
    assert found.parts.visitors < ask().parts.visitors / 2


@pytest.mark.parametrize(
    ("parts", "missing"),
    [
        ((), ["jobs", "roads", "traffic"]),
        (("blocks", "jobs"), ["roads", "traffic"]),
        (("blocks", "jobs", "roads"), ["traffic"]),
        (("roads", "traffic"), ["jobs"]),
        (("traffic",), ["jobs", "roads"]),
    ],
)
def test_it_answers_with_what_there_is_and_says_what_is_missing(parts, missing):
    found = ask(sources=Sources(layer(), place(*parts)))
    assert kinds(found) == missing
    assert found.parts.home == approx(ask().parts.home)
    assert (found.jobs is None) == (jobs_inside(Sources(layer(), place(*parts)), FENCE) is None) == ("jobs" in missing)
    assert bool(found.parts.road) == bool({"roads", "traffic"} & set(parts))


def test_another_county_s_data_is_missing_and_not_empty():
    found = ask(sources=Sources(new_york(), COUNTY), fence=ShapedFence(*EXAMPLE_SITE, 150))
    assert kinds(found) == ["jobs", "roads"] and found.jobs is None and found.parts.home > 100
    assert "roads" in kinds(ask(sources=Sources(layer(), place("roads")), fence=circle(100, 9000)))
    assert codes(ask(fence=circle(100, 980, 500))) == {"beyond_place"}


@pytest.mark.parametrize(
    "counts",
    [
        {"phones": ("devices", 5 * RESIDENTS)},
        {"rows": ("addresses", 5 * RESIDENTS)},
        {"day_pop": ("people", 5 * RESIDENTS)},
        {"08:00": ("people", 5 * RESIDENTS), "09:00": ("people", RESIDENTS)},
    ],
)
def test_other_counts_are_never_taken_for_residents(counts):
    with_blocks, alone = (ask(sources=Sources(layer(**counts), where)) for where in (COUNTY, Place()))
    assert with_blocks.parts == approx(ask().parts)
    assert alone.residents is None and alone.people == 0 and "blocks" in kinds(alone)
    assert codes(with_blocks) == codes(alone) == {"not_residents"}


def test_a_lone_count_of_people_stands_for_residents_and_that_is_said():
    found = ask(sources=Sources(layer(people=("people", RESIDENTS)), Place()))
    assert found.residents == approx(20 * math.pi)
    assert "taken as residents" in found.notices[0].message


def test_the_user_s_figures():
    given = Given(0.5, (("Congregation", 200), ("Choir", 20)), (("Oak Ave", 50_000), ("Elm St", 1)))
    found = present(TOWN, [area(FENCE)], given)
    assert found.parts.added == 110
    assert [(road.key, road.aadt, road.source) for road in found.roads[::2]] == [
        ("Oak Ave", 50_000, "Entered by the user"),
        ("K St", 9000, "Counted on this road"),
    ]
    assert not found.notices and "uncounted_roads" in {notice.code for notice in ask().notices}
    with pytest.raises(InputError, match="Choir"):
        present(TOWN, [area(FENCE)], Given(added=(("Choir", -3),)))


def test_areas_together_and_one_without_a_window():
    areas = [area(circle(50, 500, 500)), area(circle(50, -500, 500), "2026-03-10 03:00", "2026-03-10 04:00")]
    given = Given(added=(("Guests", 10),))
    both = present(TOWN, areas, given)
    assert both.people == approx(sum(present(TOWN, [one]).people for one in areas) + 10)
    assert both.marked == ((3, 4), (17, 18))
    with pytest.raises(InputError, match="Lobby has no time window"):
        present(TOWN, [Area("Lobby", FENCE)])


def test_a_road_just_outside_is_warned_of():
    assert codes(ask(fence=circle(37))) == {"road_beside"}


class TestWindows:
    def test_across_midnight(self):
        found = ask("2026-03-13 23:00", "2026-03-14 01:00")
        assert found.marked == ((0, 1), (23, 24)) and found.day == "weekday"
        assert found.people > ask("2026-03-11 23:00", "2026-03-12 01:00").people

    def test_across_a_change_of_clocks(self):
        found = ask("2026-03-08 01:00", "2026-03-08 04:00")
        assert found.marked == ((1, 2), (3, 4)) and codes(found) == {"clock_change"}
        assert found.people < ask("2026-03-15 01:00", "2026-03-15 04:00").people

    def test_in_utc_or_another_zone(self):
        assert ask("2026-03-10 21:00", "2026-03-10 22:00", "UTC").parts == ask().parts
        assert ask("2026-03-10 14:00", "2026-03-10 15:00", "PDT").parts == ask().parts
        saturday_in_utc = ask("2026-03-14 01:00", "2026-03-14 02:00", "UTC")
        assert (saturday_in_utc.day, saturday_in_utc.zone) == ("weekday", "America/New_York")

    def test_with_no_date(self):
        found = ask("2001-01-10 17:00", "2001-01-10 18:00", known="hours")
        assert found.parts == ask().parts and codes(found) == {"no_date"}
        assert ask("2001-01-13 17:00", "2001-01-13 18:00", known="day").day == "saturday"

    def test_on_a_holiday(self):
        found = ask("2026-12-25 17:00", "2026-12-25 18:00")
        assert found.parts == ask().parts and codes(found) == {"holiday"}

    def test_a_week_long(self):
        found = ask("2026-03-10 00:00", "2026-03-17 00:00")
        assert found.is_visits and found.marked == ((0, 24),)
        assert (found.parts.home, found.parts.work) == approx((found.residents, found.jobs))


class TestThoseWhoStay:
    @pytest.mark.parametrize(
        "sources",
        [
            *(Sources(layer(kind), COUNTY) for kind in KINDS),
            *(Sources(layer(kind, ("CNS18",), **WITH_JOBS), Place()) for kind in KINDS[:2]),
            *(Sources(layer(kind, **WITH_JOBS), COUNTY, "present") for kind in KINDS[:2]),
            Sources(layer("points", work=("jobs", JOBS)), COUNTY),
            Sources(layer(work=("jobs", JOBS)), Place()),
            Sources(layer("grid"), Place()),
        ],
    )
    def test_the_layer_holds_what_the_model_says_stays(self, sources):
        dataset = staying(sources, area(FENCE))
        assert list(dataset.realisations) == ["present"]
        assert dataset.layer().total == approx(dataset.realisations["present"].total)
        for fence in (circle(200), circle(200, 400), circle(200, -400)):
            expected = sum(ask(sources=sources, fence=fence).parts[:3])
            assert dataset.layer().count(*fence.centre, 200)[0] == approx(expected, rel=0.02, abs=0.01)

    def test_the_adaptive_perimeter_follows_the_hour(self):
        noon, night = (area(FENCE, f"2026-03-10 {hour}:00", f"2026-03-10 {hour}:30") for hour in ("12", "03"))
        site = circle(1, 500).centre
        at_noon, at_night = (lambda_radius(staying(TOWN, when).layer(), *site, 50)[0] for when in (noon, night))
        assert at_noon < 0.7 * at_night
        assert staying_key(TOWN, noon) == staying_key(TOWN, replace(noon, fence=circle(9, 500)))
        assert staying_key(TOWN, noon) != staying_key(TOWN, night)

    def test_a_change_of_hour_smooths_only_the_jobs(self, monkeypatch):
        sources, smoothed = Sources(layer("points"), place("blocks")), []
        sources.dataset.layer()
        monkeypatch.setattr("estimators.layers.smooth_points", lambda x, *_: smoothed.append(len(x)))
        staying(sources, area(FENCE)).layer()
        assert not smoothed
        with_jobs = staying(replace(sources, place=COUNTY), area(FENCE))
        with_jobs.layer()
        assert smoothed == [with_jobs.geometry.units - sources.dataset.geometry.units]

    @pytest.mark.parametrize("smooth_m", [0, 30])
    def test_its_points_can_be_drawn(self, smooth_m):
        sources, view = Sources(layer("points"), COUNTY), Viewport.around(circle(100).ring(), 256, 256)
        own, stay = sources.dataset.layer(None, smooth_m), staying(sources, area(FENCE)).layer(None, smooth_m)
        assert len(features(COUNTY, stay, view).dots) > len(features(COUNTY, own, view).dots) > 0

    def test_unknown_ground_stays_unknown(self):
        dataset = layer(pop=("residents", np.where(JOBS > 0, np.nan, RESIDENTS)))
        stay = staying(Sources(dataset, COUNTY), area(FENCE)).layer()
        assert stay.covered_share(*SITE, 100)[0] == approx(0.5, abs=0.001)

    def test_it_needs_residents_or_jobs(self):
        with pytest.raises(InputError, match="neither is loaded"):
            staying(Sources(layer(phones=("devices", RESIDENTS)), Place()), area(FENCE))


def test_shared_data_keeps_nothing_of_a_question_and_an_upload_leaves_nothing_behind():
    def reachable(*roots):
        seen, queue = {}, list(roots)
        while queue:
            if id(one := queue.pop()) not in seen and not isinstance(one, type) and not callable(one):
                seen[id(one)] = one
                queue += gc.get_referents(one)
        return seen

    from dashboard.assessment.presence_sources import _kept

    def use(sources, one):
        present(sources, [one]), staying(sources, one).layer()
        gc.collect()
        return reachable(sources.dataset, sources.place, *_kept.values())

    fresh = Place(parts={kind: Part(part.identity, "", part.columns, part.shapes) for kind, part in PARTS.items()})
    sources = Sources(layer(), fresh)
    first = use(sources, area(FENCE))
    second = use(sources, area(circle(60, 500, 30), "2026-06-06 03:00", "2026-06-06 04:00"))
    assert len(second) == len(first)
    assert not [one for one in second.values() if type(one).__name__ in ("datetime", "ShapedFence", "Streets", "Rates")]

    geometry = weakref.ref(sources.dataset.geometry)
    del sources, first, second
    gc.collect()
    assert geometry() is None
