"""What a set of files holds: tables and rasters, told apart by their content, not their names."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import PurePosixPath

from dashboard.files.delimited import read_delimited
from dashboard.files.table import Rows, Table
from dashboard.files.text import as_utf8, decode
from dashboard.files.upload import (
    SHAPEFILE_PARTS,
    ZIP,
    Member,
    Unpacker,
    Upload,
    base_name,
    combined_digest,
    reading_as,
    suffix_of,
)
from dashboard.progress import Progress, no_progress
from estimators import InputError

FORMATS = "a shapefile, GeoJSON, GeoPackage, GeoParquet, KML, KMZ, GeoTIFF, CSV, TSV, Excel or Parquet file"
_TEXT, _WORKBOOK = "a table", "an Excel workbook without a password"
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_COMPANION = re.compile(
    r"(?i)\.(xml|qix|sbn|sbx|qmd|qml|lyr|ovr|tfw|aux|pdf|html?|md|docx?|png|jpe?g|gif|xsl)$"
    r"|(^|/)(readme|licen[cs]e)[^/]*$|-(column-metadata\.csv|table-notes\.txt)$"
)


@dataclass(frozen=True, eq=False)
class Entry:
    """One thing that could be read: a file, a layer, a sheet or a folder."""

    name: str
    member: Member
    form: str
    opener: Callable[[], Table] | None
    """None for a raster."""
    inner: str = ""
    """Its own name within its file."""

    @cached_property
    def table(self) -> Table:
        assert self.opener is not None
        name, form = self.member.name, self.form
        with reading_as(name, form):
            table = self.opener()

        def load(wanted: Sequence[str]) -> Rows:
            with reading_as(name, form):
                return table.load(list(dict.fromkeys(wanted)))

        def batches(wanted: Sequence[str]) -> Iterator[Rows]:
            with reading_as(name, form):
                pieces = table.scan(list(dict.fromkeys(wanted)))
            return iter(reading_as(name, form)(lambda: next(pieces, None)), None)

        return replace(table, load=load, batches=batches)

    def text(self) -> tuple[str, str] | None:
        """A text file, or a sheet with tabs between its cells, and the code page if that had to be guessed."""
        if self.form == _WORKBOOK:
            from dashboard.files.sheets import sheet_text

            with reading_as(self.member.name, self.form):
                return sheet_text(self.member.read(), self.inner), ""
        return decode(self.member.read()) if self.form == _TEXT else None


@dataclass(frozen=True, eq=False)
class Source:
    """One file as the user thinks of it: a loose shapefile's parts count as one."""

    name: str
    uploads: Sequence[Upload]
    parts: Sequence[Entry]

    def sha256(self) -> str:
        return combined_digest([upload.sha256() for upload in self.uploads])


def open_sources(files: Sequence[Upload], progress: Progress = no_progress, *, public: bool = False) -> list[Source]:
    """Only a `public` file, such as a state's Census blocks, may be unpacked to a temporary folder."""
    if not files:
        raise InputError(f"No file was given. Choose {FORMATS}.")
    groups: dict[str, list[Upload]] = {}
    for file in sorted(files, key=lambda file: (suffix_of(file.name) != ".shp", file.name.lower())):
        groups.setdefault(_shapefile_key(file.name) or file.name, []).append(file)
    wanted = [group for group in groups.values() if not _is_companion(group[0].name)] or list(groups.values())
    unpacker = Unpacker()
    sources = []
    for group in wanted:
        progress(0.0, "Opening the file")
        name = base_name(group[0].name)
        members = [member for upload in group for member in unpacker.members(upload)]
        if not (parts := list(_parts(members, progress, public))):
            raise InputError(f"{name} holds nothing that can be read. Choose {FORMATS}.")
        sources.append(Source(name, group, parts))
    return sources


def _is_companion(name: str) -> bool:
    return bool(_COMPANION.search(name)) or base_name(name).startswith(".")


def _shapefile_key(name: str) -> str | None:
    return str(PurePosixPath(name.lower()).with_suffix(".shp")) if suffix_of(name) in SHAPEFILE_PARTS else None


def _parts(members: list[Member], progress: Progress, public: bool) -> Iterator[Entry]:
    shapefiles: dict[str, dict[str, Member]] = {}
    others = []
    for member in members:
        if key := _shapefile_key(member.name):
            shapefiles.setdefault(key, {})[suffix_of(member.name)] = member
        elif len(members) == 1 or not _is_companion(member.name):
            others.append(member)
    for pieces in shapefiles.values():
        from dashboard.files.shapefile import read_shapefile

        main = pieces.get(".shp") or next(iter(pieces.values()))
        yield Entry(main.name, main, "a shapefile", partial(read_shapefile, pieces, progress, public=public))
    alone = len(others) + len(shapefiles) == 1
    for member in others:
        try:
            found = _parts_of(member, progress)
        except InputError as error:
            if alone:
                raise
            found = [Entry("", member, "a layer", partial(_raise, error))]
        for part in found:
            # A lone file's own name is left out, so that a saved choice still holds after it is renamed.
            inner = part.name if len(found) > 1 else ""
            yield replace(
                part, inner=part.name, name=inner if alone and inner else f"{member.name}/{inner}".rstrip("/")
            )


def _raise(error: InputError) -> Table:
    raise error


def _parts_of(member: Member, progress: Progress) -> list[Entry]:
    """Each format's library is imported only when a file needs it."""
    with reading_as(member.name, "a file"):
        head = member.read(4096)
    text = as_utf8(head).lstrip().lower()
    if not text:
        raise InputError(f"{member.name} is empty. Download or export it again.")
    if head.startswith(_TIFF):
        return [Entry("", member, "a GeoTIFF", None)]
    if head.startswith(b"PAR1"):
        from dashboard.files.parquet import read_parquet

        return [Entry("", member, "Parquet", partial(read_parquet, member, progress))]
    if head.startswith(b"SQLite format 3\0"):
        from dashboard.files.geopackage import layer_names, read_geopackage

        with reading_as(member.name, form := "a GeoPackage"):
            data = member.read()
            return [
                Entry(name, member, form, partial(read_geopackage, data, name, progress)) for name in layer_names(data)
            ]
    if head.startswith((ZIP, _OLD_EXCEL)):
        from dashboard.files.sheets import read_sheet, sheet_names

        with reading_as(member.name, form := _WORKBOOK):
            data = member.read()
            return [Entry(name, member, form, partial(read_sheet, data, name)) for name in sheet_names(data)]
    if text.startswith(b"<") and re.search(rb"<(\w+:)?(kml|placemark|document|folder)[\s>]", text):
        from dashboard.files.kml import read_kml

        with reading_as(member.name, "KML"):
            tables = read_kml(member.read(), progress)
        return [Entry(name, member, "KML", partial(tables.__getitem__, name)) for name in tables]
    if re.match(rb'\x1e?\{\s*["}]|\[\s*[{\]]', text) or re.search(rb'"type"\s*:\s*"featurecollection"', text):
        from dashboard.files.geojson import read_geojson

        return [Entry("", member, "GeoJSON", lambda: read_geojson(member.read(), progress))]
    if re.match(rb"<!doctype html|<html", text):
        raise InputError(f"{member.name} is a web page, not data. The download probably failed: try it again.")
    if re.match(rb"<\?xml|<\w*vrt|%pdf", text) or len(re.findall(rb"[\0-\x08\x0e-\x19]", text)) > len(text) / 100:
        raise InputError(f"{member.name} is not in a format that can be read. Choose {FORMATS}.")
    return [Entry("", member, _TEXT, lambda: read_delimited(member.read(), progress))]
