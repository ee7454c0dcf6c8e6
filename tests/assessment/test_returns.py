from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import shapely

from dashboard.assessment.returns import Audit
from dashboard.files.upload import Upload
from dashboard.returns import read_return
from dashboard.warrants import Area, TimeWindow
from estimators import PolygonFence, Sector, ShapedFence
from estimators.fences import HoledFence
from estimators.frames import travel

SITE = 38.9, -77.02
OPENS = datetime(2026, 3, 10, 20, tzinfo=UTC)


def spot(east, north=0):
    return tuple(map(float, travel(*SITE, east, north)))


def window(first, last):
    """In minutes from 4 p.m. on the site's clock."""
    return TimeWindow(*(datetime(2026, 3, 10, 16) + timedelta(minutes=minutes) for minutes in (first, last)))


def circle(east, radius, *minutes):
    return Area(f"At {east}", ShapedFence(*spot(east), radius), tuple(window(*pair) for pair in minutes))


def audit(areas, *points):
    """Each point is a device, a minute, meters east and north, and an error radius."""
    lines = [
        f"{device},{OPENS.timestamp() + 60 * minute:.0f},{','.join(map(str, spot(east, north)))},{radius}"
        for device, minute, east, north, radius in points
    ]
    return Audit(read_return(Upload("r.csv", "\n".join(["id,time,lat,lon,radius", *lines]).encode())), areas)


def test_every_figure_of_one_area():
    found = audit(
        [circle(0, 100, (0, 60))],
        ("whole circle", 0, 60, 0, 39),
        ("whole circle", 10, 0, 130, 31),
        ("circle over the edge", 60, 0, -60, 41),
        ("never both", 30, -150, 0, 10),
        ("never both", 64, 0, 0, 1),
        ("early", -9, 0, 300, ""),
    ).together
    assert vars(found) == pytest.approx(
        {
            "devices": 4,
            "points": 6,
            "points_outside_area": 3,
            "points_outside_circle_reaches": 1,
            "median_outside_m": 50,
            "farthest_outside_m": 200,
            "points_outside_window": 2,
            "farthest_outside_minutes": 9,
            "devices_never_inside": 2,
            "devices_circle_inside": 1,
            "devices_seen_once": 2,
            "median_span_minutes": 22,
            "longest_span_minutes": 34,
            "devices_in_several_areas": 0,
        },
        abs=0.001,
    )


def test_a_point_is_judged_against_its_own_areas_windows():
    found = audit(
        [circle(0, 100, (0, 60)), circle(1000, 100, (120, 180)), circle(5000, 100, (0, 60))],
        ("both", 10, 0, 0, 5),
        ("both", 130, 1000, 0, 5),
        ("first at the second's time", 130, 0, 0, 5),
        ("nearer the second", 130, 700, 0, 5),
    )
    figures = [(one.points, one.points_outside_area, one.points_outside_window) for one in found.by_area]
    assert figures == [(2, 0, 1), (2, 1, 0), (0, 0, 0)]
    assert (found.together.points, found.together.devices_never_inside) == (4, 2)
    assert [found.returned.ids[device] for device in found.in_several_areas] == ["both"]
    assert [one.devices_in_several_areas for one in (*found.by_area, found.together)] == [1, 1, 0, 1]


def test_the_same_ground_at_two_times_and_overlapping_windows():
    areas = [circle(0, 100, (0, 60), (10, 20)), circle(0, 100, (50, 90), (200, 210))]
    found = audit(areas, *((minute, minute, 0, 0, 5) for minute in (-5, 30, 55, 80, 100, 205)))
    assert [(one.points, one.points_outside_window) for one in found.by_area] == [(3, 1), (4, 1)]
    assert (found.together.points, found.together.points_outside_window) == (6, 2)


def test_a_hole_is_outside_and_cuts_an_error_circle():
    ring = Area("Ring", HoledFence(ShapedFence(*SITE, 200), (ShapedFence(*SITE, 50),)), (window(0, 60),))
    found = audit([ring], ("hole", 1, 20, 0, 5), ("cut", 1, 70, 0, 21), ("clear", 1, 70, 0, 19)).together
    assert (found.points_outside_area, found.devices_circle_inside) == (1, 1)
    assert found.farthest_outside_m == pytest.approx(30, abs=0.001)


def test_depths_and_nearest_areas_agree_with_shapely():
    random = np.random.default_rng(0)
    turns = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    star = random.uniform(50, 300, 90)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    shapes = [shapely.Polygon(star), shapely.box(500, -20, 560, 400)]
    areas = [Area("A", PolygonFence(tuple(spot(*xy) for xy in shape.exterior.coords[:-1]))) for shape in shapes]
    places = random.uniform(-400, 900, (400, 2))
    found = audit(areas, *((index, index, *xy, 1) for index, xy in enumerate(places)))
    points = shapely.points(places)
    depths = [np.where(shape.contains(points), 1, -1) * shape.boundary.distance(points) for shape in shapes]
    assert found.all_points.depth_m == pytest.approx(np.max(depths, axis=0), abs=0.001)
    assert found.by_area[0].points == (depths[0] > depths[1]).sum()


@pytest.mark.parametrize("hours", [0, 4, -1])
def test_a_shift_of_whole_hours_is_suspected(hours):
    found = audit([circle(0, 100, (0, 60))], *((n, n - 60 * hours, 0, 0, 5) for n in range(-6, 70, 5)))
    assert found.shift_hours == hours
    assert [notice.code for notice in found.notices] == ["zone_doubted"] * bool(hours)


def test_a_return_for_another_day_or_place_is_doubted():
    found = audit([circle(0, 100, (0, 60))], ("a", 5000, 90_000, 0, 5))
    assert [notice.code for notice in found.notices] == ["return_elsewhere", "dates_doubted"]


def test_what_is_not_known_is_not_judged():
    undated = replace(circle(0, 100), windows=(replace(window(0, 60), known="hours"),))
    found = audit([undated], ("a", 5000, 0, 0, ""))
    assert (found.together.points_outside_window, found.together.devices_circle_inside) == (None, None)
    assert [notice.code for notice in found.notices] == ["no_window", "no_radius"]
    assert found.spared(0, circle(0, 100, (0, 30))) is None


def test_a_narrower_area_spares_only_devices_that_were_inside_and_no_longer_are():
    area = circle(0, 100, (0, 60))
    found = audit(
        [area], ("a", 5, 10, 0, 5), ("b", 5, 80, 0, 5), ("b", 50, 0, 20, 5), ("c", 50, 0, 90, 5), ("d", 5, 500, 0, 5)
    )
    assert found.spared(0, circle(0, 50, (0, 60))) == 1
    assert found.spared(0, circle(0, 50, (0, 30))) == 2
    assert found.spared(0, replace(area, fence=ShapedFence(*SITE, 100, Sector(90, 0)))) == 1
