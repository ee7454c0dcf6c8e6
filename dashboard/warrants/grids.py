"""Positions given as UTM, or as MGRS and its twin, the US National Grid. The datum is taken to be WGS 84."""

import re

from dashboard.notices import Notice
from dashboard.warrants.cleaning import quote
from dashboard.warrants.positions import Found
from estimators import InputError
from estimators.fences import Position

_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_ZONE = r"(?<![\w.:/-])(?:zone:?\s)?(?P<zone>[0-5]?\d|60)"
_UTM = re.compile(
    rf"{_ZONE}(?:\s?(?P<band>north|south|(?-i:[{_BANDS}])))?(?![a-z])(?:\s?\([^()]{{1,20}}\))?[\s,;:]{{1,3}}"
    r"(?:(?:easting|E|X)\W{0,3})?(?P<east>0?\d{3},?\d{3}(?:\.\d{1,4})?)(?:\s?(?:m|meters))?(?:\s?E(?:ast(?:ing)?)?\b)?"
    r"[\s,;/]{1,3}(?:and\s)?(?:(?:northing|N|Y)\W{0,3})?(?P<north>\d,?\d{3},?\d{3}(?:\.\d{1,4})?)(?!\d)"
    r"(?:\s?(?:m|meters)(?=N?\b))?(?:\s?N(?:orth(?:ing)?)?\b)?",
    re.IGNORECASE,
)
_MGRS = re.compile(
    rf"{_ZONE}\s?(?P<band>[{_BANDS}])\s?(?P<square>[A-HJ-NP-Z][A-HJ-NP-V])\s?(?P<digits>\d{{2,5}}\s\d{{2,5}}|\d{{4,10}})\b"
)


def find_grid_references(text: str) -> list[Found]:
    found = [Found(*match.span(), _from_utm(match), axes_stated=True) for match in _UTM.finditer(text)]
    is_named = re.search(r"MGRS|USNG|\b[Gg]rid\b|GRID", text)
    for match in _MGRS.finditer(text):
        # A short one could be a case number.
        if is_named or len(match["digits"]) >= 8:
            coarse = Notice("coarse_position", f"{quote(match[0])} names a square 100 meters or more across.")
            notices = (coarse,) * (len(match["digits"]) < 8)
            found.append(Found(*match.span(), _from_mgrs(match), notices, axes_stated=True))
    return found


def _from_utm(match: re.Match[str]) -> Position:
    """After a zone, S may mean south, or the band that crosses the southern states. The northing tells which."""
    from pyproj import Proj

    east, north = (float(match[axis].replace(",", "")) for axis in ("east", "north"))
    band = (match["band"] or "north").upper()
    if int(match["zone"]) and 100_000 < east < 900_000:
        for south in (False, True):
            lon, lat = Proj(proj="utm", zone=int(match["zone"]), ellps="WGS84", south=south)(east, north, inverse=True)
            if _is_in_band(lat, band) or band in (("S", "SOUTH") if south else ("N", "NORTH")):
                return round(lat, 7), round(lon, 7)
    raise InputError(f"{quote(match[0])} is not a UTM position: its figures lie outside its zone. Check its digits.")


def _from_mgrs(match: re.Match[str]) -> Position:
    import warnings

    from mgrs import MGRS
    from mgrs.core import MGRSError

    halves = match["digits"].split()
    if len(halves[0]) == len(halves[-1]) and not len("".join(halves)) % 2:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                lat, lon = MGRS().toLatLon(f"{int(match['zone']):02}{match['band']}{match['square']}{''.join(halves)}")
        except MGRSError:
            pass
        else:
            if _is_in_band(lat, match["band"]):
                return round(lat, 7), round(lon, 7)
    raise InputError(f"{quote(match[0])} is not a grid reference. Check its letters, and that its halves are as long.")


def _is_in_band(lat: float, band: str) -> bool:
    south = 8 * _BANDS.index(band) - 80 if len(band) == 1 else 1000
    return south - 0.1 < lat < south + (12.1 if band == "X" else 8.1)
