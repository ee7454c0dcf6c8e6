"""KML placemarks. Links to other files are not followed, and entities are refused."""

import html
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from dashboard.files.table import Table, table_of_records
from dashboard.files.text import as_utf8
from dashboard.progress import Progress
from estimators import InputError

# ArcGIS puts a placemark's fields in a table in its description; people type them there as "name: value".
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]{1,80})</t[dh]>\s*<td[^<>]*>([^<>]{0,80})</td>", re.IGNORECASE)
_LINE = re.compile(r"^ *([^:=\n]{1,40})[:=] *([-\d., ]{1,20})$", re.MULTILINE)


class _Placemark(NamedTuple):
    folder: str
    fields: dict[str, str]
    shape: Any


def read_kml(data: bytes, progress: Progress) -> dict[str, Table]:
    """All folders as one table; or a table each, by name, where they hold the same ground over again."""
    try:
        found = list(_placemarks(data, progress))
    except DefusedXmlException:
        raise InputError("The KML file defines XML entities, which are not read. Export it again.") from None
    if not (placemarks := [placemark for placemark in found if placemark]):
        raise InputError("The KML file has no placemarks. Links to other files are not followed: open those files.")
    folders: dict[str, list[_Placemark]] = {}
    for placemark in placemarks:
        folders.setdefault(placemark.folder, []).append(placemark)
    if len(folders) == 1 or not _repeats_ground(folders):
        folders = {"": placemarks}
    tables = {
        name: table_of_records([mark.fields for mark in marks], [mark.shape for mark in marks], "OGC:CRS84")
        for name, marks in folders.items()
    }
    return {name: replace(table, links=len(found) - len(placemarks)) for name, table in tables.items()}


def _repeats_ground(folders: dict[str, list[_Placemark]]) -> bool:
    outlines = [{mark.shape.bounds for mark in marks if mark.shape and mark.shape.area} for marks in folders.values()]
    return len(set().union(*outlines)) < 0.75 * sum(map(len, outlines))


def _placemarks(data: bytes, progress: Progress) -> Iterator[_Placemark | None]:
    """None stands for a link to another file."""
    # The text is UTF-8 by now, whatever its declaration says.
    text = re.sub(rb"^\s*<\?xml[^>]*>", b"", as_utf8(data), count=1)
    stream = io.BytesIO(text)
    inside: list[str] = []
    folder, count = "", 0
    for event, element in iterparse(stream, events=("start", "end")):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            inside.append(element.tag)
            continue
        inside.pop()
        if element.tag == "name" and inside[-1:] == ["Folder"]:
            folder = (element.text or "").strip()
        elif element.tag == "NetworkLink":
            yield None
        elif element.tag == "Placemark":
            yield _Placemark(folder or "(no folder)", _fields(element), _shape(element))
            element.clear()
            count += 1
            if count % 10_000 == 0:
                progress(stream.tell() / len(text), "Reading shapes")


def _fields(placemark: Element) -> dict[str, str]:
    description = placemark.findtext("description") or ""
    pairs = _TABLE_ROW.findall(description) or _LINE.findall(re.sub(r"<[^<>]*>", "\n", description))
    fields = {html.unescape(name): html.unescape(value) for name, value in pairs}
    fields |= {data.get("name", ""): data.findtext("value") or "" for data in placemark.iter("Data")}
    fields |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    if when := placemark.findtext("TimeStamp/when") or placemark.findtext("TimeSpan/begin"):
        fields.setdefault("date", when)
    own = {"name": "name", "timespan begin": "TimeSpan/begin", "timespan end": "TimeSpan/end"}
    return fields | {key: text for key, path in own.items() if (text := (placemark.findtext(path) or "").strip())}


def _shape(placemark: Element) -> Any:
    """A point beside an outline only carries its label."""
    try:
        polygons = [_polygon(polygon) for polygon in placemark.iter("Polygon")]
        paths = [*placemark.iter("LineString"), *(() if polygons else placemark.iter("LinearRing"))]
        lines = [shapely.linestrings(_corners(path)) for path in paths]
        if polygons and lines:
            return shapely.geometrycollections(polygons + lines)
        shapes = polygons or lines or [shapely.points(_corners(point)[0]) for point in placemark.iter("Point")]
        gather = shapely.multipolygons if polygons else shapely.multilinestrings if lines else shapely.multipoints
        return gather(shapes) if len(shapes) > 1 else shapes[0]
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None


def _polygon(polygon: Element) -> Any:
    (outer,) = polygon.findall("outerBoundaryIs")
    holes = [shapely.linearrings(_corners(ring)) for ring in polygon.findall("innerBoundaryIs/LinearRing")]
    return shapely.polygons(_corners(outer), holes or None)


def _corners(element: Element) -> Any:
    tuples = ",".join(piece.strip() for piece in (element.findtext(".//coordinates") or "").split(",")).split()
    return np.array([corner.split(",")[:2] for corner in tuples], float).reshape(-1, 2)
