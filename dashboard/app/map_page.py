"""The main page: the map, the answer and the scatter."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.app import assessing, details, session, sidebar, widgets
from dashboard.app.map import show_map
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.figures.charts import scatter_chart
from dashboard.figures.drawing import Mode, site_drawing
from dashboard.figures.scatter import scatter_plot
from dashboard.report import findings

_MODES: dict[str, Mode] = {"Density": "density", "Optimal radius": "radius", "Within the limit": "within"}
_MAP_HEIGHT = 440
_SCATTER_HEIGHT = 385


def render() -> None:
    with assessing.working() as assessment:
        _screen(assessment)


def _screen(assessment: Assessment) -> None:
    """The site's own figures go out first, in a few milliseconds; the study area's follow in the same rerun."""
    screen = st.container(gap="xsmall")
    screen.html('<h1 class="ga-hidden">Geofence Audit: how many people does a perimeter take in?</h1>')
    answer = screen.container(gap="xxsmall")
    left, right = screen.container(key="wide").columns(2)
    left, right, below = left.container(gap="xsmall"), right.container(gap="xsmall"), screen.container(gap="xsmall")
    mode = _MODES[st.session_state.get("mode", "Density")]
    try:
        index = assessing.chosen_area(assessment)
        _site(assessment, index, mode, answer, left, right)
    finally:
        # Even if the case cannot be assessed, the controls that would mend it must show.
        sidebar.render(with_site=True)

    area = assessment.areas[index]
    with below:
        _expansion(assessment, area)
        widgets.warn(findings.warnings_for(assessment, area))
    details.render(assessment, index)
    with right:
        _scatter(assessment, area)


def _site(
    assessment: Assessment, index: int, mode: Mode, answer: DeltaGenerator, left: DeltaGenerator, right: DeltaGenerator
) -> None:
    case, area = assessment.case, assessment.areas[index]
    with left:
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.segmented_control(
                "Map shows",
                list(_MODES),
                default="Density",
                required=True,
                key="mode",
                label_visibility="collapsed",
                persist_state="session",
            )
            st.html('<p class="ga-text ga-note">Click the map to move the site</p>', width="content")
        show_map(
            site_drawing(assessment, index, mode),
            area.layer,
            key="site_map",
            height=_MAP_HEIGHT,
            on_pick=lambda lat, lon: session.set_case(session.case().at_site(lat, lon)),
            view="site" if mode == "density" else f"study {case.study.extent} {case.study.within_m}",
        )
    with right:
        widgets.cards(findings.site_cards(assessment, area), "site")
    with answer:
        name = f"{area.area.name}: " if case.warrant else ""
        widgets.say(name + findings.headline(assessment, area), "answer")
        widgets.say(f"{findings.together(assessment)} {findings.basis(assessment)}".strip(), "note")
        assessing.choose_area(assessment)
        assessing.offer_warrant_back()
        assessing.offer_county(area)


def _scatter(assessment: Assessment, area: AreaAssessment) -> None:
    if area.study is None:
        widgets.say(area.study_missing)
        return
    plot = scatter_plot(assessment, area, area.study)
    widgets.chart(scatter_chart(plot, _SCATTER_HEIGHT), plot.description, "scatter", still=True)


def _expansion(assessment: Assessment, area: AreaAssessment) -> None:
    with st.container(gap="xxsmall"):
        if area.study:
            where = findings.study_name(assessment.case)
            st.html(
                '<p class="ga-text"><b>Selective expansion:</b> how often a perimeter would take in more than the '
                f"limit, if placed anywhere {where}</p>"
            )
            widgets.cards(findings.expansion_cards(assessment.case, area.study), "expansion")
