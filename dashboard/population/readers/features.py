"""From a table of polygons or points to located counts."""

from typing import Any

from dashboard.files import geometries as tidy
from dashboard.files.locations import locate, location_columns
from dashboard.files.numerals import as_text, matches, read_numbers
from dashboard.files.questions import Reading
from dashboard.files.table import Table
from dashboard.population.readers.areas import read_areas
from dashboard.population.readers.counts import Plan, clear_counts, plan_counts
from dashboard.population.readers.geoids import id_column
from dashboard.population.readers.points import read_points
from dashboard.population.readers.slices import has_time_column
from dashboard.population.readers.totals import Contents
from estimators import InputError


def read_features(table: Table, reading: Reading, *, for_join: bool = False) -> Contents:
    """Polygons that are read for a join need ids, and need have no counts."""
    where = location_columns(table, reading)
    sampled = locate(table.sample, where).shapes
    if sampled is not None and not (tidy.is_polygon(sampled).any() or tidy.is_point(sampled).any()):
        sampled = locate(table.load(where), where).shapes
    points = sampled is None or _holds_points(sampled, table)
    if for_join and points:
        raise InputError("A table can be joined only to polygons, and this file holds points. Use Census blocks.")
    key = None if points else id_column(table, reading, "id-column", required=for_join)
    taken = [*where, *([key] if key else [])]
    plan = _own_counts(table) if for_join else plan_counts(table, reading, taken, points=points)
    rows = table.load([*taken, *plan.columns])
    reading.progress(0.5, "Checking positions")
    if points:
        return read_points(table, rows, locate(rows, where), plan, reading)
    return read_areas(table, rows, locate(rows, where), plan, reading, key)


def _own_counts(table: Table) -> Plan:
    """In a join the user's answers are about the table, so the polygons keep only counts that need none."""
    filled = {name: noun for name, noun in clear_counts(table).items() if _has_people(table.sample.columns[name])}
    return Plan({} if has_time_column(table) else filled)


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
