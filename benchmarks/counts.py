"""People in 5,000 circles, beside tobler on blocks and exactextract on a grid."""

import warnings
from functools import partial
from typing import Any

import geopandas
import numpy as np
import shapely
from common import CITIES, city_blocks, header, random_sites, row, timed
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from tobler.area_weighted import area_interpolate

from dashboard.population.bundled import new_york
from estimators import AreaLayer, Layer
from estimators.arrays import Floats
from estimators.surfaces.cells import CellSurface

SIDES = 64


def circles(x: Floats, y: Floats, radius: float, crs: str) -> Any:
    return geopandas.GeoDataFrame(geometry=shapely.buffer(shapely.points(x, y), radius, quad_segs=SIDES // 4), crs=crs)


def compare(name: str, layer: Layer, sites: tuple[Floats, Floats], radius: float, peer: Any, ready_s: float) -> None:
    ours_s, ours = timed(lambda: layer.count(*sites, radius))
    peer_s, theirs = timed(peer, 3)
    difference = np.abs(ours - theirs).sum() / ours.sum()
    times = f"{ours_s * 1000:.1f} ms", f"{peer_s * 1000:,.0f} ms", f"{peer_s / ours_s:.0f}"
    row([name, *times, f"{ready_s * 1000:,.0f} ms", f"{difference:.2%}"])


def with_tobler(blocks: Any, targets: Any) -> Any:
    return area_interpolate(blocks, targets, extensive_variables=["pop"], allocate_total=False)["pop"].to_numpy()


def with_exactextract(raster: Any, targets: Any) -> Any:
    return exact_extract(raster, targets, "sum", output="pandas")["sum"].to_numpy()


def main() -> None:
    warnings.filterwarnings("ignore", category=FutureWarning, module="scipy")
    header("Work", "Ours", "Peer", "Times faster", "Our index, built once", "Difference")
    for city in CITIES:
        blocks = city_blocks(city)
        ready_s, layer = timed(partial(AreaLayer, blocks, "pop"), 3)
        lat, lon = random_sites(layer)
        plane = f"+proj=laea +lat_0={lat.mean()} +lon_0={lon.mean()} +ellps=WGS84"
        middles = geopandas.points_from_xy(lon, lat, crs=4326).to_crs(plane)
        peer = partial(with_tobler, blocks.to_crs(plane), circles(middles.x, middles.y, 150, plane))
        compare(f"{city} blocks, 150 m, beside tobler", layer, (lat, lon), 150, peer, ready_s)

    grid = new_york().layer()
    assert isinstance(grid.people, CellSurface)
    cells = np.diff(grid.people.running, axis=1)
    ready_s, _ = timed(lambda: CellSurface.of(cells), 3)
    raster = NumPyRasterSource(np.ascontiguousarray(cells[::-1]), 0, 0, cells.shape[1], cells.shape[0])
    sites, cell_m = random_sites(grid), grid.frame.cell_to_projected[0]
    x, y = grid.frame.to_plane(*sites)
    for radius in (150, 600):
        peer = partial(with_exactextract, raster, circles(x, y, radius / cell_m, "+proj=laea"))
        compare(f"New York grid, {radius} m, beside exactextract", grid, sites, radius, peer, ready_s)


if __name__ == "__main__":
    main()
