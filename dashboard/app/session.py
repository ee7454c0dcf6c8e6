"""One visitor's case, data and results. They live in the server's memory, for that visitor's browser alone."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import StopException, get_script_run_ctx

from dashboard.app.server import options
from dashboard.app.server.tabs import BROWSER_HEADER, RETURNING_HEADER, Tab, tabs
from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace, holds_site
from dashboard.case import Case
from dashboard.case.choices import MIN_RADIUS_M
from dashboard.case.data import CaseData, following_the_hour
from dashboard.identity import is_named
from dashboard.places.place import Part, PartKind, Place
from dashboard.population.dataset import Dataset
from dashboard.progress import no_progress
from dashboard.warrants.model import Warrant
from estimators import ShapedFence

State = TypeVar("State")


@dataclass
class Visit:
    assessment: Assessment
    """Holds the case and its data."""
    own: CaseData | None = None
    """The last data that was not bundled, kept so that a look at New York does not lose an upload."""
    view: int = 0
    picked: tuple[Warrant | None, int] = None, 0
    """The area on show, and the warrant that it was picked from."""
    pages: dict[type, Any] = field(default_factory=dict)
    controls: dict[str, Any] = field(default_factory=dict)
    """The values of widgets that are no part of the case."""

    def for_another_tab(self) -> "Visit":
        """A copy that can change without changing this one. Data and finished results are shared."""
        workspace = replace(self.assessment.workspace, progress=no_progress)
        twin = _with_own_containers(self)
        twin.assessment = replace(self.assessment, workspace=workspace)
        twin.pages = {kind: _with_own_containers(values) for kind, values in twin.pages.items()}
        return twin


def _with_own_containers(values: State) -> State:
    twin = copy(values)
    vars(twin).update({name: copy(held) for name, held in vars(twin).items() if isinstance(held, list | dict | set)})
    return twin


def visit() -> Visit:
    if "tab" not in st.session_state:
        context, browser = get_script_run_ctx(), st.context.headers.get(BROWSER_HEADER, "")
        example = Visit(options.current.opening_example(), options.current.data)
        opened = st.session_state["tab"] = tabs.open(
            browser, context.session_id if context else "", lambda kept: kept.for_another_tab() if kept else example
        )
        if opened.visit is example and st.context.headers.get(RETURNING_HEADER):
            st.toast("Nothing is kept from before. This is the opening example.", duration="long")
    tab: Tab = st.session_state["tab"]
    tab.used = tabs.clock()
    current: Visit | None = tab.visit
    if current is None:
        raise StopException
    return current


def lasting(key: str, opening: Any) -> dict[str, Any]:
    """Arguments for a widget whose value lasts across pages and reloads. Give the widget no value of its own."""
    controls = visit().controls
    controls[key] = st.session_state.setdefault(key, controls.get(key, opening))
    return {"key": key, "persist_state": "session"}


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


def chosen_area() -> int:
    """The area that the visitor picked from this warrant or, until then, the fullest."""
    warrant, index = visit().picked
    return index if warrant and warrant == case().warrant else assessment().fullest


def move_site(lat: float, lon: float, address: str = "") -> None:
    """A site takes the hours and the radius of the warrant's area that it sets aside, so that the two compare."""
    moved = case().at_site(lat, lon, address)
    if warrant := case().warrant:
        area = case().areas[chosen_area()]
        radius_m = area.fence.radius_m if isinstance(area.fence, ShapedFence) else moved.proposal.radius_m
        # A warrant that lacks hours borrows the site's, which must then stay as they are.
        is_timed = all(one.windows for one in warrant.areas)
        moved = moved.changed(
            radius_m=max(radius_m, MIN_RADIUS_M), windows=area.windows if is_timed else moved.proposal.windows
        )
    set_case(moved)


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
