"""The exhibit: an assessment as a tagged PDF. The same case on the same libraries gives the same bytes."""

import base64
import json
from dataclasses import dataclass, field, replace
from pathlib import Path

import typst

from dashboard.assessment import Assessment
from dashboard.case.file import write_case
from dashboard.notices import Notice
from dashboard.report.exhibit.content import blocks, filed_case
from dashboard.report.exhibit.glyphs import FONT, Glyphs
from dashboard.report.exhibit.return_sheet import ReturnSheet

_TEMPLATE = Path(__file__).with_name("exhibit.typ")


@dataclass(frozen=True)
class Exhibit:
    pdf: bytes = field(repr=False)
    notices: tuple[Notice, ...]
    _compiler: typst.Compiler = field(repr=False)

    def first_page_url(self) -> str:
        """Page one as a PNG, in a data URL."""
        pages = self._compiler.compile(format="png", ppi=110)
        assert isinstance(pages, list)
        return "data:image/png;base64," + base64.b64encode(pages[0]).decode()


def make_exhibit(assessment: Assessment, returned: ReturnSheet | None = None) -> Exhibit:
    # The attached case names a return only if the exhibit has its page.
    case = assessment.case.changed(return_file=returned and returned.audit.returned.identity)
    assessment = assessment if case == assessment.case else replace(assessment, case=case)
    glyphs, progress = Glyphs(), assessment.workspace.progress
    content = blocks(assessment, glyphs, progress, returned)
    progress(0.95, "Setting the pages")
    # Text goes in as data, never as part of the template, and only the bundled fonts are used.
    inputs = {"blocks": json.dumps(content), "case": write_case(filed_case(assessment)).decode()}
    compiler = typst.Compiler(
        str(_TEMPLATE), font_paths=[str(FONT.parent)], ignore_system_fonts=True, sys_inputs=inputs
    )
    pdf = compiler.compile(format="pdf", pdf_standards=["ua-1"], timestamp=0)
    assert isinstance(pdf, bytes)
    return Exhibit(pdf, glyphs.notices, compiler)
