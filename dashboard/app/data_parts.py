"""The Data page's part for a user's own roads, traffic, addresses and buildings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import shapely
import streamlit as st

from dashboard.app import fields, session, widgets
from dashboard.files.questions import ChoiceNeeded
from dashboard.files.upload import Upload
from dashboard.identity import is_named
from dashboard.places.opening import open_place, read_part
from dashboard.places.place import Part, PartKind
from estimators import InputError

_KINDS: dict[PartKind, str] = {
    "roads": "Lines, such as a city's street center lines or an OpenStreetMap extract.",
    "traffic": "Lines or points with vehicles a day (AADT), both directions together. States publish these.",
    "addresses": "Points with a house number and street, or TIGER address ranges.",
    "buildings": "An extract of the National Structure Inventory.",
}


@dataclass
class _Draft:
    kind: PartKind = "roads"
    round: int = 0
    asked_of: tuple[str, ...] = ()
    questions: dict[str, ChoiceNeeded] = field(default_factory=dict)
    problem: str = ""


def render_own_parts() -> None:
    draft = session.state(_Draft)
    own = {kind: part for kind, part in session.place().parts.items() if not is_named(part.identity.name)}
    with st.expander("Your own roads, traffic, addresses or buildings"):
        choices = {"options": list(_KINDS), "format_func": str.capitalize, "horizontal": True}
        fields.bound(st.radio, "Kind", "part_kind", draft.kind, lambda kind: setattr(draft, "kind", kind), **choices)
        where = "goes to the computer that runs this app" if session.is_shared() else "stays on this computer"
        widgets.say(f"{_KINDS[draft.kind]} The file {where}, and takes the place of the county's.", "note")
        files = st.file_uploader(f"File of {draft.kind}", accept_multiple_files=True, key=f"part_files_{draft.round}")
        if (asked_of := (draft.kind, *(file.file_id for file in files))) != draft.asked_of:
            draft.asked_of, draft.questions, draft.problem = asked_of, {}, ""
        with st.container():
            if draft.problem:
                widgets.refuse(draft.problem)
            answers = {option: widgets.ask(question, "part") for option, question in draft.questions.items()}
        if st.button(f"Use these {draft.kind}" if draft.kind != "traffic" else "Use these counts", disabled=not files):
            _read(draft, files, answers)
            st.rerun()
    with st.container():
        for kind, part in own.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                widgets.say(f"{kind.capitalize()} in use: {part.identity.name}", "good")
                st.button(f"Stop using your {kind}", on_click=_stop_using, args=(kind,))
            widgets.warn(part.notices)


def _read(draft: _Draft, files: Sequence[Any], answers: dict[str, str]) -> None:
    draft.problem = ""
    try:
        with widgets.progress_bar() as progress:
            part = read_part(draft.kind, [Upload(file.name, file.getvalue()) for file in files], answers, progress)
        _require_on_layer(part)
    except ChoiceNeeded as question:
        draft.questions[question.option] = question
    except InputError as error:
        # The message may name a command-line flag in brackets, which means nothing here.
        draft.problem = f"{re.sub(r' [(]--[a-z-]+[)]', '', str(error))} Nothing was changed."
    else:
        session.use_part(draft.kind, part)
        session.forget_uploads(files)
        draft.round += 1


def _require_on_layer(part: Part) -> None:
    """A file of somewhere else would take the place of the county's, and leave every road or building out."""
    sites = [shapely.Point(area.fence.centre[::-1]).buffer(0.05) for area in session.case().areas]
    if not part.reaches(shapely.GeometryCollection([shapely.box(*session.dataset().geometry.extent), *sites])):
        raise InputError(f"{part.identity.name} lies nowhere near your site or the layer in use. Open its layer first.")


def _stop_using(kind: PartKind) -> None:
    """The part that the file stood in for comes back."""
    names = [part.identity.name for part in session.place().parts.values() if is_named(part.identity.name)]
    restored = None
    for name in dict.fromkeys(names):
        with suppress(InputError):
            restored = restored or open_place(name).parts.get(kind)
    session.use_part(kind, restored)
