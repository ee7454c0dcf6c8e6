"""What an assessment holds. None marks a figure that is not defined, and a `missing` text says why."""

from dataclasses import dataclass, field

from dashboard.case import Case, Estimator
from dashboard.notices import Notice
from dashboard.population.dataset import Dataset
from dashboard.warrants.model import Area
from estimators import Expansion, Layer, Scatter, StudyArea
from estimators.fences import Fence

FULLY_COVERED = 0.999


@dataclass(frozen=True)
class Tally:
    """Who is on some ground. The counts are None where the layer covers none of it."""

    area_m2: float
    covered_share: float
    people: float | None = None
    expected: float | None = None
    """People times the device share: the figure that is compared with k."""
    interval: tuple[int, int] | None = None
    p_over_k: float | None = None
    meets_limit: bool | None = None

    @property
    def is_lower_bound(self) -> bool:
        return self.covered_share < FULLY_COVERED


@dataclass(frozen=True)
class Measured:
    fence: Fence
    tally: Tally


@dataclass(frozen=True)
class Estimate:
    """One estimator's perimeter, with the count that the layer really gives for it."""

    estimator: Estimator
    measured: Measured | None
    missing: str = ""
    p_over_k_window_model: float | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """Selective expansion over the study area, at the radius that gives the proposal's area."""

    ground: StudyArea
    expansion: Expansion
    scatter: Scatter
    radius_m: float
    by_equal_area: bool
    p_expansion: float
    p_expansion_band: float
    p_expansion_any_radius: float | None
    grid_error: float
    undecided_share: float
    """Sites counted as within k although the perimeter there leaves the coverage."""


@dataclass(frozen=True, eq=False)
class AreaAssessment:
    area: Area
    proposal: Measured
    estimates: dict[Estimator, Estimate]
    adaptive: Estimate
    study: Study | None
    study_missing: str
    error_zone: Tally | None
    notices: tuple[Notice, ...]
    layer: Layer = field(repr=False)


@dataclass(frozen=True, eq=False)
class Assessment:
    case: Case
    dataset: Dataset
    areas: tuple[AreaAssessment, ...]
    together: Tally | None
    """All the areas, with overlaps counted once; None when there is only one."""
    together_error_zone: Tally | None
    notices: tuple[Notice, ...]

    @property
    def fullest(self) -> int:
        """The index of the area that takes in most."""
        return max(range(len(self.areas)), key=lambda index: self.areas[index].proposal.tally.people or 0)

    @property
    def noun(self) -> str:
        """What the layer counts, in the plural."""
        return self.dataset.realisations[self.dataset.realisation(self.case.count)].noun
