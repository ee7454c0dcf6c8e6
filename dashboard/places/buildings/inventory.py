"""The Army Corps of Engineers' National Structure Inventory as a part, from its service or from a user's file.

The part has no shapes, which would take more memory than all the rest. A row is a record, and several may stand on
one point. Rows run in order of latitude, with these columns:

lat, lon    degrees
kind        a key of KINDS
night, day  people at 2 a.m. and at 2 p.m.; NaN where unknown
sqft        floor area; NaN where unknown
county      the FIPS code as a number; 0 where unknown
"""

import math
import re
import sys
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import shapely
from numpy.typing import ArrayLike

from dashboard.files import caps
from dashboard.files.questions import Reading, find
from dashboard.files.upload import Upload, reading_as
from dashboard.notices import Notice
from dashboard.places.buildings.kinds import DECIMALS, KINDS
from dashboard.places.place import Part
from estimators import InputError
from estimators.arrays import Floats

if TYPE_CHECKING:
    from dashboard.files.sources import Entry
    from dashboard.files.table import Table

MOST_STRUCTURES = 5_000_000
"""Well above any county."""
STREAMED_FROM_BYTES = 10_000_000
"""GeoJSON of this size is read a structure at a time. The general reader is more forgiving, but holds it all."""
_NIGHT, _DAY = ("pop2amu65", "pop2amo65"), ("pop2pmu65", "pop2pmo65")
_NUMBERS = (*_NIGHT, *_DAY, "sqft", "cbfips")
_OCCUPANCY = re.compile(r"(?:RES|COM|IND|AGR|REL|GOV|EDU)\d+")
_KIND_OF_OCCUPANCY = {code: key for key, kind in KINDS.items() for code in kind.occupancies}
_NOT_THE_INVENTORY = "This is not the National Structure Inventory"
_NO_CODES = f"{_NOT_THE_INVENTORY}: it has no occtype field with codes such as RES1 or COM4."
_EMPTY = "The list of buildings is empty."
_NO_POSITIONS = "None of the buildings has a position that can be read as latitude and longitude."


class CutOff(InputError):
    """The inventory ended early, so asking again may mend it."""


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def read_buildings(uploads: Sequence[Upload], reading: Reading) -> Part:
    """A user's copy of the inventory, in any format that has positions."""
    from dashboard.files.sources import open_sources

    sources = open_sources(uploads, reading.progress)
    entries = {entry.name: (source.name, entry) for source in sources for entry in source.parts if entry.opener}
    if not entries:
        raise InputError(f"{_NOT_THE_INVENTORY}: it is a raster.")
    only = next(iter(entries)) if len(entries) == 1 else None
    name, entry = entries[reading.settle("layer-name", "Which one lists the buildings?", list(entries), only)]
    source = f"{name}, supplied by the user and read as the US Army Corps of Engineers' National Structure Inventory."
    if _is_large_and_plain(entry):
        reading.progress(0.1, "Reading buildings")
        with reading_as(name, "GeoJSON"), entry.member.open() as stream:
            part = stream_buildings(stream, name, source)
    else:
        part = inventory_part(name, source, *_records(entry.table, reading))
    identity = replace(part.identity, options=tuple(sorted(reading.needed.items())))
    return replace(part, identity=identity, notices=(*reading.notices, *part.notices))


def stream_buildings(stream: Readable, name: str, source: str) -> Part:
    """The service's GeoJSON, read a structure at a time. The stream's own errors pass through."""
    import ijson

    watched = _Watched(stream)
    occupancies: list[str] = []
    fields = {field: array("d") for field in ("x", "y", *_NUMBERS)}
    try:
        for feature in ijson.items(watched, "features.item", use_float=True):
            record = _record(feature)
            occupancies.append(sys.intern(str(record.get("occtype") or "")))
            for field, values in fields.items():
                values.append(_number(record.get(field)))
            caps.require_at_most(len(occupancies), MOST_STRUCTURES, "structures")
    except (ijson.JSONError, UnicodeDecodeError):
        # The parser raises one error both for text that is not JSON and for JSON that stops.
        if watched.has_ended:
            raise CutOff(f"The list of buildings was cut off after {len(occupancies):,} structures.") from None
        if occupancies:
            raise CutOff(f"The list of buildings is damaged after {len(occupancies):,} structures.") from None
        raise InputError(f"{_NOT_THE_INVENTORY}: it is not GeoJSON. It may be an error page.") from None
    return inventory_part(name, source, occupancies, fields["y"], fields["x"], fields)


def inventory_part(
    name: str,
    source: str,
    occupancies: Sequence[str],
    lat: ArrayLike,
    lon: ArrayLike,
    fields: Mapping[str, ArrayLike],
) -> Part:
    """From the inventory's own codes and numeric fields, of which any may be lacking."""
    if not len(occupancies):
        raise InputError(_EMPTY)
    kind_of = {occupancy: _kind(occupancy) for occupancy in set(occupancies)}
    if not any(kind_of.values()):
        raise InputError(_NO_CODES)

    def numbers(field: str) -> Any:
        values = np.asarray(fields.get(field, np.full(len(occupancies), np.nan)), float)
        return np.where(np.isfinite(values) & (values >= 0), values, np.nan)

    # A block's code is its county's and ten digits more.
    county = np.nan_to_num(numbers("cbfips")) // 1e10
    columns = {
        "lat": np.round(np.asarray(lat, float), DECIMALS),
        "lon": np.round(np.asarray(lon, float), DECIMALS),
        "kind": np.array([kind_of[occupancy] for occupancy in occupancies]),
        "night": sum(map(numbers, _NIGHT)),
        "day": sum(map(numbers, _DAY)),
        "sqft": np.round(numbers("sqft")),
        "county": np.where(county < 100_000, county, 0).astype(np.int32),
    }
    placed = (np.abs(columns["lat"]) <= 90) & (np.abs(columns["lon"]) <= 180)
    placed &= (columns["lat"] != 0) | (columns["lon"] != 0)
    kept = np.flatnonzero(placed & (columns["kind"] != ""))
    if not len(kept):
        raise InputError(_NO_POSITIONS)
    # Sorting on every column makes the checksum the same whatever order the records came in.
    order = kept[np.lexsort([values[kept] for values in reversed(columns.values())])]
    part = Part.of(name, source, {column: values[order] for column, values in columns.items()})
    if left_out := len(occupancies) - len(kept):
        message = (
            f"{left_out:,} of the inventory's {len(occupancies):,} records lack a position or a known occtype, "
            "and are left out of the buildings."
        )
        return replace(part, notices=(Notice("buildings_left_out", message),))
    return part


def _is_large_and_plain(entry: "Entry") -> bool:
    """Whether it is GeoJSON as the service writes it: one collection, in degrees."""
    if entry.form != "GeoJSON":
        return False
    content = entry.member.read(STREAMED_FROM_BYTES)
    head = content[:8192]
    is_plain = head.startswith(b"{") and b'"features"' in head and (b'"crs"' not in head or b"CRS84" in head)
    return len(content) == STREAMED_FROM_BYTES and is_plain and b'"occtype"' in head and b'"Point"' in head


def _records(table: "Table", reading: Reading) -> tuple[list[str], Floats, Floats, dict[str, Floats]]:
    """The codes, latitudes, longitudes and numeric fields of a table. A footprint stands at a point inside it."""
    from dashboard.files.geometries import converter
    from dashboard.files.locations import locate, location_columns
    from dashboard.files.numerals import as_text, matches, read_numbers

    if not (occtype := find("occtype", table.names)):
        raise InputError(_NO_CODES)
    where = location_columns(table, reading)
    found = {field: name for field in _NUMBERS if (name := find(field, table.names))}
    occupancies: list[str] = []
    pieces: list[list[Any]] = []
    for rows in table.scan([occtype, *where, *found.values()]):
        codes, located = as_text(rows.columns[occtype]), locate(rows, where)
        x: Any = located.x
        y: Any = located.y
        if located.shapes is not None:
            with np.errstate(invalid="ignore"):
                x, y = shapely.bounds(shapely.point_on_surface(located.shapes))[:, :2].T
        is_record = matches(codes, ".") | np.isfinite(x)
        occupancies += map(sys.intern, codes.filter(is_record).to_pylist())
        caps.require_at_most(len(occupancies), MOST_STRUCTURES, "structures")
        values = (read_numbers(rows.columns[name], _as_thousands).values for name in found.values())
        pieces.append([column[is_record] for column in (x, y, *values)])
    if not occupancies:
        raise InputError(_EMPTY)
    east, north, *numbers = map(np.concatenate, zip(*pieces, strict=True))
    if not (placed := np.isfinite(east) & np.isfinite(north)).any():
        raise InputError(_NO_POSITIONS)
    lon, lat = converter(table.crs, east[placed], north[placed], reading, expect_crs=not where)(east, north)
    return occupancies, lat, lon, dict(zip(found, numbers, strict=True))


def _as_thousands(mark: str, example: str, wholes: bool) -> str:
    """The decimal mark of a column that could be read either way. No building has 1.200 people or square feet."""
    return "," if mark == "." else "."


def _kind(occupancy: str) -> str:
    """Empty for a code that is not the inventory's."""
    code = _OCCUPANCY.match(occupancy.strip().upper())
    return _KIND_OF_OCCUPANCY.get(code[0], "workplace") if code else ""


def _record(feature: Any) -> dict[str, Any]:
    """A feature's properties, with its point as x and y."""
    match feature:
        case {"properties": dict(record), "geometry": {"type": "Point", "coordinates": [x, y, *_]}}:
            record["x"], record["y"] = x, y
            return record
        case {"properties": dict(record)}:
            return record
    return {}


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


class _Watched:
    def __init__(self, stream: Readable) -> None:
        self._stream, self.has_ended = stream, False

    def read(self, size: int) -> bytes:
        if not size:
            return b""
        data = self._stream.read(size)
        self.has_ended = not data
        return data
