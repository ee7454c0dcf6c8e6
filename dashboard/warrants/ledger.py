"""Account for the operative part: every number, and every word of shape, exclusion or time.

Readers enter what they used. What is left is either recognized here as harmless, or reported. So a wording that no
reader foresaw gives a warning that quotes it, and not a wrong fence in silence.
"""

import re
from collections.abc import Iterator
from functools import cache

from dashboard.notices import Notice
from dashboard.warrants.cleaning import EMPTY_BOX, quote, unwrapped_lines
from dashboard.warrants.windows import MONTHS, WEEKDAYS

Span = tuple[int, int]

_NOT_GROUND = (
    r"(?!(?:\W+\w+){0,3}?\W+(?:devices?|phones?|accounts?|contents?|subscribers?|identif\w+|names?|those\sof|officers?"
    r"|information|records|as\s(?:\w+\s)?(?:provided|required|authorized|necessary)|upon|by\s(?:\w+\s)?(?:order|court))\b"
    r"(?![^.;]{0,60}\b(?:in|inside|within|at|on)\b))"
)
EXCLUSION = re.compile(
    r"\b(?:exclu(?:d\w*|sions?|sive\sof)|except\w*|not\s(?:to\s|be\s)?(?:includ\w+|cover\w*|extend\w*|search\w*|count\w*)"
    r"|other\sthan|omit\w*|(?:less|minus|without)(?=\s(?:the|any|all|that|an?)\s(?!need))|save\s(?:for|the)|apart\sfrom"
    r"|carv\w+|but\s(?:not(?!\slimited)|outside)|(?:leaving|left|cut)\sout|subtract\w*|exempt\w*|off[\s-]limits"
    r"|(?:outside|beyond)(?=\s(?:of\s)?(?:an?\s|the\s)?(?:radius\s|circle\s)?(?:of\s)?[\d~])"
    rf"|(?:no|not)\spart\sof)\b{_NOT_GROUND}",
    re.IGNORECASE,
)
SHAPE_WORD = re.compile(
    r"\b(?:radi(?:us|i)|diameters?|circles?|circular|polygon\w*|rectang\w+|squares?|box|triang\w+|[a-z]+agon(?:al)?"
    r"|quadrilateral|trapezoid|sectors?|wedges?|arcs?|cone|pie|quadrants?|semi-?circ\w+|half|halves|ellip\w+|ovals?"
    r"|corridors?|strip(?!\small)|buffer\w*|rings?|annul(?:us|ar)|do(?:ugh)?nut(?=[\s-]shape)|bearings?|azimuths?"
    r"|beam\s?width|(?:either|each|both|all)\ssides?|(?<=on\s|to\s)either\w*"
    r"|(?:city\s)?blocks|hundred|thousand|rotated|offset"
    r"|(?<!not\s)(?:limited|restricted|confined)\sto(?=\s(?:the|that|those)\s(?!time|date|period|following|data|records))"
    r"|(?:portions?|parts?|only|lying|lies?)\b[^.;\n]{0,40}?\b(?:north|south|east|west)\w*"
    r"|(?:nor|sou|ea|we)(?:th|st)\w*\s(?:portion|part|of|side)|magnetic"
    r"|(?:of|from|around|beyond)\s(?:the|its|any)\s(?:\w+\s)?(?:perimeter|(?:property|fence|lot)\slines?|edges?|walls?|boundar\w+)"
    r"|(?:and|plus|with|as|also)\s(?:\w+\s){0,2}(?:adjoining|adjacent|abutting|contiguous|neighbou?ring|surrounding)"
    r"|(?:together\swith|as\swell\sas|plus|and\salso)\s(?:the|all|any)\s(?:\w+\s){0,2}"
    r"(?:lots?|streets?|roads?|alleys?|buildings?|garages?|parks?|grounds|property|route)"
    r"|(?:doubl|tripl|enlarg|expand|widen)(?:e|ed|ing)?|twice|redacted|illegible)\b",
    re.IGNORECASE,
)
_TIME = re.compile(
    rf"\b(?:(?-i:{'|'.join(f'{name}|{name.upper()}' for name in MONTHS if name != 'May')})"
    rf"|(?:{'|'.join(WEEKDAYS)})s?|week(?:day|end)s?|[ap]\.m\b|noon|midnight|o'clock"
    r"|[a-z]?minutes?|hours?|(?<!the\s)days|weeks?|months?|daily|nightly|(?:each|every|next|following|previous)\s(?:day|night)"
    r"|sunrise|sunset|dusk|dawn|overnight|morning|afternoon|evening|the\spresent"
    r"|(?-i:[a-z]?(?:[ECMP][SD]T|UTC|GMT)[a-z]?)|(?:standard|daylight)\stime"
    r"|(?:eastern|central|mountain|pacific|alaska|hawaii)(?=(?:\s\w+){0,2}\s?time\b|\s?\)|\s?standard|\s(?:t\w{0,3}|\w?ime)\b)"
    # What a scanner leaves of a zone's label.
    r"|(?-i:[ECMP]T[SD]|[SD][ECMP]T|[ECMP]\s[SD]T|[ECMP][SD]\sT|(?<=\()(?:[ECMP][SD]|[SD]T)(?=\)))"
    r"|(?<=time\szone:\s)\w+)\b",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"\d+(?:[.,:/]\d+)*")
_REFERENCE = r"[a-z]{0,4}-?\d[\w:/-]{0,24}(?:\.\d{1,4}[a-z]?(?:-\d{1,4})?(?!\d))*(?:\(\w{1,4}\))*"
_COUNT = r"(?:\d{1,3}|[a-z-]{3,12}(?:\s\(\d{1,3}\))?)"
_HARMLESS = re.compile(
    "|".join(
        (
            # Numbers of paragraphs, items and rows.
            r"^\W?\d{1,3}(?:\.\d)?[.):](?=\s)(?<!:(?=\s~))|\(\d{1,2}\)(?=\s[a-z~])",
            # Laws.
            r"\b\d{1,3}\s(?:U\.?\s?S\.?\s?C|C\.?F\.?R|Pa\.\s?C\.S|ILCS|U\.S|S\.\s?Ct|F\.\s?\d[a-z]{1,2})\b\.?(?:\s\d+)?",
            r"(?:§+|¶+|\b(?:sections?|secs?|articles?|arts?|rules?|code|stat(?:utes?|s)?|ann|chapters?|title|law|paragraphs?"
            rf"|crim\.\sp|(?-i:ORS|KRS|MCL|RCW|NRS|ILCS|CPL|PC|RSMo|[A-Z]\.[A-Z]\.[A-Z](?:\.[A-Z])?))\b\.?)\s?{_REFERENCE}"
            rf"(?:(?:,\s|,?\s(?:and|or|&)\s)(?!\d+\s[A-Z]\.){_REFERENCE}){{0,8}}",
            # Things that have a number for a name.
            r"(?:#|\b(?:case|no|number|docket|report|file|badge|exhibit|attachment|appendix|page(?:id)?|document|step|stage"
            r"|phase|suite|ste|apt|apartment|unit|room|building|bldg|lot|parcel|figure|fig|form|item|route|highway|hwy"
            r"|interstate|mile\s?(?:marker|post)"
            r"|exit|gate|terminal|pier|precinct|district|ward|count|id|ext|tower|cell|sector|incident|store|map"
            rf"|image|photo|table|part|warrant|(?-i:AO|US|SR|CR|FM|I))\b)[.:]?[\s-]?#?:?\s?{_REFERENCE}(?:\sof\s\d+)?",
            r"\b(?:p\.?\s?o\.?|post\soffice)\sbox\s\d+|\bfiled:?\s[\d/]{6,10}|\(\d\d/\d\d\)|\(rev\.[^)\n]{0,12}\)",
            r"\b(?:\d:)?\d{2,4}-?[a-z]{2,4}-?\d{2,8}[\w-]*|\b(?!NAD)(?-i:[A-Z]{2,5})-?\d{2,}[\d-]*\b|\b\d{2,4}-\d{5,8}\b",
            r"\(?\b\d{3}\)?[\s.-]\d{3}[.-]\d{4}\b|\$[\d,.]+|\b\d{1,3}(?:\.\d{1,3}){3}\b|\S{1,40}@\S{1,40}|\b\d{9,20}\b",
            r"\b\d{1,3}(?:st|nd|rd|th)\b(?=\s(?-i:[A-Z])|\sfloor)|\b(?-i:[A-Z][A-Za-z.]+),?\s\d{5}(?:-\d{4})?\b(?![.,]\d)",
            r"\b(?:WGS|NAD(?=\W?83)|World\sGeodetic\sSystem(?:\sof)?)\W?(?:19)?8[34]\b|\bEPSG\W{0,2}4326|\b7-(?:Eleven|11)\b",
            r"\b\d{1,3}\s?(?:%|percent)|\b[2-5]G\b|\b802\.11\w*|\bE?911\b",
            r"(?<=[?&])(?:z|zoom)=\d\d?\b",
            # Time allowed for an answer.
            rf"\b(?:within|later\sthan|not\sto\sexceed)\s{_COUNT}\s(?:business\s|calendar\s)?days\b(?!\s(?:before|prior))",
            # Words of shape and time in another sense.
            r"\b(?:display|error|accuracy|confidence|uncertainty|point)\sradi(?:us|i)|\bradius\sof\s(?:error|uncertainty)",
            r"(?<=[a-z] )(?-i:(?:[A-Z][a-z]+\s){1,3}(?:Square|Circle|Oval|Triangle|Ring|Box|Strip))\b",
            r"\bbearing\s(?:the\s|an?\s)?(?:\w+\s)?(?:license|plate|number|name|tag|serial)",
            r"\b(?:between|during)\sthe\shours\sof|\bhours:|\b24-hour\s(?:clock|time|format)|\bdegrees,?\sminutes\b",
        )
    ),
    re.IGNORECASE | re.MULTILINE,
)
_DECIDING_WORDS = (
    *("excluding", "excluded", "exclusion", "except", "including", "diameter", "square", "rectangle", "polygon"),
    *("buffer", "corridor", "sector", "azimuth", "bearing", "bearings", "beamwidth", "minutes", "longitude"),
    *("either", "eastern", "central", "mountain", "pacific", "standard", "daylight"),
)
_LOOK_ALIKES = (("l", "i"), ("i", "l"), ("l", "1"), ("i", "1"), ("m", "rn"), ("e", "c"), ("c", "e"), ("o", "0"))
_DAMAGED_FIGURE = re.compile(r"(?<![A-Za-z])[ZSBGDQbgi]\d|\d[ZSBGDQbgi](?![a-z])|(?<=\s)\|\d")
"""What a scanner may make of a figure's first or last digit."""
_KINDS = (
    (EXCLUSION, "unread_exclusion", "Something may be left out, but all the ground and time are assessed"),
    (SHAPE_WORD, "unread_shape", "These words may change the ground, and were not used"),
    (_TIME, "unread_time", "These words may change the time, and were not used"),
    (_NUMBER, "unread_number", "This figure was not used"),
)
_OPEN, _SETTLED, _USED = b"\0", b"\1", b"\2"
_MOST_LEFTOVERS = 200


class Ledger:
    """A text, what has become of each of its characters, and the warnings that reading it has raised."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.notices: list[Notice] = []
        self._flowing = unwrapped_lines(text)
        self._marks = bytearray(len(text))

    def use(self, *spans: Span) -> None:
        """These gave ground or time."""
        for start, end in spans:
            self._marks[start:end] = _USED * len(self._marks[start:end])

    def settle(self, *spans: Span) -> None:
        """These are harmless, or have been reported."""
        for start, end in spans:
            self._marks[start:end] = self._marks[start:end].replace(_OPEN, _SETTLED)

    def settle_words(self, words: str, span: Span) -> None:
        """Words that only name what was read in this stretch."""
        self.settle(*(match.span() for match in re.compile(rf"\b(?:{words})\b", re.I).finditer(self.text, *span)))

    def warn(self, code: str, message: str, *spans: Span) -> None:
        self.notices.append(Notice(code, message))
        self.settle(*spans)

    def copy_from(self, other: "Ledger", at: int) -> None:
        """Take in the entries of a ledger for the stretch of this text that starts at an offset."""
        self.notices += other.notices
        self.settle(*((at + match.start(), at + match.end()) for match in re.finditer(_SETTLED + b"+", other._marks)))
        self.use(*((at + start, at + end) for start, end in other.used()))

    def is_open(self, span: Span) -> bool:
        return _OPEN in self._marks[span[0] : span[1]]

    def is_used(self, span: Span) -> bool:
        return _USED in self._marks[span[0] : span[1]]

    def used(self) -> tuple[Span, ...]:
        return tuple(match.span() for match in re.finditer(_USED + b"+", self._marks))

    def quote(self, span: Span, around: int = 0) -> str:
        """The words in a span, with whole words from so many characters on either side."""
        start, end = span
        before, after = self._flowing[max(0, start - around) : start], self._flowing[end : end + around]
        before = re.split(r"[.;]\s|\n", before if start <= around else before.partition(" ")[2])[-1]
        after = re.split(r"[.;]\s|\n", after if len(after) < around else after.rpartition(" ")[0])[0]
        return quote((before + self.text[start:end] + after).strip(" ,"), 70 + 2 * around)

    def leftovers(self) -> list[Notice]:
        """A warning for each thing that is neither used, harmless nor already reported."""
        rest = "".join("~" if mark == _USED[0] else letter for letter, mark in zip(self.text, self._marks, strict=True))
        self.settle(*(match.span() for match in _HARMLESS.finditer(rest)))
        notices = []
        for span, code, message in self._open_items(rest):
            shown = self.quote(span, 36 if code == "unread_exclusion" else 24)
            notices.append(Notice(code, f"{message}: {shown}. Check the areas and times against the warrant."))
            # What the quotation shows has been reported with it.
            self.settle((span[0], span[1] + 12))
            if len(notices) == _MOST_LEFTOVERS:
                break
        return notices

    def _open_items(self, rest: str) -> Iterator[tuple[Span, str, str]]:
        for pattern, code, message in _KINDS:
            for match in pattern.finditer(rest if pattern is _NUMBER else self.text):
                if self.is_open(match.span()):
                    timed = pattern is _NUMBER and re.search("[:/]", match[0])
                    yield match.span(), "unread_time" if timed else code, message
        for match in _DAMAGED_FIGURE.finditer(self.text):
            is_stray = self.text.count("|") < 3 if "|" in match[0] else self.is_open(match.span())
            if is_stray and self.is_used(match.span()):
                yield match.span(), "unread_number", "A mark that touches this figure may be one of its digits"
        for match in re.finditer(rf"{EMPTY_BOX}.{{0,200}}", self.text):
            if self.is_used(match.span()):
                yield match.span(), "unread_shape", "This was used, though a box before it is not checked"
        for match in re.finditer(r"\b(?=(\w+)(\s\w+)?)", self.text.lower()):
            for end in (match.end(1), match.end(2)):
                if meant := _damaged_words().get(self.text[match.start() : max(end, 0)].lower().replace("\n", " ")):
                    yield (match.start(), end), "unread_shape", f"A word may be “{meant}”, and was not read as that"


@cache
def _damaged_words() -> dict[str, str]:
    """The words that decide a reading, as a scanner may leave them: split, short of a letter, or with one changed."""
    damaged: dict[str, str] = {}
    for word in _DECIDING_WORDS:
        for at in range(len(word)):
            head, tail = word[:at], word[at:]
            forms = [head + tail[1:], head + tail[1:2] + tail[0] + tail[2:], f"{head} {tail}".strip()]
            forms += [head + seen + tail[1:] for letter, seen in _LOOK_ALIKES if tail[0] == letter]
            damaged |= dict.fromkeys(forms, word)
    return {form: word for form, word in damaged.items() if form not in (*_DECIDING_WORDS, "minute", "exclude")}
