import json
from pathlib import Path

from playwright.sync_api import expect
from pypdf import PdfReader

from dashboard.returns.practice import practice_return
from tests.browser.driving import choose, go_to, map_frame, settle


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    return Path(download.value.path())


def test_from_a_return_with_no_zone_to_its_page_in_the_exhibit(page, server):
    content = practice_return().content.replace(b" (UTC)", b"") + b"7,2026-03-10,soon,42.8,-87.4,5\n"
    first_id = content.splitlines()[2].split(b",")[0].decode()
    page.get_by_role("button", name="Try the sample warrant").click()
    settle(page)
    go_to(page, "Return")
    page.locator("input[type=file]").set_input_files({"name": "sealed.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.get_by_role("alert")).to_contain_text("Which time zone")
    expect(page.get_by_role("combobox", name="Device id")).to_have_value("Device ID")
    choose(page, "Time zone", "America/Chicago")
    expect(page.get_by_text("fit better 5 hours earlier")).to_be_visible()
    choose(page, "Time zone", "UTC")
    expect(page.get_by_text("31 points are outside the area, and 5 outside the time window")).to_be_visible()
    expect(page.get_by_text("the time cannot be read: 1 row (number 153)")).to_be_visible()
    expect(page.get_by_role("row", name="Shrink it")).to_contain_text("of 36 devices")
    expect(map_frame(page).locator(".label .symbol")).to_have_count(150)
    expect(map_frame(page).locator(".label .symbol-■")).to_have_count(31)

    choose(page, "Device: choose", "Device 44")
    expect(page.get_by_role("columnheader", name="Error radius")).to_be_visible()
    points = page.locator("table", has_text="Position").locator("tbody tr").count()
    expect(map_frame(page).locator(".label .symbol")).to_have_count(points)
    assert first_id not in page.content()

    choose(page, "Error radius", "none")
    expect(page.get_by_text("No error radius is given for 150 points")).to_be_visible()

    go_to(page, "Exhibit")
    printed = "".join(sheet.extract_text() for sheet in PdfReader(downloaded(page, "Download the PDF")).pages)
    assert "150 points from 44 devices" in printed and "--return sealed.csv" in printed
    saved = downloaded(page, "Save the case").read_text()
    options = dict(json.loads(saved)["discovery"]["return_file"]["options"])
    assert (options["zone"], options["radius-column"]) == ("UTC", "none")
    assert first_id not in saved + printed + server.log.read_text()
