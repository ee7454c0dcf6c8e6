"""Lesson 3: a circle, a sector and a regular polygon that all hold k."""

import numpy as np
import shapely

from dashboard import wording
from dashboard.classroom.view import Trace, View, closed, dots, label, layout, line, map_axes
from dashboard.figures import style
from dashboard.units import format_length
from estimators import Circle, RegularPolygon, Sector, Shape, focal_radius
from estimators.arrays import Floats

K = 50
DENSITY_PER_M2 = 0.0025
NARROWEST_DEG = 30
_SLOT_M = 250.0
_HALF_HEIGHT_M = 145.0
# Steps of 1/ρ and 1/ρ², with ρ the plastic number, fill a square evenly without lining up in rows.
_EVEN_STEPS = np.array([[0.7548776662], [0.5698402910]])


def view(angle_deg: int, sides: int) -> View:
    polygon = RegularPolygon(sides, bearing_deg=180 / sides + 180)
    shapes: tuple[Shape, ...] = Circle(), Sector(angle_deg), polygon
    radii = [float(focal_radius(K, DENSITY_PER_M2, shape)[0]) for shape in shapes]
    names = [wording.shape_name(shape) for shape in shapes]
    apothem, side = format_length(polygon.apothem(radii[2])), format_length(polygon.side(radii[2]))

    data: list[Trace] = []
    figure = layout(margin={"l": 8, "r": 8, "t": 8, "b": 90})
    figure |= map_axes((-_SLOT_M / 2, 2.5 * _SLOT_M), (-_HALF_HEIGHT_M, _HALF_HEIGHT_M + 25))
    for slot, (shape, radius, name) in enumerate(zip(shapes, radii, names, strict=True)):
        ring = shape.ring(180) * radius
        site = np.array([slot * _SLOT_M, 0]) - (ring.min(axis=0) + ring.max(axis=0)) / 2
        ring += site
        data += [
            line(*closed(ring), {"color": style.ADAPTIVE}, fill="toself", fillcolor="#eaf1f9"),
            dots(*_residents_inside(ring), {"size": 7, "color": "#8792a3"}),
        ]
        tip = ring[0] if shape is polygon else ring[1] if shape.kind == "sector" else site + np.array([radius, 0])
        measures = [("radius", radius, site, tip, style.PROPOSAL, "solid")]
        if shape is polygon:
            foot = (ring[0] + ring[1]) / 2
            measures += [
                ("apothem", polygon.apothem(radius), site, foot, "#00795a", "dot"),
                ("side", polygon.side(radius), ring[1], ring[2], style.CHATRIE, "solid"),
            ]
        figure["annotations"].append(label(f"<b>{name.capitalize()}</b>", slot * _SLOT_M, _HALF_HEIGHT_M + 12))
        for row, (measure, length, start, end, colour, dash) in enumerate(measures):
            data.append(line([start[0], end[0]], [start[1], end[1]], {"color": colour, "dash": dash, "width": 5}))
            text, font = f"<b>{measure} {format_length(length)}</b>", {"color": colour, "size": 23}
            figure["annotations"].append(label(text, slot * _SLOT_M, -_HALF_HEIGHT_M, yshift=-18 - 28 * row, font=font))
        data.append(dots(site[:1], site[1:], {"symbol": "x", "size": 13, "color": style.INK}))

    area = f"{K / DENSITY_PER_M2:,.0f} m²"
    return View(
        answer=(
            f"Only its area counts on even ground: here any shape of {area} holds {K}. The circle needs a radius "
            f"of {format_length(radii[0])}, the {names[1]} needs {format_length(radii[1])}, and the {names[2]} "
            f"needs {format_length(radii[2])}, with an apothem of {apothem} and sides of {side}."
        ),
        figure={"data": data, "layout": figure},
        description=f"A circle, a {names[1]} and a regular polygon on one scale, each holding {K} dots.",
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


def _residents_inside(ring: Floats) -> tuple[Floats, Floats]:
    """K positions spread evenly over a shape."""
    low, size = ring.min(axis=0)[:, None], np.ptp(ring, axis=0).max()
    x, y = low + size * ((0.5 + _EVEN_STEPS * np.arange(20 * K)) % 1)
    inside = shapely.contains_xy(shapely.Polygon(ring).buffer(-3), x, y)
    return x[inside][:K], y[inside][:K]
