"""Rows that may count the same people again. They are added only when the file or the user shows that to be right.

A place can repeat by time, by topic, or as a total beside its parts. A person can be listed twice. Different places
can each carry the total of the area that they lie in.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from scipy.spatial import KDTree

from dashboard.files import column_names
from dashboard.files.numerals import as_text, looks_numeric, read_numbers
from dashboard.files.questions import ChoiceNeeded, Reading, counted
from dashboard.files.table import Rows, Table
from dashboard.population.readers.counts import Plan
from dashboard.population.readers.filters import WHERE, conditions, keeps_all
from dashboard.population.readers.slices import NONE, TIME_QUESTION, Slices, could_be_time, distinct, read_slices
from estimators.arrays import Flags, Floats, Ints

REPEATS, ONCE, EACH = "repeats", "once", "each"
_NOTICES = {"point": "repeated_points", "polygon": "overlapping_units", "GEOID": "repeated_ids"}
SLIGHT = 0.02
"""Repeats that add less than this share of the total get a warning, and no question."""
_MOST_COLUMNS, _MOST_OFFERED, _MOST_COMPARED = 25, 60, 20_000
_TOTAL = re.compile(r"(?i)(grand )?total( pop(ulation)?)?:?|overall|both( sexes)?|all( (ages|races|persons|people))?")
# A column's values are quoted in a question, so these are never looked at.
_PERSONAL = re.compile(r"first|last|middle|surname|owner|address|street|birth|dob|phone|mail|^(full|voter)?name$")
_PERSON_ID = re.compile(
    r"(state)?(voter|device|person|resident|user|advertising)(reg(istration)?)?(id|num(ber)?|no)|maid|ncid"
)
_AREA = re.compile(r"block|tract|geoid|fips|zip|zcta|postcode|county|city|town|ward|precinct|district|neighbo|^bg|taz")


@dataclass(frozen=True, eq=False)
class Counted:
    """The rows that have a place, and their counts so far. NaN leaves a row out."""

    table: Table
    rows: Rows
    plan: Plan
    values: dict[str, Floats]
    slices: Slices | None

    @cached_property
    def people(self) -> Floats:
        """The first count that holds anyone."""
        counts = [self.values[name] for name in self.plan.nouns]
        return next((column for column in counts if (column > 0).any()), counts[0])

    def scaled(self, share: Floats) -> "Counted":
        return replace(self, values={name: counts * share for name, counts in self.values.items()})

    def only(self, kept: Flags) -> "Counted":
        return self.scaled(np.where(kept, 1.0, np.nan))

    def within_slices(self, labels: Any) -> Ints:
        """A number for each distinct label in each time slice."""
        codes = pd.factorize(labels)[0]
        if self.slices is not None:
            codes = pd.factorize(codes * len(self.slices.names) + self.slices.of_row)[0]
        return np.asarray(codes, np.int64)


class _Splitter(NamedTuple):
    """A column whose few values come round again at place after place."""

    name: str
    levels: list[str]
    of_row: Ints
    fill: float
    """The share of all pairs of a place and a value that have a row."""
    is_time: bool


class _Stacks:
    """The rows at each place, in each time slice."""

    def __init__(self, counted: Counted, place: Any, among: Flags) -> None:
        self.live = among & np.isfinite(counted.people)
        self.of_row = np.asarray(pd.factorize(counted.within_slices(place)[self.live])[0], np.int64)
        self.counts = counted.people[self.live]
        self.sizes = np.bincount(self.of_row)
        self.largest = np.zeros(len(self.sizes))
        np.maximum.at(self.largest, self.of_row, self.counts)
        self.again = len(self.counts) - len(self.sizes)
        self.surplus = float(1 - self.largest.sum() / self.counts.sum()) if self.again and self.counts.any() else 0.0

    @property
    def are_even(self) -> bool:
        """Whether nearly all of several places have the same number of rows, as no list of homes does."""
        usual = np.bincount(self.sizes).argmax()
        return bool(usual > 1 and len(self.sizes) >= 3 and (self.sizes == usual).mean() >= 0.9)

    @property
    def are_copies(self) -> bool:
        return bool((self.counts == self.largest[self.of_row]).all())

    def keeping(self, wanted: Flags) -> Flags:
        """A choice among these rows, as one among all."""
        kept = ~self.live
        kept[self.live] = wanted
        return kept

    def largest_rows(self) -> Flags:
        is_largest = self.counts == self.largest[self.of_row]
        return self.keeping(is_largest & ~pd.Index(np.where(is_largest, self.of_row, -1)).duplicated())


def settle_repeated_places(
    counts: Counted,
    place: Any,
    thing: Literal["point", "polygon", "GEOID"],
    reading: Reading,
    among: Flags | None = None,
) -> Counted:
    """`place` is equal for rows at the same place. Each pass explains one way in which they repeat."""
    among = np.ones(len(place), bool) if among is None else among
    if not counts.plan.nouns or not pd.Index(place).has_duplicates:
        return counts
    while (stacks := _Stacks(counts, place, among)).surplus > 1e-9:
        if counts.plan.each_row_is_one and not stacks.are_even:
            return counts
        is_checked = not reading.as_released and (stacks.surplus > SLIGHT or REPEATS in reading.options)
        if is_checked and (fewer := _explain(counts, stacks, thing, reading)) is not None:
            counts = fewer
            continue
        if not (counts.plan.each_row_is_one or _are_parts(counts.table)):
            reading.note(
                _NOTICES[thing],
                f"The same {thing} is given again in {counted(stacks.again, 'row')}. Their counts were added, "
                "so check that nobody is listed twice.",
            )
        break
    return counts


def _explain(counts: Counted, stacks: _Stacks, thing: str, reading: Reading) -> Counted | None:
    """The counts with one kind of repeat taken out, or None if the rows are to be added."""
    splitters = _splitters(counts, stacks)
    if counts.plan.each_row_is_one and not (splitters := [each for each in splitters if each.fill >= 0.9]):
        return None
    repeating = f"The same {thing}s are given again in {counted(stacks.again, 'row')}"

    def is_once(question: str, guess: str | None) -> bool:
        return reading.settle(REPEATS, f"{repeating}. {question}", (ONCE, EACH), guess) == ONCE

    if reading.options.get(REPEATS, "").casefold() == EACH and not is_once("Count each once, or add its rows?", None):
        return None
    if splitters and keeps_all(reading):
        return None
    named = {test.column for test in conditions(counts.table, reading) if test.sign == "="}
    unanswered = [splitter for splitter in splitters if splitter.name not in named]
    if splitters and not unanswered:
        return None
    for splitter in unanswered:
        if splitter.is_time and splitter.fill >= 0.5:
            if reading.options.get("time-column", "").casefold() == NONE:
                reading.needed["time-column"] = NONE
                return None
            if "time-column" not in reading.options:
                reading.settle("time-column", TIME_QUESTION, (splitter.name, NONE), splitter.name)
            plan = replace(counts.plan, time_columns=[*counts.plan.time_columns, splitter.name])
            rows = replace(
                counts.rows, columns={**counts.rows.columns, **counts.table.beside(counts.rows, [splitter.name])}
            )
            slices = read_slices(rows, plan.time_columns, reading, each_row_is_one=plan.each_row_is_one)
            return replace(counts, plan=plan, rows=rows, slices=slices)
    for splitter in unanswered:
        if (total := _total_level(splitter, stacks)) is not None:
            said = f"{splitter.name} is {splitter.levels[total]}"
            is_once(f"Count only the rows whose {said} (once), or add all rows (each)?", ONCE)
            reading.note("repeated_units", f"Only rows whose {said} were counted, since the others are parts of them.")
            return counts.only(stacks.keeping(splitter.of_row == total))
    if _are_parts(counts.table) and REPEATS not in reading.options:
        return None
    if unanswered and not stacks.are_copies and REPEATS not in reading.options:
        raise _which_rows(unanswered[0], repeating, reading)
    if thing == "polygon" and not unanswered and not stacks.are_even and REPEATS not in reading.options:
        # Condominiums are drawn as a stack of like parcels.
        return None
    # Equal shares of a building would be fractions, and its homes would not number the same at every place.
    is_proved = stacks.are_copies and stacks.are_even and np.ptp(stacks.largest) > 0 and not (stacks.counts % 1).any()
    question = "Do the rows at one place count the same people (once), or different people (each)?"
    if not is_once(question, ONCE if is_proved else None):
        return None
    reading.note("repeated_units", f"{repeating}. Each {thing} was counted once, by its largest row.")
    return counts.only(stacks.largest_rows())


def _are_parts(table: Table) -> bool:
    """LODES's trips to work give a row for each pair of blocks."""
    return table.merged_cells or {"wgeocode", "hgeocode"} <= set(map(column_names.squeezed, table.names))


def _splitters(counts: Counted, stacks: _Stacks) -> list[_Splitter]:
    """The likeliest to explain the repeats come first."""
    sample = counts.table.sample.columns
    names = [
        name
        for name, column in sample.items()
        if name not in counts.rows.columns and not _PERSONAL.search(column_names.squeezed(name))
        if len(pc.unique(as_text(column))) <= len(column) / 2 or could_be_time(name, column)
    ]
    found = []
    for name, column in counts.table.beside(counts.rows, names[:_MOST_COLUMNS]).items():
        text = as_text(column).filter(stacks.live)
        of_row = distinct(pc.utf8_lower(text))[1]
        labels = text.take(np.unique(of_row, return_index=True)[1])
        pairs = pd.unique(stacks.of_row * len(labels) + of_row)
        varies = (np.bincount(pairs // len(labels)) > 1).sum() >= (stacks.sizes > 1).sum() / 2
        fill, is_time = len(pairs) / len(labels) / len(stacks.sizes), could_be_time(name, sample[name])
        is_measure = not is_time and looks_numeric(sample[name]) and column_names.could_be_count(name)
        if varies and len(pairs) >= 2 * len(labels) and fill >= (0.9 if is_measure else 0.25):
            found.append((is_measure, _Splitter(name, labels.to_pylist(), of_row, fill, is_time)))
    return [splitter for _, splitter in sorted(found, key=lambda each: (each[0], -each[1].fill))]


def _total_level(splitter: _Splitter, stacks: _Stacks) -> int | None:
    """The value whose rows are the sum of the others, or are called the total and are never exceeded."""
    called = [number for number, level in enumerate(splitter.levels) if _TOTAL.fullmatch(level)]
    level = called[0] if len(called) == 1 else int(np.bincount(splitter.of_row, stacks.counts).argmax())
    own = np.bincount(stacks.of_row, stacks.counts * (splitter.of_row == level))
    if len(called) == 1:
        return level if (own >= stacks.largest).all() else None
    adds_up = np.allclose(2 * own, np.bincount(stacks.of_row, stacks.counts))
    return level if adds_up and len(splitter.levels) > 2 and np.count_nonzero(own) > 2 else None


def _which_rows(splitter: _Splitter, repeating: str, reading: Reading) -> ChoiceNeeded:
    before = f"{reading.options[WHERE]}; " if WHERE in reading.options else ""
    levels = [re.sub(r"[;|\n\"']", "*", level) for level in splitter.levels[:_MOST_OFFERED]]
    return ChoiceNeeded(
        WHERE,
        f"{repeating}, one for each {splitter.name}. Which rows count the people? "
        f"Choose {splitter.name}=* only if they are all different people, to be added.",
        [f"{before}{splitter.name}={level}" for level in (*levels, "*")],
    )


def settle_repeated_people(counts: Counted, reading: Reading) -> Counted:
    """A voter's history has a row for each election, and a device's has one for each ping."""
    names = {name: column_names.squeezed(name) for name in counts.table.names}
    key = next((name for name, said in names.items() if _PERSON_ID.fullmatch(said)), None)
    if reading.as_released or key is None:
        return counts
    # A registration number is often unique only within its county.
    county = [name for name, said in names.items() if said.startswith("county")][:1]
    ids, *within = (as_text(column) for column in counts.table.beside(counts.rows, [key, *county]).values())
    person = distinct(ids)[1] + sum(distinct(text)[1] for text in within) * len(ids)
    again = pd.Index(counts.within_slices(person)).duplicated() & np.asarray(pc.not_equal(ids, ""))
    if not again.any():
        return counts
    repeating = f"The same {key} is given again in {counted(int(again.sum()), 'row')}"
    question = f"{repeating}. Count each {key} once, at its first row, or count each row?"
    if reading.settle(REPEATS, question, (ONCE, EACH), None if again.mean() > SLIGHT else EACH) == EACH:
        reading.note("repeated_ids", f"{repeating}. Each row was counted.")
        return counts
    reading.note("repeated_units", f"{repeating}. Only the first row of each was counted.")
    return counts.only(~again)


def settle_carried_totals(counts: Counted, lat: Floats, lon: Floats, reading: Reading) -> Counted:
    """A spatial join gives every address or parcel the population of its whole block."""
    plan, sample = counts.plan, counts.table.sample.columns
    if reading.as_released or not plan.nouns or plan.per_m2 or (first := next(iter(plan.nouns))) not in sample:
        return counts
    people, sampled = counts.people, read_numbers(sample[first]).values
    for name in sample:
        if name in counts.rows.columns or not _AREA.search(column_names.squeezed(name)):
            continue
        if not _is_one_count_each(distinct(as_text(sample[name]))[1], sampled):
            continue
        text = as_text(counts.table.beside(counts.rows, [name])[name])
        area, live = counts.within_slices(distinct(text)[1]), (people > 0) & np.asarray(pc.not_equal(text, ""))
        if _is_one_count_each(area, np.where(live, people, np.nan)):
            question = (
                f"Rows with the same {name} all have the same {first}. Is that the whole area's count, "
                "to be shared among its rows (once), or each row's own (each)?"
            )
            if reading.settle(REPEATS, question, (ONCE, EACH), None) == EACH:
                return counts
            reading.note("repeated_units", f"Each {name}'s {first} was counted once, and shared evenly among its rows.")
            return counts.scaled(np.where(live, 1 / np.maximum(np.bincount(area, live)[area], 1), 1.0))
    if counts.slices is None and _neighbors_agree(people, lat, lon):
        question = (
            f"Most rows have the same {first} as the row next to them, as if each carried a whole area's count. "
            "If so, open the areas themselves. Does each row hold that many people?"
        )
        reading.settle(REPEATS, question, (EACH,), None)
    return counts


def _is_one_count_each(area: Ints, people: Floats) -> bool:
    groups = pd.Series(people[people > 0]).groupby(area[people > 0]).agg(["size", "min", "max"])
    shared = groups[groups["size"] > 1]
    if not len(shared) or (shared["min"] < shared["max"]).mean() > 0.05:
        return False
    # Shares of an area's people are alike too, but are small or fractions.
    is_whole = not (shared["max"] % 1).any()
    return bool(
        is_whole and ((shared["max"].nunique() > 1 and shared["max"].median() > 4) or shared["max"].min() >= 200)
    )


def _neighbors_agree(people: Floats, lat: Floats, lon: Floats) -> bool:
    many = np.flatnonzero((people >= 10) & (people % 1 == 0))
    if len(many) < 20 or people[many].sum() < np.nansum(people) / 2:
        return False
    away = np.hypot(lat[many] - np.median(lat[many]), lon[many] - np.median(lon[many]))
    many = many[np.argpartition(away, min(_MOST_COMPARED, len(many) - 1))[:_MOST_COMPARED]]
    spots, first = np.unique(np.column_stack([lat[many], lon[many]]), axis=0, return_index=True)
    values = people[many[first]]
    shares = np.unique(values, return_counts=True)[1] / len(values)
    if len(shares) < 4:
        return False
    by_chance = float((shares**2).sum())
    return bool((values == values[KDTree(spots).query(spots, k=2)[1][:, 1]]).mean() > 0.5 + by_chance)
