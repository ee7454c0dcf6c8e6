"""The scatter of radius against density, as numbers and words that any plotting library can draw."""

import math
from dataclasses import dataclass

import numpy as np

from dashboard import wording
from dashboard.assessment import AreaAssessment
from dashboard.assessment.perimeters import Measured
from dashboard.assessment.study import Study
from dashboard.case.choices import CHATRIE_RADIUS_M
from dashboard.units import format_length, metres_per, short_unit
from estimators.arrays import Floats
from estimators.expansion import BAND

Point = tuple[float, float]

_MOST_DECADES = 5


@dataclass(frozen=True, eq=False)
class ScatterPlot:
    """Radius across and density up, in the user's units. Both axes are logarithmic."""

    over: Floats
    fewer: Floats
    """A row a random perimeter. One that holds nobody, or too few to plot, lies on the floor."""
    floor: float
    limit_line: Floats
    chatrie: tuple[float, float, float]
    """The band's start, the radius itself, and the band's end."""
    proposal: Point | None
    adaptive: Point | None
    x_range: Point
    y_range: Point
    x_ticks: dict[float, str]
    y_ticks: dict[float, str]
    title: str
    over_label: str
    fewer_label: str
    x_title: str
    y_title: str
    limit_label: str
    chatrie_label: str
    description: str


def scatter_plot(area: AreaAssessment, study: Study) -> ScatterPlot:
    case, noun = area.case, area.layers.noun[:30]
    metres, (square_metres, area_unit) = metres_per(case.units), wording.density_unit(case.units)

    def point(measured: Measured | None) -> Point | None:
        if measured is None or measured.tally.people is None:
            return None
        size = measured.tally.area_m2
        return case.shape.radius_for(size) / metres, measured.tally.people / size * square_metres

    def at_limit(radius: Floats) -> Floats:
        return case.limit.people_allowed / (case.shape.coefficient * (radius * metres) ** 2) * square_metres

    x, y = study.scatter.radii_m / metres, study.scatter.density * square_metres
    own = [point(area.proposal), point(area.adaptive.measured)]
    band = tuple(CHATRIE_RADIUS_M * share / metres for share in (BAND[0], 1, BAND[1]))
    all_x = np.array([*x, *band, *(mine[0] for mine in own if mine)])
    x_range = np.array([all_x.min() / 1.2, all_x.max() * 1.2])
    all_y = np.array([*y, *at_limit(x_range), *(mine[1] for mine in own if mine)])
    top = all_y.max() * 2
    least = min(max(all_y[all_y > 0].min(), top / 10**_MOST_DECADES), at_limit(x_range).min())
    floor = least / 4
    is_cut = bool(((all_y > 0) & (all_y < least)).any())

    over = y > at_limit(x) * (1 + 1e-8)
    points = np.column_stack([x, np.where(y < least, floor, y)])
    proposal, adaptive = (mine and (mine[0], mine[1] if mine[1] >= least else floor) for mine in own)
    chatrie = f"Chatrie, {format_length(CHATRIE_RADIUS_M, case.units)}"
    return ScatterPlot(
        over=points[over],
        fewer=points[~over],
        floor=floor,
        limit_line=np.column_stack([x_range, at_limit(x_range)]),
        chatrie=(band[0], band[1], band[2]),
        proposal=proposal,
        adaptive=adaptive,
        x_range=(x_range[0], x_range[1]),
        y_range=(floor / 2, top),
        x_ticks=log_ticks(x_range[0], x_range[1], most=9),
        y_ticks={floor: "none or\nnearly" if is_cut else "none", **log_ticks(least, top, most=7)},
        title="The denser the ground, the smaller the radius that reaches the limit",
        over_label=f"Over {case.limit.k:,}",
        fewer_label=f"{case.limit.k:,} or fewer",
        x_title=f"Radius ({short_unit(case.units)})",
        y_title=f"{wording.sentence_case(noun)} per {area_unit}",
        limit_label=f"Limit of {case.limit.k:,}",
        chatrie_label=chatrie,
        description=(
            f"Radius against density for {len(x):,} perimeters of random place and size in the study area. "
            f"{int(over.sum()):,} lie above the line of the limit, and {int((y == 0).sum()):,} hold no {noun}."
        ),
    )


def log_ticks(low: float, high: float, most: int) -> dict[float, str]:
    """Round values for a logarithmic axis, as many as fit.

    >>> list(log_ticks(15, 600, most=9).values())
    ['20', '50', '100', '200', '500']
    """
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        values = [value for power in powers for step in steps if low <= (value := step * 10.0**power) <= high]
        if len(values) <= most:
            break
    return {value: f"{value:,.10g}" for value in values[:: 1 + (len(values) - 1) // most] or [low]}
