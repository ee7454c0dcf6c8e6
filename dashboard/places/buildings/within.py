"""The buildings that a fence takes in, with the user's corrections, and what to say of them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dashboard.notices import Notice
from dashboard.places.buildings.kinds import KINDS, Building, BuildingEdit
from dashboard.places.buildings.reach import covered
from dashboard.places.footprint import Footprint
from dashboard.places.place import Part
from dashboard.wording import about, listed, position
from estimators.arrays import Ints
from estimators.fences import Fence

Coverage = Literal["whole", "part", "none", "no_inventory"]
"""How much of a fence lies on the inventory's ground."""

MOST_MARKED = 200
"""More than this cannot be read on a map."""
# A room with tables is full at this floor area a person. Small buildings' areas are too rough to judge.
LEAST_SQFT_A_PERSON = 15
_LEAST_CROWD = 100
_MOST_NAMES = 3
_KEYS = tuple(KINDS)
_SENSITIVE = np.array([kind.is_sensitive for kind in KINDS.values()])


@dataclass(frozen=True)
class Inside:
    counts: Mapping[str, int] | None
    """Distinct positions of every kind. None where nothing is known of this ground."""
    coverage: Coverage
    marked: tuple[Building, ...] = ()
    """Those that the user named or added, then the sensitive ones nearest the center, up to MOST_MARKED."""
    struck: int = 0
    night: float | None = None
    day: float | None = None
    """The inventory's people at 2 a.m. and 2 p.m., less those of struck buildings."""
    notices: tuple[Notice, ...] = ()

    @property
    def sentence(self) -> str:
        found = self._told(_KEYS)
        if self.coverage == "whole":
            left = " other than those struck out" if self.struck else ""
            return f"It takes in {found}." if found else f"The inventory lists no building inside it{left}."
        lack = {
            "part": "Part of it appears to lie beyond the ground that the building inventory covers",
            "none": "It appears to lie beyond the ground that the building inventory covers",
            "no_inventory": "No building inventory was used",
        }[self.coverage]
        if found:
            return f"It takes in at least {found}. {lack}, so there may be more."
        return f"{lack}, so what it takes in is not known."

    @property
    def note(self) -> str:
        said = []
        if self.coverage != "no_inventory":
            said.append(
                "The inventory is modeled and names no building, so any one may be missing, misplaced or of another "
                "kind. An apartment building is one home, and a building with several uses counts under each."
            )
        added = sum(building.added for building in self.marked)
        named = sum(bool(building.name) and not building.added for building in self.marked)
        changes = {"named": named, "added": added, "struck out": self.struck}
        if made := [f"{verb} {count:,}" for verb, count in changes.items() if count]:
            said.append(f"Of the buildings here, the user {listed(made)}.")
        return " ".join(said)

    @property
    def crowds(self) -> tuple[str, ...]:
        """The kinds inside that call for a head count."""
        return tuple(key for key, count in (self.counts or {}).items() if count and KINDS[key].draws_crowds)

    @property
    def prompt(self) -> str:
        if not self.crowds:
            return ""
        return f"It takes in {self._told(self.crowds)}. If you know how many people were there, add a head count."

    @property
    def second_opinion(self) -> str:
        if self.night is None or self.day is None:
            return ""
        ground = "the buildings here" if self.coverage == "whole" else "the part that it covers"
        return (
            f"The inventory's own model puts {about(self.night)} people in {ground} at 2 a.m. and "
            f"{about(self.day) if self.day else 'none'} at 2 p.m. It counts nobody outdoors or passing by."
        )

    def _told(self, kinds: Sequence[str]) -> str:
        phrases = []
        for key in kinds:
            if count := (self.counts or {}).get(key, 0):
                names = [building.name for building in self.marked if building.kind == key and building.name]
                shown = names[:_MOST_NAMES]
                which = f" ({'including ' * (len(shown) < count)}{listed(shown)})" if shown else ""
                phrases.append(KINDS[key].counted(count) + which)
        if len(phrases) == 1:
            return phrases[0].replace(" other workplace", " workplace", 1)
        # Semicolons part the phrases where one holds a comma.
        if len(phrases) > 2 and any(", " in phrase for phrase in phrases):
            return f"{'; '.join(phrases[:-1])}; and {phrases[-1]}"
        return listed(phrases)


def inside(
    part: Part | None, fence: Fence, edits: Sequence[BuildingEdit] = (), blocks: Part | None = None
) -> Inside | None:
    """None where there is no inventory and the user added nothing here.

    The place's `blocks` show where a county's inventory stops. Without them its ground is judged from its buildings.
    """
    if part is None and not edits:
        return None
    footprint = Footprint.of(fence)
    index = None if part is None else part.derived(_Index)
    rows = np.empty(0, np.int64) if index is None else footprint.takes_in(index.lat, index.lon)
    named, added, struck, unmatched = _apply(index, _edits_within(footprint, edits))
    counts = Counter(building.kind for building in added)
    if part is None or index is None:
        return Inside(_every_kind(counts), "no_inventory", tuple(added), notices=unmatched) if added else None

    known = covered(part, *footprint.samples(), blocks)
    coverage: Coverage = "whole" if known.all() else "part" if known.any() or len(rows) else "none"
    rows = rows[~np.isin(rows, struck)]
    counts.update(dict(zip(_KEYS, np.bincount(index.kind[rows], minlength=len(_KEYS)).tolist(), strict=True)))
    night, day = (float(people[rows].sum()) for people in (index.night, index.day))
    has_people = coverage != "none" and len(rows) and np.isfinite(night + day)
    return Inside(
        counts=_every_kind(counts) if coverage != "none" or added else None,
        coverage=coverage,
        marked=(*named.values(), *added, *_sensitive(index, rows[~np.isin(rows, list(named))], footprint)),
        struck=len(struck),
        night=night if has_people else None,
        day=day if has_people else None,
        notices=(*_implausible(index, rows), *unmatched),
    )


class _Index:
    """A row for each distinct position of each kind, in order of latitude."""

    def __init__(self, part: Part) -> None:
        columns = part.columns
        lat, lon, kinds = columns["lat"], columns["lon"], columns["kind"]
        new_point = np.r_[True, (lat[1:] != lat[:-1]) | (lon[1:] != lon[:-1])]
        first = np.flatnonzero(new_point | np.r_[True, kinds[1:] != kinds[:-1]])
        self.lat, self.lon = lat[first], lon[first]
        self.kind = np.zeros(len(first), np.int8)
        kinds = kinds[first]
        for number, key in enumerate(_KEYS):
            self.kind[kinds == key] = number
        self.night, self.day, self.sqft = (np.add.reduceat(columns[name], first) for name in ("night", "day", "sqft"))
        self.point = np.cumsum(new_point)[first]
        """The same for every use of one building."""

    def row_of(self, building: Building) -> int | None:
        # Half the last decimal allows for a position that was rounded another way.
        first, last = np.searchsorted(self.lat, [building.lat - 5e-7, building.lat + 5e-7])
        same = (np.abs(self.lon[first:last] - building.lon) < 5e-7) & (
            self.kind[first:last] == _KEYS.index(building.kind)
        )
        return int(first + np.argmax(same)) if same.any() else None


def _edits_within(footprint: Footprint, edits: Sequence[BuildingEdit]) -> list[BuildingEdit]:
    """The edits inside the fence, in the order in which they were made."""
    lat, lon = np.array([(edit.building.lat, edit.building.lon) for edit in edits], float).reshape(-1, 2).T
    order = np.argsort(lat)
    return [edits[number] for number in np.sort(order[footprint.takes_in(lat[order], lon[order])])]


def _apply(
    index: _Index | None, edits: Sequence[BuildingEdit]
) -> tuple[dict[int, Building], list[Building], list[int], tuple[Notice, ...]]:
    """The inventory's rows that are named, the buildings added, the rows struck, and the edits that fit nothing."""
    latest = {edit.building.key: edit for edit in edits}
    ever_added = {edit.building.key for edit in edits if edit.action == "add"}
    named, added, struck, unmatched = {}, [], [], []
    for key, edit in latest.items():
        building = edit.building
        row = None if index is None else index.row_of(building)
        if row is not None and edit.action == "strike":
            struck.append(row)
        elif row is not None:
            named[row] = replace(building, added=False)
        elif key not in ever_added:
            message = (
                f"A change to the {KINDS[edit.kind].one} at {position(edit.lat, edit.lon)} is not applied, "
                "as the inventory in use has no such building."
            )
            unmatched.append(Notice("building_edit_unmatched", message))
        elif edit.action != "strike":
            added.append(replace(building, added=True))
    return named, added, struck, tuple(unmatched)


def _every_kind(counts: Counter[str]) -> dict[str, int]:
    return {key: counts[key] for key in _KEYS}


def _sensitive(index: _Index, rows: Ints, footprint: Footprint) -> list[Building]:
    rows = rows[_SENSITIVE[index.kind[rows]]]
    distances = np.hypot(*footprint.frame.to_plane(index.lat[rows], index.lon[rows]))
    rows = rows[np.argsort(distances, kind="stable")[:MOST_MARKED]]
    return [Building(_KEYS[index.kind[row]], float(index.lat[row]), float(index.lon[row])) for row in rows]


def _implausible(index: _Index, rows: Ints) -> tuple[Notice, ...]:
    """Judged a point at a time, as the inventory shares one building's floor area among its uses."""
    first = np.flatnonzero(np.diff(index.point[rows], prepend=-1))
    night, day, sqft = (np.add.reduceat(values[rows], first) for values in (index.night, index.day, index.sqft))
    people = np.fmax(night, day)
    packed = np.flatnonzero((people >= _LEAST_CROWD) & (sqft > 0) & (sqft < LEAST_SQFT_A_PERSON * people))
    if not len(packed):
        return ()
    worst = packed[np.argmax(people[packed])]
    row, others = rows[first[worst]], len(packed) - 1
    more = f" {others:,} more {'is' if others == 1 else 'are'} also too full." if others else ""
    message = (
        f"The inventory puts {people[worst]:,.0f} people in a building of {sqft[worst]:,.0f} square feet at "
        f"{position(index.lat[row], index.lon[row])}, which is implausible.{more} Its night and day figures for "
        "this fence may be too high."
    )
    return (Notice("implausible_building", message),)
