"""The people in a fence, and each estimator's fence at a site. None marks a figure that is not defined."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.assessment.layers import Layers
from dashboard.case.choices import Case, Estimator
from estimators import (
    InputError,
    Layer,
    PrivacyLimit,
    ShapedFence,
    Spread,
    StudyArea,
    chance_over_k,
    confident_radius,
    count_interval,
    count_spread,
    focal_radius,
    window_chance_over_k,
    window_radius,
)
from estimators.fences import Fence, Position, ground_area_m2, ground_within, measure_fence
from estimators.frames import distance_m
from estimators.nesting import FULLY_COVERED
from estimators.shapes import MAX_RADIUS_M

_LEAST_COVERED = 0.01
_NO_DATA = "The layer has no data around this site, so no radius can be sized."


@dataclass(frozen=True)
class Uncertainty:
    """The likely range, after the device share, and the hard bounds on all people, where the layer has them."""

    low: int
    high: int
    at_least: float | None
    at_most: float | None
    p_over_k: float


@dataclass(frozen=True)
class Tally:
    """Who is on some ground. The counts are None where the layer covers none of it."""

    area_m2: float
    covered_share: float
    people: float | None = None
    expected: float | None = None
    """People times the device share: the figure that is compared with k."""
    interval: tuple[int, int] | None = None
    p_over_k: float | None = None
    meets_limit: bool | None = None
    """These three are the paper's, on a Poisson count. They are for the JSON alone, and are never a finding."""
    uncertainty: Uncertainty | None = None

    @property
    def is_lower_bound(self) -> bool:
        return self.covered_share < FULLY_COVERED


@dataclass(frozen=True)
class Measured:
    fence: Fence
    tally: Tally


@dataclass(frozen=True)
class Estimate:
    """One estimator's perimeter, with the count that the layer really gives for it."""

    estimator: Estimator
    measured: Measured | None
    missing: str = ""
    p_over_k_window_model: float | None = None


def measure(layer: Layer, fence: Fence, limit: PrivacyLimit, *, jobs: bool) -> Measured:
    spread = count_spread(layer, fence, jobs=jobs)
    return Measured(fence, _tally(fence.area_m2, spread, measure_fence(layer, fence)[1], limit))


def measure_on(layers: Layers, fence: Fence) -> Measured:
    return measure(layers.holding(fence), fence, layers.case.limit, jobs=layers.is_jobs)


def tally_ground(layers: Layers, fences: Sequence[Fence], margin_m: float = 0.0) -> Tally:
    """Who is in any of the fences, or within a margin of one, with overlaps counted once."""
    area_m2, covered_m2, spread = 0.0, 0.0, Spread()
    for cluster in _clusters(fences, margin_m):
        reach = max(distance_m(cluster[0].centre, fence.centre) + fence.reach_m for fence in cluster) + margin_m
        layer, region = layers.within(cluster[0].centre, reach), ground_within(cluster, margin_m)
        size = ground_area_m2(region)
        area_m2 += size
        spread += count_spread(layer, region, jobs=layers.is_jobs)
        covered_m2 += size * layer.covered_share_of(region)
    return _tally(area_m2, spread, covered_m2 / area_m2, layers.case.limit)


def _clusters(fences: Sequence[Fence], margin_m: float) -> list[list[Fence]]:
    """Groups that cannot overlap one another, so that areas in different towns each get their own flat map."""
    group = np.arange(len(fences))
    for i, first in enumerate(fences):
        for j, second in enumerate(fences[:i]):
            if distance_m(first.centre, second.centre) <= first.reach_m + second.reach_m + 2 * margin_m:
                group[group == group[i]] = group[j]
    return [[fences[i] for i in np.flatnonzero(group == label).tolist()] for label in np.unique(group)]


def _tally(area_m2: float, spread: Spread, covered_share: float, limit: PrivacyLimit) -> Tally:
    people, share = spread.people, limit.device_share
    # Smoothing spills a little past the coverage; a whole person there is still worth reporting.
    if covered_share < 1e-6 and people < 1:
        return Tally(area_m2, 0.0)
    poisson = count_interval(people * share), chance_over_k(people * share, limit.k), limit.is_met_by(people)
    wider = Uncertainty(
        *spread.likely_range(share), spread.at_least, spread.at_most, spread.chance_over(limit.k, share)
    )
    return Tally(area_m2, covered_share, people, people * share, *poisson, wider)


def estimate(estimator: Estimator, layers: Layers, site: Position, ground: StudyArea | None) -> Estimate:
    """Size a perimeter at a site, or say why this estimator cannot."""
    case = layers.case
    try:
        if estimator == "lambda":
            layer, radius = layers.for_lambda(site)
        else:
            layer = layers.within(site, 0)
            radius = _plug_in(estimator, layers, layer, site, ground)
            layer = layers.within(site, radius) if radius <= MAX_RADIUS_M else layer
    except InputError as error:
        return Estimate(estimator, None, str(error))
    total = layers.dataset.realisations[layers.count].total
    if estimator == "lambda" and case.limit.people_allowed >= total * (1 - 1e-9):
        return Estimate(estimator, None, f"No radius exceeds the limit: the layer holds only {total:,.0f} in all.")
    return _measured(estimator, radius, layers, layer, site, ground)


def estimate_on(
    estimator: Estimator, layers: Layers, layer: Layer, site: Position, ground: StudyArea | None
) -> Estimate:
    """The same on one layer, which must hold the whole perimeter."""
    return _measured(estimator, _plug_in(estimator, layers, layer, site, ground), layers, layer, site, ground)


def _plug_in(estimator: Estimator, layers: Layers, layer: Layer, site: Position, ground: StudyArea | None) -> float:
    case = layers.case
    allowed, shape = case.limit.people_allowed, case.shape
    if estimator == "window":
        return window_radius(allowed, ground.people, ground.area_m2, shape) if ground else math.inf
    if estimator == "focal":
        return float(focal_radius(allowed, layer.density(*site), shape)[0])
    return confident_radius(layer, *site, case.limit, shape, jobs=layers.is_jobs)


def _measured(
    estimator: Estimator, radius: float, layers: Layers, layer: Layer, site: Position, ground: StudyArea | None
) -> Estimate:
    case = layers.case
    if not 0 < radius <= MAX_RADIUS_M:
        return Estimate(estimator, None, _why_none(estimator, radius, case, layer, site, ground))
    measured = measure(layer, ShapedFence(*site, radius, case.shape), case.limit, jobs=layers.is_jobs)
    if measured.tally.covered_share < _LEAST_COVERED and not layer.covers(*site)[0]:
        return Estimate(estimator, None, _NO_DATA)
    if estimator != "window" or ground is None:
        return Estimate(estimator, measured)
    share = case.limit.device_share * min(measured.fence.area_m2 / ground.area_m2, 1.0)
    return Estimate(estimator, measured, p_over_k_window_model=window_chance_over_k(ground.people, share, case.limit.k))


def _why_none(
    estimator: Estimator, radius: float, case: Case, layer: Layer, site: Position, ground: StudyArea | None
) -> str:
    if radius == 0:
        return "More than the limit stand on the site's own point, so no radius is small enough. Try some smoothing."
    if estimator == "window" and ground is not None and not ground.people:
        return "The study area is empty, so the window estimator gives no radius. Size on the whole map instead."
    if not layer.covers(*site)[0] or (estimator == "window" and ground is None):
        return _NO_DATA
    if estimator == "focal" and math.isinf(radius):
        cause = "Unsmoothed points have no density" if layer.kind == "points" and not case.population.smooth_m else None
        return f"{cause or 'The density at the site is zero'}, so this gives no radius. Size from the whole map."
    return f"No radius up to {MAX_RADIUS_M / 1000:.0f} km exceeds the limit here."
