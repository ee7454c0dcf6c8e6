"""Which part of a file is the one to read, and what each of several files is for."""

from enum import IntEnum

from dashboard.files import column_names
from dashboard.files.geometries import is_line, is_point, is_polygon
from dashboard.files.locations import has_location, sample_shapes
from dashboard.files.questions import Reading
from dashboard.files.sources import Entry
from dashboard.population.readers.counts import clear_counts
from estimators import InputError

_MOST_TRIED = 12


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
