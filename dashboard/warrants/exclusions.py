"""Clauses that leave ground out, and the areas that they leave it out of."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dashboard.warrants.areas import without
from dashboard.warrants.cleaning import SENTENCE_END
from dashboard.warrants.ledger import EXCLUSION, Ledger, Span
from dashboard.warrants.model import Area
from estimators import InputError
from estimators.fences import Fence, flatten
from estimators.frames import Frame

_PASSIVE = re.compile(r"\b(?:is|are|be|been|shall|will)\s(?:\w+ly\s|hereby\s)?\Z", re.IGNORECASE)
_NEXT_CLAUSE = re.compile(r";\s(?:and\s)?(?=[a-z]{2})(?!(?:point|corner|lat|then))|\[…\]")
_RETURNS_TO_THE_SEARCH = re.compile(r"[,;]\s(?:and|or|plus|but)\s(?:also\s)?(?:within|a\s|all\s|~)", re.IGNORECASE)


@dataclass(frozen=True)
class Clause:
    word: Span
    span: Span


def find_clauses(text: str, span: Span, starts: Sequence[int], first: int) -> list[Clause]:
    """Those that give a place or a distance, at any of the `starts`. None comes before the `first` place."""
    clauses: list[Clause] = []
    words = [word for word in EXCLUSION.finditer(text, *span) if word.start() > first][:200]
    for rank, word in enumerate(words):
        earliest = max(clauses[-1].span[1] if clauses else 0, span[0])
        if word.start() < earliest:
            continue
        stops = (
            stop.start()
            for pattern in (SENTENCE_END, _NEXT_CLAUSE)
            for stop in [pattern.search(text, word.end(), span[1])]
            if stop and text[stop.start() - 1] != ":"
        )
        end = min(stops, default=span[1])
        inside = [at for at in starts if word.end() <= at < end]
        if inside and not _RETURNS_TO_THE_SEARCH.search(text, word.end(), inside[0] + 1):
            end = next((other.start() for other in words[rank:] if inside[0] < other.start() < end), end)
            clauses.append(Clause(word.span(), (word.start(), end)))
        elif not inside and _PASSIVE.search(text, max(0, word.start() - 24), word.start()):
            breaks = re.compile(rf"{SENTENCE_END.pattern}|;\s|\n(?=[A-Z])|,\s(?:but|provided)\b", re.MULTILINE)
            start = max((stop.end() for stop in breaks.finditer(text, earliest, word.start() + 1)), default=earliest)
            if start > first and any(start <= at < word.start() for at in starts):
                clauses.append(Clause(word.span(), (start, word.end())))
    return clauses


def leave_out(ledger: Ledger, areas: list[Area], own: range, clause: Clause, hole: Fence) -> None:
    """Cut a hole from those of its own areas that it touches, or failing that from any."""
    frame = Frame.equal_area(*hole.centre)
    flat = flatten(hole, frame)
    for among in (own, range(len(areas))):
        if touched := [index for index in among if flatten(areas[index].fence, frame).intersects(flat)]:
            for index in touched:
                areas[index] = replace(areas[index], fence=without(areas[index].fence, [hole]))
            return
    raise InputError(
        f"The ground in {ledger.quote(clause.span)} lies outside every area, so it cannot be left out of one. "
        "Check its digits or, if it is to be searched, give it a sentence of its own."
    )
