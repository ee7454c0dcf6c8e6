"""What is kept of the Census files for one county, and the dataset that it makes."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from dashboard.identity import Identity
from dashboard.notices import Notice
from dashboard.places.atlas import County, neighbouring_states, rough_outline
from dashboard.places.census.urls import Addresses
from dashboard.places.place import Part, PartKind, Place
from dashboard.population.dataset import Count, Dataset, Roads
from dashboard.population.geometry import Areas
from estimators.arrays import Flags, Floats

MARGIN_M = 5_000
# The bundled outline of a small city can be out by half, so only a gross shortfall says that blocks are missing.
_LEAST_SHARE_OF_COUNTY = 1 / 3


@dataclass(frozen=True, eq=False)
class Blocks:
    """The county's blocks and a margin round them, in order of GEOID, with Shapely polygons in degrees."""

    ids: Any
    polygons: Any
    residents: Floats
    outline: Any
    """The county's own blocks, merged."""
    origin: str
    """The file, and how and when it was had."""

    def within(self, county: County) -> Flags:
        return np.strings.startswith(self.ids, county.fips)


@dataclass(frozen=True, eq=False)
class Jobs:
    counts: Floats
    """One for each block."""
    year: int | None
    unplaced: float
    """Jobs in the county whose block is not in the block file."""
    origin: str


@dataclass(frozen=True, eq=False)
class Streets:
    roads: Roads
    origin: str
    complete: bool = True
    """False where some of a Connecticut county's several files are lacking."""


@dataclass(frozen=True, eq=False)
class Extract:
    county: County
    blocks: Blocks
    jobs: Jobs | None = None
    streets: Streets | None = None

    @cached_property
    def layers(self) -> tuple[Dataset, ...]:
        """Today's layer, and the one from before it had jobs."""
        return (self.dataset(), *([replace(self, jobs=None).dataset()] if self.jobs else []))

    @cached_property
    def place(self) -> Place:
        name, blocks = self.county.layer_name, self.blocks
        people = {"geoid": blocks.ids, "residents": blocks.residents}
        outline = {"name": [self.county.name], "kind": ["outline"]}
        parts: dict[PartKind, Part] = {
            "blocks": Part.of(name, blocks.origin, people, blocks.polygons),
            "landmarks": Part.of(name, blocks.origin, outline, np.array([blocks.outline])),
        }
        if jobs := self.jobs:
            options = dict(self.layers[0].identity.options)
            parts["jobs"] = Part.of(name, jobs.origin, {"jobs": jobs.counts}, None, options)
        if self.streets:
            roads = self.streets.roads
            columns = {"name": roads.names, "mtfcc": np.where(roads.major, "S1200", "")}
            parts["roads"] = Part.of(name, self.streets.origin, columns, roads.lines)
        return Place(self.county.title, parts)

    def dataset(self) -> Dataset:
        blocks = self.blocks
        columns = {"residents": blocks.residents} | ({"jobs": self.jobs.counts} if self.jobs else {})
        options = (("jobs_year", str(self.jobs.year)),) if self.jobs and self.jobs.year else ()
        return Dataset(
            identity=Identity(self.county.layer_name, self._digest(), options),
            title=self.county.title,
            geometry=Areas(blocks.polygons, columns, ids=blocks.ids),
            realisations={name: Count(name, float(counts.sum())) for name, counts in columns.items()},
            start=self._typical_home(),
            source=self._source(),
            caveat=self._caveat(),
            boundaries=np.array([blocks.outline], dtype=object),
            roads=self.streets.roads if self.streets else None,
            notices=self._notices(),
        )

    def _digest(self) -> str:
        """Over every value that a figure rests on, and so not the roads, the dates or the files' packing."""
        blocks = self.blocks
        digest = hashlib.sha256(",".join(blocks.ids.tolist()).encode("ascii"))
        corners = (shapely.get_num_coordinates(blocks.polygons), shapely.get_coordinates(blocks.polygons))
        for values in (*corners, blocks.residents, *([self.jobs.counts] if self.jobs else [])):
            digest.update(np.ascontiguousarray(values, "<f8").data)
        return digest.hexdigest()

    def _typical_home(self) -> tuple[float, float]:
        """A point in the block of the median resident, when residents are ranked by their block's density."""
        own = self.blocks.within(self.county)
        polygons, residents = self.blocks.polygons[own], self.blocks.residents[own]
        order = np.argsort(residents / np.maximum(shapely.area(polygons), 1e-12), kind="stable")
        median = order[np.searchsorted(np.cumsum(residents[order]), residents.sum() / 2)]
        point = shapely.point_on_surface(polygons[median])
        return round(point.y, 5), round(point.x, 5)

    def _source(self) -> str:
        parts = [f"US Census Bureau. Residents on 1 April 2020, by block: {self.blocks.origin}."]
        if self.jobs:
            parts.append(f"Jobs in {self.jobs.year or 'an unstated year'}, from LODES: {self.jobs.origin}.")
        if self.streets:
            parts.append(f"Roads: {self.streets.origin}.")
        return " ".join(parts)

    def _caveat(self) -> str:
        own = self.blocks.within(self.county)
        parts = ["The Census Bureau adds noise to block counts to protect privacy, so a single block is unreliable."]
        if self.jobs:
            parts.append("Jobs are counted where employers report them, which is not always where people work.")
        if not own.all():
            parts.append(
                f"The layer runs about {MARGIN_M / 1000:g} km past the county line; "
                f"{self.blocks.residents[own].sum():,.0f} of its residents live in {self.county.name} itself."
            )
        if beyond := neighbouring_states(self.county):
            parts.append(f"It stops at the state line: people beyond it ({', '.join(beyond)}) are not counted.")
        return " ".join(parts)

    def _notices(self) -> tuple[Notice, ...]:
        addresses = Addresses(self.county)
        mend = "Get the county again to retry, or add this by hand:"
        notices = []
        if self.blocks.outline.area < _LEAST_SHARE_OF_COUNTY * rough_outline(self.county).area:
            message = (
                f"The block file covers only a small part of {self.county.name}. "
                f"Download the county again, or add the whole state's file by hand: {addresses.blocks}"
            )
            notices.append(Notice("blocks_incomplete", message))
        if self.jobs is None:
            notices.append(Notice("jobs_missing", f"This layer has residents but no jobs. {mend} {addresses.jobs()}"))
        elif self.jobs.unplaced:
            message = (
                f"{self.jobs.unplaced:,.0f} of the county's jobs are in blocks that the block file lacks, and are left "
                "out. If the jobs file is older than LODES version 8, its blocks are those of 2010: do not rely on it."
            )
            notices.append(Notice("jobs_unmatched", message))
        if self.streets is None or not self.streets.complete:
            lack = "Some roads are missing from the map" if self.streets else "The map has no roads"
            notices.append(Notice("roads_missing", f"{lack}; no count is affected. {mend} {' '.join(addresses.roads)}"))
        return tuple(notices)
