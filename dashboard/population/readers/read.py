"""The ways in: a population file, a table for a layer that is already open, and a boundary."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import Any

import numpy as np
import shapely

from dashboard import boxes
from dashboard.files import column_names
from dashboard.files.geometries import is_line, is_point, is_polygon, polygons_in_degrees
from dashboard.files.locations import has_location, locate, location_columns, position_columns, sample_shapes
from dashboard.files.questions import Answers, ChoiceNeeded, Reading, find
from dashboard.files.sources import Entry, Source, open_sources
from dashboard.files.table import Table
from dashboard.files.upload import Upload, combined_digest
from dashboard.identity import Identity
from dashboard.notices import Notice
from dashboard.population.dataset import Dataset
from dashboard.population.readers.counts import COUNT, clear_counts
from dashboard.population.readers.features import read_addressed, read_features
from dashboard.population.readers.filters import WHERE
from dashboard.population.readers.geocoding import AddressesNeeded, Geocode, address_columns
from dashboard.population.readers.geoids import id_column, with_whole_geoids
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


def read_dataset(
    files: Sequence[Upload],
    options: Answers | None = None,
    progress: Progress = no_progress,
    *,
    geocode: Geocode | None = None,
    as_released: bool = False,
) -> Dataset:
    """Read one population file, or a loose shapefile's parts.

    A table of GEOIDs among the files is joined to the polygons, and a file of lines is left out.
    `geocode` places a table of street addresses. `as_released` is for a case that release 1 saved.
    """
    return _read(partial(_read_files, files, geocode), options, progress, as_released)


def join_table(
    base: Dataset,
    files: Sequence[Upload],
    options: Answers | None = None,
    progress: Progress = no_progress,
    *,
    as_released: bool = False,
) -> Dataset:
    """Put a table's counts on the polygons of a layer that is already open, by GEOID."""
    return _read(partial(_join_files, base, files), options, progress, as_released)


def _read(
    read: Callable[[Reading], Dataset], options: Answers | None, progress: Progress, as_released: bool
) -> Dataset:
    furthest = 0.0

    def report(share: float, doing: str) -> None:
        nonlocal furthest
        furthest = max(furthest, min(share, 1.0))
        progress(furthest, doing)

    def attempt(reading: Reading) -> Dataset:
        dataset = read(reading)
        for name in filter(None, (reading.given(COUNT) or "").split("\n")):
            if not reading.as_released:
                dataset.realisation(name)
        # What the release recorded was needed then, whether or not it would be now.
        needed = {**reading.needed, **reading.options} if reading.as_released else reading.needed
        identity = replace(dataset.identity, options=tuple(sorted(needed.items())))
        return replace(
            dataset, identity=identity, notices=tuple(reading.notices), choices=tuple(reading.choices.values())
        )

    dataset = attempt(reading := Reading(options, report, as_released=as_released))
    if as_released:
        dataset = _beside_todays(dataset, lambda: attempt(Reading(options, report)))
    else:
        reading.require_all_used()
    report(1.0, "Done")
    return dataset


def _beside_todays(then: Dataset, read_today: Callable[[], Dataset]) -> Dataset:
    """The release's reading, with a warning if today's gives other figures or stops to ask."""
    try:
        today = read_today()
    except InputError as error:
        change = error.question if isinstance(error, ChoiceNeeded) else str(error)
    else:
        name, count = next(iter(today.realisations.items()))
        moved = not np.allclose(today.geometry.extent, then.geometry.extent, rtol=0, atol=1e-7)
        is_same = (
            not moved and name == then.realisation(None) and np.isclose(count.total, then.realisations[name].total)
        )
        shared = today.realisations.keys() & then.realisations.keys()
        if is_same and (
            unlike := [n for n in shared if not np.isclose(today.realisations[n].total, then.realisations[n].total)]
        ):
            is_same, name, count = False, min(unlike), today.realisations[min(unlike)]
        if is_same and (today.identity, today.realisations) == (then.identity, then.realisations):
            return today
        if is_same:
            return replace(then, notices=today.notices, as_released=True)
        change = f"Today it gives {count.total:,.0f} {count.noun} ({name}){', on other ground' if moved else ''}."
    doubt = Notice(
        "doubted_reading",
        f"{then.title} is read as it was when this case was saved, but that reading is now doubted. {change} "
        "Open the file afresh to read it today's way.",
    )
    return replace(then, notices=(doubt, *then.notices), as_released=True)


def _sources(files: Sequence[Upload], reading: Reading) -> list[Source]:
    """Loading the rows takes the first half of the progress."""
    return open_sources(files, lambda share, doing: reading.progress(share / 2, doing), as_released=reading.as_released)


def _read_files(files: Sequence[Upload], geocode: Geocode | None, reading: Reading) -> Dataset:
    main, table_source, road_source = _sort_sources(_sources(files, reading), reading)
    if road_source:
        reading.note("lines_ignored", f"{road_source.name} holds lines, and was left out. Give it as roads (--roads).")
    part = choose_part(list(main.parts), reading, "layer-name", _LAYER_ROLES)
    tables = list(table_source.parts) if table_source else _tables_beside(part, main)
    if tables:
        table = choose_part(tables, reading, "join-layer-name", (Role.TABLE, Role.COUNTS))
        contents = join(
            read_features(_table_of(part, reading), reading, for_join=True), _table_of(table, reading), reading
        )
    else:
        contents = _read_entry(part, reading, geocode)

    used = [main, table_source] if table_source else [main]
    if table_source:
        reading.given("join")
        reading.needed["join"] = table_source.name
    title = " with ".join(source.name for source in used)
    return Dataset(
        Identity(main.name, combined_digest([source.sha256() for source in used])),
        title,
        contents.geometry,
        contents.realisations,
        contents.start,
        source=f"{title}, supplied by the user. Its origin and date have not been checked.",
        groups=contents.groups,
        sectors=contents.sectors,
        geocoded=contents.geocoded,
    )


def _join_files(base: Dataset, files: Sequence[Upload], reading: Reading) -> Dataset:
    source = _only(_sources(files, reading), "tables")
    reading.given("join")
    if WHERE in dict(base.identity.options):
        raise InputError("A table cannot be joined to filtered polygons. Open them whole, then filter the table.")
    if "join" in dict(base.identity.options):
        raise InputError("A table is already joined to this layer. Open the polygons again, then join the new table.")
    part = choose_part(list(source.parts), reading, "join-layer-name", (Role.TABLE, Role.COUNTS))
    contents = join(
        Contents(base.geometry, base.realisations, base.groups, base.start, base.sectors),
        _table_of(part, reading),
        reading,
    )
    # A count that was chosen for the polygons would be taken for the table's when the two are read together.
    kept = {option: answer for option, answer in base.identity.options if option not in ("count", "time-column")}
    reading.needed = {**kept, **reading.needed, "join": source.name}
    reading.notices[:0] = base.notices
    return Dataset(
        Identity(base.identity.name, combined_digest([base.identity.sha256, source.sha256()])),
        f"{base.title} with {source.name}",
        contents.geometry,
        contents.realisations,
        contents.start,
        source=f"Counts from {source.name}, supplied by the user. Polygons: {base.source}",
        caveat=base.caveat,
        groups=contents.groups,
        sectors=contents.sectors,
    )


def lines_among(files: Sequence[Upload]) -> Sequence[Upload]:
    """The file of lines, if any, that came with a population file."""
    roads = _sort_sources(open_sources(files), Reading())[2]
    return roads.uploads if roads else ()


def read_boundary(files: Sequence[Upload], options: Answers | None = None) -> Any:
    """All of a file's polygons as one Shapely geometry in degrees. Across 180°, its longitudes run on past it."""
    reading = Reading(options)
    source = _only(open_sources(files, no_progress), "boundary files")
    part = choose_part(list(source.parts), reading, "layer-name", (Role.OUTLINES, Role.COUNTS, Role.LINES))
    if part.opener is None:
        raise InputError(NO_BOUNDARY)
    return boundary_of(part.table, reading)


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
    for source in rest:
        if roles[source] == Role.OTHER:
            _require_readable(source.parts[:_MOST_TRIED])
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


def _table_of(entry: Entry, reading: Reading) -> Table:
    name = entry.member.name
    if entry.opener is None:
        raise InputError(f"{name} is a raster, which has no GEOIDs to join by. Open it by itself.")
    table = entry.table
    if not any(map(len, (*table.sample.columns.values(), () if table.sample.shapes is None else table.sample.shapes))):
        raise InputError(f"{name} has no rows of data. Download or export it again.")
    if table.cut_short and not reading.as_released:
        raise InputError(
            f"{name} is incomplete: {table.cut_short}, and anyone in the rest would be missed. "
            "Use the portal's download of the whole dataset, not a query."
        )
    return table


def _read_entry(entry: Entry, reading: Reading, geocode: Geocode | None) -> Contents:
    if entry.opener is None:
        from dashboard.population.readers.raster import read_raster

        return read_raster(entry, reading)
    table = _table_of(entry, reading)
    if (
        role_of(entry) == Role.TABLE
        and not (reading.options.keys() & {"lat-column", "address-columns"} or position_columns(table))
        and (key := id_column(with_whole_geoids(table, reading), Reading(), "", required=False))
        # A voter's id can be as long as a GEOID.
        and ("geo" in key.lower() or not address_columns(table, reading))
    ):
        raise PolygonsNeeded(
            f"{entry.member.name} has GEOIDs but no locations, so it has to be joined to polygons. Give it together "
            "with a file of Census blocks or tracts (--join), or get the county's blocks first."
        )
    if columns := address_columns(table, reading):
        if geocode is None:
            raise AddressesNeeded
        return read_addressed(table, columns, geocode, reading)
    return read_features(table, reading)


def role_of(part: Entry) -> Role:
    if part.opener is None:
        return Role.COUNTS
    try:
        table = part.table
    except InputError:
        return Role.OTHER
    if not has_location(table):
        return Role.TABLE if column_names.geoid_columns(with_whole_geoids(table, Reading()).names) else Role.OTHER
    shapes = sample_shapes(table)
    if shapes is not None and is_line(shapes).any() and not (is_polygon(shapes) | is_point(shapes)).any():
        return Role.LINES
    if clear_counts(table):
        return Role.COUNTS
    return Role.OUTLINES if shapes is not None and is_polygon(shapes).any() else Role.POINTS


def _require_readable(entries: Sequence[Entry]) -> None:
    """A damaged file is refused for its damage, and not for what it then seems to lack."""
    faults = []
    for entry in entries:
        try:
            entry.table  # noqa: B018
        except InputError as error:
            faults.append(error)
    if len(faults) == len(entries):
        raise faults[0]


def choose_part(parts: list[Entry], reading: Reading, option: str, wanted: tuple[Role, ...]) -> Entry:
    """The one part with the first of the wanted roles that any has; with several, the user says which."""
    if len(parts) == 1:
        if find(reading.options.get(option, "\0"), [parts[0].name, parts[0].inner]):
            reading.given(option)
        return parts[0]
    best: list[Entry] = []
    if len(parts) <= _MOST_TRIED:
        roles = [role_of(part) for part in parts]
        if max(roles) == Role.OTHER:
            _require_readable(parts)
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
