"""GeoTIFFs and ASCII grids, which stay in their files and are read a piece at a time."""

import html
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import ColorInterp
from rasterio.io import MemoryFile

from dashboard.files import caps
from dashboard.files.sources import ASCII_GRID, Entry
from dashboard.files.table import unique_names
from dashboard.files.text import as_utf8, decode
from dashboard.files.upload import reading_as
from estimators import InputError
from estimators.arrays import Floats

_CHUNK_CELLS = 4_000_000
_BLOCK_BYTES = 1 << 29
# GDAL is to read this one file with the one driver, and look at nothing beside it.
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_CACHEMAX": 128 << 20}


class Raster:
    def __init__(self, entry: Entry) -> None:
        self._name, self._form = entry.member.name, entry.form
        self._on_disk = None if entry.form == ASCII_GRID else entry.member.on_disk
        with reading_as(self._name, self._form):
            self._content: bytes | Path = self._on_disk.path if self._on_disk else entry.member.read()
            if entry.form == ASCII_GRID:
                self._content = _as_geotiff(as_utf8(entry.member.read()))
            beside = {suffix: decode(member.read(1 << 20))[0] for suffix, member in entry.sidecars.items()}
            self._nodata = _declared_nodata(beside.get(".xml", ""))
        srs = re.search(r"<SRS[^<>]*>([^<]+)", beside.get(".xml", ""))
        with self.opened() as file:
            self.bands = _bands(file)
            self.shape: tuple[int, int] = file.shape
            self.transform = tuple(file.transform)[:6]
            self.bounds = tuple(file.bounds)
            self.crs = file.crs.to_wkt() if file.crs else beside.get(".prj") or (html.unescape(srs[1]) if srs else None)
            self.about = " ".join(filter(None, [*file.units, file.tags().get("units"), *file.descriptions, self._name]))
            """Whatever the file says of what it measures."""
            self.chunks = _chunks(file)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            with reading_as(self._name, self._form), rasterio.Env(**_ALONE), ExitStack() as stack:
                if isinstance(self._content, bytes):
                    file = stack.enter_context(stack.enter_context(MemoryFile(self._content)).open(driver="GTiff"))
                else:
                    file = stack.enter_context(rasterio.open(self._content, driver="GTiff"))
                # GDAL would open this path or URL, with any driver, as soon as it looked for a mask.
                if file.tags(ns="OVERVIEWS"):
                    raise InputError(
                        f"{self._name} refers to another file for its overviews. Export it again as a plain GeoTIFF."
                    )
                yield file
        finally:
            if self._on_disk:
                self._on_disk.require_unchanged()

    def values(self, file: Any, band: str, rows: range, columns: range) -> Floats:
        """A band's values, with NaN for nodata. An integer type's largest is undeclared nodata, and becomes -1."""
        number = self.bands[band]
        raw = file.read(number, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True)
        values = raw.data.astype(float) * file.scales[number - 1] + file.offsets[number - 1]
        if raw.dtype.kind in "iu" and raw.dtype.itemsize > 1:
            values[raw.data == np.iinfo(raw.dtype).max] = -1
        values[np.ma.getmaskarray(raw)] = np.nan
        if number in self._nodata:
            values[np.isclose(raw.data, self._nodata[number], rtol=1e-7, atol=0)] = np.nan
        return np.asarray(values)


def _declared_nodata(xml: str) -> dict[int, float]:
    found = {}
    for band in xml.split("<PAMRasterBand")[1:]:
        number, value = re.match(r"\s+band=[\"'](\d+)", band), re.search(r"<NoDataValue[^<>]*>([^<]+)", band)
        if number and value:
            found[int(number[1])] = float(value[1])
    return found


def _as_geotiff(ascii_grid: bytes) -> bytes:
    """Text would have to be read from its start for every piece."""
    with (
        rasterio.Env(AAIGRID_DATATYPE="Float64", **_ALONE),
        MemoryFile(ascii_grid.lstrip()) as source,
        source.open(driver="AAIGrid") as grid,
        MemoryFile() as target,
    ):
        if grid.width * grid.height > len(ascii_grid):
            raise ValueError("cut short")
        rasterio.shutil.copy(grid, target.name, driver="GTiff", tiled=True, compress="deflate", zlevel=1)
        return bytes(target.read())


def _bands(file: Any) -> dict[str, int]:
    caps.require_at_most(file.count, caps.REALISATIONS, "bands")
    caps.require_at_most(file.width * file.height * file.count, caps.CELLS, "cells")
    height, width = file.block_shapes[0]
    if height * width * file.count * np.dtype(file.dtypes[0]).itemsize > _BLOCK_BYTES:
        raise InputError("The raster is stored in pieces too large to read. Export it again as a tiled GeoTIFF.")
    if file.transform.is_identity:
        raise InputError("The TIFF does not say where on the Earth it lies. Export it as a GeoTIFF.")
    if file.dtypes[0] == "uint8" and {ColorInterp.red, ColorInterp.palette} & set(file.colorinterp):
        raise InputError("The GeoTIFF is a colored picture, not a grid of counts. Export the raw values.")
    labels = unique_names(text or f"band {band}" for band, text in zip(file.indexes, file.descriptions, strict=True))
    kinds = zip(labels, file.indexes, file.colorinterp, strict=True)
    return {label: band for label, band, kind in kinds if kind != ColorInterp.alpha}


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
