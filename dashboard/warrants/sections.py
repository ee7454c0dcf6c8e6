"""Split wording at headings such as “Target Location 2”."""

import re
from dataclasses import dataclass

from dashboard.warrants.lengths import WHOLE_WORDS

_KIND = r"(?:location|area|geofence|fence|zone|site|scene|circle|polygon|region|perimeter|target|parameter)"
_KEY = rf"(?:\d{{1,3}}(?![\d°]|[.,:/]\d)|(?-i:[A-Z]|I{{2,3}}|IV)(?![\w'~])|(?:{'|'.join(list(WHOLE_WORDS)[1:13])})\b)"
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_QUALIFIER = r"(?:(?:initial|target|search|geofence|subject)\s){0,2}"
HEADING = re.compile(
    rf"\b{_QUALIFIER}{_KIND}(?: (?:no\.?|number) ?| ?# ?| )(?P<key>{_KEY})"
    rf"|\b{_KIND}s #?(?P<keys>{_KEY}(?:(?:, ?|,? (?:and|&|through|to) |-)#?{_KEY}){{1,20}})"
    rf"|\b(?P<ordinal>{'|'.join(_ORDINALS)})\s{_QUALIFIER}{_KIND}\b"
    rf"|\b(?P<every>(?:each|all|both|every)\s(?:of\s)?(?:the(?:se)?\s)?(?:above\s|two\s|three\s)?{_QUALIFIER}{_KIND}s?\b"
    r"(?!\s(?:data|history|information|records?|points?|coordinates?|within))"
    r"|(?:^|(?<=\. ))(?-i:Each|Both)\s(?=ha|is|are|with))",
    re.IGNORECASE | re.MULTILINE,
)
_IN_PASSING = re.compile(
    r"(?:\((?:the )?\"?|(?:hereinafter|hereafter|same (?:\w+ )?as|(?:north|south|east|west) of|near),? \"?"
    r"|exclu\w+ |exempt )$",
    re.I,
)
_JOINED = re.compile(r",? ?(?:and|&|or)? ?", re.IGNORECASE)


@dataclass(frozen=True)
class Section:
    """A stretch of the text, and the areas it speaks of. With no keys it speaks of them all."""

    start: int
    end: int
    keys: tuple[str, ...] = ()
    name: str = ""


def find_sections(text: str) -> list[Section]:
    """The text from end to end, cut at each heading. `text` has positions and lengths struck out."""
    sections: list[Section] = []
    start, heading_end, name = 0, 0, ""
    keys: tuple[str, ...] = ()
    for match in HEADING.finditer(text):
        if _IN_PASSING.search(text[max(0, match.start() - 30) : match.start()]):
            continue
        if keys and _JOINED.fullmatch(text, heading_end, match.start()):
            keys = tuple(dict.fromkeys(keys + _keys(match)))
        else:
            cut = _sentence_start(text, heading_end, match.start())
            sections.append(Section(start, cut, keys, name))
            start, keys, name = cut, _keys(match), "" if match["every"] else " ".join(match[0].split())
        heading_end = match.end()
    return [*sections, Section(start, len(text), keys, name)]


def same_area_as(text: str) -> str:
    """The key of the heading in “the same area as Location 1”, or ""."""
    same = re.search(r"\bsame\s(?:(?:area|location|coordinates)\s)?as\s", text, re.IGNORECASE)
    heading = same and HEADING.match(text, same.end())
    return _keys(heading)[0] if heading and heading["key"] else ""


def _sentence_start(text: str, earliest: int, heading: int) -> int:
    """In “A radius of 50 m applies to Location 2” the words before the heading belong with it."""
    before = text[max(earliest, heading - 200) : heading]
    if not re.search(r"\b(?:for|to|at|of|around)\s(?:the\s)?$", before, re.IGNORECASE):
        return heading
    breaks = list(re.finditer(r"(?<![ap]\.m)[.;]\s|\n", before, re.IGNORECASE))
    return heading - len(before) + breaks[-1].end() if breaks else heading


def _keys(match: re.Match[str]) -> tuple[str, ...]:
    if match["ordinal"]:
        return (str(_ORDINALS.index(match["ordinal"].lower()) + 1),)
    written = match["key"] or match["keys"] or ""
    keys = [str(WHOLE_WORDS.get(key.lower(), key)) for key in re.findall(rf"\b{_KEY}", written, re.IGNORECASE)]
    if len(keys) == 2 and all(map(str.isdigit, keys)) and re.search(r"-|through|\bto\b", written, re.IGNORECASE):
        return tuple(str(number) for number in range(int(keys[0]), int(keys[1]) + 1))
    return tuple(keys)
