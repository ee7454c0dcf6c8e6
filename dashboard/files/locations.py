"""Where each row is: from the file's shapes, a pair of columns, or one column that holds both."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
import shapely

from dashboard.files import column_names
from dashboard.files.geometries import converter_for, in_degrees
from dashboard.files.numerals import Numbers, as_text, is_numeric, looks_numeric, matches, read_numbers
from dashboard.files.questions import Reading
from dashboard.files.table import Rows, Table
from estimators import InputError
from estimators.arrays import Floats

_WKT = r"(?i)^(SRID=\d+;)?(MULTI)?(POINT|POLYGON)\s*Z?\s*\("
_PAIR = r"(?P<lat>[-+]?\d+\.\d+)\s*[,; ]\s*(?P<lon>[-+]?\d+\.\d+)[\])]?$"
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW-]?)\s*{_PART}(?:[°º˚d:\s]+{_PART})?(?:['′’:\s]+{_PART})?[°º˚'′’\"″”\s]*([NSEW]?)", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Located:
    """Either shapes, or x and y with NaN for none, as the file writes them."""

    shapes: Any = None
    x: Floats | None = None
    y: Floats | None = None
    decimal: str | None = None
    """The decimal mark that the coordinates use."""


class Feature(NamedTuple):
    properties: dict[str, str | float]
    """Those that are filled."""
    shape: Any
    """In degrees, with its holes and unmended. None if it has none that can be read."""


def features_of(table: Table, reading: Reading) -> list[Feature]:
    """Every row of a small table in a format that has shapes."""
    rows = table.load(table.names)
    shapes = rows.shapes
    if not shapely.is_missing(shapes).all():
        shapes = in_degrees(shapes, converter_for(shapes, table.crs, reading))
    cells = {
        name: (column if is_numeric(column) else as_text(column)).to_pylist() for name, column in rows.columns.items()
    }
    return [
        Feature({name: column[i] for name, column in cells.items() if column[i] not in (None, "")}, shape)
        for i, shape in enumerate(shapes)
    ]


def has_location(table: Table) -> bool:
    return table.sample.shapes is not None or all(column_names.axis_columns(table.names)) or bool(_text_shapes(table))


def sample_shapes(table: Table) -> Any:
    """The shapes in the sample, or None for a table of plain coordinates or of none."""
    if table.sample.shapes is not None:
        return table.sample.shapes
    return next((locate(table.sample, [name]).shapes for name in _text_shapes(table)), None)


def location_columns(table: Table, reading: Reading) -> list[str]:
    """No column for a format with shapes, one that holds whole positions, or latitude and longitude."""
    if table.sample.shapes is not None:
        return []
    latitudes, longitudes = column_names.axis_columns(table.names)
    told = reading.options.keys() & {"lat-column", "lon-column"}
    if (whole := _text_shapes(table)) and not told:
        shapes = sample_shapes(table)
        if not (latitudes and longitudes) or (shapes is not None and (shapely.area(shapes) > 0).any()):
            return whole[:1]
    numeric = [name for name, column in table.sample.columns.items() if looks_numeric(column)]
    offered = list(dict.fromkeys([*latitudes, *longitudes, *numeric]))
    if len(offered) < 2:
        raise InputError(
            "The file has no shapes, and no columns of latitude and longitude. Street addresses alone cannot be "
            "placed: export the file with coordinates, in columns named lat and lon."
        )
    lat = reading.settle("lat-column", "Which column holds the latitude (or y)?", offered, _only(latitudes))
    offered.remove(lat)
    longitudes = [name for name in longitudes if name != lat]
    return [lat, reading.settle("lon-column", "Which column holds the longitude (or x)?", offered, _only(longitudes))]


def locate(rows: Rows, columns: list[str]) -> Located:
    if not columns:
        return Located(rows.shapes)
    if len(columns) == 2:
        y, x = (_coordinates(rows.columns[name]) for name in columns)
        return Located(x=x.values, y=y.values, decimal=y.decimal or x.decimal)
    text = as_text(rows.columns[columns[0]])
    if (is_wkt := matches(text, _WKT)).any():
        wkt = pc.replace_substring_regex(text, r"(?i)^SRID=\d+;", "").to_numpy(zero_copy_only=False)
        return Located(shapely.from_wkt(np.where(is_wkt, wkt, None), on_invalid="fix"), decimal=".")
    pairs = pc.extract_regex(text, _PAIR)
    y, x = (read_numbers(pc.struct_field(pairs, axis)) for axis in ("lat", "lon"))
    return Located(x=x.values, y=y.values, decimal=".")


def _only(found: list[str]) -> str | None:
    return found[0] if len(found) == 1 else None


def _text_shapes(table: Table) -> list[str]:
    texts = {name: as_text(table.sample.columns[name]) for name in column_names.shape_columns(table.names)}
    return [name for pattern in (_WKT, _PAIR) for name, text in texts.items() if matches(text, pattern).any()]


def _coordinates(column: Any) -> Numbers:
    numbers = read_numbers(column)
    values = numbers.values
    if numbers.unreadable.any() or _has_spaced_angles(column):
        # 43 2 20 is an angle, though it also reads as 43220 with spaces for thousands marks.
        text = as_text(column)
        doubtful = numbers.unreadable | matches(text, _SPACED_ANGLE)
        values = values.copy()
        values[doubtful] = [_angle(cell) for cell in text.filter(doubtful).to_pylist()]
    return numbers._replace(values=values)


_SPACED_ANGLE = r"^-?\d{1,3} \d\d?([ .,][\d.,]+)?$"


def _has_spaced_angles(column: Any) -> bool:
    return bool(matches(as_text(column[:1000]), _SPACED_ANGLE).any())


def _angle(text: str) -> float:
    """Degrees from a compass letter or minutes and seconds.

    >>> _angle("87.5 W"), _angle("43°30′36″N"), _angle("n/a")
    (-87.5, 43.51, nan)
    """
    if len(text) > 40 or not (match := _ANGLE.fullmatch(text.replace("−", "-"))):
        return np.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4))
    sign = -1 if set((match[1] + match[5]).upper()) & set("SW-") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600) if max(minutes, seconds) < 60 else np.nan
