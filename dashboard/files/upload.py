"""A file that a user gave: its name, and its bytes or where they are."""

import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO

from estimators import InputError

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True)
class Upload:
    """The name is only ever shown and matched. It is never used as a path."""

    name: str
    content: bytes | Path = field(repr=False)

    @classmethod
    def at(cls, path: Path) -> "list[Upload]":
        """The file at a path, with the other parts if it is a shapefile, or the files in a folder."""
        if path.is_dir():
            return [cls(file.name, file) for file in sorted(path.iterdir()) if file.is_file()]
        if not path.is_file():
            raise InputError(f"There is no file at {path}. Check the path.")
        if path.suffix.lower() in SHAPEFILE_PARTS:
            parts = [file for file in sorted(path.parent.iterdir()) if file.stem.lower() == path.stem.lower()]
            return [cls(file.name, file) for file in parts if file.suffix.lower() in SHAPEFILE_PARTS]
        return [cls(path.name, path)]

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open(self) -> IO[bytes]:
        return io.BytesIO(self.content) if isinstance(self.content, bytes) else self.content.open("rb")

    def sha256(self) -> str:
        if isinstance(self.content, bytes):
            return hashlib.sha256(self.content).hexdigest()
        with self.content.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def base_name(name: str) -> str:
    """A name without its folders, whichever system wrote it."""
    return PurePosixPath(name.replace("\\", "/")).name


def combined_digest(digests: Sequence[str]) -> str:
    """One file's SHA-256 as it is; for several, the SHA-256 of theirs, in hexadecimal and end to end."""
    return digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()
