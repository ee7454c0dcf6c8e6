"""A case with its data, and the figures for all of its areas together."""

from dataclasses import dataclass, field, replace

from dashboard.assessment.area import AreaAssessment
from dashboard.assessment.layers import Layers, Workspace
from dashboard.assessment.perimeters import Tally, tally_ground
from dashboard.case import Case
from dashboard.case.data import CaseData
from dashboard.memo import once
from dashboard.notices import Notice
from dashboard.population.dataset import Dataset
from dashboard.warrants.model import Area


@dataclass(eq=False)
class Assessment:
    """Making one costs nothing: each figure is worked out once, when first asked for."""

    case: Case
    data: CaseData
    workspace: Workspace = field(default_factory=Workspace)

    @property
    def dataset(self) -> Dataset:
        return self.data.dataset

    @property
    def noun(self) -> str:
        """What the layer counts, in the plural."""
        return self.dataset.realisations[self._layers.count].noun

    @once
    def areas(self) -> tuple[AreaAssessment, ...]:
        pairs = zip(self.case.areas, self.case.area_choices, strict=True)
        return tuple(AreaAssessment(area, choices, self._layers) for area, choices in pairs)

    @property
    def fullest(self) -> int:
        """The index of the area that takes in most."""
        return max(range(len(self.areas)), key=lambda index: self.areas[index].proposal.tally.people or 0)

    @once
    def together(self) -> Tally | None:
        """All the areas, with overlaps counted once; None when there is only one."""
        return self._all_within(0)

    @once
    def together_error_zone(self) -> Tally | None:
        return self._all_within(error_m) if (error_m := self.case.proposal.location_error_m) else None

    @property
    def narrowed(self) -> list[Area]:
        """Every area with its adopted fence, or as proposed where it has none."""
        return [replace(one.area, fence=one.adopted.measured.fence) if one.adopted else one.area for one in self.areas]

    @once
    def notices(self) -> tuple[Notice, ...]:
        notices = list(self.case.warrant.notices) if self.case.warrant else []
        for assessed in self.areas:
            prefix = f"{assessed.area.name}: " if len(self.areas) > 1 else ""
            notices += [Notice(notice.code, prefix + notice.message) for notice in assessed.notices]
        return tuple(dict.fromkeys(notices))

    @property
    def _layers(self) -> Layers:
        return Layers(self.case, self.dataset, self.workspace)

    def _all_within(self, margin_m: float) -> Tally | None:
        fences = [area.fence for area in self.case.areas]
        return tally_ground(self._layers, fences, margin_m) if len(fences) > 1 else None
