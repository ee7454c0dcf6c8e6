"""The way in: tell what pasted text or a file holds, and hand it to its reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from dashboard.files.upload import Unpacker, Upload
from dashboard.notices import Notice
from dashboard.places.place import Place
from dashboard.progress import Progress, no_progress
from dashboard.warrants.areas import naming, tidy_name
from dashboard.warrants.cleaning import quote
from dashboard.warrants.fields import DEVICE_COLUMN, IS_A_RETURN
from dashboard.warrants.model import MAX_CHARACTERS, MAX_FILE_BYTES, Warrant
from dashboard.warrants.tables import read_table
from estimators import InputError
from estimators.fences import Position

_SHAPES_AS_TEXT = re.compile(
    r'\A\s*+(?:(?:\[\s*+)?\{\s*+"|<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?kml|Document|Placemark))|"coordinates" ?:\s*+\['
)
_RETURN = re.compile(
    rf"^(?=.{{0,300}}?{DEVICE_COLUMN})(?=.{{0,300}}?latitude|.{{0,300}}\blat\b).{{0,400}}\n.{{0,200}}\d[.,]\d{{3}}.{{0,200}}\n.{{0,200}}\d[.,]\d{{3}}",
    re.IGNORECASE | re.MULTILINE,
)
_MOST_NUMBERS = 20_000


def read_text(text: str, *, near: Position | None = None, place: Place | None = None) -> Warrant:
    """The areas in pasted wording, or in a pasted table, GeoJSON or KML.

    `near` is a position in the loaded layer. It serves only to warn of a missing minus sign or a swapped pair.
    `place` finds ground that is given by address. `NotFound` is raised if it cannot, with any counties to offer.

    >>> read_text("All devices within 100 yards of 40.627 N, 74.108 W").areas[0].fence.centre
    (40.627, -74.108)
    """
    if len(text) > MAX_FILE_BYTES:
        raise _too_long()
    # Byte-order marks, padding, terminal colors and a code fence all come along with copied text.
    text = re.sub(r"(?m)[\ufeff\x00\x1a]|\x1b\[[\d;]{0,12}m|^```\w{0,12}$", "", re.sub("\r\n?", "\n", text))
    if not text.strip():
        raise InputError("There is no text to read. Paste the part of the warrant that gives its coordinates.")
    if _RETURN.search(text, 0, MAX_CHARACTERS):
        raise InputError(IS_A_RETURN)
    if _SHAPES_AS_TEXT.search(text):
        return _read_upload(Upload("The text", text.encode(errors="replace")), near, None)
    if (warrant := read_table(text, near)) is not None:
        return warrant
    if len(text) > MAX_CHARACTERS:
        raise _too_long()
    if len(re.findall(r"\d+(?:\.\d+)?", text)) > _MOST_NUMBERS:
        raise InputError(f"The text is over the limit of {_MOST_NUMBERS:,} numbers. Keep only the part with the areas.")
    from dashboard.warrants.prose import read_prose

    return read_prose(text, near, place or Place())


def read_file(
    name: str,
    data: bytes,
    *,
    near: Position | None = None,
    place: Place | None = None,
    progress: Progress = no_progress,
) -> Warrant:
    """The areas in a document, a file of wording, a table or a GIS file. Its content decides, not its name."""
    from dashboard.files.documents import is_document

    read = partial(read_text, near=near, place=place)
    with naming(tidy_name(name) or "The file"):
        if is_document(data):
            from dashboard.warrants.documents import read_document

            return read_document(data, read, progress).warrant
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"The file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Keep only the areas.")
        return _read_upload(Upload("The file", data), near, read) if data.strip() else read("")


def _read_upload(upload: Upload, near: Position | None, read: Callable[[str], Warrant] | None) -> Warrant:
    """`read` takes any text that is found. Without it, only shapes will do."""
    from dashboard.files.sources import open_sources
    from dashboard.warrants.features import read_features

    if any(len(member.read(MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES for member in Unpacker().members(upload)):
        raise InputError(f"Unzipped, the file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Keep only the areas.")
    entries = open_sources([upload])[0].parts
    texts = [text for entry in entries if (text := entry.text()) and text[0].strip()]
    if len({id(entry.member) for entry in entries}) > 1 or len(texts) > 1:
        names = ", ".join(quote(entry.name) for entry in entries[:5])
        raise InputError(f"It holds several files or sheets ({names}). Open the one that is meant on its own.")
    if not (texts and read):
        tables = [entry.table for entry in entries if entry.opener and not texts]
        if not (tables := [table for table in tables if table.sample.shapes is not None]):
            raise InputError("No shapes could be read. Save the areas again as GeoJSON or KML, in WGS 84.")
        return read_features(tables, near)
    words, guessed = texts[0]
    warrant = read(words)
    if guessed and not all(area.name.isascii() for area in warrant.areas):
        message = f"The file was read as {guessed}. If the areas' names look wrong, correct them or save it as UTF-8."
        return replace(warrant, notices=(*warrant.notices, Notice("assumed_encoding", message)))
    return warrant


def _too_long() -> InputError:
    return InputError(
        f"The text is over the limit of {MAX_CHARACTERS:,} characters. Keep only the part with the areas."
    )
