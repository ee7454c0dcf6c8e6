"""Decide which positions are the corners of one polygon, which are centres, and which radius goes with each."""

import re
from dataclasses import dataclass, field

from dashboard.notices import Notice
from dashboard.warrants.bounds import Box
from dashboard.warrants.cleaning import quote
from dashboard.warrants.lengths import WHOLE_WORDS, Length
from dashboard.warrants.positions import Found
from estimators import InputError
from estimators.fences import Position
from estimators.shapes import CIRCLE, RegularPolygon, Sector, Shape

_OUTLINE = (
    r"\b(?:bounded|enclosed|(?<!regular\s)polygon|rectang|(?:bounding\s)?box\b(?!\s\d)|quadrilateral|triang|trapezoid"
    r"|straight\slines|vertices|corners|boundary\spoints)"
)
_POLYGON_CUE = re.compile(
    rf"{_OUTLINE}|\bcorner\b(?!\sof)|\bvertex|(?-i:\b[NS][EW]\b ?:)|\b(?:nor|sou)th-?(?:ea|we)st ?:", re.I
)
_NEW_OUTLINE = re.compile(rf"(?<!of\sthe\s)(?<!by\s)(?<!in\s)(?!straight){_OUTLINE}", re.IGNORECASE)
_CIRCLE_CUE = re.compile(r"\bcent(?:er|re|red|ered)\b|\bcircle|\bcircular|\bsector\b|\bregular\s", re.IGNORECASE)
_FIRST_LABEL = re.compile(r"(?:\b(?:point|corner|vertex|pt\.?|p) ?#?|^\(?)(?:1|(?-i:A))\W{0,4}\Z", re.I | re.M)
_ANY_LABEL = re.compile(r"(?:\b(?:point|corner|vertex|pt\.?|p) ?#?|^\(?)(?:\d{1,4}|[A-Z])\W{0,4}\Z", re.I | re.M)
_BOX_CUE = re.compile(
    r"rectang|\bbox\b|\bsquare\b|opposite|diagonal"
    r"|(?:nor|sou)th-?\s?(?:ea|we)st|\b[NS][EW]\b|(?:upper|top)[ -](?:left|right)",
    re.I,
)
_COUNT = re.compile(
    rf"\b(\d{{1,4}}|{'|'.join(WHOLE_WORDS)})\)?\s(?:\w+\s)?(?:points|corners|vertices|coordinates)\b", re.I
)
_SENTENCE_END = re.compile(r"(?<![ap]\.m)(?<!\bNo)(?<!\bSt)(?<!\bAve)\.\s+(?=[A-Z~])|\n\n|;")
_NUMBER = r"(-?\d{1,3}(?:\.\d{1,24})?)"
_IN_DEGREES = rf"{_NUMBER}[\s-]?(?:°|deg)"
_ANGLE = re.compile(
    rf"(?:angle|spanning|arc|width)(?:\sof|\sis|:)?\s{_IN_DEGREES}|{_IN_DEGREES}\w*\s(?:sector|wedge|wide)", re.I
)
_BEARING = re.compile(rf"(?:bearing|azimuth)(?:\sof|\sis|:)?\s{_IN_DEGREES}", re.IGNORECASE)
_SIDES = {"triangle": 3, "quadrilateral": 4, "pentagon": 5, "hexagon": 6, "heptagon": 7, "octagon": 8}
_REGULAR = re.compile(
    rf"regular\s(?:polygon\s(?:of|with)\s(\d{{1,3}})\ssides|(\d{{1,3}})-sided|({'|'.join(_SIDES)}))", re.I
)
_OTHER_SHAPE = re.compile(
    r"\b(?:sector|wedge|semi-?circle|half[ -]circle|ellipse|oval|(?:nor|sou|ea|we)\w+\shalf|excluding|except)\b", re.I
)


@dataclass
class Run:
    """Positions listed together, with the words that lead up to them and follow them."""

    start: int
    end: int
    positions: list[Position]
    lead: str
    tail: str = ""
    is_polygon: bool = False
    radius: Length | None = None
    notices: list[Notice] = field(default_factory=list)


def find_runs(text: str, span: tuple[int, int], places: list[Found | Box], breaks: list[int]) -> list[Run]:
    """Group one section's positions. `breaks` are the offsets of its radii and windows, which end a list."""
    runs: list[Run] = []
    end, closed = span[0], True
    for place in places:
        gap = text[end : place.start]
        if isinstance(place, Box):
            runs.append(Run(place.start, place.end, list(place.corners), "", is_polygon=True))
            closed = True
        elif closed or any(end <= at < place.start for at in breaks) or _starts_anew(text, gap, runs[-1]):
            runs.append(Run(place.start, place.end, [place.position], gap))
            closed = False
        else:
            run = runs[-1]
            closed = len(run.positions) >= 3 and place.position == run.positions[0]
            run.positions.append(place.position)
            run.end = place.end
            run.is_polygon = closed
        end = place.end
    for run, following in zip(runs, [*(run.start for run in runs[1:]), span[1]], strict=False):
        run.tail = text[run.end : following]
        words = run.lead[-300:] + text[run.start : run.end] + _SENTENCE_END.split(run.tail[:200])[0] * (run is runs[-1])
        cues = [cue.end() for cue in _POLYGON_CUE.finditer(words)]
        if len(run.positions) > 1 and cues and not _CIRCLE_CUE.search(words, cues[-1], len(run.lead[-300:])):
            run.is_polygon = True
    return runs


def assign_radii(text: str, runs: list[Run], lengths: list[Length], shared: list[Length]) -> None:
    """Give each run of centres its radius. Three or more positions that have none are a polygon."""
    radii = _likeliest(lengths)
    if len(radii) < sum(not run.is_polygon for run in runs) or all(length.role == "unlabelled" for length in radii):
        for run in runs:
            run.is_polygon |= len(run.positions) >= 3
    centres = [run for run in runs if not run.is_polygon]
    if not centres:
        return
    radii = radii or _likeliest(shared)
    if len({length.radius_m for length in radii}) == 1:
        for index, run in enumerate(centres):
            run.radius = radii[min(index, len(radii) - 1)]
    elif len(radii) == len(centres) and _alternate(centres, radii):
        for run, radius in zip(centres, radii, strict=True):
            run.radius = radius
    elif (
        len(centres) == 1
        and len(radii) == len(centres[0].positions)
        and "respectively" in centres[0].lead + centres[0].tail
    ):
        run, index = centres[0], runs.index(centres[0])
        runs[index : index + 1] = [
            Run(run.start, run.end, [position], run.lead, radius=radius)
            for position, radius in zip(run.positions, radii, strict=True)
        ]
    elif radii:
        for run in centres:
            run.radius = _in_the_same_sentence(text, run, radii)


def is_box(text: str, run: Run) -> bool:
    return len(run.positions) == 2 and bool(
        _BOX_CUE.search(run.lead[-300:] + text[run.start : run.end] + run.tail[:100])
    )


def check_polygon(text: str, name: str, run: Run) -> list[Notice]:
    """Warn of signs that these positions are not simply the corners of one polygon."""
    notices = _check_corner_count(name, run)
    words = run.lead[-200:] + text[run.start : run.end] + run.tail[:200]
    numbers_beside = re.findall(r"~[ ,;|\"]+[1-9][\d.]*\"?$", words, re.MULTILINE)
    if not _POLYGON_CUE.search(words) and (
        len(numbers_beside) >= 3 or re.search(r"radi(?:us|i)\b.*\n.*~", run.lead[-200:] + "~", re.I)
    ):
        message = f"{name} was read as a polygon. If its positions are centres, give each a radius with a unit."
        notices.append(Notice("assumed_polygon", message))
    if exception := re.search(r"\bexclud\w+|\bexcept\b", words, re.IGNORECASE):
        notices.append(
            Notice("unread_shape", f"{name} was read as a whole polygon, though it says {quote(exception[0])}.")
        )
    return notices


def _check_corner_count(name: str, run: Run) -> list[Notice]:
    """Warn where the wording promises another number of corners than was found."""
    stated = [int(word) if word.isdigit() else WHOLE_WORDS[word.lower()] for word in _COUNT.findall(run.lead[-200:])]
    if not stated and len(run.positions) == 3 and re.search("rectang|quadrilateral", run.lead[-200:], re.IGNORECASE):
        stated = [4]
    if not stated or stated[-1] in (len(run.positions), len(set(run.positions))):
        return []
    return [Notice("corner_count", f"{name} should have {stated[-1]} corners, but {len(run.positions)} were found.")]


def read_shape(name: str, run: Run, is_last: bool) -> tuple[Shape, list[Notice]]:
    """A sector or regular polygon where the words round a centre describe one, and otherwise a circle."""
    after = run.tail[:400] if is_last else re.split(r"\.\s|\n\n|;", run.tail[:400])[0]
    words = re.split(r"\.\s(?=[A-Z])|\n\n", run.lead[-400:])[-1] + " " + after
    bearing, angle, regular = _BEARING.search(words), _ANGLE.search(words), _REGULAR.search(words)
    if regular or (angle and re.search("sector|wedge", words, re.IGNORECASE)):
        if not bearing:
            raise InputError("The shape has no bearing. Add one, as in “on a bearing of 45 degrees”.")
        if regular:
            sides = int(regular[1] or regular[2] or _SIDES[regular[3].lower()])
            return RegularPolygon(sides, float(bearing[1])), []
        if angle:
            return Sector(float(angle[1] or angle[2]), float(bearing[1])), []
    if other := _OTHER_SHAPE.search(words):
        return CIRCLE, [Notice("unread_shape", f"{name} was read as a whole circle, though it says {quote(other[0])}.")]
    return CIRCLE, []


def _starts_anew(text: str, gap: str, run: Run) -> bool:
    if _NEW_OUTLINE.search(gap) or _CIRCLE_CUE.search(gap) or _FIRST_LABEL.search(gap[-30:]):
        return True
    # A paragraph of other matter ends a list. So does a blank line, if the list has none and can stand alone.
    complete = "\n\n" in gap and len(run.positions) >= 3 and text.find("\n\n", run.start, run.end) < 0
    return (complete or len(gap) > 200) and not _ANY_LABEL.search(gap[-30:])


def _likeliest(lengths: list[Length]) -> list[Length]:
    labelled = [length for length in lengths if length.role in ("radius", "diameter")]
    return labelled or [length for length in lengths if length.role == "unlabelled"]


def _alternate(runs: list[Run], radii: list[Length]) -> bool:
    """Whether each radius stands between its own centre and the centres on either side."""
    earliest = [0, *(run.end for run in runs[:-1])]
    latest = [*(run.start for run in runs[1:]), float("inf")]
    return all(low <= radius.start < high for low, radius, high in zip(earliest, radii, latest, strict=True))


def _in_the_same_sentence(text: str, run: Run, radii: list[Length]) -> Length:
    def gap(length: Length) -> str:
        return text[length.end : run.start] if length.start < run.start else text[run.end : length.start]

    together = [length for length in radii if not _SENTENCE_END.search(gap(length))]
    for candidates in (together, [length for length in together if "\n" not in gap(length)]):
        if len({length.radius_m for length in candidates}) == 1:
            return candidates[0]
    listed = " or ".join(quote(length.written) for length in (together or radii)[:4])
    raise InputError(
        f"It is not clear whether the radius is {listed}. Put each centre and its radius on a line of their own."
    )
