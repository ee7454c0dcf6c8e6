"""People present in a warrant's areas during its windows, with what is missing and what was assumed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dashboard.assessment.presence_sources import Nearby, Sources
from dashboard.notices import Notice
from dashboard.places.place import PartKind
from dashboard.warrants.local_time import at_site, site_zone, time_notices
from dashboard.warrants.model import Area
from estimators import InputError, Layer
from estimators.errors import require_number
from estimators.fences import Fence, measure_fence
from estimators.frames import Frame
from estimators.presence import Crossing, Parts, Presence, RoadNetwork
from estimators.presence.constants import CLASS_NAMES, CREDITS
from estimators.presence.hours import Day, Window, day_of, merged, rates_by_hour, stretches
from estimators.presence.model import touching
from estimators.presence.results import summed
from estimators.presence.survey import Survey

__all__ = ["NOT_MODELED", "Given", "Missing", "Parts", "Present", "RoadCut", "Sources", "jobs_inside", "present"]

NOT_MODELED = (
    "Not modeled: rail and bus riders; people at stations, airports, events, worship, hotels and parks; tourists; "
    "jobs that the Census lacks or books elsewhere; holidays and seasons. People are not devices."
)

_NONE, _WHOLE = 1e-6, 0.99
_ROADS_WITHIN_M = 1_000.0
"""A file with no road this near a fence is of somewhere else."""
_NAMED = 3


@dataclass(frozen=True)
class Given:
    """What the user knows."""

    device_share: float = 1.0
    added: tuple[tuple[str, float], ...] = ()
    """Named head counts."""
    traffic: tuple[tuple[str, float], ...] = ()
    """Vehicles a day, by the road's key."""

    @property
    def head_count(self) -> float:
        return sum(require_number(people, f"The head count for {name[:40]}", 0, 1e7) for name, people in self.added)


NOTHING_GIVEN = Given()


class Missing(NamedTuple):
    kind: PartKind
    """The part of a place that would mend it."""
    phrase: str
    """To finish "Missing: ..."."""
    code: str
    """For programs. It never changes."""


_RESIDENTS = Missing("blocks", "residents", "residents")
_JOBS = Missing("jobs", "workers and their visitors", "jobs")
_SECTORS = Missing("jobs", "customers, pupils and patients", "visitors")
_ROADS = Missing("roads", "people passing by", "roads")
_COUNTS = Missing("traffic", "traffic counts", "traffic")


@dataclass(frozen=True)
class RoadCut(Crossing):
    source: str
    """Where its daily traffic came from, in words."""


@dataclass(frozen=True)
class Present(Presence):
    roads: tuple[RoadCut, ...]
    missing: tuple[Missing, ...]
    notices: tuple[Notice, ...]
    day: Day
    """The kind of day that `by_hour` is for."""
    marked: tuple[tuple[float, float], ...]
    """The hours of the clock, from 0 to 24, that the windows take."""
    zone: str
    sources: tuple[str, ...]


def present(sources: Sources, areas: Sequence[Area], given: Given = NOTHING_GIVEN) -> Present:
    """Everyone in any of the areas during its own windows, with the user's head counts added once."""
    if not areas:
        raise InputError("Give at least one area.")
    timed = [(area.fence, local_windows(area)) for area in areas]
    day = day_of(timed[0][1][0][0])
    apart: list[Presence] = []
    missing: list[Missing] = []
    notices = sources.notices
    for group in touching([area.fence for area in areas]):
        fences = [areas[index].fence for index in group]
        nearby = Nearby(sources, fences)
        survey = Survey(nearby.model, fences, given.device_share, 0 if apart else given.head_count, dict(given.traffic))
        apart.append(survey.present([timed[index] for index in group], rates_by_hour(day)))
        for fence in fences:
            lacking, doubts = _gaps(sources, nearby, fence)
            missing, notices = missing + lacking, notices + doubts
    found = summed(apart)

    if found.jobs_without_sector > max(0.01 * (found.jobs or 0), 0.01):
        missing.append(_SECTORS)
    uncounted = {road.key for road in found.roads if road.basis == "tiger_class"}
    if "traffic" not in sources.place.parts and (uncounted or _ROADS in missing):
        missing.append(_COUNTS)
    notices += _road_notices(len(uncounted), found.beside)
    notices += [one for area in areas for window in area.windows for one in time_notices(window, area.fence.centre)]
    return Present(
        **{
            **vars(found),
            "roads": tuple(RoadCut(**vars(road), source=_source(road)) for road in found.roads),
            "residents": None if _RESIDENTS in missing and not found.residents else found.residents,
            "jobs": None if _JOBS in missing and not found.jobs else found.jobs,
        },
        missing=tuple(dict.fromkeys(missing)),
        notices=tuple(dict.fromkeys(notices)),
        day=day,
        marked=_marked([window for _, windows in timed for window in windows]),
        zone=site_zone(areas[0].fence.centre).key,
        sources=_credits(sources),
    )


def jobs_inside(sources: Sources, fence: Fence) -> float | None:
    """The jobs in a fence, whatever the hour, or None where they are not known."""
    layer = Nearby(sources, [fence]).layer(sources.jobs)
    jobs, covered = measure_fence(layer, fence) if layer else (0.0, 0.0)
    return jobs if covered > _NONE else None


def local_windows(area: Area) -> list[Window]:
    if not area.windows:
        raise InputError(f"{area.name} has no time window, so the people present cannot be estimated. Give it one.")
    return merged(at_site(window, area.fence.centre) for window in area.windows)


def _gaps(sources: Sources, nearby: Nearby, fence: Fence) -> tuple[list[Missing], list[Notice]]:
    """Data of somewhere else is missing here, and must not read as empty ground."""

    def covered(layer: Layer | None) -> float:
        return measure_fence(layer, fence)[1] if layer else 0.0

    model = nearby.model
    shares = {_RESIDENTS: covered(model.residents), _JOBS: covered(model.jobs)}
    shares[_ROADS] = float(bool(model.roads and _has_roads(model.roads, fence)))
    blocks, roads = sources.place.parts.get("blocks"), sources.place.parts.get("roads")
    if blocks and roads and roads.identity.name == blocks.identity.name:
        # A county's roads stop at its line.
        shares[_ROADS] = covered(nearby.layer(sources.blocks))
    partly = [gap.phrase for gap, share in shares.items() if _NONE < share < _WHOLE]
    message = f"Part of the fence is beyond the data. Not counted there: {'; '.join(partly)}."
    return [gap for gap, share in shares.items() if share <= _NONE], [Notice("beyond_place", message)] * bool(partly)


def _has_roads(roads: RoadNetwork, fence: Fence) -> bool:
    return roads.comes_within(Frame.equal_area(*fence.centre), fence.reach_m + _ROADS_WITHIN_M)


def _road_notices(uncounted: int, beside: tuple[str, ...]) -> list[Notice]:
    notices = []
    if uncounted:
        subject = "One road has" if uncounted == 1 else f"{uncounted:,} roads have"
        message = f"{subject} no traffic count. A typical figure stands in, and a busy street can carry ten times that."
        notices.append(Notice("uncounted_roads", message))
    if beside:
        names = "; ".join(beside[:_NAMED]) + " and others" * (len(beside) > _NAMED)
        message = (
            f"The fence stops just short of the middle of {names}. Those who pass there are not counted, though a "
            "lane or a sidewalk may be inside."
        )
        notices.append(Notice("road_beside", message))
    return notices


def _source(road: Crossing) -> str:
    kind = CLASS_NAMES[road.f_system]
    return {
        "user": "Entered by the user",
        "count": "Counted on this road",
        "functional_class": f"National mean for its class ({kind})",
        "tiger_class": f"No count; national mean for its map class ({kind})",
    }[road.basis]


def _marked(windows: list[Window]) -> tuple[tuple[float, float], ...]:
    joined: list[tuple[float, float]] = []
    for start, end in sorted({(part.start, part.end) for window in windows for part in stretches(window)}):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return tuple(joined)


def _credits(sources: Sources) -> tuple[str, ...]:
    columns = (column.source for column in (sources.residents, sources.jobs, sources.sectors) if column)
    parts = (part.source for kind, part in sources.place.parts.items() if kind in ("roads", "traffic"))
    return tuple(dict.fromkeys([*columns, *parts, *CREDITS]))
