"""Less ground or less time, sized on the people present.

The estimate jumps when a road enters a fence, and can fall as the fence grows. So sizes are scanned from the
smallest, and the first that holds too many ends the search: nothing is offered beyond a size that fails.

A road is counted only once its center line is inside. A fence that stops just short of that line would take in the
near lanes for nothing, so every offer either counts a road or keeps clear of its whole width.
"""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, partial
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from estimators.fences import Fence, Position, measure_fence
from estimators.nesting import FULLY_COVERED, NestedFences, Room, largest_passing
from estimators.presence.hours import Rates, Window, instant, rates_during
from estimators.presence.off_roads import off_the_roads
from estimators.presence.survey import Estimate, Survey
from estimators.risk import PrivacyLimit
from estimators.shapes import CIRCLE, RegularPolygon, Sector, Shape

SMALLEST_M = 5.0
"""No offer is smaller: a phone's position is seldom known better."""

_SCAN_RATIO = 1.07
_COARSE_RATIO = 1.5
"""Moved and reshaped fences do not grow from the scene in every direction, so their scan can be coarse."""
_BEARINGS = range(0, 360, 45)
_WORTH_TRYING = 1.1
"""A moved or reshaped fence is sized only if it meets the limit with this much more ground than the best so far."""
_SLACK_M = 0.01
"""An offer is measured again on its own plane, where a road may lie a hair nearer."""
_MINUTE = timedelta(minutes=1)

Option = TypeVar("Option")
Family = Callable[[int], Fence | None]
"""Fences by their size in steps. None stands for a size that cannot be offered."""


@dataclass(frozen=True)
class Jump:
    """The size past a shrunk fence at which a road's center line comes inside, and too many people with it."""

    fence: Fence
    people: float
    road: str
    """Its name, or "" if it has none."""


class Sized(NamedTuple, Generic[Option]):
    best: Option
    """The largest that meets the limit or, where none does, the smallest."""
    meets: bool
    next_up: Option | None = None


def meets(people: float, high: float, limit: PrivacyLimit) -> bool:
    """For figures that are already thinned. The range has no level, so any confidence asks for its high end."""
    return (people if limit.confidence is None else high) <= limit.k


class Narrower:
    """The remedies for one area. The survey must be of that fence alone, and thinned by the limit's device share."""

    def __init__(
        self,
        survey: Survey,
        fence: Fence,
        windows: Sequence[Window],
        limit: PrivacyLimit,
        scene: Position | None = None,
        step_m: float = 0.1,
    ) -> None:
        self._survey, self._limit, self._rates = survey, limit, rates_during(windows)
        self._nested = NestedFences(fence, scene, step_m)
        self._room: Room = self._nested.room
        self._least = math.ceil(SMALLEST_M / step_m - 1e-9)
        layer = survey.known.residents or survey.known.jobs
        self._patchy = layer if layer and 0 < measure_fence(layer, fence)[1] < FULLY_COVERED else None

    def shrink(self) -> tuple[Fence | None, Jump | None]:
        """The proposal drawn in round the scene, and the jump that stops it from being larger."""
        family = self._shrinking(self._nested)
        sized = self._largest(*family)
        if sized is None:
            return self._smallest(*family), None
        fence, _, larger = sized
        if larger is None:
            return fence, None
        had = {cut.key for cut in self._survey.cuts(fence)}
        new = [cut for cut in self._survey.cuts(larger) if cut.key not in had]
        reached = max(new, key=attrgetter("aadt"), default=None)
        return fence, Jump(larger, self._people(larger), reached.name) if reached else None

    def move(self) -> Fence | None:
        """A circle with the scene toward one side, so that it can grow away from a road."""
        return self._best_of((CIRCLE, 0.75 * _toward(bearing)) for bearing in _BEARINGS)

    def reshape(self) -> Fence | None:
        """A half circle with the scene near its straight side, or a square that lines up with the nearest road."""
        halves = [(Sector(180, bearing), -0.15 * _toward(bearing)) for bearing in _BEARINGS]
        return self._best_of([(RegularPolygon(4, (self._grain_deg() + 45) % 90), 0j), *halves])

    def off_roads(self) -> Fence | None:
        """Ground round the scene that stops short of the roads, shrunk as well if that meets the limit."""
        streets = self._survey.streets
        cut = self._survey.cuts(self._room.proposal)
        fence = off_the_roads(self._room, streets) if streets and cut else None
        if fence is None or len(self._survey.cuts(fence)) >= len(cut):
            return None
        is_sound = self._if_covered(fence) is not None and self._is_clear(fence)
        if is_sound and self._passes(fence):
            return fence
        shrunk = self._largest(*self._shrinking(NestedFences(fence, self._room.scene, self._room.step_m)))
        return shrunk.best if shrunk else fence if is_sound else None

    def shorten(self, windows: Sequence[Window], moments: Sequence[datetime]) -> list[Window] | None:
        """Each window cut to the same whole number of minutes round its own moment. One shorter than that stays."""
        longest = math.ceil(max((instant(end) - instant(start)) / _MINUTE for start, end in windows))

        def lasting(minutes: int) -> list[Window]:
            return [_round_moment(*pair, minutes) for pair in zip(windows, moments, strict=True)]

        sized = scan(range(1, longest), lasting, lambda cut: self._passes(self._room.proposal, rates_during(cut)))
        return sized and sized.best

    def _shrinking(self, nested: NestedFences) -> tuple[range, Family]:
        return range(self._least, nested.steps.stop), cache(lambda step: self._if_covered(nested.at(step)))

    def _largest(self, steps: range, at: Family, ratio: float = _SCAN_RATIO) -> Sized[Fence] | None:
        """The largest that meets the limit, drawn back from any road that it only grazes."""

        def passes(step: int) -> bool:
            return (fence := at(step)) is not None and self._passes(fence)

        def is_sound(step: int) -> bool:
            return (fence := at(step)) is not None and self._is_clear(fence) and self._passes(fence)

        sized = scan(steps, lambda step: step if at(step) else None, passes, ratio)
        if sized is None or not sized.meets:
            return None
        step = largest_passing(range(steps.start, sized.best + 1), is_sound)
        best = at(step) if step else None
        return Sized(best, True, at(sized.next_up) if sized.next_up else None) if best else None

    def _smallest(self, steps: range, at: Family, ratio: float = _SCAN_RATIO) -> Fence | None:
        """The smallest that grazes no road. Where the scene is on a sidewalk, that is one which counts the road."""
        grazing = scan(steps, at, lambda fence: not self._is_clear(fence), ratio)
        return grazing and (grazing.next_up if grazing.meets else grazing.best)

    def _is_clear(self, fence: Fence) -> bool:
        return not self._survey.beside([fence], _SLACK_M)

    def _if_covered(self, fence: Fence | None) -> Fence | None:
        """Ground with no data only seems empty, so no offer may gain by it."""
        return None if fence and self._patchy and measure_fence(self._patchy, fence)[1] < FULLY_COVERED else fence

    def _best_of(self, families: Iterable[tuple[Shape, complex]]) -> Fence | None:
        """Each family is a shape and its center's offset from the scene, in radii. The most ground wins."""
        room, best, tried = self._room, None, []
        stop = room.steps_to(room.proposal.reach_m).stop
        for shape, offset in families:
            at = cache(partial(self._offset, shape, offset))
            least_m2 = _WORTH_TRYING * best.area_m2 if best else CIRCLE.area(SMALLEST_M)
            steps = range(math.ceil(shape.radius_for(least_m2) / room.step_m - 1e-9), stop)
            if steps and at(steps.start):
                tried.append((steps, at))
                best = sized.best if (sized := self._largest(steps, at, _COARSE_RATIO)) else best
        smallest = (self._smallest(*family, _COARSE_RATIO) for family in tried)
        return best or min(filter(None, smallest), key=self._people, default=None)

    def _offset(self, shape: Shape, offset: complex, step: int) -> Fence | None:
        room, shift = self._room, offset * step * self._room.step_m
        fence = room.shaped(shape, room.scene_xy + np.array([shift.real, shift.imag]), step)
        return self._if_covered(fence) if room.admits(fence) else None

    def _grain_deg(self) -> int:
        if streets := self._survey.streets:
            scene = complex(*self._room.scene_xy)
            found, feet = streets.segments.nearest(scene, self._room.proposal.reach_m)
            if len(found):
                heading = streets.segments.heading[found[np.abs(feet - scene).argmin()]]
                return round(90 - math.degrees(cmath.phase(heading)))
        return round(self._room.grain_deg)

    def _estimate(self, fence: Fence, rates: Rates | None = None) -> Estimate:
        return self._survey.estimate(fence, rates or self._rates, ranged=self._limit.confidence is not None)

    def _people(self, fence: Fence) -> float:
        return sum(self._estimate(fence).parts)

    def _passes(self, fence: Fence, rates: Rates | None = None) -> bool:
        estimate = self._estimate(fence, rates)
        # An offer is measured again on its own plane, which may differ in the last digits.
        return meets(sum(estimate.parts) * 1.0001, estimate.high * 1.0001, self._limit)


def scan(
    steps: range, at: Callable[[int], Option | None], passes: Callable[[Option], bool], ratio: float = _SCAN_RATIO
) -> Sized[Option] | None:
    """The last step before the first that fails. `at` gives None for a step that has no option.

    >>> scan(range(1, 100), str, lambda size: not 40 < int(size) < 60)
    Sized(best='40', meets=True, next_up='41')
    """
    option = cache(at)
    low, high = None, steps.stop
    for step in _growing(steps, ratio):
        if (tried := option(step)) is not None and passes(tried):
            low = step
        elif low is not None:
            high = step
            break
        elif tried is not None:
            return Sized(tried, False)
    if low is None:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if (tried := option(middle)) is not None and passes(tried) else (low, middle)
    best = option(low)
    assert best is not None
    return Sized(best, True, option(high) if high in steps else None)


def _growing(steps: range, ratio: float) -> Iterator[int]:
    step = steps.start
    while step < steps.stop:
        yield step
        step = math.ceil(step * ratio)


def _round_moment(window: Window, moment: datetime, minutes: int) -> Window:
    """Centered on the moment to the minute, and slid along where that would leave the window."""
    start, end, length = instant(window[0]), instant(window[1]), minutes * _MINUTE
    if length >= end - start:
        return window
    opening = instant(moment).replace(second=0, microsecond=0) - minutes // 2 * _MINUTE
    opening = min(max(opening, start), end - length)
    zone = window[0].tzinfo
    first, last = (when.astimezone(zone) if zone else when.replace(tzinfo=None) for when in (opening, opening + length))
    return first, last


def _toward(bearing_deg: float) -> complex:
    return cmath.rect(1, math.radians(90 - bearing_deg))
