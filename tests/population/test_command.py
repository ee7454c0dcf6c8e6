"""`geofence-audit layer`."""

import argparse
import hashlib
import json

import pytest

from dashboard.cli import main
from dashboard.cli.data_options import add_layer_options, open_data
from dashboard.population.readers import read_dataset
from estimators import InputError
from tests.population.samples import (
    GEOIDS,
    PEOPLE,
    block,
    blocks,
    ground_m2,
    parquet,
    read,
    text,
    written,
)


def opened(path, *flags):
    parser = argparse.ArgumentParser()
    add_layer_options(parser)
    return open_data(str(path), parser.parse_args(list(map(str, flags)))).dataset


@pytest.fixture
def path(tmp_path):
    written(blocks(GEOID=GEOIDS, pop=PEOPLE, jobs=[1, 2, 3, 4], value=[5, 5, 5, 5]), tmp_path / "blocks.gpkg")
    return tmp_path / "blocks.gpkg"


def test_json_says_what_was_understood(path, capsys):
    assert main(["layer", str(path), "--count", "JOBS", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["kind"], figures["units"], figures["total"], figures["warnings"]) == ("areas", 4, 10, [])
    assert figures["typical_unit_m2"] == pytest.approx(ground_m2(block()), rel=1e-6)
    assert figures["coverage_m2"] == pytest.approx(4 * ground_m2(block()), rel=1e-6)
    assert figures["layer"]["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_words_for_people_cannot_steer_the_terminal(tmp_path, capsys):
    written(blocks(**{"\x1b[2Jvalue": PEOPLE}), tmp_path / "a.parquet")
    assert main(["layer", str(tmp_path / "a.parquet")]) == 2
    assert main(["layer", str(tmp_path / "a.parquet"), "--count", "\x1b[2Jvalue"]) == 0
    out, err = capsys.readouterr()
    assert "--count" in err and "5,735 people" in out and "4 polygons" in out and "\x1b" not in out + err


def test_the_parts_of_a_place_that_is_named_are_shown(path, tmp_path, capsys):
    written(blocks().set_geometry(blocks().boundary), roads := tmp_path / "streets.parquet")
    assert main(["layer", str(path), "--roads", str(roads), "--json"]) == 0
    parts = json.loads(capsys.readouterr().out)["parts"]
    assert [(kind, part["name"], part["rows"]) for kind, part in parts.items()] == [("roads", roads.name, 4)]
    assert main(["layer", str(path), "--place", "practice"]) == 0
    assert "Addresses:" in capsys.readouterr().out


def test_a_missing_file_exits_2(tmp_path, capsys):
    assert main(["layer", str(tmp_path / "nothing.csv")]) == 2
    assert "no file at" in capsys.readouterr().err


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_a_path_a_folder_and_an_upload_have_one_identity(tmp_path, suffix):
    uploads = written(blocks(), tmp_path / f"blocks{suffix}")
    assert opened(tmp_path / f"blocks{suffix}").identity == opened(tmp_path).identity == read(*uploads[::-1]).identity


def test_only_answers_that_change_the_reading_change_the_identity(path):
    assert opened(path, "--count", "jobs", "--crs", "4326", "--axes", "as-written").identity == opened(path).identity
    assert opened(path, "--count", "value").identity.options == (("count", "value"),)


def test_progress_runs_forwards_to_the_end():
    shares = []
    read_dataset([parquet(blocks())], progress=lambda share, doing: shares.append(share))
    assert len(set(shares)) > 2 and shares == sorted(shares) and shares[-1] == 1


def test_two_population_files_at_once_are_refused():
    with pytest.raises(InputError, match="one at a time"):
        read(parquet(blocks()), text("lat,lon\n40.7,-73.9"))
