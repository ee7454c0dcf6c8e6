"""The data page: a layer for any place, and a boundary for the study area."""

from dataclasses import dataclass, field

import streamlit as st

from dashboard.app import data_census, data_files, data_parts, session, widgets
from dashboard.app.shell import page
from dashboard.places.opening import outline_of
from dashboard.population.readers import ChoiceNeeded, Upload, read_boundary
from estimators import InputError


@dataclass
class _Boundary:
    round: int = 0
    file_ids: list[str] = field(default_factory=list)
    questions: dict[str, ChoiceNeeded] = field(default_factory=dict)


def render() -> None:
    st.title("Population data")
    left, right = st.container(key="wide").columns([3, 2], gap="large")
    with left:
        st.header("Any US county")
        data_census.render_census()
        st.header("Your own file")
        data_files.render_upload()
        data_parts.render_own_parts()
    with right:
        st.header("The layer in use")
        data_files.render_summary()
        st.page_link(page("Map"), label="**See it on the map →**")
        st.header("A boundary as the study area")
        _boundary()


def _boundary() -> None:
    draft, county_line = session.state(_Boundary), outline_of(session.place())
    files = st.file_uploader(
        "Boundary file",
        accept_multiple_files=True,
        key=f"boundary_files_{draft.round}",
        help="A shapefile, GeoJSON, GeoPackage, GeoParquet, KML or KMZ of polygons.",
    )
    file_ids = [file.file_id for file in files]
    if draft.file_ids != file_ids or not files:
        draft.file_ids, draft.questions = file_ids, {}
    questions = draft.questions
    with st.container():
        answers = {option: widgets.ask(question, "boundary") for option, question in questions.items()}
    with st.container(horizontal=True):
        from_file = st.button("Use this boundary", disabled=not files)
        from_county = county_line is not None and st.button("Use the county line")
    try:
        if from_file:
            boundary = read_boundary([Upload(file.name, file.getvalue()) for file in files], answers)
            session.set_case(session.case().with_boundary(boundary))
            session.forget_uploads(files)
            draft.round += 1
            st.rerun()
        if from_county:
            session.set_case(session.case().with_boundary(county_line))
    except ChoiceNeeded as question:
        questions[question.option] = question
        st.rerun()
    except InputError as error:
        widgets.refuse(f"{error} Nothing was changed.")
    if session.case().study.extent == "boundary":
        widgets.say("The study area is the boundary. More settings, beside the map, changes it back.", "good")
