"""Numbers as people write them: decimal commas, thousands marks, stray spaces and words for "missing"."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from estimators.arrays import Flags, Floats

_MISSING = (
    r"(?i)^(#?n[./]?a\.?|#[a-z/0]+[!?]|nan|<?null>?|<na>|none|nil|\\?n|nodata|missing|unknown|\(?x\)?|-?inf|[-–—.*?]*)$"
)
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
# 1,234 and 1.234 are each a thousand or so to some people and about one to others.
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
MARKS = {"point": ".", "comma": ","}

DecideMark = Callable[[str, str, bool], str]
"""Gives the decimal mark, from the mark in doubt, a value that has it, and whether other values are whole."""


class Numbers(NamedTuple):
    values: Floats
    """NaN where a cell is empty or unreadable."""
    unreadable: Flags
    decimal: str | None = None
    """The decimal mark, if the column showed it beyond doubt."""


def is_numeric(column: Any) -> bool:
    return bool(
        pa.types.is_integer(column.type) or pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    )


def as_text(column: Any) -> Any:
    """Any column as trimmed text, with "" for what is missing or has no text form."""
    try:
        text = pc.cast(column, pa.large_string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        text = pa.nulls(len(column), pa.large_string())
    try:
        text.validate(full=True)
    except pa.ArrowInvalid:
        # The file promised UTF-8 and holds something else.
        cells = pc.cast(text, pa.large_binary()).fill_null(b"").to_pylist()
        text = pa.array([cell.decode(errors="replace") for cell in cells], pa.large_string())
    return pc.utf8_trim_whitespace(text.fill_null(""))


def matches(text: Any, pattern: str) -> Flags:
    return np.asarray(pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False), bool)


def as_thousands(mark: str, example: str, wholes: bool) -> str:
    """A `DecideMark` for numbers that are known to be whole."""
    return "," if mark == "." else "."


def read_numbers(column: Any, decide: DecideMark = lambda mark, example, wholes: mark) -> Numbers:
    """One decimal mark holds for a whole column. `decide` is asked only when no value in it shows which."""
    if is_numeric(column):
        values = _floats(pc.cast(column, pa.float64(), safe=False))
        return Numbers(np.where(np.isfinite(values), values, np.nan), np.zeros(len(values), bool))
    text = as_text(column)
    if (plain := _plain_numbers(text)) is not None:
        return plain
    text = pc.utf8_normalize(text, "NFKC")
    text = pc.replace_substring(pc.replace_substring_regex(text, r"^=|[\s\p{Z}\p{Cf}\"'’]", ""), "−", "-")
    # Accountants write a negative number in brackets, or with its sign last.
    text = pc.replace_substring_regex(text, r"^(?:\((\d[\d.,]*)\)|(\d[\d.,]*)-)$", r"-\1\2")
    missing = matches(text, _MISSING)
    shown = _mark_shown(text)
    decimal = shown or _mark_decided(text, decide)
    thousands = "," if decimal == "." else "."
    grouped = matches(text, rf"^[+-]?[1-9]\d{{0,2}}(\{thousands}\d{{2,3}})*\{thousands}\d{{3}}(\{decimal}\d*)?$")
    text = pc.if_else(grouped, pc.replace_substring(text, thousands, ""), text)
    text = pc.replace_substring(text, ",", ".")
    values = _floats(pc.cast(pc.if_else(matches(text, _NUMBER), text, None), pa.float64()))
    values = np.where(np.isfinite(values), values, np.nan)
    return Numbers(values, np.isnan(values) & ~missing, shown)


def looks_numeric(column: Any) -> bool:
    """Whether a sample has numbers, and more of them than of anything else."""
    numbers = read_numbers(column)
    return bool(np.isfinite(numbers.values).sum() > numbers.unreadable.sum())


def _plain_numbers(text: Any) -> Numbers | None:
    """The usual case, ten times faster: all whole numbers, or all decimals whose point is beyond doubt."""
    try:
        values = _floats(pc.cast(pc.if_else(pc.equal(text, ""), None, text), pa.float64()))
    except pa.ArrowInvalid:
        return None
    shown = _mark_shown(text[:1000])
    if shown is None and pc.any(pc.match_substring(text, ".")).as_py():
        return None
    return Numbers(np.where(np.isfinite(values), values, np.nan), np.zeros(len(values), bool), shown)


def _mark_shown(text: Any) -> str | None:
    telling = text.filter(matches(text, r"^[+-]?[\d.,]*[.,]\d+$") & ~matches(text, _EITHER))
    point = matches(telling, r"^[^.]*\.\d+$|^[^.]*,[^.]*,[^.]*$").sum()
    comma = matches(telling, r"^[^,]*,\d+$|^[^,]*\.[^,]*\.[^,]*$").sum()
    return None if point == comma == 0 else "." if point >= comma else ","


def _mark_decided(text: Any, decide: DecideMark) -> str:
    doubtful = text.filter(matches(text, _EITHER))
    if not len(doubtful):
        return "."
    example = doubtful[0].as_py()
    return decide(example[-4], example, bool(matches(text, r"^[1-9]\d{0,2}$").any()))


def _floats(column: Any) -> Floats:
    return np.asarray(column.to_numpy(zero_copy_only=False), float)
