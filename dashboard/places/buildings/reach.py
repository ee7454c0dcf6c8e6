"""The ground that an inventory covers. It does not say, and beyond it "no buildings" would be false."""

import numpy as np
import shapely

from dashboard import boxes
from dashboard.identity import CENSUS_PREFIX, is_named
from dashboard.places.place import Part
from estimators.arrays import Flags, Floats, Ints
from estimators.layers import convex_hull

# About 50 m: a file's ground runs this far past its outermost buildings.
_MARGIN_DEGREES = 0.0005
# About 300 m. Where a cell and the eight round it hold no building, a file may have left the ground out.
_CELL_DEGREES = 0.003
_CELLS_A_ROW = 1_000_000
_AROUND = np.add.outer([-_CELLS_A_ROW, 0, _CELLS_A_ROW], [-1, 0, 1]).ravel()


def covered(inventory: Part, lat: Floats, lon: Floats, blocks: Part | None) -> Flags:
    """A county's download covers the county's blocks. Any other file covers the ground near its buildings."""
    ground = inventory.derived(_Ground)
    trees = {} if blocks is None else blocks.derived(_blocks_by_county)
    own = [tree for county, tree in trees.items() if county in ground.counties]
    if own and is_named(inventory.identity.name):
        return _on_any(own, lat, lon)
    # County codes that fit none of the blocks are unknown or of another year, and so show nothing.
    others = [tree for county, tree in trees.items() if own and county not in ground.counties]
    return ground.is_near(lat, lon) & ~_on_any(others, lat, lon)


class _Ground:
    def __init__(self, inventory: Part) -> None:
        name, lat, lon = inventory.identity.name.lower(), inventory.columns["lat"], inventory.columns["lon"]
        if name.startswith(CENSUS_PREFIX):
            self.counties = {name.removeprefix(CENSUS_PREFIX)}
        else:
            self.counties = {f"{county:05}" for county in np.unique(inventory.columns["county"]).tolist()}
        self._middle = boxes.mean_longitude(lon)
        turned = boxes.nearest_turn(lon, self._middle)
        self._hull = convex_hull(turned, lat).buffer(_MARGIN_DEGREES)
        self._cells = np.unique(np.add.outer(np.unique(_cell(lat, turned)), _AROUND))

    def is_near(self, lat: Floats, lon: Floats) -> Flags:
        turned = boxes.nearest_turn(lon, self._middle)
        cells = _cell(lat, turned)
        is_built_up = self._cells.take(np.searchsorted(self._cells, cells), mode="clip") == cells
        return np.asarray(is_built_up & shapely.intersects_xy(self._hull, turned, lat))


def _cell(lat: Floats, lon: Floats) -> Ints:
    return (lat // _CELL_DEGREES * _CELLS_A_ROW + lon // _CELL_DEGREES).astype(np.int64)


def _on_any(trees: list[shapely.STRtree], lat: Floats, lon: Floats) -> Flags:
    found, points = np.zeros(len(lat), bool), shapely.points(lon, lat)
    for tree in trees:
        found[tree.query(points, "intersects")[0]] = True
    return found


def _blocks_by_county(blocks: Part) -> dict[str, shapely.STRtree]:
    counties = np.array([geoid[:5] for geoid in blocks.columns["geoid"].tolist()])
    return {county: shapely.STRtree(blocks.shapes[counties == county]) for county in np.unique(counties).tolist()}
