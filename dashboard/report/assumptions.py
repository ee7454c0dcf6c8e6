"""What every result rests on."""

from dashboard import wording
from dashboard.assessment import Assessment
from dashboard.assessment.finding import Answer
from dashboard.assessment.presence import NOT_MODELED
from dashboard.units import format_length

PAPER = "Davidson and Byers, “The Problem of Dynamic Spatial Sampling and Geofence Surveillance”"
LIMIT_IS_A_CHOICE = "The privacy limit (k) is the user's choice, not a legal standard."
CHATRIE_BAND = (
    "The upright band marks 125 to 175 m, around the 150 m of Chatrie v. United States: one warrant's radius, "
    "not a legal limit."
)
LIKELY_RANGE = (
    "The likely range allows for chance, and for not knowing where in each of the layer's units people are, but not "
    "for errors in the layer itself. Against finer counts of the same people, at radii of 50 to 400 m, it held at 88% "
    "of sites or more in New York, Milwaukee and Washington. On grids elsewhere it fell as low as 15%, as it can fail "
    "on a spot where many are listed. The hard bounds count only the units wholly inside, and then every unit touched."
)
PLAUSIBLE_RANGE = (
    "The plausible range has no set level. Its part for roads held 58% to 88% of measured counts, and its part for "
    "sidewalks 20% to 83%. The other parts, and the total, were not tested."
)


def what_is_counted(answer: Answer) -> str:
    if answer.present:
        return NOT_MODELED
    return f"The layer counts {answer.noun}: not phones, and not who was there at the time."


def for_case(assessment: Assessment) -> list[str]:
    case, kind = assessment.case, assessment.dataset.geometry.kind
    if kind != "points":
        spread = f"Each {'cell' if kind == 'grid' else 'unit'}'s count is spread evenly over it."
    elif case.population.smooth_m:
        width = format_length(case.population.smooth_m, case.units)
        spread = f"Each point's count is spread around it by a bell curve with a standard deviation of {width}."
    else:
        spread = "Each point is counted where it stands, with no smoothing."
    sized = "A narrower fence is sized so that its estimate is no more than k. It can still hold more."
    if case.limit.confidence is not None:
        sized = (
            f"A narrower fence is sized for {wording.chosen_percent(case.limit.confidence)} confidence on the layer's "
            "count, or on the top of the plausible range for people present. "
            "The study area's radii allow for chance alone."
        )
    timed = [
        "People present are everyone inside at any moment of the window: residents at home, workers, visitors and "
        "passers-by. They are modeled from typical days, and were not observed. " + PLAUSIBLE_RANGE
    ]
    return [
        "A fence is over the limit when the low end of its range is above k. It is within the limit only when the high "
        "end is at most k and the user states that everyone there is counted. Otherwise the data cannot tell.",
        *(timed if any(area.answer.present for area in assessment.areas) else []),
        spread,
        LIKELY_RANGE,
        f"{wording.chosen_percent(case.limit.device_share)} are taken to carry a device that the company would report.",
        sized,
        "Where the layer has no data, nobody is counted, and the result is marked as a lower bound.",
        "Distances and areas are measured on the ground (the WGS 84 ellipsoid). Bearings are from true north.",
    ]
