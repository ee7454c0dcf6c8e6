"""The paper's agent simulation: walkers in a window, and how close six perimeters come to holding k of them.

Lengths are in the paper's own unit, in which a window's side is from 10 to 35.
"""

from estimators.simulation.choices import Choices
from estimators.simulation.runner import simulate
from estimators.simulation.summary import summarise

__all__ = ["Choices", "simulate", "summarise"]
