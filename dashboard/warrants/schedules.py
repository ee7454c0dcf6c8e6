"""Join dates and times of day into time windows."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from dashboard.notices import Notice
from dashboard.warrants import clocks
from dashboard.warrants.cleaning import blank, plain_signs, quote
from dashboard.warrants.clocks import Clock, Days, Duration
from dashboard.warrants.ledger import Ledger, Span
from dashboard.warrants.model import MAX_WINDOWS, TimeWindow
from dashboard.warrants.windows import STAND_IN_WEEK, WEEKDAYS, describe_window, total_minutes, utc_offset
from estimators import InputError

_DAY = timedelta(days=1)
_NOON = timedelta(hours=12)
_FILLER = (
    r"(?:[\s,;:.()|@=~]|(?<=~)T|\b(?:on|at|of|the|from|between|hours?|dates?|times?|local|approximately|approx|about|or"
    r"|(?:mon|tues|wednes|thurs|fri|satur|sun)day|same|next|following|day|morning|afternoon|evening|night|that|period)\b|/)*+"
)
_CONNECTOR = re.compile(
    rf"{_FILLER}(?P<word>-+|\b(?:to|through|thru|until|till|(?:and\s)?(?:end(?:ing|s)?|stop|continuing\s(?:until|to|through))|and)\b)"
    rf"{_FILLER}(?:(?:and|&|end(?:ing)?){_FILLER})?",
    re.IGNORECASE,
)
_ONLY_FILLER = re.compile(_FILLER, re.IGNORECASE)
_LISTED = re.compile(r",?\s?(?:and|&)?\s?(?:on\s)?(?:[a-z]{3,6}day,?\s)?", re.IGNORECASE)
_RANGED = re.compile(r",?\s?(?:-|to|through|thru|until)\s?(?:[a-z]{3,6}day,?\s)?", re.IGNORECASE)
_EARLIER, _LATER = r"(?:before|prior(?:\sto)?|preceding|leading\sup\sto)", r"(?:after(?:wards?)?|following|thereafter)"
_BOTH_WAYS_AFTER = re.compile(
    rf"\)?\s(?:immediately\s)?(?:{_EARLIER}\s(?:and|or)\s{_LATER}|(?:(?:on|to|at)\s)?(?:either|each|both)\s(?:side|end|way)s?)",
    re.I,
)
_BOTH_WAYS_BEFORE = re.compile(r"(?:plus\s(?:or|and)\sminus|plus/minus|give\sor\stake|±|\+\s?/?\s?-)\s?$", re.I)
_ONE_WAY = re.compile(rf"\)?\s(?:immediately\s)?(?:(?P<earlier>{_EARLIER})|{_LATER})\b", re.IGNORECASE)
_ANCHOR = re.compile(r"\b(?:(?P<start>begin|start|commenc|from\b)|(?P<end>end(?:ing|s)\b|until)|cent(?:er|r)ed)", re.I)
_SENTENCE_END = re.compile(r"(?<!approx)\.\s+(?=[A-Z])|\n\n")
_BRACKETED = re.compile(r"[\s,]{0,2}(?:on\s~+\s)?([(\[](?:[^()\[\]]|\([^()]{1,12}\)){4,90}[)\]])")
_DAILY = re.compile(
    r"\b(?:daily|nightly|(?:each|every)\s(?:day|night|morning|afternoon|evening|of\s\w+\sdays))\b", re.I
)
_ALL_DAY = re.compile(r"\b(?:all\sday|(?:entire|whole|full)\s(?:calendar\s)?days?|inclusive)\b", re.IGNORECASE)
_UNDATED = re.compile(r"\bdate\snot\sstated\b|\bweekday\b", re.IGNORECASE)
_PART_OF_DAY = re.compile(
    r"\b(?:(?:next|following)\s(?:day|morning)|morning|afternoon|evening|overnight)(?:\shours)?\b", re.I
)


@dataclass(frozen=True)
class Timed:
    """A window and where it stands in the text."""

    start: int
    end: int
    window: TimeWindow


def parse_when(text: str) -> tuple[TimeWindow, ...]:
    """The windows that a user typed, in any form that a warrant may use, with semicolons between them.

    >>> [describe_window(window) for window in parse_when("2026-03-10 16:20 to 17:20")]
    ['March 10, 2026, 4:20 p.m. to 5:20 p.m.']
    >>> [(window.known, window.minutes) for window in parse_when("Saturday 11 pm to 1 am")]
    [('day', 120.0)]
    """
    windows, notices = parse_windows(text)
    if not windows:
        raise _not_a_window(text)
    if wrong := next((notice for notice in notices if notice.is_grave or notice.code == "weekday_disagrees"), None):
        raise InputError(wrong.message)
    return windows


def parse_windows(text: str, zone: str = "") -> tuple[tuple[TimeWindow, ...], list[Notice]]:
    """The windows in a field that should hold nothing else, and any doubts about them."""
    if len(text) > 100 * MAX_WINDOWS:
        raise InputError(f"An area can have up to {MAX_WINDOWS} time windows. Remove some.")
    windows: list[TimeWindow] = []
    notices: list[Notice] = []
    dates: tuple[date, ...] = ()
    for part in filter(str.strip, plain_signs(text).split(";")):
        ledger = Ledger(part)
        stated, spans = clocks.stated_zone(part)
        ledger.use(*spans)
        found = find_windows(ledger, part, dates=() if clocks.WEEKDAY.search(part) else dates, zone=stated or zone)
        if not found or ledger.leftovers():
            raise _not_a_window(part)
        windows += [item.window for item in found]
        notices += [notice for notice in ledger.notices if notice.code != "no_date"]
        dates = (windows[-1].start.date(),) if windows[-1].known == "date" else ()
    if len(windows) > MAX_WINDOWS:
        raise InputError(f"An area can have up to {MAX_WINDOWS} time windows. Remove some.")
    return tuple(dict.fromkeys(windows)), notices


def _not_a_window(text: str) -> InputError:
    return InputError(
        f"{quote(text)} is not a time window. Write a date, a start and an end, as in "
        "May 20, 2026, 4:20 p.m. to 5:20 p.m. EDT, with a semicolon between windows."
    )


def find_windows(
    ledger: Ledger, text: str, at: int = 0, *, dates: tuple[date, ...] = (), zone: str = "", whole_days: bool = True
) -> list[Timed]:
    """Every window in the stretch of the ledger's text that starts `at` an offset, and has its ground struck out.

    `dates` and `zone` serve for a window that states none. With `whole_days`, dates that have no times are windows.
    """
    own = Ledger(text)
    found = _Schedule(own, dates, zone).read(whole_days)
    ledger.copy_from(own, at)
    return [Timed(item.start + at, item.end + at, item.window) for item in found]


def _span(item: Clock | Days | Duration | Timed) -> Span:
    return item.start, item.end


class _Schedule:
    """The dates, times of day and durations of one stretch of text, as they are joined up."""

    def __init__(self, ledger: Ledger, dates: tuple[date, ...], zone: str) -> None:
        self.ledger, self.text, self.dates, self.zone = ledger, ledger.text, dates, zone
        self.days = clocks.find_days(self.text)
        self._check_weekdays()
        self.days = self.days or ([] if dates else clocks.find_weekdays(self.text))
        self.dateless = blank(self.text, [_span(day) for day in self.days])
        self.clocks = clocks.find_clocks(self.dateless)
        if len(self.clocks) > 20 * MAX_WINDOWS or len(self.days) > 10 * MAX_WINDOWS:
            raise InputError(
                f"The text has too many dates and times: an area can have up to {MAX_WINDOWS} time windows."
            )
        self.struck = blank(self.dateless, [_span(clock) for clock in self.clocks if clock.form != "bare"])
        self.durations = clocks.find_durations(self.struck)

    def read(self, whole_days: bool) -> list[Timed]:
        asides = self._set_aside_restatements()
        self.days = _join_lists(self.text, self.days)
        found = self._from_clocks()
        if whole_days and not found and all(clock.form == "bare" for clock in self.clocks):
            found = self._from_dates()
        found = self._without_repeats(found)
        for span, restated in asides:
            self._check_restatement(span, restated, [item.window for item in found])
        lengths = {item.window.minutes for item in found} | {total_minutes(item.window for item in found)}
        # Beside "15 minutes before", another "15 minutes" is more likely the other half than the whole.
        if any(self._reach_of(duration) and self.ledger.is_used(_span(duration)) for duration in self.durations):
            lengths -= {one.length.total_seconds() / 60 for one in self.durations if self._reach_of(one)}
        for duration in self.durations:
            # A duration that only says how long the window is.
            alone = not self._reach_of(duration)
            if alone and any(abs(duration.length.total_seconds() / 60 - minutes) <= 1 for minutes in lengths):
                self.ledger.settle(_span(duration))
        return found

    def _check_weekdays(self) -> None:
        for day in self.days:
            lead = max(0, day.start - 20)
            for name in clocks.WEEKDAY.finditer(self.text, lead, day.end + 16):
                before = name.end() <= day.start and re.fullmatch(
                    r"[\s,]*(?:the\s)?", self.text[name.end() : day.start]
                )
                if not (before or re.fullmatch(r"\s?\((?:a\s)?|,\sa\s", self.text[day.end : name.start()])):
                    continue
                self.ledger.settle(name.span())
                if (actual := day.dates[0].weekday()) != clocks.weekday_number(name[0]):
                    message = (
                        f"{self.ledger.quote(_span(day))} was a {WEEKDAYS[actual]}, but is called {quote(name[0])}."
                    )
                    self.ledger.warn("weekday_disagrees", f"{message} One is wrong. The date is assessed.")

    def _set_aside_restatements(self) -> list[tuple[Span, list[Clock]]]:
        """Times in brackets straight after a time say it again, as on another zone's clock."""
        asides = []
        for clock in list(self.clocks):
            if clock.form == "bare" or not (bracket := _BRACKETED.match(self.dateless, clock.end)):
                continue
            start, end = span = bracket.span(1)
            inside = [other for other in self.clocks if start <= other.start < end]
            if inside and not re.search(r"\b(?:also|exc|not|but)|^.and", self.text[start:end], re.IGNORECASE):
                asides.append((span, inside))
                self.clocks = [other for other in self.clocks if other not in inside]
                self.days = [day for day in self.days if not start <= day.start < end]
                self.text, self.dateless = (blank(text, [span], " ") for text in (self.text, self.dateless))
        return asides

    def _check_restatement(self, span: Span, restated: list[Clock], windows: list[TimeWindow]) -> None:
        zone = next((clock.zone for clock in restated if clock.zone), "")

        def agrees(clock: Clock, moment: datetime, own_zone: str) -> bool:
            shift = utc_offset(zone, moment) - utc_offset(own_zone, moment) if zone and own_zone else timedelta()
            turn = timedelta(hours=1) if zone and not own_zone else _NOON if clock.form == "open" else _DAY
            return not (moment + shift - datetime.combine(moment, time()) - clock.since_midnight) % turn

        if all(any(agrees(c, end, w.zone) for w in windows for end in (w.start, w.end)) for c in restated):
            self.ledger.settle(span)
        else:
            message = f"{self.ledger.quote(span)} does not agree with the time before it, and was not used."
            self.ledger.warn("unread_time", message, span)

    def _from_clocks(self) -> list[Timed]:
        found: list[Timed] = []
        used: list[Days] = []
        pairs = self._pairs()
        if len(pairs) > MAX_WINDOWS:
            raise InputError(f"The text has too many times: an area can have up to {MAX_WINDOWS} time windows.")
        edges = [0, *(edge for first, last in pairs for edge in (first.start, last.end)), len(self.text)]
        for rank, (first, last) in enumerate(pairs):
            opening, closing = _days_for(self.text, first, last, self.days, used)
            if first.form == last.form == "bare" and not _looks_timed(self.text, first, last, opening or closing):
                continue
            earlier, later, reaches = self._margins(first, last, (edges[2 * rank], edges[2 * rank + 3]))
            if first is last and not (reaches and first.form != "bare"):
                continue
            if found and opening and opening in used and _says_next_day(self.text, found[-1], first, last):
                opening = replace(opening, dates=(found[-1].window.start.date() + _DAY,), ranged=False)
            used += [day for day in (opening, closing) if day]
            self.ledger.use(_span(first), _span(last), *reaches)
            for window in self._windows(first, last, opening, closing):
                window = replace(window, start=window.start - earlier, end=window.end + later)
                if window.end <= window.start:
                    written = self.ledger.quote((first.start, last.end))
                    raise InputError(f"The window {written} does not end after it starts. Check its dates and times.")
                found.append(Timed(first.start, last.end, window))
            self._check_what_follows(last)
        self.ledger.use(*map(_span, used))
        if found:
            self.ledger.settle(*(match.span() for match in _PART_OF_DAY.finditer(self.text)))
        if any(day.day_first for day in used):
            self.ledger.warn("assumed_time", "Dates in figures were read with the day first, as one can only be so.")
        return found

    def _pairs(self) -> list[tuple[Clock, Clock]]:
        """Each start with its end. A time that stands alone is both."""
        pairs: list[tuple[Clock, Clock]] = []
        for clock in self.clocks:
            if pairs and pairs[-1][0] is pairs[-1][1] and _are_joined(self.dateless, pairs[-1][0], clock):
                pairs[-1] = pairs[-1][0], clock
            else:
                pairs.append((clock, clock))
        return [(first, last) for first, last in pairs if first is not last or first.form != "bare"]

    def _reach_of(self, duration: Duration) -> tuple[bool, bool, Span] | None:
        """Whether a duration reaches earlier, and later, by the words beside it."""
        if both := _BOTH_WAYS_AFTER.match(self.struck, duration.end):
            return True, True, (duration.start, both.end())
        if both := _BOTH_WAYS_BEFORE.search(self.struck, max(0, duration.start - 20), duration.start):
            return True, True, (both.start(), duration.end)
        if one := _ONE_WAY.match(self.struck, duration.end):
            return bool(one["earlier"]), not one["earlier"], (duration.start, one.end())
        return None

    def _margins(self, first: Clock, last: Clock, room: Span) -> tuple[timedelta, timedelta, list[Span]]:
        """How far the durations in its sentence carry a window before its start and past its end."""
        earlier = later = timedelta()
        spans = []
        for duration in self.durations:
            gap = self.struck[duration.end : first.start] + self.struck[last.end : duration.start]
            near = room[0] <= duration.start < room[1] and len(gap) < 100 and not _SENTENCE_END.search(gap)
            if not near or not self.ledger.is_open(_span(duration)) or re.search(r"~\s?;", gap):
                continue
            if reach := self._reach_of(duration):
                # In "4 to 5 p.m., the hour before the robbery", the duration is the window's own.
                if first is not last and not (reach[0] and reach[1]) and not re.search(r"\b(?:and|plus|with)\b", gap):
                    continue
                earlier, later = max(earlier, duration.length * reach[0]), max(later, duration.length * reach[1])
                spans.append(reach[2])
            elif first is last and (
                anchors := list(_ANCHOR.finditer(self.struck, max(0, first.start - 60), first.start))
            ):
                share = 0 if anchors[-1]["start"] else 1 if anchors[-1]["end"] else 0.5
                earlier, later = duration.length * share, duration.length * (1 - share)
                spans.append(_span(duration))
            elif first is last and re.search(r"\b(?:for|lasting|duration)\b[^~]{0,20}$", gap, re.IGNORECASE):
                later = duration.length
                spans.append(_span(duration))
        return earlier, later, spans

    def _windows(self, first: Clock, last: Clock, opening: Days | None, closing: Days | None) -> list[TimeWindow]:
        start, end = _times_of_day(first, last) if first is not last else (first.since_midnight,) * 2
        written = self.ledger.quote((first.start, last.end))
        dated = opening or closing
        stand_in = dated.stand_in if dated else not self.dates
        starts = opening.dates if opening else self.dates or (STAND_IN_WEEK[2],)
        if closing and not opening:
            starts = (closing.dates[0] - _DAY * (end <= start),)
        elif opening and opening.ranged and not closing:
            starts = self._each_day(opening, written, overnight=end < start)
        if stand_in:
            self._note_no_date(written)
        windows = []
        for day in starts[-1:] if closing else starts:
            begins = datetime.combine(day, time()) + start
            ends = datetime.combine(closing.dates[0] if closing else day, time()) + end
            if first.zone and last.zone:
                ends += utc_offset(first.zone, begins) - utc_offset(last.zone, ends)
            round_the_clock = ends == begins and first is not last and not start
            wraps = (ends < begins or round_the_clock) and (
                not closing or (last.form == "midnight" and ends + _DAY > begins)
            )
            ends += _DAY * (wraps or 7 * bool(stand_in and closing and ends <= begins))
            window = TimeWindow(begins, ends, first.zone or last.zone or self.zone)
            windows.append(replace(window, known="day" if dated else "hours") if stand_in else window)
            if (wraps and window.minutes > 720) or {first.form, last.form} == {"open"} or first.form == "midnight":
                message = f"{written} was read as {describe_window(windows[-1])}. Check the day, and a.m. and p.m."
                self.ledger.warn("assumed_time", message)
        if closing and len(starts) > 1:
            self.ledger.warn("unread_time", f"Only the last of the dates before {written} was used.")
        return windows

    def _each_day(self, days: Days, written: str, *, overnight: bool) -> tuple[date, ...]:
        daily = _DAILY.search(self.text)
        count = (days.dates[-1] - days.dates[0]).days + (not overnight or bool(daily))
        if not 0 < count <= MAX_WINDOWS:
            raise InputError(f"The dates beside {written} must run forward, for up to {MAX_WINDOWS} days.")
        if daily:
            self.ledger.use(daily.span())
        elif count > 1:
            self.ledger.warn("assumed_time", f"{written} was read as a window on each of {count} days.")
        return tuple(days.dates[0] + _DAY * n for n in range(count))

    def _note_no_date(self, written: str) -> None:
        if said := _UNDATED.search(self.text):
            self.ledger.settle(said.span())
        else:
            self.ledger.warn("no_date", f"No date was found for {written}.")

    def _check_what_follows(self, clock: Clock) -> None:
        """Capitals after a time are a zone that is not known, or what a scanner left of one."""
        stray = re.compile(r" ?\(?(?-i:(?!TIME|DATE|ON|TO|AT|AND|FOR|IN|OF|THE|OR|A\b)[A-Z]{1,4})\b(?![):.] ?~)").match(
            self.text, clock.end
        )
        if stray and not clock.zone and not clocks.stated_zone(stray[0])[0]:
            self.ledger.warn("unread_time", f"{quote(stray[0])} follows a time, but is not a zone that is known.")

    def _from_dates(self) -> list[Timed]:
        found = []
        for day in self.days:
            for first, last in (
                [(day.dates[0], day.dates[-1])] if day.ranged else zip(day.dates, day.dates, strict=True)
            ):
                if last < first:
                    raise InputError(f"The dates in {self.ledger.quote(_span(day))} must run forward.")
                start, end = (datetime.combine(one, time()) for one in (first, last + _DAY))
                found.append(
                    Timed(day.start, day.end, TimeWindow(start, end, self.zone, "day" if day.stand_in else "date"))
                )
            self.ledger.use(_span(day))
            if (day.ranged and len(day.dates) > 2) or day.day_first or not _ALL_DAY.search(self.text):
                message = (
                    f"{self.ledger.quote(_span(day))} has no times, and was read as {describe_window(found[-1].window)}"
                )
                self.ledger.warn("assumed_time", message.removesuffix(".") + ".")
        self.ledger.settle(*(match.span() for match in _ALL_DAY.finditer(self.text)))
        return found

    def _without_repeats(self, found: list[Timed]) -> list[Timed]:
        """A window given again in another zone counts once, even where the date there is not written."""
        kept: list[Timed] = []
        for item in found:
            this, last = item.window, kept[-1].window if kept else None
            if last and last.zone and this.zone not in ("", last.zone) and this.minutes == last.minutes:
                apart = this.start - utc_offset(this.zone, this.start) - last.start + utc_offset(last.zone, last.start)
                if not apart or (abs(apart) == _DAY and this.start.date() == last.start.date()):
                    continue
            kept.append(item)
        return kept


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
    if re.search(
        r"\b(?:time|hours)[^\d.]{0,20}$", text[: first.start][-30:], re.IGNORECASE
    ) or last.end - first.start == len(text):
        return True
    gap = "?" if not days else text[days.end : first.start] if days.end <= first.start else text[last.end : days.start]
    return bool(_ONLY_FILLER.fullmatch(gap))


def _join_lists(text: str, days: list[Days]) -> list[Days]:
    joined: list[Days] = []
    for day in days:
        gap = text[joined[-1].end : day.start] if joined else "?"
        between = joined and re.search(
            r"between\s(?:the\sdates\sof\s)?(?:\w+day,?\s)?$", text[: joined[-1].start][-40:], re.I
        )
        ranged = bool(_RANGED.fullmatch(gap) or (between and "and" in gap and _LISTED.fullmatch(gap)))
        if ranged or (gap.strip() and _LISTED.fullmatch(gap)):
            last = joined.pop()
            day = replace(
                day, start=last.start, dates=last.dates + day.dates, ranged=ranged or last.ranged or day.ranged
            )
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
    return any(clock.form != "bare" for clock in clocks.find_clocks(text[max(0, day.start - 40) : day.start]))


def _times_of_day(first: Clock, last: Clock) -> tuple[timedelta, timedelta]:
    """In “4:20 to 5:20 p.m.” one end lends its half of the day to the other: the shorter window is meant."""
    start, end = first.since_midnight, last.since_midnight
    if first.form == "open" and last.form in ("12", "midnight"):
        start = min((start % _NOON, start % _NOON + _NOON), key=lambda option: (end - option) % _DAY or _DAY)
    elif last.form == "open" and first.form in ("12", "open"):
        end = min((end % _NOON, end % _NOON + _NOON), key=lambda option: (option - start) % _DAY or _DAY)
    return start, end
