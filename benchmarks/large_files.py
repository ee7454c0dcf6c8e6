"""Time the reading of large synthetic files, and of a tenth of each, and the clicks that follow.

python benchmarks/large_files.py                  500,000 polygons and 5 million points
python benchmarks/large_files.py --only csv,zip   some of the formats
"""

import argparse
import json
import math
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

ROOT = Path(__file__).resolve().parents[1]
POLYGONS, POINTS, CELLS = 500_000, 5_000_000, 100_000_000
FORMATS = {
    "zip": ("polygons, zipped shapefile", POLYGONS),
    "geoparquet": ("polygons, GeoParquet", POLYGONS),
    "gpkg": ("polygons, GeoPackage", POLYGONS),
    "geojson": ("polygons, GeoJSON", POLYGONS),
    "csv": ("points, CSV", POINTS),
    "parquet": ("points, Parquet", POINTS),
    "tif": ("cells, GeoTIFF", CELLS),
}
LAT, LON = 38.0, -90.0
BLOCK_DEGREES = 0.0015
CORNERS_A_SIDE = 6
CLICKS = 15


def write(path: Path, units: int) -> float:
    """Write a synthetic file round one place and return its total. A larger file covers more ground, as densely."""
    import geopandas
    import pandas as pd
    import rasterio
    import shapely

    random = np.random.default_rng(0)
    people = random.poisson(3 if path.suffix in (".csv", ".parquet", ".tif") else 40, units)
    if path.suffix == ".tif":
        side, cell = math.isqrt(units), 1 / 1200
        cells = people[: side**2].reshape(1, side, side).astype("float32")
        place = rasterio.Affine(cell, 0, LON - side * cell / 2, 0, -cell, LAT + side * cell / 2)
        with rasterio.open(
            path, "w", "GTiff", side, side, 1, 4326, place, "float32", tiled=True, compress="lzw"
        ) as file:
            file.write(cells)
        return float(cells.sum(dtype=float))
    if path.suffix in (".csv", ".parquet"):
        lat, lon = random.uniform(-0.5, 0.5, (2, units)) * math.sqrt(units / 10) * BLOCK_DEGREES
        names = np.char.add("Synthetic person ", np.arange(units).astype(str))
        table = pd.DataFrame({"name": names, "lat": (LAT + lat).round(6), "lon": (LON + lon).round(6), "pop": people})
        (table.to_csv if path.suffix == ".csv" else table.to_parquet)(path, index=False)
        return float(people.sum())
    side = math.ceil(math.sqrt(units))
    row, column = np.divmod(np.arange(units), side)
    outline = shapely.get_coordinates(shapely.segmentize(shapely.box(0, 0, 1, 1), 1.001 / CORNERS_A_SIDE))
    corners = np.column_stack([column, row])[:, None] + outline - side / 2
    # Bending the whole sheet makes every corner count, and keeps neighbours' edges shared.
    corners = (corners + 0.05 * np.sin(5 * corners[..., ::-1])) * BLOCK_DEGREES + np.array([LON, LAT])
    columns = {"GEOID20": (290_000_000_000_000 + np.arange(units)).astype(str), "POP20": people}
    blocks = geopandas.GeoDataFrame(columns, geometry=shapely.polygons(corners.round(6)), crs=4269)
    if path.suffix == ".geoparquet":
        blocks.to_parquet(path)
    elif path.suffix == ".zip":
        with tempfile.TemporaryDirectory() as folder:
            blocks.to_file(Path(folder) / "blocks.shp")
            shutil.make_archive(str(path.with_suffix("")), "zip", folder)
    else:
        blocks.to_file(path)
    return float(people.sum())


def measure(path: Path) -> dict[str, float]:
    """Open a file and answer clicks in it, as the app does. Each file gets a process of its own."""
    from dashboard.assessment import Assessment
    from dashboard.assessment.layers import Workspace
    from dashboard.case import Case
    from dashboard.case.data import CaseData
    from dashboard.population.readers import Upload, read_dataset

    reports = [time.perf_counter()]
    began_cpu = time.process_time()
    dataset = read_dataset(Upload.at(path), progress=lambda share, doing: reports.append(time.perf_counter()))
    read_cpu = time.process_time() - began_cpu

    data, workspace = CaseData.of(dataset), Workspace()

    def click(lat: float, lon: float) -> float:
        began = time.perf_counter()
        _ = Assessment(Case.on(dataset.identity, lat, lon), data, workspace).notices
        return time.perf_counter() - began

    first = click(LAT, LON)
    return {
        "total": next(iter(dataset.realisations.values())).total,
        "read_s": reports[-1] - reports[0],
        "read_cpu_s": read_cpu,
        "longest_silence_s": float(np.diff(reports).max()),
        "first_click_s": first,
        "near_click_s": statistics.median(click(LAT + i / 10_000, LON) for i in range(1, CLICKS)),
        "far_click_s": statistics.median(click(LAT + 0.02 * i, LON + 0.02 * i) for i in (-4, -3, -2, 2, 3, 4)),
    }


def run(*arguments: object) -> tuple[str, int]:
    """What this script prints for these arguments, and the most memory it used."""
    command = [sys.executable, "-m", "benchmarks.large_files", *map(str, arguments)]
    running, peak = psutil.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT), 0
    while running.poll() is None:
        peak = max(peak, running.memory_info().rss)
        time.sleep(0.02)
    if running.returncode:
        raise SystemExit(f"Failed: {' '.join(command)}")
    return running.stdout.read(), peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default=",".join(FORMATS), help="formats to try, with commas between")
    parser.add_argument("--folder", type=Path, help="keep the files here, and use them again")
    parser.add_argument("--write", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write or arguments.measure:
        path, units = arguments.write or (None, 0)
        print(json.dumps(write(Path(path), int(units)) if path else measure(arguments.measure)))
        return
    print("| File | MB | Read | CPU | Longest gap in progress | Peak | First click | Next door | Kilometres away |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in arguments.only.split(","):
            label, size = FORMATS[suffix]
            for units in (size // 10, size):
                path = (arguments.folder or Path(scratch)).resolve() / f"synthetic_{units}.{suffix}"
                expected = path.with_name(f"{path.name}.total")
                if not expected.exists():
                    expected.write_text(run("--write", path, units)[0], encoding="utf-8")
                output, peak = run("--measure", path)
                found = json.loads(output)
                if found["total"] != float(expected.read_text(encoding="utf-8")):
                    raise SystemExit(f"{path.name} was read with the wrong total.")
                cells = [f"{units:,} {label}", f"{path.stat().st_size / 1e6:.0f}"]
                cells += [f"{found[key]:.1f} s" for key in ("read_s", "read_cpu_s", "longest_silence_s")]
                cells += [f"{peak / 1e9:.2f} GB", f"{found['first_click_s']:.1f} s"]
                cells += [f"{found[key] * 1e3:.0f} ms" for key in ("near_click_s", "far_click_s")]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
