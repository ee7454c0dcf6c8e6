from pathlib import Path

import pytest
from hypothesis import settings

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
