"""A case: everything the user chose, as one immutable value made of a few small ones.

Each checks its own ranges, so that no entry can leave a case that cannot be assessed. Types are checked where a
value comes from outside, in `file`.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import shapely

from dashboard.identity import Identity
from dashboard.places.place import PartKind
from dashboard.units import Units
from dashboard.warrants.model import MAX_AREAS, MAX_WINDOWS, Area, TimeWindow, Warrant
from estimators import InputError, PrivacyLimit, Shape, ShapedFence
from estimators.errors import require_number, require_whole
from estimators.expansion import Weighting
from estimators.fences import check_position
from estimators.frames import as_sites
from estimators.layers import MAX_BANDWIDTH_M
from estimators.shapes import MAX_RADIUS_M, ShapeKind, make_shape

Estimator = Literal["window", "focal", "lambda"]
Remedy = Literal["shrink", "move", "reshape", "realisation"]

CHATRIE_RADIUS_M = 150.0
MIN_RADIUS_M = 0.1
MIN_STUDY_M = 10.0
MAX_LOCATION_ERROR_M = 5_000.0
MAX_CAPTION = 400
MAX_BOUNDARY_CORNERS = 2_000


@dataclass(frozen=True)
class AreaChoices:
    """What the user decided of one area."""

    adopted: Remedy | None = None
    """Without one, the first offer stands."""


@dataclass(frozen=True)
class Proposal:
    lat: float
    lon: float
    radius_m: float = CHATRIE_RADIUS_M
    location_error_m: float = 0.0
    site_choices: AreaChoices = AreaChoices()
    warrant: Warrant | None = None
    warrant_choices: tuple[AreaChoices, ...] = ()
    """One for each of the warrant's areas."""
    use_warrant: bool = False
    """Whether the warrant is the proposal. A click on the map sets it aside without losing it."""

    def __post_init__(self) -> None:
        check_position(self.lat, self.lon)
        require_number(self.radius_m, "The radius in meters", MIN_RADIUS_M, MAX_RADIUS_M)
        require_number(self.location_error_m, "The location error in meters", 0, MAX_LOCATION_ERROR_M)
        areas = self.warrant.areas if self.warrant else ()
        if (self.use_warrant or self.warrant) and not 1 <= len(areas) <= MAX_AREAS:
            raise InputError(f"A warrant has from 1 to {MAX_AREAS} areas.")
        if len(self.warrant_choices) != len(areas):
            raise InputError("The choices do not match the warrant's areas.")
        for area in areas:
            _check_windows(area.windows)


@dataclass(frozen=True)
class Sizing:
    """How the adaptive perimeter is sized and shaped. A site's proposal takes the same shape."""

    estimator: Estimator = "lambda"
    shape_kind: ShapeKind = "circle"
    angle_deg: float = 90.0
    sides: int = 6
    bearing_deg: float = 0.0

    def __post_init__(self) -> None:
        for kind in (self.shape_kind, "sector", "polygon"):
            self.shape(kind)

    def shape(self, kind: ShapeKind) -> Shape:
        return make_shape(kind, angle_deg=self.angle_deg, sides=self.sides, bearing_deg=self.bearing_deg)


@dataclass(frozen=True)
class StudyChoices:
    extent: Literal["distance", "all", "boundary"] = "distance"
    within_m: float = 1500.0
    boundary_wkt: str = ""
    weighting: Weighting = "area"
    seed: int = 0

    def __post_init__(self) -> None:
        require_number(self.within_m, "The study area's radius in meters", MIN_STUDY_M, MAX_RADIUS_M)
        require_whole(self.seed, "The seed", 0, 2**32 - 1)
        if self.extent == "boundary" and not self.boundary_wkt:
            raise InputError("Load a boundary file before choosing it as the study area.")
        if self.boundary_wkt:
            boundary = shapely.from_wkt(self.boundary_wkt, on_invalid="ignore")
            if boundary is None or boundary.geom_type not in ("Polygon", "MultiPolygon") or not boundary.area > 0:
                raise InputError("The boundary encloses no ground.")
            as_sites(*shapely.get_coordinates(boundary).T[::-1])


@dataclass(frozen=True)
class Population:
    layer: Identity
    count: str | None = None
    """The realisation in use; None for the layer's first."""
    smooth_m: float = 30.0
    parts: tuple[tuple[PartKind, Identity], ...] | None = None
    """The parts of a place that were used, noted on saving. None stands for the layer's own place, as it now is."""

    def __post_init__(self) -> None:
        require_number(self.smooth_m, "The smoothing in meters", 0, MAX_BANDWIDTH_M)


@dataclass(frozen=True)
class Display:
    units: Units = "metres"
    caption: str = ""

    def __post_init__(self) -> None:
        if len(self.caption) > MAX_CAPTION:
            raise InputError(f"The caption has {len(self.caption):,} characters. The limit is {MAX_CAPTION}.")


@dataclass(frozen=True)
class Case:
    population: Population
    proposal: Proposal
    limit: PrivacyLimit = PrivacyLimit(50)
    sizing: Sizing = Sizing()
    study: StudyChoices = StudyChoices()
    display: Display = Display()

    @classmethod
    def on(cls, layer: Identity, lat: float, lon: float) -> "Case":
        return cls(Population(layer), Proposal(lat, lon))

    def choice(self, name: str) -> Any:
        """One choice by its own name, whichever group holds it."""
        return getattr(getattr(self, _GROUP_OF[name]), name)

    def changed(self, **choices: Any) -> "Case":
        """The case with these choices, each given by its own name."""
        groups: dict[str, dict[str, Any]] = {}
        for name, value in choices.items():
            groups.setdefault(_GROUP_OF[name], {})[name] = value
        return replace(self, **{group: replace(getattr(self, group), **new) for group, new in groups.items()})

    @property
    def units(self) -> Units:
        return self.display.units

    @property
    def shape(self) -> Shape:
        return self.sizing.shape(self.sizing.shape_kind)

    @property
    def warrant(self) -> Warrant | None:
        """The warrant, unless it is set aside."""
        return self.proposal.warrant if self.proposal.use_warrant else None

    @property
    def areas(self) -> tuple[Area, ...]:
        """What is proposed: the warrant's areas, or one perimeter around the site."""
        site = self.proposal
        if self.warrant:
            return self.warrant.areas
        return (Area("Site", ShapedFence(site.lat, site.lon, site.radius_m, self.shape)),)

    @property
    def area_choices(self) -> tuple[AreaChoices, ...]:
        return self.proposal.warrant_choices if self.warrant else (self.proposal.site_choices,)

    def choosing(self, index: int, **choices: Any) -> "Case":
        """The case with these choices for one of its areas."""
        every = [replace(one, **choices) if at == index else one for at, one in enumerate(self.area_choices)]
        return self.changed(warrant_choices=tuple(every)) if self.warrant else self.changed(site_choices=every[0])

    def at_site(self, lat: float, lon: float) -> "Case":
        """The case moved to a site, which becomes the proposal."""
        return self.changed(lat=lat, lon=lon, use_warrant=False, site_choices=AreaChoices())

    def with_warrant(self, warrant: Warrant, *, corrected: bool = False) -> "Case":
        """The case with this warrant as its proposal. In a corrected one, each area keeps what was decided of it."""
        before = self.proposal.warrant.areas if corrected and self.proposal.warrant else ()
        decided = list(zip(before, self.proposal.warrant_choices, strict=False))

        def kept(area: Area) -> AreaChoices:
            same = [one for old, one in decided if old.fence == area.fence]
            return next(iter(same or [one for old, one in decided if old.name == area.name]), AreaChoices())

        lat, lon = (round(degrees, 6) for degrees in warrant.areas[0].fence.centre)
        return self.at_site(lat, lon).changed(
            warrant=warrant,
            warrant_choices=tuple(map(kept, warrant.areas)),
            use_warrant=True,
            # A shape tried out on the map should not color a new warrant's figures.
            shape_kind=self.sizing.shape_kind if self.warrant else "circle",
            units=self.units if corrected else warrant.units or self.units,
        )

    def without_warrant(self) -> "Case":
        return self.changed(warrant=None, warrant_choices=(), use_warrant=False)

    def with_boundary(self, boundary: Any) -> "Case":
        """The case with a polygon in degrees as its study area, thinned if need be to keep the case file small."""
        tolerance = 1e-6
        while shapely.get_num_coordinates(boundary) > MAX_BOUNDARY_CORNERS:
            if tolerance > 1e-2:
                raise InputError(f"The boundary has too many parts to draw with {MAX_BOUNDARY_CORNERS:,} corners.")
            boundary, tolerance = boundary.simplify(tolerance), 2 * tolerance
        return self.changed(extent="boundary", boundary_wkt=shapely.to_wkt(shapely.force_2d(boundary), 7))

    def as_filed(self) -> "Case":
        """The case without a warrant, site or boundary that was set aside, which an exhibit must not pass on."""
        case = self.changed(site_choices=AreaChoices()) if self.warrant else self.without_warrant()
        return case if case.study.extent == "boundary" else case.changed(boundary_wkt="")


_GROUP_OF = {choice.name: group.name for group in fields(Case) for choice in fields(group.type)}  # type: ignore[arg-type]


def _check_windows(windows: tuple[TimeWindow, ...]) -> None:
    if len(windows) > MAX_WINDOWS:
        raise InputError(f"An area can have {MAX_WINDOWS} time windows, which is the limit.")
    if any(window.start.tzinfo or window.end.tzinfo or window.end < window.start for window in windows):
        raise InputError("A time window ends before it starts, or has an offset outside its zone label.")
