"""What is asked of the server, and what happens when it misbehaves."""

import gzip

import pytest

from dashboard.places.census import cached_counties, download, find_county, open_county, store
from dashboard.places.census.fetching import fetch_county
from estimators import InputError
from tests.places import synthetic
from tests.places.synthetic import BLOCKS, JOBS, ROADS, WEB_PAGE, block_table, cut_off, published, status, zipped


def failures(path):
    whole = published()[path]
    return {
        "404": (status(404), "no file|No jobs are published"),
        "403": (status(403), "error 403"),
        "503": (status(503), "error 503"),
        "cut off": (cut_off(whole), "cut off"),
        "cut off, length unannounced": (cut_off(whole, announce_length=False), "cut off"),
        "empty": (b"", "cut off"),
        "web page": (WEB_PAGE, "web page"),
    }


FAILURES = ["404", "403", "503", "cut off", "cut off, length unannounced", "empty", "web page"]


def cached_files():
    return sorted(path.name for path in store.census_folder().rglob("*") if path.is_file())


def test_only_three_files_are_asked_for_and_only_once(county, bureau):
    fetch_county(county)
    fetch_county(county)
    assert bureau.asked == [BLOCKS, JOBS, ROADS]


def test_a_second_county_reuses_the_states_files(county, bureau):
    fetch_county(county)
    bureau.asked.clear()
    assert "jobs" in fetch_county(find_county("VA", "Albemarle")).realisations
    assert bureau.asked == [ROADS.replace("51540", "51003")]


def test_progress_only_rises_and_ends_at_one(county, bureau):
    bureau.files[BLOCKS] = [cut_off(published()[BLOCKS]), published()[BLOCKS]]
    reports = []
    fetch_county(county, lambda share, doing: reports.append((share, doing)))
    shares = [share for share, _ in reports]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    assert any(doing.startswith("Downloading the blocks of Virginia") for _, doing in reports)


@pytest.mark.parametrize("failure", FAILURES)
def test_without_blocks_nothing_is_kept_and_the_file_is_named(county, bureau, failure):
    bureau.files[BLOCKS], cause = failures(BLOCKS)[failure]
    with pytest.raises(InputError, match=cause) as refusal:
        fetch_county(county)
    assert f"https://www2.census.gov{BLOCKS}" in str(refusal.value)
    assert bureau.asked == [BLOCKS] * (1 if failure in ("404", "403") else 3)
    assert cached_files() == []


@pytest.mark.parametrize("failure", FAILURES)
def test_jobs_and_roads_cost_only_themselves_and_are_retried_later(county, bureau, failure):
    for path in (JOBS, ROADS):
        bureau.files[path], cause = failures(path)[failure]
    dataset = fetch_county(county)
    assert list(dataset.realisations) == ["residents"] and dataset.roads is None
    assert [notice.code for notice in dataset.notices] == ["jobs_missing", "roads_missing"]
    assert all(any(word in notice.message for word in cause.split("|")) for notice in dataset.notices)

    bureau.files, bureau.asked = published(), []
    assert fetch_county(county).notices == ()
    assert bureau.asked == [JOBS, ROADS]


def test_a_passing_fault_is_retried(county, bureau):
    bureau.files[BLOCKS] = [status(503), WEB_PAGE, published()[BLOCKS]]
    assert fetch_county(county).notices == ()


def test_a_stalled_transfer_times_out(county, bureau, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT_S", (5, 0.1))
    bureau.files[BLOCKS] = synthetic.stall
    with pytest.raises(InputError, match="did not answer in time"):
        fetch_county(county)


def test_an_oversized_file_is_refused_at_once(county, bureau, monkeypatch):
    monkeypatch.setattr(download, "MAX_DOWNLOAD_BYTES", 1000)
    with pytest.raises(InputError, match="past the limit"):
        fetch_county(county)
    assert bureau.asked == [BLOCKS]


def test_with_no_network_a_new_county_is_explained_and_a_saved_one_opens(county):
    with synthetic.no_network() as nowhere:
        with pytest.raises(InputError, match=r"(?s)could not be reached.*--file.*tl_2024_51_tabblock20\.zip"):
            fetch_county(county, base_url=nowhere)
        identity = fetch_county(county).identity
        assert fetch_county(county, base_url=nowhere).identity == identity
        with pytest.raises(InputError, match="could not be reached"):
            fetch_county(county, base_url=nowhere, refresh=True)
    assert open_county(county.fips).identity == identity


def test_an_interrupted_download_leaves_nothing(county):
    def interrupt(share, doing):
        if doing.startswith("Downloading"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetch_county(county, interrupt)
    assert cached_files() == [] and cached_counties() == ()


def test_blocks_without_residents_are_refused_and_not_kept(county, bureau):
    bureau.files[BLOCKS] = zipped(block_table().drop(columns="POP20"))
    with pytest.raises(InputError, match="no POP20 column"):
        fetch_county(county)
    assert cached_files() == []


def test_the_latest_year_with_jobs_is_used(county, bureau):
    whole = bureau.files.pop(JOBS)
    bureau.files[JOBS.replace("2023", "2022")] = gzip.compress(b"w_geocode,C000\n")
    bureau.files[JOBS.replace("2023", "2021")] = bureau.files[JOBS.replace("2023", "2019")] = whole
    assert "Jobs in 2021" in fetch_county(county).source
    assert fetch_county(county, jobs_year=2019).identity.options == (("jobs_year", "2019"),)
    with pytest.raises(InputError, match="jobs of 2020 could not be had"):
        fetch_county(county, jobs_year=2020)
    assert "Jobs in 2019" in open_county(county.fips).source


def test_a_bad_connection_does_not_choose_an_older_year(county, bureau):
    bureau.files |= {JOBS: status(503), JOBS.replace("2023", "2022"): published()[JOBS]}
    assert "jobs" not in fetch_county(county).realisations


def test_jobs_that_arrive_unpacked_in_transport(county, bureau):
    bureau.files[JOBS] = lambda request: request.reply(published()[JOBS], {"Content-Encoding": "gzip"})
    assert fetch_county(county).realisations["jobs"].total == 1239


@pytest.mark.parametrize("address", ["127.0.0.1", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port", "http://["])
def test_a_bad_base_address_is_refused(county, address):
    with pytest.raises(InputError, match="base address"):
        fetch_county(county, base_url=address)
