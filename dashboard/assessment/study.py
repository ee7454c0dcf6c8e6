"""Selective expansion over a case's study area."""

from collections.abc import Hashable
from typing import Any

import shapely

from dashboard.assessment.layer import layer_key, perimeter_reach_m
from dashboard.assessment.results import FULLY_COVERED, Study
from dashboard.case import Case
from dashboard.population.dataset import Dataset
from dashboard.population.geometry import Reach
from dashboard.progress import Progress, no_progress
from estimators import Layer, ShapedFence, StudyArea, random_perimeters, selective_expansion, study_area
from estimators.fences import Fence
from estimators.frames import WGS84, Frame
from estimators.shapes import MAX_RADIUS_M

_BOUNDARY_MARGIN_M = 2_000.0


def study_region(case: Case, fence: Fence) -> Any:
    """A circle round the fence, the user's boundary in degrees, or None for the whole layer."""
    if case.study == "distance":
        return ShapedFence(*fence.centre, case.study_m)
    return shapely.from_wkt(case.boundary_wkt) if case.study == "boundary" else None


def study_ground(case: Case, dataset: Dataset, fence: Fence) -> tuple[Layer, StudyArea, Hashable]:
    """The study area's layer, its sites, and a key that stands for both."""
    region = study_region(case, fence)
    near = study_reach(case, dataset, fence)
    layer = dataset.layer(case.count, case.smooth_m, near)
    key = layer_key(case, dataset, near), case.boundary_wkt if case.study == "boundary" else region
    return layer, dataset.memo.get(("ground", key), lambda: study_area(layer, region)), key


def study(case: Case, dataset: Dataset, fence: Fence, progress: Progress = no_progress) -> Study:
    layer, ground, key = study_ground(case, dataset, fence)
    allowed, shape = case.limit.people_allowed, case.shape
    key = key, allowed, shape, case.weighting
    expansion = dataset.memo.get(
        ("expansion", key),
        lambda: selective_expansion(
            layer,
            ground,
            allowed,
            shape,
            weighting=case.weighting,
            progress=lambda share: progress(share, "Sizing a perimeter at every site in the study area"),
        ),
    )
    scatter = dataset.memo.get(
        ("scatter", key, case.seed), lambda: random_perimeters(layer, expansion, shape, seed=case.seed)
    )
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


def study_reach(case: Case, dataset: Dataset, fence: Fence) -> Reach | None:
    """The part of the data that the study area needs; None for all of it."""
    if case.study == "all":
        return None
    if case.study == "distance":
        return Reach(*fence.centre, case.study_m + perimeter_reach_m(case, dataset, fence))
    lon, lat = shapely.get_coordinates(study_region(case, fence)).T
    middle_lat, middle_lon = (float(degrees) for degrees in Frame.around(lat, lon).to_degrees(0.0, 0.0))
    distances = WGS84.inv([middle_lon] * len(lon), [middle_lat] * len(lat), lon, lat)[2]
    return Reach(
        middle_lat, middle_lon, float(max(distances)) + max(_BOUNDARY_MARGIN_M, perimeter_reach_m(case, dataset, fence))
    )
