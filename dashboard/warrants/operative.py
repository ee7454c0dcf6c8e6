"""Find the words that give ground and time, and set aside the story, the hours for service and the later steps.

Headings decide first, and then each sentence. Setting aside is itself a way to misread, so whatever was set aside and
looks like a fence or a window is checked against the reading.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import groupby, pairwise

from dashboard.notices import Notice
from dashboard.warrants import clocks
from dashboard.warrants.areas import holes_of, outer_of
from dashboard.warrants.cleaning import ITEM_MARK, SENTENCE_END, blank, quote, repair
from dashboard.warrants.fields import positions_of
from dashboard.warrants.grids import find_grid_references
from dashboard.warrants.ledger import EXCLUSION, SHAPE_WORD
from dashboard.warrants.lengths import LENGTH, Length, find_lengths
from dashboard.warrants.model import Area
from dashboard.warrants.positions import find_positions
from dashboard.warrants.sections import HEADING
from dashboard.warrants.streets import find_addresses
from estimators import InputError
from estimators.fences import Position, ShapedFence
from estimators.frames import distance_m


class _Part(IntEnum):
    """In the order in which they are tried."""

    ATTACHMENT = 0
    PLAIN = 1
    LATER = 2
    STORY = 3


_ANNEX = r"(?:attachment|appendix|exhibit|schedule|addendum)\s\"?"
_TITLE = r"\b\"?(?:\s?[-:(].{0,90}|\sto\s.{0,60})?\.?$"
_HEADINGS = [
    (part, re.compile(rf"(?:(?:[IVX]{{1,4}}|\d\d?|[A-H])[.)]\s)?(?:{words})", re.IGNORECASE))
    for part, words in (
        (_Part.ATTACHMENT, rf"{_ANNEX}(?:A(?:-?\d)?|1|I){_TITLE}|(?-i:ATTACHMENT A)\b"),
        (_Part.LATER, rf"{_ANNEX}(?:[B-H](?:-?\d)?|[2-9]|II){_TITLE}|(?-i:ATTACHMENT [B-H])\b"),
        (_Part.LATER, r"(?:step|stage|phase)\s(?:[23]|two|three)\b|(?:second|third)\s(?:step|stage|phase)\s?[:.-]"),
        (
            _Part.STORY,
            r"(?:[a-z']+\s){0,5}(?:probable\scause|background|facts|narrative|investigation|experience|qualifications"
            r"|introduction|technology|synopsis)(?:\s[a-z']+){0,6}:?$|(?:affidavit|declaration)(?:\s[a-z]+){0,10}:?$"
            r"|(?:statement\sof\s)?(?:probable\scause|facts|narrative|background)\s?[:.]\s",
        ),
        (
            _Part.PLAIN,
            r"(?=.{0,70}(?:$|:))(?:[a-z/()]+\s){0,6}(?:search(?:ed)?|target|geo-?fences?|request(?:ed)?|order|warrant"
            r"|parameters|locations?|conclusion)(?:\s[\w#/()]+){0,5}(?:$|\s?:)|(?:step|stage|phase)\s(?:1|one)\b"
            r"|it\sis\s(?:\w+\s)?ordered|you\sare\s(?:\w+\s)?commanded|wherefore",
        ),
    )
]
_RUNS_ON = re.compile(r"(?:,|\b(?:the|an?|of|in|to|and|or|by|at|on|from|see|for|with|between|daytime))\Z")
_LABEL = re.compile(r"[A-Z][\w /()#&'-]{0,40}:(?!\d)")
_LINE_START = re.compile(rf"\n(?={ITEM_MARK}|[A-Z])")
_SERVICE = re.compile(
    r"\b(?:execut(?:e|ed|ion)|day\s?time|night\s?time\sservice|on\sor\sbefore|sworn|subscribed|signed|issued|filed"
    r"|(?:be|is)\sserved|serve\sthis|service\sof|expires?|non-?disclosure|seal(?:ed|ing)?|return\s(?:of\s)?this"
    r"|given\sunder|witness\smy|so\sordered|not\s(?:to\s)?(?:notify|disclose)|notice|notification|valid\s(?:for|until))\b"
    r"|^(?:dated\b|sent:)",
    re.IGNORECASE,
)
_LATER_STEP = re.compile(
    r"\b(?:contextual|(?:step|stage|phase)\s(?:[23]|two|three)|second\s(?:step|stage)|(?:found|deemed|identified\sas)\s"
    r"relevant|relevant\s(?:devices|accounts)|(?:up)?on\s(?:\w+\s){0,2}(?:request|demand)|subscriber\s(?:information|details)"
    r"|(?:points|data|coordinates|history|information)\s(?:from\s)?(?:outside|beyond)"
    r"|(?:without|no)\s(?:\w+\s){0,2}geographic\w*)\b",
    re.IGNORECASE,
)
_STORY = re.compile(
    r"\b(?:was|were|had|occurred|happened|robbed|parked|fled|saw|observed|reported|recovered|responded|shows|showed"
    r"|took|(?:is|are)\sopen|opens|closes|arrived|stated|said|told|entered|left|drove|learned|called|resides|lives"
    r"|(?:they|s?he|I|we|officers?|police)\sfound)\b",
    re.IGNORECASE,
)
_SUBORDINATE = re.compile(r"\b(?:where|which|that|who|when)\b|\([^)]*$", re.IGNORECASE)
_REQUEST = re.compile(
    r"\b(?:shall|must|request\w*|seeks?|sought|asks?|search\w*|devices?|radius|diameter|geo-?fence\w*|target|bounded"
    r"|polygon|periods?|windows?|time\s?frames?|records|data|order\w*|authoriz\w+|covers?|applies|corners?|also)\b",
    re.IGNORECASE,
)
_BACK_TO_PLACE = re.compile(
    r"\b(?:that|this|said|those|these|the\s(?:above|same|aforementioned))\s(?:location|point|spot|place|site|address"
    r"|coordinates|position|intersection)|\bthe\s(?:crime\s)?scene|\bthereof",
    re.IGNORECASE,
)
_BACK_TO_TIME = re.compile(
    r"\b(?:that|this|said|those|the\s(?:above|same))\s(?:same\s)?(?:date|day|night|evening|morning|afternoon|time|period|hours)",
    re.IGNORECASE,
)
_GROUND_NOUN = re.compile(r"\b(?:area|ground|buildings?|residences?|homes?|road\w*|streets?|zone|portion)\b", re.I)
_LONG_TEXT = 1200
"""Up to this many characters, a text with no attachment is taken to be an extract that the user chose."""
_MOST_SENTENCES = 6000
_SAME_PLACE_M = 20


@dataclass
class _Sentence:
    start: int
    end: int
    words: str
    part: _Part

    @cached_property
    def positions(self) -> list[Position]:
        try:
            return [found.position for found in (*find_positions(self.words), *find_grid_references(self.words))]
        except InputError:
            # The reader will say why, if this sentence is operative.
            return [(0.0, 0.0)]

    @cached_property
    def has_address(self) -> bool:
        return bool(find_addresses(self.words))

    @cached_property
    def has_length(self) -> bool:
        return bool(LENGTH.search(self.words))

    @cached_property
    def times(self) -> tuple[int, int]:
        """How many dates it has, and how many times of day."""
        try:
            days = clocks.find_days(self.words)
            found = clocks.find_clocks(blank(self.words, [(day.start, day.end) for day in days]))
        except InputError:
            return 1, 1
        return len(days), sum(clock.form != "bare" or bool(days) for clock in found)

    @cached_property
    def is_fence(self) -> bool:
        return len(self.positions) > 2 or (self.has_length and bool(self.positions or self.has_address))

    @cached_property
    def is_story(self) -> bool:
        body = re.sub(rf"\A{ITEM_MARK}", "", self.words)
        verb = _STORY.search(body)
        if not verb or _LABEL.match(body) or body[0].isdigit() or _SUBORDINATE.search(body, 0, verb.start()):
            return False
        return not (_REQUEST.search(body) or EXCLUSION.search(body) or (self.has_length and self.positions))

    @cached_property
    def is_aside(self) -> bool:
        if _SERVICE.search(self.words) or _LATER_STEP.search(self.words):
            return not (self.positions or self.is_fence or re.search(r"\bradius\b", self.words, re.IGNORECASE))
        return self.is_story

    @property
    def is_bare_prose(self) -> bool:
        """A sentence that asks for nothing, as against a request or a line of a form."""
        is_prose = len(re.findall(r"\b[a-z]{3,}\b", self.words)) > 7 and not _LABEL.match(self.words)
        return is_prose and not _REQUEST.search(self.words)

    @property
    def bears_on_the_fence(self) -> bool:
        words = self.words
        if self.positions or self.has_length or HEADING.search(words) or re.search(r"\d\.\d{3}", words):
            return True
        if self.is_bare_prose:
            return self.is_proviso
        return any(self.times) or self.has_address or bool(SHAPE_WORD.search(words) or self.is_proviso)

    @property
    def is_proviso(self) -> bool:
        """It holds for the fence wherever it stands: the clock that is meant, or ground that is left out."""
        if re.search(r"\btimes\b|\btime\s?zone", self.words, re.IGNORECASE) and re.search(
            clocks.ZONE, self.words, re.I
        ):
            return True
        return bool(EXCLUSION.search(self.words) and _GROUND_NOUN.search(self.words))


class Operative:
    """The passage that is to be read, and what was set aside."""

    def __init__(self, text: str) -> None:
        every = list(_sentences(text))
        kept = {sentence.start for sentence in _choose(every)}
        self._aside = [sentence for sentence in every if sentence.start not in kept]
        self._reach = max((one.part for one in every if one.start in kept and one.positions), default=_Part.PLAIN)
        groups = [list(group) for keep, group in groupby(every, lambda one: one.start in kept) if keep]
        pieces = [text[group[0].start : group[-1].end].strip() for group in groups]
        # An application and its warrant often carry the same attachment. The last copy is the warrant's.
        self.passage = "\n[…]\n".join(list(dict.fromkeys(reversed(pieces)))[::-1])

    def doubts(self, areas: list[Area]) -> Iterator[Notice]:
        """Warn of a place that was set aside and is not among the areas, and of times if none were read."""
        fences = [fence for area in areas for fence in (outer_of(area.fence), *holes_of(area.fence))]
        read = [position for fence in fences for position in positions_of(fence)[:100]]
        radii = [fence.radius_m for fence in fences if isinstance(fence, ShapedFence)]
        placed = [sentence for sentence in self._aside if sentence.positions and sentence.positions[0] != (0, 0)]
        for sentence in placed[:100]:
            is_new = any(all(distance_m(one, at) > _SAME_PLACE_M for at in read) for one in sentence.positions[:5])
            sizes = [length.radius_m for length in _radii(sentence.words)]
            differs = bool(sizes) and not any(
                abs(size / radius - 1) < 0.02 for size in sizes for radius in radii if size
            )
            shown = quote(sentence.words, 160)
            if (is_new and sentence.is_fence) or (differs and radii):
                yield Notice("unread_area", f"Outside the part that was read, other ground is described: {shown}")
            elif is_new and (sentence.part <= self._reach < _Part.STORY or not sentence.is_story):
                yield Notice("set_aside", f"This was taken for part of the story, and is not among the areas: {shown}")
        if not any(area.windows for area in areas):
            timed = (one for one in self._aside if one.times[1] > 1 and not re.search(r"(?i)day\s?time", one.words))
            if found := next(timed, None):
                shown = quote(found.words, 160)
                yield Notice("unread_time", f"The part that was read has no time window. These were not used: {shown}")


def _radii(words: str) -> list[Length]:
    try:
        return [length for length in find_lengths(words) if length.role in ("radius", "diameter")]
    except InputError:
        return []


def _sentences(text: str) -> Iterator[_Sentence]:
    """Sentences and the lines of forms, each with the part that its headings put it in."""
    cuts = {0, len(text), *(match.end() for match in SENTENCE_END.finditer(text))}
    parts, done = {}, 0
    for line in re.finditer(".+", text):
        before = text[max(0, line.start() - 12) : max(0, line.start() - 1)]
        starts = not line[0][0].islower() and (not _RUNS_ON.search(before) or line[0].isupper())
        part = next((part for part, pattern in _HEADINGS if starts and pattern.match(line[0])), None)
        if part is not None and (part < _Part.STORY or _is_title(line[0])):
            parts[line.start()] = part
        is_item = _LINE_START.match(text, max(0, line.start() - 1))
        if line.start() in parts or done or (is_item and not _RUNS_ON.search(before)) or _LABEL.match(line[0]):
            cuts.add(line.start())
        done = line.start() in parts and len(line[0]) < 40 and line[0].isupper()
    if len(cuts) > _MOST_SENTENCES:
        raise InputError(f"The text has over {_MOST_SENTENCES:,} sentences. Keep only the part with the areas.")
    mended = repair(text)[0]
    part = outer = _Part.PLAIN
    for start, end in pairwise(sorted(cuts)):
        if (named := parts.get(start)) is not None:
            is_annex = bool(re.match(_ANNEX, text[start : start + 20], re.IGNORECASE))
            outer = named if is_annex else outer
            # An attachment's own subheadings stay within it.
            part = outer if named == _Part.PLAIN and outer == _Part.ATTACHMENT else named
        if words := mended[start:end].strip():
            yield _Sentence(start, end, words, part)


def _is_title(line: str) -> bool:
    """A wrapped line of a sentence may end in “facts” too, but not with its long words in capitals."""
    return not re.search(r"\b(?!cause|facts)[a-z]{5,}", re.split("[:.] (?=[A-Z][a-z]* [a-z])", line)[0])


def _choose(every: list[_Sentence]) -> list[_Sentence]:
    is_long = sum(len(sentence.words) for sentence in every) > _LONG_TEXT

    def wanted(sentence: _Sentence, reach: _Part) -> bool:
        if sentence.part > reach:
            return sentence.part != _Part.STORY and not sentence.is_aside and sentence.is_proviso
        is_extract = sentence.part == _Part.ATTACHMENT or (sentence.part == _Part.PLAIN and not is_long)
        return not sentence.is_aside and (is_extract or sentence.bears_on_the_fence)

    for reach in _Part:
        kept = [sentence for sentence in every if wanted(sentence, reach)]
        # Excluded ground is kept wherever it stands, but is not the fence.
        if _gives_ground([sentence for sentence in kept if sentence.part <= reach]):
            break
    starts = {sentence.start for sentence in kept}
    rest = [sentence for sentence in every if sentence.start not in starts]
    words = " ".join(sentence.words for sentence in kept)
    story = [sentence for sentence in rest if sentence.is_story or sentence.part == _Part.STORY]
    if not _gives_ground(kept):
        # With no other ground, the reader must see these, if only to say what is wrong with them.
        refers_back = _BACK_TO_PLACE.search(words)
        kept += [one for one in story if (one.positions or one.has_address) and refers_back]
        kept = kept or every
    for kind in (1, 0):
        if not any(sentence.times[kind] for sentence in kept):
            timed = [sentence for sentence in rest if sentence.times[kind] > kind]
            kept += [one for one in timed if one.part < _Part.STORY and not (one.is_aside or one.is_bare_prose)] or [
                one for one in timed if one in story and _BACK_TO_TIME.search(words)
            ]
    return kept


def _gives_ground(sentences: list[_Sentence]) -> bool:
    positions = sum(len(sentence.positions) for sentence in sentences)
    words = " ".join(sentence.words for sentence in sentences)
    if positions > 1 or len(re.findall(r"\d\.\d{4}", words)) > 3 or re.search(r"\bbounded\s(?:by|on)\s", words, re.I):
        return True
    has_place = positions or re.search(r"\d\.\d{4}|°", words) or any(sentence.has_address for sentence in sentences)
    return bool(has_place and (LENGTH.search(words) or re.search(r"\bradius|\btowers\b", words, re.IGNORECASE)))
