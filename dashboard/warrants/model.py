"""What a warrant asks for."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from dashboard.notices import Notice
from dashboard.units import Units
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
    known: Literal["date", "day", "hours"] = "date"
    """With only a day of the week, or only hours, the date is a stand-in and is never shown."""

    @property
    def minutes(self) -> float:
        return (self.end - self.start).total_seconds() / 60


@dataclass(frozen=True)
class Area:
    name: str
    fence: Fence
    windows: tuple[TimeWindow, ...] = ()
    address: str = ""
    """The address, corner or streets by which it was placed, and so only approximately."""


@dataclass(frozen=True)
class Warrant:
    areas: tuple[Area, ...]
    notices: tuple[Notice, ...] = ()
    passage: str = ""
    """The operative words, which alone give ground and time."""
    used: tuple[tuple[int, int], ...] = ()
    """The start and end, in the passage, of each figure and phrase that was used."""
    to_confirm: tuple[str, ...] = ()
    """Figures that came from OCR or from a repair, as they were read."""
    confirmed: bool = False
    """Whether the user has checked those against the source."""
    units: Units | None = None
    """The system of units that it uses, for screens to follow."""
    written_unit: str = ""
    """Its first distance's unit: feet, yards, miles, meters or kilometers."""
