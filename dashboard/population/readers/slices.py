"""A time column, which splits the rows into slices that the user can switch between."""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from dashboard.files import caps, column_names
from dashboard.files.numerals import as_text, is_numeric, looks_numeric, matches
from dashboard.files.questions import ChoiceNeeded, Reading
from dashboard.files.table import Rows, Table
from estimators.arrays import Ints

NONE = "none"
_AND = " + "
TIME_QUESTION = "Which column splits the rows into time slices?"
# A slice's name is shown, so it may hold only digits and words about time: never a person's name.
_TIME_LIKE = rf"(?i)^([\d\s:./+,–-]|z|utc|to|q|{'|'.join(sorted(column_names.TIME_WORDS))}){{0,40}}$"
_YEAR_OR_DATE = r"(?:19|20)\d\d(?:-\d\d-\d\d|-\d\d|[-–]\d{4}|\.0)?"
_BAND = r"^\d{1,3} ?(\+|([-–]|to) ?\d{1,3})?$"
_CLOCK = r"(?i)^(?P<date>.*?)[T ]?(?P<hour>\d\d?):\d\d[\d:.]*\s*(?P<half>[ap]m)?[^:]*(?::\d\d)?$"


class Slices(NamedTuple):
    names: list[str]
    of_row: Ints
    columns: list[str]


def time_columns(
    table: Table, reading: Reading, where: list[str], counts: list[str], *, each_row_is_one: bool
) -> list[str]:
    """A date and an hour in columns of their own are taken together. `where` lists the columns of location or id."""
    sample = {name: column for name, column in table.sample.columns.items() if name not in (*where, *counts)}
    clocks = [
        name for name in sample if column_names.squeezed(name) in column_names.TIME_COLUMNS and _is_time(sample[name])
    ]
    dates = [
        name for name in sample if column_names.squeezed(name) in column_names.DATE_COLUMNS and _is_time(sample[name])
    ]
    others = [name for name, column in sample.items() if _is_time(column) and not looks_numeric(column)]
    both = [_AND.join([dates[0], clocks[0]])] if dates and clocks else []
    asked = [name for name in sample if name.casefold() == reading.options.get("time-column", "").casefold()]
    offered = list(
        dict.fromkeys([*both, *clocks, *dates, *others, *(name for name in asked if _is_time(sample[name]))])
    )
    guess: str | None = offered[0] if clocks or dates else NONE
    if each_row_is_one and dates and not clocks:
        # In a list of addresses, a date is more often when the row was added than when someone was there.
        guess = NONE
        if "time-column" not in reading.options:
            reading.note("time_ignored", f"All rows are counted together, whatever their {dates[0]}.")
    elif dates and not clocks and _has_several(sample[dates[0]]) and not _places_repeat(table, where):
        # The dates may be those of several counts, or only when each house was built.
        guess = None
    answer = reading.settle("time-column", TIME_QUESTION, [*offered, NONE], guess)
    return [] if answer == NONE else [dates[0], clocks[0]] if answer in both else [answer]


def read_slices(rows: Rows, columns: list[str], reading: Reading, *, each_row_is_one: bool = False) -> Slices | None:
    """None if the rows all have the same time."""
    if not columns:
        return None
    texts = [_time_text(rows.columns[name]) for name in columns]
    text = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*texts, pa.scalar(" ", pa.large_string())))
    labels, of_row = distinct(text)
    # Rows that are events each have their own time. Snapshots share theirs, and must not be added together.
    if len(labels) > len(of_row) / 2 or (each_row_is_one and len(labels) > caps.REALISATIONS):
        labels, of_row = _gather(labels, of_row, reading)
    if len(labels) > caps.REALISATIONS:
        too_many = f"The file has more than the limit of {caps.REALISATIONS} times. Cut it down, or count all together."
        raise ChoiceNeeded("time-column", too_many, [NONE])
    if len(labels) == 1:
        return None
    shown = [label or "no time" for label in labels.to_pylist()]
    order = sorted(range(len(shown)), key=lambda i: _sort_key(shown[i]))
    if not reading.as_released and all(re.fullmatch(_YEAR_OR_DATE, label) for label in shown if label != "no time"):
        # The latest count comes first, as it does among columns; forecasts come after all counts.
        dated = [i for i in reversed(order) if shown[i][:4] <= str(column_names.LATEST_YEAR)]
        order = dated + [i for i in order if i not in dated]
    return Slices([shown[i] for i in order], np.argsort(order)[of_row], columns)


def could_be_time(name: str, column: Any) -> bool:
    """Bare numbers, and bands such as 0-17 and 65+, are times only under a name that says so."""
    said = set(column_names.words(name))
    named = said & (column_names.TIME_COLUMNS | column_names.DATE_COLUMNS | {"yr", "hr", "quarter", "vintage"})
    of_something_else = said & {"birth", "born", "built", "dob", "age"}
    if of_something_else or not _is_time(column):
        return False
    return bool(named) or not (looks_numeric(column) or matches(as_text(column), _BAND).mean() > 0.5)


def _has_several(column: Any) -> bool:
    return len(set(pc.unique(as_text(column)).to_pylist()) - {""}) > 1


def has_time_column(table: Table) -> bool:
    return any(
        column_names.squeezed(name) in column_names.TIME_COLUMNS | column_names.DATE_COLUMNS for name in table.names
    )


def _places_repeat(table: Table, where: list[str]) -> bool:
    if table.sample.shapes is not None:
        places = list(shapely.to_wkb(table.sample.shapes))
    else:
        places = list(zip(*(table.sample.columns[name].to_pylist() for name in where), strict=True))
    return len(set(places)) < 0.75 * len(places)


def _is_time(column: Any) -> bool:
    text = as_text(column)
    filled = matches(text, r"\w")
    return bool(filled.any() and matches(text, _TIME_LIKE)[filled].mean() > 0.9)


def _time_text(column: Any) -> Any:
    text = as_text(column)
    text = pc.if_else(matches(text, _TIME_LIKE), text, pa.scalar("", pa.large_string()))
    if matches(text[:100], r"^\d{10}(\d{3})?(\.\d+)?$").any() or (
        is_numeric(column) and (pc.max(column).as_py() or 0) > 1e9
    ):
        digits = column if is_numeric(column) else pc.if_else(matches(text, r"^\d+(\.\d+)?$"), text, None)
        since_1970 = pc.cast(digits, pa.float64(), safe=False)
        seconds = pc.if_else(pc.greater(since_1970, 1e11), pc.divide(since_1970, 1000.0), since_1970)
        text = as_text(pc.cast(pc.cast(seconds, pa.int64(), safe=False), pa.timestamp("s")))
    text = pc.replace_substring_regex(pc.utf8_lower(text), r"(\d)t(\d)", r"\1 \2")
    return pc.replace_substring_regex(text, r"(:\d\d):00(\.0+)?(z?)$", r"\1\3")


def distinct(text: Any) -> tuple[Any, Ints]:
    labels = pc.unique(text)
    return labels, np.asarray(pc.index_in(text, labels).to_numpy(zero_copy_only=False), np.int64)


def _gather(labels: Any, of_row: Ints, reading: Reading) -> tuple[Any, Ints]:
    """Gather clock times by the hour, or by the day where that leaves too many."""
    parts = pc.extract_regex(labels, _CLOCK)
    if parts.null_count == len(parts):
        return labels, of_row
    date, hour, half = (pc.struct_field(parts, field).fill_null("") for field in ("date", "hour", "half"))
    empty, space, o_clock = (pa.scalar(text, pa.large_string()) for text in ("", " ", ":00"))
    hours = pc.binary_join_element_wise(date, space, pc.utf8_lpad(hour, 2, "0"), o_clock, half, empty)
    unit, (gathered, of_label) = "hour", distinct(pc.if_else(parts.is_valid(), pc.utf8_trim_whitespace(hours), labels))
    if len(gathered) > caps.REALISATIONS:
        unit, (gathered, of_label) = "day", distinct(date)
    if len(gathered) < len(labels):
        reading.note(
            "times_gathered", f"Rows were added up by the {unit}. Anyone with several rows in one counts again."
        )
    return gathered, of_label[of_row]


def _sort_key(label: str) -> tuple[int, list[int]]:
    """Times that sort by their numbers come in order; words and day-first dates stay in the file's."""
    if re.fullmatch(r"(?:\d{4}-[\d-]+ ?)?[\d:]*z?", label):
        return 0, [int(number) for number in re.findall(r"\d+", label)]
    return (2 if label == "no time" else 1), []
