"""A warrant as the rows of a table in which a user corrects it."""

from collections.abc import Iterable, Mapping

from dashboard.notices import Notice
from dashboard.warrants.areas import check_count, finish, naming, tidy_name
from dashboard.warrants.fields import (
    build_area,
    exact,
    known_fields,
    shape_figures,
    shape_name,
    write_holes,
    write_positions,
    write_radius,
)
from dashboard.warrants.model import MAX_CHARACTERS, Area, Warrant
from dashboard.warrants.positions import parse_positions
from dashboard.warrants.windows import describe_windows
from estimators import InputError
from estimators.fences import Position

COLUMNS = ("Name", "Shape", "Coordinates", "Radius", "Angle", "Sides", "Bearing", "Excluded", "Time windows")


def to_rows(warrant: Warrant) -> list[dict[str, str]]:
    """A row an area, keyed by COLUMNS. `from_rows` gives the same areas back, to the last digit."""
    return [dict(zip(COLUMNS, _cells(area), strict=True)) for area in warrant.areas]


def from_rows(rows: Iterable[Mapping[str, object]], *, near: Position | None = None) -> Warrant:
    """The warrant that edited rows describe. Empty rows are skipped, and a refusal names its row."""
    areas: list[Area] = []
    notices: list[Notice] = []
    for number, row in enumerate(rows, 1):
        if not (fields := known_fields(row)):
            continue
        check_count(len(areas) + 1)
        with naming(f"Row {number}"):
            coordinates = fields.get("coordinates", "")
            if len(coordinates) > MAX_CHARACTERS:
                raise InputError(f"The coordinates are longer than the limit of {MAX_CHARACTERS:,} characters.")
            name = tidy_name(fields.get("name", "")) or f"Area {number}"
            # With a shape stated, a window that cannot be read is refused rather than warned of.
            area, said = build_area(name, parse_positions(coordinates), {"shape": ""} | fields)
        areas.append(area)
        notices += said
    if not areas:
        raise InputError("The table has no areas. Fill in a row with coordinates, and a radius if it is a circle.")
    return finish(areas, notices, near)


def _cells(area: Area) -> list[str]:
    fence, figures = area.fence, shape_figures(area.fence)
    return [
        area.name,
        shape_name(fence),
        write_positions(fence),
        write_radius(figures["radius_m"]) if figures else "",
        *(exact(figures[key]) if key in figures else "" for key in ("angle_deg", "sides", "bearing_deg")),
        write_holes(fence),
        describe_windows(area.windows),
    ]
