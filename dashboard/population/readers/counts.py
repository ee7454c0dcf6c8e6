"""Which columns hold counts: guessed where a name is clear, asked where it is not."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.files import caps, column_names
from dashboard.files.numerals import as_thousands, looks_numeric, read_numbers
from dashboard.files.questions import ChoiceNeeded, Question, Reading, find
from dashboard.files.table import Table
from dashboard.population.readers.groups import group_columns, sector_columns
from dashboard.population.readers.slices import could_be_time, time_columns
from estimators import InputError

ROWS = "rows"
"""The answer for a file in which each row is one person or address."""
COUNT = "count"
_QUESTION = "Which column holds the number of people?"
_PLUS = "+"
_UNDATED = 9999
"""A count with no year in its name is taken for the current one."""
_AREA_CODE = re.compile(r"(?:STATE|COUNTY|TRACT|BLKGRP|BLOCK|PLACE|REGION|DIVISION)A|STCNTY|CBSA|TAZ")
_ABOUT_PEOPLE = re.compile(r"(?i)pop|resident|persons|people|inhab|^tot(?:al)?$")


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
    sums: dict[str, list[str]] = field(default_factory=dict)
    """The counts that are several columns added together."""

    @property
    def columns(self) -> list[str]:
        counts = [] if self.each_row_is_one else [part for name in self.nouns for part in self.sums.get(name, [name])]
        return [*counts, *self.groups, *self.sectors, *self.time_columns]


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


def vouched_counts(table: Table, reading: Reading) -> dict[str, str]:
    """The clear counts that are neither forecasts nor age bands."""
    return clear_counts(table) if reading.as_released else _current_total_first(_named_counts(table), [], table)[0]


def _named_counts(table: Table) -> dict[str, str]:
    """Census Reporter writes a total as B01003001, and its margin of error as B01003001e."""
    named = {name: noun for name, noun in clear_counts(table).items() if not _is_an_error(name, table)}
    totals = [name for name in table.names if column_names.is_abbreviated_total(name)]
    return named | {name: "residents" for name in totals if looks_numeric(table.sample.columns[name])}


def _is_an_error(name: str, table: Table) -> bool:
    return name.endswith("e") and name[:-1] in table.names and name[-2].isdigit()


def plan_counts(
    table: Table, reading: Reading, taken: list[str], *, points: bool, elsewhere: Collection[str] = ()
) -> Plan:
    """`taken` lists the columns that are in use for location or id, and `elsewhere` the counts of another file."""
    numeric = [name for name, column in table.sample.columns.items() if name not in taken and looks_numeric(column)]
    named = clear_counts(table) if reading.as_released else _named_counts(table)
    clear = {name: noun for name, noun in named.items() if name not in taken}
    possible = [name for name in numeric if _could_be_count(name, table)]
    doubt = ""
    if not reading.as_released:
        possible = _widened(possible, numeric, table)
        clear, doubt = _current_total_first(clear or _inventory_counts(numeric), possible, table)
    if not clear and not points and len(densities := [name for name in possible if column_names.is_density(name)]) == 1:
        clear = {densities[0]: "people"}
    offered = list(dict.fromkeys([*clear, *possible, *([ROWS] if points else [])]))
    guess = [] if doubt else list(clear) or ([ROWS] if offered == [ROWS] else [])

    given = [name for name in (reading.given(COUNT) or "").split("\n") if name]
    found = {name: find(name, [*offered, *numeric]) or _sum_named(name, numeric) for name in given}
    extra = list(dict.fromkeys(name for name in found.values() if name and name not in guess))
    if extra:
        reading.needed[COUNT] = "\n".join(extra)
    chosen = list(dict.fromkeys([*extra, *clear])) if extra else guess
    each_row_is_one = ROWS in chosen and ROWS not in table.names
    chosen = [ROWS] if each_row_is_one else chosen
    caps.require_at_most(len(chosen), caps.REALISATIONS, "columns of counts")
    sums = {name: name.split(_PLUS) for name in chosen if name not in (*table.names, ROWS)}
    in_use = [part for name in chosen for part in sums.get(name, [name])]

    when = time_columns(table, reading, taken, in_use, each_row_is_one=each_row_is_one)
    # A name that is no column's may be a time slice's, which only the rows can show.
    may_be_sliced = when or any(could_be_time(name, column) for name, column in table.sample.columns.items())
    unknown = [name for name in given if not (found[name] or may_be_sliced or find(name, list(elsewhere)))]
    if unknown or not chosen:
        raise _question(table, offered, unknown, doubt)
    if len(offered) > 1:
        reading.choices[COUNT] = Question(COUNT, _QUESTION, tuple(dict.fromkeys(offered + chosen)), "\n".join(chosen))
    for name in in_use:
        if name not in offered and not set(sums) & set(clear):
            reading.note("doubtful_count", f"The column {name} looks like an id, code or measurement, not a count.")
    if not each_row_is_one and chosen[0] not in clear and not any(map(column_names.is_density, in_use)):
        _ask_if_file_is_of_densities(table, chosen[0], reading)
    if points:
        _refuse_densities(in_use, reading)
    if each_row_is_one:
        noun = _row_noun(table.names)
        reading.note("rows_counted", _ROW_NOTES[noun])
        return Plan({ROWS: noun}, time_columns=when, each_row_is_one=True)
    if chosen[0] in sums:
        modeled = "They are the inventory's modeled people at 2 a.m."
        whom = modeled if chosen[0] in clear else "Anyone in two of them is counted twice."
        reading.note("columns_added", f"The columns {chosen[0]} were added together. {whom}")
    nouns = {name: clear.get(name, "people") for name in chosen}
    groups = {} if when else group_columns(chosen[0], nouns[chosen[0]], [n for n in numeric if n not in in_use])
    sectors = [] if when else sector_columns(nouns, table.names)
    return Plan(nouns, groups, when, {} if points else _densities(chosen, reading), sectors=sectors, sums=sums)


def _sum_named(name: str, numeric: list[str]) -> str | None:
    parts = [find(part, numeric) for part in name.split(_PLUS)]
    if len(parts) < 2 or not all(parts):
        return None
    if len(set(parts)) < len(parts):
        raise ChoiceNeeded(COUNT, f"{name[:100]} adds a column twice. {_QUESTION}", numeric)
    return _PLUS.join(map(str, parts))


def _inventory_counts(numeric: list[str]) -> dict[str, str]:
    """The National Structure Inventory parts its people at 2 a.m. and 2 p.m. at the age of 65."""
    found = (_sum_named(f"pop2{half}u65+pop2{half}o65", numeric) for half in ("am", "pm"))
    return dict.fromkeys(filter(None, found), "people")


def _widened(possible: list[str], numeric: list[str], table: Table) -> list[str]:
    """With the lines of published tables and a grid's Z, and without codes for areas and margins of error."""
    return [
        name
        for name in numeric
        if (name in possible and not _AREA_CODE.fullmatch(name) and not _is_an_error(name, table))
        or (column_names.is_table_code(name) and _is_estimate(name, table))
        or (name.lower() == "z" and len(table.names) == 3)
    ]


def _current_total_first(clear: dict[str, str], possible: list[str], table: Table) -> tuple[dict[str, str], str]:
    """The clear counts without forecasts and age bands, and why the first may still not be the population."""
    sample = table.sample.columns
    values = {name: read_numbers(sample[name], as_thousands).values for name in (*clear, *possible) if name in sample}
    size = {name: float(np.nansum(column.clip(0))) for name, column in values.items()}
    years = {name: _year_counted(name) for name, noun in clear.items() if noun == "residents"}
    if sum(year is None for year in years.values()) > 6:
        plain = [name for name, year in years.items() if year == _UNDATED]
        if not plain:
            return clear, "The numbered columns could be hours, ages or years. "
    residents = sorted((name for name in years if years[name]), key=lambda name: -(years[name] or 0))
    others = [
        name for name in clear if name not in years and (column_names.year_of(name) or 0) <= column_names.LATEST_YEAR
    ]
    if (
        not (ranked := {name: clear[name] for name in (*residents, *others)})
        or (best := next(iter(ranked))) not in size
    ):
        return ranked, ""

    def is_rival(name: str) -> bool:
        is_forecast = (column_names.year_of(name) or 0) > column_names.LATEST_YEAR
        if column_names.is_density(name) or (name in ranked and name not in residents):
            return False
        if best not in residents:
            is_larger = ranked[best] != "people" and size[name] > size[best]
            return bool(_ABOUT_PEOPLE.search(name)) or (is_larger and not is_forecast)
        if name in residents and years[name] == years[best]:
            return not 0.9 * size[best] <= size[name] <= 1.1 * size[best]
        # A place seldom loses a fifth of its people, but POP18 may be its adults.
        is_larger = bool(name in residents or _ABOUT_PEOPLE.search(name)) and size[name] > 1.2 * size[best]
        # One figure on every row is the whole region's.
        return is_larger and not is_forecast and (len(values[name]) < 10 or len(np.unique(values[name])) > 1)

    rival = next((name for name in size if name != best and size[name] and is_rival(name)), None)
    return ranked, f"Both {best} and {rival} could be the population. " if rival else ""


def _year_counted(name: str) -> int | None:
    """The year of a count of residents, or None if its number is a forecast's year or no year at all."""
    if column_names.is_census_total(name) or column_names.is_census_total(f"{name}E"):
        return 2010 if name.lower().startswith("p00") else 2020
    number = next((word for word in column_names.words(name) if word.isdigit()), None)
    if number is None or number == "100":
        return _UNDATED
    year = int(number) + (0 if len(number) == 4 else 1900 if number == "90" else 2000)
    is_year = len(number) == 4 or number == "00" or int(number) >= 10
    return year if is_year and 1790 <= year <= column_names.LATEST_YEAR else None


def _ask_if_file_is_of_densities(table: Table, name: str, reading: Reading) -> None:
    """WorldPop's tables of density call their column Z. A file's name may change, so any answer is recorded."""
    if not reading.as_released and (column_names.is_density(table.file_name) or "values" in reading.options):
        question = f"Does {name}, in {table.file_name}, hold counts of people, or a density, and per what?"
        reading.settle("values", question, (COUNT, *column_names.PER_M2), None)


def _refuse_densities(names: list[str], reading: Reading) -> None:
    dense = any(map(column_names.is_density, names))
    if reading.as_released or not (dense or "values" in reading.options):
        return
    if (reading.given("values") or "").casefold() != COUNT:
        raise InputError(
            "A density cannot be turned into people at a point, which has no area. Use polygons or a raster, or a "
            "column of counts. If the values are counts after all, say so (--values)."
        )
    if dense:
        reading.needed["values"] = COUNT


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
    is_named_so = column_names.could_be_count(name) and _is_estimate(name, table)
    return is_named_so and not _looks_like_code(table.sample.columns[name])


def _is_estimate(name: str, table: Table) -> bool:
    return not re.search(r"(?i)margin of error|percent|median|annotation", table.labels.get(name, ""))


def _looks_like_code(column: Any) -> bool:
    """Row numbers, long codes of one length, and anything mostly negative."""
    values = read_numbers(column).values
    values = values[np.isfinite(values)]
    numbered = len(values) > 3 and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return bool(numbered or values.min() >= 1e8 or (values < 0).mean() > 0.9)


def _question(table: Table, offered: list[str], unknown: list[str], doubt: str) -> InputError:
    wrong = f"The file has no column of numbers named {unknown[0][:60]}. " if unknown else ""
    if not offered:
        return InputError(
            f"{wrong}No column holds a count of people; ids, codes and areas are never taken for one. Give a table "
            "of counts with the file, to be joined by GEOID (--join), or use a file with a population column."
        )
    rows = f' Choose "{ROWS}" if each row is one person or address.' if ROWS in offered else ""
    first = f' {offered[0]} is "{table.labels[offered[0]]}".' if table.labels.get(offered[0]) else ""
    return ChoiceNeeded(COUNT, f"{wrong}{doubt}{_QUESTION}{rows}{first}", offered)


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
