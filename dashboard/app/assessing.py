"""What the map and warrant pages share: assessing the case, choosing an area, and the way out of an empty map."""

import streamlit as st

from dashboard.app import fields, session, widgets
from dashboard.app.shell import page
from dashboard.assessment import assess
from dashboard.assessment.results import AreaAssessment, Assessment


def current_assessment(*, with_study: bool = True) -> Assessment:
    """The visitor's case, assessed. A full assessment is kept until the case changes."""
    case, dataset = session.case(), session.dataset()
    last: Assessment | None = session.kept().get("assessment")
    with widgets.progress_bar(floating=True) as progress:
        if last is not None and last.case == case and last.dataset is dataset:
            return last
        assessment = assess(case, dataset, progress, with_study=with_study)
    if with_study:
        session.kept()["assessment"] = assessment
    return assessment


def chosen_area(assessment: Assessment) -> int:
    """The area that the visitor picked from this warrant or, until then, the fullest."""
    warrant, index = session.kept().get("area", (None, 0))
    return int(index) if assessment.case.use_warrant and warrant == assessment.case.warrant else assessment.fullest


def choose_area(assessment: Assessment, label: str = "Area") -> None:
    """Ask which of the proposal's areas to show, where there are several."""
    names = [f"{number}. {area.area.name}" for number, area in enumerate(assessment.areas, 1)]

    def choose(name: str) -> None:
        session.kept()["area"] = assessment.case.warrant, names.index(name)
        session.look_at_site()

    if len(names) > 1:
        fields.bound(st.selectbox, label, label, names[chosen_area(assessment)], choose, options=names, width=320)


def offer_county(area: AreaAssessment) -> None:
    """Where the layer has nothing, point to the county that would."""
    if area.proposal.tally.people is not None:
        return
    from dashboard.places.census import county_at

    county = None if session.is_shared() else county_at(*area.area.fence.centre)
    label = f"Get Census blocks for {county.title}" if county else "Load a layer for this place"
    st.page_link(page("Data"), label=f"**{widgets.literal(label)} →**")


def offer_warrant_back() -> None:
    if session.case().warrant and not session.case().use_warrant:
        widgets.warn(["Your warrant is set aside. These figures are for the site chosen on the map."])
        st.button("Back to the warrant", on_click=_use_warrant)


def _use_warrant() -> None:
    session.update(use_warrant=True)
    session.look_at_site()
