"""The people in a fence, and each estimator's fence at a site."""

import math
from typing import Any

from dashboard.assessment.layer import lambda_layer, layer_within
from dashboard.assessment.results import Estimate, Measured, Tally
from dashboard.case import Case, Estimator
from dashboard.population.dataset import Dataset
from estimators import (
    InputError,
    Layer,
    PrivacyLimit,
    ShapedFence,
    StudyArea,
    chance_over_k,
    count_interval,
    focal_radius,
    lambda_radius,
    window_chance_over_k,
    window_radius,
)
from estimators.fences import Fence, Position, ground_area_m2, measure_fence
from estimators.shapes import MAX_RADIUS_M

_LEAST_COVERED = 0.01
_NO_DATA = "The layer has no data round this site, so no radius can be sized."


def measure(layer: Layer, fence: Fence, limit: PrivacyLimit) -> Measured:
    return Measured(fence, tally_of(fence.area_m2, *measure_fence(layer, fence), limit))


def tally_region(layer: Layer, region: Any, limit: PrivacyLimit) -> Tally:
    """Who is in a Shapely geometry, given in degrees."""
    return tally_of(ground_area_m2(region), layer.count_in(region), layer.covered_share_of(region), limit)


def estimate(estimator: Estimator, case: Case, dataset: Dataset, site: Position, ground: StudyArea | None) -> Estimate:
    """Size a perimeter at a site, or say why this estimator cannot."""
    try:
        if estimator == "lambda":
            layer, radius = lambda_layer(case, dataset, site)
        else:
            layer = layer_within(case, dataset, site, 0)
            radius = _plug_in(estimator, case, layer, site, ground)
            layer = layer_within(case, dataset, site, radius) if radius <= MAX_RADIUS_M else layer
    except InputError as error:
        return Estimate(estimator, None, str(error))
    total = dataset.realisations[dataset.realisation(case.count)].total
    if estimator == "lambda" and case.limit.people_allowed >= total * (1 - 1e-9):
        return Estimate(estimator, None, f"No radius exceeds the limit: the layer holds only {total:,.0f} in all.")
    return _measured(estimator, radius, case, layer, site, ground)


def estimate_on(estimator: Estimator, case: Case, layer: Layer, site: Position, ground: StudyArea | None) -> Estimate:
    """The same on one layer, which must hold the whole perimeter."""
    return _measured(estimator, _plug_in(estimator, case, layer, site, ground), case, layer, site, ground)


def _plug_in(estimator: Estimator, case: Case, layer: Layer, site: Position, ground: StudyArea | None) -> float:
    allowed, shape = case.limit.people_allowed, case.shape
    if estimator == "window":
        return window_radius(allowed, ground.people, ground.area_m2, shape) if ground else math.inf
    if estimator == "focal":
        return float(focal_radius(allowed, layer.density(*site), shape)[0])
    return float(lambda_radius(layer, *site, allowed, shape)[0])


def _measured(
    estimator: Estimator, radius: float, case: Case, layer: Layer, site: Position, ground: StudyArea | None
) -> Estimate:
    if not 0 < radius <= MAX_RADIUS_M:
        return Estimate(estimator, None, _why_none(estimator, radius, case, layer, site, ground))
    measured = measure(layer, ShapedFence(*site, radius, case.shape), case.limit)
    if measured.tally.covered_share < _LEAST_COVERED and not layer.covers(*site)[0]:
        return Estimate(estimator, None, _NO_DATA)
    if estimator != "window" or ground is None:
        return Estimate(estimator, measured)
    share = case.device_share * min(measured.fence.area_m2 / ground.area_m2, 1.0)
    return Estimate(estimator, measured, p_over_k_window_model=window_chance_over_k(ground.people, share, case.k))


def tally_of(area_m2: float, people: float, covered_share: float, limit: PrivacyLimit) -> Tally:
    # Smoothing spills a little past the coverage; a whole person there is still worth reporting.
    if covered_share < 1e-6 and people < 1:
        return Tally(area_m2, 0.0)
    expected = people * limit.device_share
    chance = chance_over_k(expected, limit.k)
    return Tally(area_m2, covered_share, people, expected, count_interval(expected), chance, limit.is_met_by(people))


def _why_none(
    estimator: Estimator, radius: float, case: Case, layer: Layer, site: Position, ground: StudyArea | None
) -> str:
    if radius == 0:
        return "More than the limit stand on the site's own point, so no radius is small enough. Try some smoothing."
    if estimator == "window" and ground is not None and not ground.people:
        return "The study area is empty, so the window estimator gives no radius. Try the lambda estimator."
    if not layer.covers(*site)[0] or (estimator == "window" and ground is None):
        return _NO_DATA
    if estimator == "focal" and math.isinf(radius):
        cause = "Unsmoothed points have no density" if layer.kind == "points" and not case.smooth_m else None
        return f"{cause or 'The density at the site is zero'}, so the focal estimator gives no radius. Try lambda."
    return f"No radius up to {MAX_RADIUS_M / 1000:.0f} km exceeds the limit here."
