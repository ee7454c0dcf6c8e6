"""The data page: a layer for any place, and a boundary for the study area."""

import streamlit as st

from dashboard.app import data_census, data_files, session, widgets
from dashboard.app.shell import page
from dashboard.layers.readers import Upload, read_boundary
from estimators import InputError


def render() -> None:
    st.title("Population data")
    left, right = st.container(key="wide").columns([3, 2], gap="large")
    with left:
        st.header("Any US county")
        data_census.render_census()
        st.header("Your own file")
        data_files.render_upload()
    with right:
        st.header("The layer in use")
        data_files.render_summary()
        st.page_link(page("Map"), label="**See it on the map →**")
        st.header("A boundary as the study area")
        _boundary()


def _boundary() -> None:
    files = st.file_uploader(
        "Boundary file",
        accept_multiple_files=True,
        key="boundary_files",
        help="A shapefile, GeoJSON, GeoPackage, GeoParquet, KML or KMZ of polygons.",
    )
    dataset = session.dataset()
    with st.container(horizontal=True):
        from_file = st.button("Use this boundary", disabled=not files)
        from_county = dataset.identity.name.startswith("census:") and st.button("Use the county line")
    try:
        if from_file:
            boundary = read_boundary([Upload(file.name, file.getvalue()) for file in files])
            session.set_case(session.case().with_boundary(boundary))
        if from_county:
            session.set_case(session.case().with_boundary(dataset.boundaries[0]))
    except InputError as error:
        widgets.refuse(error)
    if session.case().study == "boundary":
        widgets.say("The study area is the boundary. More settings, beside the map, changes it back.", "good")
