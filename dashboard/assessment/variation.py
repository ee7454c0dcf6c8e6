"""How a result varies: with the radius, across a layer's realisations, and with each choice in turn."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely

from dashboard.assessment.layers import Layers
from dashboard.assessment.perimeters import Estimate, Measured, Tally, estimate, estimate_on, measure, measure_on
from dashboard.assessment.study import Study, study
from dashboard.case.choices import MIN_STUDY_M
from estimators import InputError, PointLayer, ShapedFence, selective_expansion
from estimators.arrays import Floats
from estimators.fences import Fence, ground_within, measure_fence
from estimators.layers import MAX_BANDWIDTH_M
from estimators.risk import MAX_K
from estimators.shapes import MAX_RADIUS_M
from estimators.surfaces.smoothing import KERNEL_REACH

Varied = Literal["k", "radius", "smoothing", "study"]

_CURVE_POINTS = 120


@dataclass(frozen=True, eq=False)
class Curve:
    radii_m: Floats
    expected: Floats


@dataclass(frozen=True)
class Realised:
    """The proposal's count and the lambda radius (infinite for none) in one realisation."""

    name: str
    expected: float
    radius_m: float


@dataclass(frozen=True)
class Trial:
    varied: Varied
    value: float | None
    """The limit, or a length in meters. None stands for a study area that is not a distance."""
    is_in_use: bool
    proposal: Tally
    adaptive: Estimate
    p_expansion: float | None


def curve(layers: Layers, fences: list[Fence]) -> Curve:
    """The expected count against the radius, out to beyond all the fences."""
    case, site = layers.case, fences[0].centre
    widest = min(1.5 * max(case.shape.radius_for(fence.area_m2) for fence in fences), MAX_RADIUS_M)
    radii = np.linspace(0, widest, _CURVE_POINTS + 1)
    return Curve(radii, case.limit.device_share * layers.within(site, widest).count(*site, radii, case.shape))


def realised(layers: Layers, fence: Fence) -> tuple[Realised, ...]:
    case, names = layers.case, layers.dataset.realisations

    def across_realisations() -> tuple[Realised, ...]:
        found = []
        for done, name in enumerate(names):
            layers.workspace.progress(done / len(names), "Counting each of the layer's counts")
            expected = case.limit.device_share * measure_fence(layers.holding(fence, name), fence)[0]
            found.append(Realised(name, expected, layers.for_lambda(fence.centre, name)[1]))
        return tuple(found)

    return layers.kept(("realised", fence, case.limit, case.shape), across_realisations)


def trials(layers: Layers, proposal: Measured, adaptive: Estimate, known: Study | None) -> list[Trial]:
    """Each changes one choice and keeps the rest."""
    case, fence, k = layers.case, proposal.fence, layers.case.limit.k
    radius = known.radius_m if known else case.shape.radius_for(fence.area_m2)

    def in_use(varied: Varied, value: float | None) -> Trial:
        return Trial(varied, value, True, proposal.tally, adaptive, known.p_expansion if known else None)

    tried = [in_use("k", k), in_use("radius", radius)]
    for other_k in {min(max(round(k * factor), 1), MAX_K) for factor in (0.2, 0.5, 2, 5)} - {k}:
        tried.append(_trial("k", other_k, layers.changed(k=other_k), fence))
    for other in (radius * factor for factor in (1 / 3, 2 / 3, 4 / 3, 2) if radius * factor <= MAX_RADIUS_M):
        shape = fence.shape if isinstance(fence, ShapedFence) and radius == fence.radius_m else case.shape
        resized = ShapedFence(*fence.centre, other, shape)
        tally = measure_on(layers, resized).tally
        tried.append(
            Trial("radius", other, False, tally, adaptive, known.expansion.at_radius(other) if known else None)
        )

    if layers.dataset.geometry.kind == "points" and known:
        tried.append(in_use("smoothing", layers.smooth_m))
        widths = {0.0, *(min((layers.smooth_m or 30) * factor, MAX_BANDWIDTH_M) for factor in (0.5, 1, 2, 4))}
        tried += [_smoothed(layers, proposal, known, width) for width in widths - {layers.smooth_m}]

    is_distance = case.study.extent == "distance"
    tried.append(in_use("study", case.study.within_m if is_distance else None))
    for factor in (1 / 3, 2 / 3, 2) if is_distance else (1 / 3, 1, 2):
        if MIN_STUDY_M <= (distance := case.study.within_m * factor) <= MAX_RADIUS_M:
            tried.append(_trial("study", distance, layers.changed(extent="distance", within_m=distance), fence))
    return sorted(tried, key=lambda trial: np.inf if trial.value is None else trial.value)


def _trial(varied: Varied, value: float, layers: Layers, fence: Fence) -> Trial:
    try:
        studied = study(layers, fence)
    except InputError:
        studied = None
    adaptive = estimate(layers.case.sizing.estimator, layers, fence.centre, studied.ground if studied else None)
    tally = measure_on(layers, fence).tally
    return Trial(varied, value, False, tally, adaptive, studied.p_expansion if studied else None)


def _smoothed(layers: Layers, proposal: Measured, known: Study, smooth_m: float) -> Trial:
    """Smooths only the points near the site where it can, as smoothing a whole city takes a second each time."""
    fence, case, spread = proposal.fence, layers.case.changed(smooth_m=smooth_m), known.expansion.radius_range
    whole = layers.holding(fence)
    if case.study.extent != "distance" or layers.is_boxed(fence.centre) or not spread:
        return _trial("smoothing", smooth_m, layers.changed(smooth_m=smooth_m), fence)
    assert isinstance(whole, PointLayer)
    reach = case.study.within_m + 2 * max(spread[1], fence.reach_m) + 2 * KERNEL_REACH * smooth_m
    region = ground_within([ShapedFence(*fence.centre, min(reach, MAX_RADIUS_M))])
    x, y, people = whole.dots.dots_in(shapely.bounds(whole.frame.project(region))).T
    if not len(x):
        return _trial("smoothing", smooth_m, layers.changed(smooth_m=smooth_m), fence)
    layer = PointLayer(*whole.frame.to_degrees(x, y), people, bandwidth_m=smooth_m, coverage=region)
    allowed = case.limit.people_allowed
    expansion = selective_expansion(layer, known.ground, allowed, case.shape, weighting=case.study.weighting)
    measured = measure(layer, fence, case.limit, jobs=layers.is_jobs)
    tally = replace(measured.tally, covered_share=proposal.tally.covered_share)
    adaptive = estimate_on(case.sizing.estimator, layers.changed(smooth_m=smooth_m), layer, fence.centre, known.ground)
    return Trial("smoothing", smooth_m, False, tally, adaptive, expansion.at_radius(known.radius_m))
