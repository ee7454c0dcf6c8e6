"""Small PDFs, Word files and pictures of pages, made for tests."""

import io
import zipfile
import zlib

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from PIL import Image, ImageDraw, ImageFont

from dashboard.files.scans import can_read_scans

WORDING = ["ATTACHMENT A", "A radius of 150 meters around", "40.627123, -74.108456."]
STAMP = "Case 1:24-mj-00417-ABC Document 1 Filed 06/12/24 Page 8 of 9"

needs_ocr = pytest.mark.skipif(not can_read_scans(), reason="the scans extra is not installed")


def typed(lines, *, left=72, top=720, hidden=False):
    """A PDF page's instructions for some lines of text."""
    rows = "".join(f"1 0 0 1 {left} {top - 24 * row} Tm ({line}) Tj " for row, line in enumerate(lines))
    return f"BT /F 12 Tf {3 * hidden} Tr {rows}ET "


def placed(width=612, height=792, bottom=0):
    """A PDF page's instructions for the file's picture."""
    return f"q {width} 0 0 {height} 0 {bottom} cm /P Do Q "


def pdf(*pages, picture=None, declared_size=None, page_keys=""):
    """A PDF with no index of its objects, which readers rebuild."""
    picture = picture or Image.new("L", (8, 8), 200)
    width, height = declared_size or picture.size
    image = f"/Subtype/Image/Width {width}/Height {height}/ColorSpace/DeviceGray/BitsPerComponent 8/Filter/FlateDecode"
    kids = " ".join(f"{5 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R/AcroForm<</Fields[]/DR<</Font<</F 3 0 R>>>>>>>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>".encode(),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
        _stream(zlib.compress(picture.tobytes()), image),
    ]
    for page in pages:
        keys = f"/MediaBox[0 0 612 792]/Resources<</Font<</F 3 0 R>>/XObject<</P 4 0 R>>>>{page_keys}"
        objects.append(f"<</Type/Page/Parent 2 0 R{keys}/Contents {len(objects) + 2} 0 R>>".encode())
        objects.append(_stream(page.encode("cp1252")))
    body = b"".join(b"%d 0 obj\n%b\nendobj\n" % pair for pair in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer<</Root 1 0 R>>\n%%EOF\n"


def _stream(content, keys=""):
    return b"<<%b/Length %d>>stream\n%b\nendstream" % (keys.encode(), len(content), content)


def page_image(lines=WORDING, size=(560, 200)):
    """A tab in a line starts a new column."""
    image = Image.new("L", size, 255)
    for row, line in enumerate(lines):
        for column, cell in enumerate(line.split("\t")):
            ImageDraw.Draw(image).text((40 + 220 * column, 30 + 45 * row), cell, 0, ImageFont.load_default(26))
    return image


def saved(item, *form, **options):
    """The bytes of a picture or a Word document."""
    stream = io.BytesIO()
    item.save(stream, *form, **options)
    return stream.getvalue()


def word(*paragraphs, parts=None):
    """A Word file from the XML inside each paragraph, with any further parts by their names."""
    document = docx.Document()
    for inside in paragraphs:
        document.element.body.sectPr.addprevious(parse_xml(f"<w:p {nsdecls('w')}>{inside}</w:p>"))
    stream = io.BytesIO(saved(document))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts or {}).items():
            archive.writestr(name, content)
    return stream.getvalue()


def run(text, style=""):
    return f'<w:r><w:rPr>{style}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'
