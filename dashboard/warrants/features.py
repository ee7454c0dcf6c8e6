"""Turn the shapes of a GIS file into areas."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import shapely

from dashboard.files.locations import features_of
from dashboard.files.questions import ChoiceNeeded, Reading
from dashboard.files.table import Table
from dashboard.notices import Notice
from dashboard.warrants.areas import check_count, finish, naming, polygon_area, tidy_name, without
from dashboard.warrants.exports import outline
from dashboard.warrants.fields import (
    DEVICE_COLUMN,
    IS_A_RETURN,
    build_area,
    first_unit_m,
    known_fields,
    read_radius,
    read_windows,
)
from dashboard.warrants.model import Area, Warrant
from dashboard.warrants.positions import parse_positions
from estimators import InputError
from estimators.fences import MAX_CORNERS, Position
from estimators.frames import Frame, wrap_longitude

_SAME_PLACE_M = 0.15
"""A tool that saves six decimals moves a corner by less than this."""


def read_features(tables: Sequence[Table], near: Position | None) -> Warrant:
    areas: list[Area] = []
    notices: list[Notice] = []
    pins: list[tuple[str, Position]] = []
    unit_m = None
    for number, (fields, shape) in enumerate(_features(tables, notices), 1):
        name = tidy_name(fields.get("name", "")) or f"Area {number}"
        with naming(name):
            if shapely.get_num_coordinates(shape) > 20 * MAX_CORNERS:
                raise InputError(f"A polygon can have up to {MAX_CORNERS:,} corners. Simplify it and save it again.")
            unit_m = unit_m or first_unit_m([fields])
            described = _described(name, fields, shape, notices)
            areas += [described] if described else []
            for part in [] if described else _parts(shape) or [None]:
                positions = _positions(part)
                if isinstance(part, shapely.Point) and read_radius(fields) is None:
                    pins.append((name, positions[0]))
                elif len(set(positions)) < 3 and not isinstance(part, shapely.Point):
                    notices.append(Notice("unread_area", f"{name} encloses no ground, so it is not among the areas."))
                else:
                    areas.append(_area(name, fields, part, notices))
                    check_count(len(areas))
        check_count(len(areas))
    if not areas and len(pins) >= 3:
        area, warnings = polygon_area("Area 1", [position for _, position in pins])
        message = f"The file's {len(pins)} points have no radius, so they were read as the corners of one polygon."
        return finish([area], [Notice("assumed_polygon", message), *notices, *warnings], near)
    if not areas:
        raise InputError("The file has no area. It needs a polygon, or a point with a property such as radius_m.")
    notices += [
        Notice("unread_area", f"{name} is a point with no radius, so it is not among the areas.") for name, _ in pins
    ]
    return finish(areas, notices, near, unit_m)


def _features(tables: Sequence[Table], notices: list[Notice]) -> Iterator[tuple[dict[str, str], Any]]:
    for table in tables:
        reading = Reading({"axes": "as-written"})
        try:
            features = features_of(table, reading)
        except ChoiceNeeded as error:
            raise InputError("The positions are not in degrees. Save the file again in WGS 84 (EPSG:4326).") from error
        notices += reading.notices
        if table.links:
            notices.append(Notice("unread_area", "A link to another file was not followed."))
        for properties, shape in features:
            if re.search(DEVICE_COLUMN, " ".join(map(str, properties)), re.IGNORECASE):
                raise InputError(IS_A_RETURN)
            fields = known_fields(properties)
            span = {"start": str(properties.get("timespan begin", "")), "end": str(properties.get("timespan end", ""))}
            if "windows" not in fields and all("T" in moment for moment in span.values()):
                fields |= span
            elif not fields.keys() & {"windows", "start", "end"}:
                # Other tools stamp a shape with the day on which it was drawn.
                fields.pop("date", None)
            yield fields, shape


def _parts(shape: Any) -> list[Any]:
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in _parts(member)]
    return [] if shape is None or shape.is_empty else [shape]


def _positions(shape: Any) -> list[Position]:
    lon, lat = shapely.get_coordinates(getattr(shape, "exterior", shape)).T
    return list(zip(lat.tolist(), wrap_longitude(lon).tolist(), strict=True))


def _area(name: str, fields: dict[str, str], shape: Any, notices: list[Notice]) -> Area:
    positions = _positions(shape)
    if isinstance(shape, shapely.Point):
        area, said = build_area(name, positions, {k: v for k, v in fields.items() if (k, v) != ("shape", "point")})
        notices += said
        return area
    windows, said = read_windows(fields)
    if not isinstance(shape, shapely.Polygon) and positions[0] != positions[-1]:
        said.append(Notice("assumed_polygon", f"{name} is a line. Its ends were joined to make a polygon."))
    area, warnings = polygon_area(name, positions[:: -1 if fields.get("corner order") == "clockwise" else 1])
    holes = [polygon_area(f"A hole in {name}", _positions(ring)) for ring in getattr(shape, "interiors", ())]
    notices += [*said, *warnings, *(notice for _, doubts in holes for notice in doubts)]
    return Area(name, without(area.fence, [hole.fence for hole, _ in holes]), windows)


def _described(name: str, fields: dict[str, str], shape: Any, notices: list[Notice]) -> Area | None:
    """The area that an export's properties give exactly, unless its outline has been edited since."""
    has_radius = {"lat", "lon"} <= fields.keys() and any(key.startswith("radius") for key in fields)
    if not (has_radius or {"coordinates", "excluded"} <= fields.keys()) or shapely.get_dimensions(shape) < 1:
        return None
    try:
        positions = (
            [(float(fields["lat"]), float(fields["lon"]))] if has_radius else parse_positions(fields["coordinates"])
        )
        area, said = build_area(name, positions, fields)
    except ValueError:
        pass
    else:
        frame = Frame.equal_area(*area.fence.centre)
        drawn, meant = (frame.project(one.boundary if one.area else one) for one in (shape, outline(area.fence)))
        if drawn.buffer(_SAME_PLACE_M).covers(meant) and meant.buffer(_SAME_PLACE_M).covers(drawn):
            notices += said
            return area
    message = f"{name}: the outline does not match the figures stored with it. The outline is assessed."
    notices.append(Notice("outline_edited", message))
    return None
