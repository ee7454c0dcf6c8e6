"""Time people present on Washington: opening the saved county, a click, a change of hour, and offers.

The last row is New York's layer of those who stay. clicks.py times the same steps in a browser.

python benchmarks/presence_speed.py
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import shapely
import washington
from common import header, row

from dashboard.assessment.presence import Sources, present
from dashboard.assessment.presence_layer import staying
from dashboard.assessment.presence_offers import present_offers
from dashboard.places.opening import open_county, open_place
from dashboard.places.place import Part, Place
from dashboard.population.bundled import new_york
from dashboard.warrants.model import Area, TimeWindow
from estimators import PrivacyLimit, ShapedFence

SITES = 40
WINDOW = TimeWindow(datetime(2026, 3, 10, 16, 20), datetime(2026, 3, 10, 17, 20))
_OPENING = f"""
import datetime, time
from dashboard.assessment.presence import Sources, present
from dashboard.places.opening import open_county, open_place
from dashboard.places.practice import BANK, practice_layer, practice_place
from dashboard.warrants.model import Area, TimeWindow
from estimators import ShapedFence
def ask(layer, place, site):
    present(Sources(layer, place), [Area("", ShapedFence(*site, 150), ({WINDOW!r},))])
ask(practice_layer(), practice_place(), BANK)
started = time.perf_counter()
ask(open_county("11001"), open_place("{washington.NAME}"), (38.901, -77.0288))
print(time.perf_counter() - started)
"""


def ten_times_the_roads(place: Place) -> Place:
    """Its roads and counts, and nine copies of them laid side by side."""
    parts = dict(place.parts)
    for kind, part in place.parts.items():
        if kind not in ("roads", "traffic"):
            continue
        shifts = [np.array([0.25 * (copy % 5), 0.25 * (copy // 5)]) for copy in range(10)]
        shapes = np.concatenate([shapely.transform(part.shapes, partial(np.add, shift)) for shift in shifts])
        columns = {name: np.tile(values, 10) for name, values in part.columns.items()}
        parts[kind] = Part.of(part.identity.name, part.source, columns, shapes)
    return replace(place, parts=parts)


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def report(name: str, times: list[float]) -> None:
    row([name, f"{1000 * statistics.median(times):,.0f}", f"{1000 * max(times):,.0f}"])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        washington.build(Path(folder))
        opened = subprocess.run([sys.executable, "-c", _OPENING], capture_output=True, text=True, check=True)
        dataset, place = open_county("11001"), open_place(washington.NAME)
        blocks, larger = place.parts["blocks"], ten_times_the_roads(place)
        residents = blocks.columns["residents"]
        chosen = np.random.default_rng(0).choice(len(residents), SITES, p=residents / residents.sum())
        sites = shapely.get_coordinates(shapely.point_on_surface(blocks.shapes[chosen])).tolist()
        areas = [Area("Site", ShapedFence(lat, lon, 150), (WINDOW,)) for lon, lat in sites]

        def click(area: Area, where: Place = place) -> float:
            return seconds(lambda: present(Sources(dataset, where), [area]))

        def offers(area: Area, limit: PrivacyLimit) -> float:
            return seconds(lambda: present_offers(Sources(dataset, place), area, limit))

        click(areas[0]), click(areas[0], larger), offers(areas[0], PrivacyLimit(50))
        header("Washington, 150 m for an hour", "Median, ms", "Slowest, ms")
        report("Open the saved county and answer once", [float(opened.stdout)])
        pairs = [(click(area), click(area, larger)) for area in areas for _ in range(3)]
        report("A click or a change of hour", [one for one, _ in pairs])
        report("The same with ten times the roads", [ten for _, ten in pairs])
        report(
            "The same at 1 km", [click(replace(area, fence=ShapedFence(*area.fence.centre, 1000))) for area in areas]
        )
        layers = [seconds(lambda: staying(Sources(dataset, place), areas[0]).layer()) for _ in range(10)]
        report("The layer of those who stay", layers)
        for name, limit in [
            ("50", PrivacyLimit(50)),
            ("1,000", PrivacyLimit(1000)),
            ("50, with a confidence", PrivacyLimit(50, 0.95)),
        ]:
            report(f"Offers, k = {name}", [offers(area, limit) for area in areas[:15]])
    city = Sources(new_york(), Place())
    city.dataset.layer()
    site = Area("Site", ShapedFence(*city.dataset.start, 150), (WINDOW,))
    report("New York's layer, for a new hour", [seconds(lambda: staying(city, site).layer()) for _ in range(10)])
    print(f"\nTen times the roads costs {statistics.median(ten / one for one, ten in pairs):.2f} times as much.")


if __name__ == "__main__":
    main()
