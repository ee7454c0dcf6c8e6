"""Rows that are points: addresses, lots, or the middles of blocks."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from dashboard import boxes
from dashboard.files import geometries as tidy
from dashboard.files.geometries import converter
from dashboard.files.locations import Located
from dashboard.files.questions import Reading, counted
from dashboard.files.table import Rows, Table
from dashboard.population.geometry import Points
from dashboard.population.readers.counts import Plan
from dashboard.population.readers.slices import read_slices
from dashboard.population.readers.totals import Contents, note_unplaced, read_counts, tally
from estimators import InputError
from estimators.arrays import Flags, Floats

SPARSE_M = 100.0


def read_points(table: Table, rows: Rows, located: Located, plan: Plan, reading: Reading) -> Contents:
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
    slices = (
        read_slices(rows, plan.times, placed, reading, each_row_is_one=plan.each_row_is_one) if plan.times else None
    )
    if slices and len(row) > len(slices.of_row):
        slices = slices._replace(of_row=np.repeat(slices.of_row, points_of_row[placed]))
    # A row with several points shares its people among them.
    values = {name: counts[row] / points_of_row[row] for name, counts in values.items()}
    counts = tally(plan, values, slices, np.nan_to_num, reading)

    reading.progress(0.8, "Finding the coverage")
    geometry = Points(lat, lon, counts.columns)
    people = counts.columns[next(iter(counts.realisations))]
    busy = tidy.busy_unit(lat, lon, people)
    _note_spread(geometry, people, reading)
    # The map opens beside a point and not on it, since a point may be someone's home.
    start = tidy.rounded_site(round(lat[busy], 4), round(lon[busy], 4))
    return Contents(geometry, counts.realisations, counts.groups, start)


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
