"""From time windows to rates: how many are there per resident and per job, and how much of a day's traffic passes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from estimators.arrays import Floats
from estimators.errors import InputError
from estimators.presence.constants import PEOPLE_BY_HOUR, PEOPLE_PER_VEHICLE, SECTOR_PROFILES, TRAFFIC_BY_HOUR

Window = tuple[datetime, datetime]
"""Start and end on the site's own clock. With the site's tzinfo, a change of clocks is allowed for."""
Day = Literal["weekday", "saturday", "sunday"]

SECTORS = tuple(SECTOR_PROFILES)
ROAD_KINDS = ("rural_other", "rural_freeway", "urban_other", "urban_freeway")
"""The order of `Rates.traffic`: a road's place is 2 × urban + freeway."""
MAX_DAYS = 3_660

_DAYS: tuple[Day, ...] = ("weekday", "saturday", "sunday")
_HOUR = timedelta(hours=1)


def _table(text: str, width: int, scale: int) -> dict[tuple[str, str], Floats]:
    rows = np.array(text.split()).reshape(-1, 2 + width)
    return {(str(row[0]), str(row[1])): row[2:].astype(float) / scale for row in rows}


_people, _traffic = _table(PEOPLE_BY_HOUR, 49, 10_000), _table(TRAFFIC_BY_HOUR, 24, 100_000)
_PROFILES = tuple(dict.fromkeys(profile for profile, _ in _people))
_FIGURES = {day: np.column_stack([_people[profile, day] for profile in _PROFILES]) for day in _DAYS}
_TRAFFIC = {day: np.column_stack([_traffic[kind, day] for kind in ROAD_KINDS]) for day in PEOPLE_PER_VEHICLE}
_COUNTED_ONCE = np.array([profile.startswith(("residents", "workers")) for profile in _PROFILES])


def _picks(prefix: str) -> Floats:
    """Which profiles of this kind belong to each sector, and last to jobs of no known sector."""
    rows = (*SECTOR_PROFILES.values(), ("workers_all",))
    return np.array([[name in row and name.startswith(prefix) for name in _PROFILES] for row in rows], float)


_WORKERS, _VISITORS = _picks("workers"), _picks("visitors")
_HOME, _GUESTS = _PROFILES.index("residents_home"), _PROFILES.index("guests")


class Stretch(NamedTuple):
    """Part of one day, in hours on the clock."""

    date: int
    """The day's ordinal."""
    day: Day
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Weights:
    """People per resident, and per job of each of `SECTORS` and then of no known sector."""

    home: float
    guests: float
    work: Floats
    visitors: Floats

    @classmethod
    def of(cls, by_profile: Floats) -> "Weights":
        return cls(float(by_profile[_HOME]), float(by_profile[_GUESTS]), _WORKERS @ by_profile, _VISITORS @ by_profile)

    @property
    def per_resident(self) -> float:
        return self.home + self.guests

    @property
    def per_job(self) -> Floats:
        return self.work + self.visitors


@dataclass(frozen=True, eq=False)
class Rates:
    staying: Weights
    """Everyone who is there at some moment."""
    arriving: Weights
    """Those of them who come during the windows, and so are part of the traffic."""
    traffic: Floats
    """The windows' share of a day's traffic, for each of `ROAD_KINDS`."""
    riders: Floats
    """The same, times the people in a vehicle."""


def rates_during(windows: Iterable[Window]) -> Rates:
    """The model's rates for one window or several.

    Parameters
    ----------
    windows : iterable of (datetime, datetime)
        Times on the site's clock. Where windows overlap, the time counts once.

    Returns
    -------
    Rates
        Residents and workers count at most once, however many windows and days there are.

    Examples
    --------
    >>> night = datetime(2026, 3, 10, 3), datetime(2026, 3, 10, 4)
    >>> round(rates_during([night]).staying.home, 2)
    0.95
    """
    joined = merged(windows)
    total, arriving, today = np.zeros((3, len(_PROFILES)))
    traffic, riders = np.zeros((2, len(ROAD_KINDS)))
    date = 0
    for index, window in enumerate(joined):
        run = list(stretches(window))
        found = _there(run[0])
        if index:
            # Of those there when a later window opens, only the ones who came since the last are new.
            found = np.minimum(found, sum(map(_arrivals, stretches((joined[index - 1][1], window[0])))))
        for stretch in run:
            if stretch.date != date:
                date, today = stretch.date, np.zeros(len(_PROFILES))
            room = np.where(_COUNTED_ONCE, np.minimum(_FIGURES[stretch.day][0] - today, 1 - total), np.inf)
            new = np.clip(found + _arrivals(stretch), 0, np.maximum(room, 0))
            total, today, arriving = total + new, today + new, arriving + np.maximum(new - found, 0)
            found = np.zeros(len(_PROFILES))
            week = "weekday" if stretch.day == "weekday" else "weekend"
            share = _hours_in(stretch) @ _TRAFFIC[week]
            traffic, riders = traffic + share, riders + share * PEOPLE_PER_VEHICLE[week]
    return Rates(Weights.of(total), Weights.of(arriving), traffic, riders)


@cache
def rates_by_hour(day: Day) -> tuple[Rates, ...]:
    """The rates for each hour of such a day, from midnight."""
    midnight = datetime.fromisocalendar(2001, 1, 5 + _DAYS.index(day))
    return tuple(rates_during([(midnight + hour * _HOUR, midnight + (hour + 1) * _HOUR)]) for hour in range(24))


def merged(windows: Iterable[Window]) -> list[Window]:
    """The windows in order, with those that touch or overlap joined."""
    listed = [_checked(window) for window in windows]
    if not listed:
        raise InputError("People present need a time window: a start and an end.")
    if len({moment.tzinfo is None for window in listed for moment in window}) > 1:
        raise InputError("Give every time a zone, or none of them.")
    joined: list[Window] = []
    for start, end in sorted(listed, key=lambda window: instant(window[0])):
        if instant(end) < instant(start):
            raise InputError("A time window must end after it starts.")
        if joined and instant(start) <= instant(joined[-1][1]):
            joined[-1] = joined[-1][0], max(joined[-1][1], end, key=instant)
        else:
            joined.append((start, end))
    if instant(joined[-1][1]) - instant(joined[0][0]) > timedelta(days=MAX_DAYS):
        raise InputError("The time windows span more than ten years, which is the limit. Check each date's year.")
    return joined


def instant(moment: datetime) -> datetime:
    """A time that can be compared and subtracted: Python does both by the clock face when two share a zone."""
    return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)


def hours_long(windows: Iterable[Window]) -> float:
    """The time that really passes in any of the windows."""
    return sum((instant(end) - instant(start)) / _HOUR for start, end in merged(windows))


def stretches(window: Window) -> Iterator[Stretch]:
    """A window cut at each midnight and change of clocks. An hour that the clocks repeat comes twice."""
    zone = window[0].tzinfo or UTC
    now, end = instant(window[0]), instant(window[1])
    while True:
        clock = now.astimezone(zone)
        gone = timedelta(hours=clock.hour, minutes=clock.minute, seconds=clock.second, microseconds=clock.microsecond)
        until = min(now + 24 * _HOUR - gone, end)
        if until.astimezone(zone).utcoffset() != clock.utcoffset():
            until = min(now + _HOUR - gone % _HOUR, end)
        yield Stretch(clock.toordinal(), day_of(clock), gone / _HOUR, (gone + (until - now)) / _HOUR)
        if (now := until) >= end:
            return


def day_of(moment: datetime) -> Day:
    return _DAYS[max(moment.weekday() - 4, 0)]


def _checked(window: Window) -> Window:
    if not (isinstance(window, Sequence) and len(window) == 2 and all(isinstance(one, datetime) for one in window)):
        raise InputError("A time window is a pair of datetimes: its start and its end.")
    return window[0], window[1]


def _hours_in(stretch: Stretch) -> Floats:
    """The share of each hour of the day that the stretch takes."""
    hours = np.arange(24.0)
    return np.asarray(np.clip(stretch.end - hours, 0, 1) - np.clip(stretch.start - hours, 0, 1))


def _arrivals(stretch: Stretch) -> Floats:
    return np.asarray(_hours_in(stretch) @ _FIGURES[stretch.day][25:])


def _there(stretch: Stretch) -> Floats:
    """Each hour's mean stands at half past."""
    hour, share = divmod(stretch.start - 0.5, 1)
    there = _FIGURES[stretch.day][1:25]
    return np.asarray((1 - share) * there[int(hour) % 24] + share * there[int(hour + 1) % 24])
