"""A window as real moments on the site's own clock, whatever zone the warrant wrote it in."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache
from importlib import resources
from zoneinfo import ZoneInfo

from dashboard.notices import Notice
from dashboard.warrants.model import TimeWindow
from dashboard.warrants.windows import MONTHS, ZONE_LABELS, describe_window, utc_offset
from estimators import InputError
from estimators.fences import Position

_REGIONS = {"ET": "New_York", "CT": "Chicago", "MT": "Denver", "PT": "Los_Angeles", "AKT": "Anchorage"}
_HOLIDAYS_NAMED = 3


def site_zone(site: Position) -> ZoneInfo:
    """The zone that clocks keep at a position. At sea it is the nautical one.

    >>> site_zone((33.45, -112.07)).key
    'America/Phoenix'
    """
    import tzfpy

    return ZoneInfo(tzfpy.get_tz(site[1], site[0]) or f"Etc/GMT{-round(site[1] / 15):+d}")


def label_zone(label: str, site: Position) -> tzinfo:
    """What a label means: the site's own clock for "", a region's for "CT", and a fixed offset for "EST" or "UTC".

    A name such as "America/Chicago" serves too.
    """
    if not label:
        return site_zone(site)
    if label in _REGIONS:
        region, local = ZoneInfo(f"America/{_REGIONS[label]}"), site_zone(site)
        # "Mountain time" in Arizona is Arizona's, which has no daylight saving.
        return local if min(_offsets(local)) == min(_offsets(region)) else region
    if label in ZONE_LABELS or re.fullmatch(r"UTC[-+](?:0\d|1[0-4]):[0-5]\d", label):
        return timezone(utc_offset(label, datetime(2001, 1, 1)))
    if label in _countries():
        return ZoneInfo(label)
    raise InputError(f"{label[:40]!r} is not a time zone. Write one such as EST, UTC, UTC-05:00 or America/Chicago.")


def at_site(window: TimeWindow, site: Position) -> tuple[datetime, datetime]:
    """The start and the end on the site's clock. Subtract them in UTC, as Python goes by the clock face otherwise.

    Where the clocks go back and a time comes twice, a window that runs into or out of that hour takes all of it.

    >>> window = TimeWindow(datetime(2026, 3, 10, 20, 20), datetime(2026, 3, 10, 21, 20), "UTC")
    >>> at_site(window, (38.9, -77.03))[0].isoformat()
    '2026-03-10T16:20:00-04:00'
    """
    written = _written_zone(window, site)
    start, end = (_on_clock(clock, written) for clock in (window.start, window.end))
    if not _comes_twice(start):
        end = end.replace(fold=1) if _comes_twice(end) else end
    local = site_zone(site)
    return start.astimezone(UTC).astimezone(local), end.astimezone(UTC).astimezone(local)


def as_written(window: TimeWindow, site: Position, start: datetime, end: datetime) -> TimeWindow:
    """Other moments, written the way that the window is. Where that would be ambiguous they get their offset."""
    zone = _written_zone(window, site)
    first, last = start.astimezone(zone), end.astimezone(zone)
    if not _comes_twice(first) and not _comes_twice(last):
        return replace(window, start=first.replace(tzinfo=None), end=last.replace(tzinfo=None))
    last = end.astimezone(timezone(first.utcoffset() or timedelta()))
    label = f"UTC{first.isoformat()[-6:]}"
    return replace(window, start=first.replace(tzinfo=None, fold=0), end=last.replace(tzinfo=None), zone=label)


def time_notices(window: TimeWindow, site: Position) -> list[Notice]:
    """What was assumed about a window's zone and day, and what makes that day unusual."""
    start, end = at_site(window, site)
    written, notices = describe_window(window), []
    if start.utcoffset() != end.utcoffset() or _is_doubtful(window, site):
        minutes = (end.astimezone(UTC) - start.astimezone(UTC)).total_seconds() / 60
        message = f"The clocks change during {written}. It was taken to last {minutes:,.0f} minutes."
        notices.append(Notice("clock_change", message))
    elif start.replace(tzinfo=None) != window.start:
        local = replace(window, start=start.replace(tzinfo=None), end=end.replace(tzinfo=None), zone="")
        message = f"On the site's own clocks ({site_zone(site).key}), {written} is {describe_window(local)}"
        season = "" if window.known == "date" else " With no date, that may be an hour off."
        notices.append(Notice("local_time", f"{message.removesuffix('.')}.{season}"))
    if window.known == "hours":
        message = f"No day is given for {written.removesuffix('.')}, so it was taken as an ordinary weekday."
        notices.append(Notice("no_date", message))
    if window.known == "date" and (days := _holidays(start, end, site)):
        names = [f"{name} ({MONTHS[day.month - 1]} {day.day})" for day, name in days[:_HOLIDAYS_NAMED]]
        more = " and other holidays" * (len(days) > _HOLIDAYS_NAMED)
        message = (
            f"The window falls on {', '.join(names)}{more}. Holidays are not modeled: these figures are for an "
            "ordinary day, and far more or far fewer people may have been there."
        )
        notices.append(Notice("holiday", message))
    return notices


def _written_zone(window: TimeWindow, site: Position) -> tzinfo:
    zone, local = label_zone(window.zone, site), site_zone(site)
    # A stand-in date has no season, so "EDT" and "EST" both mean an Eastern site's own clock.
    is_local = window.known != "date" and _offsets(zone) <= _offsets(local)
    return local if is_local else zone


def _offsets(zone: tzinfo) -> set[timedelta]:
    """In winter and in summer."""
    return {datetime(2025, month, 15, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7)}


def _on_clock(clock: datetime, zone: tzinfo) -> datetime:
    """A time that the clocks skip becomes the moment at which they jump."""
    moment = clock.replace(tzinfo=zone, fold=0)
    return moment.replace(minute=0, second=0, microsecond=0) if _fold(moment) < timedelta() else moment


def _fold(moment: datetime) -> timedelta:
    """Positive for a time that comes twice, and negative for one that is skipped."""
    return moment.replace(fold=1).astimezone(UTC) - moment.replace(fold=0).astimezone(UTC)


def _comes_twice(moment: datetime) -> bool:
    return _fold(moment) > timedelta()


def _is_doubtful(window: TimeWindow, site: Position) -> bool:
    return any(_fold(clock.replace(tzinfo=_written_zone(window, site))) for clock in (window.start, window.end))


def _holidays(start: datetime, end: datetime, site: Position) -> list[tuple[date, str]]:
    """The national holidays of the site's country."""
    import holidays

    last = max(end - timedelta(microseconds=1), start).date()
    try:
        country = _countries().get(site_zone(site).key, "")
        found = holidays.country_holidays(country, years=range(start.year, last.year + 1), language="en_US")
    except NotImplementedError:
        return []
    return sorted((day, name) for day, name in found.items() if start.date() <= day <= last)


@cache
def _countries() -> dict[str, str]:
    """Each zone's country."""
    table = resources.files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
    return {row[2]: row[0] for line in table.splitlines() if len(row := line.split("\t")) > 2 and line[0] != "#"}
