"""Write areas as wording for an order, GeoJSON, KML and CSV. Each reads back to the same perimeters."""

import csv
import io
import json
import math
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely

from dashboard.units import Units, metres_per
from dashboard.warrants.areas import holes_of, outer_of, tidy_name
from dashboard.warrants.fields import (
    exact,
    is_anticlockwise,
    positions_of,
    properties,
    shape_figures,
    shape_name,
    unwrapped,
    write_holes,
)
from dashboard.warrants.model import Area, TimeWindow
from dashboard.warrants.windows import describe_window, describe_windows
from estimators.fences import Fence, HoledFence, PolygonFence, Position, ShapedFence
from estimators.shapes import RegularPolygon, Sector

_OUTLINE_VERTICES = 360
_FIGURES = ("radius_m", "angle_deg", "sides", "bearing_deg")


def as_wording(areas: Iterable[Area], units: Units = "metres") -> str:
    """A description of the ground and the times, to paste into an order. A radius is never rounded up."""
    paragraphs = []
    for number, area in enumerate(areas, 1):
        name = tidy_name(area.name)
        heading = f"Area {number}:" if name in ("", f"Area {number}") else f"Area {number} (“{name}”):"
        paragraphs.append("\n".join([heading, describe_fence(area.fence, units), *map(_period, area.windows)]))
    return "\n\n".join([*paragraphs, "Coordinates are in decimal degrees on the WGS 84 datum.\n"])


def describe_fence(fence: Fence, units: Units = "metres") -> str:
    """The ground inside a fence, in words."""
    holes = (f"Excluding the {_ground(hole, units)}" for hole in holes_of(fence))
    return "\n".join([f"The {_ground(outer_of(fence), units)}", *holes])


def _period(window: TimeWindow) -> str:
    undated = "" if window.known == "date" else ", date not stated"
    return f"Time period: {(describe_window(window) + undated).removesuffix('.')}."


def _ground(fence: ShapedFence | PolygonFence, units: Units) -> str:
    if isinstance(fence, PolygonFence):
        opening = f"ground bounded by straight lines joining these {len(fence.corners)} points in order"
        corners = [f"Point {number}: {_position(corner)}" for number, corner in enumerate(fence.corners, 1)]
        return "\n".join([f"{opening}, and the last to the first:", *corners])
    radius, centre, shape = _radius(fence.radius_m, units), _position(fence.centre), fence.shape
    if isinstance(shape, Sector):
        return (
            f"ground inside a sector of a circle with a radius of {radius} and its point at {centre}, "
            f"spanning {exact(shape.angle_deg)} degrees, with its middle on {_bearing(shape.bearing_deg)}."
        )
    if isinstance(shape, RegularPolygon):
        return (
            f"ground inside a regular polygon of {shape.sides} sides centered on {centre}, with a radius of "
            f"{radius} from the center to each corner, and one corner on {_bearing(shape.bearing_deg)}."
        )
    return f"ground within a radius of {radius} of {centre}."


def as_geojson(areas: Iterable[Area]) -> str:
    """A polygon an area. A circle, sector or regular polygon also has its exact figures as properties."""
    features = [
        json.dumps(
            {
                "type": "Feature",
                "properties": properties(area),
                "geometry": shapely.geometry.mapping(outline(area.fence)),
            }
        )
        for area in areas
    ]
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def as_kml(areas: Iterable[Area]) -> str:
    """A placemark an area, with the same outline and figures as `as_geojson`."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", "Geofence areas")
    style = SubElement(document, "Style", id="fence")
    line = SubElement(style, "LineStyle")
    _add(line, "color", "ffb27200")
    _add(line, "width", "3")
    _add(style, "PolyStyle/color", "33b27200")
    # Without this, a viewer's balloon would show the name as HTML.
    _add(style, "BalloonStyle/displayMode", "hide")
    for area in areas:
        placemark = SubElement(document, "Placemark")
        _add(placemark, "name", tidy_name(area.name))
        _add(placemark, "styleUrl", "#fence")
        data = SubElement(placemark, "ExtendedData")
        for key, value in properties(area).items():
            if key != "name":
                _add(SubElement(data, "Data", name=key), "value", value if isinstance(value, str) else exact(value))
        polygons = shapely.get_parts(outline(area.fence))
        parent = SubElement(placemark, "MultiGeometry") if len(polygons) > 1 else placemark
        for polygon in polygons:
            element = SubElement(parent, "Polygon")
            for rank, ring in enumerate(shapely.get_rings(polygon)):
                corners = " ".join(f"{exact(lon)},{exact(lat)}" for lon, lat in ring.coords)
                _add(element, f"{'inner' if rank else 'outer'}BoundaryIs/LinearRing/coordinates", corners)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def as_csv(areas: Iterable[Area]) -> str:
    """A row for each center or corner. Rows with the same number in `area` belong together."""
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n")
    writer.writerow(["area", "name", "shape", "latitude", "longitude", *_FIGURES, "time_windows", "excluded"])
    for number, area in enumerate(areas, 1):
        fence, figures = area.fence, shape_figures(area.fence)
        name = tidy_name(area.name)
        # A leading apostrophe stops a spreadsheet from running the name as a formula.
        name = f"'{name}" if name.startswith(tuple("=+-@'＝＋－＠")) else name
        sizes = [exact(figures[key]) if key in figures else "" for key in _FIGURES]
        for rank, (lat, lon) in enumerate(positions_of(fence)):
            once = ["", ""] if rank else [describe_windows(area.windows), write_holes(fence)]
            writer.writerow([number, name, shape_name(fence), exact(lat, 6), exact(lon, 6), *sizes, *once])
    return sheet.getvalue()


def _add(parent: Element, path: str, text: str) -> None:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text


def outline(fence: Fence) -> Any:
    """The ground as a GIS file holds it: in degrees, with outer rings anticlockwise and holes the other way."""
    ring = fence.ring(_OUTLINE_VERTICES)
    if not isinstance(outer_of(fence), PolygonFence):
        ring = tuple((round(lat, 9), round(lon, 9)) for lat, lon in ring)
    whole = shapely.Polygon(unwrapped(ring) if is_anticlockwise(ring) else unwrapped(ring)[::-1])
    if not isinstance(fence, HoledFence):
        return whole
    holes = [shapely.Polygon(unwrapped((ring[0], *hole.ring(_OUTLINE_VERTICES)))[1:-1]) for hole in fence.holes]
    rest = shapely.difference(shapely.make_valid(whole), shapely.union_all(shapely.make_valid(holes)), grid_size=1e-9)
    return shapely.orient_polygons(rest)


def _position(position: Position) -> str:
    lat, lon = (exact(round(value, 9), 6) for value in position)
    return f"latitude {lat}, longitude {lon}"


def _bearing(degrees: float) -> str:
    return f"a bearing of {exact(degrees)} degrees clockwise from true north"


def _radius(metres: float, units: Units) -> str:
    """In the unit asked for, then the other. A figure that is not exact is rounded down."""
    other: Units = "metres" if units == "feet" else "feet"
    first, second = (metres / metres_per(unit) for unit in (units, other))
    names = ["feet" if unit == "feet" else "meters" for unit in (units, other)]

    def is_round(number: float) -> bool:
        return math.isclose(number, round(number, 2), rel_tol=1e-13)

    def down(number: float, decimals: int) -> str:
        return exact(
            round(number, 2) if is_round(number) else math.floor(number * 10**decimals) / 10**decimals or number
        )

    if is_round(second) and not is_round(first):
        return f"{down(first, 1)} {names[0]} (exactly {down(second, 2)} {names[1]})"
    return f"{down(first, 4)} {names[0]} (about {exact(math.floor(second * 10 + 1e-9) / 10)} {names[1]})"
