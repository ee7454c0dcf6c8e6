"""The data page: a layer for any place, and a boundary for the study area."""

import streamlit as st

from dashboard.app import data_census, data_files, session, widgets
from dashboard.app.shell import page
from dashboard.identity import CENSUS_PREFIX
from dashboard.population.readers import ChoiceNeeded, Upload, read_boundary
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
    kept, dataset = session.kept(), session.dataset()
    files = st.file_uploader(
        "Boundary file",
        accept_multiple_files=True,
        key=f"boundary_files_{kept.get('boundaries', 0)}",
        help="A shapefile, GeoJSON, GeoPackage, GeoParquet, KML or KMZ of polygons.",
    )
    file_ids = [file.file_id for file in files]
    if kept.get("boundary_draft", ([], {}))[0] != file_ids or not files:
        kept["boundary_draft"] = file_ids, {}
    questions: dict[str, ChoiceNeeded] = kept["boundary_draft"][1]
    with st.container():
        answers = {option: _ask(question) for option, question in questions.items()}
    with st.container(horizontal=True):
        from_file = st.button("Use this boundary", disabled=not files)
        from_county = dataset.identity.name.startswith(CENSUS_PREFIX) and st.button("Use the county line")
    try:
        if from_file:
            boundary = read_boundary([Upload(file.name, file.getvalue()) for file in files], answers)
            session.set_case(session.case().with_boundary(boundary))
            session.forget_uploads(files)
            kept["boundaries"] = kept.get("boundaries", 0) + 1
            st.rerun()
        if from_county:
            session.set_case(session.case().with_boundary(dataset.boundaries[0]))
    except ChoiceNeeded as question:
        questions[question.option] = question
        st.rerun()
    except InputError as error:
        widgets.refuse(f"{error} Nothing was changed.")
    if session.case().study == "boundary":
        widgets.say("The study area is the boundary. More settings, beside the map, changes it back.", "good")


def _ask(question: ChoiceNeeded) -> str:
    label, key = widgets.literal(question.question), f"boundary_{question.option}"
    if question.choices:
        return st.selectbox(label, question.choices, None, key=key, placeholder="Choose one") or ""
    return st.text_input(label, key=key, autocomplete="off")
