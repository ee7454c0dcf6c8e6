"""Reading and writing the files that commands are given."""

from pathlib import Path

from dashboard.cli.output import show_progress
from dashboard.places.place import Place
from dashboard.warrants import Warrant, read_file
from estimators import InputError
from estimators.fences import Position


def read_at_most(path: Path, limit: int) -> bytes:
    """One byte past the limit is enough for a reader to refuse a file, however large it is."""
    with path.expanduser().open("rb") as file:
        return file.read(limit + 1)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that a failure leaves any earlier one as it was."""
    path = path.expanduser()
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: give a file name in a folder that exists.")
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    unfinished = path.with_name(f".{path.name}.part")
    try:
        unfinished.write_bytes(data)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def refuse_overwriting(output: Path | None, source: Path | str | None, what: str) -> None:
    if output and source and output.expanduser().resolve() == Path(source).expanduser().resolve():
        raise InputError(f"That would overwrite the {what}. Give the new file another name.")


def open_warrant(path: Path, near: Position | None = None, place: Place | None = None) -> Warrant:
    from dashboard.files.documents import DOCUMENT_BYTES

    return read_file(path.name, read_at_most(path, DOCUMENT_BYTES), near=near, place=place, progress=show_progress)
