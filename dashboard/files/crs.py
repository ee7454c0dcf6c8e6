"""From a file's coordinates to longitude and latitude."""

import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from dashboard.files.questions import ChoiceNeeded, Reading
from estimators.arrays import Floats

ToDegrees = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From x and y as written to longitude and latitude."""

_WHICH = "Which coordinate system is it in? The file's publisher will say: a code such as EPSG:2263."
# A definition can name a grid or another definition by its path or URL, which PROJ would then open.
_NAMES_A_FILE = re.compile(r"(?i)parameterfile|geoidmodel|init\s*=|file\s*=|grids(?!\s*=\s*@null[\s\"])|proj-based")
_CODE = re.compile(r"(?i)(?:epsg|esri|ogc|ignf):\w+|urn:ogc:def:crs:[\w:.]+")
# Nobody lives south of this latitude, and the longitudes of the eastern United States lie there.
_UNINHABITED_SOUTH = -60.0


def parse_crs(definition: Any) -> CRS | None:
    """A coordinate system on the Earth, or None if the definition is not one."""
    text = json.dumps(definition) if isinstance(definition, dict) else str(definition).strip()
    text = re.sub(r"^https?://www\.opengis\.net/def/crs/(\w+)/[\d.]+/(\w+)$", r"\1:\2", text)
    text = re.sub(r"(?i)^(?:epsg[: ]*)?(\d+)$", r"EPSG:\1", text)
    if _NAMES_A_FILE.search(text) or not (_CODE.fullmatch(text) or re.match(r"\{|\w+\s*\[|\+proj=", text)):
        return None
    try:
        crs = CRS.from_user_input(text)
        Transformer.from_crs(crs, 4326)
    except ProjError:
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def settle_crs(declared: Any, x: Floats, y: Floats, reading: Reading) -> CRS:
    """The user's coordinate system, else the file's, else degrees if these typical coordinates can be degrees."""
    own = None if declared is None else parse_crs(declared)
    like_degrees = bool(np.median(np.abs(x)) <= 360 and np.median(np.abs(y)) <= 180)
    crs = own or (CRS.from_epsg(4326) if like_degrees else None)
    if given := reading.options.get("crs"):
        if (chosen := parse_crs(given)) is None:
            raise ChoiceNeeded("crs", f"{given[:60]} is not a known coordinate system. {_WHICH}")
        if crs is None or not chosen.equals(crs, ignore_axis_order=True):
            reading.needed["crs"] = chosen.to_string()
            crs = chosen
    if crs is None:
        fault = "names no coordinate system" if declared is None else "has a coordinate system that cannot be used"
        raise ChoiceNeeded("crs", f"The file {fault}, and its coordinates are not degrees. {_WHICH}")
    if crs.is_geographic and not like_degrees:
        raise ChoiceNeeded("crs", f"The coordinates are meant to be degrees, but are too large for that. {_WHICH}")
    if crs.is_projected and like_degrees and own is not None and not given and np.ptp(x) < 10 and np.ptp(y) < 10:
        raise ChoiceNeeded("crs", f"The file names a map projection, but its coordinates look like degrees. {_WHICH}")
    return crs


def converter(declared: Any, x: Floats, y: Floats, reading: Reading, *, expect_crs: bool) -> ToDegrees:
    """Settle the coordinate system and the order of the axes from a sample of finite coordinates."""
    crs = settle_crs(declared, x, y, reading)
    if expect_crs and not reading.options.get("crs") and (declared is None or parse_crs(declared) is None):
        note_degrees_assumed(reading)
    looks_swapped = crs.is_geographic and _looks_swapped(float(np.median(x)), float(np.median(y)))
    question = "Are latitude and longitude as written, or swapped?"
    swapped = reading.settle("axes", question, ("as-written", "swapped"), "swapped" if looks_swapped else "as-written")
    if swapped == "swapped" and looks_swapped:
        reading.note(
            "swapped_axes",
            "Latitude and longitude were swapped back: as written, the file lies where nobody lives or off the Earth.",
        )
    transformer = Transformer.from_crs(crs, 4326, always_xy=True)

    def to_degrees(across: Floats, up: Floats) -> tuple[Floats, Floats]:
        across, up = (up, across) if swapped == "swapped" else (across, up)
        # pyproj takes an array of one for a number.
        lon, lat = transformer.transform(*((across, up) if len(up) != 1 else (list(across), list(up))))
        return np.asarray(lon, float), np.asarray(lat, float)

    return to_degrees


def note_degrees_assumed(reading: Reading) -> None:
    reading.note("assumed_crs", "The file names no coordinate system. It was read as longitude and latitude (WGS 84).")


def _looks_swapped(lon: float, lat: float) -> bool:
    return (lat < _UNINHABITED_SOUTH or lat > 84) and _UNINHABITED_SOUTH < lon < 84
