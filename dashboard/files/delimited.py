"""CSV, TSV and their relatives, in any common encoding and with any common separator."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa
from pyarrow import csv as arrow_csv

from dashboard.files import caps
from dashboard.files.headers import Header, find_header
from dashboard.files.table import SAMPLE_ROWS, Rows, Table
from dashboard.progress import Progress
from estimators import InputError

_SEPARATORS = "\t;|, "
_BATCH_ROWS = 100_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# A polygon written out in one cell is longer than the default allows.
csv.field_size_limit(1 << 26)


def as_utf8(data: bytes) -> bytes:
    """Text in UTF-8, with no byte-order mark.

    Text that is not Unicode is taken as Windows-1252. Digits and separators are the same in every code page, so
    a wrong guess can misspell a column's name but cannot change a count.
    """
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None and not data.isascii():
        try:
            codecs.getincrementaldecoder("utf-8")().decode(data[: 1 << 20])
        except UnicodeDecodeError:
            encoding = "cp1252"
    return (data.decode(encoding, "replace").encode() if encoding else data).removeprefix(codecs.BOM_UTF8)


def read_delimited(data: bytes, progress: Progress) -> Table:
    data = as_utf8(data).rstrip(b"\r\n\x1a\0")
    lines = max(data.count(b"\n"), data.count(b"\r") if b"\n" not in data else 0) + 1
    caps.require_at_most(lines, caps.ROWS, "rows")
    separator, top, header = max((_try(data, separator) for separator in _SEPARATORS), key=_fit)
    caps.require_at_most(max(map(len, top), default=0), caps.COLUMNS, "columns")
    width = len(header.names)

    def load(wanted: Sequence[str]) -> Rows:
        places = [header.names.index(name) for name in wanted]
        columns = _load_tidy(data, separator, header, places, lines)
        if columns is None:
            columns = _load_ragged(data, separator, header, places, lambda row: progress(row / lines, "Reading rows"))
        return Rows(dict(zip(wanted, columns, strict=True)))

    body = [row + [""] * (width - len(row)) for row in top[header.data_from :]]
    sample = {name: pa.array([row[i] for row in body], pa.large_string()) for i, name in enumerate(header.names)}
    return Table(Rows(sample), load, first_row=header.data_from + 1, labels=header.labels, semicolons=separator == ";")


def _rows(data: bytes, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    return csv.reader(text, delimiter=separator, skipinitialspace=True, strict=strict)


def _try(data: bytes, separator: str) -> tuple[str, list[list[str]], Header]:
    top = list(islice(_rows(data[: 1 << 23], separator), SAMPLE_ROWS))
    # The wrong separator can cut a row into thousands of pieces, which is no reason to refuse the file.
    return separator, top, find_header([row[: caps.COLUMNS] for row in top])


def _fit(attempt: tuple[str, list[list[str]], Header]) -> tuple[bool, bool, float]:
    """The right separator gives known column names, and rows that are as wide as the header."""
    separator, top, header = attempt
    widths = Counter(len(row) for row in top[header.data_from :] if row)
    even = widths[len(header.names)] / max(widths.total(), 1) if len(header.names) > 1 else 0.0
    return header.recognised and (separator != " " or even == 1), even > 0 and separator != " ", round(even, 1)


def _load_tidy(data: bytes, separator: str, header: Header, places: list[int], lines: int) -> list[Any] | None:
    """Arrow is ten times faster, but is trusted only when it finds one full row on every line."""
    numbered = [str(i) for i in range(len(header.names))]
    wanted = [numbered[place] for place in places]
    if separator == " ":
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(skip_rows=header.data_from, column_names=numbered),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return list(table.columns) if table.num_rows == lines - header.data_from else None


def _load_ragged(data: bytes, separator: str, header: Header, places: list[int], done: Any) -> list[Any]:
    pieces: list[list[Any]] = [[] for _ in places]
    rows = _checked_rows(data, separator, header)
    count = 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        for piece, place in zip(pieces, places, strict=True):
            piece.append(pa.array([row[place] if place < len(row) else "" for row in batch], pa.large_string()))
        count += len(batch)
        done(count)
    return [pa.chunked_array(piece, pa.large_string()) for piece in pieces]


def _checked_rows(data: bytes, separator: str, header: Header) -> Iterator[list[str]]:
    width, number = len(header.names), header.data_from
    # Spaces round a quoted cell are harmless, but the strict reader, which finds unclosed quotes, refuses them.
    strict = data.count(b'"') % 2 == 1
    try:
        for row in islice(_rows(data, separator, strict=strict), header.data_from, None):
            number += 1
            if len(row) > width and any(cell.strip() for cell in row[width:]) and not row[0].startswith("#"):
                raise InputError(
                    f"Row {number:,} has {len(row)} cells under {width} column names, so its cells cannot be told "
                    "apart. Put quotes round any cell that holds the separator, or save the file as Excel."
                )
            yield row
    except csv.Error:
        raise InputError(f"Row {number + 1:,} has a quotation mark that is not closed. Close or remove it.") from None
