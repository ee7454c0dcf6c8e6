"""Test each part of the presence model against measured counts: the table in docs/presence.md.

python benchmarks/presence_accuracy.py
"""

import sys
from datetime import datetime, timedelta
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from common import LAYERS, header, row
from numpy.typing import ArrayLike

from dashboard.population.bundled import new_york
from estimators import ShapedFence
from estimators.presence import PresenceModel, RoadNetwork, TrafficCounts
from estimators.presence.constants import AADT_BY_CLASS, DENSITY_RADIUS_M, TIGER_CLASSES, WALKERS_PER_DENSITY
from estimators.presence.hours import ROAD_KINDS, rates_during
from estimators.presence.matching import CARRY_M, StreetName

DDOT_CLASSES = {
    "Interstate": 1,
    "Other Freeway and Expressway": 2,
    "Principal Arterial": 3,
    "Minor Arterial": 4,
    "Collector": 5,
    "Local": 7,
}
EVENING = datetime(2017, 9, 12, 16), datetime(2017, 9, 12, 19)
"""New York counts both sidewalks from 4 to 7 p.m. on a weekday."""


def measured(name: str) -> Any:
    path = LAYERS.parent / "measured" / name
    if not path.is_file():
        sys.exit(
            f"This benchmark needs measured counts, which are not part of the project: ../shared/data/measured/{name}"
        )
    return pandas.read_csv(path, thousands=",")


def compare(test: str, model: ArrayLike, truth: ArrayLike, factors: tuple[float, float]) -> None:
    """`factors` are those of the part's plausible range."""
    ratio = np.asarray(model, float) / np.asarray(truth, float)
    twofold, in_range = ((ratio <= down) & (ratio >= 1 / up) for down, up in ((2, 2), factors))
    row([test, f"{len(ratio):,}", f"{np.median(ratio):.2f}", f"{twofold.mean():.0%}", f"{in_range.mean():.0%}"])


def washington() -> None:
    counts = measured("dc_aadt_2010_2015.csv")
    by_tiger = [AADT_BY_CLASS[TIGER_CLASSES[code]][1] for code in counts.mtfcc]
    compare("Washington's counted roads, from TIGER class", by_tiger, counts.aadt, (4, 10))
    classed = counts.dropna(subset="ddot_class")
    by_function = [AADT_BY_CLASS[DDOT_CLASSES[name]][1] for name in classed.ddot_class]
    compare("The same, from functional class", by_function, classed.aadt, (2, 2))

    roads = geopandas.read_file(LAYERS.parent / "formats/tl_2018_11001_roads.zip").to_crs(4326)
    network = RoadNetwork(roads.geometry.array, roads.FULLNAME, roads.MTFCC)
    names = counts[["street", "street_type", "quadrant"]].fillna("").agg(" ".join, axis=1).to_numpy()
    points, aadt, pairs = shapely.points(counts.lon, counts.lat), counts.aadt.to_numpy(), []
    for index, count in enumerate(counts.itertuples()):
        others = shapely.dwithin(points, points[index], 0.02) & (np.arange(len(points)) != index)
        model = PresenceModel(roads=network, counts=TrafficCounts(points[others], aadt[others], names=names[others]))
        cuts = model.present(ShapedFence(count.lat, count.lon, 25), EVENING).roads
        name = StreetName.of(names[index])
        pairs += [
            (cut.aadt, count.aadt) for cut in cuts if cut.basis == "count" and name.fits(StreetName.of(cut.name))
        ][:1]
    carried, own = np.array(pairs).T
    compare(f"The same, from another count within {CARRY_M:.0f} m", carried, own, (1.4, 1.4))


def interstate() -> None:
    hours = measured("i94_minneapolis_hourly_2017.csv")
    starts = map(datetime.fromisoformat, hours.date_time)
    shares = np.array([rates_during([(start, start + timedelta(hours=1))]).traffic for start in starts])
    model = 24 * hours.traffic_volume.mean() * shares[:, ROAD_KINDS.index("urban_freeway")]
    compare("I-94 by the hour, given its daily mean", model, hours.traffic_volume, (1.4, 1.4))


def sidewalks() -> None:
    one_side = measured("philadelphia_pedestrians_2010_2015.csv")
    model = WALKERS_PER_DENSITY / 2 * one_side.residents_plus_jobs_per_km2
    compare("Philadelphia's sidewalks (fitted on these)", model, one_side.ADP, (4, 4))

    streets = measured("nyc_pedestrian_counts_2007_2017.csv").query("not Borough.str.contains('Bridges')")
    lon, lat = shapely.get_coordinates(shapely.from_wkt(streets.the_geom)).T
    density = new_york().layer().count(lat, lon, DENSITY_RADIUS_M) / (np.pi * (DENSITY_RADIUS_M / 1000) ** 2)
    model = WALKERS_PER_DENSITY * density * rates_during([EVENING]).traffic[ROAD_KINDS.index("urban_other")]
    compare("New York's retail streets, evenings, residents only", model, streets.Sept17_PM, (4, 4))
    compare("The same, supposing a job for each resident", 2 * model, streets.Sept17_PM, (4, 4))


def main() -> None:
    header("Test", "n", "Median model ÷ measured", "Within a factor of 2", "Within the part's range")
    washington()
    interstate()
    sidewalks()


if __name__ == "__main__":
    main()
