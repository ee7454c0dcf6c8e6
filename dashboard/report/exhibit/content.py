"""What the exhibit says, as a list of blocks for its template."""

import hashlib
from collections.abc import Iterator
from typing import Any, get_args

from dashboard import __version__
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.presence import Present
from dashboard.assessment.study import Study
from dashboard.assessment.variation import Varied
from dashboard.case.choices import Case
from dashboard.case.data import needs, recorded
from dashboard.case.file import write_case
from dashboard.figures.scatter import scatter_plot
from dashboard.identity import is_named
from dashboard.progress import Progress
from dashboard.report import assumptions, explanations, findings, tables
from dashboard.report.exhibit.blocks import NEW_PAGE, Block, figure, items, table, text
from dashboard.report.exhibit.glyphs import Glyphs
from dashboard.report.exhibit.pictures import hours_svg, scatter_svg
from dashboard.report.exhibit.return_sheet import ReturnSheet
from dashboard.report.exhibit.sheets import area_sheet, excerpt, page_one
from dashboard.warrants import as_wording


def filed_case(assessment: Assessment) -> Case:
    return recorded(assessment.case.as_filed(), assessment.data)


def blocks(
    assessment: Assessment, glyphs: Glyphs, progress: Progress, returned: ReturnSheet | None = None
) -> list[Block]:
    count = len(assessment.areas)
    progress(0, "Drawing the map")
    made = [page_one(assessment, glyphs), NEW_PAGE, *_proposal(assessment)]
    for index, area in enumerate(assessment.areas):
        progress(0.3 + 0.6 * index / count, "Varying each choice")
        made += [NEW_PAGE, area_sheet(assessment, index, glyphs), NEW_PAGE] if count > 1 else []
        made += _details(area, glyphs)
    made += [NEW_PAGE, returned.block(assessment, glyphs), NEW_PAGE] if returned else []
    made = _printable([*made, *_sources(assessment)], glyphs)
    # Last, so that it can report characters found anywhere above.
    warnings = [glyphs.printable(notice.message) for notice in (*assessment.notices, *assessment.dataset.notices)]
    warnings += [notice.message for notice in glyphs.notices]
    closing = [text("heading", "Warnings"), items(warnings or ["None."]), *_reproduction(assessment, returned)]
    return [*made, *_printable(closing, glyphs)]


def _proposal(assessment: Assessment) -> Iterator[Block]:
    case, warrant = assessment.case, assessment.case.warrant
    if warrant:
        yield text("heading", "The proposal as it was read")
        if warrant.passage and excerpt(warrant) != " ".join(warrant.passage.split()):
            yield text("quote", warrant.passage.strip())
        yield table(tables.understood(case))
        if warrant.to_confirm and warrant.confirmed:
            yield text(
                "note", "Some figures were read from a scan or repaired. The user checked them against the original."
            )
    if assessment.together:
        yield table(tables.areas(assessment))
    yield text("heading", "The layer's own count")
    yield table(tables.layer_counts(assessment))


def _details(area: AreaAssessment, glyphs: Glyphs) -> Iterator[Block]:
    if area.adopted:
        yield text("heading", "The narrower fence, in words for an order")
        yield text("quote", as_wording([area.adopted.how.area], area.case.units).strip().replace("\n\n", "\n"))
    if area.answer.present:
        yield from _who_was_there(area, area.answer.present, glyphs)
    if area.inside:
        yield text("heading", "What is inside")
        yield table(tables.buildings(area))
        yield text("note", findings.joined(area.inside.second_opinion, area.inside.note))
    yield table(tables.building_edits(area))
    if area.groups:
        yield text("heading", "Who lives inside")
        yield table(tables.groups(area.groups))
    if area.study:
        yield from _elsewhere(area, area.study, glyphs)
    if area.proposal.tally.people is not None:
        yield text("heading", "How the count moves")
        yield text("lead", "Each table changes one choice and keeps the rest. None counts passers-by or head counts.")
        yield from (table(tables.trials(area, choice)) for choice in get_args(Varied))


def _who_was_there(area: AreaAssessment, present: Present, glyphs: Glyphs) -> Iterator[Block]:
    yield text("heading", "Who was there")
    yield table(tables.parts(area, present))
    yield table(tables.roads(present))
    through_the_day = explanations.through_the_day(present)
    yield figure(hours_svg(present, findings.PARTS), through_the_day)
    yield text("note", f"{through_the_day} Times are local ({present.zone}).")


def _elsewhere(area: AreaAssessment, study: Study, glyphs: Glyphs) -> Iterator[Block]:
    plot = scatter_plot(area, study)
    yield text("heading", "Would a fence of this size be over the limit elsewhere nearby?")
    yield text(
        "lead", f"{explanations.expansion_sentence(area, study)} {explanations.expansion_elsewhere(area.case, study)}"
    )
    yield figure(scatter_svg(plot, glyphs), plot.description)
    yield text("note", f"{plot.title}. {plot.description} {assumptions.CHATRIE_BAND}")
    yield text("note", explanations.study_note(area, study))


def _sources(assessment: Assessment) -> Iterator[Block]:
    dataset, parts = assessment.dataset, assessment.data.place.parts
    layer = "" if dataset.title in dataset.source else dataset.title, dataset.source, dataset.caveat
    told = [" ".join(part.rstrip(".") + "." for part in layer if part)]
    told += [parts[kind].source for kind, _ in filed_case(assessment).population.parts or ()]
    told += [source for area in assessment.areas if area.answer.present for source in area.answer.present.sources]
    yield text("heading", "The data")
    yield items(source for source in dict.fromkeys(told) if source == told[0] or source.rstrip(".") not in told[0])
    yield text("heading", "Assumptions")
    yield items(assumptions.for_case(assessment))
    yield text(
        "note", f"Method: {assumptions.PAPER}. The ranges and the people present are Geofence Audit's additions."
    )


def _reproduction(assessment: Assessment, returned: ReturnSheet | None) -> Iterator[Block]:
    case = filed_case(assessment)
    yield text("heading", "How to reproduce this")
    commands = dict.fromkeys(need.command for need in needs(case) if need.command)
    files = dict.fromkeys(need.name for need in needs(case) if not is_named(need.name))
    first = f"Put {', '.join(files)} in the same folder. " if files else ""
    yield text(
        "lead",
        f"The case is attached to this PDF as case.json. Save it, and install Geofence Audit {__version__}. {first}"
        "These commands then give the same figures. The PDF's bytes are the same only with the same versions of the "
        "libraries, on the same kind of computer.",
    )
    flags = returned.flags if returned else ""
    steps = f"geofence-audit exhibit case.json -o exhibit.pdf{flags}", "geofence-audit evaluate --case case.json --json"
    yield text("command", "\n".join([*commands, *steps]))
    choices = tables.choices(assessment)
    checksums = [
        ["Layer's SHA-256", case.population.layer.sha256],
        *([f"SHA-256 of the {kind}", part.sha256] for kind, part in case.population.parts or ()),
        ["Case's SHA-256", hashlib.sha256(write_case(case)).hexdigest()],
    ]
    yield table(choices._replace(rows=[*choices.rows, *checksums]))


def _printable(value: Any, glyphs: Glyphs) -> Any:
    """Without the empty blocks, and with only characters that the fonts have."""
    if isinstance(value, dict):
        return {name: part if name == "svg" else _printable(part, glyphs) for name, part in value.items()}
    if isinstance(value, list):
        return [_printable(part, glyphs) for part in value if part != {}]
    return glyphs.printable(value)
