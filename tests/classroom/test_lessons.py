import itertools
import math

import numpy as np
import plotly.graph_objects as go
import pytest
import shapely
from pyproj import Geod
from scipy import stats

from dashboard.classroom import (
    equal_shapes,
    full_results,
    repeated_draws,
    three_estimators,
    three_places,
    time_of_day,
    walkers,
)
from dashboard.places.practice import BANK, practice_layer
from dashboard.population.bundled import new_york
from estimators.simulation.scoring import PERIMETERS


def number(text):
    return float(text.split()[0].replace(",", "").removesuffix("%"))


def traces_of(shown):
    return [trace for panel in shown.panels for trace in panel.data]


def test_three_places_agree_with_counting_the_lots_themselves():
    shown, lots = three_places.lesson(400, 500), new_york().geometry
    for spot, row, panel in zip(three_places.SPOTS, shown.rows[1:], shown.panels, strict=True):
        _, drawn, holding = panel.figure()["data"]
        assert len(panel.figure(answered=False)["data"]) == 2
        near = np.flatnonzero(np.hypot(lots.lat - spot.lat, lots.lon - spot.lon) < 0.01)
        centre = np.full(len(near), spot.lon), np.full(len(near), spot.lat)
        distance = Geod(ellps="WGS84").inv(*centre, lots.lon[near], lots.lat[near])[2]
        assert number(row[1]) == pytest.approx(lots.columns["residents"][near][distance <= 400].sum(), rel=0.06, abs=3)
        assert np.hypot(drawn["x"], drawn["y"]) == pytest.approx(400)
        assert holding["x"].max() < three_places.HALF_WIDTH_M


@pytest.mark.parametrize("radius_m", [50, 150, 300])
def test_the_hour_changes_who_is_there_and_the_length_multiplies_those_who_pass(radius_m):
    shown = time_of_day.lesson(radius_m, "Tuesday")
    home, busy, passing = (trace["x"] for trace in shown.panels[1].data)
    blocks = practice_layer().geometry
    ring = Geod(ellps="WGS84").fwd(*np.broadcast_arrays(BANK[1], BANK[0], np.arange(360.0), float(radius_m)))
    shares = shapely.area(shapely.intersection(blocks.polygons, shapely.Polygon(np.column_stack(ring[:2]))))
    residents = blocks.columns["residents"] @ (shares / shapely.area(blocks.polygons))
    assert home[0] == pytest.approx(residents, rel=0.07)
    assert home[2] < 0.7 * home[0] and busy[2] > 5 * busy[0] and passing[2] > 10 * passing[0]
    # Twelve times as long, while the rush hour fades.
    assert 9 < passing[3] / passing[2] < 12
    assert [number(row[1]) for row in shown.rows[1:]] == pytest.approx(home + busy + passing, rel=0.05)
    assert all(row[1] in shown.answer for row in shown.rows[1:])
    assert number(time_of_day.lesson(radius_m, "Sunday").rows[4][1]) < number(shown.rows[4][1])


def test_on_an_even_town_all_three_estimators_draw_the_same_circle():
    for fences in three_estimators.size_fences(0, 300).values():
        assert fences.radius_m == pytest.approx(math.sqrt(300 / 0.0025 / math.pi), rel=1e-6)
        assert fences.held == pytest.approx(300, rel=1e-6)


def test_clustering_keeps_the_total_and_misleads_all_but_lambda():
    misses = []
    for clustering in 0.25, 0.75, 1.5:
        assert three_estimators.residents_by_cell(clustering).sum() == pytest.approx(three_estimators.RESIDENTS)
        assert np.log(three_estimators.residents_by_cell(clustering)).std() == pytest.approx(clustering)
        misses.append(
            [np.abs(each.held - 300).mean() for each in three_estimators.size_fences(clustering, 300).values()]
        )
    window, focal, lambda_ = np.array(misses).T
    assert (np.diff(window) > 0).all()
    assert (np.diff(focal) > 0).all()
    assert lambda_.max() < 0.001


def test_the_window_circle_falls_short_on_a_quiet_spot_and_overshoots_on_the_busiest():
    quiet, busiest = (three_estimators.lesson(1, site).rows[1][3] for site in ("A quiet spot", "The busiest spot"))
    assert number(quiet) < three_estimators.K < number(busiest)


@pytest.mark.parametrize(("angle", "sides"), [(30, 3), (90, 6), (135, 4), (180, 5), (345, 7), (360, 12)])
def test_every_drawn_shape_has_the_area_for_k_and_holds_k_dots(angle, sides):
    shown = equal_shapes.lesson(angle, sides)
    traces = traces_of(shown)
    shapes = []
    for outline, residents in (pair for pair in itertools.pairwise(traces) if "fill" in pair[0]):
        shapes.append(shapely.Polygon(np.column_stack([outline["x"], outline["y"]])))
        assert shapes[-1].area == pytest.approx(50 / 0.0025, rel=1e-3)
        assert shapely.contains_xy(shapes[-1], residents["x"], residents["y"]).sum() == 50
    assert np.abs(shapely.bounds(shapes)).max() < shown.panels[0].layout["xaxis"]["range"][1]
    polygon, (apothem, side) = shapes[2], map(number, shown.rows[3][4:])
    assert apothem == pytest.approx(polygon.exterior.distance(polygon.centroid), rel=0.005)
    assert side == pytest.approx(polygon.length / sides, rel=0.005)


@pytest.mark.parametrize("k", repeated_draws.LIMITS)
def test_draws_settle_on_k_and_exceed_it_as_often_as_poisson_says(k):
    shown = repeated_draws.lesson(k, 10_000)
    mean, _, skewness, over = ([number(cell) for cell in row[1:]] for row in shown.rows[1:])
    assert mean[0] == pytest.approx(k, abs=3 * math.sqrt(k / 10_000))
    assert skewness[0] == pytest.approx(stats.poisson.stats(k, moments="s"), abs=0.1)
    assert over[:2] == pytest.approx([100 * stats.poisson.sf(k, k)] * 2, abs=2)
    assert sum(trace["y"].sum() for trace in traces_of(shown) if trace["type"] == "bar") == pytest.approx(1)
    cautious = float(shown.answer.split()[-1].rstrip("."))
    assert stats.poisson.cdf(k, cautious) >= 0.95 > stats.poisson.cdf(k, cautious + 0.01)


def test_more_draws_carry_on_from_fewer():
    assert (repeated_draws.draw_counts(19, 1000)[:30] == repeated_draws.draw_counts(19, 30)).all()


def test_each_frame_shows_the_agents_that_the_count_line_counts():
    shown = walkers.lesson("Gather at the site", 30)
    (counts,) = (trace["y"] for trace in traces_of(shown) if trace["name"] == "lambda")
    assert [shown.panels[0].frames[i]["name"] for i in (0, -1)] == ["1", "200"]
    for frame in shown.panels[0].frames:
        agents, _, fence, *_ = frame["data"]
        inside = np.hypot(agents["x"] - 10, agents["y"] - 10) <= fence["x"][0] - 10
        assert inside.sum() == counts[int(frame["name"]) - 1]


def test_the_behaviours_do_what_their_names_say():
    def last_in_fixed(behaviour):
        return walkers.played_round(behaviour, 30).counts[-1, 0, 0]

    even = 200 * math.pi * 6**2 / 20**2
    assert last_in_fixed("Wander") == pytest.approx(even, abs=3 * math.sqrt(even))
    assert last_in_fixed("Leave the site") < even / 2
    assert last_in_fixed("Gather at the site") > 2 * even
    cells = np.histogram2d(*walkers.played_round("Form groups", 30).trail[-1], 10, [(0, 20)] * 2)[0]
    assert cells.var() / cells.mean() > 3


def test_the_full_results_show_the_published_run_beside_the_paper():
    shown = full_results.lesson("mad")
    means = np.mean([each["mad"] for each in full_results.published()["each_round"]], axis=0)
    assert [number(row[1]) for row in shown.rows[1:]] == pytest.approx(means, abs=0.05)
    assert traces_of(shown)[0]["x"] == pytest.approx(means)
    assert [row[4] for row in shown.rows[1::4]] == ["303.6 / 294.3", "16.5 / 15.5"]
    assert len([go.Figure(panel.figure()) for panel in full_results.surfaces("time_deviation")]) == len(PERIMETERS)


EXTREMES = [
    *((time_of_day.lesson, each) for each in [(50, "Sunday"), (300, "Tuesday")]),
    *((three_places.lesson, each) for each in [(25, 1), (500, 500)]),
    *((three_estimators.lesson, each) for each in itertools.product([0, 1.5], three_estimators.SITE_RANKS)),
    *((repeated_draws.lesson, (k, 10)) for k in repeated_draws.LIMITS),
    *((walkers.lesson, each) for each in [("Leave the site", 80), ("Form groups", 10, [])]),
    *((full_results.lesson, (measure,)) for measure in full_results.QUESTIONS),
]


@pytest.mark.parametrize(("lesson", "controls"), EXTREMES)
def test_the_ends_of_every_control_give_a_whole_lesson(lesson, controls):
    shown = lesson(*controls)
    assert {trace.type for panel in shown.panels for trace in go.Figure(panel.figure()).data} <= {
        "scatter",
        "bar",
        "heatmap",
    }
    # The town's streets are drawn as lines with gaps.
    drawn = shown.panels[1].data if lesson is time_of_day.lesson else traces_of(shown)
    assert all(np.isfinite(trace[axis]).all() for trace in drawn for axis in "xyz" if axis in trace)
    assert {len(row) for row in shown.rows} == {len(shown.rows[0])}
    words = " ".join([shown.answer, *itertools.chain(*shown.rows)]).replace("%", " ").split()
    assert not {"nan", "inf", "None"} & set(words)
    assert lesson is three_places.lesson or "synthetic" in shown.note.lower()
