"""The paper's agent simulation: walkers in a window, and how close six perimeters come to holding k of them.

Lengths are in the paper's own unit, in which a window's side is from 10 to 35.
"""

from estimators.simulation.experiment import simulate, summarise
from estimators.simulation.rounds import Choices

__all__ = ["Choices", "simulate", "summarise"]
