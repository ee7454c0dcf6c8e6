"""Spotting addresses, corners and bounded blocks in running text, by their form alone."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Literal

from dashboard.places.addresses.names import STREET_TYPES
from dashboard.places.addresses.towns import ZIP_CODE, read_locality, without_zip
from dashboard.places.addresses.typed import CORNER_OF, HOUSE_NUMBER, QUADRANT, UNIT

MentionKind = Literal["address", "corner", "block"]

# In text that is all capitals, only these tell a street's name from the words around it.
_NOT_NAMES = (
    "the|of|at|on|in|to|from|and|or|by|for|with|within|between|along|around|near|is|are|was|were|that|this|which|"
    "during|each|either|any|all|including|excluding|except|located|centered|centred|bounded|block|radius|"
    r"meters?|metres?|feet|foot|ft(?!\.? [A-Z][a-z]+ )|yards?|miles|km|hours?|minutes?|days?|[ap]\.?m|[ECMP][SD]T|UTC|"
    "(?:district|superior|circuit|supreme|municipal|magistrate|honorable|federal|county|state) court"
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_SHORT = "[A-Z]|St|Mt|Ft|Dr|Jr|No|So"
_TYPE = f"(?:{'|'.join(STREET_TYPES)})"
_WORD = rf"(?!(?:{_NOT_NAMES})\b)(?:(?:{_SHORT})\.|\d{{1,3}}(?:st|nd|rd|th|d)\b|(?-i:[A-Z])[\w'’-]{{0,30}}(?![\w'’-]))"
_NAME = rf"(?:{_WORD} ){{0,4}}(?:{_WORD}|\d{{1,3}}(?: 1/2)?\b)"
_DIRECTION = "(?-i:[NSEW]|North|South|East|West|NORTH|SOUTH|EAST|WEST)"
_AFTER = rf"(?:(?:\.?,? {QUADRANT}|\.? {_DIRECTION}\b(?!\.\w))(?! (?:corner|side|of)\b))?"
_ROUTE = r"(?:(?:U\.? ?S\.?|State|County) )?(?:Highway|Hwy|Route|Rte|Interstate)\.? \d{1,4}\b|(?:I|US|SR)[- ]\d{1,3}\b"
_UNTYPED = rf"Ave(?:nue|\.)? (?:of the \w+|(?-i:[A-Z])\b)|Broadway\b(?! {_TYPE}\b)"
_TYPE_FIRST = rf"(?:{_DIRECTION}\.? )?(?:{_ROUTE}|{_UNTYPED})"
_STREET = rf"(?:{_TYPE_FIRST}|{_NAME} (?:(?=(?-i:[A-Z])){_TYPE}|street|avenue|boulevard)\b){_AFTER}"
_PLURAL = rf"{_NAME} {_TYPE}s\b{_AFTER}"
_ANY_STREET = rf"(?:{_PLURAL}|{_STREET}|{_NAME}{_AFTER})"
_AND = r"\.?,? (?:and|&|at|@|with) "
_COMPASS = (
    r"(?:(?:on|to|along) (?:the|its) (?:north|south|east|west){1,2}(?:ern)?(?: side)?|\((?:north|south|east|west)\))"
)
_SIDE = rf"(?:{_COMPASS},? )?(?:by )?(?P<street>{_ANY_STREET})(?:\.?,? {_COMPASS}(?!,? by))?"
# Indiana and Oregon, where they are not "in" and "or".
_STATE_WORD = r"(?-i:(?:IN|OR)\b(?! [A-Z]))"
_TOWN_WORD = rf"(?!{_MONTH}\.? \d{{1,2}}\b)(?:{_WORD}|{_STATE_WORD})(?:(?<=\.)[A-Z]\b\.?)?"
_TOWN_STEP = rf"(?:\.?,? in (?:the )?|\.?,? )(?:(?:city|town|county|state|commonwealth|district) of )?{_TOWN_WORD}"
_BOUNDED = r"(?:bounded|bordered|enclosed|bound)(?: as follows| by(?: the following streets)?|(?= (?:on|to) the)):?"


@dataclass(frozen=True)
class Mention:
    start: int
    end: int
    text: str
    """On one line, ready for `find`."""
    kind: MentionKind
    streets: tuple[str, ...] = ()
    """A block's streets, ready for `block_bounded_by`."""
    town: str = ""


def mentions(text: str) -> tuple[Mention, ...]:
    """Every address, corner and bounded block in a text, in order. It needs no place, so one can be quoted unplaced.

    >>> [each.text for each in mentions("Within 150 meters of 251 E. Main St., Richmond, VA 23219, on May 2")]
    ['251 E. Main St., Richmond, VA 23219']
    """
    found: list[Mention] = []
    at = 0
    while match := _pattern("mention").search(text, at):
        kind: MentionKind = "block" if match["block"] else "address" if match["address"] else "corner"
        streets, end = _sides(text, match.end()) if kind == "block" else ((), match.end())
        at = end
        if kind != "block" or len(streets) > 1:
            at, town = _town(text, end)
            found.append(Mention(match.start(), at, " ".join(text[match.start() : at].split()), kind, streets, town))
        else:
            at = match.end()
    return tuple(found)


def _sides(text: str, at: int) -> tuple[tuple[str, ...], int]:
    streets: list[str] = []
    has_types = is_closed = False
    while side := _pattern("next side" if streets else "side").match(text, at):
        name = " ".join(side["street"].split())
        has_type = bool(_pattern("typed street").fullmatch(name))
        # After the "and" that closes the list, a name without a type is the town.
        if is_closed and not has_type:
            break
        is_closed = is_closed or bool(re.search(r"(?i)\band\b|&", text[at : side.start("street")]))
        has_types = has_types or has_type
        streets.append(name)
        at = side.end()
    # "Bounded by Point 1, Point 2 and Point 3" names no street.
    return tuple(streets) if has_types else (), at


def _town(text: str, start: int) -> tuple[int, str]:
    """The longest run of words from here that is a known town or state, or that ends in a state or ZIP code."""
    at, end, town = start, start, ""
    for _ in range(10):
        step = _pattern("zip").match(text, at) or _pattern("town").match(text, at)
        if not step:
            break
        at = step.end()
        words = re.sub(r"^(?:in )?", "", " ".join(text[start:at].split()).lstrip("., "), flags=re.I)
        locality = read_locality(*without_zip(words))
        is_set_off = text[start:at].lstrip(". \n").lower().startswith((",", "in "))
        if (is_set_off and not locality.unknown) or (locality.state and (is_set_off or " " in words)) or locality.zip:
            end, town = at, words
        if locality.zip:
            break
    return end, town


@cache
def _pattern(name: str) -> re.Pattern[str]:
    """Compiled when first needed. A space stands for any white space that does not end a paragraph."""
    address = rf"(?:{HOUSE_NUMBER}|One) (?:block of )?{_STREET}(?:\.?,? (?:{UNIT}))*"
    corner = rf"{CORNER_OF} {_ANY_STREET}{_AND}{_ANY_STREET}|{_STREET}{_AND}{_STREET}|{_NAME}{_AND}(?:{_PLURAL})"
    source = {
        "mention": rf"(?<![\w.:/°#$-])(?<!\d,)(?:(?P<block>{_BOUNDED})|(?P<address>{address})|{corner})",
        "side": rf" {_SIDE}",
        "next side": rf"\.?(?:[,;] (?:and |& )?| and | & ){_SIDE}",
        "typed street": f"{_PLURAL}|{_STREET}",
        "town": _TOWN_STEP,
        "zip": rf"\.?,? {ZIP_CODE}(?![\w]|[.,]\d)",
    }[name]
    source = source.replace("[ -]", r"[\s-]").replace("[- ]", r"[\s-]")
    return re.compile(source.replace(" ", r"(?:[^\S\n]{1,9}\n?[^\S\n]{0,9}+|\n[^\S\n]{0,9}+)"), re.I)
