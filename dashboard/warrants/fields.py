"""An area as named fields: a table's cells, a GeoJSON feature's properties or a placemark's data."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from dashboard.files.column_names import axis_columns
from dashboard.notices import Notice
from dashboard.units import FOOT_M, METRES_PER_UNIT
from dashboard.warrants.areas import holes_of, naming, outer_of, polygon_area, without
from dashboard.warrants.bounds import box_corners
from dashboard.warrants.cleaning import plain_signs, quote
from dashboard.warrants.clocks import stated_zone
from dashboard.warrants.lengths import parse_distance
from dashboard.warrants.model import Area, TimeWindow
from dashboard.warrants.positions import parse_positions
from dashboard.warrants.schedules import parse_windows
from dashboard.warrants.windows import describe_windows
from estimators import InputError
from estimators.fences import Fence, HoledFence, PolygonFence, Position, ShapedFence
from estimators.shapes import CIRCLE, RegularPolygon, Sector, Shape

SHAPES = ("circle", "sector", "regular polygon", "polygon")
DEVICE_COLUMN = (
    r"(?:(?:device|obfuscated|advertising|anonymi[sz]ed|user)[ _]?(?:id|tag)\b|display[ _]radius|\bIM[SE]I\b|\bRLOI\b)"
)
IS_A_RETURN = (
    "This is a provider's return, which lists devices and where they were, and not a warrant. "
    "Open the warrant first, and then audit the return against it."
)
_SYNONYMS = {
    "area": "area|area (?:no|number|id)|geofence|fence|location|zone|site|group|target|target location",
    "name": "name|area name|location name|site name|title|label",
    "shape": "shape",
    "lon west": "(?:lon|long|lng|longitude) (?:w|west)",
    "coordinates": "coordinates?|coords|position|cent(?:er|re)|gps|lat(?:itude)? (?:lon|long|lng|longitude)",
    "unit": "units?|radius units?",
    "angle": "angle(?: deg| degrees)?",
    "sides": "sides",
    "excluded": "excluded(?: ground| areas?)?|exclusions?",
    "corner order": "corner order",
    "bearing": "(?:bearing|azimuth)(?: deg| degrees)?",
    "windows": "(?:time )?(?:windows?|periods?|range|frame)|times?|date (?:and )?time",
    "date": "date|start date|day",
    "end date": "end date",
    "start": "start|start time|start date ?time|begin|from",
    "end": "end|end time|end date ?time|stop|to|until",
    "time zone": "time ?zone|tz",
}
_SIZE = re.compile(r"(?:search |circle )?(radius|diameter) ?(?:in )?([a-z]*)")


def field_name(heading: str) -> str:
    """Our name for a column or property, or "" for one that means nothing here. A size keeps its unit."""
    words = " ".join(re.findall(r"[a-z0-9]+", heading[:100].lower()))
    if (size := _SIZE.fullmatch(words)) and size[2] in ("", *METRES_PER_UNIT):
        return f"{size[1]} {size[2]}".strip()
    if name := next((name for name, pattern in _SYNONYMS.items() if re.fullmatch(pattern, words)), ""):
        return name
    # A sentence or a figure may have "latitude" in it, and is no heading.
    if len(words.split()) > 4 or re.search(r"\d[.,°]|\b(?:the|and|of|at|is)\b|: ?\S", heading, re.IGNORECASE):
        return ""
    latitudes, longitudes = axis_columns([words])
    return "lat" if latitudes else "lon" if longitudes and not re.match(r"long (?!d|wgs|e\b)", words) else ""


def known_fields(values: Mapping[str, object]) -> dict[str, str]:
    """The filled fields that mean something here, as text. An editor's empty cell is None or NaN."""
    texts = {
        field_name(str(key)): exact(value) if isinstance(value, float) else str(value).strip()
        for key, value in values.items()
        if isinstance(value, str | int | float) and value == value and str(value).strip()
    }
    return {key: text for key, text in texts.items() if key}


def exact(value: float, decimals: int = 0) -> str:
    """The shortest figures that read back to this very number, padded to so many decimals."""
    whole, _, fraction = np.format_float_positional(float(value) + 0.0, trim="-").partition(".")
    return f"{whole}.{fraction:0<{decimals}}" if fraction or decimals else whole


def shape_name(fence: Fence) -> str:
    """One of SHAPES, for the outer edge."""
    fence = outer_of(fence)
    if isinstance(fence, PolygonFence):
        return "polygon"
    return "regular polygon" if isinstance(fence.shape, RegularPolygon) else fence.shape.kind


def shape_figures(fence: Fence) -> dict[str, float]:
    """The radius, angle, sides and bearing, as far as the fence has them."""
    fence = outer_of(fence)
    if isinstance(fence, PolygonFence):
        return {}
    names = ("angle_deg", "sides", "bearing_deg")
    return {"radius_m": fence.radius_m} | {n: getattr(fence.shape, n) for n in names if hasattr(fence.shape, n)}


def positions_of(fence: Fence) -> tuple[Position, ...]:
    """The outer edge's corners, or its center."""
    fence = outer_of(fence)
    return fence.corners if isinstance(fence, PolygonFence) else (fence.centre,)


def write_positions(fence: Fence) -> str:
    return "; ".join(f"{exact(lat, 4)}, {exact(lon, 4)}" for lat, lon in positions_of(fence))


def write_radius(metres: float) -> str:
    """Whichever unit gives the radius exactly in fewer figures."""
    options = [f"{exact(metres)} m"]
    for unit, size in (("ft", FOOT_M), ("yd", 3 * FOOT_M)):
        if (number := round(metres / size, 2)) * size == metres:
            options.append(f"{exact(number)} {unit}")
    return min(options, key=lambda option: ("." in option, len(option)))


def write_holes(fence: Fence) -> str:
    """Excluded ground as one field, such as "40.6719, -73.9628 radius 40 m", with a bar between its pieces."""
    pieces = []
    for hole in holes_of(fence):
        figures = (
            f" {key.partition('_')[0]} {write_radius(value) if key == 'radius_m' else exact(value)}"
            for key, value in shape_figures(hole).items()
        )
        pieces.append(write_positions(hole) + "".join(figures))
    return " | ".join(pieces)


def properties(area: Area) -> dict[str, str | float]:
    """All that a GIS file says of an area besides its outline."""
    outer = outer_of(area.fence)
    figures: dict[str, str | float] = {}
    if isinstance(outer, ShapedFence):
        figures |= {"latitude": outer.lat, "longitude": outer.lon, **shape_figures(outer)}
    elif isinstance(area.fence, HoledFence):
        figures["coordinates"] = write_positions(outer)
    elif not is_anticlockwise(outer.corners):
        # GIS formats want rings anticlockwise, so a clockwise list of corners is noted in order to be restored.
        figures["corner_order"] = "clockwise"
    if holes := write_holes(area.fence):
        figures["excluded"] = holes
    return {"name": area.name, "shape": shape_name(outer), **figures, "time_windows": describe_windows(area.windows)}


def unwrapped(ring: Sequence[Position]) -> list[tuple[float, float]]:
    """Longitudes and latitudes of a closed ring. Past 180° they run on, so as not to circle the globe."""
    return [(lon + 360 * round((ring[0][1] - lon) / 360), lat) for lat, lon in (*ring, ring[0])]


def is_anticlockwise(ring: Sequence[Position]) -> bool:
    return bool(shapely.LinearRing(unwrapped(ring)).is_ccw)


def read_radius(fields: Mapping[str, str]) -> float | None:
    return next((metres for metres, _ in _radii(fields)), None)


def first_unit_m(rows: Iterable[Mapping[str, str]]) -> float | None:
    """The size of the unit that the first radius is written in."""
    return next((unit_m for fields in rows for _, unit_m in _radii(fields)), None)


def _radii(fields: Mapping[str, str]) -> Iterator[tuple[float, float]]:
    for key, text in fields.items():
        size, _, unit = key.partition(" ")
        if size in ("radius", "diameter"):
            unit = unit or fields.get("unit", "").lower().rstrip(".")
            metres, unit_m = parse_distance(text, unit if unit in METRES_PER_UNIT else "")
            has_commas = re.fullmatch(r"-?\d+,\d+", fields.get("lat", ""))
            if unit_m <= 1 and re.match(r"[1-9]\d?\.\d{3}(?![\d,])" if has_commas else r"[1-9]\.\d\d0(?![\d,])", text):
                raise InputError(f"The point in {quote(text)} may mark thousands. Write 1500 or 1.5, not 1.500.")
            yield metres / 2 if size == "diameter" else metres, unit_m


def read_windows(fields: Mapping[str, str]) -> tuple[tuple[TimeWindow, ...], list[Notice]]:
    """Windows from one field, or from separate dates, starts and ends."""
    date, start, end_date, end = (fields.get(key, "") for key in ("date", "start", "end date", "end"))
    text = f"{date} {start} to {end_date} {end}" if start or end else f"{date} {fields.get('windows', '')}"
    try:
        return parse_windows(text, stated_zone(plain_signs(f"time zone: {fields.get('time zone', '')}"))[0])
    except InputError:
        # Other tools stamp a point with the moment it was made, which is no window and no reason to refuse.
        if "shape" in fields or (start and end):
            raise
        return (), [Notice("unread_time", f"{quote(text)} was not read as a time window.")]


def read_shape(fields: Mapping[str, str]) -> Shape:
    kind = _kind(fields) or ("sector" if "angle" in fields else "regular polygon" if "sides" in fields else "circle")
    if kind == "sector":
        return Sector(_number(fields, "angle"), _number(fields, "bearing"))
    if kind == "circle":
        return CIRCLE
    sides = _number(fields, "sides")
    if not sides.is_integer():
        raise InputError(f"The number of sides must be a whole number, not {quote(fields['sides'])}.")
    return RegularPolygon(int(sides), _number(fields, "bearing"))


def build_area(name: str, positions: Sequence[Position], fields: Mapping[str, str]) -> tuple[Area, list[Notice]]:
    """A shape round one position, or a polygon through several, less any ground that is excluded."""
    area, notices = _whole_area(name, positions, fields)
    holes = []
    for piece in filter(str.strip, fields.get("excluded", "").split("|")):
        places, *rest = re.split(r"\b(radius|diameter|angle|sides|bearing)\b:?", piece.lower(), maxsplit=4)
        figures = {key: value.strip(" ,") for key, value in zip(rest[::2], rest[1::2], strict=True)}
        with naming("The excluded ground"):
            hole, said = _whole_area(f"{name}'s excluded ground", parse_positions(piece[: len(places)]), figures)
        holes.append(hole.fence)
        notices += said
    return replace(area, fence=without(area.fence, holes)), notices


def _whole_area(name: str, positions: Sequence[Position], fields: Mapping[str, str]) -> tuple[Area, list[Notice]]:
    windows, notices = read_windows(fields)
    kind, radius_m = _kind(fields), read_radius(fields)
    if not positions:
        raise InputError("There are no coordinates. Write latitude then longitude, as in 40.627, -74.108.")
    if kind in ("polygon", "rectangle") or (not kind and radius_m is None and len(positions) > 1):
        corners = box_corners(*positions) if kind == "rectangle" and len(positions) == 2 else positions
        area, said = polygon_area(name, corners, windows)
        if radius_m is not None:
            notices.append(Notice("unused_length", f"{name} is a polygon, so its radius was not used."))
        return area, [*notices, *said]
    if len(positions) > 1:
        raise InputError(
            f"A {kind or 'circle'} has one center, not {len(positions)}. For corners, the shape is polygon."
        )
    if radius_m is None:
        raise InputError("There is no radius. Give one with its unit, such as 150 m, or three or more corners.")
    return Area(name, ShapedFence(*positions[0], radius_m, read_shape(fields)), windows), notices


def _kind(fields: Mapping[str, str]) -> str:
    kind = " ".join(plain_signs(fields.get("shape", "")[:100]).lower().replace("_", " ").rstrip(".").split())
    if kind and kind not in (*SHAPES, "rectangle"):
        raise InputError(f"The shape must be circle, sector, regular polygon or polygon, not {quote(kind)}.")
    return kind


def _number(fields: Mapping[str, str], key: str) -> float:
    text = plain_signs(fields.get(key, "")[:60])
    if not (match := re.fullmatch(r"([-+]?\d+(?:[.,]\d+)?) ?(?:°|deg|degrees)?", text, re.IGNORECASE)):
        raise InputError(f"This shape needs a number for its {key}" + (f", not {quote(text)}." if text else "."))
    return float(match[1].replace(",", "."))
