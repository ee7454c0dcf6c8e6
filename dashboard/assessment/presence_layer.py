"""Those who stay during an area's windows, as an ordinary layer: residents at home, workers and visitors.

It keeps the residents' own polygons, points or cells. Jobs that are known on other ground are moved onto them.
"""

import hashlib
import weakref
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely

from dashboard import boxes
from dashboard.assessment.presence import local_windows
from dashboard.assessment.presence_sources import Column, Sources, index_of, kept_with
from dashboard.boxes import Box
from dashboard.case.choices import PRESENT
from dashboard.population.dataset import Count, Dataset
from dashboard.population.geometry import Areas, Geometry, Grid, Points
from dashboard.warrants.model import Area
from estimators import AreaLayer, InputError, Layer, PointLayer
from estimators.arrays import Floats, Ints
from estimators.frames import Frame
from estimators.presence.constants import CREDITS
from estimators.presence.hours import SECTORS, rates_during

_SPOT_SPACING_M = 25.0
_MOST_SPOTS_ACROSS = 10


class _Spots(NamedTuple):
    """Points that stand for polygons: each with its polygon's row, and its share of that polygon."""

    lat: Floats
    lon: Floats
    row: Ints
    share: Floats


@dataclass(frozen=True, eq=False)
class _Reweighted(Areas):
    """Other counts on a layer's polygons, which need not be indexed again for each hour."""

    like: Column = field(kw_only=True)

    def layer(self, column: str, smooth_m: float, box: Box | None) -> Layer:
        if box is not None or self.like.dataset is None:
            return super().layer(column, smooth_m, box)
        whole, counts = self.like.dataset.layer(self.like.name), self.columns[column]
        assert isinstance(whole, AreaLayer)
        return whole.with_people(counts[~np.isnan(counts)])


@dataclass(frozen=True, eq=False)
class _ReweightedPoints(Points):
    """A layer's points at some weight, and then others. Only the others need be smoothed for each hour."""

    like: Column = field(kw_only=True)
    weight: float = field(kw_only=True)

    def layer(self, column: str, smooth_m: float, box: Box | None) -> Layer:
        if box is not None or self.like.dataset is None:
            return super().layer(column, smooth_m, box)
        whole, others = self.like.dataset.layer(self.like.name, smooth_m), slice(self.like.geometry.units, None)
        assert isinstance(whole, PointLayer)
        return whole.reweighted(self.weight, self.lat[others], self.lon[others], self.columns[column][others])


def staying_key(sources: Sources, area: Area) -> Hashable:
    """Equal wherever `staying` would be. It does not change as the site moves within one time zone."""
    columns = (column and (column.sha256, column.name) for column in (sources.residents, sources.jobs, sources.sectors))
    return *columns, *(moment.isoformat() for window in local_windows(area) for moment in window)


def staying(sources: Sources, area: Area) -> Dataset:
    """A layer with the one count "present". It gives away the windows, so it belongs in no shared cache."""
    rates = rates_during(local_windows(area)).staying
    residents, jobs = sources.residents, sources.jobs
    host = residents or jobs
    if host is None:
        raise InputError("People present need residents or jobs, and neither is loaded. Get the site's county first.")
    at_work = np.nan_to_num(jobs.values()) * _per_job(jobs, sources.sectors, rates.per_job) if jobs else None
    per_resident = rates.per_resident if residents else 0.0

    caveats = ["Passers-by are not part of this layer.", sources.dataset.caveat]
    geometry: Geometry
    if isinstance(host.geometry, Grid):
        geometry, total = _on_cells(host, per_resident, jobs, at_work)
    else:
        geometry = _on_shapes(host, per_resident, jobs, at_work)
        total = float(np.nansum(geometry.columns[PRESENT]))
    if jobs and jobs.geometry is not host.geometry and not isinstance(host.geometry, Points):
        caveats.insert(1, "Jobs are spread over the same units as residents.")
    dataset = sources.dataset
    digest = hashlib.sha256(repr(staying_key(sources, area)).encode()).hexdigest()
    return Dataset(
        identity=replace(dataset.identity, sha256=digest),
        title=dataset.title,
        geometry=geometry,
        realisations={PRESENT: Count("people staying", total)},
        start=dataset.start,
        source=" ".join(dict.fromkeys([*(column.source for column in (residents, jobs) if column), CREDITS[0]])),
        caveat=" ".join(caveats).strip(),
        notices=(*dataset.notices, *sources.notices),
    )


def _per_job(jobs: Column, sectors: Column | None, per_job: Floats) -> Floats:
    """The people that each unit's average job brings. Jobs with no sectors borrow those of the blocks under them."""
    rate = np.full(jobs.geometry.units, per_job[-1])
    if sectors is None:
        return rate
    known = np.nan_to_num(np.column_stack([sectors.values(name) for name in sectors.sectors]))
    total = np.fmax(sectors.values(), known.sum(axis=1))
    extra = known @ (per_job[[SECTORS.index(name) for name in sectors.sectors]] - per_job[-1])
    if sectors is not jobs:
        spots, (spot, block) = _spots(jobs), _under(jobs, sectors.geometry)
        extra, total = (np.bincount(spots.row[spot], values[block], len(rate)) for values in (extra, total))
    return np.asarray(rate + extra / np.maximum(total, 1e-12))


def _on_shapes(host: Column, per_resident: float, jobs: Column | None, at_work: Floats | None) -> Areas | Points:
    shapes, people = host.geometry, host.values() * per_resident
    assert isinstance(shapes, Areas | Points)
    if isinstance(shapes, Areas):
        if jobs is not None and at_work is not None:
            people += at_work if jobs.geometry is shapes else _moved(jobs, at_work, shapes)
        return _Reweighted(shapes.polygons, {PRESENT: people}, shapes.ids, like=host)
    lat, lon = shapes.lat, shapes.lon
    if jobs is not None and at_work is not None:
        spots, (west, south, east, north) = _spots(jobs), shapes.known_ground.bounds
        turned = boxes.nearest_turn(spots.lon, (west + east) / 2)
        near = (turned >= west) & (turned <= east) & (spots.lat >= south) & (spots.lat <= north)
        lat, lon = np.append(lat, spots.lat[near]), np.append(lon, spots.lon[near])
        people = np.append(people, (at_work[spots.row] * spots.share)[near])
    return _ReweightedPoints(lat, lon, {PRESENT: people}, shapes.known_ground, like=host, weight=per_resident)


def _on_cells(host: Column, per_resident: float, jobs: Column | None, at_work: Floats | None) -> tuple[Grid, float]:
    grid = host.geometry
    assert isinstance(grid, Grid) and host.dataset is not None
    x = y = people = np.empty(0)
    if jobs is not None and at_work is not None:
        spots = _spots(jobs)
        x, y = Frame.of_raster(grid.crs, grid.transform, grid.shape).to_plane(spots.lat, spots.lon)
        on_grid = (x >= 0) & (x < grid.shape[1]) & (y >= 0) & (y < grid.shape[0])
        x, y, people = x[on_grid], y[on_grid], (at_work[spots.row] * spots.share)[on_grid]

    def read(_: str, rows: range, columns: range) -> Floats:
        cells = np.asarray(grid.read(host.name, rows, columns), float) * per_resident
        inside = (y >= rows.start) & (y < rows.stop) & (x >= columns.start) & (x < columns.stop)
        cell = y[inside].astype(int) - rows.start, x[inside].astype(int) - columns.start
        # A raster of residents often leaves a business district blank, and its workers are there all the same.
        cells[cell] = np.nan_to_num(cells[cell])
        np.add.at(cells, cell, people[inside])
        return np.asarray(cells)

    return replace(grid, read=read), host.dataset.realisations[host.name].total * per_resident + float(people.sum())


def _moved(jobs: Column, amounts: Floats, onto: Geometry) -> Floats:
    """Amounts that go with the jobs' units, summed on other units. What falls on none of them is dropped."""
    spots, (spot, unit) = _spots(jobs), _under(jobs, onto)
    return np.asarray(np.bincount(unit, (amounts[spots.row] * spots.share)[spot], onto.units), float)


def _under(jobs: Column, polygons: Geometry) -> tuple[Ints, Ints]:
    """The jobs' spots that lie on any of the polygons, and the polygon under each."""

    def find() -> tuple[Ints, Ints]:
        spots = _spots(jobs)
        spot, unit = index_of(polygons).query(shapely.points(spots.lon, spots.lat), "intersects")
        spot, first = np.unique(spot, return_index=True)
        return spot, unit[first]

    # Kept with the layer's own shapes, which may be an upload, and never with the place's.
    owner, other = (jobs.geometry, polygons) if jobs.dataset else (polygons, jobs.geometry)
    return kept_with(owner, (weakref.ref(other), jobs.name), find)


def _spots(jobs: Column) -> _Spots:
    return kept_with(jobs.geometry, ("spots", jobs.name), lambda: _lattice(jobs))


def _lattice(jobs: Column) -> _Spots:
    """An even lattice over each polygon that has jobs."""
    rows = np.flatnonzero(jobs.values() > 0)
    if isinstance(jobs.geometry, Points):
        return _Spots(jobs.geometry.lat[rows], jobs.geometry.lon[rows], rows, np.ones(len(rows)))
    polygons = index_of(jobs.geometry).geometries[rows]
    west, south, east, north = shapely.bounds(polygons).T
    size_m = np.maximum((east - west) * np.cos(np.radians(south)), north - south) * boxes.METRES_PER_DEGREE
    across = np.clip(np.ceil(size_m / _SPOT_SPACING_M), 1, _MOST_SPOTS_ACROSS).astype(int)
    which = np.repeat(np.arange(len(rows)), across**2)
    up, over = np.divmod(np.arange(len(which)) - (np.cumsum(across**2) - across**2)[which], across[which])
    lon = west[which] + (over + 0.5) * ((east - west) / across)[which]
    lat = south[which] + (up + 0.5) * ((north - south) / across)[which]
    inside = shapely.contains_xy(polygons[which], lon, lat)
    slivers = np.setdiff1d(np.arange(len(rows)), which[inside])
    middles = shapely.get_coordinates(shapely.point_on_surface(polygons[slivers]))
    which = np.append(which[inside], slivers)
    lat, lon = np.append(lat[inside], middles[:, 1]), np.append(lon[inside], middles[:, 0])
    return _Spots(lat, lon, rows[which], 1 / np.bincount(which)[which])
