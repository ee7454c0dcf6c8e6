"""A document as it was served, to its text: a PDF, a Word file, a scan or a photograph. Nothing touches the disk."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from PIL import Image, ImageOps

from dashboard.files.scans import COORDINATE, LONGEST_SIDE, Line, can_read_scans, is_only_a_label, read_scan
from dashboard.files.upload import reading_as
from dashboard.files.word import MAIN_PART, read_word
from dashboard.progress import Progress, no_progress
from estimators import InputError

DOCUMENT_BYTES = 100_000_000
MOST_PAGES = 300
MOST_SCANNED_PAGES = 60
MOST_PIXELS = 110_000_000
"""In one picture."""

_GROUND = re.compile(r"\d\d[.,] ?\d{4}|\d ?°")
_IMAGE_FORMATS = "JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF"
_IMAGE = re.compile(rb"\xff\xd8\xff|\x89PNG|II[*+]\0|MM\0[*+]|RIFF....WEBP|BM....\0\0\0\0|GIF8[79]a", re.DOTALL)
# Mail programs and court servers sometimes leave a few lines before a PDF's first.
_PDF = re.compile(rb"\s*%PDF|.{0,1000}%PDF-\d\.\d[\r\n ]", re.DOTALL)
_UNREADABLE = {
    rb"\xd0\xcf\x11\xe0": "An older Word or Excel file, or one with a password, cannot be read. Save it as a PDF.",
    rb"\{\\rtf": "A rich text file cannot be read. Save it as a PDF or a .docx file.",
    rb"\xffWPC": "A WordPerfect file cannot be read. Save it as a PDF.",
    rb"PK.{28}mimetypeapplication/vnd.oasis.opendocument.text": "An .odt file cannot be read. Save it as a PDF.",
    rb"....ftyp(?:hei|hev|mif|avif)": "A HEIC or AVIF photograph cannot be read. Export it as a JPEG.",
}


@dataclass
class Document:
    lines: list[Line] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)
    """Scanned pages, where there is no OCR to read them."""
    pictured: set[int] = field(default_factory=set)
    """The indexes of typed lines that share a page, or stand next to, a picture. Such pictures are not read."""
    marked: set[int] = field(default_factory=set)
    """The indexes of lines that someone may have changed after they were written."""
    has_attachments: bool = False

    @cached_property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    def lines_in(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """The index of each line that a stretch of the text touches, and the stretch's start and end in that line."""
        offset = 0
        for index, line in enumerate(self.lines):
            first, last = max(start - offset, 0), min(end - offset, len(line.text))
            if first < last:
                yield index, first, last
            offset += len(line.text) + 1

    def add(self, lines: Sequence[Line], *, pictured: bool = False, marked: bool = False) -> None:
        indexes = range(len(self.lines), len(self.lines) + len(lines))
        self.lines += lines
        self.pictured.update(indexes if pictured else ())
        self.marked.update(indexes if marked else ())


def is_document(data: bytes) -> bool:
    """Whether `open_document` is the one to read this, or to say why it cannot."""
    return _reader(data) is not None or _why_unreadable(data) is not None


def open_document(data: bytes, progress: Progress = no_progress) -> Document:
    """A document's text. Every limit is checked before the slow work of OCR begins."""
    if len(data) > DOCUMENT_BYTES:
        raise InputError(f"The file is over the limit of {DOCUMENT_BYTES // 10**6} MB. Keep only the attachment.")
    if (reader := _reader(data)) is None:
        raise InputError(_why_unreadable(data) or "This is not a PDF, a Word file or a picture.")
    form, read = reader
    with reading_as("The file", form):
        return read(data, progress)


def _reader(data: bytes) -> tuple[str, Callable[[bytes, Progress], Document]] | None:
    if _IMAGE.match(data):
        return "a picture", _read_picture
    if data.startswith(b"PK\x03\x04"):
        # Found by search, so that a file cut short is still called a Word file.
        return ("a Word file", _read_word) if re.search(MAIN_PART.pattern.encode(), data) else None
    return ("a PDF", _read_pdf) if _PDF.match(data) else None


def _why_unreadable(data: bytes) -> str | None:
    return next((reason for start, reason in _UNREADABLE.items() if re.match(start, data, re.DOTALL)), None)


def _read_pdf(data: bytes, progress: Progress) -> Document:
    from dashboard.files.pdf import Pdf

    pdf, pages = Pdf(data), {}
    _require_at_most(pdf.page_count, MOST_PAGES, "pages")
    for number in range(1, pdf.page_count + 1):
        progress(0.1 * (number - 1) / pdf.page_count, f"Opening page {number} of {pdf.page_count}")
        pages[number] = pdf.page(number)
        _require_few_pixels(pages[number].pixels)
    scans = {number: partial(pdf.image, number) for number, page in pages.items() if page.is_scan}
    # A scanner's own OCR is quick and makes more slips, so the pages that may give the ground are read afresh.
    afresh = {
        number: partial(pdf.image, number, whole=True)
        for number, page in pages.items()
        if page.has_hidden_text and any(_GROUND.search(line.text) for line in page.lines)
    }
    afresh = afresh if len(afresh) + len(scans) <= MOST_SCANNED_PAGES else {}
    scanned = _read_scans(dict(sorted((scans | afresh).items())), pdf.page_count, progress)
    document = Document(unread=sorted(scans.keys() - scanned), has_attachments=pdf.has_attachments)
    for number, page in pages.items():
        lines = [*page.lines[: page.header], *scanned.get(number, []), *page.lines[page.header :]]
        lines = (number in afresh and scanned.get(number)) or lines
        document.add(_without_furniture(lines, number), pictured=page.has_picture, marked=page.is_marked)
    return document


def _read_picture(data: bytes, progress: Progress) -> Document:
    with _open_image(data) as image:
        # Only a TIFF's frames are pages. A phone's JPEG may carry a preview as its second.
        count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    _require_at_most(count, MOST_SCANNED_PAGES, "scanned pages")
    return _read_images([(data, frame) for frame in range(count)], Document(), progress)


def _read_word(data: bytes, progress: Progress) -> Document:
    progress(0.0, "Opening the Word file")
    paragraphs, document = read_word(data), Document()
    is_bare = is_only_a_label("".join(paragraph.text for paragraph in paragraphs))
    for paragraph in paragraphs:
        if paragraph.pictures and not is_bare and document.lines:
            document.pictured.add(max((n for n, line in enumerate(document.lines) if line.text.strip()), default=0))
        lines = [Line(text) for text in paragraph.text.split("\n")]
        document.add(lines, pictured=bool(paragraph.pictures) and not is_bare, marked=paragraph.is_marked)
    if not is_bare:
        return document
    # With so few words, the file is a wrapper for scans.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = dict.fromkeys(name for paragraph in paragraphs for name in paragraph.pictures)
        pictures = [(picture, 0) for name in names if _IMAGE.match(picture := archive.read(name))]
    return _read_images(pictures, document, progress)


def _read_images(frames: Sequence[tuple[bytes, int]], document: Document, progress: Progress) -> Document:
    for data, frame in frames:
        _open_image(data, frame).close()
    scans = {number: partial(_as_seen, *frame) for number, frame in enumerate(frames, 1)}
    scanned = _read_scans(scans, len(scans), progress)
    for number, lines in scanned.items():
        document.add(_without_furniture(lines, number))
    document.unread = sorted(scans.keys() - scanned)
    return document


def _read_scans(
    scans: Mapping[int, Callable[[], Image.Image]], pages: int, progress: Progress
) -> dict[int, list[Line]]:
    if not scans or not can_read_scans():
        return {}
    _require_at_most(len(scans), MOST_SCANNED_PAGES, "scanned pages")
    scanned = {}
    for done, (number, image) in enumerate(scans.items()):
        progress(0.1 + 0.9 * done / len(scans), f"Reading the scan of page {number} of {pages}")
        scanned[number] = read_scan(image(), number)
    return scanned


def _open_image(data: bytes, frame: int = 0) -> Image.Image:
    """Only its header is read so far."""
    try:
        image = Image.open(io.BytesIO(data), formats=_IMAGE_FORMATS)
        image.seek(frame)
    except Image.DecompressionBombError:
        _require_few_pixels(MOST_PIXELS + 1)
        raise
    _require_few_pixels(image.width * image.height)
    return image


def _as_seen(data: bytes, frame: int) -> Image.Image:
    """In gray on white paper, turned as the camera was held, and with square pixels."""
    image = _open_image(data, frame)
    across, down = (float(dots) for dots in image.info.get("dpi", (1, 1)))
    image.draft("L", (LONGEST_SIDE, LONGEST_SIDE))
    if image.mode.startswith(("I", "F")):
        brightest = max(float(image.convert("F").getextrema()[1]), 1.0)  # type: ignore[arg-type]
        image = image.convert("F").point(lambda value: value * (255 / brightest))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    image = image.convert("L")
    # A fax has half as many rows to the inch as columns.
    if 0 < 1.5 * down < across < 3 * down:
        image = image.resize((image.width, round(image.height * across / down)))
    return ImageOps.exif_transpose(image)


def _without_furniture(lines: list[Line], page: int) -> list[Line]:
    """A page's own number can fall in the middle of a sentence. A larger number may be a figure, and so stays."""
    lines = _without_margin_numbers(lines)
    ends = {0, 1, len(lines) - 2, len(lines) - 1}
    numbers = (re.fullmatch(r"(?i)[\s–-]*(?:page )?(\d{1,3})(?: of \d+)?[\s–]*(?:-\s*)?", line.text) for line in lines)
    own = [index for index, number in enumerate(numbers) if number and index in ends and int(number[1]) <= page]
    return [line for index, line in enumerate(lines) if index not in own[-1:]]


def _without_margin_numbers(lines: list[Line]) -> list[Line]:
    """Pleading paper numbers its lines down the margin, which would put a stray number inside every sentence."""
    numbered: dict[int, re.Match[str]] = {}
    last = 0
    for index, line in enumerate(lines):
        # OCR may miss a number or two.
        if (match := re.match(r"\s*(\d\d?)(?:\s+|$)", line.text)) and 0 < int(match[1]) - last <= 3:
            numbered[index], last = match, int(match[1])
    corners = sum(bool(COORDINATE.search(lines[index].text)) for index in numbered)
    if len(numbered) < 20 or last > 32 or corners >= len(numbered) - 2:
        return lines
    kept = (_from(line, numbered[index].end()) if index in numbered else line for index, line in enumerate(lines))
    return [line for line in kept if line.text]


def _from(line: Line, cut: int) -> Line:
    if (picture := line.picture) is None:
        return replace(line, text=line.text[cut:])
    return replace(line, text=line.text[cut:], picture=lambda start, end: picture(cut + start, cut + end))


def _require_at_most(found: int, limit: int, what: str) -> None:
    if found > limit:
        raise InputError(
            f"The file has {found:,} {what}, over the limit of {limit}. Keep only the pages that describe the areas."
        )


def _require_few_pixels(pixels: int) -> None:
    if pixels > MOST_PIXELS:
        raise InputError(
            f"A picture is over the limit of {MOST_PIXELS // 10**6} million pixels. Scan it at 300 dots to the inch."
        )
