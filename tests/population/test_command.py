"""`geofence-audit layer`, and finding a saved case's layer again."""

import argparse
import hashlib
import json

import pytest
from dashboard.cli.layer_options import add_layer_options, open_layer, reopen_layer

from dashboard.cli import main
from dashboard.identity import Identity
from dashboard.population.readers import read_dataset
from estimators import InputError
from tests.population.samples import (
    GEOIDS,
    PEOPLE,
    TOTAL,
    block,
    blocks,
    ground_m2,
    parquet,
    read,
    text,
    totals,
    written,
)


def opened(path, *flags):
    parser = argparse.ArgumentParser()
    add_layer_options(parser)
    return open_layer(str(path), parser.parse_args(list(map(str, flags))))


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


def test_a_case_finds_its_layer_and_table_with_the_same_answers(path, tmp_path):
    (table := tmp_path / "table.csv").write_text(f"key;visits\n{GEOIDS[0]};1.200\n", encoding="utf-8")
    saved = opened(path, "--join", table, "--count", "visits", "--decimal", "comma")
    again = reopen_layer(saved.identity, None, tmp_path)
    assert again.identity == saved.identity and totals(again) == {"visits": 1200, "pop": TOTAL, "jobs": 10}
    renamed = reopen_layer(saved.identity, str(path.rename(tmp_path / "renamed.gpkg")), tmp_path / "elsewhere")
    assert (renamed.identity.sha256, renamed.identity.options) == (saved.identity.sha256, saved.identity.options)
    with pytest.raises(InputError, match=r"layer, blocks\.gpkg, is missing"):
        reopen_layer(saved.identity, None, tmp_path)


def test_a_case_cannot_name_a_file_outside_its_folder(path, tmp_path):
    (folder := tmp_path / "cases").mkdir()
    for name in (str(path), "../blocks.gpkg", ".."):
        with pytest.raises(InputError, match="is missing"):
            reopen_layer(Identity(name, ""), None, folder)


def test_progress_runs_forwards_to_the_end():
    shares = []
    read_dataset([parquet(blocks())], progress=lambda share, doing: shares.append(share))
    assert len(set(shares)) > 2 and shares == sorted(shares) and shares[-1] == 1


def test_two_population_files_at_once_are_refused():
    with pytest.raises(InputError, match="one at a time"):
        read(parquet(blocks()), text("lat,lon\n40.7,-73.9"))
