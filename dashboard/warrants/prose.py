"""Read a warrant's own wording: its operative part alone, and all of that."""

import math
import re
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import combinations, pairwise

import shapely

from dashboard.notices import Notice
from dashboard.places.addresses import Mention, mentions
from dashboard.places.place import Place
from dashboard.units import ACRE_M2, FOOT_M, METRES_PER_UNIT, format_area
from dashboard.warrants.areas import check_count, finish, naming, tidy_name, units_of
from dashboard.warrants.bounds import refuse_halves
from dashboard.warrants.cleaning import SENTENCE_END, blank, clean, quote, repair
from dashboard.warrants.clocks import find_clocks, find_days, stated_zone
from dashboard.warrants.exclusions import Clause, find_clauses, leave_out
from dashboard.warrants.fields import shape_name
from dashboard.warrants.forms import claim_lengths
from dashboard.warrants.grounds import NOT_A_FENCE, TOWER_DUMP, fences_of
from dashboard.warrants.ledger import EXCLUSION, Ledger, Span
from dashboard.warrants.lengths import UNIT, Length, find_lengths, require_units
from dashboard.warrants.model import Area, TimeWindow, Warrant
from dashboard.warrants.operative import Operative
from dashboard.warrants.outlines import Run, assign_radii, find_runs
from dashboard.warrants.positions import Found
from dashboard.warrants.schedules import Timed, find_windows
from dashboard.warrants.sections import HEADING, Section, find_sections, same_area_as
from dashboard.warrants.spots import Spot, find_spots
from dashboard.warrants.streets import find_addresses, place_addresses
from dashboard.warrants.windows import describe_window
from estimators import InputError
from estimators.fences import Fence, Position, ShapedFence

_MOST_HEADINGS = 500
_MOST_ADDRESSES = 200
_QUOTED_NAME = re.compile(r"^[ \t]*Area (\d{1,3})( \([“\"](.{0,400})[”\"]\)):[ \t\r]*$", re.MULTILINE)
_HOURS_FOR_SERVICE = re.compile(
    r"\bday\s?time\W{1,3}(?:[a-z]+\s){0,4}6(?::00)?\s?a\.?m\.?\s?(?:to|and|-)\s?10(?::00)?\s?p\.?m\.?"
    r"|\bexecut\w+\s(?:\w+\s){0,3}on\sor\sbefore\s(?:\w+\.?\s\d\d?,\s\d{4}|[\d/]{6,10})",
    re.IGNORECASE,
)
_STATED_AREA = re.compile(
    rf"(?<![\d.,])(\d[\d,]{{0,12}}(?:\.\d{{1,6}})?)[\s-](?:(acres?)\b|(?:square|sq\.?)[\s-]({UNIT}))", re.IGNORECASE
)
_SAME_CENTER = re.compile(r"\b(?:inner(?:most)?|central|(?:same|that|the)\s(?:point|center|coordinates))\b", re.I)
_POLYGON_WORDS = (
    r"polygon\w*|rectang\w+|squares?|box|triang\w+|[a-z]+agon(?:al)?|quadrilateral|trapezoid"
    r"|(?:nor|sou|ea|we)(?:th|st)\w*\sside"
)
_ASKS_FOR_TIME = re.compile(
    r"\b(?:times?|dates?|periods?|windows?|hours|time\s?frames?|search\w*|also|again|and|devices?|records|data)\b|[:~]",
    re.I,
)


@dataclass
class _Heading:
    """All that the text says under one heading, which may come up more than once."""

    name: str = ""
    lengths: list[Length] = field(default_factory=list)
    times: list[Timed] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    clauses: list[Clause] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    same_as: str = ""


def read_prose(text: str, near: Position | None, place: Place) -> Warrant:
    names = {match[1]: tidy_name(match[3]) for match in _QUOTED_NAME.finditer(text)}
    # A name in quotation marks is taken out first, as it may itself look like a position or a radius.
    text, mended = clean(_QUOTED_NAME.sub(r"Area \1:", text))
    operative = Operative(text)
    text, repairs = repair(operative.passage)
    reader = _Reader(ledger := Ledger(text), place)
    areas = reader.areas(names)
    reader.account(areas)
    notices = [notice for notice, figure in mended if figure in operative.passage]
    to_confirm = [figure for _, figure in mended if figure in operative.passage]
    for start, end in filter(ledger.is_used, repairs):
        to_confirm.append(text[start:end])
        message = f"{quote(operative.passage[start:end])} was read as {text[start:end]}. Check it in the original."
        notices.append(Notice("repaired_figure", message))
    notices += [*ledger.notices, *ledger.leftovers(), *operative.doubts(areas)]
    unit_m = next((length.unit_m for length in reader.lengths if ledger.is_used(length.span)), None)
    return replace(
        finish(areas, notices, near, unit_m),
        passage=operative.passage,
        used=ledger.used(),
        to_confirm=tuple(dict.fromkeys(to_confirm)),
    )


def _within(span: Span, start: int) -> bool:
    return span[0] <= start < span[1]


class _Reader:
    """The places, distances and addresses of a passage. `text` has them struck out, as each is found."""

    def __init__(self, ledger: Ledger, place: Place) -> None:
        self.ledger, self.place = ledger, place
        service = [match.span() for match in _HOURS_FOR_SERVICE.finditer(ledger.text)]
        ledger.settle(*service)
        self.spots, text = find_spots(ledger, blank(ledger.text, service, " "))
        self.lengths = find_lengths(text)
        self.text = blank(text, [length.span for length in self.lengths])
        refuse_halves(self.text, [spot.position for spot in self.spots if isinstance(spot, Found)])
        self.addresses = find_addresses(self.text)
        if len(self.addresses) > _MOST_ADDRESSES:
            raise InputError(f"The text has over {_MOST_ADDRESSES} addresses. Keep only the part that gives the areas.")
        if TOWER_DUMP.search(self.text) and not (self.spots and (self.lengths or len(self.spots) > 2)):
            raise InputError(NOT_A_FENCE)
        if self.spots or self.addresses:
            require_units(self.text)
        ledger.settle(*((each.start, each.end) for each in mentions(self.text)))
        ledger.settle(*(match.span() for match in HEADING.finditer(self.text)))

    def areas(self, names: dict[str, str]) -> list[Area]:
        parts = self._gather()
        common = parts[""]
        headed = {position for key, part in parts.items() if key for run in part.runs for position in run.positions}
        if not common.lengths:
            # The words above the headings may mention a position that one of them then gives in full.
            self._drop(common, [run for run in common.runs if len(run.positions) == 1 and run.positions[0] in headed])
        areas: list[Area] = []
        owned = []
        for key, part in parts.items():
            if not part.runs and part.same_as and (model := parts.get(part.same_as)):
                part.runs = [replace(run) for run in model.runs]
                part.lengths = part.lengths or model.lengths
            part.name = names.get(key) or part.name
            if key and not part.runs:
                self.ledger.warn("unread_area", f"{part.name} has no coordinates, so it is not among the areas.")
            before = len(areas)
            areas += self._areas(part, common, before) if part.runs else []
            owned.append(range(before, len(areas)))
        if not areas:
            named = f" {quote(self.addresses[0].text)} has no radius." if self.addresses else ""
            raise InputError(
                f"No coordinates were found.{named} Give a radius and a position or an address, as in "
                "“150 meters around 40.627, -74.108”, or the corners of a polygon."
            )
        for part, own in zip(parts.values(), owned, strict=True):
            for clause in part.clauses:
                for hole in self._holes(clause, [areas[index].fence for index in own]):
                    leave_out(self.ledger, areas, own, clause, hole)
        return areas

    def _sections(self) -> list[Section]:
        sections = find_sections(self.text)
        if len(sections) > _MOST_HEADINGS:
            raise InputError("The text has too many headings. Paste only the part that gives the areas.")
        places: list[Spot | Mention] = [*(self.spots or self.addresses)]
        counts = [sum(section.start <= one.start < section.end for one in places) for section in sections]
        headed = [count for section, count in zip(sections, counts, strict=True) if len(section.keys) == 1]
        corners_called_locations = len(headed) >= 3 and max(counts) == 1 and not self.lengths
        if not any(headed) or (corners_called_locations and re.search("(?i)bounded|polygon|corners", self.text)):
            return [Section(0, len(self.text))]
        return sections

    def _gather(self) -> dict[str, _Heading]:
        """What each heading holds, by its number or letter. Under "" is what stands outside every heading."""
        sections = self._sections()
        zone, spans = stated_zone(self.text)
        self.ledger.use(*spans)
        starts = sorted(item.start for item in (*self.spots, *self.lengths))
        first = min((item.start for item in (*self.spots, *self.addresses)), default=0)
        found = [find_clauses(self.text, (one.start, one.end), starts, first) for one in sections]
        excluded = [clause.span for clauses in found for clause in clauses]
        self.main = blank(self.text, excluded, " ")
        parts = {"": _Heading()}
        dates: tuple[date, ...] = ()
        last_date = dates
        for section, clauses in zip(sections, found, strict=True):
            span, words = (section.start, section.end), self.text[section.start : section.end]
            same_day = re.search(r"\bsame\s(?:date|day)\b", words, re.IGNORECASE)
            dated = last_date if same_day and last_date else dates
            whole_days = bool(section.keys) or len(sections) == 1
            times = find_windows(self.ledger, words, section.start, dates=dated, zone=zone, whole_days=whole_days)
            last_date = (times[-1].window.start.date(),) if times else last_date
            if not section.keys and (days := find_days(words)):
                dates = days[-1].dates
            spots, lengths = self._places(span, excluded, is_shared=not section.keys and len(sections) > 1)
            breaks = [item.start for item in times] + [length.start for length in lengths if length.role != "other"]
            runs = find_runs(self.ledger, self.main, span, spots, breaks)
            check_count(len(runs) // 2)
            for run in runs:
                claim_lengths(self.ledger, self.main, run, lengths)
            for rank, key in enumerate(section.keys or ("",)):
                name = section.name if len(section.keys) <= 1 else f"Location {key}"
                part = parts.setdefault(key, _Heading(name if key else ""))
                part.lengths += [length for length in lengths if not self.ledger.is_used(length.span)]
                part.times += times
                part.spans.append(span)
                part.same_as = part.same_as or same_area_as(words)
                if rank == 0:
                    part.name = name if key and runs and not part.runs else part.name
                    part.runs += runs
                    part.clauses += clauses
        return parts

    def _places(self, span: Span, excluded: list[Span], *, is_shared: bool = False) -> tuple[list[Spot], list[Length]]:
        """The places and distances in a stretch. An address in the words that headings share is no area of its own."""

        def is_here(start: int) -> bool:
            return _within(span, start) and not any(_within(clause, start) for clause in excluded)

        spots = [spot for spot in self.spots if is_here(spot.start)]
        lengths = [length for length in self.lengths if is_here(length.start)]
        addresses = [
            each for each in self.addresses if is_here(each.start) and not (is_shared and self.spots and not lengths)
        ]
        for_all = re.search(r"\b(?:each|both|every|same\sradius)\b", self.text, re.IGNORECASE) and not _is_clause(
            span, self.text
        )
        has_radius = bool(lengths or (for_all and self.lengths))
        placed = place_addresses(self.ledger, self.text, addresses, spots, lengths, self.place, has_radius=has_radius)
        struck = [(spot.start, spot.end) for spot in placed]
        self.text, self.main = blank(self.text, struck), blank(self.main, struck)
        return sorted([*spots, *placed], key=lambda spot: spot.start), lengths

    def _drop(self, part: _Heading, runs: list[Run]) -> None:
        self.ledger.settle(*((run.start, run.end) for run in runs))
        part.runs = [run for run in part.runs if run not in runs]

    def _areas(self, part: _Heading, common: _Heading, before: int) -> list[Area]:
        with naming(part.name or "The wording"):
            assign_radii(self.main, part.runs, part.lengths, [] if common.runs else common.lengths)
        self._drop_landmarks(part)
        times = part.times or ([] if common.runs else common.times)
        check_count(before + sum(len(run.positions) if run.radius else 1 for run in part.runs) // 2)
        areas: dict[Fence, Area] = {}

        def next_name() -> str:
            return (part.name or f"Area {before + len(areas) + 1}") + f" ({len(areas) + 1})" * bool(part.name and areas)

        for run, windows in zip(part.runs, _share_windows(self.ledger, self.text, part.runs, times), strict=True):
            with naming(next_name()):
                for fence, address in fences_of(self.ledger, self.main, next_name(), run):
                    # An application often repeats an area word for word in its attachment.
                    earlier = areas.get(fence) or Area(next_name(), fence, address=address)
                    areas[fence] = replace(earlier, windows=tuple(dict.fromkeys((*earlier.windows, *windows))))
        radii = [run.radius for run in part.runs if run.radius for _ in run.positions]
        if len(set(radii)) < len(radii) and len(areas) > 1:
            message = (
                f"{quote(radii[0].written)} was read as the radius of more than one circle. Check each on the map."
            )
            self.ledger.warn("shared_radius", message)
        if not common.runs and {item.window for item in common.times} - {item.window for item in times}:
            message = f"{part.name} has its own times, so those stated outside every heading were not added to it."
            self.ledger.warn("unread_time", message)
        for span in (*part.spans, *common.spans * (not common.runs)):
            self._settle_names_of_shapes(part.runs, span)
        return list(areas.values())

    def _drop_landmarks(self, part: _Heading) -> None:
        """A position with no radius, inside a polygon, only says what the polygon is round."""
        outlines = [shapely.multipoints(run.positions).convex_hull for run in part.runs if run.is_polygon]
        lone = [run for run in part.runs if len(run.positions) == 1 and not (run.radius or run.fence)]
        inside = [run for run in lone if any(shapely.contains_xy(outline, *run.positions[0]) for outline in outlines)]
        for run in inside:
            shown = self.ledger.quote((run.start, run.end))
            self.ledger.warn("set_aside", f"{shown} lies inside the polygon, and was not read as one of its corners.")
        self._drop(part, inside)

    def _settle_names_of_shapes(self, runs: list[Run], span: Span) -> None:
        if radii := [run.radius for run in runs if run.radius]:
            diameter = "|diameters?" * any(radius.role == "diameter" for radius in radii)
            self.ledger.settle_words(f"radi(?:us|i)|circles?|circular{diameter}", span)
        if any(not run.radius for run in runs):
            self.ledger.settle_words(_POLYGON_WORDS, span)

    def _holes(self, clause: Clause, own: list[Fence]) -> list[Fence]:
        """The clause's ground. If that cannot be drawn, its words stay open in the ledger and are reported."""
        spots, lengths = self._places(clause.span, [])
        words = self.text[clause.span[0] : clause.span[1]]
        is_concentric = not spots and len(lengths) == len(own) == 1 and _SAME_CENTER.search(words)
        if is_concentric and isinstance(own[0], ShapedFence):
            self.ledger.use(clause.word, lengths[0].span)
            return [ShapedFence(*own[0].centre, lengths[0].radius_m)]
        runs = find_runs(
            self.ledger, self.text, clause.span, spots, [one.start for one in lengths if one.role != "other"]
        )
        for run in runs:
            claim_lengths(self.ledger, self.text, run, lengths)
        with naming("The excluded ground"):
            assign_radii(self.text, runs, [one for one in lengths if not self.ledger.is_used(one.span)], [])
            if not runs or not all(run.radius or run.fence or len(run.positions) > 1 for run in runs):
                self.ledger.settle(*((item.start, item.end) for item in (*spots, *lengths)))
                return []
            holes = [
                fence for run in runs for fence, _ in fences_of(self.ledger, self.text, "The excluded ground", run)
            ]
        self._settle_names_of_shapes(runs, clause.span)
        lead = words[: words.find("~")]
        # With "the church and" before it, or ", and" between two, the clause may say more or less than its figures.
        if not re.search(r"\b(?:and|or)\s(?:the(?!\slast)|any|all|within)\b", lead) and not (
            len(runs) > 1 and re.search(r"~\)?, and", words)
        ):
            self.ledger.use(clause.word)
            self.ledger.settle(*(word.span() for word in EXCLUSION.finditer(self.text, *clause.span)))
        return holes

    def account(self, areas: list[Area]) -> None:
        """Settle what only repeats the reading, and warn of the distances, dates and sizes that do not."""
        ledger, text = self.ledger, self.text
        radii = {length.radius_m for length in self.lengths if ledger.is_used(length.span)}
        for length in (length for length in self.lengths if ledger.is_open(length.span)):
            said_again = length.role == "diameter" or re.search(
                r"(?i)\b(?:the|this|that|said)\s(?:same\s)?\Z", text[: length.start][-12:]
            )
            if length.radius_m in radii and said_again:
                ledger.settle(length.span)
                ledger.settle_words("diameter", (max(0, length.start - 20), length.end + 20))
            else:
                ledger.warn(
                    "unused_length", f"This distance was not used: {ledger.quote(length.span, 30)}.", length.span
                )
        for match in _STATED_AREA.finditer(text):
            unit_m = FOOT_M if match[2] else METRES_PER_UNIT[match[3].casefold()]
            stated = float(match[1].replace(",", "")) * (ACRE_M2 if match[2] else unit_m**2)
            sizes = [area.fence.area_m2 for area in areas]
            ledger.settle(match.span())
            if not any(math.isclose(stated, size, rel_tol=0.15) for size in (*sizes, sum(sizes))):
                read = format_area(min(sizes, key=lambda size: abs(size - stated)), units_of(unit_m))
                ledger.warn(
                    "unread_shape", f"The wording says {quote(match[0])}, but the ground that was read is {read}."
                )
        self._account_for_times(areas)
        rows = [(int(row[1]), row.span(1)) for row in re.finditer(r"(?m)^(\d{1,2})[ ,|]", text)]
        ledger.settle(*(span for one, other in pairwise(rows) if other[0] == one[0] + 1 for _, span in (one, other)))
        if TOWER_DUMP.search(text) and not any(shape_name(area.fence) == "sector" for area in areas):
            message = "This seems to ask for a tower dump. Towers serve phones far beyond the ground that is assessed."
            ledger.warn("tower_dump", message)
        for area in (area for area in areas if area.address):
            message = (
                f"{area.name} was placed by {quote(area.address, 120)}, from the street map, and so is approximate."
            )
            ledger.warn("approximate_address", message)

    def _account_for_times(self, areas: list[Area]) -> None:
        ledger = self.ledger
        windows = [window for area in areas for window in area.windows]
        read = {moment.date() for window in windows for moment in (window.start, window.end)}
        days = find_days(self.text)
        for day in days:
            if set(day.dates) <= read:
                ledger.use((day.start, day.end))
        dated = [(day.start, day.end) for day in days]
        timed = [(clock.start, clock.end) for clock in find_clocks(blank(self.text, dated)) if clock.form != "bare"]
        for start, end in sorted(dated + timed):
            if ledger.is_open((start, end)):
                message = f"This date or time is in no window that was read: {ledger.quote((start, end), 30)}."
                ledger.warn("unread_time", message, (start, end))
        for area in areas:
            if windows and not area.windows:
                ledger.warn("no_window", f"No time window was found for {area.name}.")
            for one, other in combinations(area.windows[:20], 2):
                same_clock = len({one.zone, other.zone} - {""}) < 2
                if same_clock and one.start < other.end and other.start < one.end:
                    both = f"{describe_window(one)} and {describe_window(other)}"
                    ledger.warn("assumed_time", f"{area.name} has windows that overlap, and both count: {both}")


def _is_clause(span: Span, text: str) -> bool:
    return bool(EXCLUSION.match(text, span[0]))


def _share_windows(ledger: Ledger, text: str, runs: list[Run], times: list[Timed]) -> list[list[TimeWindow]]:
    """The windows of each run. Those among the runs go with the run before them, or after, as the first one does."""
    for item in times if len(times) > 1 else ():
        lead = SENTENCE_END.split(text[max(0, item.start - 200) : item.start])[-1]
        rest = SENTENCE_END.split(text[item.end : item.end + 200])[0]
        if len(re.findall(r"\b(?!from|between)[a-z]{3,}", lead)) > 1 and not _ASKS_FOR_TIME.search(
            re.sub(r"\d:\d", "", lead + rest)
        ):
            ledger.warn("assumed_time", f"{ledger.quote((item.start, item.end), 40)} was read as a window to search.")
    slots = [sum(run.start < item.start for run in runs) for item in times]
    if len(runs) == 1 or set(slots) <= {0} or set(slots) == {len(runs)}:
        if len(runs) > 1 and times and slots[0]:
            ledger.warn("assumed_time", "The times after the last area were applied to those before it too.")
        return [[item.window for item in times] for _ in runs]
    shares: list[list[TimeWindow]] = [[] for _ in runs]
    leading = min(slots) == 0
    for item, slot in zip(times, slots, strict=True):
        on_line_before = slot > 0 and "\n" not in text[runs[slot - 1].end : item.start]
        on_line_after = slot < len(runs) and "\n" not in text[item.end : runs[slot].start]
        forwards = on_line_after if on_line_before != on_line_after else leading
        shares[min(max(slot - (not forwards), 0), len(runs) - 1)].append(item.window)
    if leading and max(slots) == len(runs):
        ledger.warn("assumed_time", "Times stand both before and after the areas. Check which has which.")
    return shares
