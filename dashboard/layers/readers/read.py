"""The ways in: a population file, a table for a layer that is already open, and a boundary."""

from collections.abc import Sequence
from typing import Any

import shapely

from dashboard.layers.dataset import Count, Dataset, Identity
from dashboard.layers.geometry import Areas
from dashboard.layers.readers.choices import Options, Reading
from dashboard.layers.readers.upload import Upload
from dashboard.progress import Progress, no_progress
from estimators import InputError


def read_dataset(files: Sequence[Upload], options: Options | None = None, progress: Progress = no_progress) -> Dataset:
    """Read a GeoParquet file of polygons."""
    frame = _frame(files[0])
    numeric = list(frame.select_dtypes("number"))
    names = [name for name in numeric if name == "pop" or name.startswith("jobs")]
    names = names or [Reading(options).settle("count", "Which column holds the counts?", numeric, None)]
    columns = {name: frame[name].to_numpy(float) for name in names}
    start = frame.geometry.iloc[columns[names[0]].argmax()].point_on_surface()
    return Dataset(
        Identity(files[0].name, files[0].sha256()),
        files[0].name,
        Areas(frame.geometry.to_numpy(), columns),
        {name: Count("jobs" if "jobs" in name else "residents", float(columns[name].sum())) for name in names},
        (start.y, start.x),
    )


def join_table(
    base: Dataset, files: Sequence[Upload], options: Options | None = None, progress: Progress = no_progress
) -> Dataset:
    """Put a table's counts on the polygons of a layer that is already open, by GEOID."""
    raise InputError("Tables cannot be joined yet.")


def read_boundary(files: Sequence[Upload], options: Options | None = None) -> Any:
    """All of a file's polygons as one Shapely geometry in degrees."""
    return shapely.union_all(_frame(files[0]).geometry.to_numpy())


def _frame(file: Upload) -> Any:
    import geopandas

    with file.open() as stream:
        return geopandas.read_parquet(stream).to_crs(4326)
