"""Who is inside a fence, beside the study area, by the layer's demographic columns."""

from dataclasses import dataclass

from dashboard.assessment.layer import layer_for
from dashboard.assessment.results import Assessment
from dashboard.assessment.study import study_reach, study_region
from dashboard.case import Case
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress, no_progress
from estimators import ShapedFence
from estimators.fences import Fence, measure_fence


@dataclass(frozen=True)
class GroupShare:
    column: str
    label: str
    people: float
    share: float | None
    study_share: float | None


def group_shares(assessment: Assessment, index: int, progress: Progress = no_progress) -> tuple[GroupShare, ...]:
    """Empty unless the layer has such columns and the count in use is the one that they divide."""
    case, dataset, proposal = assessment.case, assessment.dataset, assessment.areas[index].proposal
    divided = dataset.realisation(case.count) == dataset.realisation(None)
    if not dataset.groups or not divided or proposal.tally.people is None:
        return ()
    key = "groups", proposal.fence, case.smooth_m, case.study, case.study_m, case.boundary_wkt, case.limit, case.shape
    shares: tuple[GroupShare, ...] = dataset.memo.get(key, lambda: _shares(case, dataset, proposal.fence, progress))
    return shares


def _shares(case: Case, dataset: Dataset, fence: Fence, progress: Progress) -> tuple[GroupShare, ...]:
    all_inside, all_around = _count(case, dataset, fence, dataset.realisation(None))
    shares = []
    for done, (column, label) in enumerate(dataset.groups.items()):
        progress(done / len(dataset.groups), "Counting each group")
        inside, around = _count(case, dataset, fence, column)
        share, study_share = inside / all_inside if all_inside else None, around / all_around if all_around else None
        shares.append(GroupShare(column, label, inside, share, study_share))
    return tuple(shares)


def _count(case: Case, dataset: Dataset, fence: Fence, column: str) -> tuple[float, float]:
    """One column's people in the fence and in the study area."""
    inside = measure_fence(layer_for(case, dataset, fence, column), fence)[0]
    region, layer = study_region(case, fence), dataset.layer(column, case.smooth_m, study_reach(case, dataset, fence))
    if region is None:
        return inside, layer.total
    return inside, measure_fence(layer, region)[0] if isinstance(region, ShapedFence) else layer.count_in(region)
