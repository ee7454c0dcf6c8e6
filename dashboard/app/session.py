"""One visitor's case, data and results. They live in the server's memory, for that visitor's browser alone."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.app.server import options
from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace, holds_site
from dashboard.case import Case
from dashboard.case.data import CaseData, following_the_hour, over
from dashboard.identity import is_named
from dashboard.places.place import Part, PartKind, Place
from dashboard.population.dataset import Dataset

State = TypeVar("State")


@dataclass
class Visit:
    assessment: Assessment
    """Holds the case and its data."""
    own: CaseData | None = None
    """The last data that was not bundled, kept so that a look at New York does not lose an upload."""
    view: int = 0
    pages: dict[type, Any] = field(default_factory=dict)


def visit() -> Visit:
    if "visit" not in st.session_state:
        st.session_state["visit"] = Visit(options.current.opening_example(), options.current.data)
    current: Visit = st.session_state["visit"]
    return current


def state(kind: type[State]) -> State:
    """A page's own values, as a dataclass whose fields all have defaults. They last across pages and reloads."""
    pages = visit().pages
    if kind not in pages:
        pages[kind] = kind()
    found: State = pages[kind]
    return found


def keep(values: object) -> None:
    """Replace a page's own values."""
    visit().pages[type(values)] = values


def is_shared() -> bool:
    """Whether others can reach this server. Visitors then read no server path and start no download."""
    return options.current.shared


def assessment() -> Assessment:
    return visit().assessment


def case() -> Case:
    return assessment().case


def data() -> CaseData:
    return assessment().data


def dataset() -> Dataset:
    return data().dataset


def place() -> Place:
    return data().place


def set_case(new: Case) -> None:
    if new != case():
        visit().assessment = replace(assessment(), case=new)


def update(**choices: Any) -> None:
    """Change some of the case. A value that cannot be used raises InputError and changes nothing."""
    set_case(case().changed(**choices))


def use_dataset(new: Dataset) -> None:
    """Switch layer. A county or a bundled town brings its own place; a file goes with the place in use."""
    use_data(CaseData.of(new) if is_named(new.identity.name) else CaseData(new, place()))


def use_data(new: CaseData) -> None:
    """The site stays if the layer holds it, or if it is a warrant's; otherwise it moves there."""
    changed = case().changed(layer=new.dataset.identity, count=following_the_hour(new.dataset))
    if not changed.warrant and not holds_site(changed, new.dataset, changed.areas[0].fence.centre):
        lat, lon = (round(degrees, 6) for degrees in new.dataset.start)
        changed = changed.at_site(lat, lon)
        changed = changed.changed(extent="distance") if changed.study.extent == "boundary" else changed
    open_case(changed, new)


def use_place(county: Place) -> None:
    """Put a county's parts under the layer in use."""
    open_case(case(), CaseData(dataset(), over(place(), county)))


def use_part(kind: PartKind, part: Part | None) -> None:
    """Replace one part of the place with the user's own, or with None take it away."""
    parts = {name: one for name, one in {**place().parts, kind: part}.items() if one}
    open_case(case(), CaseData(dataset(), replace(place(), parts=parts)))


def open_case(new: Case, its_data: CaseData) -> None:
    visit().assessment = Assessment(new.changed(parts=None), its_data, Workspace(assessment().workspace.progress))
    if not its_data.is_bundled:
        visit().own = its_data
    look_at_site()


def forget_uploads(files: Iterable[Any]) -> None:
    """Streamlit would hold each file, names and all, until the visit ends."""
    if context := get_script_run_ctx():
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]


def look_at_site() -> None:
    """Have the map frame the perimeters again. Otherwise it keeps the visitor's zoom and pan."""
    visit().view += 1
