import json
import zipfile
from pathlib import Path

import pytest

from dashboard.places.census import cached_counties, find_county, forget_county, open_county, store
from dashboard.places.census.fetching import fetch_county
from estimators import InputError
from tests.places import synthetic

VERSION_1 = Path(__file__).with_name("synthetic_county_v1.zip")
"""Kept for good: users' caches and the identities in their case files must outlive every release."""
VERSION_1_SHA256 = "aab4aa70fa70e25f44230b47042020e60a31ddb16f0b5532b5b92cd911ffc835"


def put(county, content):
    store.census_folder().mkdir(parents=True, exist_ok=True)
    store.county_path(county).write_bytes(content)


def test_version_1_still_opens_with_its_identity(county, bureau):
    put(county, VERSION_1.read_bytes())
    dataset = open_county("51540")
    assert dataset.identity.sha256 == VERSION_1_SHA256
    assert dataset.layer().count_in(dataset.boundaries[0]) == pytest.approx(64_000)
    assert (dataset.realisations["jobs"].total, dataset.roads.names[1]) == (1239, "Cañón St")
    assert bureau.asked == []


def test_the_same_files_still_give_the_identity_that_they_gave_in_version_1(county):
    assert fetch_county(county).identity.sha256 == VERSION_1_SHA256


def test_opening_never_downloads_and_names_no_path(bureau, tmp_path):
    with pytest.raises(InputError, match=r"not been downloaded.*geofence-audit census VA 51540") as refusal:
        open_county("51540")
    assert str(tmp_path) not in str(refusal.value) and bureau.asked == []
    with pytest.raises(InputError, match="No county has the code"):
        open_county("../51540")


def test_damage_anywhere_is_either_reported_or_harmless(county):
    whole = VERSION_1.read_bytes()
    flipped = [whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :] for at in range(0, len(whole), 41)]
    reported = 0
    for content in (b"", whole[:-30], *flipped):
        put(county, content)
        try:
            assert open_county(county.fips).identity.sha256 == VERSION_1_SHA256
        except InputError as error:
            assert "is damaged" in str(error)
            reported += 1
    assert reported > 0.9 * len(flipped)


def test_a_damaged_cache_is_rebuilt(county, bureau):
    identity = fetch_county(county).identity
    put(county, b"damaged")
    (store.downloads_folder() / "tl_2024_51_tabblock20.zip").write_bytes(b"damaged")
    bureau.asked.clear()
    assert fetch_county(county).identity == identity
    assert bureau.asked == [synthetic.BLOCKS]


def test_a_newer_version_or_another_countys_file_is_not_read(county):
    put(county, synthetic.zipped({"about.json": json.dumps({"version": 3})}))
    with pytest.raises(InputError, match="newer Geofence Audit"):
        open_county(county.fips)
    put(find_county("VA", "Albemarle"), VERSION_1.read_bytes())
    with pytest.raises(InputError, match="damaged"):
        open_county("51003")


def test_a_full_disk_leaves_the_saved_county(county, monkeypatch):
    before = fetch_county(county)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(zipfile.ZipFile, "writestr", full)
    with pytest.raises(InputError, match=r"No space left.*GEOFENCE_AUDIT_CACHE"):
        fetch_county(county, refresh=True)
    assert open_county(county.fips).geometry is before.geometry
    assert sorted(path.name for path in store.census_folder().iterdir()) == ["51540.zip", "downloads"]


def test_forgetting_the_last_county_leaves_no_trace_of_its_state(county):
    neighbour = find_county("VA", "Albemarle")
    fetch_county(county)
    fetch_county(neighbour)
    assert cached_counties() == (neighbour, county)
    forget_county(county)
    assert cached_counties() == (neighbour,) and len(list(store.downloads_folder().iterdir())) == 2
    forget_county(neighbour)
    assert [path for path in store.census_folder().rglob("*") if path.is_file()] == []
    with pytest.raises(InputError, match="not been downloaded"):
        open_county(county.fips)
