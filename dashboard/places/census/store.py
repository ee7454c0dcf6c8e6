"""The cache: one zip file a county, replaced in a single step, with checksums that reveal damage.

Version 1 holds about.json, outline.wkb, blocks.parquet and, where there are roads, roads.parquet.
"""

import io
import json
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from dashboard.places.atlas import County
from dashboard.places.census.extract import Blocks, Extract, Jobs, Streets
from dashboard.population.dataset import Roads
from dashboard.resources import cache_folder
from estimators import InputError

VERSION = 1


def census_folder() -> Path:
    return cache_folder() / "census"


def downloads_folder() -> Path:
    return census_folder() / "downloads"


def county_path(county: County) -> Path:
    return census_folder() / f"{county.fips}.zip"


def how_to_get(county: County) -> str:
    return f"Get it on the Data page, or run: geofence-audit census {county.postal} {county.fips}"


def save(extract: Extract) -> None:
    blocks, jobs, streets = extract.blocks, extract.jobs, extract.streets
    about = {
        "version": VERSION,
        "fips": extract.county.fips,
        "blocks": {"origin": blocks.origin},
        "jobs": jobs and {"year": jobs.year, "unplaced": jobs.unplaced, "origin": jobs.origin},
        "roads": streets and {"origin": streets.origin, "complete": streets.complete},
    }
    columns = {"geoid": blocks.ids, "wkb": shapely.to_wkb(blocks.polygons), "residents": blocks.residents}
    with tempfile.TemporaryDirectory(dir=census_folder()) as folder:
        draft = Path(folder) / "draft"
        with zipfile.ZipFile(draft, "w") as archive:
            archive.writestr("about.json", json.dumps(about, indent=2))
            archive.writestr("outline.wkb", blocks.outline.wkb)
            archive.writestr("blocks.parquet", _packed(columns | ({"jobs": jobs.counts} if jobs else {})))
            if streets:
                roads = streets.roads
                lines = {"wkb": shapely.to_wkb(roads.lines), "name": roads.names, "major": roads.major}
                archive.writestr("roads.parquet", _packed(lines))
        draft.replace(county_path(extract.county))


def load(county: County) -> Extract:
    """The saved county. No message names a path, as a visitor to a shared server may see it."""
    try:
        with zipfile.ZipFile(county_path(county)) as archive:
            about = json.loads(archive.read("about.json"))
            if about["version"] <= VERSION and about["fips"] == county.fips:
                return _read_version_1(county, about, archive)
            newer = about["version"] > VERSION
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{county.title} has not been downloaded to this computer. {how_to_get(county)}") from None
    except (OSError, EOFError, ValueError, LookupError, TypeError, RuntimeError, zipfile.BadZipFile, zlib.error):
        newer = False
    fault = "was written by a newer Geofence Audit" if newer else "is damaged"
    raise InputError(f"The saved copy of {county.title} {fault}. {how_to_get(county)}")


def _read_version_1(county: County, about: dict[str, Any], archive: zipfile.ZipFile) -> Extract:
    table = _unpacked(archive.read("blocks.parquet"))
    blocks = Blocks(
        ids=np.array(table["geoid"]),
        polygons=shapely.from_wkb(table["wkb"]),
        residents=np.array(table["residents"], float),
        outline=shapely.from_wkb(archive.read("outline.wkb")),
        **about["blocks"],
    )
    jobs = Jobs(np.array(table["jobs"], float), **about["jobs"]) if about["jobs"] else None
    if not about["roads"]:
        return Extract(county, blocks, jobs)
    table = _unpacked(archive.read("roads.parquet"))
    roads = Roads(shapely.from_wkb(table["wkb"]), tuple(table["name"]), np.array(table["major"], bool))
    return Extract(county, blocks, jobs, Streets(roads, **about["roads"]))


def _packed(columns: dict[str, Any]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    packed = io.BytesIO()
    pq.write_table(pa.table(columns), packed, compression="zstd")
    return packed.getvalue()


def _unpacked(packed: bytes) -> Any:
    from pyarrow.parquet import ParquetFile

    return ParquetFile(io.BytesIO(packed)).read(use_threads=False).to_pydict()
