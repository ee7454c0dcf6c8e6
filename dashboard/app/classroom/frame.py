"""The layout that every lesson shares."""

import re
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.app import widgets
from dashboard.classroom.view import View


def kept_as(name: str) -> dict[str, Any]:
    """Arguments for a control whose value lasts when the lesson or the page changes."""
    return {"key": f"classroom-{name}", "persist_state": "session"}


def columns() -> tuple[DeltaGenerator, DeltaGenerator]:
    """The side for the controls and the answer, and the stage for the figure."""
    side, stage = st.columns([3, 7], gap="medium")
    return side, stage


def say_answer(view: View) -> None:
    """Large type in a narrow column breaks often, so a number is tied to its unit."""
    widgets.say(re.sub(r"(?<=\d) (?=(m|km|ft|mi)²?\b)", "\N{NO-BREAK SPACE}", view.answer), "answer")


def show(view: View, name: str, side: DeltaGenerator, stage: DeltaGenerator) -> None:
    with side:
        say_answer(view)
    with stage:
        widgets.chart(view.figure, view.description, f"figure-{name}")
        widgets.say(view.note, "note")
    widgets.table(view.rows[0], view.rows[1:])
