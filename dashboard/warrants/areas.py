"""Make areas from what any reader found, and warn of likely slips. Every reader ends here."""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import shapely

from dashboard.notices import Notice
from dashboard.units import FOOT_M, MILE_M, Units, both_units
from dashboard.warrants.model import MAX_AREAS, MAX_WINDOWS, Area, TimeWindow, Warrant
from dashboard.warrants.windows import zone_notices
from estimators import InputError
from estimators.fences import MAX_CORNERS, Fence, HoledFence, PolygonFence, Position, ShapedFence, check_position
from estimators.frames import WGS84, Frame, distance_m
from estimators.shapes import MAX_RADIUS_M

MAX_NAME = 200
MAX_HOLES = 50
_OUTLYING_RATIO = 5
"""A corner is outlying when its nearest neighbor is this many times farther than the others are from each other."""
_SAME_REGION_M = 300_000
_MOST_NOTICES_OF_A_KIND = 10
_UNIT_NAMES = {1.0: "meters", 1000.0: "kilometers", FOOT_M: "feet", 3 * FOOT_M: "yards", MILE_M: "miles"}
_UNITED_STATES = ((24, 50, -125, -66), (51, 72, -170, -129), (18, 23, -161, -154), (17, 19, -68, -64))


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the place at the head of any refusal, which keeps its class."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


def tidy_name(name: str) -> str:
    """A name on one line, without the characters that XML cannot hold."""
    letters = (c for c in unicodedata.normalize("NFC", name[: 4 * MAX_NAME]) if c.isprintable() or c.isspace())
    return " ".join("".join(letters).split())[:MAX_NAME].strip()


def outer_of(fence: Fence) -> ShapedFence | PolygonFence:
    return fence.outer if isinstance(fence, HoledFence) else fence


def holes_of(fence: Fence) -> tuple[ShapedFence | PolygonFence, ...]:
    return fence.holes if isinstance(fence, HoledFence) else ()


def without(fence: Fence, holes: Iterable[Fence]) -> Fence:
    """The fence less the ground of these others."""
    every = tuple(dict.fromkeys((*holes_of(fence), *map(outer_of, holes))))
    if len(every) > MAX_HOLES:
        raise InputError(f"An area can have up to {MAX_HOLES} pieces of excluded ground. Remove some.")
    return HoledFence(outer_of(fence), every) if every else fence


def polygon_area(
    name: str, corners: Iterable[Position], windows: Iterable[TimeWindow] = ()
) -> tuple[Area, tuple[Notice, ...]]:
    """An area from corners in order. Crossing sides are untangled, and a far corner is kept; both are warned of."""
    listed = [(float(lat), float(lon)) for lat, lon in corners]
    ring = [corner for index, corner in enumerate(listed) if index == 0 or corner != listed[index - 1]]
    if len(ring) > 1 and ring[0] == ring[-1]:
        ring.pop()
    if not 3 <= len(ring) <= MAX_CORNERS:
        raise InputError(f"A polygon needs from 3 to {MAX_CORNERS:,} different corners, not {len(ring):,}.")
    for corner in ring:
        check_position(*corner)
    notices = _outlying(name, ring)
    flat = np.column_stack(Frame.around(*np.array(ring).T).to_plane(*np.array(ring).T))
    if np.isfinite(flat).all() and not shapely.Polygon(flat).is_valid:
        ring = list(dict.fromkeys(ring[index] for index in _untangled(flat)))
        message = (
            f"{name}: joined in the order given, the corners make sides that cross. "
            "The area is assessed with them put in order around the edge. Check it on the map."
        )
        notices.append(Notice("self_crossing", message))
    return Area(name, PolygonFence(tuple(ring)), tuple(windows)), tuple(notices)


def finish(
    areas: Sequence[Area], notices: Iterable[Notice], near: Position | None, unit_m: float | None = None
) -> Warrant:
    """The warrant, within its limits and with the warnings that hold whatever it was read from.

    `unit_m` is the size of the unit in which its first distance is written.
    """
    check_count(len(areas))
    said = list(notices)
    for area in areas:
        if len(area.windows) > MAX_WINDOWS:
            raise InputError(f"{area.name} has more than {MAX_WINDOWS} time windows, which is the limit. Remove some.")
        said += _misplaced(area, near) + zone_notices(area)
    kinds: dict[str, list[Notice]] = {}
    for notice in dict.fromkeys(said):
        kinds.setdefault(notice.code, []).append(notice)
    for code, kind in kinds.items():
        if (more := len(kind) - _MOST_NOTICES_OF_A_KIND) > 1:
            kind[-more:] = [Notice(code, f"There are {more:,} more warnings like the last.")]
    return Warrant(
        tuple(areas),
        tuple(notice for kind in kinds.values() for notice in kind),
        units=units_of(unit_m) if unit_m else None,
        written_unit=_UNIT_NAMES[unit_m] if unit_m else "",
    )


def units_of(unit_m: float) -> Units:
    return "metres" if unit_m in (1, 1000) else "feet"


def check_count(areas: int) -> None:
    if areas > MAX_AREAS:
        raise InputError(f"There are more than {MAX_AREAS} areas, which is the limit. Split them between cases.")


def _shown(position: Position) -> str:
    return f"{round(position[0], 6)}, {round(position[1], 6)}"


def _slips(position: Position) -> list[tuple[str, str, Position]]:
    """What may have been meant, with a code and words for each."""
    lat, lon = position
    slips = [("missing_minus", "a minus sign may be missing", (lat, -lon))] if lon > 0 else []
    if lat > 0:
        slips += [("missing_minus", "a minus sign may be missing", (-lat, side)) for side in {lon, -abs(lon)}]
    if abs(lon) <= 90:
        slips.append(("swapped_pair", "latitude and longitude may be swapped", (lon, lat)))
        slips.append(("swapped_pair", "latitude and longitude may be swapped, and a minus sign missing", (lon, -lat)))
    return slips


def _misplaced(area: Area, near: Position | None) -> list[Notice]:
    def by_the_layer(position: Position) -> bool:
        return near is not None and distance_m(position, near) < _SAME_REGION_M

    def in_the_states(position: Position) -> bool:
        return any(s <= position[0] <= n and w <= position[1] <= e for s, n, w, e in _UNITED_STATES)

    for fits, where in ((by_the_layer, "near the population data"), (in_the_states, "in the United States")):
        if fits(area.fence.centre):
            break
        for code, slip, meant in _slips(area.fence.centre):
            if fits(meant):
                message = (
                    f"{area.name} is at {_shown(area.fence.centre)} as written, but {slip}: "
                    f"{_shown(meant)} is {where}. It is assessed as written."
                )
                return [Notice(code, message)]
    return []


def _outlying(name: str, ring: list[Position]) -> list[Notice]:
    lat, lon = np.array(ring).T
    middle = ring[int(np.argmin(np.hypot(lat - np.median(lat), lon - np.median(lon))))]
    far = int(np.argmax(WGS84.inv(lon, lat, np.full_like(lon, middle[1]), np.full_like(lat, middle[0]))[2]))
    rest = ring[:far] + ring[far + 1 :]
    gap_m = min(distance_m(ring[far], corner) for corner in rest)
    edge = max(rest, key=lambda corner: distance_m(middle, corner))
    spread_m = max(distance_m(edge, corner) for corner in rest)
    # A triangle's other two corners show only one of its sides, so a thin one is given more room.
    if gap_m <= spread_m * _OUTLYING_RATIO * (2 if len(ring) == 3 else 1):
        return []
    gap, spread = (both_units(round(length_m), "metres") for length_m in (gap_m, spread_m))
    fact = f"corner {far + 1} ({_shown(ring[far])}) is {gap} from the nearest other corner"
    if gap_m > 2 * MAX_RADIUS_M:
        slip = next((words for _, words, meant in _slips(ring[far]) if distance_m(meant, middle) < MAX_RADIUS_M), "")
        raise InputError(
            f"The polygon cannot be assessed: its {fact}, so {slip or 'a digit may be wrong'}. Correct it."
        )
    message = (
        f"{name}: {fact}, while the rest lie within {spread} of each other. "
        "A digit may be wrong. The area is assessed as written."
    )
    return [Notice("outlying_corner", message)]


def _untangled(flat: np.ndarray) -> list[int]:
    """An order with no crossing. Reversing the stretch between two crossing sides keeps the rest as it was given."""
    order = np.arange(len(flat))
    for _ in range(200 if len(flat) <= 500 else 20):
        sides = shapely.linestrings(np.stack([flat[order], np.roll(flat[order], -1, axis=0)], axis=1))
        tree = shapely.STRtree(sides)
        crossings = ((i, hits) for i, side in enumerate(sides) if len(hits := tree.query(side, "crosses")))
        if (crossing := next(crossings, None)) is None:
            break
        first, last = sorted((crossing[0], int(crossing[1].min())))
        order[first + 1 : last + 1] = order[first + 1 : last + 1][::-1].copy()
    if shapely.Polygon(flat[order]).is_valid:
        return [int(index) for index in order]
    east, north = (flat - flat.mean(axis=0)).T
    return sorted(range(len(flat)), key=lambda index: math.atan2(north[index], east[index]))
