"""Where the presence model's residents, jobs and roads come from: the layer in use first, and then the place."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from dashboard import boxes
from dashboard.boxes import Reach
from dashboard.case.choices import PRESENT
from dashboard.files import column_names
from dashboard.memo import Memo
from dashboard.notices import Notice
from dashboard.places.place import Part, Place
from dashboard.population.dataset import Dataset
from dashboard.population.geometry import Areas, Geometry, Points
from estimators import AreaLayer, Layer
from estimators.arrays import Floats, Ints
from estimators.fences import Fence
from estimators.presence import PresenceModel, RoadNetwork, Sectors, TrafficCounts
from estimators.presence.constants import DENSITY_RADIUS_M
from estimators.presence.hours import SECTORS
from estimators.presence.survey import reach_of

_POINT_SQUARE_M = 100.0
"""Jobs at a point lend their sectors to a square this wide, which is about as far as smoothing spreads them."""

Value = TypeVar("Value")
_kept: "WeakKeyDictionary[Any, Memo[Any]]" = WeakKeyDictionary()
_keeping = threading.Lock()


def kept_with(owner: object, key: Hashable, build: Callable[[], Value]) -> Value:
    """An index that lives as long as its data. Visitors share it, so it must hold nothing of a site or a window."""
    with _keeping:
        memo = _kept.setdefault(owner, Memo(8))
    made: Value = memo.get(key, build)
    return made


@dataclass(frozen=True, eq=False)
class Column:
    """One count of the layer or of the place."""

    geometry: Geometry
    name: str
    source: str
    sha256: str
    sectors: tuple[str, ...] = ()
    dataset: Dataset | None = None
    """None for the place's blocks."""

    def values(self, name: str | None = None) -> Floats:
        assert isinstance(self.geometry, Areas | Points)
        return np.asarray(self.geometry.columns[name or self.name], float)


@dataclass(frozen=True, eq=False)
class Sources:
    """The data in use. `count` is the layer's realisation in use, if it is not the default."""

    dataset: Dataset
    place: Place
    count: str | None = None
    smooth_m: float = 30.0

    @cached_property
    def in_use(self) -> str:
        is_ours = self.count == PRESENT and PRESENT not in self.dataset.realisations
        return self.dataset.realisation(None if is_ours else self.count)

    @cached_property
    def residents(self) -> Column | None:
        name = self._own("residents") or (self.in_use if self._may_be_residents else None)
        return self._of_layer(name) if name else self.blocks

    @cached_property
    def jobs(self) -> Column | None:
        name = self._own("jobs") if isinstance(self.dataset.geometry, Areas | Points) else None
        return self._of_layer(name, self.dataset.sectors) if name else self._place_jobs

    @cached_property
    def sectors(self) -> Column | None:
        """The jobs that give the mix of industries: the place's, where the layer's own have none."""
        return next((jobs for jobs in (self.jobs, self._place_jobs) if jobs and jobs.sectors), None)

    @cached_property
    def blocks(self) -> Column | None:
        part = self.place.parts.get("blocks")
        return Column(part.derived(_as_areas), "residents", part.source, part.identity.sha256) if part else None

    @property
    def notices(self) -> list[Notice]:
        """Says so whenever the residents are not plainly the count in use."""
        noun = self.dataset.realisations[self.in_use].noun
        if noun == "residents" or (noun == "jobs" and self.residents):
            return []
        if self.residents and self.residents.dataset and self.residents.name == self.in_use:
            message = (
                "The layer does not say whom it counts, and its people were taken as residents. If they are workers, "
                "visitors or devices, the people present are wrong."
            )
            return [Notice("not_residents", message)]
        counted = f"{noun} ({self.in_use})" if noun == "people" else noun
        outcome = f"Residents come from: {self.residents.source}" if self.residents else "No residents are counted."
        left_out = "" if noun == "jobs" else ", so its count is no part of the people present"
        return [Notice("not_residents", f"The layer counts {counted}, not residents{left_out}. {outcome}")]

    def _own(self, noun: str) -> str | None:
        counts = self.dataset.realisations
        return next((name for name in (self.in_use, *counts) if counts[name].noun == noun), None)

    @property
    def _may_be_residents(self) -> bool:
        """A lone count of "people" with no time to it. One of several is an hour or a day of something else."""
        nouns = [count.noun for count in self.dataset.realisations.values()]
        name = self.in_use
        is_plain = column_names.noun_of(name) == "people" or column_names.is_plain_count(name)
        return (
            self.dataset.realisations[name].noun == "people"
            and nouns.count("people") == 1
            and (is_plain or self.dataset.geometry.kind == "grid")
            and not column_names.TIME_WORDS.intersection(column_names.words(name))
        )

    def _of_layer(self, name: str, sectors: tuple[str, ...] = ()) -> Column:
        dataset = self.dataset
        # The sectors split the first count of jobs, and may not fit another year's.
        first = next(
            key for key, count in dataset.realisations.items() if count.noun == dataset.realisations[name].noun
        )
        return Column(
            dataset.geometry, name, dataset.source, dataset.identity.sha256, sectors * (name == first), dataset
        )

    @cached_property
    def _place_jobs(self) -> Column | None:
        blocks, jobs = self.place.parts.get("blocks"), self.place.parts.get("jobs")
        if not blocks or not jobs:
            return None
        areas = kept_with(jobs, blocks.identity.sha256, lambda: Areas(blocks.shapes, dict(jobs.columns)))
        sectors = tuple(name for name in SECTORS if name in areas.columns)
        return Column(areas, "jobs", jobs.source, blocks.identity.sha256 + jobs.identity.sha256, sectors)


class Nearby:
    """The sources round some fences that lie together. It holds the site, so it lasts for one question."""

    def __init__(self, sources: Sources, fences: Sequence[Fence]) -> None:
        self._sources = sources
        self._reach = Reach(*fences[0].centre, reach_of(fences) + DENSITY_RADIUS_M)
        self._units: dict[tuple[int, bytes], AreaLayer] = {}

    @cached_property
    def model(self) -> PresenceModel:
        sources, parts = self._sources, self._sources.place.parts
        return PresenceModel(
            residents=self.layer(sources.residents),
            jobs=self.layer(sources.jobs),
            sectors=self._sectors(sources.sectors),
            roads=parts["roads"].derived(_as_network) if "roads" in parts else None,
            counts=parts["traffic"].derived(_as_counts) if "traffic" in parts else None,
        )

    def layer(self, column: Column | None) -> Layer | None:
        """The layer that the page already has, or else one of the few polygons within reach."""
        if column is None:
            return None
        if column.dataset and (column is self._sources.residents or not isinstance(column.geometry, Areas)):
            return column.dataset.layer(column.name, self._sources.smooth_m, self._reach)
        rows = self._rows(column)
        return self._polygons(column, rows).with_people(column.values()[rows]) if len(rows) else None

    def _sectors(self, jobs: Column | None) -> Sectors | None:
        if jobs is None or not len(rows := self._rows(jobs)):
            return None
        by_sector = {name: jobs.values(name)[rows] for name in jobs.sectors}
        return Sectors(self._polygons(jobs, rows), jobs.values()[rows], by_sector)

    def _rows(self, column: Column) -> Ints:
        lat, lon, metres = self._reach
        west, south, east, north = boxes.widened((lon, lat, lon, lat), metres)
        turns = [shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]
        rows = np.unique(index_of(column.geometry).query(turns)[1])
        return np.asarray(rows[~np.isnan(column.values()[rows])])

    def _polygons(self, column: Column, rows: Ints) -> AreaLayer:
        key = id(getattr(column.geometry, "polygons", column.geometry)), rows.tobytes()
        if key not in self._units:
            self._units[key] = AreaLayer(index_of(column.geometry).geometries[rows], np.zeros(len(rows)))
        return self._units[key]


def index_of(geometry: Geometry) -> Any:
    """A tree of a layer's polygons, or of a square round each of its points."""

    def build() -> Any:
        if isinstance(geometry, Areas):
            return shapely.STRtree(geometry.polygons)
        assert isinstance(geometry, Points)
        up = _POINT_SQUARE_M / 2 / boxes.METRES_PER_DEGREE
        lat, lon, across = geometry.lat, geometry.lon, up / np.cos(np.radians(geometry.lat))
        return shapely.STRtree(shapely.box(lon - across, lat - up, lon + across, lat + up))

    return kept_with(geometry, "index", build)


def _as_areas(blocks: Part) -> Areas:
    return Areas(blocks.shapes, {"residents": np.asarray(blocks.columns["residents"], float)})


def _as_network(roads: Part) -> RoadNetwork:
    return RoadNetwork(roads.shapes, roads.columns.get("name"), roads.columns.get("mtfcc"))


def _as_counts(traffic: Part) -> TrafficCounts:
    columns = traffic.columns
    return TrafficCounts(traffic.shapes, columns["aadt"], columns.get("f_system"), columns.get("name"))
