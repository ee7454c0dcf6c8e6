"""The sentences that state a result."""

from dashboard import wording
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.narrower import Offer
from dashboard.assessment.perimeters import Tally
from dashboard.assessment.study import Study
from dashboard.case.choices import Case, Estimator, Remedy
from dashboard.units import format_area, format_length
from estimators import RegularPolygon, Sector, ShapedFence
from estimators.expansion import BAND
from estimators.fences import Fence
from estimators.frames import distance_m

Card = tuple[str, str, str]
"""A label, a figure and a line that explains it."""

ESTIMATORS: dict[Estimator, tuple[str, str]] = {
    "lambda": ("Lambda", "the whole layer"),
    "focal": ("Focal", "the density at the site"),
    "window": ("Window", "the study area's average"),
}
REMEDIES: dict[Remedy, str] = {
    "shrink": "Shrink it",
    "move": "Move it",
    "reshape": "Reshape it",
    "realisation": "Choose another count",
}
SELECTIVE_EXPANSION = "Selective expansion means a perimeter taking in more people than the limit."
DURATION_NOTE = "Duration is reported, not modelled: passers-by are not counted, and a longer window takes in more."


def headline(assessment: Assessment, area: AreaAssessment) -> str:
    """How many the proposal takes in, against the limit."""
    subject = wording.with_article(wording.fence_name(area.proposal.fence, assessment.case.units)) + " here"
    if area.proposal.tally.people is None:
        return f"{subject} cannot be counted: the layer has no data there. It is on water or beyond the layer's edge."
    return f"{subject} takes in {holding(assessment, area.proposal.tally)}."


def holding(assessment: Assessment, tally: Tally, noun: str = "") -> str:
    """Such as "about 340 residents, 6.8 times the limit of 50"."""
    case = assessment.case
    if tally.people is None or tally.expected is None:
        return "an unknown number, as the layer has no data there"
    who = f"{wording.about(tally.people, case.limit.k)} {noun or assessment.noun}"
    if tally.is_lower_bound:
        who += " where the layer has data"
    if case.limit.device_share < 1 and tally.people:
        who += f", or {wording.about(tally.expected, case.limit.k)} with a reporting device"
    limit = f"the limit of {case.limit.k:,}"
    if tally.meets_limit and tally.expected > case.limit.k * (1 + 1e-6):
        return f"{who}, which meets {limit} only with {wording.chosen_percent(case.limit.confidence or 0)} confidence"
    if tally.meets_limit:
        return f"{who}, within {limit}" + (" on that part alone" if tally.is_lower_bound else "")
    if tally.expected <= case.limit.k:
        confidence = wording.chosen_percent(case.limit.confidence or 0)
        return f"{who}: within {limit} on average, but not with {confidence} confidence"
    ratio = tally.expected / case.limit.k
    over = "a fraction over" if tally.expected - case.limit.k < min(0.5, 0.1 * case.limit.k) else "just over"
    return f"{who}, {over if ratio < 1.1 else wording.times(ratio)} {limit}"


def together(assessment: Assessment) -> str:
    if assessment.together is None:
        return ""
    count = len(assessment.areas)
    return (
        f"Together, with overlaps counted once, the {count} areas take in {holding(assessment, assessment.together)}."
    )


def basis(assessment: Assessment) -> str:
    """What is counted, and any setting that changes every figure."""
    case, dataset = assessment.case, assessment.dataset
    source = dataset.title + (
        f", {dataset.realisation(case.population.count)}" if len(dataset.realisations) > 1 else ""
    )
    parts = [f"The layer ({source}) counts {assessment.noun}, not phones, and not who was there at the time."]
    if case.limit.confidence is not None:
        parts.append(f"Every radius and share is sized for {wording.chosen_percent(case.limit.confidence)} confidence.")
    if case.limit.device_share < 1:
        parts.append(
            f"Every figure assumes that {wording.chosen_percent(case.limit.device_share)} have a reporting device."
        )
    return " ".join(parts)


def layer_warning(assessment: Assessment) -> list[str]:
    """The grave warnings from reading the layer, and a pointer to the rest, which would crowd out the case's own."""
    grave = [notice.message for notice in assessment.dataset.notices if notice.is_grave]
    rest = len(assessment.dataset.notices) - len(grave)
    return grave + [f"The Data page has {rest} note{'s' * (rest > 1)} on how this layer was read."] * bool(rest)


def warnings_for(assessment: Assessment, area: AreaAssessment) -> list[str]:
    """The warrant's warnings, one area's, and the layer's."""
    case = assessment.case
    read = case.warrant.notices if case.warrant else ()
    return [*(notice.message for notice in (*read, *area.notices)), *layer_warning(assessment)]


def site_cards(assessment: Assessment, area: AreaAssessment) -> list[Card]:
    case, tally, adaptive = assessment.case, area.proposal.tally, area.adaptive.measured
    cards = [("In the proposal", count(case, tally), likely(tally, "Likely "))]
    if adaptive is None:
        cards.append(("Adaptive radius", "None", "See the warning below"))
        chance_there = ""
    else:
        holds = f"Holds {count(case, adaptive.tally)}; {likely(adaptive.tally, 'likely ')}"
        cards.append(("Adaptive radius", format_length(adaptive.fence.reach_m, case.units, down=True), holds))
        chance_there = f"{chance(adaptive.tally).capitalize()} for the adaptive one"
    return [*cards, (f"Chance of more than {case.limit.k:,}", chance(tally).capitalize(), chance_there)]


def expansion_cards(case: Case, study: Study) -> list[Card]:
    def length(metres: float) -> str:
        return format_length(metres, case.units)

    def share(value: float | None) -> str:
        return wording.percent(value, exact=True).capitalize()

    where = "of sites" if case.study.weighting == "area" else "of sites, weighted by population,"
    band = f"{length(BAND[0] * study.radius_m)} to {length(BAND[1] * study.radius_m)}"
    spread = study.expansion.radius_range
    anywhere = "as no site has an optimal radius"
    if spread:
        anywhere = f"if it is anywhere in the range of optimal radii, {length(spread[0])} to {length(spread[1])}"
    shaped = "" if case.sizing.shape_kind == "circle" else f" ({wording.shape_name(case.shape)})"
    equal_area = " (the radius of equal area)" if study.by_equal_area else ""
    return [
        (
            f"At {length(study.radius_m)}{shaped}",
            share(study.p_expansion),
            f"{where} exceed the limit at this radius{equal_area}",
        ),
        ("Near that radius", share(study.p_expansion_band), f"if the radius is anywhere from {band}"),
        ("At any radius", share(study.p_expansion_any_radius), anywhere),
    ]


def study_name(case: Case) -> str:
    if case.study.extent == "distance":
        return f"within {format_length(case.study.within_m, case.units)} of the site"
    return "across the whole layer" if case.study.extent == "all" else "within the boundary"


def study_note(assessment: Assessment, study: Study) -> str:
    ground, units = study.ground, assessment.case.units
    spread = f"{format_length(ground.spacing_m, units)} apart"
    if assessment.case.study.weighting == "population":
        spread = "placed where the people are"
    return (
        f"The study area covers {format_area(ground.area_m2)} and holds {wording.about(ground.people)} "
        f"{assessment.noun}. The shares rest on {(study.expansion.weights > 0).sum():,} sites, {spread}; "
        f"the grid's error is up to ±{max(study.grid_error * 100, 0.1):.1f} percentage points."
    )


def dimensions(case: Case, fence: Fence, *, down: bool = True) -> str:
    """A fence with every measure that its shape has."""
    name = wording.fence_name(fence, case.units, down=down)
    if not isinstance(fence, ShapedFence):
        return name
    if isinstance(fence.shape, Sector):
        return f"{name}, facing {fence.shape.bearing_deg % 360:g}°"
    if isinstance(fence.shape, RegularPolygon):
        apothem, side = (format_length(f(fence.radius_m), case.units) for f in (fence.shape.apothem, fence.shape.side))
        return f"{name}, first corner at {fence.shape.bearing_deg % 360:g}°, apothem {apothem}, side {side}"
    return name


def offer_note(assessment: Assessment, area: AreaAssessment, offer: Offer) -> str:
    """What an offer changes, and what it costs."""
    return _change(assessment, area, offer) + (" It gains nothing over shrinking." if offer.gains_nothing else "")


def _change(assessment: Assessment, area: AreaAssessment, offer: Offer) -> str:
    if offer.remedy == "move":
        metres = distance_m(area.proposal.fence.centre, offer.measured.fence.centre)
        outside = offer.kept_share * area.proposal.tally.area_m2 < 0.99 * offer.measured.tally.area_m2
        moved = f"The centre moves {format_length(metres, assessment.case.units)}, and the site stays inside."
        return moved + (" It covers some ground that the proposal does not." if outside else "")
    if offer.remedy == "realisation":
        return (
            f"That is by the count “{offer.count}”, and holds only if it describes the time in question. "
            f"By the count in use, the fence takes in {wording.about(offer.people_now)} {assessment.noun}."
        )
    if not isinstance(offer.measured.fence, ShapedFence):
        return "It keeps the ground round the proposal's centre."
    is_sector = isinstance(offer.measured.fence.shape, Sector)
    return "The site is at the sector's point." if is_sector else "The centre stays where it is."


def count(case: Case, tally: Tally, *, devices: bool = True) -> str:
    """The expected count, or all people whether they have a device or not."""
    figure = tally.expected if devices else tally.people
    if figure is None:
        return "No data"
    return wording.people(figure, case.limit.k) + (" or more" if tally.is_lower_bound else "")


def likely(tally: Tally, lead: str = "") -> str:
    """The 95% interval."""
    if tally.interval is None:
        return "The layer does not cover it" if lead else "no data"
    low, high = tally.interval
    return lead + (f"{low:,}" if low == high else f"{low:,} to {high:,}") + (" or more" if tally.is_lower_bound else "")


def chance(tally: Tally) -> str:
    if tally.p_over_k is None:
        return "no data"
    shown = wording.percent(tally.p_over_k, exact=tally.expected == 0)
    return f"{shown} or more" if tally.is_lower_bound and tally.p_over_k <= 0.99 else shown


def narrower(assessment: Assessment, area: AreaAssessment, offer: Offer | None) -> str:
    """The narrower fence in a sentence or two, or why there is none."""
    if offer is None:
        reasons = {
            True: "It needs no narrowing to meet the limit.",
            False: "No narrower fence was found that meets the limit.",
        }
        return "" if area.proposal.tally.meets_limit is None else reasons[area.proposal.tally.meets_limit]
    subject = wording.with_article(wording.fence_name(offer.measured.fence, assessment.case.units, down=True))
    subject = subject if isinstance(offer.measured.fence, ShapedFence) else "The narrower polygon"
    held = holding(assessment, offer.measured.tally, offer.noun)
    return f"{subject} would take in {held}. {offer_note(assessment, area, offer)}"


def expansion_sentence(case: Case, study: Study) -> str:
    perimeter = f"{format_length(study.radius_m, case.units)} {wording.shape_name(case.shape)}"
    equal_area = ", which has the same area as the proposal," if study.by_equal_area else ""
    weighted = ", weighted by population" if case.study.weighting == "population" else ""
    return (
        f"{wording.with_article(perimeter)}{equal_area} would exceed the limit at "
        f"{wording.percent(study.p_expansion, exact=True)} of places {study_name(case)}{weighted}."
    )
