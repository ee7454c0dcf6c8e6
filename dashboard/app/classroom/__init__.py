"""The classroom page: six short lessons, each with a question, a control or two, a figure and an answer."""

from pathlib import Path

import streamlit as st

from dashboard.app.classroom import calculator, lessons, walkers
from dashboard.app.classroom.frame import kept_as

__all__ = ["render"]

_LESSONS = {
    "1 Three places": ("Does the same circle take in the same number of people everywhere?", lessons.places),
    "2 Three estimators": ("How much must you know about a town to draw a circle that holds k?", lessons.estimators),
    "3 Shapes": ("Does a fence's shape change how many people it holds?", lessons.shapes),
    "4 Repeated draws": ("If a fence expects k people, does it stay within k?", lessons.draws),
    "5 Walking agents": ("When people move, which fence stays closest to k?", walkers.render),
    "6 Calculator": ("How many people would this warrant take in?", calculator.render),
}


def render() -> None:
    st.html(Path(__file__).with_name("classroom.css"))
    with st.container(key="classroom"):
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.title("Classroom", anchor=False, width="content")
            chosen = st.radio("Lesson", _LESSONS, horizontal=True, label_visibility="collapsed", **kept_as("lesson"))
        question, show_lesson = _LESSONS[chosen]
        st.header(question, anchor=False)
        # A container of its own keeps one lesson's parts from standing in for another's while it loads.
        with st.container(key=f"lesson-{chosen[0]}"):
            show_lesson()
