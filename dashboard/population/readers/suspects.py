"""Values that are probably not people: codes for "missing", a grand total, and more than the ground can hold."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from dashboard.files import column_names
from dashboard.files.questions import Reading, counted
from estimators.arrays import Flags, Floats

MOST_PEOPLE = 1e10
"""More than live on Earth, so a larger value is a code for "missing"."""
# The largest value of each integer type, also as it rounds in single precision; and runs of nines.
_FILL = {2.0**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)} | {10.0**n - 1 for n in range(3, 11)} | {255}
_SMALLEST_SURE_FILL = 9_999


def peaks(values: Floats) -> dict[float, int]:
    """The largest value and how often it comes; and the next too, if the largest could be fill."""
    found: dict[float, int] = {}
    while len(found) < 2 and (top := float(np.fmax.reduce(values, axis=None, initial=0.0))) > 0:
        found[top] = int((values == top).sum())
        if top not in _FILL:
            break
        values = np.where(values < top, values, 0.0)
    return found


def fill_among(largest: Mapping[float, int], name: str, thing: str, reading: Reading) -> float:
    """The value to be left out as undeclared fill, or infinity. `largest` comes from `peaks`."""
    top, below = [*sorted(largest, reverse=True), 0.0, 0.0][:2]
    if reading.as_released or top not in _FILL or not below:
        return np.inf
    stands_apart, piles_up = top > 3 * below, largest[top] > 10 * largest[below]
    if not (stands_apart or piles_up):
        return np.inf
    is_sure = stands_apart and top >= _SMALLEST_SURE_FILL and largest[top] > 1
    fault = f"{name} is {top:,.0f} in {counted(largest[top], thing)}, which looks like a code for no data"
    return top if _is_left_out(f"{fault}: its next largest value is {below:,.0f}.", is_sure, reading) else np.inf


def grand_total(people: Floats, name: str, reading: Reading) -> Flags:
    """The row, if it is to be left out, that holds as many as all the others together."""
    found = np.zeros(len(people), bool)
    if not reading.as_released and np.count_nonzero(people > 0) > 4:
        row = int(np.nanargmax(people))
        if people[row] >= 50 and np.isclose(2 * people[row], np.nansum(people), rtol=1e-4):
            fault = f"One row's {name}, {people[row]:,.0f}, is the sum of all the others, as a total's would be."
            found[row] = _is_left_out(fault, False, reading)
    return found


def most_on(area_m2: ArrayLike) -> Floats:
    """More people than are ever found on so much ground: five a square meter in a crush, and far fewer over a city."""
    area = np.asarray(area_m2, float)
    return np.asarray(np.minimum(100 + 5 * area, 300_000 + 0.1 * area))


def leaves_out_crowded(name: str, total: float, inhabited_m2: float, crowded: float, reading: Reading) -> bool:
    """`crowded` is how many of the total are in units that hold more than `most_on` allows."""
    if reading.as_released:
        return False
    if total > most_on(inhabited_m2) and not 0 < crowded < 0.999 * total:
        per_km2 = total / inhabited_m2 * 1e6
        fault = f"Read this way, {name} comes to {per_km2:,.0f} people per km², more than any city holds."
        question = f"{fault} Is it a count or a density, and per what?"
        reading.settle("values", question, ("count", *column_names.PER_M2), None)
        reading.note("suspect_values", fault)
        return False
    # A few blocks are slivers that were given a whole building's people.
    if crowded < 0.01 * total:
        return False
    fault = f"{name} puts {crowded:,.0f} of its {total:,.0f} people on ground that cannot hold so many."
    return _is_left_out(fault, False, reading)


def _is_left_out(fault: str, is_sure: bool, reading: Reading) -> bool:
    question = f"{fault} Keep that as people, or leave it out?"
    if reading.settle("suspect", question, ("leave-out", "keep"), "leave-out" if is_sure else None) == "keep":
        reading.note("suspect_values", f"{fault} It was kept.")
        return False
    reading.note("missing_counts", f"{fault} It was left out.")
    return True
