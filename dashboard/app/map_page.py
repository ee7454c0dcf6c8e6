"""The main page: the map, the answer and the scatter."""

import streamlit as st

from dashboard.app import assessing, details, session, sidebar, widgets
from dashboard.app.map import show_map
from dashboard.assessment.results import AreaAssessment, Assessment
from dashboard.figures.charts import scatter_chart
from dashboard.figures.drawing import Mode, site_drawing
from dashboard.figures.scatter import scatter_plot
from dashboard.report import findings

_MODES: dict[str, Mode] = {"Density": "density", "Optimal radius": "radius", "Within the limit": "within"}
_MAP_HEIGHT = 440
_SCATTER_HEIGHT = 385


def render() -> None:
    st.html('<h1 class="ga-hidden">Geofence Audit: how many people does a perimeter take in?</h1>')
    sidebar.render(with_site=True)
    with st.container(gap="xsmall"):
        with st.container(gap="xsmall"):
            answer, rest = st.container(gap="xxsmall"), st.container(key="waiting", gap="xsmall")
            with rest:
                assessment = assessing.current_assessment()
                index = assessing.choose_area(assessment)
                area = assessment.areas[index]
                assessing.offer_warrant_back()
                assessing.offer_county(area)
            with answer:
                widgets.say(findings.headline(assessment, area), "answer")
                widgets.say(findings.basis(assessment), "note")

        left, right = st.container(key="wide").columns([1, 1])
        with left, st.container(gap="xsmall"):
            _map(assessment, index)
        with right, st.container(gap="xsmall"):
            widgets.cards(findings.site_cards(assessment, area), "site")
            _scatter(assessment, area)
        _expansion(assessment, area)
        widgets.warn(
            (
                *(assessment.case.warrant.notices if assessment.case.use_warrant and assessment.case.warrant else ()),
                *area.notices,
            )
        )
    details.render(assessment, index)


def _map(assessment: Assessment, index: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        chosen = st.segmented_control(
            "Map shows",
            list(_MODES),
            default="Density",
            required=True,
            key="mode",
            label_visibility="collapsed",
            persist_state="session",
        )
        st.html('<p class="ga-text ga-note">Click the map to move the site</p>', width="content")
    mode = _MODES[chosen]
    show_map(
        site_drawing(assessment, index, mode),
        assessment.areas[index].layer,
        key="site_map",
        height=_MAP_HEIGHT,
        on_pick=lambda lat, lon: session.set_case(session.case().at_site(lat, lon)),
        view="site" if mode == "density" else f"study {assessment.case.study} {assessment.case.study_m}",
    )


def _scatter(assessment: Assessment, area: AreaAssessment) -> None:
    if area.study is None:
        widgets.say(area.study_missing)
        return
    plot = scatter_plot(assessment, area, area.study)
    widgets.chart(scatter_chart(plot, _SCATTER_HEIGHT), plot.description, "scatter")


def _expansion(assessment: Assessment, area: AreaAssessment) -> None:
    with st.container(gap="xxsmall"):
        if area.study:
            where = findings.study_name(assessment.case)
            st.html(
                '<p class="ga-text"><b>Selective expansion:</b> how often a perimeter would take in more than the '
                f"limit, if placed anywhere {where}</p>"
            )
            widgets.cards(findings.expansion_cards(assessment.case, area.study), "expansion")
