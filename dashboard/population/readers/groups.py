"""Demographic columns: parts of a count, to be shown beside it and never in its place."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.files.column_names import squeezed, words
from estimators.arrays import Floats

HISPANIC = "Hispanic or Latino"
_RACES = {
    "White": r"white|wht",
    "Black": r"black|blk|africanamerican",
    "American Indian or Alaska Native": r"aian|amin|native|americanindian|amindian|ameries",
    "Asian": r"asian",
    "Native Hawaiian or Pacific Islander": r"nhpi|nhopi|hawnpi|pacific|pacificislander",
    "Some other race": r"other|otherrace",
    "Two or more races": r"two|twoormore|multi|multiracial|multrace",
}
_SPELLINGS = {
    HISPANIC: r"hisp|hispanic|latino|hispanicorlatino",
    **_RACES,
    **{f"{race}, not Hispanic": rf"(?:nh|nonhispanic)(?:{word})|(?:{word})nh" for race, word in _RACES.items()},
    "Aged 18 and over": r"vap|votingage|adults",
    "Aged under 18": r"under18|children",
    "Aged 65 and over": r"65plus|65up|65andover|over65",
    "Female": r"females?|women",
    "Male": r"males?|men",
}
_FILLER = {"pop", "population", "total", "tot", "alone", "count", "n", "age", "aged", "10", "20", "2010", "2020"}


def _race_table(code: str, lines: Sequence[int], suffix: str = "") -> dict[str, str]:
    return {code.format(line): race + suffix for line, race in zip(lines, _RACES, strict=True)}


_NOT_HISPANIC = ", not Hispanic"
# Each published table's total, and the lines of it that are kept.
_CENSUS_TABLES = {
    "p1001n": _race_table("p1{:03}n", range(3, 10)),
    "p2001n": {"p2002n": HISPANIC, **_race_table("p2{:03}n", range(5, 12), _NOT_HISPANIC)},
    "p9001n": {"p9002n": HISPANIC, **_race_table("p9{:03}n", range(5, 12), _NOT_HISPANIC)},
    "p0010001": _race_table("p001{:04}", range(3, 10)),
    "b02001001e": _race_table("b02001{:03}e", range(2, 9)),
    "b03002001e": {"b03002012e": HISPANIC, **_race_table("b03002{:03}e", range(3, 10), _NOT_HISPANIC)},
    "c000": {
        "ct02": HISPANIC,
        **{f"cr0{line}": race for line, race in zip((1, 2, 3, 4, 5, 6, 7), _RACES, strict=True) if line != 6},
        "ca01": "Aged 29 and under",
        "ca02": "Aged 30 to 54",
        "ca03": "Aged 55 and over",
    },
}


def group_columns(total: str, noun: str, names: Sequence[str]) -> dict[str, str]:
    """The columns whose names say that they are parts of this total, each with a label."""
    if (lines := _CENSUS_TABLES.get(squeezed(total))) is not None:
        return {name: lines[squeezed(name)] for name in names if squeezed(name) in lines}
    if noun != "residents":
        return {}
    found: dict[str, str] = {}
    for name in names:
        core = "".join(word for word in words(name) if word not in _FILLER)
        label = next((label for label, pattern in _SPELLINGS.items() if re.fullmatch(pattern, core)), None)
        if label and "%" not in name and label not in found.values():
            found[name] = label
    return found


def confirm_groups(labels: Mapping[str, str], values: Mapping[str, Floats], total: Floats) -> dict[str, str]:
    """Keep the groups that really are parts of the total, and say so where the races leave out Hispanic people."""
    kept = {name: label for name, label in labels.items() if not (values[name] > total + 0.5).any()}
    kept = {name: label for name, label in kept.items() if np.isfinite(values[name]).any()}
    parts = [name for name, label in kept.items() if label == HISPANIC or label in _RACES]
    hispanic = sum(np.nansum(values[name]) for name in parts if kept[name] == HISPANIC)
    if hispanic and np.allclose(sum(values[name] for name in parts), total, equal_nan=True):
        return {name: label + _NOT_HISPANIC if label in _RACES else label for name, label in kept.items()}
    return kept


def sector_columns(nouns: Mapping[str, str], names: Sequence[str]) -> list[str]:
    """LODES's jobs by industry. Beside several counts of jobs, there is no telling which they split."""
    found = [name for name in names if re.fullmatch(r"CNS(?:0[1-9]|1\d|20)", name.upper()) and name not in nouns]
    return found if list(nouns.values()).count("jobs") == 1 else []
