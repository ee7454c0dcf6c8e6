"""Getting a county's parts: from files given by hand, the cache or the network."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

from dashboard.files.upload import Upload
from dashboard.notices import Notice
from dashboard.places.atlas import County
from dashboard.places.census import store
from dashboard.places.census.county import Added
from dashboard.places.census.download import NotPublished, download
from dashboard.places.census.reading import CountyFile, NothingHere, read_blocks, read_jobs, read_streets, sort_files
from dashboard.places.census.urls import JOB_YEARS, Addresses, NoBlocks, file_name
from dashboard.places.place import PartKind
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress, no_progress
from estimators import InputError

_SHARES: dict[PartKind, tuple[float, float]] = {"blocks": (0, 0.8), "jobs": (0.8, 0.9), "roads": (0.9, 1)}


class _NotGiven(NotPublished):
    """The file is neither among those given by hand nor in the cache."""


def fetch_county(
    county: County,
    progress: Progress = no_progress,
    *,
    files: Sequence[Path | Upload] = (),
    base_url: str | None = None,
    jobs_year: int | None = None,
    refresh: bool = False,
) -> Dataset:
    """The county's layer, after downloading whatever the cache lacks. A failure leaves the saved county as it was.

    With `files`, which were downloaded by hand, no host is contacted. `refresh` downloads everything anew.
    """
    if jobs_year is not None and not 2002 <= jobs_year <= date.today().year:
        raise InputError(f"The year of the jobs must be from 2002 to the present, such as 2021, not {jobs_year}.")
    attempt = _Attempt(Addresses.configured(county, base_url), progress, files, refresh, jobs_year)
    try:
        causes = attempt.run()
    except OSError as error:
        raise InputError(
            f"{error.filename or 'A file'} could not be read or written: {error.strerror or error}. If the disk is "
            "full or the folder is read-only, free some space or set GEOFENCE_AUDIT_CACHE to another folder."
        ) from error
    saved = store.saved_county(county.fips)
    progress(1.0, "Done")
    notices = (*saved.layer.notices, *saved.place.notices, *saved.parts.get("roads", saved.place).notices)
    explained = (
        Notice(each.code, f"{causes.get(each.code, '')} {each.message}".strip()) for each in dict.fromkeys(notices)
    )
    return replace(saved.layer, notices=tuple(explained))


def download_size(county: County) -> str:
    """How much getting the county would download, in words. Asking the server would itself disclose the state."""
    if (store.downloads_folder() / file_name(Addresses(county).blocks)).is_file():
        return f"The blocks of {county.state} are already here, so only a few megabytes are needed."
    return "Blocks come a whole state at a time: tens of megabytes for a small state, hundreds for a large one."


class _Attempt:
    def __init__(
        self, addresses: Addresses, progress: Progress, files: Sequence[Path | Upload], refresh: bool, year: int | None
    ) -> None:
        self._addresses, self._county, self._progress, self._year = addresses, addresses.county, progress, year
        self._files, self._refresh = files, refresh and not files
        self._saved = store.saved_or_empty(self._county)
        self._span, self._done = (0.0, 0.0), 0.0

    def run(self) -> dict[str, str]:
        """Why a part is lacking, by the code of its notice."""
        store.downloads_folder().mkdir(parents=True, exist_ok=True)
        given = sort_files(self._files, self._report) if self._files else {}
        added: list[Added] = []
        causes = {}
        for kind, self._span in _SHARES.items():
            try:
                new = self._read(kind, given[kind]) if kind in given else self._get(kind)
            except InputError as error:
                if kind in given:
                    raise
                if kind == "blocks":
                    raise NoBlocks(str(error), self._county) from error
                if kind == "jobs" and self._year:
                    raise InputError(f"The jobs of {self._year} could not be had. {error}") from error
                causes[f"{kind}_missing"] = "" if self._files else str(error)
            else:
                added += new
                self._saved = self._saved.with_parts(new)
        store.add(self._county, added)
        return causes

    def _get(self, kind: PartKind) -> list[Added]:
        have = None if self._refresh else self._saved.parts.get(kind)
        if kind == "blocks":
            return [] if have else self._fetch(kind, self._addresses.blocks, f"the blocks of {self._county.state}")
        if kind == "roads":
            return [] if have and not have.notices else self._roads()
        if have and (not self._year or ("jobs_year", str(self._year)) in have.identity.options):
            return []
        for year in [self._year] if self._year else JOB_YEARS:
            # Only an answer that the year is lacking moves on; a bad connection must not choose the year.
            with suppress(NotPublished, NothingHere):
                return self._fetch(kind, self._addresses.jobs(year), f"the jobs of {year}")
        raise InputError(f"No jobs are published for {self._county.name} in {self._year or 'any year since 2016'}.")

    def _roads(self) -> list[Added]:
        """A county of Connecticut has several files, and each adds to those before it."""
        added: list[Added] = []
        for url in self._addresses.roads:
            try:
                added = self._fetch("roads", url, "the roads")
                self._saved = self._saved.with_parts(added)
            except InputError as error:
                failure = error
        if not added:
            raise failure
        return added

    def _fetch(self, kind: PartKind, url: str, what: str) -> list[Added]:
        """Read the cached copy of a file, or else download it. A copy that cannot be read is not kept."""
        path = store.downloads_folder() / file_name(url)

        def read() -> list[Added]:
            origin = f"{path.name}, downloaded {date.fromtimestamp(path.stat().st_mtime).isoformat()}"
            files = sort_files([path], self._report).get(kind)
            if not files:
                raise InputError(f"{path.name} does not hold {what}.")
            return self._read(kind, [replace(file, origin=origin) for file in files])

        if path.is_file() and not self._refresh:
            with suppress(InputError):
                return read()
        if self._files:
            raise _NotGiven(f"The files given do not include {what}.")
        download(url, what, self._report)
        try:
            return read()
        except InputError:
            path.unlink(missing_ok=True)
            raise

    def _read(self, kind: PartKind, files: Sequence[CountyFile]) -> list[Added]:
        if kind == "blocks":
            return read_blocks(files[0], self._county)
        if kind == "jobs":
            return [(kind, read_jobs(files[0], self._county, self._saved.parts["blocks"]))]
        return [(kind, read_streets(files, self._saved))]

    def _report(self, share: float, doing: str) -> None:
        # A retry starts its share again, and a bar that runs backwards looks broken.
        start, end = self._span
        self._done = max(self._done, start + share * (end - start))
        self._progress(self._done, doing)
