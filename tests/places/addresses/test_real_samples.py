"""Real files, against calculations that share no code with the product's."""

from collections import defaultdict
from itertools import combinations

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import Geod

from dashboard.files.questions import Reading
from dashboard.files.upload import Upload
from dashboard.places.addresses import block_bounded_by, counties_of, find, find_one, geocode, read_addresses, where
from dashboard.places.opening import read_part
from dashboard.places.place import Place

EARTH = Geod(ellps="WGS84")


def apart(match, lon, lat):
    return EARTH.inv(match.lon, match.lat, lon, lat)[2]


def with_addresses(path):
    return Place("", {"addresses": read_addresses([Upload(path.name, path)], Reading())})


@pytest.fixture(scope="module")
def washington(shared):
    """The place, and its streets as GeoPandas reads them."""
    path = shared / "data/formats/tl_2018_11001_roads.zip"
    roads = geopandas.read_file(path).query("MTFCC not in ('S1100', 'S1630')").dropna(subset="FULLNAME")
    return Place("", {"roads": read_part("roads", [Upload(path.name, path)])}), roads


def test_corners_are_the_vertices_that_streets_share(washington):
    place, roads = washington
    names, vertices = defaultdict(set), defaultdict(list)
    for name, shape in zip(roads.FULLNAME, roads.geometry, strict=True):
        for vertex in shape.coords:
            names[vertex].add(name)
    for vertex, each in names.items():
        for pair in combinations(sorted(each), 2):
            vertices[pair].append(vertex)
    once = [(pair, found[0]) for pair, found in vertices.items() if len(found) == 1]
    errors = [
        min(apart(match, *once[index][1]) for match in find(" and ".join(once[index][0]), place))
        for index in np.random.default_rng(0).choice(len(once), 200, replace=False)
    ]
    # Where a street jogs, the corner is the middle of two meetings, and TIGER may have a vertex at only one.
    assert np.quantile(errors, 0.95) < 0.2 and max(errors) < 30


def test_a_position_is_named_by_its_nearest_corner(washington):
    place, roads = washington
    streets = roads[~roads.FULLNAME.str.contains("Hwy")].cx[-77.04:-77.02, 38.9:38.92].to_crs("EPSG:32618")
    meeting = defaultdict(list)
    for one, other in combinations(streets.itertuples(), 2):
        if one.FULLNAME != other.FULLNAME and one.geometry.dwithin(other.geometry, 1):
            meeting[frozenset((one.FULLNAME, other.FULLNAME))].append(one.geometry.buffer(1) & other.geometry)
    corners = np.array([shapely.union_all(each) for each in meeting.values()])
    lon, lat = np.random.default_rng(0).uniform((-77.031, 38.907), (-77.024, 38.915), (60, 2)).T
    sites = geopandas.points_from_xy(lon, lat, crs=roads.crs).to_crs(streets.crs)
    for site, *position in zip(sites, lat, lon, strict=True):
        said = frozenset(where(*position, place).removeprefix("near ").split(",")[0].split(" and "))
        assert site.distance(shapely.union_all(meeting[said])) < shapely.distance(site, corners).min() + 2


def test_the_examples_fall_on_the_census_bureaus_own_blocks(washington, shared):
    place, _ = washington
    blocks = geopandas.read_parquet(shared / "data/layers/washington_dc_blocks_2020.parquet").geometry
    (franklin_square,) = blocks[blocks.contains(shapely.Point(-77.0308, 38.9019))]
    corner = find_one("Thirteenth and I Streets, N.W.", place)
    assert min(apart(corner, *vertex) for vertex in franklin_square.exterior.coords) < 3
    assert where(corner.lat, corner.lon, place) == "near 13th St NW and I St NW, District of Columbia"
    fence = block_bounded_by(["13th", "14th", "I", "K Streets, N.W."], place)
    assert fence.area_m2 == pytest.approx(abs(EARTH.geometry_area_perimeter(franklin_square)[0]), rel=0.02)
    assert find_one("MLK Avenue and Good Hope Road SE", place).label == "M L King Jr Ave SE and Good Hope Rd SE"
    assert find_one("Georgia Ave & New Hampshire Ave", place).label == "Georgia Ave NW and New Hampshire Ave NW"
    assert [match.doubts for match in find("14th and U", place)] == [("no quadrant was given",)] * 2
    assert find("Penn Ave and 7th St NW", place)[0].label == "Pennsylvania Ave NW and 7th St NW"


def test_addresses_lie_their_share_of_the_way_along_their_side(shared):
    path = shared / "data/formats/tl_2021_30059_addrfeat.zip"
    place, ranges = with_addresses(path), geopandas.read_file(path).to_crs("EPSG:32612")
    random, wanted = np.random.default_rng(0), {}
    for row in ranges.itertuples():
        for first, last, left in ((row.LFROMHN, row.LTOHN, 15), (row.RFROMHN, row.RTOHN, -15)):
            if isinstance(first, str):
                numbers = np.linspace(int(first), int(last), abs(int(last) - int(first)) // 2 + 1).astype(int)
                index = random.integers(len(numbers))
                along = (index + 0.5) / len(numbers) * row.geometry.length
                (x, y), (ahead_x, ahead_y) = (row.geometry.interpolate(along + step).coords[0] for step in (0, 0.001))
                heading = np.arctan2(ahead_y - y, ahead_x - x)
                spot = shapely.Point(x - left * np.sin(heading), y + left * np.cos(heading))
                wanted[f"{numbers[index]} {row.FULLNAME}"] = spot, row.geometry.length
    spots = geopandas.GeoSeries([spot for spot, _ in wanted.values()], crs=ranges.crs).to_crs("EPSG:4269")
    assert len(wanted) > 700
    for (text, (_, length)), spot in zip(wanted.items(), spots, strict=True):
        assert min(apart(match, spot.x, spot.y) for match in find(text, place)) < 1 + length / 1000, text
    assert all("30059" in [county.fips for county in counties_of(code)] for code in ("59645", "59642", "59053"))


def test_address_points_are_found_at_their_own_coordinates(shared):
    path = shared / "data/formats/sf_address_points_excerpt.zip"
    rows = geopandas.read_file(path).drop_duplicates("ADDRESS")
    lat, lon = geocode((rows.ADDRESS.str.title() + ", San Francisco, CA").tolist(), with_addresses(path))
    found = ~np.isnan(lat)
    assert found.mean() > 0.95
    assert EARTH.inv(lon[found], lat[found], rows.LONGITUDE[found], rows.LATITUDE[found])[2].max() < 1
