"""Polygons that lie over others, as a county's does in a file of its tracts."""

from typing import Any

import numpy as np
import shapely

from dashboard.files.questions import Reading, counted
from dashboard.population.readers.repeats import EACH, ONCE, REPEATS, SLIGHT, Counted
from estimators.arrays import Flags, Ints

_SAMPLE = 5_000


def settle_overlaps(counts: Counted, polygons: Any, unit_of_row: Ints, reading: Reading) -> Counted:
    overlapping = _overlapping(polygons)
    if overlapping and counts.plan.nouns and not reading.as_released:
        people = np.nan_to_num(counts.people)
        outer = _over_several(polygons, np.bincount(unit_of_row, people, len(polygons)) > 0)
        if (held := people[outer[unit_of_row]].sum()) > SLIGHT * people.sum():
            fault = f"Smaller polygons lie under {counted(int(outer.sum()), 'larger one')}, with a count of {held:,.0f}"
            question = f"{fault}. Count only the smaller ones (once), or add all of them (each)?"
            if reading.settle(REPEATS, question, (ONCE, EACH), None) == ONCE:
                reading.note("other_levels", f"{fault}. Only the smaller ones were counted.")
                counts, overlapping = counts.only(~outer[unit_of_row]), _overlapping(polygons[~outer])
    if overlapping:
        reading.note(
            "overlapping_units",
            f"Some units overlap (at least {counted(overlapping, 'polygon')}). Their people are added together, "
            "so check that nobody is listed twice.",
        )
    return counts


def _overlapping(polygons: Any) -> int:
    """How many have their middle in another. In a large file only a sample is tried."""
    tried = polygons[:: max(1, len(polygons) // _SAMPLE)]
    middles, _ = shapely.STRtree(polygons).query(shapely.point_on_surface(tried), predicate="within")
    return int((np.bincount(middles) > 1).sum())


def _over_several(polygons: Any, inhabited: Flags) -> Flags:
    middles = shapely.STRtree(np.where(inhabited, shapely.point_on_surface(polygons), None))
    outer, inner = middles.query(np.where(inhabited, polygons, None), predicate="contains")
    area = shapely.area(polygons)
    return np.asarray(np.bincount(outer[area[outer] > 1.1 * area[inner]], minlength=len(polygons)) > 1)
