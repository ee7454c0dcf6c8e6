"""Fetching a file, or a map server's pages, from hosts that stall, cut off and refuse. What has arrived is kept."""

import ftplib
import gzip
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from time import sleep, time
from typing import Any
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import MaxRetryError

from dashboard import __version__
from dashboard.places.census.store import downloads_folder
from dashboard.places.census.urls import Urls, host_of
from dashboard.places.place import PartKind
from dashboard.places.roads import is_cut_short
from dashboard.progress import Progress
from estimators import InputError

TIMEOUT_S = (10.0, 60.0)
"""To connect, and to wait for more of the file."""
WAITS_S = (1.0, 4.0)
"""Before each further attempt. An attempt that gains ground starts the count again."""
MAX_DOWNLOAD_BYTES = 2_000_000_000
MAX_PAGES = 1_000
# The Census hosts turn away the agent that `requests` sends by default.
AGENT = f"GeofenceAudit/{__version__}"
_MOST_ATTEMPTS = 30
_LONGEST_WAIT_S = 30
_CHUNK_BYTES = 1 << 18
_PAGE_ROWS = 2_000
_ABANDONED_AFTER_S = 7 * 24 * 3600
_HPMS_FIELDS = r"aadt(_vn)?|f_system(_vn)?|facility_type(_vn)?|route_?name"


class NotPublished(InputError):
    """The server answered, and has no such file."""


class Passing(InputError):
    """A fault that another attempt may not meet."""

    wait_s = 0.0


class _Refused(Passing):
    pass


class _Unreachable(Passing):
    pass


class Downloader:
    """The downloads of one attempt at a county. A host that could not be reached is not tried for the next part."""

    def __init__(self, urls: Urls, progress: Progress) -> None:
        self._urls, self._progress = urls, progress
        self._unreachable: dict[str, InputError] = {}
        for leftover in (*downloads_folder().glob("*.part*"), *downloads_folder().glob("hpms_*")):
            with suppress(FileNotFoundError):
                if time() - leftover.stat().st_mtime > _ABANDONED_AFTER_S:
                    leftover.unlink()

    def get(self, kind: PartKind, url: str, name: str, what: str, check: Callable[[Path], Any] | None = None) -> Path:
        """Fetch a file into the cache under `name`. `check` raises Passing if what came is not the whole file."""
        if error := self._unreachable.get(host_of(url)):
            raise error
        transfer = _Transfer(name, what, self._urls.publisher(kind), self._progress, check or _check_archive)
        try:
            return transfer.persist(url)
        except _Unreachable as error:
            self._unreachable[host_of(url)] = error
            raise
        except _Refused as refusal:
            fallback = self._urls.fallback(url)
            # FTP would go around a proxy, which the user may rely on to hide this computer.
            if not fallback or requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url)):
                raise
            try:
                return transfer.persist(fallback)
            except (Passing, NotPublished):
                raise InputError(f"{refusal} Its other server, {host_of(fallback)}, failed too.") from None

    def traffic_pages(self, year: int, *, refresh: bool) -> list[Path]:
        """Every page of the county's HPMS sections. Those that an earlier attempt fetched are not asked for again."""
        stem = f"hpms_{self._urls.county.fips}_{year}"
        for earlier in downloads_folder().glob(f"{stem}_*") if refresh else ():
            earlier.unlink()

        def ask(name: str | int, what: str, **query: str | int) -> tuple[Path, list[Any]]:
            path = downloads_folder() / f"{stem}_{name}.geojson"
            if path.is_file():
                with suppress(InputError):
                    return path, _features(path)
            return path, _features(self.get("traffic", self._urls.traffic(year, **query), path.name, what, _features))

        # The columns' names change from year to year, and one row shows them.
        path, first = ask("columns", f"the traffic of {year}", where="1=1", outFields="*", resultRecordCount=1)
        path.unlink()
        fields = [name for name in (first[0].get("properties") or {} if first else {}) if re.fullmatch(r"\w+", name)]
        county, order = (
            next((name for name in fields if re.fullmatch(pattern, name.lower())), usual)
            for pattern, usual in ((r"county_?(id|code?)(_vn)?", "county_id"), (r"objectid|fid", "objectid"))
        )
        wanted = ",".join(name for name in fields if re.fullmatch(_HPMS_FIELDS, name.lower())) or "*"
        query = {"where": self._urls.in_county(county), "outFields": wanted, "orderByFields": order}
        pages: list[Path] = []
        offset, last = 0, None
        for _ in range(MAX_PAGES):
            what = f"the traffic of {year} ({offset:,} stretches of road so far)"
            try:
                path, rows = ask(offset, what, **query, resultOffset=offset, resultRecordCount=_PAGE_ROWS)
            except NotPublished as error:
                # The year is there, so this must not be taken as a reason to try an older one.
                raise InputError(str(error)) from None
            more = is_cut_short(path.read_bytes())
            if rows == last or not rows:
                path.unlink()
                if rows or more:
                    raise InputError(f"{host_of(self._urls.traffic(year))} did not send the next page of traffic.")
            if not (rows or pages):
                raise NotPublished("No traffic is listed for the county.")
            if not rows:
                # The page before promised more, and would be taken for an answer that was cut short.
                pages[-1].write_text(json.dumps({"type": "FeatureCollection", "features": last}))
                return pages
            pages.append(path)
            if not more:
                return pages
            offset, last = offset + len(rows), rows
        raise InputError(f"The county's traffic is past the limit of {MAX_PAGES:,} pages.")


class _Transfer:
    """One file. It grows as NAME.part, and can be resumed while NAME.part-tag says which edition that is."""

    def __init__(self, name: str, what: str, publisher: str, progress: Progress, check: Callable[[Path], Any]) -> None:
        self._what, self._publisher, self._progress, self._check = what, publisher, progress, check
        self._whole, self._part, self._tag = (downloads_folder() / (name + end) for end in ("", ".part", ".part-tag"))

    def persist(self, url: str) -> Path:
        host, waits, furthest = host_of(url), list(WAITS_S), self._kept()
        self._progress(0.0, f"Asking {host} for {self._what}")
        for attempt in range(1, _MOST_ATTEMPTS + 1):
            try:
                self._attempt(url)
                break
            except Passing as fault:
                if self._kept() > furthest:
                    waits, furthest = list(WAITS_S), self._kept()
                if not waits or attempt >= (2 if isinstance(fault, _Unreachable) else _MOST_ATTEMPTS):
                    raise
                self._progress(0.0, f"Asking {host} again for {self._what}")
                sleep(max(waits.pop(0), fault.wait_s))
        return self._whole

    def _kept(self) -> int:
        return self._part.stat().st_size if self._tag.is_file() and self._part.is_file() else 0

    def _attempt(self, url: str) -> None:
        try:
            self._over_ftp(url) if url.startswith("ftp:") else self._over_http(url)
            self._tag.unlink(missing_ok=True)
            self._refuse_web_page(host_of(url))
            self._check(self._part)
            self._part.replace(self._whole)
        finally:
            if not self._kept():
                self._tag.unlink(missing_ok=True)
                self._part.unlink(missing_ok=True)

    def _over_http(self, url: str) -> None:
        host, start = host_of(url), self._kept()
        is_archive = self._whole.suffix in (".zip", ".gz")
        headers = {"User-Agent": AGENT} | ({"Accept-Encoding": "identity"} if is_archive or start else {})
        if start:
            edition = self._tag.read_text(encoding="latin-1")
            headers |= {"Range": f"bytes={start}-"} | ({"If-Range": edition} if edition else {})
        try:
            with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as answer:
                resumed = answer.headers.get("Content-Range", "").startswith(f"bytes {start}-")
                if answer.status_code == 416 or (answer.status_code == 206 and not resumed):
                    self._tag.unlink(missing_ok=True)
                    raise Passing(f"{host} could not resume the transfer of {self._what}.")
                self._require_success(answer, host)
                if answer.headers.get("Content-Type", "").startswith("text/html"):
                    # Seen before anything is written, so that it does not cost what has already arrived.
                    chunks = answer.iter_content(_CHUNK_BYTES)
                    self._refuse_web_page(host, first := next(chunks, b""))
                    body: Iterable[bytes] = chain([first], chunks)
                else:
                    body = answer.iter_content(_CHUNK_BYTES)
                start = start if answer.status_code == 206 else 0
                etag, encoded = answer.headers.get("ETag", "W/"), "Content-Encoding" in answer.headers
                edition = answer.headers.get("Last-Modified", "") if etag.startswith("W/") else etag
                length = answer.headers.get("Content-Length", "")
                # An archive's own checksum would reveal two editions joined, so it needs no tag from the server.
                resumable = not encoded and (is_archive or bool(edition))
                size = start + int(length) if length.isdecimal() and not encoded else 0
                self._write(body, start, size, edition if resumable else None)
        except requests.RequestException as error:
            raise self._explain(error, host) from error

    def _over_ftp(self, url: str) -> None:
        address, start, ftp = urlsplit(url), self._kept(), ftplib.FTP(timeout=TIMEOUT_S[0])
        try:
            ftp.connect(address.hostname or "", address.port or 0)
            ftp.login()
            ftp.voidcmd("TYPE I")
            size = ftp.size(address.path) or 0
            start = start if start < size else 0
            with ftp.transfercmd(f"RETR {address.path}", start or None) as connection:
                connection.settimeout(TIMEOUT_S[1])
                with connection.makefile("rb") as stream:
                    self._write(iter(lambda: stream.read(_CHUNK_BYTES), b""), start, size, "")
        except ftplib.error_perm as error:
            raise NotPublished(f"{address.hostname} does not offer {self._what}.") from error
        except ftplib.all_errors as error:
            fault = Passing if ftp.welcome else _Unreachable
            raise fault(f"The transfer of {self._what} from {address.hostname} failed.") from error
        finally:
            ftp.close()

    def _write(self, chunks: Iterable[bytes], done: int, size: int, edition: str | None) -> None:
        self._tag.unlink(missing_ok=True)
        with self._part.open("r+b" if done else "wb") as file:
            file.seek(done)
            if edition is not None:
                self._tag.write_text(edition, encoding="latin-1")
            for chunk in chunks:
                done += file.write(chunk)
                if max(size, done) > MAX_DOWNLOAD_BYTES:
                    self._tag.unlink(missing_ok=True)
                    raise InputError(f"The file of {self._what} is past the limit of {MAX_DOWNLOAD_BYTES / 1e9:g} GB.")
                amount = f": {done / 1e6:,.0f}{f' of {size / 1e6:,.0f}' if size else ''} MB" if done > 2e6 else ""
                self._progress(done / size if size > 2e6 else done / (done + 1e8), f"Downloading {self._what}{amount}")
        if done < size:
            raise Passing(f"The transfer of {self._what} was cut off.")

    def _require_success(self, answer: requests.Response, host: str) -> None:
        status = answer.status_code
        if status in (404, 410):
            raise NotPublished(f"{host} has no file of {self._what} (error {status}).")
        if status in (403, 429):
            fault: Passing = self._refusal(f"error {status} from {host}")
        elif status >= 500 or status == 408:
            fault = Passing(f"{host} answered with error {status} for {self._what}. Try again later.")
        elif status >= 400:
            raise InputError(f"{host} answered with error {status} for {self._what}.")
        else:
            return
        if (wait := answer.headers.get("Retry-After", "")).isdecimal():
            fault.wait_s = min(int(wait), _LONGEST_WAIT_S)
        raise fault

    def _refuse_web_page(self, host: str, start: bytes | None = None) -> None:
        """A server may call a web page a success."""
        if start is None:
            with self._part.open("rb") as file:
                start = file.read(4096)
        if not start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            return
        if b"request rejected" in start.lower():
            raise self._refusal(f'{host} said "Request Rejected"')
        raise Passing(
            f"{host} sent a web page instead of {self._what}; a firewall or a Wi-Fi sign-in may be in the way."
        )

    def _refusal(self, how: str) -> "_Refused":
        return _Refused(f"{self._publisher[0].upper()}{self._publisher[1:]} refused to send {self._what} ({how}).")

    def _explain(self, error: requests.RequestException, host: str) -> Passing:
        if isinstance(error, requests.exceptions.SSLError):
            return _Unreachable(
                f"The certificate of {host} could not be verified; an office network may be in between."
            )
        if error.args and isinstance(error.args[0], MaxRetryError):
            return _Unreachable(f"{host} could not be reached. This computer may be offline.")
        # A time-out in the middle of a file arrives as a ConnectionError.
        if isinstance(error, requests.Timeout) or "timed out" in str(error):
            return Passing(f"{host} did not answer in time.")
        return Passing(f"The transfer of {self._what} was cut off.")


def _check_archive(path: Path) -> None:
    """A server that announces no length may call half a file a success."""
    with path.open("rb") as file:
        start = file.read(512)
    # Some servers mark a .gz file as compressed for transport, so it arrives unpacked.
    if zipfile.is_zipfile(path) or b"w_geocode" in start:
        return
    with suppress(OSError, EOFError, zlib.error), gzip.open(path) as table:
        if table.seek(MAX_DOWNLOAD_BYTES):
            return
    raise Passing(f"The transfer of {path.stem} was cut off.")


def _features(path: Path) -> list[Any]:
    """A page's rows. An ArcGIS server calls its errors a success, and asks for a token where a year is withdrawn."""
    try:
        page = json.loads(path.read_bytes())
        if "error" not in page and all(isinstance(row, dict) for row in page["features"]):
            return list(page["features"])
        code, message = int(page["error"]["code"]), str(page["error"].get("message"))
    except (ValueError, LookupError, TypeError, AttributeError):
        raise Passing("A page of the traffic was cut off.") from None
    if code in (404, 498, 499) or re.search(r"(?i)not found|invalid url", message):
        raise NotPublished("The traffic of that year is not published.")
    raise Passing(f"The traffic server answered with error {code}. Try again later.")
