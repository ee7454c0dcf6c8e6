"""Rows that are polygons: blocks, tracts or hexagons."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from dashboard.files import geometries as tidy
from dashboard.files.locations import Located
from dashboard.files.questions import Reading, counted
from dashboard.files.table import Rows, Table
from dashboard.population.geometry import Areas, ground_m2
from dashboard.population.readers.counts import Plan
from dashboard.population.readers.geoids import read_geoids
from dashboard.population.readers.slices import read_slices
from dashboard.population.readers.totals import Contents, note_unplaced, read_counts, sum_by_unit, tally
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
    share = np.ones(len(polygons))
    if ids is not None and values and not plan.per_m2:
        rows_alike = pd.DataFrame({"id": ids, "slice": 0 if slices is None else slices.of_row, "unit": unit_of_row})
        share = _share_of_repeats(rows_alike, next(iter(values.values())), polygons, reading)
        values = {name: counts * share for name, counts in values.items()}
    if slices is None and (stacked := int(pd.Index(unit_of_row[share == 1]).duplicated().sum())):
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
