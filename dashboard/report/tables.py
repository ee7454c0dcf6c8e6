"""An assessment's tables, as plain text cells."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard import wording
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.finding import Answer
from dashboard.assessment.perimeters import Tally
from dashboard.assessment.presence import Present, RoadCut
from dashboard.assessment.study import GroupShare
from dashboard.assessment.variation import Trial, Varied
from dashboard.case.choices import Case
from dashboard.places.buildings import KINDS
from dashboard.report import explanations, findings
from dashboard.units import format_acres, format_area, format_length
from dashboard.warrants import Warrant, describe_window, to_rows, total_minutes
from estimators.nesting import holds_scene

_CORNERS_LISTED = 24
_PARTS_FROM = {"residents": ("home",), "jobs": ("work",), "roads": ("road", "foot")}


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


def estimators(area: AreaAssessment) -> TextTable:
    """The proposal and the three estimators, on the layer in use."""
    case, proposal = area.case, area.proposal
    rows = [["Proposal", findings.dimensions(proposal.fence, case), *_tally_cells(case, proposal.tally)]]
    for name, title in explanations.ESTIMATORS.items():
        if measured := area.estimates[name].measured:
            rows.append(
                [title, findings.dimensions(measured.fence, case, down=True), *_tally_cells(case, measured.tally)]
            )
        else:
            rows.append([title, area.estimates[name].missing, "–", "–", "–", "–"])
    return TextTable(["Perimeter", "Radius and shape", *_tally_header(case, area.layers.noun)], rows)


def layer_counts(assessment: Assessment) -> TextTable:
    """The layer's own count for each area, then all together, with the zones that a location error could reach."""
    case = assessment.case
    tallies = [(area.area.name, area.counted, area.error_zone) for area in assessment.areas]
    if assessment.together:
        tallies.append(("All together", assessment.together.tally, assessment.together_error_zone))
    error = f" with {format_length(case.proposal.location_error_m, case.units)} of location error"
    rows = [
        [name + suffix, *_tally_cells(case, tally)]
        for name, own, wider in tallies
        for suffix, tally in (("", own), (error, wider))
        if tally
    ]
    return TextTable(["Area", *_tally_header(case, assessment.areas[0].answer.noun)], rows)


def areas(assessment: Assessment) -> TextTable:
    """Each area's finding, beside the narrower fence adopted for it."""

    def cells(answer: Answer, minutes: float) -> list[str]:
        held = f"{findings.figure(answer)} {findings.counted(answer).lower()}" if answer.range else "no data"
        return [wording.duration(minutes), held, findings.span(answer), findings.FINDINGS[answer.finding]]

    def adopted(area: AreaAssessment) -> str:
        if not area.adopted:
            return "none"
        how = area.adopted.how
        change = wording.fence_name(how.area.fence, area.case.units, down=True)
        change = wording.duration(total_minutes(how.area.windows)) if how.remedy == "shorten" else change
        return f"{change}: {findings.figure(area.adopted.assessed.answer)}" + ", misses k" * (not how.reaches_limit)

    rows = [
        [f"{number}. {area.area.name}", *cells(area.answer, total_minutes(area.area.windows)), adopted(area)]
        for number, area in enumerate(assessment.areas, 1)
    ]
    if assessment.together:
        minutes = total_minutes([window for area in assessment.case.areas for window in area.windows])
        whole = findings.FINDINGS[assessment.answer.finding]
        rows.append(["All together", *cells(assessment.together, minutes)[:-1], whole, "–"])
    return TextTable(["Area", "Duration", "Estimate", "Range", "Finding", "Narrower"], rows)


def understood(case: Case) -> TextTable:
    """What was read from a warrant, to the last digit."""
    rows = []
    for area, read in zip(case.areas, to_rows(Warrant(case.areas)), strict=True):
        shape, positions = findings.dimensions(area.fence, case, both=True), read["Coordinates"].split("; ")
        if len(positions) > _CORNERS_LISTED:
            positions[_CORNERS_LISTED:] = [f"and {len(positions) - _CORNERS_LISTED:,} more"]
        positions += [f"from {area.address} (approximate)"] * bool(area.address)
        windows = "\n".join(describe_window(window) for window in area.windows) or "not stated"
        rows.append([area.name, shape, "\n".join(positions), format_area(area.fence.area_m2, case.units), windows])
    return TextTable(["Area", "Shape", "Center or corners", "Size", "Time windows"], rows)


def parts(area: AreaAssessment, present: Present) -> TextTable:
    """Why they were there. Each head count has its own row."""
    share = area.case.limit.device_share
    unknown = {key for one in present.missing for key in _PARTS_FROM.get(one.code, ())}
    rows = [
        [findings.PARTS[key], "not counted" if key in unknown and not people else wording.people(people, rough=True)]
        for key, people in present.parts._asdict().items()
        if key != "added"
    ]
    rows += [[f"Head count: {name}", wording.people(people * share, rough=True)] for name, people in area.choices.added]
    return TextTable(["Who", findings.counted(area.answer)], rows)


def by_road(present: Present) -> dict[str, list[RoadCut]]:
    """The cuts of each road, busiest road first."""
    cuts: dict[str, list[RoadCut]] = {}
    for cut in present.roads:
        cuts.setdefault(cut.key, []).append(cut)
    return dict(sorted(cuts.items(), key=lambda road: -sum(cut.people for cut in road[1])))


def roads(present: Present) -> TextTable:
    def row(cuts: list[RoadCut]) -> list[str]:
        traffic = " and ".join(dict.fromkeys(f"{cut.aadt:,.0f}" for cut in cuts))
        passing = wording.people(sum(cut.people for cut in cuts), rough=True)
        return [cuts[0].key, traffic, "; ".join(dict.fromkeys(cut.source for cut in cuts)), passing]

    rows = [row(cuts) for cuts in by_road(present).values()]
    return TextTable(["Road that the fence cuts", "Vehicles a day", "Source", "People passing"], rows)


def buildings(area: AreaAssessment) -> TextTable:
    """Each kind inside the proposal, and inside the adopted fence."""
    shown = {"Proposal": area} | ({"Narrower fence": area.adopted.assessed} if area.adopted else {})
    counts = [(one.inside and one.inside.counts) or {} for one in shown.values()]
    rows = [
        [wording.sentence_case(kind.many), *(f"{inside.get(key, 0):,}" for inside in counts)]
        for key, kind in KINDS.items()
        if counts[0].get(key)
    ]
    return TextTable(["Buildings", *shown], rows)


def building_edits(area: AreaAssessment) -> TextTable:
    """What the user changed of the buildings inside this area."""
    verbs = {"name": "Named", "add": "Added", "strike": "Struck out"}
    rows = [
        [verbs[edit.action], edit.building.label, wording.position(edit.building.lat, edit.building.lon)]
        for edit in area.case.population.buildings
        if holds_scene(area.area.fence, (edit.building.lat, edit.building.lon))
    ]
    return TextTable(["The user's change", "Building", "Position"], rows)


def choices(assessment: Assessment) -> TextTable:
    """The settings behind the figures."""
    case, limit = assessment.case, assessment.case.limit
    confidence = f"{wording.chosen_percent(limit.confidence)} confidence" if limit.confidence else "k on average"
    study = f"{explanations.study_name(case)}, weighted by {case.study.weighting}; seed {case.study.seed}"
    rows = [
        ["Layer and count", f"{case.population.layer.name}, {assessment.areas[0].layers.count}"],
        *([f"Read with {name}", value] for name, value in case.population.layer.options),
        ["Privacy limit (k)", f"{limit.k:,}; {confidence}; device share {wording.chosen_percent(limit.device_share)}"],
        ["Adaptive perimeter", f"{explanations.ESTIMATORS[case.sizing.estimator]}, {wording.shape_name(case.shape)}"],
        ["Study area", study],
    ]
    return TextTable(["Setting", "Value"], rows)


def groups(shares: Sequence[GroupShare]) -> TextTable:
    rows = [
        [group.label, wording.people(group.people)]
        + [wording.percent(share, exact=True) for share in (group.share, group.study_share)]
        for group in shares
    ]
    return TextTable(["Group", "Inside", "Share inside", "Share in the study area"], rows)


def realisations(area: AreaAssessment) -> TextTable:
    case = area.case
    rows = [
        [
            one.name,
            wording.people(one.expected, case.limit.k),
            format_length(one.radius_m, case.units, down=True) if math.isfinite(one.radius_m) else "none",
        ]
        for one in area.realised
    ]
    return TextTable(["The layer's count", "In the proposal", f"Radius that holds {case.limit.k:,}"], rows)


def trials(area: AreaAssessment, choice: Varied) -> TextTable:
    """How the layer's count moves with one choice."""
    case = area.case

    def row(trial: Trial) -> list[str]:
        value = explanations.study_name(case).capitalize()
        if trial.value is not None:
            value = f"{trial.value:,.0f}" if choice == "k" else format_length(trial.value, case.units)
        adaptive = trial.adaptive.measured
        return [
            value + " (as above)" * trial.is_in_use,
            findings.count(trial.proposal, case.limit.k),
            findings.likely(trial.proposal, case.limit.k),
            format_length(adaptive.fence.reach_m, case.units, down=True) if adaptive else "none",
            wording.percent(trial.p_expansion, exact=True),
        ]

    title = {"k": "Privacy limit (k)", "radius": "Radius", "smoothing": "Smoothing", "study": "Study area's radius"}
    header = [title[choice], *_tally_header(case, area.layers.noun)[1:3], "Adaptive radius", "Selective expansion"]
    return TextTable(header, [row(trial) for trial in area.trials if trial.varied == choice])


def _tally_header(case: Case, noun: str) -> list[str]:
    counted = wording.sentence_case(noun) + " with a device" * (case.limit.device_share < 1)
    return ["Size", counted, "Likely range", "Hard bounds" + " on all" * (case.limit.device_share < 1)]


def _tally_cells(case: Case, tally: Tally) -> list[str]:
    k = case.limit.k
    return [
        format_acres(tally.area_m2),
        findings.count(tally, k),
        findings.likely(tally, k),
        findings.hard_bounds(tally),
    ]
