"""A saved case reads its population files again as it first did, and no others."""

import hashlib
import json
from pathlib import Path

import pytest

from tests.population.samples import GEOIDS, IN_150_M, PEOPLE, SITE, blocks, geotiff, written
from tests.population.test_rasters import CELLS, DEGREES

VERSION_1 = Path(__file__).parents[1] / "released/case_version_1.json"


@pytest.fixture
def case(tmp_path):
    (tmp_path / "sent").mkdir()
    return tmp_path / "sent/case.json"


@pytest.fixture
def save(command, case):
    def run(layer, *flags, site=f"{SITE[0]:.4f}, {SITE[1]:.4f}"):
        return command("evaluate", "--layer", layer, *flags, "--site", site, "--k", 5, "--save-case", case, "--json")

    return run


def people(figures):
    return figures["areas"][0]["proposal"]["people"]


def test_a_joined_table_is_found_and_is_added_up_and_filtered_as_before(save, case, command, refusal):
    written(blocks(GEOID=GEOIDS), layer := case.with_name("blocks.shp"))
    rows = f"GEOID,tenure,men,women\n{GEOIDS[0]},owner,700,500\n{GEOIDS[0]},renter,1,2\n"
    (table := case.with_name("counts.csv")).write_text(rows)
    first = save(layer, "--join", table, "--count", "men+women", "--where", "tenure=owner")
    assert people(first) == pytest.approx(IN_150_M, rel=1e-3)
    assert command("evaluate", "--case", case, "--json") == first
    table.write_text(rows.replace("700", "70"))
    assert "layer is different" in refusal("evaluate", "--case", case)


def test_a_table_of_addresses_is_placed_again(save, case, command):
    (layer := case.with_name("homes.csv")).write_text("address,residents\n251 E Main St,40\n251 W Main St,2\n")
    first = save(layer, "--place", "practice", site="251 E Main St")
    assert people(first) == pytest.approx(40, rel=0.02)
    assert command("evaluate", "--case", case, "--json") == first


@pytest.mark.parametrize("name", ["blocks.gpkg", "counts.csv"])
@pytest.mark.parametrize("elsewhere", ["../{name}", "{folder}/{name}", "inner/../../{name}", ".."])
def test_a_case_cannot_name_a_file_outside_its_folder(save, case, refusal, tmp_path, name, elsewhere):
    written(blocks(), layer := case.with_name("blocks.gpkg"))
    (table := case.with_name("counts.csv")).write_text(f"GEOID,pop\n{GEOIDS[0]},7\n")
    save(layer, "--join", table)
    case.with_name("inner").mkdir()
    case.with_name(name).rename(tmp_path / name)
    path = elsewhere.format(name=name, folder=tmp_path)
    case.write_text(case.read_text().replace(json.dumps(name), json.dumps(path)))
    assert "is missing" in refusal("evaluate", "--case", case)


def test_a_case_refuses_a_raster_that_was_overwritten(save, case, refusal):
    (layer := case.with_name("grid.tif")).write_bytes(geotiff(CELLS, DEGREES).content)
    assert people(save(layer)) == pytest.approx(IN_150_M, rel=1e-3)
    layer.write_bytes(geotiff(CELLS * 2, DEGREES).content)
    assert "layer is different" in refusal("evaluate", "--case", case)


def test_a_version_1_case_keeps_its_reading_and_its_warning_when_saved_again(case, command):
    # The release took the latest year, though it was a forecast's.
    written(blocks(POP2020=PEOPLE, POP2045=[2 * n for n in PEOPLE]), layer := case.with_name("blocks.gpkg"))
    old = json.loads(VERSION_1.read_text()) | {"warrant": None}
    old["layer"] |= {"name": layer.name, "sha256": hashlib.sha256(layer.read_bytes()).hexdigest()}
    old["choices"] |= {"lat": SITE[0], "lon": SITE[1], "use_warrant": False, "adopted": []}
    case.write_text(json.dumps(old))
    for path in (case, again := case.with_name("again.json")):
        figures = command("evaluate", "--case", path, "--save-case", again, "--json")
        assert people(figures) == pytest.approx(2 * IN_150_M, rel=1e-3)
        (doubt,) = (warning["message"] for warning in figures["warnings"] if warning["code"] == "doubted_reading")
        assert "5,735 residents (POP2020)" in doubt
