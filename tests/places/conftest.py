import pytest

from dashboard.places.census import download, find_county
from tests.places import synthetic


@pytest.fixture(autouse=True)
def bureau(monkeypatch):
    """A loopback stand-in for every publisher. Every test gets it, so that none can reach the real ones."""
    monkeypatch.setattr(download, "sleep", lambda seconds: None)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with synthetic.serving() as server:
        monkeypatch.setenv("GEOFENCE_AUDIT_CENSUS_URL", server.url)
        yield server


@pytest.fixture
def county():
    return find_county("VA", synthetic.FIPS)


@pytest.fixture
def write(tmp_path):
    """Writes a file as if it had been downloaded by hand."""

    def write_file(name, content):
        path = tmp_path / "by hand" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path

    return write_file


@pytest.fixture
def by_hand(write):
    """The blocks, roads and jobs, under their own names."""
    return [write(path.rpartition("/")[2], content) for path, content in synthetic.published().items()]


@pytest.fixture
def others_by_hand(write):
    """The addresses, traffic and buildings."""
    return [
        write("tl_2024_51540_addrfeat.zip", synthetic.every_part()[synthetic.ADDRESSES]),
        write("query.json", synthetic.collection(synthetic.sections()[:5])),
        write("structures.json", synthetic.every_part()[synthetic.BUILDINGS]),
    ]
