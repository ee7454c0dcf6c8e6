"""Rasters of counts or densities. The whole is scanned once for its totals; after that, only boxes are read."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from dashboard.files.geometries import note_degrees_assumed, rounded_site, settle_crs
from dashboard.files.questions import Reading, counted
from dashboard.files.raster import Raster
from dashboard.files.sources import Entry
from dashboard.population.dataset import Count
from dashboard.population.geometry import Grid
from dashboard.population.readers.counts import settle_values
from dashboard.population.readers.suspects import MOST_PEOPLE, fill_among, leaves_out_crowded, most_on, peaks
from dashboard.population.readers.totals import Contents
from estimators import InputError
from estimators.arrays import Floats
from estimators.frames import Frame, plane_area_per_m2


@dataclass(frozen=True, eq=False)
class _Band:
    raster: Raster
    name: str
    frame: Frame
    per_m2: float | None
    fill: float = MOST_PEOPLE
    """Values from this up are no data."""
    without_crowded: bool = False

    def read(self, rows: range, columns: range) -> Floats:
        with self.raster.opened() as file:
            return self.counts(self.raster.values(file, self.name, rows, columns), rows, columns)

    def counts(self, values: Floats, rows: range, columns: range) -> Floats:
        cells = np.where((values >= 0) & (values < self.fill), values, np.nan)
        if self.per_m2 is not None:
            cells *= self.per_m2 * _cell_areas(self.frame, rows, columns)
        if self.without_crowded:
            cells[cells > most_on(_cell_areas(self.frame, rows, columns))] = np.nan
        return cells


@dataclass
class _Scan:
    total: float = 0.0
    known: int = 0
    impossible: int = 0
    area_m2: float = 0.0
    inhabited_m2: float = 0.0
    crowded: float = 0.0
    """The people in cells that cannot hold so many."""
    fullest: tuple[float, int, int] = (0.0, 0, 0)
    """The count, row and column of the cell with most people."""
    peaks: Counter[float] = field(default_factory=Counter)


def read_raster(entry: Entry, reading: Reading) -> Contents:
    raster = Raster(entry)
    left, bottom, right, top = raster.bounds
    crs = settle_crs(raster.crs, np.array([left, right]), np.array([bottom, top]), reading)
    if raster.crs is None and "crs" not in reading.options:
        note_degrees_assumed(reading)
    if (per_m2 := settle_values(reading, raster.about, "each cell")) is None:
        reading.note("cells_are_counts", "Each cell's value was read as the number of people in it, not as a density.")
    # The guess leans on the file's name, which may change, so a case always records the answer.
    reading.needed["values"] = reading.choices["values"].answer
    frame = Frame.of_raster(crs, raster.transform, raster.shape)
    checked = [_checked(_Band(raster, name, frame, per_m2), reading) for name in raster.bands]
    bands = {band.name: band for band, _ in checked}
    if not (scans := {band.name: scan for band, scan in checked if scan.total > 0}):
        raise InputError("The raster counts nobody: every cell is zero or has no data. Choose another file.")
    is_of_residents = len(bands) == 1 and re.search(r"(?i)(?<![a-z])(pop|ppp)|worldpop", raster.about)
    first = next(iter(scans.values()))
    lat, lon = frame.to_degrees([first.fullest[2] + 0.5], [first.fullest[1] + 0.5])
    if not (abs(lat[0]) <= 90 and np.isfinite(lon[0])):
        raise InputError("The raster does not lie on the Earth. Check its coordinate system (--crs).")

    def read(name: str, rows: range, columns: range) -> Floats:
        return bands[name].read(rows, columns)

    grid = Grid(read, raster.shape, raster.transform, crs, first.known, first.area_m2)
    counts = {name: Count("residents" if is_of_residents else "people", scan.total) for name, scan in scans.items()}
    return Contents(grid, counts, {}, rounded_site(lat[0], lon[0]))


def _checked(band: _Band, reading: Reading) -> tuple[_Band, _Scan]:
    """The band without the values that prove not to be people."""
    scan = _scan(band, reading)
    if scan.impossible:
        fault = f"{band.name} has a negative or impossibly large value in {counted(scan.impossible, 'cell')}"
        reading.note("missing_counts", f"{fault}. They count as unknown.")
    if (fill := fill_among(scan.peaks, band.name, "cell", reading)) < band.fill:
        scan = _scan(band := replace(band, fill=fill), reading)
    if scan.inhabited_m2 and leaves_out_crowded(band.name, scan.total, scan.inhabited_m2, scan.crowded, reading):
        scan = _scan(band := replace(band, without_crowded=True), reading)
    return band, scan


def _scan(band: _Band, reading: Reading) -> _Scan:
    raster, scan = band.raster, _Scan()
    with raster.opened() as file:
        for done, (rows, columns) in enumerate(raster.chunks):
            share = (raster.bands[band.name] - 1 + done / len(raster.chunks)) / file.count
            reading.progress(0.95 * share, "Adding up the cells")
            values = raster.values(file, band.name, rows, columns)
            cells = band.counts(values, rows, columns)
            known = ~np.isnan(cells)
            scan.impossible += int(np.count_nonzero(~np.isnan(values) & ~known))
            if not known.any():
                continue
            cells[~known] = values[~known] = 0.0
            scan.peaks.update(peaks(values))
            row, column = divmod(int(cells.argmax()), len(columns))
            scan.fullest = max(scan.fullest, (float(cells[row, column]), rows[row], columns[column]))
            scan.total += float(cells.sum())
            scan.known += int(known.sum())
            # Cells in one row are nearly alike, so the fullest one's column stands for them all.
            areas = _cell_areas(band.frame, rows, columns[column:][:1])
            scan.area_m2 += float(known.sum(axis=1) @ areas[:, 0])
            scan.inhabited_m2 += float(np.count_nonzero(cells, axis=1) @ areas[:, 0])
            scan.crowded += float(cells[cells > most_on(areas)].sum())
    return scan


def _cell_areas(frame: Frame, rows: range, columns: range) -> Floats:
    """Square metres of ground in each cell: measured on every row at a few columns, and interpolated between."""
    nodes = np.linspace(columns[0], columns[-1], min(len(columns), 33))
    lat, lon = frame.to_degrees(*np.meshgrid(nodes + 0.5, np.array(rows) + 0.5))
    on_earth = (np.abs(lat) <= 90) & np.isfinite(lon)
    areas = np.zeros(lat.shape)
    if on_earth.any():
        areas[on_earth] = 1 / plane_area_per_m2(frame.place(lat[on_earth], lon[on_earth]))
        areas[~on_earth] = np.median(areas[on_earth])
    weights = np.array([np.interp(np.array(columns), nodes, node) for node in np.eye(len(nodes))])
    return np.asarray(areas @ weights)
