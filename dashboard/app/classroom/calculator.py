"""Lesson 6's page."""

import streamlit as st

from dashboard.app import widgets
from dashboard.app.classroom.frame import columns, kept_as, say_answer
from dashboard.classroom import calculator
from dashboard.units import parse_length
from estimators import InputError

_BY_POPULATION, _BY_DENSITY = "Population and area", "Density"
_OPENING = {
    "known": _BY_POPULATION,
    "population": calculator.CHATRIE_RESIDENTS,
    "area": calculator.CHATRIE_AREA_KM2,
    "density": round(calculator.CHATRIE_RESIDENTS / calculator.CHATRIE_AREA_KM2, 1),
    "unit": "km²",
    "radius": f"{calculator.CHATRIE_RADIUS_M} m",
    "limit": calculator.CHATRIE_ACCOUNTS,
}


def render() -> None:
    for name, value in _OPENING.items():
        st.session_state.setdefault(kept_as(name)["key"], value)
    side, stage = columns()
    with side:
        known = st.radio("What you know", (_BY_POPULATION, _BY_DENSITY), horizontal=True, **kept_as("known"))
        if known == _BY_POPULATION:
            people = st.number_input("Population", value=None, step=100, **kept_as("population"))
        left, right = st.columns(2)
        name, text = ("area", "Area") if known == _BY_POPULATION else ("density", "People per unit")
        amount = left.number_input(text, value=None, step=1.0, format="%g", **kept_as(name))
        unit = right.selectbox("Unit of area", calculator.AREA_UNITS, **kept_as("unit"))
        left, right = st.columns(2)
        radius = left.text_input("Radius (m or ft)", max_chars=40, **kept_as("radius"))
        k = right.number_input("Privacy limit (k)", value=None, step=1, **kept_as("limit"))
        st.button("Back to the Chatrie figures", on_click=_reset)
    with stage:
        try:
            if known == _BY_POPULATION:
                ground = calculator.Ground.of_population(people, amount, unit)
            else:
                ground = calculator.Ground.of_density(amount, unit)
            view = calculator.view(ground, parse_length(radius, "The radius"), k)
        except InputError as error:
            widgets.refuse(error)
            return
        say_answer(view)
        widgets.warn(view.warnings)
        widgets.chart(view.figure, view.description, "figure-calculator")
        widgets.say(view.note, "note")
    widgets.table(view.rows[0], view.rows[1:])


def _reset() -> None:
    st.session_state.update({kept_as(name)["key"]: value for name, value in _OPENING.items()})
