"""Invented ground, laid out in meters east and north of one site."""

from datetime import datetime, timedelta

import shapely

from estimators import AreaLayer, PolygonFence, ShapedFence
from estimators.frames import Frame
from estimators.presence import PresenceModel, RoadNetwork, Sectors, TrafficCounts

SITE = (38.9, -77.03)
FRAME = Frame.equal_area(*SITE)
TUESDAY = datetime(2026, 3, 10)


def hours(start, end, day=TUESDAY):
    return day + timedelta(hours=start), day + timedelta(hours=end)


def at(east, north):
    return tuple(float(degrees) for degrees in FRAME.to_degrees(east, north))


def circle(radius, east=0, north=0):
    return ShapedFence(*at(east, north), radius)


def polygon(*corners):
    return PolygonFence(tuple(at(*corner) for corner in corners))


def box(west, south, east, north):
    return polygon((west, south), (east, south), (east, north), (west, north))


def drawn(*corners):
    """A line through the corners, or a point where there is one."""
    return FRAME.unproject(shapely.LineString(corners) if len(corners) > 1 else shapely.Point(corners[0]))


def across(north, name="Main St", mtfcc="S1400"):
    return drawn((-2000, north), (2000, north)), name, mtfcc


def up(east, name="Oak Ave", mtfcc="S1400"):
    return drawn((east, -2000), (east, 2000)), name, mtfcc


def squares(side=100, reach=1000):
    corners = [(x, y) for x in range(-reach, reach, side) for y in range(-reach, reach, side)]
    return FRAME.unproject([shapely.box(x, y, x + side, y + side) for x, y in corners])


def town(roads=(), counts=(), residents=0, jobs=0, sector=None):
    """Residents and jobs by the hectare. Roads are (line, name, class) and counts (shape, aadt, class, name)."""
    blocks = AreaLayer(squares(), [residents] * 400)
    return PresenceModel(
        blocks,
        blocks.with_people([jobs] * 400),
        sector and Sectors(blocks, [jobs] * 400, {sector: [jobs] * 400}),
        RoadNetwork(*zip(*roads, strict=True)) if roads else None,
        TrafficCounts(*zip(*counts, strict=True)) if counts else None,
    )
