import math

import numpy as np
import pytest
import shapely

from estimators import (
    AreaLayer,
    InputError,
    PointLayer,
    PolygonFence,
    PrivacyLimit,
    RegularPolygon,
    Sector,
    ShapedFence,
    lambda_radius,
    study_area,
)
from tests.synthetic import LAT, LON, at, blocks

LAYER = blocks(np.ones((2, 2)))
SQUARE = [shapely.box(0, 0, 0.01, 0.01)]

REFUSALS = {
    "privacy limit": [lambda k=k: PrivacyLimit(k) for k in (0, -1, 2.5, math.nan, "5", True)]
    + [lambda k=k: lambda_radius(LAYER, LAT, LON, k) for k in (0, -1, math.inf)],
    "confidence": [lambda q=q: PrivacyLimit(5, q) for q in (0, 1, 95)],
    "device share": [lambda s=s: PrivacyLimit(5, device_share=s) for s in (0, 30)],
    "radius": [lambda r=r: ShapedFence(LAT, LON, r) for r in (0, -5, math.nan, 1e9)]
    + [lambda r=r: LAYER.count(LAT, LON, r) for r in (-5, math.nan, "wide")],
    "angle": [lambda a=a: Sector(a) for a in (0, 361, math.nan)],
    "sides": [lambda p=p: RegularPolygon(p) for p in (2, 4.5, 1000)],
    "bearing": [lambda: Sector(90, math.inf)],
    "latitude": [lambda: LAYER.count(91, 0, 10), lambda: ShapedFence(math.nan, 0, 10)],
    "Counts of people": [lambda n=n: AreaLayer(SQUARE, [n]) for n in (-1, math.nan, "many")],
    "no points": [lambda: PointLayer([], [])],
    "sides cross": [lambda: PolygonFence(((0, 0), (0.01, 0.01), (0, 0.01), (0.01, 0)))],
    "one line": [lambda: PolygonFence(((0, 0), (0, 0.001), (0, 0.002)))],
    "outside the layer": [lambda: study_area(LAYER, ShapedFence(*at(9000, 0), 100))],
}


@pytest.mark.parametrize(
    ("cause", "attempt"), [(cause, one) for cause, attempts in REFUSALS.items() for one in attempts]
)
def test_nonsense_is_refused_with_its_cause(cause, attempt):
    with pytest.raises(InputError, match=cause):
        attempt()
