"""Join dates and times of day into time windows."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from dashboard.notices import Notice
from dashboard.warrants.cleaning import blank, plain_signs, quote
from dashboard.warrants.clocks import ZONE, Clock, Days, find_clocks, find_days, zone_label
from dashboard.warrants.model import MAX_WINDOWS, TimeWindow
from dashboard.warrants.windows import describe_window, utc_offset
from estimators import InputError

_DAY = timedelta(days=1)
_NOON = timedelta(hours=12)
_FILLER = (
    r"(?:[\s,;:.()|@~]|(?<=~)T|\b(?:on|at|of|the|from|between|hours?|dates?|times?|local|approximately|approx|about|or"
    r"|(?:mon|tues|wednes|thurs|fri|satur|sun)day|same|next|following|day|morning|evening|that|period)\b|/)*+"
)
_CONNECTOR = re.compile(
    rf"{_FILLER}(?P<word>-+|\b(?:to|through|thru|until|till|(?:and\s)?(?:end(?:ing|s)?|stop|continuing\s(?:until|to|through))|and)\b)"
    rf"{_FILLER}(?:(?:and|&|end(?:ing)?){_FILLER})?",
    re.IGNORECASE,
)
_ONLY_FILLER = re.compile(_FILLER, re.IGNORECASE)
_LISTED = re.compile(r",?\s?(?:and|&)?\s?(?:on\s)?(?:[a-z]{3,6}day,?\s)?", re.IGNORECASE)
_RANGED = re.compile(r",?\s?(?:-|to|through|thru|until)\s?(?:[a-z]{3,6}day,?\s)?", re.IGNORECASE)
_EITHER_SIDE = re.compile(
    r"(\d{1,3})\)?[\s-](minute|hour)s?\s(?:before\sand\safter|either\sside\sof)[^.\d]{0,30}$", re.I
)
_STATED_ZONE = re.compile(
    rf"(?:\btimes\b[^.\n]{{0,40}}?|\btime\s?zone\W{{1,3}}(?:is\s)?|\btime\s\()\b({ZONE})", re.I | re.M
)


@dataclass(frozen=True)
class Timed:
    """A window and where it stands in the text."""

    start: int
    end: int
    window: TimeWindow


def stated_zone(text: str) -> str:
    """The zone in a sentence such as “All times are Central”, if the text has just one such zone."""
    zones = {zone_label(zone) for zone in _STATED_ZONE.findall(text)}
    return zones.pop() if len(zones) == 1 else ""


def parse_windows(text: str, zone: str = "") -> tuple[tuple[TimeWindow, ...], list[Notice]]:
    """The windows in a field that should hold nothing else, with semicolons between them."""
    if len(text) > 100 * MAX_WINDOWS:
        raise InputError(f"An area can have up to {MAX_WINDOWS} time windows. Remove some.")
    windows: list[TimeWindow] = []
    notices: list[Notice] = []
    dates: tuple[date, ...] = ()
    for part in filter(str.strip, plain_signs(text).split(";")):
        found, said = find_windows(part, dates, zone)
        if not found or any(notice.code == "unread_time" for notice in said):
            raise InputError(
                f"{quote(part)} is not a time window. Write a date, a start and an end, as in "
                "May 20, 2026, 4:20 p.m. to 5:20 p.m. EDT, with a semicolon between windows."
            )
        windows += [item.window for item in found]
        notices += said
        dates = (windows[-1].start.date(),)
    return tuple(windows), notices


def find_windows(text: str, dates: tuple[date, ...] = (), zone: str = "") -> tuple[list[Timed], list[Notice]]:
    """Every window in cleaned text. `dates` and `zone` serve for a window that states none."""
    days = find_days(text)
    text_without_days = blank(text, [(day.start, day.end) for day in days])
    pairs, lone = _pair(text, text_without_days, find_clocks(text_without_days))
    if len(pairs) > MAX_WINDOWS or len(days) > 10 * MAX_WINDOWS:
        raise InputError(f"The text has too many dates and times: an area can have up to {MAX_WINDOWS} time windows.")
    days = _join_lists(text, days)
    found: list[Timed] = []
    notices: list[Notice] = []
    unread = [text[clock.start : clock.end] for clock in lone if clock.form != "bare"]
    used: list[Days] = []
    for first, last in pairs:
        opening, closing = _days_for(text, first, last, days, used)
        if not (opening or closing or dates):
            if first.form != "bare" or last.form != "bare":
                unread.append(text[first.start : last.end])
            continue
        if first.form == last.form == "bare" and not _looks_timed(text, first, last, opening or closing):
            continue
        if found and opening in used and _says_next_day(text, found[-1], first, last):
            opening = Days(first.start, first.start, (found[-1].window.start.date() + _DAY,))
        used += [day for day in (opening, closing) if day]
        windows = _windows(first, last, opening, closing, dates, zone, text[first.start : last.end], notices)
        found += [Timed(first.start, last.end, window) for window in windows]
    if not pairs and not unread:
        unread = [text[day.start : day.end] for day in days]
    unread += [text[day.start : day.end] for day in days if pairs and day.ranged and day not in used]
    if unread:
        listed = ", ".join(map(quote, unread[:5]))
        notices.append(
            Notice("unread_time", f"Not read as a window, which needs a date, a start and an end: {listed}.")
        )
    if any(day.day_first for day in used):
        notices.append(Notice("assumed_time", "Dates in figures were read with the day first, as one can only be so."))
    return found, notices


def _pair(text: str, struck: str, clocks: list[Clock]) -> tuple[list[tuple[Clock, Clock]], list[Clock]]:
    pairs, lone = [], []
    index = 0
    while index < len(clocks):
        first = clocks[index]
        index += 1
        if index < len(clocks) and _are_joined(struck, first, clocks[index]):
            pairs.append((first, clocks[index]))
            index += 1
        elif around := _EITHER_SIDE.search(struck[max(0, first.start - 80) : first.start]):
            reach = timedelta(minutes=int(around[1]) * (60 if around[2].lower() == "hour" else 1))
            start, end = (replace(first, since_midnight=first.since_midnight + s * reach, form="24") for s in (-1, 1))
            pairs.append((start, end))
        else:
            lone.append(first)
    return pairs, lone


def _are_joined(text: str, first: Clock, last: Clock) -> bool:
    gap = text[first.end : last.start]
    if len(gap) > 120:
        return False
    if link := _CONNECTOR.fullmatch(gap):
        before = text[max(0, first.start - 80) : first.start].lower()
        return link["word"].lower() != "and" or "between" in before or "from" in before
    # A table's start and end columns have nothing between them.
    return first.form != "bare" and last.form != "bare" and bool(re.fullmatch(r"[ |~T]+|/~+T", gap))


def _says_next_day(text: str, previous: Timed, first: Clock, last: Clock) -> bool:
    """Whether “the next day” moves this window, and is not just the end of a window across midnight."""
    next_day = r"\b(?:next|following)\s(?:day|morning|afternoon|evening)"
    before = re.search(
        rf"[;.]\s+the\s{next_day}|\b(?:and|then|again)\s.{{0,20}}{next_day}", text[previous.end : first.start], re.I
    )
    after = re.match(rf"\s(?:on\s)?the\s{next_day}", text[last.end :][:40], re.IGNORECASE)
    start, end = _times_of_day(first, last)
    return bool(before or (after and start < end))


def _looks_timed(text: str, first: Clock, last: Clock, days: Days | None) -> bool:
    """1620-1720 could be street numbers, unless a date or the word “time” stands right beside it."""
    if re.match(r" (?:block|(?!On\b)[A-Z][a-z])", text[last.end : last.end + 6]) and not (
        days and days.start == last.end + 1
    ):
        return False
    if re.search(r"\b(?:time|hours)[^\d.]{0,20}$", text[: first.start][-30:], re.IGNORECASE):
        return True
    gap = "?" if not days else text[days.end : first.start] if days.end <= first.start else text[last.end : days.start]
    return bool(_ONLY_FILLER.fullmatch(gap))


def _join_lists(text: str, days: list[Days]) -> list[Days]:
    joined: list[Days] = []
    for day in days:
        gap = text[joined[-1].end : day.start] if joined else "?"
        between = joined and text[: joined[-1].start][-8:].lower().startswith("between")
        ranged = bool(_RANGED.fullmatch(gap) or (between and "and" in gap and _LISTED.fullmatch(gap)))
        if ranged or (gap.strip() and _LISTED.fullmatch(gap)):
            last = joined.pop()
            day = Days(last.start, day.end, last.dates + day.dates, ranged or last.ranged or day.ranged, day.day_first)
        joined.append(day)
    return joined


def _days_for(
    text: str, first: Clock, last: Clock, days: list[Days], used: list[Days]
) -> tuple[Days | None, Days | None]:
    """The dates of a window's start and of its end. The second is None where one date serves for both."""
    before = next((day for day in reversed(days) if day.end <= first.start), None)
    after = next((day for day in days if day.start >= last.end), None)
    inside = [day for day in days if first.end <= day.start < last.start]
    fresh = before is not None and before not in used
    gap = text[last.end : after.start] if after else "?"
    follows = len(gap) < 40 and bool(_ONLY_FILLER.fullmatch(gap))
    said_on = follows and bool(re.fullmatch(r"[\s,]*on\s(?:or about\s|the\s|[a-z]+day,?\s)?", gap, re.IGNORECASE))
    if len(inside) >= 2:
        return inside[0], inside[-1]
    if (
        inside
        and _ONLY_FILLER.fullmatch(text, first.end, inside[0].start)
        and text[inside[0].end : last.start].strip(" T|,")
    ):
        return inside[0], after if said_on or (follows and not re.search(r"[;.\n]", gap)) else None
    if inside:
        return before, inside[0]
    leads = fresh and before is not None and bool(_ONLY_FILLER.fullmatch(text, before.end, first.start))
    dates_trail = not used or _trails(text, used[0])
    if after and not leads and (said_on or (dates_trail and (follows or not fresh))):
        return after, None
    return before or after, None


def _trails(text: str, day: Days) -> bool:
    """Whether this text puts a date after its times."""
    return any(clock.form != "bare" for clock in find_clocks(text[max(0, day.start - 40) : day.start]))


def _windows(
    first: Clock,
    last: Clock,
    opening: Days | None,
    closing: Days | None,
    dates: tuple[date, ...],
    zone: str,
    written: str,
    notices: list[Notice],
) -> list[TimeWindow]:
    start, end = _times_of_day(first, last)
    zone = first.zone or last.zone or zone
    starts = opening.dates if opening else dates
    if closing and not opening:
        starts = (closing.dates[0] - _DAY * (end <= start),)
    elif opening and opening.ranged and not closing:
        count = (starts[-1] - starts[0]).days + (end > start)
        if not 0 < count <= MAX_WINDOWS:
            raise InputError(f"The dates beside {quote(written)} must run forwards, for up to {MAX_WINDOWS} days.")
        starts = tuple(starts[0] + _DAY * n for n in range(count))
        if count > 1:
            notices.append(Notice("assumed_time", f"{quote(written)} was read as a window on each of {count} days."))
    windows = []
    for day in starts[-1:] if closing else starts:
        begins = datetime.combine(day, time()) + start
        ends = datetime.combine(closing.dates[0] if closing else day, time()) + end
        if first.zone and last.zone:
            ends += utc_offset(first.zone, begins) - utc_offset(last.zone, ends)
        wraps = ends < begins and (not closing or (last.form == "midnight" and ends + _DAY > begins))
        window = TimeWindow(begins, ends + _DAY * wraps, zone)
        if window.end <= window.start:
            raise InputError(f"The window {quote(written)} does not end after it starts. Check its dates and times.")
        if (wraps and window.minutes > 720) or {first.form, last.form} == {"open"} or first.form == "midnight":
            message = f"{quote(written)} was read as {describe_window(window)}. Check the day, and a.m. and p.m."
            notices.append(Notice("assumed_time", message))
        windows.append(window)
    return windows


def _times_of_day(first: Clock, last: Clock) -> tuple[timedelta, timedelta]:
    """In “4:20 to 5:20 p.m.” one end lends its half of the day to the other: the shorter window is meant."""
    start, end = first.since_midnight, last.since_midnight
    if first.form == "open" and last.form in ("12", "midnight"):
        start = min((start % _NOON, start % _NOON + _NOON), key=lambda option: (end - option) % _DAY or _DAY)
    elif last.form == "open" and first.form in ("12", "open"):
        end = min((end % _NOON, end % _NOON + _NOON), key=lambda option: (option - start) % _DAY or _DAY)
    return start, end
