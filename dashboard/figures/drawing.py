"""What goes on a map, and its legend. The page and the exhibit both draw from this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import shapely

from dashboard import wording
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.study import Study, study_region
from dashboard.figures import style
from dashboard.figures.basemap import shading
from dashboard.figures.basemap.backdrop import has_overview
from dashboard.figures.basemap.features import DOT_COLOUR
from dashboard.figures.basemap.viewport import Viewport
from dashboard.places.addresses import Match
from dashboard.units import format_length
from estimators import ShapedFence, ground_within
from estimators.fences import Fence, HoledFence, Position
from estimators.frames import distance_m, travel

Mode = Literal["density", "radius", "over"]
Symbol = Literal["", "●", "★", "■", "◆", "▲"]
LineStyle = Literal["", "solid", "dashed", "dotted"]

_STROKES: dict[str, tuple[str, float, str, LineStyle]] = {
    "proposal": (style.PROPOSAL, 3.0, "9 6", "dashed"),
    "adaptive": (style.ADAPTIVE, 3.0, "", "solid"),
    "error-zone": (style.PROPOSAL, 2.0, "2 4", "dotted"),
    "road": (style.INK, 5.0, "", "solid"),
    "study": (style.MUTED, 1.5, "2 4", "dotted"),
}
_OVERLAY_PIXELS = 400
_LEAST_FRAME_M = 60.0
_MOST_LABELED = 5
_NEIGHBORS_IN_VIEW = 8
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
    symbol: Symbol = "●"
    colour: str = style.INK


@dataclass(frozen=True)
class Key:
    """A line of the legend: a line style, a symbol, or else a patch with an optional hatch."""

    text: str
    colour: str
    line: LineStyle = ""
    hatch: str = ""
    symbol: Symbol = ""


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
        self.outlines.append(Outline(name, rings_of(shape), colour, width, dashes))
        if text:
            # The two perimeters lead the legend.
            self.keys.insert(1 if name == "adaptive" else len(self.keys), Key(text, colour, line))

    def mark(self, marks: Sequence[Mark], text: str) -> None:
        """Add marks of one kind, with their line in the legend."""
        self.marks += marks
        self.keys += [Key(text, mark.colour, symbol=mark.symbol) for mark in marks[:1]]

    def trace(self, corners: Sequence[Position]) -> None:
        """Add the corners of a polygon that is still being clicked."""
        self.marks += [Mark(corner, str(number)) for number, corner in enumerate(corners, 1)]
        self.outlines.append(Outline("trace", [[list(corner) for corner in corners]], style.INK, 2, "", closed=False))

    def offer(self, matches: Sequence[Match]) -> None:
        """Number the places that an address could be, and bring them all into view."""
        at = [(match.lat, match.lon) for match in matches]
        self.mark([Mark(one, str(number), "◆", style.CHATRIE) for number, one in enumerate(at, 1)], "Possible match")
        self.frame = [
            point for one in at for point in (one, *_compass_points(ShapedFence(*one, 100), 1, 0))
        ] or self.frame


def site_drawing(assessment: Assessment, index: int, mode: Mode = "density") -> Drawing:
    """The proposal beside the adaptive perimeter."""
    case, area = assessment.case, assessment.areas[index]
    adaptive = area.adaptive.measured
    drawing = _proposal(assessment, area, [adaptive.fence] if adaptive else [], spare=2.0)
    if adaptive:
        name = wording.fence_name(adaptive.fence, case.units, down=True)
        drawing.outline("adaptive", adaptive.fence, f"Adaptive: {name}")
    region = study_region(case, area.area.fence)
    if region is not None and area.counted.people is not None:
        drawing.outline("study", region, "Study area" * (mode != "density"))
    if mode == "density" or area.study is None:
        _add_density_legend(drawing, area)
    else:
        _add_overlay(drawing, area, area.study, mode)
    return drawing


def narrowed_drawing(assessment: Assessment, index: int) -> Drawing:
    """The proposal beside the fence that was adopted, and the scene that it keeps."""
    case, area = assessment.case, assessment.areas[index]
    fence = area.area.fence
    drawing = _proposal(assessment, area, [], spare=1.25)
    for other in case.areas:
        if distance_m(fence.centre, other.fence.centre) + other.fence.reach_m < _NEIGHBORS_IN_VIEW * fence.reach_m:
            drawing.frame += _compass_points(other.fence, 1.1, case.proposal.location_error_m)
    if area.adopted and (narrower := area.adopted.how.area.fence) != fence:
        drawing.outline("adaptive", narrower, f"Narrower: {wording.fence_name(narrower, case.units, down=True)}")
    drawing.mark([Mark(area.scene, "", "★")], "Scene" if area.choices.scene else "Scene (assumed)")
    _add_density_legend(drawing, area)
    return drawing


def overview_drawing(assessment: Assessment) -> Drawing:
    """Every area under its number, however far apart they lie."""
    fullest = assessment.areas[assessment.fullest]
    drawing = Drawing("Map of every area.", [fullest.area.fence.centre])
    for number, area in enumerate(assessment.areas, 1):
        drawing.frame += _compass_points(area.area.fence, 1.3, 0)
        drawing.outline("proposal", area.area.fence, "Proposal" * (number == 1))
        drawing.marks.append(Mark(area.area.fence.centre, str(number)))
    adopted = [area.adopted.how.area.fence for area in assessment.areas if area.adopted]
    for fence in adopted:
        drawing.outline("adaptive", fence, "Narrower" * (fence is adopted[0]))
    _add_density_legend(drawing, fullest)
    return drawing


def _proposal(assessment: Assessment, area: AreaAssessment, beside: list[Fence], spare: float) -> Drawing:
    case, fence, error_m = assessment.case, area.area.fence, assessment.case.proposal.location_error_m
    frame = [fence.centre]
    for framed in (fence, *beside):
        frame += _compass_points(framed, spare, error_m if framed is fence else 0)
    name = f"Proposal: {wording.fence_name(fence, case.units)}"
    drawing = Drawing(f"Map. {name}. Arrow keys pan, plus and minus zoom, and Enter picks the middle.", frame)
    if cuts := area.present.roads if area.present else ():
        colour, width, *_ = _STROKES["road"]
        lines = [[[round(degrees, 7) for degrees in end] for end in cut.line] for cut in cuts]
        drawing.outlines.append(Outline("road", lines, colour, width, "", closed=False))
    for number, other in enumerate(assessment.areas, 1):
        drawing.outline("proposal", other.area.fence, name if other is area else "")
        drawing.marks.append(Mark(other.area.fence.centre, f"{number}. {other.area.name[:40]}" * (len(case.areas) > 1)))
        if error_m:
            text = f"Location error of {format_length(error_m, case.units)}" if other is area else ""
            drawing.outline("error-zone", ground_within([other.area.fence], error_m).simplify(2e-6), text)
    drawing.keys += [Key("Road cut", _STROKES["road"][0], "solid")] * bool(cuts)
    marked = area.inside.marked if area.inside else ()
    labeled = [one for one in marked if one.name or len(marked) <= _MOST_LABELED]
    marks = [
        Mark((one.lat, one.lon), (one.name or one.kind.capitalize()) * (one in labeled), "■", style.CHATRIE)
        for one in marked
    ]
    drawing.mark(marks, "Sensitive or named building")
    return drawing


def _compass_points(fence: Fence, spare: float, margin_m: float) -> list[Position]:
    """Positions that bound a fence, with room around it."""
    room = max((spare - 1) * fence.reach_m + margin_m, _LEAST_FRAME_M - fence.reach_m)
    ring = np.array(fence.ring(24))
    ring[:, 1] = np.unwrap(ring[:, 1], period=360)
    (south, west), (north, east) = ring.min(axis=0), ring.max(axis=0)
    corners = travel(south, west, -room, -room), travel(north, east, room, room)
    return [(float(lat), float(lon)) for lat, lon in corners]


def _add_density_legend(drawing: Drawing, area: AreaAssessment) -> None:
    case, dataset, noun = area.case, area.layers.dataset, area.layers.noun[:30]
    is_part = area.layers.is_boxed(area.area.fence.centre)
    unknown = "No data, or not yet loaded" if is_part and not has_overview(dataset) else "No data"
    drawing.keys.append(Key(unknown, shading.UNKNOWN, hatch=shading.UNKNOWN_HATCH))
    if dataset.geometry.kind == "points":
        drawing.keys.append(Key("Point in the layer", DOT_COLOUR, symbol="●"))
        if not case.population.smooth_m:
            return
    drawing.keys.append(Key(f"No {noun}", shading.EMPTY))
    square_metres, unit = wording.density_unit(case.units)
    ticks = np.geomspace(shading.DENSITY.low, shading.DENSITY.high, 4) * square_metres
    title = f"{wording.sentence_case(noun)} per {unit}"
    drawing.ramp = {"title": title, "colours": shading.DENSITY.colours, "ticks": [wording.people(t) for t in ticks]}


def _add_overlay(drawing: Drawing, area: AreaAssessment, study: Study, mode: Mode) -> None:
    case, ground, radii = area.case, study.ground, study.expansion.radii_m[: len(study.ground.lat)]
    view = Viewport.around(np.column_stack([ground.lat, ground.lon]), _OVERLAY_PIXELS, _OVERLAY_PIXELS, margin=0.02)
    if mode == "radius":
        ramp = shading.radius_ramp(*(study.expansion.radius_range or (1, 1)))
        image, description = shading.radius_image(ground, radii, view, ramp), "Optimal radius"
        ticks = [format_length(radius, case.units) for radius in np.geomspace(ramp.low, ramp.high, 3)]
        drawing.ramp = {"title": description, "colours": ramp.colours, "ticks": ticks}
    else:
        image = shading.over_image(ground, radii < study.radius_m * (1 - 1e-6), view)
        description = f"{format_length(study.radius_m, case.units)} holds more than {case.limit.k:,} {area.layers.noun}"
        drawing.keys += [Key(description, shading.OVER, hatch=shading.OVER_HATCH), Key("It holds fewer", shading.FEWER)]
    west, south, east, north = view.box
    corners = [(south, west), (north, east)]
    drawing.overlay = {"image": shading.as_data_url(image), "corners": corners, "description": description}
    drawing.frame = [drawing.frame[0], *corners]


def rings_of(shape: Any) -> list[list[list[float]]]:
    if isinstance(shape, HoledFence):
        shape = ground_within([shape]).simplify(2e-7)
    if isinstance(shape, shapely.Geometry):
        rings = [shapely.get_coordinates(ring)[:-1, ::-1] for ring in shapely.get_rings(shapely.get_parts(shape))]
    else:
        rings = [np.array(shape.ring(120) if isinstance(shape, ShapedFence) else shape.ring())]
    return [ring.round(7).tolist() for ring in rings]
