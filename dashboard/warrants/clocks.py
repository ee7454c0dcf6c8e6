"""Find dates, times of day, durations and zones in cleaned text."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

from dashboard.warrants.cleaning import blank, quote
from dashboard.warrants.lengths import NUMBER_WORDS, number_in_words
from dashboard.warrants.windows import MONTHS, STAND_IN_WEEK, WEEKDAYS, ZONE_LABELS
from estimators import InputError

_MONTH = rf"(?:{'|'.join(f'{name}|{name[:3]}' for name in MONTHS)}|Sept)(?![a-z])\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?(?![\d:])"
_YEAR = r"(?:19|20)\d\d(?!\d|\s?(?:hours|hrs))"
_ERA = r"(?:(?:A\.\s?D\.|in\sthe\syear(?:\sof\sour\sLord)?),?\s)?"
_LIST = r"(?:,\s|,?\s(?:and|&|to|through|thru)\s|\s?-\s?)"
_DATE = re.compile(
    rf"\b(?P<named>{_MONTH}\s?{_DAY}(?:{_LIST}(?:{_MONTH}\s)?{_DAY}){{0,12}}+),?\s?(?:of\s)?{_ERA}(?P<year>{_YEAR})"
    rf"|(?<![\d:])(?P<day>{_DAY})[\s-]?(?:day\s)?(?:of\s)?(?P<month>{_MONTH}),?[\s-]?{_ERA}"
    rf"(?P<day_year>{_YEAR}|(?<=-)\d\d\b)"
    rf"|(?<![\d.])(?P<iso>{_YEAR}[-/.]\d\d?[-/.]\d\d?)(?!\d)"
    rf"|(?<![\d/.:])(?P<figures>\d\d?/\d\d?/(?:{_YEAR}|\d\d(?![\d/]))|\d\d?[-.]\d\d?[-.]{_YEAR}|(?<!-)\d\d-\d\d-\d\d(?![\d-]))",
    re.IGNORECASE,
)
_YEARLESS = re.compile(rf"\b(?:({_MONTH}) (\d\d?)(?:st|nd|rd|th)?|on (0?[1-9]|1[0-2])/(\d\d?))(?![\w:/])", re.I)
WEEKDAY = re.compile(
    rf"\b(?:(?:{'|'.join(WEEKDAYS)})s?|(?:mon|tues?|wed|thu(?:rs?)?|fri|sat|sun)\b\.?(?=,?\s[\dA-Z]))", re.I
)
_DURATION = re.compile(
    rf"(?:(?<![\d:.,])(?P<figures>\d{{1,4}}(?:\.\d\d?)?)|(?P<words>{NUMBER_WORDS}|\ban?)(?:\san)?(?:\s\((?P<repeat>\d{{1,4}})\))?)"
    r"[\s-]?(?P<unit>min(?:ute)?|h(?:ou)?r|day|week)s?\b(?:,?\s(?:and\s)?(?P<minutes>\d\d?)\smin(?:ute)?s?\b(?!\s(?:bef|aft|pri)))?",
    re.IGNORECASE,
)
_MINUTES_IN = {"m": 1, "h": 60, "d": 1440, "w": 10_080}
_REGION_NAMES = {"eastern": "E", "central": "C", "mountain": "M", "pacific": "P", "alaska": "AK"}
ZONE = (
    r"(?:(?:UTC|GMT)\s?(?:minus|plus|[-+](?=\s?\d\d?\s?h))\s?(?:1[0-4]|0?\d)(?::[034][05])?(?!\d)(?:\s?(?:hours?|hrs?)\b)?"
    r"|(?:UTC|GMT)\s?[-+]\s?(?:1[0-4]|0?\d)(?::?[034][05])?(?![\d:]|\s?(?:hours|hrs|[ap]\.?m\b|UTC|GMT))"
    rf"|(?:{'|'.join(ZONE_LABELS)})\b|(?:{'|'.join(_REGION_NAMES)})"
    r"(?:\s(?:standard|daylight)(?:\ssavings?)?(?:\stime)?|\stime|(?=[).,;]|$))"
    r"|coordinated\suniversal\stime|universal\s(?:coordinated\stime|time(?:\scoordinated)?)|hawaii(?:an|-aleutian)?\s(?:standard\s)?time|greenwich\smean\stime|zulu\b)"
)
_HALF = r"[ap]\.?\s?m\b\.?"
_HOURS = r"\s?(?:hours|hrs?\b\.?|h\b)"
_THEN = r"\s?(?:-|to|and|until|through)\s?"
_MILITARY = r"(?:[01]\d|2[0-4])[0-5]\d"
_STATED_ZONE = re.compile(
    rf"(?:\btimes\b[^.\n]{{0,40}}?|\btime\s?zone\W{{1,3}}(?:is\s)?|\btime\s\()\b(?P<stated>{ZONE})(?:\s?\({ZONE}\))?"
    rf"|\b(?=(?-i:[A-Z]{{3}})|\w+\s(?:standard|daylight|time|universal))(?P<alone>{ZONE})(?:\s?\({ZONE}\))?",
    re.IGNORECASE | re.MULTILINE,
)
_CLOCK = re.compile(
    r"(?:(?<=T)(?P<stamp>\d\d:\d\d(?::\d\d)?)(?:\.\d+)?(?P<offset>[-+](?:0\d|1[0-4]):?[034][05](?![\d:]))?"
    r"|(?<![\d/#§$])(?<!\d\.)(?<![^a-z]:)(?<!\b\w:)(?:"
    rf"(?P<twelve>\d{{1,2}}(?:[:.]?\d\d){{0,2}})\s?(?:o'clock\s)?(?P<half>{_HALF})"
    r"|(?:12(?::00)?\s)?\b(?P<word>noon|midnight)\b"
    rf"|(?P<colon>\d{{1,2}}:\d\d(?::\d\d)?)(?![\d:]|-[a-z]{{2}})(?P<hours>{_HOURS})?"
    rf"|(?P<military>{_MILITARY})(?:{_HOURS}|(?=\s?{ZONE}|Z\b))"
    rf"|(?P<bare>{_MILITARY})(?![\d-]{{6}}|\d)"
    rf"|(?P<hour>\d{{1,2}})(?={_THEN}\d{{1,2}}(?::\d\d)?\s?{_HALF})"
    rf"))(?:(?P<z>(?-i:Z)\b)|,?\s?\(?(?P<zone>{ZONE})\)?(?:\s?\({ZONE}\)|(?:\s?/\s?|,\s){ZONE})?)?",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class Days:
    """One date, or several written together. `ranged` is true of “May 20 to 22”, which lists only its ends."""

    start: int
    end: int
    dates: tuple[date, ...]
    ranged: bool = False
    day_first: bool = False
    stand_in: bool = False
    """Whether only the day of the week is written."""


@dataclass(frozen=True)
class Clock:
    """A time of day. `form` is "12" or "24" where its clock is plain, "open" for 4:20 and "bare" for 1620 alone."""

    start: int
    end: int
    since_midnight: timedelta
    form: str
    zone: str


@dataclass(frozen=True)
class Duration:
    start: int
    end: int
    length: timedelta


def find_days(text: str) -> list[Days]:
    """Dates in figures are month first, unless one of them can only be day first."""
    matches = list(_DATE.finditer(text))
    day_first = any(12 < _numbers(match["figures"])[0] <= 31 for match in matches if match["figures"])
    found = []
    for match in matches:
        ranged = bool(match["named"] and re.search(r"-|\b(?:to|through|thru)\b", match["named"], re.IGNORECASE))
        try:
            found.append(Days(*match.span(), _dates(match, day_first), ranged, day_first and bool(match["figures"])))
        except ValueError:
            if not (match["figures"] and "/" not in match["figures"]):  # That may be a file's number.
                raise InputError(f"{quote(match[0])} is not a date in the calendar. Check its day and month.") from None
    return sorted(found + _without_year(text, found), key=lambda days: days.start)


def find_weekdays(text: str) -> list[Days]:
    """Days of the week, each on a stand-in date no earlier than the one before."""
    found: list[Days] = []
    for match in islice(WEEKDAY.finditer(text), 200):
        day = STAND_IN_WEEK[weekday_number(match[0])]
        late = bool(found) and day < found[-1].dates[0]
        found.append(Days(*match.span(), (day + timedelta(weeks=late),), stand_in=True))
    return found


def weekday_number(name: str) -> int:
    return [day[:3].lower() for day in WEEKDAYS].index(name[:3].lower())


def find_durations(text: str) -> list[Duration]:
    """Lengths of time. `text` has times of day struck out, as “1620 hours” is not one."""
    found = []
    for match in islice(_DURATION.finditer(text), 500):
        number = float(match["figures"]) if match["figures"] else number_in_words(match["words"])
        if number == float(match["repeat"] or number):
            minutes = number * _MINUTES_IN[match["unit"][0].lower()] + int(match["minutes"] or 0)
            found.append(Duration(*match.span(), timedelta(minutes=min(minutes, 1e6))))
    return found


def stated_zone(text: str) -> tuple[str, list[tuple[int, int]]]:
    """The zone that stands apart from any time, as in “All times are Central”, if there is just one, and where."""
    text = _DATE.sub(lambda match: "~" * len(match[0]), text)
    matches = list(_STATED_ZONE.finditer(blank(text, [(clock.start, clock.end) for clock in find_clocks(text)])))
    zones = {zone_label(match["stated"] or match["alone"]) for match in matches}
    return (
        (zones.pop(), [(match.start(match.lastgroup or 0), match.end()) for match in matches])
        if len(zones) == 1
        else ("", [])
    )


def _without_year(text: str, dated: list[Days]) -> list[Days]:
    """A date such as “May 22” is the one nearest to the full date written closest to it."""
    found = []
    for match in islice(_YEARLESS.finditer(text), 200) if dated else ():
        if any(days.start < match.end() and match.start() < days.end for days in dated):
            continue
        anchor = min(dated, key=lambda days: abs(days.start - match.start())).dates[0]
        month, day = (_month(match[1]), int(match[2])) if match[1] else (int(match[3]), int(match[4]))
        years = range(anchor.year - 1, anchor.year + 2)
        if options := [date(year, month, day) for year in years if 0 < day <= monthrange(year, month)[1]]:
            found.append(Days(*match.span(), (min(options, key=lambda option: abs(option - anchor)),)))
    return found


def find_clocks(text: str) -> list[Clock]:
    clocks = []
    for match in _CLOCK.finditer(text):
        zone = zone_label("UTC" if match["z"] else f"UTC{match['offset']}" if match["offset"] else match["zone"] or "")
        if match["word"]:
            hours = 12 if match["word"].lower() == "noon" else 0
            clocks.append(Clock(*match.span(), timedelta(hours=hours), "12" if hours else "midnight", zone))
            continue
        written = next(filter(None, match.group("stamp", "twelve", "colon", "military", "bare", "hour")))
        hour, minute, second = [*_numbers(re.sub(r"(?<=\d)(?=(?:\d\d)+$)", ":", written)), 0, 0][:3]
        afternoon = bool(match["half"]) and match["half"][0] in "pP"
        wrong_half = match["half"] and (hour == 0 if afternoon else hour > 12)
        if minute > 59 or second > 59 or (hour, minute) > (24, 0) or wrong_half:
            if match["half"] or match["hours"]:
                raise InputError(f"{quote(match[0])} is not a time of day. Check its digits.")
            continue
        if match["half"]:
            hour, form = hour % 12 + 12 * afternoon, "12"
        elif match["bare"]:
            form = "bare"
        elif match["hour"] or (match["colon"] and not match["hours"] and written[0] != "0" and hour <= 12):
            form = "open"
        else:
            form = "24"
        clocks.append(Clock(*match.span(), timedelta(hours=hour, minutes=minute, seconds=second), form, zone))
    return clocks


def zone_label(written: str) -> str:
    """The short label of a zone.

    >>> zone_label("Eastern Daylight Time"), zone_label("GMT-4"), zone_label("Pacific time")
    ('EDT', 'UTC-04:00', 'PT')
    """
    words = written.lower().split()
    if not words or written.upper() in ZONE_LABELS:
        return written.upper()
    written = re.sub(r"\s?h[a-z]*$", "", written.lower().replace("minus", "-").replace("plus", "+"))
    if offset := re.search(r"([-+])\s?(\d\d?)(?::?(\d\d))?$", re.sub(r"(\d)(\d\d)$", r"\1:\2", written)):
        return f"UTC{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"
    if words[0] in _REGION_NAMES:
        return _REGION_NAMES[words[0]] + ("ST" if "standard" in words else "DT" if "daylight" in words else "T")
    return "HST" if words[0].startswith("hawaii") else "UTC"


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)]


def _month(word: str) -> int:
    return [name[:3].lower() for name in MONTHS].index(word[:3].lower()) + 1


def _full_year(year: int) -> int:
    return year + 2000 if year < 100 else year


def _dates(match: re.Match[str], day_first: bool) -> tuple[date, ...]:
    if match["iso"]:
        return (date(*_numbers(match["iso"])),)
    if match["figures"]:
        month, day, year = _numbers(match["figures"])
        return (date(_full_year(year), day, month) if day_first else date(_full_year(year), month, day),)
    if match["day"]:
        return (date(_full_year(int(match["day_year"])), _month(match["month"]), _numbers(match["day"])[0]),)
    dates, month = [], 0
    for word, figures in re.findall(rf"({_MONTH})|(\d+)", match["named"], re.IGNORECASE):
        if word:
            month = _month(word)
        else:
            dates.append(date(int(match["year"]), month, int(figures)))
    # In "December 31 to January 1, 2027" the year belongs to the last date.
    return tuple(day.replace(year=day.year - 1) if day.month > dates[-1].month else day for day in dates)
