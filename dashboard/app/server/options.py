"""How this server was started."""

from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dashboard.population.dataset import Dataset


@dataclass(frozen=True)
class Starting:
    """The server answers the browser at once, and loads its libraries and the opening example meanwhile."""

    imported: Event = field(default_factory=Event)
    ready: Event = field(default_factory=Event)


@dataclass
class Options:
    shared: bool = True
    """The cautious default holds if the pages are ever run without our own server."""
    dataset: "Dataset | None" = None
    """The layer that visitors start on, if not the bundled one."""
    count: str | None = None
    starting: Starting | None = None


current = Options()
