"""Synthetic layers whose answers follow from geometry, and an independent way to count."""

import numpy as np
import shapely
from pyproj import Geod, Transformer

from dashboard.identity import Identity
from dashboard.population.dataset import Count, Dataset
from dashboard.population.geometry import Areas
from estimators import AreaLayer, GridLayer, PointLayer

LAT, LON = 43.0, -88.0
GEOD = Geod(ellps="WGS84")
CRS = f"+proj=laea +lat_0={LAT} +lon_0={LON} +ellps=WGS84"
_PLANE = Transformer.from_crs("EPSG:4326", CRS, always_xy=True)


def at(east, north):
    """Latitude and longitude at metres from the middle."""
    lon, lat = _PLANE.transform(east, north, direction="INVERSE")
    return lat, lon


def in_degrees(geometry):
    return shapely.transform(geometry, lambda xy: np.column_stack(at(*xy.T)[::-1]))


def in_metres(fence):
    """A fence as a plane polygon round the middle."""
    lat, lon = np.array(fence.ring(4096)).T
    return shapely.Polygon(np.column_stack(_PLANE.transform(lon, lat)))


def squares(across, size):
    """A square town of square blocks, row by row from the south-west."""
    west, south = (corner.ravel() for corner in np.meshgrid(*[(np.arange(across) - across / 2) * size] * 2))
    return shapely.box(west, south, west + size, south + size)


def blocks(people, size=100.0):
    return AreaLayer(in_degrees(squares(len(people), size)), np.ravel(people))


def grid(people, size=100.0):
    corner = -len(people) / 2 * size
    return GridLayer(people, (size, 0, corner, 0, size, corner), CRS)


def points(people, size=100.0, **options):
    middles = shapely.get_coordinates(shapely.centroid(squares(len(people), size)))
    return PointLayer(*at(*middles.T), np.ravel(people), **options)


def patchy(seed, across=20):
    """Counts for a town in which a third of the blocks are empty."""
    random = np.random.default_rng(seed)
    return random.integers(1, 200, (across, across)) * (random.random((across, across)) > 1 / 3).astype(float)


def overlay(people, polygon, size=100.0):
    """The people in a plane polygon, by GEOS."""
    return float(
        (shapely.area(shapely.intersection(squares(len(people), size), polygon)) * np.ravel(people)).sum() / size**2
    )


def town(people, size=100.0, groups=(), **other_counts):
    """A dataset of blocks. Further counts are realisations, unless they are named as groups."""
    columns = {name: np.ravel(counts).astype(float) for name, counts in {"residents": people, **other_counts}.items()}
    return Dataset(
        identity=Identity("synthetic.parquet", "0" * 64),
        title="Synthetic town",
        geometry=Areas(in_degrees(squares(len(people), size)), columns),
        realisations={name: Count(name, counts.sum()) for name, counts in columns.items() if name not in groups},
        start=(LAT, LON),
        groups={name: name.capitalize() for name in groups},
    )


def write_town(path, people, size=100.0):
    import geopandas

    polygons = in_degrees(squares(len(people), size))
    geopandas.GeoDataFrame({"population": np.ravel(people)}, geometry=polygons, crs=4326).to_parquet(path)
    return path
