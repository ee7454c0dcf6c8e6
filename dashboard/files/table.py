"""What every format but a raster is turned into: rows, with or without shapes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from dashboard.files import caps
from estimators import InputError

SAMPLE_ROWS = 500


@dataclass(frozen=True, eq=False)
class Rows:
    columns: Mapping[str, Any]
    """Arrow arrays."""
    shapes: Any = None
    """Shapely geometries, in a format that has them."""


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
    """A cell as text. A true fraction gets an exponent, so that its point cannot be taken for a thousands mark."""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.16e}"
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


def rows_of_batches(
    batches: Iterable[Any], names: Mapping[str, str], wkb: str | None, done: Callable[[int], None]
) -> Rows:
    """Gather Arrow batches, turning each one's geometry into shapes as it comes. `names` maps ours to the file's."""
    pieces: dict[str, list[Any]] = {name: [] for name in names}
    shapes, count = [np.empty(0, object)], 0
    for batch in batches:
        for name, written in names.items():
            pieces[name].append(batch.column(batch.schema.names.index(written)))
        if wkb is not None:
            shapes.append(shapes_of_wkb(batch.column(wkb).to_numpy(zero_copy_only=False)))
        count += batch.num_rows
        done(count)
    columns = {name: pa.chunked_array(parts or [pa.nulls(0)]) for name, parts in pieces.items()}
    return Rows(columns, None if wkb is None else np.concatenate(shapes))
