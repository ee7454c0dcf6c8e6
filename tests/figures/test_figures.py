import math

import numpy as np
import pytest
from plotly.graph_objs import Figure

from dashboard.figures import charts
from dashboard.figures.basemap import shading
from dashboard.figures.basemap.viewport import Viewport
from dashboard.figures.drawing import site_drawing
from dashboard.figures.scatter import scatter_plot
from dashboard.report import explanations, findings, tables
from dashboard.report.as_text import as_text
from tests.cases import EVEN, HOUR, TWO_AREAS, assessed
from tests.synthetic import at, blocks, patchy, town

PATCHY = town(patchy(8, 40))


def plot_of(assessment):
    return scatter_plot(assessment.areas[0], assessment.areas[0].study)


@pytest.mark.parametrize("k", [1, 50, 20_000])
def test_the_scatter_keeps_every_perimeter_and_chatrie_in_view(k):
    plot = plot_of(assessed(PATCHY, k=k))
    points = np.vstack([plot.over, plot.fewer, [plot.proposal, plot.adaptive]])
    assert len(points) == 602
    assert plot.chatrie == pytest.approx((125, 150, 175))
    assert plot.x_range[0] < min(points[:, 0].min(), 125) and max(points[:, 0].max(), 175) < plot.x_range[1]
    assert plot.y_range[0] < points[:, 1].min() and points[:, 1].max() < plot.y_range[1]
    assert plot.adaptive[1] == pytest.approx(k / (math.pi * plot.adaptive[0] ** 2) * 1e6, rel=1e-4)


def test_empty_perimeters_lie_on_a_labelled_floor():
    assessment = assessed(PATCHY, k=1)
    plot, empty = plot_of(assessment), (assessment.areas[0].study.scatter.density == 0).sum()
    assert (plot.fewer[:, 1] == plot.floor).sum() >= empty > 0
    assert plot.y_ticks[plot.floor].startswith("none")


def test_feet_change_the_axes_and_not_the_place():
    plot = plot_of(assessed(units="feet"))
    assert plot.proposal == pytest.approx((150 / 0.3048, 0.01 * 1609.344**2), rel=1e-5)


def test_the_histogram_left_of_the_proposal_is_the_probability():
    assessment = assessed(PATCHY, radius_m=50)
    study = assessment.areas[0].study
    over = charts.histogram_chart(assessment.case, study).data[0]
    assert 0.1 < study.p_expansion < 0.9
    assert sum(over.y) / 2 == pytest.approx(100 * study.p_expansion)


def test_the_density_image_puts_each_block_where_it_is():
    layer = blocks(np.array([[0.0, 1000.0], [1.0, 0.0]]))
    view = Viewport.around([at(-200, -200), at(200, 200)], 200, 200)
    image = shading.density_image(layer, view)

    def colour(east, north):
        x, y = view.to_pixels(*at(east, north))
        return "#{:02x}{:02x}{:02x}".format(*image[int(y), int(x)])

    assert view.metres_per_pixel == pytest.approx(2, rel=0.01)
    assert [colour(-50, -50), colour(-50, 50)] == [shading.EMPTY, shading.DENSITY.colours[0]]
    assert np.abs(np.frombuffer(bytes.fromhex(colour(50, -50)[1:]), np.uint8) - np.array([0x4A, 0x90, 0xA0])).max() < 3
    assert colour(150, 0) in (shading.UNKNOWN, shading.UNKNOWN_HATCH)


AWKWARD = [
    {"k": 1},
    {"k": 10**9},
    {"radius_m": 0.1},
    {"radius_m": 100_000},
    {"within_m": 10},
    {"site": at(2050, 2050)},
    {"site": at(3000, 0)},
    {"site": (-33.0, 151.0)},
    {"site": (90.0, 0.0)},
    {"dataset": town(EVEN * 0)},
    {"dataset": town(EVEN * 0), "weighting": "population", "estimator": "window"},
    {"windows": (HOUR,), "count": "present", "site": at(2050, 2050)},
    {"windows": (HOUR,), "count": "present", "dataset": town(EVEN * 0)},
    {"windows": (HOUR,), "count": "present", "site": (-33.0, 151.0)},
    {"shape_kind": "sector", "angle_deg": 1, "site": at(1900, 0), "bearing_deg": 90},
    {"shape_kind": "polygon", "sides": 3, "warrant": TWO_AREAS, "location_error_m": 5000, "units": "feet"},
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("choices", AWKWARD, ids=lambda choices: "-".join(choices))
def test_awkward_cases_give_valid_charts_and_no_nan(choices):
    assessment = assessed(**choices)
    case, area = assessment.case, assessment.areas[0]
    made = [charts.curve_chart(area)] if area.proposal.tally.people is not None else []
    words = [*as_text(assessment), explanations.site_cards(area), tables.areas(assessment)]
    if area.answer.present:
        made += [charts.hours_chart(area.answer.present, findings.PARTS)]
    if area.study:
        made += [charts.scatter_chart(plot_of(assessment), 300), charts.histogram_chart(case, area.study)]
        words += [explanations.optimal_radii(area, area.study)]
    for mode in ("density", "radius", "over"):
        drawing = site_drawing(assessment, 0, mode)
        assert np.isfinite(drawing.frame).all()
        words += [drawing.keys, drawing.ramp]
    assert not {"nan", "inf"} & set(str(words).lower().replace("'", " ").split())
    for chart in made:
        validated = Figure([trace.to_plotly_json() for trace in chart.data], chart.to_dict()["layout"])
        assert all(np.isfinite([*trace.x, *trace.y]).all() for trace in validated.data)
