"""A user's own roads and traffic counts, and the conventions of HPMS."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from dashboard.files.questions import ChoiceNeeded
from dashboard.files.upload import Upload
from dashboard.places.opening import read_part
from estimators import InputError
from tests.places import synthetic
from tests.places.synthetic import collection, feature

POINTS = "lat,lon,street,AADT\n38.02,-78.5,Synthetic Hwy,12500\n38.04,-78.49,Elm St,800\n"


def read(kind, content, name="file.csv", **answers):
    content = content.encode() if isinstance(content, str) else content
    return read_part(kind, [Upload(name, content)], {key.replace("_", "-"): value for key, value in answers.items()})


def counts(part):
    return dict(zip(part.columns["name"].tolist(), part.columns["aadt"].tolist(), strict=True))


def eastward(north_m, **properties):
    lat = 38 + north_m / 111_000
    return feature(shapely.LineString([(-78.5, lat), (-78.49, lat)]), **properties)


@pytest.mark.parametrize(
    "text",
    [
        POINTS,
        POINTS.replace("Elm St", "Elm\xa0St"),
        POINTS.replace("12500", '"12,500"'),
        POINTS.replace(",", ";").replace("12500", "12.500"),
        POINTS.replace("AADT", "Annual Average Daily Traffic"),
        POINTS.replace("AADT", "ADT_2023") + "0,0,Lost Rd,5\n38.05,-78.5,Uncounted Rd,\n38.05,-78.5,Coded Rd,-999\n",
    ],
)
def test_counts_as_points(text):
    assert counts(read("traffic", text)) == {"Synthetic Hwy": 12_500, "Elm St": 800}


def test_counts_as_lines_in_feet_land_where_they_do_in_degrees():
    table = synthetic.road_table().assign(AADT=[9000, 500, 70])
    part = read("traffic", synthetic.zipped(table.to_crs(2284)), "counts.zip")
    by_count = part.shapes[np.argsort(-part.columns["aadt"])]
    assert shapely.hausdorff_distance(by_count, table.geometry.values).max() < 2e-5


def test_two_years_of_counts_are_a_question_and_the_answer_is_recorded():
    text = "lat,lon,AADT_2019,AADT_2023\n38.02,-78.5,100,200\n"
    with pytest.raises(ChoiceNeeded) as asked:
        read("traffic", text)
    assert list(asked.value.choices) == ["AADT_2019", "AADT_2023"]
    part = read("traffic", text, aadt_column="AADT_2023")
    assert part.columns["aadt"].tolist() == [200] and ("aadt-column", "AADT_2023") in part.identity.options


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("traffic", "lat,lon,AADT\n38.02,-78.5,4562500\n", "cannot be vehicles a day"),
        ("traffic", "lat,lon,AADT\n38.02,-78.5,0\n", "No road in the file has a count"),
        ("traffic", "lat,lon,street\n38.02,-78.5,Elm\n", "no column of vehicles a day"),
        ("roads", POINTS, "holds no lines"),
    ],
)
def test_refusals(kind, text, message):
    with pytest.raises(InputError, match=message):
        read(kind, text)


def test_a_second_carriageway_takes_its_twins_count_and_ramps_are_left_out():
    crossing = shapely.LineString([(-78.495, 37.999), (-78.495, 38.001)])
    rows = [
        eastward(0, routename="East", aadt=80_000, f_system=1, facility_type=2),
        eastward(40, routename="West", aadt=7, f_system=1, facility_type=6),
        eastward(50, routename="Frontage", aadt=900, f_system=5, facility_type=2),
        feature(crossing, routename="Overpass", aadt=30_000, f_system=1, facility_type=2),
        eastward(-20, routename="Ramp", aadt=5_000, f_system=1, facility_type=4),
        eastward(900, routename="Local", aadt=None, f_system=7, facility_type=2),
    ]
    expected = {"East": 80_000, "West": 80_000, "Frontage": 900, "Overpass": 30_000, "Local": np.nan}
    assert counts(read("traffic", collection(rows), "hpms.geojson")) == pytest.approx(expected, nan_ok=True)


def test_openstreetmap_classes_and_no_column_that_could_name_a_person():
    kinds = ("motorway", "motorway_link", "primary", "residential", "footway")
    rows = [eastward(100 * n, highway=kind, name=f"Road {n}", user="Doe") for n, kind in enumerate(kinds)]
    part = read("roads", collection(rows), "osm.geojson")
    assert part.columns["mtfcc"].tolist() == ["S1100", "S1630", "S1200", "S1400", "S1710"]
    assert part.columns["name"][0] == "Road 0"
    unnamed = read("roads", collection([eastward(0, name="Jane Doe")]), "tracks.geojson")
    assert unnamed.columns["name"].tolist() == [""] and unnamed.notices[0].code == "road_classes_missing"


def test_real_samples_agree_with_json_pandas_and_geopandas(shared):
    hpms, points, roads = (
        shared / "data" / name
        for name in (
            "formats/hpms_ny2025_ithaca_box_40.geojson",
            "measured/dc_aadt_2010_2015.csv",
            "formats/tl_2018_11001_roads.zip",
        )
    )
    page = read_part("traffic", Upload.at(hpms))
    rows = [row["properties"] for row in json.loads(hpms.read_text(encoding="utf-8"))["features"]]
    counted = {row["aadt"] for row in rows if row["aadt"] and row.get("facility_type") not in (4, 6)}
    assert set(page.columns["aadt"][page.columns["aadt"] > 0]) == counted
    assert [notice.code for notice in page.notices] == ["traffic_incomplete"]
    assert set(read_part("traffic", Upload.at(points)).columns["aadt"]) == set(pd.read_csv(points).aadt)
    assert read_part("roads", Upload.at(roads)).columns["mtfcc"].tolist() == gpd.read_file(roads).MTFCC.tolist()
