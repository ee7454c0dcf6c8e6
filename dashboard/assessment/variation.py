"""How the count and the radius at a site vary: with the radius, by chance, and across a layer's realisations."""

from dataclasses import dataclass

import numpy as np

from dashboard.assessment.layer import lambda_layer, layer_for, layer_within, perimeter_reach_m
from dashboard.assessment.results import Assessment
from dashboard.progress import Progress, no_progress
from estimators.arrays import Floats
from estimators.fences import measure_fence
from estimators.sampling import Distribution, count_distribution, radius_distribution
from estimators.shapes import MAX_RADIUS_M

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


@dataclass(frozen=True, eq=False)
class Sampling:
    count: Distribution | None
    radius: Distribution | None
    realised: tuple[Realised, ...]
    """Empty unless the layer has several realisations."""


def curve(assessment: Assessment, index: int) -> Curve:
    """The expected count against the radius, out to beyond both perimeters."""
    case, area = assessment.case, assessment.areas[index]
    fences = [area.proposal.fence, *([area.adaptive.measured.fence] if area.adaptive.measured else [])]
    widest = max(case.shape.radius_for(fence.area_m2) for fence in fences)
    radii = np.linspace(0, min(1.5 * widest, MAX_RADIUS_M), _CURVE_POINTS + 1)
    return Curve(radii, case.device_share * area.layer.count(*area.area.fence.centre, radii, case.shape))


def sampling(assessment: Assessment, index: int, progress: Progress = no_progress) -> Sampling:
    case, dataset, area = assessment.case, assessment.dataset, assessment.areas[index]
    fence, expected = area.proposal.fence, area.proposal.tally.expected
    if expected is None:
        return Sampling(None, None, ())

    def across_realisations() -> tuple[Realised, ...]:
        realised = []
        for done, name in enumerate(dataset.realisations):
            progress(done / len(dataset.realisations), "Counting each realisation")
            layer, (_, radius) = layer_for(case, dataset, fence, name), lambda_layer(case, dataset, fence.centre, name)
            realised.append(Realised(name, case.device_share * measure_fence(layer, fence)[0], radius))
        return tuple(realised)

    key = "realised", fence, case.smooth_m, case.limit, case.shape
    return Sampling(
        count_distribution(expected),
        radius_distribution(
            layer_within(case, dataset, fence.centre, 2 * perimeter_reach_m(case, dataset, fence)),
            *fence.centre,
            case.limit,
            case.shape,
        ),
        dataset.memo.get(key, across_realisations) if len(dataset.realisations) > 1 else (),
    )
