"""Lesson 5's page: one animated round, then the published run."""

from pathlib import Path

import streamlit as st

from dashboard.app import widgets
from dashboard.app.classroom.frame import columns, kept_as, show
from dashboard.classroom import full_results, simulation_tables, walkers
from estimators.simulation.perimeters import PERIMETERS


def render() -> None:
    side, stage = columns()
    behaviour = side.radio("The agents", walkers.BEHAVIOURS, **kept_as("behaviour"))
    k = side.select_slider("Privacy limit (k), in people", walkers.LIMITS, 30, **kept_as("walkers-k"))
    with stage:
        st.html(Path(__file__).with_name("player.html"), unsafe_allow_javascript=True)
        with st.spinner("Walking the agents. The first time on a computer takes longer."):
            view = walkers.view(behaviour, k)
    show(view, "walkers", side, stage)
    _full_results()


@st.fragment
def _full_results() -> None:
    """A fragment, so that its controls do not send the animation again."""
    results = full_results.published()
    st.header(f"Was that luck? The full simulation of {results['rounds']} rounds", anchor=False)
    side, stage = columns()
    questions = full_results.QUESTIONS
    measure = side.radio("Measure", questions, format_func=questions.__getitem__, **kept_as("measure"))
    show(full_results.view(measure), "results", side, stage)

    if st.toggle("Split by the number of agents (n) and the limit (k)", **kept_as("surfaces")):
        widgets.chart(full_results.surfaces(measure), "The tables below, shaded by their values.", "figure-surfaces")
        widgets.say("A blank has no rounds, and the top corner rests on few.", "note")
        with st.expander("The same as tables"):
            for perimeter in PERIMETERS:
                head, *rows = simulation_tables.surface_table(results, perimeter, measure)
                widgets.table(head, rows)
    if st.toggle("Try other step lengths and bandwidths", **kept_as("sensitivity")):
        head, *rows = simulation_tables.sensitivity_table(results, measure)
        replayed = results["sensitivity"][0]["rounds"]
        widgets.table(head, rows, f"The first {replayed} rounds, played again. The top row has the full run's values.")
