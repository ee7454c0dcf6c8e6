"""The three findings. Data can show that a fence is too full, but seldom that one is empty."""

from dataclasses import dataclass
from typing import Literal

from dashboard.assessment.perimeters import Tally
from dashboard.assessment.presence import Present
from estimators import PrivacyLimit

Finding = Literal["over", "within", "cannot_tell"]

_WITHOUT = {"residents": "residents", "jobs": "workers", "roads": "passers-by"}


@dataclass(frozen=True)
class Answer:
    """The figure that a finding rests on: people present where there is a time window, or else the layer's count."""

    limit: PrivacyLimit
    noun: str
    tally: Tally
    present: Present | None
    all_counted: bool
    apart: Present | None = None
    """Passers-by and head counts that cannot be added to the layer's count, as that is not of residents."""

    @property
    def uncounted(self) -> tuple[str, ...]:
        """Who is no part of the people present, for want of data."""
        codes = {one.code for one in self.present.missing} if self.present else set()
        return tuple(name for code, name in _WITHOUT.items() if code in codes)

    @property
    def expected(self) -> float | None:
        """After the device share, so that it compares with k. None where nothing is known."""
        return self.present.people if self.present else self.tally.expected

    @property
    def range(self) -> tuple[float, float] | None:
        if self.present:
            return self.present.low, self.present.high
        return (likely.low, likely.high) if (likely := self.tally.uncertainty) else None

    @property
    def finding(self) -> Finding:
        if self.range and self.range[0] > self.limit.k:
            return "over"
        # Ground with no data could hold anyone, whatever the user has stated.
        is_known = self.all_counted and not self.tally.is_lower_bound
        others = self.apart.high if self.apart else 0
        return "within" if is_known and self.range and self.range[1] + others <= self.limit.k else "cannot_tell"


def answer_from(limit: PrivacyLimit, noun: str, tally: Tally, present: Present | None, all_counted: bool) -> Answer:
    """The model needs residents under it. On any other layer, or on no data at all, the layer's count stands."""
    is_apart = present and any(notice.code == "not_residents" for notice in present.notices)
    if present and is_apart and present.low <= max(limit.k, tally.expected or 0):
        return Answer(limit, noun, tally, None, all_counted, present)
    if present and tally.people is None and not present.people:
        present = None
    return Answer(limit, noun, tally, present, all_counted)
