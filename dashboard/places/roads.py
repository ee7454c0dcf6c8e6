"""Reading roads and their traffic counts from any file of lines or points."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from dashboard.files.geometries import converter_for, in_degrees, is_line
from dashboard.files.locations import locate, location_columns
from dashboard.files.numerals import as_text, looks_numeric, read_numbers
from dashboard.files.questions import Reading, find
from dashboard.files.sources import open_sources
from dashboard.files.table import Table
from dashboard.files.upload import Upload
from dashboard.places.place import Part
from estimators import InputError


def read_roads(uploads: Sequence[Upload], reading: Reading) -> Part:
    name, table = _table(uploads, reading)
    return roads_in(table, name, reading)


def roads_in(table: Table, name: str, reading: Reading) -> Part:
    """Only TIGER's own column of street names is kept, since any other could name a person."""
    wanted = {"name": find("FULLNAME", table.names), "mtfcc": find("MTFCC", table.names)}
    rows = table.load([column for column in wanted.values() if column])
    if rows.shapes is None or not is_line(rows.shapes).any():
        raise InputError(f"{name} holds no lines, so it is not a file of roads.")
    shapes = _in_degrees(np.where(is_line(rows.shapes), rows.shapes, None), table, reading)
    columns = {
        ours: np.array(as_text(rows.columns[theirs]).to_pylist() if theirs else [""] * len(shapes))
        for ours, theirs in wanted.items()
    }
    return _part(name, columns, shapes, reading)


def read_traffic(uploads: Sequence[Upload], reading: Reading) -> Part:
    name, table = _table(uploads, reading)
    where = location_columns(table, reading)
    numeric = [each for each, column in table.sample.columns.items() if looks_numeric(column) and each not in where]
    count = reading.settle("aadt-column", "Which column holds the vehicles a day?", numeric, find("aadt", numeric))
    rows = table.load([*where, count])
    located = locate(rows, where)
    shapes = shapely.points(located.x, located.y) if located.shapes is None else located.shapes
    aadt = read_numbers(rows.columns[count]).values
    columns = {
        "name": np.full(len(aadt), ""),
        "aadt": np.where(aadt > 0, aadt, np.nan),
        "f_system": np.zeros(len(aadt)),
    }
    return _part(name, columns, _in_degrees(shapes, table, reading), reading)


def _table(uploads: Sequence[Upload], reading: Reading) -> tuple[str, Table]:
    sources = open_sources(uploads, reading.progress)
    tables = {entry.name: entry for source in sources for entry in source.parts if entry.opener}
    only = next(iter(tables)) if len(tables) == 1 else None
    return sources[0].name, tables[reading.settle("layer-name", "Which one should be read?", list(tables), only)].table


def _in_degrees(shapes: Any, table: Table, reading: Reading) -> Any:
    return in_degrees(shapes, converter_for(shapes, table.crs, reading))


def _part(name: str, columns: dict[str, Any], shapes: Any, reading: Reading) -> Part:
    kept = ~shapely.is_missing(shapes)
    columns = {column: values[kept] for column, values in columns.items()}
    part = Part.of(name, f"{name}, supplied by the user.", columns, shapes[kept], reading.needed)
    return replace(part, notices=tuple(reading.notices))
