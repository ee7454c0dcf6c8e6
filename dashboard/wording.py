"""Numbers as people read them, rounded to what the data supports."""

import math

from dashboard.units import MILE_M, Units, format_length
from estimators import PolygonFence, RegularPolygon, Sector, Shape
from estimators.fences import Fence, HoledFence

_POLYGON_NAMES = {3: "triangle", 4: "square", 5: "pentagon", 6: "hexagon", 8: "octagon"}


def people(count: float, k: int | None = None) -> str:
    """A modelled count, to two significant figures. Close to k it keeps more, so as not to cross it.

    >>> people(123.4, k=122), people(125, k=125)
    ('123', '125')
    >>> [people(n) for n in (0, 0.02, 0.44, 7.26, 49.99, 337.2, 12_345)]
    ['0', 'under 0.1', '0.4', '7.3', '50', '340', '12,300']
    """
    if 0 < count < 0.1:
        return "under 0.1"
    if k is not None and count >= 10 and abs(count - k) < 0.1 * k:
        return f"{count:,.0f}"
    if count < 0.95:
        return f"{count:.1g}"
    # A large count's likely range is narrow, and the rounded figure must not fall outside it.
    rounded = (float(f"{count:.{figures}g}") for figures in range(2, 16))
    return f"{next(figure for figure in rounded if abs(figure - count) <= math.sqrt(count)):,.15g}"


def about(count: float, k: int | None = None) -> str:
    """The count with "about" before it, where that reads well."""
    return f"about {people(count, k)}" if count >= 0.1 else people(count) if count else "no"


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


def times(ratio: float) -> str:
    """A multiple of the limit.

    >>> times(6.74), times(1.26), times(23.4)
    ('6.7 times', '1.3 times', '23 times')
    """
    return f"{_two_figures(ratio)} times"


def density(per_m2: float, units: Units = "metres") -> str:
    """A density by the square kilometre or square mile.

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


def position(lat: float, lon: float) -> str:
    """Latitude and longitude, to a tenth of a metre.

    >>> position(40.627, -74.108)
    '40.627, -74.108'
    """
    return ", ".join(f"{degrees:.6f}".rstrip("0").rstrip(".") for degrees in (lat, lon))


def shape_name(shape: Shape) -> str:
    if isinstance(shape, Sector):
        return f"sector of {shape.angle_deg:g}°"
    if isinstance(shape, RegularPolygon):
        return _POLYGON_NAMES.get(shape.sides, f"{shape.sides}-sided polygon")
    return "circle"


def fence_name(fence: Fence, units: Units, *, down: bool = False) -> str:
    """Such as "150 m circle". `down` never rounds the radius up."""
    if isinstance(fence, HoledFence):
        return f"{fence_name(fence.outer, units, down=down)} less excluded ground"
    if isinstance(fence, PolygonFence):
        return f"polygon of {len(fence.corners):,} corners"
    return f"{format_length(fence.radius_m, units, fine=True, down=down)} {shape_name(fence.shape)}"


def with_article(name: str) -> str:
    """The name after "A" or "An", as it is said aloud.

    >>> with_article("80 m circle"), with_article("110 m circle"), with_article("11.5 m circle")
    ('An 80 m circle', 'A 110 m circle', 'An 11.5 m circle')
    """
    first = name.split()[0].replace(",", ".").split(".")[0]
    return f"{'An' if first.startswith('8') or first in ('11', '18') else 'A'} {name}"


def _two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.12g}"
