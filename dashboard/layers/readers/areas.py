"""Rows that are polygons: blocks, tracts or hexagons."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from dashboard.layers.geometry import Areas, ground_m2
from dashboard.layers.readers import shapes as tidy
from dashboard.layers.readers.choices import Reading, counted
from dashboard.layers.readers.counts import Plan
from dashboard.layers.readers.geoids import read_geoids
from dashboard.layers.readers.locations import Located
from dashboard.layers.readers.table import Rows, Table
from dashboard.layers.readers.tally import Contents, note_unplaced, read_counts, sum_by_unit, tally
from dashboard.layers.readers.times import read_slices
from estimators.arrays import Floats, Ints


def read_areas(table: Table, rows: Rows, located: Located, plan: Plan, reading: Reading, key: str | None) -> Contents:
    polygons = tidy.polygons_in_degrees(located.shapes, table.crs, reading)
    placed = ~shapely.is_missing(polygons)
    values = read_counts(table, rows, plan, placed, reading, located.decimal)
    first = None if plan.per_m2 else next(iter(values.values()), None)
    note_unplaced(reading, rows, placed, "with no polygon", table, first)
    polygons, values = polygons[placed], {name: counts[placed] for name, counts in values.items()}
    ids = read_geoids(rows.columns[key])[placed] if key else None
    slices = read_slices(rows, plan.times, placed, reading, each_row_is_one=False) if plan.times else None

    reading.progress(0.85, "Looking for repeats and overlaps")
    for name, per_m2 in plan.per_m2.items():
        values[name] = values[name] * per_m2 * ground_m2(polygons)
    unit_of_row, first_row = _units(polygons)
    if ids is not None and not plan.per_m2:
        values = _count_repeats_once(values, ids, polygons, None if slices is None else slices.of_row, reading)
    if (
        slices is None
        and (stacked := len(polygons) - len(first_row))
        and "repeated_units" not in {n.code for n in reading.notices}
    ):
        reading.note(
            "overlapping_units",
            f"The same polygon is given again in {counted(stacked, 'row')}. Their people are added together, "
            "so check that nobody is listed twice.",
        )
    polygons = polygons[first_row]
    tidy.note_overlaps(polygons, reading)
    counts = tally(plan, values, slices, partial(sum_by_unit, unit_of_row, np.full(len(polygons), np.nan)), reading)
    people = next((counts.columns[name] for name in counts.realisations), np.ones(len(polygons)))
    geometry = Areas(polygons, counts.columns, None if ids is None else ids[first_row])
    return Contents(geometry, counts.realisations, counts.groups, tidy.start_in(polygons, people))


def _units(polygons: Any) -> tuple[Ints, Ints]:
    """Rows with the very same polygon are one unit. Gives each row's unit, and each unit's first row."""
    boxes = pd.DataFrame(shapely.bounds(polygons))
    suspects = np.flatnonzero(boxes.duplicated(keep=False))
    label = np.arange(len(polygons))
    label[suspects] = len(polygons) + pd.factorize(shapely.to_wkb(polygons[suspects]))[0]
    unit_of_row = pd.factorize(label)[0]
    return unit_of_row, np.unique(unit_of_row, return_index=True)[1]


def _count_repeats_once(
    values: dict[str, Floats], ids: Any, polygons: Any, slice_of_row: Ints | None, reading: Reading
) -> dict[str, Floats]:
    """Rows with one GEOID and the same counts are copies of a unit, or its parts each with the whole count."""
    same = pd.DataFrame(dict(enumerate([ids, *values.values(), *([] if slice_of_row is None else [slice_of_row])])))
    repeated = np.flatnonzero(same.duplicated(keep=False) & (np.char.str_len(ids) >= 5))
    if not len(repeated) or not values:
        return values
    group = same.iloc[repeated].groupby(list(same.columns), dropna=False, sort=False).ngroup().to_numpy()
    area = ground_m2(polygons[repeated])
    share = np.ones(len(ids))
    share[repeated] = area / np.bincount(group, area)[group]
    reading.note(
        "repeated_units",
        f"Rows that repeat a GEOID with the same counts were counted once ({counted(int(group.max()) + 1, 'GEOID')}).",
    )
    return {name: counts * share for name, counts in values.items()}
