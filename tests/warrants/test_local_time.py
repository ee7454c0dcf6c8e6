from datetime import UTC, datetime, timedelta

import pytest

from dashboard.warrants.local_time import as_written, at_site, label_zone, site_zone, time_notices
from dashboard.warrants.model import TimeWindow
from estimators import InputError

WASHINGTON, CHICAGO, PHOENIX = (38.9, -77.03), (41.88, -87.63), (33.45, -112.07)


def window(start, end, zone="", known="date"):
    return TimeWindow(datetime.fromisoformat(start), datetime.fromisoformat(end), zone, known)


def codes(written, site=WASHINGTON):
    return [notice.code for notice in time_notices(written, site)]


@pytest.mark.parametrize(
    ("label", "site", "local"),
    [
        ("", WASHINGTON, "16:20:00-04:00"),
        ("EDT", WASHINGTON, "16:20:00-04:00"),
        ("ET", WASHINGTON, "16:20:00-04:00"),
        ("EST", WASHINGTON, "17:20:00-04:00"),
        ("UTC", WASHINGTON, "12:20:00-04:00"),
        ("UTC+05:30", WASHINGTON, "06:50:00-04:00"),
        ("PT", WASHINGTON, "19:20:00-04:00"),
        ("America/Chicago", WASHINGTON, "17:20:00-04:00"),
        ("ET", CHICAGO, "15:20:00-05:00"),
        ("MT", PHOENIX, "16:20:00-07:00"),
    ],
)
def test_a_label_is_converted_to_the_site_s_clock_and_that_is_said(label, site, local):
    written = window("2026-07-14 16:20", "2026-07-14 17:20", label)
    start, end = at_site(written, site)
    assert start.isoformat() == f"2026-07-14T{local}"
    assert end - start == timedelta(hours=1)
    assert codes(written, site) == ([] if local.startswith("16:20") else ["local_time"])


@pytest.mark.parametrize(
    ("start", "end", "zone", "minutes"),
    [
        ("2026-03-08 01:00", "2026-03-08 04:00", "", 120),
        ("2026-03-08 02:30", "2026-03-08 03:15", "", 15),
        ("2026-11-01 00:00", "2026-11-01 03:00", "ET", 240),
        ("2026-11-01 00:30", "2026-11-01 01:30", "", 120),
        ("2026-11-01 01:30", "2026-11-01 02:30", "", 120),
        ("2026-11-01 01:10", "2026-11-01 01:20", "", 10),
        ("2026-11-01 04:00", "2026-11-01 07:00", "UTC", 180),
    ],
)
def test_across_a_change_of_clocks_the_time_that_passes_is_stated(start, end, zone, minutes):
    first, last = at_site(window(start, end, zone), WASHINGTON)
    assert last.astimezone(UTC) - first.astimezone(UTC) == timedelta(minutes=minutes)
    (notice,) = time_notices(window(start, end, zone), WASHINGTON)
    assert notice.code == "clock_change" and f" {minutes} minutes" in notice.message


def test_arizona_does_not_change_its_clocks():
    assert codes(window("2026-03-08 01:00", "2026-03-08 04:00"), PHOENIX) == []


@pytest.mark.parametrize("label", ["", "EDT", "EST"])
def test_a_stand_in_date_has_no_season_and_no_holiday(label):
    written = window("2026-12-25 16:20", "2026-12-25 17:20", label, "day")
    assert at_site(written, WASHINGTON)[0].hour == 16
    assert codes(written) == []


def test_a_holiday_is_named_by_the_site_s_own_date_and_country():
    (notice,) = time_notices(window("2026-11-25 22:00", "2026-11-26 01:00"), WASHINGTON)
    assert notice.code == "holiday" and "Thanksgiving" in notice.message
    assert codes(window("2026-11-25 22:00", "2026-11-26 00:00")) == []
    assert codes(window("2026-11-26 01:00", "2026-11-26 02:00", "UTC")) == ["local_time"]
    assert codes(window("2026-11-26 12:00", "2026-11-26 13:00"), (48.86, 2.35)) == []
    assert codes(window("2026-07-14 12:00", "2026-07-14 13:00"), (48.86, 2.35)) == ["holiday"]


def test_the_open_sea_has_a_zone_and_no_holidays():
    assert datetime(2026, 1, 1, tzinfo=site_zone((30, -45))).utcoffset() == timedelta(hours=-3)
    assert codes(window("2026-12-25 12:00", "2026-12-25 13:00"), (30, -45)) == []


@pytest.mark.parametrize("label", ["", "UTC", "CT"])
@pytest.mark.parametrize("after", [10, 80, 110, 140, 200])
def test_moments_written_like_a_window_read_back_even_in_the_repeated_hour(label, after):
    start = datetime(2026, 11, 1, 4, tzinfo=UTC) + timedelta(minutes=after)
    end = start + timedelta(minutes=20)
    written = as_written(window("2026-10-31 00:00", "2026-11-02 00:00", label), WASHINGTON, start, end)
    assert [moment.astimezone(UTC) for moment in at_site(written, WASHINGTON)] == [start, end]


@pytest.mark.parametrize("label", ["XYZ", "UTC+99:00", "America"])
def test_an_unknown_zone_is_refused(label):
    with pytest.raises(InputError, match="not a time zone"):
        label_zone(label, WASHINGTON)
