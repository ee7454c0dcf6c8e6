"""From an address or a corner to a position and back, offline: an online geocoder would learn the site."""

from dashboard.places.addresses.blocks import Block, block_bounded_by, find_block
from dashboard.places.addresses.describing import where
from dashboard.places.addresses.finding import find, find_one, geocode
from dashboard.places.addresses.matches import Match, NotFound, only_sure
from dashboard.places.addresses.reading import RANGE_FIELDS, ranges_part, read_addresses
from dashboard.places.addresses.spotting import Mention, mentions
from dashboard.places.addresses.typed import counties_of

__all__ = [
    "RANGE_FIELDS",
    "Block",
    "Match",
    "Mention",
    "NotFound",
    "block_bounded_by",
    "counties_of",
    "find",
    "find_block",
    "find_one",
    "geocode",
    "mentions",
    "only_sure",
    "ranges_part",
    "read_addresses",
    "where",
]
