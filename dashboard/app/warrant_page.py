"""The warrant page: read the proposal, check the reading, and choose a narrower fence."""

import streamlit as st

from dashboard import wording
from dashboard.app import assessing, fields, knowledge, session, sidebar, warrant_entry, warrant_evidence, widgets
from dashboard.app.map import show_map
from dashboard.app.shell import page
from dashboard.assessment import AreaAssessment, Assessment, Offer
from dashboard.case.data import position_of
from dashboard.figures.drawing import narrowed_drawing
from dashboard.figures.thumbnail import thumbnail
from dashboard.report import assumptions, findings, tables
from dashboard.warrants import as_csv, as_geojson, as_kml, as_wording
from dashboard.warrants.order import DOCX_TYPE, as_docx
from dashboard.warrants.windows import clock, parse_moment
from estimators import InputError
from estimators.fences import Position
from estimators.nesting import holds_scene

_EXPORTS = (
    ("GeoJSON", as_geojson, "application/geo+json"),
    ("KML", as_kml, "application/vnd.google-earth.kml+xml"),
    ("CSV", as_csv, "text/csv"),
)
_OFFERS_IN_A_ROW = 3


def render() -> None:
    with assessing.working() as assessment:
        _page(assessment)


def _page(assessment: Assessment) -> None:
    sidebar.render(with_site=False)
    case, index = assessment.case, session.chosen_area()
    st.html('<h1 class="ga-hidden">From warrant to a narrower fence</h1>')
    with st.container(gap="xxsmall"):
        if case.warrant:
            whole = assessment.answer
            note = findings.joined(findings.range_and_parts(whole), "Check the map and the table against the warrant.")
            widgets.answer(findings.headline(assessment), whole.finding, note)
        assessing.offer_warrant_back()
    left, right = st.container(key="wide").columns([1, 1])
    with left:
        st.header("1. Check the reading" if case.warrant else "1. Give the warrant")
        with st.container():
            widgets.warn(assessment.warrant_notices)
            if case.warrant:
                warrant_evidence.confirmation(case.warrant)
                warrant_evidence.render(case.warrant)
            elif not case.proposal.warrant:
                widgets.say("Until you give one, the proposal is the fence from the Map page.", "note")
            of_ground = [notice for notice in assessment.notices if notice not in assessment.warrant_notices]
            widgets.warn((*of_ground, *findings.layer_warnings(assessment)))
        with st.container():
            warrant_entry.render()
    with right:
        _map(assessment, index)
    with st.container():
        _understood(assessment)
    st.header("2. See who it takes in")
    _who(assessment, index)
    st.header("3. Choose a narrower fence")
    _offers(assessment, index)
    st.header("4. Take it with you")
    _exports(assessment)


def _map(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]

    def pin(scene: Position | None) -> None:
        if scene and not holds_scene(area.area.fence, scene):
            raise InputError("The scene must be inside this area.")
        session.set_case(session.case().choosing(index, scene=scene))

    def picked(lat: float, lon: float) -> None:
        if warrant_entry.is_taking_corners():
            warrant_entry.add_corner(lat, lon)
        else:
            fields.attempt("scene", lambda: pin((lat, lon)))

    with st.container():
        assessing.choose_area(assessment)
    drawing = narrowed_drawing(assessment, index)
    drawing.trace(warrant_entry.corners())
    show_map(drawing, area, key="warrant_map", height=430, on_pick=picked)
    assessing.say_what_is_missing(area)
    fields.bound(
        st.text_input,
        "The scene, which every narrower fence keeps. Click the map, or type it",
        "scene",
        wording.position(*area.choices.scene) if area.choices.scene else "",
        lambda text: pin(position_of(text, session.place())[0] if text.strip() else None),
        placeholder="Not pinned, so the star on the map stands in",
        autocomplete="off",
    )


def _understood(assessment: Assessment) -> None:
    case = assessment.case
    if not case.warrant:
        return
    widgets.table(*tables.understood(case)._replace(caption="What was understood"))
    correcting = st.expander("Correct it", key="correcting", on_change="rerun")
    if correcting.open:
        with correcting:
            warrant_entry.corrections(case.warrant)
            st.button("Clear the warrant", on_click=lambda: session.set_case(case.without_warrant()))


def _who(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    name = f"{area.area.name}: " * (len(assessment.areas) > 1)
    with st.container(gap="xsmall"):
        if assessment.together:
            widgets.table(*tables.areas(assessment))
        widgets.say(name + findings.finding(area.answer), "strong")
        inside = area.inside.sentence if area.inside else ""
        widgets.say(
            findings.joined(findings.setting(area), findings.beside(area), inside, findings.what_would_settle(area))
        )
        widgets.say(
            findings.joined(assumptions.what_is_counted(area.answer), findings.settings_in_force(area.case)), "note"
        )
        if assessment.case.proposal.location_error_m:
            widgets.table(*tables.layer_counts(assessment))
    with st.container(horizontal=True, vertical_alignment="center"):
        knowledge.statement(area, index)
        st.page_link(page("Map"), label="Roads, head counts and buildings are under the map →")


def _offers(assessment: Assessment, index: int) -> None:
    area = assessment.areas[index]
    with st.container(horizontal=True):
        assessing.choose_area(assessment, "Area to narrow")
        if area.offers and area.answer.present:
            _moment(area, index)
    with st.container(key="offers"):
        if not any(offer.how.reaches_limit for offer in area.offers):
            widgets.say(findings.NOTHING_MEETS if area.offers else findings.narrower(area), "strong")
        for first in range(0, len(area.offers), _OFFERS_IN_A_ROW):
            for column, offer in zip(st.columns(_OFFERS_IN_A_ROW), area.offers[first:], strict=False):
                with column.container(border=True, height="stretch", gap="xsmall"):
                    _offer(area, index, offer)


def _moment(area: AreaAssessment, index: int) -> None:
    def keep(text: str) -> None:
        case = session.case().choosing(index, moment=parse_moment(text) if text.strip() else None)
        if text.strip() and not Assessment(case, area.data).areas[index].holds_moment:
            raise InputError("That moment is outside the time window.")
        session.set_case(case)

    shown = clock(area.choices.moment) if area.choices.moment else ""
    options = {"placeholder": "Such as 4:50 p.m.", "width": 320, "autocomplete": "off"}
    fields.bound(st.text_input, "The moment that a shorter window keeps", "moment", shown, keep, **options)


def _offer(area: AreaAssessment, index: int, offer: Offer) -> None:
    remedy, inside, is_adopted = offer.how.remedy, offer.assessed.inside, offer.how.remedy == area.choices.adopted
    st.subheader(findings.REMEDIES[remedy])
    picture = thumbnail(area.area.fence, offer.how.area.fence, area.scene)
    widgets.picture(picture, "This fence, solid, inside the proposal, dashed")
    widgets.say(wording.sentence_case(findings.offer_name(offer)), "strong")
    widgets.say(findings.offer_holds(area, offer))
    widgets.say(findings.joined(findings.offer_change(area, offer), inside.sentence if inside else ""), "note")
    st.button(
        "Adopted" if is_adopted else f"Adopt: {findings.REMEDIES[remedy].lower()}",
        key=f"adopt_{remedy}",
        type="primary" if is_adopted else "secondary",
        on_click=lambda: session.set_case(session.case().choosing(index, adopted=remedy)),
    )


def _exports(assessment: Assessment) -> None:
    areas, case = assessment.narrowed, assessment.case
    widgets.warn(findings.left_over_the_limit(assessment))
    widgets.say(
        "Wording for an order. A narrower fence is rounded inward."
        + " Until you adopt one, the first offer stands."
        * any(one.adopted and not one.choices.adopted for one in assessment.areas)
        + " Together, the areas can hold more than each." * (len(areas) > 1)
    )
    st.code(as_wording(areas, case.units), language=None, wrap_lines=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        order = as_docx(areas, case.units, case.display.caption)
        st.download_button("Download for Word", order, "attachment.docx", DOCX_TYPE, on_click="ignore")
        for name, write, media_type in _EXPORTS:
            st.download_button(f"Download {name}", write(areas), f"fence.{name.lower()}", media_type, on_click="ignore")
        st.page_link(page("Exhibit"), label="**Print the exhibit or save the case →**")
