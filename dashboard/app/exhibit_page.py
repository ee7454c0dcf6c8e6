"""The exhibit page: print the PDF, save the case, or open one."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

import streamlit as st

from dashboard.app import assessing, fields, return_page, session, widgets
from dashboard.assessment import Assessment
from dashboard.case.choices import MAX_CAPTION
from dashboard.case.data import Need, Shelf, find_data, recorded
from dashboard.case.file import MAX_BYTES, SavedCase, read_case, write_case
from dashboard.files.upload import SHAPEFILE_PARTS, Upload, suffix_of
from dashboard.notices import Notice
from dashboard.report import findings
from dashboard.report.exhibit import make_exhibit
from dashboard.report.exhibit.return_sheet import ReturnSheet
from dashboard.warrants.order import DOCX_TYPE, as_docx
from estimators import InputError


@dataclass
class _Printed:
    of: tuple[Assessment, ReturnSheet | None] | None = None
    pdf: bytes = b""
    first_page: str = ""
    notices: tuple[Notice, ...] = ()


@dataclass
class _Opening:
    files: list[Upload] = field(default_factory=list)
    outcome: SavedCase | str | None = None


def render() -> None:
    st.title("Exhibit and case file")
    left, right = st.container(key="wide").columns([2, 3], gap="large")
    with left:
        st.header("Print the exhibit")
        finding = st.container()
        download = st.empty()
        # Until the PDF is made afresh, the last one must not be on offer.
        download.button("Making the PDF…", disabled=True)
        if st.button("Change the caption…" if session.case().display.caption else "Add a caption…"):
            _caption()
        with st.container():
            chosen = return_page.exhibit_choices()
        st.header("Save the case")
        widgets.say("One small file holds every choice, the site and the warrant's operative words, but not the layer.")
        st.download_button(
            "Save the case",
            write_case(recorded(session.case(), session.data())),
            "case.json",
            "application/json",
            on_click="ignore",
        )
        st.header("Open a case")
        _open_case()

    with finding, assessing.working() as assessment:
        widgets.say(findings.headline(assessment))
        assessing.offer_warrant_back()
        printed = _exhibit(assessment, chosen and ReturnSheet(*chosen))
    with download.container():
        st.download_button(
            "Download the PDF", printed.pdf, "exhibit.pdf", "application/pdf", type="primary", on_click="ignore"
        )
        order = as_docx(assessment.narrowed, assessment.case.units, assessment.case.display.caption)
        st.download_button(
            "Download the order's attachment for Word", order, "attachment.docx", DOCX_TYPE, on_click="ignore"
        )
        widgets.warn((*printed.notices, *findings.left_over_the_limit(assessment)))
    with right:
        widgets.picture(printed.first_page, "Page one of the exhibit", "page")


@st.dialog("Caption", on_dismiss="rerun")
def _caption() -> None:
    """In a dialog, so that the PDF cannot be downloaded while a caption is typed but not yet on it."""
    fields.bound(
        st.text_area,
        "The court, the matter and the exhibit's number",
        "caption",
        session.case().display.caption,
        lambda text: session.update(caption=text),
        max_chars=MAX_CAPTION,
    )
    if st.button("Done", type="primary"):
        st.rerun()


def _exhibit(assessment: Assessment, returned: ReturnSheet | None) -> _Printed:
    printed = session.state(_Printed)
    if printed.of != (assessment, returned):
        exhibit = make_exhibit(assessment, returned)
        printed.pdf, printed.first_page, printed.notices = exhibit.pdf, exhibit.first_page_url(), exhibit.notices
        printed.of = assessment, returned
    return printed


def _open_case() -> None:
    opening = session.state(_Opening)

    def opened() -> None:
        opening.files = [Upload(file.name, file.getvalue()) for file in st.session_state["case_file"]]
        _try_opening(opening)

    label = "The case file, with any files of your own that it names"
    st.file_uploader(label, key="case_file", on_change=opened, accept_multiple_files=True)
    if isinstance(opening.outcome, str):
        widgets.refuse(f"{opening.outcome} Nothing was changed.")
        st.button("Try that case again", on_click=_try_opening, args=(opening,))
    elif opening.outcome and opening.outcome.case.changed(parts=None) == session.case():
        widgets.say("The case is open.", "good")
        widgets.warn(opening.outcome.notices)


def _try_opening(opening: _Opening) -> None:
    def given(need: Need) -> list[Upload]:
        if suffix_of(need.name) not in SHAPEFILE_PARTS:
            return [file for file in opening.files if file.name == need.name][-1:]
        parts = [file for file in opening.files if suffix_of(file.name) in SHAPEFILE_PARTS]
        return [file for file in parts if PurePosixPath(file.name).stem == PurePosixPath(need.name).stem]

    opening.outcome = None
    if not opening.files:
        return
    cases = [file for file in opening.files if b"geofence-audit-case" in file.open().read(400).replace(b"\0", b"")]
    at_hand = [data for data in (session.data(), session.visit().own) if data]
    shelf = Shelf(given, "Add it to the files above.", at_hand, may_use_cache=not session.is_shared())
    try:
        saved = read_case((cases or opening.files)[-1].open().read(MAX_BYTES + 1))
        session.open_case(saved.case, find_data(saved.case, shelf))
    except InputError as error:
        opening.outcome = str(error)
    else:
        opening.outcome, opening.files = saved, []
