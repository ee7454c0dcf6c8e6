"""A reload keeps the case and its uploads, and one button forgets them."""

import json
import time
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.driving import go_to, map_frame, press, settle, type_into
from tests.browser.test_privacy import status

WORDING = "Location 1 (Hideaway): within 123 meters of 41.234567, -73.451234"
ROLL = b"lat,lon\n" + b"".join(b"41.23%d,-73.45%d\n" % (i, i % 3) for i in range(9))


def with_sealed_case(page):
    go_to(page, "Data")
    roll = {"name": "sealed-roll.csv", "mimeType": "text/csv", "buffer": ROLL}
    page.locator("[class*=st-key-population_files] input").set_input_files(roll)
    press(page, "Open this file")
    go_to(page, "Warrant")
    page.get_by_text("Paste the wording").click()
    type_into(page, "The warrant's wording", WORDING)
    press(page, "Read the wording")
    return page


def loaded(page):
    page.locator("h1").first.wait_for(state="attached")
    settle(page)
    return page


def reload(page):
    page.reload()
    loaded(page)


def another_tab(page, url):
    tab = page.context.new_page()
    tab.goto(url)
    return loaded(tab)


def limit(page):
    return page.get_by_role("spinbutton", name="Privacy limit (k)")


def test_a_reload_keeps_the_page_the_case_and_the_upload_until_they_are_forgotten(visit, server):
    page, stranger = with_sealed_case(visit(server.url)), visit(server.url)
    type_into(stranger, "Privacy limit (k)", 77)
    reload(page)
    assert page.url == f"{server.url}/warrant"
    expect(page.get_by_role("textbox", name="The warrant's wording")).to_have_value(WORDING)
    expect(page.get_by_role("cell", name="41.234567").first).to_be_attached()
    view = {"token": map_frame(page).evaluate("audit.shown().token"), "zoom": 15, "left": 0, "top": 0}
    tile = json.dumps(view | {"width": 256, "height": 256})
    second = another_tab(page, f"{server.url}/data")
    expect(second.get_by_role("cell", name="sealed-roll").first).to_be_visible()
    go_to(page, "Exhibit")
    page.get_by_role("button", name="Download the PDF").wait_for()
    with page.expect_download() as saving:
        page.get_by_role("button", name="Save the case").click()
    saved = urlsplit(saving.value.url).path
    assert (status(server, "/map/tile", "POST", tile), status(server, saved)) == (200, 200)

    [cookie] = [one for one in page.context.cookies() if one["name"].startswith("geofence-audit")]
    assert cookie["name"].endswith(str(urlsplit(server.url).port))
    assert (cookie["httpOnly"], cookie["sameSite"], cookie["expires"]) == (True, "Strict", -1)
    told = " ".join([*page.requested, server.log.read_text()])
    assert [secret for secret in (cookie["value"], "Hideaway", "41.2345", "sealed-roll") if secret in told] == []
    other_port = {"Cookie": f"{cookie['name']}={cookie['value']}", "Origin": "http://127.0.0.1:1"}
    assert status(server, f"{cookie['path']}/forget", "POST", **other_port) == 403

    with page.expect_navigation(), second.expect_navigation():
        page.get_by_role("button", name="Forget everything").click()
    for tab in page, second:
        assert "41.2345" not in loaded(tab).content()
    # The server holds a map's token only as long as the visit's data is in its memory.
    deadline = time.monotonic() + 70
    while status(server, "/map/tile", "POST", tile) != 204:
        assert time.monotonic() < deadline
        time.sleep(1)
    assert status(server, saved) == 404
    second.close()
    page.context.add_cookies([cookie])
    page.goto(f"{server.url}/data")
    expect(page.get_by_text("Nothing is kept from before")).to_be_visible()
    assert "sealed-roll" not in loaded(page).content()

    reload(stranger)
    expect(limit(stranger)).to_have_value("77")
    assert "41.2345" not in stranger.content()


def test_a_second_tab_starts_from_the_first_and_each_then_keeps_its_own(page, server):
    type_into(page, "Privacy limit (k)", 61)
    second = another_tab(page, server.url)
    expect(limit(second)).to_have_value("61")
    type_into(second, "Privacy limit (k)", 62)
    for tab, kept in (page, "61"), (second, "62"):
        reload(tab)
        expect(limit(tab)).to_have_value(kept)
