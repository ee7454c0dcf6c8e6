"""Invented warrants in many styles."""

import json

import pytest

from dashboard.warrants import polygon_area, read_file, read_text
from estimators import InputError, RegularPolygon, Sector
from tests.warrants.summaries import BOX, SITE, codes, outlines

A, B, C = "40.6270, -74.1080", "40.6180, -74.1130", "40.7501, -73.8846"
NW, NE, SE, SW = (f"{lat}, {lon}" for lat, lon in BOX)
AT_A, AT_B, AT_C = SITE, (40.618, -74.113), (40.7501, -73.8846)


@pytest.mark.parametrize(
    ("words", "metres"),
    [
        ("a 150-meter radius of", 150),
        ("a radius of one hundred fifty (150) meters from", 150),
        ("a radius of one hundred and fifty metres from", 150),
        ("a radius of 150 (one hundred fifty) meters from", 150),
        ("within seventy-\nfive me-\nters of", 75),
        ("within two thousand five hundred feet of", 762),
        ("within 1/4 mile of", 402.336),
        ("within ¼ mile of", 402.336),
        ("within 1½ miles of", 2414.016),
        ("within one-quarter (1/4) mile of", 402.336),
        ("within a quarter of a mile of", 402.336),
        ("within half a mile of", 804.672),
        ("within one and a half kilometers of", 1500),
        ("within one-tenth of a mile of", 160.9344),
        ("within .0625 mi. of", 100.584),
        ("within 0.125 miles of", 201.168),
        ("within 1,500 ft. of", 457.2),
        ("within 1,\n500 feet of", 457.2),
        ("within 1 500 m of", 1500),
        ("within 1,5 km of", 1500),
        ("a 500' radius around", 152.4),
        ("a 150m radius (approximately 492 feet) around", 150),
        ("within 150 meters (approximately 492 feet) of", 150),
        ("a circle 300 meters across, centered at", 150),
        ("a circle with a diameter of approximately 300 m at", 150),
        ("a circle whose diameter shall not exceed 300 m at", 150),
        ("a circle with a radius of 150 m and a diameter of 300 m at", 150),
        ("Radius (meters): 150\nCenter:", 150),
        ("RADIUS IN FEET: 500 AROUND", 152.4),
        ("r = 150 m at", 150),
    ],
)
def test_radii(words, metres):
    warrant = read_text(f"All devices in {words} {A}.")
    assert (outlines(warrant), codes(warrant)) == ([(*SITE, metres)], [])


PLEADING = """\
1 IN THE SUPERIOR COURT, Case No. 26-CR-10447, under Penal Code §§ 1524.1, 1546.1,
2 Va. Code § 19.2-70.3, 18 U.S.C. § 2703(c)(1)(A), ORS 133.545, 133.555 and KRS 17.165, 17.170.
3 Detective Example, (555) 010-1620, 555.010.1720, of 1620-1720 North 40th Street, Apt. 4 W,
4 saw $1,250.75, $40.62 and 192.168.10.1, and asks for all devices within one

Page 3 of 12
Case 1:26-mj-00130 Document 54-1 Filed 12/20/26 Page 4 of 12 PageID# 123

1 hundred fifty (150) me-
2 ters of 40.6270,
3 -74.1080, an area of 17.4668 acres (70,686 square meters).
4
"""


@pytest.mark.parametrize(
    ("text", "areas", "warnings"),
    [
        (PLEADING, [(*AT_A, 150)], []),
        (f"Within 150 m of {A} west of the bank.", [(*AT_A, 150)], ["unread_shape"]),
        (f"Within 150 m of {A} East Main Street", [(*AT_A, 150)], []),
        (f"Within 150 m of {A}.\n\nAttachment A\nWithin 150 m of {A}.", [(*AT_A, 150)], []),
        (f"{A} (radius 50 m)\n{B} (radius 75 m)", [(*AT_A, 50), (*AT_B, 75)], []),
        (f"Within 50 m of {A}, and within 75 m of {B}.", [(*AT_A, 50), (*AT_B, 75)], []),
        (f"Within 50 m and within 200 m of {A}", None, "not clear"),
        (
            f"Within 50 m of each of these:\n1. {A}\n2. {B}\n3. {C}",
            [(*p, 50) for p in (AT_A, AT_B, AT_C)],
            ["shared_radius"],
        ),
        (f"{A} and {B}, with radii of 50 m and 75 m respectively.", [(*AT_A, 50), (*AT_B, 75)], []),
        (f"A 50 m radius around each location.\nLocation 1: {A}\nLocation 2: {B}", [(*AT_A, 50), (*AT_B, 50)], []),
        (f"Site A: {A}\nSite B: {B}\nEach site has a radius of 50 m.", [(*AT_A, 50), (*AT_B, 50)], []),
        (
            f"Zone 1: {A}\nZone 2: {B}\nA radius of 50 m applies to Zone 1. Use a 75 m radius for Zone 2.",
            [(*AT_A, 50), (*AT_B, 75)],
            [],
        ),
        (
            f"The first location is within 50 m of {A}. The second location is within 75 m of {B}.",
            [(*AT_A, 50), (*AT_B, 75)],
            [],
        ),
        (f"Location 1: 50 m radius, {A}\nLocation 2: 12 Example Road", [(*AT_A, 50)], ["unread_area"]),
        (f"Location 1: 50 m radius, {A}\nLocation 2: {B}", None, "Location 2: No radius"),
        (f"Within 50 m of {A}, and the area bounded by {NW}; {NE}; {SE}; {SW}.", [(*AT_A, 50), BOX], []),
        (f"The polygon {NW}; {NE}; {SE}; {SW}, and a circle at {B} of radius 50 m.", [BOX, (*AT_B, 50)], []),
        (f"{NW}\n{NE}\n{SE}\n{SW}\n{NW}", [BOX], []),
        (f"{NW}\n\n{NE}\n\n{SE}\n\n{SW}", [BOX], []),
        (f"{NW}\n{NE}\n{SE}\n\n- 2 -\n\n{SW}", [BOX], []),
        (f"1 {NW}\n2 {NE}\n3 {SE}\n4 {SW}", [BOX], []),
        (f"B) {NW} C) {NE} D) {SE} E) {SW}", [BOX], []),
        (f"Point D {NW}\nPoint E {NE}\nPoint N {SE}\nPoint S {SW}", [BOX], []),
        (f"Point 1 - {NW}\nPoint 2 - {NE}\nPoint 3 - {SE}\nPoint 4 - {SW}", [BOX], []),
        (f"Beginning at {NW}, thence east to {NE}, thence south to {SE}, thence west to {SW}.", [BOX], []),
        (
            f"Point 1: {NW}\nPoint 2: {NE}\nPoint 3: {SE}\nPoint 1: {NE}\nPoint 2: {SE}\nPoint 3: {SW}",
            [BOX[:3], BOX[1:]],
            [],
        ),
        (f"A polygon of five points: {NW}; {NE}; {SE}; {SW}", [BOX], ["corner_count"]),
        (f"Within 150 m of {A}, with a margin of error of up to 100 meters.", [(*AT_A, 150)], ["unused_length"]),
        (f"Within 150 m of a spot 200 feet north of {A}.", [(*AT_A, 150)], ["unread_shape", "unused_length"]),
        (f"The northern half of a 150 m radius around {A}.", [(*AT_A, 150)], ["unread_shape"]),
        (f"{A}, 150 m", [(*AT_A, 150)], ["assumed_radius"]),
        (f"A rectangle with northwest corner {NW} and southeast corner {SE}.", [BOX], ["box_from_corners"]),
        (f"SW: {SW}\nNE: {NE}", [BOX], ["box_from_corners"]),
        ("North: 40.6279\nEast: -74.1072\nSouth: 40.6262\nWest: -74.1095", [BOX], []),
        ("between latitudes 40.6262 and 40.6279 and longitudes -74.1095 and -74.1072", [BOX], []),
        ("from 40.6262 N to 40.6279 N and from 74.1072 W to 74.1095 W", [BOX], []),
        ("min_lat=40.6262 min_lon=-74.1095 max_lat=40.6279 max_lon=-74.1072", [BOX], []),
        (
            "bounded on the north by latitude 40.6279, on the south by latitude 40.6262, on the east by "
            "longitude -74.1072 and on the west by longitude -74.1095",
            [BOX],
            [],
        ),
        ("POLYGON ((-74.1095 40.6279, -74.1072 40.6279, -74.1072 40.6262, -74.1095 40.6262))", [BOX], []),
        (
            f"Radius of 50 m.\nSite Latitude Longitude\nBank {A}\nShop {B}",
            [(*AT_A, 50), (*AT_B, 50)],
            ["shared_radius"],
        ),
        (
            "Site Latitude Longitude Radius (m)\nBank 40.6270 -74.1080 50\nShop 40.6180 -74.1130 75",
            [(*AT_A, 50), (*AT_B, 75)],
            [],
        ),
        ("Within 150 m of 40.62\n7000, -74.108000", [(*AT_A, 150)], ["broken_number"]),
        ("Within 150 m of 40.627000, -74.10-\n8000.", [(*AT_A, 150)], ["broken_number"]),
        ("Within 150 m of 40.627000, -74.\n108000.", [(*AT_A, 150)], ["broken_number"]),
        ("Within 150 m of 40.6270, -\n74.1080.", [(*AT_A, 150)], []),
        ("Center 40.627000, -74.108\n150 meters radius", [(*AT_A, 150)], []),
        ("Within 150 m of 40.6270 - 74.1080", [(*AT_A, 150)], ["loose_minus"]),
        ("Within 150 m of 40.6, -74.1", [(40.6, -74.1, 150)], ["coarse_position"]),
        ("Within 150 m of 40.6270, 74.1080", [(40.627, 74.108, 150)], ["missing_minus"]),
        ("Within 150 m of -74.1080, 40.6270", [(-74.108, 40.627, 150)], ["swapped_pair"]),
        ("Within 150 m of -122.4194, 37.7749", [(37.7749, -122.4194, 150)], ["swapped_pair"]),
        ("Latitude - 40.6270\nLongitude - -74.1080\nRadius - 150 meters", [(*AT_A, 150)], []),
        (f"Within a mile of {A}", [(*AT_A, 1609.344)], []),
        (f"The theft was at {A}.\nLocation 1: within 50 m of {A}", [(*AT_A, 50)], []),
        (f"Location 1: within 50 m of {A}\nLocation 2: the same area as Location 1", [(*AT_A, 50)] * 2, []),
        (
            f"{A},150\n{B},75\n40.6200, -74.1000,50",
            [(AT_A, AT_B, (40.62, -74.1))],
            ["assumed_polygon", "unread_number"],
        ),
        (f"The polygon {NW}; {NE}; {SE}; {SW}, excluding the church.", [BOX], ["unread_exclusion"]),
        (f"A radius of 1 50 meters around {A}", None, "not a clear number"),
        (f"A radius of l50 meters around {A}", [(*AT_A, 150)], ["repaired_figure"]),
        (f"{NW}\n{NE}\n40. 6262, -74. 1072\n{SW}", None, "points and spaces"),
        ("", None, "no text"),
        (f"Within 150 of {A}", None, "no unit"),
        (f"A radius of two blocks around {A}", None, "no unit"),
        (f"Within 50 m of {A}; a radius of 75 around {B}", None, "no unit"),
        (f"A radius of 0 m around {A}", None, "more than 0"),
        (f"A radius of -150 m around {A}", None, "minus"),
        (f"A radius of 1.500 m around {A}", [(*AT_A, 1.5)], ["assumed_radius"]),
        (f"A radius of 150 miles around {A}", None, "at most 100,000"),
        (f"Within one hundred (150) meters of {A}", None, "disagree"),
        (f"Within 150 meters (150 feet) of {A}", None, "two different lengths"),
        (f"{A} and {B}", None, "No radius"),
        (f"{NW}\n{NE}\n40.6262,\n{SW}", None, "two latitudes|half of a position"),
        (f"{NW}\n{NE}\n4O.6262, -74.1072\n{SW}", [BOX], ["repaired_figure"]),
        (f"{NW}\n{NE}\n40.6262, -74.1X72\n{SW}", None, "Check its digits|half of a position"),
        (f"{NW}\n{NE}\n40.6262, -74.10 72\n{SW}", None, "stray space"),
        (f"{NW}\n{NE}\n40.6262, 74.1072\n{SW}", None, "corner 3.*minus sign"),
        ("40.6279\n40.6278\n40.6262\n-74.1095\n-74.1072\n-74.1072", None, "two latitudes"),
        ("40.6270, -74.1\n40.6280, -74.1\n40.6290, -74.1", None, "one line"),
    ],
)
def test_layouts(text, areas, warnings):
    """A row with no areas is to be refused, and gives the cause."""
    if areas is None:
        with pytest.raises(InputError, match=warnings):
            read_text(text)
    else:
        warrant = read_text(text)
        assert (outlines(warrant), codes(warrant)) == (areas, warnings)


def test_sectors_and_regular_polygons():
    warrant = read_text(
        f"Area 1: a 120-degree sector, radius 300 m, from {A}, azimuth 45°.\n"
        f"Area 2: a regular hexagon of radius 80 m centered on {B}, one corner on a bearing of 30 degrees."
    )
    assert [area.fence.shape for area in warrant.areas] == [Sector(120, 45), RegularPolygon(6, 30)]


def test_the_loaded_layer_only_changes_warnings():
    text = "Within 150 m of 3.3800, 29.3600"
    assert codes(read_text(text)) == []
    warrant = read_text(text, near=(-3.4, 29.4))
    assert (outlines(warrant), codes(warrant)) == ([(3.38, 29.36, 150)], ["missing_minus"])
    assert codes(read_text("Within 150 m of 40.6270, 74.1080", near=(40.5, 74))) == []


def test_a_concave_polygon_is_kept_as_clicked():
    corners = (*BOX, (40.627, -74.108))
    area, notices = polygon_area("Yard", corners)
    assert (area.fence.corners, notices) == (corners, ())


def test_a_long_strip_has_no_outlying_corner():
    assert polygon_area("Road", [(40.6, -74.1), (40.6001, -74.1), (40.6001, -74.05), (40.6, -74.05)])[1] == ()


def test_crossed_corners_are_untangled():
    area, notices = polygon_area("Yard", [BOX[0], BOX[1], BOX[3], BOX[2]])
    assert (area.fence.corners, [notice.code for notice in notices]) == (BOX, ["self_crossing"])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("word " * 70_000, "300,000 characters"),
        ("\n".join(f"Within 5 m of 40.{6000 + n}, -74.1080" for n in range(51)), "50 areas"),
        (f"Within 5 m of {A} " + "5/20/2026 1:00 pm to 2:00 pm; " * 101, "100 time windows"),
    ],
    ids=["characters", "areas", "windows"],
)
def test_limits(text, limit):
    with pytest.raises(InputError, match=limit):
        read_text(text)


def test_the_shared_examples(shared):
    folder = shared / "warrants"
    for name, expected in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items():
        data = (folder / name).read_bytes()
        if expected.get("refused"):
            with pytest.raises(InputError, match=r"no unit|1200 Example Avenue"):
                read_file(name, data)
            continue
        warrant = read_file(name, data)
        assert codes(warrant) == expected["warning_codes"], name
        for area, wanted in zip(warrant.areas, expected["areas"], strict=True):
            assert hasattr(area.fence, "radius_m") == (wanted.pop("shape") == "circle"), name
            assert area.fence.area_m2 == pytest.approx(wanted.pop("area_m2"), rel=1e-5), name
            assert {key: getattr(area.fence, key) for key in wanted} == pytest.approx(wanted, abs=1e-7), name


def test_excluded_ground_is_not_read_as_another_area():
    warrant = read_text(f"A 100 m radius around {A}, excluding the building at 40.6272, -74.1081.")
    assert (outlines(warrant), codes(warrant)) == ([(*AT_A, 100)], ["unread_exclusion"])
    assert len(read_text(f"All devices except those of officers. Within 100 m of {A}.").areas) == 1
    assert len(read_text(f"All devices, except those of officers, within 100 m of {A}.").areas) == 1
