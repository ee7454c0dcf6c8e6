"""The flags that say how to read a layer, and opening one by name or path."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from dashboard.cli.output import show_progress
from dashboard.identity import CENSUS_PREFIX
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.identity import Identity
    from dashboard.population.dataset import Dataset

_FLAGS = {
    "join": ("TABLE", "a data.census.gov or LODES table to put on the layer's polygons by GEOID"),
    "roads": ("FILE", "a file of lines, such as TIGER roads, to draw as a street map under a file's layer"),
    "layer-name": ("NAME", "which file, layer or sheet to read, where there are several"),
    "crs": ("CODE", "the coordinate system, such as EPSG:2263, where the file lacks it or has it wrong"),
    "values": ("KIND", "count, or a density: per-km2, per-mi2, per-hectare, per-acre or per-m2"),
    "lat-column": ("COLUMN", "the column of latitudes or northings"),
    "lon-column": ("COLUMN", "the column of longitudes or eastings"),
    "axes": ("ORDER", "as-written, or swapped if latitude and longitude have changed places"),
    "time-column": ("COLUMN", "the column that splits the rows into time slices, or none"),
    "decimal": ("MARK", "point or comma: which is the decimal mark in a count such as 1.234"),
    "repeats": ("HOW", "once or each: how to count polygons that share a GEOID and a count"),
    "id-column": ("COLUMN", "the polygons' GEOID column"),
    "join-id-column": ("COLUMN", "the joined table's GEOID column"),
    "join-layer-name": ("NAME", "which file or sheet of the joined table to read"),
}


def add_layer_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a file", "These are guessed where the file is clear.")
    group.add_argument("--count", metavar="COLUMN", help="the column, band or time slice to count; rows counts rows")
    group.add_argument(
        "--also-count", metavar="COLUMN", action="append", default=[], help="another column of counts; may be repeated"
    )
    for flag, (metavar, explanation) in _FLAGS.items():
        group.add_argument(f"--{flag}", metavar=metavar, help=explanation)


def open_layer(spec: str, arguments: argparse.Namespace) -> Dataset:
    """The layer for "nyc", "census:SSCCC" or a path. Pass `arguments.count` to its `realisation` to choose a count."""
    options = {flag: answer for flag in _FLAGS if (answer := getattr(arguments, flag.replace("-", "_")))}
    if counts := [name for name in (arguments.count, *arguments.also_count) if name]:
        options["count"] = "\n".join(counts)
    table, roads = (
        Path(path).expanduser() if path else None for path in (options.pop("join", ""), options.pop("roads", ""))
    )
    return _open(spec, options, table, roads)


def reopen_layer(identity: Identity, spec: str | None, folder: Path) -> Dataset:
    """A saved case's layer, read as it was then: from `spec`, or else from the case file's folder.

    The caller compares the result's identity with the saved one.
    """
    options = dict(identity.options)
    if spec is None:
        spec = identity.name if _is_named(identity.name) else str(_find(identity.name, "layer", folder))
    table = options.pop("join", None)
    return _open(spec, options, _find(table, "joined table", folder, Path(spec).parent) if table else None)


def _open(spec: str, options: dict[str, str], table: Path | None, roads: Path | None = None) -> Dataset:
    if _is_named(spec) and roads:
        raise InputError("--roads goes with a file of your own. A Census county brings its own roads.")
    if _is_named(spec) and table is None:
        return _open_named(spec)
    from dashboard.population.readers import Upload, join_table, read_dataset

    tables = Upload.at(table) if table else []
    if _is_named(spec):
        return join_table(_open_named(spec), tables, options, show_progress)
    if table:
        options = {**options, "join": table.name}
    files = [*Upload.at(Path(spec).expanduser()), *tables, *(Upload.at(roads) if roads else [])]
    return read_dataset(files, options, show_progress)


def _is_named(spec: str) -> bool:
    return spec.lower() == "nyc" or spec.lower().startswith(CENSUS_PREFIX)


def _open_named(spec: str) -> Dataset:
    if spec.lower() == "nyc":
        from dashboard.population.bundled import new_york

        return new_york()
    from dashboard.places.census import open_county

    return open_county(spec[len(CENSUS_PREFIX) :])


def _find(name: str, what: str, *folders: Path) -> Path:
    # A case file may come from the other side, so it can name a file beside it and nothing else.
    if name.strip(". ") and not set(name) & set("/\\:\0"):
        for folder in folders:
            if (folder / name).is_file():
                return folder / name
    mend = ", or give its path with --layer" if what == "layer" else ""
    raise InputError(f"The case's {what}, {name[:100]}, is missing. Put it in the same folder as the case file{mend}.")
