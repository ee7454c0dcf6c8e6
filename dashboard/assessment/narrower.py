"""Narrower fences that meet the limit, in numbers fit for an order."""

from dataclasses import dataclass, replace

from dashboard.assessment.layer import layer_for
from dashboard.assessment.perimeters import measure
from dashboard.assessment.results import Assessment, Measured
from dashboard.case import Case, Remedy
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress, no_progress
from dashboard.units import FOOT_M
from dashboard.warrants.model import Area
from estimators import narrowing
from estimators.fences import Fence, ground_area_m2, ground_within


@dataclass(frozen=True)
class Offer:
    remedy: Remedy
    measured: Measured
    kept_share: float
    """The share of the proposal's ground that it keeps."""
    count: str
    """The realisation that it was sized on."""
    noun: str
    """What that realisation counts."""
    people_now: float
    """Who is inside by the realisation in use."""
    gains_nothing: bool = False
    """Whether plain shrinking keeps about as much ground."""


def offers(assessment: Assessment, index: int, progress: Progress = no_progress) -> tuple[Offer, ...]:
    """Every narrower fence found for one area. There are none if it already meets the limit or has no data."""
    case, dataset, proposal = assessment.case, assessment.dataset, assessment.areas[index].proposal
    if proposal.tally.meets_limit is not False:
        return ()
    key = "offers", proposal.fence, case.count, case.smooth_m, case.limit, case.units
    found: tuple[Offer, ...] = dataset.memo.get(key, lambda: _search(case, dataset, proposal.fence, progress))
    return found


def adopted(assessment: Assessment, index: int, progress: Progress = no_progress) -> Offer | None:
    """The offer that the user chose for an area or, if that is not to be had, the first."""
    found = offers(assessment, index, progress)
    return next((offer for offer in found if offer.remedy == assessment.case.remedy(index)), next(iter(found), None))


def narrowed_areas(assessment: Assessment, progress: Progress = no_progress) -> tuple[list[Area], list[str]]:
    """Every area with its adopted fence, and the names of those that have none and are not known to meet the limit."""
    areas, unmet = [], []
    for index, assessed in enumerate(assessment.areas):
        progress(index / len(assessment.areas), "Looking for narrower fences")
        offer = adopted(assessment, index)
        areas.append(replace(assessed.area, fence=offer.measured.fence) if offer else assessed.area)
        if not offer and not assessed.proposal.tally.meets_limit:
            unmet.append(assessed.area.name)
    return areas, unmet


def _search(case: Case, dataset: Dataset, fence: Fence, progress: Progress) -> tuple[Offer, ...]:
    current = dataset.realisation(case.count)
    others = [name for name in dataset.realisations if name != current]
    tries: list[tuple[Remedy, str]] = [("shrink", current), ("move", current), ("reshape", current)]
    tries += [("realisation", name) for name in others]
    best: dict[Remedy, Offer] = {}
    for done, (remedy, count) in enumerate(tries):
        progress(done / len(tries), "Looking for narrower fences")
        offer = _offer(remedy, case, dataset, fence, count)
        if offer and (remedy not in best or _rank(offer) > _rank(best[remedy])):
            best[remedy] = offer
    shrunk_m2 = best["shrink"].measured.tally.area_m2 if "shrink" in best else 0.0
    return tuple(
        replace(offer, gains_nothing=remedy != "shrink" and offer.measured.tally.area_m2 < 1.01 * shrunk_m2)
        for remedy, offer in best.items()
    )


def _rank(offer: Offer) -> tuple[float, float]:
    return round(offer.kept_share, 4), -(offer.measured.tally.people or 0)


def _offer(remedy: Remedy, case: Case, dataset: Dataset, fence: Fence, count: str) -> Offer | None:
    layer, allowed = layer_for(case, dataset, fence, count), case.limit.people_allowed
    narrow = {"move": narrowing.move, "reshape": narrowing.reshape}.get(remedy, narrowing.shrink)
    exact = narrow(layer, fence, allowed)
    rounded = exact and narrowing.round_inwards(layer, exact, allowed, FOOT_M if case.units == "feet" else 0.1)
    if rounded is None:
        return None
    measured = measure(layer, rounded, case.limit)
    if not measured.tally.meets_limit:
        return None
    both_m2 = ground_area_m2(ground_within([fence, rounded]))
    kept_share = min(max((fence.area_m2 + rounded.area_m2 - both_m2) / fence.area_m2, 0.0), 1.0)
    people_now = measure(layer_for(case, dataset, fence), rounded, case.limit).tally.people or 0.0
    return Offer(remedy, measured, kept_share, count, dataset.realisations[count].noun, people_now)
