"""The exhibit page: print the PDF, save the case, or open one."""

import streamlit as st

from dashboard.app import assessing, fields, session, widgets
from dashboard.assessment.results import Assessment
from dashboard.case import MAX_CAPTION
from dashboard.case.file import MAX_BYTES, read_case, require_same_layer, write_case
from dashboard.notices import Notice
from dashboard.population.reopening import find_layer
from dashboard.report import findings
from dashboard.report.exhibit import make_exhibit
from estimators import InputError


def render() -> None:
    st.title("Exhibit and case file")
    left, right = st.container(key="wide").columns([2, 3], gap="large")
    with left:
        st.header("Print the exhibit")
        finding = st.container()
        download = st.empty()
        # Until the PDF is made afresh, the last one must not be on offer.
        download.button("Making the PDF…", disabled=True)
        if st.button("Change the caption…" if session.case().caption else "Add a caption…"):
            _caption()
        st.header("Save the case")
        widgets.say(
            "One small file holds every choice, the site and the warrant. It names the layer but does not hold it."
        )
        st.download_button(
            "Save the case", write_case(session.case()), "case.json", "application/json", on_click="ignore"
        )
        st.header("Open a case")
        _open_case()

    with finding:
        assessment = assessing.current_assessment()
        widgets.say(findings.together(assessment) or findings.headline(assessment, assessment.areas[0]))
        assessing.offer_warrant_back()
        pdf, first_page, notices = _exhibit(assessment)
    with download.container():
        st.download_button("Download the PDF", pdf, "exhibit.pdf", "application/pdf", type="primary", on_click="ignore")
        widgets.warn(notices)
    with right:
        widgets.picture(first_page, "Page one of the exhibit", "page")


@st.dialog("Caption", on_dismiss="rerun")
def _caption() -> None:
    """In a dialog, so that the PDF cannot be downloaded while a caption is typed but not yet on it."""
    fields.bound(
        st.text_area,
        "The court, the matter and the exhibit's number",
        "caption",
        session.case().caption,
        lambda text: session.update(caption=text),
        max_chars=MAX_CAPTION,
    )
    if st.button("Done", type="primary"):
        st.rerun()


def _exhibit(assessment: Assessment) -> tuple[bytes, str, tuple[Notice, ...]]:
    made_from, made = session.kept().get("exhibit", (None, None))
    if made_from is not assessment:
        with widgets.progress_bar() as progress:
            exhibit = make_exhibit(assessment, progress)
            made = exhibit.pdf, exhibit.first_page_url(), exhibit.notices
        session.kept()["exhibit"] = assessment, made
    return made  # type: ignore[no-any-return]


def _open_case() -> None:
    def opened() -> None:
        file = st.session_state["case_file"]
        session.kept()["case_file"] = file and file.getvalue()
        _try_opening()

    st.file_uploader("Case file", key="case_file", on_change=opened, max_upload_size=MAX_BYTES // 1_000_000)
    outcome = session.kept().get("opening")
    if isinstance(outcome, str):
        widgets.refuse(f"{outcome} Nothing was changed.")
        st.button("Try that case again", on_click=_try_opening)
    elif outcome is not None and outcome.case is session.case():
        widgets.say("The case is open.", "good")
        widgets.warn(outcome.notices)


def _try_opening() -> None:
    kept = session.kept()
    kept["opening"] = None
    if kept["case_file"] is None:
        return
    try:
        saved = read_case(kept["case_file"])
        loaded = session.dataset(), session.own_dataset()
        dataset = find_layer(saved.case.layer, loaded, may_use_cache=not session.is_shared())
        require_same_layer(saved.case, dataset)
    except InputError as error:
        kept["opening"] = str(error)
    else:
        session.open_case(saved.case, dataset)
        kept.update(opening=saved, case_file=None)
