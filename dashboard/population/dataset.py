"""What a population file becomes: locations, counts and provenance, and nothing else from the file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

from dashboard.files.questions import Question
from dashboard.identity import Identity
from dashboard.memo import Memo
from dashboard.notices import Notice
from dashboard.population.geometry import Box, Geometry, Reach
from estimators import InputError, Layer

LAYER_CACHE_BYTES = 350_000_000
_LAYER_OVERHEAD_BYTES = 5_000_000


@dataclass(frozen=True)
class Count:
    """One column, band or time slice of counts."""

    noun: str
    """What it counts, in the plural, to finish "about 340 ...": residents, jobs, addresses, people."""
    total: float
    column: str = ""
    """For a time slice, the column that it is a slice of."""


@dataclass(frozen=True, eq=False)
class Dataset:
    identity: Identity
    title: str
    geometry: Geometry
    realisations: Mapping[str, Count]
    """The counts a user can switch between; the first is the default."""
    start: tuple[float, float]
    """Latitude and longitude of a populated place to open on."""
    source: str = "A file supplied by the user"
    """Who made the data, and its date, as a sentence for an exhibit."""
    caveat: str = ""
    groups: Mapping[str, str] = field(default_factory=dict)
    """Demographic columns that are parts of the first realisation, with a label for each."""
    sectors: tuple[str, ...] = ()
    """The columns of `geometry`, out of CNS01 to CNS20, that split its count of jobs by industry."""
    notices: tuple[Notice, ...] = ()
    """What was assumed or left out while reading."""
    choices: tuple[Question, ...] = ()
    """What could have been read another way."""
    geocoded: bool = False
    """Whether the positions came from a place's addresses, and so depend on them."""
    as_released: bool = False
    """Whether it was read as release 1 read it, where that is not how it would be read today."""
    _layers: Memo[Layer] = field(default_factory=lambda: Memo(LAYER_CACHE_BYTES, bytes_in), repr=False)
    _in_use: "WeakValueDictionary[Any, Layer]" = field(default_factory=WeakValueDictionary, repr=False)

    @cached_property
    def sizes_m2(self) -> tuple[float | None, float]:
        """The typical unit, and all the ground that is known."""
        return self.geometry.typical_unit_m2, self.geometry.coverage_m2

    def realisation(self, name: str | None) -> str:
        """The realisation of that name in any letter case, a sliced column's first slice, or the default for None."""
        if name is None:
            return next(iter(self.realisations))
        spellings = {name.casefold(), re.sub(r"\s*\+\s*", "+", name.casefold())}
        named = [known for known in self.realisations if known.casefold() in spellings]
        sliced = [known for known, count in self.realisations.items() if count.column.casefold() in spellings - {""}]
        if named or sliced:
            return name if name in named else (named or sliced)[0]
        raise InputError(f"The layer has no count named {name}. It has: {', '.join(self.realisations)}.")

    def box(self, smooth_m: float, near: Reach | None) -> Box | None:
        """The part that is worked on for this reach; None when that is the whole layer."""
        return self.geometry.box(smooth_m, near)

    def layer(self, column: str | None = None, smooth_m: float = 30.0, near: Reach | None = None) -> Layer:
        """The layer for a realisation or a group. A very large file gives only the part around `near`."""
        name = column if column is not None and column in self.groups else self.realisation(column)
        smooth_m = smooth_m if self.geometry.kind == "points" else 0.0
        box = self.box(smooth_m, near)
        key = name, smooth_m, box

        def build() -> Layer:
            # A layer that has left the cache lives on while a visitor's page shows it, and must not be built again.
            return self._in_use.get(key) or self.geometry.layer(*key)

        # A box tells roughly where a visitor looked, so its layer lasts only as long as the visitor holds it.
        layer = build() if box else self._layers.get(key, build)
        self._in_use[key] = layer
        return layer


def bytes_in(layer: Layer) -> int:
    arrays = {id(array): array for part in vars(layer).values() for array in getattr(part, "__dict__", {}).values()}
    return sum(getattr(array, "nbytes", 0) for array in arrays.values()) + _LAYER_OVERHEAD_BYTES
