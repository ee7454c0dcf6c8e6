"""Telling a county's files apart by their contents, since browsers rename them, and reading each kind."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from dashboard.files.geometries import is_line, is_polygon, parse_crs
from dashboard.files.numerals import as_text, matches, read_numbers
from dashboard.files.questions import ChoiceNeeded, Reading, find
from dashboard.files.sources import Entry, Source, open_sources
from dashboard.files.table import Table
from dashboard.files.upload import Upload, suffix_of
from dashboard.places.addresses import RANGE_FIELDS, ranges_part
from dashboard.places.atlas import County, by_fips, rough_outline
from dashboard.places.buildings import read_buildings
from dashboard.places.census.county import (
    MARGIN_M,
    SECTORS,
    Added,
    SavedCounty,
    blocks_and_outline,
    jobs_part,
    some_missing,
    source_of,
)
from dashboard.places.census.urls import Urls, file_name
from dashboard.places.place import Part, PartKind
from dashboard.places.roads import count_columns, roads_in, rows_in_degrees, text_of, traffic_in
from dashboard.population.readers.geoids import read_geoids, require_unrounded
from dashboard.progress import Progress
from estimators import InputError
from estimators.layers import mend_polygons

_SHORTEST_DEGREE_M = 110_500
_STEPS_PER_DEGREE = 200
_JOBS_FILE_NAME = re.compile(r"_wac_(\w{4})_(JT\d\d)_(\d{4})", re.IGNORECASE)
_CENSUS_FILE_NAME = re.compile(r"tl_\d{4}_\d+_(tabblock20|roads|addrfeat)|[a-z]{2}_wac_S000_JT00_\d{4}")
_SUFFIXES = (".shp", ".zip", ".gz", ".csv", ".json", ".geojson")
_LEAST_SHARE_NEAR_BUILDINGS = 0.95
_AS_PUBLISHED = "Use the file as the Census Bureau gives it."


class NothingHere(InputError):
    """A sound file with nothing for the county."""


@dataclass(frozen=True)
class CountyFile:
    source: Source
    entry: Entry
    origin: str
    """The file, and how and when it was had."""

    @property
    def name(self) -> str:
        return self.source.name


def open_files(files: Sequence[Path | Upload], progress: Progress, origin: str = "") -> list[CountyFile]:
    uploads = [upload for file in files for upload in ([file] if isinstance(file, Upload) else _uploads_at(file))]
    opened = []
    for source in open_sources(list(dict.fromkeys(uploads)), progress, public=True):
        # Only the Census Bureau's part of the name is kept, as a user may have added the name of a matter.
        official = _CENSUS_FILE_NAME.search(source.name)
        by_hand = f"{official[0] if official else 'a file'}, supplied by the user {date.today().isoformat()}"
        opened += [CountyFile(source, entry, origin or by_hand) for entry in source.parts]
    return opened


def sort_files(files: Sequence[Path | Upload], progress: Progress) -> dict[PartKind, list[CountyFile]]:
    found: dict[PartKind, list[CountyFile]] = {}
    for file in open_files(files, progress):
        found.setdefault(kind_of(file), []).append(file)
    for kind in ("blocks", "jobs", "buildings"):
        if len(same := found.get(kind, [])) > 1:
            raise InputError(f"Give one file of {kind}, not several: {', '.join(file.name for file in same[:5])}.")
    return found


def _uploads_at(path: Path) -> list[Upload]:
    """Safari unzips what it downloads, so a folder or a shapefile's loose parts may come instead of a zip."""
    if not path.is_dir():
        return Upload.at(path)
    inside = [each for each in sorted(path.iterdir()) if each.is_file() and suffix_of(each.name) in _SUFFIXES]
    if not inside:
        raise InputError(f"The folder {path.name} holds no Census file.")
    return [upload for each in inside for upload in Upload.at(each)]


def kind_of(file: CountyFile) -> PartKind:
    entry = file.entry
    # The inventory is too large to be opened as a table merely to see its columns.
    if entry.form == "GeoJSON" and b'"occtype"' in entry.member.read(8192):
        return "buildings"
    names = {column.lower() for column in entry.table.names} if entry.opener else set()
    shapes = entry.table.sample.shapes if entry.opener else None
    has_lines = shapes is not None and is_line(shapes).any()
    signs: dict[PartKind, Any] = {
        "jobs": {"w_geocode", "c000"} <= names,
        "buildings": "occtype" in names,
        "traffic": names and count_columns(entry.table),
        "addresses": has_lines and {"fullname", "lfromhn", "ltohn", "rfromhn", "rtohn"} <= names,
        "roads": has_lines and {"fullname", "mtfcc"} <= names,
        "blocks": shapes is not None and is_polygon(shapes).any(),
    }
    if kind := next((kind for kind, sign in signs.items() if sign), None):
        return kind
    if has_lines:
        raise InputError(f"{file.name} lacks the FULLNAME or MTFCC column, so it is not a Census file of roads.")
    raise InputError(
        f"{file.name} is not a Census file, nor one of traffic or buildings. Blocks, roads and addresses are zipped "
        "shapefiles; jobs are a LODES workplace (wac) table with the columns w_geocode and C000; traffic has a "
        "column aadt, and buildings a column occtype."
    )


def read_blocks(file: CountyFile, county: County) -> list[Added]:
    """The county's blocks and those within the margin. The rest of the state is never held in memory."""
    table, name = file.entry.table, file.name
    geoid, pop = find("GEOID20", table.names), find("POP20", table.names)
    if not geoid:
        raise InputError(f"{name} has no GEOID20 column, so it is not a file of 2020 Census blocks.")
    if not pop:
        raise InputError(
            f"{name} has no POP20 column of residents, as some 2020 editions do not. Use the 2024 edition, "
            "or open this file as one of your own, with a block table from data.census.gov."
        )
    crs = parse_crs(table.crs) if table.crs else None
    if (crs and not crs.is_geographic) or (np.abs(shapely.total_bounds(table.sample.shapes)) > 180.001).any():
        raise InputError(f"{name} is not in degrees, as Census files are. Open it as a file of your own.")

    def blocks_where(wanted: Callable[[Any, Any], Any]) -> list[Any]:
        """NAD83 is taken for WGS84, which is within about two meters, on every machine alike."""
        pieces = []
        for rows in table.scan([geoid, pop]):
            ids = as_text(rows.columns[geoid]).to_numpy(zero_copy_only=False).astype(str)
            kept = wanted(np.strings.startswith(ids, county.fips), rows.shapes)
            pieces.append((ids[kept], read_numbers(rows.columns[pop]).values[kept], rows.shapes[kept]))
        return [np.concatenate(column) for column in zip(*pieces, strict=True)]

    *_, polygons = blocks_where(lambda own, _: own)
    if not len(polygons):
        other = by_fips().get(as_text(table.sample.columns[geoid])[0].as_py()[:5])
        whose = f" Its first block is in {other.title}." if other else ""
        raise InputError(f"{name} has no blocks in {county.title}.{whose}")
    reach = shapely.STRtree(_reach(polygons[is_polygon(polygons)]))
    around = shapely.box(*shapely.total_bounds(reach.geometries))

    def own_or_near(own: Any, shapes: Any) -> Any:
        near = np.unique(reach.query(shapes)[0])
        return own | np.isin(np.arange(len(own)), near[shapely.intersects(shapes[near], around)])

    ids, residents, polygons = blocks_where(own_or_near)
    order = np.argsort(ids, kind="stable")
    return _checked_blocks(ids[order], residents[order], polygons[order], name, county, file.origin)


def read_jobs(file: CountyFile, county: County, blocks: Part) -> Part:
    """Jobs for each block. LODES lists only blocks that have jobs, so every other block has none."""
    table, name = file.entry.table, file.name
    named = _JOBS_FILE_NAME.search(name)
    if named and (named[1] + named[2]).upper() != "S000JT00":
        raise InputError(f"{name} counts only some jobs. Use the file with S000_JT00 in its name.")
    sectors = [sector for sector in SECTORS if find(sector, table.names)]
    ids, counts = _jobs_by_block(table, name, ["C000", *sectors])
    known = blocks.columns["geoid"]
    at = np.searchsorted(known, ids).clip(max=len(known) - 1)
    placed, own = known[at] == ids, np.strings.startswith(ids, county.fips)
    if not counts[0, placed & own].any():
        raise NothingHere(f"{name} has no jobs in the blocks of {county.title}.")
    by_block = np.zeros((len(counts), len(known)))
    by_block[:, at[placed]] = counts[:, placed]
    columns = {"jobs": by_block[0]}
    # Sectors that do not add up to the jobs would silently lose workers.
    if sectors and (by_block >= 0).all() and np.array_equal(by_block[1:].sum(axis=0), by_block[0]):
        columns |= dict.fromkeys(SECTORS, np.zeros(len(known))) | dict(zip(sectors, by_block[1:], strict=True))
    return jobs_part(county, columns, int(named[3]) if named else None, counts[0, own & ~placed].sum(), file.origin)


def read_lines(kind: PartKind, files: Sequence[CountyFile], saved: SavedCounty) -> list[Part]:
    """Each file's roads or address ranges, with its origin for a source."""
    pieces = []
    for file in files:
        table = file.entry.table
        if kind == "roads":
            piece = roads_in(table, Reading())
        else:
            written = {field: find(field, table.names) for field in RANGE_FIELDS}
            rows = rows_in_degrees(table, list(written.values()), Reading(), is_line)
            piece = ranges_part("", "", {field: text_of(rows, name) for field, name in written.items()}, rows.shapes)
        _require_in_county(piece.shapes, "road" if kind == "roads" else "address", [file], saved)
        pieces.append(replace(piece, source=file.origin))
    return pieces


def assembled(kind: PartKind, pieces: Sequence[Part], saved: SavedCounty) -> Part:
    """Where the roads or addresses come in several files, these add to any that were saved without the rest."""
    urls, earlier = Urls(saved.county).of(kind), saved.parts.get(kind)
    source = source_of(kind, "; ".join(piece.source for piece in pieces))
    is_whole = len(pieces) >= len(urls)
    if not is_whole and earlier and earlier.notices == (some_missing(kind),):
        pieces, source = (
            [earlier, *pieces],
            earlier.source if source in earlier.source else f"{earlier.source} {source}",
        )
    part = Part.joined(pieces).named(saved.county.layer_name, source)
    is_whole = is_whole or all(Path(file_name(url)).stem in source for url in urls)
    return part if is_whole else part.noting(some_missing(kind))


def read_counts(files: Sequence[CountyFile], saved: SavedCounty) -> Part:
    reading = Reading()
    try:
        counts = traffic_in([file.entry for file in files], reading)
    except ChoiceNeeded as doubt:
        raise InputError(f"{doubt.question} Open {files[0].name} as your own file of traffic, and say.") from None
    _require_in_county(counts.shapes, "count", files, saved)
    return counts.noting(*reading.notices)


def read_inventory(file: CountyFile, saved: SavedCounty) -> Part:
    """A county's buildings are trusted to cover it, so that a fence with none is empty. An extract must not pass."""
    county, part = saved.county, read_buildings(file.source.uploads, Reading())
    squares = np.unique(np.floor(np.column_stack([part.columns["lon"], part.columns["lat"]]) * 100), axis=0) / 100
    reach = shapely.STRtree(shapely.box(*squares.T, *(squares + 0.01).T))
    if blocks := saved.parts.get("blocks"):
        own = np.strings.startswith(blocks.columns["geoid"], county.fips)
        residents, reached = blocks.columns["residents"][own], np.unique(reach.query(blocks.shapes[own])[0])
        is_covered = residents[reached].sum() >= _LEAST_SHARE_NEAR_BUILDINGS * residents.sum()
    else:
        is_covered = (part.columns["county"] == int(county.fips)).mean() > 0.5
    if not is_covered:
        raise InputError(
            f"{file.name} does not cover {county.title}. Give the county's whole inventory, with its blocks, or open "
            "this as your own file of buildings."
        )
    return part.named(county.layer_name, source_of("buildings", file.origin))


def _require_in_county(shapes: Any, thing: str, files: Sequence[CountyFile], saved: SavedCounty) -> None:
    """A neighbor's roads only touch the county line, which the blocks give exactly and the bundled outline roughly."""
    exact = "blocks" in saved.parts and not saved.parts["blocks"].notices
    outline = saved.parts["landmarks"].shapes[0] if exact else rough_outline(saved.county)
    if not len(shapely.STRtree(shapes).query(outline, "contains_properly" if exact else "intersects")):
        names = " or ".join(file.name for file in files[:3])
        raise NothingHere(f"No {thing} in {names} lies in {saved.county.title}.")


def _jobs_by_block(table: Table, name: str, wanted: Sequence[str]) -> tuple[Any, Any]:
    """Each row's GEOID, and a row of counts for each column wanted."""
    written = [find(column, table.names) or column for column in ("w_geocode", *wanted)]
    codes, *cells = map(table.load(written).columns.__getitem__, written)
    require_unrounded(codes)
    ids = read_geoids(codes)
    # Codes and jobs are whole, so a mark before exactly three digits can only part thousands.
    numbers = [read_numbers(each, lambda mark, *_: ".,"[mark == "."]).values for each in (codes, *cells)]
    ids = np.where(ids == "", read_geoids(pa.array(numbers[0])), ids)
    counts = np.array(numbers[1:])
    filled = matches(as_text(codes), ".") | ~np.isnan(counts[0])
    faults = {
        "lacks the 15-digit code of a block": np.strings.str_len(ids) != 15,
        "has no whole number for its jobs": ~((counts[0] >= 0) & (counts[0] == counts[0].round())),
        "repeats a block": _repeats(ids),
    }
    for fault, found in faults.items():
        if (rows := np.flatnonzero(found & filled)).size:
            raise InputError(f"Row {rows[0] + table.first_row:,} of {name} {fault}. {_AS_PUBLISHED}")
    return ids[filled], counts[:, filled]


def _repeats(ids: Any) -> Any:
    return ~np.isin(np.arange(len(ids)), np.unique(ids, return_index=True)[1])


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


def _checked_blocks(ids: Any, residents: Any, polygons: Any, name: str, county: County, origin: str) -> list[Added]:
    if odd := [geoid for geoid in ids.tolist() if not re.fullmatch(r"[0-9]{15}", geoid)]:
        raise InputError(f"{name} is not a file of blocks: the GEOID20 {odd[0][:20]} does not have 15 digits.")
    faults = {
        "no count of residents": ~(residents >= 0),
        "no outline": ~(shapely.area(shapely.envelope(polygons)) > 0),
        "more than one row": _repeats(ids),
    }
    for fault, found in faults.items():
        if found.any():
            raise InputError(f"In {name}, block {ids[found][0]} has {fault}. {_AS_PUBLISHED}")
    own = np.strings.startswith(ids, county.fips)
    if not residents[own].any():
        raise InputError(f"{name} gives no residents for any block of {county.title}. Open a file of your own instead.")
    return blocks_and_outline(county, ids, residents, polygons, _merged(polygons[own]), origin)


def _merged(polygons: Any) -> Any:
    """Blocks share their corners exactly, which allows a much quicker union than the general one."""
    try:
        merged = shapely.coverage_union_all(polygons)
        if merged.is_valid:
            return merged
    except shapely.errors.GEOSException:
        pass
    return shapely.union_all(mend_polygons(polygons))
