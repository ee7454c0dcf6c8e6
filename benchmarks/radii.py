"""The lambda radius at 5,000 sites, beside a Shapely overlay with Brent's method; then other shapes and limits."""

from functools import partial
from typing import Any

import numpy as np
import shapely
from common import CITIES, SITES, city_blocks, header, random_sites, row, timed
from scipy.optimize import brentq

from dashboard.population.bundled import new_york
from estimators import AreaLayer, Circle, Layer, RegularPolygon, Sector, lambda_radius
from estimators.arrays import Floats


def with_shapely(polygons: Any, people: Floats, sites: Any, k: float) -> Floats:
    """As a careful user would write it: a spatial index, a bracket found by doubling, and 1 cm of tolerance."""
    tree, density = shapely.STRtree(polygons), people / shapely.area(polygons)

    def excess(radius: float, site: Any) -> float:
        circle = site.buffer(radius, quad_segs=16)
        near = tree.query(circle, "intersects")
        return float(shapely.area(shapely.intersection(polygons[near], circle)) @ density[near]) - k * (1 + 1e-9)

    radii = []
    for site in sites:
        low, high = 1e-3, 25.0
        while excess(high, site) < 0:
            low, high = high, 2 * high
        radii.append(brentq(excess, low, high, (site,), xtol=0.01))
    return np.array(radii)


def main() -> None:
    header(f"{SITES:,} sites", "Ours", "Shapely and Brent", "Times faster", "Median difference")
    layers: dict[str, Layer] = {}
    for city in CITIES:
        blocks = city_blocks(city)
        layer = layers[city] = AreaLayer(blocks, "pop")
        lat, lon = random_sites(layer)
        polygons = shapely.make_valid(layer.frame.project(np.asarray(blocks.geometry)))
        middles = shapely.points(*layer.frame.to_plane(lat, lon))
        for k in (1, 19, 200):
            ours_s, ours = timed(partial(lambda_radius, layer, lat, lon, k))
            peer_s, theirs = timed(partial(with_shapely, polygons, blocks["pop"].to_numpy(), middles, k), 1)
            difference = np.median(np.abs(theirs / ours - 1))
            row(
                [
                    f"{city}, k = {k}",
                    f"{ours_s * 1000:.0f} ms",
                    f"{peer_s:.1f} s",
                    f"{peer_s / ours_s:.0f}",
                    f"{difference:.2%}",
                ]
            )

    print()
    shapes = {"Circle": Circle(), "Sector of 90°": Sector(90), "Hexagon": RegularPolygon(6)}
    header(f"{SITES:,} sites", *shapes)
    for name, other in {**layers, "New York": new_york().layer()}.items():
        lat, lon = random_sites(other)
        for k in (50, 10_000):
            seconds = [timed(partial(lambda_radius, other, lat, lon, k, shape), 3)[0] for shape in shapes.values()]
            row([f"{name}, k = {k:,}", *(f"{taken * 1000:,.0f} ms" for taken in seconds)])


if __name__ == "__main__":
    main()
