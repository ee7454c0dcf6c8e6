"""How much may be read. Each limit is above what the largest state's Census blocks need."""

from estimators import InputError

FILE_BYTES = 1024**3
UNZIPPED_BYTES = 3 * 1024**3
ZIP_MEMBERS = 2_000
ROWS = 20_000_000
POLYGONS = 2_000_000
CORNERS = 100_000_000
COLUMNS = 2_000
CELLS = 2_000_000_000
SHEET_CELLS = 30_000_000
REALISATIONS = 400


def require_at_most(found: int, limit: int, what: str) -> None:
    if found > limit:
        raise InputError(f"The file has more than the limit of {limit:,} {what}. Cut it down to the area you need.")


def require_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what} is over the limit of {limit / 1024**3:g} GB. Cut it down to the area you need.")
