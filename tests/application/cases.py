"""Cases on synthetic towns."""

from datetime import datetime

import numpy as np

from dashboard.assessment import assess
from dashboard.case import Case
from dashboard.warrants.model import Area, TimeWindow, Warrant
from estimators import PolygonFence, ShapedFence
from tests.synthetic import LAT, LON, at, town

EVEN = np.full((40, 40), 100.0)
"""One person on every 100 m²."""
EVEN_TOWN = town(EVEN)
HOUR = TimeWindow(datetime(2026, 3, 3, 16), datetime(2026, 3, 3, 17), "CST")
SQUARE = PolygonFence(tuple(at(*corner) for corner in [(0, -150), (300, -150), (300, 150), (0, 150)]))
TWO_AREAS = Warrant((Area("Bank", ShapedFence(LAT, LON, 150), (HOUR,)), Area("Car park", SQUARE, (HOUR,))))


def assessed(dataset=EVEN_TOWN, site=(LAT, LON), warrant=None, **choices):
    case = Case(dataset.identity, *site, warrant=warrant, use_warrant=warrant is not None, **choices)
    return assess(case, dataset)


def codes(assessment):
    return {notice.code for notice in assessment.notices}
