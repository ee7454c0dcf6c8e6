"""Getting a county, and opening one that is already here."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from dashboard.memo import Memo
from dashboard.notices import Notice
from dashboard.places.atlas import County, by_fips
from dashboard.places.census import store
from dashboard.places.census.extract import Extract
from dashboard.places.census.urls import Addresses, file_name
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress, no_progress
from estimators import InputError

_opened: Memo[Extract] = Memo(2)


def fetch_county(
    county: County,
    progress: Progress = no_progress,
    *,
    files: Sequence[Path] = (),
    base_url: str | None = None,
    jobs_year: int | None = None,
    refresh: bool = False,
) -> Dataset:
    """The county's layer, after downloading whatever the cache lacks. A failure leaves the saved county as it was.

    With `files`, which were downloaded by hand, no host is contacted. `refresh` downloads everything anew.
    """
    from dashboard.places.census.gather import Gatherer

    if jobs_year is not None and not 2002 <= jobs_year <= date.today().year:
        raise InputError(f"The year of the jobs must be from 2002 to the present, such as 2021, not {jobs_year}.")
    gatherer = Gatherer(Addresses.configured(county, base_url), progress, files, refresh)
    try:
        gatherer.complete(jobs_year)
    except OSError as error:
        raise InputError(
            f"{error.filename or 'A file'} could not be read or written: {error.strerror or error}. If the disk is "
            "full or the folder is read-only, free some space or set GEOFENCE_AUDIT_CACHE to another folder."
        ) from error
    causes = {code: cause for code, cause in gatherer.causes.items() if cause}
    dataset = open_county(county.fips)
    progress(1.0, "Done")
    if not causes:
        return dataset
    explained = (Notice(each.code, f"{causes.get(each.code, '')} {each.message}".strip()) for each in dataset.notices)
    return replace(dataset, notices=tuple(explained))


def open_county(fips: str) -> Dataset:
    """The layer of a county that was fetched before. It never uses the network."""
    return saved_county(fips).layers[0]


def saved_county(fips: str) -> Extract:
    county = by_fips().get(fips.strip())
    if county is None:
        raise InputError(
            f'No county has the code "{fips[:20]}". A code has five digits, as in census:51041; '
            "geofence-audit census STATE COUNTY prints it."
        )
    path = store.county_path(county)
    stamp = (path.stat().st_ino, path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None
    return _opened.get((path, stamp), lambda: store.load(county))


def cached_counties() -> tuple[County, ...]:
    """The counties saved on this computer. The list can reveal a sealed matter, so show it to no visitor."""
    saved = (by_fips().get(path.stem) for path in store.census_folder().glob("*.zip"))
    return tuple(sorted(filter(None, saved), key=lambda county: (county.state, county.name)))


def download_size(county: County) -> str:
    """How much getting the county would download, in words. Asking the server would itself disclose the state."""
    if (store.downloads_folder() / file_name(Addresses(county).blocks)).is_file():
        return f"The blocks of {county.state} are already here, so only a few megabytes are needed."
    return "Blocks come a whole state at a time: tens of megabytes for a small state, hundreds for a large one."


def forget_county(county: County) -> None:
    """Delete a saved county, and its state's downloads unless another saved county shares them."""
    store.county_path(county).unlink(missing_ok=True)
    addresses = Addresses(county)
    patterns = [file_name(url) for url in addresses.roads]
    if all(other.state != county.state for other in cached_counties()):
        patterns += [file_name(addresses.blocks), f"{county.postal.lower()}_wac_*"]
    for pattern in patterns:
        for path in store.downloads_folder().glob(pattern):
            path.unlink(missing_ok=True)
