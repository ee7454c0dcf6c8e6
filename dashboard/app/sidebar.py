"""The case's controls, shared by the map and warrant pages."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import wording
from dashboard.app import fields, session, site_entry, warrant_entry
from dashboard.app.map import street_switch
from dashboard.app.shell import page
from dashboard.case.choices import PRESENT
from dashboard.case.data import CaseData, count_named, following_the_hour, open_layer
from dashboard.identity import NEW_YORK, PRACTICE
from dashboard.places import practice
from dashboard.population.bundled import new_york
from dashboard.report.explanations import ESTIMATORS
from dashboard.units import format_length
from dashboard.warrants import read_text

_FOLLOWING = "People present, by the hour"
_CONFIDENCES = (None, 0.5, 0.8, 0.9, 0.95, 0.99)
_SHARED_SMOOTHING_M = (0.0, 15.0, 30.0, 60.0, 120.0)


def render(*, with_site: bool) -> None:
    with st.sidebar:
        _warrant(with_button=with_site)
        if with_site:
            site_entry.site()
        with st.container(gap="xsmall"):
            site_entry.hours()
        explanation = "The most people that a fence should take in. It is your choice, not a legal standard."
        fields.number("Privacy limit (k)", "k", step=5, help=explanation)
        if with_site:
            with st.container():
                if not session.case().warrant:
                    fields.length("Proposed radius", "radius_m", 10.0)
            _shape()
        _layer()
        with st.container():
            _count()
        more = st.expander("More settings", key="more_settings", on_change="rerun")
        if more.open:
            with more:
                _more_settings()


def _warrant(*, with_button: bool) -> None:
    with st.container(gap="xsmall", key="start"):
        is_opened = with_button and warrant_entry.open_button()
        # The sample would replace a visitor's own warrant.
        if not session.case().proposal.warrant and st.button(
            "Try the sample warrant", "sample", type="tertiary", width="stretch"
        ):
            session.use_data(_bundled(PRACTICE))
            session.set_case(session.case().with_warrant(read_text(practice.sample_warrant())))
            is_opened = True
    if is_opened:
        st.switch_page(page("Warrant"))


def _bundled(name: str) -> CaseData:
    return CaseData.of(open_layer(name, {}))


def _layer() -> None:
    dataset, own = session.dataset(), session.visit().own
    layers: dict[str, Callable[[], CaseData]] = {
        new_york().title: lambda: _bundled(NEW_YORK),
        practice.TITLE: lambda: _bundled(PRACTICE),
    }
    in_use = dataset.title
    if own:
        identity = own.dataset.identity
        is_bundled = identity.name in (NEW_YORK, PRACTICE) and not identity.options
        name = own.dataset.title + " (yours)" * (own.dataset.title in layers and not is_bundled)
        layers[name], in_use = lambda: own, name if own.dataset is dataset else in_use
    options: dict[str, Any] = {"options": list(layers), "help": "The Data page adds any US county, or your own file."}
    fields.bound(st.selectbox, "Layer", "layer", in_use, lambda name: session.use_data(layers[name]()), **options)


def _count() -> None:
    dataset, case = session.dataset(), session.case()
    counts = {name: name for name in dataset.realisations}
    if following_the_hour(dataset) and any(area.windows for area in case.areas):
        counts = {_FOLLOWING: PRESENT, **counts}
    elif following_the_hour(dataset):
        counts[dataset.realisation(None)] = PRESENT
    count = count_named(case.population.count, dataset)
    shown = next((name for name in counts if counts[name] == count), count)
    if len(counts) > 1:
        fields.bound(
            st.selectbox, "Count", "count", shown, lambda name: session.update(count=counts[name]), options=list(counts)
        )


def _shape() -> None:
    label = "Shape of the adaptive perimeter" if session.case().warrant else "Shape"
    shapes = {"circle": "Circle", "sector": "Sector", "polygon": "Polygon"}
    fields.choice(label, "shape_kind", shapes, st.segmented_control, required=True, width="stretch")
    kind = session.case().sizing.shape_kind
    with st.container(horizontal=True, wrap=False):
        if kind == "sector":
            fields.number("Angle (°)", "angle_deg", step=15.0)
        if kind == "polygon":
            fields.number("Sides", "sides")
        if kind != "circle":
            fields.number("Bearing (°)", "bearing_deg", step=15.0)
    fields.choice("Size the adaptive perimeter from", "estimator", ESTIMATORS, st.selectbox)


def _more_settings() -> None:
    case = session.case()
    confidences = {
        q: "None: size for k on average" if q is None else wording.chosen_percent(q)
        for q in (*_CONFIDENCES, case.limit.confidence)
    }
    fields.bound(
        st.selectbox,
        "Confidence",
        "confidence",
        confidences[case.limit.confidence],
        lambda name: session.update(confidence=next(q for q in confidences if confidences[q] == name)),
        options=list(confidences.values()),
        help="A fence sized for k on average often holds more. A confidence makes it smaller; see the Method page.",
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
    fields.choice("Units", "units", {"metres": "Meters", "feet": "Feet"})
    error = "A phone this far outside could be reported as inside. The wider zone is drawn and counted."
    fields.length("Location error", "location_error_m", 10.0, help=error)
    street_switch()


def _study_area() -> None:
    case = session.case()
    names = {"distance": "Around the site", "all": "The whole layer"}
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
