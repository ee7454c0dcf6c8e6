"""Telling apart the files that a user downloaded by hand. Their contents decide, since browsers rename them."""

import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from dashboard.places.census.shapefiles import Shapefile, shapefiles_in
from estimators import InputError

_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".xml")


@dataclass(frozen=True)
class ByHand:
    blocks: Shapefile | None
    jobs: Path | None
    roads: tuple[Shapefile, ...]


def sort_files(paths: Sequence[Path]) -> ByHand:
    shapefiles: list[Shapefile] = []
    tables = []
    for path in dict.fromkeys(_files(paths)):
        with path.open("rb") as file:
            start = file.read(512)
        if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise InputError(f"{path.name} is a web page, not the file that it links to. Download it again.")
        if path.suffix.lower() in (".shp", ".zip") or start.startswith(b"PK") or zipfile.is_zipfile(path):
            shapefiles += shapefiles_in(path)
        else:
            tables.append(path)
    blocks = [each for each in shapefiles if each.has_polygons]
    for kind, names in (("blocks", [each.name for each in blocks]), ("jobs", [each.name for each in tables])):
        if len(names) > 1:
            raise InputError(f"Give one file of {kind}, not several: {', '.join(names[:5])}.")
    roads = tuple(each for each in shapefiles if not each.has_polygons)
    return ByHand(next(iter(blocks), None), next(iter(tables), None), roads)


def _files(paths: Sequence[Path]) -> Iterator[Path]:
    """Safari unzips what it downloads, so a folder or a shapefile's loose parts may come instead of a zip."""
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file {path}. Check the path.")
        if path.is_dir():
            inside = [each for each in sorted(path.iterdir()) if _is_data(each)]
            if not inside:
                raise InputError(f"The folder {path.name} holds no Census file.")
            yield from inside
        elif path.suffix.lower() not in _COMPANIONS:
            yield path
        elif not any(each.suffix.lower() == ".shp" for each in paths):
            raise InputError(f"{path.name} is only a part of a shapefile. Give its .shp too, or the zip as downloaded.")


def _is_data(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in (".shp", ".zip", ".gz", ".csv") and not path.name.startswith(".")
