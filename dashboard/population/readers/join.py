"""A table's counts put on polygons by GEOID."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from dashboard.files import column_names
from dashboard.files.geometries import start_in
from dashboard.files.questions import Reading, counted
from dashboard.files.table import Table
from dashboard.population.geometry import Areas
from dashboard.population.readers.counts import plan_counts
from dashboard.population.readers.filters import load_wanted
from dashboard.population.readers.geoids import LEVELS, id_column, read_geoids, require_unrounded, with_whole_geoids
from dashboard.population.readers.repeats import settle_repeated_places
from dashboard.population.readers.totals import (
    Columns,
    Contents,
    note_unplaced,
    placed_counts,
    read_counts,
    sum_by_unit,
    total_up,
    without_impossible,
)
from estimators import InputError
from estimators.arrays import Flags, Floats


def join(base: Contents, table: Table, reading: Reading) -> Contents:
    """The table's counts come first. The polygons' own stay as further realisations."""
    areas = base.geometry
    if not isinstance(areas, Areas) or areas.ids is None:
        raise InputError(
            "This layer has no polygons with GEOIDs to join a table to. Get the county's Census blocks first."
        )
    table = with_whole_geoids(table, reading)
    key = id_column(table, reading, "join-id-column", required=True)
    assert key is not None
    plan = plan_counts(table, reading, [key], points=False, elsewhere=base.realisations)
    if plan.per_m2:
        raise InputError("A joined table must hold counts, not densities. Choose its column of people.")
    rows = load_wanted(table, [key, *plan.columns], reading)
    require_unrounded(rows.columns[key])
    reading.progress(0.9, "Matching GEOIDs")
    row_ids, unit_ids = _agree_on_zeros(read_geoids(rows.columns[key]), np.asarray(areas.ids, str))
    values = read_counts(table, rows, plan, row_ids != "", reading, None)
    first = next(iter(values.values()))
    note_unplaced(reading, rows, row_ids != "", "with no GEOID", table, first)

    unit_length = _usual_length(unit_ids)
    at_level = _rows_at_one_level(row_ids, unit_length, reading)
    row_length = _usual_length(row_ids[at_level])
    length = min(row_length, unit_length)
    nested = row_length == unit_length or {row_length, unit_length} <= LEVELS.keys()
    keys = row_ids.astype(f"U{length}")
    matched = at_level & nested & pd.Index(keys).isin(unit_ids.astype(f"U{length}"))
    if not matched.any():
        raise InputError(
            f"No GEOID in the table (such as {row_ids[at_level][0]}) matches one in the polygons (such as "
            f"{max(unit_ids[:100], key=len)}). Check that both are for the same place and the same census."
        )
    _note_unmatched(row_ids[at_level], ~matched[at_level], first[at_level], reading)
    if row_length > unit_length:
        reading.note("summed_units", f"The table's {LEVELS[row_length]}s were added up to each {LEVELS[unit_length]}.")
    if row_length < unit_length:
        reading.note("merged_units", f"The table is by {LEVELS[row_length]}, so the polygons were merged to match it.")
        _note_gaps(unit_ids, length, keys[matched], reading)
    areas = _merged(areas, unit_ids.astype(f"U{length}"))

    unit_of_row = pd.Index(areas.ids).get_indexer(keys[matched])
    absent = _where_absent(areas.ids, unit_of_row, key, reading)
    placed = placed_counts(table, rows, plan, values, matched, reading)
    placed = settle_repeated_places(placed, row_ids[matched], "GEOID", reading)
    placed = without_impossible(placed, shapely.bounds(np.asarray(areas.polygons))[unit_of_row], reading)
    counts = total_up(placed, partial(sum_by_unit, unit_of_row, absent), reading)

    own = {name if name not in counts.columns else f"{name} (polygons)": name for name in base.realisations}
    makers = {name: partial(counts.columns.__getitem__, name) for name in counts.columns}
    makers |= {label: partial(areas.columns.__getitem__, name) for label, name in own.items()}
    realisations = counts.realisations | {label: base.realisations[name] for label, name in own.items()}
    # Sectors split the first count of jobs, which is the table's if it has one.
    own_sectors = () if any(count.noun == "jobs" for count in counts.realisations.values()) else base.sectors
    makers |= {name: partial(areas.columns.__getitem__, name) for name in own_sectors if name not in makers}
    start = start_in(areas.polygons, counts.columns[next(iter(realisations))])
    return Contents(
        Areas(areas.polygons, Columns(makers), areas.ids),
        realisations,
        counts.groups,
        start,
        counts.sectors or own_sectors,
    )


def _usual_length(ids: Any) -> int:
    lengths = np.char.str_len(ids)
    if not lengths.any():
        raise InputError("The GEOID column holds no GEOIDs. They are all digits, such as 110010001011000.")
    return int(np.bincount(lengths[lengths > 0]).argmax())


def _agree_on_zeros(row_ids: Any, unit_ids: Any) -> tuple[Any, Any]:
    """Eleven digits are a tract, or a block group without its leading zero: whichever matches the other side."""

    def readings(ids: Any) -> list[Any]:
        doubtful = np.char.str_len(ids) == 11
        return [ids, np.where(doubtful, np.char.add("0", ids), ids)] if doubtful.any() else [ids]

    def agreement(pair: tuple[Any, Any]) -> int:
        length = min(map(_usual_length, pair))
        return int(pd.Index(pair[0].astype(f"U{length}")).isin(pair[1].astype(f"U{length}")).sum())

    pairs = [(rows, units) for rows in readings(row_ids) for units in readings(unit_ids)]
    return pairs[0] if len(pairs) == 1 else max(pairs, key=agreement)


def _rows_at_one_level(ids: Any, unit_length: int, reading: Reading) -> Flags:
    """A table may hold a county's total above its tracts. Adding both would count everyone twice."""
    lengths = np.char.str_len(ids)
    level = unit_length if (lengths == unit_length).any() else _usual_length(ids)
    if others := int(((lengths != level) & (lengths > 0)).sum()):
        reading.note("other_levels", f"Left out: {counted(others, 'row')} for larger or smaller units than the rest.")
    return np.asarray(lengths == level)


def _note_unmatched(ids: Any, unmatched: Flags, counts: Floats, reading: Reading) -> None:
    if unmatched.any():
        reading.note(
            "unmatched_rows",
            f"Left out: {counted(int(unmatched.sum()), 'row')} of the table with no polygon, holding "
            f"{np.nansum(counts[unmatched]):,.0f} of its {np.nansum(counts):,.0f} "
            f"(such as {', '.join(ids[unmatched][:3])}).",
        )


def _note_gaps(unit_ids: Any, length: int, wanted: Any, reading: Reading) -> None:
    """Blocks are numbered from 000 within a block group, so a gap in the numbers shows a unit that is not whole."""
    blocks = np.unique(unit_ids[np.char.str_len(unit_ids) == 15])
    numbers = pd.Series([int(block[12:]) for block in blocks], dtype=int).groupby(blocks.astype("U12"))
    gappy = numbers.size().index[numbers.size() <= numbers.max()]
    if partial_units := {group[:length] for group in gappy} & set(wanted):
        reading.note(
            "partial_units",
            f"The polygons seem to lack some blocks of {len(partial_units):,} of the table's units. Their people are "
            "crowded onto the blocks that are there, which overstates counts. Use a table by block, or all the blocks.",
        )


def _merged(areas: Areas, ids: Any) -> Areas:
    """One polygon for each GEOID. Polygons without one stay as they are, under a key that matches nothing."""
    ids = np.where(ids == "", np.char.add("-", np.arange(len(ids)).astype(str)), ids) if (ids == "").any() else ids
    unit, distinct = pd.factorize(ids)
    if len(distinct) == len(ids):
        return Areas(areas.polygons, areas.columns, ids)
    order = np.argsort(unit, kind="stable")
    pieces = np.split(np.asarray(areas.polygons)[order], np.flatnonzero(np.diff(unit[order])) + 1)
    polygons = np.fromiter((shapely.union_all(piece) for piece in pieces), object, len(pieces))
    add_up = partial(_add_up, areas.columns, unit, np.full(len(polygons), np.nan))
    return Areas(polygons, Columns({name: partial(add_up, name) for name in areas.columns}), np.asarray(distinct, str))


def _add_up(columns: Mapping[str, Floats], unit: Any, absent: Floats, name: str) -> Floats:
    return sum_by_unit(unit, absent, np.asarray(columns[name], float))


def _where_absent(ids: Any, unit_of_row: Any, key: str, reading: Reading) -> Floats:
    """LODES lists only the blocks that have jobs, so the rest of its states have none. Elsewhere, no row is unknown."""
    listed = np.bincount(unit_of_row, minlength=len(ids)) > 0
    states = ids.astype("U2")
    empty = np.isin(states, np.unique(states[listed])) & (column_names.squeezed(key) in ("wgeocode", "hgeocode"))
    if zeros := int((empty & ~listed).sum()):
        reading.note("unmatched_units", f"LODES has no row for {counted(zeros, 'polygon')}, which means no jobs there.")
    if unknown := int((~empty & ~listed).sum()):
        reading.note(
            "unmatched_units", f"The table has no row for {counted(unknown, 'polygon')}. They count as unknown."
        )
    return np.where(empty, 0.0, np.nan)
