"""Narrower fences that meet the limit, in numbers fit for an order."""

from dataclasses import dataclass, replace

from dashboard.assessment.layers import Layers
from dashboard.assessment.perimeters import Measured, measure
from dashboard.case.choices import Remedy
from dashboard.units import FOOT_M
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


def offers(layers: Layers, fence: Fence) -> tuple[Offer, ...]:
    return layers.kept(("offers", fence, layers.case.limit, layers.case.units), lambda: _search(layers, fence))


def _search(layers: Layers, fence: Fence) -> tuple[Offer, ...]:
    current, dataset, progress = layers.count, layers.dataset, layers.workspace.progress
    others = [name for name in dataset.realisations if name != current]
    tries: list[tuple[Remedy, str]] = [("shrink", current), ("move", current), ("reshape", current)]
    tries += [("realisation", name) for name in others]
    best: dict[Remedy, Offer] = {}
    for done, (remedy, count) in enumerate(tries):
        progress(done / len(tries), "Looking for narrower fences")
        offer = _offer(remedy, layers, fence, count)
        if offer and (remedy not in best or _rank(offer) > _rank(best[remedy])):
            best[remedy] = offer
    shrunk_m2 = best["shrink"].measured.tally.area_m2 if "shrink" in best else 0.0
    return tuple(
        replace(offer, gains_nothing=remedy != "shrink" and offer.measured.tally.area_m2 < 1.01 * shrunk_m2)
        for remedy, offer in best.items()
    )


def _rank(offer: Offer) -> tuple[float, float]:
    return round(offer.kept_share, 4), -(offer.measured.tally.people or 0)


def _offer(remedy: Remedy, layers: Layers, fence: Fence, count: str) -> Offer | None:
    case, dataset = layers.case, layers.dataset
    layer, allowed = layers.holding(fence, count), case.limit.people_allowed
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
    people_now = measure(layers.holding(fence), rounded, case.limit).tally.people or 0.0
    return Offer(remedy, measured, kept_share, count, dataset.realisations[count].noun, people_now)
