"""Which road a traffic count belongs to. It is never a cross street, nor a frontage road beside the one counted."""

import math
import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.arrays import Flags, Ints
from estimators.presence.roads import RoadNetwork, Segments, TrafficCounts

OFFSET_M = 30.0
"""How far a count may be drawn from its road."""
CARRY_M = 500.0
"""How far along its road a count at a point is taken to hold."""
PARALLEL = math.cos(math.radians(30))

_TIE_M = 2.0
_CORNER_M = 8.0
_SKEW_M = 15.0
"""A line that points another way is as far off as it would be after this many meters."""

_KINDS = {
    "st": "street", "ave": "avenue", "av": "avenue", "rd": "road", "dr": "drive", "blvd": "boulevard", "ln": "lane",
    "pl": "place", "ct": "court", "ter": "terrace", "cir": "circle", "pkwy": "parkway", "hwy": "highway",
    "fwy": "freeway", "expy": "expressway", "tpke": "turnpike", "trl": "trail", "sq": "square", "way": "way",
}  # fmt: skip
_SIDES = {
    "n": "north", "s": "south", "e": "east", "w": "west",
    "ne": "northeast", "nw": "northwest", "se": "southeast", "sw": "southwest",
}  # fmt: skip


class Counted(NamedTuple):
    """What the counts say of a road. Either is 0 where they do not."""

    aadt: float = 0.0
    f_system: int = 0


class StreetName(NamedTuple):
    core: str
    kind: str
    side: str

    @classmethod
    def of(cls, name: str) -> "StreetName":
        words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\.", "", name.casefold()))

        def take(table: dict[str, str], place: int) -> str:
            word = table.get(words[place], words[place]) if len(words) > 1 else ""
            return word if word in table.values() and words.pop(place) else ""

        side, kind = take(_SIDES, -1), take(_KINDS, -1)
        side = take(_SIDES, 0) or side
        return cls(" ".join(words), kind, side)

    def fits(self, other: "StreetName") -> bool:
        """Whether two spellings can be one street.

        >>> [StreetName.of("E St NW").fits(StreetName.of(name)) for name in ("E STREET", "E Ave NW", "E St SE")]
        [True, False, False]
        """
        agree = all(ours == theirs or not ours or not theirs for ours, theirs in zip(self, other, strict=True))
        return agree and bool(self.core and other.core)


class Matcher:
    """The counts round one site, laid on the roads there."""

    def __init__(self, network: RoadNetwork, roads: Segments, counts: TrafficCounts, counted: Segments) -> None:
        self._network, self._roads, self._counts, self._counted = network, roads, counts, counted
        self._under_point: dict[int, Ints] = {}

    def at(self, segment: int, spot: complex) -> Counted:
        """The count and the functional class of a road at a spot on it, each from the nearest that has one."""
        pieces, feet = self._counted.nearest(spot, self._search_m)
        turn = self._counted.heading[pieces] * self._roads.heading[segment].conjugate()
        away = (feet - spot) * self._counted.heading[pieces].conj()
        # A line that stops short of the spot counts another stretch of road.
        alongside = (np.abs(turn.real) >= PARALLEL) & (np.abs(away) <= OFFSET_M) & (np.abs(away.real) <= 2 * _TIE_M)
        usable = np.flatnonzero(alongside | (turn == 0))
        aadt, f_system = 0.0, 0
        for index in usable[np.argsort((np.abs(feet - spot) + _SKEW_M * np.abs(turn.imag))[usable], kind="stable")]:
            piece = int(pieces[index])
            if self._is_same_road(self._owners(piece, feet[index]), self._roads.line[segment]).any():
                row = self._counted.line[piece]
                aadt, f_system = aadt or float(self._counts.aadt[row]), f_system or int(self._counts.classes[row])
                if aadt:
                    break
        return Counted(aadt, f_system)

    @cached_property
    def _search_m(self) -> float:
        return CARRY_M if (self._counted.heading == 0).any() else OFFSET_M

    def _owners(self, piece: int, spot: complex) -> Ints:
        if self._counted.heading[piece]:
            return self._roads_under(piece, spot)
        if piece not in self._under_point:
            self._under_point[piece] = self._roads_under(piece, spot)
        return self._under_point[piece]

    def _roads_under(self, piece: int, spot: complex) -> Ints:
        """The lines that a count lies on: several where TIGER repeats a road, and none where it cannot be told."""
        heading, row = self._counted.heading[piece], self._counted.line[piece]
        found, feet = self._roads.nearest(spot, OFFSET_M)
        lines, turn = self._roads.line[found], self._roads.heading[found] * heading.conjugate()
        gap = np.abs(feet - spot) + _SKEW_M * np.abs(turn.imag)
        possible = np.abs(turn.real) >= PARALLEL if heading else np.ones(len(found), bool)

        name = StreetName.of(self._counts.names[row])
        named = possible & np.array([name.fits(StreetName.of(road)) for road in self._network.names[lines]], bool)
        if named.any():
            possible = named
        elif name.kind and not heading:
            return lines[:0]
        if f_system := self._counts.classes[row]:
            # A freeway may run right over a street. TIGER also files some arterials as freeways, and the reverse.
            alike = possible & ((self._network.classes[lines] == 1) == (f_system <= 2))
            possible = alike if alike.any() or f_system > 3 else possible
        if not possible.any():
            return lines[:0]

        best = np.flatnonzero(possible)[gap[possible].argmin()]
        across = np.abs((self._roads.heading[found] * self._roads.heading[found[best]].conjugate()).real) < PARALLEL
        rivals = possible & across & ~self._is_same_road(lines, lines[best]) & (gap <= gap[best] + _CORNER_M)
        if not heading and rivals.any():
            return lines[:0]
        return np.asarray(lines[possible & (gap <= gap[best] + _TIE_M)])

    def _is_same_road(self, lines: Ints, line: int) -> Flags:
        name = self._network.names[line]
        return np.asarray((lines == line) | ((self._network.names[lines] == name) & bool(name)))
