"""Perimeter shapes. Each has area c·r², and bearings are degrees clockwise from true north."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from estimators.arrays import Floats
from estimators.errors import InputError, require_number, require_whole

ShapeKind = Literal["circle", "sector", "polygon"]

MAX_SIDES = 64
MAX_RADIUS_M = 100_000.0
"""Beyond this, one flat map of the ground round a site is no longer a safe model."""


class Shape(ABC):
    """A perimeter of radius 1 round the origin, with x to the east and y to the north.

    Examples
    --------
    >>> [round(shape.radius_for(10_000)) for shape in (Circle(), Sector(90), RegularPolygon(4))]
    [56, 113, 71]
    """

    kind: ClassVar[ShapeKind]

    @property
    @abstractmethod
    def coefficient(self) -> float:
        """The c in area = c·r²."""

    @abstractmethod
    def outline(self) -> Floats:
        """The closed counterclockwise boundary.

        Returns
        -------
        ndarray
            A row a piece: start x, y, end x, y, and the arc swept. The arc is in radians, and 0 for a straight piece.
            It is a whole turn or at most half of one.
        """

    def area(self, radius_m: float) -> float:
        """The ground enclosed at a radius.

        Parameters
        ----------
        radius_m : float
            The radius, in meters.

        Returns
        -------
        float
            Square meters.
        """
        return self.coefficient * radius_m**2

    def radius_for(self, area_m2: float) -> float:
        """The radius at which the shape encloses this area.

        Parameters
        ----------
        area_m2 : float
            Square meters.

        Returns
        -------
        float
            Meters.
        """
        return math.sqrt(area_m2 / self.coefficient)

    def ring(self, vertices_per_turn: int = 360) -> Floats:
        """The boundary, with arcs replaced by short chords. It is not closed.

        Parameters
        ----------
        vertices_per_turn : int
            How many chords stand for a whole circle.

        Returns
        -------
        ndarray
            A row of x, y for each corner.
        """
        corners = []
        for x, y, _, _, sweep in self.outline():
            steps = max(1, math.ceil(sweep / math.tau * vertices_per_turn - 1e-9))
            corners.append(complex(x, y) * np.exp(1j * np.linspace(0, sweep, steps, endpoint=False)))
        ring = np.concatenate(corners)
        return np.column_stack([ring.real, ring.imag])


@dataclass(frozen=True)
class Circle(Shape):
    """The usual warrant perimeter.

    Examples
    --------
    >>> round(Circle().area(150))
    70686
    """

    kind: ClassVar[ShapeKind] = "circle"

    @property
    def coefficient(self) -> float:
        return math.pi

    def outline(self) -> Floats:
        return np.array([[1.0, 0.0, 1.0, 0.0, math.tau]])


@dataclass(frozen=True)
class Sector(Shape):
    """A slice of a circle with its point at the site and its middle on the bearing.

    Parameters
    ----------
    angle_deg : float
        Its width, from 1 to 360 degrees.
    bearing_deg : float
        Degrees clockwise from true north.

    Examples
    --------
    >>> Sector(90).area(10) / Circle().area(10)
    0.25
    """

    angle_deg: float
    bearing_deg: float = 0.0
    kind: ClassVar[ShapeKind] = "sector"

    def __post_init__(self) -> None:
        require_number(self.angle_deg, "The sector's angle in degrees", 1, 360)
        _check_bearing(self.bearing_deg)

    @property
    def coefficient(self) -> float:
        return math.radians(self.angle_deg) / 2

    def outline(self) -> Floats:
        if self.angle_deg == 360:
            return Circle().outline()
        arcs = 1 if self.angle_deg < 180 else 2
        rim = _rim(self.bearing_deg + self.angle_deg * np.linspace(0.5, -0.5, arcs + 1))
        pieces = straight_pieces(np.vstack([[0.0, 0.0], rim]))
        pieces[1:-1, 4] = math.radians(self.angle_deg) / arcs
        return pieces


@dataclass(frozen=True)
class RegularPolygon(Shape):
    """A regular polygon centred on the site. The radius reaches its corners, the first on the bearing.

    Parameters
    ----------
    sides : int
        From 3 to 64.
    bearing_deg : float
        Degrees clockwise from true north.

    Examples
    --------
    >>> round(RegularPolygon(6).side(100), 6)
    100.0
    """

    sides: int
    bearing_deg: float = 0.0
    kind: ClassVar[ShapeKind] = "polygon"

    def __post_init__(self) -> None:
        require_whole(self.sides, "The number of sides", 3, MAX_SIDES)
        _check_bearing(self.bearing_deg)

    @property
    def coefficient(self) -> float:
        return self.sides / 2 * math.sin(math.tau / self.sides)

    def outline(self) -> Floats:
        return straight_pieces(_rim(self.bearing_deg - np.arange(self.sides) * 360.0 / self.sides))

    def apothem(self, radius_m: float) -> float:
        """The distance from the center to the middle of a side.

        Parameters
        ----------
        radius_m : float
            The radius, in meters.

        Returns
        -------
        float
            Meters.
        """
        return radius_m * math.cos(math.pi / self.sides)

    def side(self, radius_m: float) -> float:
        """The length of one side.

        Parameters
        ----------
        radius_m : float
            The radius, in meters.

        Returns
        -------
        float
            Meters.
        """
        return 2 * radius_m * math.sin(math.pi / self.sides)


CIRCLE = Circle()


def make_shape(kind: str, *, angle_deg: float = 90, sides: int = 6, bearing_deg: float = 0) -> Shape:
    """Build a shape from its name, as a form or a command line gives it."""
    if kind == "circle":
        return CIRCLE
    if kind == "sector":
        return Sector(angle_deg, bearing_deg)
    if kind == "polygon":
        return RegularPolygon(sides, bearing_deg)
    raise InputError(f"The shape must be circle, sector or polygon, not {kind}.")


def straight_pieces(corners: Floats) -> Floats:
    """The outline that joins the corners in order and returns to the first."""
    return np.column_stack([corners, np.roll(corners, -1, axis=0), np.zeros(len(corners))])


def _rim(bearings_deg: Floats) -> Floats:
    radians = np.radians(bearings_deg)
    return np.column_stack([np.sin(radians), np.cos(radians)])


def _check_bearing(bearing_deg: float) -> None:
    require_number(bearing_deg, "The bearing in degrees", -360, 360)
