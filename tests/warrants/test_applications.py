"""Wordings in the styles of US applications, and ground that is given by address, corner or streets."""

import pytest

from dashboard.places.addresses import NotFound
from dashboard.places.practice import BANK, practice_place
from dashboard.warrants import read_text
from estimators import InputError
from tests.warrants.applications import APPLICATIONS, is_right, read
from tests.warrants.summaries import codes

SITE = "40.6270, -74.1080"


@pytest.mark.parametrize("name", APPLICATIONS)
def test_it_is_read_right_or_says_why_not(name):
    application = APPLICATIONS[name]
    if cause := application.get("refused") or application.get("or_refused"):
        with pytest.raises(InputError, match=cause):
            read(application)
        return
    warrant = read(application)
    grave = [notice.message for notice in warrant.notices if notice.is_grave]
    if words := application.get("or_warns"):
        assert any(words in message for message in grave)
    else:
        assert is_right(warrant, application)
        assert not grave
        assert ("approximate_address" in codes(warrant)) == ("town" in application)


@pytest.mark.parametrize(
    "ground",
    [
        "within 50 m of 251 East Main Street",
        "within 50 m of the corner of Main Street and Center Street",
        "bounded by Church Street, 1st Street, Main Street and Center Street",
    ],
)
def test_without_the_county_streets_are_quoted_and_the_county_is_offered(ground):
    with pytest.raises(NotFound, match=r"Main Street.*geofence-audit census VA 51760") as refusal:
        read_text(f"All devices in the area {ground}, Richmond, Virginia 23219.")
    assert [county.fips for county in refusal.value.counties] == ["51760"]


@pytest.mark.parametrize(("north", "warnings"), [(0, []), (0.01, ["address_disagrees"])])
def test_an_address_checks_the_coordinates_beside_it(north, warnings):
    text = f"Within 50 m of 251 East Main Street ({BANK[0] + north:.6f}, {BANK[1]:.6f})"
    assert codes(read_text(text, place=practice_place())) == warnings


@pytest.mark.parametrize(
    ("text", "units", "unit"),
    [
        (f"Within 500 feet (152 meters) of {SITE}", "feet", "feet"),
        (f"Within a quarter mile of {SITE}", "feet", "miles"),
        (f"Within 1.5 km of {SITE}", "metres", "kilometers"),
        (f"latitude,longitude,radius\n{SITE},100 yd", "feet", "yards"),
        (f"latitude,longitude,radius_ft\n{SITE},500", "feet", "feet"),
        (f"{SITE}; 40.6280, -74.1080; 40.6280, -74.1070", None, ""),
    ],
)
def test_the_warrants_own_unit_is_kept(text, units, unit):
    warrant = read_text(text)
    assert (warrant.units, warrant.written_unit) == (units, unit)


def test_an_area_beside_an_unchecked_box_is_warned_of():
    assert codes(read_text(f"☒ Within 50 m of {SITE}\n☐ Within 200 m of 40.6180, -74.1130")) == ["unread_shape"]


@pytest.mark.parametrize(
    ("heading", "cell", "warnings"),
    [("Buffer", "25", ["unused_length"]), ("Incident", "6/12/2025", ["unread_time"]), ("Report", "25-118", [])],
)
def test_a_column_that_may_hold_ground_or_time_is_warned_of(heading, cell, warnings):
    assert codes(read_text(f"latitude,longitude,radius_m,{heading}\n{SITE},50,{cell}")) == warnings


@pytest.mark.parametrize("row", ["40,627;-74,108;1.525", "40.627;-74.108;1.500"])
def test_a_point_that_may_mark_thousands_is_refused(row):
    with pytest.raises(InputError, match="may mark thousands"):
        read_text(f"latitude;longitude;radius_ft\n{row}")


def test_an_i_with_the_wrong_dot_is_an_i():
    warrant = read_text(f"Within 2 mıles of {SITE} on FRİDAY, December 20, 2024, 4 to 5 p.m. Pacıfic time")
    (area,) = warrant.areas
    assert (area.fence.radius_m, area.windows[0].zone, warrant.notices) == (3218.688, "PT", ())
