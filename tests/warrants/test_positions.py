import subprocess
import sys

import pytest

from dashboard.warrants import parse_site, read_text
from estimators import InputError
from tests.warrants.summaries import SITE, codes, outlines

NOTATIONS = [
    "40.627, -74.108",
    "40.627,-74.108",
    "40.627 -74.108",
    "40.627\t−74.108",
    "(40.627000; –74.108000)",
    "[+40.627, -74.108]",
    "40.627 / -74.108",
    "40.627°, -74.108°",
    "40.627° N, 74.108° W",
    "40.627N74.108W",
    "40.627 n 74.108 w",
    "40.627 N., 74.108 W.",
    "40.627 (N), 74.108 (W)",
    "40.627, 74.108 W",
    "40.627 N, -74.108",
    "N 40.627, W 74.108",
    "N40.627 W074.108",
    "N: 40.627 W: 74.108",
    "W74.108 N40.627",
    "74.108 W, 40.627 N",
    "40.627 degrees North, 74.108 degrees West",
    "40.627 degrees north latitude and 74.108 degrees west longitude",
    "North Latitude 40.627, West Longitude 74.108",
    "Latitude: 40.627, Longitude: -74.108",
    "Latitude 40.627 N Longitude 74.108 W",
    "Longitude: -74.108\nLatitude: 40.627",
    "lng=-74.108&lat=40.627",
    "Lat. 40.627 Long. -74.108",
    "a latitude of 40.627 and a longitude of -74.108",
    "latitude (40.627) and longitude (-74.108)",
    "Lat/Long: 40.627, -74.108",
    "Long/Lat: -74.108, 40.627",
    "(longitude, latitude) -74.108, 40.627",
    "40.627 latitude, -74.108 longitude",
    "-74.108 (longitude), 40.627 (latitude)",
    "40.627, negative 74.108",
    "40,6270; -74,1080",
    "40,627 -74,108",
    "POINT (-74.108 40.627)",
    "40°37'37.2\"N 74°06'28.8\"W",
    "40° 37′ 37.2″ N, 74° 6′ 28.8″ W",
    "40 º 37 ’ 37.2 ’’ N 74 º 06 ’ 28.8 ’’ W",
    "40˚37´37.2“N,74˚06`28.8”W",
    "40o37'37.2\"N 74o06'28.8\"W",
    "40°37'37.2N 74°06'28.8W",
    "40°37'37,2\"N 74°06'28,8\"W",
    "N40°37'37.2\" W74°06'28.8\"",
    "40°37'37.2\", -74°06'28.8\"",
    "40d 37m 37.2s N, 74d 06m 28.8s W",
    "40 degrees, 37 minutes, 37.2 seconds North, 74 degrees, 6 minutes, 28.8 seconds West",
    "40 37 37.2 N 74 06 28.8 W",
    "40:37:37.2N 74:06:28.8W",
    "40-37-37.2N / 074-06-28.8W",
    "403737.2N 0740628.8W",
    "40°37.62'N 74°06.48'W",
    "N 40° 37.620 W 074° 06.480",
    "N40 37.620 W74 06.480",
    "40°37.62', -74°6.48'",
]


@pytest.mark.parametrize("written", NOTATIONS)
def test_a_typed_site(written):
    assert parse_site(written) == pytest.approx(SITE, abs=1e-9)


@pytest.mark.parametrize("written", NOTATIONS)
@pytest.mark.parametrize("sentence", ["Within 150 meters of {}.", "Center: {}\nRadius: 150 m"])
def test_a_position_in_a_sentence(written, sentence):
    warrant = read_text(sentence.format(written))
    assert (outlines(warrant), codes(warrant)) == ([(*SITE, 150)], [])


@pytest.mark.parametrize(
    ("written", "site"),
    [
        ("40, -74", (40, -74)),
        ("0,0", (0, 0)),
        ("40 N 74 W", (40, -74)),
        ("-3.38,29.36", (-3.38, 29.36)),
        ("33°51'S 151°12'E", (-33.85, 151.2)),
        ("51°30', -0°06'", (51.5, -0.1)),
        ("33°51'36\"S 151°12'00\"E", (-33.86, 151.2)),
    ],
)
def test_other_places(written, site):
    assert parse_site(written) == pytest.approx(site)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("", "not one position"),
        ("Main Street", "not one position"),
        ("nan, inf", "not one position"),
        ("40.627", "not a position"),
        ("40.627, -74.108, 40.7", "not a position"),
        ("40.627, -74.108; 40.7, -74.2", "not one position"),
        ("-122.42, 37.77", "swapped"),
        ("40.627, -274.108", "not on the Earth"),
        ("40°77'N 74°06'W", "under 60"),
        ("40.627 N, 74.108 N", "one latitude"),
        ("40.627 N, -74.108 E", "disagree"),
    ],
)
def test_a_bad_site_is_refused_with_its_cause(written, cause):
    with pytest.raises(InputError, match=cause):
        parse_site(written)


def test_importing_the_readers_loads_no_heavy_library():
    code = "import sys, dashboard.warrants; print({'pandas', 'geopandas', 'streamlit', 'matplotlib'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
