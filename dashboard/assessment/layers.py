"""The layers that a case needs around a site.

A file too large to use whole is worked on in boxes. Each figure takes the least box that holds it, so that a wide
study area or a large k cannot change the count in the proposal.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from dashboard.boxes import Reach
from dashboard.case import Case
from dashboard.case.data import is_present
from dashboard.memo import Memo
from dashboard.population.dataset import LAYER_CACHE_BYTES, Dataset, bytes_in
from dashboard.progress import Progress, no_progress
from estimators import InputError, Layer, ShapedFence, confident_radius
from estimators.fences import Fence, Position
from estimators.shapes import MAX_RADIUS_M

_FIRST_REACH_M = 2_000.0

Result = TypeVar("Result")


@dataclass(eq=False)
class Workspace:
    """One visitor's results, kept from one assessment to the next. They tell of a site, so they are never shared."""

    progress: Progress = no_progress
    results: Memo[Any] = field(default_factory=lambda: Memo(32))
    staying: Memo[Dataset] = field(default_factory=lambda: Memo(3))
    boxes: Memo[Layer] = field(default_factory=lambda: Memo(LAYER_CACHE_BYTES, bytes_in))


@dataclass(frozen=True, eq=False)
class Layers:
    case: Case
    dataset: Dataset
    workspace: Workspace

    def changed(self, **choices: Any) -> "Layers":
        return replace(self, case=self.case.changed(**choices))

    @property
    def count(self) -> str:
        count = self.case.population.count
        return self.dataset.realisation(None if is_present(count, self.dataset) else count)

    @property
    def noun(self) -> str:
        """What the layer counts, in the plural."""
        return self.dataset.realisations[self.count].noun

    @property
    def is_jobs(self) -> bool:
        return self.noun == "jobs"

    @property
    def smooth_m(self) -> float:
        return self.case.population.smooth_m if self.dataset.geometry.kind == "points" else 0.0

    def kept(self, key: Hashable, work_out: Callable[[], Result]) -> Result:
        """A slow result on this layer. The key holds whatever else it depends on."""
        result: Result = self.workspace.results.get((self.dataset, self.count, self.smooth_m, key), work_out)
        return result

    def near(self, reach: Reach | None, column: str | None = None) -> Layer:
        layer = self.dataset.layer(column or self.count, self.smooth_m, reach)
        if self.dataset.box(self.smooth_m, reach) is not None:
            self.workspace.boxes.get(id(layer), lambda: layer)
        return layer

    def within(self, site: Position, metres: float, column: str | None = None) -> Layer:
        return self.near(Reach(*site, metres), column)

    def holding(self, fence: Fence, column: str | None = None) -> Layer:
        return self.within(fence.centre, 2 * fence.reach_m, column)

    def for_lambda(self, site: Position, column: str | None = None) -> tuple[Layer, float]:
        """The least box that holds the lambda perimeter, and that perimeter's radius."""
        metres, is_whole = _FIRST_REACH_M, not self.is_boxed(site)
        while True:
            layer = self.within(site, metres, column)
            is_jobs = self.dataset.realisations[column or self.count].noun == "jobs"
            radius = confident_radius(layer, *site, self.case.limit, self.case.shape, jobs=is_jobs)
            if is_whole or radius <= metres or metres >= MAX_RADIUS_M or not layer.covered_share(*site, metres)[0]:
                return layer, radius
            metres = min(2 * metres, MAX_RADIUS_M)

    def is_boxed(self, site: Position) -> bool:
        return self.dataset.box(self.smooth_m, Reach(*site, _FIRST_REACH_M)) is not None

    def perimeter_reach_m(self, fence: Fence) -> float:
        """How far perimeters around this fence may be expected to reach: its own, or half again the lambda one."""
        if not self.is_boxed(fence.centre):
            return fence.reach_m
        try:
            _, radius = self.for_lambda(fence.centre)
        except InputError:
            return fence.reach_m
        return max(fence.reach_m, 1.5 * radius if radius <= MAX_RADIUS_M else 0.0)


def holds_site(case: Case, dataset: Dataset, site: Position) -> bool:
    """Whether the layer knows the population at a site, or anywhere in the case's radius around it."""
    fence = ShapedFence(*site, case.proposal.radius_m)
    layer = Layers(case.changed(count=None), dataset, Workspace()).holding(fence)
    return bool(layer.covered_share(*site, fence.radius_m)[0] > 0)
