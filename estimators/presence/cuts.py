"""Where roads cross a fence's outline, and the traffic on each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import shapely

from estimators.arrays import Flags, Ints
from estimators.frames import Frame
from estimators.presence.constants import AADT_BY_CLASS
from estimators.presence.matching import CARRY_M, OFFSET_M, PARALLEL, Counted, Matcher
from estimators.presence.roads import RoadNetwork, Segments, Spots, TrafficCounts, corners_of, straight_lines

Basis = Literal["user", "count", "functional_class", "tiger_class"]
"""Where a road's daily traffic came from, best first."""

EDGE_M = 0.15
"""A road on the outline itself is inside, whichever way its coordinates were rounded."""
HALF_WIDTH_M = {1: 20.0, 2: 20.0, 3: 12.0, 4: 12.0, 5: 8.0, 6: 8.0, 7: 8.0}
"""From the center line across the lanes and the sidewalk or shoulder, by functional class. These are judgments."""
WIDEST_HALF_M = max(HALF_WIDTH_M.values())

_REPEAT_M, _ONE_NAME_M, _TWIN_FREEWAY_M = 1.0, 40.0, 60.0
_WEAVING_M = 5.0
_MATCH_STEP_M = 10.0


@dataclass(frozen=True)
class Cut:
    """One place where a road crosses the outline. Twin carriageways and TIGER's repeats of a road are one."""

    key: str
    name: str
    aadt: float
    basis: Basis
    f_system: int
    """Its functional class, or the one that stands in for its TIGER class."""
    is_freeway: bool
    spot: complex
    inward: complex


class _Crossings(NamedTuple):
    segment: Ints
    spot: Spots
    entering: Flags


class Streets:
    """The roads and counts round one site, on its plane. It holds the site, so it is never shared."""

    def __init__(
        self,
        network: RoadNetwork,
        counts: TrafficCounts | None,
        frame: Frame,
        reach_m: float,
        edits: Mapping[str, float],
    ) -> None:
        self.network, self._edits = network, edits
        reach_m += OFFSET_M if counts is None else CARRY_M + 2 * OFFSET_M
        self.segments = network.around(frame, reach_m)
        self._matcher = counts and Matcher(network, self.segments, counts, counts.around(frame, reach_m))
        self._matched: dict[tuple[int, int], Counted] = {}

    def cuts(self, ground: Any, urban: bool) -> list[Cut]:
        """Every cut of some ground on the plane. Holes are not cut: whoever reaches one has already come in."""
        whole = _filled(ground).buffer(EDGE_M, join_style="mitre")
        crossed = _without_weaving(self.segments, _crossings(self.segments, whole), whole)
        inward = self.segments.heading[crossed.segment] * np.where(crossed.entering, 1, -1)
        lines = self.segments.line[crossed.segment]
        return [
            self._joined(crossed.segment[group], crossed.spot[group], complex(inward[group[0]]), urban)
            for group in _groups(crossed.spot, inward, self.network.names[lines], self.network.classes[lines] == 1)
        ]

    def beside(self, ground: Any, slack_m: float = 0.0) -> list[str]:
        """The keys of roads that are not counted, though the ground takes in a lane or a sidewalk of theirs."""
        roads, whole = self.segments, _filled(ground)
        near = roads.tree.query(whole, "dwithin", WIDEST_HALF_M + slack_m)
        gaps = shapely.shortest_line(roads.tree.geometries[near], whole)
        gap_m, feet = shapely.length(gaps), corners_of(gaps)[::2]
        keys = {line: self.network.key(line) for line in set(roads.line[near].tolist())}
        counted = {keys[line] for line in roads.line[near[gap_m <= EDGE_M - slack_m]].tolist()}
        found: set[str] = set()
        for segment, metres, foot in zip(near.tolist(), gap_m, feet, strict=True):
            key = keys[int(roads.line[segment])]
            if key not in counted and key not in found and metres < self.half_width_m(segment, foot) + slack_m:
                found.add(key)
        return sorted(found)

    def half_width_m(self, segment: int, spot: complex) -> float:
        """The wider of its two classes' widths, as TIGER files most of a city's arterials as local streets."""
        mapped = int(self.network.classes[self.segments.line[segment]])
        return max(HALF_WIDTH_M[mapped], HALF_WIDTH_M[self._counted(segment, spot).f_system or mapped])

    def _joined(self, segments: Ints, spots: Spots, inward: complex, urban: bool) -> Cut:
        """One cut from the crossings of one road: the larger figure of the best kind."""
        lines = self.segments.line[segments].tolist()
        counted = [self._counted(segment, spot) for segment, spot in zip(segments.tolist(), spots, strict=True)]
        figures = []
        for line, (aadt, f_system) in zip(lines, counted, strict=True):
            basis: Basis = "count" if aadt else "functional_class" if f_system else "tiger_class"
            f_system = f_system or int(self.network.classes[line])
            figures.append((-get_args(Basis).index(basis), aadt or AADT_BY_CLASS[f_system][urban], basis, f_system))
        _, aadt, basis, f_system = max(figures)
        # The key must not hang on the traffic, or new counts would orphan a user's figure.
        lines.sort(key=lambda line: (not self.network.names[line], self.network.classes[line], self.network.key(line)))
        edited = [line for line in lines if self.network.key(line) in self._edits]
        line = (edited or lines)[0]
        key = self.network.key(line)
        if edited:
            aadt, basis = self._edits[key], "user"
        is_freeway = f_system <= 2 or bool((self.network.classes[lines] == 1).any())
        return Cut(key, self.network.names[line], float(aadt), basis, f_system, is_freeway, spots.mean(), inward)

    def _counted(self, segment: int, spot: complex) -> Counted:
        """Matched at fixed steps along the road, so that a search over many fences need not match each anew."""
        if not self._matcher:
            return Counted()
        start, end = self.segments.start[segment], self.segments.end[segment]
        steps = int(abs(end - start) // _MATCH_STEP_M) + 1
        step = min(int(abs(spot - start) / abs(end - start) * steps), steps - 1)
        if (segment, step) not in self._matched:
            self._matched[segment, step] = self._matcher.at(segment, start + (end - start) * (step + 0.5) / steps)
        return self._matched[segment, step]


def _filled(ground: Any) -> Any:
    return shapely.multipolygons(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(ground))))


def _crossings(roads: Segments, ground: Any) -> _Crossings:
    """In order along each road. A corner exactly on a line counts as right of it, so no crossing comes twice."""
    rings = [corners_of(part.exterior) for part in shapely.get_parts(shapely.orient_polygons(ground))]
    first, last = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    side, segment = roads.tree.query(straight_lines(first, last))
    first, last, start, end = first[side], last[side], roads.start[segment], roads.end[segment]
    before, after = (((spot - first) * (last - first).conj()).imag for spot in (start, end))
    one, other = (((spot - start) * (end - start).conj()).imag for spot in (first, last))
    hit = np.flatnonzero(((before > 0) != (after > 0)) & ((one > 0) != (other > 0)))
    share = before[hit] / (before[hit] - after[hit])
    order = np.lexsort((share, segment[hit]))
    hit, share = hit[order], share[order]
    return _Crossings(segment[hit], start[hit] + (end[hit] - start[hit]) * share, after[hit] > 0)


def _without_weaving(roads: Segments, crossed: _Crossings, ground: Any) -> _Crossings:
    """A street that bounds a fence wanders across its edge, but carries the same people all the way."""
    segment, spot, entering = crossed
    kept = np.ones(len(segment), bool)
    for out in np.flatnonzero((roads.line[segment[1:]] == roads.line[segment[:-1]]) & entering[1:] & ~entering[:-1]):
        path = np.concatenate([spot[[out]], roads.end[segment[out] : segment[out + 1]], spot[[out + 1]]])
        path = np.append(path, (path[1:] + path[:-1]) / 2)
        kept[out : out + 2] = not shapely.dwithin(ground, shapely.points(path.real, path.imag), _WEAVING_M).all()
    return _Crossings(segment[kept], spot[kept], entering[kept])


def _groups(spot: Spots, inward: Spots, names: Any, is_freeway: Flags) -> list[Ints]:
    """The crossings that are one road's: close together, and pointing the same way."""
    points = shapely.points(spot.real, spot.imag)
    one, other = shapely.STRtree(points).query(points, "dwithin", _TWIN_FREEWAY_M)
    apart = np.abs(spot[one] - spot[other])
    one_name = (names[one] == names[other]) & (names[one] != "")
    close = (apart <= _REPEAT_M) | (one_name & (apart <= _ONE_NAME_M)) | (is_freeway[one] & is_freeway[other])
    joined = close & (one < other) & ((inward[one] * inward[other].conj()).real > PARALLEL)
    group = np.arange(len(spot))
    for first, second in zip(one[joined], other[joined], strict=True):
        group[group == group[second]] = group[first]
    return [np.flatnonzero(group == label) for label in np.unique(group)]
