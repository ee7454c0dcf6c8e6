"""Each invented warrant in the shared folder shows one kind of fault, and its expected.json gives the right reading."""

import json
from datetime import datetime

import pytest

from dashboard.files.scans import can_read_scans
from dashboard.warrants import read_file
from dashboard.warrants.areas import outer_of
from dashboard.warrants.fields import shape_figures, shape_name
from dashboard.warrants.windows import utc_offset
from estimators import InputError
from estimators.frames import distance_m
from tests.conftest import SHARED

FOLDER = SHARED / "warrants" / "hard"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8")) if FOLDER.is_dir() else {}
# A refusal would do for more of them, but these alone need one.
CAUSES = {
    "01": "tower dump",
    "04": "1 50-meter",
    "05": "350 Fifth Avenue.*county",
    "06": "350 Fifth Avenue.*county",
    "07": "tower dump",
    "23": "provider's return",
}
WARNINGS = {"03": "Point 2", "12": "not including the museum", "38": "“15O” was read as 150"}


@pytest.mark.parametrize("name", EXPECTED)
def test_it_reads_as_expected(shared, name):
    expected, data = EXPECTED[name], (FOLDER / name).read_bytes()
    if "scanned" in name and not can_read_scans():
        pytest.skip("the scans extra is not installed")
    if name[:2] in CAUSES:
        assert expected.get("refused") or expected["or_refused"]
        with pytest.raises(InputError, match=CAUSES[name[:2]]):
            read_file(name, data)
        return
    warrant = read_file(name, data)
    if expected.keys() & {"must_warn", "refused"}:
        assert any(WARNINGS[name[:2]] in notice.message for notice in warrant.notices)
    else:
        assert not [notice for notice in warrant.notices if notice.is_grave]
    if not expected.get("refused"):
        for area, wanted in zip(warrant.areas, expected["areas"], strict=True):
            check_ground(area.fence, wanted)
            assert [written(window) for window in area.windows] == wanted["windows"]


def check_ground(fence, wanted):
    outer, tolerance_m = outer_of(fence), wanted.get("tolerance_m", 2)
    assert shape_name(fence) == wanted["shape"]
    assert fence.area_m2 == pytest.approx(wanted["area_m2"], rel=wanted.get("area_tolerance", 0.005))
    assert outer.area_m2 - fence.area_m2 == pytest.approx(wanted.get("excluded_m2", 0), rel=0.005)
    assert shape_figures(fence) == pytest.approx(
        {k: wanted[k] for k in ("radius_m", "angle_deg", "bearing_deg") if k in wanted}
    )
    if "lat" in wanted:
        # A polygon's center is given to four decimals, which may be 7 meters out.
        assert distance_m(fence.centre, (wanted["lat"], wanted["lon"])) < max(
            tolerance_m, 7 * ("radius_m" not in wanted)
        )
    if "corners" in wanted:
        assert max(distance_m(*pair) for pair in zip(outer.corners, wanted["corners"], strict=True)) < tolerance_m


def written(window):
    offset = utc_offset(window.zone, window.start).total_seconds() / 3600 if window.zone else None
    start, end = map(datetime.isoformat, (window.start, window.end))
    return {"start": start, "end": end, "utc_offset_h": offset, "minutes": window.minutes}
