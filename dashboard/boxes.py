"""The box of a large file that is worked on, and longitudes that run across 180°."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimators.arrays import Floats
from estimators.frames import WGS84

METRES_PER_DEGREE = 110_500.0
"""A little under the shortest degree of latitude, so that a box is never too small."""
SMALLEST_REACH_M = 2_000.0


class Reach(NamedTuple):
    """The area in use: everything within a distance of a position."""

    lat: float
    lon: float
    metres: float


Box = tuple[float, float, float, float]
"""West, south, east and north in degrees. Longitudes may pass ±180. It is snapped, so nearby reaches share one."""


def box_round(near: Reach) -> Box:
    """A box that holds the reach. Its size is a power of two, and its middle lies on a grid of that step."""
    step = SMALLEST_REACH_M * 2 ** math.ceil(math.log2(max(near.metres / SMALLEST_REACH_M, 1.0))) / METRES_PER_DEGREE
    lat = round(near.lat / step) * step
    south, north = max(lat - 1.5 * step, -90.0), min(lat + 1.5 * step, 90.0)
    lon_step = min(step / math.cos(math.radians(max(-south, north))), 120.0)
    lon = round(float(nearest_turn(near.lon, 0.0)) / lon_step) * lon_step
    return lon - 1.5 * lon_step, south, lon + 1.5 * lon_step, north


def widened(box: Box, metres: float) -> Box:
    west, south, east, north = box
    up = metres / METRES_PER_DEGREE
    across = min(up / math.cos(math.radians(max(-south, north))), 180.0)
    return west - across, max(south - up, -90.0), east + across, min(north + up, 90.0)


def middle(box: Box) -> tuple[float, float]:
    """Latitude and longitude."""
    return (box[1] + box[3]) / 2, (box[0] + box[2]) / 2


def nearest_turn(lon: ArrayLike, about: float) -> Floats:
    """The same longitudes, each moved by whole turns to lie within 180° of another."""
    degrees = np.asarray(lon, float)
    return np.asarray(degrees - 360 * np.round((degrees - about) / 360))


def mean_longitude(lon: Floats) -> float:
    return float(np.angle(np.exp(1j * np.radians(lon[:: max(1, len(lon) // 10_000)])).mean(), deg=True))


def extent(lat: Floats, lon: Floats) -> Box:
    """The box round positions, whichever side of 180° they lie."""
    turned = nearest_turn(lon, mean_longitude(lon))
    return float(turned.min()), float(lat.min()), float(turned.max()), float(lat.max())


def size_m(box: Box) -> tuple[float, float]:
    """Roughly how wide and how tall a box is on the ground."""
    west, south, east, north = box
    width = (east - west) * METRES_PER_DEGREE * math.cos(math.radians((south + north) / 2))
    return width, (north - south) * METRES_PER_DEGREE


def nearest(lat: Floats, lon: Floats, box: Box) -> int:
    """The index of a position close to a box's middle, chosen from an even sample."""
    step = max(1, len(lat) // 50_000)
    to_lat, to_lon = middle(box)
    across = (nearest_turn(lon[::step], to_lon) - to_lon) * math.cos(math.radians(to_lat))
    return int(np.argmin(np.hypot(across, lat[::step] - to_lat))) * step


def square_degree_m2(lat: ArrayLike) -> Floats:
    """The ground in one degree by one degree, at the rate that holds at each latitude."""
    angle = np.radians(np.asarray(lat, float))
    return np.asarray(math.radians(WGS84.b) ** 2 * np.cos(angle) / (1 - WGS84.es * np.sin(angle) ** 2) ** 2)
