"""What the benchmarks share: real layers, seeded sites, a stopwatch and a Markdown table."""

import statistics
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from estimators import Layer, study_area
from estimators.arrays import Floats

LAYERS = Path(__file__).resolve().parents[2] / "shared" / "data" / "layers"
CITIES = {"Milwaukee": "milwaukee_wi_blocks_2020.parquet", "Washington": "washington_dc_blocks_2020.parquet"}
SITES = 5_000

Result = TypeVar("Result")


def layer_path(name: str) -> Path:
    if not (LAYERS / name).is_file():
        sys.exit(f"This benchmark needs real blocks, which are not part of the project: ../shared/data/layers/{name}")
    return LAYERS / name


def city_blocks(city: str) -> Any:
    import geopandas

    return geopandas.read_parquet(layer_path(CITIES[city]))[["pop", "geometry"]]


def random_sites(layer: Layer) -> tuple[Floats, Floats]:
    """Seeded sites, anywhere that the layer covers."""
    ground = study_area(layer, sites=20 * SITES)
    chosen = np.random.default_rng(0).choice(len(ground.lat), SITES, replace=False)
    return ground.lat[chosen], ground.lon[chosen]


def timed(work: Callable[[], Result], runs: int = 5) -> tuple[float, Result]:
    """The median seconds, and the result. With several runs, an untimed one comes first."""
    seconds = []
    if runs > 1:
        work()
    for _ in range(runs):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def header(*titles: str) -> None:
    row(titles)
    print("|" + "---|" * len(titles))


def row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
