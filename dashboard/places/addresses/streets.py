"""A part's streets by name, and the geometry of house numbers and corners along them."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from dashboard.places.addresses.names import Doubt, House, Street, differences, house_of, listed_street
from dashboard.places.atlas import METRES_PER_DEGREE
from dashboard.places.place import Part, Place
from estimators.arrays import Floats, Ints

SETBACK_M = 15.0
"""How far from the center line an address is put, so that it falls in the block on its own side."""
GAP_M = 3.0
"""Lines that stop this short of each other were meant to meet."""
ONE_CORNER_M = 60.0
"""Crossings this close are one corner, as where a road is divided."""
_SIDE_BY_SIDE_M = 10.0
_NEAR_SPELLING = 78
_MOST_SPELLINGS = 5
_SHORTEST_ABBREVIATION = 4
_SOUNDALIKES = {"eye": "i", "cue": "q", "que": "q", "you": "u", "n": "north", "s": "south", "e": "east", "w": "west"}
_SOUNDALIKES |= {word: letter for letter, word in _SOUNDALIKES.items() if len(letter) == 1}


class Listed(NamedTuple):
    """One street of a part."""

    name: str
    street: Street
    rows: Ints


class Candidate(NamedTuple):
    listed: Listed
    typed: Street
    doubts: tuple[Doubt, ...]


class Streets:
    """An index of a whole part. Build it with `part.derived(Streets)`."""

    def __init__(self, part: Part) -> None:
        names = part.columns["street" if "street" in part.columns else "name"].tolist()
        streets = {name: listed_street(name) for name in dict.fromkeys(names)}
        # Spellings of one street, such as "Main Street" and "Main St", go under the first.
        first_names = {street: name for name, street in reversed(streets.items())}
        numbers = {street: number for number, street in enumerate(first_names)}
        by_name = {name: numbers[street] for name, street in streets.items()}
        self.street_of_row = np.fromiter(map(by_name.__getitem__, names), np.int64, len(names))
        order = np.argsort(self.street_of_row, kind="stable")
        ends = np.cumsum(np.bincount(self.street_of_row, minlength=len(numbers))).tolist()
        self.all = [
            Listed(name, street, order[start:end])
            for (street, name), start, end in zip(first_names.items(), [0, *ends], ends, strict=False)
        ]
        self._by_core: dict[str, list[Listed]] = {}
        for listed in self.all:
            if listed.street.core:
                self._by_core.setdefault(listed.street.core, []).append(listed)
        self._cores = sorted(self._by_core)

    def named(self, readings: Sequence[Street], *, near: bool = False) -> list[Candidate]:
        """The streets with this name, whatever their type or direction. Failing that, if `near`, similar ones."""
        pairs = [(typed, typed.core) for typed in readings if typed.core in self._by_core]
        if near and not pairs:
            pairs = [(typed, core) for typed in readings for core in self._spelled_like(typed.core)]
        if near:
            pairs += [(typed, core) for typed in readings for core in self._shortened_to(typed)]
        best: dict[Street, Candidate] = {}
        for typed, core in pairs:
            for listed in self._by_core[core]:
                candidate = Candidate(listed, typed, differences(typed, listed.street))
                if listed.street not in best or weight(candidate.doubts) < weight(best[listed.street].doubts):
                    best[listed.street] = candidate
        return sorted(best.values(), key=lambda candidate: weight(candidate.doubts))

    def _shortened_to(self, typed: Street) -> list[str]:
        """The longer names, of the same type, that "Mass Ave" or "Conn Ave" may stand for."""
        if len(typed.core) < _SHORTEST_ABBREVIATION or not (typed.core.isalpha() and typed.type):
            return []
        starting = self._cores[bisect_left(self._cores, typed.core) : bisect_left(self._cores, typed.core + "~")]
        cores = [core for core in starting if any(each.street.type == typed.type for each in self._by_core[core])]
        return [] if typed.core in cores else cores[:_MOST_SPELLINGS]

    def _spelled_like(self, core: str) -> list[str]:
        from rapidfuzz import fuzz, process
        from rapidfuzz.distance import OSA

        alike = process.extract(
            core, self._cores, scorer=fuzz.ratio, score_cutoff=_NEAR_SPELLING, limit=_MOST_SPELLINGS
        )
        cores = [each[0] for each in alike]
        if len(core) > 3:
            # In a short name, one slip costs too much of the ratio.
            slips = process.extract(core, self._cores, scorer=OSA.distance, score_cutoff=1, limit=_MOST_SPELLINGS)
            cores += [each[0] for each in slips]
        # 113th Street is not a way to spell 13th Street.
        cores = [each for each in cores if re.findall(r"\d+", each) == re.findall(r"\d+", core)]
        return [each for each in (_SOUNDALIKES.get(core, ""), *cores) if each in self._by_core]


def weight(doubts: Sequence[Doubt]) -> int:
    return sum(doubt.weight for doubt in doubts)


def lines_part(place: Place) -> Part | None:
    """The part to take corners from: the roads, or else the lines of the address ranges."""
    if "roads" in place.parts:
        return place.parts["roads"]
    addresses = place.parts.get("addresses")
    return addresses if addresses and addresses.derived(_has_ranges) else None


def _has_ranges(part: Part) -> bool:
    return bool((part.columns["side"] != "").any())


def meters_per_degree(lat: float) -> Floats:
    """East, then north. Good for offsets of a few streets."""
    return np.array([METRES_PER_DEGREE * math.cos(math.radians(lat)), METRES_PER_DEGREE])


class Numbers:
    """The house numbers of one street."""

    def __init__(self, part: Part, rows: Ints) -> None:
        self._part = part
        firsts, lasts, parities = (part.columns[column][rows].tolist() for column in ("first", "last", "parity"))
        kept = [
            (row, first.series, first.suffix, first.value, last.value, _remainder(parity, first, last))
            for row, first, last, parity in zip(
                rows, map(house_of, firsts), map(house_of, lasts), parities, strict=True
            )
            if first and last and first.series == last.series
        ]
        columns = [np.array(column) for column in zip(*kept, strict=True)] or [np.array([], int)] * 6
        self.rows, self._series, self._suffix, self._first, self._last, self._remainder = columns
        self._low, self._high = np.minimum(self._first, self._last), np.maximum(self._first, self._last)
        self.series = {each[1] for each in kept}

    def holding(self, house: House) -> list[int]:
        """The ranges or points that hold a number. Of points, those with its letter are preferred."""
        spanning = np.flatnonzero((self._low <= house.value) & (house.value <= self._high)).tolist()
        held = [
            at for at in spanning if self._series[at] == house.series and self._remainder[at] != 1 - house.value % 2
        ]
        return [at for at in held if self._suffix[at] == house.suffix] or held

    def nearest(self, house: House) -> tuple[int, House, str] | None:
        """The closest listed number, if one is within a block's hundred. Its own side of the street is preferred."""
        if house.series not in self.series:
            return None
        values = np.clip(house.value, self._low, self._high)
        gaps = np.abs(values - house.value) + 1000 * (self._series != house.series)
        at = int(np.argmin(gaps + 20 * (self._remainder == 1 - house.value % 2)))
        value = int(values[at])
        value += int(self._remainder[at] == 1 - value % 2 and value < self._high[at])
        written = f"{value // 1000}-{value % 1000:02d}" if house.series == "-" else f"{house.series.upper()}{value}"
        return (at, house._replace(value=value), written) if gaps[at] < 100 else None

    def position(self, at: int, house: House) -> tuple[float, float]:
        """A point's own position, or the middle of the number's equal share of its range, set back on its side."""
        row = self.rows[at]
        corners = shapely.get_coordinates(self._part.shapes[row])
        scale = meters_per_degree(corners[0, 1])
        steps = (corners[1:] - corners[:-1]) * scale
        lengths = np.hypot(steps[:, 0], steps[:, 1])
        ends = lengths.cumsum()
        if not (len(ends) and ends[-1]):
            return float(corners[0, 1]), float(corners[0, 0])
        step = 1 if self._remainder[at] < 0 else 2
        share = (abs(house.value - int(self._first[at])) + step / 2) / (int(self._high[at] - self._low[at]) + step)
        along = share * float(ends[-1])
        piece = int(ends.searchsorted(along))
        east, north = (steps[piece] / lengths[piece]).tolist()
        back, left = (
            float(ends[piece]) - along,
            {"L": SETBACK_M, "R": -SETBACK_M}.get(self._part.columns["side"][row], 0),
        )
        lon, lat = corners[piece + 1] + (-back * east - left * north, -back * north + left * east) / scale
        return float(lat), float(lon)


def _remainder(parity: str, first: House, last: House) -> int:
    """What a range's numbers leave when halved, or -1 if it has both odd and even ones."""
    return first.value % 2 if parity != "B" and first.value % 2 == last.value % 2 else -1


class Ground:
    """A flat plane in meters around some lines."""

    def __init__(self, lines: Any) -> None:
        self._origin = shapely.get_coordinates(lines[0])[0]
        self._scale = meters_per_degree(self._origin[1])

    def flat(self, lines: Any) -> Any:
        joined = shapely.multilinestrings(shapely.get_parts(lines))
        return shapely.transform(joined, lambda degrees: (degrees - self._origin) * self._scale)

    def positions(self, points: Any) -> list[tuple[float, float]]:
        return [(lat, lon) for lon, lat in (np.reshape(points, (-1, 2)) / self._scale + self._origin).tolist()]


def meetings(first: Any, second: Any, within_m: float) -> Iterator[tuple[Floats, float]]:
    """Where two streets on a plane meet, with the gap between them there.

    Streets that run together meet where they join and part. Ones that never touch meet where they come closest,
    unless they run side by side there.
    """
    if not shapely.dwithin(first, second, within_m):
        return
    shared = shapely.get_parts(shapely.intersection(first, second))
    is_line = shapely.get_dimensions(shared) == 1
    stretches = shapely.line_merge(shapely.multilinestrings(shared[is_line & ~shapely.is_empty(shared)]))
    points = [shapely.get_coordinates(each) for each in (shared[~is_line], shapely.boundary(stretches))]
    for one, other in ((first, second), (second, first)):
        ends = shapely.get_parts(shapely.boundary(one))
        shapely.prepare(other)
        ends = ends[shapely.dwithin(other, ends, GAP_M)]
        points.append(shapely.get_coordinates(ends[~shapely.intersects(other, ends)]))
    left = np.unique(np.concatenate(points).round(2), axis=0)
    if not len(left):
        closest = shapely.shortest_line(first, second)
        reach = closest.length + _SIDE_BY_SIDE_M
        if min((first & second.buffer(reach)).length, (second & first.buffer(reach)).length) < ONE_CORNER_M:
            yield shapely.get_coordinates(closest).mean(axis=0), float(closest.length)
    while len(left):
        together = np.hypot(*(left - left[0]).T) <= ONE_CORNER_M
        # Once more from their middle, since the first may be at the edge of a wide crossing.
        together |= np.hypot(*(left - left[together].mean(axis=0)).T) <= ONE_CORNER_M
        yield left[together].mean(axis=0), 0.0
        left = left[~together]
