"""What goes on a map, and its legend. The page and the exhibit both draw from this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import shapely

from dashboard import wording
from dashboard.assessment import Assessment
from dashboard.assessment.narrower import Offer
from dashboard.assessment.study import Study, study_region
from dashboard.figures import style
from dashboard.figures.basemap import shading
from dashboard.figures.basemap.backdrop import has_overview
from dashboard.figures.basemap.features import DOT_COLOUR
from dashboard.figures.basemap.viewport import Viewport
from dashboard.units import format_length
from estimators import ShapedFence, ground_within
from estimators.fences import Fence, Position
from estimators.frames import distance_m, travel

Mode = Literal["density", "radius", "within"]
LineStyle = Literal["", "solid", "dashed", "dotted"]

_STROKES: dict[str, tuple[str, float, str, LineStyle]] = {
    "proposal": (style.PROPOSAL, 3.0, "9 6", "dashed"),
    "adaptive": (style.ADAPTIVE, 3.0, "", "solid"),
    "offer": (style.CHATRIE, 1.5, "", "solid"),
    "error-zone": (style.PROPOSAL, 2.0, "2 4", "dotted"),
    "study": (style.MUTED, 1.5, "2 4", "dotted"),
}
_OVERLAY_PIXELS = 400
_LEAST_FRAME_M = 60.0
_NEIGHBOURS_IN_VIEW = 8
"""Other areas within this many of an area's own radii are framed with it."""


@dataclass(frozen=True)
class Outline:
    name: str
    rings: list[list[list[float]]]
    """Latitude and longitude of each corner."""
    colour: str
    width: float
    dashes: str
    closed: bool = True


@dataclass(frozen=True)
class Mark:
    at: Position
    text: str = ""


@dataclass(frozen=True)
class Key:
    """A line of the legend: a line style, a dot, or else a patch with an optional hatch."""

    text: str
    colour: str
    line: LineStyle = ""
    hatch: str = ""
    dot: bool = False


@dataclass
class Drawing:
    description: str
    frame: list[Position]
    """The site, then positions that should be in view with it."""
    outlines: list[Outline] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    ramp: dict[str, Any] | None = None
    overlay: dict[str, Any] | None = None

    def outline(self, name: str, shape: Any, text: str = "") -> None:
        """Add a fence or a Shapely polygon, with a line in the legend if there is text for one."""
        colour, width, dashes, line = _STROKES[name]
        self.outlines.append(Outline(name, _rings(shape), colour, width, dashes))
        if text:
            self.keys.append(Key(text, colour, line))

    def trace(self, corners: Sequence[Position]) -> None:
        """Add the corners of a polygon that is still being clicked."""
        self.marks += [Mark(corner, str(number)) for number, corner in enumerate(corners, 1)]
        self.outlines.append(Outline("trace", [[list(corner) for corner in corners]], style.INK, 2, "", closed=False))


def site_drawing(assessment: Assessment, index: int, mode: Mode = "density") -> Drawing:
    """The proposal beside the adaptive perimeter."""
    case, area = assessment.case, assessment.areas[index]
    adaptive = area.adaptive.measured
    drawing = _proposal(assessment, index, [adaptive.fence] if adaptive else [], spare=2.3)
    if adaptive:
        drawing.outline(
            "adaptive", adaptive.fence, f"Adaptive: {wording.fence_name(adaptive.fence, case.units, down=True)}"
        )
    region = study_region(case, area.proposal.fence)
    if region is not None and area.proposal.tally.people is not None:
        drawing.outline("study", region, "Study area")
    if mode == "density" or area.study is None:
        _add_density_legend(drawing, assessment, index)
    else:
        _add_overlay(drawing, assessment, area.study, mode)
    return drawing


def warrant_drawing(assessment: Assessment, index: int, chosen: Offer | None, others: Sequence[Offer] = ()) -> Drawing:
    """The proposal beside its narrower fence, and any other offers."""
    shown = [offer for offer in (*others, chosen) if offer]
    drawing = _proposal(assessment, index, [offer.measured.fence for offer in shown], spare=1.25)
    fence = assessment.areas[index].proposal.fence
    for area in assessment.case.areas:
        if distance_m(fence.centre, area.fence.centre) + area.fence.reach_m < _NEIGHBOURS_IN_VIEW * fence.reach_m:
            drawing.frame += _compass_points(area.fence, 1.1, assessment.case.proposal.location_error_m)
    unchosen = [offer for offer in others if offer != chosen]
    for offer in unchosen:
        drawing.outline("offer", offer.measured.fence, "Other offers" if offer == unchosen[0] else "")
    if chosen:
        name = wording.fence_name(chosen.measured.fence, assessment.case.units, down=True)
        drawing.outline("adaptive", chosen.measured.fence, f"Narrower: {name}")
    _add_density_legend(drawing, assessment, index)
    return drawing


def _proposal(assessment: Assessment, index: int, beside: list[Fence], spare: float) -> Drawing:
    case, area = assessment.case, assessment.areas[index]
    fence = area.proposal.fence
    frame = [fence.centre]
    for framed in (fence, *beside):
        frame += _compass_points(framed, spare, case.proposal.location_error_m if framed is fence else 0)
    hint = "Arrow keys pan, plus and minus zoom, and Enter picks the middle."
    drawing = Drawing(f"Map. The proposal is a {wording.fence_name(fence, case.units)}. {hint}", frame)
    for other in assessment.areas:
        name = f"Proposal: {wording.fence_name(fence, case.units)}" if other is area else ""
        drawing.outline("proposal", other.proposal.fence, name)
        drawing.marks.append(Mark(other.proposal.fence.centre, other.area.name[:40] if len(case.areas) > 1 else ""))
    if case.proposal.location_error_m:
        text = f"Location error of {format_length(case.proposal.location_error_m, case.units)}"
        for other in assessment.areas:
            zone = ground_within([other.proposal.fence], case.proposal.location_error_m).simplify(2e-6)
            drawing.outline("error-zone", zone, text if other is area else "")
    return drawing


def _compass_points(fence: Fence, spare: float, margin_m: float) -> list[Position]:
    """Positions that bound a fence, with room round it."""
    room = max((spare - 1) * fence.reach_m + margin_m, _LEAST_FRAME_M - fence.reach_m)
    ring = np.array(fence.ring(24))
    ring[:, 1] = np.unwrap(ring[:, 1], period=360)
    (south, west), (north, east) = ring.min(axis=0), ring.max(axis=0)
    corners = travel(south, west, -room, -room), travel(north, east, room, room)
    return [(float(lat), float(lon)) for lat, lon in corners]


def _add_density_legend(drawing: Drawing, assessment: Assessment, index: int) -> None:
    case, dataset = assessment.case, assessment.dataset
    is_part = assessment.areas[index].layers.is_boxed(case.areas[index].fence.centre)
    unknown = "No data, or not yet loaded" if is_part and not has_overview(dataset) else "No data"
    drawing.keys.append(Key(unknown, shading.UNKNOWN, hatch=shading.UNKNOWN_HATCH))
    if dataset.geometry.kind == "points":
        drawing.keys.append(Key("A point in the layer", DOT_COLOUR, dot=True))
        if not case.population.smooth_m:
            return
    drawing.keys.append(Key("Nobody", shading.EMPTY))
    square_metres, unit = wording.density_unit(case.units)
    ticks = np.geomspace(shading.DENSITY.low, shading.DENSITY.high, 4) * square_metres
    title = f"{assessment.noun[:1].upper()}{assessment.noun[1:30]} per {unit}"
    drawing.ramp = {"title": title, "colours": shading.DENSITY.colours, "ticks": [wording.people(t) for t in ticks]}


def _add_overlay(drawing: Drawing, assessment: Assessment, study: Study, mode: Mode) -> None:
    case, ground, radii = assessment.case, study.ground, study.expansion.radii_m[: len(study.ground.lat)]
    view = Viewport.around(np.column_stack([ground.lat, ground.lon]), _OVERLAY_PIXELS, _OVERLAY_PIXELS, margin=0.02)
    if mode == "radius":
        ramp = shading.radius_ramp(*(study.expansion.radius_range or (1, 1)))
        image, description = shading.radius_image(ground, radii, view, ramp), "Optimal radius"
        ticks = [format_length(radius, case.units) for radius in np.geomspace(ramp.low, ramp.high, 3)]
        drawing.ramp = {"title": description, "colours": ramp.colours, "ticks": ticks}
    else:
        image = shading.within_image(ground, radii >= study.radius_m * (1 - 1e-6), view)
        description = f"{format_length(study.radius_m, case.units)} stays within the limit"
        drawing.keys += [Key(description, shading.WITHIN), Key("Exceeds it", shading.OVER, hatch=shading.OVER_HATCH)]
    west, south, east, north = view.box
    corners = [(south, west), (north, east)]
    drawing.overlay = {"image": shading.as_data_url(image), "corners": corners, "description": description}
    drawing.frame = [drawing.frame[0], *corners]


def _rings(shape: Any) -> list[list[list[float]]]:
    if isinstance(shape, shapely.Geometry):
        rings = [shapely.get_coordinates(ring)[:-1, ::-1] for ring in shapely.get_rings(shapely.get_parts(shape))]
    else:
        rings = [np.array(shape.ring(120) if isinstance(shape, ShapedFence) else shape.ring())]
    return [ring.round(7).tolist() for ring in rings]
