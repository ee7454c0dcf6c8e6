"""Find latitudes and longitudes in cleaned text, in any notation."""

import re
from bisect import bisect
from dataclasses import dataclass, replace
from fractions import Fraction

from dashboard.notices import Notice
from dashboard.warrants.cleaning import plain_signs, quote
from estimators import InputError
from estimators.fences import Position

_DEGREES = r"(?:°|\*|deg(?:rees?|s)?\b\.?|[do](?=\s?\d))"
_MINUTES = r"(?:'|min(?:utes?|s)?\b\.?|m(?=\s?\d))"
_SECONDS = r"(?:\"|'\s?'|'|sec(?:onds?|s)?\b\.?|(?-i:s)(?![a-z]))"
_SIXTIETHS = r"\d{1,2}(?:[.,]\d{1,12}(?![\d°]|\.\d))?"
# The last mark may be left off where a compass letter, a stop or a decimal fraction shows that the angle has ended.
_UNMARKED = r"(?:(?=\s?[NSEW]\b|[,;)](?!\d)|\.?$)|(?<=\.\d)|(?<=\.\d\d)|(?<=\.\d{3})|(?<=\.\d{4}))(?! ?°)"
_WITH_SIGNS = (
    rf"\d{{1,3}}\s?{_DEGREES},?\s?{_SIXTIETHS}"
    rf"(?:\s?{_MINUTES}(?:,?\s?{_SIXTIETHS}\s?{_SECONDS}|\s?{_SIXTIETHS}{_UNMARKED})?|{_UNMARKED})"
)
_SPACED = r"\d{1,3}[ :-]\d{1,2}(?:[ :-]\d{1,2})?(?:\.\d{1,12})?"
_PACKED = r"\d{6,7}(?:\.\d{1,6})?(?=[NSEW])"
_DECIMAL = rf"\d{{1,3}}(?:\.\d{{1,24}}|,\d{{1,24}}(?!\.\d))(?:\s?(?:°|deg(?:rees?)?\b))?|\d{{1,3}}\s?{_DEGREES}"
_ENDS = r"(?!\d|\.\d|(?![NSEW])[a-z]|\s?%)"
ANGLE = rf"(?<![\d$§])(?<!\d\.)(?:{_WITH_SIGNS}|{_DECIMAL}){_ENDS}"
_LETTERED_ANGLE = rf"(?<![\d$§])(?<!\d\.)(?:{_WITH_SIGNS}|{_DECIMAL}|{_SPACED}|{_PACKED}){_ENDS}"
COMPASS = r"(?:(?:north|south|east|west|[NSEW])(?![a-z]))"
AXIS = r"(?:lat(?:itude)?|long?(?:itude)?|lng)(?![a-z])"
_LABEL = (
    rf"(?<![a-z]){AXIS}\.?\"?(?: ?\([a-z .°]{{1,16}}\))?(?:\s(?:coordinate|of|is|at))*+\s?(?:[:=]|-(?= -))?\s?[(\[]?"
)
_SIGN = r"(?:[-+]\s?|(?:minus|negative)\s)"
_BETWEEN = r"[\s,;/|&()\[\]\"]{0,6}(?:(?:and|by|x)\s)?(?:(?:an?|the|at)\s)?"


def _half(n: int, angle: str, before: str = "", after: str = "") -> str:
    return (
        rf"(?P<label{n}>{_LABEL})?{before}(?P<sign{n}>{_SIGN})?(?P<angle{n}>{angle}){after}"
        rf"(?(label{n})|(?:\s?\(?(?P<tail{n}>{AXIS}){'' if n == 1 else '(?(tail1)|(?!))'}\)?)?)"
    )


def _before(n: int) -> str:
    return rf"(?<![a-z'])(?P<compass{n}>{COMPASS})(?:\s{AXIS})?[.:]?\s?"


def _after(n: int) -> str:
    return rf"\s?\(?(?P<compass{n}>{COMPASS})(?:\.(?=[, ]))?"


# A letter after the second angle alone may be the next corner's name, or start "west of the bank".
_LONE_LETTER = (
    r"(?: ?(?P<compass2>(?-i:[NSEW])|west|east)(?=$|[,;]|\.(?!\s?-?\d)|\s(?!of\b|side|corner|-?\d)(?-i:[a-z(])))?"
)
_PAIRS = [
    re.compile(first + _BETWEEN + second, re.IGNORECASE | re.MULTILINE)
    for first, second in (
        (
            _half(1, _LETTERED_ANGLE, _before(1)),
            _half(2, f"(?>{_LETTERED_ANGLE})", _before(2), r"(?! ?(?-i:[NSEW])\b(?![.:]?\s?-?\d))"),
        ),
        (_half(1, _LETTERED_ANGLE, after=_after(1)), _half(2, _LETTERED_ANGLE, after=_after(2))),
        (
            _half(1, f"(?>{ANGLE})", after=rf"(?:\s?(?P<compass1>{COMPASS})(?!\d))?"),
            _half(2, ANGLE, r"(?P<letter2>(?-i:[EW]) ?)?", _LONE_LETTER),
        ),
    )
]
_ORDER = re.compile(
    rf"(?<![a-z])(?P<first>{AXIS})\.?(?: ?\([a-z .°]{{1,16}}\))?[\s,;/|&-]{{0,3}}(?:and\s|then\s)?(?P<second>{AXIS})"
    r"|(?P<wkt>(?-i:POLYGON|POINT) ?\((?=\(?-?\d+\.\d+ -?\d))",
    re.IGNORECASE,
)
_WESTWARD = re.compile(r"(?<![a-z])(?:long?(?:itude)?|lng)\.? ?\((?:° ?|deg\w* )?(?:W|west)\)", re.IGNORECASE)
_CITATION = re.compile(r"(?:§|\b(?:sections?|secs?|articles?|arts?|rules?|code|stat|ann|krs|mcl|version))\.?\s?$", re.I)
_PRECISE_DECIMALS = 3


@dataclass(frozen=True)
class Found:
    """A position and where it stands in the text."""

    start: int
    end: int
    position: Position
    notices: tuple[Notice, ...] = ()
    axes_stated: bool = False
    address: str = ""
    """The words by which it was found, if it was not given in figures."""


def parse_site(text: str) -> Position:
    """Latitude and longitude from one typed position, in any notation.

    >>> parse_site("40.627, -74.108"), parse_site("40°30'N 74°15'W")
    ((40.627, -74.108), (40.5, -74.25))
    """
    positions = parse_positions(text) if len(text) <= 200 else []
    if len(positions) != 1:
        raise InputError(f"{quote(text)} is not one position. Write latitude then longitude, as in 40.627, -74.108.")
    return positions[0]


def parse_positions(text: str) -> list[Position]:
    """The positions in a field that should hold nothing else. Whole degrees will do here, but no leftover figure."""
    text = plain_signs(text).strip()
    if whole := re.fullmatch(r"\(?([-+]?\d{1,3}(?:\.\d{1,24})?)(?: ?[,;] ?| )([-+]?\d{1,3}(?:\.\d{1,24})?)\)?", text):
        text = " ".join(number if "." in number else f"{number}.0" for number in whole.groups())
    text = re.sub(r"(?<![\d.,'\"° :-])( ?)(\d{1,3})(?= ?[NSEW]\b)", r"\1\2°", text)
    found = find_positions(text, certain=True)
    edges = [0, *(edge for item in found for edge in (item.start, item.end)), len(text)]
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if re.search(r"\d", text[start:end]):
            raise InputError(
                f"{quote(text[start:end].strip(' ,;'))} is not a position. "
                "Write latitude then longitude, as in 40.627, -74.108."
            )
    for item in found:
        if any(notice.code == "swapped_pair" for notice in item.notices):
            raise InputError(
                f"The latitude in {quote(text[item.start : item.end])} is beyond 90 degrees. "
                "Are latitude and longitude swapped? Write the latitude first."
            )
    return [item.position for item in found]


def find_positions(text: str, *, certain: bool = False) -> list[Found]:
    """Every pair of coordinates, in order. Unless `certain`, short bare numbers are taken for something else."""
    orders = [(match.start(), _longitude_first(match)) for match in _ORDER.finditer(text)]
    westward = _WESTWARD.search(text)
    found: list[Found] = []
    upcoming = [pattern.search(text) for pattern in _PAIRS]
    while matches := [match for match in upcoming if match]:
        match = min(matches, key=lambda match: match.start("angle1"))
        # Spaced degrees and minutes start early, and would otherwise lose to their own last figure.
        resume = match.end("angle1")
        if certain or _is_position(match):
            stated = bisect(orders, (match.start("angle1"),))
            item = _read_pair(match, stated > 0 and orders[stated - 1][1], certain)
            if westward and westward.start() < match.end() and not (_compass(match, 1) or _compass(match, 2)):
                item = replace(item, position=(item.position[0], -abs(item.position[1])))
            found.append(item)
            resume = match.end()
        upcoming = [
            pattern.search(text, resume) if old and old.start() < resume else old
            for pattern, old in zip(_PAIRS, upcoming, strict=True)
        ]
    return found


def degrees(angle: str, compass: str = "", negative: bool = False) -> float:
    """The signed value of one angle."""
    parts = [part.replace(",", ".") for part in re.findall(r"\d+(?:[.,]\d+)?", angle)]
    if packed := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)", parts[0]):
        parts = list(packed.groups())
    if any(float(part) > 60 for part in parts[1:]) or any("." in part for part in parts[:-1]):
        raise InputError(f"In {quote(angle)}, minutes and seconds must be under 60, and only the last has decimals.")
    side = compass[:1].upper()
    if negative and side in ("N", "E"):
        raise InputError(f"{quote(f'-{angle} {compass}')} has a minus sign and {side}, which disagree. Remove one.")
    value = float(sum(Fraction(part) / 60**rank for rank, part in enumerate(parts)))
    return -value if negative or side in ("S", "W") else value


def _longitude_first(match: re.Match[str]) -> bool:
    return bool(match["wkt"]) or (_axis(match["first"]), _axis(match["second"])) == ("lon", "lat")


def _axis(word: str | None) -> str:
    if not word:
        return ""
    return "lat" if re.match(r"la|n|s", word, re.IGNORECASE) else "lon"


def _compass(match: re.Match[str], n: int) -> str:
    return match[f"compass{n}"] or (match.groupdict().get(f"letter{n}") or "").strip()


def _decimals(angle: str) -> int:
    """How fine an angle is, as a count of decimals of a degree."""
    parts = re.findall(r"\d+(?:[.,]\d+)?", angle)
    fraction = len(re.split("[.,]", parts[-1] + ".")[1])
    return 4 if re.match(r"\d{6}", angle) else 2 * (len(parts) - 1) + fraction


def _is_position(match: re.Match[str]) -> bool:
    """Tell coordinates from statutes, sums of money, bearings and street numbers."""
    angles = match["angle1"], match["angle2"]
    finest, coarsest = max(map(_decimals, angles)), min(map(_decimals, angles))
    if match["label1"] or match["tail1"] or match["label2"]:
        return True
    if _compass(match, 1) and _compass(match, 2):
        return finest > 0 or "°" in match[0]
    if any(re.fullmatch(r"\d+,\d{1,3}", angle) for angle in angles):
        return coarsest >= _PRECISE_DECIMALS and bool(match["sign2"]) and not any("." in angle for angle in angles)
    if finest <= _PRECISE_DECIMALS and _CITATION.search(match.string[max(0, match.start() - 12) : match.start()]):
        return False
    same_chapter = angles[0].partition(".")[0] == angles[1].partition(".")[0]
    if finest <= _PRECISE_DECIMALS and same_chapter and not (match["sign1"] or match["sign2"]):
        return False
    spaced_minus = bool(re.search(r"[,\s]-$", match.string[match.end("angle1") : match.start("angle2")]))
    return coarsest >= _PRECISE_DECIMALS or (coarsest > 0 and (spaced_minus or "°" in match[0]))


def _read_pair(match: re.Match[str], longitude_first: bool, certain: bool) -> Found:
    written = quote(match[0])
    notices: list[Notice] = []
    values = [degrees(match[f"angle{n}"], _compass(match, n), _is_negative(match, n, certain, notices)) for n in (1, 2)]
    spaced = [bool(re.fullmatch(r"\d+[ dDoO][\d.]+", match[f"angle{n}"])) for n in (1, 2)]
    if any(spaced) and any(re.fullmatch(r"\d+\.\d+", match[f"angle{n}"]) for n in (1, 2)):
        raise InputError(f"{written} seems to have a stray space or letter in it. Check its digits.")
    labels = [_axis(match[f"label{n}"] or match[f"tail{n}"]) for n in (1, 2)]
    # In "Lat/Long: 40.6, -74.1" the word next to the first number is half of a heading.
    heading = _ORDER.search(match.string, max(0, match.start() - 32), match.start("angle1"))
    if heading and heading.end() > match.start() and not labels[1]:
        labels[0] = ""
    letters = [_axis(_compass(match, n)) for n in (1, 2)]
    votes = {axis == "lon" for axis in (labels[0], letters[0]) if axis}
    votes |= {axis == "lat" for axis in (labels[1], letters[1]) if axis}
    if len(votes) == 2:
        raise InputError(f"{written} does not give one latitude (N or S) and one longitude (E or W). Check its labels.")
    stated = bool(votes)
    lat, lon = values[::-1] if (votes.pop() if stated else longitude_first) else values
    if abs(lat) > 90 >= abs(lon) and abs(lat) <= 180 and not any(letters):
        lat, lon = lon, lat
        message = f"In {written} the latitude would be beyond 90 degrees, so the pair was read the other way around."
        notices.append(Notice("swapped_pair", message))
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(
            f"{written} is not on the Earth: latitude goes up to 90 and longitude to 180. Check its digits."
        )
    if min(_decimals(match["angle1"]), _decimals(match["angle2"])) < _PRECISE_DECIMALS:
        message = f"{written} has so few digits that it may be hundreds of meters from the place meant."
        notices.append(Notice("coarse_position", message))
    rest = re.match(r" (\d+)(?! ?(?:\d|[.:/]\d|m\b|met|f|y|mi|k|[).] ?-?\d))", match.string[match.end("angle2") :][:20])
    if rest and _decimals(match["angle2"]) + len(rest[1]) == _decimals(match["angle1"]):
        raise InputError(f"{quote(match[0] + rest[0])} seems to have a stray space in it. Remove it, or add a comma.")
    both_stated = all(label or letter for label, letter in zip(labels, letters, strict=True))
    return Found(match.start(), match.end(), (lat, lon), tuple(notices), both_stated)


def _is_negative(match: re.Match[str], n: int, certain: bool, notices: list[Notice]) -> bool:
    """A dash that stands apart may be punctuation: before the first angle it is taken for that."""
    sign = match[f"sign{n}"] or "+"
    if not sign.startswith("-"):
        return not sign.startswith("+")
    previous = match.string[: match.start(f"sign{n}")][-1:]
    loose = sign == "- " or (n == 1 and (previous == "-" or (previous.isalnum() and not _compass(match, n))))
    if not loose or (certain and not match["label1"]):
        return True
    if _compass(match, n):
        return False
    if n == 2:
        notices.append(Notice("loose_minus", f"The last dash in {quote(match[0])} was read as a minus sign."))
    elif sign == "-" or not match["sign2"]:
        notices.append(Notice("loose_minus", f"The first dash in {quote(match[0])} was not read as a minus sign."))
    return n == 2
