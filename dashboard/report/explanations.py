"""The paper's figures in words: the adaptive perimeter, selective expansion, and each chart's content."""

import math
from collections.abc import Sequence

import numpy as np

from dashboard import wording
from dashboard.assessment import AreaAssessment
from dashboard.assessment.presence import Present
from dashboard.assessment.study import Study
from dashboard.assessment.variation import Realised
from dashboard.case.choices import Case, Estimator
from dashboard.report import findings
from dashboard.units import format_area, format_length
from estimators.expansion import BAND

Card = tuple[str, str, str]
"""A label, a figure and a line that explains it."""

ESTIMATORS: dict[Estimator, str] = {
    "lambda": "Whole map (lambda)",
    "focal": "Density at the site (focal)",
    "window": "Area average (window)",
}
WHY_EXPANSION_MATTERS = "The higher this is, the less one standard radius suits the area."

_FEWEST_FOR_PERCENTILES = 20


def site_cards(area: AreaAssessment) -> list[Card]:
    answer, adaptive, k = area.answer, area.adaptive.measured, area.case.limit.k
    spread = f"{findings.range_name(answer)}: {findings.span(answer)}"
    proposal = f"{findings.counted(answer)} in the proposal", findings.figure(answer), spread
    if adaptive is None:
        return [proposal, ("Adaptive radius", "None", "See the warning below")]
    holds = f"Holds {wording.counted(adaptive.tally.expected or 0, area.layers.noun, k)}"
    if area.answer.uncounted:
        holds += ", and others uncounted"
    elif everyone := area.adaptive_present:
        holds += f"; {wording.people(everyone.people, k, rough=True)} in all"
    else:
        holds += f"; likely {findings.likely(adaptive.tally, k)}"
    return [proposal, ("Adaptive radius", format_length(adaptive.fence.reach_m, area.case.units, down=True), holds)]


def expansion(area: AreaAssessment, study: Study) -> Card:
    """The one figure that goes in front."""
    case = area.case
    shape = "" if case.sizing.shape_kind == "circle" else f" {wording.shape_name(case.shape)}"
    size = (
        "a fence of this area"
        if study.by_equal_area
        else f"the same {format_length(study.radius_m, case.units)}{shape or ' radius'}"
    )
    weighted = ", weighted by population" * (case.study.weighting == "population")
    held = f"more than {case.limit.k:,} {area.layers.noun}"
    size += ", passers-by aside" * (area.layers is not area.own_layers)
    held = f"would risk {held}" if case.limit.confidence else f"would hold {held}"
    return "Selective expansion", _share(study.p_expansion), f"of places {study_name(case)}{weighted} {held} in {size}."


def expansion_sentence(area: AreaAssessment, study: Study) -> str:
    label, share, of = expansion(area, study)
    return f"{label}: {share.lower()} {of} {WHY_EXPANSION_MATTERS}"


def expansion_elsewhere(case: Case, study: Study) -> str:
    """The paper's two other forms of the figure, and what all three rest on."""
    band = " to ".join(_length(case, end * study.radius_m) for end in BAND)
    said = [f"For a radius anywhere from {band}, it is {_share(study.p_expansion_band).lower()}."]
    if spread := study.expansion.radius_range:
        ends = " to ".join(_length(case, end) for end in spread)
        said.append(f"For any of the optimal radii, {ends}, it is {_share(study.p_expansion_any_radius).lower()}.")
    return " ".join(said)


def study_name(case: Case) -> str:
    if case.study.extent == "distance":
        return f"within {format_length(case.study.within_m, case.units)}"
    return "across the whole layer" if case.study.extent == "all" else "within the boundary"


def study_note(area: AreaAssessment, study: Study) -> str:
    ground, units = study.ground, area.case.units
    spread = f"{format_length(ground.spacing_m, units)} apart"
    if area.case.study.weighting == "population":
        spread = "placed where the people are"
    return (
        f"The study area covers {format_area(ground.area_m2, units)} and holds "
        f"{wording.counted(ground.people, area.layers.noun)}. The shares rest on "
        f"{(study.expansion.weights > 0).sum():,} sites, {spread}; that grid's error is up to "
        f"±{max(study.grid_error * 100, 0.1):.1f} percentage points. They take the layer's counts as exact, and have "
        "not been tested against counts on the ground."
    )


def optimal_radii(area: AreaAssessment, study: Study) -> str:
    case, radii, weights = area.case, study.expansion.radii_m, study.expansion.weights
    lead = f"A site's optimal radius is the largest that holds no more than {case.limit.k:,} {area.layers.noun}."
    if study.expansion.radius_range is None:
        return f"{lead} No radius holds more at any site."
    median = np.quantile(radii, 0.5, weights=weights, method="inverted_cdf")
    low, high, middle = (_length(case, radius) for radius in (*study.expansion.radius_range, median))
    without = float(weights[np.isinf(radii)].sum())
    return findings.joined(
        f"{lead} They run from {low} to {high}, and the middle one is {middle}.",
        f"At {_share(study.p_expansion).lower()} of sites it is smaller than {_length(case, study.radius_m)}.",
        f"At {wording.percent(without)} no radius holds more; those are not drawn." if without else "",
    )


def growth(area: AreaAssessment) -> str:
    case, curve = area.case, area.curve
    steps = [len(curve.radii_m) * sixth // 6 for sixth in (1, 2, 4)] + [-1]
    counts = [f"{wording.people(curve.expected[i])} at {_length(case, curve.radii_m[i])}" for i in steps]
    return (
        f"{wording.sentence_case(area.layers.noun)} as the {wording.shape_name(case.shape)} grows: {'; '.join(counts)}."
    )


def through_the_day(present: Present) -> str:
    totals = [sum(hour) for hour in present.by_hour]
    least, most = (
        f"{wording.hour(hour)} ({wording.about(totals[hour], rough=True)})"
        for hour in (int(np.argmin(totals)), int(np.argmax(totals)))
    )
    told = f"On a {wording.day(present.day)}, the fence's quietest hour starts at {least}, and its busiest at {most}."
    return told + " That leaves out the people who are missing from the data." * bool(present.missing)


def across_realisations(case: Case, realised: Sequence[Realised]) -> str:
    is_many = len(realised) >= _FEWEST_FOR_PERCENTILES
    ends = (0.025, 0.975) if is_many else (0, 1)
    counts = np.quantile([one.expected for one in realised], ends, method="inverted_cdf")
    radii = np.quantile([one.radius_m for one in realised], ends, method="inverted_cdf")
    return (
        f"Across {'the middle 95% of ' if is_many else ''}the layer's own {len(realised)} counts, the proposal holds "
        f"from {wording.people(counts[0])} to {wording.people(counts[1])}, and the radius runs from "
        f"{_length(case, radii[0])} to {_length(case, radii[1])}."
    )


def _share(value: float | None) -> str:
    return wording.percent(value, exact=True).capitalize()


def _length(case: Case, metres: float) -> str:
    return format_length(metres, case.units) if math.isfinite(metres) else "no limit"
