"""An assessment's tables, as plain text cells."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard import wording
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.narrower import Offer
from dashboard.assessment.perimeters import Estimate, Tally
from dashboard.assessment.study import GroupShare
from dashboard.assessment.variation import Realised, Trial, Varied
from dashboard.case.choices import Case
from dashboard.report import findings
from dashboard.units import format_area, format_length
from dashboard.warrants import Warrant, describe_window, to_rows, total_minutes
from estimators.fences import Fence

_CORNERS_LISTED = 24


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


def estimators(assessment: Assessment, area: AreaAssessment) -> TextTable:
    """The proposal and the three estimators, side by side."""
    case, proposal = assessment.case, area.proposal
    rows = [
        [
            "Proposal",
            "nothing",
            findings.dimensions(case, proposal.fence, down=False),
            *_tally_cells(case, proposal.tally),
        ]
    ]
    for name, (title, knows) in reversed(findings.ESTIMATORS.items()):
        measured = area.estimates[name].measured
        if measured is None:
            rows.append([title, knows, area.estimates[name].missing, "–", "–", "–", "–"])
        else:
            rows.append([title, knows, findings.dimensions(case, measured.fence), *_tally_cells(case, measured.tally)])
    return TextTable(["Perimeter", "Knows", "Radius and shape", *_tally_header(assessment)], rows)


def areas(assessment: Assessment) -> TextTable:
    """Each area of the proposal, then all together, with the zones that a location error could reach."""
    case, rows = assessment.case, []

    def add(name: str, tally: Tally | None, minutes: float, share: str = "–") -> None:
        if tally:
            rows.append([name, wording.duration(minutes), *_tally_cells(case, tally), share])

    wider = f" with {format_length(case.proposal.location_error_m, case.units)} of location error"
    for area in assessment.areas:
        minutes = total_minutes(area.area.windows)
        share = wording.percent(area.study.p_expansion, exact=True) if area.study else "no data"
        if area.study and area.study.by_equal_area:
            share += f" at {format_length(area.study.radius_m, case.units)}, the radius of equal area"
        add(area.area.name, area.proposal.tally, minutes, share)
        add(area.area.name + wider, area.error_zone, minutes)
    minutes = total_minutes([window for area in case.areas for window in area.windows])
    add("All together", assessment.together, minutes)
    add("All together" + wider, assessment.together_error_zone, minutes)
    return TextTable(["Area", "Duration", *_tally_header(assessment), "Selective expansion"], rows)


def understood(case: Case) -> TextTable:
    """What was read from a warrant, to the last digit."""
    rows = []
    for area, read in zip(case.areas, to_rows(Warrant(case.areas)), strict=True):
        shape, positions = findings.dimensions(case, area.fence, down=False), read["Coordinates"].split("; ")
        if read["Radius"] and not shape.startswith(read["Radius"]):
            shape += f" (radius {read['Radius']})"
        if len(positions) > _CORNERS_LISTED:
            positions[_CORNERS_LISTED:] = [f"and {len(positions) - _CORNERS_LISTED:,} more"]
        windows = "\n".join(describe_window(window) for window in area.windows) or "not stated"
        rows.append([area.name, shape, "\n".join(positions), format_area(area.fence.area_m2), windows])
    return TextTable(["Area", "Shape", "Centre or corners", "Size", "Time windows"], rows)


def side_by_side(assessment: Assessment, area: AreaAssessment, offers: Sequence[Offer]) -> TextTable:
    """The proposal and narrower fences, a column each."""
    case = assessment.case

    def column(fence: Fence, tally: Tally, kept: str) -> list[str]:
        shape = findings.dimensions(case, fence, down=fence is not area.proposal.fence)
        return [shape, wording.position(*fence.centre), *_tally_cells(case, tally), kept]

    columns = [["Shape", "Centre", *_tally_header(assessment), "Share of the proposal's ground"]]
    columns.append(column(area.proposal.fence, area.proposal.tally, "all"))
    for offer in offers:
        cells = column(offer.measured.fence, offer.measured.tally, wording.percent(offer.kept_share, exact=True))
        columns.append([*cells[:3], _offer_count(case, offer), *cells[4:]])
    titles = [f"Narrower: {findings.REMEDIES[offer.remedy].lower()}" for offer in offers]
    return TextTable(["Measure", "Proposal", *titles], list(zip(*columns, strict=True)))


def with_narrower(assessment: Assessment, chosen: Sequence[Offer | None]) -> TextTable:
    """Each area beside the narrower fence chosen for it."""
    case, rows = assessment.case, []
    for area, offer in zip(assessment.areas, chosen, strict=True):
        row = [
            area.area.name,
            _with_size(case, area.proposal.fence, down=False),
            findings.count(case, area.proposal.tally),
        ]
        if offer:
            row += [
                _with_size(case, offer.measured.fence, down=True),
                _offer_count(case, offer),
            ]
        else:
            row += ["none needed" if area.proposal.tally.meets_limit else "none found", "–"]
        rows.append(row)
    return TextTable(["Area", "Proposal", _counted(assessment), "Narrower fence", _counted(assessment)], rows)


def choices(assessment: Assessment) -> TextTable:
    """The settings behind the figures."""
    case = assessment.case
    confidence = (
        "expect k on average"
        if case.limit.confidence is None
        else f"{wording.chosen_percent(case.limit.confidence)} confidence"
    )
    rows = [
        ["Layer and count", f"{case.population.layer.name}, {assessment.dataset.realisation(case.population.count)}"],
        *([f"Read with {name}", value] for name, value in case.population.layer.options),
        [
            "Privacy limit (k)",
            f"{case.limit.k:,}; {confidence}; device share {wording.chosen_percent(case.limit.device_share)}",
        ],
        ["Adaptive perimeter", f"{case.sizing.estimator} estimator, {wording.shape_name(case.shape)}"],
        ["Study area", f"{findings.study_name(case)}, weighted by {case.study.weighting}; seed {case.study.seed}"],
    ]
    return TextTable(["Varied", "Value"], rows)


def groups(shares: Sequence[GroupShare]) -> TextTable:
    rows = [
        [group.label, wording.people(group.people)]
        + [wording.percent(share, exact=True) for share in (group.share, group.study_share)]
        for group in shares
    ]
    return TextTable(["Group", "Inside", "Share inside", "Share in the study area"], rows)


def realisations(assessment: Assessment, realised: Sequence[Realised]) -> TextTable:
    case = assessment.case
    rows = [
        [
            one.name,
            wording.people(one.expected, case.limit.k),
            format_length(one.radius_m, case.units, down=True) if math.isfinite(one.radius_m) else "none",
        ]
        for one in realised
    ]
    return TextTable(["Realisation", "Count in the proposal", "Radius that holds the limit"], rows)


def trials(assessment: Assessment, tried: Sequence[Trial], choice: Varied) -> TextTable:
    """How the result moves with one choice."""
    case = assessment.case

    def value(trial: Trial) -> str:
        if trial.value is None:
            return findings.study_name(case).capitalize()
        return f"{trial.value:,.0f}" if choice == "k" else format_length(trial.value, case.units)

    rows = [
        [
            value(trial) + (" (chosen)" if trial.is_in_use else ""),
            findings.count(case, trial.proposal),
            findings.chance(trial.proposal),
            _radius(case, trial.adaptive),
            wording.percent(trial.p_expansion, exact=True),
        ]
        for trial in tried
        if trial.varied == choice
    ]
    title = {"k": "Privacy limit (k)", "radius": "Radius", "smoothing": "Smoothing", "study": "Study area's radius"}
    header = [title[choice], _counted(assessment), "Chance over the limit", "Adaptive radius", "Selective expansion"]
    return TextTable(header, rows)


def _with_size(case: Case, fence: Fence, *, down: bool) -> str:
    return f"{wording.fence_name(fence, case.units, down=down)}\n{format_area(fence.area_m2)}"


def _offer_count(case: Case, offer: Offer) -> str:
    other = f" in the count “{offer.count}” instead" if offer.remedy == "realisation" else ""
    return findings.count(case, offer.measured.tally) + other


def _radius(case: Case, estimate: Estimate) -> str:
    return format_length(estimate.measured.fence.reach_m, case.units, down=True) if estimate.measured else "none"


def _counted(assessment: Assessment) -> str:
    noun = assessment.noun[:1].upper() + assessment.noun[1:]
    return f"{noun} with a device" if assessment.case.limit.device_share < 1 else noun


def _tally_header(assessment: Assessment) -> list[str]:
    return ["Size", _counted(assessment), "Likely range (95%)", f"Chance of more than {assessment.case.limit.k:,}"]


def _tally_cells(case: Case, tally: Tally) -> list[str]:
    return [format_area(tally.area_m2), findings.count(case, tally), findings.likely(tally), findings.chance(tally)]
