"""CSV, TSV and their relatives, with any common separator; and finding the column names among rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, islice, zip_longest
from typing import Any, NamedTuple

import pyarrow as pa
from pyarrow import csv as arrow_csv

from dashboard.files import caps, column_names
from dashboard.files.table import SAMPLE_ROWS, Rows, Table, unique_names
from dashboard.files.text import as_utf8
from dashboard.progress import Progress
from estimators import InputError

_SEPARATORS = "\t;|, "
_BATCH_ROWS = 100_000

# A polygon written out in one cell is longer than the default allows.
csv.field_size_limit(1 << 26)
_DEEPEST_TITLE = 60
_NUMBER = re.compile(r"[-+−=\"'\s]*\d[\d.,\s]*(?:[eE][-+]?\d+)?[\"\s]*")


class Header(NamedTuple):
    names: list[str]
    labels: dict[str, str]
    data_from: int
    """The index of the first row of data."""
    recognised: bool
    """Whether the names include a location or a GEOID."""


class Cells(NamedTuple):
    """A small table as it was typed: its rows may be of any length."""

    above: list[str]
    """The cells of the titles."""
    header: list[str]
    rows: list[tuple[int, list[str]]]
    """Each row that is not blank, after its line number."""


def find_cells(text: str, is_header: Callable[[list[str]], bool], most_rows: int) -> Cells | None:
    """The table under the first row that is a header, with whichever separator makes it one."""
    for separator in _SEPARATORS.strip(" "):
        reader = _rows(text.encode(errors="replace"), separator)
        above: list[str] = []
        with suppress(csv.Error):
            for header in islice(reader, _DEEPEST_TITLE):
                if is_header(header[: caps.COLUMNS]):
                    rows = [(reader.line_num, row) for row in islice(reader, most_rows + 1)]
                    if len(rows) > most_rows:
                        raise InputError(f"The table has more than {most_rows:,} lines, which is the limit.")
                    return Cells(above, header, [row for row in rows if "".join(row[1]).strip(" -:")])
                above += header
    return None


def read_delimited(data: bytes, progress: Progress, *, as_released: bool = False) -> Table:
    data = as_utf8(data).rstrip(b"\r\n\x1a\0")
    lines = max(data.count(b"\n"), data.count(b"\r") if b"\n" not in data else 0) + 1
    caps.require_at_most(lines, caps.ROWS, "rows")
    separator, top, header = max((_try(data, separator, as_released) for separator in _SEPARATORS), key=_fit)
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


def _rows(data: bytes, separator: str, *, strict: bool = False) -> Any:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    return csv.reader(text, delimiter=separator, skipinitialspace=True, strict=strict)


def _try(data: bytes, separator: str, as_released: bool) -> tuple[str, list[list[str]], Header]:
    top = list(islice(_rows(data[: 1 << 23], separator), SAMPLE_ROWS))
    # The wrong separator can cut a row into thousands of pieces, which is no reason to refuse the file.
    return separator, top, find_header([row[: caps.COLUMNS] for row in top], as_released)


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


def find_header(rows: Sequence[Sequence[str]], as_released: bool) -> Header:
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = Counter(count for count in filled if count).most_common(1)[0][0] if any(filled) else 0
    width = max((len(row) for row in rows), default=0)
    caps.require_at_most(width, caps.COLUMNS, "columns")
    full = [i for i, count in enumerate(filled[:_DEEPEST_TITLE]) if count and count >= usual * 0.6]
    for i in full:
        if _names_a_location(rows[i]):
            if as_released:
                return _header_at(rows, i, recognised=True)
            # A note such as "Location: Raleigh" may stand above the names.
            at = next((j for j in full if j >= i and _names_both_axes(rows[j])), i)
            at = i if at == i + 1 or any(_has_number(rows[j][:2]) for j in full if i < j < at) else at
            return _two_rows(rows, at) or _header_at(rows, at, recognised=True)
    first_data = next((i for i in full if _has_number(rows[i])), full[0] + 1 if full else 0)
    if above := [i for i in full if i < first_data]:
        return _header_at(rows, max(reversed(above), key=lambda i: filled[i]), recognised=False)
    # The first row is data, and may hold a person's name, so it must not lend the columns theirs.
    return Header(unique_names([""] * width), {}, first_data, recognised=False)


def _two_rows(rows: Sequence[Sequence[str]], near: int) -> Header | None:
    """Names under merged headings, such as Day and Night under Population."""
    for lower in (near, near + 1):
        if 0 < lower < len(rows) and _names_both_axes(rows[lower]) and not _names_both_axes(rows[lower - 1]):
            pairs = [
                (over.strip(), under.strip()) for over, under in zip_longest(*rows[lower - 1 : lower + 1], fillvalue="")
            ]
            fills_a_gap = any(over and not under for over, under in pairs) and sum(bool(over) for over, _ in pairs) > 1
            if lower > near or (fills_a_gap and not _has_number(rows[lower - 1])):
                axes = {name for names in column_names.axis_columns(rows[lower]) for name in map(str.strip, names)}
                headings = [over for over, _ in pairs]
                spread: Iterator[str] = accumulate(headings, lambda before, over: over or before)
                names = [
                    f"{heading} {under}"
                    if under not in axes and column_names.noun_of(f"{heading} {under}")
                    else under or over
                    for heading, (over, under) in zip(spread, pairs, strict=True)
                ]
                return Header(unique_names(names), {}, lower + 1, recognised=True)
    return None


def _names_both_axes(row: Sequence[str]) -> bool:
    latitudes, longitudes = column_names.axis_columns(cell for cell in row if len(cell) < 60)
    return bool(latitudes and longitudes) and set(latitudes) != set(longitudes)


def _header_at(rows: Sequence[Sequence[str]], at: int, *, recognised: bool) -> Header:
    columns = unique_names(rows[at])
    below = rows[at + 1] if at + 1 < len(rows) else []
    described = [cell.strip() for cell in below if cell.strip()]
    if len(described) < max(2, 0.8 * len(columns)) or any(re.search(r"^\W*\d", cell) for cell in described):
        return Header(columns, {}, at + 1, recognised)
    if not any(_has_number(row) for row in rows[at + 2 :]):
        return Header(columns, {}, at + 1, recognised)
    from_census = described[0].casefold() in ("geography", "id")
    labels = {name: " ".join(label.replace("!!", " ").split()) for name, label in zip(columns, below, strict=False)}
    return Header(columns, labels if from_census else {}, at + 2, recognised)


def _names_a_location(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if len(cell) < 60]
    return (
        _names_both_axes(row)
        or (
            len(row) > 1
            and not _has_number(row[:2])
            # Cut at its spaces, a row of data can start with POINT.
            and not any(re.search(r"\d\.\d{3}", cell) for cell in row[:2])
            and bool(column_names.geoid_columns(cells) or column_names.shape_columns(cells))
        )
    )


def _has_number(row: Sequence[str]) -> bool:
    return any(len(cell) < 60 and _NUMBER.fullmatch(cell) for cell in row)
