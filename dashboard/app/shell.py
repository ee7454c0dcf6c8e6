"""The frame round every page: its title, its style and the way to the others."""

import importlib
import logging
import traceback
from functools import cache, partial
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from dashboard.app import widgets
from dashboard.app.server import options
from estimators import InputError

_PAGES = {
    "Map": "map_page",
    "Warrant": "warrant_page",
    "Return": "return_page",
    "Exhibit": "exhibit_page",
    "Data": "data_page",
    "Classroom": "classroom_page",
    "Method": "method_page",
}
_STATIC = Path(__file__).parent / "static"


def run() -> None:
    # The icon is a URL, as an emoji or a Material name would be fetched from another host.
    st.set_page_config("Geofence Audit", _static("icon.svg"), layout="wide", initial_sidebar_state=280)
    st.html(f"<style>{_static('page.css')}{_static('forget.css')}</style>")
    st.html(_static("forget.html"), unsafe_allow_javascript=True)
    st.logo(_static("logo.svg"), size="medium")
    st.navigation([page(title) for title in _PAGES], position="top").run()


def page(title: str) -> StreamlitPage:
    return st.Page(partial(_show, title), title=title, url_path=title.lower(), default=title == "Map")


def _show(title: str) -> None:
    try:
        _wait_for_start()
        # Even a page that shows no case takes up the visit, or after a reload it would expire.
        importlib.import_module("dashboard.app.session").visit()
        # A page is imported when first opened, so that the map does not wait for the others' libraries.
        importlib.import_module(f"dashboard.app.{_PAGES[title]}").render()
    except InputError as error:
        widgets.refuse(error)
    except Exception as error:
        # The error's own message is left out of the log, as it could quote a site or a name from a file.
        stack = "".join(traceback.format_tb(error.__traceback__))
        logging.getLogger(__name__).error("Fault on the %s page: %s\n%s", title, type(error).__name__, stack)
        widgets.refuse("This page hit a fault in Geofence Audit. Your case is kept: undo the last change, or save it.")


def _wait_for_start() -> None:
    """Hold an early visitor until the server has loaded. A library that is half imported fails in odd ways."""
    waiting, starting = st.empty(), options.current.starting
    if starting is None or starting.ready.is_set():
        return
    with waiting.container():
        widgets.say("Preparing the map. The very first start may take longer.", "answer")
        starting.imported.wait()
        # An empty chart has the browser load Plotly now, while it has nothing else to do.
        st.container(key="preload").plotly_chart({"data": [{"x": []}]}, height=10, theme=None)
    starting.ready.wait()
    waiting.empty()


@cache
def _static(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")
