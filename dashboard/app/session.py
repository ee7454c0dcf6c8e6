"""One visitor's case and layer. They live in that visitor's Streamlit session and nowhere else."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.app.server import options
from dashboard.assessment.layer import holds_site
from dashboard.case import Case
from dashboard.population.bundled import new_york
from dashboard.population.dataset import Dataset


def kept() -> dict[str, Any]:
    """The visitor's own values, which last across pages."""
    values: dict[str, Any] = st.session_state.setdefault("kept", {})
    return values


def is_shared() -> bool:
    """Whether others can reach this server. Visitors then read no server path and start no download."""
    return options.current.shared


def dataset() -> Dataset:
    loaded: Dataset = kept().get("dataset") or options.current.dataset or new_york()
    return loaded


def own_dataset() -> Dataset | None:
    """The last layer other than the bundled one, kept so that a look at New York does not lose an upload."""
    loaded: Dataset | None = kept().get("own_dataset") or options.current.dataset
    return loaded


def case() -> Case:
    if "case" not in kept():
        kept()["case"] = Case(dataset().identity, *dataset().start, count=options.current.count)
    current: Case = kept()["case"]
    return current


def set_case(new: Case) -> None:
    kept()["case"] = new


def update(**fields: Any) -> None:
    """Change some of the case. A value that cannot be used raises InputError and changes nothing."""
    set_case(replace(case(), **fields))


def use_dataset(new: Dataset) -> None:
    """Switch layer. The site stays if the layer holds it, or if it is a warrant's; otherwise it moves there."""
    changed = replace(case(), layer=new.identity, count=None)
    if not changed.use_warrant and not holds_site(changed, new):
        changed = changed.at_site(*(round(degrees, 6) for degrees in new.start))
        changed = replace(changed, study="distance") if changed.study == "boundary" else changed
    open_case(changed, new)


def open_case(new: Case, its_dataset: Dataset) -> None:
    kept().update(case=new, dataset=its_dataset)
    if its_dataset is not new_york():
        kept()["own_dataset"] = its_dataset
    look_at_site()


def forget_uploads(files: Iterable[Any]) -> None:
    """Streamlit would hold each file, names and all, until the visit ends."""
    if context := get_script_run_ctx():
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]


def look_at_site() -> None:
    """Have the map frame the perimeters again. Otherwise it keeps the visitor's zoom and pan."""
    kept()["view"] = view() + 1


def view() -> int:
    return int(kept().get("view", 0))
