"""A place and its parts. Each part is a table with its own checksum, so that one can change without the others."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

import numpy as np
import shapely

from dashboard.identity import Identity
from dashboard.memo import Memo
from dashboard.notices import Notice

PartKind = Literal["blocks", "jobs", "roads", "traffic", "addresses", "buildings", "landmarks"]
"""The columns of each, with its shapes in degrees:

blocks     polygons; geoid, residents
jobs       no shapes; a row a block, in the blocks' order: jobs and, where they are known, CNS01 to CNS20
roads      lines; name, mtfcc ("" where unknown)
traffic    lines or points; name, aadt (the whole road's, on each carriageway; NaN if none), f_system (0 if unknown)
addresses  see `addresses`
buildings  see `buildings`
landmarks  points or polygons; name, kind
"""

Derived = TypeVar("Derived")


@dataclass(frozen=True, eq=False)
class Part:
    identity: Identity
    source: str
    """Who made it, and when, as a sentence for an exhibit."""
    columns: Mapping[str, Any]
    """NumPy arrays."""
    shapes: Any = None
    notices: tuple[Notice, ...] = ()
    _derived: Memo[Any] = field(default_factory=lambda: Memo(16), repr=False, init=False)

    @classmethod
    def of(
        cls, name: str, source: str, columns: Mapping[str, Any], shapes: Any = None, options: Mapping[str, str] = {}
    ) -> "Part":
        """A part whose checksum is over its values, so that neither packing nor the day of a download changes it."""
        arrays = {column: np.asarray(values) for column, values in columns.items()}
        digest = hashlib.sha256()
        corners = () if shapes is None else (shapely.get_num_coordinates(shapes), shapely.get_coordinates(shapes))
        for values in (*(arrays[column] for column in sorted(arrays)), *corners):
            is_text = values.dtype.kind in "OUT"
            digest.update("\0".join(values.tolist()).encode() if is_text else values.astype("<f8").tobytes())
        return cls(Identity(name, digest.hexdigest(), tuple(sorted(options.items()))), source, arrays, shapes)

    @classmethod
    def joined(cls, parts: "Sequence[Part]", *, are_pages: bool = False) -> "Part":
        """Several files' rows, each once, in an order that does not depend on the order of the files.

        A lone file keeps its order, unless it might as well have come in pages.
        """
        columns = {column: np.concatenate([part.columns[column] for part in parts]) for column in parts[0].columns}
        shapes = np.concatenate([part.shapes for part in parts])
        kept: Any = slice(None)
        if len(parts) > 1 or are_pages:
            rows = zip(shapely.to_wkb(shapes), *(values.tolist() for values in columns.values()), strict=True)
            kept = [index for _, index in sorted({row: index for index, row in enumerate(rows)}.items())]
        return cls.of("", "", {column: values[kept] for column, values in columns.items()}, shapes[kept])

    def named(self, name: str, source: str, options: Mapping[str, str] = {}) -> "Part":
        return replace(
            self, identity=Identity(name, self.identity.sha256, tuple(sorted(options.items()))), source=source
        )

    def reaches(self, ground: Any) -> bool:
        """Whether the box around this part meets a shape in degrees."""
        if "lon" in self.columns:
            lon, lat = self.columns["lon"], self.columns["lat"]
            return bool(ground.intersects(shapely.box(lon.min(), lat.min(), lon.max(), lat.max()).buffer(1e-6)))
        return self.shapes is not None and ground.intersects(
            shapely.box(*shapely.total_bounds(self.shapes)).buffer(1e-6)
        )

    def is_as_recorded(self) -> bool:
        """Whether its values give its checksum, which a saved county merely lists."""
        return self.derived(_checksum) == self.identity.sha256

    def noting(self, *notices: Notice) -> "Part":
        return replace(self, notices=(*self.notices, *notices))

    def derived(self, build: "Callable[[Part], Derived]") -> Derived:
        """An index of the whole part, built once. Visitors share it, so it must hold nothing of a site."""
        made: Derived = self._derived.get(build, lambda: build(self))
        return made


def _checksum(part: Part) -> str:
    return Part.of("", "", part.columns, part.shapes).identity.sha256


@dataclass(frozen=True, eq=False)
class Place:
    title: str = ""
    parts: Mapping[PartKind, Part] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    """What it lacks, and how to mend that."""

    def with_parts(self, other: "Place") -> "Place":
        """This place, with the other's parts in place of its own."""
        parts = {**self.parts, **other.parts}
        lacks = [each for each in (*self.notices, *other.notices) if each.code.removesuffix("_missing") not in parts]
        return Place(other.title or self.title, parts, tuple(dict.fromkeys(lacks)))
