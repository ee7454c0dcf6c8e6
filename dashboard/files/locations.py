"""Where each row is: from the file's shapes, a pair of columns, or one column that holds both."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
import shapely

from dashboard.files import column_names
from dashboard.files.geometries import converter_for, in_degrees
from dashboard.files.numerals import Numbers, as_text, is_numeric, looks_numeric, matches, read_numbers
from dashboard.files.questions import Reading
from dashboard.files.table import Rows, Table, shapes_of_wkb
from estimators import InputError
from estimators.arrays import Floats

_WKT = r"(?i)^(SRID=\d+;)?(MULTI)?(POINT|POLYGON|LINESTRING)\s*Z?\s*\("
_PAIR = r"(?P<lat>[-+]?\d+\.\d+)\s*[,; ]\s*(?P<lon>[-+]?\d+\.\d+)[\])]?$"
_WKB = r"^01(0[1346])0000[02]0[0-9A-Fa-f]{32,}$"
_GEOJSON = r'^\{.*"coordinates"\s*:'
_H3 = r"^8[0-9a-f]{13}f$"
_FINE_PAIR = r"(?:^|[(\[])\s*[-+]?\d+\.\d{3,}\s*[,; ]\s*[-+]?\d+\.\d{3,}[\])]?$"
_WHOLE_POSITION = f"(?:{_WKT})|{_WKB}|{_GEOJSON}|{_H3}|{_FINE_PAIR}"
_AMERICAN = re.compile(r"geoid|fips|tract|^zip|zcta|intpt|precinct")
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


def position_columns(table: Table) -> list[str]:
    """The columns, whatever their names, in which most cells are a whole position or shape."""
    return [name for name, column in table.sample.columns.items() if _mostly(column, _WHOLE_POSITION)]


def location_columns(table: Table, reading: Reading) -> list[str]:
    """No column for a format with shapes, one that holds whole positions, or latitude and longitude."""
    if table.sample.shapes is not None:
        return []
    latitudes, longitudes = column_names.axis_columns(table.names)
    told = reading.options.keys() & {"lat-column", "lon-column"}
    named = _text_shapes(table)
    if named and latitudes and longitudes:
        shapes = sample_shapes(table)
        named = named if _has_area(shapes) else []
    if not reading.as_released:
        # Portals give each area's outline and its middle, and the outline is where its people are.
        drawn = [name for name in position_columns(table) if re.search("(?i)shape|geo(m|json)|polygon|wkt", name)]
        named = [name for name in drawn if _has_area(locate(table.sample, [name]).shapes)] + named
    if not told and (named or not (latitudes and longitudes) or "position-column" in reading.options):
        whole = list(dict.fromkeys([*named, *position_columns(table)]))
        cells = [name for name in whole if _mostly(table.sample.columns[name], _H3)]
        question = "Which column holds the positions?"
        if cells and cells == whole:
            question = f"The column {cells[0]} seems to hold H3 cell indexes. Name it to read each as its hexagon."
        if whole:
            guess = named[0] if named else _only([name for name in whole if name not in cells])
            return [reading.settle("position-column", question, whole, guess)]
    numeric = [name for name, column in table.sample.columns.items() if looks_numeric(column)]
    offered = list(dict.fromkeys([*latitudes, *longitudes, *numeric]))
    if len(offered) < 2:
        raise InputError(
            "The file has no shapes, and no columns of latitude and longitude. "
            "Export it with coordinates, in columns named lat and lon."
        )
    lat = reading.settle("lat-column", "Which column holds the latitude (or y)?", offered, _only(latitudes))
    offered.remove(lat)
    longitudes = [name for name in longitudes if name != lat]
    return [lat, reading.settle("lon-column", "Which column holds the longitude (or x)?", offered, _only(longitudes))]


def locate(rows: Rows, columns: list[str], *, as_released: bool = False) -> Located:
    if not columns:
        return Located(rows.shapes)
    if len(columns) == 2:
        y, x = (_coordinates(rows.columns[name]) for name in columns)
        return Located(x=x.values, y=y.values, decimal=y.decimal or x.decimal)
    text = as_text(rows.columns[columns[0]])
    text = text if as_released else pc.replace_substring(text, "\N{NO-BREAK SPACE}", " ")
    for pattern, read in ((_WKT, _from_wkt), (_WKB, shapes_of_wkb), (_GEOJSON, _from_geojson), (_H3, _hexagons)):
        if (found := matches(text, pattern)).any():
            cells = pc.replace_substring_regex(text, r"(?i)^SRID=\d+;", "").to_numpy(zero_copy_only=False)
            return Located(read(np.where(found, cells, None)), decimal=".")
    pairs = pc.extract_regex(text, _PAIR)
    y, x = (read_numbers(pc.struct_field(pairs, axis)) for axis in ("lat", "lon"))
    return Located(x=x.values, y=y.values, decimal=".")


def with_signs(located: Located, columns: list[str], table: Table, reading: Reading) -> Located:
    """Put back the decimal point or the minus sign that a table leaves to its headings."""
    if len(columns) != 2 or located.x is None or located.y is None or reading.as_released:
        return located
    known = np.isfinite(located.x + located.y) & (located.x != 0)
    if not known.any():
        return located
    x, y = located.x, located.y
    lat_said, lon_said = (column_names.words(name) for name in columns)
    implied = re.search(r"^intpt|(?<=e)[5-7]$", "".join(lon_said))
    if implied and np.median(np.abs(x[known])) > 360 and "crs" not in reading.options:
        places = int(implied[0]) if implied[0].isdigit() else 6
        x, y = x / 10**places, y / 10**places
        reading.note("implied_decimals", f"The coordinates were read as degrees with {places} decimals left unmarked.")
    if np.median(np.abs(x[known])) > 180:
        return replace(located, x=x, y=y)
    if {"s", "south"} & set(lat_said) and (y[known] >= 0).all():
        y = -y
        reading.note("unsigned_degrees", f"{columns[0]} has no minus signs. It was read as degrees south.")
    if (x[known] > 0).all():
        # The United States' mirror image is in Asia.
        mirrored = 64 < np.median(x[known]) < 170 and 17 < np.median(y[known]) < 72
        is_american = any(_AMERICAN.search(column_names.squeezed(name)) for name in table.names)
        guess = "west" if {"w", "west"} & set(lon_said) else None if mirrored and is_american else "east"
        question = "The longitudes have no minus signs. Are they east, or west as in the Americas?"
        if reading.settle("longitudes", question, ("east", "west"), guess) == "west":
            x = -x
            reading.note("unsigned_degrees", f"{columns[1]} has no minus signs. It was read as degrees west.")
    return replace(located, x=x, y=y)


def _from_wkt(cells: Any) -> Any:
    return shapely.from_wkt(cells, on_invalid="fix")


def _from_geojson(cells: Any) -> Any:
    return shapely.from_geojson(cells, on_invalid="ignore")


def _hexagons(cells: Any) -> Any:
    import h3

    outlines = (h3.cell_to_boundary(cell) if cell and h3.is_valid_cell(cell) else None for cell in cells)
    return np.fromiter((outline and shapely.Polygon(np.fliplr(outline)) for outline in outlines), object, len(cells))


def _has_area(shapes: Any) -> bool:
    return shapes is not None and bool((shapely.area(shapes) > 0).any())


def _only(found: list[str]) -> str | None:
    return found[0] if len(found) == 1 else None


def _mostly(column: Any, pattern: str) -> bool:
    text = pc.replace_substring(as_text(column), "\N{NO-BREAK SPACE}", " ")
    return bool(matches(text, pattern).sum() > matches(text, r"\S").sum() / 2)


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
