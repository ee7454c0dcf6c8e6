"""The classroom page: short lessons, each with a question, a control or two, figures, and an answer on request."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.app import session, widgets
from dashboard.case.choices import CHATRIE_RADIUS_M
from dashboard.classroom import (
    calculator,
    equal_shapes,
    full_results,
    repeated_draws,
    three_estimators,
    three_places,
    time_of_day,
    walkers,
)
from dashboard.classroom.full_results import PLAIN_NAMES
from dashboard.classroom.lesson import Lesson, Panel
from dashboard.units import format_length, parse_length
from estimators import InputError

_STATIC = Path(__file__).parent / "static"
_BY_POPULATION, _BY_DENSITY = "Population and area", "Density"
_CHATRIE = {
    "known": _BY_POPULATION,
    "population": calculator.CHATRIE_RESIDENTS,
    "area": calculator.CHATRIE_AREA_KM2,
    "density": round(calculator.CHATRIE_RESIDENTS / calculator.CHATRIE_AREA_KM2, 1),
    "unit": "km²",
    "radius": format_length(CHATRIE_RADIUS_M),
    "limit": calculator.CHATRIE_ACCOUNTS,
}


def render() -> None:
    lessons = {
        "1 Three places": ("Does the same circle take in the same number of people everywhere?", _places),
        "2 Time of day": ("Does it matter when the fence is up, and for how long?", _times),
        "3 Three estimators": (
            f"What must you know to draw a circle that holds {three_estimators.K} people?",
            _estimators,
        ),
        "4 Shapes": ("Does a fence's shape change how many people it holds?", _shapes),
        "5 Repeated draws": ("If a fence expects k people, does it stay within k?", _draws),
        "6 Walking agents": ("When people move, which fence stays closest to k?", _walkers),
        "7 Calculator": ("How many residents would this warrant take in?", _calculator),
    }
    st.html(_STATIC / "classroom.css")
    with st.container(key="classroom"):
        st.html('<h1 class="ga-hidden">Classroom</h1>')
        opening = _kept("lesson", next(iter(lessons)))
        chosen = st.radio("Lesson", lessons, horizontal=True, label_visibility="collapsed", **opening)
        question, show_lesson = lessons[chosen]
        # A container of its own keeps one lesson's parts from standing in for another's while it loads.
        with st.container(key=f"lesson-{chosen[0]}", gap="xsmall"):
            if show_lesson is _places:
                widgets.say(three_places.INTRODUCTION, "introduction")
            st.header(question, anchor=False)
            show_lesson(*_columns())


def _places(side: DeltaGenerator, stage: DeltaGenerator) -> None:
    radius_m = side.slider("Radius in meters", 25, 500, step=25, **_kept("places-radius", 150))
    limits = 1, 5, 10, 19, 50, 100, 200, 500
    k = side.select_slider("Privacy limit (k): the most you would take in", limits, **_kept("places-k", 50))
    _show(three_places.lesson(radius_m, k), "places", side, stage)


def _times(side: DeltaGenerator, stage: DeltaGenerator) -> None:
    radius_m = side.select_slider("Radius in meters", time_of_day.RADII_M, **_kept("times-radius", 150))
    day = side.radio("Day", time_of_day.DAYS, horizontal=True, **_kept("day", "Tuesday"))
    with side:
        widgets.say("The same circle is tried at 3 a.m. and at 5 p.m., for ten minutes and for two hours.", "note")
    _show(time_of_day.lesson(radius_m, day), "times", side, stage)


def _estimators(side: DeltaGenerator, stage: DeltaGenerator) -> None:
    most, sites = three_estimators.MAX_CLUSTERING, list(three_estimators.SITE_RANKS)
    clustering = side.slider("Clustering (0 is even)", 0.0, most, step=0.25, **_kept("clustering", 1.0))
    site = side.radio("Site", sites, **_kept("site", sites[0]))
    _show(three_estimators.lesson(clustering, site), "estimators", side, stage)


def _shapes(side: DeltaGenerator, stage: DeltaGenerator) -> None:
    angle = side.slider("The sector's angle in degrees", equal_shapes.NARROWEST_DEG, 360, step=15, **_kept("angle", 90))
    sides = side.slider("The polygon's sides", 3, 12, **_kept("sides", 6))
    _show(equal_shapes.lesson(angle, sides), "shapes", side, stage)


def _draws(side: DeltaGenerator, stage: DeltaGenerator) -> None:
    k = side.select_slider("People expected (k)", repeated_draws.LIMITS, **_kept("draws-k", 19))
    number = side.select_slider("Draws", repeated_draws.DRAWS, format_func="{:,}".format, **_kept("draws", 1_000))
    _show(repeated_draws.lesson(k, number), "draws", side, stage)


def _walkers(side: DeltaGenerator, stage: DeltaGenerator) -> None:
    behaviour = side.radio("The agents", walkers.BEHAVIOURS, **_kept("behavior", next(iter(walkers.BEHAVIOURS))))
    k = side.select_slider("Privacy limit (k), in people", walkers.LIMITS, **_kept("walkers-k", 30))
    with side.popover("Fences to draw"):
        drawn = [
            key for key, name in PLAIN_NAMES.items() if st.checkbox(name, **_kept(f"draw-{key}", "frozen" not in key))
        ]
    with stage:
        st.html(_STATIC / "player.html", unsafe_allow_javascript=True)
        with st.spinner("Walking the agents"):
            lesson = walkers.lesson(behaviour, k, drawn)
    if _show(lesson, "walkers", side, stage):
        _full_results()


@st.fragment
def _full_results() -> None:
    """A fragment, so that its controls do not send the animation again."""
    results, questions = full_results.published(), full_results.QUESTIONS
    st.header(f"Was that luck? The full simulation of {results['rounds']} rounds", anchor=False)
    side, stage = _columns()
    measure = side.radio("Measure", questions, format_func=questions.__getitem__, **_kept("measure", "mad"))
    if not _show(full_results.lesson(measure), "results", side, stage):
        return
    if st.toggle("Split by the number of agents (n) and the limit (k)", **_kept("surfaces", False)):
        _panels(full_results.surfaces(measure), "surfaces", answered=True)
        widgets.say("A blank has no rounds, and the top corner rests on few.", "note")
        with st.expander("The same as tables"):
            for perimeter in PLAIN_NAMES:
                head, *rows = full_results.surface_table(results, perimeter, measure)
                widgets.table(head, rows)
    if st.toggle("Try other step lengths and bandwidths", **_kept("sensitivity", False)):
        head, *rows = full_results.sensitivity_table(results, measure)
        replayed = results["sensitivity"][0]["rounds"]
        widgets.table(head, rows, f"The first {replayed} rounds, played again. The full run's values come first.")


def _calculator(side: DeltaGenerator, stage: DeltaGenerator) -> None:
    kept = {name: _kept(name, value) for name, value in _CHATRIE.items()}
    with side:
        known = st.radio("What you know", (_BY_POPULATION, _BY_DENSITY), horizontal=True, **kept["known"])
        if known == _BY_POPULATION:
            people = st.number_input("Population", value=None, step=100, **kept["population"])
        left, right = st.columns(2)
        name, text = ("area", "Area") if known == _BY_POPULATION else ("density", "People per unit")
        amount = left.number_input(text, value=None, step=1.0, format="%g", **kept[name])
        unit = right.selectbox("Unit of area", calculator.AREA_UNITS, **kept["unit"])
        left, right = st.columns(2)
        radius = left.text_input("Radius (m or ft)", max_chars=40, **kept["radius"])
        k = right.number_input("Privacy limit (k)", value=None, step=1, **kept["limit"])
        opening = {kept[name]["key"]: value for name, value in _CHATRIE.items()}
        st.button("Back to the Chatrie figures", on_click=lambda: st.session_state.update(opening))
    try:
        if known == _BY_POPULATION:
            ground = calculator.EvenSpread.of_population(people, amount, unit)
        else:
            ground = calculator.EvenSpread.of_density(amount, unit)
        lesson = calculator.lesson(ground, parse_length(radius, "The radius"), k)
    except InputError as error:
        with stage:
            widgets.refuse(error)
    else:
        _show(lesson, "calculator", stage, stage)


def _kept(name: str, opening: Any) -> dict[str, Any]:
    return session.lasting(f"classroom-{name}", opening)


def _columns() -> list[DeltaGenerator]:
    """The side for the controls and the answer, and the stage for the figures."""
    return list(st.columns([3, 7], gap="medium"))


def _show(lesson: Lesson, name: str, side: DeltaGenerator, stage: DeltaGenerator) -> bool:
    """Returns whether the answer was asked for. Until then, nothing that gives it away is sent."""
    with side.container(gap="xsmall"):
        answered = st.toggle("Show the answer", **_kept(f"answer-{name}", False))
        if answered:
            # Large type in a narrow column breaks often, so a number is tied to its unit.
            widgets.say(re.sub(r"(?<=\d) (?=(m|km|ft|mi|[ap]\.m)²?\b)", "\N{NO-BREAK SPACE}", lesson.answer), "answer")
    with stage.container(gap="xsmall"):
        widgets.warn(lesson.warnings)
        _panels(lesson.panels, name, answered=answered)
        if lesson.key:
            items = (f"<li>{_swatch(**look)}{escape(text)}</li>" for text, look in lesson.key.items())
            st.html(f'<ul class="ga-key">{"".join(items)}</ul>')
        widgets.say(lesson.note, "note")
    if answered:
        widgets.table(lesson.rows[0], lesson.rows[1:])
    return answered


def _panels(panels: Sequence[Panel], name: str, *, answered: bool) -> None:
    with st.container(key=f"panels-{name}"):
        for number, panel in enumerate(panels):
            with st.container(gap=None):
                if panel.tells and not answered:
                    st.html('<p class="ga-guess">Guess first.</p>')
                    continue
                widgets.say(panel.title, "panel")
                widgets.chart(panel.figure(answered=answered), panel.description, f"figure-{name}-{number}")
                for text, color in panel.captions if answered else ():
                    st.html(f'<p class="ga-text ga-caption" style="color: {color}">{escape(text)}</p>')


def _swatch(color: str, dash: str, width: int = 3) -> str:
    """A short piece of a Plotly line."""
    on, off = {"solid": (40, 0), "dot": (2, 3), "dash": (8, 7), "longdash": (16, 7), "dashdot": (9, 3)}[dash]
    dot = f", {color} 0 {on + off + 3}px, #0000 0 {on + 2 * off + 3}px" if dash == "dashdot" else ""
    pattern = f"repeating-linear-gradient(90deg, {color} 0 {on}px, #0000 0 {on + off}px{dot})"
    return f'<span style="height: {width}px; background: {pattern}"></span>'
