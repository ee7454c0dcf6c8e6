"""Parquet, with or without GeoParquet's geometry."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa
from pyarrow.parquet import ParquetFile

from dashboard.files import caps, column_names
from dashboard.files.table import Rows, Table, rows_of_batch, table_of_batches, unique_names
from dashboard.files.upload import Member
from dashboard.progress import Progress


def read_parquet(member: Member, progress: Progress) -> Table:
    file = ParquetFile(pa.BufferReader(member.read()))
    length, schema = file.metadata.num_rows, file.schema_arrow
    unpacked = sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups))
    caps.require_bytes(unpacked, caps.UNZIPPED_BYTES, "Unpacked, the file")
    geometry, described = _geometry_column(schema)
    plain = [field.name for field in schema if field.name != geometry and not pa.types.is_nested(field.type)]
    written = dict(zip(unique_names(plain), plain, strict=True))

    def read(wanted: Sequence[str], size: int) -> Iterator[Rows]:
        chosen = {name: written[name] for name in wanted}
        columns = list(dict.fromkeys([*chosen.values(), *([geometry] if geometry else [])]))
        for batch in file.iter_batches(size, columns=columns):
            if described.get("encoding", "WKB").upper() != "WKB":
                batch = _with_wkb(batch, geometry, described["encoding"])
            yield rows_of_batch(batch, chosen, geometry)

    # GeoParquet takes a missing "crs" for degrees, and a null one for unknown.
    crs = described.get("crs", "OGC:CRS84") if described else None
    return table_of_batches(read, list(written), length, crs, progress)


def _geometry_column(schema: Any) -> tuple[str | None, dict[str, Any]]:
    if b"geo" in (schema.metadata or {}):
        geo = json.loads(schema.metadata[b"geo"])
        if geo["primary_column"] in schema.names:
            return geo["primary_column"], geo["columns"][geo["primary_column"]]
    binary = [field.name for field in schema if field.type in (pa.binary(), pa.large_binary())]
    return next(iter(column_names.shape_columns(binary)), None), {}


def _with_wkb(batch: Any, geometry: str | None, encoding: str) -> Any:
    """GeoParquet 1.1 may hold coordinates as nested lists."""
    import geopandas

    field = batch.schema.field(geometry).with_metadata({"ARROW:extension:name": f"geoarrow.{encoding}"})
    frame = geopandas.GeoDataFrame.from_arrow(pa.table([batch.column(geometry)], schema=pa.schema([field])))
    wkb = pa.array(frame.geometry.to_wkb(), pa.large_binary())
    return batch.set_column(batch.schema.names.index(geometry), geometry, wkb)
