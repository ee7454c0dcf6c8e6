"""Taking apart what was typed: the house number, the street or streets, and what follows them.

A line without commas can be cut in several places ("Main St West Chester"), so each likely cut is offered, and
the county's own street names decide among them.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from dashboard.places.addresses.names import (
    CARDINALS,
    DIRECTIONS,
    OMITTED,
    STREET_TYPES,
    Doubt,
    Street,
    Words,
    plain,
    possible_streets,
    words_of,
)
from dashboard.places.addresses.towns import Locality, read_locality, without_zip
from dashboard.places.atlas import County

LONGEST_TEXT = 300
HOUSE_NUMBER = r"(?:[NSEW]\d+ ?[NSEW]|[NSEW](?=\d{3}))?\d{1,8}(?: ?- ?\d{1,6}(?![/\w]))?(?:-?[A-Z]|[ -]1/[24])?"
QUADRANT = r"(?:[NS]\.? ?[EW]\b\.?|(?:north|south)[ -]?(?:east|west)\b)"
UNIT = (
    r"(?:\b(?:apt|apartment|unit|suite|ste|room|rm|floor|fl(?! \d{5})|bldg|building|lot|trlr|spc)\b\.? ?#?|#) ?"
    r"(?:[A-Z]{0,2}-?\d[\w-]*|[A-Z]\b)|\b\d+(?:st|nd|rd|th) (?:floor|fl)\b"
)
CORNER_OF = rf"(?:{QUADRANT} )?(?:intersection|corner|junction) of\b"

_LEAD_IN = re.compile(rf"^[\s\"'“(]*(?:(?:located )?at )?(?:the )?(?:{CORNER_OF})? ?", re.I)
_ASIDE = re.compile(r" ?\(([^()]+)\)\.?$| intersection(?=,|\.?$)", re.I)
_UNIT = re.compile(rf",? ?(?:{UNIT})", re.I)
_NEEDLESS_COMMA = re.compile(rf"(?<=\w)\.?, ?(?={QUADRANT}(?! \d{{5}})|Jr\b|and |& )|(?<=Jr)\.?,", re.I)
_NUMBER = re.compile(rf"(?:no\.? |#)?({HOUSE_NUMBER}|{'|'.join(CARDINALS)}),? (block (?:of )?)?(?=\S)", re.I)
_NAME_FIRST = re.compile(rf"([^\d,]+), (?={HOUSE_NUMBER} )", re.I)
_BETWEEN_STREETS = re.compile(r"(?<!hundred) (?:and|at|with|x) | ?(?:[&@+]|(?<!\b1)/|/(?![24]\b)) ?", re.I)
_TOWN_TAGS = {"PlaceName", "StateName", "ZipCode", "CountryName"}
_STREET_TAGS = ("AddressNumber", "StreetName", "IntersectionSeparator")

ReadLocality = Callable[[str, str], Locality]


class Cut(NamedTuple):
    """One way to part the street from its town."""

    street: str
    locality: Locality
    doubts: tuple[Doubt, ...] = ()


def tidied(text: str) -> str:
    """Without what does not bear on the position: "the intersection of", an apartment's number, a final period."""
    lines = ", ".join(line.strip(" ,") for line in text.splitlines() if line.strip())
    line = _ASIDE.sub(lambda aside: f", {aside[1]}" if aside[1] else "", _LEAD_IN.sub("", plain(lines), 1))
    line = line.rstrip(" .;\"'”)")
    # Where a unit stood, the street has ended.
    return _NEEDLESS_COMMA.sub(" ", _UNIT.sub(lambda unit: "," if unit.start() else unit[0], line)).strip(" ,")


def without_number(line: str) -> tuple[str, str, bool]:
    """The house number ("" if there is none), the rest, and whether the number names a block of a hundred.

    >>> without_number("34-12 36th St"), without_number("100 block of Main St"), without_number("13th and I")
    (('34-12', '36th St', False), ('100', 'Main St', True), ('', '13th and I', False))
    """
    match = _NUMBER.match(line)
    if not match:
        return "", line, False
    return str(CARDINALS.get(match[1].lower(), match[1])), line[match.end() :], bool(match[2])


def without_name(line: str) -> tuple[str, str]:
    """A building's name that stands before its address, and the rest."""
    match = _NAME_FIRST.match(line)
    return (match[1], line[match.end() :]) if match else ("", line)


def cuts(line: str, read: ReadLocality = read_locality) -> Iterator[Cut]:
    """The street up to the first comma, then each shorter one that leaves a known town or state."""
    rest, zip_code = without_zip(line)
    head, _, tail = rest.partition(",")
    whole = read(tail, zip_code)
    yield Cut(head, whole)
    words = head.split()
    for end in range(len(words) - 1, 0, -1):
        after = " ".join(words[end:])
        # "Ct" and "NE" are also states, and "Street" is a town.
        if not all(map(_ends_street, words_of(after))):
            locality = read(f"{after},{tail}", zip_code)
            if not locality.unknown:
                yield Cut(" ".join(words[:end]), locality)


def tagged_cut(line: str, read: ReadLocality = read_locality) -> Cut:
    """The cut that usaddress makes. It copes with unlisted towns and stray words, but often errs on short texts."""
    import usaddress

    street, town, stray = [], [], []
    rest, zip_code = without_zip(line)
    for word, tag in usaddress.parse(rest):
        if tag.startswith(_STREET_TAGS):
            street.append(word.strip(","))
        elif tag in _TOWN_TAGS:
            town.append(word)
        elif not tag.startswith(("Occupancy", "Subaddress")):
            stray.append(word)
    return Cut(" ".join(street), read(" ".join(town), zip_code), left_out(" ".join(stray)))


def left_out(words: str) -> tuple[Doubt, ...]:
    return (Doubt(f'"{words.strip(" ,")}" was left out', OMITTED),) if words else ()


def evident_cut(line: str) -> Cut:
    """The cut that the line itself shows: at a comma, or before a known town that follows a whole street."""
    whole, *shorter = cuts(line)
    if whole.locality.town_zips or whole.locality.unknown:
        return whole
    for cut in reversed(shorter):
        street = words_of(without_number(cut.street)[1])
        is_whole = len(street) > 1 and _ends_street(street[-1])
        if is_whole or (cut.locality.state and cut.locality.town_zips and not cut.street.isdigit()):
            return cut
    return whole


def likeliest_cut(line: str) -> Cut:
    """The best guess where there are no street names to go by."""
    cut = evident_cut(line)
    return cut if cut.locality.text else tagged_cut(line)


def counties_of(text: str) -> tuple[County, ...]:
    """The counties that an address's town, state or ZIP code points to, the likeliest first. No network is used.

    >>> [county.fips for county in counties_of("3640 Call Federal Dr, Midlothian, VA 23112")]
    ['51041']
    """
    line = tidied(text[:LONGEST_TEXT])
    alone = read_locality(*without_zip(line))
    if not alone.unknown:
        return alone.counties
    return likeliest_cut(without_name(line)[1]).locality.counties


def corner_names(text: str) -> Iterator[list[list[Street]]]:
    """Each way to read the text as two streets, with the ways to take each apart. A name may hold an "and"."""
    for separator in _BETWEEN_STREETS.finditer(text):
        names = [text[: separator.start()], text[separator.end() :]]
        streets = [list(possible_streets(words)) for words in sharing_type(names)]
        if all(streets):
            yield streets


def sharing_type(names: list[str]) -> list[Words]:
    """The words of each name, where a plural gives its type to the bare names before it.

    >>> sharing_type(["Thirteenth", "I Streets, N.W."])
    [('13', 'st'), ('i', 'st', 'nw')]
    """
    shared: Words = ()
    each: list[Words] = []
    for words in map(words_of, reversed(names)):
        plurals = [at for at, word in enumerate(words) if at and word.endswith("s") and word[:-1] in STREET_TYPES]
        if plurals and all(word in DIRECTIONS for word in words[plurals[-1] + 1 :]):
            at = plurals[-1]
            shared = (STREET_TYPES[words[at][:-1]],)
            words = (*words[:at], *shared, *words[at + 1 :])
        elif words and not set(words[1:]) & STREET_TYPES.keys() and not (len(words) > 1 and words[-1] in DIRECTIONS):
            words += shared
        each.append(words)
    return each[::-1]


def _ends_street(word: str) -> bool:
    return word in STREET_TYPES or word in DIRECTIONS
