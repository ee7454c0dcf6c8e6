import json
from pathlib import Path

import pytest
from hypothesis import settings

from dashboard.cli import main
from tests.places.synthetic import no_network

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Real data and reference answers, which live beside the project and are never committed."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the ../shared folder of real data is absent")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def no_census_bureau():
    """Points downloads at a closed port of our own, so that no test can reach the real service by oversight."""
    with no_network() as address, pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEOFENCE_AUDIT_CENSUS_URL", address)
        yield


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOFENCE_AUDIT_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def command(capsys):
    """Runs the command line, and returns its JSON if that was asked for and its text otherwise."""

    def run(*words):
        assert main([str(word) for word in words]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed, parse_constant=pytest.fail) if "--json" in words else printed

    return run


@pytest.fixture
def refusal(capsys):
    """Runs a command that must exit 2, and returns its message."""

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert (code, printed.out) == (2, "")
        return printed.err

    return run
