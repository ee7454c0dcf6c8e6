"""From the command to the first usable map, beside a bare Streamlit app's first page."""

import statistics
import time
from typing import Any

from browsing import chromium, serving
from common import header, row

RUNS = 7


def seconds_to_ready(browser: Any, which: str) -> float:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    started = time.perf_counter()
    with serving(which) as (url, _):
        page.goto(url, wait_until="commit")
        if which == "bare":
            page.wait_for_function("document.querySelector('h1') && document.querySelector('.stButton')", polling=20)
        else:
            frame = "document.querySelector('iframe')?.contentDocument"
            page.wait_for_function(f"{frame}?.querySelector('body[data-drawn] .leaflet-tile-loaded')", polling=20)
        taken = time.perf_counter() - started
        page.context.close()
    return taken


def main() -> None:
    with chromium() as browser:
        # The first pair is left out: it fills the disk cache and compiles the inner loops.
        pairs = [[seconds_to_ready(browser, which) for which in ("bare", "ours")] for _ in range(RUNS + 1)][1:]
    bare, ours = (statistics.median(times) for times in zip(*pairs, strict=True))
    header("Bare Streamlit app", "Geofence Audit", "Times bare")
    row([f"{bare:.2f} s", f"{ours:.2f} s", f"{ours / bare:.1f}"])


if __name__ == "__main__":
    main()
