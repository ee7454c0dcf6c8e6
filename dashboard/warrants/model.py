"""What a warrant asks for."""

from dataclasses import dataclass
from datetime import datetime

from dashboard.notices import Notice
from estimators.fences import Fence

MAX_AREAS = 50
MAX_FILE_BYTES = 10_000_000
MAX_CHARACTERS = 300_000
MAX_WINDOWS = 100
"""For one area."""


@dataclass(frozen=True)
class TimeWindow:
    """Clock times as the warrant writes them, without tzinfo, and its zone label ("" for none)."""

    start: datetime
    end: datetime
    zone: str = ""

    @property
    def minutes(self) -> float:
        return (self.end - self.start).total_seconds() / 60


@dataclass(frozen=True)
class Area:
    name: str
    fence: Fence
    windows: tuple[TimeWindow, ...] = ()


@dataclass(frozen=True)
class Warrant:
    areas: tuple[Area, ...]
    notices: tuple[Notice, ...] = ()
