"""The pages that stand alone: page one, and one for each of several areas. Each has its text around a map."""

import math
from collections.abc import Iterator

from dashboard import wording
from dashboard.assessment import AreaAssessment, Assessment
from dashboard.figures.drawing import Drawing, narrowed_drawing, overview_drawing
from dashboard.report import assumptions, findings, tables
from dashboard.report.exhibit.blocks import Block, facts, table, text
from dashboard.report.exhibit.glyphs import Glyphs
from dashboard.report.exhibit.pictures import map_svg
from dashboard.units import format_acres
from dashboard.warrants.model import Warrant
from dashboard.warrants.windows import describe_windows

_WARNINGS = 2
_TEXT_AND_MAP_IN, _LEAST_MAP_IN, _ROW_IN = 8.3, 1.9, 0.37
_CAPTION_LINES = 6
_QUOTED_CHARACTERS = 480
_MAP_TEXT = "Map of the proposal, dashed, and any narrower fence, solid, over the streets and the population density."


def page_one(assessment: Assessment, glyphs: Glyphs) -> Block:
    case, area = assessment.case, assessment.areas[assessment.fullest]
    lines = [line.strip() for line in case.display.caption.splitlines() if line.strip()]
    caption = "\n".join([*lines[: _CAPTION_LINES - 1], " ".join(lines[_CAPTION_LINES - 1 :])]).strip()
    top = [text("caption", caption), {"kind": "title"}]
    quote = text("quote", f"The warrant: “{excerpt(case.warrant)}”" if case.warrant and case.warrant.passage else "")
    bottom = [*_cautions(assessment), {"kind": "signature"}]
    if not assessment.together:
        above, below = [*top, _facts(area), quote, *_finding(area)], [*_ground(area), *bottom]
        return sheet(narrowed_drawing(assessment, 0), area, above, below, glyphs)

    places = list(dict.fromkeys(filter(None, (findings.place(one) for one in assessment.areas))))
    hours = list(dict.fromkeys(filter(None, (describe_windows(one.windows) for one in case.areas))))
    about = facts(("Place", _first_of(places)), ("Date and hours", _first_of(hours) or "not stated"))
    summary, answer = tables.areas(assessment), assessment.answer
    stated = findings.STATEMENT if all(one.all_counted for one in case.area_choices) else ""
    overlaps = "" if assessment.leading else "Overlaps are counted once."
    above = [*top, about, quote, text("answer", findings.headline(assessment))]
    wider = findings.error_zone(case, assessment.together_error_zone, answer.noun)
    above.append(text("text", findings.joined(findings.range_and_parts(answer), overlaps, wider, stated)))
    bottom.insert(0, facts((f"Inside {area.area.name}, the fullest", _inside(area))))
    # The list gives way, so that the map, the warnings and the signature stay on the page.
    room_in = _TEXT_AND_MAP_IN - _LEAST_MAP_IN - sum(map(_guessed_height_in, (*above, *bottom)))
    listed = min(max(int((room_in - 0.75) / _ROW_IN), 0), len(case.areas))
    more = f"{listed} of the {len(case.areas)} areas are listed here. " * (0 < listed < len(case.areas))
    below = [
        table(summary._replace(rows=summary.rows[:listed])),
        text("note", f"{more}Each area has a page of its own, with its map, what is inside and its narrower fence."),
    ]
    return sheet(overview_drawing(assessment), area, above, below + bottom, glyphs)


def area_sheet(assessment: Assessment, index: int, glyphs: Glyphs) -> Block:
    area = assessment.areas[index]
    above = [text("heading", f"{index + 1}. {area.area.name}"), _facts(area), *_finding(area)]
    return sheet(narrowed_drawing(assessment, index), area, above, list(_ground(area)), glyphs)


def excerpt(warrant: Warrant) -> str:
    """The operative words, cut down to those around what was used if they are long.

    >>> excerpt(Warrant((), passage="Story. " * 99 + "Within 150 m.", used=((700, 705),)))[-27:]
    'Story. Story. Within 150 m.'
    """
    passage = warrant.passage
    is_long = len(" ".join(passage.split())) > _QUOTED_CHARACTERS
    start = max(min((start for start, _ in warrant.used), default=0) - 90, 0) if is_long else 0
    words = passage[start:].split()[bool(start) :]
    kept = " ".join(words)
    if len(kept) > _QUOTED_CHARACTERS:
        kept = kept[:_QUOTED_CHARACTERS].rpartition(" ")[0] + " …"
    return "… " * bool(start) + kept


def _facts(area: AreaAssessment) -> Block:
    fence = area.area.fence
    size = f"{findings.dimensions(fence, area.case, both=True)}; {format_acres(fence.area_m2)}"
    return facts(
        ("Place", wording.sentence_case(findings.place(area))),
        ("Fence", f"{wording.sentence_case(size)}; center at {wording.position(*fence.centre)}"),
        (
            "Date and hours",
            _first_of([describe_windows([one]) for one in area.area.windows]) or "not stated",
        ),
    )


def _finding(area: AreaAssessment) -> Iterator[Block]:
    answer = area.answer
    yield text("answer", findings.finding(answer))
    said = (
        findings.range_and_parts(answer),
        findings.beside(area),
        findings.STATEMENT if answer.all_counted else findings.what_would_settle(area),
    )
    yield text("text", findings.joined(*said))


def _inside(area: AreaAssessment) -> str:
    if area.inside is None:
        return ""
    is_modeled = area.inside.coverage != "no_inventory"
    return area.inside.sentence + " The source is modeled, and itself names no building." * is_modeled


def _ground(area: AreaAssessment) -> Iterator[Block]:
    yield facts(
        ("Inside", _inside(area)), ("Adopted" if area.choices.adopted else "Narrowing", findings.narrower(area))
    )


def _cautions(assessment: Assessment) -> Iterator[Block]:
    answer = assessment.answer
    said = (
        findings.missing(answer.present) if answer.present else "",
        assumptions.what_is_counted(answer),
        findings.settings_in_force(assessment.case),
        assumptions.LIMIT_IS_A_CHOICE,
    )
    yield text("note", findings.joined(*said))
    notices = sorted((*assessment.notices, *assessment.dataset.notices), key=lambda notice: not notice.is_grave)
    shown, rest = notices[:_WARNINGS], len(notices) - _WARNINGS
    more = f"{rest} more {'is' if rest == 1 else 'are'} listed at the end." if rest > 0 else ""
    yield text("note", findings.joined(*(f"Warning: {notice.message}" for notice in shown), more))


def _first_of(told: list[str]) -> str:
    return "; ".join(told[:2]) + f"; and {len(told) - 2} more" * (len(told) > 2)


def sheet(drawing: Drawing, area: AreaAssessment, above: list[Block], below: list[Block], glyphs: Glyphs) -> Block:
    # The template gives the map the height that the text leaves. This guess only lets it be drawn in about that shape.
    height_in = max(_TEXT_AND_MAP_IN - sum(map(_guessed_height_in, (*above, *below))), _LEAST_MAP_IN)
    svg = map_svg(drawing, area.data.place, area.layer, area.case.units, glyphs, height_in)
    return {"kind": "sheet", "above": above, "svg": svg, "text": _MAP_TEXT, "below": below}


def _guessed_height_in(block: Block) -> float:
    if not block:
        return 0.0
    if block["kind"] == "table":
        return 0.35 + _ROW_IN * len(block["rows"])
    lines = block["text"].splitlines() if "text" in block else [": ".join(row) for row in block.get("rows", [["", ""]])]
    per_line, inches = {"answer": (78, 0.22), "note": (118, 0.155), "quote": (116, 0.155)}.get(
        block["kind"], (102, 0.18)
    )
    return 0.08 + inches * sum(math.ceil(len(line) / per_line) for line in lines)
