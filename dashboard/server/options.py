"""How this server was started."""

from dataclasses import dataclass
from threading import Thread
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dashboard.layers.dataset import Dataset


@dataclass
class Options:
    shared: bool = True
    """The cautious default holds if the pages are ever run without our own server."""
    dataset: "Dataset | None" = None
    """The layer that visitors start on, if not the bundled one."""
    count: str | None = None
    warming_up: Thread | None = None
    """The thread that builds the opening example."""


current = Options()
