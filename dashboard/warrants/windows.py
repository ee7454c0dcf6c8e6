"""Time windows: their length, their wording, and whether their zone fits their date."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from dashboard.notices import Notice
from dashboard.warrants.model import Area, TimeWindow
from estimators import InputError
from estimators.fences import Position

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
STAND_IN_WEEK = tuple(date(2024, 10, 21 + day) for day in range(7))
"""Monday to Sunday, for a window with no date. It has no holiday and no change of clocks."""
_REGIONS = {"E": -5, "C": -6, "M": -7, "P": -8, "AK": -9}
_OFFSET_HOURS = {
    **{f"{region}ST": hours for region, hours in _REGIONS.items()},
    **{f"{region}DT": hours + 1 for region, hours in _REGIONS.items()},
    "HST": -10,
    "AST": -4,
    "ADT": -3,
    "UTC": 0,
    "GMT": 0,
    "BST": 1,
    "CET": 1,
    "CEST": 2,
    "JST": 9,
    "AEST": 10,
    "AEDT": 11,
}
ZONE_LABELS = (*_OFFSET_HOURS, *(f"{region}T" for region in _REGIONS))


def total_minutes(windows: Iterable[TimeWindow]) -> float:
    """Minutes inside any of the windows. One with no zone is taken to be on the first labelled window's clock."""
    listed = list(windows)
    usual = next((window.zone for window in listed if window.zone), "")
    starts = [window.start - utc_offset(window.zone or usual, window.start) for window in listed]
    total, reached = timedelta(), datetime.min
    for start, window in sorted(zip(starts, listed, strict=True), key=lambda pair: pair[0]):
        end = start + (window.end - window.start)
        total += max(end - max(start, reached), timedelta())
        reached = max(reached, end)
    return total.total_seconds() / 60


def describe_window(window: TimeWindow) -> str:
    """A window in words that read back to it.

    >>> describe_window(TimeWindow(datetime(2026, 5, 20, 16, 20), datetime(2026, 5, 20, 17, 20), "EDT"))
    'May 20, 2026, 4:20 p.m. to 5:20 p.m. EDT'
    """
    first, last = (_day(moment, window) for moment in (window.start, window.end))
    last = "" if window.end.date() == window.start.date() else last
    return f"{first}{clock(window.start)} to {last}{clock(window.end)} {window.zone}".strip()


def describe_windows(windows: Iterable[TimeWindow]) -> str:
    return "; ".join(map(describe_window, windows))


def parse_moment(text: str) -> time:
    """
    >>> parse_moment("4:50 p.m."), parse_moment("16:50"), parse_moment("12 am")
    (datetime.time(16, 50), datetime.time(16, 50), datetime.time(0, 0))
    """
    for form in ("%H:%M", "%H:%M:%S", "%I:%M%p", "%I:%M:%S%p", "%I%p"):
        with suppress(ValueError):
            return datetime.strptime(re.sub(r"[\s.]", "", text[:40]), form).time()
    raise InputError(f"The moment must be a time, such as 4:50 p.m. or 16:50, not {text[:40]!r}.")


def holds_moment(window: TimeWindow, moment: time) -> bool:
    first = datetime.combine(window.start.date(), moment)
    return first + timedelta(days=first < window.start) <= window.end


def utc_offset(zone: str, clock: datetime) -> timedelta:
    """How far a label's clock is ahead of UTC; nothing for a label that is not known."""
    if written := re.fullmatch(r"UTC([-+])(\d\d):(\d\d)", zone):
        return timedelta(hours=int(written[2]), minutes=int(written[3])) * (-1 if written[1] == "-" else 1)
    if zone[:-1] in _REGIONS:
        return timedelta(hours=_REGIONS[zone[:-1]] + _is_daylight(clock))
    return timedelta(hours=_OFFSET_HOURS.get(zone, 0))


def zone_notices(area: Area) -> list[Notice]:
    """Warn of a US label that does not fit the date, and of a window in which the clocks change."""
    notices = []
    for window in (window for window in area.windows if window.known == "date"):
        zone, season = window.zone, {_is_daylight(window.start), _is_daylight(window.end)}
        place = f"{area.name}: {describe_window(window)}"
        if len(season) == 2 and (not zone or zone[:-1] in _REGIONS):
            message = f"{place} spans a change of US clocks, so it may last an hour more or less than is shown."
            notices.append(Notice("time_zone", message))
        elif zone[:-2] in _REGIONS and season == {zone.endswith("ST")} and not _keeps_standard(zone, area.fence.centre):
            label, in_force = ("standard", "daylight") if zone.endswith("ST") else ("daylight", "standard")
            message = (
                f"{place} is labeled {label} time, but {in_force} time was in force on that date. "
                "Taken literally, the window is an hour away from those times on local clocks."
            )
            notices.append(Notice("time_zone", message))
    return notices


def _is_daylight(clock: datetime) -> bool:
    """US zones all change at the same local time, so one of them answers for the rest."""
    return bool(clock.replace(tzinfo=ZoneInfo("America/New_York")).dst())


def _keeps_standard(zone: str, site: Position) -> bool:
    """Arizona does, apart from the Navajo Nation in its north-east."""
    lat, lon = site
    return zone == "MST" and 31.3 < lat < 37 and -114.8 < lon < -109.05 and not (lat > 35.1 and lon > -111.6)


def _day(moment: datetime, window: TimeWindow) -> str:
    if window.known == "date":
        return f"{MONTHS[moment.month - 1]} {moment.day}, {moment.year}, "
    return f"{WEEKDAYS[moment.weekday()]}, " if window.known == "day" else ""


def clock(moment: datetime | time) -> str:
    seconds = f":{moment.second:02}" if moment.second else ""
    return f"{moment.hour % 12 or 12}:{moment.minute:02}{seconds} {'a.m.' if moment.hour < 12 else 'p.m.'}"
