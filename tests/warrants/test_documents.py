"""A warrant as it was served: what must be confirmed, its evidence, and what was not read."""

import io
import re

import pytest
from PIL import Image, ImageOps

from dashboard.files import documents
from dashboard.files.documents import open_document
from dashboard.files.scans import Line
from dashboard.warrants import Warrant, read_text
from dashboard.warrants.documents import read_document
from estimators import InputError, ShapedFence
from tests.files.served import STAMP, WORDING, needs_ocr, page_image, pdf, placed, run, saved, typed, word

FENCE = ShapedFence(40.627123, -74.108456, 150)


@pytest.fixture
def without_ocr(monkeypatch):
    monkeypatch.setattr(documents, "can_read_scans", lambda: False)


def reader_of(passage):
    """A reader that finds this passage, and uses every number in it."""
    used = tuple(figure.span() for figure in re.finditer(r"-?\d[\d.]*\d", passage))
    return lambda text: Warrant((), passage=passage, used=used)


def codes(data, read=read_text):
    return [notice.code for notice in read_document(data, read).warrant.notices]


@pytest.mark.parametrize("data", [pdf(typed(WORDING)), word(*map(run, WORDING))], ids=["pdf", "word"])
def test_typed_figures_need_no_confirming(data):
    served = read_document(data, read_text)
    assert [area.fence for area in served.warrant.areas] == [FENCE]
    assert served.warrant.to_confirm == served.crops == served.warrant.notices == ()


@needs_ocr
def test_each_scanned_figure_is_to_be_confirmed_and_its_crop_shows_it():
    served = read_document(saved(page_image().rotate(180), "PNG"), reader_of("\n".join(WORDING[1:])))
    assert served.warrant.to_confirm == ("150", "40.627123", "-74.108456")
    assert not served.warrant.confirmed
    for crop in served.crops:
        again = open_document(saved(ImageOps.expand(Image.open(io.BytesIO(crop.png)), 20, 255), "PNG")).text
        assert [figure for figure in served.warrant.to_confirm if figure in again] == [crop.figure]


@pytest.mark.parametrize(
    "passage", ["\n".join(WORDING), "ATTACHMENT A  A radius of 150 meters around 40.627123,-74.108456"]
)
def test_figures_are_traced_to_the_attachment_though_the_affidavit_repeats_them(without_ocr, passage):
    typed_page, scanned_page = typed(WORDING), placed() + typed(WORDING, hidden=True)
    served = read_document(pdf(typed_page, scanned_page), reader_of(passage))
    assert [(crop.figure, crop.page) for crop in served.crops] == [("150", 2), ("40.627123", 2), ("-74.108456", 2)]
    assert read_document(pdf(scanned_page, typed_page), reader_of(passage)).crops == ()


@pytest.mark.parametrize(
    "data", [pdf(placed()), pdf(placed() + typed([STAMP])), saved(page_image(), "JPEG")], ids=["pdf", "stamped", "jpeg"]
)
def test_without_ocr_a_scan_is_called_a_scan(without_ocr, data):
    with pytest.raises(InputError, match=r"^This is a scan.*`scans` extra"):
        read_document(data, read_text)


def test_without_ocr_scanned_pages_among_typed_ones_are_named(without_ocr):
    (notice,) = read_document(pdf(placed(), placed(), typed(WORDING)), read_text).warrant.notices
    assert notice.code == "unread_pages" and notice.message.startswith("Pages 1 to 2 are scans")
    with pytest.raises(InputError, match=r"^Page 2 is a scan"):
        read_document(pdf(typed(["See Attachment A."]), placed()), read_text)


def test_marks_and_pictures_are_reported_only_in_the_operative_part():
    read = reader_of("\n".join(WORDING))
    struck = "/Annots[<</Subtype/StrikeOut/Rect[130 690 160 705]>>]"
    assert codes(pdf(typed(WORDING), page_keys=struck), read) == ["marked_up"]
    assert codes(word(*map(run, WORDING[:2]), f"<w:ins>{run(WORDING[2])}</w:ins>"), read) == ["marked_up"]
    assert codes(word(f"<w:ins>{run('The story.')}</w:ins>", *map(run, WORDING)), read) == []
    assert codes(pdf(typed(WORDING) + placed(300, 300)), read) == ["unread_picture"]
    assert codes(pdf(typed(["Seen at 40.6000, -74.1000"]) + placed(300, 300), typed(WORDING)), read) == []


def test_writing_that_ocr_doubts_is_quoted(monkeypatch):
    monkeypatch.setattr(documents, "can_read_scans", lambda: True)
    monkeypatch.setattr(documents, "read_scan", lambda image, page: [Line("l5O m", page, is_clear=False)])
    (notice,) = read_document(pdf(placed()), reader_of("l5O m")).warrant.notices
    assert notice.code == "unclear_scan" and "on page 1 could not be read clearly: “l5O m”" in notice.message


def test_a_blank_document_is_called_blank():
    with pytest.raises(InputError, match="No writing"):
        read_document(pdf(""), read_text)
