"""A case with its data, and the figures for all of its areas together."""

from dataclasses import dataclass, field, replace

from dashboard.assessment.area import AreaAssessment
from dashboard.assessment.finding import Answer, answer_from
from dashboard.assessment.layers import Workspace
from dashboard.assessment.perimeters import Tally, tally_ground
from dashboard.assessment.presence import Given, present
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

    @once
    def areas(self) -> tuple[AreaAssessment, ...]:
        pairs = zip(self.case.areas, self.case.area_choices, strict=True)
        return tuple(AreaAssessment(self.case, self.data, self.workspace, area, choices) for area, choices in pairs)

    @property
    def fullest(self) -> int:
        """The index of the area that takes in most."""
        return max(range(len(self.areas)), key=lambda index: self.areas[index].answer.expected or 0)

    @once
    def together(self) -> Answer | None:
        """All the areas, with overlaps counted once; None when there is only one."""
        case, first = self.case, self.areas[0]
        if (tally := self._all_within(0)) is None:
            return None
        added = tuple(one for choices in case.area_choices for one in choices.added)
        given = Given(case.limit.device_share, added, case.population.traffic)
        everyone = present(first.sources, case.areas, given) if all(area.windows for area in case.areas) else None
        all_counted = all(choices.all_counted for choices in case.area_choices)
        answer = answer_from(case.limit, first.own_layers.noun, tally, everyone, all_counted)
        # Where only some areas have a time, the whole is counted on the layer, and may show fewer than one of them.
        is_clear = all(area.answer.finding == "within" for area in self.areas)
        return answer if is_clear else replace(answer, all_counted=False)

    @once
    def leading(self) -> AreaAssessment | None:
        """The area that speaks for the whole: the only one, or one that the count of all together would hide."""
        together, worst = self.together, max(self.areas, key=_gravity)
        if together is None:
            return worst
        is_over, people = _gravity(worst)
        if is_over != (together.finding == "over"):
            return worst if is_over else None
        # Where only some areas have a time, the whole is counted on the layer and leaves their passers-by out.
        return worst if worst.answer.present and not together.present and people > (together.expected or 0) else None

    @property
    def answer(self) -> Answer:
        """The finding for the whole proposal."""
        return self.leading.answer if self.leading else self.together or self.areas[0].answer

    @once
    def together_error_zone(self) -> Tally | None:
        return self._all_within(error_m) if (error_m := self.case.proposal.location_error_m) else None

    @property
    def narrowed(self) -> list[Area]:
        """Every area with its adopted fence and hours, or as proposed where it has none."""
        return [one.adopted.how.area if one.adopted else one.area for one in self.areas]

    @once
    def notices(self) -> tuple[Notice, ...]:
        notices = list(self.warrant_notices)
        for assessed in self.areas:
            prefix = f"{assessed.area.name}: " if len(self.areas) > 1 else ""
            notices += [Notice(notice.code, prefix + notice.message) for notice in assessed.notices]
        return tuple(dict.fromkeys(notices))

    @property
    def warrant_notices(self) -> tuple[Notice, ...]:
        warrant = self.case.warrant
        if warrant and warrant.to_confirm and not warrant.confirmed:
            figures = "; ".join(warrant.to_confirm[:8]) + ("; and others" if len(warrant.to_confirm) > 8 else "")
            message = f"Nobody has confirmed these figures, which were read from a scan or repaired: {figures}."
            return Notice("unconfirmed_figures", message), *warrant.notices
        return warrant.notices if warrant else ()

    def _all_within(self, margin_m: float) -> Tally | None:
        fences = [area.fence for area in self.case.areas]
        return tally_ground(self.areas[0].own_layers, fences, margin_m) if len(fences) > 1 else None


def _gravity(area: AreaAssessment) -> tuple[bool, float]:
    return area.answer.finding == "over", area.answer.expected or 0
