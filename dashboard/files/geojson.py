"""GeoJSON, whole or a feature a line; Esri JSON; TopoJSON; and JSON lists of records or of rows.

GDAL is not used, because it fetches a coordinate system that a file gives as a link, and the next page of a query.
"""

import json
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import chain, compress
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from dashboard.files import caps
from dashboard.files.table import Table, shapes_of_wkb, table_of_records
from dashboard.files.text import as_utf8
from dashboard.progress import Progress
from estimators import InputError

_GEOMETRY = re.compile("Point|Line|Polygon|GeometryCollection")
_MALFORMED = (ShapelyError, ValueError, TypeError, IndexError, KeyError)
_BETWEEN = re.compile(r"[\s\x1e,]*")


def read_geojson(data: bytes, progress: Progress) -> Table:
    documents = list(_documents(as_utf8(data).decode(errors="replace"), progress))
    top = documents[0] if isinstance(documents[0], dict) else {}
    if top.keys() & {"error", "errors", "exceptions"} and "features" not in top:
        raise InputError("The file is a server's error message, not data. Try the download again.")
    features = [feature for document in documents for feature in _features(document)]
    records = [_record(feature) for feature in features]
    shapes = shapes_of_wkb([_geometry(feature) for feature in features])
    if shapely.is_missing(shapes).all():
        table = table_of_records(records, None, _crs(top, None))
    else:
        is_esri = isinstance(features[0], dict) and "attributes" in features[0]
        table = table_of_records(records, shapes, _crs(top, None if is_esri else "OGC:CRS84"))
    return replace(table, cut_short=_cut_short(documents[-1], len(features)))


def _crs(top: dict[str, Any], usual: str | None) -> Any:
    if isinstance(esri := top.get("spatialReference"), dict):
        code = esri.get("latestWkid") or esri.get("wkid")
        return esri.get("wkt") if code is None else f"{'ESRI' if int(code) > 32_767 else 'EPSG'}:{int(code)}"
    crs = top.get("crs") or {}
    return (crs if isinstance(crs, str) else (crs.get("properties") or {}).get("name")) or usual


def _cut_short(document: Any, sent: int) -> str:
    if not isinstance(document, dict) or document.get("type") == "Feature":
        return ""
    about = {
        key: value
        for part in (document.get("properties"), document.get("result"), document)
        if isinstance(part, dict)
        for key, value in part.items()
    }
    if about.get("exceededTransferLimit") is True:
        return f"the server stopped at its limit of {sent:,} rows"
    totals = [about.get(key) for key in ("numberMatched", "totalFeatures", "total_count", "total")]
    is_page = bool(about.keys() & {"numberMatched", "totalFeatures", "results", "records"})
    whole = next((total for total in totals if isinstance(total, int)), 0) if is_page else 0
    return f"the server sent {sent:,} of {whole:,} rows" if whole > sent else ""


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
    except _MALFORMED:
        return None


def _features(document: Any) -> list[Any]:
    if isinstance(document, list):
        names = document[0] if document else None
        # The Census API's tables are a row of names, and then rows of cells.
        if names and isinstance(names, list) and all(isinstance(name, str) for name in names):
            return [dict(zip(names, row, strict=True)) for row in document[1:]]
        return [feature for item in document for feature in _features(item)]
    if isinstance(document, dict):
        for key in ("features", "results", "records"):
            if isinstance(document.get(key), list) and (key == "features" or "geometry" not in document):
                return _features(document[key])
        if isinstance(document.get("data"), list) and "view" in (document.get("meta") or ()):
            # Socrata's rows.json.
            names = [column["name"] for column in document["meta"]["view"]["columns"]]
            own = [column.get("dataTypeName") != "meta_data" for column in document["meta"]["view"]["columns"]]
            return [dict(compress(zip(names, row, strict=True), own)) for row in document["data"]]
        if isinstance(document.get("result"), dict):
            return _features(document["result"])
    return [document]


def _record(feature: Any) -> dict[str, Any]:
    if not isinstance(feature, dict):
        return {}
    if isinstance(attributes := feature.get("attributes"), dict) and "properties" not in feature:
        return attributes
    if "properties" not in feature and feature.get("type") != "Feature":
        return feature
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    return {"id": feature["id"], **properties} if "id" in feature else properties


def _geometry(feature: Any) -> bytes | None:
    geometry = feature.get("geometry") if isinstance(feature, dict) else feature
    if isinstance(geometry, dict):
        with suppress(*_MALFORMED):
            return bytes(_esri_shape(geometry).wkb)
    return geometry if isinstance(geometry, bytes) else None


def _esri_shape(geometry: dict[str, Any]) -> Any:
    if "x" in geometry:
        return shapely.Point(geometry["x"], geometry["y"])
    if "points" in geometry:
        return shapely.multipoints([point[:2] for point in geometry["points"]])
    if "paths" in geometry:
        return shapely.MultiLineString([[corner[:2] for corner in path] for path in geometry["paths"]])
    # Esri lists outlines and holes together. Ground inside an odd number of rings is the polygon's.
    rings = [shapely.Polygon([corner[:2] for corner in ring]) for ring in geometry["rings"]]
    return rings[0] if len(rings) == 1 else reduce(shapely.symmetric_difference, shapely.make_valid(rings))


def read_topojson(data: bytes) -> dict[str, Table]:
    """A table for each of the file's objects."""
    topology = json.loads(as_utf8(data).decode(errors="replace"), strict=False)
    transform = topology.get("transform")

    def placed(positions: Any, *, are_steps: bool = False) -> Any:
        pairs = np.array([position[:2] for position in positions], float)
        if not transform:
            return pairs
        return (pairs.cumsum(axis=0) if are_steps else pairs) * transform["scale"] + transform["translate"]

    arcs, corners = [placed(arc, are_steps=True) for arc in topology.get("arcs", ())], 0

    def traced(numbers: list[Any]) -> list[Any]:
        nonlocal corners
        if isinstance(numbers[0], list):
            return [traced(inner) for inner in numbers]
        # A negative number is an arc followed backwards. Each arc starts where the last one ended.
        pieces = [arcs[number] if number >= 0 else arcs[~number][::-1] for number in map(int, numbers)]
        corners += sum(map(len, pieces))
        caps.require_at_most(corners, caps.CORNERS, "corners")
        return list(np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])]))

    def shape_of(item: dict[str, Any]) -> Any:
        if not item.get("type"):
            return None
        if item.get("type") in ("Point", "MultiPoint"):
            points = placed([item["coordinates"]] if item["type"] == "Point" else item["coordinates"])
            return shapely.multipoints(points)
        return shape({"type": item["type"], "coordinates": traced(item["arcs"])}) if item.get("arcs") else None

    tables = {}
    for name, held in topology["objects"].items():
        items = held.get("geometries", [held])
        records = [_record({"properties": None, **item}) for item in items]
        tables[name] = table_of_records(records, [shape_of(item) for item in items], _crs(topology, None))
    return tables
