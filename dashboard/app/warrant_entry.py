"""The four ways to give a warrant's areas, and the table that corrects them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboard import wording
from dashboard.app import session, widgets
from dashboard.notices import Notice
from dashboard.units import parse_length
from dashboard.warrants import SHAPES, from_rows, parse_site, polygon_area, read_file, read_text, to_rows
from dashboard.warrants.model import MAX_AREAS, MAX_FILE_BYTES, Area, Warrant
from estimators import InputError, ShapedFence
from estimators.fences import Position

_CLICK = "Click corners"
_COLUMNS = {
    "Shape": st.column_config.SelectboxColumn(options=SHAPES),
    "Coordinates": st.column_config.TextColumn(width=300),
}


@dataclass
class _Entry:
    corners: list[Position] = field(default_factory=list)
    refusal: tuple[str, str] = ("", "")
    """Where it happened, and why."""
    drafts: dict[str, Any] = field(default_factory=dict)


def render() -> None:
    ways = {"Paste the wording": _paste, "Centre and radius": _circle, _CLICK: _corners, "Upload a file": _upload}
    way = st.segmented_control(
        "How to give the proposal",
        list(ways),
        default=next(iter(ways)),
        required=True,
        key="way",
        label_visibility="collapsed",
        persist_state="session",
        on_change=_forget_refusal,
    )
    ways[way]()
    _show_refusal("entry")


def corners() -> list[Position]:
    """The corners clicked so far; none while another way is chosen."""
    clicked = session.state(_Entry).corners
    return clicked if st.session_state.get("way") == _CLICK else []


def add_corner(lat: float, lon: float) -> None:
    corners().append((lat, lon))


def corrections(warrant: Warrant) -> None:
    """An editable table of what was understood."""
    drafts = session.state(_Entry).drafts
    if drafts.get("of") is not warrant:
        drafts.update(of=warrant, rows=to_rows(warrant), serial=drafts.get("serial", 0) + 1)
    key = f"corrections_{drafts['serial']}"
    if key not in st.session_state:
        # Back from another page, the editor starts from the edits that were not yet applied.
        drafts["start"] = drafts["rows"]
    drafts["rows"] = st.data_editor(
        drafts["start"], key=key, num_rows="dynamic", column_config=_COLUMNS, alt="The warrant's areas"
    )
    if st.button("Apply the corrections"):
        _attempt("table", lambda: _corrected(warrant, from_rows(drafts["rows"], near=session.dataset().start)))
        st.rerun()
    _show_refusal("table")


def _corrected(before: Warrant, after: Warrant) -> Warrant:
    """The table holds untangled corners, so the warning that they crossed must be carried over while they stand."""
    polygons = {area.fence for area in before.areas if not isinstance(area.fence, ShapedFence)}
    if not polygons <= {area.fence for area in after.areas}:
        return after
    crossed = [notice for notice in before.notices if notice.code == "self_crossing"]
    return replace(after, notices=(*crossed, *after.notices))


def _paste() -> None:
    st.text_area(
        "The warrant's wording",
        key="wording",
        height=170,
        persist_state="session",
        placeholder="… within a radius of 150 meters of 40.6270° N, 74.1080° W, on March 3, 2026 from 4 to 5 p.m.",
    )
    _action("Read the wording", lambda: read_text(st.session_state["wording"], near=session.dataset().start))


def _circle() -> None:
    case = session.case()
    options: dict[str, Any] = {"persist_state": "session", "autocomplete": "off"}
    st.text_input(
        "Centre (latitude, longitude)",
        key="centre",
        placeholder=wording.position(case.proposal.lat, case.proposal.lon),
        **options,
    )
    st.text_input("Radius, with its unit", key="radius_text", placeholder="150 m", **options)

    def circle() -> Warrant:
        centre, radius = (
            parse_site(st.session_state["centre"]),
            parse_length(st.session_state["radius_text"], "The radius"),
        )
        return _with_another(Area(_next_name(), ShapedFence(*centre, radius)))

    _action("Add this circle", circle)


def _corners() -> None:
    clicked = corners()
    widgets.say(f"Click the polygon's corners on the map, in order round its edge. So far: {len(clicked)}.")

    def polygon() -> Warrant:
        warrant = _with_another(*polygon_area(_next_name(), list(clicked)))
        clicked.clear()
        return warrant

    with st.container(horizontal=True):
        _action("Add this polygon", polygon, disabled=len(clicked) < 3)
        st.button("Undo the last corner", on_click=_undo_corner, disabled=not clicked)


def _undo_corner() -> None:
    del corners()[-1:]


def _upload() -> None:
    def uploaded() -> None:
        if file := st.session_state["warrant_file"]:
            _attempt("entry", lambda: read_file(file.name, file.getvalue(), near=session.dataset().start))

    limit_mb = -(-MAX_FILE_BYTES // 1_000_000)
    st.file_uploader(
        "GeoJSON, KML, a list of coordinates, or plain text",
        key="warrant_file",
        on_change=uploaded,
        max_upload_size=limit_mb,
    )


def _action(label: str, read: Callable[[], Warrant], *, disabled: bool = False) -> None:
    st.button(label, type="primary", on_click=_attempt, args=("entry", read), disabled=disabled)


def _attempt(place: str, read: Callable[[], Warrant]) -> None:
    _forget_refusal()
    try:
        session.set_case(session.case().with_warrant(read(), corrected=place == "table"))
    except InputError as error:
        session.state(_Entry).refusal = place, f"{error} Nothing was changed."
    else:
        session.look_at_site()


def _forget_refusal() -> None:
    session.state(_Entry).refusal = "", ""


def _show_refusal(place: str) -> None:
    refused_at, message = session.state(_Entry).refusal
    if refused_at == place:
        widgets.refuse(message)


def _so_far() -> Warrant:
    return session.case().proposal.warrant or Warrant(())


def _next_name() -> str:
    return f"Area {len(_so_far().areas) + 1}"


def _with_another(area: Area, notices: tuple[Notice, ...] = ()) -> Warrant:
    warrant = _so_far()
    if any(area.fence == other.fence for other in warrant.areas):
        raise InputError("The warrant already has that area.")
    if len(warrant.areas) >= MAX_AREAS:
        raise InputError(f"A warrant can hold {MAX_AREAS} areas, which is the limit.")
    return replace(warrant, areas=(*warrant.areas, area), notices=(*warrant.notices, *notices))
