"""Turn the shapes of a GIS file into areas."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dashboard.notices import Notice
from dashboard.warrants.areas import check_count, finish, naming, polygon_area, tidy_name
from dashboard.warrants.fields import build_area, read_radius, read_windows
from dashboard.warrants.model import Area, Warrant
from estimators import InputError
from estimators.fences import MAX_CORNERS, Fence, Position
from estimators.frames import WGS84

_SAME_PLACE_M = 0.15
"""A tool that saves six decimals moves a corner by less than this."""
OUTLINE_VERTICES = 360


@dataclass(frozen=True)
class Feature:
    """One point, line or outer ring, with the fields that `known_fields` kept."""

    kind: Literal["point", "line", "polygon", "nothing"]
    positions: list[Position]
    fields: dict[str, str]
    holes: int = 0


def position_of(x: object, y: object) -> Position:
    """Latitude and longitude, from the longitude and latitude of a GIS file."""
    try:
        lon, lat = float(str(x)), float(str(y))
    except ValueError:
        lon = lat = math.nan
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        raise InputError(
            f"The position {str(x)[:20]}, {str(y)[:20]} is not a longitude and then a latitude in degrees. "
            "Check their order, or save the file again in WGS 84 (EPSG:4326)."
        )
    return lat, lon if abs(lon) <= 180 else lon - math.copysign(360, lon)


def read_features(features: list[Feature], near: Position | None) -> Warrant:
    areas: list[Area] = []
    notices: list[Notice] = []
    pins: list[tuple[str, Position]] = []
    for number, feature in enumerate(features, 1):
        name = tidy_name(feature.fields.get("name", "")) or f"Area {number}"
        with naming(name):
            if feature.kind == "point" and read_radius(feature.fields) is None:
                pins += [(name, position) for position in feature.positions]
            elif feature.kind == "nothing" or (feature.kind == "line" and len(set(feature.positions)) < 3):
                notices.append(Notice("unread_area", f"{name} encloses no ground, so it is not among the areas."))
            else:
                area, said = _area(name, feature)
                areas.append(area)
                notices += said
        check_count(len(areas))
    if not areas and len(pins) >= 3:
        area, warnings = polygon_area("Area 1", [position for _, position in pins])
        message = f"The file's {len(pins)} points have no radius, so they were read as the corners of one polygon."
        return finish([area], [Notice("assumed_polygon", message), *warnings], near)
    if not areas:
        raise InputError("The file has no area. It needs a polygon, or a point with a property such as radius_m.")
    notices += [
        Notice("unread_area", f"{name} is a point with no radius, so it is not among the areas.") for name, _ in pins
    ]
    return finish(areas, notices, near)


def _area(name: str, feature: Feature) -> tuple[Area, list[Notice]]:
    if feature.kind == "point":
        return build_area(
            name, feature.positions, {k: v for k, v in feature.fields.items() if (k, v) != ("shape", "point")}
        )
    if len(feature.positions) > MAX_CORNERS + 1:
        raise InputError(f"A polygon can have up to {MAX_CORNERS:,} corners. Simplify it and save it again.")
    windows, notices = read_windows(feature.fields)
    if feature.holes:
        notices.append(Notice("hole_filled", f"{name} has a hole, which cannot be left out. All of it is assessed."))
    if feature.kind == "line" and feature.positions[0] != feature.positions[-1]:
        notices.append(Notice("assumed_polygon", f"{name} is a line. Its ends were joined to make a polygon."))
    if {"lat", "lon"} <= feature.fields.keys() and any(key.startswith("radius") for key in feature.fields):
        described = _described(name, feature)
        if described and _matches(described.fence, feature.positions) and not feature.holes:
            return described, notices
        message = f"{name}: the outline does not match the centre and radius stored with it. The outline is assessed."
        notices.append(Notice("outline_edited", message))
    step = -1 if feature.fields.get("corner order") == "clockwise" else 1
    area, said = polygon_area(name, feature.positions[::step], windows)
    return area, [*notices, *said]


def _described(name: str, feature: Feature) -> Area | None:
    try:
        return build_area(name, [position_of(feature.fields["lon"], feature.fields["lat"])], feature.fields)[0]
    except InputError:
        return None


def _matches(fence: Fence, outline: list[Position]) -> bool:
    """Whether the outline is the one we would write for this fence, from any corner and either way round."""
    expected, given = (
        np.array(fence.ring(OUTLINE_VERTICES)),
        np.array(outline[:-1] if outline[0] == outline[-1] else outline),
    )
    if expected.shape != given.shape:
        return False

    def apart_m(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.asarray(WGS84.inv(one[:, 1], one[:, 0], other[:, 1], other[:, 0])[2])

    for ring in (given, given[::-1]):
        first = int(np.argmin(apart_m(ring, np.tile(expected[0], (len(ring), 1)))))
        if apart_m(np.roll(ring, -first, axis=0), expected).max() < _SAME_PLACE_M:
            return True
    return False
