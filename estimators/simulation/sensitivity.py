"""How much the results owe to the step length and the bandwidth, which the paper does not give."""

from dataclasses import replace

from estimators.simulation.choices import Choices

STEP_LENGTHS = (0.02, 0.5)
BANDWIDTHS = (0.5, 2.0, 4.0)


def variations(choices: Choices) -> list[Choices]:
    """The choices with one of the two changed at a time. With the same seed, each plays the same starts."""
    varied = [replace(choices, step_length=length) for length in STEP_LENGTHS]
    varied += [replace(choices, bandwidth=bandwidth) for bandwidth in BANDWIDTHS]
    return [other for other in varied if other != choices]
