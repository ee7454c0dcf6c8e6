"""Excel workbooks: a table for each sheet."""

import csv
import io
import re
import zipfile
from collections.abc import Sequence
from itertools import chain
from typing import Any

from python_calamine import CalamineWorkbook

from dashboard.files import caps, column_names
from dashboard.files.delimited import find_header
from dashboard.files.table import SAMPLE_ROWS, Rows, Table, cell_text, column_of
from dashboard.files.upload import ZIP
from estimators import InputError

_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["']""")


def sheet_names(data: bytes) -> list[str]:
    if data.startswith(ZIP):
        _check_size(data)
    return list(CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names)


def sheet_text(data: bytes, name: str) -> str:
    """The sheet as it would be pasted."""
    rows = _sheet(data, name).to_python(skip_empty_area=False)
    text = io.StringIO()
    csv.writer(text, "excel-tab").writerows([str(cell).removesuffix(".0") for cell in row] for row in rows)
    return text.getvalue()


def _sheet(data: bytes, name: str) -> Any:
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name)


def read_sheet(data: bytes, name: str, *, as_released: bool = False) -> Table:
    sheet = _sheet(data, name)
    cells = sheet.to_python(skip_empty_area=False)
    header = find_header([[cell_text(cell) for cell in row] for row in cells[:SAMPLE_ROWS]], as_released)
    places = {*chain(*column_names.axis_columns(header.names)), *column_names.shape_columns(header.names)}
    places.update(column_names.geoid_columns(header.names))
    merged = False
    # A place that is merged down holds for each of its rows. A count that is merged down must not be repeated.
    for (top, left), (bottom, _) in () if as_released else sheet.merged_cell_ranges or ():
        if header.data_from <= top < bottom and left < len(header.names) and header.names[left] in places:
            for row in cells[top + 1 : bottom + 1]:
                row[left], merged = cells[top][left], True
    body = cells[header.data_from :]

    def load(wanted: Sequence[str], stop: int | None = None) -> Rows:
        at = {column: header.names.index(column) for column in wanted}
        return Rows({column: column_of([row[place] for row in body[:stop]]) for column, place in at.items()})

    sample = load(header.names, SAMPLE_ROWS)
    return Table(sample, load, first_row=header.data_from + 1, labels=header.labels, merged_cells=merged)


def _check_size(data: bytes) -> None:
    """A sheet is held as a full rectangle, so one stray cell in its far corner would take all the memory there is."""
    with zipfile.ZipFile(io.BytesIO(data)) as workbook:
        for entry in workbook.namelist():
            if entry.lower().endswith("workbook.bin"):
                raise InputError("This is a binary Excel workbook. Save it as .xlsx or CSV.")
            rows = columns = 0
            with workbook.open(entry) as stream:
                tail = b""
                while chunk := stream.read(1 << 22):
                    if found := _CELL.findall(tail + chunk):
                        letters, numbers = zip(*found, strict=True)
                        columns = max(columns, *map(_column_number, set(letters)))
                        rows = max(rows, *map(int, set(numbers)))
                    caps.require_at_most(rows * columns, caps.SHEET_CELLS, "cells in a sheet")
                    tail = chunk[-40:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:8])))
