"""Which rows count: those that pass the user's tests, less those that the file itself marks as gone."""

import operator
import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from dashboard.files import column_names
from dashboard.files.numerals import as_text, matches, read_numbers
from dashboard.files.questions import ChoiceNeeded, Reading, counted, find
from dashboard.files.table import Rows, Table
from estimators.arrays import Flags

WHERE, ALL = "where", "all"
_QUESTION = "Which rows should be kept? Write a test such as status=ACTIVE or age>=18."
_ORDERS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_GONE = r"(?i)^(removed|cancell?ed|deceased|denied|purged|deleted|retired|demolished)$"
_PAGE_SIZES = {1_000: "a portal's query", 2_000: "a portal's query", 65_535: "old Excel", 1_048_575: "Excel"}
_MOST_STATUSES = 8


class Condition(NamedTuple):
    column: str
    sign: str
    value: str


def conditions(table: Table, reading: Reading) -> list[Condition]:
    """The user's tests, all of which a row must pass."""
    text = reading.options.get(WHERE, ALL).strip()
    if text.casefold() == ALL:
        return []
    reading.needed[WHERE] = str(reading.given(WHERE))
    found = []
    for test in filter(str.strip, re.split(r"[;\n]", text)):
        # A column's name may itself hold a sign, as in "age<18".
        for sign in re.finditer(r"[!<>=]=|[=<>]", test):
            if column := find(test[: sign.start()].strip(" \"'"), table.names):
                found.append(Condition(column, sign[0].replace("==", "="), test[sign.end() :].strip(" \"'")))
                break
        else:
            raise ChoiceNeeded(WHERE, f'"{test.strip()[:60]}" does not test a column of the file. {_QUESTION}')
    return found


def load_wanted(table: Table, names: list[str], reading: Reading, *, each_row_is_one: bool = False) -> Rows:
    """These columns, in the rows that count."""
    tests = conditions(table, reading)
    tested = [test.column for test in tests]
    statuses = [name for name in table.names if "status" in name.lower()] if each_row_is_one else []
    statuses = [] if reading.as_released or set(statuses) & set(tested) else statuses
    loaded = table.load([*names, *tested, *statuses])
    rows = Rows({name: loaded.columns[name] for name in names}, loaded.shapes)
    length = len(loaded.shapes if loaded.shapes is not None else next(iter(loaded.columns.values()), ()))
    if length in _PAGE_SIZES:
        reading.note(
            "round_row_count",
            f"The file has exactly {length:,} rows, which is where {_PAGE_SIZES[length]} stops. "
            "Check that it is not just the first part of the data.",
        )
    masks = [_passes(loaded.columns[test.column], test) for test in tests]
    if masks:
        kept = np.all(masks, axis=0)
        if not kept.any():
            raise ChoiceNeeded(WHERE, f"No row passes {reading.options[WHERE][:100]}. {_QUESTION}")
        told = f"{int(kept.sum()):,} of {counted(len(kept), 'row')}"
        reading.note("rows_filtered", f"Kept {told}: those with {'; '.join(map(''.join, tests))}.")
    if (current := _still_there({name: as_text(loaded.columns[name]) for name in statuses}, reading)) is not None:
        masks.append(current)
    return rows.keep(np.all(masks, axis=0)) if masks else rows


def keeps_all(reading: Reading) -> bool:
    """Whether the user said so, for a caller that would otherwise leave rows out."""
    if reading.options.get(WHERE, "").strip().casefold() != ALL:
        return False
    reading.needed[WHERE] = str(reading.given(WHERE)).strip().casefold()
    return True


def _passes(column: Any, test: Condition) -> Flags:
    if test.sign in _ORDERS:
        try:
            bound = float(test.value)
        except ValueError:
            raise ChoiceNeeded(WHERE, f"{test.sign} needs a number after it. {_QUESTION}") from None
        return np.asarray(_ORDERS[test.sign](read_numbers(column).values, bound))
    text, found = as_text(column), np.zeros(len(column), bool)
    for value in map(str.strip, test.value.split("|")):
        pattern = re.sub(r"[\\.+?()|\[\]{}^$]", r"\\\g<0>", value).replace("*", ".*")
        if not (alike := matches(text, f"(?is)^{pattern}$")).any():
            # A misspelled value would leave out people in silence.
            raise ChoiceNeeded(WHERE, f'No row has "{value[:60]}" in the column {test.column}. {_QUESTION}')
        found |= alike
    return found if test.sign == "=" else ~found


def _still_there(statuses: dict[str, Any], reading: Reading) -> Flags | None:
    """Voter files keep those who have moved or died, and address files keep buildings that were torn down."""
    for name, text in statuses.items():
        if (gone := matches(text, _GONE)).any() and not gone.all() and not keeps_all(reading):
            marks = " or ".join(sorted(pc.unique(pc.utf8_lower(text.filter(gone))).to_pylist()))
            reading.note("rows_removed", f"Left out: {counted(int(gone.sum()), 'row')} whose {name} is {marks}.")
            return ~gone
    for name, text in statuses.items():
        kinds = len(pc.unique(text))
        if 1 < kinds <= _MOST_STATUSES and not {"marital", "military"} & set(column_names.words(name)):
            reading.note(
                "statuses_counted",
                f"Rows of every {name} are counted. If one of its {kinds} values means removed, filter the rows.",
            )
            break
    return None
