"""Turning a library's complaint about a file into a message that is safe to show."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from estimators import InputError


@contextmanager
def reading_as(name: str, form: str) -> Iterator[None]:
    """Parsers raise all manner of errors and warnings, and quote the file in them. None of that may get out."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"There is not enough memory to read {name}. Cut it down to the area you need.") from None
    except Exception:
        raise InputError(
            f"{name} could not be read as {form}. It may be damaged or cut short: download or export it again."
        ) from None
