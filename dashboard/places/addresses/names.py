"""Street names and house numbers, brought to one spelling so that what is typed can be compared with what is listed."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

Words = tuple[str, ...]


def _first_of_each(groups: str) -> dict[str, str]:
    return {word: group.split()[0] for group in groups.split(",") for word in group.split()}


DIRECTIONS = _first_of_each(
    "n north no, s south so, e east, w west, ne northeast, nw northwest, se southeast, sw southwest"
)
# The Postal Service's abbreviation, then other spellings. A rarer type is compared as part of the name.
STREET_TYPES = _first_of_each(
    "st street str, ave avenue av avn, rd road, dr drive drv, ln lane, ct court crt, pl place, blvd boulevard boul, "
    "way wy, cir circle, ter terrace terr, trl trail tr, pkwy parkway pky, hwy highway route rte rt, aly alley, "
    "sq square, plz plaza, loop, pike, tpke turnpike, expy expressway, fwy freeway, cswy causeway, brg bridge, "
    "byp bypass, cres crescent, xing crossing, cv cove, walk, row, run, path, pass, trce trace, bnd bend, mall, "
    "conc concourse"
)
_SPELLINGS = STREET_TYPES | _first_of_each(
    "st saint, dr doctor, mt mount, mtn mountain, ft fort, jr junior, ctr center centre, crk creek, hts heights, "
    "pt point, rdg ridge, spg spring, spgs springs, lk lake, hl hill, hls hills, vly valley, vw view, ext extension, "
    "holw hollow, lndg landing, mnr manor, grv grove, gln glen, grn green, frk fork, cyn canyon, est estate, "
    "ests estates, gdns gardens, hbr harbor, jct junction, mdw meadow, mdws meadows, riv river, sta station, "
    "vlg village, vis vista, tunl tunnel, co county, alt alternate, bus business, cll calle, cam camino"
)
_SPELLED_OUT = {"sr": ("state", "hwy"), "cr": ("co", "rd"), "interstate": ("i",), "jfk": ("john", "f", "kennedy")}
_ROUTE_OWNERS = {"us", "state", "co", "i"}

_SMALL = "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
CARDINALS = {word: n for n, word in enumerate(f"{_SMALL} eighteen nineteen".split(), 1)}
CARDINALS |= {word: 10 * n for n, word in enumerate(_TENS.split(), 2)}
_IRREGULAR = {1: "first", 2: "second", 3: "third", 5: "fifth", 8: "eighth", 9: "ninth", 12: "twelfth"}
ORDINALS = {_IRREGULAR.get(n, re.sub("y$", "ie", word) + "th"): n for word, n in CARDINALS.items()}

_WORD = re.compile(r"\d/\d|[^\W_]+")
_NUMERAL = re.compile(r"0*(\d+)(?:st|nd|rd|th|d)?")
# TIGER itself writes this name in several ways, even within one city.
_KING = re.compile(r"^(?:rev|dr)*m(?:artin)?l(?:uther)?k(?:ing)?(?:jr)?$")
_HOUSE = re.compile(r"(?:(\d{1,4})-|([nsew]\d+[nsew]|[a-z]))?(\d{1,8})-?([a-z]|/\d)?")


class Street(NamedTuple):
    """A name in its parts. "E Main St" is e, main, st and no direction after."""

    before: str
    core: str
    type: str
    after: str


class Doubt(NamedTuple):
    """One way in which a match is not what was typed."""

    phrase: str
    weight: int


OMITTED, DIFFERS, FAR = 1, 10, 30
"""Weights: the text leaves something out, says something else, or is further off still."""
NO_DIRECTION, NO_QUADRANT = Doubt("no direction was given", OMITTED), Doubt("no quadrant was given", OMITTED)


class House(NamedTuple):
    """Only numbers of one series can be compared: plain ones, Queens's with a hyphen, or Wisconsin's "N12W"."""

    series: str
    value: int
    suffix: str


def plain(text: str) -> str:
    """Without accents, invisible marks, typographic dashes or runs of white space."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("½", " 1/2"))
        text = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
        text = re.sub("[‐-―−]", "-", text).replace("’", "'")
    return " ".join(text.replace("\0", " ").split())


def words_of(text: str) -> Words:
    """A name's words in their one spelling. Directions keep theirs, as South Street is not S Street.

    >>> words_of("One Hundred Twenty-Fifth Street, N. W."), words_of("07TH Av"), words_of("Saint Mary's Road")
    (('125', 'st', 'nw'), ('7', 'ave'), ('st', 'marys', 'rd'))
    """
    words: list[str] = []
    typed = _WORD.findall(plain(text).lower().replace("'", ""))
    for word, following in zip(typed, [*typed[1:], ""], strict=False):
        last = words[-1] if words else ""
        quadrant = DIRECTIONS.get(last, "?") + DIRECTIONS.get(word, "?")
        if word in ORDINALS or word == "hundredth":
            words.append(str(_finish_number(words, word)))
        elif word[0].isdigit() and (numeral := _NUMERAL.fullmatch(word)):
            words.append(numeral[1])
        elif quadrant in ("ne", "nw", "se", "sw") and following not in STREET_TYPES:
            words[-1] = quadrant
        elif (last, word) == ("u", "s"):
            words[-1] = "us"
        else:
            words += _SPELLED_OUT.get(word) or (_SPELLINGS.get(word, word),)
    return tuple(words)


def _finish_number(words: list[str], ordinal: str) -> int:
    """The number that an ordinal ends. Takes its earlier words, such as "hundred and twenty", off the list."""
    number = ORDINALS.get(ordinal, 0)
    if not number:
        words.append("hundred")
    if 0 < number < 10 and words and CARDINALS.get(words[-1], 0) >= 20:
        number += CARDINALS[words.pop()]
    if words[-2:] == ["hundred", "and"]:
        words.pop()
    if words[-1:] == ["hundred"]:
        words.pop()
        number += 100 * (CARDINALS[words.pop()] if words and words[-1] in CARDINALS else 1)
    return number


def key_of(text: str) -> str:
    """A town's or a landmark's name, such that "Saint Louis" meets "St. Louis" and "De Kalb" meets "DeKalb"."""
    return "".join(DIRECTIONS.get(word, word) for word in words_of(text))


def listed_street(name: str) -> Street:
    """A name from the data, which is taken to be complete.

    >>> [tuple(listed_street(name)) for name in ("E St NW", "Avenue N", "US Hwy 12 E")]
    [('', 'e', 'st', 'nw'), ('', 'n', 'ave', ''), ('', '12', 'us hwy', 'e')]
    """
    return next(possible_streets(words_of(name)), Street("", "", "", ""))


def possible_streets(words: Words) -> Iterator[Street]:
    """Each way to take typed words apart, the fullest first. "Fox Run" may be short for "Fox Run Rd"."""
    for rest, after in _with_direction_off(words, -1):
        for core, kind in _with_type_off(rest):
            for bare, before in _with_direction_off(core, 0):
                # "E Avenue J", "N US Highway 12": the type comes first, behind the direction.
                name, leading = (bare, kind) if kind else _with_leading_type_off(bare)
                if name:
                    spelled = [DIRECTIONS.get(word, word) for word in name] if len(name) > 1 else name
                    yield Street(before, _KING.sub("martinlutherking", "".join(spelled)), leading, after)


def _with_direction_off(words: Words, end: int) -> Iterator[tuple[Words, str]]:
    rest = words[:-1] if end else words[1:]
    if rest and words[end] in DIRECTIONS and not (len(rest) == 1 and rest[0] in STREET_TYPES):
        yield rest, DIRECTIONS[words[end]]
    yield words, ""


def _with_type_off(words: Words) -> Iterator[tuple[Words, str]]:
    if len(words) > 1 and words[-1] in STREET_TYPES:
        yield words[:-1], words[-1]
    yield words, ""


def _with_leading_type_off(words: Words) -> tuple[Words, str]:
    if len(words) < 2 or not (words[-1].isdigit() or len(words[-1]) == 1):
        return words, ""
    *kind, last = words
    if len(kind) == 1 and kind[0] in _ROUTE_OWNERS and last.isdigit():
        return (last,), f"{kind[0]} hwy"
    is_type = kind[-1] in STREET_TYPES and set(kind[:-1]) <= _ROUTE_OWNERS
    return ((last,), " ".join(kind)) if is_type else (words, "")


def differences(typed: Street, listed: Street) -> tuple[Doubt, ...]:
    """How a listed street departs from what was typed. A type that was left out is for the caller to weigh."""
    doubts = []
    if typed.core != listed.core:
        doubts.append(Doubt("the name is spelled differently", FAR))
    if typed.type and typed.type != listed.type:
        # "Route 12" does not say whose.
        is_vague = not listed.type or listed.type.endswith(f" {typed.type}")
        doubts.append(Doubt("the street type differs", OMITTED if is_vague else DIFFERS))
    if (typed.before, typed.after) != (listed.before, listed.after):
        given, needed = {typed.before, typed.after} - {""}, {listed.before, listed.after} - {""}
        if given == needed:
            doubts.append(Doubt("the direction is at the other end of the name", DIFFERS - 1))
        elif given < needed:
            doubts.append(NO_QUADRANT if len(min(needed - given)) == 2 else NO_DIRECTION)
        else:
            doubts.append(Doubt("the direction differs", FAR if needed else DIFFERS))
    return tuple(doubts)


def house_of(text: str) -> House | None:
    """A house number, or None if the text is not one.

    >>> [tuple(house_of(text)) for text in ("745B", "34-12", "12 1/2", "N12W345")]
    [('', 745, 'b'), ('-', 34012, ''), ('', 12, '/2'), ('n12w', 345, '')]
    """
    if text.isdecimal() and len(text) < 9:
        return House("", int(text), "")
    match = _HOUSE.fullmatch(re.sub(r"[ -]1/", "/", text.lower()).replace(" ", ""))
    if not match:
        return None
    block, grid, number, suffix = match.groups("")
    return House("-", 1000 * int(block) + int(number), suffix) if block else House(grid, int(number), suffix)
