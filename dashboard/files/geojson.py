"""GeoJSON, whole or a feature a line, and plain JSON lists of records.

GDAL is not used, because it fetches a coordinate system that a file gives as a link.
"""

import json
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from dashboard.files.table import Table, shapes_of_wkb, table_of_records
from dashboard.files.text import as_utf8
from dashboard.progress import Progress
from estimators import InputError

_GEOMETRY = re.compile("Point|Line|Polygon|GeometryCollection")
_BETWEEN = re.compile(r"[\s\x1e,]*")


def read_geojson(data: bytes, progress: Progress) -> Table:
    documents = list(_documents(as_utf8(data).decode(errors="replace"), progress))
    top = documents[0] if isinstance(documents[0], dict) else {}
    if top.get("type") == "Topology" or "geometryType" in top:
        raise InputError("This is TopoJSON or Esri JSON. Export it as GeoJSON or a shapefile.")
    features = [feature for document in documents for feature in _features(document)]
    records = [_record(feature) for feature in features]
    shapes = shapes_of_wkb([_geometry(feature) for feature in features])
    crs = top.get("crs") or {}
    named = crs if isinstance(crs, str) else (crs.get("properties") or {}).get("name")
    if shapely.is_missing(shapes).all():
        return table_of_records(records, None, named)
    return table_of_records(records, shapes, named or "OGC:CRS84")


def _documents(text: str, progress: Progress) -> Iterator[Any]:
    expected, seen = max(text.count('"coordinates"'), 1), 0

    def pack(item: dict[str, Any]) -> Any:
        """Each geometry is packed as it is parsed, since its lists of numbers take ten times the memory."""
        nonlocal seen
        if "type" not in item or not ("coordinates" in item or "geometries" in item):
            return item
        seen += 1
        if seen % 20_000 == 0:
            progress(min(seen / expected, 1.0), "Reading shapes")
        return _wkb(item) if _GEOMETRY.search(str(item["type"])) else item

    decoder, at = json.JSONDecoder(object_hook=pack, strict=False), 0
    while (at := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        try:
            document, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise InputError(
                f"The JSON is broken at line {error.lineno:,}, column {error.colno:,}. It may be cut short, or have "
                "other text in it: download or export it again."
            ) from None
        yield document


def _wkb(item: dict[str, Any]) -> bytes | None:
    try:
        if item["type"] == "GeometryCollection":
            return bytes(shapely.geometrycollections(shapes_of_wkb(item["geometries"])).wkb)
        if item["type"] == "Polygon" and len(rings := item["coordinates"]) == 1 and set(map(len, rings[0])) == {2}:
            # Most polygons are one ring of pairs, and packing those directly halves the time for a large file.
            with suppress(struct.error):
                corners = len(rings[0])
                return struct.pack(f"<BIII{2 * corners}d", 1, 3, 1, corners, *chain.from_iterable(rings[0]))
        return bytes(shape(item).wkb)
    except (ShapelyError, ValueError, TypeError, IndexError, KeyError):
        return None


def _features(document: Any) -> list[Any]:
    if isinstance(document, list):
        return [feature for item in document for feature in _features(item)]
    if isinstance(document, dict) and isinstance(document.get("features"), list):
        return _features(document["features"])
    return [document]


def _record(feature: Any) -> dict[str, Any]:
    if not isinstance(feature, dict):
        return {}
    if "properties" not in feature and feature.get("type") != "Feature":
        return feature
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    return {"id": feature["id"], **properties} if "id" in feature else properties


def _geometry(feature: Any) -> bytes | None:
    geometry = feature.get("geometry") if isinstance(feature, dict) else feature
    return geometry if isinstance(geometry, bytes) else None
