"""From rows to a count for each unit and realisation."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dashboard.boxes import square_degree_m2
from dashboard.files import caps, column_names
from dashboard.files.numerals import MARKS, as_text, matches, read_numbers
from dashboard.files.questions import Reading, counted
from dashboard.files.table import Rows, Table
from dashboard.population.dataset import Count
from dashboard.population.geometry import Geometry
from dashboard.population.readers.counts import Plan
from dashboard.population.readers.groups import confirm_groups
from dashboard.population.readers.repeats import Counted
from dashboard.population.readers.slices import read_slices
from dashboard.population.readers.suspects import (
    MOST_PEOPLE,
    fill_among,
    grand_total,
    leaves_out_crowded,
    most_on,
    peaks,
)
from estimators import InputError
from estimators.arrays import Flags, Floats, Ints


class Columns(Mapping[str, Floats]):
    """Columns that are worked out when they are asked for, since a week of hours would not fit in memory."""

    def __init__(self, makers: Mapping[str, Callable[[], Floats]]) -> None:
        self._makers = makers

    def __getitem__(self, name: str) -> Floats:
        return self._makers[name]()

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


class Totals(NamedTuple):
    columns: Mapping[str, Floats]
    realisations: dict[str, Count]
    groups: dict[str, str]
    sectors: tuple[str, ...] = ()


class Contents(NamedTuple):
    """A `Dataset` without its provenance."""

    geometry: Geometry
    realisations: Mapping[str, Count]
    groups: Mapping[str, str]
    start: tuple[float, float]
    sectors: tuple[str, ...] = ()
    geocoded: bool = False


def read_counts(
    table: Table, rows: Rows, plan: Plan, placed: Flags, reading: Reading, decimal: str | None
) -> dict[str, Floats]:
    """Every row's counts, with NaN for a missing one. Only rows that have a place need be readable."""
    if plan.each_row_is_one:
        return {name: np.ones(len(placed)) for name in plan.nouns}

    def column(name: str, is_count: bool) -> Floats:
        numbers = read_numbers(rows.columns[name], partial(_decide_mark, reading, name, decimal, table.semicolons))
        counts = np.where((numbers.values >= 0) & (numbers.values < MOST_PEOPLE), numbers.values, np.nan)
        if is_count:
            if (wrong := np.flatnonzero(numbers.unreadable & placed)).size:
                raise _not_a_number(table, rows, name, int(wrong[0]))
            if missing := int((np.isnan(counts) & placed).sum()):
                reading.note(
                    "missing_counts",
                    f"{name} is empty, negative or marked as missing in {counted(missing, 'row')}. "
                    "Anyone there is not counted.",
                )
            counts[counts == fill_among(peaks(counts[placed]), name, "row", reading)] = np.nan
        if (scale := column_names.scale_of(name)) > 1 and not reading.as_released:
            reading.note("scaled_counts", f"The column {name} was multiplied by {scale:,}, as its name says.")
            return counts * scale
        return counts

    values = {}
    for name in (*plan.nouns, *plan.groups, *plan.sectors):
        parts = np.array([column(part, name in plan.nouns) for part in plan.sums.get(name, [name])])
        values[name] = parts[0] if len(parts) == 1 else np.where(np.isnan(parts).all(0), np.nan, np.nansum(parts, 0))
    return values


def placed_counts(
    table: Table, rows: Rows, plan: Plan, values: Mapping[str, Floats], placed: Flags, reading: Reading
) -> Counted:
    rows = replace(rows, shapes=None)
    if not placed.all():
        rows, values = rows.keep(placed), {name: counts[placed] for name, counts in values.items()}
    slices = read_slices(rows, plan.time_columns, reading, each_row_is_one=plan.each_row_is_one)
    return Counted(table, rows, plan, dict(values), slices)


def without_grand_total(counts: Counted, reading: Reading) -> Counted:
    if counts.slices is not None or not counts.plan.nouns:
        return counts
    found = grand_total(counts.people, next(iter(counts.plan.nouns)), reading)
    return counts.only(~found) if found.any() else counts


def without_impossible(counts: Counted, bounds: Floats, reading: Reading) -> Counted:
    """`bounds` holds the box round each row's polygon, which gives it the benefit of the doubt."""
    if not counts.plan.nouns:
        return counts
    west, south, east, north = bounds.T
    area_m2, people = (east - west) * (north - south) * square_degree_m2(south), np.nan_to_num(counts.people)
    crowded = people > most_on(area_m2)
    name, inhabited_m2 = next(iter(counts.plan.nouns)), float(area_m2[people > 0].sum())
    if people.any() and leaves_out_crowded(name, people.sum(), inhabited_m2, people[crowded].sum(), reading):
        return counts.only(~crowded)
    return counts


def total_up(counts: Counted, add_up: Callable[[Floats], Floats], reading: Reading) -> Totals:
    """`add_up` turns a value for each row, with NaN for none, into one for each unit."""
    plan, values, slices = counts.plan, counts.values, counts.slices
    nouns = {name: noun for name, noun in plan.nouns.items() if np.nansum(values[name]) > 0}
    if plan.nouns and not nouns:
        raise InputError(
            f"The column {next(iter(plan.nouns))} counts nobody: it is all zero or missing. Choose another."
        )
    for name in plan.nouns.keys() - nouns.keys():
        reading.note("empty_count", f"The column {name} was left out: it is all zero or missing.")
    if slices is None:
        groups = confirm_groups(plan.groups, values, values[next(iter(nouns))]) if plan.groups else {}
        groups = groups if next(iter(nouns), None) == next(iter(plan.nouns), None) else {}
        columns = {name: add_up(values[name]) for name in (*nouns, *groups)}
        sectors = {name.upper(): add_up(values[name]) for name in plan.sectors if "jobs" in nouns.values()}
        realisations = {name: Count(noun, float(np.nansum(columns[name]))) for name, noun in nouns.items()}
        return Totals(columns | sectors, realisations, groups, tuple(sectors))

    caps.require_at_most(len(nouns) * len(slices.names), caps.REALISATIONS, "time slices")
    makers, realisations = {}, {}
    for name, noun in nouns.items():
        totals = np.bincount(slices.of_row, np.nan_to_num(values[name]), len(slices.names))
        for number in np.flatnonzero(np.bincount(slices.of_row, np.isfinite(values[name]))):
            label = slices.names[number] if len(nouns) == 1 else f"{name} {slices.names[number]}"
            makers[label] = partial(_slice, add_up, values[name], slices.of_row, int(number))
            realisations[label] = Count("people" if noun == "residents" else noun, float(totals[number]), name)
    reading.note(
        "time_slices",
        f"The rows are split by {' and '.join(slices.columns)} into {counted(len(slices.names), 'time slice')}. "
        "Figures are for one slice at a time.",
    )
    return Totals(Columns(makers), realisations, {})


def sum_by_unit(unit_of_row: Ints, absent: Floats, values: Floats) -> Floats:
    """Each unit's sum, or its entry in `absent` where no row gives it a value."""
    known = np.isfinite(values)
    sums = np.bincount(unit_of_row[known], values[known], len(absent))
    return np.where(np.bincount(unit_of_row[known], minlength=len(absent)) > 0, sums, absent)


def note_unplaced(reading: Reading, rows: Rows, placed: Flags, why: str, table: Table, counts: Floats | None) -> None:
    """Say how many rows were left out, where to find the first, and how many people went with them."""
    lost = ~placed
    if lost.any() and rows.shapes is None:
        # A row with nothing in it is no loss.
        filled = [matches(as_text(column.filter(lost)), r"\S") for column in rows.columns.values()]
        lost[~placed] = np.any(filled, axis=0)
    if lost.any():
        people = 0.0 if counts is None else float(np.nansum(counts[lost]))
        held = f", holding a count of {people:,.0f}" if people else ""
        first = f"{'the first is ' if lost.sum() > 1 else ''}row {table.row_number(rows, int(lost.argmax())):,}"
        reading.note("no_location", f"Left out: {counted(int(lost.sum()), 'row')} {why}{held} ({first}).")


def _slice(add_up: Callable[[Floats], Floats], values: Floats, slice_of_row: Ints, number: int) -> Floats:
    return add_up(np.where(slice_of_row == number, values, np.nan))


def _decide_mark(
    reading: Reading, name: str, coordinates: str | None, semicolons: bool, mark: str, example: str, wholes: bool
) -> str:
    """The coordinates' decimal mark is the file's, unless whole numbers beside 1.234 suggest otherwise."""
    usual = coordinates or (None if semicolons else ".")
    guess = None if usual is None or (usual == mark and wholes) else next(k for k, v in MARKS.items() if v == usual)
    question = (
        f"In the column {name}, {example} could be {example.replace(mark, '')} or about {example[:-4]}. "
        "Which is the decimal mark?"
    )
    return MARKS[reading.settle("decimal", question, list(MARKS), guess)]


def _not_a_number(table: Table, rows: Rows, name: str, index: int) -> InputError:
    cell = as_text(rows.columns[name][index : index + 1])
    # Words could be someone's name, so they are never quoted.
    shown = cell[0].as_py() if matches(cell, r"^[^\pL]{1,20}$")[0] else "text"
    return InputError(
        f"Row {table.row_number(rows, index):,} has {shown} in the column {name}, where a number belongs. "
        "Correct it or empty it."
    )
