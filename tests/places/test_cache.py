import json
import zipfile

import pytest

from dashboard.places.census import cached_counties, find_county, forget_county, open_county, store
from dashboard.places.census.fetching import fetch_county
from dashboard.places.census.urls import PUBLISHERS
from dashboard.places.opening import open_place, outline_of, reopen_county, reopen_part
from estimators import InputError
from tests.places import synthetic
from tests.places.synthetic import VERSION_1, VERSION_2

VERSION_1_SHA256 = "aab4aa70fa70e25f44230b47042020e60a31ddb16f0b5532b5b92cd911ffc835"


def put(county, content):
    store.census_folder().mkdir(parents=True, exist_ok=True)
    store.county_path(county).write_bytes(content)


def identities(county):
    return {kind: part.identity for kind, part in open_place(county.layer_name).parts.items()}


def test_version_1_still_opens_with_its_identity(county, bureau):
    put(county, VERSION_1.read_bytes())
    dataset = open_county("51540")
    assert dataset.identity.sha256 == VERSION_1_SHA256
    place = open_place("census:51540")
    assert dataset.layer().count_in(outline_of(place)) == pytest.approx(64_000)
    assert (dataset.realisations["jobs"].total, place.parts["roads"].columns["name"][1]) == (1239, "Cañón St")
    lacks = [notice.code for each in (*place.parts.values(), place) for notice in each.notices]
    assert lacks == ["job_sectors_missing", "road_classes_missing", "addresses_missing", "traffic_missing"]
    assert bureau.asked == [] and store.county_path(county).read_bytes() == VERSION_1.read_bytes()


def test_completing_version_1_keeps_its_year_its_checksums_and_its_blocks(county, bureau):
    put(county, VERSION_1.read_bytes())
    layer, old = open_county(county.fips).identity, identities(county)
    bureau.files[synthetic.JOBS.replace("2023", "2024")] = bureau.files[synthetic.JOBS]
    completed = fetch_county(county)
    assert (completed.identity, completed.notices) == (layer, ()) and synthetic.BLOCKS not in bureau.asked
    assert identities(county)["roads"] != old["roads"]
    assert {kind: reopen_part(kind, identity).identity for kind, identity in old.items()} == old


def test_a_case_saved_on_version_1_reopens_on_a_new_download(county):
    put(county, VERSION_1.read_bytes())
    layer, old = open_county(county.fips).identity, identities(county)
    forget_county(county)
    fetch_county(county)
    assert reopen_county(layer).identity == layer
    assert {kind: reopen_part(kind, identity).identity for kind, identity in old.items()} == old


def test_version_2_opens_whole_with_the_checksums_that_its_files_give_today(county, bureau):
    put(county, VERSION_2.read_bytes())
    place, saved = open_place(county.layer_name), identities(county)
    assert open_county(county.fips).identity.sha256 == VERSION_1_SHA256
    assert (
        place.parts["traffic"].columns["aadt"].sum() == 60_000
        and place.parts["buildings"].columns["night"].sum() == 192
    )
    assert place.parts["addresses"].columns["first"].tolist() == ["101", "101", "100", "100"]
    assert {kind: reopen_part(kind, identity).identity for kind, identity in saved.items()} == saved
    assert place.notices == () and bureau.asked == []
    forget_county(county)
    fetch_county(county, parts=PUBLISHERS)
    assert identities(county) == saved


def test_a_case_does_not_reopen_on_values_that_belie_their_listed_checksum(county):
    put(county, VERSION_2.read_bytes())
    saved = identities(county)
    with zipfile.ZipFile(VERSION_2) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    roads, traffic = (f"{saved[kind].sha256}.parquet" for kind in ("roads", "traffic"))
    put(county, synthetic.zipped(members | {traffic: members[roads]}))
    with pytest.raises(InputError, match=r"traffic.*altered.*--refresh"):
        reopen_part("traffic", saved["traffic"])


def test_the_same_files_still_give_the_identity_that_they_gave_in_version_1(county):
    assert fetch_county(county).identity.sha256 == VERSION_1_SHA256


def test_opening_never_downloads_and_names_no_path(bureau, tmp_path):
    with pytest.raises(InputError, match=r"not been downloaded.*geofence-audit census VA 51540") as refusal:
        open_county("51540")
    assert str(tmp_path) not in str(refusal.value) and bureau.asked == []
    with pytest.raises(InputError, match="No county has the code"):
        open_county("../51540")


@pytest.mark.parametrize("fixture", [VERSION_1, VERSION_2], ids=["1", "2"])
def test_damage_anywhere_is_either_reported_or_harmless(county, fixture):
    whole = fixture.read_bytes()
    flipped = [whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :] for at in range(0, len(whole), 101)]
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
    assert bureau.asked.count(synthetic.BLOCKS) == 1 and not {synthetic.JOBS, synthetic.ROADS} & set(bureau.asked)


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
    fetch_county(county, parts=PUBLISHERS)
    fetch_county(neighbour)
    assert cached_counties() == (neighbour, county)
    forget_county(county)
    assert cached_counties() == (neighbour,) and len(list(store.downloads_folder().iterdir())) == 2
    forget_county(neighbour)
    assert [path for path in store.census_folder().rglob("*") if path.is_file()] == []
    with pytest.raises(InputError, match="not been downloaded"):
        open_county(county.fips)
