import io
import json

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from dashboard.population.bundled import new_york
from dashboard.warrants import read_file
from estimators.fences import measure_fence
from tests.browser.driving import click_map, go_to, map_frame, settle, type_into, unfold

WORDING = """Location 1: within a radius of 500 feet of 40°37’37.2” N, 74°06’28.8” W,
on March 3, 2026 from 4:20 p.m. to 5:20 p.m. EST."""
HOSTILE = "<img src=x onerror=alert(1)> ${7*7} {% x %} ![a](/b)"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def download(page, name):
    with page.expect_download() as pending:
        page.get_by_role("button", name=name).click()
    return pending.value.path().read_bytes()


def upload(page, name, data):
    page.locator("input[type=file]").first.set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})
    settle(page)


def test_from_pasted_text_to_a_pdf_and_back_through_the_saved_case(page, visit, server):
    go_to(page, "Warrant")
    type_into(page, "The warrant's wording", "within 500 of 40.627, -74.108")
    press(page, "Read the wording")
    expect(page.get_by_role("alert")).to_contain_text("unit")
    type_into(page, "The warrant's wording", WORDING)
    press(page, "Read the wording")
    expect(page.get_by_role("table", name="What was understood")).to_contain_text("152.4 m circle (radius 500 ft)")
    type_into(page, "Location error (m)", 50)
    expect(map_frame(page).locator(".legend")).to_contain_text("Location error of 50 m")
    press(page, "Adopt: reshape it")
    expect(page.get_by_test_id("stCode")).to_contain_text("sector")
    (exported,) = read_file("fence.kml", download(page, "Download KML")).areas
    assert 49 < measure_fence(new_york().layer(), exported.fence)[0] <= 50
    answer = page.locator(".ga-answer").inner_text()

    go_to(page, "Exhibit")
    press(page, "Add a caption…")
    page.get_by_role("dialog").get_by_role("textbox").fill("Exhibit 7")
    press(page, "Done")
    pdf, case = download(page, "Download the PDF"), download(page, "Save the case")
    first_page = " ".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())
    assert "Exhibit 7" in first_page and answer in first_page and "Narrower: reshape it" in first_page
    go_to(page, "Warrant")
    expect(page.get_by_label("The warrant's wording")).to_have_value(WORDING)

    other = visit(f"{server.url}/exhibit")
    upload(other, "case.json", case[:100])
    expect(other.get_by_role("alert")).to_contain_text("damaged")
    upload(other, "case.json", case)
    expect(other.get_by_text("The case is open.")).to_be_visible()
    settle(other)
    assert download(other, "Download the PDF") == pdf


def test_corners_are_clicked_a_circle_is_added_and_the_table_corrects_it(page):
    go_to(page, "Warrant")
    page.get_by_role("radio", name="Click corners").click()
    settle(page)
    for count, corner in enumerate([(40.626, -74.109), (40.628, -74.107), (40.628, -74.109), (40.626, -74.107)], 1):
        click_map(page, *corner)
        expect(page.get_by_text(f"So far: {count}")).to_be_visible()
    press(page, "Add this polygon")
    expect(page.locator(".ga-warnings").first).to_contain_text("cross")
    understood = page.get_by_role("table", name="What was understood")
    size = float(understood.get_by_text("m²").inner_text().split()[0].replace(",", ""))
    assert size == pytest.approx(222.1 * 169.2, rel=0.02)

    page.get_by_role("radio", name="Centre and radius").click()
    type_into(page, "Centre (latitude, longitude)", "40.63, -74.11")
    type_into(page, "Radius, with its unit", "100 yards")
    press(page, "Add this circle")
    expect(page.locator(".ga-answer")).to_contain_text("the 2 areas")

    unfold(page, "Correct it")
    page.get_by_test_id("stDataFrame").locator("canvas").first.wait_for()
    settle(page)
    page.get_by_test_id("stDataFrame").dblclick(position={"x": 60, "y": 88})
    page.locator("#portal textarea").fill("Bank")
    page.keyboard.press("Enter")
    settle(page)
    press(page, "Apply the corrections")
    expect(understood.get_by_role("rowheader")).to_have_text(["Area 1", "Bank"])


def test_a_hostile_name_stays_text_on_the_page_and_the_map(page):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "radius_m": 100},
            "geometry": {"type": "Point", "coordinates": [-74.108, lat]},
        }
        for name, lat in ((HOSTILE, 40.627), ("Second", 40.628))
    ]
    go_to(page, "Warrant")
    page.get_by_role("radio", name="Upload a file").click()
    settle(page)
    upload(page, "areas.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())
    expect(page.get_by_role("rowheader").first).to_have_text(HOSTILE)
    expect(map_frame(page).locator(".mark").first).to_have_text(HOSTILE[:40])
    assert [url for url in page.requested if url.endswith(("/x", "/b"))] == []
