"""A return's audit in sentences, tables and JSON. They state what the rows show, and no legal conclusion."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from typing import Any

from dashboard import __version__, wording
from dashboard.assessment.returns import Audit, Figures
from dashboard.files.questions import counted
from dashboard.report.tables import TextTable
from dashboard.returns import OPTIONS
from dashboard.units import Units, format_length

CAVEAT = (
    "Positions and error radii are the provider's own estimates. A device may have been outside its circle, and "
    "nothing is known of it between its points."
)
_MOST_ROWS = 200


def headline(audit: Audit) -> str:
    whole, ground = audit.together, "the area" if len(audit.areas) == 1 else "the areas"
    late = whole.points_outside_window
    holds = f"The return holds {counted(whole.points, 'point')} from {counted(whole.devices, 'device')}."
    if not (whole.points_outside_area or late):
        return f"{holds} Every point is inside {ground}{'' if late is None else ' and the time window'}."
    outside = f"{counted(whole.points_outside_area, 'point')} {'is' if whole.points_outside_area == 1 else 'are'}"
    timing = "" if late is None else f", and {late:,} outside the time window"
    return f"{holds} {outside} outside {ground}{timing}."


def who_was_inside(audit: Audit) -> str:
    whole = audit.together
    during = "" if whole.points_outside_window is None else " during the window"
    inside = f"Of the devices, {whole.devices_inside:,} had a point inside{during} and {whole.devices_never_inside:,}"
    if whole.devices_circle_inside is None:
        return f"{inside} had none."
    return f"{inside} had none. For {whole.devices_circle_inside:,}, a whole error circle was inside{during}."


def period(audit: Audit) -> str:
    first, last = (_moment(audit.on_clock(time)) for time in (audit.returned.time.min(), audit.returned.time.max()))
    return f"The points run from {first} to {last}, on the site's own clock."


def summary(audit: Audit, units: Units) -> TextTable:
    """A row for each figure, and a column for each area and then for all."""

    def length(meters: float) -> str:
        return format_length(meters, units)

    lines: dict[str, tuple[str, Callable[[Any], str]]] = {
        "devices": ("Devices", _whole),
        "points": ("Points", _whole),
        "points_outside_area": ("Points outside the area", _whole),
        "points_outside_circle_reaches": ("… whose error circle reaches it", _whole),
        "median_outside_m": ("… median distance outside", length),
        "farthest_outside_m": ("… farthest outside", length),
        "points_outside_window": ("Points outside the time window", _whole),
        "farthest_outside_minutes": ("… farthest before or after it", _lasting),
        "devices_never_inside": ("Devices never inside during the window", _whole),
        "devices_circle_inside": ("Devices with a whole error circle inside during it", _whole),
        "devices_seen_once": ("Devices seen only once", _whole),
        "median_span_minutes": ("Other devices, first point to last: median", _lasting),
        "longest_span_minutes": ("… longest", _lasting),
    }
    columns: list[tuple[str, Figures]] = [("Return", audit.together)]
    if len(audit.areas) > 1:
        lines["devices_in_several_areas"] = "Devices inside several areas", _whole
        columns = [("Together", audit.together), *zip((area.name for area in audit.areas), audit.by_area, strict=True)]
    rows = [
        [label, *("–" if (value := getattr(one, key)) is None else show(value) for _, one in columns)]
        for key, (label, show) in lines.items()
    ]
    caption = "A point that no area allows is counted with the nearest." if len(audit.areas) > 1 else ""
    return TextTable(["", *(name for name, _ in columns)], rows, caption)


def reading(audit: Audit) -> TextTable:
    """Which column was taken for what."""
    return TextTable(
        ["Read as", "From the file"], [[OPTIONS[one.option], one.answer] for one in audit.returned.choices]
    )


def devices(audit: Audit, real_ids: bool, most: int = _MOST_ROWS) -> TextTable:
    """Those inside several areas come first."""
    every, entered, several = audit.devices, audit.areas_entered, len(audit.areas) > 1
    rows = [
        [
            audit.returned.name(device, real_ids),
            _whole(every.points[device]),
            _whole(every.points_inside[device]),
            "Yes" if every.circle_inside[device] else "–" if audit.together.devices_circle_inside is None else "No",
            _moment(audit.on_clock(every.first[device])),
            _lasting((every.last[device] - every.first[device]) / 60),
            *[_whole(entered[device])] * several,
        ]
        for device in audit.foremost(most)
    ]
    header = ["Device", "Points", "Inside, in time", "A circle inside", "First point", "First to last"]
    return TextTable(header + ["Areas"] * several, rows, _first_of(len(rows), len(entered), "devices"))


def points(audit: Audit, device: int, units: Units) -> TextTable:
    """One device's points."""
    returned, own = audit.returned, audit.of_device(device)
    shown = own.only(slice(_MOST_ROWS))
    rows = [
        [
            str(returned.row[point]),
            _moment(audit.on_clock(returned.time[point])),
            wording.position(returned.lat[point], returned.lon[point]),
            format_length(returned.radius_m[point], units) if returned.radius_m[point] >= 0 else "–",
            "Inside" if on_ground else f"{format_length(-depth_m, units)} outside",
            f"{_lasting(off_s / 60)} outside" if off_s > 0 else "Inside" if off_s == 0 else "–",
        ]
        for point, depth_m, off_s, on_ground in zip(*shown, shown.on_ground, strict=True)
    ]
    header = ["Row", "Time", "Position", "Error radius", "Area", "Time window"]
    return TextTable(header, rows, _first_of(len(rows), len(own.points), "points"))


def as_json(audit: Audit, real_ids: bool = False) -> dict[str, Any]:
    returned = audit.returned
    return {
        "version": __version__,
        "return": {
            "name": returned.identity.name,
            "sha256": returned.identity.sha256,
            "read_with": dict(returned.identity.options),
            "unread_rows": {what.replace(" ", "_"): rows.tolist() for what, rows in returned.unread.items()},
        },
        "areas": [{"name": area.name, **asdict(one)} for area, one in zip(audit.areas, audit.by_area, strict=True)],
        "together": asdict(audit.together),
        "in_several_areas": [returned.name(device, real_ids) for device in audit.in_several_areas],
        "shift_hours": audit.shift_hours or None,
    }


def _whole(number: int) -> str:
    return f"{number:,}"


def _lasting(minutes: float) -> str:
    """
    >>> [_lasting(minutes) for minutes in (0, 0.5, 17.47, 135)]
    ['0 s', '30 s', '17 min', '2 h 15 min']
    """
    return f"{minutes * 60:.0f} s" if minutes < 2 else wording.duration(round(minutes))


def _moment(moment: datetime) -> str:
    return f"{moment:%b} {moment.day}, {moment.year}, {moment:%H:%M:%S %Z}"


def _first_of(shown: int, total: int, what: str) -> str:
    return f"The first {shown:,} of {total:,} {what}." if shown < total else ""
