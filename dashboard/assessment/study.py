"""The study area around a fence: selective expansion over it, and its groups of people beside the fence's."""

from dataclasses import dataclass
from typing import Any

import shapely

from dashboard.assessment.layers import Layers
from dashboard.boxes import Reach
from dashboard.case import Case
from estimators import Expansion, Scatter, ShapedFence, StudyArea, random_perimeters, selective_expansion, study_area
from estimators.fences import Fence, measure_fence
from estimators.frames import WGS84, Frame
from estimators.nesting import FULLY_COVERED
from estimators.shapes import MAX_RADIUS_M

_BOUNDARY_MARGIN_M = 2_000.0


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


@dataclass(frozen=True)
class GroupShare:
    column: str
    label: str
    people: float
    share: float | None
    study_share: float | None


def study_region(case: Case, fence: Fence) -> Any:
    """A circle around the fence, the user's boundary in degrees, or None for the whole layer."""
    if case.study.extent == "distance":
        return ShapedFence(*fence.centre, case.study.within_m)
    return shapely.from_wkt(case.study.boundary_wkt) if case.study.extent == "boundary" else None


def study_ground(layers: Layers, fence: Fence) -> StudyArea:
    region, near = study_region(layers.case, fence), _reach(layers, fence)
    key = "ground", layers.dataset.box(layers.smooth_m, near), region
    return layers.kept(key, lambda: study_area(layers.near(near), region))


def study(layers: Layers, fence: Fence) -> Study:
    case, layer, ground = layers.case, layers.near(_reach(layers, fence)), study_ground(layers, fence)
    allowed, shape, weighting, seed = case.limit.people_allowed, case.shape, case.study.weighting, case.study.seed

    def report(share: float) -> None:
        layers.workspace.progress(share, "Sizing a perimeter at every site in the study area")

    expansion = layers.kept(
        (ground, allowed, shape, weighting),
        lambda: selective_expansion(layer, ground, allowed, shape, weighting=weighting, progress=report),
    )
    scatter = layers.kept((expansion, seed), lambda: random_perimeters(layer, expansion, shape, seed=seed))
    same_shape = isinstance(fence, ShapedFence) and fence.shape.coefficient == shape.coefficient
    radius = fence.reach_m if same_shape else shape.radius_for(fence.area_m2)
    share = expansion.at_radius(radius)

    within = (expansion.radii_m >= radius) & (expansion.weights > 0)
    covered = layer.covered_share(expansion.lat[within], expansion.lon[within], min(radius, MAX_RADIUS_M), shape)
    return Study(
        ground,
        expansion,
        scatter,
        radius_m=radius,
        by_equal_area=not same_shape,
        p_expansion=share,
        p_expansion_band=expansion.in_band(radius),
        p_expansion_any_radius=expansion.at_any_radius(),
        grid_error=expansion.grid_error(share),
        undecided_share=float(expansion.weights[within][covered < FULLY_COVERED].sum()),
    )


def group_shares(layers: Layers, fence: Fence) -> tuple[GroupShare, ...]:
    """Empty unless the layer has demographic columns and the count in use is the one that they divide."""
    groups, region = layers.dataset.groups, study_region(layers.case, fence)
    if not groups or layers.count != layers.dataset.realisation(None):
        return ()

    def count(column: str) -> tuple[float, float]:
        """One column's people in the fence and in the study area."""
        inside, layer = measure_fence(layers.holding(fence, column), fence)[0], layers.near(near, column)
        if region is None:
            return inside, layer.total
        return inside, measure_fence(layer, region)[0] if isinstance(region, ShapedFence) else layer.count_in(region)

    def shares() -> tuple[GroupShare, ...]:
        totals, found = count(layers.count), []
        for done, (column, label) in enumerate(groups.items()):
            layers.workspace.progress(done / len(groups), "Counting each group")
            counts = count(column)
            inside, around = (part / total if total else None for part, total in zip(counts, totals, strict=True))
            found.append(GroupShare(column, label, counts[0], inside, around))
        return tuple(found)

    near = _reach(layers, fence)
    return layers.kept(("groups", fence, region, near), shares)


def _reach(layers: Layers, fence: Fence) -> Reach | None:
    """The part of the data that the study area needs; None for all of it."""
    chosen = layers.case.study
    if chosen.extent == "all":
        return None
    if chosen.extent == "distance":
        return Reach(*fence.centre, chosen.within_m + layers.perimeter_reach_m(fence))
    lon, lat = shapely.get_coordinates(study_region(layers.case, fence)).T
    middle_lat, middle_lon = (float(degrees) for degrees in Frame.around(lat, lon).to_degrees(0.0, 0.0))
    farthest = float(max(WGS84.inv([middle_lon] * len(lon), [middle_lat] * len(lat), lon, lat)[2]))
    return Reach(middle_lat, middle_lon, farthest + max(_BOUNDARY_MARGIN_M, layers.perimeter_reach_m(fence)))
