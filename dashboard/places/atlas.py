"""The bundled list of counties, and which one lies at a site. Nothing here uses the network."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import shapely

from dashboard.identity import CENSUS_PREFIX
from dashboard.resources import DATA

METRES_PER_DEGREE = 111_320.0
# The outlines are simplified and leave out coastal water, so a site this far outside one may still belong to it.
OUTLINE_ERROR_M = 5_000.0


@dataclass(frozen=True)
class County:
    """A county, or what stands for one, as of the 2020 Census."""

    fips: str
    name: str
    """With its kind: "Richmond County", "Richmond city", "Orleans Parish"."""
    short_name: str
    state: str
    postal: str

    @property
    def title(self) -> str:
        return self.name if self.name == self.state else f"{self.name}, {self.state}"

    @property
    def layer_name(self) -> str:
        """What `--layer` and a case file call it."""
        return CENSUS_PREFIX + self.fips


@cache
def by_fips() -> Mapping[str, County]:
    rows = _read("fips", "name", "short_name", "state", "postal")
    return {row["fips"]: County(**row) for row in rows}


def states() -> tuple[str, ...]:
    """The names of the states, the District of Columbia and the territories, in alphabetical order."""
    return tuple(sorted({county.state for county in by_fips().values()}, key=str.casefold))


def county_at(lat: float, lon: float) -> County | None:
    """The county at a site, or None outside the United States. Close to a county line it may be the neighbour."""
    return next(iter(counties_near(lat, lon)), None)


def counties_near(lat: float, lon: float, within_m: float = OUTLINE_ERROR_M) -> tuple[County, ...]:
    """Every county that a site might lie in, the likeliest first."""
    if not (abs(lat) < 89 and math.isfinite(lon)):
        return ()
    lon = (lon + 180) % 360 - 180
    metres = (METRES_PER_DEGREE * math.cos(math.radians(lat)), METRES_PER_DEGREE)
    found = _outlines().query(shapely.Point(lon, lat), "dwithin", within_m / metres[0])
    around_site = shapely.transform(_outlines().geometries[found], lambda xy: (xy - (lon, lat)) * metres)
    distances = shapely.distance(around_site, shapely.Point(0, 0))
    listed = list(by_fips().values())
    ranked = sorted(zip(distances, shapely.area(around_site), found, strict=True))
    return tuple(listed[index] for distance, _, index in ranked if distance <= within_m)


def rough_outline(county: County) -> Any:
    return _outlines().geometries[list(by_fips()).index(county.fips)]


def neighbouring_states(county: County) -> tuple[str, ...]:
    """The other states that the county touches."""
    listed = list(by_fips().values())
    touching = _outlines().query(rough_outline(county), "dwithin", 0.01)
    return tuple(sorted({listed[index].state for index in touching} - {county.state}))


@cache
def _outlines() -> Any:
    return shapely.STRtree(shapely.from_wkb([row["wkb"] for row in _read("wkb")]))


def _read(*columns: str) -> Any:
    from pyarrow.parquet import ParquetFile

    return ParquetFile(DATA / "counties.parquet").read(list(columns)).to_pylist()
