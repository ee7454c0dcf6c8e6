"""A warrant as it was served: hand the document's text to the reader, and keep the evidence of what OCR read."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

import numpy as np
from PIL import Image

from dashboard.files.documents import Document, open_document
from dashboard.notices import Notice
from dashboard.progress import Progress, no_progress
from dashboard.warrants.model import Warrant
from estimators import InputError
from estimators.arrays import Ints

_MOST_CROPS = 200
_NO_OCR = "Reading scans needs the `scans` extra, which is not installed here."


@dataclass(frozen=True)
class Crop:
    """A figure as OCR read it, and as it stands in the source with a little on each side."""

    figure: str
    page: int
    png: bytes = field(repr=False)


@dataclass(frozen=True)
class Served:
    warrant: Warrant
    crops: tuple[Crop, ...] = ()


def read_document(data: bytes, read: Callable[[str], Warrant], progress: Progress = no_progress) -> Served:
    """The warrant in a PDF, a Word file or a picture. `read` is `read_text`, with whatever options it needs."""
    document = open_document(data, progress)
    try:
        if not document.text.strip():
            raise InputError("No writing was found in it.")
        warrant = read(document.text)
    except InputError as error:
        # The error keeps its class, which may carry a county to offer.
        error.args = (_explained(str(error), document),)
        raise
    places = _places(warrant.passage, document.text)
    # A table is read whole, and names no passage.
    extent = (int(places[0]), int(places[-1]) + 1) if warrant.passage else (0, len(document.text))
    figures = list(_scanned_figures(warrant, document, places))
    to_confirm = tuple(dict.fromkeys([*warrant.to_confirm, *(figure for figure, _ in figures)]))
    notices = (*warrant.notices, *_doubts(document, {index for index, _, _ in document.lines_in(*extent)}))
    crops = tuple(_crop(document, figure, *span) for figure, span in figures[:_MOST_CROPS])
    return Served(replace(warrant, to_confirm=to_confirm, notices=notices), crops)


def _explained(refusal: str, document: Document) -> str:
    """What was not read is the likelier cause, and a scan has no wording to copy."""
    if document.unread:
        if not any(line.text for line in document.lines if line.page not in document.unread):
            return f"This is a scan, or a photograph. {_NO_OCR} Install it, or type the wording in."
        return f"{_unread(document)} In the rest: {refusal}"
    if document.has_attachments:
        return f"{refusal} The PDF has other files attached, which were not read. Save the warrant from among them."
    if document.pictured:
        return f"{refusal} Pictures among typed text are not read. If the figures are in one, open a screenshot of it."
    if any(line.picture for line in document.lines):
        return f"{refusal} This is a scan, and may have been misread. Try a clearer one, or type the wording in."
    return refusal


def _doubts(document: Document, operative: set[int]) -> Iterator[Notice]:
    if document.unread:
        yield Notice("unread_pages", f"{_unread(document)} Check that no area or time is missing.")
    if document.has_attachments:
        yield Notice("unread_pages", "The PDF has other files attached, which were not read. Check them for areas.")
    if pictured := operative & document.pictured:
        where = _where(document, pictured)
        yield Notice("unread_picture", f"A picture{where} was not read. Check it against the map.")
    if marked := operative & document.marked:
        yield Notice(
            "marked_up",
            f"The wording{_where(document, marked)} has tracked changes, or words struck out, hidden or written in. "
            "Check that what was read is what stands.",
        )
    if unclear := sorted(index for index in operative if not document.lines[index].is_clear):
        quoted = ", ".join(f"“{document.lines[index].text[:60]}”" for index in unclear[:3])
        yield Notice(
            "unclear_scan",
            f"Some writing{_where(document, unclear)} could not be read clearly: {quoted}. Check it in the original.",
        )


def _unread(document: Document) -> str:
    verb = "is a scan, and was" if len(document.unread) == 1 else "are scans, and were"
    return f"{_pages(document.unread).capitalize()} {verb} not read. {_NO_OCR}"


def _where(document: Document, indexes: Iterable[int]) -> str:
    pages = sorted({document.lines[index].page for index in indexes} - {0})
    return f" on {_pages(pages)}" if pages else ""


def _pages(numbers: list[int]) -> str:
    """
    >>> _pages([4]), _pages([1, 2, 3, 7])
    ('page 4', 'pages 1 to 3, 7')
    """
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    listed = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"page{'s' * (len(numbers) > 1)} {listed}"


def _places(passage: str, text: str) -> Ints:
    """Where each of the passage's characters is in the text. The reader may have tidied it, or left parts out."""
    # Both searches go backward, as the operative part comes last and may repeat the affidavit word for word.
    if (start := text.rfind(passage)) >= 0:
        return np.arange(start, start + len(passage))
    ours, theirs = (list(re.finditer(r"\w+|\S", each))[::-1] for each in (passage, text))
    blocks = SequenceMatcher(None, [word[0] for word in ours], [word[0] for word in theirs]).get_matching_blocks()
    pairs = [(ours[a + step], theirs[b + step]) for a, b, size in blocks for step in range(size)]
    known = sorted({(x.start(), y.start()) for x, y in pairs} | {(x.end() - 1, y.end() - 1) for x, y in pairs})
    here, there = np.array(known or [(0, 0), (len(passage), len(text))]).T
    return np.asarray(np.interp(np.arange(len(passage)), here, there), dtype=np.int64)


def _scanned_figures(warrant: Warrant, document: Document, places: Ints) -> Iterator[tuple[str, tuple[int, int]]]:
    """Each figure that was used and came from OCR, with its start and end in the text."""
    spans = [(int(places[start]), int(places[end - 1]) + 1) for start, end in sorted(set(warrant.used)) if start < end]
    for start, end in spans or [line.span() for line in re.finditer(".+", document.text)]:
        figure = " ".join(document.text[start:end].split())
        lines = (document.lines[index] for index, _, _ in document.lines_in(start, end))
        if re.search(r"\d", figure) and any(line.picture for line in lines):
            yield figure, (start, end)


def _crop(document: Document, figure: str, start: int, end: int) -> Crop:
    """A figure that runs over a line's end has a strip for each line."""
    parts = [(document.lines[index], first, last) for index, first, last in document.lines_in(start, end)]
    strips = [line.picture(first, last) for line, first, last in parts if line.picture]
    image = Image.new("L", (max(strip.width for strip in strips), sum(strip.height for strip in strips)), 255)
    top = 0
    for strip in strips:
        image.paste(strip, (0, top))
        top += strip.height
    png = io.BytesIO()
    image.save(png, "PNG")
    return Crop(figure, parts[0][0].page, png.getvalue())
