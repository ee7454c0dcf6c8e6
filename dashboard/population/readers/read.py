"""The ways in: a population file, a table for a layer that is already open, and a boundary."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np
import shapely

from dashboard import boxes
from dashboard.files import column_names
from dashboard.files.geometries import converter_for, in_degrees, is_line, is_point, is_polygon, polygons_in_degrees
from dashboard.files.locations import has_location, locate, location_columns, sample_shapes
from dashboard.files.numerals import as_text, matches
from dashboard.files.questions import Answers, Reading, find
from dashboard.files.sources import Entry, Source, open_sources
from dashboard.files.table import Table
from dashboard.files.upload import Upload, combined_digest
from dashboard.identity import Identity
from dashboard.population.dataset import Dataset, Roads
from dashboard.population.readers.counts import clear_counts
from dashboard.population.readers.features import read_features
from dashboard.population.readers.geoids import id_column
from dashboard.population.readers.join import join
from dashboard.population.readers.totals import Contents
from dashboard.progress import Progress, no_progress
from estimators import InputError


class Role(IntEnum):
    """In rising order of how likely a part is to be the population layer."""

    OTHER = 0
    LINES = 1
    TABLE = 2
    """GEOIDs and no location."""
    OUTLINES = 3
    """Polygons with no clear count."""
    POINTS = 4
    COUNTS = 5


_LAYER_ROLES = (Role.COUNTS, Role.POINTS, Role.OUTLINES, Role.TABLE)
_MOST_TRIED = 12
NO_BOUNDARY = "The file holds no polygon to use as a boundary. Choose a shapefile, GeoJSON, GeoPackage or KML of one."


class PolygonsNeeded(InputError):
    """The file is a table of GEOIDs. `join_table` can put it on a layer that is already open."""


def read_dataset(files: Sequence[Upload], options: Answers | None = None, progress: Progress = no_progress) -> Dataset:
    """Read one population file, or a loose shapefile's parts.

    A table of GEOIDs among the files is joined to the polygons, and a file of lines is drawn as roads.
    """
    reading, loading = _begin(options, progress)
    main, table_source, road_source = _sort_sources(open_sources(files, loading), reading)
    part = choose_part(list(main.parts), reading, "layer-name", _LAYER_ROLES)
    tables = list(table_source.parts) if table_source else _tables_beside(part, main)
    if tables:
        table = choose_part(tables, reading, "join-layer-name", (Role.TABLE, Role.COUNTS))
        contents = join(read_features(_table_of(part), reading, for_join=True), _table_of(table), reading)
    else:
        contents = _read_part(part, reading)

    used = [main, table_source] if table_source else [main]
    if table_source:
        reading.needed["join"] = table_source.name
    title = " with ".join(source.name for source in used)
    dataset = Dataset(
        Identity(main.name, combined_digest([source.sha256() for source in used])),
        title,
        contents.geometry,
        contents.realisations,
        contents.start,
        source=f"{title}, supplied by the user. Its origin and date have not been checked.",
        groups=contents.groups,
        sectors=contents.sectors,
        roads=roads_of(road_source.parts[0].table, Reading()) if road_source else None,
    )
    return _finish(dataset, reading)


def join_table(
    base: Dataset, files: Sequence[Upload], options: Answers | None = None, progress: Progress = no_progress
) -> Dataset:
    """Put a table's counts on the polygons of a layer that is already open, by GEOID."""
    reading, loading = _begin(options, progress)
    source = _only(open_sources(files, loading), "tables")
    if "join" in dict(base.identity.options):
        raise InputError("A table is already joined to this layer. Open the polygons again, then join the new table.")
    part = choose_part(list(source.parts), reading, "join-layer-name", (Role.TABLE, Role.COUNTS))
    contents = join(
        Contents(base.geometry, base.realisations, base.groups, base.start, base.sectors), _table_of(part), reading
    )
    # A count that was chosen for the polygons would be taken for the table's when the two are read together.
    kept = {option: answer for option, answer in base.identity.options if option not in ("count", "time-column")}
    reading.needed = {**kept, **reading.needed, "join": source.name}
    reading.notices[:0] = base.notices
    dataset = Dataset(
        Identity(base.identity.name, combined_digest([base.identity.sha256, source.sha256()])),
        f"{base.title} with {source.name}",
        contents.geometry,
        contents.realisations,
        contents.start,
        source=f"Counts from {source.name}, supplied by the user. Polygons: {base.source}",
        caveat=base.caveat,
        groups=contents.groups,
        sectors=contents.sectors,
        places=base.places,
        boundaries=base.boundaries,
        roads=base.roads,
    )
    return _finish(dataset, reading)


def read_boundary(files: Sequence[Upload], options: Answers | None = None) -> Any:
    """All of a file's polygons as one Shapely geometry in degrees. Across 180°, its longitudes run on past it."""
    reading = Reading(options)
    source = _only(open_sources(files, no_progress), "boundary files")
    part = choose_part(list(source.parts), reading, "layer-name", (Role.OUTLINES, Role.COUNTS, Role.LINES))
    if part.opener is None:
        raise InputError(NO_BOUNDARY)
    return boundary_of(part.table, reading)


def _begin(options: Answers | None, progress: Progress) -> tuple[Reading, Progress]:
    """Progress never runs backwards, and loading the rows takes the first half of it."""
    furthest = 0.0

    def report(share: float, doing: str) -> None:
        nonlocal furthest
        furthest = max(furthest, min(share, 1.0))
        progress(furthest, doing)

    return Reading(options, report), lambda share, doing: report(share / 2, doing)


def _finish(dataset: Dataset, reading: Reading) -> Dataset:
    reading.progress(1.0, "Done")
    identity = replace(dataset.identity, options=tuple(sorted(reading.needed.items())))
    return replace(dataset, identity=identity, notices=tuple(reading.notices), choices=tuple(reading.choices.values()))


def _sort_sources(sources: list[Source], reading: Reading) -> tuple[Source, Source | None, Source | None]:
    """The population file, the table to join to it, and the roads."""
    if len(sources) == 1:
        return sources[0], None, None
    roles = {
        source: Role.TABLE if source.name == reading.options.get("join") else max(map(role_of, source.parts[:12]))
        for source in sources
    }
    tables = [source for source in sources if roles[source] == Role.TABLE]
    roads = [source for source in sources if roles[source] == Role.LINES and len(source.parts) == 1]
    rest = [source for source in sources if source not in tables and source not in roads]
    main = _only(rest or sources, "population files")
    return main, _only(tables, "tables") if tables else None, _only(roads, "files of roads") if roads else None


def _only(sources: list[Source], kind: str) -> Source:
    if len(sources) > 1:
        listed = ", ".join(source.name for source in sources[:6])
        raise InputError(f"Several {kind} were given ({listed}). Open one at a time.")
    return sources[0]


def _tables_beside(part: Entry, source: Source) -> list[Entry]:
    """Polygons without counts may be zipped together with their table."""
    if not 1 < len(source.parts) <= 12 or role_of(part) != Role.OUTLINES:
        return []
    return [other for other in source.parts if role_of(other) == Role.TABLE]


def _table_of(part: Entry) -> Table:
    if part.opener is None:
        raise InputError(f"{part.member.name} is a raster, which has no GEOIDs to join by. Open it by itself.")
    sample = part.table.sample
    if not any(map(len, (*sample.columns.values(), () if sample.shapes is None else sample.shapes))):
        raise InputError(f"{part.member.name} has no rows of data. Download or export it again.")
    return part.table


def _read_part(part: Entry, reading: Reading) -> Contents:
    if part.opener is None:
        from dashboard.population.readers.raster import read_raster

        return read_raster(part.member, reading)
    table = _table_of(part)
    if (
        role_of(part) == Role.TABLE
        and "lat-column" not in reading.options
        and id_column(table, Reading(), "", required=False)
    ):
        raise PolygonsNeeded(
            f"{part.member.name} has GEOIDs but no locations, so it has to be joined to polygons. Give it together "
            "with a file of Census blocks or tracts (--join), or get the county's blocks first."
        )
    return read_features(table, reading)


def role_of(part: Entry) -> Role:
    if part.opener is None:
        return Role.COUNTS
    try:
        table = part.table
    except InputError:
        return Role.OTHER
    if not has_location(table):
        return Role.TABLE if column_names.geoid_columns(table.names) else Role.OTHER
    shapes = sample_shapes(table)
    if shapes is not None and is_line(shapes).any() and not (is_polygon(shapes) | is_point(shapes)).any():
        return Role.LINES
    if clear_counts(table):
        return Role.COUNTS
    return Role.OUTLINES if shapes is not None and is_polygon(shapes).any() else Role.POINTS


def choose_part(parts: list[Entry], reading: Reading, option: str, wanted: tuple[Role, ...]) -> Entry:
    """The one part with the first of the wanted roles that any has; with several, the user says which."""
    if len(parts) == 1:
        return parts[0]
    best: list[Entry] = []
    if len(parts) <= _MOST_TRIED:
        roles = [role_of(part) for part in parts]
        found = next((role for role in wanted if role in roles), None)
        best = [part for part, role in zip(parts, roles, strict=True) if role == found]
    named = {part.name: part for part in (*best, *parts)}
    question = "The file holds several layers or sheets. Which one should be read?"
    name = reading.settle(option, question, list(named), best[0].name if len(best) == 1 else None)
    others = [other for other in named if other != name]
    listed = ", ".join(others[:5]) + (f" and {len(others) - 5} more" if len(others) > 5 else "")
    reading.note("other_layers", f"{name} was read. The file also holds {listed}.")
    return named[name]


def boundary_of(table: Table, reading: Reading) -> Any:
    if sample_shapes(table) is None:
        raise InputError(NO_BOUNDARY)
    where = location_columns(table, reading)
    shapes = locate(table.load(where), where).shapes
    if not is_polygon(shapes).any():
        # A boundary traced in Google Earth is often a closed path.
        shapes = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(shapes[is_line(shapes)]))))
    if not len(shapes):
        raise InputError(NO_BOUNDARY)
    polygons = polygons_in_degrees(shapes, table.crs, reading)
    parts = shapely.get_parts(polygons)
    # Pieces on either side of 180° are brought together.
    west = shapely.bounds(parts)[:, 0]
    turns = boxes.nearest_turn(west, boxes.mean_longitude(west) % 360 if np.ptp(west) > 180 else west[0]) - west
    corners, owner = shapely.get_coordinates(parts, return_index=True)
    corners[:, 0] += turns[owner]
    return shapely.union_all(shapely.set_coordinates(parts, corners))


def roads_of(table: Table, reading: Reading) -> Roads:
    """Only TIGER's own column of street names is kept, since any other could name a person."""
    name, kind = find("FULLNAME", table.names), find("MTFCC", table.names)
    rows = table.load([name, kind] if name and kind else [])
    lines = np.flatnonzero(is_line(rows.shapes))
    shapes = in_degrees(rows.shapes[lines], converter_for(rows.shapes[lines], table.crs, reading))
    lines, shapes = lines[~shapely.is_missing(shapes)], shapes[~shapely.is_missing(shapes)]
    if not (name and kind):
        return Roads(shapes, ("",) * len(lines), np.zeros(len(lines), bool))
    street_names = as_text(rows.columns[name]).take(lines).to_pylist()
    return Roads(shapes, tuple(street_names), matches(as_text(rows.columns[kind]), "^S1[12]00$")[lines])
