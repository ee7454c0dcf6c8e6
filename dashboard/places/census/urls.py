"""Where each part of a county is published, and who learns of a download. No address says more than the county."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit

from dashboard.places.atlas import County
from dashboard.places.place import PartKind
from estimators import InputError

BASE_URL_VARIABLE = "GEOFENCE_AUDIT_CENSUS_URL"
TIGER_HOST, TIGER_FTP_HOST = "https://www2.census.gov", "ftp://ftp2.census.gov"
PUBLISHERS: dict[PartKind, tuple[str, str]] = {
    "blocks": ("the Census Bureau", TIGER_HOST),
    "jobs": ("the Census Bureau", "https://lehd.ces.census.gov"),
    "roads": ("the Census Bureau", TIGER_HOST),
    "addresses": ("the Census Bureau", TIGER_HOST),
    "traffic": ("the Federal Highway Administration", "https://geo.dot.gov"),
    "buildings": ("the Army Corps of Engineers", "https://nsi.sec.usace.army.mil"),
}
USUAL_PARTS: tuple[PartKind, ...] = tuple(kind for kind in PUBLISHERS if kind != "buildings")
"""The buildings can run to hundreds of megabytes, so they are asked for separately."""
# Fixed, not "the latest", so that two parties who download months apart get the same year.
YEARS: dict[PartKind, range] = {"jobs": range(2024, 2015, -1), "traffic": range(2025, 2019, -1)}
BUILDINGS_EDITION = 2026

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
class Urls:
    """A county's files. `base_url` stands in for every host; the paths stay the same."""

    county: County
    base_url: str = ""

    @classmethod
    def configured(cls, county: County, base_url: str | None = None) -> "Urls":
        """With the base address given, or else the one in the environment, or else the publishers' own."""
        base = (base_url or os.environ.get(BASE_URL_VARIABLE, "")).strip().rstrip("/")
        if base and not _is_web_address(base):
            raise InputError(
                f"The base address must be like https://mirror.example/census, not {base[:80]!r}. "
                f"Check --base-url and {BASE_URL_VARIABLE}."
            )
        return cls(county, base)

    def of(self, kind: PartKind, year: int | None = None) -> tuple[str, ...]:
        """The files of a part. For traffic, that is the first page."""
        fips, state, host = self.county.fips, self.county.postal.lower(), self._host(kind)
        tiger = f"{host}/geo/tiger/TIGER2024"
        if kind == "blocks":
            return (f"{tiger}/TABBLOCK20/tl_2024_{fips[:2]}_tabblock20.zip",)
        if kind == "jobs":
            return (f"{host}/data/lodes/LODES8/{state}/wac/{state}_wac_S000_JT00_{year or YEARS[kind][0]}.csv.gz",)
        if kind == "traffic":
            return (self.traffic(year or YEARS[kind][0], where=self.in_county("county_id"), outFields="*"),)
        if kind == "buildings":
            return (f"{host}/nsiapi/nsi{BUILDINGS_EDITION}/structures?fips={fips}&fmt=fc",)
        name = "roads" if kind == "roads" else "addrfeat"
        return tuple(
            f"{tiger}/{name.upper()}/tl_2024_{code}_{name}.zip" for code in _PLANNING_REGIONS.get(fips, [fips])
        )

    def traffic(self, year: int, **query: str | int) -> str:
        service = f"{self._host('traffic')}/server/rest/services/Hosted/HPMS_FULL_{self.county.postal}_{year}"
        return f"{service}/FeatureServer/0/query?{urlencode({**query, 'outSR': 4326, 'f': 'geojson'})}"

    def in_county(self, field: str) -> str:
        """A condition on HPMS's column of counties, which in Connecticut may hold the old codes or the new."""
        codes = [str(int(code[2:])) for code in (self.county.fips, *_PLANNING_REGIONS.get(self.county.fips, ()))]
        return f"{field}={codes[0]}" if len(codes) == 1 else f"{field} IN ({','.join(codes)})"

    def fallback(self, url: str) -> str:
        """The same file on the Bureau's FTP server, or "". A mirror stands in for that server too."""
        is_tiger = not self.base_url and url.startswith(f"{TIGER_HOST}/")
        return TIGER_FTP_HOST + url.removeprefix(TIGER_HOST) if is_tiger else ""

    def publisher(self, kind: PartKind) -> str:
        return f"the mirror at {host_of(self.base_url)}" if self.base_url else PUBLISHERS[kind][0]

    def disclosure(self, kinds: Collection[PartKind]) -> str:
        *others, last = dict.fromkeys(self.publisher(kind) for kind in PUBLISHERS if kind in kinds)
        told = f"{', '.join(others)} and {last}" if others else last
        return f"A download tells {told} that this computer asked for {self.county.title}, but never your site."

    def _host(self, kind: PartKind) -> str:
        return self.base_url or PUBLISHERS[kind][1]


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
