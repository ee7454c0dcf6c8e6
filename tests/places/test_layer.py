"""What a county's layer holds."""

import gzip
import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from dashboard.places.census import find_county, forget_county
from dashboard.places.census.fetching import fetch_county
from dashboard.places.opening import open_place, outline_of
from tests.places import synthetic
from tests.places.synthetic import BLOCKS, JOBS, ROADS, block_table, geoid, zipped

EARTH = Geod(ellps="WGS84")


def codes(dataset):
    return [notice.code for notice in dataset.notices]


def place_of(dataset):
    return open_place(dataset.identity.name)


def test_a_circle_takes_its_share_of_a_block(county):
    dataset = fetch_county(county)
    block_m2 = abs(EARTH.geometry_area_perimeter(shapely.box(-78.49, 38.03, -78.48, 38.04))[0])
    share = math.pi * 150**2 / block_m2
    assert dataset.layer().count(38.035, -78.485, 150)[0] == pytest.approx(1000 * share, rel=1e-4)
    assert dataset.layer("jobs").count(38.035, -78.485, 150)[0] == pytest.approx(1200 * share, rel=1e-4)
    assert dataset.notices == ()


def test_names_sources_and_roads(county):
    dataset = fetch_county(county)
    assert (dataset.identity.name, dataset.title) == ("census:51540", "Charlottesville city, Virginia")
    assert list(dataset.realisations) == ["residents", "jobs"]
    assert dataset.realisations["jobs"].total == 1200 + 34 + 5
    assert "April 1, 2020" in dataset.source and "Jobs in 2023" in dataset.source
    assert "64,000 of its residents live in Charlottesville city" in dataset.caveat
    roads, jobs = (place_of(dataset).parts[kind].columns for kind in ("roads", "jobs"))
    assert roads["name"].tolist() == ["Synthetic Hwy", "Cañón St", ""]
    assert roads["mtfcc"].tolist() == ["S1200", "S1400", "S1400"]
    assert [jobs[sector].sum() for sector in ("CNS07", "CNS12", "CNS20")] == [6, 1233, 0]


def test_the_outline_is_the_county_and_the_start_is_in_it(county):
    dataset = fetch_county(county)
    assert outline_of(place_of(dataset)).equals(shapely.box(*synthetic.COUNTY_BOX))
    assert dataset.layer().count_in(outline_of(place_of(dataset))) == pytest.approx(64_000)
    assert outline_of(place_of(dataset)).contains(shapely.Point(dataset.start[::-1]))


def test_the_margin_holds_every_block_within_5_km_and_none_far_off(county):
    kept = set(fetch_county(county).geometry.ids)
    blocks = block_table().to_crs(32617)
    distance = blocks.distance(blocks[blocks.COUNTYFP20 == "540"].union_all())
    assert set(blocks.GEOID20[distance <= 5_000]) <= kept <= set(blocks.GEOID20[distance <= 9_000])
    assert len(kept) < len(blocks)


def test_the_state_line_is_mentioned_only_where_the_county_has_one(county, bureau):
    assert "state line" not in fetch_county(county).caveat
    forget_county(county)
    bureau.files[BLOCKS] = zipped(block_table("51520"))
    assert "stops at the state line: people beyond it (Tennessee)" in fetch_county(find_county("VA", "Bristol")).caveat


def test_identity_follows_the_values_and_not_the_packing(county, bureau, by_hand):
    first = fetch_county(county).identity
    forget_county(county)
    assert fetch_county(county, files=by_hand).identity == first

    bureau.files[BLOCKS] = zipped(block_table().iloc[::-1])
    forget_county(county)
    del bureau.files[ROADS]
    assert fetch_county(county).identity == first

    one_more = block_table()
    one_more.loc[geoid(15, 15) == one_more.GEOID20, "POP20"] += 1
    moved = block_table().assign(geometry=block_table().translate(1e-6))
    digests = {first.sha256}
    other_jobs = gzip.compress(synthetic.jobs_text().replace(",34,", ",35,").encode())
    for change in ({BLOCKS: zipped(one_more)}, {BLOCKS: zipped(moved)}, {JOBS: other_jobs}):
        bureau.files = synthetic.published() | change
        digests.add(fetch_county(county, refresh=True).identity.sha256)
    assert len(digests) == 4


def test_jobs_in_unknown_blocks_are_reported(county, bureau):
    bureau.files[JOBS] = gzip.compress((synthetic.jobs_text() + "515409999991000,77,1,2,75,1\r\n").encode())
    dataset = fetch_county(county)
    assert codes(dataset) == ["jobs_unmatched"] and dataset.notices[0].message.startswith("77 ")


def test_connecticut_takes_blocks_by_old_county_and_roads_by_planning_region(bureau):
    west, south = -72.6, 41.7
    roads = synthetic.road_table(west, south)
    capitol, northeast = (ROADS.replace("51540", code) for code in ("09110", "09150"))
    bureau.files = {
        BLOCKS.replace("_51_", "_09_"): zipped(block_table("09013", "09003", west, south)),
        JOBS.replace("va", "ct"): gzip.compress(synthetic.jobs_text("09013", "09003").encode()),
        capitol: zipped(roads.iloc[:2]),
    }
    tolland = find_county("CT", "Tolland")
    partly = fetch_county(tolland)
    assert len(place_of(partly).parts["roads"].shapes) == 2 and "roads_missing" in codes(partly)
    assert partly.realisations["jobs"].total == 1239

    bureau.files[northeast] = zipped(roads.iloc[1:])
    whole = fetch_county(tolland)
    assert len(place_of(whole).parts["roads"].shapes) == 3 and "roads_missing" not in codes(whole)


def test_a_county_across_180_degrees(write):
    blocks = write("alaska.zip", zipped(block_table("02016", "02013", 179.84, 51.7)))
    dataset = fetch_county(find_county("AK", "Aleutians West"), files=[blocks])
    block_m2 = abs(EARTH.geometry_area_perimeter(shapely.box(0, 51.85, 0.01, 51.86))[0])
    assert dataset.layer().count(51.855, 180, 150)[0] == pytest.approx(1000 * math.pi * 150**2 / block_m2, rel=1e-4)


def test_a_self_crossing_block_keeps_its_people(county, write):
    blocks = block_table()
    bow_tie = shapely.Polygon([(-78.49, 38.03), (-78.48, 38.04), (-78.48, 38.03), (-78.49, 38.04)])
    blocks.loc[geoid(15, 15) == blocks.GEOID20, "geometry"] = bow_tie
    dataset = fetch_county(county, files=[write("blocks.zip", zipped(blocks))])
    assert dataset.layer().count_in(outline_of(place_of(dataset))) == pytest.approx(64_000)


def test_real_sample_files(shared):
    blocks, jobs = (
        shared / "data/formats" / name for name in ("tl_2025_11_tabblock20_sample.zip", "lodes_dc_2021_wac.csv.gz")
    )
    dataset = fetch_county(find_county("DC", ""), files=[blocks, jobs])
    table = pd.read_csv(jobs, dtype={"w_geocode": str})
    expected = table.C000[table.w_geocode.isin(gpd.read_file(blocks).GEOID20)].sum()
    assert (dataset.geometry.units, dataset.realisations["residents"].total) == (14, 4355)
    assert dataset.realisations["jobs"].total == expected
    assert np.isclose(dataset.layer().total, 4355)
    assert codes(dataset)[:3] == ["blocks_incomplete", "jobs_unmatched", "roads_missing"]
    by_sector = table[table.w_geocode.isin(dataset.geometry.ids)].filter(like="CNS").sum()
    assert [place_of(dataset).parts["jobs"].columns[name].sum() for name in by_sector.index] == by_sector.tolist()


def test_all_of_washington_gives_the_reference_counts(shared, bureau):
    blocks = gpd.read_parquet(shared / "data/layers/washington_dc_blocks_2020.parquet")
    jobs = shared / "data/formats/lodes_dc_2021_wac.csv.gz"
    bureau.files = {
        BLOCKS.replace("_51_", "_11_"): zipped(blocks[["geometry"]].assign(GEOID20=blocks.geoid, POP20=blocks["pop"])),
        JOBS.replace("va", "dc").replace("2023", "2021"): jobs.read_bytes(),
    }
    dataset = fetch_county(find_county("DC", ""))
    assert [count.total for count in dataset.realisations.values()] == [689_545, 624_377]
    rows = pd.read_csv(shared / "reference/counts.csv").query("layer.str.contains('washington') and shape == 'circle'")
    counts = [
        dataset.layer("residents" if row.count_column == "pop" else "jobs").count(row.lat, row.lon, row.radius_m)[0]
        for row in rows.itertuples()
    ]
    assert len(counts) == 5 and counts == pytest.approx(rows.expected.tolist(), rel=1e-3)
