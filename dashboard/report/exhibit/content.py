"""What the exhibit says, as a list of blocks for its template."""

import hashlib
from collections.abc import Iterator
from typing import Any, get_args

from dashboard import __version__, wording
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.assessment.narrower import Offer
from dashboard.assessment.variation import Varied
from dashboard.case.choices import Case
from dashboard.case.data import needs, recorded
from dashboard.case.file import write_case
from dashboard.figures.drawing import warrant_drawing
from dashboard.figures.scatter import scatter_plot
from dashboard.identity import is_named
from dashboard.progress import Progress
from dashboard.report import assumptions, explanations, findings, tables
from dashboard.report.exhibit.glyphs import Glyphs
from dashboard.report.exhibit.pictures import map_svg, scatter_svg
from dashboard.warrants import total_minutes
from dashboard.warrants.exports import describe_fence

Block = dict[str, Any]

_WARNINGS_ON_PAGE_ONE = 3
_AREAS_ON_PAGE_ONE = 4
_CAPTION_LINES = 6


def filed_case(assessment: Assessment) -> Case:
    return recorded(assessment.case.as_filed(), assessment.data)


def blocks(assessment: Assessment, glyphs: Glyphs, progress: Progress) -> list[Block]:
    count = len(assessment.areas)
    progress(0, "Drawing the map")
    made = list(_page_one(assessment, glyphs))
    for index in range(count):
        progress((0.3 + 0.6 * index) / count if count == 1 else 0.9 * index / count, "Varying each choice")
        made += _area_pages(assessment, index, glyphs)
    made += _sources(assessment)
    made = [_printable(block, glyphs) for block in made]
    # Last, so that it can report characters found anywhere above.
    warnings = [glyphs.printable(notice.message) for notice in (*assessment.notices, *assessment.dataset.notices)]
    warnings += [notice.message for notice in glyphs.notices]
    closing = [_text("heading", "Warnings"), _list(warnings or ["None."]), *_reproduction(assessment)]
    return made + [_printable(block, glyphs) for block in closing]


def _page_one(assessment: Assessment, glyphs: Glyphs) -> Iterator[Block]:
    case, count = assessment.case, len(assessment.areas)
    lines = [line.strip() for line in case.display.caption.splitlines() if line.strip()]
    if lines:
        yield _text("caption", "\n".join([*lines[: _CAPTION_LINES - 1], " ".join(lines[_CAPTION_LINES - 1 :])]).strip())
    yield {"kind": "title"}
    notices = sorted((*assessment.notices, *assessment.dataset.notices), key=lambda notice: not notice.is_grave)
    # A guess at the height that the text takes, so that the map is drawn in about the shape it will fill.
    spent_in = 0.19 * (min(len(lines), _CAPTION_LINES) + len(case.display.caption) // 100) + 0.35 * len(
        notices[:_WARNINGS_ON_PAGE_ONE]
    )
    if count == 1:
        yield from _finding(assessment, 0, glyphs, max(4.9 - spent_in, 2.0))
    else:
        yield _text("answer", findings.together(assessment))
        fullest = assessment.fullest
        yield _map(assessment, fullest, glyphs, max(5.9 - spent_in - 0.25 * min(count, _AREAS_ON_PAGE_ONE), 2.0))
        summary = tables.with_narrower(assessment, [assessment.areas[index].adopted for index in range(count)])
        yield _table(summary._replace(rows=summary.rows[:_AREAS_ON_PAGE_ONE]))
        more = f"The first {_AREAS_ON_PAGE_ONE} areas are shown. " if count > _AREAS_ON_PAGE_ONE else ""
        shown = f"The map shows {assessment.areas[fullest].area.name}, which takes in most."
        yield _text("note", f"{more}{shown} Each area has its own map and pages.")
    yield _text("note", f"{findings.basis(assessment)} {assumptions.LIMIT_IS_A_CHOICE} {findings.DURATION_NOTE}")
    for notice in notices[:_WARNINGS_ON_PAGE_ONE]:
        yield _text("note", f"Warning: {notice.message}")
    if len(notices) > _WARNINGS_ON_PAGE_ONE:
        yield _text("note", "Further warnings are listed at the end.")
    yield {"kind": "page"}
    if case.warrant or case.proposal.location_error_m:
        yield _text("heading", "The proposal as it was read")
        yield _table(tables.understood(case))
        yield _table(tables.areas(assessment))


def _finding(assessment: Assessment, index: int, glyphs: Glyphs, map_height_in: float) -> Iterator[Block]:
    area, offer = assessment.areas[index], assessment.areas[index].adopted
    yield _text("answer", findings.headline(assessment, area))
    sentences = [findings.narrower(assessment, area, offer)]
    if area.study:
        sentences.append(findings.expansion_sentence(assessment.case, area.study))
    if minutes := total_minutes(area.area.windows):
        sentences.append(f"The time asked for is {wording.duration(minutes)}.")
    yield _text("text", " ".join(sentences))
    yield _map(assessment, index, glyphs, map_height_in)
    yield _table(tables.side_by_side(assessment, area, [offer] if offer else []))


def _map(assessment: Assessment, index: int, glyphs: Glyphs, height_in: float) -> Block:
    drawing = warrant_drawing(assessment, index, assessment.areas[index].adopted)
    svg = map_svg(
        drawing, assessment.data.place, assessment.areas[index].layer, assessment.case.units, glyphs, height_in
    )
    return {
        "kind": "map",
        "svg": svg,
        "text": "Map of the proposal, dashed, and the narrower fence, solid, over the population density.",
    }


def _area_pages(assessment: Assessment, index: int, glyphs: Glyphs) -> Iterator[Block]:
    case, area = assessment.case, assessment.areas[index]
    if len(assessment.areas) > 1:
        yield {"kind": "page"}
        yield _text("heading", area.area.name)
        yield from _finding(assessment, index, glyphs, 5.5)
        yield {"kind": "page"}
    if area.study:
        plot = scatter_plot(assessment, area, area.study)
        yield _text("heading", "Would a perimeter of this size exceed the limit elsewhere nearby?")
        yield {"kind": "figure", "svg": scatter_svg(plot), "text": plot.description}
        yield _text(
            "note",
            f"{plot.description} The shaded zone beneath the line is within the limit. {assumptions.CHATRIE_BAND}",
        )
        yield _text("text", f"{findings.SELECTIVE_EXPANSION} For a perimeter placed {findings.study_name(case)}:")
        yield _list(
            [
                f"{label}: {value.lower()} {detail}."
                for label, value, detail in findings.expansion_cards(case, area.study)
            ]
        )
        yield _text("note", findings.study_note(assessment, area.study))
    if found := assessment.areas[index].offers:
        yield from _narrower(assessment, area, found, assessment.areas[index].adopted or found[0])
    if shares := assessment.areas[index].groups:
        yield _text("heading", "Who is inside")
        yield _table(tables.groups(shares))
    if area.proposal.tally.people is not None:
        yield _text("heading", "How the result moves")
        estimator = findings.ESTIMATORS[case.sizing.estimator][0].lower()
        yield _text(
            "lead",
            f"Each table changes one choice and keeps the rest. The adaptive radius is the {estimator} estimator's.",
        )
        tried = area.trials
        varied = (tables.trials(assessment, tried, choice) for choice in get_args(Varied))
        yield from (_table(table) for table in varied if table.rows)
        if assessment.dataset.geometry.kind != "points":
            yield _text("note", "Smoothing applies only to layers of points, so it does not affect this one.")


def _narrower(assessment: Assessment, area: AreaAssessment, found: tuple[Offer, ...], chosen: Offer) -> Iterator[Block]:
    yield _text("heading", "Narrower fences that meet the limit")
    yield _table(tables.side_by_side(assessment, area, found))
    yield _text("lead", "The fence on the map, in words (WGS 84):")
    yield _text("quote", describe_fence(chosen.measured.fence, assessment.case.units))


def _sources(assessment: Assessment) -> Iterator[Block]:
    dataset = assessment.dataset
    yield _text("heading", "The data")
    parts = "" if dataset.title in dataset.source else dataset.title, dataset.source, dataset.caveat
    yield _text("text", " ".join(part.rstrip(".") + "." for part in parts if part))
    yield _text("heading", "Assumptions")
    yield _list([*assumptions.for_case(assessment), explanations.HOUSEHOLDS])
    yield _text("note", f"Method: {assumptions.PAPER}.")


def _reproduction(assessment: Assessment) -> Iterator[Block]:
    case = filed_case(assessment)
    yield _text("heading", "How to reproduce this")
    commands = dict.fromkeys(need.command for need in needs(case) if need.command)
    files = dict.fromkeys(need.name for need in needs(case) if not is_named(need.name))
    first = f"Put {', '.join(files)} in the same folder. " if files else ""
    yield _text(
        "text",
        f"The case is attached to this PDF as case.json. Save it, and install Geofence Audit {__version__}. "
        f"{first}Then run:",
    )
    steps = "geofence-audit exhibit case.json -o exhibit.pdf", "geofence-audit evaluate --case case.json --json"
    yield _text("command", "\n".join([*commands, *steps]))
    choices = tables.choices(assessment)
    checksums = [
        ["Layer's SHA-256", case.population.layer.sha256],
        *([f"SHA-256 of the {kind}", part.sha256] for kind, part in case.population.parts or ()),
        ["Case's SHA-256", hashlib.sha256(write_case(case)).hexdigest()],
    ]
    yield _table(choices._replace(rows=[*choices.rows, *checksums]))


def _text(kind: str, text: str) -> Block:
    return {"kind": kind, "text": text}


def _list(items: list[str]) -> Block:
    return {"kind": "list", "items": items}


def _table(table: tables.TextTable) -> Block:
    return {"kind": "table", "header": list(table.header), "rows": [list(row) for row in table.rows]}


def _printable(value: Any, glyphs: Glyphs) -> Any:
    if isinstance(value, dict):
        return {name: part if name == "svg" else _printable(part, glyphs) for name, part in value.items()}
    return [_printable(part, glyphs) for part in value] if isinstance(value, list) else glyphs.printable(value)
