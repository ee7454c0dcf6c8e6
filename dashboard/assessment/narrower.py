"""Narrower fences in numbers fit for an order. Each keeps the scene, and lies inside the proposal's ground and time."""

from dataclasses import dataclass, replace
from typing import Literal

from dashboard.assessment.layers import Layers
from dashboard.assessment.presence import Given, Sources
from dashboard.assessment.presence_offers import Jump, present_offers
from dashboard.case.choices import AreaChoices, Case, Remedy
from dashboard.units import FOOT_M
from dashboard.warrants.model import Area
from estimators import narrower_fence

_REMEDIES: tuple[Literal["shrink", "move", "reshape"], ...] = ("shrink", "move", "reshape")


@dataclass(frozen=True)
class Narrowing:
    remedy: Remedy
    area: Area
    kept_share: float
    """Of the proposal's ground or, for a shorter window, of its time."""
    reaches_limit: bool = True
    """Whether the estimate comes down to k. If not, this is the most that the remedy can do."""
    gains_nothing: bool = False
    """Whether plain shrinking keeps about as much ground."""
    jump: Jump | None = None
    middle_taken: bool = False


def on_layer(layers: Layers, area: Area, choices: AreaChoices) -> tuple[Narrowing, ...]:
    """Sized on the layer's count."""
    case, fence = layers.case, area.fence

    def search() -> tuple[Narrowing, ...]:
        found: dict[Remedy, Narrowing] = {}
        for done, remedy in enumerate(_REMEDIES):
            layers.workspace.progress(done / len(_REMEDIES), "Looking for narrower fences")
            narrower = narrower_fence(
                remedy, layers.holding(fence), fence, case.limit, choices.scene, jobs=layers.is_jobs, step_m=_step(case)
            )
            if narrower:
                kept = min(narrower.area_m2 / fence.area_m2, 1.0)
                no_gain = "shrink" in found and kept < 1.01 * found["shrink"].kept_share
                found[remedy] = Narrowing(remedy, replace(area, fence=narrower), kept, gains_nothing=no_gain)
        return tuple(found.values())

    return layers.kept(("offers", area, choices.scene, case.limit, case.units), search)


def on_people_present(
    layers: Layers, sources: Sources, given: Given, area: Area, choices: AreaChoices
) -> tuple[Narrowing, ...]:
    """Sized on everyone there during the window, passers-by included. Those that reach the limit come first."""
    case = layers.case

    def search() -> tuple[Narrowing, ...]:
        layers.workspace.progress(0.1, "Looking for narrower fences")
        found = present_offers(
            sources, area, case.limit, given, scene=choices.scene, moment=choices.moment, step_m=_step(case)
        )
        ranked = sorted(found, key=lambda one: 0 if one.meets_limit else 1 + one.present.people)
        return tuple(
            Narrowing(
                one.remedy, one.area, one.kept_share, one.meets_limit, one.gains_nothing, one.jump, one.middle_taken
            )
            for one in ranked
        )

    key = "present offers", sources.place, given, area, choices.scene, choices.moment, case.limit, case.units
    return layers.kept(key, search)


def _step(case: Case) -> float:
    return FOOT_M if case.units == "feet" else 0.1
