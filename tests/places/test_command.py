import json

import pytest

from dashboard.cli import main
from tests.places import synthetic


def test_it_saves_the_county_and_says_how_to_open_it(capsys):
    assert main(["census", "virginia", "charlottesville"]) == 0
    printed = capsys.readouterr()
    assert "Charlottesville city, Virginia is saved" in printed.out and "--layer census:51540" in printed.out
    assert "1,239 jobs" in printed.out and printed.err == ""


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
    [("VA Richmond", "Which is meant"), ("Delaware", "Sussex County"), ("VA 540 --jobs-year 23", "from 2002 to")],
)
def test_bad_input_exits_2_before_any_request(capsys, bureau, words, message):
    assert main(["census", *words.split()]) == 2
    assert message in capsys.readouterr().err and bureau.asked == []
