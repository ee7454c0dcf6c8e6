"""An assessment as JSON values: in metres, unrounded, and null where undefined. These keys are public."""

from dataclasses import asdict
from typing import Any

from dashboard import __version__
from dashboard.assessment import Assessment
from dashboard.assessment.perimeters import Estimate, Measured, Tally
from dashboard.assessment.study import Study
from dashboard.warrants import total_minutes
from dashboard.warrants.fields import shape_name
from estimators import RegularPolygon, ShapedFence
from estimators.fences import HoledFence

_NO_FENCE = dict.fromkeys(("shape", "lat", "lon", "radius_m", *Tally.__dataclass_fields__))


def as_json(assessment: Assessment) -> dict[str, Any]:
    case, dataset = assessment.case, assessment.dataset
    together = None
    if assessment.together:
        minutes = total_minutes([window for area in case.areas for window in area.windows])
        wider = assessment.together_error_zone
        together = {**asdict(assessment.together), "minutes": minutes or None, "error_zone": wider and asdict(wider)}
    return {
        "version": __version__,
        "layer": {
            "name": dataset.identity.name,
            "sha256": dataset.identity.sha256,
            "count": dataset.realisation(case.population.count),
            "counts": assessment.noun,
        },
        "k": case.limit.k,
        "confidence": case.limit.confidence,
        "device_share": case.limit.device_share,
        "areas": [_area(assessment, index) for index in range(len(assessment.areas))],
        "together": together,
    }


def _area(assessment: Assessment, index: int) -> dict[str, Any]:
    area = assessment.areas[index]
    return {
        "name": area.area.name,
        "minutes": total_minutes(area.area.windows) or None,
        "proposal": _measured(area.proposal),
        "adaptive": _estimate(area.adaptive),
        "estimators": {name: _estimate(estimate) for name, estimate in area.estimates.items()},
        "study_area": _study(area.study),
        "error_zone": area.error_zone and asdict(area.error_zone),
        "narrower": [
            {"remedy": offer.remedy, "count": offer.count, "kept_share": offer.kept_share, **_measured(offer.measured)}
            for offer in assessment.areas[index].offers
        ],
        "groups": [asdict(group) for group in assessment.areas[index].groups],
    }


def _measured(measured: Measured) -> dict[str, Any]:
    fence = measured.fence.outer if isinstance(measured.fence, HoledFence) else measured.fence
    values = {**_NO_FENCE, "shape": shape_name(fence).replace(" ", "_"), **asdict(measured.tally)}
    values |= {"lat": fence.centre[0], "lon": fence.centre[1]}
    if not isinstance(fence, ShapedFence):
        return {**values, "vertices": fence.corners}
    values |= {"radius_m": fence.radius_m, **vars(fence.shape)}
    if isinstance(fence.shape, RegularPolygon):
        apothem_m, side_m = fence.shape.apothem(fence.radius_m), fence.shape.side(fence.radius_m)
        values |= {"apothem_m": apothem_m, "side_m": side_m, "vertices": fence.ring()}
    return values


def _estimate(estimate: Estimate) -> dict[str, Any]:
    values = {"estimator": estimate.estimator, **(_measured(estimate.measured) if estimate.measured else _NO_FENCE)}
    if estimate.estimator == "window":
        values["p_over_k_window_model"] = estimate.p_over_k_window_model
    return {**values, "missing": estimate.missing or None}


def _study(study: Study | None) -> dict[str, Any]:
    spread = (study and study.expansion.radius_range) or (None, None)
    shares = ("p_expansion", "p_expansion_band", "p_expansion_any_radius", "grid_error", "undecided_share")
    values = {name: study and getattr(study, name) for name in (*shares, "radius_m", "by_equal_area")}
    values |= {name: study and getattr(study.ground, name) for name in ("area_m2", "people", "spacing_m")}
    values |= {"sites": study and len(study.ground.lat), "min_radius_m": spread[0], "max_radius_m": spread[1]}
    return values
