"""Census GEOIDs, however a table or a spreadsheet has written them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dashboard.files import column_names
from dashboard.files.numerals import as_text, matches, read_numbers
from dashboard.files.questions import Reading
from dashboard.files.table import Rows, Table, unique_names
from estimators import InputError

LEVELS = {2: "state", 5: "county", 11: "tract", 12: "block group", 15: "block"}
"""The lengths of the GEOIDs that nest, each beginning with the one above it."""

_PIECES = {
    "state(?:fp|fips|code|a)?": 2,
    "county(?:fp|fips|code|a)?": 3,
    "(?:census)?tract(?:ce|code|a)?": 6,
    "blockgroup|blkgrp(?:ce|a)?|bg": 1,
    "block(?:ce|code|a)?": 4,
}
_WHOLES = ([2, 3], [2, 3, 6], [2, 3, 6, 1], [2, 3, 6, 4])
_ROUNDED = r"^\d[.,]\d{1,8}[eE]\+?\d\d$"


def id_column(table: Table, reading: Reading, option: str, *, required: bool) -> str | None:
    sample = table.sample.columns
    named = [name for name in dict.fromkeys(column_names.geoid_columns(sample)) if _is_filled(sample[name], 1)]
    # A bare "id" or "tract" counts only if it is long enough to be a whole GEOID.
    named = [
        name
        for name in named
        if "geo" in column_names.squeezed(name) or _is_filled(sample[name], 4 if "fips" in name.lower() else 10)
    ]
    if not required and option not in reading.options:
        return next(iter(named), None)
    offered = list(dict.fromkeys([*named, *(name for name in sample if _is_filled(sample[name], 4))]))
    if not offered:
        raise InputError(
            "A table is joined by GEOID, and one of the files has no column of GEOIDs. Export it with them."
        )
    whose = "the table's" if option.startswith("join") else "the polygons'"
    long_enough = [name for name in offered if _is_filled(sample[name], 10)]
    guess = next(iter(named), long_enough[0] if len(long_enough) == 1 else None)
    return reading.settle(option, f"Which column holds {whose} GEOIDs?", offered, guess)


def with_whole_geoids(table: Table, reading: Reading) -> Table:
    """The table with a GEOID column, if it gives only the state, county, tract and block, as the Census API does."""
    sample, pieces = table.sample.columns, {}
    for pattern, width in _PIECES.items():
        named = (name for name in sample if re.fullmatch(rf"(?:{pattern})\d*", column_names.squeezed(name)))
        if found := next((name for name in named if _is_piece(sample[name], width)), None):
            pieces[found] = width
    # A block's first digit is its block group.
    pieces = {name: width for name, width in pieces.items() if width != 1 or 4 not in pieces.values()}
    if reading.as_released or list(pieces.values()) not in _WHOLES or id_column(table, Reading(), "", required=False):
        return table

    def whole(rows: Rows, wanted: Sequence[str]) -> Rows:
        padded = [pc.utf8_lpad(_piece(rows.columns[name], width), width, "0") for name, width in pieces.items()]
        ids = pc.binary_join_element_wise(*padded, pa.scalar("", pa.large_string()))
        return replace(rows, columns={name: ids if name == key else rows.columns[name] for name in wanted})

    key = unique_names([*table.names, "GEOID"])[-1]
    return replace(
        table,
        sample=whole(table.sample, [key, *(name for name in table.names if name not in pieces)]),
        load=lambda wanted: whole(table.load([*(name for name in wanted if name != key), *pieces]), wanted),
        batches=None,
    )


def _is_piece(column: Any, width: int) -> bool:
    return bool(_piece(column, width).null_count < len(column) / 2)


def _piece(column: Any, width: int) -> Any:
    text = pc.replace_substring_regex(as_text(column), r"^(\d+)\.0$|^(\d)[,.\pZ](\d{3})$", r"\1\2\3")
    if width == 6 and matches(text, r"\.\d").any():
        # Tract 501.02 is 050102.
        hundredths = np.round(read_numbers(column).values * 100)
        text = as_text(pa.array(hundredths, from_pandas=True).cast(pa.int64(), safe=False))
    return pc.if_else(matches(text, rf"^\d{{1,{width}}}$"), text, None)


def read_geoids(column: Any) -> Any:
    """An array of digits alone, with a lost leading zero put back, and "" for anything else."""
    ids = _digits(column)
    lengths = pc.utf8_length(ids).to_numpy(zero_copy_only=False)
    # Eleven digits are a tract, unless they stand among block groups and no state's code begins them.
    among_groups = (lengths == 12).any() and not matches(as_text(column), "US").any()
    short = np.isin(lengths, (1, 4, 10, 14)) | ((lengths == 11) & among_groups & ~matches(ids, "^0"))
    padded = pc.if_else(short, pc.utf8_replace_slice(ids, 0, 0, "0"), ids)
    return padded.to_numpy(zero_copy_only=False).astype(str)


def require_unrounded(column: Any) -> None:
    if pa.types.is_large_string(column.type) and matches(as_text(column), _ROUNDED).any():
        raise InputError(
            "A spreadsheet has rounded the GEOIDs to the form 1.1E+14, and their last digits are lost. "
            "Download the table again, and use it without saving it from a spreadsheet."
        )


def _digits(column: Any) -> Any:
    if pa.types.is_floating(column.type):
        column = pc.cast(pc.if_else(pc.less(pc.abs(column), 1e16), column, None), pa.int64(), safe=False)
    text = pc.replace_substring_regex(as_text(column), r"^[=\"' ]*(\w{5,7}US)?|(\.0+)?\"*$", "")
    # NHGIS writes a G in front, and a zero after the state and after the county.
    text = pc.replace_substring_regex(text, r"^G(\d\d)0(\d{3})0(\d*)$", r"\1\2\3")
    return pc.if_else(matches(text, r"^\d{1,16}$"), text, pa.scalar("", pa.large_string()))


def _is_filled(column: Any, digits: int) -> bool:
    text = as_text(column)
    like_ids = matches(_digits(column), rf"^\d{{{digits},}}$") | matches(text, _ROUNDED)
    return bool(like_ids.sum() > matches(text, r"\S").sum() / 2)
