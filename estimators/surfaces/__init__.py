"""People on a flat plane, in three forms that answer the same two questions exactly."""

from typing import Protocol

from estimators.arrays import Bounds, Floats


class Surface(Protocol):
    """A quantity spread over a plane."""

    @property
    def total(self) -> float: ...

    @property
    def bounds(self) -> Bounds: ...

    def measure(
        self, placed: Floats, radius: Floats, outline: Floats, at_site: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """How much each perimeter holds, and how fast that grows with its radius.

        `placed` comes from `Frame.place`, and `outline` from `Shape.outline`. `at_site` is what `value_at`
        gives for the sites; passing it only saves time.
        """

    def value_at(self, x: Floats, y: Floats) -> Floats:
        """The amount per unit of the plane's area at each position."""
