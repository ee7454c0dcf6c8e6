"""What the paper leaves open, with the values chosen here and their limits."""

from dataclasses import dataclass

from estimators.errors import require_number, require_whole


@dataclass(frozen=True)
class Choices:
    step_length: float = 0.1
    """How far a walking agent goes in one step: a hundredth of the shortest side that a window can have."""
    bandwidth: float = 1.0
    """The Gaussian kernel's standard deviation. At the middle density, 0.5, it takes in about six agents."""
    smoothness: float = 1.5
    """The Matérn field's ν."""
    targets: int = 3

    def __post_init__(self) -> None:
        # One reflection must bring a step back inside, and the density grid grows as 1 / bandwidth².
        require_number(self.step_length, "The step length", 0, 5, above_low=True)
        require_number(self.bandwidth, "The bandwidth", 0.5, 10)
        require_number(self.smoothness, "The Matérn smoothness", 0.25, 5)
        require_whole(self.targets, "The number of targets", 0, 30)


DEFAULT_CHOICES = Choices()
