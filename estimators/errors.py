"""The one exception that bad input raises, and the checks that raise it."""

import math
from numbers import Real


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the mend, in words fit for a user.

    Examples
    --------
    >>> from estimators import Sector
    >>> Sector(400)
    Traceback (most recent call last):
    estimators.errors.InputError: The sector's angle in degrees must be a number from 1 to 360, not 400.
    """


def require_number(value: object, name: str, low: float, high: float, *, above_low: bool = False) -> float:
    """Return `value` as a float, or refuse it unless it is a number from `low` to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool) and low <= value <= high:  # type: ignore[operator]
        number = float(value)
        if math.isfinite(number) and not (above_low and number == low):
            return number
    span = f"more than {low:,.10g} and at most" if above_low else f"from {low:,.10g} to"
    raise InputError(f"{name} must be a number {span} {high:,.10g}, not {_shown(value)}.")


def require_whole(value: object, name: str, low: int, high: int) -> int:
    """Return `value` as an int, or refuse it unless it is a whole number from `low` to `high`."""
    try:
        number = require_number(value, name, low, high)
    except InputError:
        number = math.nan
    if not number.is_integer():
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {_shown(value)}.")
    return int(number)


def _shown(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)[:40]
