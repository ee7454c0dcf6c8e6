"""`geofence-audit warrant`: show what is understood of a warrant's areas."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dashboard.cli.files import open_warrant
from dashboard.cli.output import add_json_flag, report
from dashboard.units import format_area
from dashboard.warrants import Area, describe_window, total_minutes
from dashboard.warrants.exports import describe_fence
from dashboard.warrants.fields import shape_figures, shape_name
from estimators import PolygonFence


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the wording as text, or GeoJSON, KML, KMZ or CSV")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    warrant = open_warrant(arguments.file)
    windows = [window for area in warrant.areas for window in area.windows]
    figures = {"areas": [_figures(area) for area in warrant.areas], "minutes": total_minutes(windows) or None}
    report(arguments, figures, [line for area in warrant.areas for line in _lines(area)], warrant.notices)


def _figures(area: Area) -> dict[str, Any]:
    fence = area.fence
    place = {"corners": fence.corners} if isinstance(fence, PolygonFence) else {"lat": fence.lat, "lon": fence.lon}
    windows = [
        {"start": w.start.isoformat(), "end": w.end.isoformat(), "zone": w.zone or None, "minutes": w.minutes}
        for w in area.windows
    ]
    return {
        "name": area.name,
        "shape": shape_name(fence).replace(" ", "_"),
        "area_m2": fence.area_m2,
        **place,
        **shape_figures(fence),
        "windows": windows,
        "minutes": total_minutes(area.windows) or None,
    }


def _lines(area: Area) -> Iterator[str]:
    yield f"{area.name}: {shape_name(area.fence)}, {format_area(area.fence.area_m2)}"
    for line in describe_fence(area.fence).splitlines():
        yield f"  {line}"
    for window in area.windows:
        yield f"  {describe_window(window)} ({window.minutes:,.10g} minutes)"
    if not area.windows:
        yield "  No time window was found."
