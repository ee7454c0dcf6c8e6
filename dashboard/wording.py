"""Numbers as people read them, rounded to what the data supports."""

import math
from collections.abc import Callable, Sequence

from dashboard.units import MILE_M, Units, both_units, format_length
from estimators import PolygonFence, RegularPolygon, Sector, Shape
from estimators.fences import Fence, HoledFence

_SINGULAR = {"people": "person", "people staying": "person staying", "addresses": "address"}
_NUMBERS = ("two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_POLYGON_NAMES = {3: "triangle", 4: "square", 5: "pentagon", 6: "hexagon", 8: "octagon"}


def rounded(count: float, k: int | None = None, *, rough: bool = False) -> float:
    """A modeled count, to two significant figures. Close to k it keeps more, so as not to cross it.

    A large count's likely range can be narrow, so unless it is `rough` it keeps enough figures to stay inside that.
    """
    if count < 0.95:
        return float(f"{count:.1g}")
    if count < 100 or (k is not None and abs(count - k) < 0.1 * k):
        return round(count)
    figures = (float(f"{count:.{digits}g}") for digits in range(2, 16))
    return next(figure for figure in figures if rough or abs(figure - count) <= math.sqrt(count))


def people(count: float, k: int | None = None, *, rough: bool = False) -> str:
    """
    >>> people(123.4, k=122), people(125, k=125), people(12_345, rough=True)
    ('123', '125', '12,000')
    >>> [people(n) for n in (0, 0.02, 0.44, 7.26, 49.99, 337.2, 12_345)]
    ['0', 'under 0.1', '0.4', '7', '50', '340', '12,300']
    """
    return "under 0.1" if 0 < count < 0.1 else f"{rounded(count, k, rough=rough):,.15g}"


def about(count: float, k: int | None = None, *, rough: bool = False) -> str:
    """The count with "about" before it, where that reads well."""
    return f"about {people(count, k, rough=rough)}" if count >= 0.1 else people(count) if count else "no"


def counted(count: float, noun: str, k: int | None = None, *, rough: bool = False) -> str:
    """
    >>> [counted(n, "residents") for n in (0, 0.02, 0.6, 14.2)]
    ['no residents', 'almost no residents', 'about 1 resident', 'about 14 residents']
    """
    if count < 0.5:
        return f"{'almost no' if count > 1e-6 else 'no'} {noun}"
    return (
        f"about 1 {_SINGULAR.get(noun, noun.removesuffix('s'))}"
        if count < 1.5
        else f"about {people(count, k, rough=rough)} {noun}"
    )


def span(low: float, high: float, k: int) -> str:
    """A range, rounded outward, but never across k.

    >>> span(2561.5, 19_730, 50), span(125, 251, 122), span(0.2, 4.1, 50), span(1_232_000, 1_236_500, 50), span(0, 0, 5)
    ('2,500 to 20,000', '125 to 260', '0 to 5', '1,232,000 to 1,236,500', '0')
    """

    def end(value: float, outward: Callable[[float], int]) -> int:
        step = 10 ** max(min(len(str(int(value))) - 2, len(str(int((high - low) / 5))) - 1), 0)
        ends = (outward(value / step) * step, outward(value), k + 1)
        return int(next(one for one in ends if (one > k) == (value > k)))

    first, last = end(low, math.floor), end(high, math.ceil)
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def percent(share: float | None, *, exact: bool = False) -> str:
    """A whole percentage. It reads 0% or 100% only for an `exact` share, such as one of counted sites.

    >>> [percent(p) for p in (0.0, 0.004, 0.463, 0.996, 1.0)], percent(1.0, exact=True)
    (['under 1%', 'under 1%', '46%', 'over 99%', 'over 99%'], '100%')
    """
    if share is None:
        return "not defined"
    if exact and share in (0, 1):
        return f"{share:.0%}"
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def chosen_percent(share: float) -> str:
    """A percentage that the user typed, as typed.

    >>> chosen_percent(0.975)
    '97.5%'
    """
    return f"{share * 100:.6g}%"


def density(per_m2: float, units: Units = "metres") -> str:
    """A density by the square kilometer or square mile.

    >>> density(0.00095), density(0.00095, "feet")
    ('950 per km²', '2,500 per sq mi')
    """
    square_metres, name = density_unit(units)
    return f"{people(per_m2 * square_metres)} per {name}"


def density_unit(units: Units) -> tuple[float, str]:
    return (MILE_M**2, "sq mi") if units == "feet" else (1e6, "km²")


def duration(minutes: float) -> str:
    """Hours and minutes.

    >>> duration(60), duration(135), duration(0)
    ('1 h', '2 h 15 min', 'not stated')
    """
    hours, rest = divmod(math.ceil(minutes), 60)
    return " ".join(part for part in (f"{hours:,} h" * bool(hours), f"{rest} min" * bool(rest)) if part) or "not stated"


def period(minutes: float) -> str:
    """
    >>> [period(minutes) for minutes in (60, 120, 10, 135, 10_080)]  # doctest: +NORMALIZE_WHITESPACE
    ['during this hour', 'during these two hours', 'during these ten minutes', 'during these 2 h 15 min',
     'during these seven days']
    """
    whole = round(minutes)
    for size, unit in ((1440, "day"), (60, "hour"), (1, "minute")):
        number, rest = divmod(whole, size)
        if number and not rest and (size > 1 or whole < 120):
            spelled = _NUMBERS[number - 2] if 2 <= number <= 10 else f"{number:,}"
            return f"during this {unit}" if number == 1 else f"during these {spelled} {unit}s"
    return f"during these {duration(whole)}" if whole else "at this moment"


def hour(of_day: int) -> str:
    """
    >>> hour(0), hour(12), hour(17)
    ('midnight', 'noon', '5 p.m.')
    """
    return {0: "midnight", 12: "noon"}.get(of_day % 24, f"{of_day % 12} {'a.m.' if of_day < 12 else 'p.m.'}")


def day(kind: str) -> str:
    return kind if kind == "weekday" else kind.capitalize()


def position(lat: float, lon: float) -> str:
    """Latitude and longitude, to a tenth of a meter.

    >>> position(40.627, -74.108)
    '40.627, -74.108'
    """
    return ", ".join(f"{degrees:.6f}".rstrip("0").rstrip(".") for degrees in (lat, lon))


def shape_name(shape: Shape) -> str:
    if isinstance(shape, Sector):
        return f"{shape.angle_deg:g}° sector"
    if isinstance(shape, RegularPolygon):
        return _POLYGON_NAMES.get(shape.sides, f"{shape.sides}-sided polygon")
    return "circle"


def fence_name(fence: Fence, units: Units, *, down: bool = False, both: bool = False) -> str:
    """`down` never rounds the radius up, and `both` adds the other unit.

    >>> from estimators import ShapedFence
    >>> fence_name(ShapedFence(0, 0, 152.4), "feet"), fence_name(ShapedFence(0, 0, 80, Sector(90)), "metres", both=True)
    ('500 ft radius', '90° sector, 80 m (262 ft) radius')
    """
    if isinstance(fence, HoledFence):
        return f"{fence_name(fence.outer, units, down=down, both=both)}, less excluded ground"
    if isinstance(fence, PolygonFence):
        return f"polygon of {len(fence.corners):,} corners"
    radius_m = fence.radius_m
    radius = both_units(radius_m, units, down=down) if both else format_length(radius_m, units, fine=True, down=down)
    return f"{radius} radius" if fence.shape.kind == "circle" else f"{shape_name(fence.shape)}, {radius} radius"


def listed(items: Sequence[str]) -> str:
    """
    >>> listed(["a"]), listed(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
