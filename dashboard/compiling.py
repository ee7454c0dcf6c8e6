"""`python -m dashboard.compiling`: run every compiled loop once, so that Numba has them on disk before anyone waits.

Numba compiles a loop anew for each mix of array types, so the calls go through the same doors as the app's.
"""

import numpy as np
import shapely

from dashboard.classroom.walkers import BEHAVIOURS, LIMITS, played_round
from estimators import (
    AreaLayer,
    GridLayer,
    Layer,
    PointLayer,
    ShapedFence,
    count_spread,
    lambda_radius,
    random_perimeters,
    selective_expansion,
    study_area,
)

_SIDE_DEG = 0.01
_GROUND = shapely.box(0, 0, _SIDE_DEG, _SIDE_DEG)
_K = 5


def compile_loops() -> None:
    lats, lons = np.random.default_rng(0).uniform(0, _SIDE_DEG, (2, 100))
    # Columns from pandas and Arrow are read-only, which to Numba is another type.
    frozen = np.ones(100)
    frozen.flags.writeable = False
    for layer in (
        AreaLayer([_GROUND], [100]),
        GridLayer(np.ones((10, 10)), (_SIDE_DEG / 10, 0, 0, 0, -_SIDE_DEG / 10, _SIDE_DEG), "EPSG:4326"),
        PointLayer(lats, lons),
        PointLayer(lats, lons, frozen),
        PointLayer(lats, lons, bandwidth_m=0),
    ):
        _ask_everything(layer)
    played_round(next(iter(BEHAVIOURS)), LIMITS[0])


def _ask_everything(layer: Layer) -> None:
    middle = _SIDE_DEG / 2
    for sites in (middle, np.full(2, middle)):
        layer.count(sites, sites, 100)
        layer.covered_share(sites, sites, 100)
        layer.unit_area_m2(sites, sites)
        lambda_radius(layer, sites, sites, _K)
    count_spread(layer, ShapedFence(middle, middle, 100))
    layer.count_in(_GROUND)
    layer.covered_share_of(_GROUND)
    area = study_area(layer, sites=20)
    for weighting in ("area", "population"):
        random_perimeters(layer, selective_expansion(layer, area, _K, weighting=weighting), draws=2)


if __name__ == "__main__":
    compile_loops()
