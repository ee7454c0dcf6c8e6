import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.places.addresses import NotFound, counties_of, find, find_one, geocode, only_sure
from dashboard.places.landmarks import new_york_landmarks
from dashboard.places.place import Place
from dashboard.places.practice import BANK, practice_place
from estimators import InputError
from estimators.frames import distance_m
from tests.places.addresses.grid import GRID, at, meters, place

# 251 is the 26th of 50 odd numbers along 100 m, so its share's middle is at 51 m. Odd numbers are on the left.
MAIN_251 = (151, 15)

SURE = {
    "251 East Main Street": MAIN_251,
    "251 e main": MAIN_251,
    " 251\u00a0E. MAIN ST. ": MAIN_251,
    "251 E Main St Apt 4B": MAIN_251,
    "251 E Main St #4 Midlothian VA": MAIN_251,
    "251A E Main St, Suite 200, Midlothian, Virginia 23112-1234, USA": MAIN_251,
    "251 E Main St\nMidlothian, Va. 23112": MAIN_251,
    "251 e main midlothian": MAIN_251,
    "251, E Main St, Chesterfield County": MAIN_251,
    "First Bank, 251 E Main St, Midlothian, VA": MAIN_251,
    "250 E Main St": (151, -15),
    "200 E Main St": (101, -15),
    "251 W Main St": (-151, 15),
    "1 Center St, Midlothian": (-15, 99),
    "99 Center St 23831": (8985, 1),
    "One St. Mary’s Road": (10, 115),
    "34-12 Thirty-Sixth Street": (513, -15),
    "34–13 36 St": (513, 15),
    "4 Fox Run": (735, 215),
    "5 Fox Run Road": (745, 215),
    "N12 W105 Good Hope Rd": (750, 415),
    "5 U.S. Route 360": (750, 515),
    "Thirteenth and I Streets, N.W.": (1000, 100),
    "13th & I St SE": (2000, 100),
    "the intersection of First Avenue and East Main Street": (100, 0),
    "at the northwest corner of Twenty-First Ave. at E Main": (200, 0),
    "One Hundred and Twenty-Fifth Avenue / St Marys Rd": (300, 100),
    "Main St and Center St intersection": (0, 0),
    "1 Ave and Avenue N": (100, -200),
    "Lewis and Clark Blvd and Center St": (0, 200),
    "Short Ln & Saint Marys Rd, Midlothian, VA": (50, 98),
}
UNSURE = {
    "251 Main St": (2, "no direction"),
    "251 E Mian St": (1, "spelled differently"),
    "251 E Main Ave": (1, "type differs"),
    "251 Main St E": (1, "other end"),
    "251 N Main St": (2, "direction differs"),
    "305 E Main St": (1, "305 is not listed"),
    "251 E Main St, Chester, VA": (1, "it is in Midlothian 23112"),
    "251 E Main St, Midlothian, VA 23831": (1, "it is in Midlothian 23112"),
    "251 E Main St, Arlington, VA 23112": (1, "do not agree"),
    "251 E Main St, Nowhereville": (1, "could not be checked"),
    "251 E Main St Nowhereville VA": (1, "could not be checked"),
    "Norfolk, 251 E Main St": (1, "left out"),
    "251-255 E Main St": (1, "read as 251"),
    "3412 36th St": (1, "read as 34-12"),
    "200 block of E Main St": (1, "whole block"),
    "5 Elm": (1, "no street type"),
    "5 S St": (1, "spelled differently"),
    "5 Route 360": (1, "type differs"),
    "13th and I": (2, "no quadrant"),
    "13th and Eye St NW": (1, "spelled differently"),
    "Lewis Blvd and Center St": (1, "spelled differently"),
    "251 E Main St (First Bank)": (1, '"First Bank" could not be checked'),
    "Short Ln and E Main St": (1, "do not meet"),
    "Avenue N and 1st Ave, Richmond, VA": (1, "more often means Richmond city"),
}


@pytest.mark.parametrize("text", SURE)
def test_an_exact_match_is_where_the_geometry_puts_it(text):
    assert meters(find_one(text, GRID)) == pytest.approx(SURE[text], abs=0.3)


@pytest.mark.parametrize("text", UNSURE)
def test_anything_less_says_how_it_differs_and_is_never_taken(text):
    count, doubt = UNSURE[text]
    matches = find(text, GRID)
    assert len(matches) == count and doubt in matches[0].description
    assert not any(match.sure for match in matches)
    with pytest.raises(NotFound, match=doubt) as refusal:
        find_one(text, GRID)
    assert refusal.value.matches == matches


def test_several_exact_matches_are_all_offered():
    twice = find("Oak Cir and W Main St", GRID)
    assert sorted(round(meters(match)[0]) for match in twice) == [-300, -100]
    towns = find("51 Center St", GRID)
    assert {match.label for match in towns} == {"51 Center St, Midlothian 23112", "51 Center St, Chester 23831"}
    assert only_sure(twice) is None and only_sure(towns) is None


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("9251 E Main St", "Number 9251 is not listed on E Main St"),
        ("12 Zebra Way", 'called "Zebra Way"'),
        ("113th St NW and I St NW", "like the first"),
        ("1st Ave and 21st Ave", "1st Ave and 21st Ave do not meet"),
        ("E Main St between 1st and 21st", "one corner"),
        ("Center Street", "whole street"),
        ("200 feet north of 251 E Main St", "No street"),
    ],
)
def test_no_match_says_what_was_looked_for(text, reason):
    with pytest.raises(NotFound, match=reason) as refusal:
        find(text, GRID)
    assert text in str(refusal.value)


@pytest.mark.parametrize("where", [GRID, place("streets.zip"), practice_place(), Place()], ids=range(4))
@pytest.mark.parametrize(
    "text", ["251 E Main St, Norfolk, VA", "251 e main norfolk va", "251 E Main St 23510", "E Main and Center, Norfolk"]
)
def test_a_namesake_in_another_county_is_never_matched(text, where):
    with pytest.raises(NotFound, match="census VA 51710") as refusal:
        find(text, where)
    assert refusal.value.counties[0].fips == "51710"


def test_another_state_is_enough_to_refuse():
    with pytest.raises(NotFound, match="is not in Chesterfield County"):
        find("251 E Main St, Ohio", GRID)


def test_the_practice_towns_bank_is_at_its_address():
    for text in ("251 East Main Street", "251 E Main St, Practice Town"):
        match = find_one(text, practice_place())
        assert distance_m((match.lat, match.lon), BANK) < 30


def test_new_york_is_searched_by_neighborhood_and_station():
    city = Place("New York City", {"landmarks": new_york_landmarks()})
    terminal = find("grand central", city)[0]
    assert not terminal.sure and distance_m((terminal.lat, terminal.lon), (40.7527, -73.9772)) < 200
    assert find("Willamsburg", city)[0].label == "Williamsburg (neighborhood)"
    assert find("Central Park", city)[0].sure
    for text, fips in (("350 Fifth Avenue, Brooklyn", "36047"), ("Chelsea, MA", "25025")):
        with pytest.raises(NotFound) as refusal:
            find(text, city)
        assert [county.fips for county in refusal.value.counties] == [fips]


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("3640 Call Federal Dr, Midlothian, VA 23112", ["51041"]),
        ("251 East Main Street Richmond Virginia", ["51760", "51041", "51087"]),
        ("13th and I Streets, N.W., Washington, D.C.", ["11001"]),
        ("1600 Pennsylvania Ave NW 20500", ["11001"]),
        ("1 Main St Omaha NE 68102", ["31055"]),
        ("1 Main St, Miami, FL 33101", ["12086"]),
        ("1 Main St, Hartford CT", ["09003"]),
        ("1 Main St, Manhattan, NY", ["36061"]),
        ("1 Main St, Manhattan, KS 66506", ["20161"]),
        ("Orleans Parish, Louisiana", ["22071"]),
        ("59645", ["30059"]),
        *[(text, []) for text in ("1 Main St NE", "1 Elm Ct", "12345 Main St", "1 Main St, Virginia", "9 W Virginia")],
    ],
)
def test_the_county_comes_from_the_town_state_or_zip_code(text, codes):
    assert [county.fips for county in counties_of(text)] == codes


def test_a_zip_code_across_a_county_line_gives_both():
    assert {county.fips for county in counties_of("23235")} == {"51041", "51760"}


def test_a_list_is_matched_as_strictly_as_one_address():
    sure = {text: spot for text, spot in SURE.items() if text.split()[0][-1].isdigit() and " and " not in text}
    lat, lon = geocode([*sure, *UNSURE, "51 Center St", "PO Box 12", "", "9" * 999], GRID)
    assert np.column_stack([lat, lon])[: len(sure)] == pytest.approx(
        np.array([at(*s) for s in sure.values()]), abs=4e-6
    )
    assert np.isnan(lat[len(sure) :]).all()
    with pytest.raises(InputError, match="house numbers"):
        geocode(["251 E Main St"], Place())


WORDS = "251 34-12 0 ½ ² ٣ E Main St and & , . # - / block of Apt hundred hundredth NW VA 23112 in city Streets \0 ß"


@given(st.lists(st.sampled_from(WORDS.split()), max_size=8).map(" ".join) | st.text(max_size=30))
def test_any_text_gives_matches_or_a_refusal(text):
    counties_of(text)
    assert len(geocode([text], GRID)[0]) == 1
    try:
        assert find(text, GRID)
    except NotFound as refusal:
        assert str(refusal)


def test_the_command(command, refusal):
    (match,) = command("find", "251 e main", "--place", "practice", "--json")["matches"]
    assert (match["label"], match["kind"], match["sure"]) == ("251 E Main St", "range", True)
    assert distance_m((match["lat"], match["lon"]), BANK) < 30
    printed = command("find", "251", "Main", "St", "--place", "practice")
    assert "any of 2 places" in printed and "approximate" in printed
    assert "census VA 51760" in refusal("find", "251 E Main St, Richmond, VA 23219")
