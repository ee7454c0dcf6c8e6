"""Decide which positions are the corners of one polygon, which are centers, and which radius goes with each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from dashboard.warrants.bounds import Box
from dashboard.warrants.cleaning import ITEM_MARK, SENTENCE_END, quote
from dashboard.warrants.ledger import Ledger, Span
from dashboard.warrants.lengths import WHOLE_WORDS, Length
from dashboard.warrants.spots import Spot
from estimators import InputError
from estimators.fences import Fence, Position

_OUTLINE = (
    r"\b(?:bounded|enclosed|(?<!regular\s)polygon|rectang|(?:bounding\s)?box\b(?!\s\d)|quadrilateral|triang|trapezoid"
    r"|straight\slines|vertices|corners|boundary\spoints)"
)
POLYGON_CUE = re.compile(
    rf"{_OUTLINE}|\bcorner\b(?!\sof)|\bvertex|(?-i:\b[NS][EW]\b ?:)|\b(?:nor|sou)th-?(?:ea|we)st ?:", re.I
)
_NEW_OUTLINE = re.compile(rf"(?<!of\sthe\s)(?<!by\s)(?<!in\s)(?!straight){_OUTLINE}", re.IGNORECASE)
_CIRCLE_CUE = re.compile(
    r"\bcent(?:er|re|red|ered)\b(?!\s(?:St|Ave|line))|\bcircle|\bcircular|\bsector\b|\bregular\s", re.I
)
_LABEL = re.compile(
    r"(?:(?P<word>\b(?:point|corner|vertex|coordinate|pt\.?|p)|#)\s?(?:#|no\.\s?)?|^\(?|(?<=[\s,;])\(?(?=\w{1,2}\)))"
    r"(?P<key>\d{1,4}|(?-i:[A-Za-z]))(?![\w'])(?:\s?\([^()~]{1,40}\))?[^\w~]{0,5}\Z",
    re.IGNORECASE | re.MULTILINE,
)
_CONNECTIVES = re.compile(
    r"\([^()]*\)|\b(?:and|then(?:ce)?|to|at|the|of|a|back|finally|ending|continuing|running|point|corner|vertex|lat\w*|lon\w*"
    r"|(?:north|south|east|west)\w*|[NS]?[EW]?|\w)\b|[\W\d]",
    re.IGNORECASE,
)
_BOX_CUE = re.compile(
    r"rectang|\bbox\b|\bsquare\b|opposite|diagonal"
    r"|(?:nor|sou)th-?\s?(?:ea|we)st|\b[NS][EW]\b|(?:upper|top)[ -](?:left|right)",
    re.I,
)
_COUNT = re.compile(
    rf"\b(\d{{1,4}}|{'|'.join(WHOLE_WORDS)})\)?(?:\s(?:\S+\s){{0,2}}?(?:points|corners|vertices|coordinates|pairs)\b|-(?:sided|point))",
    re.IGNORECASE,
)
_CLAUSE_END = re.compile(rf"{SENTENCE_END.pattern}|;", re.MULTILINE)


@dataclass
class Run:
    """Places listed together, with the words that lead up to them and follow them."""

    spots: list[Spot]
    lead: str = ""
    tail: str = ""
    room: Span = (0, 0)
    """The stretch of text that speaks of it."""
    is_polygon: bool = False
    radius: Length | None = None
    margin_m: float = 0
    fence: Fence | None = None
    """Its ground, where that is neither a shape round a center nor a polygon through its positions."""

    @property
    def start(self) -> int:
        return min(spot.start for spot in self.spots)

    @property
    def end(self) -> int:
        return max(spot.end for spot in self.spots)

    @property
    def positions(self) -> list[Position]:
        return [one for spot in self.spots for one in (spot.corners if isinstance(spot, Box) else [spot.position])]


def find_runs(ledger: Ledger, text: str, span: Span, spots: Sequence[Spot], breaks: list[int]) -> list[Run]:
    """Group one stretch's places. `breaks` are the offsets of its radii and windows, which end a list."""
    lists: list[list[Spot]] = []
    closed = True
    for last, spot in zip([None, *spots], spots, strict=False):
        if last and not (closed or isinstance(spot, Box) or any(last.end <= at < spot.start for at in breaks)):
            # A list may end by naming its first corner again.
            closed = len(lists[-1]) >= 3 and Run([spot]).positions == Run(lists[-1][:1]).positions
            if closed or not _starts_anew(text, text[last.end : spot.start], lists[-1]):
                lists[-1].append(spot)
                continue
        lists.append([spot])
        closed = isinstance(spot, Box)
    runs = [Run(part) for listed in lists for part in _split_at_names(ledger, text, listed)]
    edges = [span[0], *(_divide(text, one.end, other.start) for one, other in pairwise(runs)), span[1]]
    ends = [span[0], *(run.end for run in runs)]
    for rank, run in enumerate(runs):
        run.lead = text[ends[rank] : run.start]
        run.tail = text[run.end : runs[rank + 1].start if run is not runs[-1] else span[1]]
        run.room = edges[rank], edges[rank + 1]
        # A landmark's position may stand between the word "polygon" and the corners.
        lead = text[max(span[0], run.start - 300) : run.start] if _follows_a_landmark(runs, rank) else run.lead[-300:]
        words = lead + text[run.start : run.end] + _CLAUSE_END.split(run.tail[:200])[0] * (run is runs[-1])
        cues, positions = [cue.end() for cue in POLYGON_CUE.finditer(words)], run.positions
        is_named = len(positions) > 1 and bool(cues) and not _CIRCLE_CUE.search(words, cues[-1], len(lead))
        run.is_polygon = (
            is_named or isinstance(run.spots[0], Box) or (len(positions) > 3 and positions[0] == positions[-1])
        )
    return runs


def _follows_a_landmark(runs: list[Run], rank: int) -> bool:
    return rank > 0 and len(runs[rank - 1].spots) == 1 and len(runs[rank].spots) > 2 and len(runs[rank].lead) < 6


def _label(text: str, spot: Spot) -> re.Match[str] | None:
    return _LABEL.search(text, max(0, spot.start - 60), spot.start)


def _starts_anew(text: str, gap: str, listed: list[Spot]) -> bool:
    label = _LABEL.search("~" + gap[-60:])
    if _NEW_OUTLINE.search(gap) or _CIRCLE_CUE.search(gap) or (label and label["key"] in ("1", "A", "a")):
        return True
    # A paragraph of other matter ends a list. So does a blank line, if the list has none and can stand alone.
    complete = "\n\n" in gap and len(listed) >= 3 and text.find("\n\n", listed[0].start, listed[-1].end) < 0
    return (complete or len(gap) > 200) and not label


def _split_at_names(ledger: Ledger, text: str, listed: list[Spot]) -> list[list[Spot]]:
    """The gaps in one list are alike. A gap that has words where the others have none starts another."""
    gaps = [text[one.end : other.start] for one, other in pairwise(listed)]
    wordy = [bool(_CONNECTIVES.sub("", gap[-200:])) or gap.startswith("):") for gap in gaps]
    labels = [_label(text, spot) for spot in listed]
    if len(listed) < 4 or 3 * sum(wordy) > len(gaps) or all(labels):
        return [listed]
    lists = [listed[:1]]
    for spot, gap, is_wordy in zip(listed[1:], gaps, wordy, strict=True):
        if is_wordy and ":" not in gap and len(lists[-1]) > 2:
            ledger.warn("assumed_polygon", f"{quote(gap.strip(' ,;'))} was taken to end one list of corners.")
        lists += [[]] * is_wordy
        lists[-1].append(spot)
    return lists


def _divide(text: str, start: int, end: int) -> int:
    """Where the words of one run give way to those of the next."""
    for pattern in (_CLAUSE_END, re.compile(r",?\s(?:and|or)\s(?=an?\s|the\s|within\s|all\s)"), re.compile("\n")):
        if found := list(pattern.finditer(text, start, end)):
            return found[-1].end()
    return start


def assign_radii(text: str, runs: list[Run], lengths: list[Length], shared: list[Length]) -> None:
    """Give each run of centers its radius. Three or more positions that have none are a polygon."""
    radii = _likeliest(lengths)
    open_runs = [run for run in runs if not (run.is_polygon or run.fence)]
    if len(radii) < len(open_runs) or all(length.role == "unlabelled" for length in radii):
        for run in open_runs:
            says_each = re.search(r"\beach\b", run.lead[-200:], re.IGNORECASE) and (radii or shared)
            run.is_polygon = len(run.positions) >= 3 and not says_each
    centres = [run for run in open_runs if not run.is_polygon]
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
        and len(radii) == len(centres[0].spots)
        and "respectively" in centres[0].lead + centres[0].tail
    ):
        run, index = centres[0], runs.index(centres[0])
        runs[index : index + 1] = [
            Run([spot], run.lead, room=run.room, radius=radius) for spot, radius in zip(run.spots, radii, strict=True)
        ]
    elif radii:
        for run in centres:
            run.radius = _in_the_same_sentence(text, run, radii)


def is_box(text: str, run: Run) -> bool:
    return len(run.positions) == 2 and bool(
        _BOX_CUE.search(run.lead[-300:] + text[run.start : run.end] + run.tail[:100])
    )


def follow_labels(ledger: Ledger, text: str, run: Run) -> None:
    """Put numbered or lettered places in their own order, and warn of any that the numbering leaves out."""
    labels = [label for spot in run.spots if (label := _label(text, spot))]
    ledger.settle(*(label.span("key") for label in labels if label["word"] or len(labels) > 1))
    keys = [label["key"] for label in labels]
    if len(labels) == len(run.spots) > 1 and (all(map(str.isdigit, keys)) or all(map(str.isalpha, keys))):
        numbers = [int(key) if key.isdigit() else ord(key.upper()) - 64 for key in keys]
        # Letters may be compass points or initials, unless they start at A.
        if keys[0].isdigit() or min(numbers) == 1:
            if len(set(numbers)) == len(numbers):
                run.spots = [spot for _, spot in sorted(zip(numbers, run.spots, strict=True), key=lambda pair: pair[0])]
            first = 1 if min(numbers) == 2 and run.is_polygon else min(numbers)
            for number in sorted(set(range(first, max(numbers))) - set(numbers))[:3]:
                name = f"{labels[0]['word'] or 'Item'} {number if keys[0].isdigit() else chr(number + 64)}"
                ledger.warn(
                    "missing_corner", f"“{name}” is missing from a numbered list, so its ground is not assessed."
                )
    _check_next_item(ledger, text, run)


def _check_next_item(ledger: Ledger, text: str, run: Run) -> None:
    """A list of places may have items that name a place and give no position for it."""
    start = text.rfind("\n", 0, run.start) + 1
    mark = re.compile(ITEM_MARK).match(text, start)
    if not mark or (len(run.spots) == 1 and not re.search(r":\s*\n(?:.*\n)?\Z", text[max(0, start - 200) : start])):
        return
    style = re.sub("[A-Z]+", "[A-Z]", re.sub("[a-z]+", "[a-z]+", re.escape(mark[0].strip())))
    item = re.compile(re.sub(r"\d+", r"\\d+", style) + r"(?: [^~:]{0,70})?")
    earlier = text[max(0, start - 200) : max(0, start - 1)].rpartition("\n")[2]
    lines = [earlier, *text[start : run.end].split("\n"), *run.tail[:300].split("\n")[1:2]]
    for line in (line for line in lines if item.fullmatch(line)):
        if not re.search(r"\d\d|\b(?:shall|is|are|must|will|may|all|any)\b", line[3:], re.IGNORECASE):
            ledger.warn("unread_area", f"{quote(line)} is listed with the places, but has no position that was read.")


def check_polygon(ledger: Ledger, text: str, name: str, run: Run) -> None:
    """Warn of signs that these positions are not simply the corners of one polygon."""
    count = len(set(run.positions))
    stated = list(_COUNT.finditer(text, max(run.start - len(run.lead), run.start - 200), run.start))
    numbers = [int(match[1]) if match[1].isdigit() else WHOLE_WORDS[match[1].casefold()] for match in stated]
    ledger.settle(*(match.span() for match in stated))
    if not numbers and count == 3 and re.search(r"rectang|quadrilateral|\bsquare|\bbox", run.lead[-200:], re.I):
        numbers = [4]
    if numbers and numbers[-1] not in (len(run.positions), count):
        ledger.warn("corner_count", f"{name} should have {numbers[-1]} corners, but {len(run.positions)} were found.")
    words = run.lead[-200:] + text[run.start : run.end] + run.tail[:200]
    gaps = [_CONNECTIVES.sub("", text[one.end : other.start][-200:]) for one, other in pairwise(run.spots)]
    beside = re.findall(r"~[ ,;|\"]+[1-9][\d.]*\"?$", words, re.MULTILINE)
    may_be_centres = (
        len(beside) >= 3
        or all(gaps)
        or re.search(r"radi(?:us|i)\b|\b(?:places|locations|sites)\b", run.lead[-200:], re.I)
    )
    if may_be_centres and not POLYGON_CUE.search(words) and not isinstance(run.spots[0], Box):
        message = f"{name} was read as a polygon. If its positions are centers, give each a radius with a unit."
        ledger.warn("assumed_polygon", message)


def _likeliest(lengths: list[Length]) -> list[Length]:
    labelled = [length for length in lengths if length.role in ("radius", "diameter")]
    return labelled or [length for length in lengths if length.role == "unlabelled"]


def _alternate(runs: list[Run], radii: list[Length]) -> bool:
    """Whether each radius stands between its own center and the centers on either side."""
    earliest = [0, *(run.end for run in runs[:-1])]
    latest = [*(run.start for run in runs[1:]), float("inf")]
    return all(low <= radius.start < high for low, radius, high in zip(earliest, radii, latest, strict=True))


def _in_the_same_sentence(text: str, run: Run, radii: list[Length]) -> Length:
    def gap(length: Length) -> str:
        return text[length.end : run.start] if length.start < run.start else text[run.end : length.start]

    together = [length for length in radii if not _CLAUSE_END.search(gap(length))]
    for candidates in (together, [length for length in together if "\n" not in gap(length)]):
        if len({length.radius_m for length in candidates}) == 1:
            return candidates[0]
    listed = " or ".join(quote(length.written) for length in (together or radii)[:4])
    raise InputError(
        f"It is not clear whether the radius is {listed}. Put each center and its radius on a line of their own."
    )
