"""Each supporting chart's content, in words."""

import math
from collections.abc import Sequence

import numpy as np

from dashboard import wording
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.perimeters import Tally
from dashboard.assessment.study import Study
from dashboard.assessment.variation import Curve, Realised
from dashboard.case.choices import Case
from dashboard.report import findings
from dashboard.units import format_length
from estimators.sampling import Distribution

HOUSEHOLDS = "Ranges and chances treat people as independent. People come in households, so the true spread is wider."

_FEWEST_FOR_PERCENTILES = 20


def estimators(assessment: Assessment, area: AreaAssessment) -> str:
    text = f"Each estimator aims at the limit; the count is what the layer really gives. {HOUSEHOLDS}"
    binomial = area.estimates["window"].p_over_k_window_model
    if binomial is None:
        return text
    return (
        f"{text} If everyone were scattered evenly, as the window estimator assumes, its chance of more than "
        f"{assessment.case.limit.k:,} would be {wording.percent(binomial)}."
    )


def optimal_radii(case: Case, study: Study) -> str:
    radii, weights = study.expansion.radii_m, study.expansion.weights
    lead = "A site's optimal radius is the largest that stays within the limit."
    if study.expansion.radius_range is None:
        return f"{lead} No radius exceeds the limit at any site."
    median = np.quantile(radii, 0.5, weights=weights, method="inverted_cdf")
    low, middle, high = (
        _length(case, r) for r in (study.expansion.radius_range[0], median, study.expansion.radius_range[1])
    )
    text = (
        f"{lead} They run from {low} to {high}, and the middle one is {middle}. At "
        f"{wording.percent(study.p_expansion, exact=True)} of sites it is smaller than {_length(case, study.radius_m)}."
    )
    without = float(weights[np.isinf(radii)].sum())
    return text + (
        f" At {wording.percent(without)} no radius exceeds the limit; those are not drawn." if without else ""
    )


def growth(assessment: Assessment, curve: Curve) -> str:
    steps = [len(curve.radii_m) * sixth // 6 for sixth in (1, 2, 4)] + [-1]
    counts = [f"{wording.people(curve.expected[i])} at {_length(assessment.case, curve.radii_m[i])}" for i in steps]
    return f"The expected count as the {wording.shape_name(assessment.case.shape)} grows: {'; '.join(counts)}."


def count_spread(tally: Tally) -> str:
    if tally.interval is None:
        return "The layer has no data here, so there is no count to vary."
    return f"With the radius fixed, chance alone puts the count at {findings.likely(tally)}, 95 times in 100."


def radius_spread(case: Case, spread: Distribution | None) -> str:
    if spread is None:
        return "No radius here is likely to exceed the limit."
    low, high = (_length(case, end) for end in spread.interval)
    return (
        f"With the limit fixed, the radius that holds {case.limit.k:,} and no more is {low} to {high}, 95 times in 100."
    )


def across_realisations(case: Case, realised: Sequence[Realised]) -> str:
    is_many = len(realised) >= _FEWEST_FOR_PERCENTILES
    ends = (0.025, 0.975) if is_many else (0, 1)
    counts = np.quantile([one.expected for one in realised], ends, method="inverted_cdf")
    radii = np.quantile([one.radius_m for one in realised], ends, method="inverted_cdf")
    return (
        f"Across {'the middle 95% of ' if is_many else ''}the layer's own {len(realised)} realisations, the count runs "
        f"from {wording.people(counts[0])} to {wording.people(counts[1])}, and the radius from "
        f"{_length(case, radii[0])} to {_length(case, radii[1])}."
    )


def _length(case: Case, metres: float) -> str:
    return format_length(metres, case.units) if math.isfinite(metres) else "no limit"
