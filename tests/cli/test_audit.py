import json
from hashlib import sha256

import pytest

from dashboard.places.practice import sample_warrant
from dashboard.returns.practice import practice_return


@pytest.fixture
def files(tmp_path):
    (tmp_path / "warrant.txt").write_text(sample_warrant())
    (tmp_path / "return.csv").write_bytes(practice_return().content)
    return tmp_path / "return.csv", tmp_path / "warrant.txt"


@pytest.mark.parametrize("name", ["local-time.csv", "utc.csv"])
def test_the_reference_returns(command, shared, name):
    folder = shared / "returns"
    found = command("audit", folder / name, "--warrant", folder / "warrant.txt", "--json")
    expected = json.loads((folder / "expected.json").read_text())
    for figures in (found["together"], *found["areas"]):
        assert {key: figures[key] for key in expected} == expected
    assert found["warnings"] == []


def test_ids_are_shown_only_when_asked_for(command, files):
    first_id = files[0].read_text().splitlines()[2].split(",")[0]
    plain = command("audit", files[0], "--warrant", files[1])
    assert "from 44 devices" in plain and "Device 1 " in plain and first_id not in plain
    assert first_id in command("audit", files[0], "--warrant", files[1], "--device-ids")


def test_a_missing_zone_is_asked_for_and_a_wrong_one_suspected(command, refusal, files):
    audit = "audit", files[0], "--warrant", files[1]
    right = command(*audit, "--json")["together"]
    files[0].write_text(files[0].read_text().replace(" (UTC)", ""))
    assert "--zone: UTC, " in refusal(*audit)
    assert command(*audit, "--zone", "UTC", "--json")["together"] == right
    assert "fit better 5 hours earlier" in command(*audit, "--zone", "CDT")


@pytest.fixture
def case(command, files, tmp_path):
    command("evaluate", "--layer", "practice", "--k", 50, "--warrant", files[1], "--save-case", tmp_path / "case.json")
    return tmp_path / "case.json"


def test_a_case_keeps_how_its_return_was_read_and_takes_no_other(command, refusal, files, case):
    files[0].write_text(files[0].read_text().replace(" (UTC)", ""))
    audit = "audit", files[0], "--case", case
    assert "--zone ANSWER --save-case" in refusal("exhibit", case, "-o", case.with_name("e.pdf"), "--return", files[0])
    assert "overwrite the return" in refusal(*audit, "--zone", "UTC", "--save-case", files[0])
    first = command(*audit, "--zone", "UTC", "--save-case", case, "--json")
    assert command(*audit, "--json") == first
    saved = case.read_text()
    assert sha256(files[0].read_bytes()).hexdigest() in saved
    assert not any(row.split(",")[0] in saved for row in files[0].read_text().splitlines()[2:])
    assert "The return is different" in refusal("audit", "practice", "--case", case)


def test_a_case_adds_its_estimate_and_the_devices_spared(command, files, case):
    (evaluated,) = command("evaluate", "--case", case, "--json")["areas"]
    (area,) = command("audit", files[0], "--case", case, "--json")["areas"]
    assert area["estimate"]["expected"] == pytest.approx(evaluated["present"]["people"])
    spared = {one["remedy"]: one["devices_spared"] for one in area["narrower"]}
    assert 0 < spared["shrink"] <= area["devices"] - area["devices_never_inside"]
