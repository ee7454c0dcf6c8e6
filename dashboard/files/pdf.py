"""A PDF's pages: the text that each holds, and an image of any whose writing is only a picture."""

import re
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as pdfium_raw
from PIL import Image, ImageDraw

from dashboard.files.scans import LONGEST_SIDE, Line, is_only_a_label
from dashboard.files.word import SUPERSCRIPTS, SYMBOL_FONT
from estimators import InputError

_PICTURE_SHARE, _WHOLE_PAGE_SHARE = 0.03, 0.6
_OUTLINED_LETTERS = 300
"""So many drawn segments on a page without text may be letters that a printer driver turned into shapes."""
_MOST_PAGE_CHARACTERS = 50_000
_MARKS = {pdfium_raw.FPDF_ANNOT_STRIKEOUT, pdfium_raw.FPDF_ANNOT_INK, pdfium_raw.FPDF_ANNOT_FREETEXT}
# PDFium has its own signs for a hyphen that ends a line.
_PLAIN = SYMBOL_FONT | str.maketrans("\x02\ufffe\r", "--\n")
# PDFium may be used by only one thread at a time, even for different files.
_TURN = threading.RLock()

_Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in points."""


@dataclass(frozen=True)
class PdfPage:
    lines: list[Line]
    """The text that the file holds. A scanner's own OCR is text too, and its lines have pictures."""
    header: int
    """How many of the lines stand above the middle of the page's pictures."""
    is_scan: bool
    has_hidden_text: bool
    """As a scanner's OCR leaves."""
    has_picture: bool
    is_marked: bool
    """Whether someone struck out, drew or typed over the page."""
    pixels: int
    """In its largest picture."""


class Pdf:
    def __init__(self, data: bytes) -> None:
        self._data = data
        with self._open() as document:
            self.page_count = len(document)
            self.has_attachments = document.count_attachments() > 0

    def page(self, number: int) -> PdfPage:
        with self._page(number) as (page, letters, is_marked):
            share, middle, pixels, segments, is_hidden = _survey(page)
            text = _text(letters, number)
            is_ocr = is_hidden or share >= _WHOLE_PAGE_SHARE
            runs = list(re.finditer(r"[^\n]*\S[^\n]*", text))
            lines = [
                Line(run[0], number, partial(self._picture, number, run.start()) if is_ocr else None) for run in runs
            ]
            header = next((n for n, run in enumerate(runs) if letters.get_charbox(run.start())[3] < middle), len(runs))
            has_picture = share >= _PICTURE_SHARE
            is_bare = is_only_a_label(text) and not is_hidden
            is_garbled = letters.count_chars() > 0 and not text
            is_scan = is_garbled or (is_bare and (has_picture or segments >= _OUTLINED_LETTERS))
            is_illustrated = has_picture and not is_ocr and not is_scan
            return PdfPage(lines, header, is_scan, is_hidden, is_illustrated, is_marked, pixels)

    def image(self, number: int, *, whole: bool = False) -> Image.Image:
        """Unless it is wanted whole, the page has its text blanked, which leaves only what OCR must read."""
        with self._page(number) as (page, letters, _):
            image = _render(page)
            if not whole and _text(letters, number):
                for index in range(letters.count_rects()):
                    ImageDraw.Draw(image).rectangle(_on_image(page, image, letters.get_rect(index), 1), fill=255)
            return image

    def _picture(self, number: int, offset: int, start: int, end: int) -> Image.Image:
        with self._page(number) as (page, letters, _):
            boxes = [letters.get_charbox(offset + index) for index in range(start, end)]
            lefts, bottoms, rights, tops = zip(*boxes, strict=True)
            image = _render(page)
            left, top, right, bottom = _on_image(page, image, (min(lefts), min(bottoms), max(rights), max(tops)), 4)
            context = 2 * min(bottom - top, right - left)
            return image.crop((max(left - context, 0), top, min(right + context, image.width), bottom))

    @contextmanager
    def _open(self) -> Iterator[Any]:
        with _TURN:
            try:
                document = pdfium.PdfDocument(self._data)
            except pdfium.PdfiumError as error:
                if error.err_code not in (pdfium_raw.FPDF_ERR_PASSWORD, pdfium_raw.FPDF_ERR_SECURITY):
                    raise
                raise InputError("The PDF has a password. Open it, and save or print a copy without one.") from None
            with closing(document):
                yield document

    @contextmanager
    def _page(self, number: int) -> Iterator[tuple[Any, Any, bool]]:
        with self._open() as document:
            document.init_forms()
            page = document[number - 1]
            kinds = _annotation_kinds(page)
            # What is typed into a form's fields is not part of its page until the page is flattened.
            if kinds and pdfium_raw.FPDFPage_Flatten(page, pdfium_raw.FLAT_NORMALDISPLAY) == pdfium_raw.FLATTEN_SUCCESS:
                page.close()
                page = document[number - 1]
            yield page, page.get_textpage(), bool(kinds & _MARKS)


def _annotation_kinds(page: Any) -> set[int]:
    kinds = set()
    for index in range(pdfium_raw.FPDFPage_GetAnnotCount(page)):
        annotation = pdfium_raw.FPDFPage_GetAnnot(page, index)
        kinds.add(pdfium_raw.FPDFAnnot_GetSubtype(annotation))
        pdfium_raw.FPDFPage_CloseAnnot(annotation)
    return kinds


def _survey(page: Any) -> tuple[float, float, int, int, bool]:
    """The share that pictures cover, their middle, the most pixels, the drawn segments, and whether text is hidden."""
    area, moment, pixels, segments, is_hidden = 0.0, 0.0, 0, 0, False
    for item in page.get_objects():
        if item.type == pdfium_raw.FPDF_PAGEOBJ_IMAGE:
            box, holder = item.get_bounds(), item.container
            while holder is not None:
                box, holder = holder.get_matrix().on_rect(*box), holder.container
            width, height = item.get_px_size()
            size = (box[2] - box[0]) * (box[3] - box[1])
            area, moment, pixels = area + size, moment + size * (box[1] + box[3]) / 2, max(pixels, width * height)
        elif item.type == pdfium_raw.FPDF_PAGEOBJ_PATH:
            segments += pdfium_raw.FPDFPath_CountSegments(item)
        elif item.type == pdfium_raw.FPDF_PAGEOBJ_TEXT:
            is_hidden |= pdfium_raw.FPDFTextObj_GetTextRenderMode(item) == pdfium_raw.FPDF_TEXTRENDERMODE_INVISIBLE
    return area / (page.get_width() * page.get_height()), moment / (area or 1), pixels, segments, is_hidden


def _text(letters: Any, number: int) -> str:
    """One character for each of PDFium's, so that a place in the text is a place on the page. "" if it is garbled."""
    count = letters.count_chars()
    if count > _MOST_PAGE_CHARACTERS:
        raise InputError(f"Page {number} is over the limit of {_MOST_PAGE_CHARACTERS:,} characters. Leave it out.")
    codes = (pdfium_raw.FPDFText_GetUnicode(letters.raw, index) for index in range(count))
    text = "".join(chr(code) if code < 0xD800 or 0xE000 <= code <= 0x10FFFF else "\ufffd" for code in codes)
    text = text.translate(_PLAIN)
    # A font with no table of its letters yields codes that mean nothing.
    unknown = sum(sign == "\ufffd" or unicodedata.category(sign) in ("Cc", "Co") for sign in "".join(text.split()))
    if unknown > count / 10:
        return ""
    return re.sub(r"(?<=[\w.,])\d{1,2}(?![\w])|(?<=\d\d)0(?=\d)", partial(_raised, letters), text)


def _raised(letters: Any, digits: re.Match[str]) -> str:
    """The digits, with any that stand small and high after the character before them as superscripts."""
    for index in range(digits.start(), digits.end()):
        before, this = letters.get_charbox(index - 1, loose=True), letters.get_charbox(index, loose=True)
        height = before[3] - before[1]
        if this[3] - this[1] < 0.8 * height and this[1] > before[1] + 0.25 * height and this[0] > before[0]:
            split = index - digits.start()
            return digits[0][:split] + digits[0][split:].translate(SUPERSCRIPTS)
    return digits[0]


def _render(page: Any) -> Image.Image:
    with closing(page.render(LONGEST_SIDE / max(page.get_size()), grayscale=True)) as bitmap:
        image: Image.Image = bitmap.to_pil().copy()
    return image


def _on_image(page: Any, image: Image.Image, box: _Box, margin: float) -> tuple[int, int, int, int]:
    """Left, top, right and bottom in pixels, however the page is turned or cropped."""
    convert = pdfium.PdfPosConv(page, (0, 0, *image.size, 0)).to_bitmap
    xs, ys = zip(convert(box[0] - margin, box[1] - margin), convert(box[2] + margin, box[3] + margin), strict=True)
    return min(xs), min(ys), max(xs), max(ys)
