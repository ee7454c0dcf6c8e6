"""The town, county, state and ZIP code at the end of an address, and the counties that they point to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from dashboard.places.addresses.names import DIFFERS, OMITTED, Doubt, key_of
from dashboard.places.atlas import County, by_fips
from dashboard.resources import DATA

ZIP_CODE = r"(\d{5})(?:[- ]?\d{4})?"
NEW_YORK_CITY = ("36061", "36047", "36081", "36005", "36085")
# Names that people put in an address, though the post office does not.
_OTHER_TOWNS = {
    **dict.fromkeys(["New York", "New York City", "NYC"], NEW_YORK_CITY),
    "Manhattan": ("36061",),
    "Queens": ("36081",),
    "The Bronx": ("36005",),
}
_OTHER_STATES = {"Virgin Islands": "VI", "Calif": "CA", "Fla": "FL", "Mass": "MA", "Penn": "PA", "Tex": "TX"}
_CITIES_NAMED_AS_STATES = ("washington", "newyork")
_ENDING = re.compile(
    rf"(?:(?<![^\s,]){ZIP_CODE})?[\s,.]*(?:\b(?:USA?|U\.S\.A|United States(?: of America)?)\.?)?$", re.I
)
_BETWEEN_NAMES = re.compile(r",|\bin\b(?= +[a-z])", re.I)
_TITLE = re.compile(r"^\W*(?:the )?(?:(?:city|town|village|borough|state|commonwealth) of |(county) of |$)", re.I)
_LONGEST_STATE_WORDS = 5


@dataclass(frozen=True)
class Locality:
    text: str = ""
    zip: str = ""
    state: str = ""
    counties: tuple[County, ...] = ()
    """Those that the town, county or ZIP code names, the most populous share first."""
    possible: frozenset[str] | None = None
    """The codes of every county that the address could be in, or None if it could be in any."""
    town_zips: frozenset[str] = frozenset()
    unknown: str = ""
    """Words that name no town, county or state that is listed."""
    disagrees: bool = False

    def doubts(self, county: County | None, zip_code: str) -> tuple[Doubt, ...] | None:
        """Why a match in this county and ZIP code may not be what was meant. None if it cannot be."""
        doubts = [Doubt("the town, state and ZIP code do not agree", DIFFERS)] if self.disagrees else []
        if self.zip and zip_code == self.zip:
            return tuple(doubts)
        if self.possible is not None and (county is None or county.fips not in self.possible):
            return None
        # Whoever leaves out the state means this one.
        likeliest = next((each for each in self.counties if county and each.postal == county.postal), county)
        if zip_code and (self.zip or (self.town_zips and zip_code not in self.town_zips)):
            doubts.append(Doubt(f"it is in {postal_name(zip_code)}", DIFFERS))
        elif likeliest and county != likeliest and zip_code not in self.town_zips:
            doubts.append(Doubt(f'"{self.text}" more often means {likeliest.title}', OMITTED))
        if self.zip and not zip_code and self.zip not in _table().zips:
            doubts.append(Doubt(f"ZIP code {self.zip} could not be checked", OMITTED))
        if self.unknown and not self.zip:
            doubts.append(Doubt(f'"{self.unknown}" could not be checked', OMITTED))
        return tuple(doubts)


def postal_name(zip_code: str) -> str:
    """Such as "Midlothian 23112"."""
    return f"{_table().town_of_zip.get(zip_code) or 'ZIP code'} {zip_code}"


def without_zip(text: str) -> tuple[str, str]:
    """The text before a closing ZIP code and country, and that code."""
    ending = _ENDING.search(text)
    return (text[: ending.start()].strip(" ,"), ending[1] or "") if ending else (text, "")


def read_locality(text: str, zip_code: str = "") -> Locality:
    """What follows the street.

    >>> [county.name for county in read_locality("Richmond, Va.").counties]
    ['Richmond city', 'Chesterfield County', 'Henrico County']
    """
    text = text.strip(" ,.")
    if not (text or zip_code):
        return Locality()
    table = _table()
    rest, state = _without_state(text)
    whole_state = table.states.get(state, ())
    named = [list(table.zips.get(zip_code, ()))]
    unknown, town_zips = [], frozenset[str]()
    for piece in _BETWEEN_NAMES.split(rest):
        title = _TITLE.match(piece)
        name = f"{piece[title.end() :]} {title[1] or ''}" if title else piece
        if key := key_of(name):
            fips, zips = table.look_up(key, state)
            named.append(fips)
            town_zips |= zips
            if not fips:
                unknown.append(piece.strip())
    named = [each for each in named if each]
    limits = [set(each) for each in (*named, whole_state) if each]
    agreed = set.intersection(*limits) if limits else None
    disagrees = agreed is not None and not agreed
    possible = set().union(*named) if disagrees else agreed
    if not named and key_of(text) in _CITIES_NAMED_AS_STATES:
        named = [table.look_up(key_of(text), "")[0]]
        possible = {*named[0], *whole_state}
    if not named and len(whole_state) == 1:
        named = [list(whole_state)]
    likeliest = dict.fromkeys(fips for each in named for fips in each if fips in (possible or ()))
    return Locality(
        text=f"{text} {zip_code}".strip(),
        zip=zip_code,
        state=state,
        counties=tuple(by_fips()[fips] for fips in likeliest),
        possible=None if possible is None else frozenset(possible),
        town_zips=town_zips,
        unknown=", ".join(unknown),
        disagrees=disagrees,
    )


def _without_state(text: str) -> tuple[str, str]:
    starts = [word.start() for word in re.finditer(r"[^\s,]+", text)]
    for start in starts[-_LONGEST_STATE_WORDS:]:
        if "," not in text[start:] and (state := _table().state_names.get(_letters(text[start:]))):
            return text[:start], state
    return text, ""


def _letters(state: str) -> str:
    return re.sub(r"^(?:in )?(?:the )?(?:(?:state|commonwealth) of )?|\W", "", state.lower())


class _Table:
    """The bundled ZIP codes, and the names of counties and states."""

    def __init__(self) -> None:
        from pyarrow.parquet import ParquetFile

        rows = ParquetFile(DATA / "zip_codes.parquet").read().sort_by([("residents", "descending")]).to_pydict()
        self.town_of_zip: dict[str, str] = dict(zip(rows["zip"], rows["town"], strict=True))
        self.zips = _grouped(zip(rows["zip"], rows["fips"], strict=True))
        keys = {town: key_of(town) for town in set(rows["town"])}
        self._towns: dict[str, list[tuple[str, str, int]]] = defaultdict(list)
        for town, *row in zip(rows["town"], rows["zip"], rows["fips"], rows["residents"], strict=True):
            self._towns[keys[town]].append(tuple(row))
        counties = by_fips().values()
        self.states = _grouped((county.postal, county.fips) for county in counties)
        names = {name: county.postal for county in counties for name in (county.state, county.postal)}
        self.state_names = {_letters(name): postal for name, postal in (names | _OTHER_STATES).items()}
        self._counties = _grouped((key_of(county.name), county.fips) for county in counties)
        self._short_names = _grouped((key_of(county.short_name), county.fips) for county in counties)
        self._other_towns = {key_of(name): codes for name, codes in _OTHER_TOWNS.items()}

    def look_up(self, key: str, state: str) -> tuple[list[str], frozenset[str]]:
        """The counties that a name may mean, in this state if one is given, and the town's ZIP codes."""

        def in_state(codes: Iterable[str]) -> list[str]:
            return [fips for fips in codes if state in ("", by_fips()[fips].postal)]

        residents: Counter[str] = Counter()
        zips = set()
        for zip_code, fips, people in self._towns.get(key, ()):
            if in_state([fips]):
                residents[fips] += people
                zips.add(zip_code)
        codes = [fips for fips, _ in residents.most_common()]
        if other := in_state(self._other_towns.get(key, ())):
            return other + codes, frozenset()
        codes = codes or in_state(self._counties.get(key, ()))
        return codes or in_state(self._short_names.get(key, ()) if state else ()), frozenset(zips)


def _grouped(pairs: Iterable[tuple[str, str]]) -> Mapping[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


_table = cache(_Table)
