"""What a set of files holds: tables and rasters, told apart by their content, not their names."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
    sidecar_names,
    suffix_of,
)
from dashboard.progress import Progress, no_progress
from estimators import InputError

FORMATS = "a shapefile, GeoJSON, GeoPackage, geodatabase, KML, GeoTIFF, CSV, Excel or Parquet file"
_TEXT, _WORKBOOK = "a table", "an Excel workbook without a password"
ASCII_GRID = "an ASCII grid"
_Readers = Mapping[str, Callable[[], Table]]
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON = rb'(?:(?://|```).*\s+)?(?:\x1e?\{\s*["}]|\[\s*[{\[\]])'
"""With a comment or a Markdown fence above, so that it is refused as broken JSON and not as an empty table."""
_COMPANION = re.compile(
    r"(?i)\.(xml|qix|sbn|sbx|qmd|qml|lyr|ovr|tfw|aux|pdf|html?|md|docx?|png|jpe?g|gif|xsl)$"
    r"|(^|/)(readme|licen[cs]e)[^/]*$|-(column-metadata\.csv|table-notes\.txt)$"
)
_GEODATABASE_FILE = re.compile(r"(?i)(^|/)(a[0-9a-f]{8}\.[\w.]+|gdb|timestamps|[^/]*\.sr\.lock)$")
_EXPORT = "Export it from a GIS as a GeoPackage or GeoTIFF."
_UNREAD = {
    rb"<!doctype html|<html": "a web page, not data. The download probably failed: try it again.",
    rb"(?s)<.*exceptionreport|<\?xml[^>]*>\s*<error>": "a server's error message, not data. Try the download again.",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Download the file itself.",
    rb"plst\|": (
        "a Census PL 94-171 redistricting file, which has no outlines. Get the county's Census blocks, "
        "which hold the same counts."
    ),
    rb"%pdf": f"a PDF, whose tables cannot be read. Choose {FORMATS}.",
    rb"7z\xbc\xaf|rar!\x1a|bzh\d1ay|\xfd7zxz|(?s:.{257})ustar": "an archive other than zip or gzip. Unpack it first.",
    rb"cdf[\1\2\5]|\x89hdf": f"NetCDF or HDF, which is not read. {_EXPORT}",
    rb"\x89png|\xff\xd8\xff": "a picture, not counts. Download the data behind the map.",
    rb"\0\x01\0\0standard (?:jet|ace)": f"an Access database, which is not read. {_EXPORT}",
    rb"(?s)<.*opengis\.net/gml": f"GML, which is not read. {_EXPORT}",
    rb"!table|version\s+\d+\s+charset": f"a MapInfo file, which is not read. {_EXPORT}",
}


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
    sidecars: Mapping[str, Member] = field(default_factory=dict)
    """A raster's .xml and .prj files, by suffix."""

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

        return replace(table, load=load, batches=batches, file_name=base_name(name))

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


def open_sources(
    files: Sequence[Upload], progress: Progress = no_progress, *, public: bool = False, as_released: bool = False
) -> list[Source]:
    """Only a `public` file, such as a state's Census blocks, may be unpacked to a temporary folder."""
    if not files:
        raise InputError(f"No file was given. Choose {FORMATS}.")
    opener, unpacker = _Opener(progress, public, as_released), Unpacker()
    owners = opener.owners([file.name for file in files])
    groups: dict[str, list[Upload]] = {}
    for file in sorted(
        files, key=lambda file: (file.name in owners, suffix_of(file.name) != ".shp", file.name.lower())
    ):
        if file.name not in owners or _changes_the_reading(file):
            groups.setdefault(owners.get(file.name) or _shapefile_key(file.name) or file.name, []).append(file)
    wanted = [group for group in groups.values() if not _is_companion(group[0].name)] or list(groups.values())
    sources = []
    for group in wanted:
        progress(0.0, "Opening the file")
        name = base_name(group[0].name)
        if not (parts := list(opener.entries([member for upload in group for member in unpacker.members(upload)]))):
            raise InputError(f"{name} holds nothing that can be read. Choose {FORMATS}.")
        sources.append(Source(name, group, parts))
    return sources


def _changes_the_reading(sidecar: Upload) -> bool:
    """A GIS leaves statistics beside every raster that it shows, and they must not change its checksum."""
    with sidecar.open() as stream:
        return suffix_of(sidecar.name) == ".prj" or bool(re.search(rb"<NoDataValue|<SRS", stream.read(1 << 20)))


def _is_companion(name: str) -> bool:
    return bool(_COMPANION.search(name)) or base_name(name).startswith(".")


def _shapefile_key(name: str) -> str | None:
    return str(PurePosixPath(name.lower()).with_suffix(".shp")) if suffix_of(name) in SHAPEFILE_PARTS else None


def _raise(error: InputError) -> Table:
    raise error


@dataclass(frozen=True)
class _Opener:
    """Each format's library is imported only when a file needs it."""

    progress: Progress
    public: bool
    as_released: bool

    def owners(self, names: list[str]) -> dict[str, str]:
        """The raster to which each sidecar belongs."""
        owners = {sidecar.lower(): name for name in names for sidecar in sidecar_names(name)}
        return {name: owners[name.lower()] for name in names if name.lower() in owners and not self.as_released}

    def entries(self, members: list[Member]) -> Iterator[Entry]:
        owners = self.owners([member.name for member in members])
        shapefiles: dict[str, dict[str, Member]] = {}
        geodatabases: dict[str, dict[str, Member]] = {}
        sidecars: dict[str, dict[str, Member]] = {}
        others = []
        has_geodatabase = any(suffix_of(member.name) == ".gdbtable" for member in members) and not self.as_released
        for member in members:
            if member.name in owners:
                sidecars.setdefault(owners[member.name], {})[suffix_of(member.name)] = member
            elif key := _shapefile_key(member.name):
                shapefiles.setdefault(key, {})[suffix_of(member.name)] = member
            elif has_geodatabase and _GEODATABASE_FILE.search(member.name):
                folder, _, name = member.name.rpartition("/")
                geodatabases.setdefault(folder or "The geodatabase", {})[name.lower()] = member
            elif len(members) == 1 or not _is_companion(member.name):
                others.append(member)
        for pieces in shapefiles.values():
            from dashboard.files.gdal import read_shapefile

            main = pieces.get(".shp") or next(iter(pieces.values()))
            yield Entry(
                main.name, main, "a shapefile", partial(read_shapefile, pieces, self.progress, public=self.public)
            )
        files = [(member, partial(self._in_file, member)) for member in others]
        for folder, pieces in geodatabases.items():
            whole = replace(next(iter(pieces.values())), name=folder)
            files.append((whole, partial(self._in_geodatabase, whole, pieces)))
        alone = len(files) + len(shapefiles) == 1
        for member, find in files:
            try:
                found = find()
            except InputError as error:
                if alone:
                    raise
                found = [Entry("", member, "a layer", partial(_raise, error))]
            for entry in found:
                # A lone file's own name is left out, so that a saved choice still holds after it is renamed.
                inner = entry.name if len(found) > 1 else ""
                name = inner if alone and inner else f"{member.name}/{inner}".rstrip("/")
                yield replace(entry, name=name, inner=entry.name, sidecars=sidecars.get(member.name, {}))

    def _in_geodatabase(self, whole: Member, pieces: dict[str, Member]) -> list[Entry]:
        from dashboard.files.gdal import read_geodatabase

        with reading_as(whole.name, form := "a file geodatabase"):
            return [Entry(name, whole, form, read) for name, read in read_geodatabase(pieces, self.progress).items()]

    def _in_file(self, member: Member) -> list[Entry]:
        with reading_as(member.name, "a file"):
            head = member.read(4096)
        text = as_utf8(head).lstrip().lower()
        if not text:
            raise InputError(f"{member.name} is empty. Download or export it again.")
        if head.startswith(_TIFF):
            return [Entry("", member, "a GeoTIFF", None)]
        if re.match(rb"n(cols|rows)\s+\d+\s+n(rows|cols)\s", text) and not self.as_released:
            return [Entry("", member, ASCII_GRID, None)]
        if found := self._format(member, head, text):
            with reading_as(member.name, form := found[0]):
                return [Entry(name, member, form, read) for name, read in found[1]().items()]
        for pattern, what in _UNREAD.items():
            if re.match(pattern, text) or re.match(pattern, head.lower()):
                raise InputError(f"{member.name} is {what}")
        if re.match(rb"<\?xml|<\w*vrt", text) or len(re.findall(rb"[\0-\x08\x0e-\x19]", text)) > len(text) / 100:
            raise InputError(f"{member.name} is not in a format that can be read. Choose {FORMATS}.")
        return [
            Entry("", member, _TEXT, lambda: read_delimited(member.read(), self.progress, as_released=self.as_released))
        ]

    def _format(self, member: Member, head: bytes, text: bytes) -> tuple[str, Callable[[], _Readers]] | None:
        """The format's name, and what lists its tables."""
        progress = self.progress

        def each(names: Callable[[bytes], list[str]], read: Callable[[bytes, str], Table]) -> _Readers:
            data = member.read()
            return {name: partial(read, data, name) for name in names(data)}

        def held(tables: dict[str, Table]) -> _Readers:
            return {name: partial(tables.__getitem__, name) for name in tables}

        if head.startswith(b"PAR1"):
            from dashboard.files.parquet import read_parquet

            return "Parquet", lambda: {"": partial(read_parquet, member, progress)}
        if head.startswith(b"fgb\3fgb") and not self.as_released:
            from dashboard.files.gdal import read_flatgeobuf

            return "FlatGeobuf", lambda: {"": lambda: read_flatgeobuf(member.read(), progress)}
        if head.startswith(b"SQLite format 3\0"):
            from dashboard.files.geopackage import layer_names, read_geopackage

            return "a GeoPackage", lambda: each(layer_names, partial(read_geopackage, progress=progress))
        if head.startswith((ZIP, _OLD_EXCEL)):
            from dashboard.files.sheets import read_sheet, sheet_names

            return _WORKBOOK, lambda: each(sheet_names, partial(read_sheet, as_released=self.as_released))
        if text.startswith(b"<") and re.search(rb"<(\w+:)?(kml|placemark|document|folder)[\s>]", text):
            from dashboard.files.kml import read_kml

            return "KML", lambda: held(read_kml(member.read(), progress))
        if re.match(_JSON, text) or re.search(rb'"type"\s*:\s*"featurecollection"', text):
            from dashboard.files.geojson import read_geojson, read_topojson

            if re.search(rb'"type"\s*:\s*"topology"|"arcs"\s*:\s*\[', text) and not self.as_released:
                return "TopoJSON", lambda: held(read_topojson(member.read()))
            return "GeoJSON", lambda: {"": lambda: read_geojson(member.read(), progress)}
        return None
