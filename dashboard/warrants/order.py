"""Areas and hours as a Word attachment, for counsel to edit into a proposed order."""

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING

from dashboard.units import Units
from dashboard.warrants.exports import as_wording
from dashboard.warrants.model import Area

if TYPE_CHECKING:
    from docx.document import Document

DOCX_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"

_NO_DATE = datetime(1980, 1, 1)
"""The earliest that a zip file can hold."""
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def as_docx(areas: Iterable[Area], units: Units, caption: str = "") -> bytes:
    """The wording of `as_wording`, under the court's caption. The same input gives the same bytes."""
    document = _blank()
    for line in caption.splitlines():
        _add(document, line, "Centered")
    _add(document, "ATTACHMENT A", "Attachment")
    _add(document, "Places and Times to Be Searched (Proposed)", "Centered")
    for block in as_wording(areas, units).strip().split("\n\n"):
        first, *rest = block.split("\n")
        _add(document, first, "Area" if rest else "Closing")
        for line in rest:
            _add(document, line, "Description")
    saved = io.BytesIO()
    document.save(saved)
    return _undated(saved)


def _add(document: "Document", text: str, style: str) -> None:
    document.add_paragraph(_NOT_XML.sub(" ", text), style)


def _blank() -> "Document":
    """Letter paper in a court's type, with page numbers, and nothing to say who made it or when."""
    import docx
    from docx.enum.style import WD_STYLE_TYPE
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Inches, Pt

    document = docx.Document()
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Times New Roman", Pt(12)
    normal.paragraph_format.space_after = Pt(4)
    for name, before, is_heading in (
        ("Centered", 0, False),
        ("Attachment", 24, True),
        ("Area", 14, True),
        ("Description", 0, False),
        ("Closing", 14, False),
    ):
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.bold = normal, is_heading
        style.paragraph_format.space_before, style.paragraph_format.keep_with_next = Pt(before), is_heading
    for name in ("Centered", "Attachment"):
        document.styles[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    document.styles["Description"].paragraph_format.left_indent = Inches(0.5)

    (section,) = document.sections
    section.left_margin = section.right_margin = Inches(1)
    footer = section.footer.paragraphs[0]
    footer.style = document.styles["Centered"]
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))

    about = document.core_properties
    about.title, about.author, about.comments = "Attachment A", "", ""
    about.created = about.modified = _NO_DATE
    return document


def _undated(saved: io.BytesIO) -> bytes:
    result = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(result, "w") as archive:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name, _NO_DATE.timetuple()[:6])
            entry.create_system = 0
            archive.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return result.getvalue()
