"""A return's audit in sentences, tables and JSON. They state what the rows show, and no legal conclusion."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from typing import Any

from dashboard import __version__, wording
from dashboard.assessment import Assessment
from dashboard.assessment.finding import Answer
from dashboard.assessment.returns import Audit, Figures
from dashboard.files.questions import counted
from dashboard.report import findings
from dashboard.report.tables import TextTable
from dashboard.returns import OPTIONS
from dashboard.units import Units, format_length

CAVEAT = (
    "Positions and error radii are the provider's own estimates. A device may have been outside its circle, and "
    "nothing is known of it between its points."
)
NEAREST = "A point that no area allows is counted with the nearest."
_MAIN_FIGURES = {
    "devices": "Devices",
    "points": "Points",
    "points_outside_area": "Outside area",
    "points_outside_window": "Outside window",
    "devices_never_inside": "Never inside",
    "devices_circle_inside": "Circle inside",
}
_MOST_ROWS = 200
_MOST_NAMED = 12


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


def details(audit: Audit, units: Units) -> str:
    """What `summary` adds to the headline, for a page with no room for the table."""
    whole, said = audit.together, []
    if whole.farthest_outside_m is not None:
        reach = whole.points_outside_circle_reaches
        circles = "" if reach is None else f"; for {reach:,} of them, the error circle reaches it"
        said.append(f"Points lie up to {format_length(whole.farthest_outside_m, units)} outside the area{circles}.")
    if whole.farthest_outside_minutes is not None:
        said.append(f"Times fall up to {_lasting(whole.farthest_outside_minutes)} outside the window.")
    said.append(f"Devices seen only once: {whole.devices_seen_once:,}.")
    if whole.median_span_minutes is not None:
        said.append(
            f"For the others, the median time from first point to last is {_lasting(whole.median_span_minutes)}."
        )
    return " ".join(said)


def named(audit: Audit, real_ids: bool) -> str:
    """The devices that were never inside, and those that were in several areas."""
    said = []
    groups = {"Never inside during the window": audit.never_inside, "Inside several areas": audit.in_several_areas}
    for label, devices in groups.items():
        names = [audit.returned.name(device, real_ids)[:40] for device in devices[:_MOST_NAMED]]
        more = [f"{len(devices) - _MOST_NAMED:,} more"] * (len(devices) > _MOST_NAMED)
        said += [f"{label}: {wording.listed(names + more)}."] * bool(names)
    return " ".join([*said, *["Devices are numbered as first seen."] * (bool(said) and not real_ids)])


def beside_people(audit: Audit, assessment: Assessment) -> str:
    answer = assessment.together or assessment.areas[0].answer
    if answer.expected is None:
        return "The layer has no data here, so there is no estimate to set beside the devices."
    return (
        f"Devices returned: {audit.together.devices:,}. {findings.counted(answer)}, as estimated: "
        f"{findings.figure(answer)} ({findings.range_name(answer).lower()} {findings.span(answer)}). The two count "
        "different things, so neither shows the other to be wrong: a provider records only some phones, and only at "
        "some moments."
    )


def read_as(audit: Audit) -> str:
    """Which column was taken for what."""
    return f"Read as: {'; '.join(f'{OPTIONS[one.option].lower()} = {one.answer}' for one in audit.returned.choices)}."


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
    caption = NEAREST if len(audit.areas) > 1 else ""
    return TextTable(["", *(name for name, _ in columns)], rows, caption)


def by_area(audit: Audit) -> TextTable:
    """The main figures, with a row for each area."""
    rows = [
        [area.name, *("–" if getattr(one, key) is None else _whole(getattr(one, key)) for key in _MAIN_FIGURES)]
        for area, one in zip(audit.areas, audit.by_area, strict=True)
    ]
    return TextTable(["Area", *_MAIN_FIGURES.values()], rows)


def spared(audit: Audit, assessment: Assessment, index: int | None) -> TextTable:
    """Each of one area's offers or, with no index, every area's adopted one."""
    several = len(audit.areas) > 1
    rows = [
        [
            f"{area.area.name}: " * several + findings.REMEDIES[offer.how.remedy],
            f"{count:,} of {audit.by_area[at].devices_inside:,} devices: {findings.offer_name(offer)}",
        ]
        for at, area in enumerate(assessment.areas)
        if index in (None, at)
        for offer in area.offers
        if (index == at or offer is area.adopted) and (count := audit.spared(at, offer.how.area)) is not None
    ]
    note = "A device is spared if it had a point inside the area during its window, and none within the narrower terms."
    return TextTable(["Narrower", "Would have spared"], rows, note if rows else "")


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


def as_json(audit: Audit, assessment: Assessment | None, real_ids: bool) -> dict[str, Any]:
    returned = audit.returned
    areas = [
        {"name": area.name, **asdict(one), "estimate": None, "narrower": None}
        for area, one in zip(audit.areas, audit.by_area, strict=True)
    ]
    for index, area in enumerate(assessment.areas if assessment else ()):
        areas[index]["estimate"] = _estimate(area.answer)
        areas[index]["narrower"] = [
            {"remedy": offer.how.remedy, "devices_spared": audit.spared(index, offer.how.area)} for offer in area.offers
        ]
    estimate = assessment and _estimate(assessment.together or assessment.areas[0].answer)
    return {
        "version": __version__,
        "return": {
            "name": returned.identity.name,
            "sha256": returned.identity.sha256,
            "read_with": dict(returned.identity.options),
            "unread_rows": {what.replace(" ", "_"): rows.tolist() for what, rows in returned.unread.items()},
        },
        "areas": areas,
        "together": {**asdict(audit.together), "estimate": estimate},
        "in_several_areas": [returned.name(device, real_ids) for device in audit.in_several_areas],
        "shift_hours": audit.shift_hours or None,
    }


def _estimate(answer: Answer) -> dict[str, Any]:
    low, high = answer.range or (None, None)
    return {"counts": findings.counted(answer).lower(), "expected": answer.expected, "low": low, "high": high}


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
