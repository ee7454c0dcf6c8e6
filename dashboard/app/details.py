"""Below the main screen: the tabs that hold everything a finding rests on."""

import streamlit as st

from dashboard.app import knowledge, widgets
from dashboard.assessment import Assessment
from dashboard.figures import charts
from dashboard.figures.scatter import scatter_plot
from dashboard.report import assumptions, explanations, findings, tables


def render(assessment: Assessment, index: int) -> None:
    sections = {
        "Who was there": _who,
        "What is inside": _inside,
        "Compare the estimators": _estimators,
        "Across the area": _across,
        "People against radius": _curve,
    }
    for tab, section in zip(st.tabs(list(sections), key="details", on_change="rerun"), sections.values(), strict=True):
        if tab.open:
            with tab:
                section(assessment, index)


def _who(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    with st.container():
        if present := area.answer.present:
            described = explanations.through_the_day(present)
            widgets.chart(charts.hours_chart(present, findings.PARTS), described, "hours", still=True)
            widgets.say(f"{described} {assumptions.what_is_counted(area.answer)} {assumptions.PLAUSIBLE_RANGE}", "note")
            knowledge.roads(present)
        if present or area.choices.added or area.answer.apart:
            knowledge.head_counts(area, index)
    widgets.table(*tables.layer_counts(assessment))
    widgets.say(assumptions.LIKELY_RANGE, "note")
    knowledge.statement(area, index)


def _inside(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    with st.container():
        if inside := area.inside:
            widgets.say(findings.joined(inside.sentence, inside.second_opinion))
            widgets.say(inside.note, "note")
        else:
            widgets.say("No inventory of buildings is loaded, so what is inside is not known.")
        knowledge.offer_buildings(area)
    knowledge.buildings(area)
    if area.groups:
        widgets.table(*tables.groups(area.groups)._replace(caption="Who lives inside"))


def _estimators(assessment: Assessment, index: int) -> None:
    widgets.table(*tables.estimators(assessment.areas[index]))
    widgets.say(
        "Each estimator aims at the limit from what it knows. The count is what the layer really gives.", "note"
    )


def _across(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    if (study := area.study) is None:
        widgets.say(area.study_missing)
        return
    widgets.say(f"{explanations.expansion_sentence(area, study)} {explanations.expansion_elsewhere(area.case, study)}")
    text = explanations.optimal_radii(area, study)
    widgets.say(text)
    widgets.chart(charts.histogram_chart(area.case, study), text, "histogram")
    scatter = f"The scatter: {scatter_plot(area, study).description} {assumptions.CHATRIE_BAND}"
    widgets.say(f"{explanations.study_note(area, study)}\n{scatter}", "note")


def _curve(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    if area.proposal.tally.people is None:
        widgets.say(findings.finding(area.answer))
        return
    text = explanations.growth(area)
    widgets.say(text)
    widgets.chart(charts.curve_chart(area), text, "curve")
    if area.realised:
        widgets.say(explanations.across_realisations(area.case, area.realised))
        widgets.table(*tables.realisations(area))
