"""Getting a county's parts: from files given by hand, the cache or the network. Each can fail without the others."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from dashboard.files.upload import Upload
from dashboard.notices import Notice
from dashboard.places.atlas import County
from dashboard.places.buildings import CutOff, stream_buildings
from dashboard.places.census import reading, store
from dashboard.places.census.county import Added, lack, source_of
from dashboard.places.census.download import Downloader, NotPublished, Passing
from dashboard.places.census.reading import CountyFile, NothingHere
from dashboard.places.census.urls import BUILDINGS_EDITION, PUBLISHERS, USUAL_PARTS, YEARS, Urls, file_name
from dashboard.places.place import Part, PartKind
from dashboard.places.roads import NoCounts
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress, no_progress
from estimators import InputError

Read = TypeVar("Read")

_EFFORT: dict[PartKind, int] = {"blocks": 10, "jobs": 1, "roads": 1, "addresses": 1, "traffic": 2, "buildings": 10}


@dataclass(frozen=True)
class Order:
    """What to get of a county. Jobs are listed by block, so they bring the blocks with them."""

    parts: Collection[PartKind] = USUAL_PARTS
    years: Mapping[PartKind, int] = field(default_factory=dict)
    """For jobs and traffic. Without one, a saved year stays, and otherwise the latest is taken."""
    files: Sequence[Path | Upload] = ()
    """Downloaded by hand. With these, no host is contacted."""
    refresh: bool = False
    base_url: str | None = None


def fetch_parts(county: County, order: Order, progress: Progress = no_progress) -> dict[PartKind, str]:
    """Save whatever the cache lacks of an order, and say why any part could not be had."""
    for kind, year in order.years.items():
        if not 2002 <= year <= date.today().year:
            raise InputError(f"The year of the {kind} must be from 2002 to the present, such as 2021, not {year}.")
    try:
        store.downloads_folder().mkdir(parents=True, exist_ok=True)
        failures = _Attempt(Urls.configured(county, order.base_url), order, progress).run()
    except OSError as error:
        raise InputError(
            f"{error.filename or 'A file'} could not be read or written: {error.strerror or error}. If the disk is "
            "full or the folder is read-only, free some space or set GEOFENCE_AUDIT_CACHE to another folder."
        ) from error
    progress(1.0, "Done")
    return failures


def fetch_county(county: County, progress: Progress = no_progress, **choices: Any) -> Dataset:
    """The county's layer after an `Order`, with notices of what is lacking. Its blocks and any named year must come."""
    order = Order(**choices)
    order = replace(order, parts={"blocks", *order.parts, *order.years})
    failures = fetch_parts(county, order, progress)
    saved, official = store.saved_or_empty(county), Urls(county)
    if "blocks" in failures:
        kept = f" The county's other parts are saved: {', '.join(saved.parts)}." if saved.parts else ""
        wanted = [kind for kind in PUBLISHERS if kind == "blocks" or kind in saved.lacking(order.parts)]
        links = "\n".join(f"{kind.capitalize()}: {' '.join(official.of(kind))}" for kind in wanted)
        raise InputError(
            f"{failures['blocks']}{kept if 'blocks' not in saved.parts else ''}\n"
            f"You can download these on any computer, and give them with --file. Only the blocks are needed.\n{links}"
        )
    for kind, year in order.years.items():
        if kind in failures:
            link = official.of(kind, year)[0]
            raise InputError(f"The {kind} of {year} could not be had. {failures[kind]} To add it by hand: {link}")
    notices: list[Notice] = []
    for kind in PUBLISHERS:
        cause = "" if order.files else failures.get(kind, "")
        if kind in saved.parts:
            notices += saved.parts[kind].notices
            if cause:
                message = f"{cause} What was saved of the {kind} is kept. By hand: {' '.join(official.of(kind))}"
                notices.append(Notice("download_failed", message))
        elif kind in order.parts:
            notices.append(lack(county, kind, cause))
    return replace(saved.layer, notices=tuple(notices))


class _Attempt:
    def __init__(self, urls: Urls, order: Order, progress: Progress) -> None:
        self._urls, self._county, self._order, self._progress = urls, urls.county, order, progress
        self._refresh = order.refresh and not order.files
        self._saved = store.saved_or_empty(self._county)
        self._downloader = Downloader(urls, self._report)
        self._start = self._share = self._done = 0.0

    def run(self) -> dict[PartKind, str]:
        given = reading.sort_files(self._order.files, self._report) if self._order.files else {}
        wanted = {*self._order.parts, *given}
        kinds = [kind for kind in PUBLISHERS if kind in wanted or (kind == "blocks" and "jobs" in wanted)]
        failures: dict[PartKind, str] = {}
        by_hand: list[Added] = []
        for kind in kinds:
            self._start, self._share = self._start + self._share, _EFFORT[kind] / sum(map(_EFFORT.__getitem__, kinds))
            try:
                if kind == "jobs" and "blocks" not in self._saved.parts:
                    where = f" Give this file with them: {Urls(self._county).of('blocks')[0]}" if kind in given else ""
                    raise InputError(f"Jobs are listed by block, so they need the county's blocks.{where}")
                added = self._read(kind, given[kind]) if kind in given else self._get(kind, failures)
            except InputError as error:
                if kind in given:
                    raise
                failures[kind] = str(error)
                continue
            self._saved = self._saved.with_parts(added)
            # One bad file among those given changes nothing; a download is kept whatever befalls the next.
            if self._order.files:
                by_hand += added
            else:
                store.add(self._county, added)
        store.add(self._county, by_hand)
        return failures

    def _get(self, kind: PartKind, failures: dict[PartKind, str]) -> list[Added]:
        year = self._order.years.get(kind)
        if kind in YEARS:
            return self._of_a_year(kind, year)
        if not (self._refresh or self._saved.lacking([kind])):
            return []
        if kind == "blocks":
            what = f"the blocks of {self._county.state}"
            return self._file(kind, self._urls.of(kind)[0], what, lambda files: self._read(kind, files))
        if kind == "buildings":
            return [(kind, self._buildings())]
        # A county of Connecticut has several files of roads, and of addresses.
        pieces: list[Part] = []
        for url in self._urls.of(kind):
            try:
                pieces += self._file(
                    kind, url, f"the {kind}", lambda files: reading.read_lines(kind, files, self._saved)
                )
            except InputError as error:
                failures[kind] = str(error)
        if not pieces or (kind in failures and not self._saved.lacking([kind])):
            return []
        return [(kind, reading.assembled(kind, pieces, self._saved))]

    def _of_a_year(self, kind: PartKind, year: int | None) -> list[Added]:
        if not self._refresh:
            if held := self._saved.whole(kind, year):
                return [(kind, held)]
            # Jobs that lack only their sectors are completed from the same year.
            year = year or self._saved.year(kind)
        years, absence = [year] if year else YEARS[kind], ""
        for each in years:
            # Only an answer that the year is lacking moves on; a bad connection must not choose the year.
            try:
                if kind == "traffic":
                    return [(kind, self._traffic(each))]
                url = self._urls.of(kind, each)[0]
                return self._file(kind, url, f"the jobs of {each}", lambda files: self._read(kind, files))
            except (NotPublished, NothingHere, NoCounts) as error:
                absence = str(error)
        span = f"from {years[-1]} to {years[0]}"
        raise InputError(absence if year else f"No {kind} figures are published for {self._county.name} {span}.")

    def _traffic(self, year: int) -> Part:
        self._require_network(f"the traffic of {year}")
        pages = self._downloader.traffic_pages(year, refresh=self._refresh)
        try:
            files = reading.open_files(pages, self._report, _downloaded(f"HPMS of {year}", pages[-1]))
            source = source_of("traffic", files[0].origin)
            return reading.read_counts(files, self._saved).named(
                self._county.layer_name, source, {"traffic_year": str(year)}
            )
        finally:
            for page in pages:
                page.unlink(missing_ok=True)

    def _buildings(self) -> Part:
        self._require_network("the buildings")
        read: list[Part] = []

        def check(path: Path) -> None:
            self._report(0.9, "Reading the buildings")
            source = source_of("buildings", _downloaded(f"edition of {BUILDINGS_EDITION}", path))
            try:
                with path.open("rb") as stream:
                    read.append(stream_buildings(stream, self._county.layer_name, source))
            except CutOff as error:
                raise Passing(str(error)) from error

        name = f"nsi_{self._county.fips}.geojson"
        self._downloader.get("buildings", self._urls.of("buildings")[0], name, "the buildings", check).unlink()
        return read[0]

    def _file(self, kind: PartKind, url: str, what: str, read: Callable[[Sequence[CountyFile]], Read]) -> Read:
        """Read the cached copy of a file, or else download it. A copy that cannot be read is not kept."""
        path = store.downloads_folder() / file_name(url)

        def read_copy() -> Read:
            files = reading.open_files([path], self._report, _downloaded(path.name, path))
            if [reading.kind_of(file) for file in files] != [kind]:
                raise InputError(f"{path.name} does not hold {what}.")
            return read(files)

        if path.is_file() and not self._refresh:
            with suppress(InputError):
                return read_copy()
        self._require_network(what)
        self._downloader.get(kind, url, path.name, what)
        try:
            return read_copy()
        except InputError:
            path.unlink(missing_ok=True)
            raise

    def _read(self, kind: PartKind, files: Sequence[CountyFile]) -> list[Added]:
        if kind == "blocks":
            return reading.read_blocks(files[0], self._county)
        if kind == "jobs":
            part = reading.read_jobs(files[0], self._county, self._saved.parts["blocks"])
        elif kind == "traffic":
            # Pages saved by hand do not say their year, so the user may.
            year = self._order.years.get(kind)
            source = f"Vehicles a day, taken as both directions together: {files[0].origin}."
            options = {"traffic_year": str(year)} if year else {}
            part = reading.read_counts(files, self._saved).named(self._county.layer_name, source, options)
        elif kind == "buildings":
            part = reading.read_inventory(files[0], self._saved)
        else:
            part = reading.assembled(kind, reading.read_lines(kind, files, self._saved), self._saved)
        return [(kind, part)]

    def _require_network(self, what: str) -> None:
        if self._order.files:
            raise NotPublished(f"The files given do not include {what}.")

    def _report(self, share: float, doing: str) -> None:
        # A retry starts its share again, and a bar that runs backwards looks broken. Reading follows downloading.
        within = 0.7 * share if doing.startswith(("Asking", "Downloading")) else 0.7 + 0.29 * share
        self._done = max(self._done, self._start + self._share * within)
        self._progress(self._done, doing)


def _downloaded(name: str, path: Path) -> str:
    return f"{name}, downloaded {date.fromtimestamp(path.stat().st_mtime).isoformat()}"
