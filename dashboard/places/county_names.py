"""From a state and county as people type them to the county meant."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache

from dashboard.places.atlas import County, by_fips
from estimators import InputError

_SPELLINGS = {"saint": "st", "sainte": "ste", "co": "county", "ft": "fort", "mt": "mount"}
_OTHER_STATE_NAMES = {"DC": ("Washington DC",), "VI": ("Virgin Islands", "USVI", "United States Virgin Islands")}
_OTHER_COUNTY_NAMES = {
    "02063": ("Valdez-Cordova",),
    "02066": ("Valdez-Cordova",),
    "02158": ("Wade Hampton",),
    "11001": ("DC", "Washington", "Washington DC"),
    "12086": ("Dade",),
    "36047": ("Brooklyn",),
    "36061": ("Manhattan",),
    "36085": ("Staten Island",),
    "46102": ("Shannon",),
}
_LONGEST_NAME = 80


def counties(state: str) -> tuple[County, ...]:
    """A state's counties in alphabetical order. The state is a name, a postal code or a FIPS code."""
    known = _states()
    key = _key(state)
    if found := known.get(key.zfill(2)):
        return found
    close = difflib.get_close_matches(key, [name for name in known if len(name) > 2], cutoff=0.7)
    mend = _suggest(known[name][0].state for name in close) or "Give its name or postal code, such as Virginia or VA."
    raise InputError(f'No state is called "{state[:_LONGEST_NAME]}". {mend}')


def is_state(text: str) -> bool:
    return _key(text).zfill(2) in _states()


def find_county(state: str, county: str) -> County:
    """The county of that name or FIPS code. A name that fits two is refused, never guessed.

    >>> find_county("mo", "saint louis city").fips
    '29510'
    """
    choices = counties(state)
    key = _key(county)
    if not key:
        if len(choices) == 1:
            return choices[0]
        raise InputError(f"Name a county too. {choices[0].state} has: {', '.join(each.name for each in choices)}.")
    for keys in (_full_keys, _short_keys):
        fitting = [each for each in choices if key in keys(each)]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            options = " or ".join(f'"{each.name}"' for each in fitting)
            raise InputError(f"{choices[0].state} has more than one place of that name. Which is meant: {options}?")
    raise InputError(f'{choices[0].state} has no county called "{county[:_LONGEST_NAME]}". {_mend(key, choices)}')


def _mend(key: str, choices: tuple[County, ...]) -> str:
    if choices[0].postal == "CT":
        return (
            "The 2020 blocks follow its eight counties, not its planning regions. "
            f"Choose from: {', '.join(each.short_name for each in choices)}."
        )
    bare = re.sub(r"(county|parish|borough|city)$", "", key)
    short = [_key(each.short_name) for each in choices]
    close = difflib.get_close_matches(bare, short, cutoff=0.75)
    close += [name for name in short if len(bare) > 3 and bare in name][:3]
    if close:
        return _suggest(each.name for name in close for each in choices if _key(each.short_name) == name)
    elsewhere = [
        each.title for each in by_fips().values() if key in (each.fips, _key(each.name), _key(each.short_name))
    ]
    return _suggest(elsewhere[:3]) or "Give the county, not the town. Leave the county out to see a list."


def _suggest(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return f"Did you mean {' or '.join(distinct)}?" if distinct else ""


def _full_keys(county: County) -> set[str]:
    kind = county.name.removeprefix(county.short_name)
    spellings = (county.name, county.title, f"{county.name} {county.postal}", f"{kind} of {county.short_name}")
    codes = (county.fips, county.fips.lstrip("0"), county.fips[2:], county.fips[2:].lstrip("0"))
    return {*codes, *map(_key, spellings)}


def _short_keys(county: County) -> set[str]:
    # People say "County" of a parish or a borough too, but never of an independent city.
    kinds = ("",) if county.name.endswith(" city") else ("", "County", "Borough")
    names = (county.short_name, *_OTHER_COUNTY_NAMES.get(county.fips, ()))
    return {_key(f"{name} {kind}") for name in names for kind in kinds}


@cache
def _states() -> Mapping[str, tuple[County, ...]]:
    grouped: dict[str, list[County]] = {}
    for county in sorted(by_fips().values(), key=lambda county: (_key(county.short_name), county.fips)):
        grouped.setdefault(county.postal, []).append(county)
    return {
        _key(name): tuple(members)
        for postal, members in grouped.items()
        for name in (postal, members[0].state, members[0].fips[:2], *_OTHER_STATE_NAMES.get(postal, ()))
    }


def _key(text: str) -> str:
    """A name without its case, accents, spaces and punctuation, so that De Kalb meets DeKalb."""
    plain = unicodedata.normalize("NFKD", text[:_LONGEST_NAME].replace("&", " and ")).casefold()
    words = re.findall(r"[^\W_]+", "".join(letter for letter in plain if not unicodedata.combining(letter)))
    # Alone, CO and MT are states.
    return "".join(_SPELLINGS.get(word, word) if len(words) > 1 else word for word in words)
