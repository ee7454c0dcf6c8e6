"""Which columns hold counts: guessed where a name is clear, asked where it is not."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.files import caps, column_names
from dashboard.files.numerals import looks_numeric, read_numbers
from dashboard.files.questions import ChoiceNeeded, Question, Reading, find
from dashboard.files.table import Table
from dashboard.population.readers.groups import group_columns, sector_columns
from dashboard.population.readers.slices import time_columns
from estimators import InputError

ROWS = "rows"
"""The answer for a file in which each row is one person or address."""
COUNT = "count"
_QUESTION = "Which column holds the number of people?"


@dataclass(frozen=True)
class Plan:
    """The columns to be read, apart from location and id."""

    nouns: dict[str, str] = field(default_factory=dict)
    """Each count, and what it counts. The first is the default."""
    groups: dict[str, str] = field(default_factory=dict)
    time_columns: list[str] = field(default_factory=list)
    per_m2: dict[str, float] = field(default_factory=dict)
    """For columns of densities, what turns them into people per square metre."""
    each_row_is_one: bool = False
    sectors: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return [*([] if self.each_row_is_one else self.nouns), *self.groups, *self.sectors, *self.time_columns]


def clear_counts(table: Table) -> dict[str, str]:
    """The columns that plainly are counts, with their nouns: residents first, and the latest year first."""
    sample = table.sample.columns
    nouns = {name: noun for name in sample if (noun := column_names.noun_of(name))}
    if not nouns:
        nouns = {name: "people" for name in sample if column_names.is_plain_count(name)}
    moments = [name for name in sample if column_names.is_moment(name) and looks_numeric(sample[name])]
    if (
        not nouns
        and len(moments) > 1
        and not all(column_names.squeezed(name) in ("day", "hour", "weekday") for name in moments)
    ):
        nouns = {name: "people" for name in moments if column_names.squeezed(name) not in ("hour", "weekday")}
    # A column that starts empty may fill up later. A lone one that holds words is kept, so that the fault is reported.
    usable = [name for name in nouns if looks_numeric(sample[name]) or not read_numbers(sample[name]).unreadable.any()]
    nouns = {name: nouns[name] for name in usable or list(nouns)[:1]}
    squeezed = {column_names.squeezed(name) for name in sample}
    if "hgeocode" in squeezed and "wgeocode" not in squeezed:
        nouns = {name: "resident workers" if noun == "jobs" else noun for name, noun in nouns.items()}
    # In a run such as pop_00 to pop_23, 10 and 20 are hours and not years.
    hourly = sum(bool(re.search(r"(?<!\d)\d\d?$", name)) for name in nouns) > 6

    def rank(name: str) -> tuple[bool, bool, int]:
        return (
            nouns[name] != "residents",
            bool(re.search(r"\d", name)),
            0 if hourly else -(column_names.year_of(name) or 0),
        )

    return {name: nouns[name] for name in sorted(nouns, key=rank)}


def plan_counts(table: Table, reading: Reading, taken: list[str], *, points: bool) -> Plan:
    """`taken` lists the columns that are in use for location or id."""
    clear = {name: noun for name, noun in clear_counts(table).items() if name not in taken}
    possible = [name for name in table.names if name not in taken and _could_be_count(name, table)]
    if not clear and not points and len(densities := [name for name in possible if column_names.is_density(name)]) == 1:
        clear = {densities[0]: "people"}
    offered = list(dict.fromkeys([*clear, *possible, *([ROWS] if points else [])]))
    guess = list(clear) or ([ROWS] if offered == [ROWS] else [])

    given = [name for name in reading.options.get(COUNT, "").split("\n") if name]
    numeric = [name for name, column in table.sample.columns.items() if name not in taken and looks_numeric(column)]
    found = {name: find(name, [*offered, *numeric]) for name in given}
    extra = list(dict.fromkeys(name for name in found.values() if name and name not in guess))
    if extra:
        reading.needed[COUNT] = "\n".join(extra)
    chosen = [*extra, *clear] or guess
    each_row_is_one = ROWS in chosen and ROWS not in table.names
    chosen = [ROWS] if each_row_is_one else chosen
    caps.require_at_most(len(chosen), caps.REALISATIONS, "columns of counts")

    when = time_columns(table, reading, taken, chosen, each_row_is_one=each_row_is_one)
    # With a time column, a name that is no column's may be a slice's.
    unknown = [name for name in given if found[name] is None and not when]
    if unknown or not chosen:
        raise _question(table, offered, unknown)
    if len(offered) > 1:
        reading.choices[COUNT] = Question(COUNT, _QUESTION, tuple(offered), "\n".join(chosen))
    for name in set(extra) - set(offered):
        reading.note("doubtful_count", f"The column {name} looks like an id, code or measurement, not a count.")
    if each_row_is_one:
        noun = _row_noun(table.names)
        reading.note("rows_counted", _ROW_NOTES[noun])
        return Plan({ROWS: noun}, time_columns=when, each_row_is_one=True)
    nouns = {name: clear.get(name, "people") for name in chosen}
    groups = {} if when else group_columns(chosen[0], nouns[chosen[0]], [n for n in numeric if n not in chosen])
    sectors = [] if when else sector_columns(nouns, table.names)
    return Plan(nouns, groups, when, {} if points else _densities(chosen, reading), sectors=sectors)


def settle_values(reading: Reading, description: str, subject: str) -> float | None:
    """People per square metre for each 1 in the file, or None if it holds counts."""
    guess = column_names.density_unit(description) if column_names.is_density(description) else COUNT
    question = f"Does {subject} hold counts of people, or a density, and per what?"
    answer = reading.settle("values", question, (COUNT, *column_names.PER_M2), guess)
    if answer != COUNT:
        reading.note("density", f"The values were read as people {answer.replace('-', ' ').replace('2', '²')}.")
    return column_names.PER_M2.get(answer)


def _densities(chosen: list[str], reading: Reading) -> dict[str, float]:
    """Where densities stand beside counts, the answer is about the densities alone."""
    columns = [name for name in chosen if column_names.is_density(name)] or chosen
    per_m2 = settle_values(reading, columns[0], f"the column {columns[0]}")
    return {} if per_m2 is None else dict.fromkeys(columns, per_m2)


def _could_be_count(name: str, table: Table) -> bool:
    column = table.sample.columns[name]
    label = table.labels.get(name, "")
    if not column_names.could_be_count(name) or re.search(r"(?i)margin of error|percent|median|annotation", label):
        return False
    return looks_numeric(column) and not _looks_like_code(column)


def _looks_like_code(column: Any) -> bool:
    """Row numbers, long codes of one length, and anything mostly negative."""
    values = read_numbers(column).values
    values = values[np.isfinite(values)]
    numbered = len(values) > 3 and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return bool(numbered or values.min() >= 1e8 or (values < 0).mean() > 0.9)


def _question(table: Table, offered: list[str], unknown: list[str]) -> InputError:
    wrong = f"The file has no column of numbers named {unknown[0][:60]}. " if unknown else ""
    if not offered:
        return InputError(
            f"{wrong}No column holds a count of people; ids, codes and areas are never taken for one. Give a table "
            "of counts with the file, to be joined by GEOID (--join), or use a file with a population column."
        )
    rows = f' Choose "{ROWS}" if each row is one person or address.' if ROWS in offered else ""
    first = f' {offered[0]} is "{table.labels[offered[0]]}".' if table.labels.get(offered[0]) else ""
    return ChoiceNeeded(COUNT, f"{wrong}{_QUESTION}{rows}{first}", offered)


_ROW_NOTES = {
    "voters": "Each row counts as one voter. Children and other unregistered people are not counted.",
    "addresses": "Each row counts as one address. An address may house several people, or none.",
    "people": "No column of counts is in use, so each row counts as one person.",
}


def _row_noun(columns: list[str]) -> str:
    said = {word for name in columns for word in column_names.words(name)}
    if said & {"voter", "voterid", "party"}:
        return "voters"
    personal = said & {"first", "firstname", "surname", "lastname", "dob", "age"}
    return "addresses" if said & {"address", "addr", "street"} and not personal else "people"
