"""A warrant opened as it was served, with its evidence and the check of scanned figures."""

import json

from playwright.sync_api import expect

from tests.browser.driving import go_to, settle
from tests.files.served import STAMP, WORDING, needs_ocr, page_image, pdf, saved, typed

MARKUP = "<img src=x onerror=alert> ![a] <b>bold</b>"
CONFIRM = "I checked the figures against the original"


def open_warrant(page, name, data):
    uploader = page.locator(".st-key-warrant_file input[type=file]")
    uploader.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})


def saved_case(page):
    go_to(page, "Exhibit")
    with page.expect_download() as pending:
        page.get_by_role("button", name="Save the case").click()
    return pending.value.path().read_text(encoding="utf-8")


def test_a_pdf_is_read_at_once_and_a_bad_file_then_loses_nothing(visit, server):
    page = visit(f"{server.url}/warrant")
    story = ["AFFIDAVIT", "A courier was robbed by Roe."]
    open_warrant(page, "application.pdf", pdf(typed([STAMP, *story]), typed([*WORDING, MARKUP])))
    passage = page.get_by_role("region", name="The warrant’s words")
    expect(passage).to_contain_text(MARKUP)
    used = " ".join(passage.locator("mark").all_inner_texts())
    assert all(figure in used for figure in ("150", "40.627123", "-74.108456")) and "bold" not in used
    assert passage.locator(":not(mark)").count() == 0
    expect(page.get_by_text("A saved case keeps this passage")).to_be_visible()
    expect(page.get_by_text(CONFIRM)).to_have_count(0)

    settle(page)
    open_warrant(page, "cut <b>short.pdf", b"%PDF-1.7\n")
    expect(page.get_by_role("alert")).to_contain_text("cut <b>short.pdf: The file could not be read as a PDF")
    expect(page.get_by_role("table", name="What was understood")).to_contain_text("40.627123")
    case = saved_case(page)
    assert "A radius of 150 meters" in case and "courier" not in case


@needs_ocr
def test_a_scans_figures_are_shown_with_their_images_until_they_are_confirmed(visit, server):
    page = visit(f"{server.url}/warrant")
    open_warrant(page, "photograph.jpg", saved(page_image().rotate(90, expand=True), "JPEG"))
    figures = page.get_by_role("list", name="Figures to check")
    expect(figures).to_contain_text("-74.108456")
    widths = figures.get_by_role("img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert len(widths) == figures.get_by_role("listitem").count() >= 2 and min(widths) > 100
    assert '"confirmed": true' not in json.dumps(json.loads(saved_case(page)))

    go_to(page, "Warrant")
    page.get_by_text(CONFIRM).click()
    expect(figures).to_have_count(0)
    assert '"confirmed": true' in json.dumps(json.loads(saved_case(page)))
