"""Turn a run of places into fences, and enter in the ledger the words that this accounts for."""

import re
from collections.abc import Iterator

from dashboard.units import format_length
from dashboard.warrants.areas import polygon_area, units_of
from dashboard.warrants.bounds import box_corners
from dashboard.warrants.cleaning import SENTENCE_END, quote
from dashboard.warrants.forms import read_shape, with_margin
from dashboard.warrants.ledger import Ledger
from dashboard.warrants.lengths import Length
from dashboard.warrants.outlines import POLYGON_CUE, Run, check_polygon, follow_labels, is_box
from estimators import InputError
from estimators.fences import Fence, PolygonFence, ShapedFence

TOWER_DUMP = re.compile(
    r"\btower\s(?:dumps?|logs?)|\b(?:towers?|cell\ssites?)\b[^.;:~]{0,30}?\b(?:serv(?:e[sd]?|ing|iced?|icing)|cover(?:s|ed|ing|age)?)\b"
    r"|\b(?:all|each|every|any)\s(?:cell(?:ular)?\s|of\sits\s)*(?:towers?|cell\ssites?)\s(?:\w+\s)?(?:within|near)",
    re.IGNORECASE,
)
NOT_A_FENCE = (
    "This asks for a tower dump: the records of every phone that used certain cell towers. Their coverage is not a "
    "fence, and is not given. To assess one tower's sector, give its position, radius, azimuth and beamwidth."
)
_MEASURED_FROM = re.compile(r"\)?(?:\sradius)?\s(?:of|around|from)\s(?:the\s|an?\s)?([a-z]+(?:\s[a-z]+){0,3})", re.I)
_REFERS_TO_IT = re.compile(
    r"\b(?:that|this|th[eo]se|said|it|each|every|both|following|above|below|target|cent\w+|points?|locations?|coordinates?"
    r"|positions?|sites?|places?|address\w*|scene|lat\w*)\b",
    re.IGNORECASE,
)
_RADIUS_COLUMN = re.compile(
    r"\b(?:lat|coord|cent)[^\n~]{0,60}radius[^\n~]{0,60}\n|radius[^\n~]{0,60}\blat[^\n~]{0,60}\n", re.I
)
_AND_ANOTHER = re.compile(
    r"\)?,?\s(?:and|or|as\swell\sas)\s(?:(?:of|around|from|near)\s|the\s|(?-i:[A-Z][a-z]))(?![^.;:]{0,30}(?:time|date|period|\d|~))"
)


def fences_of(ledger: Ledger, text: str, name: str, run: Run) -> Iterator[tuple[Fence, str]]:
    """Each with the address by which it was placed, if any."""
    follow_labels(ledger, text, run)
    ledger.use(*((spot.start, spot.end) for spot in run.spots))
    if _AND_ANOTHER.match(text, run.end):
        ledger.warn("unread_area", f"Another place may be meant, and was not read: {quote(run.tail.strip('), '))}.")
    if not run.radius:
        yield (
            run.fence or _polygon(ledger, text, name, run),
            "; ".join(spot.address for spot in run.spots if spot.address),
        )
        return
    shape = read_shape(ledger, text, run.room)
    _account_for_radius(ledger, text, name, run, run.radius)
    for spot, position in zip(run.spots, run.positions, strict=True):
        yield ShapedFence(*position, run.radius.radius_m, shape), spot.address


def _account_for_radius(ledger: Ledger, text: str, name: str, run: Run, radius: Length) -> None:
    ledger.use(radius.span)
    ledger.settle_words("buffer", (max(0, radius.start - 20), radius.end + 16))
    between = text[radius.end : run.start] + text[run.end : radius.start]
    other = _MEASURED_FROM.match(text, radius.end)
    # "The bank is at..." beside "within 100 meters of the bank" names one place.
    is_tied = not other or _REFERS_TO_IT.search(other[1]) or other[1].split()[0] in SENTENCE_END.split(run.lead)[-1]
    if SENTENCE_END.search(between) and not is_tied:
        message = (
            f"{ledger.quote(radius.span, 40)} was read as {name}'s radius, though its center is in another sentence."
        )
        ledger.warn("assumed_radius", message)
    elif (radius.role == "unlabelled" and not _RADIUS_COLUMN.search(text, 0, radius.start)) or re.match(
        r"[1-9]\.\d00 ?(?:m\b|met|f)", radius.written
    ):
        size = format_length(radius.radius_m, units_of(radius.unit_m))
        ledger.warn("assumed_radius", f"{quote(radius.written)} was read as {name}'s radius, {size}.")


def _polygon(ledger: Ledger, text: str, name: str, run: Run) -> Fence:
    corners = tuple(run.positions)
    if TOWER_DUMP.search(text) and not POLYGON_CUE.search(text):
        raise InputError(NOT_A_FENCE)
    if is_box(text, run):
        corners = box_corners(*corners)
        message = f"{name} gives two corners, and was read as a box with sides running north to south and east to west."
        ledger.warn("box_from_corners", message)
    elif len(corners) >= 3:
        check_polygon(ledger, text, name, run)
    else:
        raise InputError(
            f"No radius was found for {ledger.quote((run.spots[0].start, run.spots[0].end))}. Give one with its unit, "
            "as in “radius of 150 meters”, or list three or more corners, or a rectangle's opposite corners."
        )
    area, warnings = polygon_area(name, corners)
    ledger.notices += warnings
    assert isinstance(area.fence, PolygonFence)
    return with_margin(area.fence, run.margin_m) if run.margin_m else area.fence
