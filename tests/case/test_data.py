"""A saved case finds the very data that it was saved on, in the app and on the command line."""

import io
import json

import geopandas
import pytest
import shapely
from pypdf import PdfReader

from dashboard.case.data import Shelf, find_data
from dashboard.case.file import read_case
from dashboard.files.upload import Upload
from estimators import InputError
from tests.cases import EVEN
from tests.places import synthetic
from tests.synthetic import LAT, LON, in_degrees, write_town

COUNTY = "evaluate", "--layer", f"census:{synthetic.FIPS}", "--k", 50, "--site", "38.045, -78.485"


@pytest.fixture
def add_to_county(command, tmp_path):
    def add(*published):
        paths = [tmp_path / path.rpartition("/")[2] for path in published]
        for path, address in zip(paths, published, strict=True):
            path.write_bytes(synthetic.published()[address])
        command("census", "VA", synthetic.FIPS, "--file", *paths)

    return add


def last_page(command, case):
    command("exhibit", case, "-o", case.with_suffix(".pdf"))
    pages = PdfReader(io.BytesIO(case.with_suffix(".pdf").read_bytes())).pages
    return " ".join(" ".join(page.extract_text() for page in pages[-2:]).split())


def test_a_case_outlives_the_jobs_and_roads_that_its_county_gains(command, add_to_county, tmp_path):
    add_to_county(synthetic.BLOCKS)
    before = command(*COUNTY, "--save-case", tmp_path / "case.json", "--json")
    add_to_county(synthetic.JOBS, synthetic.ROADS)
    assert command(*COUNTY, "--json")["layer"]["sha256"] != before["layer"]["sha256"]
    after = command("evaluate", "--case", tmp_path / "case.json", "--json")
    assert (after["layer"], after["areas"]) == (before["layer"], before["areas"])


def test_a_county_with_a_joined_table_reopens_from_uploads_and_the_exhibit_names_the_table(
    command, add_to_county, tmp_path
):
    add_to_county(synthetic.BLOCKS)
    rows = (f"{synthetic.geoid(row, column)},7" for row in range(12, 20) for column in range(12, 20))
    table, case = tmp_path / "voters.csv", tmp_path / "case.json"
    table.write_text("GEOID,population\n" + "\n".join(rows))
    figures = command(*COUNTY, "--join", table, "--save-case", case, "--json")
    add_to_county(synthetic.JOBS)
    saved = read_case(case.read_bytes()).case
    with pytest.raises(InputError, match=r"joined table, voters\.csv, is missing\. Upload it"):
        find_data(saved, Shelf(lambda need: [], "Upload it."))
    found = find_data(saved, Shelf(lambda need: [Upload(need.name, table.read_bytes())], ""))
    assert found.dataset.identity.sha256 == figures["layer"]["sha256"]
    instructions = last_page(command, case)
    assert "Put voters.csv in the same folder" in instructions and "census VA 51540" in instructions


def test_a_users_own_roads_are_recorded_and_checked(command, refusal, tmp_path):
    def write_roads(name):
        line = in_degrees(shapely.LineString([(-500, 20), (500, 20)]))
        geopandas.GeoDataFrame({"FULLNAME": [name], "MTFCC": ["S1200"]}, geometry=[line], crs=4326).to_parquet(roads)

    roads, case = tmp_path / "roads.parquet", tmp_path / "case.json"
    write_roads("Main St")
    layer = write_town(tmp_path / "town.parquet", EVEN)
    command("evaluate", "--layer", layer, "--roads", roads, "--k", 7, "--site", f"{LAT}, {LON}", "--save-case", case)
    assert [(kind, part["name"]) for kind, part in json.loads(case.read_text())["population"]["parts"]] == [
        ("roads", "roads.parquet")
    ]
    assert "Put town.parquet, roads.parquet in the same folder" in last_page(command, case)
    write_roads("Elm St")
    assert "file of roads is different" in refusal("evaluate", "--case", case)
    command("evaluate", "--case", case, "--roads", roads)
    roads.unlink()
    assert "roads.parquet, is missing" in refusal("evaluate", "--case", case)
