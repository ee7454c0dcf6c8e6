"""How this server was started."""

from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dashboard.assessment import Assessment
    from dashboard.case.data import CaseData


@dataclass(frozen=True)
class Starting:
    """The server answers the browser at once, and loads its libraries and the opening example meanwhile."""

    imported: Event = field(default_factory=Event)
    ready: Event = field(default_factory=Event)


@dataclass
class Options:
    shared: bool = True
    """The cautious default holds if the pages are ever run without our own server."""
    data: "CaseData | None" = None
    """The layer that visitors start on, if not the bundled one."""
    count: str | None = None
    starting: Starting | None = None

    def opening_example(self) -> "Assessment":
        from dashboard.assessment import Assessment
        from dashboard.case import Case
        from dashboard.case.data import CaseData, following_the_hour
        from dashboard.population.bundled import new_york

        data = self.data or CaseData.of(new_york())
        count = self.count or following_the_hour(data.dataset)
        return Assessment(Case.on(data.dataset.identity, *data.dataset.start).changed(count=count), data)


current = Options()
