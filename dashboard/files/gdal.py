"""Shapefiles, file geodatabases and FlatGeobuf, through GDAL.

GDAL picks a driver by a file's name and content, and some drivers follow paths and URLs that they find there.
So it is handed only files under names of our own, which start as these formats do.
"""

import io
import re
import shutil
import tempfile
import weakref
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any

import pyogrio
from pyogrio.raw import open_arrow

from dashboard.files import caps
from dashboard.files.table import Rows, Table, rows_of_batch, table_of_batches, unique_names
from dashboard.files.text import decode
from dashboard.files.upload import Member
from dashboard.progress import Progress
from estimators import InputError

_MAGIC = b"\0\0\x27\x0a"
_DEFINITION_BYTES = 1 << 20
# GDAL hands these formats' coordinate systems to PROJ before we see them.
_NAMES_A_FILE = re.compile(rb"(?i)parameterfile|geoidmodel|proj-based|(?:init|\+file|grids)\s*=(?!\s*@null[\s\"])")
_POLYGON_TYPES = (5, 15, 25)


def read_shapefile(parts: Mapping[str, Member], progress: Progress, *, public: bool = False) -> Table:
    """`parts` holds each file under its suffix. Only a public file may be unpacked to disk, which spares memory."""
    name = next(iter(parts.values())).name
    if lacking := [suffix for suffix in (".shp", ".shx", ".dbf") if suffix not in parts]:
        raise InputError(
            f"A shapefile is several files, and {name} came without its {' and '.join(lacking)}. "
            "Give the .shp, .shx, .dbf and .prj together, or a zip of them."
        )
    index, attributes = parts[".shx"].read(100), parts[".dbf"].read(8)
    if not (index.startswith(_MAGIC) and parts[".shp"].read(4) == _MAGIC):
        raise ValueError("not a shapefile")
    length = (int.from_bytes(index[24:28], "big") * 2 - 100) // 8
    if index[32] in _POLYGON_TYPES:
        caps.require_at_most(length, caps.POLYGONS, "polygons")
    if int.from_bytes(attributes[4:], "little") != length:
        raise InputError(f"The parts of {name} have different numbers of rows. Take them all from the same export.")
    crs = decode(parts[".prj"].read(1 << 16))[0].strip() if ".prj" in parts else None
    encoding = _encoding(parts[".dbf"], parts.get(".cpg"))
    progress(0.0, "Unpacking the shapefile")
    if not public:
        packed = io.BytesIO()
        _repack(parts, packed)
        return _read_layer(packed.getvalue(), length, crs or None, progress, encoding=encoding)
    folder = tempfile.TemporaryDirectory(prefix="geofence-audit-", ignore_cleanup_errors=True)
    with (path := Path(folder.name) / "layer.zip").open("wb") as file:
        _repack(parts, file)
    table = _read_layer(path, length, crs or None, progress, encoding=encoding)
    weakref.finalize(table.batches, folder.cleanup)
    return table


def read_geodatabase(files: Mapping[str, Member], progress: Progress) -> dict[str, Callable[[], Table]]:
    """A reader for each layer and table. `files` holds the folder's files by name."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, member in files.items():
            if re.fullmatch(r"a[0-9a-f]{8}\.gdbtabl[ex]", name):
                archive.writestr(name, content := member.read())
                _require_no_path(content[:_DEFINITION_BYTES].replace(b"\0", b""))
        if not {"a00000001.gdbtable", "a00000001.gdbtablx"} <= set(archive.namelist()):
            raise InputError(
                "A file geodatabase is a folder, and part of this one is missing. Zip the whole .gdb folder."
            )
    data = packed.getvalue()
    return {str(name): partial(_read_whole, data, progress, layer=str(name)) for name, _ in pyogrio.list_layers(data)}


def read_flatgeobuf(data: bytes, progress: Progress) -> Table:
    # The zero byte that ends a sane header length keeps GDAL from taking the file for any text format.
    if (header := int.from_bytes(data[8:12], "little")) >= 1 << 24:
        raise ValueError("not FlatGeobuf")
    _require_no_path(data[: 12 + header])
    return _read_whole(data, progress)


def _require_no_path(definition: bytes) -> None:
    if _NAMES_A_FILE.search(definition):
        raise InputError("The file's coordinate system refers to another file. Export it again in EPSG:4326.")


def _read_whole(data: bytes, progress: Progress, **options: Any) -> Table:
    about = pyogrio.read_info(data, force_feature_count=True, **options)
    return _read_layer(data, about["features"], about["crs"], progress, **options)


def _read_layer(packed: bytes | Path, length: int, crs: Any, progress: Progress, **options: Any) -> Table:
    with open_arrow(packed, use_pyarrow=True, **options) as (about, _):
        written = dict(zip(unique_names(about["fields"]), about["fields"], strict=True))

    def read(wanted: Sequence[str], size: int) -> Iterator[Rows]:
        chosen = {name: written[name] for name in wanted}
        columns = list(chosen.values())
        with open_arrow(packed, use_pyarrow=True, columns=columns, batch_size=size, **options) as (about, batches):
            wkb = (about["geometry_name"] or "wkb_geometry") if about["geometry_type"] else None
            found = 0
            for batch in batches:
                found += batch.num_rows
                yield rows_of_batch(batch, chosen, wkb)
        # A shapefile's count takes in rows that are marked as deleted.
        if found < length and "encoding" not in options:
            raise ValueError("cut short")

    return table_of_batches(read, list(written), length, crs, progress)


def _repack(parts: Mapping[str, Member], packed: IO[bytes]) -> None:
    with zipfile.ZipFile(packed, "w") as archive:
        for suffix in (".shp", ".shx", ".dbf"):
            with parts[suffix].open() as source, archive.open(f"layer{suffix}", "w", force_zip64=True) as target:
                shutil.copyfileobj(source, target, 1 << 22)
                size = source.tell()
            # GDAL would give the rows past a cut no geometry, and carry on.
            if size < _declared_size(suffix, parts[suffix].read(100)):
                raise ValueError("cut short")


def _declared_size(suffix: str, head: bytes) -> int:
    if suffix != ".dbf":
        return int.from_bytes(head[24:28], "big") * 2
    rows, header, row = (int.from_bytes(head[start:stop], "little") for start, stop in ((4, 8), (8, 10), (10, 12)))
    return header + rows * row


def _encoding(attributes: Member, code_page: Member | None) -> str:
    """UTF-8 if the file says so and its column names bear that out. Latin-1 can spell any bytes."""
    head = attributes.read(1 << 16)
    names = [head[at : at + 11].partition(b"\0")[0] for at in range(32, int.from_bytes(head[8:10], "little") - 1, 32)]
    says_so = code_page and re.search(rb"(?i)utf-?8|65001", code_page.read(40))
    return "UTF-8" if says_so and all(name.decode(errors="ignore").encode() == name for name in names) else "ISO-8859-1"
