"""Time a large synthetic return in the command and on the Return page, and the refusal of a larger one."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import numpy as np
import psutil
import pyarrow as pa
from browsing import chromium, serving
from common import header, row, timed
from pyarrow import csv

from dashboard.places.practice import BANK
from dashboard.returns import MAX_ROWS
from estimators.frames import travel
from tests.browser.driving import go_to, map_frame, open_page

OPENS = np.datetime64("2026-03-10T21:30:00.000")


def write_return(path: Path, points: int, apart: bool) -> int:
    """Twenty points to a device, round the practice town's bank. Returns how many are more than 150 m from it."""
    random = np.random.default_rng(0)
    east, north = random.normal(0, 90, (2, points))
    lat, lon = travel(*BANK, east, north)
    stamps = (OPENS + random.integers(-300_000, 3_900_000, points)).astype(str)
    times = {"Date (UTC)": stamps.astype("U10"), "Time (UTC)": [stamp[11:19] for stamp in stamps]} if apart else {}
    columns = {
        "Device ID": random.integers(10**9, 10**9 + max(points // 20, 1), points),
        **(times or {"Timestamp": np.char.add(stamps, "Z")}),
        "Latitude": lat.round(8),
        "Longitude": lon.round(8),
        "Accuracy (m)": random.integers(3, 100, points),
    }
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))
    return int((np.hypot(east, north) > 150.01).sum())


def write_warrant(path: Path, areas: int) -> None:
    centers = zip(*travel(*BANK, 400 * np.arange(areas), 0), strict=True)
    when = "on March 10, 2026 from 4:30 p.m. to 5:30 p.m. CDT"
    lines = (
        f"Location {n}: within 150 meters of {lat:.7f}, {lon:.7f} {when}." for n, (lat, lon) in enumerate(centers, 1)
    )
    path.write_text("\n".join(lines), encoding="utf-8")


def audit(label: str, file: Path, warrant: Path) -> str:
    """Prints the command's time and peak memory, and returns its output."""
    command = [sys.executable, "-m", "dashboard", "audit", str(file), "--warrant", str(warrant), "--json"]
    with tempfile.TemporaryFile("w+") as output:
        began, peak = time.perf_counter(), 0
        running = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        while running.poll() is None:
            peak, cpu = max(peak, running.memory_info().rss), sum(running.cpu_times()[:2])
            time.sleep(0.01)
        seconds = time.perf_counter() - began
        row([label, f"{file.stat().st_size / 1e6:.0f}", f"{seconds:.1f} s", f"{cpu:.1f} s", f"{peak / 1e6:.0f} MB"])
        output.seek(0)
        return output.read()


def browse(file: Path, points: int) -> None:
    """Prints each step's time on the Return page, and the server's CPU time and peak memory during it."""
    with chromium() as browser, serving("ours") as (url, pid), ThreadPoolExecutor(1) as watcher:
        server, page = psutil.Process(pid), open_page(browser, url)

        def step(label: str, work: Callable[[], object]) -> None:
            done, cpu = Event(), sum(server.cpu_times()[:2])
            peak = watcher.submit(lambda: max(server.memory_info().rss for _ in iter(lambda: done.wait(0.01), True)))
            try:
                seconds, _ = timed(work, runs=1)
            finally:
                done.set()
            cpu = sum(server.cpu_times()[:2]) - cpu
            row([label, "", f"{seconds:.1f} s", f"{cpu:.1f} s", f"{peak.result() / 1e6:.0f} MB"])

        def upload() -> None:
            page.locator("input[type=file]").set_input_files(file)
            page.get_by_text(f"holds {points:,} points").wait_for()
            map_frame(page)

        def zoom() -> None:
            map_frame(page).evaluate("new Promise(done => map.once('zoomend', () => done()).zoomIn())")

        def pick() -> None:
            box = page.locator(".st-key-device input")
            box.fill("Device 2")
            box.press("Enter")
            page.locator("th", has_text="Error radius").wait_for()

        page.get_by_role("button", name="Try the sample warrant").click()
        page.wait_for_url("**/warrant")
        map_frame(page)
        step("Page: with no return", lambda: go_to(page, "Return"))
        step("Page: from upload to map", upload)
        step("Page: zoom", zoom)
        step("Page: pick a device", pick)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, default=1_000_000)
    points = parser.parse_args().points
    header("Return", "MB", "Time", "CPU", "Peak")
    with tempfile.TemporaryDirectory() as folder:
        file, warrant = Path(folder, "return.csv"), Path(folder, "warrant.txt")
        for areas, apart, layout in ((1, True, "date and time apart"), (10, False, "milliseconds, 10 areas")):
            write_warrant(warrant, areas)
            outside = write_return(file, points, apart)
            found = json.loads(audit(f"{points:,} points, {layout}", file, warrant))["together"]
            # Rounding the positions moves a few across the edge.
            if found["points"] != points or (areas == 1 and abs(found["points_outside_area"] - outside) > 20):
                sys.exit("The audit's figures are wrong.")
        browse(file, points)
        file.write_text("id,time,lat,lon\n" + "1,1773178200,42.8,-87.4\n" * (2 * MAX_ROWS), encoding="utf-8")
        if "over the limit" not in audit(f"{2 * MAX_ROWS:,} points, refused", file, warrant):
            sys.exit("The limit was not kept.")


if __name__ == "__main__":
    main()
