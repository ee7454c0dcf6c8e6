"""The sentences that state a finding and an offer. Every page, the exhibit and the command line use these."""

from dashboard import wording
from dashboard.assessment import AreaAssessment, Assessment, Offer
from dashboard.assessment.finding import Answer, Finding
from dashboard.assessment.perimeters import Tally
from dashboard.assessment.presence import Present
from dashboard.case.choices import Case, Remedy
from dashboard.units import format_length
from dashboard.warrants.areas import outer_of
from dashboard.warrants.windows import describe_windows
from estimators import RegularPolygon, Sector, ShapedFence
from estimators.fences import Fence
from estimators.frames import distance_m
from estimators.presence.hours import hours_long

FINDINGS: dict[Finding, str] = {"over": "Over the limit", "within": "Within the limit", "cannot_tell": "Cannot tell"}
REMEDIES: dict[Remedy, str] = {
    "shrink": "Shrink it",
    "move": "Move it",
    "reshape": "Reshape it",
    "off_roads": "Keep off the roads",
    "shorten": "Shorten the window",
}
PARTS = {
    "home": "At home",
    "work": "At work",
    "visitors": "Visiting",
    "road": "Passing by road",
    "foot": "Passing on foot",
    "added": "Head counts",
}
NOTHING_MEETS = "No narrower fence or shorter window that was tried meets the limit."
STATEMENT = "The user states that everyone there is counted."

_FAR = 3
"""A fence is far over the limit when even the low end of its range is this many times k."""
_NOT_SHOWN = "so this does not show that the fence is within the limit."


def finding(answer: Answer, here: str = "here") -> str:
    """The one sentence. Only the user's statement can make it say that a fence is within the limit."""
    if answer.range is None:
        return "The layer has no data here, so this cannot be counted. It is on water or beyond the layer's edge."
    (low, high), k, who = answer.range, answer.limit.k, _who(answer, here)
    if answer.finding == "over":
        return f"{who}, {'far ' * (low >= _FAR * k)}over the limit of {k:,}."
    if answer.finding == "within":
        return f"{who}, within the limit of {k:,}, if nobody else was present."
    if high > k:
        return f"{who}. It could be {span(answer)}, so the data cannot tell whether that is over the limit of {k:,}."
    if answer.apart and answer.apart.people >= 0.5:
        others = wording.about(answer.apart.people, rough=True)
        return f"{who}. The model puts {others} others here during the window, {_NOT_SHOWN}"
    if answer.all_counted and answer.tally.is_lower_bound:
        return f"{who}. Part of the ground has no data, {_NOT_SHOWN}"
    if answer.uncounted:
        return f"{who}. There is no data on them, {_NOT_SHOWN}"
    if answer.present:
        return f"{who}. The model leaves some people out, {_NOT_SHOWN}"
    others = "Workers, visitors and passers-by are" if answer.noun == "residents" else "Anyone else who was there is"
    return f"{who}. {others} not counted, {_NOT_SHOWN}"


def headline(assessment: Assessment) -> str:
    """The finding for the whole proposal."""
    areas, leading = len(assessment.areas), assessment.leading
    if leading is None:
        return finding(assessment.answer, f"in the {areas} areas together")
    return finding(leading.answer, f"in {leading.area.name} alone" if areas > 1 else "here")


def what_would_settle(area: AreaAssessment) -> str:
    answer = area.answer
    if answer.finding != "cannot_tell" or answer.range is None:
        return ""
    if not area.area.windows:
        return "A day and hours would let the people present be estimated."
    if answer.uncounted:
        return "The county's jobs and roads could settle it."
    if answer.range[1] > answer.limit.k or answer.all_counted:
        return "Finer data, or a count made on the ground, would settle it."
    return "Only someone who knows the place can settle it, by stating that everyone there is counted."


def beside(area: AreaAssessment) -> str:
    """The other counts on the same ground, and the places in it that a count of residents misses."""
    counts = [(one.people, one.noun) for one in area.other_counts if one.noun != area.answer.noun or not area.present]
    if area.answer.present and area.counted.people is not None:
        counts.insert(0, (area.counted.people, area.answer.noun))
    told = wording.listed([wording.counted(people, noun) for people, noun in counts]).replace(" about ", " ")
    also = "" if area.answer.present else "also "
    return joined(
        told and f"The same ground {also}has {told}.",
        area.uncounted.sentence if area.uncounted else "",
        error_zone(area.case, area.error_zone, area.answer.noun),
    )


def error_zone(case: Case, zone: Tally | None, noun: str) -> str:
    if zone is None or zone.expected is None:
        return ""
    error = format_length(case.proposal.location_error_m, case.units)
    return f"A location error of {error} widens it to ground with {wording.counted(zone.expected, noun)}."


def missing(present: Present) -> str:
    return f"Missing here: {'; '.join(one.phrase for one in present.missing)}." if present.missing else ""


def parts(present: Present) -> list[tuple[str, float, str]]:
    """Each part that has anyone: its key, its people, and those in words."""
    found = present.parts._asdict().items()
    return [
        (key, people, f"{PARTS[key]} {wording.people(people, rough=True)}") for key, people in found if people >= 0.1
    ]


def range_and_parts(answer: Answer) -> str:
    if answer.range is None:
        return ""
    told = "; ".join(words.lower() for *_, words in parts(answer.present)) if answer.present else ""
    return joined(f"{range_name(answer)}: {span(answer)}.", told and f"{wording.sentence_case(told)}.")


def setting(area: AreaAssessment) -> str:
    """Which fence, where and when."""
    ground = wording.sentence_case(wording.fence_name(area.area.fence, area.case.units, both=True))
    told = (f"{ground} {place(area)}", describe_windows(area.area.windows))
    return joined(*(f"{sentence.rstrip('. ')}." for sentence in told if sentence))


def place(area: AreaAssessment) -> str:
    address = f"at {area.area.address} (approximate)" if area.area.address else ""
    return ", ".join(filter(None, (address, area.where)))


def settings_in_force(case: Case) -> str:
    """Those that change every figure."""
    confidence, share = case.limit.confidence, case.limit.device_share
    return joined(
        f"Adaptive and narrower fences are sized for {wording.chosen_percent(confidence)} confidence."
        if confidence
        else "",
        f"Figures assume that {wording.chosen_percent(share)} carry a reporting device." if share < 1 else "",
    )


def warnings_for(assessment: Assessment, area: AreaAssessment) -> list[str]:
    """The warrant's warnings, one area's, and the layer's, with those that can change the finding first."""
    notices = sorted((*assessment.warrant_notices, *area.notices), key=lambda notice: not notice.is_grave)
    return [*(notice.message for notice in notices), *layer_warnings(assessment)]


def layer_warnings(assessment: Assessment) -> list[str]:
    """The grave warnings from reading the layer, and a pointer to the rest, which would crowd out the case's own."""
    grave = [notice.message for notice in assessment.dataset.notices if notice.is_grave]
    rest = len(assessment.dataset.notices) - len(grave)
    return grave + [f"The Data page has {rest} note{'s' * (rest > 1)} on how this layer was read."] * bool(rest)


# Figures


def counted(answer: Answer) -> str:
    """What the answer counts, as a heading."""
    noun = ("visits" if answer.present.is_visits else "people present") if answer.present else answer.noun
    return wording.sentence_case(noun) + " with a device" * (answer.limit.device_share < 1)


def figure(answer: Answer) -> str:
    if answer.present:
        return wording.people(answer.present.people, answer.limit.k, rough=True) + " or more" * bool(answer.uncounted)
    return count(answer.tally, answer.limit.k)


def count(tally: Tally, k: int) -> str:
    return (
        "No data" if tally.expected is None else wording.people(tally.expected, k) + " or more" * tally.is_lower_bound
    )


def span(answer: Answer) -> str:
    if answer.present and answer.range:
        return wording.span(*answer.range, answer.limit.k) + " or more" * bool(answer.uncounted)
    return likely(answer.tally, answer.limit.k)


def range_name(answer: Answer) -> str:
    return "Plausible range" if answer.present else "Likely range"


def likely(tally: Tally, k: int) -> str:
    if tally.uncertainty is None:
        return "no data"
    return wording.span(tally.uncertainty.low, tally.uncertainty.high, k) + " or more" * tally.is_lower_bound


def hard_bounds(tally: Tally) -> str:
    """What the layer's own totals allow, wherever in each unit its people are."""
    known = tally.uncertainty
    if known is None or known.at_least is None or known.at_most is None:
        return "none"
    return f"{int(known.at_least + 1e-6):,} to {-int(-known.at_most // 1):,}" + " or more" * tally.is_lower_bound


def dimensions(fence: Fence, case: Case, *, down: bool = False, both: bool = False) -> str:
    """A fence with every measure that its shape has."""
    name, outer = wording.fence_name(fence, case.units, down=down, both=both), outer_of(fence)
    if isinstance(outer, ShapedFence) and isinstance(outer.shape, Sector):
        return f"{name}, facing {outer.shape.bearing_deg % 360:g}°"
    if isinstance(outer, ShapedFence) and isinstance(outer.shape, RegularPolygon):
        apothem, side = (format_length(f(outer.radius_m), case.units) for f in (outer.shape.apothem, outer.shape.side))
        return f"{name}, first corner at {outer.shape.bearing_deg % 360:g}°, apothem {apothem}, side {side}"
    return name


# Offers


def narrower(area: AreaAssessment) -> str:
    """The adopted fence, or why there is none."""
    if offer := area.adopted:
        lead = "" if any(one.how.reaches_limit for one in area.offers) else NOTHING_MEETS
        name = f"{REMEDIES[offer.how.remedy]}: {offer_name(offer)}."
        inside = offer.assessed.inside
        crowds = inside.sentence if inside and inside.crowds else ""
        return joined(lead, name, offer_holds(area, offer), offer_change(area, offer), crowds)
    if area.answer.finding == "within":
        return "It needs no narrowing, if nobody else was present."
    if area.answer.range is None:
        return "With no data there is nothing to size."
    if area.is_too_full:
        return "No narrower fence was found that keeps the scene and holds fewer."
    return (
        "No narrower fence is offered, as the estimate is not above the limit. That does not show that it is within it."
    )


def offer_name(offer: Offer) -> str:
    """What changes: the ground, or the hours."""
    area = offer.how.area
    if offer.how.remedy == "shorten":
        return f"the same ground, {describe_windows(area.windows).rstrip('.')}"
    return dimensions(area.fence, offer.assessed.case, down=True, both=True) + ", the same hours" * bool(area.windows)


def offer_holds(area: AreaAssessment, offer: Offer) -> str:
    """What it does meet, and what it saves."""
    before, answer = area.answer, offer.assessed.answer
    if answer.expected is None or not before.expected:
        return finding(answer)
    shown = [wording.rounded(one.expected or 0, one.limit.k, rough=bool(one.present)) for one in (answer, before)]
    fewer = f", {wording.percent(1 - shown[0] / shown[1])} fewer than proposed" if shown[0] < shown[1] else ""
    holds = f"It holds {_amount(answer)} ({range_name(answer).lower()} {span(answer)}){fewer}."
    if answer.present and answer.present.parts.added:
        holds += " Every head count is taken to be inside it."
    if answer.uncounted:
        holds += f" That leaves out {wording.listed(answer.uncounted)}."
    if answer.present and area.sizes_on_layer:
        holds += f" It is sized to hold no more than {answer.limit.k:,} {answer.noun}."
    if answer.finding == "within":
        return f"{holds} That is within the limit of {answer.limit.k:,}, if nobody else was present."
    if not offer.how.reaches_limit:
        return f"{holds} That does not meet the limit of {answer.limit.k:,}."
    could = f"It could still be over the limit of {answer.limit.k:,}." * bool(
        answer.range and answer.range[1] > answer.limit.k
    )
    return joined(holds, could, *(notice.message for notice in offer.assessed.second_opinion))


def offer_change(area: AreaAssessment, offer: Offer) -> str:
    """What an offer keeps, and where it stops."""
    how, units = offer.how, area.case.units
    kept, fence = wording.percent(how.kept_share, exact=True), how.area.fence
    if how.remedy == "shorten":
        moment = "the window's middle, as no moment was given" if how.middle_taken else "the moment given"
        return f"It keeps all of the ground, {kept} of the time, and {moment}."
    point = "the center" if area.scene == area.area.fence.centre else f"the point {wording.position(*area.scene)}"
    scene = "the scene" if area.choices.scene else f"{point}, as no scene was given"
    said = [f"It keeps {kept} of the ground, and {scene}."]
    if isinstance(fence, ShapedFence) and (moved := distance_m(area.area.fence.centre, fence.centre)) >= 0.5:
        said.append(f"Its center moves {format_length(moved, units)}.")
    if how.jump:
        size = format_length(how.jump.fence.reach_m, units, fine=True)
        people = wording.people(how.jump.people, rough=True)
        road = how.jump.road or "a road"
        said.append(f"It stays off {road}: at {size} it would reach the center line, and take in about {people}.")
    return joined(*said, "It keeps no more ground than shrinking." * how.gains_nothing)


def left_over_the_limit(assessment: Assessment) -> list[str]:
    """A warning for each area whose wording for an order is not shown to bring it down to the limit."""
    told = []
    for area in assessment.areas:
        if area.adopted and area.adopted.how.remedy != "shorten" and not area.choices.scene:
            told.append(f"{area.area.name} has no scene pinned, so its narrower fence may miss it.")
        if area.adopted and not area.adopted.how.reaches_limit:
            told.append(f"{area.area.name} is narrower, but does not meet the limit.")
        elif not area.adopted and area.answer.finding != "within":
            told.append(f"{area.area.name} is as proposed, and is not shown to meet the limit.")
    return told


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _amount(answer: Answer) -> str:
    """Such as "about 340 residents"."""
    noun = ("visits" if answer.present.is_visits else "people") if answer.present else answer.noun
    told = wording.counted(answer.expected or 0, noun, answer.limit.k, rough=bool(answer.present))
    return told + " with a reporting device" * (answer.limit.device_share < 1)


def _who(answer: Answer, here: str) -> str:
    told, present = _amount(answer), answer.present
    if present:
        during = wording.period(hours_long(present.windows) * 60)
        said = f"{told} {'was' if '1 person' in told else 'were'} {here} {during}"
        if present.is_visits:
            said = f"there were {told} {here} {during}"
        elif present.people < 0.5:
            said = f"the model puts almost nobody {here} {during}"
        without = wording.listed(answer.uncounted).replace(" and ", " or ")
        return f"Not counting {without}, {said}" if without else wording.sentence_case(said)
    here = "on the ground that has data" if answer.tally.is_lower_bound else here
    if answer.noun != "residents":
        return f"The layer counts {told} {here}"
    return f"{wording.sentence_case(told)} live{'s' * ('residents' not in told)} {here}"
