"""Read a warrant's own wording."""

import re
from dataclasses import dataclass, field, replace
from datetime import date

from dashboard.notices import Notice
from dashboard.places.place import Place
from dashboard.units import format_length
from dashboard.warrants.areas import check_count, finish, naming, polygon_area, tidy_name
from dashboard.warrants.bounds import Box, box_corners, check_leftovers, find_boxes
from dashboard.warrants.cleaning import blank, clean, quote
from dashboard.warrants.clocks import find_days, stated_zone
from dashboard.warrants.ledger import Ledger
from dashboard.warrants.lengths import Length, find_lengths, require_units
from dashboard.warrants.model import Area, TimeWindow, Warrant
from dashboard.warrants.outlines import Run, assign_radii, check_polygon, find_runs, is_box, read_shape
from dashboard.warrants.positions import Found, find_positions
from dashboard.warrants.schedules import Timed, find_windows
from dashboard.warrants.sections import Section, find_sections, same_area_as
from estimators import InputError
from estimators.fences import Position, ShapedFence

_MOST_HEADINGS = 500
_EXCLUSION = re.compile(r"\b(exclud\w+|except(?:ing)?|not\sincluding|other\sthan)\b(?:(?![.;]\s|:\s*\n)[^\n])*$", re.I)
_QUOTED_NAME = re.compile(r"^[ \t]*Area (\d{1,3}) \([“\"](.{0,400})[”\"]\):[ \t\r]*$", re.MULTILINE)


@dataclass
class _Heading:
    """All that the text says under one heading, which may come up more than once."""

    name: str = ""
    lengths: list[Length] = field(default_factory=list)
    times: list[Timed] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    same_as: str = ""


def read_prose(text: str, near: Position | None, place: Place) -> Warrant:
    # A name in quotation marks is set aside first, as it may itself look like a position or a radius.
    names = {match[1]: tidy_name(match[2]) for match in _QUOTED_NAME.finditer(text)}
    text, notices = clean(_QUOTED_NAME.sub(r"Area \1:", text))
    places, struck = _find_places(text, notices)
    lengths = find_lengths(struck)
    struck = blank(struck, [(length.start, length.end) for length in lengths])
    notices += check_leftovers(struck, [place.position for place in places if isinstance(place, Found)])
    if not places:
        raise InputError(
            "No coordinates were found. An address or a grid reference cannot be placed: "
            "give latitude and longitude, as in “150 metres around 40.627, -74.108”."
        )
    require_units(struck)

    parts = _gather(struck, places, lengths, notices)
    common = parts[""]
    _drop_mentions(parts)
    areas: list[Area] = []
    for key, part in parts.items():
        if not part.runs and part.same_as and (model := parts.get(part.same_as)):
            part = replace(part, runs=model.runs, lengths=model.lengths)
        if key and not part.runs:
            notices.append(Notice("unread_area", f"{part.name} has no coordinates, so it is not among the areas."))
        elif part.runs:
            areas += _areas(struck, replace(part, name=names.get(key) or part.name), common, len(areas), notices)
    taken = {run.radius.radius_m for part in parts.values() for run in part.runs if run.radius}
    if unused := [quote(length.written) for length in lengths if length.radius_m not in taken]:
        message = f"Not used as a radius: {', '.join(unused[:5])}. Check that no area depends on it."
        notices.append(Notice("unused_length", message))
    if any(area.windows for area in areas):
        notices += [Notice("no_window", f"No time window was found for {a.name}.") for a in areas if not a.windows]
    return finish(areas, notices, near)


def _find_places(text: str, notices: list[Notice]) -> tuple[list[Found | Box], str]:
    """The boxes and positions in order, and the text with them struck out."""
    boxes = find_boxes(text)
    text = blank(text, [(box.start, box.end) for box in boxes])
    found = find_positions(text)
    for item in found:
        notices += item.notices
        # Before the first position, such a word is about devices or people, not ground.
        if item is not found[0] and (excluded := _EXCLUSION.search(text[max(0, item.start - 150) : item.start])):
            raise InputError(
                f"{quote(text[item.start : item.end])} follows {quote(excluded[1])}, and ground cannot be left out of "
                "an area. Remove that clause to count the whole area, or click the corners of what remains."
            )
        if abs(item.position[0] - item.position[1]) < 0.05 and not item.axes_stated:
            raise InputError(
                f"{quote(text[item.start : item.end])} looks like two latitudes or two longitudes. Put each latitude "
                "beside its own longitude or, if this is a position, add its compass letters."
            )
    places: list[Found | Box] = [*boxes, *found]
    return sorted(places, key=lambda place: place.start), blank(text, [(item.start, item.end) for item in found])


def _gather(text: str, places: list[Found | Box], lengths: list[Length], notices: list[Notice]) -> dict[str, _Heading]:
    """What each heading holds, by its number or letter. Under "" is what stands outside every heading."""
    sections = _sections(text, places, lengths)
    zone = stated_zone(text)[0]
    parts = {"": _Heading()}
    dates: tuple[date, ...] = ()
    last_date = dates
    for section in sections:
        span, words = (section.start, section.end), text[section.start : section.end]
        inside = [place for place in places if section.start <= place.start < section.end]
        own = [length for length in lengths if section.start <= length.start < section.end]
        same_day = re.search(r"\bsame\s(?:date|day)\b", words, re.IGNORECASE)
        ledger = Ledger(words)
        whole_days = bool(section.keys) or len(sections) == 1
        found = find_windows(
            ledger, words, dates=last_date if same_day and last_date else dates, zone=zone, whole_days=whole_days
        )
        said = ledger.notices + ([] if found else [n for n in ledger.leftovers() if n.code == "unread_time"])
        last_date = (found[-1].window.start.date(),) if found else last_date
        if not section.keys and (days := find_days(words)):
            dates = days[-1].dates
            # A date at the head of the text may be waiting for the times under each heading.
            said = [notice for notice in said if found or len(sections) == 1 or re.search(r"\d:\d|hours", words)]
        notices += said
        times = [Timed(item.start + section.start, item.end + section.start, item.window) for item in found]
        breaks = [item.start for item in times] + [length.start for length in own if length.role != "other"]
        for rank, key in enumerate(section.keys or ("",)):
            name = section.name if len(section.keys) <= 1 else f"Location {key}"
            part = parts.setdefault(key, _Heading(name if key else ""))
            part.lengths += own
            part.times += times
            part.same_as = part.same_as or same_area_as(words)
            if inside and rank == 0:
                part.name = name if key and not part.runs else part.name
                part.runs += find_runs(text, span, inside, breaks)
                check_count(len(part.runs) // 2)
    return parts


def _drop_mentions(parts: dict[str, _Heading]) -> None:
    """The narrative above the headings may mention a position that one of them then gives in full."""
    headed = {position for key, part in parts.items() if key for run in part.runs for position in run.positions}
    if not parts[""].lengths:
        parts[""].runs = [run for run in parts[""].runs if len(run.positions) > 1 or run.positions[0] not in headed]


def _sections(text: str, places: list[Found | Box], lengths: list[Length]) -> list[Section]:
    sections = find_sections(text)
    if len(sections) > _MOST_HEADINGS:
        raise InputError("The text has too many headings. Paste only the part that gives the areas.")
    counts = [sum(section.start <= place.start < section.end for place in places) for section in sections]
    headed = [count for section, count in zip(sections, counts, strict=True) if len(section.keys) == 1]
    corners_called_locations = len(headed) >= 3 and max(counts) == 1 and not lengths
    if not any(headed) or (corners_called_locations and re.search("bounded|polygon|corners", text, re.IGNORECASE)):
        return [Section(0, len(text))]
    return sections


def _areas(text: str, part: _Heading, common: _Heading, before: int, notices: list[Notice]) -> list[Area]:
    with naming(part.name or "The wording"):
        assign_radii(text, part.runs, part.lengths, [] if common.runs else common.lengths)
    times = part.times or ([] if common.runs else common.times)
    count = sum(len(run.positions) if run.radius else 1 for run in part.runs)
    check_count(before + count // 2)
    areas: dict[object, Area] = {}
    for run, windows in zip(part.runs, _share_windows(text, part.runs, times, notices), strict=True):
        for positions in [[position] for position in run.positions] if run.radius else [run.positions]:
            name = part.name or f"Area {before + len(areas) + 1}"
            name += f" ({len(areas) + 1})" if part.name and areas else ""
            with naming(name):
                area = _area(text, name, replace(run, positions=positions), run is part.runs[-1], notices)
            # An application often repeats an area word for word in its attachment.
            earlier = areas.get(area.fence, area)
            areas[area.fence] = replace(earlier, windows=tuple(dict.fromkeys((*earlier.windows, *windows))))
    radii = [run.radius for run in part.runs if run.radius for _ in run.positions]
    if len(set(radii)) < len(radii) and len(areas) > 1:
        message = f"{quote(radii[0].written)} was read as the radius of more than one circle. Check each on the map."
        notices.append(Notice("shared_radius", message))
    if not common.runs and {item.window for item in common.times} - {item.window for item in times}:
        message = f"{part.name} has its own times, so those stated outside every heading were not added to it."
        notices.append(Notice("unread_time", message))
    return list(areas.values())


def _area(text: str, name: str, run: Run, is_last: bool, notices: list[Notice]) -> Area:
    if run.radius:
        shape, said = read_shape(name, run, is_last)
        notices += said
        if run.radius.role == "unlabelled" or re.match(r"[1-9]\.\d00 ?(?:m\b|met|f)", run.radius.written):
            size = format_length(run.radius.radius_m)
            notices.append(
                Notice("assumed_radius", f"{quote(run.radius.written)} was read as {name}'s radius, {size}.")
            )
        return Area(name, ShapedFence(*run.positions[0], run.radius.radius_m, shape))
    if is_box(text, run):
        corners = box_corners(*run.positions)
        message = f"{name} gives two corners, and was read as a box with sides running north to south and east to west."
        notices.append(Notice("box_from_corners", message))
    elif len(run.positions) >= 3:
        corners = tuple(run.positions)
        notices += check_polygon(text, name, run)
    else:
        lat, lon = run.positions[0]
        raise InputError(
            f"No radius was found for {lat:.6f}, {lon:.6f}. Give one with its unit, as in “radius of 150 metres”, "
            "or list three or more corners, or two as the opposite corners of a rectangle."
        )
    area, warnings = polygon_area(name, corners)
    notices += warnings
    return area


def _share_windows(text: str, runs: list[Run], times: list[Timed], notices: list[Notice]) -> list[list[TimeWindow]]:
    """The windows of each run. Those among the runs go with the run before them, or after, as the first one does."""
    slots = [sum(run.start < item.start for run in runs) for item in times]
    if len(runs) == 1 or set(slots) <= {0} or set(slots) == {len(runs)}:
        if len(runs) > 1 and times and slots[0]:
            notices.append(Notice("assumed_time", "The times after the last area were applied to those before it too."))
        return [[item.window for item in times] for _ in runs]
    shares: list[list[TimeWindow]] = [[] for _ in runs]
    leading = min(slots) == 0
    for item, slot in zip(times, slots, strict=True):
        on_line_before = slot > 0 and "\n" not in text[runs[slot - 1].end : item.start]
        on_line_after = slot < len(runs) and "\n" not in text[item.end : runs[slot].start]
        forwards = on_line_after if on_line_before != on_line_after else leading
        shares[min(max(slot - (not forwards), 0), len(runs) - 1)].append(item.window)
    if leading and max(slots) == len(runs):
        notices.append(Notice("assumed_time", "Times stand both before and after the areas. Check which has which."))
    return shares
