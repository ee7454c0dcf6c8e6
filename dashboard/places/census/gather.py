"""Bringing together a county's blocks, jobs and roads: from files given by hand, the cache or the network."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TypeVar

import numpy as np

from dashboard.places.census import store
from dashboard.places.census.by_hand import sort_files
from dashboard.places.census.download import NotPublished, download
from dashboard.places.census.extract import Blocks, Extract, Jobs, Streets
from dashboard.places.census.lodes import NoJobsHere, read_jobs
from dashboard.places.census.shapefiles import Shapefile, shapefiles_in
from dashboard.places.census.tiger import join_roads, read_blocks, read_roads, run_through
from dashboard.places.census.urls import JOB_YEARS, Addresses, NoBlocks, file_name
from dashboard.population.dataset import Roads
from dashboard.progress import Progress
from estimators import InputError

Part = TypeVar("Part")

_CENSUS_FILE_NAME = re.compile(r"tl_\d{4}_\d+_(tabblock20|roads)|[a-z]{2}_wac_S000_JT00_\d{4}")


class _NotGiven(InputError):
    """The file is neither among those given by hand nor in the cache."""


class Gatherer:
    """One attempt to complete a county. Only the blocks are essential."""

    def __init__(self, addresses: Addresses, progress: Progress, files: Sequence[Path], refresh: bool) -> None:
        self._addresses, self._county, self._progress = addresses, addresses.county, progress
        self._given, self._offline, self._refresh = sort_files(files), bool(files), refresh and not files
        self._share_done = 0.0
        self.causes: dict[str, str] = {}
        """Why a part is lacking, by the code of its notice."""

    def complete(self, jobs_year: int | None) -> None:
        store.downloads_folder().mkdir(parents=True, exist_ok=True)
        saved = None
        with suppress(InputError):
            saved = store.load(self._county)
        blocks = saved.blocks if saved and not (self._given.blocks or self._refresh) else self._blocks()
        # Saved jobs are listed in the order of the saved blocks, so they fit no others.
        if saved and not np.array_equal(saved.blocks.ids, blocks.ids):
            saved = None
        jobs = self._jobs(blocks, saved.jobs if saved else None, jobs_year)
        streets = self._streets(blocks, saved.streets if saved else None)
        if not (saved and saved.blocks is blocks and saved.jobs is jobs and saved.streets is streets):
            self._stage(0.97, 0.97)(0, "Saving")
            store.save(Extract(self._county, blocks, jobs, streets))

    def _blocks(self) -> Blocks:
        if given := self._given.blocks:
            return read_blocks(given, self._county, _given_origin(given.name), self._stage(0, 0.8))

        def read(path: Path) -> Blocks:
            return read_blocks(shapefiles_in(path)[0], self._county, _download_origin(path), self._stage(0.6, 0.8))

        try:
            return self._fetch(self._addresses.blocks, f"the blocks of {self._county.state}", self._stage(0, 0.6), read)
        except InputError as error:
            raise NoBlocks(str(error), self._county) from error

    def _jobs(self, blocks: Blocks, saved: Jobs | None, year: int | None) -> Jobs | None:
        if given := self._given.jobs:
            self._stage(0.8, 0.9)(0, "Reading the jobs")
            return read_jobs(given, blocks, self._county, _given_origin(given.name))
        if saved and year in (None, saved.year) and not self._refresh:
            return saved

        def read(path: Path) -> Jobs:
            return read_jobs(path, blocks, self._county, _download_origin(path))

        for each in (year,) if year else JOB_YEARS:
            try:
                return self._fetch(self._addresses.jobs(each), f"the jobs of {each}", self._stage(0.8, 0.9), read)
            except InputError as error:
                if year:
                    raise InputError(f"The jobs of {year} could not be had. {error}") from error
                # Only an answer that the year is lacking moves on; a bad connection must not choose the year.
                if not isinstance(error, NotPublished | NoJobsHere | _NotGiven):
                    self.causes["jobs_missing"] = str(error)
                    return saved
        if not self._offline:
            years = f"from {JOB_YEARS[-1]} to {JOB_YEARS[0]}"
            self.causes["jobs_missing"] = f"No jobs are published for {self._county.name} {years}."
        return saved

    def _streets(self, blocks: Blocks, saved: Streets | None) -> Streets | None:
        if self._given.roads:
            return self._given_streets(self._given.roads, blocks, saved)
        if saved and saved.complete and not self._refresh:
            return saved

        def read(path: Path) -> Streets:
            return Streets(self._roads(shapefiles_in(path), blocks), _download_origin(path))

        parts = []
        for url in self._addresses.roads:
            try:
                parts.append(self._fetch(url, "the roads", self._stage(0.9, 0.97), read))
            except InputError as error:
                self.causes["roads_missing"] = "" if isinstance(error, _NotGiven) else str(error)
        if len(parts) == len(self._addresses.roads):
            return _joined(parts, complete=True)
        return saved or (_joined(parts, complete=False) if parts else None)

    def _given_streets(self, files: Sequence[Shapefile], blocks: Blocks, saved: Streets | None) -> Streets:
        self._stage(0.9, 0.97)(0, "Reading the roads")
        parts = [Streets(self._roads(files, blocks), "; ".join(_given_origin(file.name) for file in files))]
        if saved and not saved.complete:
            parts.append(saved)
        origins = " ".join(part.origin for part in parts)
        wanted = [Path(file_name(url)).stem for url in self._addresses.roads]
        return _joined(parts, complete=len(files) >= len(wanted) or all(name in origins for name in wanted))

    def _roads(self, files: Sequence[Shapefile], blocks: Blocks) -> Roads:
        roads = join_roads([read_roads(file, blocks) for file in files])
        if not run_through(roads, blocks):
            raise InputError(f"No road in {' or '.join(file.name for file in files)} lies in {self._county.title}.")
        return roads

    def _fetch(self, url: str, what: str, progress: Progress, read: Callable[[Path], Part]) -> Part:
        """Read the cached copy of a file, or else download it. A copy that cannot be read is not kept."""
        path = store.downloads_folder() / file_name(url)
        if path.is_file() and not self._refresh:
            with suppress(InputError):
                return read(path)
        if self._offline:
            raise _NotGiven(f"The files given do not include {what}.")
        download(url, what, progress)
        try:
            return read(path)
        except InputError:
            path.unlink(missing_ok=True)
            raise

    def _stage(self, start: float, end: float) -> Progress:
        def report(share: float, doing: str) -> None:
            # A retry starts its share again, and a bar that runs backwards looks broken.
            self._share_done = max(self._share_done, start + share * (end - start))
            self._progress(self._share_done, doing)

        return report


def _joined(parts: Sequence[Streets], *, complete: bool) -> Streets:
    return Streets(join_roads([part.roads for part in parts]), "; ".join(part.origin for part in parts), complete)


def _download_origin(path: Path) -> str:
    return f"{path.name}, downloaded {date.fromtimestamp(path.stat().st_mtime).isoformat()}"


def _given_origin(name: str) -> str:
    """Only the Census Bureau's part of the name is kept, as a user may have added the name of a matter."""
    official = _CENSUS_FILE_NAME.search(name)
    return f"{official[0] if official else 'a file'}, supplied by the user {date.today().isoformat()}"
