"""What one visitor's map shows, behind a token that only that visitor's page is given."""

import secrets
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from dashboard.layers.dataset import Dataset
from estimators import Layer

# A scene lasts as long as its visitor's session holds it, and no longer.
_scenes: "WeakValueDictionary[str, Scene]" = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Scene:
    dataset: Dataset
    layer: Layer
    shaded: bool
    token: str = field(default_factory=secrets.token_urlsafe)

    def __post_init__(self) -> None:
        _scenes[self.token] = self


def find_scene(token: str) -> Scene | None:
    return _scenes.get(token)
