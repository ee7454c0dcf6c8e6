"""GeoTIFFs of counts or densities. The whole is scanned once for its totals; after that, only windows are read."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp
from rasterio.io import MemoryFile

from dashboard.files import caps
from dashboard.files.geometries import note_degrees_assumed, rounded_site, settle_crs
from dashboard.files.questions import Reading, counted
from dashboard.files.table import unique_names
from dashboard.files.upload import Member, reading_as
from dashboard.population.dataset import Count
from dashboard.population.geometry import Grid
from dashboard.population.readers.counts import settle_values
from dashboard.population.readers.totals import MOST_PEOPLE, Contents
from estimators import InputError
from estimators.arrays import Floats
from estimators.frames import Frame, plane_area_per_m2

_CHUNK_CELLS = 4_000_000
_BLOCK_BYTES = 1 << 29
# GDAL is to read this one file as a TIFF, and look at nothing beside it.
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_CACHEMAX": 128 << 20}


@dataclass(frozen=True, eq=False)
class _Raster:
    name: str
    content: bytes | Path
    bands: dict[str, int]
    frame: Frame
    per_m2: float | None
    require_unchanged: Callable[[], None]

    def read(self, band: str, rows: range, columns: range) -> Floats:
        try:
            with _opened(self.name, self.content) as file:
                return self.counts(_stored(file, self.bands[band], rows, columns), rows, columns)
        finally:
            self.require_unchanged()

    def counts(self, stored: Floats, rows: range, columns: range) -> Floats:
        cells = np.where((stored >= 0) & (stored < MOST_PEOPLE), stored, np.nan)
        return cells if self.per_m2 is None else cells * self.per_m2 * _cell_areas(self.frame, rows, columns)


def read_raster(member: Member, reading: Reading) -> Contents:
    with reading_as(member.name, "a GeoTIFF"):
        content = member.on_disk.path if member.on_disk else member.read()
    with _opened(member.name, content) as file:
        bands = _bands(file)
        transform = tuple(file.transform)[:6]
        left, bottom, right, top = file.bounds
        declared = file.crs.to_wkt() if file.crs else None
        crs = settle_crs(declared, np.array([left, right]), np.array([bottom, top]), reading)
        if declared is None and "crs" not in reading.options:
            note_degrees_assumed(reading)
        about = " ".join(filter(None, [*file.units, file.tags().get("units"), *file.descriptions, member.name]))
        per_m2 = settle_values(reading, about, "each cell")
        if per_m2 is None:
            reading.note(
                "cells_are_counts", "Each cell's value was read as the number of people in it, not as a density."
            )
        # The guess leans on the file's name, which may change, so a case always records the answer.
        reading.needed["values"] = reading.choices["values"].answer
        unchanged = member.on_disk.require_unchanged if member.on_disk else lambda: None
        raster = _Raster(member.name, content, bands, Frame.of_raster(crs, transform, file.shape), per_m2, unchanged)
        scans = {band: _scan(raster, file, band, reading) for band in bands}
        shape = file.shape
    scans = {band: scan for band, scan in scans.items() if scan.total > 0}
    if not scans:
        raise InputError("The raster counts nobody: every cell is zero or has no data. Choose another file.")
    noun = "residents" if len(bands) == 1 and re.search(r"(?i)(?<![a-z])(pop|ppp)|worldpop", about) else "people"
    first = next(iter(scans.values()))
    grid = Grid(raster.read, shape, transform, crs, first.known, first.area_m2)
    lat, lon = raster.frame.to_degrees([first.fullest[2] + 0.5], [first.fullest[1] + 0.5])
    if not (abs(lat[0]) <= 90 and np.isfinite(lon[0])):
        raise InputError("The raster does not lie on the Earth. Check its coordinate system (--crs).")
    realisations = {band: Count(noun, scan.total) for band, scan in scans.items()}
    return Contents(grid, realisations, {}, rounded_site(lat[0], lon[0]))


@contextmanager
def _opened(name: str, content: bytes | Path) -> Iterator[Any]:
    with reading_as(name, "a GeoTIFF"), rasterio.Env(**_ALONE), ExitStack() as stack:
        if isinstance(content, bytes):
            file = stack.enter_context(stack.enter_context(MemoryFile(content)).open(driver="GTiff"))
        else:
            file = stack.enter_context(rasterio.open(content, driver="GTiff"))
        # GDAL would open this path or URL, with any driver, as soon as it looked for a mask.
        if file.tags(ns="OVERVIEWS"):
            raise InputError(f"{name} refers to another file for its overviews. Export it again as a plain GeoTIFF.")
        yield file


def _bands(file: Any) -> dict[str, int]:
    caps.require_at_most(file.count, caps.REALISATIONS, "bands")
    caps.require_at_most(file.width * file.height * file.count, caps.CELLS, "cells")
    height, width = file.block_shapes[0]
    if height * width * file.count * np.dtype(file.dtypes[0]).itemsize > _BLOCK_BYTES:
        raise InputError("The raster is stored in pieces too large to read. Export it again as a tiled GeoTIFF.")
    if file.transform.is_identity:
        raise InputError("The TIFF does not say where on the Earth it lies. Export it as a GeoTIFF.")
    if file.dtypes[0] == "uint8" and {ColorInterp.red, ColorInterp.palette} & set(file.colorinterp):
        raise InputError("The GeoTIFF is a coloured picture, not a grid of counts. Export the raw values.")
    labels = unique_names(text or f"band {band}" for band, text in zip(file.indexes, file.descriptions, strict=True))
    kinds = zip(labels, file.indexes, file.colorinterp, strict=True)
    return {label: band for label, band, kind in kinds if kind != ColorInterp.alpha}


def _stored(file: Any, band: int, rows: range, columns: range) -> Floats:
    """A band's values, with NaN for nodata. An integer type's largest value is undeclared nodata, and becomes -1."""
    raw = file.read(band, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True)
    values = raw.data.astype(float) * file.scales[band - 1] + file.offsets[band - 1]
    if raw.dtype.kind in "iu" and raw.dtype.itemsize > 1:
        values[raw.data == np.iinfo(raw.dtype).max] = -1
    values[np.ma.getmaskarray(raw)] = np.nan
    return np.asarray(values)


@dataclass
class _Scan:
    total: float = 0.0
    known: int = 0
    area_m2: float = 0.0
    fullest: tuple[float, int, int] = (0.0, 0, 0)
    """The count, row and column of the cell with most people."""


def _scan(raster: _Raster, file: Any, band: str, reading: Reading) -> _Scan:
    scan, impossible = _Scan(), 0
    chunks = _chunks(file)
    for done, (rows, columns) in enumerate(chunks):
        reading.progress(0.95 * (raster.bands[band] - 1 + done / len(chunks)) / file.count, "Adding up the cells")
        stored = _stored(file, raster.bands[band], rows, columns)
        cells = raster.counts(stored, rows, columns)
        known = ~np.isnan(cells)
        impossible += int(np.count_nonzero(~np.isnan(stored) & ~known))
        if known.any():
            cells[~known] = 0.0
            row, column = divmod(int(cells.argmax()), len(columns))
            scan.fullest = max(scan.fullest, (float(cells[row, column]), rows[row], columns[column]))
            scan.total += float(cells.sum())
            scan.known += int(known.sum())
            # Cells in one row are nearly alike, so the fullest one's column stands for them all.
            scan.area_m2 += float(known.sum(axis=1) @ _cell_areas(raster.frame, rows, columns[column:][:1])[:, 0])
    if impossible:
        many = counted(impossible, "cell")
        reading.note(
            "missing_counts", f"{band} has a negative or impossibly large value in {many}. They count as unknown."
        )
    return scan


def _chunks(file: Any) -> list[tuple[range, range]]:
    """Whole blocks at a time, so that none is unpacked twice."""
    block_height, block_width = file.block_shapes[0]
    width = min(file.width, max(1, _CHUNK_CELLS // (block_height * block_width)) * block_width)
    height = max(1, _CHUNK_CELLS // width)
    height = height // block_height * block_height or height
    return [
        (range(top, min(top + height, file.height)), range(left, min(left + width, file.width)))
        for top in range(0, file.height, height)
        for left in range(0, file.width, width)
    ]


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
