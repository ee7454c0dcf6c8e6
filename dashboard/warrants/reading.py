"""The way in: tell what pasted text or a file holds, and hand it to its reader."""

import codecs
import re

from dashboard.warrants.areas import naming, tidy_name
from dashboard.warrants.features import read_features
from dashboard.warrants.geojson import geojson_features
from dashboard.warrants.kml import kml_features, unzip_kml
from dashboard.warrants.model import MAX_CHARACTERS, MAX_FILE_BYTES, Warrant
from dashboard.warrants.prose import read_prose
from dashboard.warrants.tables import read_table
from estimators import InputError
from estimators.fences import Position

_DOCUMENTS = {b"%PDF": "A PDF", b"\xd0\xcf\x11\xe0": "A Word or Excel file", b"{\\rtf": "A rich text file"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DEGREE_SIGNS = {b"\xb0": "cp1252", b"\xba": "cp1252", b"\xa1": "mac-roman", b"\xbc": "mac-roman", b"\xf8": "cp850"}


def read_text(text: str, *, near: Position | None = None) -> Warrant:
    """The areas in pasted wording, or in a pasted table, GeoJSON or KML.

    `near` is a position in the loaded layer. It serves only to warn of a missing minus sign or a swapped pair.

    >>> read_text("All devices within 100 yards of 40.627 N, 74.108 W").areas[0].fence.centre
    (40.627, -74.108)
    """
    if len(text) > MAX_FILE_BYTES:
        raise _too_long()
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if not text.strip():
        raise InputError("There is no text to read. Paste the part of the warrant that gives its coordinates.")
    if re.match(r'\s*+(?:\[\s*+)?\{\s*+"', text):
        return read_features(geojson_features(text), near)
    if re.match(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?kml|Document|Placemark)", text):
        return read_features(kml_features(text), near)
    if (warrant := read_table(text, near)) is not None:
        return warrant
    if len(text) > MAX_CHARACTERS:
        raise _too_long()
    return read_prose(text, near)


def read_file(name: str, data: bytes, *, near: Position | None = None) -> Warrant:
    """The areas in a file of wording, GeoJSON, KML, KMZ, CSV or coordinates. Its content decides, not its name."""
    with naming(tidy_name(name) or "The file"):
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"The file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Keep only the areas.")
        for signature, kind in _DOCUMENTS.items():
            if data.lstrip().startswith(signature):
                raise InputError(f"{kind} cannot be read here. Open it, copy the wording, and paste the text.")
        text = _decode(unzip_kml(data) if data.startswith(b"PK\x03\x04") else data)
        if re.search(r"[\x00-\x08]", text.rstrip("\x00")):
            raise InputError("This is not text. Paste the wording, or upload GeoJSON, KML, KMZ or CSV.")
        return read_text(text, near=near)


def _too_long() -> InputError:
    return InputError(
        f"The text is over the limit of {MAX_CHARACTERS:,} characters. Keep only the part with the areas."
    )


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start:400:2].count(0) > len(data[:400]) / 3:
            return data.decode(encoding, "replace")
    declared = re.match(rb"\s*<\?xml[^>]{0,60}encoding=[\"']([\w-]{1,20})", data)
    for encoding in ("utf-8", *([declared[1].decode()] if declared else [])):
        try:
            return data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
    # Too little of a warrant lies outside ASCII to guess from statistics. Its degree and minus signs tell more.
    if sign := re.search(rb"\d([\xb0\xba\xa1\xbc\xf8])", data):
        return data.decode(_DEGREE_SIGNS[sign[1]], "replace")
    return data.decode("mac-roman" if re.search(rb"[\xd0\xd1]\d", data) else "cp1252", "replace")
