import shapely

from dashboard.files.upload import Upload
from dashboard.places.census.fetching import fetch_county
from dashboard.places.opening import county_under, how_to_get, open_place, outline_of, read_part, reopen_county
from dashboard.places.place import Place
from tests.places import synthetic


def test_a_county_is_a_place_whose_parts_are_opened_once(county):
    fetch_county(county)
    place = open_place("census:51540")
    assert place.parts["jobs"].columns["jobs"].sum() == 1239
    assert outline_of(place).equals(shapely.box(*synthetic.COUNTY_BOX))
    assert open_place("CENSUS:51540").parts["roads"] is place.parts["roads"]


def test_the_exact_line_of_the_county_in_use_overrules_the_bundled_outlines(county):
    fetch_county(county, parts=["blocks"])
    # The synthetic county's corner lies outside the real city.
    corner, beyond = (38.079, -78.441), (38.035, -78.5205)
    assert county_under(Place(), *corner).fips == synthetic.NEIGHBOUR
    place = open_place(county.layer_name)
    assert [county_under(place, *site).fips for site in (corner, beyond)] == [synthetic.FIPS, synthetic.NEIGHBOUR]
    assert county_under(place, 48.85, 2.35) is None


def test_a_layer_saved_without_jobs_reopens_once_they_are_added(county, by_hand):
    before = fetch_county(county, files=by_hand[:1]).identity
    after = fetch_county(county, files=by_hand[1:]).identity
    assert before != after and [reopen_county(each).identity for each in (before, after)] == [before, after]
    assert how_to_get(after) == "geofence-audit census VA 51540 --jobs-year 2023"


def test_a_users_roads_keep_their_checksum_in_any_packing():
    zipped = [Upload("a.zip", synthetic.zipped(synthetic.road_table()))]
    loose = [Upload(*each) for each in synthetic.shapefile_parts(synthetic.road_table()).items()]
    first, second = (read_part("roads", files) for files in (zipped, loose))
    assert first.identity.sha256 == second.identity.sha256
    assert first.columns["mtfcc"].tolist() == ["S1200", "S1400", "S1400"]
