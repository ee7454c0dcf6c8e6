"""The case's controls, shared by the map and warrant pages."""

from typing import Any

import streamlit as st

from dashboard import wording
from dashboard.app import fields, session, widgets
from dashboard.app.map import street_switch
from dashboard.app.shell import page
from dashboard.case.data import CaseData
from dashboard.places.landmarks import named
from dashboard.population.bundled import new_york
from dashboard.population.dataset import Dataset
from dashboard.report.findings import ESTIMATORS
from dashboard.units import format_length
from dashboard.warrants import parse_site

_CONFIDENCES = (None, 0.5, 0.8, 0.9, 0.95, 0.99)
_SHARED_SMOOTHING_M = (0.0, 15.0, 30.0, 60.0, 120.0)


def render(*, with_site: bool) -> None:
    with st.sidebar:
        _layer()
        if with_site:
            _site()
        fields.number(
            "Privacy limit (k)",
            "k",
            step=5,
            help="The most people that a perimeter should take in. It is your choice, not a legal standard.",
        )
        if with_site:
            if session.case().warrant:
                widgets.say("The warrant is the proposal. The shape below is the adaptive perimeter's.", "note")
            else:
                fields.length("Proposed radius", "radius_m", 10.0)
            _perimeter()
        more = st.expander("More settings", key="more_settings", on_change="rerun")
        if more.open:
            with more:
                _more_settings()
        street_switch()


def _layer() -> None:
    current, own = session.dataset(), session.visit().own
    loaded = {_name(data.dataset): data for data in (CaseData.of(new_york()), own) if data}
    fields.bound(
        st.selectbox,
        "Layer",
        "layer",
        _name(current),
        lambda name: session.use_data(loaded[name]),
        options=list(loaded),
        help="The Data page adds any US county, or your own file.",
    )
    if len(current.realisations) > 1:
        count = current.realisation(session.case().population.count)
        names = list(current.realisations)
        fields.bound(st.selectbox, "Count", "count", count, lambda name: session.update(count=name), options=names)


def _name(dataset: Dataset) -> str:
    is_namesake = dataset is not new_york() and dataset.title == new_york().title
    return f"{dataset.title} (yours)" if is_namesake else dataset.title


def _site() -> None:
    case = session.case()

    def go(lat: float, lon: float) -> None:
        session.set_case(session.case().at_site(lat, lon))
        session.look_at_site()

    fields.bound(
        st.text_input,
        "Site (latitude, longitude)",
        "site",
        wording.position(case.proposal.lat, case.proposal.lon),
        lambda text: go(*parse_site(text)),
        keeps_refused=True,
        autocomplete="off",
    )
    marks = named(part) if (part := session.place().parts.get("landmarks")) else None
    places = {str(name): at for at, name in enumerate(marks.names) if marks.kinds[at] != "station"} if marks else {}
    if marks and places:
        fields.bound(
            st.selectbox,
            "Jump to a neighbourhood",
            "place",
            None,
            lambda name: go(marks.lat[places[name]], marks.lon[places[name]]) if name else None,
            options=list(places),
            placeholder="Jump to a neighbourhood",
            label_visibility="collapsed",
        )


def _perimeter() -> None:
    knows = " ".join(f"{title} knows {what}." for title, what in ESTIMATORS.values())
    titles = {name: title for name, (title, _) in ESTIMATORS.items()}
    buttons: dict[str, Any] = {"widget": st.segmented_control, "required": True, "width": "stretch"}
    fields.choice("Estimator", "estimator", titles, help=f"How the adaptive perimeter is sized. {knows}", **buttons)
    fields.choice("Shape", "shape_kind", {"circle": "Circle", "sector": "Sector", "polygon": "Polygon"}, **buttons)
    kind = session.case().sizing.shape_kind
    with st.container(horizontal=True, wrap=False):
        if kind == "sector":
            fields.number("Angle (°)", "angle_deg", step=15.0)
        if kind == "polygon":
            fields.number("Sides", "sides")
        if kind != "circle":
            fields.number("Bearing (°)", "bearing_deg", step=15.0)


def _more_settings() -> None:
    case = session.case()
    confidences = {
        q: "Expect k on average" if q is None else f"Within k, {wording.chosen_percent(q)} of the time"
        for q in (*_CONFIDENCES, case.limit.confidence)
    }
    fields.bound(
        st.selectbox,
        "Confidence",
        "confidence",
        confidences[case.limit.confidence],
        lambda name: session.update(confidence=next(q for q in confidences if confidences[q] == name)),
        options=list(confidences.values()),
        help="A perimeter sized to expect k exceeds it nearly half the time. A confidence makes it smaller.",
    )
    fields.number(
        "Device share (%)",
        "device_share",
        scale=0.01,
        step=5.0,
        help="The share of people whose phone the company would report.",
    )
    _study_area()
    fields.choice("Weight sites by", "weighting", {"area": "Area", "population": "Population"})
    if session.dataset().geometry.kind == "points":
        _smoothing()
    fields.choice("Units", "units", {"metres": "Metres", "feet": "Feet"})


def _study_area() -> None:
    case = session.case()
    names = {"distance": "Round the site", "all": "The whole layer"}
    if case.study.boundary_wkt:
        names["boundary"] = "The boundary"
    fields.choice("Study area", "extent", names, horizontal=False)
    if case.study.extent == "distance":
        fields.length("Study area's radius", "within_m", 250.0)
    st.page_link(page("Data"), label="Use a boundary…")


def _smoothing() -> None:
    case, explanation = session.case(), "How far each point's people are spread. 0 counts the points themselves."
    if not session.is_shared():
        fields.length("Smoothing", "smooth_m", 10.0, help=explanation)
        return
    # Each width is a grid of the whole city, so thirty visitors must not each have their own.
    widths = {
        width: format_length(width, case.units) for width in sorted({*_SHARED_SMOOTHING_M, case.population.smooth_m})
    }
    fields.choice("Smoothing", "smooth_m", widths, help=explanation)
