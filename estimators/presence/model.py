"""People present, as one call on GeoDataFrames and as a model that is indexed once and asked many times."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from estimators.errors import InputError
from estimators.fences import Fence
from estimators.frames import distance_m
from estimators.layers import AreaLayer
from estimators.presence.hours import SECTORS, Window, day_of, merged, rates_by_hour
from estimators.presence.results import Presence, summed
from estimators.presence.roads import RoadNetwork, TrafficCounts
from estimators.presence.survey import Known, Sectors, Survey


class PresenceModel(Known):
    """A place's residents, jobs and roads, indexed so that each fence costs milliseconds.

    Use it for many fences or windows, or where residents are points or a raster. It keeps nothing of what it is
    asked, so it can be shared. Whatever is absent counts as nobody.

    Parameters
    ----------
    residents, jobs : Layer, optional
        Of any kind.
    sectors : Sectors, optional
        Without it, jobs keep the hours of all workers and draw no visitors.
    roads : RoadNetwork, optional
        Without it, the lines among `counts` serve as the roads.
    counts : TrafficCounts, optional
        Without it, each road carries the mean for its TIGER class, which is far too little on a city's arterials.

    Examples
    --------
    >>> from shapely import box
    >>> from estimators import ShapedFence
    >>> model = PresenceModel(AreaLayer([box(-77.01, 38.89, -77.00, 38.90)], [4000]))
    >>> hours = [(datetime(2026, 3, 10, hour), datetime(2026, 3, 10, hour + 1)) for hour in (3, 11)]
    >>> [round(model.present(ShapedFence(38.895, -77.005, 150), window).parts.home) for window in hours]
    [280, 128]
    """

    @classmethod
    def from_frames(
        cls, blocks: Any, residents: str = "residents", jobs: str | None = None, roads: Any = None, traffic: Any = None
    ) -> "PresenceModel":
        """Index GeoDataFrames.

        Parameters
        ----------
        blocks, residents, jobs, roads, traffic
            As for `people_present`.

        Returns
        -------
        PresenceModel
        """
        homes = AreaLayer(blocks, residents)
        workplaces = sectors = network = counts = None
        if jobs is not None:
            workplaces = homes.with_people(_column(blocks, jobs, needed=True))
            by_sector = {name: found for name in SECTORS if (found := _column(blocks, name)) is not None}
            sectors = Sectors(homes, _column(blocks, jobs), by_sector)
        if roads is not None:
            network = RoadNetwork(_shapes(roads), _column(roads, "FULLNAME", "name"), _column(roads, "MTFCC"))
        if traffic is not None:
            aadt, f_system = _column(traffic, "aadt", needed=True), _column(traffic, "f_system")
            counts = TrafficCounts(_shapes(traffic), aadt, f_system, _column(traffic, "name"))
        return cls(homes, workplaces, sectors, network, counts)

    def present(
        self,
        fence: Fence,
        window: Window | Sequence[Window],
        *,
        device_share: float = 1.0,
        added: float = 0.0,
        aadt: Mapping[str, float] | None = None,
    ) -> Presence:
        """Everyone inside a fence at any moment of its windows.

        Parameters
        ----------
        fence, window, device_share, added, aadt
            As for `people_present`.

        Returns
        -------
        Presence
        """
        return self.together([(fence, window)], device_share=device_share, added=added, aadt=aadt)

    def together(
        self,
        areas: Sequence[tuple[Fence, Window | Sequence[Window]]],
        *,
        device_share: float = 1.0,
        added: float = 0.0,
        aadt: Mapping[str, float] | None = None,
    ) -> Presence:
        """Everyone inside any of several fences, each during its own windows.

        Residents and workers count once where fences overlap, and a road is cut only at the outline of the fences
        that are open at the time. A driver who passes through two fences that do not touch counts twice.

        Parameters
        ----------
        areas : sequence of (fence, windows)
            Each fence, with one window or several.
        device_share, added, aadt
            As for `people_present`.

        Returns
        -------
        Presence
        """
        if not areas:
            raise InputError("Give at least one fence.")
        timed = [(fence, merged(_listed(windows))) for fence, windows in areas]
        hourly = rates_by_hour(day_of(timed[0][1][0][0]))
        apart: list[Presence] = []
        for group in touching([fence for fence, _ in timed]):
            survey = Survey(self, [timed[index][0] for index in group], device_share, 0.0 if apart else added, aadt)
            apart.append(survey.present([timed[index] for index in group], hourly))
        return summed(apart)


def people_present(
    fence: Fence,
    window: Window | Sequence[Window],
    blocks: Any,
    *,
    residents: str = "residents",
    jobs: str | None = None,
    roads: Any = None,
    traffic: Any = None,
    device_share: float = 1.0,
    added: float = 0.0,
    aadt: Mapping[str, float] | None = None,
) -> Presence:
    """Estimate everyone who is inside a fence at any moment of a time window.

    That is residents at home, workers, visitors, and those who pass by road and on foot. It knows nothing of transit,
    events, worship or parks, so it can show that a fence is crowded but not that one is empty. For many fences,
    build a `PresenceModel` once.

    Parameters
    ----------
    fence : ShapedFence, PolygonFence or HoledFence
        The ground.
    window : (datetime, datetime), or a sequence of them
        Start and end, on the site's own clock. Give them the site's ``ZoneInfo`` to allow for a change of clocks.
    blocks : GeoDataFrame
        Polygons, in any coordinate system. LODES's sector columns, ``CNS01`` to ``CNS20``, are used if it has them.
    residents : str
        The column of residents.
    jobs : str, optional
        The column of jobs.
    roads : GeoDataFrame, optional
        Lines, with TIGER's ``MTFCC`` and ``FULLNAME`` (or ``name``) where they are known.
    traffic : GeoDataFrame, optional
        Counts as lines or points: ``aadt`` and, where they are known, ``f_system`` and ``name``.
    device_share : float
        The share of people whom the company would report. It thins every part.
    added : float
        People whom you know to have been there besides, such as a congregation.
    aadt : mapping of str to float, optional
        Your own daily traffic for some roads, by the `key` that each has in a result's `roads`.

    Returns
    -------
    Presence
        `people`, its `parts`, a plausible range from `low` to `high`, and the `roads` cut.

    Examples
    --------
    >>> from geopandas import GeoDataFrame
    >>> from shapely import LineString, box
    >>> from estimators import ShapedFence
    >>> blocks = GeoDataFrame({"residents": [4000]}, geometry=[box(-77.01, 38.89, -77.00, 38.90)], crs=4326)
    >>> street = LineString([(-77.01, 38.895), (-77.00, 38.895)])
    >>> roads = GeoDataFrame({"name": ["Main St"]}, geometry=[street], crs=4326)
    >>> rush_hour = datetime(2026, 3, 10, 17), datetime(2026, 3, 10, 18)
    >>> fence = ShapedFence(38.895, -77.005, 150)
    >>> found = people_present(fence, rush_hour, blocks, roads=roads, aadt={"Main St": 9000})
    >>> round(found.residents), round(found.parts.home), round(found.parts.road), round(found.people)
    (294, 205, 1061, 1328)
    """
    model = PresenceModel.from_frames(blocks, residents, jobs, roads, traffic)
    return model.present(fence, window, device_share=device_share, added=added, aadt=aadt)


def touching(fences: Sequence[Fence], margin_m: float = 0.0) -> list[list[int]]:
    """The fences' indices in groups that cannot overlap one another, so that each group gets its own flat map."""
    group = np.arange(len(fences))
    for i, first in enumerate(fences):
        for j, second in enumerate(fences[:i]):
            if distance_m(first.centre, second.centre) <= first.reach_m + second.reach_m + 2 * margin_m:
                group[group == group[i]] = group[j]
    return [np.flatnonzero(group == label).tolist() for label in dict.fromkeys(group.tolist())]


def _listed(windows: Any) -> list[Window]:
    is_several = isinstance(windows, Sequence) and not any(isinstance(one, datetime) for one in windows)
    return list(windows) if is_several else [windows]


def _column(frame: Any, *names: str, needed: bool = False) -> Any:
    """The first of these columns, in any letter case, or None."""
    for name in names:
        for column in sorted(frame.columns, key=lambda column: column != name):
            if str(column).casefold() == name.casefold():
                return frame[column].to_numpy()
    if needed:
        raise InputError(f"There is no column named {names[0]}.")
    return None


def _shapes(frame: Any) -> Any:
    if getattr(frame, "crs", None) is None:
        raise InputError("Roads and traffic must be GeoDataFrames with a coordinate system. Give one with set_crs.")
    return np.asarray(frame.geometry.to_crs(4326).array)
