"""Invented applications with their right readings, and whether a reading agrees with one."""

import math
import tomllib
from datetime import datetime
from pathlib import Path

from dashboard.places.practice import practice_place
from dashboard.warrants import read_text
from dashboard.warrants.windows import utc_offset
from estimators import Circle
from estimators.frames import distance_m

APPLICATIONS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def read(application, text=None):
    return read_text(text or application["text"], place=practice_place() if application.get("town") else None)


def is_right(warrant, application):
    wanted = application.get("areas", [])
    return len(warrant.areas) == len(wanted) and all(
        is_same_ground(area.fence, one) and list(map(_times, area.windows)) == list(map(_parsed, one["windows"]))
        for area, one in zip(warrant.areas, wanted, strict=True)
    )


def is_same_ground(fence, wanted):
    within_m = wanted.get("within_m", 2)
    if "corners" in wanted:
        corners = getattr(fence, "corners", ())
        return len(corners) == len(wanted["corners"]) and max(map(distance_m, corners, wanted["corners"])) < within_m
    if "circle" in wanted:
        *center, radius_m = wanted["circle"]
        is_circle = getattr(fence, "shape", None) == Circle()
        return is_circle and math.isclose(fence.radius_m, radius_m) and distance_m(fence.centre, center) < within_m
    is_same_size = math.isclose(fence.area_m2, wanted["area_m2"], rel_tol=0.005)
    return is_same_size and distance_m(fence.centre, wanted["near"]) < max(within_m, 10)


def _times(window):
    hours = [utc_offset(window.zone, window.start).total_seconds() / 3600] if window.zone else []
    return [window.start, window.end, *hours]


def _parsed(written):
    start, end, *hours = written.split()
    return [datetime.fromisoformat(start), datetime.fromisoformat(end), *map(float, hours)]
