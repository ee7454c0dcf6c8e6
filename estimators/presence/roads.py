"""Roads and traffic counts, each indexed once, and their straight pieces on the plane round a site."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from estimators.arrays import Flags, Floats, Ints
from estimators.errors import InputError
from estimators.frames import Frame
from estimators.presence.constants import CLASS_NAMES, TIGER_CLASSES

Spots = NDArray[np.complex128]
"""Positions or directions on a plane: meters east, plus i times meters north."""

MAX_AADT = 1_000_000
"""About twice the busiest road ever counted."""

_POINT, _LINE = shapely.GeometryType.POINT, shapely.GeometryType.LINESTRING


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight pieces of lines, in their order along each. A point is a piece of no length."""

    start: Spots
    end: Spots
    line: Ints

    @cached_property
    def heading(self) -> Spots:
        """Unit directions, or 0 for a point."""
        return np.asarray((self.end - self.start) / np.maximum(np.abs(self.end - self.start), 1e-9))

    @cached_property
    def tree(self) -> Any:
        return shapely.STRtree(straight_lines(self.start, self.end))

    def nearest(self, spot: complex, within_m: float) -> tuple[Ints, Spots]:
        """The pieces that come this close to a spot, and the nearest point of each."""
        x, y = spot.real, spot.imag
        found = np.sort(self.tree.query(shapely.box(x - within_m, y - within_m, x + within_m, y + within_m)))
        feet = nearest_on(self.start[found], self.end[found], spot)
        close = np.abs(feet - spot) <= within_m
        return found[close], feet[close]


class _Indexed:
    """Single lines or points in degrees. It never changes, and keeps nothing of the sites it is asked about."""

    def __init__(self, shapes: Any) -> None:
        self.shapes = shapes
        self._tree = shapely.STRtree(shapes)

    def comes_within(self, frame: Frame, reach_m: float) -> bool:
        """Whether any shape lies about this close to the frame's origin.

        Parameters
        ----------
        frame : Frame
            A flat map with the site at its origin.
        reach_m : float
            Meters.

        Returns
        -------
        bool
        """
        return bool(self._tree.query(_square(frame, reach_m), "intersects").size)

    def around(self, frame: Frame, reach_m: float) -> Segments:
        """The pieces within this distance of the frame's origin.

        Parameters
        ----------
        frame : Frame
            A flat map with the site at its origin.
        reach_m : float
            Meters.

        Returns
        -------
        Segments
        """
        lines = np.sort(self._tree.query(_square(frame, reach_m)))
        corners, which = shapely.get_coordinates(self.shapes[lines], return_index=True)
        x, y = frame.to_plane(corners[:, 1], corners[:, 0])
        spots = x + 1j * y
        is_point = shapely.get_type_id(self.shapes[lines])[which] == _POINT
        goes_on = np.append((which[1:] == which[:-1]) & (spots[1:] != spots[:-1]), False)[: len(which)]
        first = np.flatnonzero(is_point | goes_on)
        start, end = spots[first], spots[first + goes_on[first]]
        close = np.abs(nearest_on(start, end, 0j)) <= reach_m
        return Segments(start[close], end[close], lines[which[first[close]]])


class RoadNetwork(_Indexed):
    """Road center lines, indexed for many fences.

    Parameters
    ----------
    lines : array of Shapely lines
        In degrees.
    names : array of str, optional
        Names join a road's pieces and its twin carriageways, and tie it to traffic counts.
    mtfcc : array of str, optional
        TIGER classes. Ramps, alleys and paths are left out, and a road of no class is taken as a local street.

    Examples
    --------
    >>> line = shapely.LineString([(-77.03, 38.9), (-77.02, 38.9)])
    >>> RoadNetwork([line, line], ["K St NW", ""], ["S1400", "S1730"]).names.tolist()
    ['K St NW']
    """

    def __init__(self, lines: Any, names: Iterable[object] | None = None, mtfcc: Iterable[object] | None = None):
        parts, row, rows = _single_parts(lines, (_LINE,), "Roads must be lines.")
        classes = np.array([TIGER_CLASSES.get(code.upper(), 0) for code in _texts(mtfcc, rows)], np.int64)[row]
        super().__init__(parts[classes > 0])
        self.names = _texts(names, rows)[row[classes > 0]]
        self.classes: Ints = classes[classes > 0]
        """The functional class that stands in for each line's TIGER class."""

    def key(self, line: int) -> str:
        """What a user's own figure for a road goes by: its name, or else where it starts.

        Parameters
        ----------
        line : int
            The road's place in `shapes`.

        Returns
        -------
        str
        """
        if self.names[line]:
            return str(self.names[line])
        lon, lat = min(shapely.get_coordinates(self.shapes[line])[[0, -1]].tolist())
        return f"Unnamed road from {lat:.5f}, {lon:.5f}"


class TrafficCounts(_Indexed):
    """Traffic counts along lines, as in HPMS, or at points, as many states publish them.

    Parameters
    ----------
    shapes : array of Shapely lines or points
        In degrees.
    aadt : array of float
        Mean daily traffic, both ways. NaN or 0 where the road was not counted.
    f_system : array of int, optional
        HPMS functional classes, 1 to 7, with 0 or NaN for unknown.
    names : array of str, optional
        The roads' names. A point at a corner needs one, or it is not used.

    Examples
    --------
    >>> TrafficCounts([shapely.Point(-77.03, 38.9)], [21_000], names=["K Street"]).aadt.tolist()
    [21000.0]
    """

    def __init__(
        self, shapes: Any, aadt: ArrayLike, f_system: ArrayLike | None = None, names: Iterable[object] | None = None
    ) -> None:
        parts, row, rows = _single_parts(shapes, (_LINE, _POINT), "Traffic counts must be lines or points.")
        counted = _numbers(aadt, rows)[row]
        if ((counted < 0) | (counted > MAX_AADT)).any():
            raise InputError(f"A road's daily traffic must be from 0 to {MAX_AADT:,} vehicles.")
        classes = np.zeros(len(row)) if f_system is None else _numbers(f_system, rows)[row]
        classes = np.where(np.isin(classes, list(CLASS_NAMES)), classes, 0)
        tells: Flags = (counted > 0) | (classes > 0)
        super().__init__(parts[tells])
        self.aadt, self.classes = counted[tells], classes[tells].astype(np.int64)
        self.names = _texts(names, rows)[row[tells]]

    @cached_property
    def as_roads(self) -> RoadNetwork:
        """The counted lines, for a place that has no other roads."""
        is_line = shapely.get_type_id(self.shapes) == _LINE
        mtfcc = np.where(np.isin(self.classes, (1, 2)), "S1100", "")
        return RoadNetwork(self.shapes[is_line], self.names[is_line], mtfcc[is_line])


def nearest_on(start: Spots, end: Spots, spot: complex) -> Spots:
    """The point of each straight piece that is nearest to a spot."""
    along = end - start
    share = ((spot - start) * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-18)
    return np.asarray(start + along * np.clip(share, 0, 1))


def straight_lines(start: Spots, end: Spots) -> Any:
    return shapely.linestrings(np.column_stack([start, end]).view(float).reshape(-1, 2, 2))


def corners_of(geometry: Any) -> Spots:
    return np.asarray(shapely.get_coordinates(geometry) @ np.array([1, 1j]))


def _square(frame: Frame, reach_m: float) -> Any:
    lat, lon = frame.to_degrees(*np.meshgrid(*[np.linspace(-reach_m, reach_m, 3)] * 2))
    return shapely.box(lon.min(), lat.min(), lon.max(), lat.max())


def _single_parts(shapes: Any, kinds: tuple[int, ...], refusal: str) -> tuple[Any, Ints, int]:
    """Multipart shapes taken apart, with the row that each part came from, and the number of rows."""
    whole = np.array(shapes, dtype=object).ravel()
    if not shapely.is_valid_input(whole).all():
        raise InputError(refusal)
    parts, row = shapely.get_parts(whole, return_index=True)
    solid = ~shapely.is_empty(parts)
    if not np.isin(shapely.get_type_id(parts[solid]), kinds).all():
        raise InputError(refusal)
    if not (np.abs(shapely.bounds(parts[solid])) <= (360, 90, 360, 90)).all():
        raise InputError("Roads and traffic counts must be in degrees. Check the coordinate system.")
    return parts[solid], row[solid], len(whole)


def _texts(values: Iterable[object] | None, rows: int) -> Any:
    texts = [""] * rows if values is None else [value.strip() if isinstance(value, str) else "" for value in values]
    if len(texts) != rows:
        raise InputError(f"There are {len(texts):,} names or classes for {rows:,} roads.")
    return np.array(texts, dtype=object)


def _numbers(values: ArrayLike, rows: int) -> Floats:
    try:
        numbers = np.asarray(values, float).reshape(rows)
    except (TypeError, ValueError) as error:
        raise InputError("Traffic counts and functional classes must be numbers, one for each road.") from error
    return np.where(np.isnan(numbers), 0.0, numbers)
