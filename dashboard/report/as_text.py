"""An assessment as lines for a terminal."""

from collections.abc import Iterator

from dashboard.assessment import AreaAssessment, Assessment
from dashboard.report import assumptions, explanations, findings, tables
from dashboard.warrants import as_wording


def as_text(assessment: Assessment) -> Iterator[str]:
    case = assessment.case
    for area in assessment.areas:
        if case.warrant:
            yield area.area.name
        yield from _area(area)
        yield ""
    if assessment.together:
        yield findings.headline(assessment)
        yield from table_lines(tables.areas(assessment))
    if assessment.together or case.proposal.location_error_m:
        yield from table_lines(tables.layer_counts(assessment))
    notes = (assumptions.what_is_counted(area.answer) for area in assessment.areas)
    timed = [assumptions.PLAUSIBLE_RANGE] * any(area.answer.present for area in assessment.areas)
    yield findings.joined(*dict.fromkeys(notes), *timed, findings.settings_in_force(case))


def _area(area: AreaAssessment) -> Iterator[str]:
    answer = area.answer
    said = (
        findings.finding(answer),
        findings.setting(area),
        findings.range_and_parts(answer),
        findings.beside(area),
        findings.missing(answer.present) if answer.present else "",
        findings.STATEMENT if answer.all_counted else findings.what_would_settle(area),
        findings.joined(area.inside.sentence, area.inside.second_opinion, area.inside.note) if area.inside else "",
    )
    yield from filter(None, said)
    if answer.present:
        yield from table_lines(tables.roads(answer.present))
    yield from table_lines(tables.estimators(area))
    if area.study:
        yield f"\n{explanations.expansion_sentence(area, area.study)}"
        yield f"{explanations.expansion_elsewhere(area.case, area.study)} {explanations.study_note(area, area.study)}"
    yield from table_lines(tables.groups(area.groups))
    if not any(offer.how.reaches_limit for offer in area.offers):
        yield "\n" + (findings.NOTHING_MEETS if area.offers else findings.narrower(area))
    for offer in area.offers:
        yield f"\n{findings.REMEDIES[offer.how.remedy]}: {findings.offer_name(offer)}."
        inside = offer.assessed.inside.sentence if offer.assessed.inside else ""
        yield findings.joined(findings.offer_holds(area, offer), findings.offer_change(area, offer), inside)
        yield from as_wording([offer.how.area], area.case.units).split("\n\n")[0].splitlines()[1:]


def table_lines(table: tables.TextTable) -> Iterator[str]:
    if not table.rows:
        return
    rows = [table.header, *table.rows]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    yield ""
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
