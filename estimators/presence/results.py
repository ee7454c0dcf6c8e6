"""What the model answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from estimators.fences import Position
from estimators.presence.cuts import Basis
from estimators.presence.hours import Window, hours_long, merged

VISITS_AFTER_HOURS = 4


class Parts(NamedTuple):
    """People present, by why they are there. `added` is the user's own head count."""

    home: float = 0.0
    work: float = 0.0
    visitors: float = 0.0
    road: float = 0.0
    foot: float = 0.0
    added: float = 0.0


@dataclass(frozen=True)
class Crossing:
    """One place where a road cuts the outline. A road that runs through the fence has two, under one key."""

    key: str
    """What a user's own figure for this road goes by."""
    name: str
    aadt: float
    """Vehicles on an average day, both ways."""
    basis: Basis
    f_system: int
    """The road's HPMS functional class, or the one that stands in for its TIGER class."""
    people: float
    """This cut's share of those who pass, by road and on foot."""
    position: Position
    line: tuple[Position, Position]
    """A short stretch of the road, from outside the fence to inside."""


@dataclass(frozen=True)
class Presence:
    """Everyone inside at any moment of a window. The device share has thinned all but `residents` and the jobs."""

    parts: Parts
    low: float
    high: float
    """The ends of a plausible range. Only its parts have been tested, and it has no set level."""
    residents: float | None
    jobs: float | None
    jobs_without_sector: float
    """Jobs whose visitors are not counted."""
    roads: tuple[Crossing, ...]
    """Busiest first."""
    beside: tuple[str, ...]
    """The keys of roads that run close by without being cut, and whose people are not counted."""
    windows: tuple[Window, ...]
    by_hour: tuple[Parts, ...]
    """The same ground for each hour of the day on which the first window starts, without head counts."""

    @property
    def people(self) -> float:
        return sum(self.parts)

    @property
    def is_visits(self) -> bool:
        """Whether the windows are so long that many who pass or visit are counted more than once."""
        return hours_long(self.windows) > VISITS_AFTER_HOURS


def summed(apart: Sequence[Presence]) -> Presence:
    """The presence on several grounds that do not overlap."""

    def total(counts: list[float | None]) -> float | None:
        return None if all(count is None for count in counts) else sum(count or 0.0 for count in counts)

    def added_up(parts: Sequence[Parts]) -> Parts:
        return Parts(*map(sum, zip(*parts, strict=True)))

    return Presence(
        parts=added_up([one.parts for one in apart]),
        low=sum(one.low for one in apart),
        high=sum(one.high for one in apart),
        residents=total([one.residents for one in apart]),
        jobs=total([one.jobs for one in apart]),
        jobs_without_sector=sum(one.jobs_without_sector for one in apart),
        roads=tuple(sorted((road for one in apart for road in one.roads), key=lambda road: -road.people)),
        beside=tuple(sorted({key for one in apart for key in one.beside})),
        windows=tuple(merged(window for one in apart for window in one.windows)),
        by_hour=tuple(added_up(hour) for hour in zip(*(one.by_hour for one in apart), strict=True)),
    )
