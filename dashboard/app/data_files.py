"""The Data page's parts for opening a file, and for showing what was understood of the layer in use.

Files arrive only through the browser, so no visitor can name a path on the server.
"""

import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from dashboard.app import session, widgets
from dashboard.files.questions import Question
from dashboard.notices import Notice
from dashboard.places.addresses import geocode
from dashboard.places.opening import read_part
from dashboard.places.place import Part
from dashboard.population.dataset import Dataset
from dashboard.population.geometry import Areas
from dashboard.population.readers import (
    Answers,
    ChoiceNeeded,
    PolygonsNeeded,
    UnusedAnswer,
    Upload,
    join_table,
    lines_among,
    read_dataset,
)
from dashboard.population.summary import summarise
from dashboard.progress import Progress
from estimators import InputError

# Reading takes several times a file's size in memory, so a classroom's uploads take turns.
_reading_turns = threading.BoundedSemaphore(2)
_CRS = Question("crs", "Coordinate system, if the file has it wrong (such as EPSG:2263)", (), "")
_VALUES = Question("values", "What the values are, if not a density", ("count",), "")
_WHERE = Question("where", "Rows to keep, if not all (such as status=ACTIVE; age>=18)", (), "")


@dataclass
class _Draft:
    """The files in the uploader, and what has been asked about them."""

    round: int = 0
    file_ids: tuple[str, ...] = ()
    questions: dict[str, Question] = field(default_factory=dict)
    problem: str = ""
    preview: str = ""
    warnings: Sequence[Notice] = ()
    opened: Dataset | None = None
    joined_to: Dataset | None = None
    """The polygons under the last joined table, so that another table can take its place."""


def render_upload() -> None:
    draft = session.state(_Draft)
    widgets.say(
        "Areas, points or a grid in any common GIS format, or a spreadsheet of positions or street addresses. "
        "A Census table is joined to polygons that you give with it, or to the blocks in use."
    )
    files = st.file_uploader(
        "Population file",
        accept_multiple_files=True,
        key=f"population_files_{draft.round}",
    )
    where = "goes to the computer that runs this app" if session.is_shared() else "stays on this computer"
    widgets.say(f"The file {where}. Only locations, counts, times and unit ids are kept, and only for you.", "note")
    if (file_ids := tuple(file.file_id for file in files)) != draft.file_ids:
        draft.file_ids, draft.questions, draft.problem, draft.preview = file_ids, {}, "", ""

    with st.container():
        if draft.problem:
            widgets.refuse(draft.problem)
        if draft.preview:
            widgets.say(draft.preview, "strong")
            widgets.warn(draft.warnings)
        answers = {option: _ask(question, draft) for option, question in draft.questions.items()}
        if not files and draft.opened is session.dataset():
            widgets.say(f"{session.dataset().title} is now the layer in use.", "good")
    with st.container(horizontal=True):
        opening = st.button("Open this file", type="primary", disabled=not files)
        checking = st.button("Check the guesses first", disabled=not files)
    if opening or checking:
        _attempt(draft, files, {option: answer for option, answer in answers.items() if answer}, opening=opening)
        st.rerun()


def render_summary() -> None:
    case, dataset = session.case(), session.dataset()
    rows = summarise(dataset, session.assessment().areas[0].own_layers.count, case.units).rows
    widgets.table((), [(heading, text) for heading, text in rows if heading != "SHA-256"])
    widgets.warn(dataset.notices)


def _ask(question: Question, draft: _Draft) -> str:
    """The user's answer, or "" while the guess stands: a guess has to be made afresh if another answer changes."""
    label = widgets.literal(question.question)
    key = f"reading_{question.option}_{hash((draft.file_ids, question.choices, question.answer))}"
    if not question.choices:
        return st.text_input(label, key=key, autocomplete="off")
    if question.option == "count":
        guessed = question.answer.splitlines()
        chosen = st.multiselect(label, question.choices, guessed, key=key, placeholder="Choose one or more")
        adding = len(chosen) > 1 and st.checkbox("Add these columns together", key=f"{key}_added")
        answer = ("+" if adding else "\n").join(chosen)
    else:
        index = question.choices.index(question.answer) if question.answer else None
        is_open = question.option in ("where", "address-columns")
        hint = "Choose one, or type your own" if is_open else "Choose one"
        picked = st.selectbox(label, question.choices, index, key=key, placeholder=hint, accept_new_options=is_open)
        answer = picked or ""
    return "" if answer == question.answer else answer


def _attempt(draft: _Draft, files: Sequence[Any], answers: Answers, *, opening: bool) -> None:
    draft.problem, draft.preview, draft.warnings = "", "", ()
    try:
        with widgets.progress_bar() as progress, _reading_turns:
            uploads = [Upload(file.name, file.getvalue()) for file in files]
            lines = lines_among(uploads)
            dataset = _read(draft, [upload for upload in uploads if upload not in lines], answers, progress)
            if opening:
                progress(1.0, "Preparing the layer")
                roads = _roads(lines) if lines else None
                session.use_dataset(dataset)
                if roads:
                    session.use_part("roads", roads)
    except ChoiceNeeded as needed:
        draft.questions[needed.option] = Question(needed.option, needed.question, needed.choices, "")
        draft.preview = "The file can be read in more than one way. Answer below, then open it."
    except UnusedAnswer as unused:
        asked = draft.questions.pop(unused.option).question
        draft.problem = f'Your answer to "{asked}" has no effect on this file, and was removed. Open the file again.'
    except InputError as error:
        # The message names command-line flags in brackets, which mean nothing here.
        message = re.sub(r" \(--[a-z-]+\)", "", str(error))
        draft.problem = f"{message} Your layer and case are unchanged."
        if "(--crs)" in str(error):
            draft.questions.setdefault("crs", _CRS)
        if "(--values)" in str(error):
            draft.questions.setdefault("values", _VALUES)
    else:
        if opening:
            _finish(draft, files, dataset, answers)
        else:
            _show_guesses(draft, dataset, answers)


def _read(draft: _Draft, uploads: Sequence[Upload], answers: Answers, progress: Progress) -> Dataset:
    place = session.place()
    finder = partial(geocode, place=place) if "addresses" in place.parts else None
    try:
        return read_dataset(uploads, answers, progress, geocode=finder)
    except PolygonsNeeded:
        base = session.dataset()
        if "join" in dict(base.identity.options) and base is draft.opened and draft.joined_to:
            base = draft.joined_to
        if not isinstance(base.geometry, Areas) or base.geometry.ids is None:
            raise
    joined = join_table(base, uploads, answers, progress)
    draft.joined_to = base
    return joined


def _roads(lines: Sequence[Upload]) -> Part:
    try:
        return read_part("roads", lines)
    except ChoiceNeeded:
        # The questions on this form are about the population file.
        raise InputError(f"{lines[0].name} needs answers of its own. Open it apart from the population file.") from None


def _show_guesses(draft: _Draft, dataset: Dataset, answers: Answers) -> None:
    described = dict(summarise(dataset).rows)
    draft.preview = f"Read this way, the file holds {described['Total']}. {described['Kind']}."
    answered = {option: question for option, question in draft.questions.items() if option in answers}
    typed = (_CRS,) if dataset.geometry.kind == "grid" else (_WHERE, _CRS)
    draft.questions = {question.option: question for question in (*dataset.choices, *typed)} | answered
    draft.warnings = dataset.notices


def _finish(draft: _Draft, files: Sequence[Any], dataset: Dataset, answers: Answers) -> None:
    if (first := answers.get("count", "").partition("\n")[0]) in dataset.realisations:
        session.update(count=first)
    is_join = draft.joined_to is not None and dataset.identity.name == draft.joined_to.identity.name
    session.keep(_Draft(draft.round + 1, opened=dataset, joined_to=draft.joined_to if is_join else None))
    session.forget_uploads(files)
