"""One sample of each kind of fault in population files, through `geofence-audit layer`."""

import json
import re

import pytest

from dashboard.cli import main


@pytest.mark.parametrize("number", range(1, 35))
def test_each_sample_reads_as_expected(shared, number, monkeypatch, capsys):
    monkeypatch.chdir(shared / "files")
    samples = json.loads((shared / "files/expected.json").read_text())
    ((name, expected),) = ((name, each) for name, each in samples.items() if name.startswith(f"{number:02}"))
    status = main(["layer", name, *expected["args"], "--json"])
    printed, refusal = capsys.readouterr()
    if "refuse" in expected:
        assert status == 2 and re.search(expected["refuse"], refusal)
    elif status:
        assert expected.get("or_asks") and "Answer with --" in refusal, refusal
    else:
        figures = json.loads(printed)
        assert figures["total"] == pytest.approx(expected["total"])
        assert "west" not in expected or figures["bounds"]["west"] == pytest.approx(expected["west"])
