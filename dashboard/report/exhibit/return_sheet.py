"""The exhibit's optional page on the provider's return."""

import shlex
from dataclasses import dataclass

from dashboard.assessment import Assessment
from dashboard.assessment.returns import Audit
from dashboard.figures.returns import return_drawing
from dashboard.report import findings, returns
from dashboard.report.exhibit.blocks import Block, table, text
from dashboard.report.exhibit.glyphs import Glyphs
from dashboard.report.exhibit.sheets import sheet

_AREAS_LISTED = 4


@dataclass(frozen=True)
class ReturnSheet:
    audit: Audit
    real_ids: bool = False

    @property
    def flags(self) -> str:
        """What `geofence-audit exhibit` needs to print this page again."""
        return f" --return {shlex.quote(self.audit.returned.identity.name)}" + " --device-ids" * self.real_ids

    def block(self, assessment: Assessment, glyphs: Glyphs) -> Block:
        audit, count = self.audit, len(assessment.areas)
        index = max(range(count), key=lambda index: audit.by_area[index].points)
        drawing, note = return_drawing(assessment, index, audit)
        above = [
            text("heading", "What the provider returned"),
            text("answer", returns.headline(audit)),
            text("text", findings.joined(returns.who_was_inside(audit), returns.details(audit, assessment.case.units))),
        ]
        by_area, spared = returns.by_area(audit), returns.spared(audit, assessment, None if count > 1 else 0)
        several = f"The map shows {audit.areas[index].name}. {returns.NEAREST}" * (count > 1)
        more = f"The first {_AREAS_LISTED} areas are listed." * (count > _AREAS_LISTED)
        identity = audit.returned.identity
        below = [
            table(by_area._replace(rows=by_area.rows[: _AREAS_LISTED * (count > 1)])),
            text("note", findings.joined(several, more, note, returns.named(audit, self.real_ids))),
            table(spared._replace(rows=spared.rows[: _AREAS_LISTED if count > 1 else None])),
            text("note", findings.joined(spared.caption, returns.beside_people(audit, assessment), returns.CAVEAT)),
            text("note", findings.joined(*(f"Warning: {notice.message}" for notice in audit.notices))),
            text("note", f"{identity.name}, SHA-256 {identity.sha256}. {returns.read_as(audit)}"),
        ]
        return {**sheet(drawing, assessment.areas[index], above, below, glyphs), "text": drawing.description}
