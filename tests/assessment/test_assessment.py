import gc
import math
import weakref

import numpy as np
import pytest
import shapely
from scipy import stats

from dashboard.assessment import study
from dashboard.assessment.layers import Workspace
from dashboard.case.data import CaseData
from dashboard.places import practice
from dashboard.population import geometry
from dashboard.population.bundled import new_york
from dashboard.report import findings
from dashboard.warrants import as_csv, as_geojson, as_kml, as_wording, read_file, read_text
from estimators import ShapedFence
from estimators.fences import measure_fence
from tests.cases import EVEN, HOUR, TWO_AREAS, assessed, codes
from tests.synthetic import at, in_degrees, patchy, town

IN_CIRCLE = math.pi * 150**2 / 100


def radius_for(people):
    return math.sqrt(people * 100 / math.pi)


def exported(areas, units):
    return {
        "a.txt": as_wording(areas, units),
        "a.geojson": as_geojson(areas),
        "a.kml": as_kml(areas),
        "a.csv": as_csv(areas),
    }


def test_even_ground_gives_the_figures_of_geometry():
    assessment = assessed()
    (area,) = assessment.areas
    assert area.proposal.tally.expected == pytest.approx(IN_CIRCLE, rel=1e-5)
    assert [one.measured.fence.radius_m for one in area.estimates.values()] == pytest.approx(
        [radius_for(50)] * 3, rel=1e-5
    )
    assert area.adaptive.measured.tally.p_over_k == pytest.approx(stats.poisson.sf(50, 50), rel=1e-4)
    n = round(math.pi * 1500**2 / 100)
    assert area.estimates["window"].p_over_k_window_model == pytest.approx(stats.binom.sf(50, n, 50 / n), rel=1e-3)
    assert (area.study.p_expansion, len(area.study.ground.lat) >= 2500) == (1, True)
    assert findings.headline(assessment) == "About 710 residents live here, far over the limit of 50."
    assert codes(assessment) == set()


def test_confidence_and_device_share_reach_every_figure_and_are_stated():
    assessment = assessed(confidence=0.95, device_share=0.25, radius_m=75)
    (area,) = assessment.areas
    optimal = radius_for(39.8487 / 0.25)
    radii = {name: one.measured.fence.radius_m for name, one in area.estimates.items()}
    assert [radii["focal"], radii["window"]] == pytest.approx([optimal] * 2, rel=1e-5)
    assert area.study.p_expansion_band == pytest.approx((87.5 - optimal) / 25, rel=1e-3)
    # Not knowing where in a block people live can only cost ground.
    assert radii["lambda"] < optimal
    assert area.adaptive.measured.tally.uncertainty.p_over_k == pytest.approx(0.05, abs=0.003)
    assert area.offers[0].how.area.fence.radius_m == pytest.approx(radii["lambda"] - 0.05, abs=0.06)
    assert "about 44 residents with a reporting device" in findings.headline(assessment).lower()
    settings = findings.settings_in_force(assessment.case)
    assert "95% confidence" in settings and "25%" in settings


def test_an_empty_park_is_zero_and_only_the_focal_estimator_fails():
    people = EVEN.copy()
    people[18:22, 18:22] = 0
    assessment = assessed(town(people), estimator="focal")
    (area,) = assessment.areas
    assert findings.headline(assessment).startswith("No residents live here. Workers, visitors and passers-by are not")
    assert "density at the site is zero" in area.adaptive.missing
    assert area.estimates["lambda"].measured.fence.radius_m > 200


def test_the_edge_gives_a_lower_bound_and_beyond_it_gives_no_number():
    edge, beyond = assessed(site=at(2000, 0)), assessed(site=at(90_000, 0))
    assert edge.areas[0].proposal.tally.people == pytest.approx(IN_CIRCLE / 2, rel=1e-3)
    assert "on the ground that has data" in findings.headline(edge)
    (area,) = beyond.areas
    assert (area.proposal.tally.expected, area.adaptive.measured, area.study) == (None, None, None)
    assert "beyond_coverage" in codes(edge) & codes(beyond)


def test_a_limit_above_the_population_is_explained():
    (area,) = assessed(k=1_000_000).areas
    assert area.adaptive.missing == "No radius exceeds the limit: the layer holds only 160,000 in all."
    assert (area.study.p_expansion, area.study.p_expansion_any_radius) == (0, None)


def test_units_much_larger_than_the_perimeter_are_warned_of():
    assert "coarse_layer" in codes(assessed(town(np.full((5, 5), 1000.0), size=1000)))


def test_overlapping_areas_count_once_and_a_polygon_takes_the_radius_of_equal_area():
    assessment = assessed(warrant=TWO_AREAS, location_error_m=20)
    circle, square = assessment.areas
    assert assessment.together.tally.people == pytest.approx(900 + IN_CIRCLE / 2, rel=1e-4)
    assert (square.study.radius_m, square.study.by_equal_area) == (pytest.approx(300 / math.sqrt(math.pi)), True)
    assert circle.error_zone.people == pytest.approx(math.pi * 170**2 / 100, rel=1e-4)
    assert square.error_zone.people == pytest.approx((300**2 + 4 * 300 * 20 + math.pi * 20**2) / 100, rel=1e-4)


def test_a_boundary_is_the_study_area():
    case = assessed().case.with_boundary(in_degrees(shapely.box(500, 500, 1500, 1000)))
    ground = assessed(extent="boundary", boundary_wkt=case.study.boundary_wkt).areas[0].study.ground
    assert (ground.area_m2, ground.people) == pytest.approx((500_000, 5000), rel=1e-4)


def test_groups_inside_stand_beside_the_study_areas():
    children = np.full((40, 40), 10.0)
    children[18:22, 18:22] = 60
    (group,) = assessed(town(EVEN, groups=["children"], children=children), extent="all").areas[0].groups
    assert (group.share, group.study_share) == pytest.approx((0.6, children.sum() / EVEN.sum()), rel=1e-5)


def test_each_of_a_layers_counts_is_tried():
    realised = assessed(town(EVEN, noon=EVEN * 2, night=EVEN / 4)).areas[0].realised
    assert [one.expected for one in realised] == pytest.approx(np.array([1, 2, 0.25]) * IN_CIRCLE, rel=1e-5)
    assert [one.radius_m for one in realised] == pytest.approx([radius_for(n) for n in (50, 25, 200)], rel=1e-5)


def test_a_fence_whose_estimate_is_under_the_limit_gets_no_offers():
    assert assessed(radius_m=30).areas[0].offers == ()


@pytest.mark.parametrize("units", ["metres", "feet"])
@pytest.mark.parametrize("remedy", ["shrink", "move", "reshape"])
def test_every_export_reads_back_to_a_fence_that_meets_the_limit(remedy, units):
    dataset = town(patchy(6, 40))
    areas = assessed(dataset, warrant=TWO_AREAS, each={"adopted": remedy}, units=units).narrowed
    for name, text in exported(areas, units).items():
        for written, read in zip(areas, read_file(name, text.encode()).areas, strict=True):
            assert np.array(read.fence.ring()) == pytest.approx(np.array(written.fence.ring()), abs=1e-9), name
            assert measure_fence(dataset.layer(), read.fence)[0] <= 50


@pytest.mark.parametrize("units", ["metres", "feet"])
def test_every_offer_on_people_present_is_worded_exported_and_read_back(units):
    practice_town = CaseData.of(practice.practice_layer())
    warrant = read_text(practice.sample_warrant())
    (area,) = assessed(practice_town.dataset, warrant=warrant, place=practice_town.place, units=units).areas
    assert {offer.how.remedy for offer in area.offers} == set(findings.REMEDIES)
    for offer in area.offers:
        for name, text in exported([offer.how.area], units).items():
            (read,) = read_file(name, text.encode()).areas
            assert np.array(read.fence.ring()) == pytest.approx(np.array(offer.how.area.fence.ring()), abs=1e-9), name
            assert read.windows == offer.how.area.windows != (), name


def test_an_offer_says_whom_its_count_leaves_out():
    (area,) = assessed(windows=(HOUR,)).areas
    assert "leaves out workers and passers-by." in findings.narrower(area)
    # Half of the residents are out at that hour, which must not make room for more ground.
    assert area.adopted.how.area.fence.radius_m == math.floor(radius_for(50) * 10) / 10
    assert "the center, as no scene was given" in findings.narrower(area)


def test_the_curve_and_the_trials_follow_the_square_law():
    assessment = assessed()
    growth = assessment.areas[0].curve
    assert growth.expected == pytest.approx(math.pi * growth.radii_m**2 / 100, rel=1e-4)
    trials = assessment.areas[0].trials
    by_k = {trial.value: trial.adaptive.measured.fence.radius_m for trial in trials if trial.varied == "k"}
    by_radius = {trial.value: trial.proposal.people for trial in trials if trial.varied == "radius"}
    assert by_k == pytest.approx({k: radius_for(k) for k in (10, 25, 50, 100, 250)}, rel=1e-5)
    assert by_radius == pytest.approx({r: math.pi * r**2 / 100 for r in (50, 100, 150, 200, 300)}, rel=1e-5)


def test_a_smoothing_trial_equals_a_full_assessment_at_that_smoothing():
    city = new_york()
    trials = assessed(city, city.start).areas[0].trials
    (trial,) = [trial for trial in trials if (trial.varied, trial.value) == ("smoothing", 60)]
    (full,) = assessed(city, city.start, smooth_m=60).areas
    assert trial.proposal.people == pytest.approx(full.proposal.tally.people, rel=2e-3)
    assert trial.p_expansion == pytest.approx(full.study.p_expansion, abs=0.003)


def test_results_kept_for_one_case_do_not_answer_another():
    dataset, used = town(patchy(7, 40)), Workspace()
    assert assessed(dataset, workspace=used).areas[0].study
    for change in ({"k": 9}, {"shape_kind": "sector"}, {"weighting": "population"}, {"within_m": 700}, {"seed": 3}):
        first, second = (assessed(dataset, workspace=one, **change).areas[0].study for one in (used, None))
        assert first.p_expansion == second.p_expansion
        assert first.scatter.density.tolist() == second.scatter.density.tolist()


def test_nothing_of_a_site_outlives_its_visitor():
    site = 40.612345, -74.123456
    visitor = assessed(new_york(), site)
    area = visitor.areas[0]
    assert area.offers and area.trials and area.curve and area.notices is not None
    results = [weakref.ref(one) for one in (area.study.ground, area.study.expansion, area.offers[0])]
    del visitor, area
    gc.collect()
    assert [result() for result in results] == [None] * 3
    assert [one for one in gc.get_objects() if type(one) is ShapedFence and one.centre == site] == []


def test_a_figure_is_worked_out_only_when_asked_for_and_once(monkeypatch):
    asked, real = [], study.selective_expansion
    monkeypatch.setattr(study, "selective_expansion", lambda *given, **named: asked.append(1) or real(*given, **named))
    (area,) = assessed().areas
    assert area.proposal and area.adaptive and not asked
    assert area.study is area.study and area.notices == () and len(asked) == 1


def test_windows_on_a_large_file_never_show_in_the_figures(monkeypatch):
    people = np.random.default_rng(0).integers(1, 40, (40, 40)).astype(float)
    people[20, 20] = 0.05
    whole, whole_focal = (assessed(town(people, 1000), at(300, 300), k=k).areas[0] for k in (6000, 20))
    monkeypatch.setattr(geometry, "WHOLE_CORNERS", 10)
    parts = town(people, 1000)
    (area,) = assessed(parts, at(300, 300), k=6000).areas
    assert area.adaptive.measured.fence.radius_m == pytest.approx(whole.adaptive.measured.fence.radius_m, rel=1e-5)
    assert area.study.expansion.radii_m == pytest.approx(whole.study.expansion.radii_m, rel=1e-4)
    focal = assessed(parts, site=at(300, 300), k=20).areas[0].estimates["focal"].measured.tally
    assert (focal.people, focal.covered_share) == pytest.approx(
        (whole_focal.estimates["focal"].measured.tally.people, 1), rel=1e-4
    )
    assert f"{people.sum():,.0f} in all" in assessed(parts, k=10**6).areas[0].adaptive.missing
