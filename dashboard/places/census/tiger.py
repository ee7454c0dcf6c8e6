"""Reading a county's part of the TIGER/Line files of blocks and roads."""

import math
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from dashboard.places.atlas import County, by_fips
from dashboard.places.census.extract import MARGIN_M, Blocks
from dashboard.places.census.shapefiles import Shapefile
from dashboard.population.dataset import Roads
from dashboard.progress import Progress, no_progress
from estimators import InputError
from estimators.layers import mend_polygons

_SHORTEST_DEGREE_M = 110_500
_STEPS_PER_DEGREE = 200
_MAJOR_ROADS = ("S1100", "S1200")
# pyogrio raises the last for a .prj that is not UTF-8.
_READ_FAULTS = (DataSourceError, DataLayerError, ValueError, shapely.errors.GEOSException, UnboundLocalError)


def read_blocks(file: Shapefile, county: County, origin: str, progress: Progress) -> Blocks:
    """The county's blocks and those within the margin. The rest of the state is never held in memory."""
    with file.unpacked(lambda share, doing: progress(0.4 * share, doing)) as path:
        table = _Table(path, file.name)
        if "GEOID20" not in table.fields:
            raise InputError(f"{file.name} has no GEOID20 column, so it is not a file of 2020 Census blocks.")
        if "POP20" not in table.fields:
            raise InputError(
                f"{file.name} has no POP20 column of residents, as some 2020 editions do not. Use the 2024 edition, "
                "or open this file as one of your own, with a block table from data.census.gov."
            )
        progress(0.4, f"Finding the blocks of {county.name}")
        in_county = f"{table.fields['GEOID20']} LIKE '{county.fips}%'"
        own = table.read(["GEOID20", "POP20"], where=in_county)
        if own.empty:
            raise InputError(f"{file.name} has no blocks in {county.title}.{_whose(table)}")
        progress(0.6, "Adding the blocks beyond the county line")
        reach = _reach(own.geometry.dropna().to_numpy())
        near = table.read(["GEOID20", "POP20"], where=f"NOT ({in_county})", around=shapely.total_bounds(reach))
    kept = np.unique(shapely.STRtree(reach).query(near.geometry.to_numpy())[0])
    rows = pd.concat([own, near.iloc[kept]]).sort_values("GEOID20")
    progress(0.8, "Tracing the county line")
    return _checked_blocks(rows, county, file.name, origin)


def read_roads(file: Shapefile, blocks: Blocks) -> Roads:
    """The roads that lie on the layer."""
    with file.unpacked(no_progress) as path:
        table = _Table(path, file.name)
        if not {"FULLNAME", "MTFCC"} <= set(table.fields):
            raise InputError(f"{file.name} lacks the FULLNAME or MTFCC column, so it is not a Census file of roads.")
        rows = table.read(["FULLNAME", "MTFCC"], around=shapely.total_bounds(blocks.polygons))
    lines = rows.geometry.to_numpy()
    return Roads(lines, tuple(rows["FULLNAME"].fillna("")), rows["MTFCC"].isin(_MAJOR_ROADS).to_numpy())


def run_through(roads: Roads, blocks: Blocks) -> bool:
    """Whether any road lies inside the county. A neighbour's roads only touch its line."""
    return bool(len(shapely.STRtree(roads.lines).query(blocks.outline, "contains_properly")))


def join_roads(parts: Sequence[Roads]) -> Roads:
    """Several files' roads, with each line once."""
    lines = np.concatenate([part.lines for part in parts])
    names = [name for part in parts for name in part.names]
    first = ~pd.DataFrame({"line": shapely.to_wkb(lines), "name": names}).duplicated().to_numpy()
    major = np.concatenate([part.major for part in parts])
    return Roads(lines[first], tuple(names[index] for index in np.flatnonzero(first)), major[first])


class _Table:
    """A shapefile whose columns answer to upper-case names."""

    def __init__(self, path: Path, name: str) -> None:
        self._path, self._name = path, name
        self.fields = {field.upper(): field for field in self._call(pyogrio.read_info)["fields"]}

    def read(self, columns: list[str], around: Any = None, **filters: Any) -> Any:
        """Rows in degrees. NAD83 is taken for WGS84, which is within about two metres, on every machine alike."""
        box = None if around is None else tuple(around)
        rows = self._call(pyogrio.read_dataframe, columns=[self.fields[name] for name in columns], bbox=box, **filters)
        if (rows.crs is not None and not rows.crs.is_geographic) or (np.abs(rows.total_bounds) > 180.001).any():
            raise InputError(f"{self._name} is not in degrees, as Census files are. Open it as a file of your own.")
        return rows.rename(columns={self.fields[name]: name for name in columns})

    def _call(self, reader: Any, **options: Any) -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):
                return reader(self._path, **options)
        except _READ_FAULTS as error:
            raise InputError(f"{self._name} is damaged and cannot be read. Download it again.") from error


def _whose(table: _Table) -> str:
    first = table.read(["GEOID20"], max_features=1)["GEOID20"]
    other = by_fips().get(str(first.iloc[0])[:5]) if len(first) else None
    return f" Its first block is in {other.title}." if other else ""


def _reach(polygons: Any) -> Any:
    """Boxes that hold the margin round every block.

    Their corners are whole steps, so that every machine keeps the same blocks. A buffer would differ a little
    between releases of GEOS, and the layer's identity with it.
    """
    bounds = shapely.bounds(polygons) * _STEPS_PER_DEGREE
    if not len(bounds):
        raise InputError("The county's blocks have no outlines in this file. Download it again.")
    up = MARGIN_M / _SHORTEST_DEGREE_M * _STEPS_PER_DEGREE
    farthest_latitude = min(np.abs(bounds[:, 1::2]).max() / _STEPS_PER_DEGREE, 80)
    margin = np.ceil([up / math.cos(math.radians(farthest_latitude)), up])
    corners = np.unique(np.hstack([np.floor(bounds[:, :2]) - margin, np.ceil(bounds[:, 2:]) + margin]), axis=0)
    return shapely.box(*(corners / _STEPS_PER_DEGREE).T)


def _checked_blocks(rows: Any, county: County, name: str, origin: str) -> Blocks:
    ids = rows["GEOID20"].to_numpy(str)
    if odd := [geoid for geoid in ids.tolist() if not re.fullmatch(r"[0-9]{15}", geoid)]:
        raise InputError(f"{name} is not a file of blocks: the GEOID20 {odd[0][:20]} does not have 15 digits.")
    residents = pd.to_numeric(rows["POP20"], errors="coerce").to_numpy(float)
    polygons = rows.geometry.to_numpy()
    faults = {
        "no count of residents": ~(residents >= 0),
        "no outline": ~(shapely.area(shapely.envelope(polygons)) > 0),
        "more than one row": rows["GEOID20"].duplicated().to_numpy(),
    }
    for fault, found in faults.items():
        if found.any():
            raise InputError(
                f"In {name}, block {ids[found][0]} has {fault}. Use the file as the Census Bureau gives it."
            )
    own = np.strings.startswith(ids, county.fips)
    if not residents[own].any():
        raise InputError(f"{name} gives no residents for any block of {county.title}. Open a file of your own instead.")
    return Blocks(ids, polygons, residents, _merged(polygons[own]), origin)


def _merged(polygons: Any) -> Any:
    """Blocks share their corners exactly, which allows a much quicker union than the general one."""
    try:
        merged = shapely.coverage_union_all(polygons)
        if merged.is_valid:
            return merged
    except shapely.errors.GEOSException:
        pass
    return shapely.union_all(mend_polygons(polygons))
