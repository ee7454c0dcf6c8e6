"""Cases on synthetic towns."""

from datetime import datetime

import numpy as np

from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace
from dashboard.case import Case
from dashboard.case.data import CaseData
from dashboard.places.place import Place
from dashboard.warrants.model import Area, TimeWindow, Warrant
from estimators import PolygonFence, ShapedFence
from tests.synthetic import LAT, LON, at, town

EVEN = np.full((40, 40), 100.0)
"""One person on every 100 m²."""
EVEN_TOWN = town(EVEN)
HOUR = TimeWindow(datetime(2026, 3, 3, 16), datetime(2026, 3, 3, 17), "CST")
SQUARE = PolygonFence(tuple(at(*corner) for corner in [(0, -150), (300, -150), (300, 150), (0, 150)]))
TWO_AREAS = Warrant((Area("Bank", ShapedFence(LAT, LON, 150), (HOUR,)), Area("Car park", SQUARE, (HOUR,))))


def assessed(dataset=EVEN_TOWN, site=(LAT, LON), warrant=None, place=None, workspace=None, each=None, **choices):
    """`each` holds the choices for every area."""
    case = Case.on(dataset.identity, *site)
    case = (case.with_warrant(warrant) if warrant else case).changed(**choices)
    for index in range(len(case.areas)):
        case = case.choosing(index, **(each or {}))
    return Assessment(case, CaseData(dataset, place or Place()), workspace or Workspace())


def codes(assessment):
    return {notice.code for notice in assessment.notices}
