"""An assessment as JSON values: in meters, unrounded, and null where undefined. These keys are public."""

from dataclasses import asdict
from typing import Any

from dashboard import __version__
from dashboard.assessment import AreaAssessment, Assessment, Offer
from dashboard.assessment.finding import Answer
from dashboard.assessment.perimeters import Estimate, Measured, Tally
from dashboard.assessment.presence import Present
from dashboard.assessment.study import Study
from dashboard.report import findings
from dashboard.warrants import as_wording, describe_window, total_minutes
from dashboard.warrants.areas import holes_of, outer_of
from dashboard.warrants.fields import shape_name
from estimators import PolygonFence, RegularPolygon, ShapedFence

_NO_FENCE = dict.fromkeys(("shape", "lat", "lon", "radius_m", *Tally.__dataclass_fields__))


def as_json(assessment: Assessment) -> dict[str, Any]:
    case, identity, layers = assessment.case, assessment.dataset.identity, assessment.areas[0].layers
    return {
        "version": __version__,
        "layer": {"name": identity.name, "sha256": identity.sha256, "count": layers.count, "counts": layers.noun},
        "k": case.limit.k,
        "confidence": case.limit.confidence,
        "device_share": case.limit.device_share,
        "areas": [_area(area) for area in assessment.areas],
        "together": assessment.together and _together(assessment, assessment.together),
    }


def _together(assessment: Assessment, answer: Answer) -> dict[str, Any]:
    wider = assessment.together_error_zone
    return {
        **asdict(answer.tally),
        "counts": answer.noun,
        "minutes": total_minutes([window for area in assessment.case.areas for window in area.windows]) or None,
        "error_zone": wider and asdict(wider),
        "finding": assessment.answer.finding,
        "sentence": findings.headline(assessment),
        "present": answer.present and _present(answer.present),
    }


def _area(area: AreaAssessment) -> dict[str, Any]:
    return {
        "name": area.area.name,
        **_found(area),
        "where": area.where or None,
        "address": area.area.address or None,
        "scene": area.scene,
        "all_counted": area.choices.all_counted,
        "other_counts": [asdict(one) for one in area.other_counts],
        "uncounted": area.uncounted and asdict(area.uncounted),
        "proposal": _measured(area.proposal),
        "adaptive": _estimate(area.adaptive) | {"present": area.adaptive_present and _present(area.adaptive_present)},
        "estimators": {name: _estimate(estimate) for name, estimate in area.estimates.items()},
        "study_area": _study(area.study),
        "error_zone": area.error_zone and asdict(area.error_zone),
        "narrower": [_offer(area, offer) for offer in area.offers if offer.how.reaches_limit],
        "short_of_limit": [_offer(area, offer) for offer in area.offers if not offer.how.reaches_limit],
        "adopted": area.adopted and area.adopted.how.remedy,
        "groups": [asdict(group) for group in area.groups],
    }


def _found(area: AreaAssessment) -> dict[str, Any]:
    """What an area and an offer have in common."""
    counts = area.inside and area.inside.counts
    return {
        "minutes": total_minutes(area.area.windows) or None,
        "windows": [describe_window(window) for window in area.area.windows],
        "finding": area.answer.finding,
        "sentence": findings.finding(area.answer),
        "present": area.present and _present(area.present),
        "inside": dict(counts) if counts else None,
    }


def _offer(area: AreaAssessment, offer: Offer) -> dict[str, Any]:
    how, narrowed = offer.how, offer.assessed
    return {
        "remedy": how.remedy,
        "count": narrowed.layers.count,
        "kept_share": how.kept_share,
        "saves": (area.answer.expected or 0) - (narrowed.answer.expected or 0),
        **_measured(narrowed.proposal),
        **_found(narrowed),
        "wording": as_wording([how.area], area.case.units),
    }


def _present(present: Present) -> dict[str, Any]:
    roads = [
        {name: getattr(cut, name) for name in ("key", "name", "aadt", "basis", "source", "people")}
        | {"lat": cut.position[0], "lon": cut.position[1]}
        for cut in present.roads
    ]
    return {
        **{
            name: getattr(present, name) for name in ("people", "low", "high", "residents", "jobs", "is_visits", "zone")
        },
        "parts": present.parts._asdict(),
        "missing": [one.code for one in present.missing],
        "roads": roads,
        "by_hour": [sum(hour) for hour in present.by_hour],
    }


def _measured(measured: Measured) -> dict[str, Any]:
    holes = [_fence(hole) for hole in holes_of(measured.fence)]
    return {**_NO_FENCE, **_fence(outer_of(measured.fence)), "holes": holes, **asdict(measured.tally)}


def _fence(fence: ShapedFence | PolygonFence) -> dict[str, Any]:
    values: dict[str, Any] = {"shape": shape_name(fence).replace(" ", "_")}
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
