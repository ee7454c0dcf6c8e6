"""The three kinds of located counts, and how each becomes a layer, whole or round the area in use."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

from estimators import AreaLayer, Layer, PointLayer
from estimators.arrays import Floats
from estimators.layers import LayerKind


class Reach(NamedTuple):
    """The area in use: everything within a distance of a position."""

    lat: float
    lon: float
    metres: float


Window = tuple[float, float, float, float]
"""A box on a geometry's own plane. It is snapped, so that nearby reaches share one."""


class Geometry(Protocol):
    kind: ClassVar[LayerKind]

    @property
    def units(self) -> int:
        """How many polygons, known cells or points there are."""

    def window(self, smooth_m: float, near: Reach | None) -> Window | None:
        """A box that holds the reach with room to spare, or None when the whole is small enough to use."""

    def layer(self, column: str, smooth_m: float, window: Window | None) -> Layer:
        """The layer in that box. Beyond the box the population counts as unknown."""


@dataclass(frozen=True, eq=False)
class Areas:
    """Shapely polygons in degrees, and columns of counts."""

    polygons: Any
    columns: Mapping[str, Floats]
    kind: ClassVar[LayerKind] = "areas"

    @property
    def units(self) -> int:
        return len(self.polygons)

    def window(self, smooth_m: float, near: Reach | None) -> Window | None:
        return None

    def layer(self, column: str, smooth_m: float, window: Window | None) -> Layer:
        return AreaLayer(self.polygons, self.columns[column])


@dataclass(frozen=True, eq=False)
class Points:
    """Positions, columns of counts, and the coverage in degrees where it is known."""

    lat: Floats
    lon: Floats
    columns: Mapping[str, Floats]
    coverage: Any = None
    kind: ClassVar[LayerKind] = "points"

    @property
    def units(self) -> int:
        return len(self.lat)

    def window(self, smooth_m: float, near: Reach | None) -> Window | None:
        return None

    def layer(self, column: str, smooth_m: float, window: Window | None) -> Layer:
        return PointLayer(self.lat, self.lon, self.columns[column], bandwidth_m=smooth_m, coverage=self.coverage)
