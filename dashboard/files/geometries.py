"""Polygons and points from a file, brought into degrees and mended."""

from typing import Any

import numpy as np
import shapely
from shapely import GeometryType

from dashboard import boxes
from dashboard.files import caps
from dashboard.files.crs import ToDegrees, converter
from dashboard.files.questions import Reading, counted
from estimators import InputError
from estimators.arrays import Flags, Floats
from estimators.layers import mend_polygons

_BATCH = 25_000
_OVERLAP_SAMPLE = 5_000


def is_polygon(shapes: Any) -> Flags:
    return np.asarray((shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes))


def is_point(shapes: Any) -> Flags:
    return np.asarray((shapely.get_dimensions(shapes) == 0) & ~shapely.is_empty(shapes))


def is_line(shapes: Any) -> Flags:
    return np.asarray((shapely.get_dimensions(shapes) == 1) & ~shapely.is_empty(shapes))


def on_earth(lon: Floats, lat: Floats) -> Flags:
    return (np.abs(lat) <= 90) & (np.abs(lon) <= 360)


def converter_for(shapes: Any, declared: Any, reading: Reading) -> ToDegrees:
    corners = shapely.get_coordinates(shapes[:: max(1, len(shapes) // 2_000)])
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        raise InputError("The file's shapes have no usable coordinates. Export it again.")
    return converter(declared, corners[:, 0], corners[:, 1], reading, expect_crs=True)


def polygons_in_degrees(shapes: Any, declared: Any, reading: Reading) -> Any:
    """Valid polygons, with None for each row that has none. `shapes` is overwritten, to spare memory."""
    wanted = np.flatnonzero(is_polygon(shapes))
    caps.require_at_most(len(wanted), caps.POLYGONS, "polygons")
    to_degrees = converter_for(shapes[wanted], declared, reading)
    shapes[~is_polygon(shapes)] = None
    mended = 0
    for start in range(0, len(wanted), _BATCH):
        reading.progress(0.5 + 0.35 * start / len(wanted), "Checking shapes")
        batch = wanted[start : start + _BATCH]
        polygons = in_degrees(shapes[batch], to_degrees)
        simple = np.isin(shapely.get_type_id(polygons), (GeometryType.POLYGON, GeometryType.MULTIPOLYGON))
        broken = ~(shapely.is_valid(polygons) & simple) & ~shapely.is_missing(polygons)
        polygons[broken] = mend_polygons(polygons[broken])
        solid = shapely.area(polygons) > 1e-16
        mended += int((broken & solid & simple).sum())
        shapes[batch] = np.where(solid, polygons, None)
    if mended:
        reading.note(
            "mended_polygons", f"Mended {counted(mended, 'polygon')} whose outline crossed itself. No count changed."
        )
    if shapely.is_missing(shapes).all():
        raise InputError("No polygon encloses any ground on the Earth. Check the file's coordinate system (--crs).")
    return shapes


def in_degrees(shapes: Any, to_degrees: ToDegrees) -> Any:
    """A shape across 180° gets longitudes that run on past it. One off the Earth becomes None."""
    flat = shapely.force_2d(shapes)
    corners, owner = shapely.get_coordinates(flat, return_index=True)
    lon, lat = to_degrees(corners[:, 0], corners[:, 1])
    lost = np.zeros(len(flat), bool)
    lost[owner[~on_earth(lon, lat)]] = True
    lon, lat = np.where(lost[owner], 0.0, lon), np.where(lost[owner], 0.0, lat)
    across = np.zeros(len(flat), bool)
    across[owner[1:][(np.abs(np.diff(lon)) > 180) & (owner[1:] == owner[:-1])]] = True
    lon = np.where(across[owner] & (lon < 0), lon + 360, lon)
    return np.where(lost, None, shapely.set_coordinates(flat, np.column_stack([lon, lat])))


def note_overlaps(polygons: Any, reading: Reading) -> None:
    """Look for units whose middle lies in another. In a large file only a sample is tried."""
    tried = polygons[:: max(1, len(polygons) // _OVERLAP_SAMPLE)]
    middles, _ = shapely.STRtree(polygons).query(shapely.point_on_surface(tried), predicate="within")
    if overlapping := int((np.bincount(middles) > 1).sum()):
        many = f"at least {counted(overlapping, 'polygon')}"
        reading.note(
            "overlapping_units",
            f"Some units overlap ({many}). Their people are added together, so check that nobody is listed twice.",
        )


def busy_unit(lat: Floats, lon: Floats, counts: Floats) -> int:
    """The index of an inhabited unit in the middle of the most populous few square kilometres."""
    inhabited = np.flatnonzero(counts > 0)
    inhabited = inhabited[:: max(1, len(inhabited) // 200_000)] if len(inhabited) else np.arange(len(counts))
    lat, lon, people = lat[inhabited], lon[inhabited], np.nan_to_num(counts[inhabited]) + 1e-9
    _, square = np.unique(np.floor(lat * 40) * 100_000 + np.floor(lon * 40), return_inverse=True)
    there = np.flatnonzero(square == np.bincount(square, people).argmax())
    centre_lat, centre_lon = (float(np.average(axis[there], weights=people[there])) for axis in (lat, lon))
    return int(inhabited[there[boxes.nearest(lat[there], lon[there], (centre_lon, centre_lat) * 2)]])


def start_in(polygons: Any, counts: Floats) -> tuple[float, float]:
    west, south, east, north = shapely.bounds(polygons).T
    inside = polygons[busy_unit((south + north) / 2, (west + east) / 2, counts)].point_on_surface()
    return rounded_site(inside.y, inside.x)


def rounded_site(lat: float, lon: float) -> tuple[float, float]:
    return round(float(lat), 5), round(float(boxes.nearest_turn(lon, 0.0)), 5)
