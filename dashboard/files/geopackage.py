"""GeoPackage, read with Python's own SQLite.

GDAL's SQLite has functions and virtual tables that open other files and URLs, and a GeoPackage's views can call
them. Python's has none, and only plain tables are read.
"""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from dashboard.files.table import Rows, Table, column_of, shapes_of_wkb, table_of_batches, unique_names
from dashboard.progress import Progress
from estimators import InputError

_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)


def layer_names(data: bytes) -> list[str]:
    with _connect(data) as database:
        tables = _plain_tables(database)
        listed = []
        if {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
            listed = [name for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns LIMIT 2000")]
    if found := [name for name in listed if name.lower() in tables]:
        return found
    raise InputError(
        "The GeoPackage has no table of polygons or points. Views and raster tiles are not read: "
        "export the layer as a new GeoPackage, or as a GeoTIFF."
    )


def read_geopackage(data: bytes, layer: str, progress: Progress) -> Table:
    with _connect(data) as database:
        geometry, crs = _geometry_of(database, layer)
        (length,) = database.execute(f"SELECT count(*) FROM {_quoted(layer)}").fetchone()
        fields = database.execute("SELECT name FROM pragma_table_info(?)", (layer,)).fetchall()
    plain = [name for (name,) in fields if name.lower() != geometry.lower()]
    written = dict(zip(unique_names(plain), plain, strict=True))

    def read(wanted: Sequence[str], size: int) -> Iterator[Rows]:
        selected = ", ".join(_quoted(name) for name in (geometry, *(written[name] for name in wanted)))
        with _connect(data) as database:
            cursor = database.execute(f"SELECT {selected} FROM {_quoted(layer)} LIMIT {length}")
            while batch := cursor.fetchmany(size):
                blobs, *cells = zip(*batch, strict=True)
                yield Rows(dict(zip(wanted, map(column_of, cells), strict=True)), shapes_of_wkb(list(map(_wkb, blobs))))

    return table_of_batches(read, list(written), length, crs, progress)


@contextmanager
def _connect(data: bytes) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(":memory:")) as database:
        # A file that was last saved with a write-ahead log cannot be opened in memory until that mark is cleared.
        database.deserialize(data if data[18:20] == b"\1\1" else data[:18] + b"\1\1" + data[20:])
        database.text_factory = lambda text: text.decode(errors="replace")
        for setting in ("trusted_schema = OFF", "query_only = ON", "temp_store = MEMORY", "cell_size_check = ON"):
            database.execute(f"PRAGMA {setting}")
        yield database


def _plain_tables(database: sqlite3.Connection) -> set[str]:
    """Tables that only store rows. Views, virtual tables and computed columns run code from the file."""
    stored = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0").fetchall()
    computed = "SELECT 1 FROM pragma_table_xinfo(?) WHERE hidden = 2"
    return {name.lower() for (name,) in stored if not database.execute(computed, (name,)).fetchone()}


def _geometry_of(database: sqlite3.Connection, layer: str) -> tuple[str, str | None]:
    column, authority, code, definition = database.execute(
        "SELECT column_name, organization, organization_coordsys_id, definition FROM gpkg_geometry_columns "
        "LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?",
        (layer,),
    ).fetchone()
    if str(authority).upper() == "EPSG":
        return column, f"EPSG:{code}"
    return column, None if not definition or "undefined" in definition[:40].lower() else definition


def _wkb(blob: Any) -> bytes | None:
    if not isinstance(blob, bytes) or len(blob) < 8:
        return None
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
