"""A circle, a sector and a regular polygon that all hold k."""

import numpy as np
import shapely

from dashboard import wording
from dashboard.classroom.lesson import Lesson, Panel, closed, cross, dots, line, map_layout
from dashboard.figures import style
from dashboard.units import format_length
from estimators import Circle, RegularPolygon, Sector, Shape, focal_radius
from estimators.arrays import Floats

K = 50
DENSITY_PER_M2 = 0.0025
NARROWEST_DEG = 30
_HALF_WIDTH_M = 143.0
# Steps of 1/ρ and 1/ρ², with ρ the plastic number, fill a square evenly without lining up in rows.
_EVEN_STEPS = np.array([[0.7548776662], [0.5698402910]])


def lesson(angle_deg: int, sides: int) -> Lesson:
    polygon = RegularPolygon(sides, bearing_deg=180 / sides + 180)
    shapes: tuple[Shape, ...] = Circle(), Sector(angle_deg), polygon
    radii = [float(focal_radius(K, DENSITY_PER_M2, shape)[0]) for shape in shapes]
    names = [wording.shape_name(shape) for shape in shapes]
    apothem, side = format_length(polygon.apothem(radii[2])), format_length(polygon.side(radii[2]))

    panels = [_panel(*each) for each in zip(shapes, radii, names, strict=True)]
    area = f"{K / DENSITY_PER_M2:,.0f} m²"
    return Lesson(
        answer=(
            f"Only its area counts on even ground: here any shape of {area} holds {K}. The circle needs a radius "
            f"of {format_length(radii[0])}, the {names[1]} needs {format_length(radii[1])}, and the {names[2]} "
            f"needs {format_length(radii[2])}, with an apothem of {apothem} and sides of {side}."
        ),
        panels=panels,
        rows=[
            ["Shape", "Area ÷ radius²", "Radius", "Area", "Apothem", "Side"],
            *(
                [
                    name.capitalize(),
                    f"{shape.coefficient:.3f}",
                    format_length(radius),
                    f"{shape.area(radius):,.0f} m²",
                    *((apothem, side) if shape is polygon else ("–", "–")),
                ]
                for shape, radius, name in zip(shapes, radii, names, strict=True)
            ),
        ],
        note=(
            f"Synthetic, even ground, at a density of {wording.density(DENSITY_PER_M2)}. A dot is a resident and the "
            "cross is the site. A polygon's radius reaches a corner, and its apothem reaches the middle of a side."
        ),
    )


def _panel(shape: Shape, radius: float, name: str) -> Panel:
    ring = shape.ring(180) * radius
    site = -(ring.min(axis=0) + ring.max(axis=0)) / 2
    ring += site
    tip = {"circle": site + np.array([radius, 0]), "sector": ring[1], "polygon": ring[0]}[shape.kind]
    measures = [("Radius", radius, site, tip, style.PROPOSAL, "solid")]
    if isinstance(shape, RegularPolygon):
        measures += [
            ("Apothem", shape.apothem(radius), site, (ring[0] + ring[1]) / 2, "#00795a", "dot"),
            ("Side", shape.side(radius), ring[1], ring[2], style.CHATRIE, "solid"),
        ]
    data = [
        line(*closed(ring), {"color": style.ADAPTIVE}, fill="toself", fillcolor="#eaf1f9"),
        dots(*_residents_inside(ring), {"size": 7, "color": "#8792a3"}),
    ]
    captions = []
    for measure, length, start, end, color, dash in measures:
        data.append(line([start[0], end[0]], [start[1], end[1]], {"color": color, "dash": dash, "width": 5}))
        captions.append((f"{measure} {format_length(length)}", color))
    figure = map_layout(-_HALF_WIDTH_M, _HALF_WIDTH_M, height=290)
    return Panel(name.capitalize(), [*data, cross(*site)], figure, f"The {name}, holding {K} dots.", captions)


def _residents_inside(ring: Floats) -> tuple[Floats, Floats]:
    """K positions spread evenly over a shape."""
    low, size = ring.min(axis=0)[:, None], np.ptp(ring, axis=0).max()
    x, y = low + size * ((0.5 + _EVEN_STEPS * np.arange(20 * K)) % 1)
    inside = shapely.contains_xy(shapely.Polygon(ring).buffer(-3), x, y)
    return x[inside][:K], y[inside][:K]
