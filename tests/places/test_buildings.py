import gzip
import io
import json
import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from dashboard.files.questions import Reading
from dashboard.files.upload import Upload
from dashboard.places.buildings import (
    KINDS,
    Building,
    BuildingEdit,
    CutOff,
    inside,
    inventory,
    read_buildings,
    stream_buildings,
)
from dashboard.places.buildings.within import MOST_MARKED
from dashboard.places.place import Part
from estimators import InputError, PolygonFence, Sector, ShapedFence
from estimators.fences import HoledFence

GEOD = Geod(ellps="WGS84")
SITE = 37.5, -77.5
FENCE = ShapedFence(*SITE, 100)


def at(east, north, site=SITE):
    lon, lat, _ = GEOD.fwd(site[1], site[0], math.degrees(math.atan2(east, north)), math.hypot(east, north))
    return round(lat, 6), round(lon, 6)


def record(occtype, east, north, night=2, day=1, sqft=2000, site=SITE):
    y, x = at(east, north, site)
    people = {"pop2amu65": night - 1, "pop2amo65": 1, "pop2pmu65": day, "pop2pmo65": 0}
    return {"occtype": occtype, "x": x, "y": y, "cbfips": "510411001001000", "sqft": sqft, **people}


def corners(site=SITE):
    """Sheds well outside FENCE, which show that the file covers it."""
    return [record("AGR1", east, north, site=site) for east in (-200, 200) for north in (-200, 200)]


STREET = [
    record("RES1-2SWB", 10, 10),
    record("RES3B", 20, 10, night=8),
    record("RES3B", 20, 10, night=8),
    record("COM4", 20, 10),
    record("EDU1", -50, 0, night=1, day=300, sqft=40_000),
    record("REL1", 0, 60),
    record("REL1", 0, -60),
    record("COM7", 101, 0),
    *corners(),
]


def geojson(records):
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [each["x"], each["y"]]}, "properties": each}
        for each in records
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def streamed(records, name="buildings.json"):
    return stream_buildings(io.BytesIO(geojson(records)), name, "")


def read(name, content, **answers):
    return read_buildings([Upload(name, content)], Reading(answers))


def found_in(part, fence=FENCE, edits=(), blocks=None):
    return {kind: count for kind, count in inside(part, fence, edits, blocks).counts.items() if count}


def test_records_on_one_point_are_one_building_of_each_kind_and_keep_their_people():
    found = inside(streamed(STREET), FENCE)
    assert found.sentence == "It takes in 2 homes, 1 school, 2 places of worship or nonprofits and 1 other workplace."
    assert list(found.counts) == list(KINDS)
    assert (found.night, found.day) == (2 + 8 + 8 + 2 + 1 + 2 + 2, 306)
    assert "about 25 people in the buildings here at 2 a.m. and about 310 at 2 p.m." in found.second_opinion
    assert "modeled and names no building" in found.note
    assert found.marked[0] == Building("school", *at(-50, 0))
    assert [building.kind for building in found.marked] == ["school", "worship", "worship"]
    assert found.crowds == ("school", "worship")
    assert found.prompt.startswith("It takes in 1 school and 2 places of worship or nonprofits. If you know")
    assert not found.notices


@pytest.mark.parametrize(
    ("code", "kind"),
    [("COM1", "workplace"), ("COM10", "workplace"), (" res2 ", "home"), ("RES4", "hotel"), ("RES5", "dormitory"),
     ("RES6", "nursing"), ("GOV2", "government"), ("COM9", "venue"), ("COM6", "medical"), ("EDU2", "school")],
)  # fmt: skip
def test_each_code_has_its_kind(code, kind):
    assert found_in(streamed([record(code, 0, 0), *corners()])) == {kind: 1}


def test_every_kind_of_fence():
    part = streamed(STREET)
    assert found_in(part, ShapedFence(*SITE, 100, Sector(90, 270))) == {"school": 1}
    assert found_in(part, PolygonFence((at(-5, 70), at(5, 70), at(5, -70), at(-5, -70)))) == {"worship": 2}
    assert found_in(part, HoledFence(FENCE, (ShapedFence(*SITE, 55),))) == {"worship": 2}


def test_a_fence_across_the_180th_meridian():
    site = 51.9, 179.9999
    part = streamed([record("RES1", -50, 0, site=site), record("RES1", 50, 0, site=site), *corners(site)])
    assert inside(part, ShapedFence(*site, 100)).sentence == "It takes in 2 homes."


def test_empty_ground_is_told_from_ground_that_the_file_lacks():
    part = streamed(STREET)
    empty, astride, far = (inside(part, ShapedFence(*at(*spot), 70)) for spot in ((-100, 120), (220, 220), (5000, 0)))
    assert empty.sentence == "The inventory lists no building inside it."
    assert astride.sentence.startswith("It takes in at least 1 workplace. Part of it appears to lie beyond")
    assert (far.counts, far.night, far.second_opinion, far.coverage) == (None, None, "", "none")
    assert far.sentence.endswith("so what it takes in is not known.")


def test_the_ground_between_two_towns_in_one_file_is_not_called_empty():
    assert inside(streamed([*corners(at(-5000, 0)), *corners(at(5000, 0))]), FENCE).coverage == "none"


@pytest.mark.parametrize("name", ["census:51041", "buildings.json"])
def test_an_inventory_stops_at_its_county_line(name):
    """The other county is an enclave, so the buildings round it do not show the gap."""
    county, city = (ShapedFence(*SITE, 3000), ShapedFence(*at(-120, 120), 60))
    county, city = (shapely.Polygon(np.array(fence.ring())[:, ::-1]) for fence in (county, city))
    blocks = Part.of("", "", {"geoid": ["510411001001000", "517601001001000"]}, np.array([county - city, city]))
    part = streamed(STREET, name)
    coverage = [inside(part, ShapedFence(*at(east, 120), 30), (), blocks).coverage for east in (-120, -60, 0)]
    assert coverage == ["none", "part", "whole"]
    woods = inside(part, ShapedFence(*at(2000, 0), 100), (), blocks)
    assert woods.coverage == ("whole" if name.startswith("census") else "none")


def test_the_user_names_adds_and_strikes():
    edits = [
        BuildingEdit("name", "worship", *at(0, 60), "First Church"),
        BuildingEdit("strike", "school", *at(-50, 0)),
        BuildingEdit("add", "station", *at(5, 5), "Depot"),
        BuildingEdit("add", "station", *at(500, 5), "Outside"),
    ]
    found = inside(streamed(STREET), FENCE, edits)
    assert found.sentence == (
        "It takes in 2 homes, 2 places of worship or nonprofits (including First Church), 1 station (Depot) and "
        "1 other workplace."
    )
    assert [each.label for each in found.marked] == ["First Church", "Depot", "Place of worship or nonprofit"]
    assert found.note.endswith("the user named 1, added 1 and struck out 1.")
    assert (found.day, found.crowds) == (6, ("worship", "station"))


def test_the_later_edit_wins_and_a_key_outlasts_another_reading():
    school = inside(streamed(STREET), FENCE).marked[0]
    again = streamed(STREET[::-1])
    assert inside(again, FENCE).marked[0].key == school.key
    strike, name = (BuildingEdit(action, school.kind, school.lat, school.lon, "High") for action in ("strike", "name"))
    assert "school" not in found_in(again, edits=[name, strike, strike])
    assert found_in(again, edits=[strike, name])["school"] == 1


def test_edits_need_no_inventory():
    add, rename, strike = (BuildingEdit(action, "venue", *SITE, action) for action in ("add", "name", "strike"))
    assert inside(None, FENCE) is None
    assert inside(None, FENCE, [add, strike]) is None
    assert inside(None, ShapedFence(*at(900, 0), 100), [add]) is None
    assert inside(None, FENCE, [add, add, rename]).sentence == (
        "It takes in at least 1 restaurant, bar or venue (name). No building inventory was used, so there may be more."
    )


def test_an_edit_that_fits_no_building_says_so():
    found = inside(streamed(STREET), FENCE, [BuildingEdit("strike", "school", *at(0, 60))])
    assert (found.counts["school"], found.counts["worship"], found.struck) == (1, 2, 0)
    assert [notice.code for notice in found.notices] == ["building_edit_unmatched"]


@pytest.mark.parametrize(
    ("values", "cause"),
    [(("raze", "home", 0, 0), "name, add or strike"), (("add", "castle", 0, 0), "kind"), (("add", [], 0, 0), "kind"),
     (("add", "home", math.nan, 0), "latitude"), (("add", "home", 0, 0, "x" * 81), "80 characters")],
)  # fmt: skip
def test_a_bad_edit_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        BuildingEdit(*values)


def test_marks_are_limited_but_counts_are_not():
    found = inside(streamed([record("COM7", step / 4, 0) for step in range(300)] + corners()), FENCE)
    assert found.counts["medical"] == 300
    assert {building.lon for building in found.marked} == {at(step / 4, 0)[1] for step in range(MOST_MARKED)}


def test_the_checksum_is_the_same_in_every_format_and_order(tmp_path, monkeypatch):
    table = pd.DataFrame(STREET[::-1])
    points = gpd.GeoDataFrame(table.drop(columns=["x", "y"]), geometry=gpd.points_from_xy(table.x, table.y), crs=4326)
    points.to_crs(32618).to_file(tmp_path / "b.gpkg")
    parts = [
        read("b.csv", table.rename(columns=str.upper).to_csv(index=False).encode()),
        read("b.csv", table.to_csv(index=False, sep=";", decimal=",").encode()),
        read("b.gpkg", tmp_path / "b.gpkg"),
        read("b.json", geojson(STREET)),
    ]
    monkeypatch.setattr(inventory, "STREAMED_FROM_BYTES", 1000)
    monkeypatch.setattr(inventory, "_records", None)
    parts.append(read("b.json.gz", gzip.compress(geojson(STREET))))
    assert {part.identity.sha256 for part in parts} == {streamed(STREET).identity.sha256}


def test_a_stream_cut_anywhere_is_known_to_be_cut():
    whole = geojson(STREET[:2])
    for length in range(len(whole)):
        with pytest.raises(CutOff):
            stream_buildings(io.BytesIO(whole[:length]), "", "")


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(b"<html>Request Rejected</html>", "error page"), (b'{"message": "Not Found"}', "empty"), (geojson([]), "empty"),
     (geojson([{"x": 1, "y": 2}]), "occtype"), (geojson([{"occtype": "RES1", "x": 5e5, "y": 4e6}]), "position"),
     (b'{"features": [1, null, {"properties": []}]}', "occtype")],
)  # fmt: skip
def test_another_answer_is_refused_and_not_called_cut(answer, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        stream_buildings(io.BytesIO(answer), "", "")
    assert not isinstance(refusal.value, CutOff)


def test_a_file_of_something_else_or_past_the_limit_is_refused(monkeypatch):
    with pytest.raises(InputError, match="no occtype field"):
        read("people.csv", b"lat,lon,pop\n37.5,-77.5,3\n")
    monkeypatch.setattr(inventory, "MOST_STRUCTURES", 5)
    for attempt in (lambda: streamed(STREET), lambda: read("b.json", geojson(STREET))):
        with pytest.raises(InputError, match="limit of 5 structures"):
            attempt()


def test_what_a_file_lacks_is_not_taken_for_zero():
    part = read("b.csv", b"occtype,x,y\nRES1,-77.5,37.5\nRES1,0,0\nRES1,,\n,,\n,-77.5001,37.5\n")
    assert part.notices[0].message.startswith("3 of the inventory's 4 records")
    found = inside(part, FENCE)
    assert (found.counts["home"], found.night, found.second_opinion) == (1, None, "")


@pytest.mark.parametrize("people", ["1,200", "1.200", "1200.0"])
def test_a_crowd_written_with_a_thousands_mark_stays_a_crowd(people):
    part = read("b.csv", f"occtype;x;y;pop2pmu65;pop2pmo65\nEDU1;-77.5;37.5;{people};3\n".encode())
    assert part.columns["day"].tolist() == [1203]


@pytest.mark.parametrize("sample", ["nsi_duwamish", "nsi_2022_08_subset"])
def test_real_inventories_agree_with_geodesics_and_pandas(shared, sample):
    path = shared / "data" / "formats" / f"{sample}.parquet"
    part, table = read(path.name, path), pd.read_parquet(path)
    patterns = {"home": "RES[123]", "worship": "REL1", "school": "EDU", "medical": "COM[67]", "venue": "COM[89]"}
    seen = 0
    for number, site in enumerate(table.sample(40, random_state=0).itertuples()):
        distance = GEOD.inv(np.full(len(table), site.x), np.full(len(table), site.y), table.x, table.y)[2]
        # Positions are kept to 10 cm, so the rim goes where no building is that close to it.
        radius = next(r for r in np.arange(50 + 15 * number, 2000, 0.1) if abs(distance - r).min() > 0.1)
        near, found = table[distance <= radius], inside(part, ShapedFence(site.y, site.x, radius))
        for kind, pattern in patterns.items():
            assert found.counts[kind] == len(near[near.occtype.str.match(pattern)].drop_duplicates(["x", "y"]))
        assert found.night == (near.pop2amu65 + near.pop2amo65).sum()
        assert found.day == (near.pop2pmu65 + near.pop2pmo65).sum()
        seen += found.counts["school"] + found.counts["worship"]
    assert seen > 40


def test_seattles_impossible_building_is_flagged_until_it_is_struck(shared):
    path = shared / "data" / "formats" / "nsi_duwamish.parquet"
    (y, x) = pd.read_parquet(path).groupby(["y", "x"]).pop2pmu65.sum().idxmax()
    part, fence = read(path.name, path), ShapedFence(y, x, 5)
    (notice,) = inside(part, fence).notices
    assert notice.code == "implausible_building"
    assert "17,334 people in a building of 43,9" in notice.message
    struck = inside(part, fence, [BuildingEdit("strike", kind, y, x) for kind in found_in(part, fence)])
    assert (struck.notices, struck.sentence) == (
        (),
        "The inventory lists no building inside it other than those struck out.",
    )
