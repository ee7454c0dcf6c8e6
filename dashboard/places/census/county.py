"""What is kept of one county, and the place and the layers that it makes."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from dashboard.identity import Identity
from dashboard.memo import Memo
from dashboard.notices import Notice
from dashboard.places.atlas import County, neighbouring_states, rough_outline
from dashboard.places.census.urls import Addresses, command
from dashboard.places.place import Part, PartKind, Place
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.population.dataset import Dataset

MARGIN_M = 5_000
# The bundled outline of a small city can be out by half, so only a gross shortfall says that blocks are missing.
_LEAST_SHARE_OF_COUNTY = 1 / 3
_MEND = "Get the county again to retry, or add this by hand:"

Added = tuple[PartKind, Part]

_layers: "Memo[Dataset]" = Memo(3)


@dataclass(frozen=True, eq=False)
class SavedCounty:
    county: County
    history: tuple[Added, ...] = ()
    """Every part, in the order added. Jobs follow the order of the last blocks before them, and fit no others."""

    @cached_property
    def parts(self) -> Mapping[PartKind, Part]:
        """The latest of each kind."""
        latest: dict[PartKind, Part] = {}
        for kind, part in self.history:
            if kind == "blocks":
                latest.pop("jobs", None)
            latest[kind] = part
        return latest

    @cached_property
    def place(self) -> Place:
        lacks = []
        if "roads" not in self.parts:
            roads = " ".join(Addresses(self.county).roads)
            lacks.append(Notice("roads_missing", f"The county has no roads. {_MEND} {roads}"))
        return Place(self.county.title, self.parts, tuple(lacks))

    @cached_property
    def layer(self) -> "Dataset":
        if "blocks" not in self.parts:
            raise InputError(f"The blocks of {self.county.title} are not on this computer. Run: {command(self.county)}")
        return self._layer(self.parts["blocks"], self.parts.get("jobs"))

    def layers(self) -> "Iterator[Dataset]":
        """Every layer that the county has ever had, today's first."""
        yield self.layer
        later_jobs: list[Part] = []
        for kind, part in reversed(self.history):
            if kind == "jobs":
                later_jobs.append(part)
            elif kind == "blocks":
                yield from (self._layer(part, jobs) for jobs in (*later_jobs, None))
                later_jobs = []

    def with_parts(self, added: Sequence[Added]) -> "SavedCounty":
        saved = self
        for kind, part in added:
            now, history = saved.parts.get(kind), saved.history
            if now and now.identity == part.identity:
                history = tuple((each, part if old is now else old) for each, old in history)
            else:
                history += ((kind, part),)
                jobs = saved.parts.get("jobs")
                if kind == "blocks" and now and jobs and np.array_equal(now.columns["geoid"], part.columns["geoid"]):
                    history += (("jobs", jobs),)
            saved = replace(saved, history=history)
        return saved

    def _layer(self, blocks: Part, jobs: Part | None) -> "Dataset":
        roads, outline = self.parts.get("roads"), self.parts["landmarks"]
        return _layers.get((blocks, jobs, roads), lambda: _dataset(self.county, blocks, jobs, roads, outline))


def blocks_and_outline(
    county: County, ids: Any, residents: Any, polygons: Any, outline: Any, origin: str
) -> list[Added]:
    """The county's blocks and a margin around them, in order of GEOID. The outline is of its own blocks."""
    source = f"US Census Bureau. Residents on April 1, 2020, by block: {origin}."
    blocks = Part.of(county.layer_name, source, {"geoid": ids, "residents": residents}, polygons)
    if outline.area < _LEAST_SHARE_OF_COUNTY * rough_outline(county).area:
        message = (
            f"The block file covers only a small part of {county.name}. "
            f"Download the county again, or add the whole state's file by hand: {Addresses(county).blocks}"
        )
        blocks = blocks.noting(Notice("blocks_incomplete", message))
    source = "County line traced from the US Census Bureau's 2020 blocks."
    line = Part.of(county.layer_name, source, {"name": [county.name], "kind": ["outline"]}, np.array([outline]))
    return [("blocks", blocks), ("landmarks", line)]


def jobs_part(county: County, columns: Mapping[str, Any], year: int | None, unplaced: float, origin: str) -> Part:
    """`unplaced` counts the county's jobs whose block is not in the block file."""
    source = f"Jobs in {year or 'an unstated year'}, from the Census Bureau's LODES: {origin}."
    jobs = Part.of(county.layer_name, source, columns, None, {"jobs_year": str(year)} if year else {})
    if unplaced:
        message = (
            f"{unplaced:,.0f} of the county's jobs are in blocks that the block file lacks, and are left out. "
            "If the jobs file is older than LODES version 8, its blocks are those of 2010: do not rely on it."
        )
        jobs = jobs.noting(Notice("jobs_unmatched", message))
    return jobs


def roads_source(origin: str) -> str:
    return f"Roads from the Census Bureau's TIGER/Line: {origin}."


def _dataset(county: County, blocks: Part, jobs: Part | None, roads: Part | None, outline: Part) -> "Dataset":
    from dashboard.population.dataset import Count, Dataset, Roads
    from dashboard.population.geometry import Areas

    ids, residents = blocks.columns["geoid"], blocks.columns["residents"]
    own = np.strings.startswith(ids, county.fips)
    columns = {"residents": residents} | ({"jobs": jobs.columns["jobs"]} if jobs else {})
    # Saved cases hold this checksum, so it can never cover anything else.
    digest = hashlib.sha256(",".join(ids.tolist()).encode("ascii"))
    corners = (shapely.get_num_coordinates(blocks.shapes), shapely.get_coordinates(blocks.shapes))
    for values in (*corners, *columns.values()):
        digest.update(np.ascontiguousarray(values, "<f8").data)
    no_jobs = Notice("jobs_missing", f"This layer has residents but no jobs. {_MEND} {Addresses(county).jobs()}")
    return Dataset(
        identity=Identity(county.layer_name, digest.hexdigest(), jobs.identity.options if jobs else ()),
        title=county.title,
        geometry=Areas(blocks.shapes, columns, ids=ids),
        realisations={name: Count(name, float(counts.sum())) for name, counts in columns.items()},
        start=_typical_home(blocks.shapes[own], residents[own]),
        source=f"{blocks.source} {jobs.source}" if jobs else blocks.source,
        caveat=_caveat(county, None if own.all() else residents[own].sum(), has_jobs=bool(jobs)),
        boundaries=outline.shapes,
        roads=roads
        and Roads(
            roads.shapes, tuple(roads.columns["name"].tolist()), np.isin(roads.columns["mtfcc"], ("S1100", "S1200"))
        ),
        notices=(*blocks.notices, *(jobs.notices if jobs else [no_jobs])),
    )


def _typical_home(polygons: Any, residents: Any) -> tuple[float, float]:
    """A point in the block of the median resident, when residents are ranked by their block's density."""
    order = np.argsort(residents / np.maximum(shapely.area(polygons), 1e-12), kind="stable")
    median = order[np.searchsorted(np.cumsum(residents[order]), residents.sum() / 2)]
    point = shapely.point_on_surface(polygons[median])
    return round(point.y, 5), round(point.x, 5)


def _caveat(county: County, own_residents: float | None, *, has_jobs: bool) -> str:
    said = ["The Census Bureau adds noise to block counts to protect privacy, so a single block is unreliable."]
    if has_jobs:
        said.append("Jobs are counted where employers report them, which is not always where people work.")
    if own_residents is not None:
        said.append(
            f"The layer runs about {MARGIN_M / 1000:g} km past the county line; "
            f"{own_residents:,.0f} of its residents live in {county.name} itself."
        )
    if beyond := neighbouring_states(county):
        said.append(f"It stops at the state line: people beyond it ({', '.join(beyond)}) are not counted.")
    return " ".join(said)
