"""An invented grid of streets, laid out in meters east and north of a point in Chesterfield County, Virginia."""

import numpy as np
import shapely
from pyproj import Transformer

from dashboard.places.addresses import ranges_part
from dashboard.places.place import Part, Place

PLANE = Transformer.from_pipeline("+proj=aeqd +lat_0=37.4 +lon_0=-77.6 +ellps=WGS84")
COUNTY = "census:51041"
MIDLOTHIAN, CHESTER = "23112", "23831"

ROADS = [
    ("E Main St", (0, 0), (400, 0)),
    ("W Main St", (0, 0), (-400, 0)),
    ("Center St", (0, -300), (0, 300)),
    ("1st Ave", (100, -300), (100, 300)),
    ("21st Ave", (200, -300), (200, 300)),
    ("125th Ave", (300, -300), (300, 300)),
    ("Saint Marys Rd", (-400, 100), (400, 100)),
    ("Lewis and Clark Blvd", (-400, 190), (400, 190)),
    ("Lewis and Clark Blvd", (-400, 210), (400, 210)),
    ("Oak Cir", (-300, 0), (-300, -80), (-100, -80), (-100, 0)),
    ("Short Ln", (50, 98), (50, 40)),
    ("Avenue N", (-400, -200), (400, -200)),
    ("13th St NW", (1000, 0), (1000, 200)),
    ("I St NW", (900, 100), (1100, 100)),
    ("13th St SE", (2000, 0), (2000, 200)),
    ("I St SE", (1900, 100), (2100, 100)),
    ("Bend Rd", (3000, 0), (3100, 0), (3100, 100), (3200, 100)),
    ("US Hwy 360", (3000, 0), (3100, 0), (3100, 100), (3200, 100)),
    ("Far Ln", (3200, 0), (3200, 200)),
]
RANGES = [
    ("E Main St", "201", "299", "200", "298", MIDLOTHIAN, (100, 0), (200, 0)),
    ("W Main St", "200", "298", "201", "299", MIDLOTHIAN, (-100, 0), (-200, 0)),
    ("Center St", "99", "1", None, None, MIDLOTHIAN, (0, 0), (0, 100)),
    ("Center St", "99", "1", None, None, CHESTER, (9000, 0), (9000, 100)),
    ("Saint Marys Rd", "1", "9", "2", "8", MIDLOTHIAN, (0, 100), (100, 100)),
    ("36th St", "34-01", "34-99", "34-00", "34-98", MIDLOTHIAN, (500, 0), (600, 0)),
    ("Elm St", "1", "9", None, None, MIDLOTHIAN, (700, 0), (800, 0)),
    ("Elm Ct", "11", "19", None, None, MIDLOTHIAN, (700, 100), (800, 100)),
    ("Fox Run Rd", "1", "10", None, None, MIDLOTHIAN, (700, 200), (800, 200)),
    ("South St", "1", "9", None, None, MIDLOTHIAN, (700, 300), (800, 300)),
    ("Good Hope Rd", "N12W101", "N12W109", None, None, MIDLOTHIAN, (700, 400), (800, 400)),
    ("US Hwy 360", "1", "9", None, None, MIDLOTHIAN, (700, 500), (800, 500)),
]


def at(east, north):
    lon, lat = PLANE.transform(east, north, direction="INVERSE")
    return lat, lon


def meters(match):
    return PLANE.transform(match.lon, match.lat)


def line(*corners):
    return shapely.LineString([at(*corner)[::-1] for corner in corners])


def place(name=COUNTY):
    lines = np.array([line(*road[1:]) for road in ROADS])
    roads = Part.of(name, "", {"name": [road[0] for road in ROADS], "mtfcc": ["S1400"] * len(ROADS)}, lines)
    columns = list(zip(*RANGES, strict=True))
    fields = dict(zip(("FULLNAME", "LFROMHN", "LTOHN", "RFROMHN", "RTOHN", "ZIPL"), columns, strict=False))
    ranges = ranges_part(name, "", {**fields, "ZIPR": columns[5]}, [line(*each[6:]) for each in RANGES])
    return Place("Chesterfield County, Virginia", {"roads": roads, "addresses": ranges})


GRID = place()
