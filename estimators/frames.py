"""From latitude and longitude to a flat plane and back.

Arguments are always latitude, then longitude. Shapely geometries keep their own order: x is longitude.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError, ProjError

from estimators.arrays import Floats
from estimators.errors import InputError

WGS84 = Geod(ellps="WGS84")
_IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
_FAR_AWAY = (1e9, 1e9, 1.0, 0.0, 0.0, 1.0)


@dataclass(frozen=True, eq=False)
class Frame:
    """A layer's plane: metres in an equal-area projection, or a raster's columns and rows."""

    projection: Transformer
    cell_to_projected: tuple[float, ...] = _IDENTITY
    wrap_about: float | None = None
    """For a plane in degrees, the longitude at its middle, so that it may run across 180°."""

    @classmethod
    def equal_area(cls, lat: float, lon: float) -> "Frame":
        """Metres east and north of a centre, with every area true."""
        return cls(Transformer.from_pipeline(f"+proj=laea +lat_0={lat:.10f} +lon_0={lon:.10f} +ellps=WGS84"))

    @classmethod
    def around(cls, lat: Floats, lon: Floats) -> "Frame":
        """The equal-area frame at the middle of these positions, whichever side of 180° they lie."""
        step = max(1, len(lat) // 10_000)
        middle = np.angle(np.exp(1j * np.radians(lon[::step])).mean(), deg=True)
        return cls.equal_area(round(float(lat[::step].mean()), 6), round(float(middle), 6))

    @classmethod
    def of_raster(cls, crs: Any, transform: tuple[float, ...], shape: tuple[int, ...]) -> "Frame":
        """Columns and rows of a raster; `transform` holds its affine coefficients a to f."""
        a, b, c, d, e, f = (float(term) for term in tuple(transform)[:6])
        if not np.isfinite([a, b, c, d, e, f]).all() or a * e == b * d:
            raise InputError("The grid's transform gives its cells no size.")
        try:
            target = CRS.from_user_input(crs)
            projection = Transformer.from_crs("EPSG:4326", target, always_xy=True)
        except (CRSError, ProjError) as error:
            raise InputError("The grid's coordinate system is missing or is not one on the Earth.") from error
        middle = c + a * shape[1] / 2 + b * shape[0] / 2
        return cls(projection, (a, b, c, d, e, f), middle if target.is_geographic else None)

    def to_plane(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """Plane x and y of positions."""
        east, north = map(np.asarray, self.projection.transform(_plain(lon), _plain(lat)))
        a, b, c, d, e, f = self.cell_to_projected
        with np.errstate(invalid="ignore"):
            if self.wrap_about is not None:
                east = self.wrap_about + wrap_longitude(east - self.wrap_about)
            east, north, det = east - c, north - f, a * e - b * d
            return (e * east - b * north) / det, (a * north - d * east) / det

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude of plane positions."""
        a, b, c, d, e, f = self.cell_to_projected
        across, up = np.asarray(x, float), np.asarray(y, float)
        lon, lat = self.projection.transform(
            _plain(a * across + b * up + c), _plain(d * across + e * up + f), direction="INVERSE"
        )
        with np.errstate(invalid="ignore"):
            return np.asarray(lat), wrap_longitude(lon)

    def project(self, geometry: Any) -> Any:
        """A geometry in degrees, or an array of them, on the plane."""
        return shapely.transform(geometry, lambda xy: np.column_stack(self.to_plane(xy[:, 1], xy[:, 0])))

    def unproject(self, geometry: Any) -> Any:
        """A geometry on the plane, or an array of them, in degrees."""
        return shapely.transform(geometry, lambda xy: np.column_stack(self.to_degrees(*xy.T)[::-1]))

    def place(self, lat: Floats, lon: Floats) -> Floats:
        """A row a site: its x and y, then the 2 × 2 map from ground metres (east, north) to the plane.

        Measuring through that map keeps perimeters true to the ground and to north on any plane.
        """
        step_m = 5.0
        lat = np.clip(lat, -89.999, 89.999)
        curvature = 1 - WGS84.es * np.sin(np.radians(lat)) ** 2
        lat_step = np.degrees(step_m * curvature**1.5 / (WGS84.a * (1 - WGS84.es)))
        lon_step = np.degrees(step_m * np.sqrt(curvature) / (WGS84.a * np.cos(np.radians(lat))))
        x, y = self.to_plane(np.stack([lat, lat, lat + lat_step]), np.stack([lon, lon + lon_step, lon]))
        with np.errstate(invalid="ignore"):
            placed = np.column_stack([x[0], y[0], *((x[1:] - x[0]) / step_m), *((y[1:] - y[0]) / step_m)])
        placed[~np.isfinite(placed).all(axis=1)] = _FAR_AWAY
        return placed


def place_on_plane(x: ArrayLike, y: ArrayLike, cell: float = 1.0) -> Floats:
    """What `Frame.place` gives, for sites that are already on a flat ground cut into square cells."""
    across, up = np.asarray(x, float).ravel(), np.asarray(y, float).ravel()
    placed: Floats = np.column_stack([across, up, np.tile([1.0, 0.0, 0.0, 1.0], (len(up), 1))]) / cell
    return placed


def plane_area_per_m2(placed: Floats) -> Floats:
    """How much of the plane one square metre of ground takes at each site."""
    return np.asarray(np.abs(placed[:, 2] * placed[:, 5] - placed[:, 3] * placed[:, 4]))


def wrap_longitude(lon: ArrayLike) -> Floats:
    """Longitudes brought into −180 to 180; those already there are left exactly as they are."""
    degrees = np.asarray(lon, float)
    return np.where(np.abs(degrees) <= 180, degrees, (degrees + 180) % 360 - 180)


def travel(lat: float, lon: float, east_m: ArrayLike, north_m: ArrayLike) -> tuple[Floats, Floats]:
    """The latitudes and longitudes at these ground offsets from a site, along geodesics."""
    east, north = np.broadcast_arrays(np.asarray(east_m, float), np.asarray(north_m, float))
    start = np.full(east.shape, lon), np.full(east.shape, lat)
    to_lon, to_lat, _ = WGS84.fwd(*map(_plain, (*start, np.degrees(np.arctan2(east, north)), np.hypot(east, north))))
    return np.asarray(to_lat), np.asarray(to_lon)


def distance_m(first: tuple[float, float], second: tuple[float, float]) -> float:
    """The geodesic distance between two positions."""
    return float(WGS84.inv(first[1], first[0], second[1], second[0])[2])


def as_sites(lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
    """Check positions and return them as two flat arrays."""
    try:
        lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
    except (TypeError, ValueError) as error:
        raise InputError("Latitudes and longitudes must be numbers, and as many of one as the other.") from error
    if not (np.abs(lats) <= 90).all():
        raise InputError("A latitude must be a number from -90 to 90. Are latitude and longitude swapped?")
    if not (np.abs(lons) <= 360).all():
        raise InputError("A longitude must be a number from -180 to 180.")
    return lats.ravel(), lons.ravel()


def _plain(values: ArrayLike) -> Any:
    """pyproj takes a one-element array for a scalar and drops its shape; a list keeps it."""
    array = np.asarray(values, float)
    return array.tolist() if array.shape == (1,) else array
