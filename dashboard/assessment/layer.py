"""The layer that a case needs round one fence."""

from collections.abc import Hashable

from dashboard.case import Case
from dashboard.layers.dataset import Dataset
from dashboard.layers.geometry import Reach
from estimators import Layer, ShapedFence, lambda_radius
from estimators.fences import Fence
from estimators.shapes import MAX_RADIUS_M

_WIDENINGS = 3


def reach_for(case: Case, dataset: Dataset, fence: Fence) -> Reach:
    """How far round a fence the data is needed. It matters only for a file too large to use whole."""
    key = "reach", fence, case.count, case.smooth_m, case.limit, case.shape, case.study_m, case.location_error_m
    reach: Reach = dataset.memo.get(key, lambda: _find_reach(case, dataset, fence))
    return reach


def layer_for(case: Case, dataset: Dataset, fence: Fence, column: str | None = None) -> Layer:
    return dataset.layer(column or case.count, case.smooth_m, reach_for(case, dataset, fence))


def layer_key(case: Case, dataset: Dataset, near: Reach | None) -> Hashable:
    """Tells one of a dataset's layers from the others, without keeping it in memory."""
    smooth_m = case.smooth_m if dataset.geometry.kind == "points" else 0.0
    return dataset.realisation(case.count), smooth_m, dataset.window(smooth_m, near)


def holds_site(case: Case, dataset: Dataset) -> bool:
    """Whether the layer knows the population at the case's site, or anywhere in the proposal round it."""
    fence = ShapedFence(case.lat, case.lon, case.radius_m)
    return bool(layer_for(case, dataset, fence).covered_share(fence.lat, fence.lon, fence.radius_m)[0] > 0)


def _find_reach(case: Case, dataset: Dataset, fence: Fence) -> Reach:
    # A moved fence can reach twice as far as the proposal.
    fixed = case.study_m + 2 * fence.reach_m + case.location_error_m
    reach = Reach(*fence.centre, fixed)
    for _ in range(_WIDENINGS):
        if dataset.window(case.smooth_m, reach) is None:
            break
        layer = dataset.layer(case.count, case.smooth_m, reach)
        if not layer.covers(*fence.centre)[0]:
            break
        radius = float(lambda_radius(layer, *fence.centre, case.limit.people_allowed, case.shape)[0])
        if case.study_m + radius <= reach.metres:
            break
        reach = Reach(*fence.centre, min(fixed + min(1.5 * radius, 4 * reach.metres), MAX_RADIUS_M))
    return reach
