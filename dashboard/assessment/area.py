"""One area's figures. Each is worked out once, when first asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

from dashboard import wording
from dashboard.assessment import narrower, study, variation
from dashboard.assessment.layers import Layers
from dashboard.assessment.narrower import Offer
from dashboard.assessment.perimeters import Estimate, Measured, Tally, estimate, measure, tally_ground
from dashboard.assessment.study import GroupShare, Study
from dashboard.case.choices import AreaChoices, Case, Estimator
from dashboard.memo import once
from dashboard.notices import Notice
from dashboard.units import format_area, format_length
from dashboard.warrants.model import Area
from estimators import InputError, Layer, PointLayer, StudyArea

_COARSE_SHARE = 0.25
"""A perimeter under this share of the unit beneath it rests on the even spread within that unit."""
_NOTABLE_UNDECIDED_SHARE = 0.05


@dataclass(eq=False)
class AreaAssessment:
    area: Area
    choices: AreaChoices
    layers: Layers

    @property
    def case(self) -> Case:
        return self.layers.case

    @once
    def proposal(self) -> Measured:
        return measure(self.layers.holding(self.area.fence), self.area.fence, self.case.limit)

    @once
    def adaptive(self) -> Estimate:
        return self._estimate(self.case.sizing.estimator)

    @once
    def estimates(self) -> dict[Estimator, Estimate]:
        in_use = self.adaptive
        return {name: in_use if name == in_use.estimator else self._estimate(name) for name in get_args(Estimator)}

    @once
    def error_zone(self) -> Tally | None:
        error_m = self.case.proposal.location_error_m
        return tally_ground(self.layers, [self.area.fence], error_m) if error_m else None

    @once
    def study(self) -> Study | None:
        return None if isinstance(self._ground, str) else study.study(self.layers, self.area.fence)

    @property
    def study_missing(self) -> str:
        return self._ground if isinstance(self._ground, str) else ""

    @once
    def groups(self) -> tuple[GroupShare, ...]:
        return () if self.proposal.tally.people is None else study.group_shares(self.layers, self.area.fence)

    @once
    def offers(self) -> tuple[Offer, ...]:
        """There are none if the area already meets the limit or has no data."""
        return narrower.offers(self.layers, self.area.fence) if self.proposal.tally.meets_limit is False else ()

    @property
    def adopted(self) -> Offer | None:
        """The offer that the user chose or, if that is not to be had, the first."""
        return next((one for one in self.offers if one.remedy == self.choices.adopted), next(iter(self.offers), None))

    @once
    def curve(self) -> variation.Curve:
        return variation.curve(self.layers, [measured.fence for measured in self._perimeters.values()])

    @once
    def sampling(self) -> variation.Sampling:
        return variation.sampling(self.layers, self.proposal)

    @once
    def trials(self) -> list[variation.Trial]:
        return variation.trials(self.layers, self.proposal, self.adaptive, self.study)

    @once
    def layer(self) -> Layer:
        """For the map, which shows a little more than the wider of the two perimeters."""
        widest_m = max(measured.fence.reach_m for measured in self._perimeters.values())
        return self.layers.within(self.area.fence.centre, min(2 * widest_m, widest_m + 20_000))

    @once
    def notices(self) -> tuple[Notice, ...]:
        notices = list(self._cautions())
        # Where there is no data, that is the cause of all the other warnings.
        return tuple(notices[:1] if self.proposal.tally.people is None and not self.adaptive.measured else notices)

    @once
    def _ground(self) -> StudyArea | str:
        """The study area's sites, or why there are none."""
        try:
            return study.study_ground(self.layers, self.area.fence)
        except InputError as error:
            return str(error)

    @property
    def _perimeters(self) -> dict[str, Measured]:
        adaptive = self.adaptive.measured
        return {"the proposal": self.proposal} | ({"the adaptive perimeter": adaptive} if adaptive else {})

    def _estimate(self, estimator: Estimator) -> Estimate:
        ground = self._ground if estimator == "window" and not isinstance(self._ground, str) else None
        return estimate(estimator, self.layers, self.area.fence.centre, ground)

    def _cautions(self) -> Iterator[Notice]:
        for name, measured in self._perimeters.items():
            yield from _about_coverage(name, measured.tally)
        if self.error_zone:
            yield from _about_coverage("the location-error zone", self.error_zone)
        yield from self._about_coarseness()
        if self.study and self.study.undecided_share >= _NOTABLE_UNDECIDED_SHARE:
            yield Notice(
                "study_edge",
                f"At {wording.percent(self.study.undecided_share)} of the study area's sites the perimeter holds no "
                "more than the limit but reaches water or the layer's edge. Selective expansion could be higher by "
                "that much.",
            )
        if self.study_missing:
            yield Notice("no_study_area", self.study_missing)
        if self.adaptive.missing:
            yield Notice("no_adaptive_radius", self.adaptive.missing)

    def _about_coarseness(self) -> Iterator[Notice]:
        layer, site, units = self.layers.holding(self.area.fence), self.area.fence.centre, self.case.units
        unit_m2, cell_m = float(layer.unit_area_m2(*site)[0]), layer.frame.cell_to_projected[0]
        small = [name for name, one in self._perimeters.items() if one.tally.area_m2 < _COARSE_SHARE * unit_m2]
        # Nothing is assumed of a unit that holds nobody.
        if small and layer.density(*site)[0]:
            subject = f"{' and '.join(small).capitalize()} {'are' if len(small) > 1 else 'is'}"
            if isinstance(layer, PointLayer):
                width = format_length(layer.bandwidth_m, units)
                message = f"{subject} small beside the {width} smoothing, so the count rests on that smoothing."
            else:
                unit = "cell" if layer.kind == "grid" else "unit"
                message = (
                    f"{subject} much smaller than the layer's {unit} here, {format_area(unit_m2)}. "
                    f"The count assumes an even spread over that {unit}."
                )
            yield Notice("coarse_layer", message)
        if isinstance(layer, PointLayer) and cell_m > self.layers.smooth_m > 0:
            cell, used = format_length(cell_m, units), format_length(layer.bandwidth_m, units)
            message = f"The area in use is so large that it was smoothed by {used} on {cell} cells."
            yield Notice("wider_smoothing", message)


def _about_coverage(name: str, tally: Tally) -> Iterator[Notice]:
    if tally.people is None:
        yield Notice("beyond_coverage", f"The layer has no data for {name}: it is on water or beyond the layer's edge.")
    elif tally.is_lower_bound:
        yield Notice(
            "beyond_coverage",
            f"The layer has no data for {wording.percent(1 - tally.covered_share)} of {name} (water, a gap or beyond "
            "its edge), so that count is a lower bound.",
        )
