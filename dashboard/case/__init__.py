"""A case: everything the user chose, as one immutable value."""

from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import shapely

from dashboard.identity import Identity
from dashboard.units import Units
from dashboard.warrants.model import Area, Warrant
from estimators import InputError, PrivacyLimit, Shape, ShapedFence
from estimators.errors import require_number, require_whole
from estimators.expansion import Weighting
from estimators.fences import check_position
from estimators.layers import MAX_BANDWIDTH_M
from estimators.shapes import MAX_RADIUS_M, ShapeKind, make_shape

Estimator = Literal["window", "focal", "lambda"]
StudyKind = Literal["distance", "all", "boundary"]
Remedy = Literal["shrink", "move", "reshape", "realisation"]

CHATRIE_RADIUS_M = 150.0
MIN_RADIUS_M = 0.1
MIN_STUDY_M = 10.0
MAX_LOCATION_ERROR_M = 5_000.0
MAX_CAPTION = 400
MAX_BOUNDARY_CORNERS = 2_000


@dataclass(frozen=True)
class Case:
    layer: Identity
    lat: float
    lon: float
    count: str | None = None
    """The realisation in use; None for the layer's first."""
    smooth_m: float = 30.0
    k: int = 50
    confidence: float | None = None
    device_share: float = 1.0
    estimator: Estimator = "lambda"
    shape_kind: ShapeKind = "circle"
    angle_deg: float = 90.0
    sides: int = 6
    bearing_deg: float = 0.0
    radius_m: float = CHATRIE_RADIUS_M
    study: StudyKind = "distance"
    study_m: float = 1500.0
    boundary_wkt: str = ""
    weighting: Weighting = "area"
    units: Units = "metres"
    location_error_m: float = 0.0
    warrant: Warrant | None = None
    use_warrant: bool = False
    """Whether the warrant is the proposal. A click on the map sets it aside without losing it."""
    adopted: tuple[Remedy, ...] = ()
    """The narrower fence chosen for each area in turn. An area past the end is shrunk."""
    caption: str = ""
    seed: int = 0

    def __post_init__(self) -> None:
        check_position(self.lat, self.lon)
        PrivacyLimit(self.k, self.confidence, self.device_share)
        for kind in (self.shape_kind, "sector", "polygon"):
            make_shape(kind, angle_deg=self.angle_deg, sides=self.sides, bearing_deg=self.bearing_deg)
        require_number(self.radius_m, "The radius in metres", MIN_RADIUS_M, MAX_RADIUS_M)
        require_number(self.smooth_m, "The smoothing in metres", 0, MAX_BANDWIDTH_M)
        require_number(self.study_m, "The study area's radius in metres", MIN_STUDY_M, MAX_RADIUS_M)
        require_number(self.location_error_m, "The location error in metres", 0, MAX_LOCATION_ERROR_M)
        require_whole(self.seed, "The seed", 0, 2**32 - 1)
        _require_choice(self.estimator, "The estimator", Estimator)
        _require_choice(self.study, "The study area", StudyKind)
        _require_choice(self.weighting, "The weighting", Weighting)
        _require_choice(self.units, "The unit", Units)
        for remedy in self.adopted:
            _require_choice(remedy, "The narrower fence", Remedy)
        if self.study == "boundary" and not self.boundary_wkt:
            raise InputError("Load a boundary file before choosing it as the study area.")
        if self.use_warrant and not (self.warrant and self.warrant.areas):
            raise InputError("The case has no warrant to assess.")
        if len(self.caption) > MAX_CAPTION:
            raise InputError(f"The caption has {len(self.caption):,} characters. The limit is {MAX_CAPTION}.")

    @property
    def limit(self) -> PrivacyLimit:
        return PrivacyLimit(self.k, self.confidence, self.device_share)

    @property
    def shape(self) -> Shape:
        return make_shape(self.shape_kind, angle_deg=self.angle_deg, sides=self.sides, bearing_deg=self.bearing_deg)

    @property
    def areas(self) -> tuple[Area, ...]:
        """What is proposed: the warrant's areas, or one perimeter round the site."""
        if self.use_warrant and self.warrant:
            return self.warrant.areas
        return (Area("Site", ShapedFence(self.lat, self.lon, self.radius_m, self.shape)),)

    def at_site(self, lat: float, lon: float) -> "Case":
        """The case moved to a site, which becomes the proposal."""
        return replace(self, lat=lat, lon=lon, use_warrant=False)

    def with_warrant(self, warrant: Warrant, *, corrected: bool = False) -> "Case":
        """The case with this warrant as its proposal. A corrected one keeps the narrower fences adopted."""
        lat, lon = warrant.areas[0].fence.centre
        # A shape tried out on the map should not colour a new warrant's figures.
        shape_kind = self.shape_kind if self.use_warrant else "circle"
        moved = replace(self, lat=round(lat, 6), lon=round(lon, 6), shape_kind=shape_kind)
        return replace(moved, warrant=warrant, use_warrant=True, adopted=self.adopted if corrected else ())

    def with_boundary(self, boundary: Any) -> "Case":
        """The case with a polygon in degrees as its study area, thinned if need be to keep the case file small."""
        tolerance = 1e-6
        while shapely.get_num_coordinates(boundary) > MAX_BOUNDARY_CORNERS:
            if tolerance > 1e-2:
                raise InputError(f"The boundary has too many parts to draw with {MAX_BOUNDARY_CORNERS:,} corners.")
            boundary, tolerance = boundary.simplify(tolerance), 2 * tolerance
        return replace(self, study="boundary", boundary_wkt=shapely.to_wkt(shapely.force_2d(boundary), 7))

    def remedy(self, index: int) -> Remedy:
        return self.adopted[index] if index < len(self.adopted) else "shrink"

    def adopting(self, index: int, remedy: Remedy) -> "Case":
        return replace(self, adopted=tuple(remedy if i == index else self.remedy(i) for i in range(len(self.areas))))


def _require_choice(value: object, name: str, choices: object) -> None:
    if value not in get_args(choices):
        raise InputError(f"{name} must be one of {', '.join(get_args(choices))}, not {str(value)[:40]}.")
