"""From typed text to positions, one address at a time or a list at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from dashboard.identity import NEW_YORK, Identity
from dashboard.places.addresses import typed
from dashboard.places.addresses.matches import Match, NotFound, only_sure
from dashboard.places.addresses.names import DIFFERS, OMITTED, Doubt, possible_streets, words_of
from dashboard.places.addresses.search import Found, Search, best, best_weight, county_of_part
from dashboard.places.addresses.streets import Candidate, Streets
from dashboard.places.addresses.towns import Locality, read_locality, without_zip
from dashboard.places.addresses.typed import LONGEST_TEXT, Cut
from dashboard.places.opening import how_to_get
from dashboard.places.place import PartKind, Place
from dashboard.progress import Progress, no_progress
from dashboard.wording import position
from estimators import InputError
from estimators.arrays import Floats

_MOST_NAMED = 4


def find(text: str, place: Place) -> tuple[Match, ...]:
    """Where an address, a corner or a landmark may be, best first. Raises NotFound rather than give nothing."""
    if len(text) > LONGEST_TEXT:
        raise NotFound(f"An address can have up to {LONGEST_TEXT} characters, and this has {len(text):,}.")
    name, line = typed.without_name(typed.tidied(text))
    if not words_of(line):
        raise NotFound('Give an address or a corner, such as "251 East Main Street" or "Main St and 2nd Ave".')
    search = Search(place)
    # A name that is passed over could be the town, unless a town follows.
    cuts = [cut if cut.locality.text else cut._replace(doubts=typed.left_out(name)) for cut in _cuts(line)]
    found = [each for cut in cuts for each in _matches(search, cut, near=False)]
    if best_weight(found) < DIFFERS:
        return best(found)
    known = [cut for cut in cuts if _is_known(search, cut)]
    if not known:
        tagged = typed.tagged_cut(line)
        tagged = tagged._replace(doubts=tagged.doubts + cuts[0].doubts)
        known = [tagged] if _is_known(search, tagged) else []
        cuts.append(tagged)
    found += [each for cut in known or cuts for each in _matches(search, cut, near=True)]
    if not found:
        alone, likeliest = read_locality(*without_zip(line)), typed.likeliest_cut(line)
        guess = likeliest if likeliest.locality.possible else cuts[0]
        raise _refusal(search, " ".join(text.split()), (*known, guess)[0] if alone.unknown else Cut("", alone))
    return best(found)


def find_one(text: str, place: Place) -> Match:
    """The one sure match. Anything less is refused with the choices, since nobody is there to ask."""
    matches = find(text, place)
    if match := only_sure(matches):
        return match
    choices = "; ".join(f"{each.description} at {position(each.lat, each.lon)}" for each in matches[:_MOST_NAMED])
    more = f"; and {len(matches) - _MOST_NAMED} more" if len(matches) > _MOST_NAMED else ""
    trouble = "could be several places" if len(matches) > 1 else "has no exact match. The closest is"
    raise NotFound(
        f'"{" ".join(text.split())}" {trouble}: {choices}{more}. Write it in full, or give the coordinates.',
        matches=matches,
    )


def geocode(addresses: Sequence[str], place: Place, progress: Progress = no_progress) -> tuple[Floats, Floats]:
    """The latitude and longitude of each street address, or NaN where there is no single sure match."""
    search = Search(place)
    if not search.addresses:
        raise InputError(f"Addresses cannot be placed without the county's house numbers. {_how_to_add(search)}")
    positions = np.full((2, len(addresses)), np.nan)
    streets: dict[str, list[tuple[Cut, list[Candidate]]]] = {}
    for row, text in enumerate(addresses):
        if row % 2000 == 0:
            progress(row / len(addresses), "Matching addresses")
        number, rest, is_block = typed.without_number(typed.tidied(text[:LONGEST_TEXT]))
        if not number or is_block or len(text) > LONGEST_TEXT:
            continue
        rest = " ".join(without_zip(rest))
        if rest not in streets:
            streets[rest] = _streets_with_numbers(search, rest)
        found = [each for cut, named in streets[rest] for each in search.houses(number, cut, named)]
        if match := only_sure(best(found)):
            positions[:, row] = match.lat, match.lon
    return positions[0], positions[1]


def _streets_with_numbers(search: Search, rest: str) -> list[tuple[Cut, list[Candidate]]]:
    """Leaves out the streets that could neither be a sure match nor cast doubt on one."""
    named = [(cut, search.streets_of(cut)) for cut in typed.cuts(rest, search.locality)]
    if not any(candidates for _, candidates in named):
        tagged = typed.tagged_cut(f"1 {rest}", search.locality)
        cut = tagged._replace(street=typed.without_number(tagged.street)[1])
        named = [(cut, search.streets_of(cut))]
    return [
        (cut, [each for each in candidates if all(doubt.weight < DIFFERS for doubt in each.doubts)])
        for cut, candidates in named
        if candidates
    ]


def _cuts(line: str) -> list[Cut]:
    number, rest, is_block = typed.without_number(line)
    # The number is put back without any comma after it, which would end the street.
    return list(typed.cuts(f"{number} {'block of ' * is_block}{rest}" if "," in line[: -len(rest)] else line))


def _is_known(search: Search, cut: Cut) -> bool:
    """Whether the place has streets of just these names."""
    number, street, _ = typed.without_number(cut.street)
    return bool((number and search.streets_of(cut._replace(street=street))) or search.street_pairs(cut))


def _matches(search: Search, cut: Cut, *, near: bool) -> Iterator[Found]:
    number, street, is_block = typed.without_number(cut.street)
    if number:
        address = cut._replace(street=street)
        if is_block and number.isdecimal():
            number = str(int(number) // 100 * 100 + 50)
            address = address._replace(doubts=(*cut.doubts, Doubt("one point stands for the whole block", OMITTED)))
        yield from search.houses(number, address, search.streets_of(address, near=near), near=near)
    yield from search.corners(cut, search.street_pairs(cut, near=near))
    yield from search.landmarks(cut, near=near)


def _refusal(search: Search, text: str, cut: Cut) -> NotFound:
    if elsewhere := refusal_of_town(search, text, cut.locality):
        return elsewhere
    if not (search.addresses or search.lines):
        return refusal_without_streets(search, text, cut.locality)
    others = [county for county in cut.locality.counties if county.fips not in search.counties()]
    reason = _why_not(search, cut)
    if others and (cut.locality.state or cut.locality.zip):
        reason += f" It may be in {_either(county.title for county in others)}."
    within = f" in {search.place.title}" if search.place.title else ""
    return NotFound(f'"{text}" was not found{within}. {reason}', others)


def refusal_of_town(search: Search, text: str, locality: Locality) -> NotFound | None:
    """The refusal for an address whose town, state or ZIP code lies outside the place."""
    if not search.place.parts or locality.possible is None or locality.possible & search.counties():
        return None
    outside = f"is not in {search.place.title}" if search.place.title else "is outside the streets in use"
    return NotFound(f'"{text}" {outside}. {_where_else(locality)}', locality.counties)


def refusal_without_streets(search: Search, text: str, locality: Locality) -> NotFound:
    """The refusal where the place has no roads, such as bundled New York."""
    if here := tuple(county for county in locality.counties if county.fips in search.counties()):
        # In New York, "Brooklyn" is not the one in Maryland.
        locality = replace(locality, counties=here)
    has_county = any(map(county_of_part, search.place.parts.values()))
    mend = _how_to_add(search, "roads") if has_county and not locality.counties else _where_else(locality)
    marks = "names no neighborhood or station here, and " * (NEW_YORK in _names(search) and not text[0].isdigit())
    return NotFound(f'"{text}" {marks}cannot be placed without the county\'s streets. {mend}', locality.counties)


def _names(search: Search) -> set[str]:
    return {part.identity.name for part in search.place.parts.values()}


def _where_else(locality: Locality) -> str:
    if not locality.counties:
        return "Add its town and state or its ZIP code to learn the county, or add the county on the Data page."
    command = how_to_get(Identity(locality.counties[0].layer_name, ""))
    titles = _either(county.title for county in locality.counties)
    which = "the first" if len(locality.counties) > 1 else "it"
    return f'"{locality.text}" is in {titles}. Add the county on the Data page, or get {which} with: {command}'


def _why_not(search: Search, cut: Cut) -> str:
    number, street, _ = typed.without_number(cut.street)
    if pairs := search.street_pairs(cut):
        return f"{pairs[0][0].listed.name} and {pairs[0][1].listed.name} do not meet."
    if {"between", "near"} & set(cut.street.lower().split()[1:]):
        return "Give one house number or one corner, and then move the pin."
    corner = next(typed.corner_names(cut.street), None)
    if corner and not search.lines:
        return f"Corners need the roads. {_how_to_add(search, 'roads')}"
    if corner and search.lines:
        first_is_known = search.lines.derived(Streets).named(corner[0], near=True)
        second_is_known = search.lines.derived(Streets).named(corner[1], near=True)
        if first_is_known and second_is_known:
            return "No streets with names like these meet."
        return f"No street has a name like the {'second' if first_is_known else 'first'}."
    if number and not search.addresses:
        return f"There are no house numbers to search, so give a corner. {_how_to_add(search)}"
    if number and (streets := search.streets_of(cut._replace(street=street), near=True)):
        return f"Number {number} is not listed on {_either(each.listed.name for each in streets)}. Try a corner."
    if number:
        return f'No street with house numbers is called "{street}".'
    if search.lines and search.lines.derived(Streets).named(list(possible_streets(words_of(cut.street)))):
        return "That is a whole street. Add a house number or a cross street."
    return "Give a house number and a street, or two streets that meet."


def _how_to_add(search: Search, kind: PartKind = "addresses") -> str:
    county = next(filter(None, map(county_of_part, search.place.parts.values())), None)
    fetch = how_to_get(Identity(county.layer_name, ""), kind) if county else ""
    return f"Add the county's {kind} on the Data page, or give a file with --{kind}" + (
        f", or run: {fetch}" if fetch else "."
    )


def _either(names: Iterable[str]) -> str:
    every = list(names)
    more = [f"{len(every) - _MOST_NAMED} more"] if len(every) > _MOST_NAMED else []
    return " or ".join(every[:_MOST_NAMED] + more)
