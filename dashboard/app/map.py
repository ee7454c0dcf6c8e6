"""The Folium map. Its base never changes, so Streamlit keeps it; each rerun sends only what to draw on it."""

import base64
import json
from collections.abc import Callable
from dataclasses import dataclass

import folium
import streamlit as st
from branca.element import MacroElement
from jinja2 import Template
from streamlit_folium import st_folium

from dashboard.app import session, widgets
from dashboard.assessment import AreaAssessment
from dashboard.figures.basemap.backdrop import Backdrop
from dashboard.figures.drawing import Drawing


@dataclass
class _Shown:
    backdrop: Backdrop | None = None


class _ScriptOnly:
    """streamlit-folium reads each element's script itself. Rendering as well would compile that script as a
    template on every click, and add a page header that fetches an icon font from another host.
    """

    def render(self, **kwargs: object) -> None:
        return


class _Group(_ScriptOnly, folium.FeatureGroup):  # type: ignore[misc]
    pass


class _OfflineMap(_ScriptOnly, folium.Map):  # type: ignore[misc]
    default_js = (("leaflet", "/map/leaflet/leaflet.js"), ("audit", "/map/own/map.js"))
    default_css = (("leaflet", "/map/leaflet/leaflet.css"), ("audit", "/map/own/map.css"))


class _Start(MacroElement):  # type: ignore[misc]
    _template = Template("{% macro script(this, kwargs) %}audit.start({{ this._parent.get_name() }});{% endmacro %}")


class _Draw(MacroElement):  # type: ignore[misc]
    """Base64 holds nothing that a template, a script or HTML could take for its own."""

    _template = Template('{% macro script(this, kwargs) %}audit.draw("{{ this.encoded }}");{% endmacro %}')

    def __init__(self, content: dict[str, object]) -> None:
        super().__init__()
        self.encoded = base64.b64encode(json.dumps(content, separators=(",", ":"), default=vars).encode()).decode()


def show_map(
    drawing: Drawing,
    area: AreaAssessment,
    *,
    key: str,
    height: int,
    on_pick: Callable[[float, float], None],
    view: str = "",
) -> None:
    """Draw on the map. It frames the drawing afresh when `view` changes, and otherwise keeps its zoom and pan."""
    content = {
        **vars(drawing),
        "token": _backdrop(area, drawing.overlay is None).token,
        "view": f"{session.visit().view} {view}",
        "streets": bool(st.session_state.get("streets")),
        "feet": session.case().units == "feet",
    }
    # A new Map for each rerun: a cached one would carry one visitor's drawing to the next.
    base = _OfflineMap(location=(0, 0), zoom_start=3, tiles=None, zoom_snap=0.25, minZoom=3, maxZoom=21)
    base.add_child(_Start())
    group = _Group().add_child(_Draw(content))

    def take_pick() -> None:
        picked = st.session_state[key].get("picked")
        if picked:
            on_pick(round(float(picked["lat"]), 6), round(float(picked["lon"]), 6))

    st_folium(
        base,
        key=key,
        height=height,
        use_container_width=True,
        feature_group_to_add=group,
        returned_objects=[],
        on_change=take_pick,
        render=False,
    )


def street_switch() -> None:
    st.toggle("Street tiles", key="streets", persist_state="session")
    widgets.say("If on, OpenStreetMap's server learns the area that you view.", "note")


def _backdrop(area: AreaAssessment, shaded: bool) -> Backdrop:
    shown, wanted = session.state(_Shown), (area.layers.dataset, area.data.place, area.layer, area.layers.count)
    last = shown.backdrop
    if last is None or (last.dataset, last.place, last.layer, last.count, last.shaded) != (*wanted, shaded):
        last = shown.backdrop = Backdrop(*wanted, shaded)
    return last
