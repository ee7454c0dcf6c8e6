"""From a click, a new k or a new hour to the answer on screen, in Chromium, beside a bare Streamlit button."""

import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import washington
from browsing import chromium, serving
from common import header, row

from dashboard.population.bundled import new_york
from tests.browser.driving import map_frame, open_page, settle, type_into

CLICKS = 25

# Times run from the input event to the first frame after each part of the page changes, on the browser's clock.
_WATCH = """
parts => {
    const frames = [...document.querySelectorAll('iframe')].map(frame => frame.contentDocument);
    window.marks = {};
    for (const owner of [document, ...frames]) {
        for (const type of ['click', 'keydown']) {
            owner.addEventListener(type, () => { window.marks = {start: performance.now()}; }, true);
        }
        new MutationObserver(changes => {
            const marks = window.marks;
            for (const [name, selector] of Object.entries(parts)) {
                const hit = node => (node.closest ? node : node.parentElement)?.closest(selector);
                const changed = changes.some(change => hit(change.target)
                    || [...change.addedNodes].some(node => hit(node) || node.querySelector?.(selector)));
                if (changed && !(name in marks)) {
                    marks[name] = null;
                    requestAnimationFrame(() => { marks[name] = performance.now() - marks.start; });
                }
            }
        }).observe(owner.body, {subtree: true, childList: true, characterData: true, attributeFilter: ['transform']});
    }
}
"""
_PARTS = {"perimeter": "path.adaptive", "figures": ".ga-cards.site", "scatter": ".scatterlayer .point"}


def median_ms(page: Any, parts: list[str], act: Callable[[int], None]) -> dict[str, float]:
    runs = []
    for turn in range(CLICKS + 2):
        act(turn)
        page.wait_for_function("parts => parts.every(part => window.marks[part])", arg=parts, polling=100)
        runs.append(page.evaluate("window.marks"))
        settle(page)
    return {part: statistics.median(run[part] for run in runs[2:]) for part in parts}


def watch(page: Any) -> Any:
    map_frame(page)
    page.locator(".scatterlayer .point").first.wait_for()
    page.evaluate(_WATCH, _PARTS)
    return page


def click_about(page: Any) -> dict[str, float]:
    box, random = page.locator("iframe").bounding_box(), np.random.default_rng(len(page.requested))
    return median_ms(
        page,
        list(_PARTS),
        lambda turn: page.mouse.click(box["x"] + random.uniform(80, 430), box["y"] + random.uniform(60, 330)),
    )


def change_k(page: Any) -> dict[str, float]:
    def enter(turn: int) -> None:
        page.get_by_role("spinbutton", name="Privacy limit (k)").fill(str(60 + 5 * turn))
        page.keyboard.press("Enter")

    return median_ms(page, list(_PARTS), enter)


def change_hour(page: Any) -> dict[str, float]:
    def enter(turn: int) -> None:
        hour = (6 + 7 * turn) % 23
        page.get_by_role("textbox", name="Day and hours").fill(f"Tuesday {hour:02}:{turn:02} to {hour + 1:02}:00")
        page.keyboard.press("Enter")

    return median_ms(page, list(_PARTS), enter)


def button_ms(browser: Any, which: str) -> float:
    with serving(which) as (url, _), open_page(browser, url) as page:
        page.evaluate(_WATCH, {"title": "h1"})
        box = page.get_by_role("button", name="Press").bounding_box()
        return median_ms(page, ["title"], lambda turn: page.mouse.click(box["x"] + 9, box["y"] + 9))["title"]


def ten_new_yorks(path: Path) -> Path:
    """Ten copies of the city side by side, with the real one among them."""
    import pandas

    lots: Any = new_york().geometry
    copies = [
        {
            "lat": lots.lat + 0.45 * (copy // 5),
            "lon": lots.lon + 0.6 * (copy % 5),
            "population": lots.columns["residents"],
        }
        for copy in range(10)
    ]
    pandas.concat(map(pandas.DataFrame, copies)).to_parquet(path, index=False)
    return path


def main() -> None:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        bare, tuned = (button_ms(browser, which) for which in ("bare", "tuned"))
        print(f"A bare button: {bare:.0f} ms on Streamlit's settings, {tuned:.0f} ms on ours\n")
        header("Action", "Perimeter and figures", "Times bare", "Scatter and probabilities", "Times bare")

        def report(name: str, times: dict[str, float]) -> None:
            answer, scatter = max(times["perimeter"], times["figures"]), times["scatter"]
            row([name, f"{answer:,.0f} ms", f"{answer / bare:.1f}", f"{scatter:,.0f} ms", f"{scatter / bare:.1f}"])

        def variations(name: str, page: Any) -> None:
            report(f"{name}: click", click_about(page))
            report(f"{name}: change of k", change_k(page))

        with serving("ours") as (url, _), watch(open_page(browser, url)) as page:
            variations("New York", page)
            page.get_by_role("radio", name="Sector").click()
            type_into(page, "Privacy limit (k)", 10_000)
            report("New York: click, sector, k = 10,000", click_about(page))
        ten = str(ten_new_yorks(Path(folder) / "ten.parquet"))
        with serving("ours", "--layer", ten) as (url, _), open_page(browser, url) as page:
            type_into(page, "Address, corner or coordinates", "40.627, -74.108")
            report("Ten New Yorks: click", click_about(watch(page)))
        washington.build(Path(folder))
        with serving("ours", "--layer", washington.NAME) as (url, _), open_page(browser, url) as page:
            type_into(page, "Address, corner or coordinates", "38.9010, -77.0288")
            variations("Washington", watch(page))
            type_into(page, "Privacy limit (k)", 50)
            type_into(page, "Day and hours", "Tuesday, midnight to 1 a.m.")
            report("Washington, people present: click", click_about(page))
            report("Washington, people present: change of hour", change_hour(page))


if __name__ == "__main__":
    main()
