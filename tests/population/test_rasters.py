import math

import numpy as np
import pytest
import shapely

from dashboard.files.upload import Upload
from estimators import InputError
from tests.population.samples import (
    IN_150_M,
    LAT,
    LON,
    PEOPLE,
    SITE,
    STEP,
    TOTAL,
    block,
    count_at,
    covered_at,
    geotiff,
    ground_m2,
    notes,
    question,
    read,
    total,
    totals,
)

DEGREES = (STEP, 0, LON, 0, -STEP, LAT + STEP)
CELLS = np.array([PEOPLE], "float32")


@pytest.mark.parametrize(
    "transform", [DEGREES, (STEP, 0, LON, 0, STEP, LAT), (STEP, 0, LON + 360, 0, -STEP, LAT + STEP)]
)
def test_a_perimeter_smaller_than_a_cell_takes_its_share(transform):
    dataset = read(geotiff(CELLS, transform))
    assert (dataset.geometry.kind, dataset.geometry.units, total(dataset)) == ("grid", 4, TOTAL)
    assert count_at(dataset, *SITE) == pytest.approx(IN_150_M, rel=1e-4)
    assert dataset.geometry.typical_unit_m2 == pytest.approx(ground_m2(block()), rel=1e-4)
    assert dataset.start == pytest.approx((SITE[0], SITE[1] + 3 * STEP))


@pytest.mark.parametrize(
    ("dtype", "gap", "nodata"),
    [
        ("float32", np.nan, None),
        ("int16", -9999, None),
        ("float32", 3.4e38, None),
        ("uint16", 65535, None),
        ("int16", 77, 77),
    ],
)
def test_nodata_and_sentinels_are_unknown_and_zero_is_known(dtype, gap, nodata):
    dataset = read(geotiff(np.array([[1200, gap, 0, 4500]], dtype), DEGREES, nodata=nodata))
    assert (total(dataset), dataset.geometry.units) == (5700, 3)
    assert [round(covered_at(dataset, SITE[0], SITE[1] + i * STEP)) for i in range(3)] == [1, 0, 1]


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:4326", DEGREES),
        ("EPSG:3857", (1000, 0, -8_234_000, 0, -1000, 4_971_000)),
        ("EPSG:2263", (3000, 0, 993_000, 0, -3000, 202_000)),
    ],
)
def test_an_even_density_gives_density_times_area_on_any_projection(crs, transform):
    dataset = read(geotiff(np.full((4, 4), 2000.0), transform, crs, "density_per_km2.tif"))
    assert count_at(dataset, *SITE) == pytest.approx(2000e-6 * math.pi * 150**2, rel=1e-3)
    assert total(dataset) == pytest.approx(2000e-6 * dataset.geometry.coverage_m2, rel=1e-4)


@pytest.mark.parametrize("name", ["pop_1km_2020.tif", "pop_100m_2020.tif", "population_1km2.tif", "sweden.tif"])
def test_a_cell_size_or_year_in_the_name_does_not_make_a_density(name):
    assert total(read(geotiff(CELLS, DEGREES, name=name))) == TOTAL


def test_a_density_with_no_unit_is_a_question_whose_answer_outlasts_a_new_name():
    file = geotiff(CELLS, DEGREES, name="pop_density.tif")
    assert question(file).option == "values"
    answered = read(file, values="count")
    assert (total(answered), answered.identity.options) == (TOTAL, read(geotiff(CELLS, DEGREES)).identity.options)


def test_bands_are_realisations_and_scales_apply():
    def describe(file):
        file.set_band_description(1, "night")
        file.scales = (1.0, 0.5)

    dataset = read(geotiff([CELLS, CELLS], DEGREES, prepare=describe))
    assert totals(dataset) == {"night": TOTAL, "band 2": TOTAL / 2}
    assert count_at(dataset, *SITE, column="band 2") == pytest.approx(IN_150_M / 2, rel=1e-4)


def test_no_coordinate_system():
    assert "assumed_crs" in notes(read(geotiff(CELLS, DEGREES, None)))
    feet = geotiff(CELLS, (3000, 0, 993_000, 0, -3000, 202_000), None)
    assert question(feet).option == "crs"
    assert read(feet, crs="EPSG:2263").geometry.typical_unit_m2 == pytest.approx((3000 * 0.3048) ** 2, rel=1e-4)


def test_a_world_raster_is_joined_up_at_180_degrees():
    cells = np.zeros((180, 360))
    cells[106, [0, -1]] = 1e6, 3e6
    dataset = read(geotiff(cells, (1, 0, -180, 0, -1, 90)))
    expected = 2e6 * math.pi * 150**2 / ground_m2(shapely.box(0, -17, 1, -16))
    assert [count_at(dataset, -16.5, lon) for lon in (180, -180)] == pytest.approx([expected] * 2, rel=1e-3)
    assert covered_at(dataset, -16.5, 180) == pytest.approx(1)


@pytest.mark.parametrize(
    ("cells", "cause"), [(np.ones((3, 2, 2), "uint8"), "colored picture"), (np.zeros((2, 2)), "counts nobody")]
)
def test_a_raster_that_counts_nothing_is_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        read(geotiff(cells, DEGREES))


def test_a_raster_that_is_overwritten_is_not_counted_under_its_old_checksum(tmp_path):
    (path := tmp_path / "grid.tif").write_bytes(geotiff([CELLS] * 3, DEGREES).content)
    dataset = read(*Upload.at(path))
    path.write_bytes(path.read_bytes())
    assert count_at(dataset, *SITE) == pytest.approx(IN_150_M, rel=1e-4)
    path.write_bytes(geotiff([CELLS * 2] * 3, DEGREES).content)
    with pytest.raises(InputError, match="changed or moved"):
        count_at(dataset, *SITE, column="band 2")
    path.unlink()
    with pytest.raises(InputError, match="changed or moved"):
        count_at(dataset, *SITE, column="band 3")
