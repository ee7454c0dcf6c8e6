"""Each lesson, worked by keyboard, with its figures checked against theory."""

import math
import re

import pytest
from scipy import stats

from dashboard.population.bundled import new_york
from tests.browser.driving import choose, go_to, settle, type_into

expect = pytest.importorskip("playwright.sync_api").expect

WALKERS = ".st-key-figure-walkers-0 .js-plotly-plot"
CLASHES = """() => {
  const texts = [...document.querySelectorAll(".main-svg text")].filter(text => text.textContent.trim());
  // A box is taller than its letters.
  const boxes = texts.map(text => text.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 4 < b.bottom && b.top + 4 < a.bottom;
  const found = texts.flatMap((text, i) => {
    const frame = text.closest("svg").getBoundingClientRect();
    const isCut = boxes[i].left < frame.left - 1 || boxes[i].right > Math.min(frame.right + 1, innerWidth);
    return isCut || boxes.some((box, j) => j !== i && meet(box, boxes[i])) ? [text.textContent] : [];
  });
  const wide = [...document.querySelectorAll('[data-testid="stMain"], .ga-table')];
  return [...found, ...wide.filter(one => one.scrollWidth > one.clientWidth).map(one => one.innerText.slice(0, 30))];
}"""


@pytest.fixture
def classroom(visit, server):
    return visit(f"{server.url}/classroom")


def pick(page, name):
    page.get_by_role("radio", name=name).press("Space")
    settle(page)


def open_lesson(page, number):
    pick(page, re.compile(f"^{number} "))
    lesson = page.locator(f".st-key-lesson-{number}")
    ask(lesson.get_by_role("switch", name="Show the answer").first)
    lesson.locator(".ga-table").first.wait_for()
    lesson.locator(".main-svg").first.wait_for()


def ask(switch):
    if not switch.is_checked():
        switch.press("Space")
        settle(switch.page)


def slide(page, label, key):
    page.get_by_role("slider", name=label).press(key)
    settle(page)


def answer(page):
    return page.locator(".ga-answer").first


def row(page, heading):
    """The numbers in the first table row with this heading."""
    cells = page.locator("tr", has=page.get_by_role("rowheader", name=heading)).first.locator("td").all_inner_texts()
    return [float(found[0].replace(",", "")) for cell in cells if (found := re.match(r"[\d,.]+", cell))]


def test_the_first_five_lessons_and_what_they_keep(classroom):
    page = classroom
    expect(page.get_by_text("A geofence warrant draws a fence")).to_be_visible()
    expect(page.locator(".st-key-panels-places .js-plotly-plot")).to_have_count(3)
    expect(page.locator(".ga-answer, .ga-caption, .ga-table")).to_have_count(0)
    open_lesson(page, 1)
    expect(answer(page)).to_contain_text("The same 150 m radius")
    assert row(page, "A park")[0] < 1 < row(page, "A suburb")[0] < row(page, "Manhattan")[0] / 10
    slide(page, "Radius in meters", "End")
    expect(page.get_by_role("columnheader", name="Residents within 500 m")).to_be_attached()
    assert row(page, "Manhattan")[0] == pytest.approx(new_york().layer().count(40.7755, -73.9525, 500)[0], rel=0.02)

    pick(page, "2 Time of day")
    expect(page.get_by_text("Guess first")).to_be_visible()
    open_lesson(page, 2)
    totals = [row(page, f"{hour}, {span}")[0] for hour in ("3 a.m.", "5 p.m.") for span in ("ten minutes", "two hours")]
    assert totals[0] < min(totals[1:3]) <= max(totals[1:3]) < totals[3]

    open_lesson(page, 3)
    expect(page.locator(".ga-note")).to_contain_text("synthetic")
    assert row(page, "Window")[1] < row(page, "Lambda")[1] == 300
    slide(page, "Clustering", "Home")
    expect(page.locator("tr", has_text="Focal")).to_contain_text("300 to 300")
    for estimator in "Window", "Focal", "Lambda":
        assert row(page, estimator)[:2] == [round(math.sqrt(300 * 2000**2 / 10_000 / math.pi)), 300]

    open_lesson(page, 4)
    assert row(page, "90° sector")[1] == pytest.approx(2 * row(page, "Circle")[1], abs=0.5)
    slide(page, "sides", "Home")
    expect(page.get_by_role("rowheader", name="Triangle")).to_be_attached()
    side = math.sqrt(20_000 * 4 / math.sqrt(3))
    assert row(page, "Triangle")[1:] == pytest.approx([side / 3**0.5, 20_000, side / 12**0.5, side], abs=0.5)

    open_lesson(page, 5)
    expect(answer(page)).to_contain_text(f"In the long run {stats.poisson.sf(19, 19):.0%} do")
    slide(page, "People expected", "Home")
    slide(page, "Draws", "End")
    expect(page.get_by_role("columnheader", name="These 10,000 draws")).to_be_attached()
    assert row(page, "Mean")[0] == pytest.approx(1, abs=0.03)
    assert row(page, "More than 1")[:2] == pytest.approx([100 * (1 - 2 / math.e)] * 2, abs=1.5)

    go_to(page, "Method")
    page.reload()
    go_to(page, "Classroom")
    expect(answer(page)).to_contain_text("Over 10,000 draws the mean count is")
    for number, kept in (1, "The same 500 m radius"), (3, "spread evenly"), (4, "the triangle needs"):
        open_lesson(page, number)
        expect(answer(page)).to_contain_text(kept)


def test_the_agents_play_and_pause_and_the_full_results_follow(classroom):
    page = classroom
    open_lesson(page, 6)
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
    assert page.locator(".st-key-figure-walkers-2 .point").count() == 4 * 200
    assert page.locator(f"{WALKERS} canvas").count() == 0

    step.press("End")
    pick(page, "Wander")
    # Evenly spread agents are inside a circle for its share of the window, which lambda makes k/n.
    expect(page.locator("tr", has_text="Lambda").first).to_contain_text("15%")
    assert row(page, "Fixed")[3] == pytest.approx(100 * math.pi * 6**2 / 20**2, abs=4)
    counts = ".st-key-figure-walkers-1 .js-plotly-plot"
    page.wait_for_function(f"document.querySelector('{counts}')._fullData[0].x[0] === 200")
    expect(page.locator(".ga-player span")).to_have_text("Step 200")

    ask(page.get_by_role("switch", name="Show the answer").nth(1))
    expect(page.get_by_role("cell", name="303.6 / 294.3")).to_be_attached()
    pick(page, "How far the mean time inside")
    expect(page.get_by_role("cell", name="0.361 / 0.369")).to_be_attached()
    page.get_by_text("Split by the number of agents").click()
    expect(page.locator(".st-key-panels-surfaces .hm")).to_have_count(6)
    page.get_by_text("Try other step lengths").click()
    expect(page.get_by_role("rowheader", name="Bandwidth")).to_be_attached()

    open_lesson(page, 4)
    open_lesson(page, 6)
    expect(page.get_by_role("radio", name="Wander")).to_be_checked()
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("document.querySelector('.ga-player input').value >= 2")


def test_the_calculator_opens_on_chatrie_and_loses_nothing_typed(classroom):
    page = classroom
    open_lesson(page, 7)
    expect(answer(page)).to_contain_text(f"about {1315 / 1.384e6 * math.pi * 150**2:.0f} residents")
    expect(page.locator(".ga-note")).to_contain_text("probably gives too many")

    type_into(page, "Population", 2630)
    type_into(page, "Radius (m or ft)", "<b>wide</b>")
    expect(page.get_by_role("alert")).to_contain_text("<b>wide</b>")
    type_into(page, "Radius (m or ft)", "1 mi")
    expect(page.locator(".ga-warnings")).to_contain_text("larger than the area")
    pick(page, "Density")
    type_into(page, "People per unit", 100)
    choose(page, "Unit of area", "sq mi")
    expect(answer(page)).to_contain_text(f"takes in about {round(100 * math.pi, -1):.0f} residents")

    go_to(page, "Method")
    go_to(page, "Classroom")
    expect(answer(page)).to_contain_text("about 310 residents")
    pick(page, "Population and area")
    expect(page.get_by_role("spinbutton", name="Population")).to_have_value("2630")
    page.get_by_role("button", name="Back to the Chatrie figures").press("Enter")
    expect(answer(page)).to_contain_text("150 m takes in about 67 residents")


def test_every_lesson_fits_a_phone_with_no_label_on_another(visit, server):
    page = visit(f"{server.url}/classroom", viewport={"width": 390, "height": 844})
    for number in range(1, 8):
        open_lesson(page, number)
        page.wait_for_function("[...document.querySelectorAll('.stPlotlyChart')].every(c => c.querySelector('.xy'))")
        assert page.evaluate(CLASHES) == [], number
