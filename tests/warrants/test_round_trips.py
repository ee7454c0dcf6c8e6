"""Random perimeters, written in each notation and each export, read back as they were."""

import math
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard import warrants
from dashboard.warrants import Area, TimeWindow, Warrant
from dashboard.warrants.areas import holes_of, tidy_name, without
from estimators import Circle, InputError, PolygonFence, RegularPolygon, Sector, ShapedFence
from tests.warrants.summaries import BOX, SITE


def millionths(low, high):
    return st.integers(low * 10**6, high * 10**6).map(lambda number: number / 10**6)


@st.composite
def rings(draw):
    lat, lon, count = draw(millionths(-70, 70)), draw(millionths(-179, 179)), draw(st.integers(3, 12))
    turn = draw(st.sampled_from([1, -1])) * math.tau / count
    reaches = [draw(st.floats(0.002, 0.004)) for _ in range(count)]
    return tuple(
        (round(lat + reach * math.sin(n * turn), 6), round(lon + reach * math.cos(n * turn), 6))
        for n, reach in enumerate(reaches)
    )


@st.composite
def windows(draw):
    start = draw(st.datetimes(datetime(2010, 1, 1), datetime(2035, 1, 1))).replace(microsecond=0)
    zone = draw(st.sampled_from(["", "EDT", "PST", "CT", "UTC", "UTC-04:00", "UTC+05:30"]))
    return TimeWindow(start, start + timedelta(minutes=draw(st.integers(1, 5000))), zone)


BEARINGS = st.integers(0, 359)
SHAPES = (
    st.just(Circle())
    | st.builds(Sector, st.integers(1, 360), BEARINGS)
    | st.builds(RegularPolygon, st.integers(3, 64), BEARINGS)
)
RADII = st.integers(1, 50_000).map(lambda n: n / 10) | st.integers(1, 20_000).map(lambda n: n * 0.3048)
FENCES = st.builds(ShapedFence, millionths(-80, 80), millionths(-180, 180), RADII, SHAPES) | rings().map(PolygonFence)
AWKWARD = ["=1+1", "'quoted'", '<b>&"x"</b>', "50 m of 40.1234, -74.1234", "Location 2", "a, b; c", "北京", "Point 1"]
NAMES = st.sampled_from(AWKWARD) | st.text(max_size=20).map(tidy_name).filter(bool)
AREAS = st.lists(
    st.builds(Area, NAMES, FENCES, st.lists(windows(), max_size=3, unique=True).map(tuple)), min_size=1, max_size=4
)


def in_feet(areas):
    return warrants.as_wording(areas, "feet")


EXPORTS = [warrants.as_wording, in_feet, warrants.as_geojson, warrants.as_kml, warrants.as_csv]


@pytest.mark.parametrize("export", EXPORTS)
@given(areas=AREAS)
def test_exports(export, areas):
    read = warrants.read_file("export", export(areas).encode()).areas
    for back, area in zip(read, areas, strict=True):
        assert (back.name, back.windows) == (area.name, area.windows)
        if isinstance(area.fence, ShapedFence):
            assert (back.fence.centre, back.fence.shape) == (area.fence.centre, area.fence.shape)
            assert back.fence.radius_m == pytest.approx(area.fence.radius_m, rel=1e-12)
        else:
            assert back.fence == area.fence


@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.parametrize(
    "outer", [ShapedFence(*SITE, 152.4), ShapedFence(*SITE, 90, Sector(300, 0)), PolygonFence(BOX)]
)
def test_excluded_ground_reads_back(export, outer):
    road = PolygonFence(((40.6274, -74.111), (40.6274, -74.105), (40.6273, -74.105), (40.6273, -74.111)))
    area = Area("Bank", without(outer, [road, ShapedFence(40.627, -74.1085, 12)]))
    warrant = warrants.read_text(export([area]))
    (back,) = warrant.areas
    assert (back.fence.area_m2, len(holes_of(back.fence)), warrant.notices) == (
        pytest.approx(area.fence.area_m2),
        2,
        (),
    )


@given(areas=AREAS, lat=st.floats(-89, 89), lon=st.floats(-180, 180), radius=st.floats(0.01, 100_000))
def test_rows_lose_nothing(areas, lat, lon, radius):
    areas = (*areas, Area("Unrounded", ShapedFence(round(lat, 20), round(lon, 20), radius)))
    rows = warrants.to_rows(Warrant(areas))
    assert all(isinstance(cell, str) for row in rows for cell in row.values())
    assert warrants.from_rows(rows).areas == areas


@given(radius=st.floats(0.5, 100_000), units=st.sampled_from(["metres", "feet"]))
def test_wording_never_rounds_a_radius_up(radius, units):
    text = warrants.as_wording([Area("Bank", ShapedFence(40.627, -74.108, radius))], units)
    assert radius - 2e-4 < warrants.read_text(text).areas[0].fence.radius_m <= radius * (1 + 1e-12)


def split(value, letters):
    """Whole degrees, minutes, seconds and the letter. A millionth of a degree is exactly 0.0036 seconds."""
    degrees, rest = divmod(round(abs(value) * 10**6) * 36, 36 * 10**6)
    minutes, rest = divmod(rest, 600_000)
    return degrees, minutes, rest / 10**4, letters[value < 0]


def both(template):
    def write(lat, lon):
        halves = (split(lat, "NS"), split(lon, "EW"))
        return " ".join(
            template.format(d=d, m=m, s=s, c=c, dm=m + s / 60, dd=d + m / 60 + s / 3600) for d, m, s, c in halves
        )

    return write


NOTATIONS = {
    "labels": lambda lat, lon: f"Lat: {lat:.6f}, Long: {lon:.6f}",
    "longitude first": lambda lat, lon: f"longitude {lon:.6f} latitude {lat:.6f}".replace("-", "–"),
    "signs": lambda lat, lon: f"({lat:.6f}, {lon:.6f})",
    "letters after": both("{dd:.6f}° {c}"),
    "letters before": both("{c}{dd:.6f}"),
    "minutes": both("{c} {d}° {dm:.5f}'"),
    "seconds": both("{d}°{m:02}'{s:07.4f}\"{c}"),
    "seconds from a PDF": both("{d}º {m}’\n{s:.4f}” {c}"),
    "spaces": both("{d} {m:02} {s:.4f} {c}"),
}
METRES = {"m": 1, "meters": 1, "feet": 0.3048, "yards": 0.9144, "miles": 1609.344, "km": 1000}


@pytest.mark.parametrize("notation", NOTATIONS)
@given(ring=rings(), size=st.integers(1, 600), unit=st.sampled_from(list(METRES)))
def test_notations(notation, ring, size, unit):
    write = NOTATIONS[notation]
    corners = "\n".join(f"Point {n}: {write(*corner)}" for n, corner in enumerate(ring, 1))
    text = f"Location 1: a radius of {size / 10} {unit} around {write(*ring[0])}.\nLocation 2:\n{corners}"
    if notation == "signs" and any(abs(lat - lon) < 0.05 for lat, lon in ring):
        with pytest.raises(InputError, match="two latitudes"):
            warrants.read_text(text)
        return
    circle, polygon = (area.fence for area in warrants.read_text(text).areas)
    assert (*circle.centre, circle.radius_m) == pytest.approx((*ring[0], size / 10 * METRES[unit]), abs=1e-9)
    assert sum(polygon.corners, ()) == pytest.approx(sum(ring, ()), abs=1e-9)
