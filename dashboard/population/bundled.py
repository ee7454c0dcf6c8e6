"""The bundled layer: every inhabited tax lot in New York City."""

import hashlib

import numpy as np
import shapely

from dashboard.identity import Identity
from dashboard.memo import Memo
from dashboard.population.dataset import Count, Dataset
from dashboard.population.geometry import Points
from dashboard.resources import DATA

NAME = "nyc"
EXAMPLE_SITE = (40.627, -74.108)

_held_once: Memo[Dataset] = Memo(1)


def new_york() -> Dataset:
    """The one copy that every visitor shares."""
    return _held_once.get(NAME, _load)


def _load() -> Dataset:
    from pyarrow.parquet import ParquetFile

    lots = ParquetFile(DATA / "new_york_lots.parquet").read()
    lat, lon = (lots[name].to_numpy() / 10_000_000 for name in ("lat_e7", "lon_e7"))
    residents = lots["residents"].to_numpy()
    land = shapely.from_wkb(ParquetFile(DATA / "new_york_land.parquet").read()["wkb"][0].as_py())
    # Hashing the values, not the file, lets a rebuild with another Parquet writer stay the same layer.
    digest = hashlib.sha256()
    for column in (lat, lon, residents):
        digest.update(np.ascontiguousarray(column, "<f8").data)
    return Dataset(
        identity=Identity(NAME, digest.hexdigest()),
        title="New York City",
        geometry=Points(lat, lon, {"residents": residents}, land),
        realisations={"residents": Count("residents", float(residents.sum()))},
        start=EXAMPLE_SITE,
        source="New York City Council, councilcount 0.11.4: estimates by tax lot that sum to the 2020 Census count.",
        caveat=(
            "Each census tract's residents are shared among its lots by housing units, so the figure for a single "
            "lot is unreliable, and a large estate sits on one point."
        ),
    )
