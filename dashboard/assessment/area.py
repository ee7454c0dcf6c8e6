"""One area's figures. Each is worked out once, when first asked for."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

from dashboard import wording
from dashboard.assessment import cautions, narrower, study, variation
from dashboard.assessment.finding import Answer, answer_from
from dashboard.assessment.layers import Layers, Workspace
from dashboard.assessment.narrower import Narrowing
from dashboard.assessment.perimeters import Estimate, Measured, Tally, estimate, measure_on, tally_ground
from dashboard.assessment.presence import Given, Present, Sources, jobs_inside, present
from dashboard.assessment.presence_layer import staying, staying_key
from dashboard.assessment.study import GroupShare, Study
from dashboard.case.choices import AreaChoices, Case, Estimator
from dashboard.case.data import CaseData, is_present
from dashboard.memo import once
from dashboard.notices import Notice
from dashboard.places.addresses import where
from dashboard.places.buildings import Inside, inside
from dashboard.places.landmarks import Uncounted, uncounted
from dashboard.warrants.model import Area
from dashboard.warrants.windows import holds_moment
from estimators import InputError, Layer
from estimators.fences import Position, measure_fence
from estimators.nesting import default_scene, holds_scene

_MOST_OTHER_COUNTS = 3


@dataclass(frozen=True)
class OtherCount:
    name: str
    noun: str
    people: float


@dataclass(frozen=True, eq=False)
class Offer:
    how: Narrowing
    assessed: "AreaAssessment"
    """The narrower area, with figures of its own."""


@dataclass(eq=False)
class AreaAssessment:
    case: Case
    data: CaseData
    workspace: Workspace
    area: Area
    choices: AreaChoices

    # Who is there

    @once
    def answer(self) -> Answer:
        all_counted = self.choices.all_counted and not self._has_unused_head_count
        return answer_from(self.case.limit, self.own_layers.noun, self.counted, self.present, all_counted)

    @once
    def present(self) -> Present | None:
        return present(self.sources, [self.area], self._given) if self.area.windows else None

    @once
    def counted(self) -> Tally:
        """On the layer's own count, even while those who stay are the layer."""
        return measure_on(self.own_layers, self.area.fence).tally

    @once
    def other_counts(self) -> tuple[OtherCount, ...]:
        """For each other thing that the data counts, its largest count."""
        layers, fence = self.own_layers, self.area.fence
        largest: dict[str, str] = {}
        for name, count in sorted(layers.dataset.realisations.items(), key=lambda named: -named[1].total):
            if name != layers.count:
                largest.setdefault(count.noun, name)
        found = [
            OtherCount(name, noun, measure_fence(layers.holding(fence, name), fence)[0])
            for noun, name in list(largest.items())[:_MOST_OTHER_COUNTS]
        ]
        if "jobs" not in (layers.noun, *largest) and (jobs := jobs_inside(self.sources, fence)) is not None:
            found.append(OtherCount("jobs", "jobs", jobs))
        return () if self.counted.people is None else tuple(found)

    @once
    def uncounted(self) -> Uncounted | None:
        landmarks = self.data.place.parts.get("landmarks")
        found = uncounted(landmarks, self.area.fence) if landmarks else None
        # Once jobs are counted, the lots without homes are no longer left out.
        return replace(found, lots=0) if found and self.present and self.present.jobs is not None else found

    @once
    def inside(self) -> Inside | None:
        parts = self.data.place.parts
        return inside(parts.get("buildings"), self.area.fence, self.case.population.buildings, parts.get("blocks"))

    @property
    def crowd_prompt(self) -> str:
        """Asks for a head count where the fence takes in a place that draws crowds, until one is given."""
        if self.choices.added or not self.answer.present:
            return ""
        stations = "It takes in a station. If you know how many people were there, add a head count."
        return (self.inside and self.inside.prompt) or (stations if self.uncounted and self.uncounted.stations else "")

    @property
    def second_opinion(self) -> tuple[Notice, ...]:
        return tuple(cautions.about_inventory(self.answer, self.inside))

    @once
    def where(self) -> str:
        return where(*self.area.fence.centre, self.data.place)

    # The paper's figures, on the layer in use

    @once
    def own_layers(self) -> Layers:
        return Layers(self.case, self.data.dataset, self.workspace)

    @once
    def layers(self) -> Layers:
        """The layer's own count, or those who stay during this area's window."""
        is_wanted = is_present(self.case.population.count, self.data.dataset) and self.answer.present
        if not (is_wanted and (self.sources.residents or self.sources.jobs)):
            return self.own_layers
        key = self.data, staying_key(self.sources, self.area)
        return replace(
            self.own_layers, dataset=self.workspace.staying.get(key, lambda: staying(self.sources, self.area))
        )

    @once
    def proposal(self) -> Measured:
        if self.layers is self.own_layers:
            return Measured(self.area.fence, self.counted)
        return measure_on(self.layers, self.area.fence)

    @once
    def adaptive(self) -> Estimate:
        return self._estimate(self.case.sizing.estimator)

    @once
    def adaptive_present(self) -> Present | None:
        """The adaptive perimeter is sized on those who stay, and can take in many more who pass."""
        if not (self.answer.present and self.adaptive.measured):
            return None
        return present(self.sources, [replace(self.area, fence=self.adaptive.measured.fence)], self._given)

    @once
    def estimates(self) -> dict[Estimator, Estimate]:
        in_use = self.adaptive
        return {name: in_use if name == in_use.estimator else self._estimate(name) for name in get_args(Estimator)}

    @once
    def error_zone(self) -> Tally | None:
        error_m = self.case.proposal.location_error_m
        return tally_ground(self.own_layers, [self.area.fence], error_m) if error_m else None

    @property
    def study(self) -> Study | None:
        return None if isinstance(self._study, str) else self._study

    @property
    def study_missing(self) -> str:
        return self._study if isinstance(self._study, str) else ""

    @once
    def groups(self) -> tuple[GroupShare, ...]:
        return () if self.counted.people is None else study.group_shares(self.own_layers, self.area.fence)

    @once
    def curve(self) -> variation.Curve:
        return variation.curve(self.layers, [measured.fence for measured in self._perimeters.values()])

    @once
    def realised(self) -> tuple[variation.Realised, ...]:
        return variation.realised(self.own_layers, self.area.fence) if len(self.data.dataset.realisations) > 1 else ()

    @once
    def trials(self) -> list[variation.Trial]:
        return variation.trials(self.layers, self.proposal, self.adaptive, self.study)

    @once
    def layer(self) -> Layer:
        """For the map, which shows a little more than the wider of the two perimeters."""
        widest_m = max(measured.fence.reach_m for measured in self._perimeters.values())
        return self.layers.within(self.area.fence.centre, min(2 * widest_m, widest_m + 20_000))

    # Narrower fences

    @property
    def scene(self) -> Position:
        return self.choices.scene or default_scene(self.area.fence)

    @property
    def holds_moment(self) -> bool:
        moment = self.choices.moment
        return moment is not None and any(holds_moment(window, moment) for window in self.area.windows)

    @property
    def sizes_on_layer(self) -> bool:
        """With neither workers nor passers-by, a daytime fence must not grow because the residents are out."""
        answer = self.answer
        if answer.present is None:
            return True
        knows_only_residents = answer.uncounted == ("workers", "passers-by") and not self.choices.added
        return knows_only_residents and (answer.tally.expected or 0) >= answer.present.people

    @once
    def is_too_full(self) -> bool:
        """Whether the estimate is above what the limit allows, so that there is something to narrow."""
        answer, limit = self.answer, self.case.limit
        if answer.present and not self.sizes_on_layer:
            return (answer.present.high if limit.confidence else answer.present.people) > limit.k
        chance = answer.tally.uncertainty.p_over_k if answer.tally.uncertainty else 0.0
        return answer.tally.meets_limit is False or chance > 1 - (limit.confidence or 0.0)

    @once
    def offers(self) -> tuple[Offer, ...]:
        if not self.is_too_full or self._is_scene_outside:
            return ()
        if self.sizes_on_layer:
            found = narrower.on_layer(self.own_layers, self.area, self.choices)
        else:
            found = narrower.on_people_present(self.own_layers, self.sources, self._given, self.area, self.choices)
        return tuple(Offer(how, replace(self, area=how.area)) for how in found)

    @property
    def adopted(self) -> Offer | None:
        """The offer that the user chose or, if that is not to be had, the first."""
        chosen = (offer for offer in self.offers if offer.how.remedy == self.choices.adopted)
        return next(chosen, next(iter(self.offers), None))

    # Warnings

    @once
    def site_notices(self) -> tuple[Notice, ...]:
        """Those that do not wait for the study area."""
        notices = list(self._site_cautions())
        return tuple(notices[:1] if self._has_no_data else notices)

    @once
    def notices(self) -> tuple[Notice, ...]:
        if self._has_no_data:
            return self.site_notices
        of_study = cautions.about_study(self.study) if self.study else [Notice("no_study_area", self.study_missing)]
        return (*self.site_notices, *of_study)

    @once
    def sources(self) -> Sources:
        return Sources(self.data.dataset, self.data.place, self.own_layers.count, self.case.population.smooth_m)

    @property
    def _given(self) -> Given:
        return Given(self.case.limit.device_share, self.choices.added, self.case.population.traffic)

    @property
    def _has_no_data(self) -> bool:
        """That is then the cause of all the other warnings."""
        return self.answer.expected is None and not self.adaptive.measured

    @property
    def _has_unused_head_count(self) -> bool:
        return bool(self.choices.added) and not self.area.windows

    @property
    def _is_scene_outside(self) -> bool:
        return self.choices.scene is not None and not holds_scene(self.area.fence, self.choices.scene)

    @once
    def _study(self) -> Study | str:
        """Or why there is none."""
        try:
            return study.study(self.layers, self.area.fence)
        except InputError as error:
            return str(error)

    @property
    def _perimeters(self) -> dict[str, Measured]:
        adaptive = self.adaptive.measured
        return {"the proposal": self.proposal} | ({"the adaptive perimeter": adaptive} if adaptive else {})

    def _estimate(self, estimator: Estimator) -> Estimate:
        ground = None
        # Without a study area, the estimate itself says that it is missing.
        with suppress(InputError):
            ground = study.study_ground(self.layers, self.area.fence) if estimator == "window" else None
        return estimate(estimator, self.layers, self.area.fence.centre, ground)

    def _site_cautions(self) -> Iterator[Notice]:
        yield from cautions.about_coverage("the proposal", self.counted)
        if self.adaptive.measured:
            yield from cautions.about_coverage("the adaptive perimeter", self.adaptive.measured.tally)
        if self.error_zone:
            yield from cautions.about_coverage("the location-error zone", self.error_zone)
        yield from cautions.about_coarseness(self.layers, self._perimeters)
        # A road that is just missed could only add to a fence that is already over the limit.
        idle = "road_beside" if self.answer.finding == "over" else ""
        yield from (one for one in (self.present.notices if self.present else ()) if one.code != idle)
        yield from self.inside.notices if self.inside else ()
        yield from self.second_opinion
        if self._has_unused_head_count:
            yield cautions.about_head_counts(self.choices.added)
        if self.choices.all_counted:
            yield from cautions.about_statement(self._left_out())
        if self.choices.adopted == "realisation":
            yield cautions.REMEDY_WITHDRAWN
        if self._is_scene_outside:
            yield cautions.SCENE_OUTSIDE
        if self.adaptive.missing:
            yield Notice("no_adaptive_radius", self.adaptive.missing)

    def _left_out(self) -> list[str]:
        """What the data shows to be there, and the answer does not count."""
        marks = self.uncounted
        left_out = [*(f"the {name} station" for name in marks.stations), *marks.grounds] if marks else []
        if self.answer.present:
            return left_out + [missing.phrase for missing in self.answer.present.missing]
        others = (one for one in self.other_counts if one.people >= 1 and one.noun != self.answer.noun)
        if (apart := self.answer.apart) and apart.people >= 1:
            left_out.append(f"{wording.about(apart.people, rough=True)} people whom the model puts there")
        return left_out + [f"{wording.about(one.people)} {one.noun}" for one in others]
