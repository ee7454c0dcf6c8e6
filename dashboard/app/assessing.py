"""What the map and warrant pages share: assessing the case, choosing an area, and the way out of an empty map."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import streamlit as st

from dashboard.app import fields, session, widgets
from dashboard.app.shell import page
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.progress import no_progress
from dashboard.warrants.model import Warrant


@dataclass
class _Picked:
    warrant: Warrant | None = None
    index: int = 0


@contextmanager
def working() -> Iterator[Assessment]:
    """The visitor's assessment, with a progress bar for whichever of its figures proves slow."""
    assessment = session.assessment()
    with widgets.progress_bar(floating=True) as assessment.workspace.progress:
        try:
            yield assessment
        finally:
            assessment.workspace.progress = no_progress


def chosen_area(assessment: Assessment) -> int:
    """The area that the visitor picked from this warrant or, until then, the fullest."""
    picked = session.state(_Picked)
    return picked.index if picked.warrant and picked.warrant == assessment.case.warrant else assessment.fullest


def choose_area(assessment: Assessment, label: str = "Area") -> None:
    """Ask which of the proposal's areas to show, where there are several."""
    names = [f"{number}. {area.area.name}" for number, area in enumerate(assessment.areas, 1)]

    def choose(name: str) -> None:
        picked = session.state(_Picked)
        picked.warrant, picked.index = assessment.case.warrant, names.index(name)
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
    if session.case().proposal.warrant and not session.case().warrant:
        widgets.warn(["Your warrant is set aside. These figures are for the site chosen on the map."])
        st.button("Back to the warrant", on_click=_use_warrant)


def _use_warrant() -> None:
    session.update(use_warrant=True)
    session.look_at_site()
