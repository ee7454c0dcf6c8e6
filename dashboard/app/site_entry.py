"""Where and when: one box for an address, a corner or coordinates, and one for the day and hours."""

from dataclasses import dataclass, replace
from datetime import timedelta

import streamlit as st

from dashboard import wording
from dashboard.app import fields, session, widgets
from dashboard.case import Case
from dashboard.case.data import coordinates_in
from dashboard.places.addresses import Match, NotFound, find, only_sure
from dashboard.places.atlas import County
from dashboard.places.place import Place
from dashboard.warrants import TimeWindow, parse_when
from dashboard.warrants.windows import describe_windows

EXAMPLE_HOURS = "Tuesday, noon to 1 p.m."

_MOST_MATCHES = 8


@dataclass
class _Search:
    """An address that did not lead to one place."""

    text: str = ""
    case: Case | None = None
    """The case on which it was typed. Any other choice of site ends the search."""
    place: Place | None = None
    matches: tuple[Match, ...] = ()
    refusal: NotFound | None = None


def matches() -> tuple[Match, ...]:
    return _search().matches[:_MOST_MATCHES]


def county_wanted() -> County | None:
    """The county that would hold the address that was not found."""
    refusal = _search().refusal
    return refusal.counties[0] if refusal and refusal.counties else None


def look_again() -> None:
    """An address that was waiting for its county is found as soon as that is here."""
    search = session.state(_Search)
    if search.refusal and search.refusal.counties and search.place is not session.place():
        _look_up(search.text)


def site() -> None:
    area, search = session.case().areas[session.chosen_area()], _search()
    fields.bound(
        st.text_input,
        "Address, corner or coordinates",
        "site",
        search.text or area.address or wording.position(*area.fence.centre),
        _look_up,
        autocomplete="off",
        help="Such as 251 East Main Street, Main St & 2nd Ave, or 40.627, -74.108. In New York, a neighborhood or "
        "a station works too. It is looked up on this computer.",
    )
    with st.container(gap="xxsmall"):
        if search.refusal:
            widgets.refuse(search.refusal)
        if search.matches:
            widgets.say("Which one? Each is numbered on the map.", "strong")
        for number, match in enumerate(matches(), 1):
            label = widgets.literal(f"{number}. {match.description}")
            st.button(label, key=f"match_{number}", on_click=_go, args=(match,), width="stretch")


def hours() -> None:
    case = session.case()
    if case.warrant and all(area.windows for area in case.warrant.areas):
        return
    windows = case.proposal.windows
    fields.bound(
        st.text_input,
        "Day and hours",
        "when",
        describe_windows(windows),
        set_hours,
        autocomplete="off",
        placeholder=f"Such as {EXAMPLE_HOURS}",
    )
    with st.container():
        if len(windows) == 1:
            options = {"options": range(24), "format_func": wording.hour, "label_visibility": "collapsed"}
            fields.bound(st.select_slider, "Starting hour", "hour", windows[0].start.hour, _start_at, **options)


def set_hours(text: str) -> None:
    session.update(windows=parse_when(text) if text.strip() else ())


def _start_at(hour: int) -> None:
    def moved(window: TimeWindow) -> TimeWindow:
        by = timedelta(hours=hour - window.start.hour)
        return replace(window, start=window.start + by, end=window.end + by)

    session.update(windows=tuple(map(moved, session.case().proposal.windows)))


def _search() -> _Search:
    search, now = session.state(_Search), session.case().proposal
    then = search.case and search.case.proposal
    return search if then and (then.lat, then.lon, then.warrant) == (now.lat, now.lon, now.warrant) else _Search()


def _look_up(text: str) -> None:
    session.keep(_Search())
    if position := coordinates_in(text):
        session.move_site(*position)
        session.look_at_site()
        return
    search = _Search(text, session.case(), session.place())
    try:
        search.matches = find(text, session.place())
    except NotFound as refusal:
        search.refusal = refusal
    if sure := only_sure(search.matches):
        _go(sure)
    else:
        session.keep(search)


def _go(match: Match) -> None:
    session.keep(_Search())
    session.move_site(round(match.lat, 6), round(match.lon, 6), match.label[:120])
    session.look_at_site()
