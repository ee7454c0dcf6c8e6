"""The largest radius that holds no more than a given amount, for many sites at once."""

from collections.abc import Callable

import numpy as np

from estimators.arrays import Floats, Ints
from estimators.frames import plane_area_per_m2
from estimators.shapes import MAX_RADIUS_M
from estimators.surfaces import Surface

RELATIVE_TOLERANCE = 1e-7
_SMALLEST_RADIUS = 1e-4
# A whole block of exactly k people must count as k, whatever the rounding, or the search stops short.
_TIE = 1e-9
_NEWTON_ROUNDS = 30
_FEWEST_TO_STAGE = 256
_STRIDES = (32, 8, 2, 1)


def solve_many(
    surface: Surface, placed: Floats, amount: float, outline: Floats, progress: Callable[[float], None] | None = None
) -> Floats:
    """`solve_radius` in stages, each site starting from the radius of a neighbour solved in an earlier one."""
    if len(placed) < _FEWEST_TO_STAGE:
        return solve_radius(surface, placed, amount, outline)
    order = _along_z_curve(placed[:, 0], placed[:, 1])
    placed, position = placed[order], np.arange(len(order))
    radii, solved = np.empty(len(order)), np.zeros(len(order), bool)
    for stride in _STRIDES:
        now = ~solved & (position % stride == 0)
        guess = None
        if solved.any():
            guess = np.interp(position[now], position[solved], np.minimum(radii[solved], MAX_RADIUS_M))
        radii[now] = solve_radius(surface, placed[now], amount, outline, guess)
        solved |= now
        if progress:
            progress(float(solved.mean()))
    return radii[np.argsort(order)]


def _along_z_curve(x: Floats, y: Floats) -> Ints:
    """An order in which sites that follow one another are mostly close on the ground."""
    code = np.zeros(len(x), np.int64)
    for shift, axis in enumerate((x, y)):
        steps = ((axis - axis.min()) / (np.ptp(axis) or 1.0) * 1023).astype(np.int64)
        for bit in range(10):
            code |= (steps >> bit & 1) << (2 * bit + shift)
    return np.argsort(code, kind="stable")


def solve_radius(
    surface: Surface, placed: Floats, amount: float | Floats, outline: Floats, guess: Floats | None = None
) -> Floats:
    """Radii within 1 part in 10 million below the exact ones; infinity where none in range exceeds the amount.

    Newton steps in r², in which even ground is linear, are kept inside a bracket that always closes. The radius
    is 0 where the site itself holds too much. A `guess` only saves time.
    """
    sites = len(placed)
    target = np.broadcast_to(amount, sites) * (1 + _TIE)
    radii = np.full(sites, np.inf)
    active = np.flatnonzero(target < surface.total)
    placed, target = placed[active], target[active]
    at_site = surface.value_at(placed[:, 0], placed[:, 1])
    r = _first_guess(surface, placed, at_site, target) if guess is None else guess[active]
    r = np.clip(r, 10 * _SMALLEST_RADIUS, MAX_RADIUS_M)
    low, high = np.zeros(len(r)), np.full(len(r), np.inf)
    rounds = 0
    while len(active):
        held, slope = surface.measure(placed, r, outline, at_site)
        within = held <= target
        low, high = np.where(within, r, low), np.where(within, high, r)
        closed = (high - low <= RELATIVE_TOLERANCE * low) | (high < _SMALLEST_RADIUS)
        radii[active[closed]] = low[closed] * (1 - 2 * _TIE)

        with np.errstate(divide="ignore", invalid="ignore"):
            newton = np.sqrt(r * r + 2 * r * (target - held) / slope)
        # Aim just past the root, so that the next count closes the bracket from the other side.
        newton *= np.where(within, 1 + 0.4 * RELATIVE_TOLERANCE, 1 - 0.4 * RELATIVE_TOLERANCE)
        unbounded = np.isinf(high)
        ceiling = np.where(unbounded, np.minimum(2.5 * r, MAX_RADIUS_M), high)
        rounds += 1
        trusted = (newton > low) & (newton < ceiling) & (rounds < _NEWTON_ROUNDS)
        r = np.where(trusted, newton, np.where(unbounded, ceiling, (low + high) / 2))

        going = ~closed & (low < MAX_RADIUS_M)
        if not going.all():
            active, placed, at_site = active[going], placed[going], at_site[going]
            target, r, low, high = target[going], r[going], low[going], high[going]
    return radii


def _first_guess(surface: Surface, placed: Floats, at_site: Floats, target: Floats) -> Floats:
    """The radius of a circle at the site's own density, or the layer's mean where that is higher."""
    left, bottom, right, top = surface.bounds
    mean = surface.total / max((right - left) * (top - bottom), 1.0)
    density = np.maximum(at_site, mean) * plane_area_per_m2(placed)
    guess: Floats = np.sqrt(target / (np.pi * density))
    return guess
