"""The cache: one zip file a county, replaced in a single step, with checksums that reveal damage.

Version 2 holds about.json, which lists every part in the order added, and a Parquet file for each. A part that has
been superseded stays, as a saved case may rest on it. Version 1 holds about.json, outline.wkb, blocks.parquet (with
the jobs) and, where there are roads, roads.parquet.
"""

import io
import json
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import numpy as np
import shapely

from dashboard.identity import Identity
from dashboard.memo import Memo
from dashboard.notices import Notice
from dashboard.places.atlas import County, by_fips
from dashboard.places.census.county import Added, SavedCounty, blocks_and_outline, jobs_part, some_missing, source_of
from dashboard.places.census.urls import Urls, command, file_name
from dashboard.places.place import Part, PartKind
from dashboard.resources import cache_folder
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.population.dataset import Dataset

VERSION = 2
# About 650 bytes a structure, and one structure to every three residents.
_BUILDING_BYTES_A_RESIDENT = 220
_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, RuntimeError, zipfile.BadZipFile, zlib.error)

_opened: Memo[SavedCounty] = Memo(4)
_in_use: "WeakValueDictionary[str, Part]" = WeakValueDictionary()
"""So that adding one part does not cost the others their indexes."""
_saving = threading.Lock()


def census_folder() -> Path:
    return cache_folder() / "census"


def downloads_folder() -> Path:
    return census_folder() / "downloads"


def county_path(county: County) -> Path:
    return census_folder() / f"{county.fips}.zip"


def cached_counties() -> tuple[County, ...]:
    """The counties saved on this computer. The list can reveal a sealed matter, so show it to no visitor."""
    saved = (by_fips().get(path.stem) for path in census_folder().glob("*.zip"))
    return tuple(sorted(filter(None, saved), key=lambda county: (county.state, county.name)))


def saved_county(fips: str) -> SavedCounty:
    """What is here of a county. No message names a path, as a visitor to a shared server may see it."""
    county = by_fips().get(fips.strip())
    if county is None:
        raise InputError(
            f'No county has the code "{fips[:20]}". A code has five digits, as in census:51041; '
            "geofence-audit census STATE COUNTY prints it."
        )
    path = county_path(county)
    try:
        stamp = path.stat()
        return _opened.get((path, stamp.st_ino, stamp.st_mtime_ns, stamp.st_size), lambda: _load(county))
    except (FileNotFoundError, NotADirectoryError):
        fault = f"{county.title} has not been downloaded to this computer"
    except _Newer:
        fault = f"The saved copy of {county.title} was written by a newer Geofence Audit"
    except _DAMAGE:
        fault = f"The saved copy of {county.title} is damaged"
    raise InputError(f"{fault}. Get it on the Data page, or run: {command(county)}")


def saved_or_empty(county: County) -> SavedCounty:
    with suppress(InputError):
        return saved_county(county.fips)
    return SavedCounty(county)


def open_county(fips: str) -> "Dataset":
    """The layer of a county that was fetched before. It never uses the network."""
    return saved_county(fips).layer


def add(county: County, parts: Sequence[Added]) -> None:
    if not parts:
        return
    with _saving:
        before = saved_or_empty(county)
        history = before.with_parts(parts).history
        if history == before.history:
            return
        listed = [
            {
                "kind": kind,
                "sha256": part.identity.sha256,
                "options": dict(part.identity.options),
                "source": part.source,
                "notices": [asdict(notice) for notice in part.notices],
            }
            for kind, part in history
        ]
        with tempfile.TemporaryDirectory(dir=census_folder()) as folder:
            draft = Path(folder) / "draft"
            with zipfile.ZipFile(draft, "w") as archive:
                about = {"version": VERSION, "fips": county.fips, "parts": listed}
                archive.writestr("about.json", json.dumps(about, indent=2))
                for sha256, part in {part.identity.sha256: part for _, part in history}.items():
                    archive.writestr(f"{sha256}.parquet", vars(part).get("packed") or _pack(part))
            draft.replace(county_path(county))


def download_size(county: County, kinds: Collection[PartKind]) -> str:
    """How much these parts would download, in words. Asking a server would itself disclose the county."""
    blocks = saved_or_empty(county).parts.get("blocks")
    if "buildings" in kinds:
        if blocks is None:
            return f"Buildings take roughly {_BUILDING_BYTES_A_RESIDENT / 10:.0f} MB for each 100,000 residents."
        own = blocks.columns["residents"][np.strings.startswith(blocks.columns["geoid"], county.fips)].sum()
        megabytes = max(float(f"{own * _BUILDING_BYTES_A_RESIDENT / 1e6:.1g}"), 1)
        return f"Judging by its population, its buildings take roughly {megabytes:,.0f} MB."
    state_file = downloads_folder() / file_name(Urls(county).of("blocks")[0])
    if blocks or state_file.is_file() or not {"blocks", "jobs"} & set(kinds):
        return ""
    return "Blocks come a whole state at a time: tens to hundreds of megabytes."


def forget_county(county: County) -> None:
    """Delete a saved county and its downloads, and its state's unless another saved county shares them."""
    county_path(county).unlink(missing_ok=True)
    urls = Urls(county)
    patterns = [f"*_{county.fips}[_.]", *map(file_name, (*urls.of("roads"), *urls.of("addresses")))]
    if all(other.state != county.state for other in cached_counties()):
        patterns += [file_name(urls.of("blocks")[0]), f"{county.postal.lower()}_wac_"]
    for pattern in patterns:
        for path in downloads_folder().glob(f"{pattern}*"):
            path.unlink(missing_ok=True)


class _Newer(Exception):
    pass


class _Packed(Part):
    """A part that is unpacked when first used, so that a county opens as quickly with large parts as without."""

    packed: bytes

    @cached_property
    def columns(self) -> Mapping[str, Any]:
        return _unpack(self.packed)

    @cached_property
    def shapes(self) -> Any:
        return _unpack_shapes(self.packed)


def _load(county: County) -> SavedCounty:
    with zipfile.ZipFile(county_path(county)) as archive:
        about = json.loads(archive.read("about.json"))
        if about["version"] > VERSION:
            raise _Newer
        if about["fips"] != county.fips:
            raise ValueError("another county's file")
        read = _read_version_1 if about["version"] == 1 else _read_version_2
        return SavedCounty(county, tuple(read(county, about, archive)))


def _read_version_2(county: County, about: dict[str, Any], archive: zipfile.ZipFile) -> list[Added]:
    history = []
    for listed in about["parts"]:
        part = object.__new__(_Packed)
        vars(part).update(
            identity=Identity(county.layer_name, listed["sha256"], tuple(sorted(listed["options"].items()))),
            source=listed["source"],
            notices=tuple(Notice(**notice) for notice in listed["notices"]),
            packed=archive.read(f"{listed['sha256']}.parquet"),
            _derived=Memo(16),
        )
        key = json.dumps([county.fips, listed, archive.getinfo(f"{listed['sha256']}.parquet").CRC])
        history.append((listed["kind"], _in_use.setdefault(key, part)))
    return history


def _read_version_1(county: County, about: dict[str, Any], archive: zipfile.ZipFile) -> list[Added]:
    table = _unpack(packed := archive.read("blocks.parquet"))
    outline = shapely.from_wkb(archive.read("outline.wkb"))
    history = blocks_and_outline(
        county, table["geoid"], table["residents"], _unpack_shapes(packed), outline, **about["blocks"]
    )
    if about["jobs"]:
        history.append(("jobs", jobs_part(county, {"jobs": table["jobs"]}, **about["jobs"])))
    if about["roads"]:
        table = _unpack(packed := archive.read("roads.parquet"))
        source = source_of("roads", about["roads"]["origin"])
        roads = _roads_of_version_1(county, source, table["name"], table["major"], _unpack_shapes(packed))
        history.append(("roads", roads if about["roads"]["complete"] else roads.noting(some_missing("roads"))))
    return history


def as_in_version_1(county: County, kind: PartKind, part: Part) -> Part:
    """Jobs or roads with only what version 1 kept, so that a case saved on those reopens on a new download."""
    if kind == "jobs":
        return Part.of(
            county.layer_name, part.source, {"jobs": part.columns["jobs"]}, None, dict(part.identity.options)
        )
    if kind != "roads":
        return part
    names, major = part.columns["name"], np.isin(part.columns["mtfcc"], ("S1100", "S1200"))
    first: dict[tuple[bytes, str], int] = {}
    for index, row in enumerate(zip(shapely.to_wkb(part.shapes), names.tolist(), strict=True)):
        first.setdefault(row, index)
    kept = list(first.values())
    return _roads_of_version_1(county, part.source, names[kept], major[kept], part.shapes[kept])


def _roads_of_version_1(county: County, source: str, names: Any, major: Any, lines: Any) -> Part:
    """It kept only whether a road is a main one. TIGER names an interstate "I- 95"."""
    mtfcc = np.where(major, np.where(np.strings.startswith(names, "I-"), "S1100", "S1200"), "")
    message = (
        "The roads were saved without their classes, so ramps and paths count too. Get the county again to add them."
    )
    roads = Part.of(county.layer_name, source, {"name": names, "mtfcc": mtfcc}, lines)
    return roads.noting(Notice("road_classes_missing", message))


def _pack(part: Part) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    text = {name: values.dtype.kind for name, values in part.columns.items() if values.dtype.kind in "OUT"}
    columns = {
        name: pa.array(values.tolist(), pa.string()) if name in text else values
        for name, values in part.columns.items()
    }
    if part.shapes is not None:
        columns["wkb"] = shapely.to_wkb(part.shapes)
    packed = io.BytesIO()
    pq.write_table(pa.table(columns, metadata=text), packed, compression="zstd")
    return packed.getvalue()


def _unpack(packed: bytes) -> dict[str, Any]:
    """Every column but the shapes. The file's metadata says which of NumPy's kinds of text each one had."""
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(io.BytesIO(packed))
    table = file.read([name for name in file.schema_arrow.names if name != "wkb"], use_threads=False)
    text = table.schema.metadata or {}
    columns = {name: table[name].to_numpy() for name in table.column_names}
    return {
        name: values.astype(text.get(name.encode(), b"U").decode() if values.dtype == object else values.dtype)
        for name, values in columns.items()
    }


def _unpack_shapes(packed: bytes) -> Any:
    from pyarrow.parquet import ParquetFile

    table = ParquetFile(io.BytesIO(packed)).read(["wkb"], use_threads=False)
    return shapely.from_wkb(table["wkb"].to_numpy()) if table.num_columns else None
