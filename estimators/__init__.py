"""Size geofence perimeters from population density, after Davidson and Byers.

Positions are latitude then longitude, in degrees. Lengths are metres of true ground.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from estimators.errors import InputError
    from estimators.expansion import Expansion, Scatter, random_perimeters, selective_expansion
    from estimators.fences import HoledFence, PolygonFence, ShapedFence, ground_within
    from estimators.layers import AreaLayer, GridLayer, Layer, PointLayer
    from estimators.offers import narrower_fence
    from estimators.radii import focal_radius, lambda_radius, window_radius
    from estimators.risk import PrivacyLimit, chance_over_k, count_interval, window_chance_over_k
    from estimators.shapes import Circle, RegularPolygon, Sector, Shape
    from estimators.spread import Spread, confident_radius, count_spread
    from estimators.study import StudyArea, study_area

__all__ = [
    "AreaLayer",
    "Circle",
    "Expansion",
    "GridLayer",
    "HoledFence",
    "InputError",
    "Layer",
    "PointLayer",
    "PolygonFence",
    "PrivacyLimit",
    "RegularPolygon",
    "Scatter",
    "Sector",
    "Shape",
    "ShapedFence",
    "Spread",
    "StudyArea",
    "chance_over_k",
    "confident_radius",
    "count_interval",
    "count_spread",
    "focal_radius",
    "ground_within",
    "lambda_radius",
    "narrower_fence",
    "random_perimeters",
    "selective_expansion",
    "study_area",
    "window_chance_over_k",
    "window_radius",
]

# Cheapest first. A name is imported when first used, so that a server can start while the compiler loads.
_MODULES = ("errors", "shapes", "fences", "risk", "layers", "radii", "spread", "offers", "study", "expansion")

if not TYPE_CHECKING:

    def __getattr__(name):
        if name in __all__:
            for module in _MODULES:
                if (found := getattr(importlib.import_module(f"{__name__}.{module}"), name, None)) is not None:
                    globals()[name] = found
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
