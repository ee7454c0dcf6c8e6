"""Small synthetic files whose right answers follow from geometry."""

import io
import math
import zipfile

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod

from dashboard.population.geometry import Reach
from dashboard.population.readers import ChoiceNeeded, Upload, read_dataset

LAT, LON = 40.7, -73.95
STEP = 0.01
PEOPLE = [1200, 35, 0, 4500]
TOTAL = 5735
GEOIDS = [f"06001400100100{i}" for i in range(4)]
SITE = (LAT + STEP / 2, LON + STEP / 2)
"""The middle of the first block, which is about 840 by 1,110 m."""


def ground_m2(polygon):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.segmentize(polygon, 0.001))[0])


def block(i=0):
    return shapely.box(LON + i * STEP, LAT, LON + (i + 1) * STEP, LAT + STEP)


IN_150_M = PEOPLE[0] * math.pi * 150**2 / ground_m2(block())


def blocks(**columns):
    """Four blocks in a row."""
    columns = columns or {"GEOID20": GEOIDS, "POP20": PEOPLE}
    return geopandas.GeoDataFrame(columns, geometry=[block(i) for i in range(4)], crs=4326)


def written(frame, path, **options):
    """A frame saved in the format of the path's suffix, as uploads: several for a shapefile."""
    if path.suffix == ".parquet":
        frame.to_parquet(path, **options)
    else:
        frame.to_file(path, driver="KML" if path.suffix == ".kml" else None, **options)
    return [Upload(file.name, file.read_bytes()) for file in sorted(path.parent.glob(f"{path.stem}.*"))]


def parquet(frame, name="blocks.parquet"):
    data = io.BytesIO()
    frame.to_parquet(data)
    return Upload(name, data.getvalue())


def zipped(files, name="layer.zip"):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for inner, content in files.items():
            archive.writestr(inner, content)
    return Upload(name, data.getvalue())


def text(content, name="points.csv", encoding="utf-8"):
    return Upload(name, content.encode(encoding))


def geotiff(cells, transform, crs="EPSG:4326", name="grid.tif", prepare=lambda file: None, **profile):
    bands = np.asarray(cells).reshape(-1, *np.shape(cells)[-2:])
    count, height, width = bands.shape
    with rasterio.MemoryFile() as memory:
        shape = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
        with memory.open(driver="GTiff", crs=crs, transform=rasterio.Affine(*transform), **shape, **profile) as file:
            file.write(bands)
            prepare(file)
        return Upload(name, memory.read())


def read(*files, **options):
    return read_dataset(files, {option.replace("_", "-"): answer for option, answer in options.items()})


def question(*files, **options):
    with pytest.raises(ChoiceNeeded) as asked:
        read(*files, **options)
    return asked.value


def totals(dataset):
    return {name: count.total for name, count in dataset.realisations.items()}


def total(dataset):
    return next(iter(totals(dataset).values()))


def notes(dataset):
    return {notice.code: notice.message for notice in dataset.notices}


def count_at(dataset, lat, lon, radius_m=150.0, column=None, smooth_m=0.0):
    return float(dataset.layer(column, smooth_m, Reach(lat, lon, radius_m)).count(lat, lon, radius_m)[0])


def covered_at(dataset, lat, lon, radius_m=150.0, column=None):
    return float(dataset.layer(column, 30.0, Reach(lat, lon, radius_m)).covered_share(lat, lon, radius_m)[0])
