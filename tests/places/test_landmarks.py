import numpy as np
import pytest
import shapely
from pyproj import Geod

from dashboard.places.landmarks import Uncounted, name_at, named, new_york_landmarks, uncounted
from dashboard.places.place import Part
from estimators import PolygonFence, Sector, ShapedFence
from estimators.fences import HoledFence

GRAND_CENTRAL = 40.7527, -73.9772
JFK = 40.6441, -73.7823
GEOD = Geod(ellps="WGS84")


def lots_from(lat, lon):
    """The bearing and geodesic distance of every lot nearby, worked out with no plane and no index."""
    columns = new_york_landmarks().columns
    near = (columns["kind"] == "lot") & (abs(columns["lat"] - lat) < 0.03)
    site = np.full(near.sum(), lon), np.full(near.sum(), lat)
    bearing, _, distance = GEOD.inv(*site, columns["lon"][near], columns["lat"][near])
    return bearing, distance


def test_the_city_has_every_kind():
    kinds, counts = np.unique(new_york_landmarks().columns["kind"], return_counts=True)
    expected = {"airport": 2, "cemetery": 14, "lot": 88_491, "neighborhood": 206, "park": 40, "station": 499}
    assert dict(zip(kinds, counts, strict=True)) == expected


def test_labels_lie_on_what_they_name():
    labels = named(new_york_landmarks())
    assert len(labels.names) == 262 + 499
    assert shapely.intersects_xy(labels.shapes, labels.lon, labels.lat).all()


def test_grand_central_has_a_station_and_lots_without_homes():
    found = uncounted(new_york_landmarks(), ShapedFence(*GRAND_CENTRAL, 150))
    lots = (lots_from(*GRAND_CENTRAL)[1] <= 150).sum()
    assert found == Uncounted(("Grand Central-42 St",), (), lots)
    assert f"at the Grand Central-42 St station and on {lots} lots without homes." in found.sentence


def test_jfk_is_an_airport():
    found = uncounted(new_york_landmarks(), ShapedFence(*JFK, 150))
    assert found.sentence == "The count leaves out whoever is in John F. Kennedy International Airport."
    assert name_at(new_york_landmarks(), *JFK) == "John F. Kennedy International Airport"


def test_nothing_is_said_beyond_the_city():
    assert uncounted(new_york_landmarks(), ShapedFence(38.9, -77.03, 5000)).sentence == ""
    assert name_at(new_york_landmarks(), 38.9, -77.03) == ""


def test_lots_agree_with_geodesics_in_every_kind_of_fence():
    bearing, distance = lots_from(*GRAND_CENTRAL)
    circle, hole = ShapedFence(*GRAND_CENTRAL, 900), ShapedFence(*GRAND_CENTRAL, 400)
    for fence, expected in (
        (circle, distance <= 900),
        (ShapedFence(*GRAND_CENTRAL, 900, Sector(90, 90)), (distance <= 900) & (abs(bearing - 90) <= 45)),
        (PolygonFence(circle.ring(1500)), distance <= 900),
        (HoledFence(circle, (hole,)), (distance <= 900) & (distance > 400)),
    ):
        assert uncounted(new_york_landmarks(), fence).lots == expected.sum() > 100


@pytest.mark.parametrize(("meters", "listed"), [(0, True), (145, True), (155, False)])
def test_a_station_counts_up_to_100_meters_past_the_edge(meters, listed):
    part = Part.of("test", "", {"name": ["Central"], "kind": ["station"]}, shapely.points([-100.0], [40.0]))
    lon, lat, _ = GEOD.fwd(-100, 40, 70, meters)
    assert uncounted(part, ShapedFence(lat, lon, 50)).stations == (("Central",) if listed else ())


def test_a_park_in_a_hole_is_not_overlapped_and_names_its_ground_before_the_neighborhood():
    shapes = np.array([shapely.box(-100.1, 39.9, -99.9, 40.1), shapely.box(-100.001, 39.999, -99.999, 40.001)])
    part = Part.of("test", "", {"name": ["Midtown", "The Green"], "kind": ["neighborhood", "park"]}, shapes)
    assert uncounted(part, ShapedFence(40, -100, 500)).grounds == ("The Green",)
    assert uncounted(part, HoledFence(ShapedFence(40, -100, 500), (ShapedFence(40, -100, 200),))).grounds == ()
    assert (name_at(part, 40, -100), name_at(part, 40.05, -100)) == ("The Green", "Midtown")


def test_long_lists_are_cut_short():
    assert Uncounted(tuple("ABCD"), tuple("VWXYZ"), 1).sentence == (
        "The count leaves out whoever is in V, W and 3 other parks, cemeteries or airports, "
        "at 4 or more stations and on 1 lot without homes."
    )
