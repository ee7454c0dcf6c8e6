"""Below the main screen: the estimators side by side, the optimal radii, and the sampling distributions."""

import streamlit as st

from dashboard.app import widgets
from dashboard.assessment import Assessment
from dashboard.figures import charts
from dashboard.figures.scatter import scatter_plot
from dashboard.report import explanations, findings, tables
from dashboard.units import metres_per, short_unit


def render(assessment: Assessment, index: int) -> None:
    sections = {
        "Compare the estimators": _estimators,
        "Optimal radii": _radii,
        "People against radius": _curve,
        "Sampling distributions": _sampling,
    }
    for tab, section in zip(st.tabs(list(sections), key="details", on_change="rerun"), sections.values(), strict=True):
        if tab.open:
            with tab:
                section(assessment, index)


def _estimators(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    widgets.table(*tables.estimators(assessment, area))
    notes = [explanations.estimators(assessment, area)]
    if area.study:
        notes.append(f"The scatter: {scatter_plot(assessment, area, area.study).description}")
        notes.append(findings.study_note(assessment, area.study))
    widgets.say("\n".join(notes), "note")


def _radii(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    if area.study is None:
        widgets.say(area.study_missing)
        return
    text = explanations.optimal_radii(assessment.case, area.study)
    widgets.say(text)
    widgets.chart(charts.histogram_chart(assessment.case, area.study), text, "histogram")
    widgets.say(findings.study_note(assessment, area.study), "note")


def _curve(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    if area.proposal.tally.people is None:
        widgets.say(findings.headline(assessment, area))
        return
    curve = area.curve
    text = explanations.growth(assessment, curve)
    widgets.say(text)
    widgets.chart(charts.curve_chart(assessment, area, curve), text, "curve")


def _sampling(assessment: Assessment, index: int) -> None:
    case = assessment.case
    sampling = assessment.areas[index].sampling
    left, right = st.columns(2)
    with left:
        text = explanations.count_spread(assessment.areas[index].proposal.tally)
        widgets.say(text)
        if sampling.count:
            counts = [one.expected for one in sampling.realised]
            widgets.chart(charts.distribution_chart(sampling.count, "Count", 1, counts), text, "count_spread")
    with right:
        text = explanations.radius_spread(case, sampling.radius)
        widgets.say(text)
        if sampling.radius:
            title, radii = f"Radius ({short_unit(case.units)})", [one.radius_m for one in sampling.realised]
            chart = charts.distribution_chart(sampling.radius, title, metres_per(case.units), radii)
            widgets.chart(chart, text, "radius_spread")
    widgets.say(explanations.HOUSEHOLDS, "note")
    if sampling.realised:
        widgets.say(explanations.across_realisations(case, sampling.realised))
        widgets.table(*tables.realisations(assessment, sampling.realised))
