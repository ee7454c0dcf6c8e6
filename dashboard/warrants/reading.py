"""The way in: tell what pasted text or a file holds, and hand it to its reader."""

import re

from dashboard.notices import Notice
from dashboard.warrants.areas import naming, tidy_name
from dashboard.warrants.decoding import decode
from dashboard.warrants.features import read_features
from dashboard.warrants.geojson import geojson_features
from dashboard.warrants.kml import kml_features, unzip_kml
from dashboard.warrants.model import MAX_CHARACTERS, MAX_FILE_BYTES, Warrant
from dashboard.warrants.prose import read_prose
from dashboard.warrants.tables import read_table
from estimators import InputError
from estimators.fences import Position

_DOCUMENTS = {b"%PDF": "A PDF", b"\xd0\xcf\x11\xe0": "A Word or Excel file", b"{\\rtf": "A rich text file"}
_MOST_NUMBERS = 20_000


def read_text(text: str, *, near: Position | None = None) -> Warrant:
    """The areas in pasted wording, or in a pasted table, GeoJSON or KML.

    `near` is a position in the loaded layer. It serves only to warn of a missing minus sign or a swapped pair.

    >>> read_text("All devices within 100 yards of 40.627 N, 74.108 W").areas[0].fence.centre
    (40.627, -74.108)
    """
    if len(text) > MAX_FILE_BYTES:
        raise _too_long()
    # Byte-order marks, padding, terminal colours and a code fence all come along with copied text.
    text = re.sub(r"(?m)[\ufeff\x00\x1a]|\x1b\[[\d;]{0,12}m|^```\w{0,12}$", "", re.sub("\r\n?", "\n", text))
    if not text.strip():
        raise InputError("There is no text to read. Paste the part of the warrant that gives its coordinates.")
    if re.match(r'\s*+(?:\[\s*+)?\{\s*+"', text) or re.search(r'"coordinates" ?:\s*+\[', text):
        return read_features(geojson_features(text), near)
    if re.match(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?kml|Document|Placemark)", text):
        return read_features(kml_features(text), near)
    if (warrant := read_table(text, near)) is not None:
        return warrant
    if len(text) > MAX_CHARACTERS:
        raise _too_long()
    if len(re.findall(r"\d+(?:\.\d+)?", text)) > _MOST_NUMBERS:
        raise InputError(f"The text is over the limit of {_MOST_NUMBERS:,} numbers. Keep only the part with the areas.")
    return read_prose(text, near)


def read_file(name: str, data: bytes, *, near: Position | None = None) -> Warrant:
    """The areas in a file of wording, GeoJSON, KML, KMZ, CSV or coordinates. Its content decides, not its name."""
    with naming(tidy_name(name) or "The file"):
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"The file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Keep only the areas.")
        for signature, kind in _DOCUMENTS.items():
            if data.lstrip().startswith(signature):
                raise InputError(f"{kind} cannot be read here. Open it, copy the wording, and paste the text.")
        text, guessed = decode(unzip_kml(data) if data.startswith(b"PK\x03\x04") else data)
        if len(re.findall(r"[\x00-\x08]", start := text.rstrip("\x00")[:2000])) > len(start) / 50:
            raise InputError("This is not text. Paste the wording, or upload GeoJSON, KML, KMZ or CSV.")
        warrant = read_text(text, near=near)
    if guessed and not all(area.name.isascii() for area in warrant.areas):
        message = f"The file was read as {guessed}. If the areas' names look wrong, correct them or save it as UTF-8."
        return Warrant(warrant.areas, (*warrant.notices, Notice("assumed_encoding", message)))
    return warrant


def _too_long() -> InputError:
    return InputError(
        f"The text is over the limit of {MAX_CHARACTERS:,} characters. Keep only the part with the areas."
    )
