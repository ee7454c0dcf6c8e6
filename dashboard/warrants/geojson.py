"""Read the shapes in GeoJSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from dashboard.warrants.features import Feature, position_of
from dashboard.warrants.fields import known_fields
from estimators import InputError


def geojson_features(text: str) -> list[Feature]:
    try:
        return list(_walk(json.loads(text), {}))
    except json.JSONDecodeError as error:
        raise InputError(f"The JSON is damaged at line {error.lineno}: {error.msg}. Save it again.") from error
    except InputError:
        raise
    except (TypeError, KeyError, IndexError, AttributeError, ValueError, RecursionError) as error:
        raise InputError("This JSON is not laid out as GeoJSON. Save it again from a GIS tool as GeoJSON.") from error


def _walk(node: Any, fields: dict[str, str]) -> Iterator[Feature]:
    if node is None:
        yield Feature("nothing", [], fields)
        return
    if isinstance(node, list):
        for item in node:
            yield from _walk(item, fields)
        return
    if node.get("crs") and not re.search(r"CRS:?8[34]|\b(?:4326|4269|4979)\b", json.dumps(node["crs"])):
        raise InputError("The GeoJSON is not in latitude and longitude. Save it again in WGS 84 (EPSG:4326).")
    kind = node["type"].lower()
    if kind in ("featurecollection", "geometrycollection"):
        yield from _walk(list(node["features" if kind == "featurecollection" else "geometries"]), fields)
    elif kind == "feature":
        yield from _walk(node.get("geometry"), known_fields(node.get("properties") or {}))
    else:
        for part in node["coordinates"] if kind.startswith("multi") else [node["coordinates"]]:
            yield _feature(kind.removeprefix("multi"), part, fields)


def _feature(kind: str, part: Any, fields: dict[str, str]) -> Feature:
    if not part:
        return Feature("nothing", [], fields)
    points = {"point": [part], "linestring": part, "polygon": part[0]}[kind]
    if not all(isinstance(point, list) for point in points):
        raise TypeError(kind)
    positions = [position_of(point[0], point[1]) for point in points]
    if kind == "polygon":
        return Feature("polygon" if positions else "nothing", positions, fields, holes=len(part) - 1)
    return Feature("point" if kind == "point" else "line", positions, fields)
