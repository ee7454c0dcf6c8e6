"""The warrant page: read the proposal, assess it, and choose a narrower fence."""

import streamlit as st

from dashboard import wording
from dashboard.app import assessing, fields, session, sidebar, warrant_entry, widgets
from dashboard.app.map import show_map
from dashboard.app.shell import page
from dashboard.assessment import Assessment
from dashboard.assessment.narrower import Offer
from dashboard.figures.drawing import warrant_drawing
from dashboard.figures.thumbnail import thumbnail
from dashboard.report import findings, tables
from dashboard.warrants import as_csv, as_geojson, as_kml, as_wording

_EXPORTS = (
    ("GeoJSON", as_geojson, "application/geo+json"),
    ("KML", as_kml, "application/vnd.google-earth.kml+xml"),
    ("CSV", as_csv, "text/csv"),
)


def render() -> None:
    with assessing.working() as assessment:
        _page(assessment)


def _page(assessment: Assessment) -> None:
    sidebar.render(with_site=False)
    st.title("From warrant to a narrower fence")
    left, right = st.container(key="wide").columns([1, 1])
    with left:
        st.header("1. Give the proposal")
        with st.container():
            warrant_entry.render()
        with st.container():
            _state_of_proposal(assessment)
    with right:
        with st.container():
            assessing.choose_area(assessment)
            index = assessing.chosen_area(assessment)
            found, chosen = assessment.areas[index].offers, assessment.areas[index].adopted
        drawing = warrant_drawing(assessment, index, chosen, found)
        drawing.trace(warrant_entry.corners())
        layer = assessment.areas[index].layer
        show_map(drawing, layer, key="warrant_map", height=470, on_pick=warrant_entry.add_corner)
    with st.container():
        _understood(assessment)
    _assessed(assessment, index)
    st.header("3. Choose a narrower fence")
    assessing.choose_area(assessment, "Area to narrow")
    if chosen is None:
        widgets.say(
            findings.narrower(assessment, assessment.areas[index], None) or "With no data there is nothing to size."
        )
    else:
        _offers(assessment, index, found, chosen)
    _exports(assessment)


def _state_of_proposal(assessment: Assessment) -> None:
    case = assessment.case
    if case.warrant:
        answer = findings.together(assessment) or findings.headline(assessment, assessment.areas[0])
        widgets.say(f"{answer}\nCheck the map and the table below against the warrant.", "good")
    elif not case.proposal.warrant:
        widgets.say("Until you give one, the proposal is the perimeter from the Map page.", "note")
    widgets.warn((*assessment.notices, *findings.layer_warning(assessment)))
    assessing.offer_warrant_back()
    assessing.offer_county(assessment.areas[0])


def _understood(assessment: Assessment) -> None:
    case = assessment.case
    if not (case.warrant):
        return
    widgets.table(*tables.understood(case)._replace(caption="What was understood"))
    correcting = st.expander("Correct it", key="correcting", on_change="rerun")
    if correcting.open:
        with correcting:
            warrant_entry.corrections(case.warrant)
            st.button("Clear the warrant", on_click=lambda: session.set_case(case.without_warrant()))


def _assessed(assessment: Assessment, index: int) -> None:
    case, area = assessment.case, assessment.areas[index]
    st.header("2. See who it takes in")
    widgets.say(findings.together(assessment) or findings.headline(assessment, area), "answer")
    widgets.table(*tables.areas(assessment))
    widgets.say(f"{findings.basis(assessment)} {findings.DURATION_NOTE}", "note")
    fields.length(
        "Location error",
        "location_error_m",
        10.0,
        width=220,
        help="A phone this far outside could be reported as inside. The wider zone is drawn and counted.",
    )
    with st.container(gap="xsmall"):
        if area.study:
            name = f"{area.area.name}: for" if len(assessment.areas) > 1 else "For"
            widgets.say(f"{findings.SELECTIVE_EXPANSION} {name} a perimeter placed {findings.study_name(case)}:")
            widgets.cards(findings.expansion_cards(case, area.study), "expansion")
        shares = assessment.areas[index].groups
        if shares:
            widgets.table(*tables.groups(shares)._replace(caption=f"Who is inside: {area.area.name}"))


def _offers(assessment: Assessment, index: int, found: tuple[Offer, ...], chosen: Offer) -> None:
    case, area = assessment.case, assessment.areas[index]
    for column, offer in zip(st.container(key="offers").columns(len(found), border=True), found, strict=True):
        with column:
            st.subheader(findings.REMEDIES[offer.remedy])
            widgets.picture(
                thumbnail(area.proposal.fence, offer.measured.fence), "This fence, solid, and the proposal, dashed"
            )
            widgets.say(findings.dimensions(case, offer.measured.fence), "strong")
            tally = offer.measured.tally
            widgets.say(
                f"It takes in {findings.holding(assessment, tally, offer.noun)}, and keeps "
                f"{wording.percent(offer.kept_share, exact=True)} of the proposal's ground. "
                f"Chance of more than {case.limit.k:,}: {findings.chance(tally)}."
            )
            widgets.say(findings.offer_note(assessment, area, offer), "note")
            st.button(
                "Adopted" if offer == chosen else f"Adopt: {findings.REMEDIES[offer.remedy].lower()}",
                key=f"adopt_{offer.remedy}",
                type="primary" if offer == chosen else "secondary",
                on_click=lambda remedy: session.set_case(session.case().choosing(index, adopted=remedy)),
                args=(offer.remedy,),
            )


def _exports(assessment: Assessment) -> None:
    areas = assessment.narrowed
    left_as_proposed = [
        one.area.name for one in assessment.areas if not (one.adopted or one.proposal.tally.meets_limit)
    ]
    st.header("4. Take it with you")
    widgets.warn(f"{name} is as proposed: it could not be shown to meet the limit." for name in left_as_proposed)
    with st.container():
        if len(areas) > 1:
            chosen = [assessment.areas[index].adopted for index in range(len(areas))]
            widgets.table(*tables.with_narrower(assessment, chosen))
            widgets.say("Each narrower fence meets the limit by itself. Together they can hold more.", "note")
    widgets.say("Wording for an order. A narrower fence is rounded inwards, so that it still meets the limit.")
    st.code(as_wording(areas, assessment.case.units), language=None, wrap_lines=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        for name, write, media_type in _EXPORTS:
            st.download_button(f"Download {name}", write(areas), f"fence.{name.lower()}", media_type, on_click="ignore")
        st.page_link(page("Exhibit"), label="**Print the exhibit or save the case →**")
