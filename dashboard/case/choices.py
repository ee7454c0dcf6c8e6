"""A case: everything the user chose, as one immutable value made of a few small ones.

Each checks its own ranges, so that no entry can leave a case that cannot be assessed. Types are checked where a
value comes from outside, in `file`.
"""

from dataclasses import dataclass, fields, replace
from datetime import time
from typing import Any, Literal

import shapely

from dashboard.identity import Identity
from dashboard.places.buildings import BuildingEdit
from dashboard.places.place import PartKind
from dashboard.units import Units
from dashboard.warrants.model import MAX_AREAS, MAX_WINDOWS, Area, TimeWindow, Warrant
from estimators import InputError, PrivacyLimit, Shape, ShapedFence
from estimators.errors import require_number, require_whole
from estimators.expansion import Weighting
from estimators.fences import Position, check_position
from estimators.frames import as_sites, distance_m
from estimators.layers import MAX_BANDWIDTH_M
from estimators.shapes import MAX_RADIUS_M, ShapeKind, make_shape

Estimator = Literal["window", "focal", "lambda"]
Remedy = Literal["shrink", "move", "reshape", "off_roads", "shorten"]

PRESENT = "present"
"""The count that makes those who stay during the time window the layer."""

CHATRIE_RADIUS_M = 150.0
MIN_RADIUS_M = 0.1
MIN_STUDY_M = 10.0
MAX_LOCATION_ERROR_M = 5_000.0
MAX_CAPTION = 400
MAX_NAME = 120
MAX_NAMED_FIGURES = 200
MAX_BOUNDARY_CORNERS = 2_000


def _check_named(figures: tuple[tuple[str, int], ...], what: str) -> None:
    if len(figures) > MAX_NAMED_FIGURES:
        raise InputError(f"There can be {MAX_NAMED_FIGURES} {what}s, which is the limit.")
    for name, figure in figures:
        if not name.strip():
            raise InputError(f"Give the {what} a name.")
        if len(name.strip()) > MAX_NAME:
            raise InputError(f"A {what} needs a name of at most {MAX_NAME} characters.")
        require_whole(figure, f"The {what} for {name}", 0, 10_000_000)


def _check_windows(windows: tuple[TimeWindow, ...]) -> None:
    if len(windows) > MAX_WINDOWS:
        raise InputError(f"An area can have {MAX_WINDOWS} time windows, which is the limit.")
    if any(window.start.tzinfo or window.end.tzinfo or window.end < window.start for window in windows):
        raise InputError("A time window ends before it starts, or has an offset outside its zone label.")


@dataclass(frozen=True)
class AreaChoices:
    """What the user decided of one area."""

    adopted: Remedy | Literal["realisation"] | None = None
    """Without one, the first offer stands. Only an old case holds "realisation", which is no longer offered."""
    scene: Position | None = None
    """What every narrower fence must keep. Without one, it is the area's center."""
    moment: time | None = None
    """What a shorter window must keep, on the window's own clock."""
    added: tuple[tuple[str, int], ...] = ()
    """Named head counts, such as a congregation."""
    all_counted: bool = False
    """The user's statement that everyone there is counted."""

    def __post_init__(self) -> None:
        if self.scene:
            check_position(*self.scene)
        if self.moment and self.moment.tzinfo:
            raise InputError("The moment must be a time on the window's own clock.")
        _check_named(self.added, "head count")


@dataclass(frozen=True)
class Proposal:
    lat: float
    lon: float
    radius_m: float = CHATRIE_RADIUS_M
    address: str = ""
    """What the site was found by, which makes it approximate."""
    windows: tuple[TimeWindow, ...] = ()
    """For the site, and for any area of the warrant that gives no time."""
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
        for windows in (self.windows, *(area.windows for area in areas)):
            _check_windows(windows)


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
    as_released: bool = False
    """Whether the layer's file is read by the rules of case file 1."""
    traffic: tuple[tuple[str, int], ...] = ()
    """The user's own figures for vehicles a day, by road."""
    buildings: tuple[BuildingEdit, ...] = ()

    def __post_init__(self) -> None:
        require_number(self.smooth_m, "The smoothing in meters", 0, MAX_BANDWIDTH_M)
        _check_named(self.traffic, "traffic count")


@dataclass(frozen=True)
class Display:
    units: Units = "metres"
    caption: str = ""

    def __post_init__(self) -> None:
        if len(self.caption) > MAX_CAPTION:
            raise InputError(f"The caption has {len(self.caption):,} characters. The limit is {MAX_CAPTION}.")


@dataclass(frozen=True)
class Discovery:
    return_file: Identity | None = None
    """The provider's return: its checksum and how it was read, and never its rows."""


@dataclass(frozen=True)
class Case:
    population: Population
    proposal: Proposal
    limit: PrivacyLimit = PrivacyLimit(50)
    sizing: Sizing = Sizing()
    study: StudyChoices = StudyChoices()
    display: Display = Display()
    discovery: Discovery = Discovery()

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
        case = replace(self, **{group: replace(getattr(self, group), **new) for group, new in groups.items()})
        return case if {"site_choices", "warrant_choices"} & choices.keys() else case._lapsing_from(self)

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
        site, *of_warrant = self._every_area
        return tuple(of_warrant) if self.warrant else (site,)

    @property
    def area_choices(self) -> tuple[AreaChoices, ...]:
        return self.proposal.warrant_choices if self.warrant else (self.proposal.site_choices,)

    def choosing(self, index: int, **choices: Any) -> "Case":
        """The case with these choices for one of its areas."""
        every = [replace(one, **choices) if at == index else one for at, one in enumerate(self.area_choices)]
        return self.changed(warrant_choices=tuple(every)) if self.warrant else self.changed(site_choices=every[0])

    def at_site(self, lat: float, lon: float, address: str = "") -> "Case":
        """The case moved to a site, which becomes the proposal. Head counts stay if the pin is only nudged."""
        check_position(lat, lon)
        old = self.proposal
        is_nudged = not self.warrant and distance_m((old.lat, old.lon), (lat, lon)) <= old.radius_m
        choices = AreaChoices(added=old.site_choices.added if is_nudged else ())
        return self.changed(lat=lat, lon=lon, address=address, use_warrant=False, site_choices=choices)

    def with_warrant(self, warrant: Warrant, *, corrected: bool = False) -> "Case":
        """The case with this warrant as its proposal. In a corrected one, each area keeps what was decided of it."""
        before = self.proposal.warrant.areas if corrected and self.proposal.warrant else ()
        decided = list(zip(before, self.proposal.warrant_choices, strict=False))

        def kept(area: Area) -> AreaChoices:
            def likeness(pair: tuple[Area, AreaChoices]) -> tuple[bool, ...]:
                return pair[0].fence == area.fence, pair[0].name == area.name, pair[0].windows == area.windows

            alike = [pair for pair in decided if any(likeness(pair)[:2])]
            old, one = max(alike, key=likeness, default=(area, AreaChoices()))
            return one if (old.fence, old.windows) == (area.fence, area.windows) else replace(one, all_counted=False)

        lat, lon = (round(degrees, 6) for degrees in warrant.areas[0].fence.centre)
        return self.at_site(lat, lon).changed(
            windows=self.proposal.windows if corrected and self.warrant else (),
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
        case = self.without_warrant()
        if self.warrant:
            case = self.with_warrant(self.warrant, corrected=True).changed(warrant_choices=self.area_choices)
        return case if case.study.extent == "boundary" else case.changed(boundary_wkt="")

    @property
    def _every_area(self) -> list[Area]:
        """The site's, then the warrant's, whichever is in use."""
        one = self.proposal
        site = Area("Site", ShapedFence(one.lat, one.lon, one.radius_m, self.shape), one.windows, one.address)
        of_warrant = one.warrant.areas if one.warrant else ()
        return [site, *(area if area.windows else replace(area, windows=one.windows) for area in of_warrant)]

    def _lapsing_from(self, before: "Case") -> "Case":
        """A statement that everyone is counted speaks of certain ground, hours and data, and lapses with them."""
        every = (self.proposal.site_choices, *self.proposal.warrant_choices)
        if not any(one.all_counted for one in every):
            return self

        def grounds(case: Case) -> list[object]:
            layer, count = case.population.layer.sha256, case.population.count
            return [(area.fence, area.windows or count, layer) for area in case._every_area]

        pairs = zip(every, grounds(before), grounds(self), strict=True)
        site, *rest = (one if then == now else replace(one, all_counted=False) for one, then, now in pairs)
        return self.changed(site_choices=site, warrant_choices=tuple(rest))


_GROUP_OF = {choice.name: group.name for group in fields(Case) for choice in fields(group.type)}  # type: ignore[arg-type]
