"""A table with street addresses and no coordinates. The addresses are matched on this computer, and then dropped."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dashboard import wording
from dashboard.files import column_names
from dashboard.files.locations import Located, has_location, position_columns
from dashboard.files.numerals import as_text, matches
from dashboard.files.questions import ChoiceNeeded, Reading, counted, find
from dashboard.files.table import Rows, Table
from dashboard.population.readers.slices import distinct
from dashboard.progress import Progress
from estimators import InputError
from estimators.arrays import Floats

_OPTION = "address-columns"
_QUESTION = "Which column holds the street address? Join the names of several with +."
_NUMBERED_STREET = r"^\d+[\w/-]*\s+\S*\pL"
_HOME = r"(?:res|residence|residential|home|physical|site|situs|reg|registration|voter|property)"
_ELSEWHERE = re.compile(r"mail|owner|poll|prev|former|work|^m(?:addr|city|state|zip)")
_STREET = r"(?:street|str|st)"
# The pieces of an address, in the order in which they are written.
_PIECES = {
    "number": rf"(?:house|{_STREET}|addr(?:ess)?|add|h)?(?:number|num|nbr|no)",
    "before": rf"{_STREET}?(?:pre|prefix)?(?:dir|direction|directional)(?:prefix)?(?:cd)?",
    "name": rf"(?:full)?(?:street|{_STREET}name)",
    "kind": rf"{_STREET}(?:type|suffix|sfx|posttype)(?:cd)?",
    "after": rf"{_STREET}?(?:post|suffix|sufx)(?:dir|direction|directional)(?:cd)?|{_STREET}?dirsuffix|quadrant",
}
_TOWN = (r"(?:city|town|municipality)(?:name|desc|usps)?", r"state(?:cd|code)?", r"(?:zip|postal|post)(?:code)?5?")


class Geocode(Protocol):
    def __call__(self, addresses: Sequence[str], *, progress: Progress) -> tuple[Floats, Floats]:
        """Latitudes and longitudes, with NaN where there is no single sure match."""


class AddressesNeeded(InputError):
    """The file can be placed only with its county's address ranges."""

    def __init__(self) -> None:
        super().__init__(
            "The file has street addresses and no coordinates. To place them offline, first get the county with its "
            "addresses, on the Data page or with geofence-audit census STATE COUNTY. Then open the file with that "
            "county (--place) or with your own address points (--addresses)."
        )


class AddressColumns(NamedTuple):
    street: list[str]
    town: list[str]


def address_columns(table: Table, reading: Reading) -> AddressColumns | None:
    """None if the table has coordinates, or no addresses."""
    if _OPTION not in reading.options and (
        reading.options.keys() & {"lat-column", "lon-column", "position-column"}
        or has_location(table)
        or position_columns(table)
    ):
        return None
    if table.sample.shapes is not None:
        return None
    said = {name: column_names.squeezed(name) for name in table.names}
    own = {name: text for name, text in said.items() if not _ELSEWHERE.search(text)}

    def named(pattern: str) -> list[str]:
        found = [name for name, text in own.items() if re.fullmatch(rf"{_HOME}?(?:address)?(?:{pattern})", text)]
        return sorted(found, key=lambda name: not re.match(_HOME, own[name]))[:1]

    lines = [name for name in table.names if _has_numbered_streets(table.sample.columns[name])]
    likely = [name for name in lines if re.search("addr|street|residence", own.get(name, ""))]
    likely = [name for name in likely if re.match(_HOME, own[name])] or likely
    if not likely and named(_PIECES["number"]) and named(_PIECES["name"]):
        likely = ["+".join(name for pattern in _PIECES.values() for name in named(pattern))]
    offered = list(dict.fromkeys([*likely, *lines]))
    if typed := reading.options.get(_OPTION):
        pieces = (
            [find(typed, table.names)] if find(typed, table.names) else [find(p, table.names) for p in typed.split("+")]
        )
        if not all(pieces):
            raise ChoiceNeeded(_OPTION, f"The file has no column named {typed[:60]}. {_QUESTION}", offered)
        offered = list(dict.fromkeys([typed, *offered]))
    if not offered:
        return None
    answer = reading.settle(_OPTION, _QUESTION, offered, likely[0] if len(likely) == 1 else None)
    street = [whole] if (whole := find(answer, table.names)) else [str(find(p, table.names)) for p in answer.split("+")]
    is_own = all(name in own for name in street)
    return AddressColumns(
        street, [name for pattern in _TOWN for name in named(pattern) if is_own and name not in street]
    )


def place_addresses(rows: Rows, columns: AddressColumns, geocode: Geocode, reading: Reading) -> Located:
    street = _joined([as_text(rows.columns[name]) for name in columns.street], " ")
    lines = _joined([street, *(as_text(rows.columns[name]) for name in columns.town)], ", ")
    filled = matches(street, r"\S")
    # A household's voters share one address, which need be looked up only once.
    addresses, of_row = distinct(lines.filter(filled))
    found = geocode(addresses.to_pylist(), progress=lambda share, doing: reading.progress(0.5 + 0.3 * share, doing))
    lat, lon = np.full((2, len(filled)), np.nan)
    lat[filled], lon[filled] = (np.asarray(axis, float)[of_row] for axis in found)
    matched = int(np.isfinite(lat).sum())
    listed = int(np.any([matches(as_text(column), r"\S") for column in rows.columns.values()], axis=0).sum())
    if not matched:
        raise InputError(
            f"None of the addresses in {' + '.join(columns.street)} was found. Check that the county in use is the "
            "file's, and that each address has a house number and a street."
        )
    share = f"{matched:,} of {counted(listed, 'row')} ({wording.percent(matched / listed, exact=True)})"
    told = f"Matched {share} by address. The positions are approximate, and no name or address was kept."
    if matched < listed:
        reading.note("unmatched_addresses", f"{told} The rest are not counted, so counts may be too low.")
    else:
        reading.note("matched_addresses", told)
    return Located(x=lon, y=lat)


def _has_numbered_streets(column: Any) -> bool:
    text = as_text(column)
    like_streets = matches(text, _NUMBERED_STREET) & ~matches(
        text, r"(?i)^\S+\s+(to|years?|and|or|[ap]m|\pL{3} \d{4})\b"
    )
    return bool(like_streets.sum() > matches(text, r"\S").sum() / 2)


def _joined(texts: list[Any], between: str) -> Any:
    whole = pc.binary_join_element_wise(*texts, pa.scalar(between, pa.large_string()))
    return pc.utf8_trim(pc.replace_substring_regex(pc.replace_substring_regex(whole, r"\s+", " "), "( ?,)+", ","), ", ")
