"""What is asked of the servers, and what happens when they page, stall, cut off and refuse."""

import gzip
import json
import random
import re
from itertools import groupby

import pytest

from dashboard.places.census import cached_counties, download, find_county, open_county, store
from dashboard.places.census.fetching import Order, fetch_county, fetch_parts
from dashboard.places.census.urls import PUBLISHERS, Urls
from dashboard.places.opening import open_place, reopen_county
from estimators import InputError
from tests.places import synthetic
from tests.places.synthetic import (
    ADDRESSES,
    BLOCKS,
    BUILDINGS,
    JOBS,
    REJECTION,
    ROADS,
    TRAFFIC,
    WEB_PAGE,
    block_table,
    collection,
    cut_off,
    every_part,
    in_pieces,
    map_server,
    published,
    sections,
    status,
    zipped,
)

PATHS = dict(zip(PUBLISHERS, (BLOCKS, JOBS, ROADS, ADDRESSES, TRAFFIC, BUILDINGS), strict=True))
JOBS_2024, TRAFFIC_2024 = JOBS.replace("2023", "2024"), TRAFFIC.replace("2025", "2024")
FAULTS = {
    "404": (lambda _: status(404), "no file|are published"),
    "403": (lambda _: status(403), "mirror at 127.0.0.1 refused.*error 403"),
    "rejected": (lambda _: REJECTION, "mirror at 127.0.0.1 refused.*Request Rejected"),
    "503": (lambda _: status(503), "error 503"),
    "cut off": (cut_off, "cut off"),
    "cut off, length unannounced": (lambda whole: cut_off(whole, announce_length=False), "cut off"),
    "empty": (lambda _: b"", "cut off"),
    "sign-in page": (lambda _: WEB_PAGE, "web page.*Wi-Fi"),
}


def cached_files():
    return sorted(path.name for path in store.census_folder().rglob("*") if path.is_file())


def get(county, kind, **choices):
    """Why one part could not be had, or None."""
    return fetch_parts(county, Order([kind], **choices)).get(kind)


def part(county, kind):
    return open_place(county.layer_name).parts[kind]


def heard(bureau, pattern):
    return re.findall(pattern, "".join(bureau.heard))


@pytest.fixture(scope="module")
def large_roads():
    """A megabyte, so that it arrives in several chunks."""
    return zipped(
        synthetic.shapefile_parts(synthetic.road_table()) | {"notes.xml": random.Random(0).randbytes(1 << 20)}
    )


def test_each_part_is_asked_for_once_by_name_of_this_product(county, bureau):
    fetch_county(county)
    fetch_county(county)
    assert bureau.asked == [BLOCKS, JOBS_2024, JOBS, ROADS, ADDRESSES, *[TRAFFIC] * 4]
    assert set(heard(bureau, r"User-Agent: (\w+)")) == {"GeofenceAudit"} and not heard(bureau, "geometry|bbox")


def test_a_second_county_reuses_the_states_files(county, bureau):
    fetch_county(county)
    bureau.asked.clear()
    assert "jobs" in fetch_county(find_county("VA", "Albemarle")).realisations
    assert not {BLOCKS, JOBS} & set(bureau.asked)


def test_progress_names_each_part_and_only_rises(county, bureau):
    bureau.files[BLOCKS] = [cut_off(published()[BLOCKS]), published()[BLOCKS]]
    reports = []
    fetch_county(county, lambda share, doing: reports.append((share, doing)), parts=PUBLISHERS)
    shares = [share for share, _ in reports]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    named = (doing.split()[2] for _, doing in reports if doing.startswith("Downloading"))
    assert [kind for kind, _ in groupby(named)] == list(PUBLISHERS)


@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_is_named_for_every_part_and_saves_nothing(county, bureau, by_hand, fault):
    fetch_county(county, files=by_hand[:1])
    spoil, cause = FAULTS[fault]
    whole = every_part() | {TRAFFIC: collection(sections())}
    bureau.files = {path: spoil(content) for path, content in whole.items()}
    failures = fetch_parts(county, Order(PUBLISHERS, refresh=True))
    assert list(failures) == list(PUBLISHERS)
    assert [said for said in failures.values() if not re.search(cause, said) or "offline" in said] == []
    assert bureau.asked.count(ROADS) == (1 if fault == "404" else 3)
    assert list(open_place(county.layer_name).parts) == ["blocks", "landmarks"]


@pytest.mark.parametrize("kind", list(PUBLISHERS)[1:])
def test_a_part_fails_alone_and_is_all_that_is_asked_for_next_time(county, bureau, kind):
    bureau.files[PATHS[kind]] = status(503)
    (lack,) = fetch_county(county, parts=PUBLISHERS).notices
    assert lack.code == f"{kind}_missing" and "error 503" in lack.message and PUBLISHERS[kind][1] in lack.message
    bureau.files, bureau.asked = every_part(), []
    assert fetch_county(county, parts=PUBLISHERS).notices == ()
    assert set(bureau.asked) - {JOBS_2024} == {PATHS[kind]}


def test_without_blocks_the_roads_are_kept_and_the_file_is_named(county, bureau):
    bureau.files[BLOCKS] = status(403)
    with pytest.raises(InputError, match=rf"(?s)refused.*saved: roads, addresses, traffic.*census\.gov{BLOCKS}"):
        fetch_county(county)
    assert list(open_place(county.layer_name).parts) == ["roads", "addresses", "traffic"]


def test_a_passing_fault_is_retried_after_the_wait_that_the_server_asks_for(county, bureau, monkeypatch):
    waits = []
    monkeypatch.setattr(download, "sleep", waits.append)
    bureau.files[ROADS] = [lambda request: request.reply(b"", {"Retry-After": 7}, 429), REJECTION, published()[ROADS]]
    assert get(county, "roads") is None and waits == [7, 4]


def test_a_refusal_leads_to_the_other_server_which_resumes_too(county, bureau, monkeypatch):
    bureau.files |= {ROADS: REJECTION, ADDRESSES: status(403)}
    with synthetic.serving_ftp({ROADS: published()[ROADS]}) as other:
        monkeypatch.setattr(Urls, "fallback", lambda _, url: url.replace(bureau.url, other))
        assert get(county, "roads") is None and len(part(county, "roads").shapes) == 3
        assert re.search("refused.*error 403.*other server.*failed too", get(county, "addresses"))


def test_ftp_does_not_go_around_a_proxy(county, bureau, monkeypatch):
    bureau.files[ROADS] = status(403)
    monkeypatch.setenv("http_proxy", bureau.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with synthetic.serving_ftp(published()) as other:
        monkeypatch.setattr(Urls, "fallback", lambda _, url: url.replace(bureau.url, other))
        assert "refused" in get(county, "roads")


def test_a_transfer_that_keeps_breaking_resumes_for_as_long_as_it_gains_ground(county, bureau, large_roads):
    bureau.files[ROADS] = in_pieces(large_roads, 1 << 18)
    assert get(county, "roads") is None
    assert heard(bureau, r"Range: bytes=(\d+)-") == [str(n << 18) for n in (1, 2, 3, 4)]


@pytest.mark.parametrize("is_replaced", [False, True])
def test_an_interrupted_download_resumes_unless_the_file_has_changed(county, bureau, large_roads, is_replaced):
    def interrupt(share, doing):
        if doing.startswith("Downloading"):
            raise KeyboardInterrupt

    bureau.files[ROADS] = in_pieces(large_roads, 1 << 30)
    with pytest.raises(KeyboardInterrupt):
        fetch_parts(county, Order(["roads"]), interrupt)
    assert cached_counties() == ()
    if is_replaced:
        bureau.files[ROADS] = in_pieces(zipped(synthetic.road_table()[:2]), 1 << 30, '"2"')
    assert get(county, "roads") is None and len(part(county, "roads").shapes) == (2 if is_replaced else 3)
    assert len(bureau.asked) == 2 and len(heard(bureau, "Range: bytes=[1-9]")) == 1
    assert cached_files() == ["51540.zip", "tl_2024_51540_roads.zip"]


def test_a_stalled_transfer_times_out(county, bureau, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT_S", (5, 0.1))
    bureau.files[ROADS] = synthetic.stall
    assert "did not answer in time" in get(county, "roads")


def test_an_oversized_file_is_refused_at_once(county, bureau, monkeypatch):
    monkeypatch.setattr(download, "MAX_DOWNLOAD_BYTES", 1000)
    assert "past the limit" in get(county, "blocks")
    assert bureau.asked == [BLOCKS] and cached_files() == []


def test_with_no_network_a_new_county_is_explained_and_a_saved_one_opens(county):
    with synthetic.no_network() as nowhere:
        with pytest.raises(InputError, match=r"(?s)could not be reached.*--file.*tl_2024_51_tabblock20\.zip"):
            fetch_county(county, base_url=nowhere)
        identity = fetch_county(county).identity
        assert fetch_county(county, base_url=nowhere).identity == identity
        with pytest.raises(InputError, match="could not be reached"):
            fetch_county(county, base_url=nowhere, refresh=True)
    assert open_county(county.fips).identity == identity


def test_blocks_without_residents_are_refused_and_not_kept(county, bureau):
    bureau.files[BLOCKS] = zipped(block_table().drop(columns="POP20"))
    assert "no POP20 column" in get(county, "blocks") and cached_files() == []


def test_the_latest_year_with_jobs_is_used_and_earlier_choices_stay(county, bureau):
    whole = bureau.files.pop(JOBS)
    bureau.files[JOBS.replace("2023", "2022")] = gzip.compress(b"w_geocode,C000\n")
    bureau.files[JOBS.replace("2023", "2021")] = bureau.files[JOBS.replace("2023", "2019")] = whole
    latest = fetch_county(county)
    assert "Jobs in 2021" in latest.source
    assert fetch_county(county, years={"jobs": 2019}).identity.options == (("jobs_year", "2019"),)
    with pytest.raises(InputError, match="jobs of 2020 could not be had"):
        fetch_county(county, years={"jobs": 2020})
    assert "Jobs in 2019" in open_county(county.fips).source
    assert reopen_county(latest.identity).identity == latest.identity


def test_a_bad_connection_does_not_choose_an_older_year(county, bureau):
    bureau.files |= {JOBS_2024: status(503), TRAFFIC: status(503), TRAFFIC_2024: map_server(sections())}
    assert [notice.code for notice in fetch_county(county).notices] == ["jobs_missing", "traffic_missing"]


def test_jobs_that_arrive_unpacked_in_transport(county, bureau):
    bureau.files[JOBS] = lambda request: request.reply(published()[JOBS], {"Content-Encoding": "gzip"})
    assert fetch_county(county).realisations["jobs"].total == 1239


def test_traffic_is_the_countys_rows_whatever_the_size_of_a_page(county, bureau):
    checksums = set()
    for size in (1, 2, 5, 100):
        bureau.files[TRAFFIC] = map_server(sections(), size)
        assert get(county, "traffic", refresh=True) is None
        assert sorted(part(county, "traffic").columns["aadt"]) == [10_000, 11_000, 12_000, 13_000, 14_000]
        checksums.add(part(county, "traffic").identity.sha256)
    assert len(checksums) == 1 and cached_files() == ["51540.zip"]


def test_traffic_of_an_earlier_year_with_other_names_for_its_columns(county, bureau):
    text = (
        json.dumps(sections()).replace("county_id", "County_Code").replace("aadt", "AADT_VN").replace("objectid", "FID")
    )
    bureau.files[TRAFFIC] = b'{"error": {"code": 499, "message": "Token Required"}}'
    bureau.files[TRAFFIC_2024] = map_server(json.loads(text))
    assert get(county, "traffic") is None
    traffic = part(county, "traffic")
    assert traffic.columns["aadt"].sum() == 60_000 and traffic.identity.options == (("traffic_year", "2024"),)


def test_traffic_resumes_at_the_page_that_failed(county, bureau):
    server = map_server(sections())
    bureau.files[TRAFFIC] = [server, server, server, b'{"error": {"code": 500, "message": "Busy"}}']
    assert "error 500" in get(county, "traffic") and cached_counties() == ()
    bureau.files[TRAFFIC], bureau.heard = server, []
    assert get(county, "traffic") is None and heard(bureau, r"resultOffset=(\d+)") == ["4"]
    assert part(county, "traffic").columns["aadt"].sum() == 60_000


def test_a_server_that_ignores_the_offset_is_not_followed_for_ever(county, bureau):
    bureau.files[TRAFFIC] = collection(sections()[:2], exceededTransferLimit=True)
    assert "did not send the next page" in get(county, "traffic") and len(bureau.asked) == 3


def test_a_last_page_that_promises_more_is_not_taken_for_a_short_answer(county, bureau):
    bureau.files[TRAFFIC] = [*[collection(sections()[:5], exceededTransferLimit=True)] * 2, collection([])]
    assert get(county, "traffic") is None and part(county, "traffic").notices == ()


def test_buildings_whose_stream_is_cut_off_are_asked_for_again(county, bureau):
    whole = every_part()[BUILDINGS]
    bureau.files[BUILDINGS] = [cut_off(whole, announce_length=False), whole]
    assert get(county, "buildings") is None and len(part(county, "buildings").columns["lat"]) == 64
    assert heard(bureau, r"fips=(\d+)") == ["51540"] * 2 and cached_files() == ["51540.zip"]


@pytest.mark.parametrize("address", ["127.0.0.1", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port", "http://["])
def test_a_bad_base_address_is_refused(county, address):
    with pytest.raises(InputError, match="base address"):
        fetch_county(county, base_url=address)
