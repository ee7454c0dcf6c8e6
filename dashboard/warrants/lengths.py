"""Find distances in cleaned text, and tell a radius from a diameter and from any other length."""

import math
import re
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from dashboard.units import METRES_PER_UNIT
from dashboard.warrants.cleaning import plain_signs, quote
from estimators import InputError

Measure = Literal["radius", "diameter", "unlabelled", "other"]

_MOST_LENGTHS = 500
_ONES = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
WHOLE_WORDS = {word: n for n, word in enumerate(_ONES.split())} | {w: 20 + 10 * n for n, w in enumerate(_TENS.split())}
_PARTS = {"half": 2, "third": 3, "quarter": 4, "fourth": 4, "fifth": 5, "eighth": 8, "tenth": 10, "hundredth": 100}
_WORD = rf"(?:{'|'.join([*WHOLE_WORDS, 'hundred', 'thousand', *(f'{part}s?' for part in _PARTS)])})\b"
NUMBER_WORDS = (
    rf"\b(?:{_WORD}|(?<=within\s)a(?=\s(?:mile|kilom)))(?:[\s-](?:and[\s-])?(?:a[\s-]|point\s)?{_WORD}){{0,9}}+"
)
_FIGURES = (
    r"(?<![\d.,/:])(?:(?:\d{1,3}[ -])?\d{1,2}/\d{1,3}(?:th)?|\d{1,3}(?:,\d{3})++(?:\.\d+)?"
    r"|(?:(?<=of )|(?<=in )|(?<=: )|^)\d{1,2} \d{3}|\d{1,9}(?:\.\d{1,24}|,\d{1,2})?|\.\d{1,9})"
)
UNIT = rf"(?:{'|'.join(sorted(METRES_PER_UNIT, key=len, reverse=True))})(?![a-z\d])"
LENGTH = re.compile(
    rf"(?:(?P<words>{NUMBER_WORDS})(?:\s?\((?P<repeat>{_FIGURES})\))?|\(?(?P<figures>{_FIGURES})\)?(?:\s?\({NUMBER_WORDS}\))?)"
    rf"(?:[\s-](?:of\s)?an?(?=[\s-](?!m\b)))?\s?-?\s?(?P<unit>{UNIT}|'(?=\s?(?:radius|in\s|diameter|of\b|from|around)))"
    r"(?!\s?(?:per\b|an hour|/[hs]))",
    re.IGNORECASE,
)
_UNIT_FIRST = re.compile(
    rf"\b(?P<role>radius|diameter)[\s_]?(?:\(|in\s|\(in\s)?(?P<unit>{UNIT})\)?"
    rf"(?: ?(?:[:=]\s?|of |is )| )?(?P<figures>{_FIGURES})?",
    re.IGNORECASE,
)
_WITHOUT_UNIT = re.compile(
    rf"\b(?:radius|diameter)(?!\n\d\d?\W)\s?(?:[:=]|of|is)?\s?(?:approximately\s)?(?:{_FIGURES}|{NUMBER_WORDS})(?![\d.]*\)?\s?~)"
    rf"|(?:{_FIGURES})[ -](?:radius|diameter)\b(?!\s?(?:[:=]|of|is)?\s?~)"
    rf"|\bwithin\s(?:{_FIGURES})(?:\s(?:blocks?|nautical\smiles?))?\sof\s[^.\d]{{0,40}}~",
    re.IGNORECASE,
)
_LINK_WORD = "of|is|be|shall|will|to|at|equal|about|approximately|approx|roughly|up|no|more|than|an?"
_LINK = rf"(?:\W{{0,3}}(?:{_LINK_WORD})\b){{0,5}}\W{{0,4}}$"
_BEFORE: list[tuple[Measure, re.Pattern[str]]] = [
    (
        "other",
        re.compile(r"\b(?:accura|error|uncertain|confiden|precis|display|altitude|elevat)[^.;,()~]{0,40}$", re.I),
    ),
    ("diameter", re.compile(rf"\bdiameter{_LINK}", re.IGNORECASE)),
    ("radius", re.compile(rf"\b(?:radius|radii|r(?= ?=)){_LINK}", re.IGNORECASE)),
]
_AFTER: list[tuple[Measure, re.Pattern[str]]] = [
    ("diameter", re.compile(r"[.)]?[\s-](?:in\s)?(?:diameter|across|wide\scircle)\b(?! ?:)", re.IGNORECASE)),
    ("radius", re.compile(r"[.)]?[\s-](?:in\s|search\s)?radius\b(?! ?:)", re.IGNORECASE)),
    (
        "other",
        re.compile(
            r"\.? (?:(?:due |to the )?(?:north|south|east|west)|away|long\b|wide|tall|high|by\b|x\b|square|apart"
            r"|(?:on|per) (?:a |each )?side|(?:margin )?of (?:error|accuracy)|in (?:length|width|circumference))",
            re.IGNORECASE,
        ),
    ),
]
_REACH_BEFORE = re.compile(
    rf"\b(?:within|extending(?: out)?|surrounding|distance|reduced|increased|narrowed|amended|changed){_LINK}", re.I
)
_REACH_AFTER = re.compile(r"[.)]?\s(?:around|surrounding|in (?:all|every|any) direction)", re.IGNORECASE)
_LISTED = re.compile(r",?\s(?:and\s)?")
_SPLIT_NUMBER = re.compile(
    r"(?:\b(?:of|within|an?)\s\d{1,3}[.,]?\s"
    r"|(?<=[a-z:,] )(?<!tion )(?<![Aa]rea )(?<!one )(?<!ite )(?<!ence )\d{1,3}[.,]? )\d\Z"
)
_RESTATED = re.compile(
    r"\.?(?: radius| in diameter)?,?\s?(?:\(|\[|/|or\s)(?:or\s)?"
    r"(?:about|approximately|approx\.|roughly|exactly|≈|~)?\s?",
    re.I,
)


@dataclass(frozen=True)
class Length:
    start: int
    end: int
    metres: float
    role: Measure
    written: str
    unit_m: float

    @property
    def span(self) -> tuple[int, int]:
        return self.start, self.end

    @property
    def radius_m(self) -> float:
        return self.metres / 2 if self.role == "diameter" else self.metres


def find_lengths(text: str) -> list[Length]:
    """Every distance with a unit, in order. One restated in another unit counts once."""
    lengths: list[Length] = []
    for match in _matches(LENGTH, text):
        length = Length(match.start(), match.end(), _metres(match), "unlabelled", match[0], _unit_m(match))
        if re.search(r"(?:of|within|:) -$", text[max(0, length.start - 8) : length.start], re.IGNORECASE):
            raise InputError(f"{quote('-' + match[0])} has a minus sign, which a distance cannot have. Remove it.")
        if split := _SPLIT_NUMBER.search(text[max(0, length.start - 14) : length.start + 1]):
            raise InputError(
                f"{quote(split[0][:-1] + match[0])} is not a clear number. Check for a space or a letter in it."
            )
        rest = re.match(r" ([a-z]{1,9})\b", text[length.end : length.end + 11].lower())
        joined = METRES_PER_UNIT.get(match["unit"].lower() + rest[1]) if rest else None
        if re.match(r"0\d", match[0]) or joined not in (None, length.unit_m):
            shown = quote(text[length.start : length.end + (len(rest[0]) if rest and joined else 0)])
            raise InputError(f"{shown} is not a clear distance. Check for a lost point or a stray space in it.")
        length = replace(length, role=_role(text, length))
        if lengths and length.role == "unlabelled" and _LISTED.fullmatch(text, lengths[-1].end, length.start):
            length = replace(length, role=lengths[-1].role)
        if lengths and _RESTATED.fullmatch(text, lengths[-1].end, length.start + match[0].startswith("(")):
            if not math.isclose(length.metres, lengths[-1].metres, rel_tol=0.1, abs_tol=0.3):
                raise InputError(
                    f"{quote(text[lengths[-1].start : length.end])} gives two different lengths. Keep one."
                )
            role = length.role if lengths[-1].role == "unlabelled" else lengths[-1].role
            metres = length.metres if "exactly" in text[lengths[-1].end : length.start] else lengths[-1].metres
            lengths[-1] = replace(lengths[-1], end=length.end, role=role, metres=metres)
        else:
            lengths.append(length)
    for match in _matches(_UNIT_FIRST, text):
        role = "radius" if match["role"].lower() == "radius" else "diameter"
        if not match["figures"]:
            lengths += _column(text, match, role)
        elif not LENGTH.match(text, match.start("figures")):
            lengths.append(Length(match.start(), match.end(), _metres(match), role, match[0], _unit_m(match)))
    return sorted(lengths, key=lambda length: length.start)


def require_units(text: str) -> None:
    """Refuse a radius with no unit. `text` has positions and lengths struck out."""
    for match in _WITHOUT_UNIT.finditer(text):
        if not re.search(r"(?:location|area|zone|site|fence|#|no\.) ?$", text[: match.start()][-10:], re.IGNORECASE):
            raise InputError(
                f"{quote(match[0].rstrip('~'))} has no unit that can be read. "
                "Write meters, feet, yards, miles or kilometers after the number."
            )


def parse_distance(text: str, unit: str = "") -> tuple[float, float]:
    """Meters, and the size of the unit written, from a field that holds one distance.

    `unit` serves where the field has none.
    """
    words = plain_signs(text[:100]).strip().removesuffix(".")
    if european := re.match(r"\d{1,3}(?:[. ]\d{3})+,\d+", words):
        words = re.sub("[. ]", "", european[0]).replace(",", ".") + words[european.end() :]
    if unit and re.fullmatch(r"\d+(?:\.\d+)?(?:[eE][-+]?\d\d?)?", words):
        return float(words) * METRES_PER_UNIT[unit], METRES_PER_UNIT[unit]
    if match := LENGTH.fullmatch(words) or LENGTH.fullmatch(f"{words} {unit}"):
        return _metres(match), _unit_m(match)
    if re.fullmatch(_FIGURES, words):
        raise InputError(f"The radius {quote(text)} has no unit. Write {words} m or {words} ft.")
    raise InputError(f"The radius {quote(text)} must be a positive number and a unit, such as 150 m or 492 ft.")


def _matches(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    matches = list(islice(pattern.finditer(text), _MOST_LENGTHS + 1))
    if len(matches) > _MOST_LENGTHS:
        raise InputError(f"The text has over {_MOST_LENGTHS} distances. Paste only the part that gives the areas.")
    return matches


def _column(text: str, heading: re.Match[str], role: Measure) -> list[Length]:
    """The bare numbers under a heading such as “Radius (m)”, each beside a position, in a table copied from a PDF."""
    comes_first = re.match(r"[^\n]*\b(?:lat|coord|cent)", text[heading.end() : heading.end() + 200], re.IGNORECASE)
    cell = re.compile(rf"({_FIGURES})[ |]+~" if comes_first else rf"~[ |]+({_FIGURES})(?=[ |]|$)(?! {UNIT})")
    lengths = []
    start = text.find("\n", heading.end()) + 1
    while start and (match := cell.search(text, start, end if (end := text.find("\n", start)) > 0 else len(text))):
        metres = _from_figures(match[1]) * _unit_m(heading)
        lengths.append(Length(*match.span(1), metres, role, f"{match[1]} {heading['unit']}", _unit_m(heading)))
        start = end + 1
    return lengths


def _role(text: str, length: Length) -> Measure:
    before = text[max(0, length.start - 60) : length.start]
    for role, pattern in _BEFORE:
        if pattern.search(before):
            return role
    for role, pattern in _AFTER:
        if pattern.match(text, length.end):
            return role
    if re.search(r"\b(?:by|x|sides? of|circumference of|width of)\s$", before, re.IGNORECASE):
        return "other"
    if re.search(r"\bdiameter\b(?:(?!radius)[^.;]){0,50}$", before, re.IGNORECASE):
        return "diameter"
    named = re.search(r"\bradius\b[^.;\n]{0,50}$", before, re.IGNORECASE)
    return "radius" if named or _REACH_BEFORE.search(before) or _REACH_AFTER.match(text, length.end) else "unlabelled"


def _metres(match: re.Match[str]) -> float:
    groups = match.groupdict()
    number = number_in_words(groups["words"]) if groups.get("words") else _from_figures(groups["figures"])
    if groups.get("repeat") and not math.isclose(number, _from_figures(groups["repeat"]), rel_tol=0.011):
        raise InputError(f"In {quote(match[0])} the words and the figures disagree. Keep the one that is meant.")
    return number * _unit_m(match)


def _unit_m(match: re.Match[str]) -> float:
    return METRES_PER_UNIT.get(match["unit"].casefold(), METRES_PER_UNIT["ft"])


def _from_figures(figures: str) -> float:
    if fraction := re.fullmatch(r"(?:(\d+)[ -])?(\d+)/(\d+)(?:th)?", figures, re.IGNORECASE):
        if not int(fraction[3]):
            raise InputError(f"{quote(figures)} is not a number. Check its digits.")
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    return float(re.sub(r"[, ](?=\d{3})", "", figures).replace(",", "."))


def number_in_words(phrase: str) -> float:
    """The value of a number in words.

    >>> number_in_words("one hundred and fifty"), number_in_words("one and a half"), number_in_words("three-quarters")
    (150.0, 1.5, 0.75)
    """
    words = re.split(r"[\s-]", re.sub("^an?$", "one", phrase.lower()))
    if "point" in words:
        cut = words.index("point")
        digits = "".join(str(WHOLE_WORDS.get(word, "")) for word in words[cut + 1 :])
        return _whole(words[:cut]) + float(f"0.{digits}0")
    if parts := _PARTS.get(words[-1].removesuffix("s")):
        cut = len(words) - words[::-1].index("and") if "and" in words else 0
        return _whole(words[:cut]) + (_whole(words[cut:-1]) or 1) / parts
    return _whole(words)


def _whole(words: list[str]) -> float:
    thousands, rest = 0.0, 0.0
    for word in words:
        value = WHOLE_WORDS.get(word, 0)
        if word == "thousand":
            thousands, rest = (rest or 1) * 1000, 0
        elif word == "hundred":
            rest = (rest or 1) * 100
        elif word.removesuffix("s") in _PARTS or (value and rest % (100 if value >= 10 else 10)):
            raise InputError(f"{quote(' '.join(words))} is not a clear number. Write it in figures.")
        else:
            rest += value
    return thousands + rest
