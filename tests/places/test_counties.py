import math
import subprocess
import sys

import pytest

from dashboard.places.census import counties, counties_near, county_at, find_county, states
from dashboard.places.census.urls import Urls
from estimators import InputError


def test_the_list_has_the_3143_counties_of_2020():
    territories = {"PR", "GU", "VI", "AS", "MP"}
    listed = [county for state in states() for county in counties(state) if county.postal not in territories]
    assert len({county.fips for county in listed}) == 3143
    assert [len(counties(state)) for state in ("TX", "VA", "AK", "DE", "CT", "PR")] == [254, 133, 30, 3, 8, 78]


def test_every_county_is_found_by_its_name_and_by_its_code():
    for state in ("VA", "MD", "MO", "AK", "LA", "NV", "PR", "VI", "DC"):
        for county in counties(state):
            assert find_county(county.state, county.name) == find_county(county.fips[:2], county.fips) == county


@pytest.mark.parametrize(
    ("state", "county", "fips"),
    [
        (" virginia ", "CHESTERFIELD", "51041"),
        ("Va.", "Chesterfield Co.", "51041"),
        ("51", "41", "51041"),
        ("VA", "Chesterfield County, Virginia", "51041"),
        ("VA", "City of Richmond", "51760"),
        ("VA", "richmond county", "51159"),
        ("VA", "James City", "51095"),
        ("VA", "King & Queen", "51097"),
        ("6", "6037", "06037"),
        ("CO", "Denver", "08031"),
        ("MT", "Lewis and Clark", "30049"),
        ("NM", "dona ana", "35013"),
        ("PR", "Mayaguez", "72097"),
        ("LA", "Saint Tammany Parish", "22103"),
        ("LA", "Orleans County", "22071"),
        ("MO", "Sainte Genevieve", "29186"),
        ("MD", "Prince George’s", "24033"),
        ("GA", "De Kalb", "13089"),
        ("N.Y.", "Brooklyn", "36047"),
        ("WY", "Teton", "56039"),
        ("D.C.", "", "11001"),
        ("AK", "Copper River", "02066"),
    ],
)
def test_names_as_people_type_them(state, county, fips):
    assert find_county(state, county).fips == fips


@pytest.mark.parametrize(
    ("state", "county", "message"),
    [
        ("VA", "Richmond", '"Richmond County" or "Richmond city"'),
        ("VA", "Fairfax", '"Fairfax County" or "Fairfax city"'),
        ("MD", "Baltimore", '"Baltimore County" or "Baltimore city"'),
        ("MO", "St Louis", '"St. Louis County" or "St. Louis city"'),
        ("AK", "Valdez-Cordova", "Chugach Census Area.*Copper River"),
        ("VA", "Chesterfeild", "Did you mean Chesterfield County"),
        ("Virgina", "Chesterfield", "Did you mean Virginia"),
        ("VA", "Milwaukee", "Did you mean Milwaukee County, Wisconsin"),
        ("VA", "55079", "Did you mean Milwaukee County, Wisconsin"),
        ("VA", "Midlothian", "not the town"),
        ("CT", "Capitol Planning Region", "eight counties.*Hartford"),
        ("DE", "", "Kent County, New Castle County, Sussex County"),
        ("", "Kent", "postal code"),
        ("VA", "x" * 100_000, "no county called"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_name_is_asked_about(state, county, message):
    with pytest.raises(InputError, match=message):
        find_county(state, county)


@pytest.mark.parametrize(
    ("lat", "lon", "fips"),
    [
        (37.438, -77.588, "51041"),
        (37.438, 282.412, "51041"),
        (38.8977, -77.0365, "11001"),
        (41.7637, -72.6851, "09003"),
        (25.79, -80.125, "12086"),
        (21.3069, -157.8583, "15003"),
        (52.85, 173.18, "02016"),
        (61.13, -146.35, "02063"),
        (62.11, -145.55, "02066"),
        (18.4655, -66.1057, "72127"),
    ],
)
def test_county_at_known_places(lat, lon, fips):
    assert county_at(lat, lon).fips == fips


@pytest.mark.parametrize("site", [(51.5, -0.1), (35, -60), (43.65, -79.38), (90, 0), (math.nan, 0), (0, math.inf)])
def test_no_county_abroad_or_at_sea(site):
    assert county_at(*site) is None


def test_both_sides_of_a_state_line_are_candidates():
    assert {county.postal for county in counties_near(39.08, -94.607)} == {"KS", "MO"}


def test_addresses_are_the_census_bureaus():
    official = Urls(find_county("AL", "Autauga"))
    assert official.of("blocks") == (
        "https://www2.census.gov/geo/tiger/TIGER2024/TABBLOCK20/tl_2024_01_tabblock20.zip",
    )
    assert official.of("roads") == ("https://www2.census.gov/geo/tiger/TIGER2024/ROADS/tl_2024_01001_roads.zip",)
    assert official.of("jobs") == ("https://lehd.ces.census.gov/data/lodes/LODES8/al/wac/al_wac_S000_JT00_2024.csv.gz",)
    assert official.fallback(official.of("roads")[0]).startswith("ftp://ftp2.census.gov/geo/tiger/TIGER2024/ROADS/")
    assert official.fallback(official.of("jobs")[0]) == ""
    assert official.disclosure(["buildings", "roads", "jobs"]).startswith(
        "A download tells the Census Bureau and the Army Corps of Engineers that this computer asked for Autauga"
    )


def test_connecticuts_counties_draw_on_all_nine_planning_regions():
    codes = {url.split("_")[-2] for county in counties("CT") for url in Urls(county).of("roads")}
    assert codes == {f"091{tens}0" for tens in range(1, 10)}


def test_finding_a_county_loads_no_heavy_library():
    script = "import sys, dashboard.places.census as c; c.county_at(37, -78); c.cached_counties(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "dashboard.places.census" in loaded
    assert not {"pandas", "geopandas", "pyogrio", "requests"} & set(loaded)
