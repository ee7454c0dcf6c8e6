"""What one visitor's map shows, behind a token that only that visitor's page is given."""

import secrets
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from dashboard.boxes import Reach, size_m
from dashboard.places.place import Place
from dashboard.population.dataset import Dataset
from estimators import Layer

_OVERVIEW_UNITS = {"areas": 20_000, "grid": 0, "points": 2_000_000}
_OVERVIEW_STEPS = 800

# A backdrop lasts as long as its visitor's session holds it, and no longer.
_backdrops: "WeakValueDictionary[str, Backdrop]" = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Backdrop:
    dataset: Dataset
    place: Place
    layer: Layer
    count: str | None
    shaded: bool
    token: str = field(default_factory=secrets.token_urlsafe)

    def __post_init__(self) -> None:
        _backdrops[self.token] = self

    def overview(self) -> Layer | None:
        """A coarse layer of the whole file, to draw beyond the window in use."""
        if not has_overview(self.dataset):
            return None
        return self.dataset.layer(self.count, max(size_m(self.dataset.geometry.extent)) / _OVERVIEW_STEPS)


def has_overview(dataset: Dataset) -> bool:
    """Whether the file is too wide to use whole, yet quick enough to draw whole."""
    geometry = dataset.geometry
    is_windowed = dataset.box(30.0, Reach(*dataset.start, 0.0)) is not None
    return is_windowed and geometry.units <= _OVERVIEW_UNITS[geometry.kind] and max(size_m(geometry.extent)) < 2e6


def find_backdrop(token: str) -> Backdrop | None:
    return _backdrops.get(token)
