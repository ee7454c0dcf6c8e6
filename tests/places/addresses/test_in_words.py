"""Blocks, addresses in running text, and positions put into words."""

import subprocess
import sys

import numpy as np
import pytest
import shapely

from dashboard.places.addresses import NotFound, block_bounded_by, find_block, mentions, where
from dashboard.places.landmarks import new_york_landmarks
from dashboard.places.place import Part, Place
from dashboard.places.practice import BANK, TITLE, practice_place
from tests.places.addresses.grid import COUNTY, GRID, at


@pytest.mark.parametrize(
    ("streets", "area_m2"),
    [
        (["East Main Street", "St. Mary's Road", "First", "Twenty-First Avenues"], 100 * 100),
        (["E Main St", "Avenue N", "Center St", "125th Ave"], 300 * 200),
        (["Lewis and Clark Blvd", "Saint Marys Rd", "Center St", "1st Ave"], 100 * 90),
        (["Oak Cir", "W Main St"], 200 * 80),
    ],
)
def test_a_block_has_the_area_between_its_streets(streets, area_m2):
    assert block_bounded_by(streets, GRID, "Midlothian, VA").area_m2 == pytest.approx(area_m2, rel=1e-3)


def test_a_doubted_block_says_so_or_is_refused():
    streets = ["Main St", "Saint Marys Rd", "Centre Ave", "1st Ave"]
    block = find_block(streets, GRID)
    assert block.doubts == ("the street type differs",)
    assert block.fence.centre == pytest.approx(at(50, 50), abs=1e-6)
    with pytest.raises(NotFound, match="E Main St"):
        block_bounded_by(streets, GRID)


@pytest.mark.parametrize(
    ("streets", "town", "reason"),
    [
        (["E Main St", "Center St", "1st Ave"], "", "enclose no ground"),
        (["E Main St", "Saint Marys Rd", "Center St", "1st Ave", "Far Ln"], "", "enclose no ground"),
        (["E Main St", "Saint Marys Rd", "Center St", "Zebra Way"], "", 'called "Zebra Way"'),
        (["E Main St", "Saint Marys Rd", "Center St", "1st Ave"], "Norfolk, VA", "census VA 51710"),
        (["E Main St"], "", "from 2 to"),
    ],
)
def test_a_block_that_cannot_be_drawn_is_refused(streets, town, reason):
    with pytest.raises(NotFound, match=reason):
        block_bounded_by(streets, GRID, town)


@pytest.mark.parametrize(
    "sentence",
    [
        "The premises at [1200 Example Avenue] and the surrounding 150 meters.",
        "WITHIN 150 METERS OF [251 EAST MAIN STREET, RICHMOND, VIRGINIA] ON MAY 20, 2024",
        "at [3640 Call Federal\nDrive, Suite 200, in the City of Richmond, Virginia], from 4:20 p.m.",
        "near [12 Main St]. Washington police came. Also [34-12 36th Street, Astoria, NY]; [1585 Broadway], May 20",
        "at [5 Avenue N, Gary, IN 46402] and [7 Oak Rd., Portland, OR], then",
        "100 m of the [intersection of Georgia Avenue and New Hampshire Avenue, N.W.], between 4 and 5",
        "at [Thirteenth and I Streets, N.W., Washington, D.C.] On May 2",
        "at [Main Street and Oak Avenue in Nowhereville, Ohio].",
        "In the 2024 United States District Court, 40.671206, -73.963631, a 2 hour drive",
        "within 25 meters on either side of Eastern Parkway",
        "the area bounded by Point 1, Point 2 and Point 3",
    ],
)
def test_addresses_are_spotted_in_running_text(sentence):
    text = sentence.replace("[", "").replace("]", "")
    for each in reversed(mentions(text)):
        text = f"{text[: each.start]}[{text[each.start : each.end]}]{text[each.end :]}"
    assert text == sentence


@pytest.mark.parametrize(
    "wording",
    [
        "bounded by E Main St, Avenue N, Center St and 125th Ave, Midlothian, VA 23112, on May 2",
        "bounded on the north by East Main Street, on the south by Avenue N, on the west by Center Street, "
        "and on the east by 125th Avenue in Midlothian, Virginia.",
        "bordered by E. Main St. to the north; Avenue N to the south; Center St. (west); and 125th Ave., Midlothian",
    ],
)
def test_a_block_in_running_text_can_be_drawn(wording):
    (block,) = mentions(f"All of the block {wording}")
    assert block.kind == "block" and block.town.startswith("Midlothian")
    assert block_bounded_by(block.streets, GRID, block.town).area_m2 == pytest.approx(300 * 200, rel=1e-3)


@pytest.mark.parametrize(
    ("spot", "words"),
    [
        ((140, 10), "near 1st Ave and E Main St, "),
        ((160, 10), "near 21st Ave and E Main St, "),
        ((52, 95), "near Saint Marys Rd and Short Ln, "),
        ((3100, 5), "near Bend Rd and Far Ln, "),
        ((2700, 0), "near Bend Rd, "),
        ((0, 2000), "in "),
    ],
)
def test_a_position_is_named_by_its_nearest_corner(spot, words):
    assert where(*at(*spot), GRID) == f"{words}Chesterfield County, Virginia"


def test_a_county_is_claimed_near_its_line_only_from_its_true_outline():
    lat, lon = 37.5035, -77.5235
    assert where(lat, lon, Place()).startswith("in or near ")
    outline = np.array([shapely.box(-77.7, 37.3, lon + 0.001, 37.6)])
    county = Place("", {"landmarks": Part.of(COUNTY, "", {"name": ["Chesterfield"], "kind": ["outline"]}, outline)})
    assert where(lat, lon, county) == "in Chesterfield County, Virginia"
    assert where(lat, lon + 0.002, county) == "in or near Richmond city, Virginia"


def test_places_without_real_streets():
    city = Place("New York City", {"landmarks": new_york_landmarks()})
    assert where(40.6602, -73.969, city) == "in Prospect Park, Kings County, New York"
    assert where(*BANK, practice_place()) == f"near E Main St and N 2nd St, {TITLE}"
    assert where(39.74, -104.99, practice_place()) == "in Denver County, Colorado"
    assert where(-3.38, 29.36, GRID) == ""


def test_naming_a_position_loads_no_parser():
    code = (
        "import sys; from dashboard.places.addresses import where; from tests.places.addresses.grid import GRID, at;"
        "assert where(*at(0, 0), GRID); print(*{'usaddress', 'rapidfuzz', 'pyogrio'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
