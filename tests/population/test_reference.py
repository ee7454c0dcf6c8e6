"""Real files, against the totals published with them and against counts from GEOS overlays."""

import csv
from functools import cache

import pytest

from dashboard.population.geometry import Reach
from dashboard.population.readers import Upload, read_boundary, read_dataset
from estimators import Circle, RegularPolygon, Sector, lambda_radius
from tests.population.samples import ground_m2, notes, total, totals

DC = "layers/washington_dc_blocks_2020.parquet"


@cache
def opened(shared, *names):
    return read_dataset([upload for name in names for upload in Upload.at(next((shared / "data").glob(name)))])


def reference(shared, name):
    with (shared / "reference" / name).open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            lat, lon, size, bearing = float(row["lat"]), float(row["lon"]), row["angle_or_sides"], float(row["bearing"])
            if row["shape"] == "circle":
                shape = Circle()
            else:
                shape = Sector(float(size), bearing) if row["shape"] == "sector" else RegularPolygon(int(size), bearing)
            near = Reach(lat, lon, float(row["radius_m"]))
            yield row, opened(shared, row["layer"]).layer(row["count_column"] or None, near=near), lat, lon, shape


@pytest.fixture(params=["whole", "in windows"])
def either_way(request, monkeypatch):
    if request.param == "in windows":
        monkeypatch.setattr("dashboard.population.geometry.Areas._is_small", property(lambda areas: False))
        monkeypatch.setattr("dashboard.population.geometry.WHOLE_CELLS", 0)


def test_every_reference_count(shared, either_way):
    rows = list(reference(shared, "counts.csv"))
    found = [layer.count(lat, lon, float(row["radius_m"]), shape)[0] for row, layer, lat, lon, shape in rows]
    assert rows and found == pytest.approx([float(row["expected"]) for row, *_ in rows], rel=1e-3, abs=0.01)


def test_every_reference_radius(shared, either_way):
    rows = list(reference(shared, "radii.csv"))
    found = [lambda_radius(layer, lat, lon, float(row["k"]), shape)[0] for row, layer, lat, lon, shape in rows]
    assert rows and found == pytest.approx([float(row["radius_m"]) for row, *_ in rows], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "kind", "units", "people"),
    [
        ("layers/milwaukee_wi_blocks_2020.parquet", "areas", 7_453, 577_222),
        (DC, "areas", 6_012, 689_545),
        ("layers/chesterfield_blockgroups_2020.parquet", "areas", 203, 364_548),
        ("layers/virginia_blockgroups_2020.parquet", "areas", 5_951, 8_631_393),
        ("layers/new_hampshire_block_points_2020.parquet", "points", 31_948, 1_377_529),
        ("formats/tl_2025_11_tabblock20_sample.zip", "areas", 14, 4_355),
        ("formats/tl_2025_51_tabblock20_sample.zip", "areas", 59, 22_890),
        ("formats/kontur_population_MV_20231101.gpkg", "areas", None, 518_768),
        ("formats/worldpop_burundi.tif", "grid", None, 9_131_486),
        ("formats/ghsl_pop_belgium_1km.tif", "grid", None, 20_602_096),
        ("formats/sf_address_points_excerpt.zip", "points", 7_284, 7_284),
    ],
)
def test_each_file_opens_with_its_total_on_a_populated_place(shared, name, kind, units, people):
    dataset = opened(shared, name)
    assert (dataset.geometry.kind, round(total(dataset))) == (kind, people)
    assert units in (None, dataset.geometry.units)
    assert dataset.layer(near=Reach(*dataset.start, 150)).count(*dataset.start, 150)[0] > 1


def test_demographic_columns_are_groups_and_jobs_are_a_realisation(shared):
    milwaukee = opened(shared, "layers/milwaukee_wi_blocks_2020.parquet")
    assert list(milwaukee.realisations) == ["pop"]
    assert (milwaukee.groups["pop_black"], milwaukee.groups["vap"]) == ("Black, not Hispanic", "Aged 18 and over")
    assert list(totals(opened(shared, DC)).items())[:2] == [("pop", 689_545), ("jobs_2021", 624_377)]


def test_lodes_joins_block_by_block(shared):
    joined = opened(shared, DC, "formats/lodes_dc_2021_wac.csv.gz")
    assert (joined.geometry.columns["C000"] == joined.geometry.columns["jobs_2021"]).all()
    assert total(joined) == 624_377


@pytest.mark.parametrize("polygons", ["formats/tl_2025_51*", "layers/virginia*"])
def test_lodes_joins_to_blocks_and_sums_to_block_groups(shared, polygons):
    assert total(opened(shared, polygons, "formats/va_wac*")) == 85_910


def test_a_table_of_tracts_agrees_with_the_blocks_it_is_joined_to(shared):
    joined = opened(shared, DC, "formats/DECENNIAL*")
    from_table, from_blocks = joined.geometry.columns["P1_001N"], joined.geometry.columns["pop"]
    listed = from_table >= 0
    assert listed.sum() == 14 and (from_table[listed] == from_blocks[listed]).all()
    assert "89 rows" in notes(joined)["unmatched_rows"] and "partial_units" not in notes(joined)
    assert "partial_units" in notes(opened(shared, "formats/tl_2025_11*", "formats/DECENNIAL*"))


def test_blocks_serve_as_a_boundary(shared):
    boundary = read_boundary(Upload.at(shared / "data/layers/chesterfield_blockgroups_2020.parquet"))
    # The Census Bureau gives the county 437 square miles of land and water.
    assert ground_m2(boundary) == pytest.approx(437 * 1609.344**2, rel=0.002)
