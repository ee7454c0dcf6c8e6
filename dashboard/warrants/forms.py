"""Shapes other than a plain circle or polygon: sectors, regular polygons, rectangles, corridors and buffers.

Each reader takes only wording that it can account for. What it leaves stays open in the ledger, and is reported.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from dashboard.warrants.areas import without
from dashboard.warrants.ledger import Ledger, Span
from dashboard.warrants.lengths import Length
from dashboard.warrants.outlines import Run
from estimators import InputError
from estimators.fences import Fence, PolygonFence, flatten
from estimators.frames import Frame, travel
from estimators.shapes import CIRCLE, MAX_RADIUS_M, RegularPolygon, Sector, Shape

_NUMBER = r"(?<![\d.])(-?\d{1,3}(?:\.\d{1,24})?)(?!\d|[.:/]\d)"
_DEGREES = r"[\s-]?(?:°|deg(?:rees?)?\b)"
_IS = r"(?:\s?\(deg\w*\))?(?:\sof|\sis|\s?[:=])?\s?(?:approximately\s|about\s)?"
_BEARING_WORD = r"(?:bearing|azimuth|heading|orientation)"
_ANGLE = re.compile(
    rf"(?:angle|spanning|spans|arc|width|spread){_IS}{_NUMBER}{_DEGREES}|beam\s?width{_IS}{_NUMBER}(?:{_DEGREES})?"
    rf"|{_NUMBER}{_DEGREES}[\s-](?:sector|wedge|wide|arc|cone|beam\s?width|pie)",
    re.IGNORECASE,
)
_HALF_ANGLE = re.compile(
    rf"{_NUMBER}{_DEGREES}\s(?:(?:on|to)\s)?(?:either|each)\sside|(?:plus\sor\sminus|±|\+/-)\s?{_NUMBER}{_DEGREES}",
    re.I,
)
_BEARING = re.compile(
    rf"(?:{_BEARING_WORD}){_IS}{_NUMBER}(?:{_DEGREES})?|(?:facing|oriented(?:\sat)?|pointing)\s{_NUMBER}{_DEGREES}"
    rf"|{_NUMBER}{_DEGREES}\s{_BEARING_WORD}(?!{_IS}\d)",
    re.IGNORECASE,
)
_POINTS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
_FACING = re.compile(rf"(?:facing|pointing|opening)\s(?:due\s|to\sthe\s)?({'|'.join(_POINTS)})\b(?!-)", re.IGNORECASE)
_TWO_BEARINGS = re.compile(
    rf"(?:(?:between|from)\s(?:an?\s|the\s)?(?:compass\s|true\s)?(?:{_BEARING_WORD}s?{_IS})?|{_BEARING_WORD}s{_IS})"
    rf"{_NUMBER}(?:{_DEGREES})?(?:\strue)?,?\s?(?:(?:counter-?|anti-?)?clockwise\s)?(?:and|to|through|-)\s?"
    rf"(?:an?\s|the\s)?(?:{_BEARING_WORD}{_IS})?{_NUMBER}(?:{_DEGREES})?",
    re.IGNORECASE,
)
_SIDES = {"triangle": 3, "quadrilateral": 4, "pentagon": 5, "hexagon": 6, "heptagon": 7, "octagon": 8}
_REGULAR = re.compile(
    rf"regular\s(?:polygon\s(?:of|with)\s(\d{{1,3}})\ssides|(\d{{1,3}})-sided|({'|'.join(_SIDES)}))", re.I
)
_SECTOR_WORDS = r"sectors?|wedges?|arcs?|cone|pie|bearings?|azimuths?|beam\s?width"
_SQUARE = re.compile(r"(?:\b(?:a|the|shape:)\s(?:~+[\s-])?|~[\s-]|^)(square|rectang\w+|box)\b", re.I | re.M)
_ALL_WAYS = re.compile(
    r"\s(?:out\s)?(?:in|to)\s(?:each|all|every)\s(?:of\sthe\s)?(?:four\s)?(?:cardinal\s)?directions?", re.I
)
_A_SIDE = re.compile(
    r"\s(?:long\s)?(?:on|per|to)\s(?:an?\s|each\s|every\s)?side|[\s-](?:square|sides)\b", re.IGNORECASE
)
_SIDES_OF = re.compile(
    r"\bsides?\s(?:of|length:?(?:\sof)?|measuring|(?:each\s)?measures?|(?:are|is))\s\Z", re.IGNORECASE
)
_BY = r"\s?(?:by|x|×)\s?"
_WAY = r"(?:north|south|east|west)"
_ALONG_AXIS = re.compile(
    rf"(?:\s(?:long|wide|tall|high))?\s\(?(?:from\s|running\s)?(?:({_WAY})(?:\s?[-/]\s?|[\s-]to[\s-]){_WAY}|((?-i:[NE]))[-/](?-i:[SW])\b)",
    re.IGNORECASE,
)
_TOWARD = re.compile(
    rf"\s(?:due\s|to\sthe\s)?{_WAY}\b(?:(?:,\s|,?\sand\s)(?:to\sthe\s)?{_WAY}\b){{0,3}}", re.IGNORECASE
)
_LINE = re.compile(
    r"\b(?:corridor|strip|(?:center\s?|poly)line|(?<!straight\s)line|route|path|segment|stretch|along)\b", re.I
)
_EITHER_SIDE = re.compile(r"\b(?:either|each|both)\ssides?\b", re.IGNORECASE)
_WIDE = re.compile(r"~[\s-](?:wide|in\s(?:total\s)?width)|\bwidth(?:\sof|\sis|:)\s~", re.IGNORECASE)
_MARGIN = re.compile(
    r"\b(?:buffer|margin(?!\sof\s(?:error|unc))|(?:expanded|extended|enlarged)\s(?:outwards?\s)?by)\b[^~.;]{0,30}~\Z"
    r"|\bplus\s(?:an?\s)?(?:additional\s|further\s)?~\Z",
    re.IGNORECASE,
)
_MARGIN_AFTER = re.compile(
    r"[\s-](?:wide\s)?(?:buffer|margin(?!\sof))|\s(?:beyond|outside|outwards?)\b"
    r"|\s(?:of|from|around)\s(?:the|that|this|said|its|a)\s(?:\w+\s)?(?:polygon|rectangle|boundary|perimeter|area\sbounded|block)",
    re.IGNORECASE,
)
_CHORDS_A_QUARTER = 16
"""Round a buffer's corners. They lose under 0.2% of the rounded part's area."""


def claim_lengths(ledger: Ledger, text: str, run: Run, lengths: Sequence[Length]) -> None:
    """Give the run a rectangle, a corridor or a margin, where the words round it make its distances one of these."""
    own = [length for length in lengths if run.room[0] <= length.start < run.room[1]]
    if len(run.positions) == 1:
        _rectangle(ledger, text, run, own)
    elif not re.search(r"\b(?:each|every|any)\s(?!side|direction|device|part)", text[run.room[0] : run.start], re.I):
        _corridor(ledger, text, run, own)
        for length in own if not run.fence and (len(run.positions) > 2 or run.is_polygon) else ():
            if _MARGIN.search(text[max(0, length.start - 60) : length.start + 1]) or _MARGIN_AFTER.match(
                text, length.end
            ):
                run.is_polygon, run.margin_m = True, length.metres
                ledger.use(length.span)
                ledger.settle_words(r"buffer\w*|(?:all|each)\ssides?|expanded|enlarged|beyond|outside", run.room)
                break


def with_margin(fence: PolygonFence, margin_m: float) -> Fence:
    frame = Frame.equal_area(*fence.centre)
    return _fence_of(flatten(fence, frame).buffer(_checked(margin_m), quad_segs=_CHORDS_A_QUARTER), frame)


def read_shape(ledger: Ledger, text: str, room: Span) -> Shape:
    """A sector or regular polygon where the words round a center describe one, and otherwise a circle."""
    pairs = (
        match for match in _TWO_BEARINGS.finditer(text, *room) if re.search(f"(?i)°|deg|{_BEARING_WORD}", match[0])
    )
    if pair := next(pairs, None):
        first, last = float(pair[1]), float(pair[2])
        words = text[room[0] : room[1]].lower()
        first, last = (last, first) if re.search(r"(?:counter|anti)-?clockwise", words) else (first, last)
        sector = Sector(angle := (last - first) % 360 or 360, (first + angle / 2) % 360)
        if angle > 180 and "clockwise" not in words:
            ledger.warn("assumed_shape", f"{ledger.quote(pair.span())} was read clockwise, as {angle:g} degrees.")
        ledger.use(pair.span())
        ledger.settle(*(match.span() for match in _ANGLE.finditer(text, *room) if _value(match) == angle))
        ledger.settle_words(_SECTOR_WORDS, room)
        return sector
    regular = _REGULAR.search(text, *room)
    spread = _HALF_ANGLE.search(text, *room) or _ANGLE.search(text, *room)
    if not (size := regular or spread):
        return CIRCLE
    if not (aim := _BEARING.search(text, *room) or _FACING.search(text, *room)):
        raise InputError("The shape has no bearing. Add one, as in “on a bearing of 45 degrees”.")
    bearing = 45.0 * _POINTS.index(aim[1].lower()) if aim.re is _FACING else _value(aim)
    ledger.use(size.span(), aim.span())
    if regular:
        return RegularPolygon(int(regular[1] or regular[2] or _SIDES[regular[3].lower()]), bearing)
    ledger.settle_words(_SECTOR_WORDS, room)
    return Sector(_value(size) * (2 if size.re is _HALF_ANGLE else 1), bearing)


def _value(match: re.Match[str]) -> float:
    return float(next(filter(None, match.groups())))


def _rectangle(ledger: Ledger, text: str, run: Run, lengths: list[Length]) -> None:
    words = text[run.room[0] : run.room[1]]
    if re.search(r"\bcorner\b(?!\sof)", words, re.IGNORECASE) or any(_is_called_radius(text, one) for one in lengths):
        return
    named = _SQUARE.search(words)
    reaches: dict[str, float] = {}
    spans: list[Span] = []
    doubt = ""
    for length, following in zip(lengths, [*lengths[1:], None], strict=False):
        before = text[max(0, length.start - 30) : length.start]
        sides: dict[str, float] = {}
        if found := _ALONG_AXIS.match(text, length.end):
            sides = dict.fromkeys("ns" if (found[1] or found[2])[0].lower() in "ns" else "ew", length.metres / 2)
        elif found := _TOWARD.match(text, length.end):
            sides = dict.fromkeys((way[0] for way in re.findall(_WAY, found[0].lower())), length.metres)
            if not re.search(r"extend|reach|\b(?:north|south|east|west)\s(?:of|from)\b", words, re.IGNORECASE):
                doubt = "its distances measured from its center"
        elif named and (found := _ALL_WAYS.match(text, length.end)):
            sides = dict.fromkeys("nsew", length.metres)
        elif named and ((found := _A_SIDE.match(text, length.end)) or _SIDES_OF.search(before)):
            sides = dict.fromkeys("nsew", length.metres / 2)
        elif (
            not reaches
            and following
            and re.fullmatch(rf"(?:\s\w+)?(?:{_BY}|\sand\s(?<=[egl]\sand\s))", text[length.end : following.start], re.I)
        ):
            reaches = dict.fromkeys("ew", length.metres / 2) | dict.fromkeys("ns", following.metres / 2)
            spans += [length.span, following.span]
            doubt = "its first side running east to west" * (length.metres != following.metres)
            break
        elif not reaches and (bare := re.search(rf"(?<![\d.,])(\d{{1,5}}){_BY}\Z", before, re.IGNORECASE)):
            sides = dict.fromkeys("ew", int(bare[1]) * length.unit_m / 2) | dict.fromkeys("ns", length.metres / 2)
            spans.append((length.start - len(bare[0]), length.start))
            doubt = "its first side running east to west" * (sides["e"] != sides["n"])
        if sides and not sides.keys() & reaches.keys():
            reaches |= sides
            spans.append((length.start, found.end() if found else length.end))
    if len(reaches) < 4:
        return
    north, south, east, west = (_checked(reaches[way]) for way in "nsew")
    lat, lon = travel(*run.positions[0], [-west, east, east, -west], [north, north, -south, -south])
    run.fence = PolygonFence(tuple(zip(lat.round(8).tolist(), lon.round(8).tolist(), strict=True)))
    ledger.use(*spans)
    ledger.settle_words(r"square|rectang\w+|box|each\sside", run.room)
    if doubt:
        ledger.warn("assumed_shape", f"{ledger.quote(spans[0], 30)} was read as a rectangle with {doubt}.")


def _is_called_radius(text: str, length: Length) -> bool:
    return bool(re.search(r"radius|diameter", text[max(0, length.start - 16) : length.end + 12], re.IGNORECASE))


def _corridor(ledger: Ledger, text: str, run: Run, lengths: list[Length]) -> None:
    """One that has sides or a width ends square. Ground within a distance of a line has round ends."""
    words = text[run.room[0] : run.room[1]]
    sided = _EITHER_SIDE.search(words)
    if run.is_polygon or not (_LINE.search(words) or (sided and len(run.positions) == 2)):
        return
    wide = [one for one in lengths if _WIDE.search(text, max(0, one.start - 10), one.end + 16)]
    reach = [
        one
        for one in lengths
        if one not in wide and (one.role != "other" or _EITHER_SIDE.search(text, one.end, one.end + 20))
    ]
    if len(reach or wide) != 1 or _is_called_radius(text, length := (reach or wide)[0]):
        return
    half_m = length.metres if reach or _EITHER_SIDE.search(text, length.end, length.end + 26) else length.metres / 2
    lat, lon = np.array(run.positions).T
    frame = Frame.around(lat, lon)
    line = shapely.linestrings(np.column_stack(frame.to_plane(lat, lon)))
    _checked(line.length / 2)
    ends = "flat" if sided or wide else "round"
    run.fence = _fence_of(line.buffer(_checked(half_m), quad_segs=_CHORDS_A_QUARTER, cap_style=ends), frame)
    ledger.use(length.span)
    ledger.settle(*(one.span for one in wide if one.metres == 2 * half_m))
    ledger.settle_words(r"corridors?|strip|buffer\w*|(?:either|each|both)\ssides?", run.room)
    message = f"{ledger.quote(length.span, 24)} was measured from straight lines between the {len(lat)} points given."
    ledger.warn("corridor", f"{message} If the road bends between them, correct the outline.")


def _checked(metres: float) -> float:
    if not 0 < metres <= MAX_RADIUS_M:
        raise InputError(f"A shape's distances must be more than 0 and at most {MAX_RADIUS_M / 1000:.0f} km.")
    return metres


def _fence_of(flat: Any, frame: Frame) -> Fence:
    if flat.geom_type != "Polygon" or flat.is_empty:
        raise InputError("The points and the distance enclose no single piece of ground. Check their digits.")
    fences = []
    for ring in shapely.get_rings(flat.simplify(0.005)):
        lat, lon = frame.to_degrees(*shapely.get_coordinates(ring)[:-1].T)
        fences.append(PolygonFence(tuple(zip(lat.round(8).tolist(), lon.round(8).tolist(), strict=True))))
    return without(fences[0], fences[1:])
