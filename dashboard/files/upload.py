"""A file that a user gave, and the files inside it if it is a zip or gzip archive."""

import gzip
import hashlib
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO

from dashboard.files import caps
from estimators import InputError

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_DEEPEST = 3
_CHUNK = 1 << 24


class OnDisk:
    """A file that is read more than once, and must be the same file each time."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._stamp, self._digest = self._stamp_now(), ""

    def sha256(self) -> str:
        self.require_unchanged()
        self._digest = self._digest or self._digest_now()
        return self._digest

    def require_unchanged(self) -> None:
        if (stamp := self._stamp_now()) != self._stamp:
            # A backup or a copy can touch a file and leave its content as it was.
            if stamp is None or not self._digest or self._digest_now() != self._digest:
                raise InputError(f"{self.path.name} has been changed or moved since it was opened. Open it again.")
            self._stamp = stamp

    def _stamp_now(self) -> tuple[int, ...] | None:
        if not self.path.is_file():
            return None
        stat = self.path.stat()
        return stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns

    def _digest_now(self) -> str:
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()


@dataclass(frozen=True)
class Upload:
    """The name is only ever shown and matched. It is never used as a path."""

    name: str
    content: bytes | Path = field(repr=False)

    @classmethod
    def at(cls, path: Path) -> "list[Upload]":
        """The file at a path, with its other parts if it is a shapefile or a raster, or the files in a folder."""
        if path.is_dir():
            files = [cls(file.name, file) for file in sorted(path.iterdir()) if file.is_file()]
            return [cls(path.name, _zipped(files, path.name))] if path.suffix.lower() == ".gdb" else files
        if not path.is_file():
            raise InputError(f"There is no file at {path}. Check the path.")
        if path.suffix.lower() in SHAPEFILE_PARTS:
            parts = [file for file in sorted(path.parent.iterdir()) if file.stem.lower() == path.stem.lower()]
            return [cls(file.name, file) for file in parts if file.suffix.lower() in SHAPEFILE_PARTS]
        files_here = [path, *map(path.with_name, sidecar_names(path.name))]
        return [cls(file.name, file) for file in files_here if file.is_file()]

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open(self) -> IO[bytes]:
        return io.BytesIO(self.content) if isinstance(self.content, bytes) else self.content.open("rb")

    @cached_property
    def on_disk(self) -> OnDisk | None:
        return None if isinstance(self.content, bytes) else OnDisk(self.content)

    def sha256(self) -> str:
        if isinstance(self.content, bytes):
            return hashlib.sha256(self.content).hexdigest()
        assert self.on_disk
        return self.on_disk.sha256()


def _zipped(files: list[Upload], name: str) -> bytes:
    """A geodatabase's tables as one file, which is the same on any day and any system."""
    tables = [file for file in files if suffix_of(file.name).startswith(".gdbtabl")]
    caps.require_bytes(sum(file.size for file in tables), caps.FILE_BYTES, name)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file in tables:
            entry = zipfile.ZipInfo(file.name)
            entry.create_system = 0
            with file.open() as stream:
                archive.writestr(entry, stream.read())
    return packed.getvalue()


def sidecar_names(name: str) -> list[str]:
    """The files beside a raster that can hold its nodata value and its coordinate system."""
    own_system = [f"{name[:-4]}.prj"] if suffix_of(name) == ".asc" else []
    return [f"{name}.aux.xml", *own_system] if suffix_of(name) in (".tif", ".tiff", ".asc") else []


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def base_name(name: str) -> str:
    """A name without its folders, whichever system wrote it."""
    return PurePosixPath(name.replace("\\", "/")).name


def combined_digest(digests: Sequence[str]) -> str:
    """One file's SHA-256 as it is; for several, the SHA-256 of theirs, in hexadecimal and end to end."""
    return digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()


@contextmanager
def reading_as(name: str, form: str) -> Iterator[None]:
    """Parsers raise all manner of errors and warnings, and quote the file in them. None of that may get out."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"There is not enough memory to read {name}. Cut it down to the area you need.") from None
    except Exception:
        raise InputError(
            f"{name} could not be read as {form}. It may be damaged or cut short: download or export it again."
        ) from None


@dataclass(frozen=True)
class Member:
    """An uploaded file, or one from inside it."""

    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    on_disk: OnDisk | None = None
    """If the user gave it by its path."""

    def read(self, size: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(size)


class Unpacker:
    """Holds everything that comes out of one set of files to the limits, however it is nested."""

    def __init__(self) -> None:
        self._bytes = self._members = 0

    def members(self, upload: Upload) -> list[Member]:
        caps.require_bytes(upload.size, caps.FILE_BYTES, upload.name)
        with reading_as(upload.name, "an archive"):
            return list(self._unpack(Member(base_name(upload.name), upload.open, upload.on_disk), 0))

    def _unpack(self, member: Member, depth: int) -> Iterator[Member]:
        head = member.read(4)
        if not head.startswith((ZIP, _GZIP)):
            yield member
        elif depth == _DEEPEST:
            raise InputError("The file holds archives within archives. Unzip it, and open the file that you need.")
        elif head.startswith(_GZIP):
            yield from self._unpack(self._gunzip(member), depth + 1)
        else:
            yield from self._unzip(member, depth)

    def _gunzip(self, member: Member) -> Member:
        whole = io.BytesIO()
        with member.open() as packed, gzip.open(packed) as stream:
            # A gzip file does not say truthfully how large it is, so it is counted as it comes.
            while chunk := stream.read(_CHUNK):
                self._spend(len(chunk))
                whole.write(chunk)
        name = member.name[:-3] if suffix_of(member.name) == ".gz" else member.name
        return Member(name, partial(io.BytesIO, whole.getvalue()))

    def _unzip(self, member: Member, depth: int) -> Iterator[Member]:
        if depth:
            member = Member(member.name, partial(io.BytesIO, member.read()))
        with member.open() as stream, zipfile.ZipFile(stream) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_litter(entry.filename)]
        self._members += len(entries)
        caps.require_at_most(self._members, caps.ZIP_MEMBERS, "zipped files")
        # zipfile stops at the declared size, so an entry cannot grow past what is counted here.
        self._spend(sum(entry.file_size for entry in entries))
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError(f"{member.name} has a password. Unzip it, and open the files inside.")
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise InputError(f"{member.name} is zipped in an unusual way. Unzip it, and open the files inside.")
        if any(entry.filename == "[Content_Types].xml" for entry in entries):
            yield member
            return
        folder = f"{member.name}/" if depth else ""
        for entry in entries:
            name = folder + entry.filename.replace("\\", "/")
            yield from self._unpack(Member(name, partial(_open_entry, member, entry)), depth + 1)

    def _spend(self, size: int) -> None:
        self._bytes += size
        caps.require_bytes(self._bytes, caps.UNZIPPED_BYTES, "Unzipped, the file")


@contextmanager
def _open_entry(member: Member, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with member.open() as stream, zipfile.ZipFile(stream) as archive, archive.open(entry) as inside:
        yield inside


def _is_litter(name: str) -> bool:
    return "__MACOSX" in name or base_name(name).startswith((".", "~$"))
