"""What the map and warrant pages share: assessing the case, choosing an area, and what would mend a gap in the data."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dashboard.app import fields, session, site_entry, widgets
from dashboard.app.shell import page
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.figures.style import PARTS
from dashboard.identity import PRACTICE
from dashboard.places.atlas import County
from dashboard.places.opening import county_under
from dashboard.progress import no_progress
from dashboard.report import findings


@contextmanager
def working() -> Iterator[Assessment]:
    """The visitor's assessment, with a progress bar for whichever of its figures proves slow."""
    site_entry.look_again()
    assessment = session.assessment()
    with widgets.progress_bar(floating=True) as assessment.workspace.progress:
        try:
            yield assessment
        finally:
            assessment.workspace.progress = no_progress


def choose_area(assessment: Assessment, label: str = "Area") -> None:
    """Ask which of the proposal's areas to show, where there are several."""
    names = [f"{number}. {area.area.name}" for number, area in enumerate(assessment.areas, 1)]

    def choose(name: str) -> None:
        session.visit().picked = assessment.case.warrant, names.index(name)
        session.look_at_site()

    if len(names) > 1:
        fields.bound(st.selectbox, label, label, names[session.chosen_area()], choose, options=names, width=320)


def county_of(area: AreaAssessment) -> County | None:
    """None in the practice town, which is in no real county."""
    is_practice = area.data.dataset.identity.name == PRACTICE and area.counted.people is not None
    return None if is_practice else county_under(area.data.place, *area.area.fence.centre)


def say_what_is_missing(area: AreaAssessment) -> None:
    """Who is counted and who is not, with the buttons that would mend it."""
    from dashboard.app.data_census import offer_county

    present, county = area.answer.present, site_entry.county_wanted() or county_of(area)
    with st.container(gap="xsmall", key="missing"):
        if present:
            widgets.stacked_bar([(people, PARTS[key], words) for key, people, words in findings.parts(present)])
            said = findings.missing(present), findings.what_would_settle(area), area.crowd_prompt
            widgets.say(findings.joined(*said, "Transit riders, tourists and events are not modeled."), "note")
        elif area.counted.people is not None and not area.area.windows:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.button("Try a weekday at noon", on_click=site_entry.set_hours, args=(site_entry.EXAMPLE_HOURS,))
                widgets.say(f"This counts {area.answer.noun} only. With hours, it counts who was there.", "note")
        if county:
            offer_county(county)
        if area.counted.people is None and (session.is_shared() or not county):
            st.page_link(page("Data"), label="**Load a layer for this place →**")


def offer_warrant_back() -> None:
    if session.case().proposal.warrant and not session.case().warrant:
        widgets.warn(["Your warrant is set aside. These figures are for the site chosen on the map."])
        st.button("Back to the warrant", on_click=_use_warrant)


def _use_warrant() -> None:
    session.update(use_warrant=True)
    session.look_at_site()
