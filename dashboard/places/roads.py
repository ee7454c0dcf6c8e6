"""Reading roads, and their traffic counts, from any file of lines or points."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely

from dashboard.files.column_names import squeezed, words
from dashboard.files.geometries import converter, converter_for, in_degrees, is_line, is_point, parse_crs
from dashboard.files.locations import has_location, locate, location_columns, sample_shapes
from dashboard.files.numerals import as_text, looks_numeric, read_numbers
from dashboard.files.questions import Reading, counted
from dashboard.files.sources import Entry, open_sources
from dashboard.files.table import Rows, Table
from dashboard.files.upload import Upload
from dashboard.places.atlas import METRES_PER_DEGREE
from dashboard.places.place import Part
from estimators import InputError

MOST_VEHICLES = 1_000_000
"""A day. The busiest roads carry under half of this."""

# Only a column that is plainly of streets is kept, since any other could name a person.
_STREET = ("fullname|fullstreet(name)?", "(street|st|road|rd|route)name|street|road")
_STREET_ENDINGS = ("(street|st)(type|suffix)", "quadrant")
_ODD_SPACE = re.compile(r"[^\S ]+")
_AADT = (
    "aadt",
    "(cur|current|total|tot|last)?aa?dt(vn|total|rpt|qty|rptqty)?(\\d\\d|\\d{4})?|(annual)?averagedailytraffic",
)
_OPENSTREETMAP_CLASSES = {
    "S1630": ".*_link",
    "S1100": "motorway",
    "S1200": "trunk|primary|secondary",
    "S1400": "tertiary|residential|unclassified|living_street",
    "S1730": "service|track.*",
    "S1710": "footway|path|steps|pedestrian|cycleway|bridleway|corridor|platform|proposed|construction",
}
_FUNCTIONAL_CLASSES = {
    1: "interstate",
    2: "freeway|expressway",
    4: "minor arterial",
    3: "(principal|major) arterial",
    6: "minor collector",
    5: "collector",
    7: "local",
}
# The HPMS Field Manual's facility types.
_RAMP, _SECOND_CARRIAGEWAY, _UNBUILT = 4, 6, 7
_TWIN_WITHIN_M = 100.0
_PARALLEL = np.cos(np.radians(30))


class NoCounts(InputError):
    """A sound file in which nothing was counted."""


def read_roads(uploads: Sequence[Upload], reading: Reading) -> Part:
    name, entries = _chosen(uploads, reading, _has_lines, "lines, so it is not a file of roads")
    pieces = [roads_in(entry.table, reading) for entry in entries]
    return _users(name, "Roads", Part.joined(pieces), reading)


def read_traffic(uploads: Sequence[Upload], reading: Reading) -> Part:
    name, entries = _chosen(uploads, reading, _has_counts, "lines or points, so it is not a file of traffic counts")
    return _users(name, "Vehicles a day, taken as both directions together,", traffic_in(entries, reading), reading)


def roads_in(table: Table, reading: Reading) -> Part:
    mtfcc, osm = _column(table, "mtfcc"), _column(table, "highway|fclass")
    street = _street_columns(table) or ([name] if osm and (name := _column(table, "name")) else [])
    rows = rows_in_degrees(table, [*street, mtfcc, osm], reading, is_line)
    classes = text_of(rows, mtfcc)
    if osm and not mtfcc:
        classes = _recoded(text_of(rows, osm), _OPENSTREETMAP_CLASSES, re.fullmatch, "")
    if not any(classes):
        reading.note("road_classes_missing", "The file gives no class of road (MTFCC), so ramps and paths count too.")
    return Part.of("", "", {"name": text_of(rows, *street), "mtfcc": classes}, rows.shapes)


def traffic_in(entries: Sequence[Entry], reading: Reading) -> Part:
    """The counts in one file, or in the pages of one query.

    HPMS gives a two-way road's total and a one-way street's own. It puts a divided road's total on one carriageway,
    and draws the other with no count, or a count that cannot be relied on. Ramps are left out, as they are of roads.
    """
    whole = Part.joined([_counts_in(entry.table, reading) for entry in entries], are_pages=True)
    columns, facility = dict(whole.columns), whole.columns["facility"]
    columns["aadt"] = _with_twins_counts(whole.shapes, columns["aadt"], columns["f_system"], facility)
    kept = ~np.isin(facility, (_RAMP, _UNBUILT)) & ((columns["aadt"] > 0) | (columns["f_system"] > 0))
    if all(entry.form == "GeoJSON" and is_cut_short(entry.member.read()) for entry in entries):
        reading.note(
            "traffic_incomplete",
            "The traffic counts are only the start of a longer answer from a map server, so many roads lack theirs. "
            "Give all of its pages together, or download the county's traffic.",
        )
    if not kept.any():
        raise NoCounts("No road in the file has a count of vehicles.")
    return Part.of("", "", {name: columns[name][kept] for name in ("name", "aadt", "f_system")}, whole.shapes[kept])


def is_cut_short(page: bytes) -> bool:
    """Whether an ArcGIS server says that more rows follow these."""
    return bool(re.search(rb'"exceededTransferLimit"\s*:\s*true', page))


def count_columns(table: Table) -> list[str]:
    """The columns that are best named for vehicles a day."""
    named = ([name for name in table.names if re.fullmatch(pattern, squeezed(name))] for pattern in _AADT)
    return next(filter(None, named), [])


def rows_in_degrees(table: Table, names: Sequence[str | None], reading: Reading, *kinds: Callable[[Any], Any]) -> Rows:
    """The rows whose shapes are of these kinds."""
    where = location_columns(table, reading)
    rows = table.load([*where, *filter(None, names)])
    located = locate(rows, where)
    shapes = located.shapes
    if shapes is None:
        assert located.x is not None and located.y is not None
        known = np.isfinite(located.x + located.y) & ((located.x != 0) | (located.y != 0))
        shapes = np.where(known, shapely.points(located.x, located.y), None)
    shapes = np.where(np.any([kind(shapes) for kind in kinds], axis=0), shapes, None)
    if shapely.is_missing(shapes).all():
        raise InputError("No row of the file has a usable position. Export it again, with its lines or coordinates.")
    if where:
        x, y = shapely.get_coordinates(shapes).T
        to_degrees = converter(table.crs, x, y, reading, expect_crs=False)
    else:
        # NAD83 is taken for WGS84, as the blocks' is, so that no machine's datum grids can change a checksum.
        crs = parse_crs(table.crs) if table.crs else None
        is_nad83 = crs and crs.is_geographic and re.search(r"NAD83|1983", crs.name)
        to_degrees = converter_for(shapes[~shapely.is_missing(shapes)], "EPSG:4326" if is_nad83 else table.crs, reading)
    shapes = in_degrees(shapes, to_degrees)
    kept = ~shapely.is_missing(shapes)
    if not kept.all():
        reading.note("unplaced_rows", f"Left out {counted(int((~kept).sum()), 'row')} with no usable position.")
    return Rows({name: column.filter(kept) for name, column in rows.columns.items()}, shapes[kept])


def text_of(rows: Rows, *names: str | None) -> Any:
    """The columns' cells, with spaces between."""
    columns = [as_text(rows.columns[name]).to_pylist() for name in names if name] or [[""] * len(rows.shapes)]
    return np.array([_ODD_SPACE.sub(" ", " ".join(filter(None, row))) for row in zip(*columns, strict=True)], str)


def _chosen(
    uploads: Sequence[Upload], reading: Reading, fits: Callable[[Table], bool], wanted: str
) -> tuple[str, list[Entry]]:
    """Several files are read together. Where one holds several layers that fit, the user says which."""
    sources, chosen = open_sources(uploads, reading.progress), []
    for source in sources:
        entries = {entry.name: entry for entry in source.parts if entry.opener and fits(entry.table)}
        if not entries:
            raise InputError(f"{source.name} holds no {wanted}.")
        name = next(iter(entries))
        if len(entries) > 1:
            name = reading.settle("layer-name", "The file holds several layers. Which is meant?", list(entries), None)
        chosen.append(entries[name])
    return sources[0].name, chosen


def _users(name: str, what: str, part: Part, reading: Reading) -> Part:
    source = f"{what} from {name}, supplied by the user. Its origin and date have not been checked."
    return part.named(name, source, reading.needed).noting(*reading.notices)


def _has_lines(table: Table) -> bool:
    shapes = sample_shapes(table)
    return shapes is not None and bool(is_line(shapes).any())


def _has_counts(table: Table) -> bool:
    shapes = sample_shapes(table)
    placed = has_location(table) if shapes is None else (is_line(shapes) | is_point(shapes)).any()
    return bool(placed or count_columns(table))


def _column(table: Table, *patterns: str) -> str | None:
    return next((name for each in patterns for name in table.names if re.fullmatch(each, squeezed(name))), None)


def _street_columns(table: Table) -> list[str]:
    street = _column(table, *_STREET)
    endings = [] if _column(table, _STREET[0]) else [_column(table, ending) for ending in _STREET_ENDINGS]
    return [street, *filter(None, endings)] if street else []


def _counts_in(table: Table, reading: Reading) -> Part:
    named, where = count_columns(table), location_columns(table, reading)
    numeric = [name for name, column in table.sample.columns.items() if looks_numeric(column) and name not in where]
    if not (named or numeric):
        raise InputError("The file has no column of vehicles a day, such as AADT.")
    question = "Which column holds the vehicles a day, in both directions together (AADT)?"
    guess = named[0] if len(named) == 1 else None
    count = reading.settle("aadt-column", question, list(dict.fromkeys([*named, *numeric])), guess)
    street, facility = _street_columns(table), _column(table, "facilityt(y|yp|ype)?(vn)?")
    # States number their classes in other ways, so only HPMS's own column is read as numbers.
    numbered, worded = _column(table, "fsystem(vn?)?"), _column(table, ".*(func.*|fc|dot|road)class.*|class")
    rows = rows_in_degrees(table, [count, *street, facility, numbered, worded], reading, is_line, is_point)

    def numbers(name: str | None) -> Any:
        return np.nan_to_num(read_numbers(rows.columns[name]).values) if name else np.zeros(len(rows.shapes))

    # No road carries 1.234 vehicles a day, so that mark parts thousands.
    aadt = read_numbers(rows.columns[count], lambda mark, *_: "," if mark == "." else ".")
    if (faulty := aadt.unreadable | (aadt.values > MOST_VEHICLES)).any():
        example = as_text(rows.columns[count]).filter(faulty)[0].as_py()[:20]
        fault = f'{counted(int(faulty.sum()), "value")} that cannot be vehicles a day, such as "{example}"'
        if faulty.mean() > 0.5:
            raise InputError(f"The column {count} has {fault}. Name it AADT only if it holds them.")
        reading.note("unread_counts", f"The column {count} has {fault}. Those roads are taken as uncounted.")
    classes = numbers(numbered)
    if worded and not numbered:
        in_words = np.array([" ".join(words(each)) for each in text_of(rows, worded).tolist()])
        classes = _recoded(in_words, _FUNCTIONAL_CLASSES, re.search, 0)
    columns = {
        "name": text_of(rows, *street),
        "aadt": np.where((aadt.values > 0) & ~faulty, aadt.values, 0.0),
        "f_system": np.where(np.isin(classes, list(_FUNCTIONAL_CLASSES)), classes, 0).astype(int),
        "facility": numbers(facility),
    }
    return Part.of("", "", columns, rows.shapes)


def _recoded(cells: Any, patterns: dict[Any, str], test: Callable[[str, str], Any], unknown: Any) -> Any:
    distinct, each = np.unique(cells, return_inverse=True)
    codes = [next((code for code, said in patterns.items() if test(said, cell)), unknown) for cell in distinct.tolist()]
    return np.array(codes)[each]


def _with_twins_counts(shapes: Any, aadt: Any, f_system: Any, facility: Any) -> Any:
    """Each second carriageway takes the count of the nearest line of its class that runs beside it. None is NaN."""
    counts = np.where((aadt > 0) & (facility != _SECOND_CARRIAGEWAY), aadt, np.nan)
    seconds = np.flatnonzero((facility == _SECOND_CARRIAGEWAY) & is_line(shapes))
    firsts = np.flatnonzero(np.isin(facility, (1, 2)) & is_line(shapes))
    if not (len(seconds) and len(firsts)):
        return counts
    narrowing = np.cos(np.radians(np.median(shapely.bounds(shapes[seconds])[:, 1])))
    lines = shapely.transform(shapes, lambda degrees: degrees * (narrowing, 1) * METRES_PER_DEGREE)
    middles = shapely.line_interpolate_point(lines[seconds], 0.5, normalized=True)
    near, found = shapely.STRtree(lines[firsts]).query(middles, "dwithin", _TWIN_WITHIN_M)
    second, first, middle = seconds[near], firsts[found], middles[near]
    alignment = np.abs((_heading(lines[second], middle) * _heading(lines[first], middle)).sum(axis=1))
    beside = np.flatnonzero((f_system[second] == f_system[first]) & (alignment > _PARALLEL))
    beside = beside[np.argsort(shapely.distance(middle[beside], lines[first[beside]]), kind="stable")]
    nearest = beside[np.unique(second[beside], return_index=True)[1]]
    counts[second[nearest]] = counts[first[nearest]]
    return counts


def _heading(lines: Any, points: Any) -> Any:
    """Each line's direction, as a unit vector, where it is nearest its point."""
    along = shapely.line_locate_point(lines, points)
    ends = (shapely.line_interpolate_point(lines, np.maximum(along + step, 0)) for step in (-10, 10))
    behind, ahead = map(shapely.get_coordinates, ends)
    return (ahead - behind) / np.maximum(np.hypot(*(ahead - behind).T), 1e-9)[:, None]
