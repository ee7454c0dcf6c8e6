"""Where the Census Bureau keeps each file. An address names a state or a county, and never a site."""

import os
from dataclasses import dataclass
from urllib.parse import urlsplit

from dashboard.places.atlas import County
from estimators import InputError

BASE_URL_VARIABLE = "GEOFENCE_AUDIT_CENSUS_URL"
TIGER_HOST = "https://www2.census.gov"
LODES_HOST = "https://lehd.ces.census.gov"
# Fixed, not "the latest", so that two parties who download months apart get the same year.
JOB_YEARS = tuple(range(2023, 2015, -1))

# Connecticut's roads are filed by the planning regions of 2022, its blocks by the counties they replaced.
_PLANNING_REGIONS = {
    "09001": ("09120", "09140", "09190"),
    "09003": ("09110", "09140", "09160"),
    "09005": ("09140", "09160", "09190"),
    "09007": ("09130",),
    "09009": ("09140", "09170"),
    "09011": ("09130", "09150", "09180"),
    "09013": ("09110", "09150"),
    "09015": ("09150", "09180"),
}


@dataclass(frozen=True)
class Addresses:
    """A county's files. `base_url` stands in for both Census hosts; the paths stay the same."""

    county: County
    base_url: str = ""

    @classmethod
    def configured(cls, county: County, base_url: str | None = None) -> "Addresses":
        """With the base address given, or else the one in the environment, or else the Census Bureau's own."""
        base = (base_url or os.environ.get(BASE_URL_VARIABLE, "")).strip().rstrip("/")
        if base and not _is_web_address(base):
            raise InputError(
                f"The base address must be like https://mirror.example/census, not {base[:80]!r}. "
                f"Check --base-url and {BASE_URL_VARIABLE}."
            )
        return cls(county, base)

    @property
    def hosts(self) -> tuple[str, ...]:
        return (host_of(self.base_url),) if self.base_url else (host_of(TIGER_HOST), host_of(LODES_HOST))

    @property
    def blocks(self) -> str:
        return f"{self._tiger}/TABBLOCK20/tl_2024_{self.county.fips[:2]}_tabblock20.zip"

    @property
    def roads(self) -> tuple[str, ...]:
        codes = _PLANNING_REGIONS.get(self.county.fips, (self.county.fips,))
        return tuple(f"{self._tiger}/ROADS/tl_2024_{code}_roads.zip" for code in codes)

    def jobs(self, year: int = JOB_YEARS[0]) -> str:
        state = self.county.postal.lower()
        return f"{self.base_url or LODES_HOST}/data/lodes/LODES8/{state}/wac/{state}_wac_S000_JT00_{year}.csv.gz"

    @property
    def _tiger(self) -> str:
        return f"{self.base_url or TIGER_HOST}/geo/tiger/TIGER2024"


class NoBlocks(InputError):
    """The one essential file could not be had. The message goes on to say how to get it by hand."""

    def __init__(self, reason: str, county: County) -> None:
        official = Addresses(county)
        super().__init__(
            f"{reason}\nYou can download these on any computer, and give them with --file:\n"
            f"Blocks (needed): {official.blocks}\nJobs: {official.jobs()}\nRoads: {' '.join(official.roads)}"
        )
        self.reason = reason


def command(county: County) -> str:
    return f"geofence-audit census {county.postal} {county.fips}"


def host_of(url: str) -> str:
    return urlsplit(url).hostname or ""


def file_name(url: str) -> str:
    return url.rpartition("/")[2]


def _is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
        plain = not (parts.query or parts.fragment or parts.username or " " in text)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and plain
    except ValueError:
        return False
