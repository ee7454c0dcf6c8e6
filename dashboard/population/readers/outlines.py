"""Files that hold no counts: a boundary for the study area, and roads to draw."""

from typing import Any

import numpy as np
import shapely

from dashboard import boxes
from dashboard.files.geometries import converter_for, in_degrees, is_line, is_polygon, polygons_in_degrees
from dashboard.files.locations import locate, location_columns, sample_shapes
from dashboard.files.numerals import as_text, matches
from dashboard.files.questions import Reading, find
from dashboard.files.table import Table
from dashboard.population.dataset import Roads
from estimators import InputError

NO_BOUNDARY = "The file holds no polygon to use as a boundary. Choose a shapefile, GeoJSON, GeoPackage or KML of one."


def boundary_of(table: Table, reading: Reading) -> Any:
    if sample_shapes(table) is None:
        raise InputError(NO_BOUNDARY)
    where = location_columns(table, reading)
    shapes = locate(table.load(where), where).shapes
    if not is_polygon(shapes).any():
        # A boundary traced in Google Earth is often a closed path.
        shapes = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(shapes[is_line(shapes)]))))
    if not len(shapes):
        raise InputError(NO_BOUNDARY)
    polygons = polygons_in_degrees(shapes, table.crs, reading)
    parts = shapely.get_parts(polygons)
    # Pieces on either side of 180° are brought together.
    west = shapely.bounds(parts)[:, 0]
    turns = boxes.nearest_turn(west, boxes.mean_longitude(west) % 360 if np.ptp(west) > 180 else west[0]) - west
    corners, owner = shapely.get_coordinates(parts, return_index=True)
    corners[:, 0] += turns[owner]
    return shapely.union_all(shapely.set_coordinates(parts, corners))


def roads_of(table: Table, reading: Reading) -> Roads:
    """Only TIGER's own column of street names is kept, since any other could name a person."""
    name, kind = find("FULLNAME", table.names), find("MTFCC", table.names)
    rows = table.load([name, kind] if name and kind else [])
    lines = np.flatnonzero(is_line(rows.shapes))
    shapes = in_degrees(rows.shapes[lines], converter_for(rows.shapes[lines], table.crs, reading))
    lines, shapes = lines[~shapely.is_missing(shapes)], shapes[~shapely.is_missing(shapes)]
    if not (name and kind):
        return Roads(shapes, ("",) * len(lines), np.zeros(len(lines), bool))
    street_names = as_text(rows.columns[name]).take(lines).to_pylist()
    return Roads(shapes, tuple(street_names), matches(as_text(rows.columns[kind]), "^S1[12]00$")[lines])
