"""How long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done, from 0 to 1, and what is being done."""


def no_progress(share: float, doing: str) -> None:
    """The default, for callers with nobody to tell."""
