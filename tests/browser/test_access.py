import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.browser.driving import go_to, map_frame, settle, type_into
from tests.browser.test_warrant import WORDING, paste

OUR_MARKUP = '[data-testid="stHtml"]'


def serious_faults(frame, selector):
    frame.evaluate(AXE_SCRIPT)
    results = frame.evaluate("selector => axe.run(selector)", selector)
    assert results["passes"]
    return [
        (fault["id"], node["html"][:150])
        for fault in results["violations"]
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]


def test_axe_finds_nothing_serious_in_our_markup(page):
    type_into(page, "Privacy limit (k)", 0)
    assert serious_faults(map_frame(page), "#map_div") == []
    assert serious_faults(page, OUR_MARKUP) == []
    go_to(page, "Warrant")
    paste(page, WORDING.replace("March", "May"))
    for title in ("Warrant", "Return", "Exhibit", "Data", "Classroom", "Method"):
        go_to(page, title)
        assert serious_faults(page, '[data-testid="stMarkdown"]' if title == "Method" else OUR_MARKUP) == [], title


def test_the_keyboard_alone_moves_the_site_and_reaches_the_details(page):
    def tab_to(found):
        for _ in range(60):
            page.keyboard.press("Tab")
            if found():
                return
        pytest.fail("The keyboard never got there")

    frame, site = map_frame(page), page.get_by_role("textbox", name="Address, corner or coordinates")
    tab_to(lambda: frame.evaluate("document.hasFocus() && document.activeElement.id === 'map_div'"))
    expect(frame.locator(".crosshair")).to_be_visible()
    page.keyboard.press("ArrowUp")
    frame.wait_for_function("map.getCenter().lat > 40.6275 && !map._panAnim._inProgress")
    page.keyboard.press("Enter")
    expect(site).not_to_have_value("40.627, -74.108")
    settle(page)
    tab_to(lambda: page.evaluate("document.activeElement.role === 'tab'"))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_text("No inventory of buildings is loaded")).to_be_visible()


@pytest.mark.parametrize(("width", "height"), [(820, 1180), (683, 384)], ids=["tablet", "200% zoom"])
def test_narrow_screens_need_no_sideways_scrolling(visit, server, width, height):
    page = visit(server.url, viewport={"width": width, "height": height})
    map_frame(page)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    assert min(page.locator(part).first.bounding_box()["width"] for part in ("iframe", ".js-plotly-plot")) > 400
