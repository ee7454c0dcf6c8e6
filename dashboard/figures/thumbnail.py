"""A small plan of a narrower fence beside the proposal, north up."""

import base64

import numpy as np

from dashboard.figures import style
from dashboard.figures.basemap.viewport import Viewport
from dashboard.figures.drawing import rings_of
from estimators.fences import Fence, Position

_SIZE = 130


def thumbnail(proposal: Fence, narrower: Fence, scene: Position) -> str:
    """An SVG in a data URL."""
    view = Viewport.around(np.array(proposal.ring(72)), _SIZE, _SIZE, margin=0.03)

    def path(fence: Fence) -> str:
        rings = (zip(*view.to_pixels(*np.array(ring).T), strict=True) for ring in rings_of(fence))
        return "".join(f"M{' '.join(f'{x:.1f},{y:.1f}' for x, y in ring)}Z" for ring in rings)

    outer, inner, (x, y) = path(proposal), path(narrower), view.to_pixels(*scene)
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_SIZE} {_SIZE}" stroke-width="2">'
        f'<path d="{outer}" fill="none" stroke="{style.PROPOSAL}" stroke-dasharray="6 4"/>'
        f'<path d="{inner}" fill-rule="evenodd" fill="#d5e4f4" stroke="{style.ADAPTIVE}"/>'
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{style.INK}"/></svg>'
    )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
