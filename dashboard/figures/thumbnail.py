"""A small plan of a narrower fence beside the proposal, north up."""

import base64

import numpy as np

from dashboard.figures import style
from dashboard.figures.basemap.viewport import Viewport
from estimators.fences import Fence

_SIZE = 130


def thumbnail(proposal: Fence, narrower: Fence) -> str:
    """An SVG in a data URL."""
    rings = [np.array(fence.ring(72)) for fence in (proposal, narrower)]
    view = Viewport.around(np.vstack(rings), _SIZE, _SIZE, margin=0.03)
    outer, inner = (
        " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(*view.to_pixels(*ring.T), strict=True)) for ring in rings
    )
    x, y = view.to_pixels(*proposal.centre)
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_SIZE} {_SIZE}" stroke-width="2">'
        f'<polygon points="{outer}" fill="none" stroke="{style.PROPOSAL}" stroke-dasharray="6 4"/>'
        f'<polygon points="{inner}" fill="#d5e4f4" stroke="{style.ADAPTIVE}"/>'
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{style.INK}"/></svg>'
    )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
