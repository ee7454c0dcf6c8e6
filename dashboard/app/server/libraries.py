"""Loads the map's libraries without the work that they do on import and that the app never needs."""

import importlib
import inspect
from collections.abc import Callable
from functools import cache, partial
from importlib.util import find_spec
from typing import Any


def load_map_libraries() -> None:
    """streamlit-folium itself is left to the first page, as Streamlit registers a component only there."""
    from jinja2 import Environment

    # Folium compiles a hundred templates as it is imported, and the map uses a handful.
    eager = Environment.from_string
    Environment.from_string = lambda *given, **named: _Deferred(partial(eager, *given, **named))  # type: ignore[method-assign, assignment]
    try:
        importlib.import_module("folium.plugins")
    finally:
        Environment.from_string = eager  # type: ignore[method-assign]
    # Streamlit asks which module declares a component. Untold, Python resolves the path of every one loaded.
    if (component := find_spec("streamlit_folium")) and component.origin:
        inspect.modulesbyfile[component.origin] = component.name


class _Deferred:
    """Stands for an object that is built when first used."""

    def __init__(self, build: Callable[[], object]) -> None:
        self._built = cache(build)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._built(), name)
