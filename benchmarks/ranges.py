"""Sum fine layers to coarse ones, and see how often the coarse layer's range holds the fine layer's count.

python benchmarks/ranges.py [SITES]

A span runs from the worst to the best of six trials: three radii, with SITES sites by area and as many by population.
The last columns give how often a circle sized for k = 50 with a confidence of 0.95 holds more, and in parentheses
the same for the Poisson model. All are percentages.
"""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas
from common import CITIES, header, layer_path, row

from dashboard.population.bundled import new_york
from dashboard.population.geometry import Points
from estimators import (
    AreaLayer,
    GridLayer,
    Layer,
    PointLayer,
    PolygonFence,
    PrivacyLimit,
    RegularPolygon,
    Sector,
    ShapedFence,
    confident_radius,
    count_interval,
    count_spread,
    ground_within,
    lambda_radius,
    study_area,
)
from estimators.arrays import Floats
from estimators.fences import Fence, Position, measure_fence
from estimators.frames import Frame, travel
from estimators.residents import sites_by_population

RADII_M = (50, 150, 400)
LIMIT = PrivacyLimit(50, confidence=0.95)

Random = np.random.Generator


class Source(NamedTuple):
    name: str
    fine: Layer
    coarse: dict[str, Layer]
    jobs: bool = False


def _polygon(site: Position, radius_m: float, random: Random) -> list[Fence]:
    """Regular half of the time, and otherwise with six corners at uneven distances."""
    if random.random() < 0.5:
        return [ShapedFence(*site, radius_m, RegularPolygon(int(random.integers(3, 9)), random.uniform(0, 360)))]
    spots = radius_m * random.uniform(0.4, 1.3, 6) * np.exp(1j * math.tau * (np.arange(6) + random.random(6)) / 6)
    lat, lon = travel(*site, spots.real, spots.imag)
    return [PolygonFence(tuple(zip(lat.tolist(), lon.tolist(), strict=True)))]


def _pair(site: Position, radius_m: float, random: Random) -> list[Fence]:
    """Two circles, which may overlap."""
    lat, lon = travel(*site, *random.uniform(-3 * radius_m, 3 * radius_m, 2))
    return [ShapedFence(*site, radius_m), ShapedFence(float(lat), float(lon), radius_m)]


SHAPES: dict[str, Callable[[Position, float, Random], list[Fence]]] = {
    "Circles": lambda site, radius_m, _: [ShapedFence(*site, radius_m)],
    "Sectors": lambda site, radius_m, random: [ShapedFence(*site, radius_m, Sector(*random.uniform([30, 0], 330)))],
    "Polygons": _polygon,
    "Pairs": _pair,
}


def gridded(lat: Floats, lon: Floats, people: Floats, cell_m: float) -> GridLayer:
    x, y = Frame.equal_area(lat[0], lon[0]).to_plane(lat, lon)
    across, up = (np.arange(axis.min() - 1.5 * cell_m, axis.max() + 2 * cell_m, cell_m) for axis in (x, y))
    cells = np.histogram2d(y, x, (up, across), weights=people)[0]
    crs = f"+proj=laea +lat_0={lat[0]} +lon_0={lon[0]} +ellps=WGS84"
    return GridLayer(cells, (cell_m, 0, across[0], 0, cell_m, up[0]), crs)


def from_points(name: str, points: Points, cells_m: tuple[int, ...], smoothed: bool = True) -> Source:
    lat, lon, (people,) = points.lat, points.lon, (np.asarray(one, float) for one in points.columns.values())
    coarse: dict[str, Layer] = {"smoothed": PointLayer(lat, lon, people)} if smoothed else {}
    coarse |= {f"{cell_m:,} m cells": gridded(lat, lon, people, cell_m) for cell_m in cells_m}
    return Source(name, PointLayer(lat, lon, people, bandwidth_m=0, coverage=points.coverage), coarse)


def from_blocks(name: str, blocks: Any, column: str) -> Source:
    ids, counts = blocks.rename(columns=str.lower).geoid, blocks[[column, "geometry"]]
    coarse: dict[str, Layer] = {
        unit: AreaLayer(counts.dissolve(ids.str[:digits], aggfunc="sum"), column)
        for unit, digits in (("block groups", 12), ("tracts", 11))
    }
    return Source(name, AreaLayer(blocks, column), coarse, jobs=column != "pop")


def sources() -> Iterator[Source]:
    lots = new_york().geometry
    assert isinstance(lots, Points)
    yield from_points("New York lots", lots, (100, 1000))
    for city, file in CITIES.items():
        yield from_blocks(f"{city} blocks", geopandas.read_parquet(layer_path(file)), "pop")
    yield from_blocks("Washington jobs", geopandas.read_parquet(layer_path(CITIES["Washington"])), "jobs_2021")
    state = pandas.read_parquet(layer_path("new_hampshire_block_points_2020.parquet"))
    points = Points(state.lat.to_numpy(), state.lon.to_numpy(), {"people": state["pop"].to_numpy()})
    yield from_points("New Hampshire blocks", points, (1000,), smoothed=False)
    doors = geopandas.read_file(layer_path("../formats/sf_address_points_excerpt.zip")).to_crs(4326).geometry
    points = Points(doors.y.to_numpy(), doors.x.to_numpy(), {"addresses": np.ones(len(doors))})
    yield from_points("San Francisco addresses", points, (250,))


def sitings(layer: Layer, sites: int, random: Random) -> Iterator[list[Position]]:
    """By area, then by population."""
    area = study_area(layer, sites=20 * sites)
    for lat, lon in ((area.lat, area.lon), sites_by_population(layer, area)):
        yield [(float(lat[site]), float(lon[site])) for site in random.choice(len(lat), sites, replace=False)]


def ranges_hold(source: Source, grounds: list[list[Fence]]) -> Floats:
    """For each coarse layer, the share of grounds at which the Poisson range holds, and the likely range."""
    held = np.zeros((len(source.coarse), 2))
    for fences in grounds:
        ground = fences[0] if len(fences) == 1 else ground_within(fences)
        truth = round(measure_fence(source.fine, ground)[0] if len(fences) == 1 else source.fine.count_in(ground))
        for tally, layer in zip(held, source.coarse.values(), strict=True):
            spread = count_spread(layer, ground, jobs=source.jobs)
            tally += [low <= truth <= high for low, high in (count_interval(spread.people), spread.likely_range())]
    return held / len(grounds)


def hold_too_many(source: Source, layer: Layer, sites: list[Position]) -> str:
    """The share of circles that hold more than k, sized by the likely range and by the Poisson model."""
    lat, lon = np.array(sites).T
    likely = np.array([confident_radius(layer, *site, LIMIT, jobs=source.jobs) for site in sites])
    sized = likely, lambda_radius(layer, lat, lon, LIMIT.people_allowed)
    ours, poisson = (100 * (source.fine.count(lat, lon, radii).round() > LIMIT.k).mean() for radii in sized)
    return f"{ours:.0f} ({poisson:.0f})"


def span(shares: Floats) -> str:
    return "–".join(dict.fromkeys(f"{100 * share:.0f}" for share in (shares.min(), shares.max())))


def main(sites: int = 200) -> None:
    header("Fine data", "Coarse", "Poisson circles", *SHAPES, "Over k by area", "By population")
    for source in sources():
        random = np.random.default_rng(0)
        placed = list(sitings(source.fine, sites, random))
        trials = [(where, radius_m) for where in placed for radius_m in RADII_M]
        held = np.array(
            [
                [ranges_hold(source, [draw(site, radius_m, random) for site in where]) for where, radius_m in trials]
                for draw in SHAPES.values()
            ]
        )
        for index, (name, layer) in enumerate(source.coarse.items()):
            spans = map(span, [held[0, :, index, 0], *held[:, :, index, 1]])
            row([source.name, name, *spans, *(hold_too_many(source, layer, where) for where in placed)])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
