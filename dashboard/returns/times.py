"""Columns of dates and times to moments. A zone comes from the cell, the header or the user, and is never assumed."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dashboard.files.numerals import as_text, is_numeric, looks_numeric, matches, read_numbers
from dashboard.files.questions import ChoiceNeeded, Reading, counted
from dashboard.warrants import clocks
from dashboard.warrants.cleaning import plain_signs
from dashboard.warrants.local_time import label_zone
from estimators import InputError
from estimators.arrays import Floats, Ints
from estimators.fences import Position

ROUNDED = r"^-?\d(\.\d{1,8})?[eE]\+\d+$"
"""What a spreadsheet leaves of a long number."""

_DAY_S = 86_400
_EPOCH = datetime(1970, 1, 1)
_EXCEL_DAY_OF_EPOCH = 25_569
_DAYS = 7_305, 47_482
"""From 1990 to 2100. Any other number is not a date."""
_MOST_SPELLINGS = 20_000
_CLOCK = (
    r"(?i)^(?P<before>.*?)T?(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"(?:[\s\p{Z}]*(?P<half>[ap])\.?\s?m\b\.?)?(?P<after>.*)$"
)
_FRACTION = r"(:\d\d:\d\d)\.\d+"
_FIGURES = re.compile(r"(?<![\d/.-])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_ZONE = re.compile(
    r"(?P<named>\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+)"
    rf"|(?<![\w/])(?:(?P<offset>[-+](?:\d\d:?\d\d|\d\d?(?::\d\d)?))(?![\d/:-])|(?P<label>Z\b|{clocks.ZONE}))",
    re.IGNORECASE,
)


class _Cells(NamedTuple):
    """What one column says of each row, with NaN for what it does not."""

    day: Floats
    """Since 1970."""
    clock: Floats
    """Seconds since midnight."""
    zone: Ints
    """An index into `labels`, where "" stands for none."""
    labels: list[str]


def has_dates(column: Any) -> bool:
    return bool(np.isfinite(_cells(column, Reading({"date-order": "month-first"})).day).any())


def has_clocks(column: Any) -> bool:
    """Other than the midnight that a spreadsheet adds to a date."""
    return bool((_cells(column, Reading({"date-order": "month-first"})).clock > 0).any())


def has_zones(column: Any) -> bool:
    return any(_zone_in(cell) for cell in pc.unique(as_text(column)).to_pylist())


def read_moments(columns: Mapping[str, Any], site: Position, reading: Reading) -> Floats:
    """Whole seconds since 1970 UTC, or NaN. The time's column comes first, and any others give what it lacks."""
    if any(matches(as_text(column[:1000]), ROUNDED).any() for column in columns.values() if not is_numeric(column)):
        raise InputError("A spreadsheet has rounded the times, as in 1.77E+12. Open the provider's original file.")
    time, *others = (_cells(column, reading) for column in columns.values())
    day, zone, labels = time.day, time.zone, time.labels
    for other in others:
        day = np.where(np.isnan(day), other.day, day)
        zone = np.where(np.array([not label for label in labels])[zone], other.zone + len(labels), zone)
        labels = labels + other.labels
    moments = day * _DAY_S + np.floor(time.clock)
    different, places = np.unique(labels, return_inverse=True)
    zone = np.where(np.isnan(moments), -1, places[zone])
    used = {str(label): rows for index, label in enumerate(different) if (rows := zone == index).any()}
    if used and "" not in used and reading.options.get("zone"):
        raise InputError("Each of the file's times gives its own zone, so no other can be chosen (--zone).")
    for label, rows in used.items():
        clock = label_zone(label, site) if label else _unstated_zone(list(columns), site, reading)
        moments[rows] -= _offsets(moments[rows], clock, reading)
    return moments


def _unstated_zone(headers: list[str], site: Position, reading: Reading) -> tzinfo:
    stated = {_zone_in(re.sub(r"_|(?<=[a-z])(?=[A-Z]{3})", " ", name)) if "/" not in name else "" for name in headers}
    stated = (stated | set(map(_zone_in, headers))) - {""}
    guess, local = stated.pop() if len(stated) == 1 else None, str(label_zone("", site))
    given = reading.options.get("zone", "").strip()
    label = guess if not given else local if given.lower() == "local" else _label(given)
    question = "Which time zone are the times in?"
    choices = list(dict.fromkeys(filter(None, ["UTC", local, guess, label])))
    if label is None:
        raise ChoiceNeeded("zone", f"{question} The file does not say; the provider's cover letter may.", choices)
    zone = label_zone(label, site)
    reading.options["zone"] = label
    reading.settle("zone", question, choices, guess)
    if guess and label != guess:
        reading.note("zone_overruled", f"The file's header says {guess}, but its times were read as {label}, as asked.")
    return zone


def _offsets(clock: Floats, zone: tzinfo, reading: Reading) -> Floats:
    """Clocks change only on the quarter hour."""
    quarters, places = np.unique(clock // 900, return_inverse=True)
    moments = [(_EPOCH + timedelta(seconds=900 * quarter)).replace(tzinfo=UTC) for quarter in quarters.tolist()]
    first, second = (
        np.array([(moment - moment.replace(tzinfo=zone, fold=fold)).total_seconds() for moment in moments])
        for fold in (0, 1)
    )
    if doubtful := int((first != second)[places].sum()):
        reading.note(
            "clock_change",
            f"The clocks changed in the hour of {counted(doubtful, 'point')}, so those times may be an hour off.",
        )
    return first[places]


def _cells(column: Any, reading: Reading) -> _Cells:
    if is_numeric(column) or looks_numeric(column[:500]):
        return _of_numbers(read_numbers(column).values)
    # A million rows have far fewer different cells without fractions of a second, and fewer still without the clock.
    text = as_text(column)
    if matches(text[:500], _FRACTION).any():
        text = pc.replace_substring_regex(text, _FRACTION, r"\1")
    texts, rows = distinct(text)
    found = pc.extract_regex(texts, _CLOCK)

    def part(name: str) -> Any:
        return pc.struct_field(found, name).fill_null("")

    def number(name: str) -> Floats:
        digits = part(name)
        return np.asarray(pc.cast(pc.if_else(pc.equal(digits, ""), None, digits), "float64"), float)

    hour, minute, second = number("hour"), number("minute"), np.nan_to_num(number("second"))
    has_half, is_pm = matches(part("half"), "."), matches(part("half"), "[pP]")
    is_valid = (hour < np.where(has_half, 13, 24)) & (minute < 60) & (second < 61)
    hour = np.where(has_half, hour % 12 + 12 * is_pm, hour)
    clock = np.where(is_valid, 3600 * hour + 60 * minute + second, np.nan)
    beside = pc.binary_join_element_wise(part("before"), part("after"), pc.cast(" ", texts.type))
    spellings, spelling = distinct(pc.if_else(found.is_valid(), beside, texts))
    if len(spellings) > _MOST_SPELLINGS:
        raise InputError("The column of times holds something other than dates and times. Choose another column.")
    rests = [plain_signs(rest[:200]) for rest in spellings.to_pylist()]
    return _Cells(_days(rests, reading)[spelling][rows], clock[rows], spelling[rows], list(map(_zone_in, rests)))


def _of_numbers(values: Floats) -> _Cells:
    """Told apart by their size: a share of a day, a spreadsheet's days, or seconds or finer since 1970 UTC."""
    seconds = np.full(len(values), np.nan)
    for tried in (((values - _EXCEL_DAY_OF_EPOCH) * _DAY_S).round(), values, values / 1e3, values / 1e6, values / 1e9):
        seconds = np.where((_DAYS[0] * _DAY_S <= tried) & (tried < _DAYS[1] * _DAY_S), tried, seconds)
    day, clock = np.divmod(seconds, _DAY_S)
    clock = np.where((values >= 0) & (values < 1), (values * _DAY_S).round(), clock)
    return _Cells(day, clock, (values > 1e6).astype(np.int64), ["", "UTC"])


def _days(texts: list[str], reading: Reading) -> Floats:
    figures = [_FIGURES.search(text) for text in texts]
    day_first = False
    if written := [match for match in figures if match]:
        firsts, seconds = (sum(12 < int(match[group]) <= 31 for match in written) for group in (1, 3))
        # Dots are seldom American, so they are no ground for a guess.
        guess = "day-first" if firsts > seconds else "month-first" if seconds or written[0][2] != "." else None
        question = f"Which comes first in a date such as {written[0][0]}?"
        day_first = reading.settle("date-order", question, ("month-first", "day-first"), guess) == "day-first"
    days = np.full(len(texts), np.nan)
    for index, (text, match) in enumerate(zip(texts, figures, strict=True)):
        with suppress(ValueError, InputError, IndexError):
            if match:
                month, day, year = map(int, match.group(3, 1, 4) if day_first else match.group(1, 3, 4))
                found = date(year + 2000 * (year < 100), month, day)
            else:
                found = clocks.find_days(" ".join(_ZONE.sub("", text).split()))[0].dates[0]
            days[index] = (found - _EPOCH.date()).days
    return np.where((_DAYS[0] <= days) & (days < _DAYS[1]), days, np.nan)


def distinct(column: Any) -> tuple[Any, Ints]:
    """A column's different values in the order met, and which of them each row has."""
    whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    encoded = pc.dictionary_encode(whole, null_encoding="encode")
    return encoded.dictionary, np.asarray(encoded.indices, np.int64)


def _label(text: str) -> str:
    """The label of the first zone named, or else the text as it is."""
    if not (match := _ZONE.search(text)):
        return text
    return match["named"] or clocks.zone_label(f"UTC{match['offset']}" if match["offset"] else match["label"])


def _zone_in(text: str) -> str:
    """The label of a known zone that the text names, or "".

    >>> [_zone_in(text) for text in ("2026-03-10 (-04:00)", "(UTC) Time", "03-10-2026", "Time (Eastern)")]
    ['UTC-04:00', 'UTC', '', 'ET']
    """
    with suppress(InputError):
        if _ZONE.search(text) and label_zone(label := _label(text), (0, 0)):
            return label
    return ""
