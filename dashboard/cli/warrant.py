"""`geofence-audit warrant`: show what is understood of a warrant's areas."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dashboard.cli.data_options import add_place_options, open_place
from dashboard.cli.files import open_warrant
from dashboard.cli.output import add_json_flag, report
from dashboard.units import Units, format_area
from dashboard.warrants import Area, TimeWindow, describe_window, total_minutes
from dashboard.warrants.areas import holes_of, outer_of
from dashboard.warrants.exports import describe_fence
from dashboard.warrants.fields import shape_figures, shape_name
from estimators.fences import Fence, PolygonFence


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a PDF, Word file, scan, text, table or GIS file")
    add_place_options(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    warrant = open_warrant(arguments.file, place=open_place(arguments))
    windows = [window for area in warrant.areas for window in area.windows]
    figures = {
        "areas": [_figures(area) for area in warrant.areas],
        "minutes": total_minutes(windows) or None,
        "unit": warrant.written_unit or None,
        "passage": warrant.passage,
        "used": warrant.used,
        "to_confirm": warrant.to_confirm,
    }
    lines = [line for area in warrant.areas for line in _lines(area, warrant.units or "metres")]
    if warrant.to_confirm:
        lines.append(f"Read from a scan or repaired, so check against the original: {'; '.join(warrant.to_confirm)}")
    report(arguments, figures, lines, warrant.notices)


def _figures(area: Area) -> dict[str, Any]:
    return {
        "name": area.name,
        **_ground(area.fence),
        "excluded": [_ground(hole) for hole in holes_of(area.fence)],
        "excluded_m2": max(outer_of(area.fence).area_m2 - area.fence.area_m2, 0) if holes_of(area.fence) else 0,
        "address": area.address or None,
        "windows": [_window(window) for window in area.windows],
        "minutes": total_minutes(area.windows) or None,
    }


def _ground(fence: Fence) -> dict[str, Any]:
    outer = outer_of(fence)
    lat, lon = fence.centre
    corners = {"corners": outer.corners} if isinstance(outer, PolygonFence) else {}
    shape = shape_name(fence).replace(" ", "_")
    return {"shape": shape, "area_m2": fence.area_m2, "lat": lat, "lon": lon, **corners, **shape_figures(fence)}


def _window(window: TimeWindow) -> dict[str, Any]:
    """A stand-in date is never shown, so a window that has one gives only its times of day."""
    start, end = (moment if window.known == "date" else moment.time() for moment in (window.start, window.end))
    return {
        "start": start.isoformat(),
        "end": end.isoformat(),
        "zone": window.zone or None,
        "minutes": window.minutes,
        "words": describe_window(window),
    }


def _lines(area: Area, units: Units) -> Iterator[str]:
    yield f"{area.name}: {shape_name(area.fence)}, {format_area(area.fence.area_m2, units)}"
    for line in describe_fence(area.fence, units).splitlines():
        yield f"  {line}"
    for window in area.windows:
        yield f"  {describe_window(window)} ({window.minutes:,.10g} minutes)"
    if not area.windows:
        yield "  No time window was found."
