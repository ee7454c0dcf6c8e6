"""2020 Census blocks for any US county, with jobs and roads. Importing this loads no reader and no downloader."""

from dashboard.places.atlas import County, counties_near, county_at, states
from dashboard.places.census.service import cached_counties, fetch_county, forget_county, open_county
from dashboard.places.county_names import counties, find_county

__all__ = [
    "County",
    "cached_counties",
    "counties",
    "counties_near",
    "county_at",
    "fetch_county",
    "find_county",
    "forget_county",
    "open_county",
    "states",
]
