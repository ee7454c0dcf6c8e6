"""A large county's building inventory: the memory and time to stream it, and what it adds to a click.

Usage: python3 run.py benchmark buildings [STRUCTURES]. The structures and blocks are synthetic, at a city's density.
"""

import json
import resource
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from common import header, row, timed

from dashboard.places.buildings import BuildingEdit, inside, stream_buildings
from dashboard.places.place import Part
from estimators import PolygonFence, ShapedFence
from estimators.fences import Fence

SOUTH, WEST, SPAN = 25.6, -80.5, 0.25
BLOCKS_ACROSS = 180
COUNTY = "12086"
MIX = {"RES1-1SNB": 0.72, "RES3B": 0.1, "COM4": 0.11, "COM8": 0.03, "COM7": 0.02, "REL1": 0.01, "EDU1": 0.01}
# Fields that are parsed and thrown away, to bring a structure to the service's 650 bytes or so.
UNUSED = json.dumps({f"other_{number:02}": 301543.441 for number in range(18)}, separators=(",", ":"))[1:-1]


def write(path: Path, structures: int) -> None:
    random = np.random.default_rng(0)
    lat, lon = SOUTH + SPAN * random.random(structures), WEST + SPAN * random.random(structures)
    occupancies = random.choice(list(MIX), structures, p=list(MIX.values()))
    with path.open("w") as file:
        file.write('{"type":"FeatureCollection","features":[')
        for number, (y, x, occupancy) in enumerate(zip(lat, lon, occupancies, strict=True)):
            file.write(
                f'{"," * bool(number)}{{"type":"Feature","geometry":{{"type":"Point","coordinates":[{x:.9f},{y:.9f}]}},'
                f'"properties":{{"occtype":"{occupancy}","cbfips":"{COUNTY}0085003000","sqft":1494,"pop2amu65":2,'
                f'"pop2amo65":1,"pop2pmu65":1,"pop2pmo65":0,"x":{x:.9f},"y":{y:.9f},{UNUSED}}}}}'
            )
        file.write("]}")


def blocks() -> Part:
    step = SPAN / BLOCKS_ACROSS
    north, east = np.indices((BLOCKS_ACROSS, BLOCKS_ACROSS)).reshape(2, -1) * step
    shapes = shapely.box(WEST + east, SOUTH + north, WEST + east + step, SOUTH + north + step)
    geoids = [f"{COUNTY}{number:010}" for number in range(len(shapes))]
    return Part.of(f"census:{COUNTY}", "", {"geoid": geoids}, shapely.segmentize(shapes, step / 6))


def main() -> None:
    structures = int(sys.argv[1]) if len(sys.argv) > 1 else 600_000
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "structures.json", structures)
        started = time.perf_counter()
        with path.open("rb") as stream:
            part = stream_buildings(stream, f"census:{COUNTY}", "")
        seconds, size = time.perf_counter() - started, path.stat().st_size
    ground = blocks()
    sites = (SOUTH, WEST) + SPAN * np.random.default_rng(1).uniform(0.3, 0.7, (30, 2))
    edits = [BuildingEdit("add", "station", lat, lon, "A station") for lat, lon in sites[:10]]

    def click(fence: Fence) -> tuple[str, ...]:
        found = inside(part, fence, edits, ground)
        assert found is not None
        return found.sentence, found.note, found.prompt, found.second_opinion

    first, _ = timed(partial(click, ShapedFence(sites[0, 0], sites[0, 1], 150)), runs=1)
    fences: dict[str, list[Fence]] = {
        f"{radius:,} m circle": [ShapedFence(lat, lon, radius) for lat, lon in sites] for radius in (150, 1500, 5000)
    }
    fences["Polygon 300 m across"] = [PolygonFence(ShapedFence(lat, lon, 150).ring(7)) for lat, lon in sites]
    clicks = {name: [timed(partial(click, fence), runs=1)[0] for fence in each] for name, each in fences.items()}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    header("Structures", "GeoJSON", "Streamed in", "Peak memory", "First click, with indexing")
    row([f"{structures:,}", f"{size / 1e6:.0f} MB", f"{seconds:.1f} s", f"{peak / 1e6:.0f} MB", f"{first:.2f} s"])
    print()
    header("Fence", "Median click", "Slowest")
    for name, times in clicks.items():
        row([name, f"{statistics.median(times) * 1000:.1f} ms", f"{max(times) * 1000:.1f} ms"])


if __name__ == "__main__":
    main()
