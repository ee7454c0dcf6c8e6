"""Write areas as wording for an order, GeoJSON, KML and CSV. Each reads back to the same perimeters."""

import csv
import io
import json
import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from dashboard.units import Units, metres_per
from dashboard.warrants.areas import tidy_name
from dashboard.warrants.features import OUTLINE_VERTICES
from dashboard.warrants.fields import exact, is_anticlockwise, properties, shape_figures, shape_name, unwrapped
from dashboard.warrants.model import Area
from dashboard.warrants.windows import describe_window, describe_windows
from estimators.fences import Fence, PolygonFence, Position
from estimators.shapes import RegularPolygon, Sector

_FIGURES = ("radius_m", "angle_deg", "sides", "bearing_deg")


def as_wording(areas: Iterable[Area], units: Units = "metres") -> str:
    """A description of the ground and the times, to paste into an order. A radius is never rounded up."""
    paragraphs = []
    for number, area in enumerate(areas, 1):
        name = tidy_name(area.name)
        heading = f"Area {number}:" if name in ("", f"Area {number}") else f"Area {number} (“{name}”):"
        times = [f"Time period: {describe_window(window).removesuffix('.')}." for window in area.windows]
        paragraphs.append("\n".join([heading, describe_fence(area.fence, units), *times]))
    return "\n\n".join([*paragraphs, "Coordinates are in decimal degrees on the WGS 84 datum.\n"])


def describe_fence(fence: Fence, units: Units = "metres") -> str:
    """The ground inside a fence, in words."""
    if isinstance(fence, PolygonFence):
        opening = f"The ground bounded by straight lines joining these {len(fence.corners)} points in order"
        corners = [f"Point {number}: {_position(corner)}" for number, corner in enumerate(fence.corners, 1)]
        return "\n".join([f"{opening}, and the last to the first:", *corners])
    radius, centre, shape = _radius(fence.radius_m, units), _position(fence.centre), fence.shape
    if isinstance(shape, Sector):
        return (
            f"The ground inside a sector of a circle with a radius of {radius} and its point at {centre}, "
            f"spanning {exact(shape.angle_deg)} degrees, with its middle on {_bearing(shape.bearing_deg)}."
        )
    if isinstance(shape, RegularPolygon):
        return (
            f"The ground inside a regular polygon of {shape.sides} sides centred on {centre}, with a radius of "
            f"{radius} from the centre to each corner, and one corner on {_bearing(shape.bearing_deg)}."
        )
    return f"The ground within a radius of {radius} of {centre}."


def as_geojson(areas: Iterable[Area]) -> str:
    """A polygon an area. A circle, sector or regular polygon also has its exact figures as properties."""
    features = [
        json.dumps(
            {
                "type": "Feature",
                "properties": properties(area),
                "geometry": {"type": "Polygon", "coordinates": [_outline(area.fence)]},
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
        ring = " ".join(f"{exact(lon)},{exact(lat)}" for lon, lat in _outline(area.fence))
        _add(placemark, "Polygon/outerBoundaryIs/LinearRing/coordinates", ring)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def as_csv(areas: Iterable[Area]) -> str:
    """A row for each centre or corner. Rows with the same number in `area` belong together."""
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n")
    writer.writerow(["area", "name", "shape", "latitude", "longitude", *_FIGURES, "time_windows"])
    for number, area in enumerate(areas, 1):
        fence, figures = area.fence, shape_figures(area.fence)
        name = tidy_name(area.name)
        # A leading apostrophe stops a spreadsheet from running the name as a formula.
        name = f"'{name}" if name.startswith(tuple("=+-@'＝＋－＠")) else name
        sizes = [exact(figures[key]) if key in figures else "" for key in _FIGURES]
        for rank, (lat, lon) in enumerate(fence.corners if isinstance(fence, PolygonFence) else [fence.centre]):
            windows = "" if rank else describe_windows(area.windows)
            writer.writerow([number, name, shape_name(fence), exact(lat, 6), exact(lon, 6), *sizes, windows])
    return sheet.getvalue()


def _add(parent: Element, path: str, text: str) -> None:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text


def _outline(fence: Fence) -> list[tuple[float, float]]:
    """Longitudes and latitudes, closed and anticlockwise."""
    ring = fence.ring(OUTLINE_VERTICES)
    if not isinstance(fence, PolygonFence):
        ring = tuple((round(lat, 9), round(lon, 9)) for lat, lon in ring)
    return unwrapped(ring) if is_anticlockwise(ring) else unwrapped(ring)[::-1]


def _position(position: Position) -> str:
    lat, lon = (exact(round(value, 9), 6) for value in position)
    return f"latitude {lat}, longitude {lon}"


def _bearing(degrees: float) -> str:
    return f"a bearing of {exact(degrees)} degrees clockwise from true north"


def _radius(metres: float, units: Units) -> str:
    """Exact in the unit asked for; failing that, exact in the other; failing that, rounded down."""
    value = metres / metres_per(units)
    other: Units = "metres" if units == "feet" else "feet"
    for unit in (units, other):
        number = metres / metres_per(unit)
        if math.isclose(number, round(number, 2), rel_tol=1e-13):
            about = f" (about {math.floor(value * 10) / 10:g} {units})" if unit == other else ""
            return f"{exact(round(number, 2))} {unit}{about}"
    return f"{exact(math.floor(value * 10_000) / 10_000 or value)} {units}"
