"""Perimeters fixed to the ground: a shape round a site, or a polygon with any corners."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import shapely

from estimators.arrays import Floats
from estimators.errors import InputError, require_number
from estimators.frames import Frame, as_sites, travel
from estimators.shapes import CIRCLE, MAX_RADIUS_M, Shape

if TYPE_CHECKING:
    from estimators.layers import Layer

Position = tuple[float, float]
"""Latitude, longitude."""

MAX_CORNERS = 5_000


@dataclass(frozen=True)
class ShapedFence:
    """A circle, sector or regular polygon round a site.

    Parameters
    ----------
    lat, lon : float
        The site, in degrees.
    radius_m : float
        Meters, up to 100 km. A regular polygon's reaches its corners.
    shape : Shape
        The perimeter's shape.

    Examples
    --------
    >>> round(ShapedFence(40.627, -74.108, 150).area_m2)
    70686
    """

    lat: float
    lon: float
    radius_m: float
    shape: Shape = CIRCLE

    def __post_init__(self) -> None:
        check_position(self.lat, self.lon)
        require_number(self.radius_m, "The radius in meters", 0, MAX_RADIUS_M, above_low=True)

    @property
    def centre(self) -> Position:
        return self.lat, self.lon

    @property
    def area_m2(self) -> float:
        return self.shape.area(self.radius_m)

    @property
    def reach_m(self) -> float:
        """The distance from the centre to the farthest part."""
        return self.radius_m

    def ring(self, vertices_per_turn: int = 360) -> tuple[Position, ...]:
        """The boundary, anticlockwise and not closed. A regular polygon's ring is its corners.

        Parameters
        ----------
        vertices_per_turn : int
            How many chords stand for a whole circle.

        Returns
        -------
        tuple of (float, float)
            Latitudes and longitudes.
        """
        lat, lon = self._rim(vertices_per_turn)
        return tuple(zip(lat.tolist(), lon.tolist(), strict=True))

    def _rim(self, vertices_per_turn: int) -> tuple[Floats, Floats]:
        return travel(self.lat, self.lon, *(self.shape.ring(vertices_per_turn) * self.radius_m).T)


@dataclass(frozen=True)
class PolygonFence:
    """Corners joined in order by straight lines that do not cross.

    Parameters
    ----------
    corners : tuple of (float, float)
        From 3 to 5,000 latitudes and longitudes, either way around. Do not repeat the first.

    Examples
    --------
    >>> block = PolygonFence(((38.9, -77.03), (38.9, -77.029), (38.901, -77.029), (38.901, -77.03)))
    >>> round(block.area_m2)
    9630
    """

    corners: tuple[Position, ...]

    def __post_init__(self) -> None:
        if not 3 <= len(self.corners) <= MAX_CORNERS:
            raise InputError(f"A polygon needs from 3 to {MAX_CORNERS:,} corners, not {len(self.corners):,}.")
        for lat, lon in self.corners:
            check_position(lat, lon)
        _, flat = self._flat
        if not shapely.minimum_bounding_radius(flat) <= MAX_RADIUS_M:
            raise InputError(
                f"The polygon is more than {2 * MAX_RADIUS_M / 1000:.0f} km across, which is the limit. "
                "Check each corner for a wrong digit or a missing minus sign."
            )
        if flat.convex_hull.area < 0.01:
            raise InputError("The polygon's corners lie on one line, so it encloses no ground.")
        if not flat.is_valid:
            raise InputError("The polygon's sides cross. List its corners in order around the edge.")

    @cached_property
    def _flat(self) -> tuple[Frame, Any]:
        lat, lon = np.array(self.corners, float).T
        frame = Frame.around(lat, lon)
        return frame, flatten(self, frame)

    @cached_property
    def centre(self) -> Position:
        """The centre of area, or a point inside where that falls outside."""
        frame, flat = self._flat
        point = flat.centroid if flat.contains(flat.centroid) else flat.point_on_surface()
        lat, lon = frame.to_degrees(point.x, point.y)
        return float(lat), float(lon)

    @property
    def area_m2(self) -> float:
        return float(self._flat[1].area)

    @cached_property
    def reach_m(self) -> float:
        """The distance from the centre to the farthest corner."""
        return float(np.hypot(*Frame.equal_area(*self.centre).to_plane(*np.array(self.corners).T)).max())

    def ring(self, vertices_per_turn: int = 360) -> tuple[Position, ...]:
        """The corners, as given.

        Parameters
        ----------
        vertices_per_turn : int
            Ignored, as a polygon has no arcs.

        Returns
        -------
        tuple of (float, float)
            Latitudes and longitudes.
        """
        return self.corners


@dataclass(frozen=True)
class HoledFence:
    """A fence less the ground of others, which may overlap each other or its edge.

    Parameters
    ----------
    outer : ShapedFence or PolygonFence
        The whole.
    holes : tuple of ShapedFence or PolygonFence
        The ground that is left out.

    Examples
    --------
    >>> band = HoledFence(ShapedFence(38.9, -77.03, 100), (ShapedFence(38.9, -77.03, 50),))
    >>> round(band.area_m2 / band.outer.area_m2, 3)
    0.75
    """

    outer: ShapedFence | PolygonFence
    holes: tuple[ShapedFence | PolygonFence, ...]

    def __post_init__(self) -> None:
        if not self.area_m2 > 0.01:
            raise InputError("The excluded ground covers the whole area, so nothing is left.")

    @property
    def centre(self) -> Position:
        """The outer fence's centre, which may lie in a hole."""
        return self.outer.centre

    @cached_property
    def area_m2(self) -> float:
        return float(flatten(self, Frame.equal_area(*self.centre)).area)

    @property
    def reach_m(self) -> float:
        return self.outer.reach_m

    def ring(self, vertices_per_turn: int = 360) -> tuple[Position, ...]:
        """The outer fence's boundary.

        Parameters
        ----------
        vertices_per_turn : int
            How many chords stand for a whole circle.

        Returns
        -------
        tuple of (float, float)
            Latitudes and longitudes.
        """
        return self.outer.ring(vertices_per_turn)


Fence = ShapedFence | PolygonFence | HoledFence
Ground: TypeAlias = Fence | Sequence[Fence] | shapely.Geometry
"""A fence, several together, or a Shapely polygon in degrees."""


def check_position(lat: float, lon: float) -> None:
    """Refuse a latitude or longitude that is not on the Earth."""
    require_number(lon, "The longitude", -180, 180)
    require_number(lat, "The latitude", -90, 90)


def measure_fence(layer: "Layer", fence: Fence) -> tuple[float, float]:
    """The people in a fence, and the share of its ground on which the population is known."""
    if not isinstance(fence, ShapedFence):
        region = ground_within([fence])
        return layer.count_in(region), layer.covered_share_of(region)
    perimeter = fence.lat, fence.lon, fence.radius_m, fence.shape
    return float(layer.count(*perimeter)[0]), float(layer.covered_share(*perimeter)[0])


def flatten(fence: Fence, frame: Frame) -> Any:
    """The fence as a Shapely polygon on a plane. Chords for arcs lose under 2 parts in a million of area."""
    if isinstance(fence, HoledFence):
        return flatten(fence.outer, frame).difference(shapely.union_all([flatten(one, frame) for one in fence.holes]))
    lat, lon = fence._rim(2048) if isinstance(fence, ShapedFence) else np.array(fence.corners, float).T
    return shapely.polygons(np.column_stack(frame.to_plane(lat, lon)))


def ground_within(fences: Sequence[Fence], margin_m: float = 0.0) -> Any:
    """All ground inside any of the fences or within a margin of one, as a geometry in degrees.

    Parameters
    ----------
    fences : sequence of fences
        They may overlap.
    margin_m : float
        Meters to add all around, as for the error in a phone's position.

    Returns
    -------
    Shapely polygon or multipolygon
        Longitude then latitude, as `Layer.count_in`, `count_spread` and `study_area` take it.

    Examples
    --------
    >>> fence = ShapedFence(38.9, -77.03, 100)
    >>> round(ground_within([fence], margin_m=100).area / ground_within([fence]).area, 2)
    4.0
    """
    require_number(margin_m, "The margin in meters", 0, MAX_RADIUS_M)
    if not len(fences):
        raise InputError("Give at least one fence.")
    if len(fences) == 1 and isinstance(fences[0], PolygonFence) and not margin_m:
        # A trip to the plane and back moves corners by up to a millimeter, off the blocks that they may trace.
        return shapely.Polygon(np.array(fences[0].corners)[:, ::-1])
    frame = Frame.around(*as_sites(*np.array([fence.centre for fence in fences]).T))
    flat = shapely.union_all([flatten(fence, frame) for fence in fences])
    return frame.unproject(flat.buffer(margin_m, quad_segs=128) if margin_m else flat)


def ground_area_m2(region: Any) -> float:
    """The true area of a geometry in degrees."""
    lon, lat = shapely.get_coordinates(region).T
    return math.fabs(Frame.around(lat, lon).project(region).area)
