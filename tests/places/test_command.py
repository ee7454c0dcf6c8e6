import json

import pytest

from dashboard.cli import main
from dashboard.places.census import store
from tests.places import synthetic


def test_it_saves_the_county_and_says_how_to_open_it(capsys):
    assert main(["census", "virginia", "charlottesville"]) == 0
    printed = capsys.readouterr()
    assert "Charlottesville city, Virginia is saved" in printed.out and "--layer census:51540" in printed.out
    assert "1,239 jobs" in printed.out and printed.err == ""
    assert printed.out.startswith("A download tells the mirror at 127.0.0.1 that this computer asked for Charl")


def test_buildings_come_only_when_asked_for_with_their_size_and_a_part_can_be_left_out(command, bureau):
    saved = command("census", "51540", "--without", "traffic", "--json")
    assert list(saved["parts"]) == ["blocks", "jobs", "roads", "addresses"] and saved["warnings"] == []
    assert not {synthetic.TRAFFIC, synthetic.BUILDINGS} & set(bureau.asked)
    printed = command("census", "51540", "--buildings")
    # 64,000 residents at 220 bytes each.
    assert "roughly 10 MB" in printed and "64 structures" in printed


def test_a_county_of_version_1_says_what_it_lacks_when_offline(command, county):
    store.census_folder().mkdir(parents=True)
    store.county_path(county).write_bytes(synthetic.VERSION_1.read_bytes())
    with synthetic.no_network() as nowhere:
        said = command("census", "51540", "--base-url", nowhere, "--json")["warnings"]
    lacks = {"job_sectors_missing", "road_classes_missing", "addresses_missing", "traffic_missing", "download_failed"}
    assert {warning["code"] for warning in said} == lacks


def test_json_and_the_base_address_flag(capsys, bureau):
    with synthetic.serving() as mirror:
        del mirror.files[synthetic.ROADS]
        assert main(["census", "51540", "--base-url", f"{mirror.url}/", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["layer"] == "census:51540"
    assert figures["totals"] == {"residents": 64_000 + 10 * (figures["units"] - 64), "jobs": 1239}
    assert [warning["code"] for warning in figures["warnings"]] == ["roads_missing"]
    assert bureau.asked == []


def test_files_by_hand(capsys, bureau, by_hand):
    assert main(["census", "VA", "Charlottesville", "city", "--file", *map(str, by_hand)]) == 0
    assert "3 stretches of road" in capsys.readouterr().out and bureau.asked == []


@pytest.mark.parametrize(
    ("words", "file"),
    [("New York New York", "36061"), ("West Virginia Kanawha", "54039"), ("District of Columbia", "11001")],
)
def test_names_need_no_quotes(capsys, words, file):
    assert main(["census", *words.split()]) == 2
    assert f"tl_2024_{file}_roads.zip" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("VA Richmond", "Which is meant"),
        ("Delaware", "Sussex County"),
        ("VA 540 --jobs-year 23", "from 2002 to"),
        ("VA 540 --jobs-year 2023 --without jobs", "cannot go with"),
    ],
)
def test_bad_input_exits_2_before_any_request(capsys, bureau, words, message):
    assert main(["census", *words.split()]) == 2
    assert message in capsys.readouterr().err and bureau.asked == []
