"""Starting the app and driving it, for browser tests and benchmarks."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import TimeoutError as PlaywrightTimeout

ROOT = Path(__file__).resolve().parents[2]
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-webgl",
    "--disable-webgl2",
    # A stray request is recorded and fails its test; this keeps it from also leaving the machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@dataclass
class Server:
    url: str
    log: Path
    cache: Path
    process: subprocess.Popen


def find_chromium(driver):
    found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    return next((path for path in [*found, driver.chromium.executable_path] if path and Path(path).exists()), None)


def launch(driver, path, *flags):
    return driver.chromium.launch(executable_path=path, args=[*FLAGS, *flags])


@contextmanager
def running_server(folder, *arguments, env=None, command=(sys.executable, "-m", "dashboard"), cwd=ROOT):
    """Runs `serve` on a free port, with its log and cache in the folder."""
    log, cache = folder / "server.log", folder / "cache"
    settings = {"GEOFENCE_AUDIT_CACHE": str(cache), **(env or {})}
    with log.open("wb") as output:
        words = [*map(str, command), "serve", "--port", "0", "--no-browser", *map(str, arguments)]
        process = subprocess.Popen(words, stdout=output, stderr=output, cwd=cwd, env=os.environ | settings)
    try:
        deadline = time.monotonic() + 120
        while not (address := re.search(r"http://127[\d.]+:\d+", log.read_text(errors="replace"))):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text(errors="replace")
            time.sleep(0.01)
        yield Server(address[0], log, cache, process)
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def open_page(browser, url, on_message=None, **context):
    """A new visitor's page. It records every request, those to other hosts, and script errors."""
    page = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **context}).new_page()
    page.set_default_timeout(60_000)
    page.requested, page.outside_requests, page.script_errors = [], [], []

    def record(request):
        page.requested.append(request.url)
        if urlsplit(request.url).hostname not in (None, "127.0.0.1"):
            page.outside_requests.append(request.url)

    page.context.on("request", record)
    page.on("websocket", record)
    if on_message:
        page.on("websocket", lambda socket: socket.on("framereceived", lambda payload: on_message(payload)))
    page.on("pageerror", lambda error: page.script_errors.append(str(error)))
    page.goto(url)
    page.locator("h1").first.wait_for(state="attached")
    settle(page)
    return page


def settle(page):
    """Waits until the page's script has finished running."""
    page.wait_for_timeout(250)
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def unfold(page, title):
    """Opens a folded section, and waits for it to stop moving."""
    page.get_by_text(title).click()
    settle(page)
    page.wait_for_function("document.getAnimations().every(one => one.effect.target.tagName !== 'DETAILS')")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def download(page, name):
    with page.expect_download() as pending:
        page.get_by_role("button", name=name).click()
    return pending.value.path().read_bytes()


def go_to(page, title):
    """Changes page within the same visit."""
    page.get_by_role("link", name=title, exact=True).first.click()
    settle(page)


def type_into(page, label, text):
    field = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    field.fill(str(text))
    field.press("Control+Enter" if field.evaluate("field => field.tagName") == "TEXTAREA" else "Enter")
    settle(page)


def choose(page, label, option):
    """Picks an option from a select box."""
    box = page.get_by_role("combobox", name=label)
    # The list closes if the page scrolls under it, as it does while a folded section is still opening.
    for _ in range(5):
        with suppress(PlaywrightTimeout):
            box.click()
            box.fill(option)
            page.get_by_role("option", name=option).first.click(timeout=4_000)
            return settle(page)
        box.blur()
    raise AssertionError(f"{label} never offered {option}")


def map_frame(page):
    """The map's frame, once it has drawn the case."""
    frame = page.locator('iframe[title="streamlit_folium.st_folium"], iframe[title^="Map"]').first
    frame.content_frame.locator("body[data-drawn]").wait_for(state="attached")
    return frame.element_handle().content_frame()


def click_map(page, lat, lon):
    """Clicks the pixel nearest a position, and returns the position of that pixel."""
    frame = map_frame(page)
    pixel = frame.evaluate("at => window.map.latLngToContainerPoint(at)", [lat, lon])
    frame.locator("#map_div").click(position={"x": pixel["x"], "y": pixel["y"]})
    clicked = frame.evaluate("window.audit.lastClick")
    settle(page)
    return clicked["lat"], clicked["lng"]
