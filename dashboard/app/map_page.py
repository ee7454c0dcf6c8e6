"""The main page: the answer, the map, the scatter and the probability, on one screen."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.app import assessing, details, session, sidebar, site_entry, widgets
from dashboard.app.map import show_map
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.figures.charts import scatter_chart
from dashboard.figures.drawing import Mode, site_drawing
from dashboard.figures.scatter import scatter_plot
from dashboard.report import explanations, findings

_MODES: dict[str, Mode] = {"Density": "density", "Optimal radius": "radius", "Where it is over": "over"}
_MAP_HEIGHT = 410
_SCATTER_HEIGHT = 372


def render() -> None:
    with assessing.working() as assessment:
        _screen(assessment)


def _screen(assessment: Assessment) -> None:
    """The site's own figures go out first, in a few milliseconds; the study area's follow in the same rerun."""
    screen = st.container(gap="xsmall")
    screen.html('<h1 class="ga-hidden">Geofence Audit: how many people does a fence take in?</h1>')
    answer = screen.container(gap="xxsmall")
    left, right = screen.container(key="wide").columns(2)
    left, right, below = left.container(gap="xsmall"), right.container(gap="xsmall"), screen.container(gap="xsmall")
    try:
        index = session.chosen_area()
        area = assessment.areas[index]
        _site(assessment, index, answer, left, right)
        with right:
            _elsewhere(area)
    finally:
        # Even if the case cannot be assessed, the controls that would mend it must show.
        sidebar.render(with_site=True)
    with left:
        assessing.say_what_is_missing(area)
    with below:
        widgets.warn(findings.warnings_for(assessment, area))
    details.render(assessment, index)


def _site(
    assessment: Assessment, index: int, answer: DeltaGenerator, left: DeltaGenerator, right: DeltaGenerator
) -> None:
    case, area, matches = assessment.case, assessment.areas[index], site_entry.matches()
    with left:
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            options = {"required": True, "label_visibility": "collapsed", **session.lasting("mode", "Density")}
            mode = _MODES[st.segmented_control("Map shows", list(_MODES), **options) or "Density"]
            st.html('<p class="ga-text ga-note">Click to move the site</p>', width="content")
        drawing = site_drawing(assessment, index, mode)
        drawing.offer(matches)
        show_map(
            drawing,
            area,
            key="site_map",
            height=_MAP_HEIGHT,
            on_pick=session.move_site,
            view=f"site {len(matches)}" if mode == "density" else f"study {case.study.extent} {case.study.within_m}",
        )
    with answer:
        name = f"{area.area.name}: " * (len(assessment.areas) > 1)
        warnings = sum(notice.is_grave for notice in (*assessment.warrant_notices, *area.site_notices))
        note = findings.joined(
            findings.setting(area),
            findings.beside(area),
            area.inside.sentence if area.inside else "",
            findings.headline(assessment) if assessment.together else "",
            findings.settings_in_force(case),
        )
        widgets.answer(name + findings.finding(area.answer), area.answer.finding, note, warnings)
        assessing.choose_area(assessment)
        assessing.offer_warrant_back()
    with right:
        widgets.cards(explanations.site_cards(area), "site")


def _elsewhere(area: AreaAssessment) -> None:
    if area.study is None:
        widgets.say(area.study_missing)
        return
    plot = scatter_plot(area, area.study)
    widgets.chart(scatter_chart(plot, _SCATTER_HEIGHT), plot.description, "scatter", still=True)
    label, share, of = explanations.expansion(area, area.study)
    widgets.cards([(label, share, f"{of} {explanations.WHY_EXPANSION_MATTERS}")], "expansion")
