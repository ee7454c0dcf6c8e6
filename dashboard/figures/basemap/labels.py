"""Place and road names for a view, chosen so that none overlaps another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from dashboard.figures.basemap.features import are_major, clip_lines, roads_in
from dashboard.figures.basemap.viewport import Viewport
from dashboard.places.landmarks import named
from dashboard.places.place import Place

_MOST_LABELS = 28
_MOST_CANDIDATES = 300
_LETTER_PIXELS = 6.2
_ROAD_NAMES_METRES_PER_PIXEL = 12


@dataclass(frozen=True)
class Label:
    text: str
    x: float
    y: float
    angle_deg: float
    """Clockwise from level, and always upright."""
    is_road: bool


def labels(place: Place, view: Viewport) -> list[Label]:
    chosen: list[Label] = []
    taken = shapely.Polygon()
    frame = shapely.box(0, 0, view.width, view.height)
    for label in (*_places(place, view), *_roads(place, view)):
        room = _room_for(label)
        if frame.contains(room) and not taken.intersects(room) and all(label.text != other.text for other in chosen):
            chosen.append(label)
            taken = taken.union(room)
        if len(chosen) == _MOST_LABELS:
            break
    return chosen


def _places(place: Place, view: Viewport) -> Iterator[Label]:
    if "landmarks" not in place.parts:
        return
    marks = named(place.parts["landmarks"])
    x, y = view.to_pixels(marks.lat, marks.lon)
    is_station = marks.kinds == "station"
    shown = (x > 0) & (x < view.width) & (y > 0) & (y < view.height) & (marks.kinds != "outline")
    for index in np.flatnonzero(shown & (~is_station | (view.metres_per_pixel < _ROAD_NAMES_METRES_PER_PIXEL))):
        text = f"{marks.names[index]} station" if is_station[index] else str(marks.names[index])
        yield Label(text, float(x[index]), float(y[index]), 0.0, False)


def _roads(place: Place, view: Viewport) -> Iterator[Label]:
    roads = place.parts.get("roads")
    if roads is None or view.metres_per_pixel > _ROAD_NAMES_METRES_PER_PIXEL:
        return
    near = roads_in(roads, view)
    lines, source = clip_lines(roads.shapes[near], view, margin=0)
    source = near[source]
    length = shapely.length(lines)
    for index in np.argsort(-length * np.where(roads.derived(are_major)[source], 3, 1))[:_MOST_CANDIDATES]:
        name = str(roads.columns["name"][source[index]])
        half = len(name) * _LETTER_PIXELS / 2
        if not name or length[index] < 1.5 * half:
            continue
        for share in (0.3, 0.7):
            along = np.clip(length[index] * share + np.array([-half, 0, half]), 0, length[index])
            start, middle, end = shapely.get_coordinates(shapely.line_interpolate_point(lines[index], along))
            angle = (math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])) + 90) % 180 - 90
            yield Label(name, float(middle[0]), float(middle[1]), angle, True)


def _room_for(label: Label) -> shapely.Geometry:
    half = len(label.text) * _LETTER_PIXELS / 2
    dx, dy = half * math.cos(math.radians(label.angle_deg)), half * math.sin(math.radians(label.angle_deg))
    spine = shapely.LineString([(label.x - dx, label.y - dy), (label.x + dx, label.y + dy)])
    return spine.buffer(9 if label.is_road else 16, quad_segs=1)
