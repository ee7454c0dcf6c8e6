"""The arithmetic of people present: what some ground holds, times the rates of its windows, plus those who pass."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from estimators.arrays import Floats
from estimators.errors import InputError, require_number
from estimators.fences import Fence, Ground, HoledFence, Position, flatten
from estimators.frames import Frame, distance_m
from estimators.layers import AreaLayer, Layer
from estimators.presence.constants import DENSITY_RADIUS_M, URBAN_DENSITY, WALKERS_PER_DENSITY
from estimators.presence.cuts import Cut, Streets
from estimators.presence.hours import SECTORS, Rates, Window, instant, merged, rates_during
from estimators.presence.results import Crossing, Parts, Presence
from estimators.presence.roads import MAX_AADT, RoadNetwork, TrafficCounts
from estimators.risk import check_device_share
from estimators.spread import Spread, count_spread

# What each part is divided by for the low end, and multiplied by for the high. docs/presence.md has the evidence.
_ROAD_FACTORS = {"user": (1.4, 1.4), "count": (1.4, 1.4), "functional_class": (2, 2), "tiger_class": (4, 10)}
_HOME_FACTOR, _WORK_FACTOR, _VISITORS_FACTOR, _FOOT_FACTOR = 1.5, 2.0, 3.0, 4.0
_CHORD_ERROR_M = 0.05
_DRAWN_M = 20.0


class Sectors:
    """The mix of industries, which sets the hours that jobs keep and the visitors that they draw.

    Parameters
    ----------
    layer : AreaLayer
        The polygons that the jobs are in.
    jobs : array of float
        All the jobs in each polygon.
    by_sector : mapping of str to array of float
        Those in any of the LODES sectors CNS01 to CNS20. The rest are of no known sector.

    Examples
    --------
    >>> from estimators import ShapedFence
    >>> tract = AreaLayer([shapely.box(-77.01, 38.89, -77.00, 38.90)], [4000])
    >>> jobs = Sectors(tract, [4000], {"CNS01": [1000]}).inside(ShapedFence(38.895, -77.005, 150))
    >>> round(jobs[0]), round(jobs[-1])
    (73, 220)
    """

    def __init__(self, layer: AreaLayer, jobs: ArrayLike, by_sector: Mapping[str, ArrayLike]) -> None:
        total = np.asarray(jobs, float)
        known = np.nan_to_num(np.column_stack([by_sector.get(name, 0 * total) for name in SECTORS]).astype(float))
        if (known < 0).any():
            raise InputError("The jobs in a sector must be 0 or more.")
        self._layer, self._jobs = layer, np.column_stack([known, np.maximum(total - known.sum(axis=1), 0)])

    def inside(self, ground: Ground) -> Floats:
        """The jobs on some ground, by sector.

        Parameters
        ----------
        ground : fence, sequence of fences, or Shapely polygon in degrees
            What to count.

        Returns
        -------
        ndarray
            CNS01 to CNS20, and then the jobs of no known sector.
        """
        rows, shares = self._layer.shares_inside(ground)
        return np.asarray(shares @ self._jobs[rows])


@dataclass(frozen=True, eq=False)
class Known:
    """What is known of a place. Any of it may be absent."""

    residents: Layer | None = None
    jobs: Layer | None = None
    sectors: Sectors | None = None
    roads: RoadNetwork | None = None
    counts: TrafficCounts | None = None


@dataclass(frozen=True, eq=False)
class _Held:
    """The residents and jobs on some ground."""

    residents: Spread
    jobs: Spread
    by_sector: Floats

    @cached_property
    def ends(self) -> Floats:
        """The low and high ends of the residents, then of the jobs, as multiples of their counts."""
        ends = np.ones((2, 2))
        for row, spread in zip(ends, (self.residents, self.jobs), strict=True):
            if spread.people > 0:
                low, high = np.divide(spread.likely_range(), spread.people)
                row[:] = min(low, 1), max(high, 1)
        return ends


class _Flow(NamedTuple):
    """The cuts of an outline, with the density that sets its walkers."""

    cuts: list[Cut]
    density: float

    def people(self, rates: Rates) -> Floats:
        """By road, then on foot, for each cut. Whoever comes in goes out, so each cut takes half."""
        kind = 2 * int(self.density >= URBAN_DENSITY)
        walkers = WALKERS_PER_DENSITY * self.density * rates.traffic[kind]
        each = [(cut.aadt * rates.riders[kind + cut.is_freeway], walkers * (not cut.is_freeway)) for cut in self.cuts]
        return np.reshape(each, (-1, 2)) / 2


class Estimate(NamedTuple):
    parts: Parts
    low: float
    high: float
    passing: Floats
    """The people at each cut."""


class Survey:
    """The ground round some fences that lie together. It answers for them, and for any fence inside them.

    It holds the site and the user's own figures, so it is made for one question and never shared.
    """

    def __init__(
        self,
        known: Known,
        fences: Sequence[Fence],
        device_share: float = 1.0,
        added: float = 0.0,
        aadt: Mapping[str, float] | None = None,
    ) -> None:
        self.known, self._share = known, check_device_share(device_share)
        self._added = require_number(added, "A head count", 0, 1e9)
        edits = {
            key: require_number(figure, "A road's daily traffic", 0, MAX_AADT) for key, figure in (aadt or {}).items()
        }
        self.frame = Frame.equal_area(*fences[0].centre)
        roads = known.roads or (known.counts and known.counts.as_roads)
        self.streets = roads and Streets(roads, known.counts, self.frame, reach_of(fences), edits)
        self._held: dict[Fence, _Held] = {}
        self._flows: dict[tuple[Fence, ...], _Flow] = {}
        self._densities: dict[Position, float] = {}

    def estimate(self, fence: Fence, rates: Rates, *, ranged: bool = False) -> Estimate:
        """The figures alone, for a search. Unless `ranged`, low and high leave out the range round the counts."""
        return self._add_up([(self._held_in((fence,)), rates)], [(self._flow((fence,)), rates)], ranged)

    def present(self, areas: Sequence[tuple[Fence, Sequence[Window]]], hourly: Iterable[Rates] = ()) -> Presence:
        """Everyone in any of the fences during its own windows."""
        by_windows: dict[tuple[Any, ...], tuple[list[Window], list[Fence]]] = {}
        for fence, windows in areas:
            joined = merged(windows)
            key = tuple(instant(moment) for window in joined for moment in window)
            by_windows.setdefault(key, (joined, []))[1].append(fence)
        groups = [(tuple(fences), windows) for windows, fences in by_windows.values()]
        pieces = [(held, rates_during(windows)) for held, windows in self._pieces(groups)]
        flows = [(self._flow(fences), rates_during(windows)) for fences, windows in _spells(groups)]
        total = self._add_up(pieces, flows, ranged=True)

        everywhere = tuple(fence for fences, _ in groups for fence in fences)
        whole = self._flow(everywhere)
        hours = (self._add_up([(held, rates) for held, _ in pieces], [(whole, rates)], False) for rates in hourly)
        return Presence(
            parts=total.parts,
            low=total.low,
            high=total.high,
            residents=sum(held.residents.people for held, _ in pieces) if self.known.residents else None,
            jobs=sum(held.jobs.people for held, _ in pieces) if self.known.jobs else None,
            jobs_without_sector=float(sum(held.by_sector[-1] for held, _ in pieces)),
            roads=self._crossings([cut for flow, _ in flows for cut in flow.cuts], total.passing),
            beside=self.beside(everywhere),
            windows=tuple(merged(window for _, windows in groups for window in windows)),
            by_hour=tuple(hour.parts._replace(added=0.0) for hour in hours),
        )

    def cuts(self, fence: Fence) -> list[Cut]:
        return self._flow((fence,)).cuts

    def beside(self, fences: Sequence[Fence], slack_m: float = 0.0) -> tuple[str, ...]:
        return tuple(self.streets.beside(self._outline(fences), slack_m)) if self.streets else ()

    def _add_up(self, pieces: list[tuple[_Held, Rates]], flows: list[tuple[_Flow, Rates]], ranged: bool) -> Estimate:
        staying, ends, arriving = np.zeros(4), np.zeros(2), 0.0
        factors = np.array([_HOME_FACTOR, _VISITORS_FACTOR, _WORK_FACTOR, _VISITORS_FACTOR])[:, None] ** [-1, 1]
        for held, rates in pieces:
            residents, jobs, rate = held.residents.people, held.by_sector, rates.staying
            here = np.array([residents * rate.home, residents * rate.guests, jobs @ rate.work, jobs @ rate.visitors])
            staying += here
            ends += here @ (factors * held.ends[[0, 0, 1, 1]] if ranged else factors)
            arriving += residents * rates.arriving.per_resident + float(jobs @ rates.arriving.per_job)

        passing = np.vstack([flow.people(rates) for flow, rates in flows])
        # Those who arrive to stay came by these same roads.
        passing *= max(1 - arriving / passing.sum(), 0) if passing.any() else 0
        road, foot = passing.sum(axis=0)
        by_basis = np.reshape([_ROAD_FACTORS[cut.basis] for flow, _ in flows for cut in flow.cuts], (-1, 2))
        ends += passing[:, 0] @ by_basis ** [-1.0, 1.0] + foot * np.array([1 / _FOOT_FACTOR, _FOOT_FACTOR])

        home, guests, work, visitors = staying
        parts = Parts(*(self._share * float(part) for part in (home, work, guests + visitors, road, foot, self._added)))
        # A head count is exact, but how many of those people carry a device is left to chance.
        by_chance = 1.96 * math.sqrt(self._added * self._share * (1 - self._share)) * np.array([-1, 1])
        low, high = (self._share * ends + np.clip(parts.added + by_chance, 0, self._added)).tolist()
        return Estimate(parts, low, high, self._share * passing.sum(axis=1))

    def _pieces(self, groups: list[tuple[tuple[Fence, ...], list[Window]]]) -> list[tuple[_Held, list[Window]]]:
        """The ground in pieces that do not overlap, each with the windows of every fence that covers it."""
        if len(groups) == 1:
            return [(self._held_in(groups[0][0]), groups[0][1])]
        pieces: list[tuple[Any, list[Window]]] = []
        for fences, windows in groups:
            ground = rest = shapely.union_all([flatten(fence, self.frame) for fence in fences])
            split = []
            for piece, earlier in pieces:
                if piece.intersects(ground):
                    split += [(piece & ground, earlier + windows), (piece - ground, earlier)]
                    rest -= piece
                else:
                    split.append((piece, earlier))
            pieces = [(_solid(piece), times) for piece, times in [*split, (rest, windows)] if piece.area > 1e-4]
        return [(self._count(self.frame.unproject(piece)), windows) for piece, windows in pieces]

    def _held_in(self, fences: tuple[Fence, ...]) -> _Held:
        if len(fences) > 1:
            return self._count(fences)
        if fences[0] not in self._held:
            self._held[fences[0]] = self._count(fences[0])
        return self._held[fences[0]]

    def _count(self, ground: Ground) -> _Held:
        known = self.known
        residents = count_spread(known.residents, ground) if known.residents else Spread()
        jobs = count_spread(known.jobs, ground, jobs=True) if known.jobs else Spread()
        mix = known.sectors.inside(ground) if known.sectors and jobs.people else np.zeros(len(SECTORS) + 1)
        mix[-1] += not mix.any()
        return _Held(residents, jobs, jobs.people * mix / mix.sum())

    def _flow(self, fences: tuple[Fence, ...]) -> _Flow:
        if not self.streets:
            return _Flow([], 0.0)
        if fences not in self._flows:
            density = sum(self._density(fence.centre) for fence in fences) / len(fences)
            self._flows[fences] = _Flow(self.streets.cuts(self._outline(fences), density >= URBAN_DENSITY), density)
        return self._flows[fences]

    def _density(self, site: Position) -> float:
        """Residents plus jobs per km² round a site."""
        if site not in self._densities:
            layers = filter(None, (self.known.residents, self.known.jobs))
            people = sum(float(layer.count(*site, DENSITY_RADIUS_M)[0]) for layer in layers)
            self._densities[site] = people / (math.pi * (DENSITY_RADIUS_M / 1000) ** 2)
        return self._densities[site]

    def _outline(self, fences: Sequence[Fence]) -> Any:
        outlines = [outline_on(fence, self.frame) for fence in fences]
        return outlines[0] if len(outlines) == 1 else shapely.union_all(outlines)

    def _crossings(self, cuts: list[Cut], people: Floats) -> tuple[Crossing, ...]:
        """A cut that several spells of time share is listed once."""
        found: dict[tuple[str, complex], Crossing] = {}
        spots = np.array([cut.spot + _DRAWN_M * cut.inward * way for cut in cuts for way in (0, -1, 1)], complex)
        positions = np.column_stack(self.frame.to_degrees(spots.real, spots.imag)).reshape(-1, 3, 2).tolist()
        for cut, passing, (at, outside, inside) in zip(cuts, people.tolist(), positions, strict=True):
            line = (outside[0], outside[1]), (inside[0], inside[1])
            new = Crossing(cut.key, cut.name, cut.aadt, cut.basis, cut.f_system, 0.0, (at[0], at[1]), line)
            place = cut.key, complex(np.round(cut.spot, 2))
            found[place] = replace(new, people=found.get(place, new).people + passing)
        return tuple(sorted(found.values(), key=lambda crossing: -crossing.people))


def outline_on(fence: Fence, frame: Frame) -> Any:
    """The fence on a plane, with no more chords than keep it within a few centimeters."""
    if isinstance(fence, HoledFence):
        holes = [outline_on(hole, frame) for hole in fence.holes]
        return _solid(outline_on(fence.outer, frame) - shapely.union_all(holes))
    ring = fence.ring(16 + math.ceil(math.pi * math.sqrt(fence.reach_m / (2 * _CHORD_ERROR_M))))
    return shapely.polygons(np.column_stack(frame.to_plane(*np.array(ring, float).T)))


def reach_of(fences: Sequence[Fence]) -> float:
    """How far the fences extend from the center of the first."""
    return max(distance_m(fences[0].centre, fence.centre) + fence.reach_m for fence in fences)


def _spells(groups: list[tuple[tuple[Fence, ...], list[Window]]]) -> list[tuple[tuple[Fence, ...], list[Window]]]:
    """Each set of fences that are ever open together, with the times when just those are."""
    if len(groups) == 1:
        return groups
    moments = {instant(moment): moment for _, windows in groups for window in windows for moment in window}
    order = {when: index for index, when in enumerate(sorted(moments))}
    open_then: list[tuple[Fence, ...]] = [() for _ in order]
    for fences, windows in groups:
        for start, end in windows:
            for index in range(order[instant(start)], order[instant(end)]):
                open_then[index] += fences
    spells: dict[tuple[Fence, ...], list[Window]] = {}
    for fences, (start, end) in zip(open_then, pairwise(order), strict=False):
        if fences:
            spells.setdefault(fences, []).append((moments[start], moments[end]))
    return list(spells.items()) or groups


def _solid(flat: Any) -> Any:
    """Without the lines and points that an overlay can leave."""
    parts = shapely.get_parts(flat)
    return shapely.multipolygons(parts[shapely.area(parts) > 0])
