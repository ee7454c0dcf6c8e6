"""Where a position is, in words. This runs on every click, so it loads no parser and keeps nothing of a site."""

import numpy as np
import shapely

from dashboard.identity import PRACTICE
from dashboard.places import atlas, landmarks
from dashboard.places.addresses.names import listed_street
from dashboard.places.addresses.search import county_of_part
from dashboard.places.addresses.streets import GAP_M, lines_part, meters_per_degree
from dashboard.places.opening import outline_of
from dashboard.places.place import Part, Place
from estimators.arrays import Floats, Ints

NEAR_M = 400.0
COUNTY_LINE_M = 2_500.0
"""Tried with a point in each of Virginia's 5,951 block groups, the rough outlines erred by at most 2,212 m."""
_NO_CORNERS = ("S1100", "S1630")
"""Freeways and their ramps, which pass over other streets."""
_OUTSKIRTS_DEGREES = 0.05
_SEGMENTS_TRIED = (48, 400)
_LEAST_SINE = 0.25


def where(lat: float, lon: float, place: Place) -> str:
    """The nearest corner or the neighborhood, then the county and the state; "" if nothing is known.

    >>> where(39.74, -104.99, Place())
    'in Denver County, Colorado'
    """
    lines, marks = lines_part(place), place.parts.get("landmarks")
    streets = lines.derived(_Roads).near(lat, lon) if lines else ""
    ground = landmarks.name_at(marks, lat, lon) if marks and not streets else ""
    spot = f"near {streets}" if streets else f"in {ground}" if ground else ""
    is_certain, county = _county(lat, lon, place)
    if not county:
        return spot
    if is_certain:
        return f"{spot}, {county}" if spot else f"in {county}"
    return ", ".join(filter(None, (spot, f"in or near {county}")))


def _county(lat: float, lon: float, place: Place) -> tuple[bool, str]:
    site, parts = shapely.Point(lon, lat), place.parts.values()
    roads = lines_part(place)
    if roads and roads.identity.name == PRACTICE and roads.derived(_Roads).extent.dwithin(site, _OUTSKIRTS_DEGREES):
        return bool(roads.derived(_Roads).extent.intersects(site)), place.title
    own = next(filter(None, map(county_of_part, parts)), None)
    outline = outline_of(place) if own else None
    if own and outline is not None and outline.intersects(site):
        return True, own.title
    nearby = [county for county in atlas.counties_near(lat, lon) if outline is None or county != own]
    if not nearby:
        return False, own.title if own and own in atlas.counties_near(lat, lon) else ""
    scale = meters_per_degree(lat)
    rough = shapely.transform(atlas.rough_outline(nearby[0]), lambda degrees: (degrees - (lon, lat)) * scale)
    middle = shapely.Point(0, 0)
    return bool(rough.contains(middle) and rough.boundary.distance(middle) > COUNTY_LINE_M), nearby[0].title


class _Roads:
    """The named streets of a part, by position."""

    def __init__(self, part: Part) -> None:
        names = part.columns["street" if "street" in part.columns else "name"]
        is_street = names != ""
        if "mtfcc" in part.columns:
            is_street &= ~np.isin(part.columns["mtfcc"], _NO_CORNERS)
        self._lines, rows = shapely.get_parts(part.shapes[is_street], return_index=True)
        self._names = names[is_street][rows]
        self._tree = shapely.STRtree(self._lines)
        self.extent = shapely.box(*shapely.total_bounds(self._lines)) if len(rows) else shapely.Polygon()

    def near(self, lat: float, lon: float) -> str:
        """The two streets of the nearest corner or, with none in reach, the nearest street."""
        scale = meters_per_degree(lat)
        east, north = NEAR_M / scale
        lines = self._tree.query(shapely.box(lon - east, lat - north, lon + east, lat + north))
        degrees, line_of = shapely.get_coordinates(self._lines[lines], return_index=True)
        points = ((degrees - (lon, lat)) * scale) @ (1, 1j)
        is_segment = (line_of[:-1] == line_of[1:]) & (points[:-1] != points[1:])
        starts, steps, rows = points[:-1][is_segment], np.diff(points)[is_segment], lines[line_of[:-1][is_segment]]
        distances = np.abs(starts + steps * np.clip(-(starts / steps).real, 0, 1))
        order = np.argsort(distances)[: np.count_nonzero(distances <= NEAR_M)]
        for count in _SEGMENTS_TRIED:
            tried = order[:count]
            # A corner can be no closer than its segments, so one within this reach is the nearest of all.
            reach = distances[order[count]] if count < len(order) else NEAR_M
            if corner := self._corner(starts[tried], steps[tried], rows[tried], reach):
                return corner
            if count >= len(order):
                break
        return str(self._names[rows[order[0]]]) if len(order) else ""

    def _corner(self, starts: Floats, steps: Floats, rows: Ints, reach: float) -> str:
        """Segments are complex numbers: meters east and north of the site."""
        names = self._names[rows].tolist()
        # A road with two names is drawn twice, and must not make a corner with itself at each bend.
        names_of: dict[frozenset[complex], set[str]] = {}
        keys = [
            frozenset(ends) for ends in zip(starts.round(1).tolist(), (starts + steps).round(1).tolist(), strict=True)
        ]
        for key, name in zip(keys, names, strict=True):
            names_of.setdefault(key, set()).add(name)
        lengths = np.abs(steps)
        headings = steps / lengths
        sines = (headings.conj()[:, None] * headings).imag
        is_across = np.abs(sines) > _LEAST_SINE
        along = ((starts - starts[:, None]).conj() * headings).imag / np.where(is_across, sines, 1)
        is_on = is_across & (along >= -GAP_M) & (along <= lengths[:, None] + GAP_M)
        first, second = np.nonzero(np.triu(is_on & is_on.T))
        distances = np.abs(starts[first] + headings[first] * along[first, second])
        for at in np.argsort(distances)[: np.count_nonzero(distances <= reach)].tolist():
            one, other = names_of[keys[first[at]]], names_of[keys[second[at]]]
            if not one & other:
                pair = sorted(min(each, key=_is_route) for each in (sorted(one), sorted(other)))
                if listed_street(pair[0]).core != listed_street(pair[1]).core:
                    return " and ".join(pair)
        return ""


def _is_route(name: str) -> bool:
    return "Hwy" in name or "Rte" in name
