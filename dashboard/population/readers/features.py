"""From a table of polygons or points to located counts."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from dashboard import boxes
from dashboard.files import geometries as tidy
from dashboard.files.geometries import converter
from dashboard.files.locations import Located, locate, location_columns, with_signs
from dashboard.files.numerals import as_text, matches, read_numbers
from dashboard.files.questions import Reading, counted
from dashboard.files.table import Rows, Table
from dashboard.population.geometry import Areas, Points, ground_m2
from dashboard.population.readers.counts import Plan, clear_counts, plan_counts, vouched_counts
from dashboard.population.readers.filters import load_wanted
from dashboard.population.readers.geocoding import AddressColumns, Geocode, place_addresses
from dashboard.population.readers.geoids import id_column, read_geoids, with_whole_geoids
from dashboard.population.readers.groups import sector_columns
from dashboard.population.readers.overlaps import settle_overlaps
from dashboard.population.readers.repeats import settle_carried_totals, settle_repeated_people, settle_repeated_places
from dashboard.population.readers.slices import has_time_column
from dashboard.population.readers.totals import (
    Contents,
    note_unplaced,
    placed_counts,
    read_counts,
    sum_by_unit,
    total_up,
    without_grand_total,
    without_impossible,
)
from estimators import InputError
from estimators.arrays import Flags, Floats, Ints

SPARSE_M = 100.0


def read_features(table: Table, reading: Reading, *, for_join: bool = False) -> Contents:
    """Polygons that are read for a join need ids, and need have no counts."""
    where = location_columns(table, reading)
    sampled = locate(table.sample, where).shapes
    if sampled is not None and not (tidy.is_polygon(sampled).any() or tidy.is_point(sampled).any()):
        sampled = locate(table.load(where), where).shapes
    points = sampled is None or _holds_points(sampled, table)
    if for_join and points:
        raise InputError("A table can be joined only to polygons, and this file holds points. Use Census blocks.")
    table = with_whole_geoids(table, reading) if for_join else table
    key = None if points else id_column(table, reading, "id-column", required=for_join)
    taken = [*where, *([key] if key else [])]
    if for_join:
        plan = _own_counts(table, reading)
        rows = table.load([*taken, *plan.columns])
    else:
        plan = plan_counts(table, reading, taken, points=points)
        rows = load_wanted(table, [*taken, *plan.columns], reading, each_row_is_one=plan.each_row_is_one)
    reading.progress(0.5, "Checking positions")
    located = locate(rows, where, as_released=reading.as_released)
    if points:
        return _read_points(table, rows, with_signs(located, where, table, reading), plan, reading)
    return _read_areas(table, rows, located, plan, reading, key)


def read_addressed(table: Table, columns: AddressColumns, geocode: Geocode, reading: Reading) -> Contents:
    taken = [*columns.street, *columns.town]
    plan = plan_counts(table, reading, taken, points=True)
    rows = load_wanted(table, [*taken, *plan.columns], reading, each_row_is_one=plan.each_row_is_one)
    located = place_addresses(rows, columns, geocode, reading)
    return _read_points(table, rows, located, plan, reading)._replace(geocoded=True)


def _own_counts(table: Table, reading: Reading) -> Plan:
    """In a join the user's answers are about the table, so the polygons keep only counts that need none."""
    filled = {
        name: noun for name, noun in vouched_counts(table, reading).items() if _has_people(table.sample.columns[name])
    }
    return Plan() if has_time_column(table) else Plan(filled, sectors=sector_columns(filled, table.names))


def _has_people(column: Any) -> bool:
    return bool((read_numbers(column).values > 0).any())


def _holds_points(shapes: Any, table: Table) -> bool:
    polygons, points = tidy.is_polygon(shapes), tidy.is_point(shapes)
    if not (polygons.any() or points.any()):
        held = "lines, such as roads, and no" if tidy.is_line(shapes).any() else "no"
        raise InputError(f"The file holds {held} polygons or points. Choose a file of population counts.")
    # In a mixed file, the shapes that matter are the ones with counts: the rest are labels or outlines.
    for name in list(clear_counts(table))[:1]:
        filled = matches(as_text(table.sample.columns[name]), r"\d")
        if len(filled) == len(shapes) and filled.any():
            polygons, points = polygons & filled, points & filled
    return bool(points.sum() > polygons.sum())


def _read_areas(table: Table, rows: Rows, located: Located, plan: Plan, reading: Reading, key: str | None) -> Contents:
    polygons = tidy.polygons_in_degrees(located.shapes, table.crs, reading)
    placed = ~shapely.is_missing(polygons)
    values = read_counts(table, rows, plan, placed, reading, located.decimal)
    first = None if plan.per_m2 else next(iter(values.values()), None)
    note_unplaced(reading, rows, placed, "with no polygon", table, first)
    polygons, ids = polygons[placed], read_geoids(rows.columns[key])[placed] if key else None
    for name, per_m2 in plan.per_m2.items():
        values[name][placed] *= per_m2 * ground_m2(polygons)
    counts = placed_counts(table, rows, plan, values, placed, reading)

    reading.progress(0.85, "Looking for repeats and overlaps")
    bounds = shapely.bounds(polygons)
    unit_of_row, first_row = _units(polygons, bounds)
    share = np.ones(len(polygons))
    if ids is not None and values and not plan.per_m2:
        slice_of_row = 0 if counts.slices is None else counts.slices.of_row
        rows_alike = pd.DataFrame({"id": ids, "slice": slice_of_row, "unit": unit_of_row})
        share = _share_of_repeats(rows_alike, next(iter(counts.values.values())), polygons, reading)
    counts = settle_repeated_places(counts.scaled(share), unit_of_row, "polygon", reading, share == 1)
    counts = settle_carried_totals(counts, bounds[:, 1::2].mean(axis=1), bounds[:, ::2].mean(axis=1), reading)
    polygons = polygons[first_row]
    counts = settle_overlaps(counts, polygons, unit_of_row, reading)
    counts = without_impossible(without_grand_total(counts, reading), bounds, reading)
    totals = total_up(counts, partial(sum_by_unit, unit_of_row, np.full(len(polygons), np.nan)), reading)
    people = next((totals.columns[name] for name in totals.realisations), np.ones(len(polygons)))
    geometry = Areas(polygons, totals.columns, None if ids is None else ids[first_row])
    return Contents(geometry, totals.realisations, totals.groups, tidy.start_in(polygons, people), totals.sectors)


def _units(polygons: Any, bounds: Floats) -> tuple[Ints, Ints]:
    """Rows with the very same polygon are one unit. Gives each row's unit, and each unit's first row."""
    suspects = np.flatnonzero(pd.DataFrame(bounds).duplicated(keep=False))
    label = np.arange(len(polygons))
    label[suspects] = len(polygons) + pd.factorize(shapely.to_wkb(polygons[suspects]))[0]
    unit_of_row = pd.factorize(label)[0]
    return unit_of_row, np.unique(unit_of_row, return_index=True)[1]


def _share_of_repeats(rows: Any, counts: Floats, polygons: Any, reading: Reading) -> Floats:
    """The share of its count that each row keeps.

    Rows with one GEOID and one count may be copies of a unit, or its islands each carrying the whole count. They
    may also be small units that only name the tract they lie in, and whose counts are their own.
    """
    share = np.ones(len(rows))
    repeated = np.flatnonzero(rows.duplicated(["id", "slice"], keep=False) & (rows["id"] != "") & (counts > 0))
    alike = rows.iloc[repeated].assign(count=counts[repeated]).groupby(["id", "slice"], sort=False)
    if not len(repeated) or (alike["count"].nunique() > 1).any():
        return share
    is_clear = (alike["unit"].nunique() == 1).all() or alike.ngroups < rows["id"].nunique() / 4
    question = "Some polygons share a GEOID and a count. Is that count for all of them once, or for each?"
    if reading.settle("repeats", question, ("once", "each"), "once" if is_clear else None) == "once":
        group, area = alike.ngroup().to_numpy(), ground_m2(polygons[repeated])
        share[repeated] = area / np.bincount(group, area)[group]
        many = counted(alike.ngroups, "GEOID")
        reading.note("repeated_units", f"Rows that repeat a GEOID with the same count were counted once ({many}).")
    return share


def _read_points(table: Table, rows: Rows, located: Located, plan: Plan, reading: Reading) -> Contents:
    if located.x is not None and located.y is not None:
        x, y, row, length = located.x, located.y, np.arange(len(located.x)), len(located.x)
    else:
        corners, row = shapely.get_coordinates(
            np.where(tidy.is_point(located.shapes), located.shapes, None), return_index=True
        )
        x, y, length = corners[:, 0], corners[:, 1], len(located.shapes)
    usable = _is_a_position(x, y)
    if not usable.any():
        raise InputError(
            "No row has a readable position. Latitudes and longitudes should look like 43.0389 and -87.9065."
        )
    x, y, row = x[usable], y[usable], row[usable]
    step = max(1, len(x) // 5_000)
    lon, lat = converter(table.crs, x[::step], y[::step], reading, expect_crs=rows.shapes is not None)(x, y)
    if (real := tidy.on_earth(lon, lat)).mean() < 0.5:
        raise InputError("Most positions are not on the Earth. Check the columns and the coordinate system (--crs).")
    lon, lat, row = boxes.nearest_turn(lon[real], 0.0), lat[real], row[real]

    points_of_row = np.bincount(row, minlength=length)
    placed = points_of_row > 0
    values = read_counts(table, rows, plan, placed, reading, located.decimal)
    first = None if plan.each_row_is_one else next(iter(values.values()))
    note_unplaced(reading, rows, placed, "with no usable position", table, first)
    counts = placed_counts(table, rows, plan, values, placed, reading)
    points_of_row = points_of_row[placed]
    leading = np.cumsum(points_of_row) - points_of_row
    if plan.each_row_is_one:
        counts = settle_repeated_people(counts, reading)
    counts = settle_repeated_places(counts, lat[leading] + 1j * lon[leading], "point", reading)
    counts = without_grand_total(settle_carried_totals(counts, lat[leading], lon[leading], reading), reading)
    totals = total_up(counts, partial(_shared_among_points, points_of_row), reading)

    reading.progress(0.8, "Finding the coverage")
    geometry = Points(lat, lon, totals.columns)
    people = totals.columns[next(iter(totals.realisations))]
    busy = tidy.busy_unit(lat, lon, people)
    _note_spread(geometry, people, reading)
    # The map opens beside a point and not on it, since a point may be someone's home.
    start = tidy.rounded_site(round(lat[busy], 4), round(lon[busy], 4))
    return Contents(geometry, totals.realisations, totals.groups, start, totals.sectors)


def _shared_among_points(points_of_row: Ints, values: Floats) -> Floats:
    return np.repeat(np.nan_to_num(values) / points_of_row, points_of_row)


def _is_a_position(x: Floats, y: Floats) -> Flags:
    """Geocoders write 0, 0 for an address that they could not find. A true 0, 0 has other points close to it."""
    zero_x, zero_y = x == 0, y == 0
    near_x, near_y = (np.abs(x[~zero_x]) < 1).any(), (np.abs(y[~zero_y]) < 1).any()
    return np.asarray(np.isfinite(x + y) & (~(zero_x & zero_y) | (near_x & near_y)))


def _note_spread(points: Points, people: Floats, reading: Reading) -> None:
    """Warn of strays, which stretch the coverage, and of points that each stand for a wide area."""
    lat, lon = points.lat, boxes.nearest_turn(points.lon, boxes.middle(points.extent)[1])
    step = max(1, len(lat) // 100_000)
    to_metres = boxes.METRES_PER_DEGREE * np.array([np.cos(np.radians(np.median(lat[::step]))), 1.0])
    away = np.hypot((lon - np.median(lon[::step])) * to_metres[0], (lat - np.median(lat[::step])) * to_metres[1])
    if strays := int((away > max(20 * np.quantile(away[::step], 0.9, method="lower"), 100_000)).sum()):
        reading.note(
            "stray_points",
            f"Far from the rest: {counted(strays, 'point')}. The ground between counts as empty, "
            "so remove any that are misplaced.",
        )
    central = np.argpartition(away, 50_000)[:50_000] if len(away) > 50_000 else slice(None)
    spots = np.unique(np.column_stack([lon[central], lat[central]]), axis=0) * to_metres
    if len(spots) > 1 and people.sum() > 10 * np.count_nonzero(people):
        apart = float(np.median(KDTree(spots).query(spots, k=2)[0][:, 1]))
        if apart > SPARSE_M:
            reading.note(
                "sparse_points",
                f"The points are typically {apart:,.0f} m apart, and each holds many people. A smaller perimeter takes "
                "in all of a point's people or none: widen the smoothing, or use polygons.",
            )
