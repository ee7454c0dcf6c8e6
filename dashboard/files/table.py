"""What every format but a raster is turned into: rows, with or without shapes."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from dashboard.files import caps
from dashboard.progress import Progress
from estimators import InputError
from estimators.arrays import Flags, Ints

SAMPLE_ROWS = 500
_BATCH_ROWS = 32_768


@dataclass(frozen=True, eq=False)
class Rows:
    columns: Mapping[str, Any]
    """Arrow arrays."""
    shapes: Any = None
    """Shapely geometries, in a format that has them."""
    positions: Ints | None = None
    """Where each row stands in the table, if some were left out."""

    def keep(self, wanted: Flags) -> "Rows":
        columns = {name: column.filter(wanted) for name, column in self.columns.items()}
        positions = np.flatnonzero(wanted) if self.positions is None else self.positions[wanted]
        return Rows(columns, None if self.shapes is None else self.shapes[wanted], positions)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are chosen from the sample, and only those are loaded."""

    sample: Rows
    load: Callable[[Sequence[str]], Rows]
    crs: Any = None
    first_row: int = 1
    """The number by which the user knows the first row of data."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The Census Bureau's descriptions of its columns."""
    semicolons: bool = False
    """Semicolons between cells are a sign that commas may be decimal marks."""
    batches: Callable[[Sequence[str]], Iterator[Rows]] | None = None
    links: int = 0
    """How many links to other files were not followed."""
    cut_short: str = ""
    """How the file shows that a server sent only some of the rows."""
    merged_cells: bool = False
    """Whether a sheet gives one place for several rows, which shows that they are its parts."""

    file_name: str = ""

    def row_number(self, rows: Rows, index: int) -> int:
        return self.first_row + (index if rows.positions is None else int(rows.positions[index]))

    def beside(self, rows: Rows, names: Sequence[str]) -> dict[str, Any]:
        """More columns, for rows that are already loaded."""
        lacking = [name for name in names if name not in rows.columns]
        more = self.load(lacking).columns if lacking else {}
        more = {
            name: column if rows.positions is None else column.take(rows.positions) for name, column in more.items()
        }
        return {name: more[name] if name in more else rows.columns[name] for name in names}

    def scan(self, names: Sequence[str]) -> Iterator[Rows]:
        """What `load` gives, a batch at a time, so that a caller can keep part of a very large file."""
        return self.batches(names) if self.batches else iter([self.load(names)])

    @property
    def names(self) -> list[str]:
        return list(self.sample.columns)


def table_of_records(records: Sequence[Mapping[str, Any]], shapes: Sequence[Any] | None, crs: Any) -> Table:
    """A table from features that each name their own properties, in whatever letter case."""
    caps.require_at_most(len(records), caps.ROWS, "rows")
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for record in records for name in record):
        spellings.setdefault(name.strip().casefold(), []).append(name)
    caps.require_at_most(len(spellings), caps.COLUMNS, "columns")
    known = dict(zip(unique_names(same[0] for same in spellings.values()), spellings.values(), strict=True))
    geometries = None if shapes is None else np.fromiter(shapes, object, len(shapes))

    def values(keys: list[str], step: int) -> list[Any]:
        if len(keys) == 1:
            return [record.get(keys[0]) for record in records[::step]]
        return [next((record[key] for key in keys if key in record), None) for record in records[::step]]

    def rows(names: Iterable[str], step: int = 1) -> Rows:
        columns = {name: column_of(values(known[name], step)) for name in names}
        return Rows(columns, None if geometries is None else geometries[::step])

    return Table(rows(known, max(1, len(records) // SAMPLE_ROWS)), rows, crs)


def column_of(values: Sequence[Any]) -> Any:
    """An Arrow array of numbers if that is all there is, and otherwise of text."""
    if all(value is None or value == "" or type(value) in (int, float) for value in values):
        return pa.array([None if value is None or value == "" else float(value) for value in values], pa.float64())
    return pa.array([cell_text(value) for value in values], pa.large_string())


def cell_text(value: Any) -> str:
    """A cell as text. 1.125 gains a zero, so that its point cannot be taken for a thousands mark."""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    if isinstance(value, str):
        return value.encode("utf-8", "replace").decode()
    return "" if value is None or isinstance(value, bytes | list | dict) else str(value)


def unique_names(names: Iterable[str]) -> list[str]:
    """Column names trimmed, on one line, and numbered where they are blank or repeated."""
    unique: dict[str, None] = {}
    for number, written in enumerate(names, 1):
        name = " ".join(cell_text(written).replace("\ufeff", "").split()).strip('"')[:120] or f"column {number}"
        while name in unique:
            name += f" ({number})"
        unique[name] = None
    return list(unique)


def shapes_of_wkb(wkb: Any) -> Any:
    """Rings that were left open are closed. What is past mending counts as no geometry."""
    try:
        return shapely.from_wkb(np.asarray(wkb, dtype=object), on_invalid="fix")
    except NotImplementedError:
        raise InputError("The file has curved shapes. Export it as a shapefile, which straightens them.") from None


def rows_of_batch(batch: Any, names: Mapping[str, str], wkb: str | None) -> Rows:
    """An Arrow batch, with its geometry as shapes. `names` maps ours to the file's."""
    columns = {name: batch.column(batch.schema.names.index(written)) for name, written in names.items()}
    return Rows(columns, None if wkb is None else shapes_of_wkb(batch.column(wkb).to_numpy(zero_copy_only=False)))


def table_of_batches(
    read: Callable[[Sequence[str], int], Iterator[Rows]],
    names: Sequence[str],
    length: int,
    crs: Any,
    progress: Progress,
) -> Table:
    """A table from a format that can `read` chosen columns so many rows at a time."""

    def batches(wanted: Sequence[str]) -> Iterator[Rows]:
        for number, rows in enumerate(read(wanted, _BATCH_ROWS)):
            progress(min(number * _BATCH_ROWS / max(length, 1), 1.0), "Reading rows")
            yield rows

    def gather(wanted: Sequence[str], pieces: list[Rows]) -> Rows:
        columns = {name: _chained([rows.columns[name] for rows in pieces]) for name in wanted}
        has_shapes = pieces and pieces[0].shapes is not None
        return Rows(columns, np.concatenate([rows.shapes for rows in pieces]) if has_shapes else None)

    caps.require_at_most(length, caps.ROWS, "rows")
    caps.require_at_most(len(names), caps.COLUMNS, "columns")
    sample = gather(names, list(islice(read(names, SAMPLE_ROWS), 1)))
    return Table(sample, lambda wanted: gather(wanted, list(batches(wanted))), crs, batches=batches)


def _chained(pieces: list[Any]) -> Any:
    """SQLite lets one column hold numbers in some rows and text in others."""
    if len({piece.type for piece in pieces}) > 1:
        return column_of([cell for piece in pieces for cell in piece.to_pylist()])
    return pa.chunked_array(pieces or [pa.nulls(0)])
