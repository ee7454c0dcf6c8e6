"""The layer that a case needs round a site.

A file too large to use whole is worked on in windows. Each figure takes the least window that holds it, so that a
wide study area or a large k cannot change the count in the proposal.
"""

from collections.abc import Hashable

from dashboard.case import Case
from dashboard.population.dataset import Dataset
from dashboard.population.geometry import Reach
from estimators import InputError, Layer, ShapedFence, lambda_radius
from estimators.fences import Fence, Position
from estimators.shapes import MAX_RADIUS_M

_FIRST_REACH_M = 2_000.0


def layer_within(case: Case, dataset: Dataset, site: Position, metres: float, column: str | None = None) -> Layer:
    return dataset.layer(column or case.count, case.smooth_m, Reach(*site, metres))


def layer_for(case: Case, dataset: Dataset, fence: Fence, column: str | None = None) -> Layer:
    """Room for the fence, and for a moved one, which can reach twice as far."""
    return layer_within(case, dataset, fence.centre, 2 * fence.reach_m, column)


def lambda_layer(case: Case, dataset: Dataset, site: Position, column: str | None = None) -> tuple[Layer, float]:
    """The least window that holds the lambda perimeter, and that perimeter's radius."""
    metres, is_whole = _FIRST_REACH_M, not is_windowed(case, dataset, site)
    while True:
        layer = layer_within(case, dataset, site, metres, column)
        radius = float(lambda_radius(layer, *site, case.limit.people_allowed, case.shape)[0])
        if is_whole or radius <= metres or metres >= MAX_RADIUS_M or not layer.covered_share(*site, metres)[0]:
            return layer, radius
        metres = min(2 * metres, MAX_RADIUS_M)


def is_windowed(case: Case, dataset: Dataset, site: Position) -> bool:
    return dataset.window(case.smooth_m, Reach(*site, _FIRST_REACH_M)) is not None


def perimeter_reach_m(case: Case, dataset: Dataset, fence: Fence) -> float:
    """How far perimeters round this fence may be expected to reach: the fence's own, or half again the lambda one."""
    if not is_windowed(case, dataset, fence.centre):
        return fence.reach_m
    try:
        _, radius = lambda_layer(case, dataset, fence.centre)
    except InputError:
        return fence.reach_m
    return max(fence.reach_m, 1.5 * radius if radius <= MAX_RADIUS_M else 0.0)


def layer_key(case: Case, dataset: Dataset, near: Reach | None) -> Hashable:
    """Tells one of a dataset's layers from the others, without keeping it in memory."""
    smooth_m = case.smooth_m if dataset.geometry.kind == "points" else 0.0
    return dataset.realisation(case.count), smooth_m, dataset.window(smooth_m, near)


def holds_site(case: Case, dataset: Dataset) -> bool:
    """Whether the layer knows the population at the case's site, or anywhere in the proposal round it."""
    fence = ShapedFence(case.lat, case.lon, case.radius_m)
    return bool(layer_for(case, dataset, fence).covered_share(fence.lat, fence.lon, fence.radius_m)[0] > 0)
