"""The controls of the first four lessons."""

import streamlit as st

from dashboard.app.classroom.frame import columns, kept_as, show
from dashboard.classroom import equal_shapes, repeated_draws, three_estimators, three_places


def places() -> None:
    side, stage = columns()
    radius_m = side.slider("Radius in metres", 25, 500, 150, 25, **kept_as("places-radius"))
    k = side.select_slider("Privacy limit (k), in people", (1, 5, 10, 19, 50, 100, 200, 500), 50, **kept_as("places-k"))
    with stage, st.spinner("Loading New York"):
        view = three_places.view(radius_m, k)
    show(view, "places", side, stage)


def estimators() -> None:
    side, stage = columns()
    most = three_estimators.MAX_CLUSTERING
    clustering = side.slider("Clustering (0 is even)", 0.0, most, 1.0, 0.25, **kept_as("town-clustering"))
    site = side.radio("Site", three_estimators.SITE_RANKS, **kept_as("town-site"))
    show(three_estimators.view(clustering, site), "town", side, stage)


def shapes() -> None:
    side, stage = columns()
    angle = side.slider("The sector's angle in degrees", equal_shapes.NARROWEST_DEG, 360, 90, 15, **kept_as("angle"))
    sides = side.slider("The polygon's sides", 3, 12, 6, **kept_as("sides"))
    show(equal_shapes.view(angle, sides), "shapes", side, stage)


def draws() -> None:
    side, stage = columns()
    k = side.select_slider("People expected (k)", repeated_draws.LIMITS, 19, **kept_as("draws-k"))
    number = side.select_slider("Draws", repeated_draws.DRAWS, 1_000, "{:,}".format, **kept_as("draws"))
    show(repeated_draws.view(k, number), "draws", side, stage)
