"""The Word attachment for a proposed order."""

import io
import time
import zipfile
from datetime import datetime

import docx
import pytest

from dashboard.warrants import Area, TimeWindow, as_wording, read_text
from dashboard.warrants.documents import read_document
from dashboard.warrants.order import as_docx
from estimators import PolygonFence, Sector, ShapedFence

CAPTION = "UNITED STATES DISTRICT COURT\nIn re Search of 1600 Main Street, No. 24-MJ-417\nFiled June 12, 2024"
HOUR = TimeWindow(datetime(2024, 5, 20, 16, 20), datetime(2024, 5, 20, 17, 20), "EDT")
AREAS = (
    Area("Bank", ShapedFence(40.671206, -73.963631, 152.4), (HOUR,)),
    Area("Lot", PolygonFence(((40.7501, -73.8846), (40.7504, -73.8829), (40.7492, -73.8833))), (HOUR,)),
    Area("Tower", ShapedFence(40.62, -74.1, 304.8, Sector(120, 45)), (HOUR,)),
)


@pytest.mark.parametrize("units", ["metres", "feet"])
def test_it_reads_back_to_the_same_areas_and_hours(units):
    warrant = read_document(as_docx(AREAS, units, CAPTION), read_text).warrant
    assert (warrant.areas, warrant.notices) == (AREAS, ())


def test_the_same_areas_give_the_same_bytes_on_another_day(monkeypatch):
    today = as_docx(AREAS, "feet", CAPTION)
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert as_docx(AREAS, "feet", CAPTION) == today


def test_users_text_stays_text():
    markup = '</w:t><w:fldSimple w:instr="INCLUDETEXT x"/> & {DATE}'
    areas = [Area("<b>&amp;", AREAS[0].fence)]
    data = as_docx(areas, "feet", f"{markup}\x00\ud800")
    first, _, _, *body = (paragraph.text for paragraph in docx.Document(io.BytesIO(data)).paragraphs)
    assert first.strip() == markup
    assert body == [line for line in as_wording(areas, "feet").splitlines() if line]
    assert b"<w:fldSimple" not in zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml")
