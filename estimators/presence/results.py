"""What the model answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from estimators.fences import Position
from estimators.presence.cuts import Basis
from estimators.presence.hours import Window, hours_long, merged

VISITS_AFTER_HOURS = 4


class Parts(NamedTuple):
    """People present, by why they are there.

    Attributes
    ----------
    home, work : float
        Residents at home, and workers at work.
    visitors : float
        Guests, customers, pupils and patients.
    road, foot : float
        Those who pass in vehicles, and walking.
    added : float
        The user's own head count.

    Examples
    --------
    >>> sum(Parts(home=120, road=900))
    1020.0
    """

    home: float = 0.0
    work: float = 0.0
    visitors: float = 0.0
    road: float = 0.0
    foot: float = 0.0
    added: float = 0.0


@dataclass(frozen=True)
class Crossing:
    """One place where a road cuts the outline. A road that runs through the fence has two, under one key.

    Attributes
    ----------
    key : str
        What a user's own figure for this road goes by.
    name : str
        The road's name, or "".
    aadt : float
        Vehicles on an average day, both ways.
    basis : {"user", "count", "functional_class", "tiger_class"}
        Where that figure came from.
    f_system : int
        The road's HPMS functional class, or the one that stands in for its TIGER class.
    people : float
        This cut's share of those who pass, by road and on foot.
    position : (float, float)
        The cut's latitude and longitude.
    line : pair of (float, float)
        A short stretch of the road, from outside the fence to inside.

    Examples
    --------
    >>> from datetime import datetime
    >>> from shapely import LineString
    >>> from estimators import ShapedFence
    >>> from estimators.presence import PresenceModel, RoadNetwork
    >>> model = PresenceModel(roads=RoadNetwork([LineString([(-77.01, 38.9), (-77.0, 38.9)])], ["Main St"]))
    >>> found = model.present(ShapedFence(38.9, -77.005, 50), (datetime(2026, 3, 10, 17), datetime(2026, 3, 10, 18)))
    >>> [(cut.key, cut.basis, round(cut.people)) for cut in found.roads]
    [('Main St', 'tiger_class', 10), ('Main St', 'tiger_class', 10)]
    """

    key: str
    name: str
    aadt: float
    basis: Basis
    f_system: int
    people: float
    position: Position
    line: tuple[Position, Position]


@dataclass(frozen=True)
class Presence:
    """Everyone inside at any moment of a window. The device share has thinned all but `residents` and the jobs.

    Attributes
    ----------
    parts : Parts
        Why they are there. `people` is their sum.
    low, high : float
        The ends of a plausible range. Only some of its parts have been tested, and it has no set level.
    residents, jobs : float or None
        Those inside, whatever the hour. None where the model has no such layer.
    jobs_without_sector : float
        Jobs whose visitors are not counted.
    roads : tuple of Crossing
        Busiest first.
    beside : tuple of str
        The keys of roads whose people are not counted, though a lane or a sidewalk may be inside.
    windows : tuple of (datetime, datetime)
        In order, with those that overlap joined.
    by_hour : tuple of Parts
        The same ground for each hour of the day on which the first window starts, without head counts.

    Examples
    --------
    >>> from datetime import datetime
    >>> from shapely import LineString
    >>> from estimators import ShapedFence
    >>> from estimators.presence import PresenceModel, RoadNetwork
    >>> model = PresenceModel(roads=RoadNetwork([LineString([(-77.01, 38.9), (-77.0, 38.9)])], ["Main St"]))
    >>> found = model.present(ShapedFence(38.9, -77.005, 50), (datetime(2026, 3, 10, 17), datetime(2026, 3, 10, 18)))
    >>> round(found.low), round(found.people), round(found.high), found.residents
    (5, 19, 194, None)
    """

    parts: Parts
    low: float
    high: float
    residents: float | None
    jobs: float | None
    jobs_without_sector: float
    roads: tuple[Crossing, ...]
    beside: tuple[str, ...]
    windows: tuple[Window, ...]
    by_hour: tuple[Parts, ...]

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
