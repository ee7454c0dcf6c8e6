"""Points spread over a grid by a Gaussian kernel, with their total kept."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter

from estimators.arrays import Floats, compiled

KERNEL_REACH = 4.0
"""The kernel ends this many bandwidths from its point, so that ground far from everyone is exactly empty."""


def smooth_points(
    x: Floats, y: Floats, amounts: Floats, shape: tuple[int, int], bandwidth: float, out: Floats | None = None
) -> Floats:
    """Amounts by row and column. Positions and the bandwidth (a standard deviation) are measured in cells.

    What would spill over the grid's border is reflected back in. The cells themselves spread a point by half a
    cell, so that is the least bandwidth a grid can give. `out` is an array of zeros to fill.
    """
    cells = np.zeros(shape) if out is None else out
    _share_among_neighbours(cells, x, y, amounts)
    # Sharing adds a variance of 1/6 and a cell's own width 1/12; the filter supplies the rest.
    remaining = math.sqrt(max(bandwidth**2 - 1 / 4, 0.0))
    gaussian_filter(cells, remaining, output=cells, mode="reflect", truncate=KERNEL_REACH)
    return cells


@compiled
def _share_among_neighbours(cells: Floats, x: Floats, y: Floats, amounts: Floats) -> None:
    """Split each point among the four nearest cell centres, which keeps its mean position."""
    rows, columns = cells.shape
    for i in range(len(x)):
        across, up = min(max(x[i] - 0.5, 0.0), columns - 1.0), min(max(y[i] - 0.5, 0.0), rows - 1.0)
        column, row = int(across), int(up)
        right, above = across - column, up - row
        next_column, next_row = min(column + 1, columns - 1), min(row + 1, rows - 1)
        cells[row, column] += amounts[i] * (1 - right) * (1 - above)
        cells[row, next_column] += amounts[i] * right * (1 - above)
        cells[next_row, column] += amounts[i] * (1 - right) * above
        cells[next_row, next_column] += amounts[i] * right * above
