"""A synthetic return for the practice town's sample warrant. Saved cases rest on its checksum, so it is fixed."""

import math
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from random import Random

from dashboard.files.upload import Upload
from dashboard.identity import PRACTICE
from dashboard.places.practice import BANK, TITLE
from estimators.frames import travel

_WINDOW_OPENS = datetime(2026, 3, 10, 21, 30)
_MAIN_STREET_M = -42
"""North of the bank."""


def practice_return() -> Upload:
    draw = Random(7).random
    lines = [
        f'"Invented for {TITLE}. No such devices exist."',
        "Device ID,Date (UTC),Time (UTC),Latitude,Longitude,Accuracy (m)",
    ]
    for track in _tracks(draw):
        device = 10**9 + int(draw() * 9e9)
        for minute, east, north in track:
            radius = 5 + round(70 * draw() ** 3)
            lat, lon = travel(*BANK, east + radius * (draw() - 0.5), north + radius * (draw() - 0.5))
            moment = _WINDOW_OPENS + timedelta(seconds=round(60 * minute))
            lines.append(f"{device},{moment:%Y-%m-%d,%H:%M:%S},{lat:.6f},{lon:.6f},{radius}")
    return Upload(PRACTICE, "\n".join([*lines, ""]).encode())


def _tracks(draw: Callable[[], float]) -> Iterator[list[tuple[float, float, float]]]:
    """Each device's minutes into the window, and meters east and north of the bank."""
    for _ in range(16):  # At home or at work, some just past the edge.
        away, turn, first = 175 * math.sqrt(draw()), math.tau * draw(), 30 * draw() - 6
        steps = range(3 + int(7 * draw()))
        yield [(first + 5.5 * step, away * math.sin(turn), away * math.cos(turn)) for step in steps]
    for _ in range(22):  # Driving along Main Street.
        yield [(64 * draw() - 2, 340 * draw() - 170, _MAIN_STREET_M)]
    for _ in range(6):  # Walking along it.
        first, way = 58 * draw(), 1 if draw() < 0.5 else -1
        yield [(first + step, way * (80 * step - 140), _MAIN_STREET_M + 8) for step in range(5)]
