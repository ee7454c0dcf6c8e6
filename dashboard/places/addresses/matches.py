"""What a search gives: matches, or a refusal that says what was looked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.places.atlas import County
from estimators import InputError

MatchKind = Literal["corner", "range", "point", "landmark"]

_NOTES: dict[MatchKind, str] = {
    "corner": "The position is approximate: it is where the streets' center lines meet.",
    "range": "The position is approximate: it is estimated from the street's range of house numbers, not the building.",
    "point": "The position is approximate: it is the point that the file of addresses gives.",
    "landmark": "The position is approximate: it is one point that stands for the whole place.",
}


@dataclass(frozen=True)
class Match:
    label: str
    lat: float
    lon: float
    kind: MatchKind
    doubts: tuple[str, ...] = ()
    """Each way in which this is not exactly what was typed, as a phrase."""

    @property
    def sure(self) -> bool:
        """Whether it is what was typed. Its position is approximate all the same."""
        return not self.doubts

    @property
    def note(self) -> str:
        return _NOTES[self.kind]

    @property
    def description(self) -> str:
        """The label with its doubts, for a list of choices."""
        return f"{self.label} ({'; '.join(self.doubts)})" if self.doubts else self.label


class NotFound(InputError):
    """Nothing, or no one thing, was found. It carries the counties to offer, or the matches to choose from."""

    def __init__(self, message: str, counties: Sequence[County] = (), matches: Sequence[Match] = ()) -> None:
        super().__init__(message)
        self.counties, self.matches = tuple(counties), tuple(matches)


def only_sure(matches: Sequence[Match]) -> Match | None:
    """The match that may be taken without asking, if there is one."""
    return matches[0] if len(matches) == 1 and matches[0].sure else None
