"""Short forms of what was read, to compare with what the wording means."""

from estimators import PolygonFence

SITE = (40.627, -74.108)
BOX = ((40.6279, -74.1095), (40.6279, -74.1072), (40.6262, -74.1072), (40.6262, -74.1095))


def outline(area):
    """A circle's latitude, longitude and radius, or a polygon's corners."""
    fence = area.fence
    if isinstance(fence, PolygonFence):
        return tuple((round(lat, 7), round(lon, 7)) for lat, lon in fence.corners)
    return round(fence.lat, 7), round(fence.lon, 7), round(fence.radius_m, 4)


def outlines(warrant):
    return [outline(area) for area in warrant.areas]


def codes(warrant):
    return sorted({notice.code for notice in warrant.notices})


def times(area):
    return [f"{window.start:%y-%m-%d %H:%M} {window.end:%d %H:%M} {window.zone}".strip() for window in area.windows]
