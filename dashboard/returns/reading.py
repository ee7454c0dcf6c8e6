"""Which column holds what, and the points that the rows give. Layouts vary, so every guess can be changed."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc
import shapely

from dashboard.files.column_names import squeezed, words
from dashboard.files.locations import has_location, locate, location_columns, with_signs
from dashboard.files.numerals import as_text, is_numeric, matches, read_numbers
from dashboard.files.questions import Answers, Question, Reading, counted
from dashboard.files.sources import Entry, Source, open_sources
from dashboard.files.table import Rows, Table, cell_text
from dashboard.files.upload import Upload
from dashboard.identity import Identity
from dashboard.notices import Notice
from dashboard.progress import Progress, no_progress
from dashboard.returns import times
from dashboard.units import FOOT_M
from estimators import InputError
from estimators.arrays import Flags, Floats, Ints

MAX_ROWS = 2_000_000
MAX_BYTES = 200_000_000

OPTIONS = {
    "sheet": "Sheet or file",
    "device-column": "Device id",
    "time-column": "Time",
    "date-column": "Date",
    "date-order": "Order of the date",
    "zone-column": "Time zone column",
    "zone": "Time zone",
    "lat-column": "Latitude",
    "lon-column": "Longitude",
    "longitudes": "Longitudes with no sign",
    "position-column": "Position",
    "radius-column": "Error radius",
    "radius-unit": "Unit of the radius",
}
"""Each answer that a return may need, and what it is called."""

_NONE = "none"
_DEVICE = (
    r".*(?:obfuscated|anonym|pseudonym).*|rloi|(?:device|handset|phone|advertising|ad)(?:id|identifier|tag|no|number)?",
    r".*deviceid.*|(?:user|account|subscriber)(?:id|identifier)?|maid|idfa|aaid|imei|imsi",
    r"id|identifier",
)
_RADIUS = (r".*radius.*", r"(?!.*(?:vert|alt|speed|bearing|heading)).*(?:accuracy|uncertainty|error|precision).*")


@dataclass(frozen=True, eq=False)
class Return:
    """Points in order of device, then time. Devices are numbered from 0 in the order in which they were first seen."""

    identity: Identity
    """With every answer, guessed or given, so that it is read the same way again."""
    ids: Sequence[str] = field(repr=False)
    device: Ints = field(repr=False)
    time: Floats = field(repr=False)
    """Seconds since 1970 UTC."""
    lat: Floats = field(repr=False)
    lon: Floats = field(repr=False)
    radius_m: Floats = field(repr=False)
    """NaN where none is given."""
    row: Ints = field(repr=False)
    """Each point's row in the file."""
    choices: tuple[Question, ...] = ()
    unread: Mapping[str, Ints] = field(default_factory=dict)
    """The rows left out, under what could not be read in them."""
    notices: tuple[Notice, ...] = ()

    def name(self, device: int, real_ids: bool = False) -> str:
        return self.ids[device] if real_ids else f"Device {device + 1}"

    def find(self, name: str) -> int:
        """A device by the provider's id, or as "Device 3" or "3"."""
        if name.strip() in self.ids:
            return self.ids.index(name.strip())
        number = re.fullmatch(r"(?i)\s*(?:device)?\s*(\d{1,9})\s*", name)
        if not number or not 1 <= int(number[1]) <= len(self.ids):
            raise InputError(f"There is no such device. Give its id, or a number from 1 to {len(self.ids):,}.")
        return int(number[1]) - 1


def read_return(file: Upload, answers: Answers | None = None, progress: Progress = no_progress) -> Return:
    """Raises `ChoiceNeeded` where the file leaves a column or the zone open."""
    return read_with(file, Reading(answers, progress))


def read_with(file: Upload, reading: Reading) -> Return:
    """For a caller that shows the guesses made so far even when the file is refused."""
    if file.size > MAX_BYTES:
        raise InputError(f"The return is over the limit of {MAX_BYTES // 10**6} MB. Split it by area or by day.")
    (source,) = open_sources([file], reading.progress)
    table = _choose_table(source, reading)
    if not any(map(len, table.sample.columns.values())):
        raise InputError(f"{source.name} has no rows under its header.")
    places = location_columns(table, reading)
    device, when, radius = _choose_columns(table, places, reading)
    reading.progress(0.2, "Reading the return")
    rows = table.load([*places, device, *when, *radius])
    _require_few(len(rows.columns[device]))

    lat, lon, decimal = _positions(rows, places, table, reading)
    has_position = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))
    if not has_position.any():
        raise InputError("No row has a latitude and longitude in degrees. Check which columns hold them.")
    middle = np.flatnonzero(has_position)[np.argsort(lon[has_position])[has_position.sum() // 2]]
    reading.progress(0.5, "Reading the times")
    time = times.read_moments({name: rows.columns[name] for name in when}, (lat[middle], lon[middle]), reading)
    ids, codes = _devices(rows.columns[device], reading)
    radius_m = _radii(rows, radius[0], decimal, reading) if radius else np.full(len(lat), np.nan)

    readable = {"position": has_position, "time": np.isfinite(time), "device id": codes >= 0}
    kept, unread = _sift(readable, rows, table.first_row)
    if not len(kept):
        raise InputError(
            f"No row can be read: the {max(unread, key=lambda what: len(unread[what]))} is not understood."
        )
    reading.require_all_used()

    kept = kept[np.argsort(time[kept], kind="stable")]
    met, number = times.distinct(codes[kept])
    order = np.argsort(number, kind="stable")
    kept = kept[order]
    choices = tuple(reading.choices[option] for option in OPTIONS if option in reading.choices)
    identity = Identity(source.name, source.sha256(), tuple(sorted((one.option, one.answer) for one in choices)))
    ids, row = [ids[code] for code in met.to_pylist()], kept + table.first_row
    found = Return(identity, ids, number[order], time[kept], lat[kept], lon[kept], radius_m[kept], row, choices, unread)
    _note_doubts(found, reading)
    return replace(found, notices=tuple(reading.notices))


def reopen_return(
    file: Upload, saved: Identity | None, answers: Answers | None = None, progress: Progress = no_progress
) -> Return:
    """A case's own return, read as it was then but for any new answers. A case with none takes any."""
    if saved and file.size <= MAX_BYTES and file.sha256() != saved.sha256:
        raise InputError(
            f"The return is different. The case needs {saved.name} (SHA-256 {saved.sha256[:12]}…), but this is "
            f"{file.name} (SHA-256 {file.sha256()[:12]}…)."
        )
    return read_return(file, {**dict(saved.options if saved else ()), **(answers or {})}, progress)


def _require_few(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"The return is over the limit of {MAX_ROWS:,} rows. Split it by area or by day.")


def _choose_table(source: Source, reading: Reading) -> Table:
    def holds_points(entry: Entry) -> bool:
        with suppress(InputError):
            return has_location(entry.table)
        return False

    entries = {entry.name: entry for entry in source.parts if entry.opener}
    if not entries:
        raise InputError(f"{source.name} is not a table. A return is read from CSV or Excel.")
    for entry in entries.values():
        # Counting lines refuses a huge text file before any of it is parsed. A title may take a hundred.
        with entry.member.open() as stream:
            lines = -100
            while chunk := stream.read(1 << 24):
                _require_few(lines := lines + chunk.count(b"\n"))
    if len(entries) == 1:
        return next(iter(entries.values())).table
    likely = [name for name, entry in entries.items() if holds_points(entry)]
    chosen = reading.settle("sheet", "Which sheet or file holds the points?", list(entries), _only(likely))
    if others := [name for name in likely if name != chosen]:
        reading.note("unread_sheets", f"Only {chosen} was audited. There are positions in {', '.join(others[:5])} too.")
    return entries[chosen].table


def _choose_columns(table: Table, places: list[str], reading: Reading) -> tuple[str, list[str], list[str]]:
    """The device's column; the time's, with the date's and the zone's if they are apart; and the radius's, if any."""
    names, sample = [name for name in table.names if name not in places], table.sample.columns
    if len(names) < 2:
        raise InputError("A return needs a column of device ids and one of times, as well as the positions.")

    def named(*patterns: str, having: Callable[[Any], bool] = lambda column: True) -> list[str]:
        found = ([n for n in names if re.fullmatch(pattern, squeezed(n)) and having(sample[n])] for pattern in patterns)
        return next(filter(None, found), [])

    def settle(option: str, holds: str, guess: str | None, *extra: str) -> list[str]:
        chosen = reading.settle(option, f"Which column holds {holds}?", [*offered, *extra], guess)
        names[:] = [name for name in names if name != chosen]
        return [] if chosen in extra else [chosen]

    offered = list(names)
    (device,) = settle("device-column", "the device's id", _only(named(*_DEVICE)))
    clocks = named(r".*(?:time|date|epoch|unix|utc|seen).*|ts|when", having=times.has_clocks)
    # Where the time is given twice, the one in UTC leaves nothing to ask.
    when = settle("time-column", "the time", _only(clocks) or _only([n for n in clocks if "utc" in words(n)]))
    if not times.has_dates(sample[when[0]]):
        dates = named(r".*(?:date|day).*", having=times.has_dates)
        alike = [name for name in dates if ("utc" in words(name)) == ("utc" in words(when[0]))]
        when += settle("date-column", "the date", _only(dates) or _only(alike))
    zones = named(r".*(?:zone|offset).*|tz", having=times.has_zones)
    if zones or "zone-column" in reading.options:
        # Beside a time in UTC, such a column gives the device's own zone.
        is_utc = any("utc" in words(name) for name in when)
        when += settle("zone-column", "the time zone", _NONE if is_utc else _only(zones), _NONE)
    radii = named(*_RADIUS)
    return device, when, settle("radius-column", "the error radius", _only(radii) if radii else _NONE, _NONE)


def _only(names: list[str]) -> str | None:
    return names[0] if len(names) == 1 else None


def _positions(rows: Rows, places: list[str], table: Table, reading: Reading) -> tuple[Floats, Floats, str | None]:
    located = with_signs(locate(rows, places), places, table, reading)
    if located.x is None or located.y is None:
        return shapely.get_y(located.shapes), shapely.get_x(located.shapes), located.decimal
    return located.y, located.x, located.decimal


def _devices(column: Any, reading: Reading) -> tuple[list[str], Ints]:
    """The ids, and each row's place among them or -1."""
    values, codes = times.distinct(column if is_numeric(column) else as_text(column))
    ids = [*map(cell_text, values.to_pylist())] if is_numeric(values) else values.to_pylist()
    is_long = pc.greater(pc.abs(values), 1e15).true_count if values.type == "double" else False
    if is_long or (not is_numeric(values) and matches(values, times.ROUNDED).any()):
        message = (
            "A spreadsheet has rounded the device ids, so several devices may count as one. Use the original file."
        )
        reading.note("rounded_ids", message)
    return ids, np.where(np.array([not name for name in ids])[codes], -1, codes)


def _radii(rows: Rows, name: str, decimal: str | None, reading: Reading) -> Floats:
    column = rows.columns[name]
    in_feet = {"ft", "feet"} & set(words(name)) or matches(as_text(column[:500]), r"(?i)(ft|feet)$").any()
    unit = reading.settle("radius-unit", "What is the radius in?", ("meters", "feet"), "feet" if in_feet else "meters")
    if not is_numeric(column):
        written = "ft|feet" if unit == "feet" else "m|meters?|metres?"
        column = pc.replace_substring_regex(as_text(column), rf"(?i)\s*({written})$", "")
    radii = read_numbers(column, lambda *_: decimal or ".").values * (FOOT_M if unit == "feet" else 1)
    return np.where(radii >= 0, radii, np.nan)


def _sift(readable: Mapping[str, Flags], rows: Rows, first_row: int) -> tuple[Ints, dict[str, Ints]]:
    """The places of the whole rows, and the numbers of the others under their first fault. Blank rows are neither."""
    is_whole = np.logical_and.reduce(list(readable.values()))
    left = np.flatnonzero(~is_whole)
    left = left[np.logical_or.reduce([matches(as_text(column.take(left)), ".") for column in rows.columns.values()])]
    unread = {}
    for what, is_read in readable.items():
        if not is_read[left].all():
            unread[what], left = left[~is_read[left]] + first_row, left[is_read[left]]
    return np.flatnonzero(is_whole), unread


def _note_doubts(found: Return, reading: Reading) -> None:
    for what, rows in found.unread.items():
        listed = ", ".join(map(str, rows[:20])) + (f" and {len(rows) - 20:,} more" if len(rows) > 20 else "")
        message = f"Left out, as the {what} cannot be read: {counted(len(rows), 'row')} (number {listed})."
        reading.note("unread_rows", message)
    if missing := int(np.isnan(found.radius_m).sum()):
        message = f"No error radius is given for {counted(missing, 'point')}, so no circle was judged there."
        reading.note("no_radius", message)
    same = np.logical_and.reduce([np.diff(column) == 0 for column in (found.device, found.time, found.lat, found.lon)])
    if same.any():
        message = f"The same device, time and position come again in {counted(int(same.sum()), 'row')}, all counted."
        reading.note("repeated_rows", message)
