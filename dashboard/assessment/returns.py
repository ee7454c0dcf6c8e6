"""A provider's return against the ground and time that the warrant allowed.

A point belongs to every area that holds it during that area's own windows. Any other point belongs to the nearest
area: nearest on the ground and, among equals, in time. Edges, and a window's first and last instants, are inside.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np
import shapely

from dashboard.files.questions import counted
from dashboard.memo import once
from dashboard.notices import Notice
from dashboard.returns import Return
from dashboard.warrants.local_time import at_site, site_zone
from dashboard.warrants.model import Area
from estimators.arrays import Flags, Floats, Ints, compiled
from estimators.fences import Fence, ShapedFence, flatten
from estimators.frames import WGS84, Frame
from estimators.plane import sides_of

_EDGE_M = 0.01
_FAR_M = 50_000
_SHIFTS_H = sorted(range(-14, 15), key=abs)


@dataclass(frozen=True)
class Figures:
    """Of one area's points, or of all. None stands for what cannot be judged, or has nothing to measure."""

    devices: int
    points: int
    points_outside_area: int
    points_outside_circle_reaches: int | None
    """Of the points outside the area, those whose error circle reaches it."""
    median_outside_m: float | None
    farthest_outside_m: float | None
    points_outside_window: int | None
    farthest_outside_minutes: float | None
    devices_never_inside: int
    devices_circle_inside: int | None
    devices_seen_once: int
    """At a single moment."""
    median_span_minutes: float | None
    """From a device's first point to its last, among those seen more than once."""
    longest_span_minutes: float | None
    devices_in_several_areas: int

    @property
    def devices_inside(self) -> int:
        return self.devices - self.devices_never_inside


class Judged(NamedTuple):
    """Some of a return's points, each against its area."""

    points: Ints
    depth_m: Floats
    """How far inside the edge; negative outside."""
    off_s: Floats
    """How long before or after the nearest window: 0 during one, and NaN where the area has no dated window."""

    @property
    def on_ground(self) -> Flags:
        return self.depth_m >= -_EDGE_M

    @property
    def in_time(self) -> Flags:
        return ~(self.off_s > 0)

    @property
    def allowed(self) -> Flags:
        return self.on_ground & self.in_time

    def only(self, which: Flags | Ints | slice) -> "Judged":
        return Judged(self.points[which], self.depth_m[which], self.off_s[which])


class Devices(NamedTuple):
    """A value for each device among some points."""

    number: Ints
    points: Ints
    points_inside: Ints
    circle_inside: Flags
    first: Floats
    last: Floats


@dataclass(eq=False)
class Audit:
    returned: Return
    areas: Sequence[Area]
    _spared: dict[tuple[int, Area], int] = field(default_factory=dict, init=False, repr=False)

    @once
    def by_area(self) -> tuple[Figures, ...]:
        if len(self.areas) == 1:
            return (self.together,)
        return tuple(self._figures(own, [area]) for own, area in zip(self.own_points, self.areas, strict=True))

    @once
    def together(self) -> Figures:
        return self._figures(self.all_points, self.areas)

    @property
    def all_points(self) -> Judged:
        """Each against the area that suits it best."""
        return self._assigned[0]

    @once
    def own_points(self) -> tuple[Judged, ...]:
        best, owner, allowed = self._assigned
        if len(self.areas) == 1:
            return (best,)
        strays, found = ~best.allowed, []
        for index, own in enumerate(allowed):
            near = best.only(strays & (owner == index))
            joined = Judged._make(map(np.concatenate, zip(own, near, strict=True)))
            found.append(joined.only(np.argsort(joined.points, kind="stable")))
        return tuple(found)

    @once
    def devices(self) -> Devices:
        return self._devices(self.all_points)

    @once
    def areas_entered(self) -> Ints:
        """For each device, how many areas it was inside during their windows."""
        entered = [np.unique(self.returned.device[own.points]) for own in self._assigned[2]]
        return np.bincount(np.concatenate(entered), minlength=len(self.returned.ids))

    @property
    def in_several_areas(self) -> Ints:
        return np.flatnonzero(self.areas_entered > 1)

    @property
    def never_inside(self) -> Ints:
        return np.flatnonzero(self.areas_entered == 0)

    def foremost(self, most: int) -> Ints:
        """Devices for a list that cannot hold all: those inside several areas, then the others as first seen."""
        return np.argsort(self.areas_entered < 2, kind="stable")[:most]

    def of_device(self, device: int) -> Judged:
        return self.all_points.only(slice(*np.searchsorted(self.returned.device, [device, device + 1])))

    def on_clock(self, moment: float) -> datetime:
        """On the first area's own clock."""
        return datetime.fromtimestamp(moment, site_zone(self.areas[0].fence.centre))

    def spared(self, index: int, narrower: Area) -> int | None:
        """Of the devices inside an area during its windows, those with no point in a narrower one during its own."""
        area, points = self.areas[index], self._assigned[2][index].points
        if narrower.windows != area.windows and not len(spans(area)):
            return None
        if (index, narrower) not in self._spared:
            kept = np.unique(self.returned.device[points[self._judge(narrower, points).allowed]])
            self._spared[index, narrower] = self.by_area[index].devices_inside - len(kept)
        return self._spared[index, narrower]

    @once
    def shift_hours(self) -> int:
        """Whole hours which, added to the times, fit most points into their windows and mend a third of the misfits."""
        fits, timed = np.zeros(len(_SHIFTS_H), int), 0
        for index, windows in enumerate(map(spans, self.areas)):
            time = np.sort(self.returned.time[self._assigned[1] == index]) if len(windows) else np.empty(0)
            start, end = windows.T[:, :, None] - 3600 * np.array(_SHIFTS_H)
            fits += (np.searchsorted(time, end, "right") - np.searchsorted(time, start)).sum(axis=0)
            timed += len(time)
        is_better = 2 * fits.max() >= timed and 3 * (fits.max() - fits[0]) >= timed - fits[0]
        return _SHIFTS_H[fits.argmax()] if is_better else 0

    @once
    def notices(self) -> tuple[Notice, ...]:
        return *self._doubts(), *self.returned.notices

    def _doubts(self) -> Iterator[Notice]:
        if self.all_points.depth_m.max() < -_FAR_M:
            message = "Every point is far from the warrant's areas. Check the warrant, the columns and the minus signs."
            yield Notice("return_elsewhere", message)
        if hours := self.shift_hours:
            shift = f"{counted(abs(hours), 'hour')} {'later' if hours > 0 else 'earlier'}"
            message = f"The time zone may be wrong, in the return or the warrant: the points fit better {shift}."
            yield Notice("zone_doubted", f"{message} These figures take the times as they were read.")
        elif not self.all_points.in_time.any():
            yield Notice("dates_doubted", "No point is in a time window. Check the dates, their order and the zone.")
        if untimed := [area.name for area in self.areas if not len(spans(area))]:
            message = f"No window with a date is given for {', '.join(untimed)}, so only the ground was judged there."
            yield Notice("no_window", message)

    @once
    def _assigned(self) -> tuple[Judged, Ints, list[Judged]]:
        """Every point against its best area, which area that is, and the points that each area allows."""
        count = len(self.returned.time)
        best = Judged(np.arange(count), np.full(count, -np.inf), np.full(count, np.inf))
        owner, allowed = np.zeros(count, np.int64), []
        for index, (area, near) in enumerate(zip(self.areas, self._candidates(), strict=True)):
            new, old = self._judge(area, near), best.only(near)
            nearer = np.minimum(new.depth_m, -_EDGE_M) - np.minimum(old.depth_m, -_EDGE_M)
            sooner = np.nan_to_num(old.off_s) - np.nan_to_num(new.off_s)
            wins = np.where(nearer != 0, nearer > 0, np.where(sooner != 0, sooner > 0, new.depth_m > old.depth_m))
            won = new.only(wins)
            best.depth_m[won.points], best.off_s[won.points], owner[won.points] = won.depth_m, won.off_s, index
            allowed.append(new.only(new.allowed))
        return best, owner, allowed

    def _candidates(self) -> Iterator[Ints]:
        """For each area, the points to which it could be nearest, judging by circles round the areas."""
        if len(self.areas) == 1:
            yield np.arange(len(self.returned.time))
            return
        points = _on_globe(self.returned.lat, self.returned.lon)

        def away_m(fence: Fence) -> Floats:
            return np.sqrt(sum((axis - at) ** 2 for axis, at in zip(points, _on_globe(*fence.centre), strict=True)))

        at_most = np.full(len(self.returned.time), np.inf)
        for area in self.areas:
            np.minimum(at_most, away_m(area.fence) + area.fence.reach_m, out=at_most)
        for area in self.areas:
            # The margin allows for the Earth's flattening.
            yield np.flatnonzero(0.98 * away_m(area.fence) - area.fence.reach_m <= at_most)

    def _judge(self, area: Area, points: Ints) -> Judged:
        time, windows = self.returned.time[points], spans(area)
        off_s = np.full(len(points), np.nan)
        if len(windows):
            following = np.searchsorted(windows[:, 0], time, "right")
            since, until = (
                time - np.r_[-np.inf, windows[:, 1]][following],
                np.r_[windows[:, 0], np.inf][following] - time,
            )
            off_s = np.maximum(np.minimum(since, until), 0)
        return Judged(points, _depth_m(area.fence, self.returned.lat[points], self.returned.lon[points]), off_s)

    def _devices(self, judged: Judged) -> Devices:
        returned, allowed = self.returned, judged.allowed
        number, starts, points = np.unique(returned.device[judged.points], return_index=True, return_counts=True)
        whole = allowed & (judged.depth_m + _EDGE_M >= returned.radius_m[judged.points])
        inside, wholly = (np.add.reduceat(flags, starts, dtype=np.int64) for flags in (allowed, whole))
        first, last = (returned.time[judged.points[at]] for at in (starts, starts + points - 1))
        return Devices(number, points, inside, wholly > 0, first, last)

    def _figures(self, judged: Judged, areas: Sequence[Area]) -> Figures:
        devices, outside = self._devices(judged), judged.only(~judged.on_ground)
        has_radii = not np.isnan(self.returned.radius_m).all()
        reaches = self.returned.radius_m[outside.points] >= -outside.depth_m
        minutes = (devices.last - devices.first) / 60
        median_m, farthest_m = _median_and_most(-outside.depth_m)
        median_minutes, longest_minutes = _median_and_most(minutes[minutes > 0])
        return Figures(
            devices=len(devices.number),
            points=len(judged.points),
            points_outside_area=len(outside.points),
            points_outside_circle_reaches=int(reaches.sum()) if has_radii else None,
            median_outside_m=median_m,
            farthest_outside_m=farthest_m,
            points_outside_window=int((~judged.in_time).sum()) if any(len(spans(area)) for area in areas) else None,
            farthest_outside_minutes=_median_and_most(judged.off_s[~judged.in_time] / 60)[1],
            devices_never_inside=int((devices.points_inside == 0).sum()),
            devices_circle_inside=int(devices.circle_inside.sum()) if has_radii else None,
            devices_seen_once=int((minutes == 0).sum()),
            median_span_minutes=median_minutes,
            longest_span_minutes=longest_minutes,
            devices_in_several_areas=int((self.areas_entered[devices.number[devices.points_inside > 0]] > 1).sum()),
        )


def spans(area: Area) -> Floats:
    """The starts and ends of an area's windows, merged and in order. None at all, if one of them has no date."""
    merged: list[list[float]] = []
    if all(window.known == "date" for window in area.windows):
        moments = ([end.timestamp() for end in at_site(window, area.fence.centre)] for window in area.windows)
        for start, end in sorted(moments):
            if merged and start <= merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], end)
            else:
                merged.append([start, end])
    return np.array(merged).reshape(-1, 2)


def _median_and_most(values: Floats) -> tuple[float, float] | tuple[None, None]:
    return (float(np.median(values)), float(values.max())) if len(values) else (None, None)


def _on_globe(lat: Floats | float, lon: Floats | float) -> list[Floats]:
    north, east = np.radians(lat), np.radians(lon)
    return [WGS84.a * np.cos(north) * np.cos(east), WGS84.a * np.cos(north) * np.sin(east), WGS84.a * np.sin(north)]


def _depth_m(fence: Fence, lat: Floats, lon: Floats) -> Floats:
    frame = Frame.equal_area(*fence.centre)
    # The far side of the Earth has no place on the plane.
    x, y = (np.nan_to_num(axis, nan=1e7, posinf=1e7) for axis in frame.to_plane(lat, lon))
    if isinstance(fence, ShapedFence) and fence.shape.kind == "circle":
        return np.asarray(fence.radius_m - np.hypot(x, y))
    flat = flatten(fence, frame)
    sides = sides_of(flat)
    sides = sides[(sides[:, :2] != sides[:, 2:]).any(axis=1)]
    run = int(np.sqrt(len(sides)))
    runs = np.pad(sides, ((0, -len(sides) % run), (0, 0)), "edge").reshape(-1, run, 4)
    ends = runs.reshape(len(runs), -1, 2)
    away = _to_nearest_side(x, y, runs, np.hstack([ends.min(axis=1), ends.max(axis=1)]))
    return np.where(shapely.contains_xy(flat, x, y), away, -away)


@compiled
def _to_nearest_side(x: Floats, y: Floats, runs: Floats, boxes: Floats) -> Floats:
    """Looks only into runs of sides whose box is near enough."""
    away, gaps = np.empty(len(x)), np.empty(len(runs))
    for i in range(len(x)):
        for r in range(len(runs)):
            east = max(boxes[r, 0] - x[i], x[i] - boxes[r, 2], 0.0)
            north = max(boxes[r, 1] - y[i], y[i] - boxes[r, 3], 0.0)
            gaps[r] = east * east + north * north
        least, nearest = np.inf, int(gaps.argmin())
        for step in range(len(runs)):
            r = (nearest + step) % len(runs)
            for s in range(runs.shape[1] if gaps[r] < least else 0):
                east, north = x[i] - runs[r, s, 0], y[i] - runs[r, s, 1]
                across, up = runs[r, s, 2] - runs[r, s, 0], runs[r, s, 3] - runs[r, s, 1]
                along = min(max((east * across + north * up) / (across * across + up * up), 0.0), 1.0)
                least = min(least, (east - along * across) ** 2 + (north - along * up) ** 2)
        away[i] = np.sqrt(least)
    return away
