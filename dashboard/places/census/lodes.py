"""Reading a state's LODES file of jobs by workplace block, as published or after a spreadsheet has had it."""

import csv
import gzip
import io
import itertools
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dashboard.places.atlas import County
from dashboard.places.census.extract import Blocks, Jobs
from estimators import InputError

MAX_TABLE_BYTES = 200_000_000
_LINES_BEFORE_HEADER = 20
_FILE_NAME = re.compile(r"_wac_(\w{4})_(JT\d\d)_(\d{4})", re.IGNORECASE)
_EXPONENT = re.compile(r"(\d)[.,](\d{1,14})[eE]\+?(\d\d?)")
# Codes and jobs are whole, so a mark before exactly three digits can only part thousands.
_WHOLE_NUMBER = re.compile(r"(\d{1,3}(?:[,.'’\s]\d{3}){1,4}|\d{1,15})(?:[.,]0{1,2})?")
_AS_PUBLISHED = "Use the file as the Census Bureau gives it."


class NoJobsHere(InputError):
    """A sound file with nothing for the county."""


def read_jobs(path: Path, blocks: Blocks, county: County, origin: str) -> Jobs:
    """Jobs for each block. LODES lists only blocks that have jobs, so every other block has none."""
    named = _FILE_NAME.search(path.name)
    if named and (named[1] + named[2]).upper() != "S000JT00":
        raise InputError(f"{path.name} counts only some jobs. Use the file with S000_JT00 in its name.")
    by_block: Counter[str] = Counter()
    for line, geoid, jobs in _rows(_text(path), path.name):
        if geoid in by_block:
            raise InputError(f"Line {line} of {path.name} repeats block {geoid}. {_AS_PUBLISHED}")
        by_block[geoid] = jobs
    counts = np.array([by_block[geoid] for geoid in blocks.ids.tolist()], float)
    placed = float(counts[blocks.within(county)].sum())
    if not placed:
        raise NoJobsHere(f"{path.name} has no jobs in the blocks of {county.title}.")
    listed = sum(jobs for geoid, jobs in by_block.items() if geoid.startswith(county.fips))
    return Jobs(counts, int(named[3]) if named else None, listed - placed, origin)


def _text(path: Path) -> str:
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    try:
        with gzip.open(path) if packed else path.open("rb") as table:
            content = table.read(MAX_TABLE_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path.name} is damaged or was only partly downloaded. Download it again.") from error
    if len(content) > MAX_TABLE_BYTES:
        raise InputError(f"{path.name} is past the limit of {MAX_TABLE_BYTES / 1e6:g} MB for a file of jobs.")
    # Only digits and two ASCII headings are used, so the code page does not matter.
    for encoding in ("utf-16-le", "utf-16-be"):
        if "geocode" in content[:4096].decode(encoding, "replace").lower():
            return content.decode(encoding, "replace").lstrip("\ufeff")
    return content.decode("utf-8-sig", "replace")


def _rows(text: str, name: str) -> Iterator[tuple[int, str, int]]:
    """Each row's line number, GEOID and jobs."""
    lines = io.StringIO(text, newline=None)
    top = enumerate(itertools.islice(lines, _LINES_BEFORE_HEADER), 1)
    skipped, heading = next(((number, line) for number, line in top if "w_geocode" in line.lower()), (0, ""))
    separator = max(",;\t|", key=heading.count)
    columns = [column.strip().strip('"').strip().lower() for column in heading.split(separator)]
    if "w_geocode" not in columns or "c000" not in columns:
        raise InputError(
            f"{name} is not a Census file of blocks, roads or jobs. Blocks and roads are zipped shapefiles; "
            "jobs are a LODES workplace (wac) table with the columns w_geocode and C000."
        )
    id_at, jobs_at = columns.index("w_geocode"), columns.index("c000")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            line = skipped + reader.line_num
            if not any(cell.strip() for cell in row):
                continue
            if len(row) <= max(id_at, jobs_at) or any(row[len(columns) :]):
                raise InputError(f"Line {line} of {name} does not fit the headings. {_AS_PUBLISHED}")
            geoid, jobs = _whole_number(row[id_at]), _whole_number(row[jobs_at])
            if geoid is None or not 10**13 <= geoid < 10**15:
                cause = "; a spreadsheet has rounded it" if "e+" in row[id_at].lower() else ""
                fault = f'has "{row[id_at][:30]}" for the 15-digit code of a block{cause}'
                raise InputError(f"Line {line} of {name} {fault}. {_AS_PUBLISHED}")
            if jobs is None:
                raise InputError(f'Line {line} of {name} has "{row[jobs_at][:30]}" for its jobs. {_AS_PUBLISHED}')
            yield line, f"{geoid:015}", jobs
    except csv.Error as error:
        raise InputError(f"Line {skipped + reader.line_num} of {name} cannot be read. {_AS_PUBLISHED}") from error


def _whole_number(cell: str) -> int | None:
    if written := _WHOLE_NUMBER.fullmatch(cell.strip()):
        return int(re.sub(r"\D", "", written[1]))
    # An exponent will do only if it has lost no digit.
    written = _EXPONENT.fullmatch(cell.strip())
    return int(written[1] + written[2]) if written and len(written[2]) == int(written[3]) else None
