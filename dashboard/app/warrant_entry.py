"""The ways to give a warrant's areas, the file as it was served first, and the table that corrects them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard import wording
from dashboard.app import fields, session, warrant_evidence, widgets
from dashboard.app.shell import page
from dashboard.files.documents import DOCUMENT_BYTES, is_document
from dashboard.notices import Notice
from dashboard.places.addresses import NotFound
from dashboard.places.place import Place
from dashboard.progress import Progress
from dashboard.units import parse_length
from dashboard.warrants import SHAPES, from_rows, parse_site, polygon_area, read_file, read_text, to_rows
from dashboard.warrants.areas import naming, tidy_name
from dashboard.warrants.model import MAX_AREAS, Area, Warrant
from estimators import InputError, ShapedFence
from estimators.fences import Position

_CLICK = "Click corners"
_COLUMNS = {
    "Shape": st.column_config.SelectboxColumn(options=SHAPES),
    "Coordinates": st.column_config.TextColumn(width=300),
}

_Reading = Callable[[Progress], Warrant]


@dataclass(frozen=True)
class _Refusal:
    beside: str
    """The part of the page that shows it."""
    message: str
    county: str = ""
    """One that may hold an address which was not found."""
    waiting: tuple[Place, _Reading] | None = None
    """The place that lacked the address, and the reading of a file, to try again on another."""


@dataclass
class _Entry:
    way: str | None = None
    wording: str = ""
    center: str = ""
    radius: str = ""
    corners: list[Position] = field(default_factory=list)
    uploads: int = 0
    """A new number empties the uploader."""
    refusal: _Refusal | None = None


@dataclass
class _Draft:
    """Corrections that are not yet applied."""

    areas: tuple[Area, ...] = ()
    serial: int = 0
    start: list[dict[str, Any]] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)


def open_button(key: str = "open_warrant") -> bool:
    """A button that opens a warrant's file. True once it has: the caller then reruns, or changes page."""
    with st.container(key=key, gap="xsmall"):
        return _uploader("Open a warrant", label_visibility="collapsed")


def render() -> None:
    with st.container(key="warrant_file", gap="xsmall"):
        if _uploader("The file as it was served: PDF, Word, scan, photograph, KML, GeoJSON or CSV"):
            st.rerun()
    ways = {"Paste the wording": _paste, "Center and radius": _circle, _CLICK: _corners}
    _bound(st.pills, "Or give it another way", "way", options=list(ways))
    if way := session.state(_Entry).way:
        ways[way]()
        _show_refusal(way)


def corners() -> list[Position]:
    """The corners clicked so far; none while another way is chosen."""
    entry = session.state(_Entry)
    return entry.corners if entry.way == _CLICK else []


def is_taking_corners() -> bool:
    return session.state(_Entry).way == _CLICK


def add_corner(lat: float, lon: float) -> None:
    corners().append((lat, lon))


def corrections(warrant: Warrant) -> None:
    """An editable table of what was understood."""
    if (draft := session.state(_Draft)).areas is not warrant.areas:
        session.keep(draft := _Draft(warrant.areas, draft.serial + 1, rows=to_rows(warrant)))
    key = f"corrections_{draft.serial}"
    if key not in st.session_state:
        # Back from another page, the editor starts from the edits that were not yet applied.
        draft.start = draft.rows
    draft.rows = st.data_editor(
        draft.start, key=key, num_rows="dynamic", column_config=_COLUMNS, alt="The warrant's areas"
    )
    if st.button("Apply the corrections"):
        _attempt("table", lambda _: _corrected(warrant, from_rows(draft.rows, near=session.dataset().start)))
        st.rerun()
    _show_refusal("table")


def _corrected(before: Warrant, after: Warrant) -> Warrant:
    """The table holds neither the evidence nor the doubts. A doubt stays until its ground or time is changed."""
    addresses = {area.fence: area.address for area in before.areas}
    areas = tuple(replace(area, address=addresses.get(area.fence, "")) for area in after.areas)
    is_same_ground = addresses.keys() <= {area.fence for area in areas}
    is_same_time = [area.windows for area in areas] == [area.windows for area in before.areas]
    kept = [
        notice
        for notice in before.notices
        if (is_same_time if re.search("time|window|date|weekday", notice.code) else is_same_ground)
    ]
    if before.passage and areas != before.areas:
        kept.append(Notice("corrected", "The user changed the reading, so it may differ from the warrant's words."))
    return replace(before, areas=areas, notices=tuple(dict.fromkeys((*kept, *after.notices))))


def _uploader(label: str, **options: Any) -> bool:
    entry, slot = session.state(_Entry), st.empty()

    def draw() -> Any:
        key = f"warrant_upload_{entry.uploads}"
        return slot.file_uploader(label, key=key, max_upload_size=DOCUMENT_BYTES // 10**6, **options)

    is_opened = False
    if file := draw():
        is_opened = _attempt("file", partial(_read_upload, file.name, file.getvalue()))
        session.forget_uploads([file])
        entry.uploads += 1
        draw()
    elif entry.refusal and entry.refusal.waiting and entry.refusal.waiting[0] is not session.place():
        is_opened = _attempt("file", entry.refusal.waiting[1])
    _show_refusal("file")
    return is_opened


def _read_upload(name: str, data: bytes, progress: Progress) -> Warrant:
    from dashboard.warrants.documents import read_document

    if not is_document(data):
        return read_file(name, data, near=session.dataset().start, place=session.place())
    with naming(tidy_name(name) or "The file"):
        served = read_document(data, _read_wording, progress)
    warrant_evidence.keep_crops(served.warrant, served.crops)
    return served.warrant


def _read_wording(text: str) -> Warrant:
    return read_text(text, near=session.dataset().start, place=session.place())


def _paste() -> None:
    example = "… within a radius of 150 meters of 40.6270° N, 74.1080° W, on March 3, 2026 from 4 to 5 p.m."
    _bound(st.text_area, "The warrant's wording", "wording", height=140, placeholder=example)
    _action("Read the wording", lambda: _read_wording(st.session_state["warrant_wording"]))


def _circle() -> None:
    site = session.case().proposal
    text_input = partial(st.text_input, autocomplete="off")
    _bound(text_input, "Center (latitude, longitude)", "center", placeholder=wording.position(site.lat, site.lon))
    _bound(text_input, "Radius, with its unit", "radius", placeholder="500 feet")

    def circle() -> Warrant:
        center, radius = st.session_state["warrant_center"], st.session_state["warrant_radius"]
        fence = ShapedFence(*parse_site(center), parse_length(radius, "The radius"))
        return _with_another(Area(_next_name(), fence))

    _action("Add this circle", circle)


def _corners() -> None:
    clicked = corners()
    widgets.say(f"Click the polygon's corners on the map, in order around its edge. So far: {len(clicked)}.")

    def polygon() -> Warrant:
        warrant = _with_another(*polygon_area(_next_name(), list(clicked)))
        clicked.clear()
        return warrant

    with st.container(horizontal=True):
        _action("Add this polygon", polygon, disabled=len(clicked) < 3)
        st.button("Undo the last corner", on_click=_undo_corner, disabled=not clicked)


def _undo_corner() -> None:
    del corners()[-1:]


def _bound(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    """An input whose value lasts across pages and reloads."""
    entry = session.state(_Entry)
    fields.bound(widget, label, f"warrant_{name}", getattr(entry, name), partial(setattr, entry, name), **options)


def _action(label: str, read: Callable[[], Warrant], *, disabled: bool = False) -> None:
    def pressed() -> None:
        _attempt(session.state(_Entry).way or "", lambda _: read())

    st.button(label, type="primary", on_click=pressed, disabled=disabled)


def _attempt(beside: str, read: _Reading) -> bool:
    """Make what is read the proposal, or else keep the reason to show."""
    entry = session.state(_Entry)
    entry.refusal = None
    try:
        with widgets.progress_bar(floating=beside != "file") as progress:
            warrant = read(progress)
        session.set_case(session.case().with_warrant(warrant, corrected=beside == "table"))
    except InputError as error:
        entry.refusal = _Refusal(beside, f"{error} Nothing was changed.")
        if isinstance(error, NotFound) and error.counties:
            waiting = (session.place(), read) if beside == "file" else None
            entry.refusal = replace(entry.refusal, county=error.counties[0].title, waiting=waiting)
        return False
    session.look_at_site()
    return True


def _show_refusal(beside: str) -> None:
    refusal = session.state(_Entry).refusal
    if refusal and refusal.beside == beside:
        widgets.refuse(refusal.message)
        if refusal.county:
            st.page_link(page("Data"), label=f"**Get {widgets.literal(refusal.county)}, then come back →**")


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
