"""Gather every place that the wording gives in figures: pairs, boxes, grid references and columns."""

import re
from dataclasses import replace

from dashboard.warrants.bounds import Box, find_boxes
from dashboard.warrants.cleaning import blank, quote
from dashboard.warrants.grids import find_grid_references
from dashboard.warrants.ledger import Ledger
from dashboard.warrants.positions import ANGLE, AXIS, Found, find_positions
from estimators import InputError
from estimators.frames import distance_m

Spot = Found | Box

_CELL = rf"-?{ANGLE}(?: ?(?-i:[NSEW])\b)?"
_COLUMN = rf"\b{AXIS}s?(?: ?\([^()]{{1,16}}\))?:?((?:[\s,;|]{{1,3}}{_CELL}){{2,500}}+)"
_COLUMNS = re.compile(rf"{_COLUMN}[\s,;|.]{{1,4}}{_COLUMN}", re.IGNORECASE)
_RESTATED = re.compile(
    r"\)?,?\s?(?P<open>[(\[=/]|or\b|that\sis|i\.e\.|also\s(?:written|expressed)\sas|equivalent\sto|)"
    r"(?P<named>[\s,(]*(?:in\s)?(?:decimal(?:\sdegrees)?|DMS|DD|UTM|MGRS|USNG|grid)\b\)?)*[\s,:(]*",
    re.IGNORECASE,
)
_SAME_SPOT_M = 35
"""A whole second of latitude is 31 meters."""


def find_spots(ledger: Ledger, text: str) -> tuple[list[Spot], str]:
    """The places in order, and the text with them struck out."""
    grids = find_grid_references(text)
    text = blank(text, [(item.start, item.end) for item in grids])
    boxes = find_boxes(text)
    text = blank(text, [(box.start, box.end) for box in boxes])
    listed, text = _from_columns(ledger, text)
    pairs = find_positions(text)
    for item in pairs:
        if abs(item.position[0] - item.position[1]) < 0.05 and not item.axes_stated:
            raise InputError(
                f"{quote(text[item.start : item.end])} looks like two latitudes or two longitudes. Put each latitude "
                "beside its own longitude or, if this is a position, add its compass letters."
            )
    found = _once_each(ledger.text, sorted([*grids, *listed, *pairs], key=lambda item: item.start))
    ledger.notices += [notice for item in found for notice in item.notices]
    spots: list[Spot] = [*boxes, *found]
    return sorted(spots, key=lambda spot: spot.start), blank(text, [(item.start, item.end) for item in found])


def _from_columns(ledger: Ledger, text: str) -> tuple[list[Found], str]:
    """A table that was copied a column at a time. Each position stands where its second half does."""
    found = []
    for match in _COLUMNS.finditer(text):
        first, second = (list(re.compile(_CELL, re.I).finditer(text, *match.span(column))) for column in (1, 2))
        names = match[0][:3], re.findall(AXIS, text[match.end(1) : match.start(2)], re.IGNORECASE)[0]
        if len(first) != len(second):
            raise InputError(
                f"The columns in {quote(match[0])} have {len(first)} and {len(second)} figures. Pair them."
            )
        for one, other in zip(first, second, strict=True):
            pair = find_positions(f"{names[0]}: {one[0]}, {names[1]}: {other[0]}", certain=True)
            found += [replace(item, start=other.start(), end=other.end()) for item in pair]
        ledger.use(match.span(1))
        text = blank(text, [match.span(1)], " ")
    return found, blank(text, [(item.start, item.end) for item in found])


def _once_each(text: str, found: list[Found]) -> list[Found]:
    """A position that is said again in another notation counts once, by its decimals if it has them."""
    kept: list[Found] = []
    for item in found:
        last = kept[-1] if kept else None
        link = last and item.start - last.end < 60 and _RESTATED.fullmatch(text, last.end, item.start)
        if last and link and _notation(text, last) != _notation(text, item):
            if distance_m(last.position, item.position) < _SAME_SPOT_M:
                better = item if _notation(text, item) == "decimal" else last
                kept[-1] = replace(better, start=last.start, end=item.end)
                continue
            if link["open"] or link["named"]:
                raise InputError(f"{quote(text[last.start : item.end], 100)} gives two different positions. Keep one.")
        kept.append(item)
    return kept


def _notation(text: str, item: Found) -> str:
    written = text[item.start : item.end]
    if len(re.findall(r"\d+(?:[.,]\d+)?", written)) == 2 and not re.search(r"(?<![\d.])\d{5}", written):
        return "decimal"
    return "grid" if re.search(r"(?<![\d.])\d{4}|\d,\d{3}", written) else "minutes"
