"""Making the addresses part from TIGER's address ranges or from a file of address points.

A row is one side of a street segment, or one point. Its columns are all text, "" where unknown: street; first and last,
the house numbers as written; side, "L", "R" or "" for a point; parity, "O", "E" or "B"; and zip.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from dashboard.files.questions import Reading, counted, find
from dashboard.places.addresses import typed
from dashboard.places.addresses.names import house_of
from dashboard.places.place import Part
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.files.table import Table
    from dashboard.files.upload import Upload

RANGE_FIELDS = ("FULLNAME", "LFROMHN", "LTOHN", "RFROMHN", "RTOHN", "PARITYL", "PARITYR", "ZIPL", "ZIPR")
_COLUMNS = ("street", "first", "last", "side", "parity", "zip")
# Patterns for a column's name, without its case or punctuation. An owner's or a mailing address is somewhere else.
_OF_THE_SITE = "(?:site|situs|prop|property|physical|res|residence|residential)?"
_WHOLE = "(?:full|street|st|complete)?(?:address|addr|addres|add)(?:full|line|line1|1)?|fulladdre"
_PIECES = {
    "number": "(?:house|hse|street|st|address|addr|add)?(?:number|num|no|nbr)|hn",
    "letter": "(?:house|address|addr|add)(?:number|num|n)(?:suffix|suf|sfx)",
    "before": "(?:street|st)?(?:predir|predirection|predirectional|prefix|prefixdir|prd|dirprefix|dir|direction)",
    "leading type": "(?:street|st)?pre(?:type|typ)",
    "name": "(?:street|st|str|road)(?:name|nam)|street|fullstreet(?:name)?|stnamfull",
    "type": "(?:street|st|str)(?:type|typ|suffix|sfx|postyp|posttype)|posttype|sts",
    "after": "(?:street|st)?(?:postdir|posdir|postdirection|postdirectional|sufdir|suffixdir|dirsuffix|quadrant|pod)",
}
_ZIP = "zip|zip5|zipcode|postcode|postalcode"
_THOUSANDS = re.compile(r"^(\d{1,3})[,.\s](\d{3})$")
"""A spreadsheet may have made house number 1200 into 1,200."""


def ranges_part(name: str, source: str, fields: Mapping[str, Any], lines: Any) -> Part:
    """A part from the columns of a TIGER ADDRFEAT table, and its lines in degrees."""
    return _part(name, source, [_sides(fields, lines)], {})


def read_addresses(uploads: Sequence[Upload], reading: Reading) -> Part:
    """Any number of ADDRFEAT files, or one table of points. Only house numbers, streets and ZIP codes are kept."""
    from dashboard.files.sources import open_sources

    sources = open_sources(uploads, reading.progress)
    entries = {entry.name: entry for source in sources for entry in source.parts if entry.opener}
    if not entries:
        raise InputError("No table of addresses was found. Give a TIGER ADDRFEAT file, or a file of address points.")
    name = " + ".join(sorted(source.name for source in sources))
    tables = [entry.table for _, entry in sorted(entries.items())]
    if ranges := [table for table in tables if all(find(field, table.names) for field in RANGE_FIELDS[:5])]:
        pieces = [_ranges(table, reading) for table in ranges]
    else:
        only = next(iter(entries)) if len(entries) == 1 else None
        chosen = reading.settle("layer-name", "Which one holds the addresses?", list(entries), only)
        pieces = [_points(name, entries[chosen].table, reading)]
    part = _part(name, f"{name}, supplied by the user.", pieces, reading.needed)
    if not len(part.shapes):
        raise InputError(f"No row of {name} has a house number, a street and a position.")
    return replace(part, notices=tuple(reading.notices))


def _part(name: str, source: str, pieces: Sequence[Mapping[str, Any]], options: Mapping[str, str]) -> Part:
    columns = {column: np.concatenate([piece[column] for piece in pieces]) for column in (*_COLUMNS, "shapes")}
    return Part.of(name, source, {column: columns[column] for column in _COLUMNS}, columns["shapes"], options)


def _ranges(table: Table, reading: Reading) -> dict[str, Any]:
    from dashboard.files.geometries import converter_for, in_degrees
    from dashboard.files.numerals import as_text

    names = {field: column for field in RANGE_FIELDS if (column := find(field, table.names))}
    rows = table.load(list(names.values()))
    if rows.shapes is None:
        raise InputError("The address ranges have no lines. Give the whole ADDRFEAT zip file, as it was downloaded.")
    lines = in_degrees(rows.shapes, converter_for(rows.shapes, table.crs, reading))
    sides = _sides({field: as_text(rows.columns[column]).to_pylist() for field, column in names.items()}, lines)
    if lost := sides["lost"]:
        reading.note("unread_addresses", f"{counted(lost, 'range')} of house numbers had no street name or no line.")
    return sides


def _sides(fields: Mapping[str, Any], lines: Any) -> dict[str, Any]:
    lines = np.array(lines, object)
    in_pieces = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[in_pieces] = shapely.line_merge(lines[in_pieces], directed=True)
    is_line = (shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(lines)
    cells = {field: _texts(fields.get(field, [""] * len(lines))) for field in RANGE_FIELDS}
    sides, lost = [], 0
    for side in "LR":
        columns = {
            "street": cells["FULLNAME"],
            "first": cells[f"{side}FROMHN"],
            "last": cells[f"{side}TOHN"],
            "side": np.full(len(lines), side, object),
            "parity": cells[f"PARITY{side}"],
            "zip": _zips(cells[f"ZIP{side}"]),
            "shapes": lines,
        }
        is_numbered = (columns["first"] != "") & (columns["last"] != "")
        kept = is_numbered & is_line & (columns["street"] != "")
        lost += int(is_numbered.sum() - kept.sum())
        sides.append({column: values[kept] for column, values in columns.items()})
    return {column: np.concatenate([side[column] for side in sides]) for column in sides[0]} | {"lost": lost}


def _points(name: str, table: Table, reading: Reading) -> dict[str, Any]:
    from dashboard.files.geometries import converter_for, in_degrees
    from dashboard.files.locations import has_location, locate, location_columns
    from dashboard.files.numerals import as_text

    written = _address_columns(name, table, reading)
    if not has_location(table) and not reading.options.keys() & {"lat-column", "lon-column"}:
        raise InputError(
            f"{name} has addresses but no positions, so it cannot be used to find one. Name its columns of "
            "coordinates lat and lon. To count the people at these addresses, open it as a layer."
        )
    placing, zips = location_columns(table, reading), _named(table, _ZIP)[:1]
    rows = table.load([*placing, *written, *zips])
    located = locate(rows, placing)
    shapes = located.shapes
    if shapes is None:
        # 0, 0 is how a missing position is often written.
        is_placed = np.isfinite(located.x + located.y) & ((located.x != 0) | (located.y != 0))  # type: ignore[operator]
        shapes = np.where(is_placed, shapely.points(located.x, located.y), None)
    if not shapely.is_missing(shapes).all():
        with np.errstate(invalid="ignore"):
            shapes = shapely.point_on_surface(in_degrees(shapes, converter_for(shapes, table.crs, reading)))
    cells = [as_text(rows.columns[column]).to_pylist() for column in written]
    if written[1:]:
        cells[0] = [_THOUSANDS.sub(r"\1\2", number) for number in cells[0]]
    if written[1:2] and written[1] in _named(table, _PIECES["letter"]):
        # Against its number, so that 12 E is not taken for a direction.
        letters = [f"-{letter}" if letter else "" for letter in cells.pop(1)]
        cells[0] = [number + letter for number, letter in zip(_texts(cells[0]), letters, strict=True)]
    lines = _joined(cells)
    numbers, streets, zips_written = (_texts(each) for each in zip(*_taken_apart(lines), strict=True))
    zip_codes = _zips(_texts(as_text(rows.columns[zips[0]]).to_pylist())) if zips else zips_written
    kept = (numbers != "") & (streets != "") & (shapely.get_num_coordinates(shapes) == 1)
    filled = int(((_texts(lines) != "") | ~shapely.is_missing(shapes)).sum())
    if lost := filled - int(kept.sum()):
        message = f"{counted(lost, 'row')} of {filled:,} in {name} had no house number, street or position."
        reading.note("unread_addresses", message)
    blank = np.full(len(kept), "", object)
    columns = (streets, numbers, numbers, blank, blank, zip_codes, shapes)
    return {column: values[kept] for column, values in zip((*_COLUMNS, "shapes"), columns, strict=True)}


def _address_columns(name: str, table: Table, reading: Reading) -> list[str]:
    """The column that holds a whole address, or those that make one when joined in order."""
    from dashboard.files.numerals import as_text

    def holds_addresses(columns: Sequence[str]) -> bool:
        lines = [
            line for line in _joined([as_text(table.sample.columns[each]).to_pylist() for each in columns]) if line
        ]
        return 2 * sum(bool(re.match(rf"(?i){typed.HOUSE_NUMBER},? .*[a-z]", line[:100])) for line in lines) > len(
            lines
        )

    choices = [column for column in table.names if holds_addresses([column])]
    guess = next((column for column in _named(table, _WHOLE) if column in choices), None)
    pieces = {piece: found[0] for piece, pattern in _PIECES.items() if (found := _named(table, pattern))}
    is_settled = guess or "address-column" in reading.options
    if not is_settled and {"number", "name"} <= pieces.keys() and holds_addresses(list(pieces.values())):
        return list(pieces.values())
    if not choices:
        raise InputError(
            f"{name} has no addresses that can be read. It needs a column of them, such as 251 E Main St, or columns "
            "named number and street. TIGER's address ranges are in the file that ends in addrfeat.zip."
        )
    return [reading.settle("address-column", "Which column holds the address of each point?", choices, guess)]


def _named(table: Table, pattern: str) -> list[str]:
    wanted = re.compile(f"{_OF_THE_SITE}(?:{pattern})")
    return [name for name in table.names if wanted.fullmatch(re.sub(r"[\W_]", "", name.lower()))]


def _joined(columns: Sequence[Sequence[str]]) -> list[str]:
    return [" ".join(filter(None, cells)) for cells in zip(*map(_texts, columns), strict=True)]


def _taken_apart(lines: Sequence[str]) -> list[tuple[str, str, str]]:
    """The house number, street and ZIP code of each line."""
    cuts: dict[str, typed.Cut] = {}
    taken = []
    for line in lines:
        number, rest, _ = typed.without_number(typed.tidied(line[: typed.LONGEST_TEXT]))
        if not house_of(number):
            taken.append(("", "", ""))
            continue
        if rest not in cuts:
            cuts[rest] = typed.evident_cut(rest)
        taken.append((number, cuts[rest].street, cuts[rest].locality.zip))
    return taken


def _texts(cells: Any) -> Any:
    """Cells as trimmed text. A spreadsheet may have made 251 into 251.0."""
    texts = ("" if cell is None or cell != cell else str(cell).strip() for cell in cells)
    return np.array([text[:-2] if text.endswith(".0") else text for text in texts], object)


def _zips(cells: Any) -> Any:
    """Five digits, with any leading zeros put back."""
    codes = {cell: re.match(r"\d{3,5}(?=\D|$|\d{4}$)", cell) for cell in set(cells)}
    return np.array([match[0].zfill(5) if (match := codes[cell]) else "" for cell in cells], object)
