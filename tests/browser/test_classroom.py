"""Each lesson, worked by keyboard, with its figures checked against theory."""

import math
import re

import pytest
from scipy import stats

from dashboard.population.bundled import new_york
from tests.browser.driving import choose, go_to, settle, type_into

expect = pytest.importorskip("playwright.sync_api").expect

WALKERS = ".st-key-figure-walkers .js-plotly-plot"


@pytest.fixture
def classroom(visit, server):
    return visit(f"{server.url}/classroom")


def pick(page, name):
    page.get_by_role("radio", name=name).press("Space")
    settle(page)


def open_lesson(page, number):
    pick(page, re.compile(f"^{number} "))
    page.locator(f".st-key-lesson-{number} .main-svg").first.wait_for()


def slide(page, label, key):
    page.get_by_role("slider", name=label).press(key)
    settle(page)


def answer(page):
    return page.locator(".ga-answer").first


def row(page, heading):
    """The numbers in the first table row with this heading."""
    cells = page.locator("tr", has=page.get_by_role("rowheader", name=heading)).first.locator("td").all_inner_texts()
    return [float(found[0].replace(",", "")) for cell in cells if (found := re.match(r"[\d,.]+", cell))]


def test_the_first_four_lessons_and_what_they_keep(classroom):
    page = classroom
    expect(answer(page)).to_contain_text("The same 150 m circle")
    assert row(page, "A park")[0] < 1 < row(page, "A suburb")[0] < row(page, "Manhattan")[0] / 10
    slide(page, "Radius in metres", "End")
    expect(page.get_by_role("columnheader", name="Residents within 500 m")).to_be_attached()
    assert row(page, "Manhattan")[0] == pytest.approx(new_york().layer().count(40.7755, -73.9525, 500)[0], rel=0.02)

    open_lesson(page, 2)
    expect(page.locator(".ga-note")).to_contain_text("synthetic")
    assert row(page, "Window")[1] < row(page, "Lambda")[1] == 300
    slide(page, "Clustering", "Home")
    expect(page.locator("tr", has_text="Focal")).to_contain_text("300 to 300")
    for estimator in "Window", "Focal", "Lambda":
        assert row(page, estimator)[:2] == [round(math.sqrt(300 * 2000**2 / 10_000 / math.pi)), 300]

    open_lesson(page, 3)
    assert row(page, "Sector of 90°")[1] == pytest.approx(2 * row(page, "Circle")[1], abs=0.5)
    slide(page, "sides", "Home")
    expect(page.get_by_role("rowheader", name="Triangle")).to_be_attached()
    side = math.sqrt(20_000 * 4 / math.sqrt(3))
    assert row(page, "Triangle")[1:] == pytest.approx([side / 3**0.5, 20_000, side / 12**0.5, side], abs=0.5)

    open_lesson(page, 4)
    expect(answer(page)).to_contain_text(f"In the long run {stats.poisson.sf(19, 19):.0%} do")
    slide(page, "People expected", "Home")
    slide(page, "Draws", "End")
    expect(page.get_by_role("columnheader", name="These 10,000 draws")).to_be_attached()
    assert row(page, "Mean")[0] == pytest.approx(1, abs=0.03)
    assert row(page, "More than 1")[:2] == pytest.approx([100 * (1 - 2 / math.e)] * 2, abs=1.5)

    go_to(page, "Method")
    go_to(page, "Classroom")
    expect(answer(page)).to_contain_text("Over 10,000 draws the mean count is")
    for number, kept in (1, "The same 500 m circle"), (2, "spread evenly"), (3, "the triangle needs"):
        open_lesson(page, number)
        expect(answer(page)).to_contain_text(kept)


def test_the_agents_play_and_pause_and_the_full_results_follow(classroom):
    page = classroom
    open_lesson(page, 5)
    step = page.get_by_role("slider", name="Step")

    def first_agent():
        return page.locator(f"{WALKERS} .xy .point").first.get_attribute("transform")

    start = first_agent()
    page.get_by_role("button", name="Play").press("Enter")
    page.wait_for_function("document.querySelector('.ga-player input').value >= 8")
    page.get_by_role("button", name="Pause").press("Enter")
    page.wait_for_timeout(500)
    paused = step.input_value(), first_agent()
    page.wait_for_timeout(500)
    assert (step.input_value(), first_agent()) == paused
    assert paused[1] != start
    assert page.locator(f"{WALKERS} .x3y3 .point").count() == 6 * 200
    assert page.locator(f"{WALKERS} canvas").count() == 0

    step.press("End")
    pick(page, "Wander")
    # Evenly spread agents are inside a circle for its share of the window, which lambda makes k/n.
    expect(page.locator("tr", has_text="Lambda").first).to_contain_text("15%")
    assert row(page, "Fixed")[3] == pytest.approx(100 * math.pi * 6**2 / 20**2, abs=4)
    page.wait_for_function(f"document.querySelector('{WALKERS}')._fullData[3].x[0] === 200")
    expect(page.locator(".ga-player span")).to_have_text("Step 200")

    expect(page.get_by_role("cell", name="303.6 / 294.3")).to_be_attached()
    pick(page, "How far the mean time inside")
    expect(page.get_by_role("cell", name="0.361 / 0.369")).to_be_attached()
    page.get_by_text("Split by the number of agents").click()
    expect(page.locator(".st-key-figure-surfaces .hm")).to_have_count(6)
    page.get_by_text("Try other step lengths").click()
    expect(page.get_by_role("columnheader", name="Bandwidth")).to_be_attached()

    open_lesson(page, 3)
    open_lesson(page, 5)
    expect(page.get_by_role("radio", name="Wander")).to_be_checked()
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("document.querySelector('.ga-player input').value >= 2")


def test_the_calculator_opens_on_chatrie_and_loses_nothing_typed(classroom):
    page = classroom
    open_lesson(page, 6)
    expect(answer(page)).to_contain_text(f"about {1315 / 1.384e6 * math.pi * 150**2:.0f} people")
    expect(page.locator(".ga-note")).to_contain_text("probably gives too many")

    type_into(page, "Population", 2630)
    type_into(page, "Radius (m or ft)", "<b>wide</b>")
    expect(page.get_by_role("alert")).to_contain_text("<b>wide</b>")
    type_into(page, "Radius (m or ft)", "1 mi")
    expect(page.locator(".ga-warnings")).to_contain_text("larger than the area")
    pick(page, "Density")
    type_into(page, "People per unit", 100)
    choose(page, "Unit of area", "sq mi")
    expect(answer(page)).to_contain_text(f"A 5,280 ft circle takes in about {round(100 * math.pi, -1):.0f} people")

    go_to(page, "Method")
    go_to(page, "Classroom")
    expect(answer(page)).to_contain_text("about 310 people")
    pick(page, "Population and area")
    expect(page.get_by_role("spinbutton", name="Population")).to_have_value("2630")
    page.get_by_role("button", name="Back to the Chatrie figures").press("Enter")
    expect(answer(page)).to_contain_text("A 150 m circle takes in about 67 people")
