"""Finding the column names in a sheet or text file, below its titles and above its data."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.files import caps, column_names
from dashboard.files.table import unique_names

_DEEPEST_TITLE = 60
_NUMBER = re.compile(r"[-+−=\"'\s]*\d[\d.,\s]*(?:[eE][-+]?\d+)?[\"\s]*")


class Header(NamedTuple):
    names: list[str]
    labels: dict[str, str]
    data_from: int
    """The index of the first row of data."""
    recognised: bool
    """Whether the names include a location or a GEOID."""


def find_header(rows: Sequence[Sequence[str]]) -> Header:
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = Counter(count for count in filled if count).most_common(1)[0][0] if any(filled) else 0
    width = max((len(row) for row in rows), default=0)
    caps.require_at_most(width, caps.COLUMNS, "columns")
    full = [i for i, count in enumerate(filled[:_DEEPEST_TITLE]) if count and count >= usual * 0.6]
    for i in full:
        if _names_a_location(rows[i]):
            return _header_at(rows, i, recognised=True)
    first_data = next((i for i in full if _has_number(rows[i])), full[0] + 1 if full else 0)
    if above := [i for i in full if i < first_data]:
        return _header_at(rows, max(reversed(above), key=lambda i: filled[i]), recognised=False)
    # The first row is data, and may hold a person's name, so it must not lend the columns theirs.
    return Header(unique_names([""] * width), {}, first_data, recognised=False)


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
    latitudes, longitudes = column_names.axis_columns(cells)
    if latitudes and longitudes and set(latitudes) != set(longitudes):
        return True
    return (
        len(row) > 1
        and not _has_number(row[:2])
        and bool(column_names.geoid_columns(cells) or column_names.shape_columns(cells))
    )


def _has_number(row: Sequence[str]) -> bool:
    return any(len(cell) < 60 and _NUMBER.fullmatch(cell) for cell in row)
