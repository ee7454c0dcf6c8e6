"""A weighted sum of grids or of points, so that other weights need no new grid."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimators.arrays import Bounds, Floats
from estimators.surfaces import Surface
from estimators.surfaces.buckets import Buckets
from estimators.surfaces.dots import DotSurface


class Term(NamedTuple):
    surface: Surface
    weight: float = 1.0
    x: float = 0.0
    y: float = 0.0
    """Where the surface's own origin lies on the plane."""


@dataclass(frozen=True, eq=False)
class Blend:
    terms: tuple[Term, ...]

    @property
    def total(self) -> float:
        return sum(term.weight * term.surface.total for term in self.terms)

    @property
    def bounds(self) -> Bounds:
        each = np.array([np.add(surface.bounds, (x, y, x, y)) for surface, _, x, y in self.terms])
        (left, bottom), (right, top) = each[:, :2].min(axis=0).tolist(), each[:, 2:].max(axis=0).tolist()
        return left, bottom, right, top

    def measure(
        self, placed: Floats, radius: Floats, outline: Floats, at_site: Floats | None = None
    ) -> tuple[Floats, Floats]:
        summed = np.zeros((2, len(placed)))
        for surface, weight, x, y in self.terms:
            summed += weight * np.array(surface.measure(placed - np.array([x, y, 0, 0, 0, 0]), radius, outline))
        return summed[0], summed[1]

    def value_at(self, x: Floats, y: Floats) -> Floats:
        return np.asarray(sum(term.weight * term.surface.value_at(x - term.x, y - term.y) for term in self.terms))

    @property
    def buckets(self) -> Buckets:
        """For a blend of points, the first term's, whose size tells how close together they lie."""
        return self._dotted[0][0].buckets

    @property
    def _dotted(self) -> list[tuple["DotSurface | Blend", float]]:
        return [(one, weight) for one, weight, _, _ in self.terms if isinstance(one, DotSurface | Blend)]

    def dots_in(self, box: Bounds) -> Floats:
        """For a blend of points, those in and near a box."""
        return np.vstack([one.dots_in(box) * [1, 1, weight] for one, weight in self._dotted])
