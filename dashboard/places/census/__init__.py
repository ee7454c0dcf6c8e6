"""The parts of any US county. Importing this loads no reader and no downloader: those come with `fetching`."""

from dashboard.places.atlas import County, counties_near, county_at, states
from dashboard.places.census.store import cached_counties, forget_county, open_county
from dashboard.places.county_names import counties, find_county

__all__ = [
    "County",
    "cached_counties",
    "counties",
    "counties_near",
    "county_at",
    "find_county",
    "forget_county",
    "open_county",
    "states",
]
