import io
import json

import docx
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from dashboard.warrants import read_file
from estimators.frames import distance_m
from tests.browser.driving import (
    choose,
    click_map,
    download,
    go_to,
    map_frame,
    press,
    running_server,
    settle,
    type_into,
    unfold,
)
from tests.files import served
from tests.places import synthetic

WORDING = """Location 1: within a radius of 500 feet of 40°37’37.2” N, 74°06’28.8” W,
on March 3, 2026 from 4:20 p.m. to 5:20 p.m. EST."""
HOSTILE = "<img src=x onerror=alert(1)> ${7*7} {% x %} ![a](/b)"


def text_of_page_one(pdf):
    return " ".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())


def paste(page, wording):
    if not page.get_by_label("The warrant's wording").count():
        page.get_by_role("radio", name="Paste the wording").click()
    type_into(page, "The warrant's wording", wording)
    press(page, "Read the wording")


def upload(page, name, data):
    page.locator("input[type=file]").first.set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})
    settle(page)


def test_from_pasted_text_to_a_pdf_and_back_through_the_saved_case(visit, server):
    page = visit(f"{server.url}/warrant")
    paste(page, "within 500 of 40.627, -74.108")
    expect(page.get_by_role("alert")).to_contain_text("unit")
    paste(page, WORDING)
    expect(page.get_by_role("table", name="What was understood")).to_contain_text("500 ft (152 m) radius")
    unfold(page, "More settings")
    type_into(page, "Location error (ft)", 50)
    expect(map_frame(page).locator(".legend")).to_contain_text("Location error of 50 ft")
    scene = click_map(page, 40.6278, -74.108)
    press(page, "Adopt: move it")
    expect(page.get_by_test_id("stCode")).to_contain_text("feet")
    (exported,) = read_file("fence.kml", download(page, "Download KML")).areas
    from_scene_m, from_middle_m = (distance_m(exported.fence.centre, one) for one in (scene, (40.627, -74.108)))
    assert from_scene_m <= exported.fence.radius_m <= 152.4 - from_middle_m
    order = "\n".join(one.text for one in docx.Document(io.BytesIO(download(page, "Download for Word"))).paragraphs)
    assert "4:20 p.m. to 5:20 p.m. EST" in order and f"{exported.fence.radius_m / 0.3048:.0f} feet" in order
    answer = page.locator(".ga-answer").inner_text()

    go_to(page, "Exhibit")
    press(page, "Add a caption…")
    page.get_by_role("dialog").get_by_role("textbox").fill("Exhibit 7")
    press(page, "Done")
    pdf, case = download(page, "Download the PDF"), download(page, "Save the case")
    first_page = text_of_page_one(pdf)
    assert "Exhibit 7" in first_page and answer in first_page and "Adopted: Move it" in first_page
    go_to(page, "Warrant")
    expect(page.get_by_label("The warrant's wording")).to_have_value(WORDING)

    other = visit(f"{server.url}/exhibit")
    upload(other, "case.json", case[:100])
    expect(other.get_by_role("alert")).to_contain_text("damaged")
    upload(other, "case.json", case)
    expect(other.get_by_text("The case is open.")).to_be_visible()
    settle(other)
    assert download(other, "Download the PDF") == pdf


def test_from_a_typed_address_to_an_exhibit_that_names_the_place_and_what_is_inside(page):
    choose(page, "Layer", "Practice Town")
    type_into(page, "Address, corner or coordinates", "251 east main street")
    expect(page.locator(".ga-finding")).to_contain_text("251 E Main St")
    page.get_by_role("tab", name="What is inside").click()
    type_into(page, "Its name", "<b>Elm</b> Hall")
    expect(map_frame(page).locator(".mark").filter(has_text="<b>Elm</b> Hall")).to_be_visible()
    go_to(page, "Exhibit")
    first_page = text_of_page_one(download(page, "Download the PDF"))
    for part in ("251 E Main St", "(approximate)", "near E Main St and", "Practice Town", "1 place of worship"):
        assert part in first_page


def test_a_served_pdf_in_a_saved_county_is_an_exhibit_in_five_clicks(visit, browser, command, tmp_path):
    (tmp_path / "blocks.zip").write_bytes(synthetic.published()[synthetic.BLOCKS])
    command("census", "VA", synthetic.FIPS, "--file", tmp_path / "blocks.zip")
    lines = "ATTACHMENT A", "Within 150 meters of 38.035, -78.485", "on March 3, 2026 from 2:00 a.m. to 3:00 a.m. EST."
    application = {"name": "served.pdf", "mimeType": "application/pdf", "buffer": served.pdf(served.typed(lines))}
    with running_server(tmp_path) as running:
        page = visit(running.url)
        page.evaluate("window.clicks = 0; addEventListener('mousedown', () => window.clicks++, true)")
        with page.expect_file_chooser() as chooser:
            page.locator(".st-key-open_warrant button").click()
        chooser.value.set_files(application)
        use_county = page.get_by_role("button", name="Use Charlottesville city")
        expect(use_county).to_be_in_viewport(ratio=1)
        use_county.click()
        expect(page.locator(".ga-answer")).to_contain_text("during this hour")
        go_to(page, "Exhibit")
        first_page = text_of_page_one(download(page, "Download the PDF"))
        picking_the_file = 1
        assert page.evaluate("window.clicks") + picking_the_file <= 5
    assert "Charlottesville city, Virginia" in first_page and "Within 150 meters of" in first_page


def test_corners_are_clicked_a_circle_is_added_and_the_table_corrects_it(visit, server):
    page = visit(f"{server.url}/warrant")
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

    page.get_by_role("radio", name="Center and radius").click()
    type_into(page, "Center (latitude, longitude)", "40.63, -74.11")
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
    upload(page, "areas.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())
    expect(page.get_by_role("rowheader").first).to_have_text(HOSTILE)
    expect(map_frame(page).locator(".mark").first).to_have_text(f"1. {HOSTILE[:40]}")
    assert [url for url in page.requested if url.endswith(("/x", "/b"))] == []
