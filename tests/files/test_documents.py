"""PDFs, Word files and pictures, to their text."""

import io
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pypdf
import pytest
from docx.oxml.ns import nsdecls
from PIL import Image

from dashboard.files import documents
from dashboard.files.documents import is_document, open_document
from dashboard.files.scans import Line
from estimators import InputError
from tests.files.served import STAMP, WORDING, needs_ocr, page_image, pdf, placed, run, saved, typed, word

TEXT = "\n".join(WORDING)


@pytest.fixture
def shown(monkeypatch):
    """Stands in for OCR, and lists the images that it is given."""
    images = []

    def pretend(image, page):
        images.append(image)
        return [Line(f"scan of {page}", page)]

    monkeypatch.setattr(documents, "can_read_scans", lambda: True)
    monkeypatch.setattr(documents, "read_scan", pretend)
    return images


def test_typed_and_scanned_pages_stay_in_order_with_progress_by_page(shown):
    told = []
    data = pdf(typed(["First"]), typed([STAMP], top=770) + placed(), typed(["Last"]))
    assert open_document(data, lambda *step: told.append(step)).text == f"First\n{STAMP}\nscan of 2\nLast"
    assert [doing for _, doing in told] == [
        *(f"Opening page {number} of 3" for number in (1, 2, 3)),
        "Reading the scan of page 2 of 3",
    ]
    assert [share for share, _ in told] == sorted(share for share, _ in told)


@pytest.mark.parametrize("turned", [0, 90, 180, 270])
def test_ocr_is_not_shown_what_is_already_text(shown, turned):
    open_document(pdf(placed() + typed([STAMP]), page_keys=f"/Rotate {turned}"))
    assert np.asarray(shown[0]).min() > 190


def test_a_map_beside_typed_coordinates_is_not_a_scan(shown):
    document = open_document(pdf(typed(WORDING) + placed(400, 300)))
    assert (document.text, shown, document.pictured) == (TEXT, [], {0, 1, 2})
    assert not any(line.picture for line in document.lines)


def test_letters_drawn_as_shapes_are_a_scan(shown):
    assert open_document(pdf("".join(f"{70 + 4 * n} 700 2 8 re f " for n in range(100)))).text == "scan of 1"


def test_of_pages_that_a_scanner_has_read_only_those_with_coordinates_are_read_afresh(shown):
    data = pdf(*(placed() + typed(lines, hidden=True) for lines in (["The story"], WORDING)))
    assert open_document(data).text == "The story\nscan of 2"


def test_without_ocr_a_scanners_hidden_text_is_used_and_has_its_pictures(monkeypatch):
    monkeypatch.setattr(documents, "can_read_scans", lambda: False)
    half_black = Image.new("L", (612, 792), 255)
    half_black.paste(0, (0, 108, 612, 792))
    document = open_document(pdf(placed() + typed(WORDING, hidden=True), picture=half_black))
    assert (document.text, document.unread) == (TEXT, [])
    first, _, last = (np.asarray(line.picture(0, 5)).mean() for line in document.lines)
    assert first > 250 and last < 30


def test_what_is_typed_into_a_form_is_read():
    field = "/Annots[<</Subtype/Widget/FT/Tx/T(place)/V(40.627123, -74.108456)/DA(/F 12 Tf)/Rect[72 600 400 620]>>]"
    assert "40.627123, -74.108456" in open_document(pdf(typed(["Place:"]), page_keys=field)).text


def test_a_footnotes_mark_is_not_a_digit():
    page = "BT /F 12 Tf 72 700 Td (150) Tj /F 7 Tf 5 Ts (1) Tj /F 12 Tf 0 Ts ( meters of 40.621) Tj ET"
    assert open_document(pdf(page)).text.split() == ["150¹", "meters", "of", "40.621"]
    raised = run("1", '<w:vertAlign w:val="superscript"/>')
    assert open_document(word(run("150") + raised)).text == "150¹"


@pytest.mark.parametrize("apart", [True, False])
def test_pleading_papers_line_numbers_are_dropped(apart):
    numbers, lines = [str(number) for number in range(1, 29)], WORDING + [""] * 25
    page = typed(numbers, left=30) + typed(WORDING) if apart else typed(map(" ".join, zip(numbers, lines, strict=True)))
    assert open_document(pdf(page)).text == TEXT


def test_a_long_list_of_corners_keeps_its_numbers():
    corners = [f"{number} 40.62{number:02}, -74.1080" for number in range(1, 26)]
    assert open_document(pdf(typed(corners))).text.splitlines() == corners


def test_a_pages_number_is_dropped_and_a_figure_at_its_foot_is_not():
    data = pdf(typed(["A radius of", "- 1 -"]), typed(["150", "meters, or", "75"]))
    assert open_document(data).text == "A radius of\n150\nmeters, or\n75"


def test_visitors_may_open_pdfs_at_once():
    files = [pdf(*[typed([f"File {number}"])] * 10) for number in range(12)]
    with ThreadPoolExecutor(6) as pool:
        texts = [document.text for document in pool.map(open_document, files)]
    assert texts == ["\n".join([f"File {number}"] * 10) for number in range(12)]


def test_word_keeps_tables_in_their_place_and_writes_out_automatic_numbers():
    document = docx.Document()
    document.add_paragraph("Before", "List Number")
    table = document.add_table(2, 2)
    for index, text in enumerate(["Latitude", "Longitude", "40.62", "-74.10\nwest"]):
        table.cell(*divmod(index, 2)).text = text
    document.add_paragraph("After", "List Number")
    document.add_paragraph("Aside", "List Bullet")
    assert open_document(saved(document)).text == "1. Before\nLatitude\tLongitude\n40.62\t-74.10 west\n2. After\nAside"


@pytest.mark.parametrize(
    ("inside", "text", "is_marked"),
    [
        (f"<w:del><w:r><w:delText>150</w:delText></w:r></w:del><w:ins>{run('50')}</w:ins>", "50", True),
        (run("150", "<w:strike/>") + run("50"), "50", True),
        (run("1", "<w:vanish/>") + run("50"), "50", True),
        (run("150", '<w:strike w:val="0"/>'), "150", False),
        (f"<w:sdt><w:sdtContent>{run('150')}</w:sdtContent></w:sdt>", "150", False),
        ('<w:r><w:noBreakHyphen/><w:t>74</w:t><w:sym w:font="Symbol" w:char="F0B0"/></w:r>', "-74°", False),
        (f"<w:r><w:pict><w:txbxContent><w:p>{run('150')}</w:p></w:txbxContent></w:pict></w:r>", "150", False),
        ("<w:r><w:instrText>PAGEREF 12</w:instrText></w:r>" + run("150"), "150", False),
    ],
    ids=["tracked", "struck", "hidden", "not struck", "form control", "signs", "text box", "field"],
)
def test_word_gives_the_words_that_stand(inside, text, is_marked):
    document = open_document(word(inside))
    assert (document.text.strip(), bool(document.marked)) == (text, is_marked)


def test_a_word_footnote_follows_its_paragraph():
    notes = f'<w:footnotes {nsdecls("w")}><w:footnote w:id="2"><w:p>{run("Note")}</w:p></w:footnote></w:footnotes>'
    data = word(run("A") + '<w:r><w:footnoteReference w:id="2"/></w:r>', run("B"), parts={"word/footnotes.xml": notes})
    assert open_document(data).text == "A\nNote\nB"


def test_a_scan_pasted_into_word_is_read_as_a_scan(shown):
    document = docx.Document()
    document.add_picture(io.BytesIO(saved(page_image(), "PNG")))
    assert open_document(saved(document)).text.strip() == "scan of 1"


def test_pictures_reach_ocr_as_a_viewer_would_show_them(shown):
    page = page_image()
    on_its_side = Image.Exif()
    on_its_side[0x0112] = 6
    ink_alone = Image.merge("LA", [Image.new("L", page.size), page.point(lambda value: 255 - value)])
    for data in (
        saved(page.rotate(90, expand=True), "JPEG", exif=on_its_side),
        saved(ink_alone, "PNG"),
        saved(Image.fromarray(np.asarray(page).astype(np.uint16) * 257), "PNG"),
        saved(page.resize((560, 100)), "TIFF", dpi=(200, 100)),
        saved(page, "TIFF", save_all=True, append_images=[page]),
    ):
        open_document(data)
    assert len(shown) == 6
    for image in shown:
        assert np.corrcoef(np.ravel(image), np.ravel(page))[0, 1] > 0.9


def with_password():
    writer = pypdf.PdfWriter()
    writer.add_blank_page(100, 100)
    writer.encrypt("secret")
    return writer.write(io.BytesIO())[1].getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: pdf(*[""] * 301), "301 pages, over the limit of 300"),
        (lambda: pdf(*[placed()] * 61), "61 scanned pages, over the limit of 60"),
        (lambda: pdf(placed(), declared_size=(20_000, 20_000)), "110 million pixels"),
        (lambda: saved(Image.new("1", (11_000, 11_000)), "PNG"), "110 million pixels"),
        (lambda: saved(Image.new("1", (14_000, 14_000)), "PNG"), "110 million pixels"),
        (lambda: word(parts={"word/footnotes.xml": " " * 20_000_001}), "over the limit of 20 MB"),
        (lambda: word(parts={"word/footnotes.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "as a Word file"),
        (lambda: word(run("A"))[:-200], "as a Word file. It may be damaged or cut short"),
        (lambda: b"%PDF-1.7\nnothing", "as a PDF"),
        (lambda: saved(page_image(), "PNG")[:200], "as a picture"),
        (with_password, "has a password"),
        (lambda: b"\xd0\xcf\x11\xe0", "older Word"),
        (lambda: b"\0\0\0\x18ftypheic", "Export it as a JPEG"),
    ],
)
def test_a_refusal_names_its_cause_before_any_ocr(shown, make, cause):
    data = make()
    assert is_document(data)
    with pytest.raises(InputError, match=cause):
        open_document(data)
    assert shown == []


def test_other_files_are_left_to_other_readers():
    assert not any(map(is_document, [b"", b"BMW lot, 40.6, -74.1", b"See the %PDF", saved(openpyxl.Workbook())]))


@needs_ocr
@pytest.mark.parametrize("turned", [90, 180, -67])
def test_a_photograph_is_read_whichever_way_it_was_held(turned):
    photograph = page_image().rotate(turned, Image.Resampling.BICUBIC, expand=True, fillcolor=170)
    assert open_document(saved(photograph, "JPEG")).text == TEXT


@needs_ocr
def test_a_scanned_table_is_read_by_rows():
    rows = ["Latitude\tLongitude", "40.627123\t-74.108456", "40.628987\t-74.107654"]
    assert open_document(saved(page_image(rows).rotate(1.5, fillcolor=255), "PNG")).text.splitlines() == rows


@needs_ocr
def test_long_slanting_lines_are_not_run_together():
    rows = [f"{word} location data from devices within the search area, and no other data" for word in ("All", "Any")]
    assert open_document(saved(page_image(rows, (1000, 150)).rotate(-1.9, fillcolor=255), "PNG")).text.count("\n") == 1


@needs_ocr
def test_ocr_leaves_nothing_on_disk(tmp_path):
    """ONNX Runtime keeps an ID and a queue of reports in the user's folders, unless its telemetry is off."""
    script = "import sys, dashboard.files.documents as d; print(d.open_document(sys.stdin.buffer.read()).text)"
    folders = dict.fromkeys(["HOME", "TMPDIR", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(tmp_path))
    settings = {name: os.environ[name] for name in ("PATH", "SYSTEMROOT") if name in os.environ} | folders
    data, root = saved(page_image(["150 meters"]), "PNG"), Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], input=data, capture_output=True, env=settings, cwd=root)
    assert (done.stdout.strip(), done.stderr, list(tmp_path.iterdir())) == (b"150 meters", b"", [])
