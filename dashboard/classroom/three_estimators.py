"""The three estimators on a synthetic town whose residents can be drawn together into clusters."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage

from dashboard import wording
from dashboard.case.choices import Estimator
from dashboard.classroom.lesson import (
    AIM,
    ESTIMATOR_LINES,
    Lesson,
    Panel,
    circle,
    cross,
    dots,
    line,
    map_layout,
    rows_layout,
    swarm,
)
from dashboard.report.explanations import ESTIMATORS
from dashboard.units import format_length
from estimators.arrays import Floats
from estimators.frames import place_on_plane
from estimators.radii import focal_radius, window_radius
from estimators.shapes import CIRCLE
from estimators.simulation.rounds import Matern
from estimators.surfaces.cells import CellSurface
from estimators.surfaces.solver import solve_radius

K = 300
MAX_CLUSTERING = 1.5
SITE_RANKS = {"A quiet spot": 0.12, "A middling spot": 0.5, "The busiest spot": 1.0}
"""Each site on offer, as the share of the town's sites that are emptier."""
_KNOWS = {"window": "The town's total and size", "focal": "The density at the site", "lambda": "Where everyone lives"}
_TICKS = [3, 30, 300, 3000]
SIDE_M = 2_000.0
RESIDENTS = 10_000
_SEED = 1
_CELLS_ACROSS = 125
_CELL_M = SIDE_M / _CELLS_ACROSS
_FROM_EDGE_M = 400.0
"""Sites keep this far from the town's edge, so that what differs between estimators comes from clustering."""


def lesson(clustering: float, site_name: str) -> Lesson:
    fences = size_fences(clustering, K)
    site = round(SITE_RANKS[site_name] * (sites().shape[1] - 1))
    window, focal, lambda_ = (wording.people(each.held[site]) for each in fences.values())
    if clustering:
        answer = (
            f"The whole map, once people cluster. All three aim for {K}. Here the circle drawn from the area's average "
            f"takes in about {window}, from the density at the site about {focal}, and from the whole map {lambda_}."
        )
    else:
        answer = f"Only the average, when people are spread evenly. All three draw one circle, which holds {lambda_}."
    return Lesson(
        answer=answer,
        panels=[_map(clustering, fences, site), _spread(fences, site)],
        key={ESTIMATORS[name]: ESTIMATOR_LINES[name] for name in fences},
        rows=[
            ["Estimator", "What it knows", "Radius here", "Residents here", "Fewest to most, over all sites"],
            *(
                [
                    ESTIMATORS[name],
                    _KNOWS[name],
                    format_length(each.radius_m[site]),
                    wording.people(each.held[site]),
                    f"{wording.people(each.held.min())} to {wording.people(each.held.max())}",
                ]
                for name, each in fences.items()
            ),
        ],
        note=(
            f"The town is synthetic: {RESIDENTS:,} residents on a square {format_length(SIDE_M)} across, "
            f"from seed {_SEED}. Darker ground is more crowded. Each small dot is one of "
            f"{sites().shape[1]} sites, and each diamond is the site on the map. This map is exact; a real one "
            "never is."
        ),
    )


@dataclass(frozen=True, eq=False)
class SizedCircles:
    """One estimator's radius at each site, and the residents that it really takes in."""

    radius_m: Floats
    held: Floats


def residents_by_cell(clustering: float) -> Floats:
    """The town by row and column. `clustering` is the standard deviation of the logarithm of its density."""
    weights = np.exp(clustering * _pattern())
    cells: Floats = weights * RESIDENTS / weights.sum()
    return cells


def sites() -> Floats:
    """A grid of sites in meters, a row of x and a row of y, in order from the emptiest to the busiest."""
    steps = np.arange(round(_FROM_EDGE_M / _CELL_M), _CELLS_ACROSS - round(_FROM_EDGE_M / _CELL_M) + 1, 5)
    column, row = (grid.ravel() for grid in np.meshgrid(steps, steps))
    order = np.argsort(_pattern()[row, column])
    return (np.stack([column[order], row[order]]) + 0.5) * _CELL_M


def size_fences(clustering: float, k: int) -> dict[Estimator, SizedCircles]:
    """Each estimator's circles at all the sites."""
    surface = CellSurface.of(residents_by_cell(clustering))
    x, y = sites()
    placed, outline = place_on_plane(x, y, _CELL_M), CIRCLE.outline()
    radii: dict[Estimator, Floats] = {
        "window": np.full(len(placed), window_radius(k, RESIDENTS, SIDE_M**2)),
        "focal": focal_radius(k, surface.value_at(placed[:, 0], placed[:, 1]) / _CELL_M**2),
        "lambda": solve_radius(surface, placed, k, outline),
    }
    return {name: SizedCircles(radius, surface.measure(placed, radius, outline)[0]) for name, radius in radii.items()}


@lru_cache(maxsize=1)
def _pattern() -> Floats:
    """A Matérn field, drawn on a coarse grid and interpolated, with mean 0 and standard deviation 1."""
    field = Matern(partial_sill=1, range=260, nugget=0, smoothness=2.5)
    coarse = field.draw(SIDE_M, SIDE_M, (_CELLS_ACROSS // 5, _CELLS_ACROSS // 5), np.random.default_rng(_SEED))
    fine = ndimage.zoom(coarse, 5, mode="reflect", grid_mode=True)
    return np.asarray((fine - fine.mean()) / fine.std())


def _map(clustering: float, fences: dict[Estimator, SizedCircles], site: int) -> Panel:
    x, y = sites()[:, site]
    cells = residents_by_cell(clustering)
    ground = {
        "type": "heatmap",
        # Square roots keep quiet and busy ground apart, on one scale for every clustering.
        "z": np.minimum(80 * np.sqrt(cells / cells.mean()), 255).astype(np.uint8),
        "x0": _CELL_M / 2,
        "dx": _CELL_M,
        "y0": _CELL_M / 2,
        "dy": _CELL_M,
        "zmin": 0,
        "zmax": 255,
        "zsmooth": "fast",
        "showscale": False,
        "hoverinfo": "skip",
        "colorscale": [[0, "#ffffff"], [0.3, "#fdf0c8"], [0.65, "#f6c366"], [1, "#dd8a2e"]],
    }
    circles = [line(*circle(x, y, each.radius_m[site]), ESTIMATOR_LINES[name]) for name, each in fences.items()]
    edge = line(np.array([0, 1, 1, 0, 0]) * SIDE_M, np.array([0, 0, 1, 1, 0]) * SIDE_M, AIM)
    description = "A map of the synthetic town, with three circles around the site."
    return Panel("A synthetic town", [ground, edge, *circles, cross(x, y)], map_layout(0, SIDE_M), description)


def _spread(fences: dict[Estimator, SizedCircles], site: int) -> Panel:
    data = [line([K, K], [-1, 3], AIM)]
    for row, (name, each) in enumerate(fences.items()):
        color = ESTIMATOR_LINES[name]["color"]
        here = {"symbol": "diamond", "size": 20, "color": color, "line": {"color": "white", "width": 2}}
        data += [swarm(each.held, row, color), dots([each.held[site]], [row], here)]
    figure = rows_layout([ESTIMATORS[name] for name in fences], "Residents taken in")
    ticks = [f"k = {K}" if tick == K else f"{tick:,}" for tick in _TICKS]
    figure["xaxis"] |= {"type": "log", "range": [0.4, 4.05], "tickvals": _TICKS, "ticktext": ticks}
    description = "For each estimator, the residents that it takes in at every site."
    return Panel("The same test at every site", data, figure, description, tells=True)
