"""Build Washington as a saved county from the real files in ../shared/data, and time opening it.

python benchmarks/washington.py [CACHE_FOLDER]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import CITIES, LAYERS, header, layer_path, row

NAME = "census:11001"
_OPENING = f"""
import time
import pyarrow.parquet, dashboard.places.census.store, dashboard.population.dataset
from dashboard.places.opening import open_county, open_place
started = time.perf_counter()
layer, place = open_county("11001"), open_place("{NAME}")
opened = time.perf_counter()
layer.layer().count(*layer.start, 150), [(part.columns, part.shapes) for part in place.parts.values()]
print(opened - started, time.perf_counter() - started)
"""


def build(cache: Path) -> None:
    """Save its blocks, jobs, roads and traffic counts there, and make that folder this process's cache."""
    import geopandas

    from dashboard.places.census import find_county
    from dashboard.places.census.fetching import fetch_county

    os.environ["GEOFENCE_AUDIT_CACHE"] = str(cache)
    blocks = geopandas.read_parquet(layer_path(CITIES["Washington"]))
    with tempfile.TemporaryDirectory() as folder:
        blocks_file, jobs_file = Path(folder) / "blocks.parquet", Path(folder) / "dc_wac_S000_JT00_2021.csv.gz"
        blocks[["geometry"]].assign(GEOID20=blocks.geoid, POP20=blocks["pop"]).to_parquet(blocks_file)
        jobs_file.write_bytes((LAYERS.parent / "formats/lodes_dc_2021_wac.csv.gz").read_bytes())
        others = ["formats/tl_2018_11001_roads.zip", "measured/dc_aadt_2010_2015.csv"]
        fetch_county(find_county("DC", ""), files=[blocks_file, jobs_file, *(LAYERS.parent / name for name in others)])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        build(Path(sys.argv[1] if len(sys.argv) > 1 else folder))
        timed = subprocess.run([sys.executable, "-c", _OPENING], capture_output=True, text=True, check=True)
    header("Saved county", "Open, s", "With every part unpacked and a first count, s")
    row(["Washington", *(f"{float(seconds):.2f}" for seconds in timed.stdout.split())])


if __name__ == "__main__":
    main()
