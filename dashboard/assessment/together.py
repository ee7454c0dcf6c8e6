"""Several areas as one, with their overlaps counted once."""

import numpy as np

from dashboard.assessment.perimeters import tally_of
from dashboard.assessment.results import Tally
from dashboard.case import Case
from dashboard.population.dataset import Dataset
from dashboard.population.geometry import Reach
from estimators.fences import Fence, ground_area_m2, ground_within
from estimators.frames import distance_m


def tally_together(case: Case, dataset: Dataset, margin_m: float) -> Tally:
    """Who is in any of the case's areas, or within a margin of one."""
    area_m2 = people = covered_m2 = 0.0
    for cluster in _clusters([area.fence for area in case.areas], margin_m):
        reach = max(distance_m(cluster[0].centre, fence.centre) + fence.reach_m for fence in cluster) + margin_m
        layer = dataset.layer(case.count, case.smooth_m, Reach(*cluster[0].centre, reach))
        region = ground_within(cluster, margin_m)
        size = ground_area_m2(region)
        area_m2 += size
        people += layer.count_in(region)
        covered_m2 += size * layer.covered_share_of(region)
    return tally_of(area_m2, people, covered_m2 / area_m2, case.limit)


def _clusters(fences: list[Fence], margin_m: float) -> list[list[Fence]]:
    """Groups that cannot overlap one another, so that areas in different towns each get their own flat map."""
    group = np.arange(len(fences))
    for i, first in enumerate(fences):
        for j, second in enumerate(fences[:i]):
            if distance_m(first.centre, second.centre) <= first.reach_m + second.reach_m + 2 * margin_m:
                group[group == group[i]] = group[j]
    return [[fences[i] for i in np.flatnonzero(group == label)] for label in np.unique(group)]
