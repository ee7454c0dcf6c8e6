"""Ground given by an address, a corner or the streets round a block.

An address beside coordinates only names them. One that stands in their stead is found in the place, offline.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from dashboard.places.addresses import Mention, NotFound, block_bounded_by, find_one, mentions
from dashboard.places.place import Place
from dashboard.units import both_units
from dashboard.warrants.bounds import Box
from dashboard.warrants.cleaning import ITEM_MARK, SENTENCE_END, quote
from dashboard.warrants.ledger import Ledger
from dashboard.warrants.lengths import Length
from dashboard.warrants.positions import Found
from dashboard.warrants.spots import Spot
from estimators.frames import distance_m

_PARTY = re.compile(
    r"\b(?:headquarter\w*|custodian|offices?|registered\sagent|legal|served?|LLC|Inc|Google|Apple|Microsoft|Uber|Lyft"
    r"|Snap|Yahoo|Verizon|T-Mobile|AT&T|(?:police|sheriff's)\s\w+|courthouse|provider)\b"
    r"(?:(?!shall|search|within|around|radius|~)[^:;]){0,90}:?\s?\Z",
    re.IGNORECASE,
)
_ANOTHER = re.compile(
    rf"\n{ITEM_MARK}(?![^\n]{{0,20}}\b(?:coordinates|lat|gps|cent|address))|\b(?:also|additionally|in\saddition)\b(?!\sknown)"
    r"|\A\)?,?\s?(?:;|;?\s(?:and|or|plus|as\swell\sas))\s(?!(?:is\s|more\s\w+\s)?(?:cent|locat|hav|with\b|desc|known|at\b))",
    re.IGNORECASE,
)
_NAMES_COORDINATES = re.compile(r"\b(?:coordinates?|lat|long|gps|cent(?:er|re)|point|located|position|is\sat)", re.I)
_FAR_FROM_ITS_ADDRESS_M = 400


def find_addresses(text: str) -> list[Mention]:
    """Those that may be ground, and so not the provider's or the court's."""
    return [each for each in mentions(text) if not _is_of_a_party(text, each)]


def _is_of_a_party(text: str, mention: Mention) -> bool:
    before = SENTENCE_END.split(text[max(0, mention.start - 130) : mention.start])[-1]
    return "amphitheat" in mention.text.lower() or (mention.kind != "block" and bool(_PARTY.search(before)))


def place_addresses(
    ledger: Ledger,
    text: str,
    addresses: Sequence[Mention],
    spots: Sequence[Spot],
    lengths: Sequence[Length],
    place: Place,
    *,
    has_radius: bool,
) -> list[Spot]:
    """The places that one stretch of wording gives by address alone. `has_radius` counts one stated for all."""
    placed: list[Spot] = []
    is_outline = sum(each.kind == "corner" for each in addresses) > 2
    governed = [each for each in addresses if _is_governed(text, each, lengths)]
    for mention in addresses:
        span = mention.start, mention.end
        if mention.kind == "block":
            if len(spots) < 2 and not (spots and lengths):
                fence = block_bounded_by(mention.streets, place, mention.town)
                placed.append(Box(*span, fence.corners, mention.text))
            elif len(spots) < 2:
                ledger.warn("unread_shape", f"These streets were not used: {quote(mention.text, 140)}.", span)
        elif named := next((spot for spot in _beside(mention, spots) if _names(text, mention, spot, lengths)), None):
            _check_distance(ledger, mention, named, place)
        elif not (has_radius or is_outline):
            if spots:
                ledger.warn("unread_area", f"{quote(mention.text)} has no radius, so it is not among the areas.", span)
        elif spots or not governed or mention in governed or _is_listed(text, mention, addresses):
            match = find_one(mention.text, place)
            placed.append(Found(*span, (match.lat, match.lon), address=mention.text))
        else:
            ledger.warn("set_aside", f"{quote(mention.text)} has no radius of its own, and is not among the areas.")
    return placed


def _beside(mention: Mention, spots: Sequence[Spot]) -> list[Spot]:
    before = [spot for spot in spots if spot.end <= mention.start]
    return [*spots[len(before) : len(before) + 1], *before[-1:]]


def _is_governed(text: str, mention: Mention, lengths: Sequence[Length]) -> bool:
    """Whether a distance is measured from it, as in “100 meters of the bank at 12 Main Street”."""
    gaps = (text[length.end : mention.start] for length in lengths if 0 <= mention.start - length.end < 100)
    return any("~" not in gap and not SENTENCE_END.search(gap + "A") and ":" not in gap for gap in gaps)


def _is_listed(text: str, mention: Mention, addresses: Sequence[Mention]) -> bool:
    line = text[text.rfind("\n", 0, mention.start) + 1 : mention.start]
    gaps = [text[one.end : other.start] for one, other in pairwise(addresses) if other is mention]
    return bool(re.match(ITEM_MARK, line) or any(_ANOTHER.search(gap) or len(gap) < 4 for gap in gaps))


def _names(text: str, mention: Mention, spot: Spot, lengths: Sequence[Length]) -> bool:
    """Whether the address and the coordinates are one place, said in two ways."""
    start, end = (mention.end, spot.start) if mention.start < spot.start else (spot.end, mention.start)
    gap = text[start:end]
    if _ANOTHER.search(gap):
        return False
    if not _is_governed(text, mention, lengths):
        return True
    # Each has a distance of its own, or they stand in separate sentences that nothing ties together.
    between = [length for length in lengths if start <= length.start < end]
    if between and len(lengths) > 1:
        return False
    lead = text[max(0, spot.start - 60) : spot.start]
    return not SENTENCE_END.search(gap) or (
        start == mention.end and bool(_NAMES_COORDINATES.search(lead) or len(gap) < 4)
    )


def _check_distance(ledger: Ledger, mention: Mention, spot: Spot, place: Place) -> None:
    """Where the place knows the address, it is a check on the coordinates' digits."""
    if not place.parts or isinstance(spot, Box) or max(spot.start - mention.end, mention.start - spot.end) > 60:
        return
    try:
        match = find_one(mention.text, place)
    except NotFound:
        return
    if (apart := distance_m((match.lat, match.lon), spot.position)) > _FAR_FROM_ITS_ADDRESS_M:
        distance = both_units(round(apart, -1), "metres")
        message = f"{quote(mention.text)} is about {distance} from the coordinates beside it."
        ledger.warn("address_disagrees", f"{message} One may be wrong. The coordinates are assessed.")
