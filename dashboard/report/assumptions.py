"""What every result rests on."""

from dashboard import wording
from dashboard.assessment import Assessment
from dashboard.units import format_length

PAPER = "Davidson and Byers, “The Problem of Dynamic Spatial Sampling and Geofence Surveillance”"
LIMIT_IS_A_CHOICE = "The privacy limit (k) is the user's choice, not a legal standard."
CHATRIE_BAND = (
    "The upright band marks 125 to 175 m, round the 150 m of Chatrie v. United States: one warrant's radius, "
    "not a legal limit."
)


def for_case(assessment: Assessment) -> list[str]:
    case, kind = assessment.case, assessment.dataset.geometry.kind
    if kind != "points":
        spread = f"Each {'cell' if kind == 'grid' else 'unit'}'s count is spread evenly over it."
    elif case.population.smooth_m:
        width = format_length(case.population.smooth_m, case.units)
        spread = f"Each point's count is spread round it by a bell curve with a standard deviation of {width}."
    else:
        spread = "Each point is counted where it stands, with no smoothing."
    sized = "A fence is within the limit when it is expected to hold no more than k. By chance it can still hold more."
    if case.limit.confidence is not None:
        confidence = wording.chosen_percent(case.limit.confidence)
        sized = f"A fence is within the limit when it holds no more than k with {confidence} probability."
    return [
        f"The layer counts {assessment.noun}. They are not devices, and not the people present at any given time.",
        spread,
        f"{wording.chosen_percent(case.limit.device_share)} are taken to carry a device that the company would report.",
        sized,
        "Where the layer has no data, nobody is counted, and the result is marked as a lower bound.",
        "Distances and areas are measured on the ground (the WGS 84 ellipsoid). Bearings are from true north.",
    ]
