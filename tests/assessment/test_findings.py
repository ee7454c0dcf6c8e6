"""Data can show that a fence is too full, but only the user's word can put it within the limit."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from dashboard.case.data import CaseData
from dashboard.figures.drawing import site_drawing
from dashboard.places import practice
from dashboard.population.bundled import new_york
from dashboard.population.dataset import Count
from dashboard.report import findings, tables
from dashboard.warrants import parse_when, read_text
from dashboard.warrants.model import Area, Warrant
from estimators import ShapedFence
from tests.cases import EVEN, EVEN_TOWN, HOUR, assessed, codes
from tests.synthetic import at, patchy, town

STATED = {"all_counted": True}


def in_new_york(site, **choices):
    return assessed(new_york(), site, place=CaseData.of(new_york()).place, **choices)


@pytest.mark.parametrize(
    ("radius_m", "each", "finding", "words"),
    [
        (150, {}, "over", "far over the limit of 50."),
        (150, STATED, "over", "far over the limit of 50."),
        (40, {}, "cannot_tell", "cannot tell whether that is over the limit of 50."),
        (40, STATED, "cannot_tell", "cannot tell whether that is over the limit of 50."),
        (10, {}, "cannot_tell", "this does not show that the fence is within the limit."),
        (10, STATED, "within", "within the limit of 50, if nobody else was present."),
    ],
)
def test_the_three_findings(radius_m, each, finding, words):
    assessment = assessed(radius_m=radius_m, each=each)
    assert assessment.areas[0].answer.finding == finding
    assert findings.headline(assessment).endswith(words)


def test_the_range_that_is_printed_always_agrees_with_the_finding():
    random, dataset, seen = np.random.default_rng(0), town(patchy(3, 40)), set()
    for _ in range(150):
        site, radius_m, k = at(*random.uniform(-1500, 1500, 2)), random.uniform(5, 200), int(random.integers(1, 300))
        answer = assessed(dataset, site, radius_m=radius_m, k=k, each=STATED).areas[0].answer
        ends = [int(end.replace(",", "")) for end in findings.span(answer).split(" to ")]
        assert answer.finding == ("over" if ends[0] > k else "within" if ends[-1] <= k else "cannot_tell")
        seen.add(answer.finding)
    assert len(seen) == 3


def test_ground_with_no_data_is_never_within_the_limit():
    assert assessed(site=at(2000, 0), radius_m=10, each=STATED).areas[0].answer.finding == "cannot_tell"


def test_areas_that_are_each_within_the_limit_can_be_over_it_together():
    yards = Warrant(tuple(Area("Yard", ShapedFence(*at(100 * number, 0), 10)) for number in range(-18, 19)))
    assessment = assessed(warrant=yards, each=STATED)
    assert {area.answer.finding for area in assessment.areas} == {"within"}
    assert assessment.together.finding == "over"


@pytest.mark.parametrize(
    "change", [{"radius_m": 11}, {"lat": 43.001}, {"windows": (replace(HOUR, end=HOUR.end + timedelta(hours=1)),)}]
)
def test_the_statement_lapses_with_the_ground_or_the_hours(change):
    case = assessed(radius_m=10, windows=(HOUR,), each=STATED).case
    assert case.changed(k=60).area_choices[0].all_counted
    assert not case.changed(**change).area_choices[0].all_counted


def test_an_area_that_is_over_the_limit_is_never_hidden_by_the_count_of_all_together():
    practice_town = CaseData.of(practice.practice_layer())
    (timed,) = read_text(practice.sample_warrant()).areas
    untimed = Area("Shed", ShapedFence(42.806, -87.405, 20))
    for k in (50, 300):
        mixed = assessed(practice_town.dataset, warrant=Warrant((timed, untimed)), place=practice_town.place, k=k)
        assert mixed.together.expected < 300 and mixed.answer.finding == "over"
        assert f"people were in {timed.name} alone" in findings.headline(mixed)


def test_people_who_cannot_be_added_to_the_layers_count_still_keep_a_fence_from_being_cleared():
    dataset = replace(EVEN_TOWN, realisations={"residents": Count("devices", EVEN.sum())})
    choices = {"radius_m": 15, "windows": (HOUR,)}
    assert assessed(dataset, each=STATED, **choices).answer.finding == "within"
    wedding = assessed(dataset, each={"added": (("Wedding", 45),), **STATED}, **choices)
    assert wedding.answer.finding == "cannot_tell" and "about 45 others" in findings.headline(wedding)


@pytest.mark.parametrize("crowd", [90, 102])
def test_which_of_a_head_count_carry_a_device_is_left_to_chance(crowd):
    each = {"added": (("Crowd", crowd),), **STATED}
    answer = assessed(town(EVEN * 0), radius_m=5, windows=(HOUR,), device_share=0.5, each=each).answer
    assert answer.range == pytest.approx(stats.binom.interval(0.95, crowd, 0.5), abs=1)
    assert answer.finding == "cannot_tell"


def test_people_with_no_data_are_not_counted_rather_than_none():
    assessment = assessed(windows=(HOUR,), location_error_m=50)
    (area,) = assessment.areas
    assert findings.headline(assessment).startswith("Not counting workers or passers-by, about")
    assert "jobs and roads" in findings.what_would_settle(assessed(windows=(HOUR,), radius_m=10).areas[0])
    assert dict(tables.parts(area, area.present).rows)["At work"] == "not counted"
    assert "error of 50 m widens it to ground with about 1,260 residents" in findings.beside(area)


def test_a_head_count_with_no_hours_is_reported_and_keeps_a_fence_from_being_cleared():
    assessment = assessed(radius_m=10, each={"added": (("Pupils", 900),), **STATED})
    assert assessment.answer.finding == "cannot_tell" and "head_count_unused" in codes(assessment)
    nudged, moved = (assessment.case.at_site(*at(east, 0)).area_choices[0] for east in (5, 50))
    assert (nudged.added, nudged.all_counted, moved.added) == ((("Pupils", 900),), False, ())


def test_an_offer_that_keeps_a_school_says_so_with_the_inventorys_own_count():
    practice_town = CaseData.of(practice.practice_layer())
    choices = {"radius_m": 25, "windows": parse_when("Tuesday, 10 am to 11 am"), "each": {"adopted": "move"}}
    (area,) = assessed(practice_town.dataset, (42.80315, -87.39488), place=practice_town.place, **choices).areas
    said = findings.narrower(area)
    assert area.adopted.assessed.answer.expected <= 50 < area.inside.day
    for part in ("1 school", "could still be over the limit", f"about {round(area.inside.day, -1):.0f} people inside"):
        assert part in said


def test_jobs_stand_beside_residents_unasked_and_cast_doubt_on_the_statement():
    dataset = town(EVEN / 100, jobs=EVEN * 4)
    assessment = assessed(dataset, each=STATED)
    assert findings.beside(assessment.areas[0]) == "The same ground also has about 2,800 jobs."
    assert "statement_doubted" in codes(assessment)


@pytest.mark.parametrize(
    ("site", "missing"),
    [((40.7527, -73.9772), "Grand Central"), ((40.6441, -73.7823), "John F. Kennedy International Airport")],
)
@pytest.mark.parametrize("windows", [(), (HOUR,)], ids=["residents", "present"])
def test_a_crowded_place_with_no_residents_is_not_cleared(site, missing, windows):
    assessment = in_new_york(site, windows=windows)
    (area,) = assessment.areas
    assert area.counted.people < 1 and area.answer.finding == "cannot_tell"
    assert missing in findings.beside(area)
    assert "needs no narrowing" not in findings.narrower(area)
    assert "No residents" in [key.text for key in site_drawing(assessment, 0).keys]


def test_downtown_washington_is_over_the_limit_at_noon_and_undecided_on_residents(command, shared):
    layer = shared / "data" / "layers" / "washington_dc_blocks_2020.parquet"
    words = "evaluate", "--layer", layer, "--k", 50, "--site", "38.9010, -77.0288", "--radius", "100m", "--json"
    (residents,) = command(*words)["areas"]
    assert (round(residents["proposal"]["people"]), residents["finding"]) == (14, "cannot_tell")
    (jobs,) = [count["people"] for count in residents["other_counts"] if count["noun"] == "jobs"]
    assert jobs == pytest.approx(2700, rel=0.05)
    (at_noon,) = command(*words, "--when", "Tuesday, noon to 2 p.m.")["areas"]
    assert at_noon["finding"] == "over" and at_noon["present"]["parts"]["work"] > 1000
