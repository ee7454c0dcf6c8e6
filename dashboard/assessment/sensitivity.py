"""How a result moves when one choice changes and the others stay."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely

from dashboard.assessment.layer import is_windowed, layer_for
from dashboard.assessment.perimeters import estimate, estimate_on, measure
from dashboard.assessment.results import AreaAssessment, Assessment, Estimate, Tally
from dashboard.assessment.study import study
from dashboard.case import MIN_STUDY_M, Case
from dashboard.population.dataset import Dataset
from estimators import InputError, PointLayer, ShapedFence, selective_expansion
from estimators.fences import Fence, ground_within
from estimators.layers import MAX_BANDWIDTH_M
from estimators.risk import MAX_K
from estimators.shapes import MAX_RADIUS_M
from estimators.surfaces.smoothing import KERNEL_REACH

Choice = Literal["k", "radius", "smoothing", "study"]


@dataclass(frozen=True)
class Trial:
    choice: Choice
    value: float | None
    """The limit, or a length in metres. None stands for a study area that is not a distance."""
    is_chosen: bool
    proposal: Tally
    adaptive: Estimate
    p_expansion: float | None


def sensitivity(assessment: Assessment, index: int) -> list[Trial]:
    case, dataset, area = assessment.case, assessment.dataset, assessment.areas[index]
    fence = area.proposal.fence
    radius = area.study.radius_m if area.study else case.shape.radius_for(fence.area_m2)
    share = area.study.p_expansion if area.study else None

    def chosen(choice: Choice, value: float | None) -> Trial:
        return Trial(choice, value, True, area.proposal.tally, area.adaptive, share)

    trials = [chosen("k", case.k), chosen("radius", radius)]
    for k in {min(max(round(case.k * factor), 1), MAX_K) for factor in (0.2, 0.5, 2, 5)} - {case.k}:
        trials.append(_trial("k", k, replace(case, k=k), dataset, fence))
    for other in (radius * factor for factor in (1 / 3, 2 / 3, 4 / 3, 2) if radius * factor <= MAX_RADIUS_M):
        shape = fence.shape if isinstance(fence, ShapedFence) and radius == fence.radius_m else case.shape
        resized = ShapedFence(*fence.centre, other, shape)
        tally = measure(layer_for(case, dataset, resized), resized, case.limit).tally
        at_other = area.study.expansion.at_radius(other) if area.study else None
        trials.append(Trial("radius", other, False, tally, area.adaptive, at_other))

    if isinstance(area.layer, PointLayer) and area.study:
        trials.append(chosen("smoothing", case.smooth_m))
        widths = {0.0, *(min((case.smooth_m or 30) * factor, MAX_BANDWIDTH_M) for factor in (0.5, 1, 2, 4))}
        trials += [_smoothed(assessment, area, width) for width in widths - {case.smooth_m}]

    trials.append(chosen("study", case.study_m if case.study == "distance" else None))
    for factor in (1 / 3, 2 / 3, 2) if case.study == "distance" else (1 / 3, 1, 2):
        if MIN_STUDY_M <= (distance := case.study_m * factor) <= MAX_RADIUS_M:
            trials.append(_trial("study", distance, replace(case, study="distance", study_m=distance), dataset, fence))
    return sorted(trials, key=lambda trial: np.inf if trial.value is None else trial.value)


def _trial(choice: Choice, value: float, case: Case, dataset: Dataset, fence: Fence) -> Trial:
    try:
        studied = study(case, dataset, fence)
    except InputError:
        studied = None
    adaptive = estimate(case.estimator, case, dataset, fence.centre, studied.ground if studied else None)
    share = studied.p_expansion if studied else None
    return Trial(
        choice, value, False, measure(layer_for(case, dataset, fence), fence, case.limit).tally, adaptive, share
    )


def _smoothed(assessment: Assessment, area: AreaAssessment, smooth_m: float) -> Trial:
    """Smooths only the points near the site where it can, as smoothing a whole city takes a second each time."""
    case, dataset = replace(assessment.case, smooth_m=smooth_m), assessment.dataset
    fence, whole, known = area.proposal.fence, area.layer, area.study
    spread = known and known.expansion.radius_range
    is_part = is_windowed(assessment.case, dataset, fence.centre)
    if case.study != "distance" or is_part or not known or not spread or not isinstance(whole, PointLayer):
        return _trial("smoothing", case.smooth_m, case, dataset, fence)
    reach = case.study_m + 2 * max(spread[1], fence.reach_m) + 2 * KERNEL_REACH * case.smooth_m
    region = ground_within([ShapedFence(*fence.centre, min(reach, MAX_RADIUS_M))])
    x, y, people = whole.dots.dots_in(shapely.bounds(whole.frame.project(region))).T
    layer = PointLayer(*whole.frame.to_degrees(x, y), people, bandwidth_m=case.smooth_m, coverage=region)
    expansion = selective_expansion(
        layer, known.ground, case.limit.people_allowed, case.shape, weighting=case.weighting
    )
    tally = replace(measure(layer, fence, case.limit).tally, covered_share=area.proposal.tally.covered_share)
    adaptive = estimate_on(case.estimator, case, layer, fence.centre, known.ground)
    return Trial("smoothing", case.smooth_m, False, tally, adaptive, expansion.at_radius(known.radius_m))
