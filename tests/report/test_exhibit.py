import io
import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from pypdf import PdfReader

from dashboard.case.data import CaseData
from dashboard.case.file import read_case
from dashboard.figures.basemap.viewport import Viewport
from dashboard.figures.drawing import overview_drawing
from dashboard.notices import Notice
from dashboard.places import practice
from dashboard.report import findings
from dashboard.report.exhibit import make_exhibit
from dashboard.warrants import read_text
from dashboard.warrants.model import Area, Warrant
from estimators import ShapedFence
from tests.cases import EVEN, TWO_AREAS, assessed
from tests.synthetic import LAT, LON, at, write_town

MARKUP = '#read("a") *bold* $x$ <b> \\n @ref // {{7*7}}'
SMALL = tuple(Area("Yard", ShapedFence(*at(900, 100 * number), 10)) for number in range(4))


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


@pytest.fixture(scope="module")
def exhibit():
    return make_exhibit(assessed(caption=f"{MARKUP}\nŁódź 北"))


def test_it_is_a_tagged_letter_size_pdf(exhibit):
    reader = PdfReader(io.BytesIO(exhibit.pdf))
    assert {tuple(page.mediabox[2:]) for page in reader.pages} == {(612, 792)}
    assert reader.root_object["/MarkInfo"]["/Marked"].value and "/StructTreeRoot" in reader.root_object


def test_page_one_stands_alone_and_the_rest_follows(exhibit):
    first, *rest = pages(exhibit.pdf)
    assert "About 710 residents live here, far over the limit of 50." in first
    assert "150 m (492 ft) radius; 17.5 acres" in first
    assert "Shrink it: 39.8 m (130.5 ft) radius. It holds about 50 residents" in first
    assert re.search(rf"Prepared by Date Signature .* Page 1 of {len(rest) + 1}$", first)
    assert "not a legal standard" in first
    for part in ("How the count moves", "The data", "Assumptions", "Warnings", "How to reproduce", "0" * 64):
        assert part.replace(" ", "") in "".join(rest).replace(" ", "")
    assert not re.search("lawful|reasonable|overbroad|constitutional", " ".join([first, *rest]), re.IGNORECASE)


def test_a_caption_stays_text_and_a_missing_character_is_reported(exhibit):
    assert f"{MARKUP} Łódź [U+5317]" in pages(exhibit.pdf)[0]
    assert [(notice.code, "U+5317" in notice.message) for notice in exhibit.notices] == [("missing_glyph", True)]
    assert exhibit.notices[0].message in " ".join(pages(exhibit.pdf))


@pytest.mark.parametrize("areas", [TWO_AREAS.areas[:1], TWO_AREAS.areas + SMALL], ids=["one", "six"])
def test_a_crowded_page_one_is_still_one_page(areas):
    notices = tuple(Notice("outlying_corner", f"Warning {number}. " + "Some long words. " * 12) for number in range(4))
    warrant = replace(
        TWO_AREAS, areas=tuple(replace(area, name=f"$\\frac{{ {area.name}") for area in areas), notices=notices
    )
    caption = "IN THE MATTER OF A SEARCH OF RECORDS HELD BY A COMPANY\n" * 7
    text = pages(make_exhibit(assessed(warrant=warrant, caption=caption, device_share=0.5, confidence=0.9)).pdf)
    assert "listed at the end" in text[0] and "Signature" in text[0]
    assert all(f"Warning {number}." in " ".join(text[1:]) for number in range(4))


def test_page_one_of_a_warrant_has_its_words_the_place_the_parts_and_only_the_adopted_fence():
    town, warrant = CaseData.of(practice.practice_layer()), read_text(practice.sample_warrant())
    assessment = assessed(town.dataset, warrant=warrant, place=town.place, each={"adopted": "off_roads"})
    first, *rest = pages(make_exhibit(assessment).pdf)
    for part in (
        "E Main St and N 2nd St, Practice Town",
        "March 10, 2026, 4:30 p.m. to 5:30 p.m. CDT",
        "within a 150-meter radius of",
        findings.headline(assessment),
        "passing by road",
        "1 place of worship or nonprofit",
        "Adopted: Keep off the roads",
    ):
        assert part in first
    whole = " ".join([first, *rest])
    assert "robbed" not in whole and "Shrink it" not in whole
    assert not re.search(r"95 times in 100|metre|centre|neighbour|colour|modelled|\(chosen\)", whole, re.IGNORECASE)


def test_the_statement_that_everyone_is_counted_is_printed():
    first = pages(make_exhibit(assessed(radius_m=10, each={"all_counted": True})).pdf)[0]
    assert "within the limit of 50, if nobody else was present" in first and findings.STATEMENT in first


def test_every_area_is_on_a_map():
    areas = tuple(Area(f"Lot {number}", ShapedFence(*at(200 * number - 1900, 0), 10)) for number in range(20))
    assessment = assessed(warrant=Warrant(areas))
    drawing = overview_drawing(assessment)
    assert [mark.at for mark in drawing.marks] == [area.fence.centre for area in areas]
    view = Viewport.around(drawing.frame, 700, 300)
    assert all(0 < view.to_pixels(*area.fence.centre)[0] < 700 for area in areas)


def test_a_site_with_no_data_prints_its_explanation():
    assert "cannot be counted" in pages(make_exhibit(assessed(site=at(50_000, 0))).pdf)[0]


def test_a_warrant_that_was_set_aside_is_not_passed_on():
    assessment = assessed()
    exhibit = make_exhibit(replace(assessment, case=assessment.case.with_warrant(TWO_AREAS).at_site(LAT, LON)))
    assert read_case(PdfReader(io.BytesIO(exhibit.pdf)).attachments["case.json"][0]).case == assessment.case.changed(
        parts=()
    )


def test_the_attached_case_gives_the_same_bytes_in_another_process(command, tmp_path):
    layer, case = write_town(tmp_path / "town.parquet", EVEN), tmp_path / "case.json"
    command("evaluate", "--layer", layer, "--k", 7, "--site", f"{LAT}, {LON}", "--save-case", case)
    command("exhibit", case, "-o", tmp_path / "first.pdf")
    case.write_bytes(PdfReader(tmp_path / "first.pdf").attachments["case.json"][0])
    elsewhere = os.environ | {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "5"}
    subprocess.run(
        [sys.executable, "-m", "dashboard", "exhibit", case, "-o", tmp_path / "second.pdf"], check=True, env=elsewhere
    )
    assert (tmp_path / "first.pdf").read_bytes() == (tmp_path / "second.pdf").read_bytes()
