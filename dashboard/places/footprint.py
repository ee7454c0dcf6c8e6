"""A fence laid flat, to ask quickly which of a part's points and shapes it takes in."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from dashboard import boxes
from estimators.arrays import Floats, Ints
from estimators.fences import Fence, ShapedFence, flatten
from estimators.frames import Frame

# A chord then strays from its arc by a millimeter in every 200 m of radius.
_VERTICES_PER_TURN = 1024
_SAMPLES_ACROSS = 12


@dataclass(frozen=True, eq=False)
class Footprint:
    """It holds a site, so it is made for each question and never kept."""

    frame: Frame
    flat: Any
    """The fence in meters, on the frame's plane."""
    spot: boxes.Reach

    @classmethod
    def of(cls, fence: Fence) -> "Footprint":
        frame = Frame.equal_area(*fence.centre)
        if isinstance(fence, ShapedFence):
            # On the plane centered on its own site a shape needs no projecting, which is most of the work.
            flat = shapely.Polygon(fence.shape.ring(_VERTICES_PER_TURN) * fence.radius_m)
        else:
            flat = flatten(fence, frame)
        shapely.prepare(flat)
        return cls(frame, flat, boxes.Reach(*fence.centre, fence.reach_m))

    def box(self, margin_m: float = 0.0) -> boxes.Box:
        """A box in degrees that holds the fence and a margin."""
        lat, lon, reach_m = self.spot
        return boxes.widened((lon, lat, lon, lat), reach_m + margin_m)

    def takes_in(self, lat: Floats, lon: Floats, margin_m: float = 0.0) -> Ints:
        """The indexes of the positions inside, or within a margin. They must come in order of latitude."""
        west, south, east, north = self.box(margin_m)
        first, last = np.searchsorted(lat, south), np.searchsorted(lat, north, side="right")
        turned = boxes.nearest_turn(lon[first:last], self.spot.lon)
        near = first + np.flatnonzero((turned >= west) & (turned <= east))
        x, y = self.frame.to_plane(lat[near], lon[near])
        if margin_m:
            return near.compress(shapely.dwithin(self.flat, shapely.points(x, y), margin_m))
        return near.compress(shapely.intersects_xy(self.flat, x, y))

    def overlaps(self, tree: Any) -> Ints:
        """The indexes of the shapes in an STRtree, in degrees, that the fence touches."""
        near = np.sort(tree.query(shapely.box(*self.box())))
        return near.compress(shapely.intersects(self.flat, self.frame.project(tree.geometries[near])))

    def samples(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of some hundreds of points, round the edge and across the ground."""
        west, south, east, north = self.flat.bounds
        x, y = np.meshgrid(np.linspace(west, east, _SAMPLES_ACROSS), np.linspace(south, north, _SAMPLES_ACROSS))
        kept = shapely.intersects_xy(self.flat, x, y)
        along = np.linspace(0, 1, 4 * _SAMPLES_ACROSS, endpoint=False)
        edge = shapely.get_coordinates(shapely.line_interpolate_point(self.flat.boundary, along, normalized=True))
        return self.frame.to_degrees(np.r_[x[kept], edge[:, 0]], np.r_[y[kept], edge[:, 1]])
