"""Fetching one file: with time-outs and retries, checked before it is kept, and kept for the next county."""

import gzip
import logging
import time
import uuid
import zipfile
import zlib
from pathlib import Path
from typing import Any

import pooch
import requests

from dashboard.places.census.store import downloads_folder
from dashboard.places.census.urls import file_name, host_of
from dashboard.progress import Progress
from estimators import InputError

TIMEOUT_S = (10.0, 60.0)
"""To connect, and to wait for more of the file."""
RETRIES = 2
MAX_DOWNLOAD_BYTES = 2_000_000_000
_CHUNK_BYTES = 1 << 18
_ABANDONED_AFTER_S = 24 * 3600

# pooch logs each address, and an address names the county.
pooch.get_logger().setLevel(logging.WARNING)


class NotPublished(InputError):
    """The server answered, and has no such file."""


class _Final(Exception):
    """Carries a refusal past pooch, which would retry any ValueError."""


def download(url: str, what: str, progress: Progress) -> Path:
    """Fetch the file at an address into the cache, over any copy there. `what` names it in the progress report."""
    name, host = file_name(url), host_of(url)
    _sweep_abandoned()
    draft = f"tmp{uuid.uuid4().hex}"
    shelf = pooch.create(downloads_folder(), "", registry={draft: None}, urls={draft: url}, retry_if_failed=RETRIES)

    def transfer(address: str, target: str, _: Any) -> None:
        progress(0.0, f"Asking {host} for {what}")
        downloader = pooch.HTTPDownloader(_Meter(what, progress), _CHUNK_BYTES, timeout=TIMEOUT_S)
        try:
            downloader(address, target, None)
        except requests.HTTPError as error:
            status = error.response.status_code if error.response is not None else 0
            refusal = f"{host} answered with error {status} for {name}."
            if status in (404, 410):
                raise _Final(NotPublished(f"{host} has no file {name} (error {status}).")) from error
            if status < 500 and status not in (408, 429):
                raise _Final(InputError(refusal)) from error
            raise InputError(refusal) from error
        _check_whole(Path(target), name, host)

    try:
        return Path(shelf.fetch(draft, downloader=transfer)).replace(downloads_folder() / name)
    except _Final as final:
        raise final.args[0] from None
    except requests.RequestException as error:
        raise InputError(_explain(error, name, host)) from error


def _explain(error: requests.RequestException, name: str, host: str) -> str:
    if isinstance(error, requests.exceptions.SSLError):
        return f"The certificate of {host} could not be verified; an office network may be standing in between."
    # A time-out in the middle of a file arrives as a ConnectionError.
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return f"{host} did not answer in time."
    if isinstance(error, requests.ConnectionError):
        return f"{host} could not be reached. This computer may be offline."
    return f"The transfer of {name} was cut off."


def _check_whole(path: Path, name: str, host: str) -> None:
    """A server may call a web page, or half a file, a success. Neither must reach the cache."""
    with path.open("rb") as file:
        start = file.read(512)
    if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise InputError(f"{host} sent a web page instead of {name}; a firewall or a Wi-Fi sign-in may be in the way.")
    if not (zipfile.is_zipfile(path) if name.endswith(".zip") else _is_whole_table(path, start)):
        raise InputError(f"The transfer of {name} was cut off.")


def _is_whole_table(path: Path, start: bytes) -> bool:
    # Some servers mark a .gz file as compressed for transport, so it arrives unpacked.
    if b"w_geocode" in start:
        return True
    try:
        with gzip.open(path) as table:
            table.seek(MAX_DOWNLOAD_BYTES)
    except (OSError, EOFError, zlib.error):
        return False
    return bool(start)


def _sweep_abandoned() -> None:
    """A process that is killed leaves pooch's temporary file, which may be hundreds of megabytes."""
    for leftover in downloads_folder().glob("tmp*"):
        if time.time() - leftover.stat().st_mtime > _ABANDONED_AFTER_S:
            leftover.unlink(missing_ok=True)


class _Meter:
    """The part of tqdm's interface that pooch calls."""

    def __init__(self, what: str, progress: Progress) -> None:
        self.total = 0
        self._done = 0
        self._what, self._progress = what, progress

    def update(self, size: int) -> None:
        self._done += size
        if max(self.total, self._done) > MAX_DOWNLOAD_BYTES:
            raise _Final(InputError(f"The file of {self._what} is past the limit of {MAX_DOWNLOAD_BYTES / 1e9:g} GB."))
        done = min(self._done, self.total or self._done)
        of_total = f" of {self.total / 1e6:,.0f}" if self.total else ""
        self._progress(
            done / self.total if self.total else 0.5, f"Downloading {self._what}: {done / 1e6:,.0f}{of_total} MB"
        )

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        """There is nothing to release."""
