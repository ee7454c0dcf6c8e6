"""An invented county, with each kind of layer over it."""

from datetime import datetime

import numpy as np
import shapely

from dashboard.identity import Identity
from dashboard.places.place import Part, Place
from dashboard.population.dataset import Count, Dataset
from dashboard.population.geometry import Areas, Grid, Points
from dashboard.warrants.model import Area, TimeWindow
from tests.estimators.presence.streets import FRAME, SITE, across, squares, up

BLOCKS = squares()
_LON, _LAT = shapely.get_coordinates(shapely.centroid(BLOCKS)).T
RESIDENTS, JOBS = np.full(400, 20.0), np.where(SITE[1] < _LON, 30.0, 0.0)
"""Twenty residents to the hectare, and thirty restaurant jobs in the eastern half."""

_lines, _names, _classes = zip(across(40, "K St"), up(-70, "Oak Ave"), strict=True)
PARTS = {
    "blocks": Part.of("county", "Blocks.", {"residents": RESIDENTS}, BLOCKS),
    "jobs": Part.of("county", "Jobs.", {"jobs": JOBS, "CNS18": JOBS}),
    "roads": Part.of("county", "Roads.", {"name": _names, "mtfcc": _classes}, np.array(_lines)),
    "traffic": Part.of("county", "Counts.", {"name": [""], "aadt": [9000.0], "f_system": [3]}, np.array(_lines[:1])),
}


def place(*kinds):
    return Place("County", {kind: PARTS[kind] for kind in kinds})


COUNTY = place(*PARTS)


def layer(kind="areas", sectors=(), **counts):
    """Each count is its noun and its values. Points and cells are a quarter of a block wide."""
    counts = counts or {"pop": ("residents", RESIDENTS)}
    columns = {name: values for name, (_, values) in counts.items()} | dict.fromkeys(sectors, JOBS)
    fine = {name: np.kron(values.reshape(20, 20).T, np.ones((4, 4))) / 16 for name, values in columns.items()}
    if kind == "areas":
        geometry = Areas(BLOCKS, columns)
    elif kind == "points":
        lat, lon = FRAME.to_degrees(*np.meshgrid(*[np.arange(-987.5, 1000, 25)] * 2))
        geometry = Points(lat.ravel(), lon.ravel(), {name: cells.ravel() for name, cells in fine.items()})
    else:
        crs = f"+proj=laea +lat_0={SITE[0]} +lon_0={SITE[1]} +ellps=WGS84"

        def read(name, rows, columns):
            return fine[name][np.ix_(rows, columns)]

        geometry = Grid(read, (80, 80), (25, 0, -1000, 0, 25, -1000), crs, 6400, 4e6)
    realisations = {name: Count(noun, float(values.sum())) for name, (noun, values) in counts.items()}
    return Dataset(Identity(kind, kind), "Town", geometry, realisations, SITE, "The layer.", sectors=sectors)


def area(fence, start="2026-03-10 17:00", end="2026-03-10 18:00", zone="", known="date"):
    return Area("Site", fence, (TimeWindow(datetime.fromisoformat(start), datetime.fromisoformat(end), zone, known),))
