from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import shapely
import tzfpy

from dashboard.places import practice
from dashboard.places.atlas import county_at
from dashboard.places.buildings import inside
from dashboard.places.practice import BANK, practice_layer, practice_place, sample_warrant
from dashboard.warrants import read_text
from estimators import ShapedFence
from estimators.fences import ground_within

# Saved cases name the town by these. A change that alters one makes another town, which needs another name.
LAYER_CHECKSUM = "b3960eb27611f78c0305f531de45f205773d02388763b7a65ab483b6e2442815"
PART_CHECKSUMS = {
    "blocks": "57d5b30caffe4e6c",
    "jobs": "46265eccf445e28b",
    "buildings": "f573cb9c5a58fcb2",
    "roads": "7d324bf1071140e6",
    "traffic": "b8db349e9d246b63",
    "addresses": "cae7e0238f90cb7e",
    "landmarks": "9a8bbcd118a57503",
}


def checksums(place):
    return {kind: part.identity.sha256[:16] for kind, part in place.parts.items()}


def streets_within(meters):
    roads = practice_place().parts["roads"]
    return set(roads.columns["name"][shapely.intersects(roads.shapes, ground_within([ShapedFence(*BANK, meters)]))])


def test_the_town_never_changes():
    assert practice_layer().identity.sha256 == LAYER_CHECKSUM
    assert checksums(practice_place()) == PART_CHECKSUMS


@pytest.mark.parametrize("error", [1e-12, -1e-12])
def test_another_platforms_sines_build_the_same_town(monkeypatch, error):
    for name in ("sin", "hypot"):
        exact = getattr(np, name)
        monkeypatch.setattr(np, name, lambda *values, exact=exact: exact(*values) * (1 + error))
    assert checksums(practice._build()) == PART_CHECKSUMS


def test_it_is_called_synthetic_wherever_it_is_named():
    layer, place = practice_layer(), practice_place()
    for text in (layer.title, layer.source, place.title, sample_warrant(), *(p.source for p in place.parts.values())):
        assert "synthetic" in text.lower()


def test_it_lies_in_no_county_but_in_one_zone_with_daylight_saving():
    west, south, east, north = practice_layer().geometry.extent
    for lat, lon in (BANK, (south, west), (south, east), (north, west), (north, east)):
        assert county_at(lat, lon) is None
        assert tzfpy.get_tz(lon, lat) == "America/Chicago"
    assert datetime(2026, 3, 10, tzinfo=ZoneInfo("America/Chicago")).dst() == timedelta(hours=1)


def test_blocks_tile_the_ground_round_a_study_area():
    shapes = practice_place().parts["blocks"].shapes
    assert shapely.is_valid(shapes).all()
    assert shapely.coverage_is_valid(shapes)
    assert shapely.union_all(shapes).contains(ground_within([ShapedFence(*BANK, 2000)]))


def test_each_blocks_residents_live_in_its_buildings_and_its_sectors_sum_to_its_jobs():
    blocks, jobs, buildings = (practice_place().parts[kind] for kind in ("blocks", "jobs", "buildings"))
    points = shapely.points(buildings.columns["lon"], buildings.columns["lat"])
    building, block = shapely.STRtree(blocks.shapes).query(points, "within")
    assert len(building) == len(points)
    housed = np.bincount(block, buildings.columns["night"][building], len(blocks.shapes))
    assert housed.tolist() == blocks.columns["residents"].tolist()
    assert sum(jobs.columns[f"CNS{number:02}"] for number in range(1, 21)).tolist() == jobs.columns["jobs"].tolist()


def test_every_road_joins_the_rest():
    roads = practice_place().parts["roads"]
    assert set(roads.columns["mtfcc"]) == {"S1100", "S1200", "S1400", "S1630"}
    assert shapely.union_all(shapely.buffer(roads.shapes, 1e-7, quad_segs=1)).geom_type == "Polygon"


def test_the_bank_stands_at_251_east_main_street():
    addresses = practice_place().parts["addresses"]
    (row,) = np.flatnonzero((addresses.columns["street"] == "E Main St") & (addresses.columns["first"] == "201"))
    bank, line = shapely.Point(BANK[::-1]), addresses.shapes[row]
    assert 201 + 98 * line.project(bank, normalized=True) == pytest.approx(251, abs=1)
    assert addresses.columns["side"][row] == "L"
    assert line.buffer(0.0005, single_sided=True).contains(bank)


def test_the_sample_warrant_is_an_hour_round_the_bank():
    warrant = read_text(sample_warrant())
    (area,) = warrant.areas
    (window,) = area.windows
    assert area.fence == ShapedFence(*practice_layer().start, 150)
    assert window.minutes == 60
    assert not warrant.notices


def test_its_fence_takes_in_homes_a_church_a_clinic_and_a_road_that_a_narrower_one_avoids():
    parts = practice_place().parts
    found = inside(parts["buildings"], ShapedFence(*BANK, 150), (), parts["blocks"])
    assert found.coverage == "whole"
    assert found.counts["home"] > 30
    assert (found.counts["worship"], found.counts["medical"]) == (1, 1)
    assert "E Main St" in streets_within(150)
    assert streets_within(40) == set()
