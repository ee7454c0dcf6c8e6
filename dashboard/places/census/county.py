"""What is kept of one county, and the place and the layers that it makes."""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from dashboard.identity import Identity
from dashboard.memo import Memo
from dashboard.notices import Notice
from dashboard.places.atlas import County, neighbouring_states, rough_outline
from dashboard.places.census.urls import PUBLISHERS, USUAL_PARTS, Urls, command
from dashboard.places.place import Part, PartKind, Place
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.population.dataset import Dataset

MARGIN_M = 5_000
# The bundled outline of a small city can be out by half, so only a gross shortfall says that blocks are missing.
_LEAST_SHARE_OF_COUNTY = 1 / 3
SECTORS = tuple(f"CNS{number:02}" for number in range(1, 21))
_SOURCES: dict[PartKind, str] = {
    "roads": "Roads from the Census Bureau's TIGER/Line",
    "addresses": "Address ranges from the Census Bureau's TIGER/Line",
    "traffic": "Vehicles a day from the Federal Highway Administration",
    "buildings": "Buildings from the US Army Corps of Engineers' National Structure Inventory",
}
_WITHOUT: dict[PartKind, str] = {
    "blocks": "The county has no blocks, and so no residents.",
    "jobs": "This layer has residents but no jobs.",
    "roads": "The county has no roads, so passers-by are not counted.",
    "addresses": "The county has no addresses, so only its corners can be found.",
    "traffic": "The county has no traffic counts, so drivers are guessed from each road's class.",
    "buildings": "The county has no buildings.",
}
_GAPS = ("job_sectors_missing", "road_classes_missing", "roads_missing", "addresses_missing", "traffic_incomplete")
"""The notices of a part that a download would complete."""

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
        lacks = (lack(self.county, kind) for kind in USUAL_PARTS if kind not in self.parts)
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

    def lacking(self, kinds: Collection[PartKind]) -> list[PartKind]:
        """Those of these parts that are absent or incomplete."""
        return [kind for kind in PUBLISHERS if kind in kinds and not self.whole(kind)]

    def whole(self, kind: PartKind, year: int | None = None) -> Part | None:
        """Today's part, or the latest saved of that year, if nothing is missing from it."""
        candidates = [self.parts[kind]] if kind in self.parts else []
        if year:
            since_blocks = takewhile(lambda added: kind != "jobs" or added[0] != "blocks", reversed(self.history))
            candidates = [part for _, part in since_blocks if (f"{kind}_year", str(year)) in part.identity.options]
        return next((part for part in candidates if is_whole(part)), None)

    def year(self, kind: PartKind) -> int | None:
        year = dict(self.parts[kind].identity.options).get(f"{kind}_year") if kind in self.parts else None
        return int(year) if year else None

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
        return _layers.get((blocks, jobs), lambda: _dataset(self.county, blocks, jobs))


def blocks_and_outline(
    county: County, ids: Any, residents: Any, polygons: Any, outline: Any, origin: str
) -> list[Added]:
    """The county's blocks and a margin around them, in order of GEOID. The outline is of its own blocks."""
    source = f"US Census Bureau. Residents on April 1, 2020, by block: {origin}."
    blocks = Part.of(county.layer_name, source, {"geoid": ids, "residents": residents}, polygons)
    if outline.area < _LEAST_SHARE_OF_COUNTY * rough_outline(county).area:
        message = (
            f"The block file covers only a small part of {county.name}. "
            f"Download the county again, or add the whole state's file by hand: {Urls(county).of('blocks')[0]}"
        )
        blocks = blocks.noting(Notice("blocks_incomplete", message))
    source = "County line traced from the US Census Bureau's 2020 blocks."
    line = Part.of(county.layer_name, source, {"name": [county.name], "kind": ["outline"]}, np.array([outline]))
    return [("blocks", blocks), ("landmarks", line)]


def jobs_part(county: County, columns: Mapping[str, Any], year: int | None, unplaced: float, origin: str) -> Part:
    """`unplaced` counts the county's jobs whose block is not in the block file."""
    source = f"Jobs in {year or 'an unstated year'}, from the Census Bureau's LODES: {origin}."
    jobs = Part.of(county.layer_name, source, columns, None, {"jobs_year": str(year)} if year else {})
    if SECTORS[0] not in columns:
        message = "The jobs were saved without their sectors, so customers, pupils and patients are not counted."
        jobs = jobs.noting(Notice("job_sectors_missing", f"{message} Get the county again to add them."))
    if unplaced:
        message = (
            f"{unplaced:,.0f} of the county's jobs are in blocks that the block file lacks, and are left out. "
            "If the jobs file is older than LODES version 8, its blocks are those of 2010: do not rely on it."
        )
        jobs = jobs.noting(Notice("jobs_unmatched", message))
    return jobs


def is_whole(part: Part) -> bool:
    return all(notice.code not in _GAPS for notice in part.notices)


def source_of(kind: PartKind, origin: str) -> str:
    return f"{_SOURCES[kind]}: {origin}."


def lack(county: County, kind: PartKind, cause: str = "") -> Notice:
    mend = f"Get the county again to retry, or add this by hand: {' '.join(Urls(county).of(kind))}"
    return Notice(f"{kind}_missing", f"{cause} {_WITHOUT[kind]} {mend}".strip())


def some_missing(kind: PartKind) -> Notice:
    return Notice(f"{kind}_missing", f"Some of the county's {kind} are missing. Get the county again to add them.")


def _dataset(county: County, blocks: Part, jobs: Part | None) -> "Dataset":
    from dashboard.population.dataset import Count, Dataset
    from dashboard.population.geometry import Areas

    ids, residents = blocks.columns["geoid"], blocks.columns["residents"]
    own = np.strings.startswith(ids, county.fips)
    columns = {"residents": residents} | ({"jobs": jobs.columns["jobs"]} if jobs else {})
    # Saved cases hold this checksum, so it can never cover anything else.
    digest = hashlib.sha256(",".join(ids.tolist()).encode("ascii"))
    corners = (shapely.get_num_coordinates(blocks.shapes), shapely.get_coordinates(blocks.shapes))
    for values in (*corners, *columns.values()):
        digest.update(np.ascontiguousarray(values, "<f8").data)
    notices = (*blocks.notices, *(jobs.notices if jobs else [lack(county, "jobs")]))
    return Dataset(
        identity=Identity(county.layer_name, digest.hexdigest(), jobs.identity.options if jobs else ()),
        title=county.title,
        geometry=Areas(blocks.shapes, columns, ids=ids),
        realisations={name: Count(name, float(counts.sum())) for name, counts in columns.items()},
        start=_typical_home(blocks.shapes[own], residents[own]),
        source=f"{blocks.source} {jobs.source}" if jobs else blocks.source,
        caveat=_caveat(county, None if own.all() else residents[own].sum(), has_jobs=bool(jobs)),
        notices=tuple(notice for notice in notices if notice.code not in _GAPS),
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
