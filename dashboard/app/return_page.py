"""The Return page: what the provider sent back, against what the warrant allowed."""

import re
import threading
from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st

from dashboard.app import assessing, fields, session, widgets
from dashboard.app.map import show_map
from dashboard.app.shell import page
from dashboard.assessment import Assessment
from dashboard.assessment.returns import Audit
from dashboard.figures.returns import return_drawing, timeline
from dashboard.files.questions import ChoiceNeeded, Question, Reading, UnusedAnswer
from dashboard.files.upload import Upload
from dashboard.identity import PRACTICE
from dashboard.report import findings, returns
from dashboard.returns import MAX_BYTES, MAX_ROWS, OPTIONS, Return, read_with
from dashboard.returns.practice import practice_return
from estimators import InputError

_ALL = "All devices"
_DEVICES_OFFERED = 500
# Reading takes several times a file's size in memory, so visitors take turns.
_reading_turn = threading.Lock()


@dataclass
class _Draft:
    """A file, and how it is to be read. A file that cannot be read leaves the open return as it was."""

    file: Upload | None = None
    answers: dict[str, str] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)
    replaces: str = ""
    is_due: bool = False
    problem: str = ""
    round: int = 0


@dataclass
class _Open:
    returned: Return | None = None
    replaced: str = ""
    """The return that a reopened case named, if this is another."""
    audit: Audit | None = None
    device: int | None = None
    real_ids: bool = False
    on_exhibit: bool = True


def current_audit() -> Audit | None:
    """The case's own return against its areas, if the visitor has opened it."""
    held, case = session.state(_Open), session.case()
    if held.returned is None or held.returned.identity != case.discovery.return_file:
        return None
    if held.audit is None or held.audit.areas != case.areas:
        held.audit = Audit(held.returned, case.areas)
    return held.audit


def exhibit_choices() -> tuple[Audit, bool] | None:
    """Ask whether the exhibit has a page on the return. Gives its audit, and whether to print real ids."""
    held, audit = session.state(_Open), current_audit()
    if audit is None:
        if session.case().discovery.return_file:
            st.page_link(page("Return"), label="Open this case's return, to add its page →")
        return None
    _switch("Add a page on the return", "on_exhibit")
    if held.on_exhibit:
        _switch("Show the provider's device ids", "real_ids")
    return (audit, held.real_ids) if held.on_exhibit else None


def render() -> None:
    draft = session.state(_Draft)
    with st.container():
        if draft.is_due:
            _read(draft)
        audit = current_audit()
        if audit:
            st.html('<h1 class="ga-hidden">What the provider returned</h1>')
        else:
            st.title("What the provider returned")
        is_pending = audit is None or bool(draft.problem)
        if is_pending:
            _entry(draft, audit)
    if audit:
        with assessing.working() as assessment:
            _results(assessment, audit)
        if not is_pending:
            st.header("How the file was read")
            _entry(draft, audit)


def _entry(draft: _Draft, audit: Audit | None) -> None:
    saved = session.case().discovery.return_file
    if audit:
        advice = "The figures below stand until the problem is mended." if draft.problem else "Correct any wrong guess."
        widgets.say(f"Open file: {audit.returned.identity.name}. {advice}")
    else:
        widgets.say("Open the table of devices, times and positions, to see whether it stayed inside the warrant.")
        if saved:
            widgets.say(f"This case names {saved.name}, but holds none of its rows. Open that file again.", "strong")
        if not session.case().warrant:
            st.page_link(page("Warrant"), label="**Give the warrant first →**")
    if draft.problem:
        widgets.refuse(draft.problem)
    with st.container(horizontal=True):
        for option, question in draft.questions.items() if audit or draft.problem else ():
            fields.bound(
                st.selectbox,
                OPTIONS.get(option, option),
                f"return_{option}_{hash(question.choices)}",
                question.answer or None,
                partial(_answer, draft, option),
                options=list(dict.fromkeys(filter(None, (*question.choices, question.answer)))),
                placeholder="Choose or type one" if option == "zone" else "Choose one",
                accept_new_options=option == "zone",
                width=245,
            )
    key = f"return_file_{draft.round}"

    def uploaded() -> None:
        if file := st.session_state[key]:
            _take(Upload(file.name, file.getvalue()))
            session.forget_uploads([file])

    label = f"{'Another' if audit else 'The'} return, as CSV or Excel, of up to {MAX_ROWS:,} rows"
    st.file_uploader(label, key=key, on_change=uploaded, max_upload_size=MAX_BYTES // 10**6)
    where = "goes to the computer that runs this app" if session.is_shared() else "stays on this computer"
    widgets.say(f"The file {where}, in memory only. A saved case keeps its checksum and columns, not its rows.", "note")
    if not audit and session.dataset().identity.name == PRACTICE:
        st.button("Try the practice town's return", on_click=lambda: _take(practice_return()))
    if saved:
        st.button("Remove the return", on_click=_remove)


def _take(file: Upload) -> None:
    saved = session.case().discovery.return_file
    draft = _Draft(file, is_due=True, round=session.state(_Draft).round + 1)
    if saved and saved.sha256 == file.sha256():
        draft.answers = dict(saved.options)
    elif saved and not current_audit():
        draft.replaces = f"{saved.name} (SHA-256 {saved.sha256[:12]}…)"
    session.keep(draft)


def _answer(draft: _Draft, option: str, answer: str | None) -> None:
    if option == "sheet":
        draft.answers, draft.questions = {}, {option: draft.questions[option]}
    if option in ("time-column", "date-column", "zone-column"):
        # What was said of one column's zone is not known of another's.
        draft.answers.pop("zone", None)
        draft.questions.pop("zone", None)
    draft.answers[option], draft.is_due = answer or "", True
    draft.questions[option] = replace(draft.questions[option], answer=answer or "")


def _remove() -> None:
    session.keep(_Draft(round=session.state(_Draft).round + 1))
    session.keep(_Open())
    session.update(return_file=None)


def _read(draft: _Draft) -> None:
    assert draft.file
    try:
        with widgets.progress_bar() as progress, _reading_turn:
            reading = Reading(draft.answers, progress)
            returned = read_with(draft.file, reading)
    except UnusedAnswer as unused:
        del draft.answers[unused.option]
        _read(draft)
    except ChoiceNeeded as needed:
        draft.questions |= reading.choices
        draft.questions[needed.option] = Question(needed.option, needed.question, needed.choices, "")
        draft.problem = f"{draft.file.name}: {needed.question}"
    except InputError as error:
        draft.questions |= reading.choices
        draft.problem = f"{re.sub(r' [(]--[a-z-]+[)]', '', str(error))} Nothing was changed."
    else:
        draft.problem, draft.questions = "", {question.option: question for question in returned.choices}
        session.keep(_Open(returned, replaced=draft.replaces))
        session.update(return_file=returned.identity)
        session.look_at_site()
    draft.is_due = False


def _results(assessment: Assessment, audit: Audit) -> None:
    held, units = session.state(_Open), assessment.case.units
    with st.container(gap="xxsmall"):
        widgets.say(returns.headline(audit), "answer")
        widgets.say(returns.who_was_inside(audit))
        assessing.offer_warrant_back()
        no_warrant = "No warrant is open, so the return is judged against the fence and hours from the Map page."
        doubts = [] if assessment.case.proposal.warrant else [no_warrant]
        doubts += [f"This is not the file that the case was saved with, {held.replaced}."] if held.replaced else []
        widgets.warn((*doubts, *audit.notices, *assessment.warrant_notices))
    left, right = st.container(key="wide").columns([1, 1])
    with left:
        widgets.table(*returns.summary(audit, units))
        widgets.say(findings.joined(returns.period(audit), returns.CAVEAT), "note")
    with right:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            assessing.choose_area(assessment)
            _choose_device(held, audit.returned)
            _switch("Show the provider's device ids", "real_ids")
        index = session.chosen_area()
        drawing, note = return_drawing(assessment, index, audit, held.device)
        area = assessment.areas[index]
        show_map(drawing, area, key="return_map", height=470, on_pick=lambda *_: None, view=str(held.device))
        widgets.say(note, "note")

    st.header("When each device was seen")
    chart, note = timeline(audit, index, held.device, held.real_ids)
    widgets.chart(chart, "Each device's points over time, against the time window.", "return_timeline")
    widgets.say(note, "note")
    with st.container():
        if held.device is not None:
            widgets.table(*returns.points(audit, held.device, units))
        elif (listing := st.expander("List the devices", key="return_devices", on_change="rerun")).open:
            with listing:
                widgets.table(*returns.devices(audit, held.real_ids))

    st.header("Beside the estimate, and narrower fences")
    widgets.say(returns.beside_people(audit, assessment))
    spared = returns.spared(audit, assessment, index)
    with st.container():
        if spared.rows:
            widgets.table(spared.header, spared.rows)
        widgets.say(spared.caption or findings.narrower(area), "note")
    st.page_link(page("Exhibit"), label="**Print the exhibit with a page on the return →**")


def _choose_device(held: _Open, returned: Return) -> None:
    def choose(name: str | None) -> None:
        held.device = None if name in (None, _ALL) else returned.find(name)

    chosen = _ALL if held.device is None else returned.name(held.device, held.real_ids)
    names = [returned.name(device, held.real_ids) for device in range(min(len(returned.ids), _DEVICES_OFFERED))]
    options = list(dict.fromkeys([_ALL, *names, chosen]))
    label = "Device: choose one, or type its id"
    fields.bound(st.selectbox, label, "device", chosen, choose, options=options, accept_new_options=True, width=250)


def _switch(label: str, name: str) -> None:
    held = session.state(_Open)
    fields.bound(st.checkbox, label, f"return_{name}", getattr(held, name), partial(setattr, held, name))
