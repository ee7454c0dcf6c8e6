"""Chromium and the bare Streamlit app, for the benchmarks that time a page."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from tests.browser.driving import ROOT, find_chromium, launch


@contextmanager
def chromium() -> Iterator[Any]:
    with sync_playwright() as driver:
        yield launch(driver, find_chromium(driver) or sys.exit("This benchmark needs Chromium."))


@contextmanager
def serving(which: str, *arguments: str) -> Iterator[tuple[str, int]]:
    """Starts a server, and gives its address and process id as soon as it takes connections.

    "ours" is this app. "bare" is the yardstick on Streamlit's own settings, and "tuned" is the same on ours.
    """
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    words = ["dashboard", "serve", "--no-browser", "--port", str(port), *arguments]
    if which != "ours":
        words = ["streamlit", "run", str(Path(__file__).with_name("bare_app.py")), "--server.port", str(port)]
        words += ["--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"]
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    folder = Path(__file__).parent if which == "bare" else ROOT
    process = subprocess.Popen([sys.executable, "-m", *words], cwd=folder, env=env, stdout=subprocess.DEVNULL)
    try:
        while not _is_listening(port):
            if process.poll() is not None:
                sys.exit("The server stopped.")
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}", process.pid
    finally:
        process.terminate()
        process.wait()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
