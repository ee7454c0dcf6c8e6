"""Areas as rows: a table that a user pastes or uploads, and the table in which they correct a reading."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from dashboard.notices import Notice
from dashboard.warrants.areas import check_count, finish, naming, tidy_name
from dashboard.warrants.cleaning import plain_signs, quote
from dashboard.warrants.fields import (
    build_area,
    exact,
    field_name,
    first_unit_m,
    known_fields,
    read_radius,
    read_windows,
    shape_figures,
    shape_name,
    write_holes,
    write_positions,
    write_radius,
)
from dashboard.warrants.lengths import LENGTH
from dashboard.warrants.model import MAX_AREAS, MAX_CHARACTERS, Area, TimeWindow, Warrant
from dashboard.warrants.positions import parse_positions
from dashboard.warrants.windows import describe_windows
from estimators import InputError
from estimators.fences import MAX_CORNERS, Position

COLUMNS = ("Name", "Shape", "Coordinates", "Radius", "Angle", "Sides", "Bearing", "Excluded", "Time windows")
_MOST_ROWS = 4 * MAX_CORNERS
_CORNER_NAME = re.compile(
    r"(?:point|corner|vertex|pt|p)?\W{0,2}(?:\d+|[a-z])?|[ns][ew]|.*corner.*|(?:nor|sou)th.?(?:ea|we)st", re.I
)
_DATE_OR_TIME = re.compile(r"\d\d?:\d\d|\d\d?/\d\d?/\d\d|\d{4}-\d\d-\d\d|[A-Za-z]{3,9}\.? \d\d?, \d{4}")
_SIZE_HEADING = re.compile(r"radi|diam|buffer|margin|distance|width|\b(?:meters|feet|ft|yards|miles)\b", re.IGNORECASE)
_Row = tuple[int, dict[str, str]]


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


def read_table(text: str, near: Position | None) -> Warrant | None:
    """The table's areas, or None if the text is not such a table."""
    if (table := _split(text)) is None:
        return None
    rows, notices = table
    if not rows:
        raise InputError("The table has a header but no coordinates. Add a row for each center or corner.")
    areas: list[Area] = []
    for group in _groups(rows):
        check_count(len(areas) + 1)
        number, fields = group[0]
        positions: list[Position] = []
        windows: list[TimeWindow] = []
        for line, row in group:
            with naming(f"Line {line}"):
                positions += _positions(row)
                found, said = read_windows(row)
            windows += found
            notices += said
        label = fields.get("area", "")
        name = tidy_name(fields.get("name", "").removeprefix("'"))
        if _CORNER_NAME.fullmatch(name) and len({_key(row, "name") for _, row in group} - {""}) > 1:
            name = ""
        name = name or tidy_name(f"Area {label}" if label.isdigit() else label) or f"Area {len(areas) + 1}"
        with naming(f"Line {number}"):
            area, said = build_area(name, positions, fields)
        areas.append(replace(area, windows=tuple(dict.fromkeys(windows))))
        notices += said
    return finish(areas, notices, near, first_unit_m(row for _, row in rows))


def _split(text: str) -> tuple[list[_Row], list[Notice]] | None:
    from dashboard.files.delimited import find_cells

    if (table := find_cells(text, _is_header, _MOST_ROWS)) is None:
        return None
    # A table set among sentences that give its radius or times is read as wording.
    outside = table.above + [cell for _, cells in table.rows if len(cells) < 2 for cell in cells]
    if re.search(r"\d\.\d{3}|°|radius|within|\d ?(?:[ap]\.?m|hours)", " ".join(outside), re.IGNORECASE):
        return None
    rows, notices = _rows([field_name(cell) for cell in table.header], table.rows)
    return rows, [*notices, *_unread_columns(table.header, [cells for _, cells in table.rows[:MAX_AREAS]])]


def _unread_columns(header: list[str], rows: list[list[str]]) -> Iterator[Notice]:
    """A column that means nothing here may still hold ground or time."""
    for index, heading in enumerate(header):
        cells = [] if field_name(heading) else [cells[index][:40].strip() for cells in rows if index < len(cells)]
        message = f"The column {quote(heading)} was not used. Check the areas and times against it."
        if any(map(_DATE_OR_TIME.match, cells)):
            yield Notice("unread_time", message)
        elif any(map(LENGTH.fullmatch, cells)) or (any(cells) and _SIZE_HEADING.search(heading)):
            yield Notice("unused_length", message)


def _is_header(cells: list[str]) -> bool:
    header = [field_name(cell) for cell in cells]
    paired = "lat" in header and ("lon" in header or "lon west" in header)
    return paired or ("coordinates" in header and len(set(header) - {""}) > 1)


def _rows(header: list[str], lines: list[tuple[int, list[str]]]) -> tuple[list[_Row], list[Notice]]:
    if header.count("lat") > 1 or header.count("lon") > 1:
        raise InputError("The table has more than one latitude or longitude column. Give each position its own row.")
    rows, notices = [], []
    for line, cells in lines:
        row = {key: cell.strip() for key, cell in zip(header, cells, strict=False) if key and cell.strip()}
        if all(field_name(cell) == key for key, cell in row.items()) and row:
            continue
        if "".join(cells[len(header) :]).strip():
            raise InputError(
                f"Line {line} has more cells than the header. Put quotation marks around a cell with a comma."
            )
        place = "".join(row.get(key, "") for key in ("lat", "lon", "lon west", "coordinates"))
        if not re.search(r"\d", place) or cells[0].strip(" :").lower() in ("total", "totals", "grand total"):
            notices.append(
                Notice("unread_area", f"Line {line} gives no place and was left out: {quote(' '.join(cells))}.")
            )
        else:
            rows.append((line, row))
    return rows, notices


def _groups(rows: list[_Row]) -> list[list[_Row]]:
    """A row with a radius is an area. Other rows are corners, gathered by their area or name."""
    names = [_key(row, "name") for _, row in rows]
    names_are_areas = len(set(names)) < len(names) and not all(map(_CORNER_NAME.fullmatch, names))
    labels = [_key(row, "area") for _, row in rows if "area" in row]
    labels_are_areas = len(set(labels)) < len(rows)
    groups: dict[object, list[_Row]] = {}
    key: object = None
    for line, row in rows:
        with naming(f"Line {line}"):
            alone = read_radius(row) is not None or len(_positions(row)) > 1
        if alone:
            groups[line] = [(line, row)]
            key = ("after", line)
            continue
        if label := (labels_are_areas and _key(row, "area")) or (names_are_areas and _key(row, "name")):
            key = label
        groups.setdefault(key, []).append((line, row))
    return list(groups.values())


def _key(row: dict[str, str], column: str) -> str:
    """A label without the differences that come of typing it again."""
    return plain_signs(row.get(column, "")).casefold().rstrip(".")


def _signed_decimal(cell: str) -> str:
    """A spreadsheet may show a coordinate as 40, 4.06E+01, (74.108) or 74.108-."""
    cell = re.sub(r"^\((\d+[.,]\d+)\)$|^(\d+[.,]\d+)-$", r"-\1\2", cell)
    return exact(float(cell), 1) if re.fullmatch(r"[-+]?\d{1,3}(?:(?:\.\d+)?[eE][-+]\d\d?)?", cell) else cell


def _positions(row: dict[str, str]) -> list[Position]:
    if "coordinates" in row and "lat" not in row:
        return parse_positions(row["coordinates"])
    lat, lon = (plain_signs(row.get(key, "")).lstrip("'") for key in ("lat", "lon" if "lon" in row else "lon west"))
    if not lat or not lon:
        raise InputError(f"The {'longitude' if lat else 'latitude'} is missing. Fill it in, or remove the row.")
    if "lon west" in row and not lon.upper().endswith("W"):
        lon += " W"
    lat, lon = _signed_decimal(lat), _signed_decimal(lon)
    if len(found := parse_positions(f"Latitude: {lat}; Longitude: {lon}")) != 1:
        raise InputError(f"{quote(f'{lat}, {lon}')} is not a latitude and longitude, such as 40.627, -74.108.")
    return found
