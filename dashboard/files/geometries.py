"""From a file's coordinates and shapes to longitude and latitude, mended."""

import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely import GeometryType

from dashboard import boxes
from dashboard.files import caps
from dashboard.files.questions import ChoiceNeeded, Reading, counted
from estimators import InputError
from estimators.arrays import Flags, Floats
from estimators.layers import mend_polygons

ToDegrees = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From x and y as written to longitude and latitude."""

_WHICH = "Which coordinate system is it in? The file's publisher will say: a code such as EPSG:2263."
# A definition can name a grid or another definition by its path or URL, which PROJ would then open.
_NAMES_A_FILE = re.compile(r"(?i)parameterfile|geoidmodel|init\s*=|file\s*=|grids(?!\s*=\s*@null[\s\"])|proj-based")
_CODE = re.compile(r"(?i)(?:epsg|esri|ogc|ignf):\w+|urn:ogc:def:crs:[\w:.]+")
# Nobody lives south of this latitude, and the longitudes of the eastern United States lie there.
_UNINHABITED_SOUTH = -60.0
_BATCH = 25_000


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
    chosen = None
    if given := reading.given("crs"):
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
    middle = (float(np.median(x)), float(np.median(y)))[:: -1 if reading.options.get("axes") == "swapped" else 1]
    if crs.is_projected and not reading.as_released and _is_outside_its_area(crs, *middle):
        fault = (
            f"The file lies outside the area for which its coordinate system, {crs.name[:80]}, is meant. "
            "Feet and meters, or two zones, may have been confused."
        )
        if not given:
            raise ChoiceNeeded("crs", f"{fault} {_WHICH}")
        reading.needed["crs"] = chosen.to_string() if chosen else given
        reading.note("outside_crs", fault)
    return crs


def _is_outside_its_area(crs: CRS, x: float, y: float) -> bool:
    # An Esri .prj carries no area, so the registry's entry for it is asked.
    area = crs.area_of_use or ((code := crs.to_authority()) and CRS.from_authority(*code).area_of_use)
    if not area:
        return False
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    width = (area.east - area.west) % 360 or 360
    # One UTM zone is often stretched over a whole state or country.
    margin = 4.0 if crs.utm_zone else 1.0
    across = (lon - area.west + margin) % 360
    return not (area.south - margin <= lat <= area.north + margin and across <= width + 2 * margin)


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


def is_polygon(shapes: Any) -> Flags:
    return np.asarray((shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes))


def is_point(shapes: Any) -> Flags:
    return np.asarray((shapely.get_dimensions(shapes) == 0) & ~shapely.is_empty(shapes))


def is_line(shapes: Any) -> Flags:
    return np.asarray((shapely.get_dimensions(shapes) == 1) & ~shapely.is_empty(shapes))


def on_earth(lon: Floats, lat: Floats) -> Flags:
    return (np.abs(lat) <= 90) & (np.abs(lon) <= 360)


def converter_for(shapes: Any, declared: Any, reading: Reading) -> ToDegrees:
    corners = shapely.get_coordinates(shapes[:: max(1, len(shapes) // 2_000)])
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        raise InputError("The file's shapes have no usable coordinates. Export it again.")
    return converter(declared, corners[:, 0], corners[:, 1], reading, expect_crs=True)


def polygons_in_degrees(shapes: Any, declared: Any, reading: Reading) -> Any:
    """Valid polygons, with None for each row that has none. `shapes` is overwritten, to spare memory."""
    wanted = np.flatnonzero(is_polygon(shapes))
    caps.require_at_most(len(wanted), caps.POLYGONS, "polygons")
    to_degrees = converter_for(shapes[wanted], declared, reading)
    shapes[~is_polygon(shapes)] = None
    mended = 0
    for start in range(0, len(wanted), _BATCH):
        reading.progress(0.5 + 0.35 * start / len(wanted), "Checking shapes")
        batch = wanted[start : start + _BATCH]
        polygons = in_degrees(shapes[batch], to_degrees)
        simple = np.isin(shapely.get_type_id(polygons), (GeometryType.POLYGON, GeometryType.MULTIPOLYGON))
        broken = ~(shapely.is_valid(polygons) & simple) & ~shapely.is_missing(polygons)
        polygons[broken] = mend_polygons(polygons[broken])
        solid = shapely.area(polygons) > 1e-16
        mended += int((broken & solid & simple).sum())
        shapes[batch] = np.where(solid, polygons, None)
    if mended:
        reading.note(
            "mended_polygons", f"Mended {counted(mended, 'polygon')} whose outline crossed itself. No count changed."
        )
    if shapely.is_missing(shapes).all():
        raise InputError("No polygon encloses any ground on the Earth. Check the file's coordinate system (--crs).")
    return shapes


def in_degrees(shapes: Any, to_degrees: ToDegrees) -> Any:
    """A shape across 180° gets longitudes that run on past it. One off the Earth becomes None."""
    flat = shapely.force_2d(shapes)
    corners, owner = shapely.get_coordinates(flat, return_index=True)
    lon, lat = to_degrees(corners[:, 0], corners[:, 1])
    lost = np.zeros(len(flat), bool)
    lost[owner[~on_earth(lon, lat)]] = True
    lon, lat = np.where(lost[owner], 0.0, lon), np.where(lost[owner], 0.0, lat)
    across = np.zeros(len(flat), bool)
    across[owner[1:][(np.abs(np.diff(lon)) > 180) & (owner[1:] == owner[:-1])]] = True
    lon = np.where(across[owner] & (lon < 0), lon + 360, lon)
    return np.where(lost, None, shapely.set_coordinates(flat, np.column_stack([lon, lat])))


def busy_unit(lat: Floats, lon: Floats, counts: Floats) -> int:
    """The index of an inhabited unit in the middle of the most populous few square kilometres."""
    inhabited = np.flatnonzero(counts > 0)
    inhabited = inhabited[:: max(1, len(inhabited) // 200_000)] if len(inhabited) else np.arange(len(counts))
    lat, lon, people = lat[inhabited], lon[inhabited], np.nan_to_num(counts[inhabited]) + 1e-9
    _, square = np.unique(np.floor(lat * 40) * 100_000 + np.floor(lon * 40), return_inverse=True)
    there = np.flatnonzero(square == np.bincount(square, people).argmax())
    centre_lat, centre_lon = (float(np.average(axis[there], weights=people[there])) for axis in (lat, lon))
    return int(inhabited[there[boxes.nearest(lat[there], lon[there], (centre_lon, centre_lat) * 2)]])


def start_in(polygons: Any, counts: Floats) -> tuple[float, float]:
    west, south, east, north = shapely.bounds(polygons).T
    inside = polygons[busy_unit((south + north) / 2, (west + east) / 2, counts)].point_on_surface()
    return rounded_site(inside.y, inside.x)


def rounded_site(lat: float, lon: float) -> tuple[float, float]:
    return round(float(lat), 5), round(float(boxes.nearest_turn(lon, 0.0)), 5)
