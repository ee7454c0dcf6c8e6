"""Boxes given by their limits, and coordinates that belong to no pair or box."""

import re
from dataclasses import dataclass

from dashboard.warrants.cleaning import quote
from dashboard.warrants.positions import ANGLE, AXIS, COMPASS, degrees
from estimators import InputError
from estimators.fences import Position

_SINGLE = re.compile(
    rf"(?P<sign>(?<!\d)-)?(?P<angle>{ANGLE})(?: ?(?P<compass>{COMPASS})(?! ?[:=]| (?:of|by|lim|bou|edge|-?\d)))?",
    re.IGNORECASE | re.MULTILINE,
)
_SIDE = re.compile(r"\b(north|south|east|west|top|bottom|left|right)(?:ern|erly)?(?:most)?\b|\b([NSEW]) ?[:=]", re.I)
_AXIS_WORD = re.compile(r"(?<![a-z])(lat(?:itudes?)?|long?(?:itudes?)?|lng)(?![a-z])", re.IGNORECASE)
_EXTREME = re.compile(r"(?<![a-z])(?:min|max)", re.IGNORECASE)
_RANGE = re.compile(r"\s?(?:and|to|through|-)\s?", re.IGNORECASE)
_NOT_A_PLACE = re.compile(r"\s?(?:acres?|square|sq|hectares?|percent|seconds|hours|grams|btc|km)", re.IGNORECASE)
_LONGEST_GAP = 80


@dataclass(frozen=True)
class Box:
    start: int
    end: int
    corners: tuple[Position, ...]
    address: str = ""


@dataclass(frozen=True)
class _Bound:
    match: re.Match[str]
    axis: str
    side: str
    ranged: bool
    near_last: bool


def box_corners(one: Position, opposite: Position) -> tuple[Position, ...]:
    """The corners of the box whose sides run north to south and east to west, from its north-west corner."""
    south, north = sorted((one[0], opposite[0]))
    west, east = sorted((one[1], opposite[1]))
    return (north, west), (north, east), (south, east), (south, west)


def find_boxes(text: str) -> list[Box]:
    """Two latitudes and two longitudes named as sides or as ranges."""
    limits = _bounds(text)
    boxes: list[Box] = []
    index = 0
    while len(four := limits[index : index + 4]) == 4:
        index += 1
        if sorted(limit.axis for limit in four) != ["lat", "lat", "lon", "lon"]:
            continue
        sides = {limit.side for limit in four}
        named = sides == {"extreme"} or len(sides - {"", "extreme"}) == 4
        if all(limit.near_last for limit in four[1:]) and (named or (four[1].ranged and four[3].ranged)):
            lats, lons = ([_value(limit.match) for limit in four if limit.axis == axis] for axis in ("lat", "lon"))
            corners = box_corners((lats[0], lons[0]), (lats[1], lons[1]))
            boxes.append(Box(four[0].match.start(), four[3].match.end(), corners))
            index += 3
    return boxes


def refuse_halves(text: str, read: list[Position]) -> None:
    """Refuse what is surely half of a position. `text` has all that was read struck out."""
    whole_degrees = {int(abs(value)) for position in read for value in position}
    for lat, lon in list({(int(abs(lat)), int(abs(lon))) for lat, lon in read})[:50]:
        if garbled := re.search(
            rf"(?<![\d./:-]){lat}[ .,]{{1,2}}\d\d[\d .,]{{2,16}}[ ,]-?0?{lon}[ .,]{{1,2}}\d[\d.]*", text
        ):
            raise InputError(
                f"{quote(garbled[0])} looks like a position, but cannot be read. Check its digits, points and spaces."
            )
    for match in _SINGLE.finditer(text):
        angle, before = match["angle"], text[max(0, match.start() - 16) : match.start()]
        decimals = len(fraction[1]) if (fraction := re.match(r"\d+\.(\d+)", angle)) else 0
        if _NOT_A_PLACE.match(text, match.end()) or re.search(r"§\s?$", before):
            continue
        labelled = re.search(rf"\b{AXIS}\W{{0,3}}$", before, re.IGNORECASE)
        familiar = decimals >= 2 and int(angle.partition(".")[0]) in whole_degrees
        if labelled or re.match(r"\d+\s?°\s?\d", angle) or (decimals >= 3 and (familiar or match["sign"])):
            raise InputError(
                f"{quote(match[0])} looks like half of a position, but its other half could not be read. "
                "Check beside it for a missing number, a stray space or a letter in place of a digit."
            )


def _value(match: re.Match[str]) -> float:
    return degrees(match["angle"], match["compass"] or "", bool(match["sign"]))


def _bounds(text: str) -> list[_Bound]:
    limits: list[_Bound] = []
    end = 0
    for match in _SINGLE.finditer(text):
        gap = text[max(end, match.start() - _LONGEST_GAP) : match.start()]
        sides = ["".join(words).lower() for words in _SIDE.findall(gap)]
        axes = _AXIS_WORD.findall(gap)
        side = sides[-1] if sides else "extreme" if _EXTREME.search(gap) else ""
        ranged = bool(limits and _RANGE.fullmatch(_AXIS_WORD.sub("", gap).replace("  ", " ")))
        if match["compass"]:
            axis = "lat" if match["compass"][0] in "NSns" else "lon"
        elif axes:
            axis = "lat" if axes[-1].lower().startswith("la") else "lon"
        elif sides:
            axis = "lat" if side[0] in "nstb" else "lon"
        else:
            axis = limits[-1].axis if ranged else ""
        ranged = ranged and axis == limits[-1].axis
        limits.append(_Bound(match, axis, side, ranged, match.start() - end <= _LONGEST_GAP))
        end = match.end()
    return limits
