"""Narrower fences and shorter windows for an area, sized on the people present."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from typing import Literal, get_args

from dashboard.assessment.presence import NOTHING_GIVEN, Given, Present, local_windows, present
from dashboard.assessment.presence_sources import Nearby, Sources
from dashboard.warrants.local_time import as_written, at_site
from dashboard.warrants.model import Area, TimeWindow
from estimators import PrivacyLimit
from estimators.fences import Position
from estimators.presence.hours import hours_long
from estimators.presence.narrowing import Jump, Narrower, meets
from estimators.presence.survey import Survey

__all__ = ["Jump", "PresentOffer", "present_offers"]

PresentRemedy = Literal["shrink", "move", "reshape", "off_roads", "shorten"]

_NO_GAIN = 0.01


@dataclass(frozen=True)
class PresentOffer:
    remedy: PresentRemedy
    area: Area
    present: Present
    meets_limit: bool
    """False for a remedy's best effort. With a confidence, it is the range's high end that must be within k."""
    saves: float
    """The people whom the proposal takes in and this does not."""
    kept_share: float
    """Of the proposal's ground or, for a shorter window, of its time."""
    gains_nothing: bool = False
    """Whether plain shrinking does about as well."""
    jump: Jump | None = None
    middle_taken: bool = False
    """Whether a window was shortened round its middle, for want of a moment inside it."""


def present_offers(
    sources: Sources,
    area: Area,
    limit: PrivacyLimit,
    given: Given = NOTHING_GIVEN,
    *,
    scene: Position | None = None,
    moment: datetime | time | None = None,
    step_m: float = 0.1,
) -> tuple[PresentOffer, ...]:
    """Each remedy's best, whether or not it meets the limit. There are none for an area that already does.

    `moment` is on the clock that the windows are written in. A time alone serves for every window that holds it.
    """
    given = replace(given, device_share=limit.device_share)
    proposed = present(sources, [area], given)
    if meets(proposed.people, proposed.high, limit):
        return ()

    def offer(remedy: PresentRemedy, narrowed: Area, kept_share: float) -> PresentOffer:
        # Measured afresh, so that it claims just what the order's own numbers will give.
        found = present(sources, [narrowed], given)
        is_met = meets(found.people, found.high, limit)
        return PresentOffer(remedy, narrowed, found, is_met, proposed.people - found.people, kept_share)

    model, site = Nearby(sources, [area.fence]).model, area.fence.centre
    survey = Survey(model, [area.fence], given.device_share, given.head_count, dict(given.traffic))
    narrower = Narrower(survey, area.fence, local_windows(area), limit, scene, step_m)
    shrunk, jump = narrower.shrink()
    fences = {
        "shrink": shrunk,
        "move": narrower.move(),
        "reshape": narrower.reshape(),
        "off_roads": narrower.off_roads(),
    }
    measured = (
        offer(remedy, replace(area, fence=fence), fence.area_m2 / area.fence.area_m2)
        for remedy in get_args(PresentRemedy)
        if (fence := fences.get(remedy))
    )
    offers = [one for one in measured if not one.present.beside]
    if offers and offers[0].remedy == "shrink":
        plain = replace(offers[0], jump=jump)
        offers = [plain, *(replace(other, gains_nothing=_no_better(other, plain)) for other in offers[1:])]

    spans = [at_site(window, site) for window in area.windows]
    moments = [_moment_in(window, site, moment) for window in area.windows]
    middles = [start.astimezone(UTC) + (end.astimezone(UTC) - start.astimezone(UTC)) / 2 for start, end in spans]
    if shorter := narrower.shorten(spans, [when or middle for when, middle in zip(moments, middles, strict=True)]):
        windows = tuple(as_written(window, site, *span) for window, span in zip(area.windows, shorter, strict=True))
        shortened = offer("shorten", replace(area, windows=windows), hours_long(shorter) / hours_long(spans))
        offers.append(replace(shortened, middle_taken=None in moments))
    return tuple(one for one in offers if one.meets_limit or one.saves > 0)


def _no_better(offer: PresentOffer, shrunk: PresentOffer) -> bool:
    """Keeping off the roads is worth seeing even where it falls short, as it keeps a whole block."""
    if offer.meets_limit:
        return shrunk.meets_limit and offer.kept_share < (1 + _NO_GAIN) * shrunk.kept_share
    return offer.remedy != "off_roads" and offer.present.people > (1 - _NO_GAIN) * shrunk.present.people


def _moment_in(window: TimeWindow, site: Position, moment: datetime | time | None) -> datetime | None:
    if moment is None:
        return None
    if isinstance(moment, time) or window.known != "date":
        moment = datetime.combine(window.start.date(), moment if isinstance(moment, time) else moment.time())
        moment += timedelta(days=moment < window.start)
    return at_site(replace(window, start=moment, end=moment), site)[0] if window.start <= moment <= window.end else None
