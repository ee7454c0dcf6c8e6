"""Read a table whose header names its latitude and longitude columns."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice

from dashboard.notices import Notice
from dashboard.warrants.areas import check_count, finish, naming, tidy_name
from dashboard.warrants.cleaning import plain_signs, quote
from dashboard.warrants.fields import build_area, field_name, read_radius, read_windows
from dashboard.warrants.model import Area, TimeWindow, Warrant
from dashboard.warrants.positions import parse_positions
from estimators import InputError
from estimators.fences import MAX_CORNERS, Position

_TITLE_ROWS = 20
_MOST_ROWS = 4 * MAX_CORNERS
_CORNER_NAME = re.compile(
    r"(?:point|corner|vertex|pt|p)?\W{0,2}(?:\d+|[a-z])?|[ns][ew]|.*corner.*|(?:nor|sou)th.?(?:ea|we)st", re.I
)
_Row = tuple[int, dict[str, str]]


def read_table(text: str, near: Position | None) -> Warrant | None:
    """The table's areas, or None if the text is not such a table."""
    if (table := _split(text)) is None:
        return None
    rows, notices = table
    if not rows:
        raise InputError("The table has a header but no coordinates. Add a row for each centre or corner.")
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
        if len({row.get("name") for _, row in group} - {None}) > 1:
            name = ""
        name = name or tidy_name(f"Area {label}" if label.isdigit() else label) or f"Area {len(areas) + 1}"
        with naming(f"Line {number}"):
            area, said = build_area(name, positions, fields)
        areas.append(replace(area, windows=tuple(dict.fromkeys(windows))))
        notices += said
    return finish(areas, notices, near)


def _split(text: str) -> tuple[list[_Row], list[Notice]] | None:
    for separator in "\t,;|":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        try:
            above: list[str] = []
            for cells in islice(reader, _TITLE_ROWS):
                header = [field_name(cell) for cell in cells]
                if _is_header(header):
                    break
                above += cells
            else:
                continue
            lines = [
                (reader.line_num, cells) for cells in islice(reader, _MOST_ROWS + 1) if "".join(cells).strip(" -:")
            ]
        except csv.Error:
            continue
        if reader.line_num > _MOST_ROWS:
            raise InputError(f"The table has more than {_MOST_ROWS:,} lines, which is the limit.")
        # A table set among sentences that give its radius or times is read as wording.
        outside = above + [cell for _, cells in lines if len(cells) < 2 for cell in cells]
        if re.search(r"\d\.\d{3}|°|radius|within|\d ?(?:[ap]\.?m|hours)", " ".join(outside), re.IGNORECASE):
            return None
        return _rows(header, lines)
    return None


def _is_header(header: list[str]) -> bool:
    paired = "lat" in header and ("lon" in header or "lon west" in header)
    return paired or ("coordinates" in header and len(set(header) - {""}) > 1)


def _rows(header: list[str], lines: list[tuple[int, list[str]]]) -> tuple[list[_Row], list[Notice]]:
    if header.count("lat") > 1 or header.count("lon") > 1:
        raise InputError("The table has more than one latitude or longitude column. Give each position its own row.")
    rows, notices = [], []
    for line, cells in lines:
        row = {key: cell.strip() for key, cell in zip(header, cells, strict=False) if key and cell.strip()}
        if [field_name(cell) for cell in cells] == header:
            continue
        if "".join(cells[len(header) :]).strip():
            raise InputError(
                f"Line {line} has more cells than the header. Put quotation marks round a cell with a comma."
            )
        if not re.search(r"\d", "".join(row.get(key, "") for key in ("lat", "lon", "lon west", "coordinates"))):
            notices.append(
                Notice("unread_area", f"Line {line} has no coordinates and was left out: {quote(' '.join(cells))}.")
            )
        else:
            rows.append((line, row))
    return rows, notices


def _groups(rows: list[_Row]) -> list[list[_Row]]:
    """A row with a radius is an area. Other rows are corners, gathered by their area or name."""
    names = [row.get("name", "") for _, row in rows]
    names_are_areas = len(set(names)) < len(names) and not all(map(_CORNER_NAME.fullmatch, names))
    labels = [row["area"] for _, row in rows if "area" in row]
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
        if label := (labels_are_areas and row.get("area")) or ((names_are_areas or "shape" in row) and row.get("name")):
            key = label
        groups.setdefault(key, []).append((line, row))
    return list(groups.values())


def _positions(row: dict[str, str]) -> list[Position]:
    if "coordinates" in row and "lat" not in row:
        return parse_positions(row["coordinates"])
    lat, lon = (plain_signs(row.get(key, "")).lstrip("'") for key in ("lat", "lon" if "lon" in row else "lon west"))
    if not lat or not lon:
        raise InputError(f"The {'longitude' if lat else 'latitude'} is missing. Fill it in, or remove the row.")
    if "lon west" in row and not lon.upper().endswith("W"):
        lon += " W"
    lat, lon = (f"{cell}.0" if re.fullmatch(r"[-+]?\d+", cell) else cell for cell in (lat, lon))
    lat, lon = (re.sub(r"^\((\d+[.,]\d+)\)$|^(\d+[.,]\d+)-$", r"-\1\2", cell) for cell in (lat, lon))
    if len(found := parse_positions(f"Latitude: {lat}; Longitude: {lon}")) != 1:
        raise InputError(f"{quote(f'{lat}, {lon}')} is not a latitude and longitude, such as 40.627, -74.108.")
    return found
