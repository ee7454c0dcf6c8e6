"""Finding shapefiles in a zip or a folder, and laying one out where GDAL can read it quickly."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from dashboard.progress import Progress
from estimators import InputError

MAX_UNZIPPED_BYTES = 4_000_000_000
_NEEDED = (".shp", ".shx", ".dbf")
_OPTIONAL = (".prj", ".cpg")
_POLYGON_TYPES = (5, 15, 25)
_CHUNK_BYTES = 1 << 23
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError)


@dataclass(frozen=True)
class Shapefile:
    path: Path
    """A zip file, or the .shp itself."""
    member: str | None
    """The .shp's name within the zip."""
    has_polygons: bool

    @property
    def name(self) -> str:
        return self.path.name

    @contextmanager
    def unpacked(self, progress: Progress) -> Iterator[Path]:
        """The .shp on disk. Skipping through a state's file is many times quicker there than inside the zip."""
        if self.member is None:
            self._require_parts({path.name.lower() for path in self.path.parent.iterdir()}, self.path.stem.lower())
            yield self.path
            return
        with tempfile.TemporaryDirectory(prefix="geofence-audit-") as folder:
            try:
                self._unzip(self.member[:-4].lower(), Path(folder), progress)
            except _ZIP_FAULTS as error:
                raise _damaged(self.path) from error
            yield Path(folder) / "layer.shp"

    def _unzip(self, stem: str, folder: Path, progress: Progress) -> None:
        with zipfile.ZipFile(self.path) as archive:
            members = {member.filename.lower(): member for member in archive.infolist()}
            self._require_parts(set(members), stem)
            parts = {suffix: members[stem + suffix] for suffix in _NEEDED + _OPTIONAL if stem + suffix in members}
            size, done = sum(member.file_size for member in parts.values()), 0
            if size > MAX_UNZIPPED_BYTES:
                raise InputError(f"{self.name} unzips to more than the limit of {MAX_UNZIPPED_BYTES / 1e9:g} GB.")
            for suffix, member in parts.items():
                # The name is ours, so nothing in the zip can choose where it is written.
                with archive.open(member) as source, (folder / f"layer{suffix}").open("wb") as target:
                    while chunk := source.read(_CHUNK_BYTES):
                        done += target.write(chunk)
                        progress(done / size, f"Unzipping {self.name}")

    def _require_parts(self, names: set[str], stem: str) -> None:
        if lacking := [suffix for suffix in _NEEDED if stem + suffix not in names]:
            raise InputError(f"{self.name} comes without its {' and '.join(lacking)}. Give the zip file as downloaded.")


def shapefiles_in(path: Path) -> list[Shapefile]:
    """The shapefiles in a zip, or the one that a .shp path names."""
    if path.suffix.lower() == ".shp":
        with path.open("rb") as file:
            return [Shapefile(path, None, _has_polygons(file.read(36)))]
    found = []
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                if name.lower().endswith(".shp") and not name.rpartition("/")[2].startswith("._"):
                    with archive.open(name) as member:
                        found.append(Shapefile(path, name, _has_polygons(member.read(36))))
    except _ZIP_FAULTS as error:
        raise _damaged(path) from error
    if not found:
        raise InputError(f"{path.name} holds no shapefile, so it is not a Census file of blocks or roads.")
    return found


def _has_polygons(header: bytes) -> bool:
    return int.from_bytes(header[32:36], "little") in _POLYGON_TYPES


def _damaged(path: Path) -> InputError:
    return InputError(f"{path.name} is damaged or was only partly downloaded. Download it again.")
