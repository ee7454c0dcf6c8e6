import io
from datetime import UTC, date, datetime, time

import numpy as np
import pytest

from dashboard.files.questions import ChoiceNeeded
from dashboard.files.upload import Upload
from dashboard.returns import read_return, reading, reopen_return
from estimators import InputError

MOMENT = datetime(2026, 3, 10, 21, 15, 28, tzinfo=UTC).timestamp()


def read(text, **answers):
    return read_return(Upload("return.csv", text.encode()), {key.replace("_", "-"): answers[key] for key in answers})


def at(header, *cells, **answers):
    """One device in Washington, with these time cells."""
    return read("\n".join([f"Device ID,{header},Lat,Lon", *(f"a,{cell},38.9,-77.02" for cell in cells)]), **answers)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Timestamp", "2026-03-10T21:15:28Z"),
        ("Timestamp", "2026-03-10T17:15:28.750-0400"),
        ("Timestamp", "2026-03-11 02:45:28+05:30"),
        ("Timestamp", "2026-03-10 21:15:28+00"),
        ("Time", "3/10/26 5:15:28 PM EDT"),
        ("Time", '"March 10, 2026 at 4:15:28\u202fp.m. Central Daylight Time"'),
        ("Time", "Tue Mar 10 17:15:28 EDT 2026"),
        ("Time", "10-Mar-2026 17:15:28 (GMT−4)"),
        ("Time", "17:15:28 03-10-2026 America/New_York"),
        ("Time", "1773177328"),
        ("timestampMs", "1773177328000"),
        ("time_utc", "2026/03/10 21:15:28"),
        ("DateTimeUTC", "46091.88574074074"),
        ("Time (Eastern)", "2026-03-10 17:15:28"),
        ("Time (America/Los_Angeles)", "2026-03-10 14:15:28"),
        ("Time (UTC)", "2026-03-10 17:15:28 -04:00"),
        ("Date,Time", "2026-03-10,17:15:28 (-04:00)"),
        ("Date (UTC),Time", "2026-03-10 00:00:00,21:15:28"),
        ("Date,Time (UTC)", "46091,0.8857407407"),
        ("Date,Time,Time zone", "03/10/2026,17:15:28,EDT"),
        ("Local time,UTC time,Time zone", "2026-03-10 17:15:28,2026-03-10 21:15:28,EDT"),
    ],
)
def test_every_way_of_writing_one_moment(header, cell):
    assert at(header, cell).time.tolist() == [MOMENT]


def test_noon_and_midnight_on_a_twelve_hour_clock():
    times = at("Time (UTC)", "2026-03-10 12:05 AM", "2026-03-10 12:05 PM").time
    assert (times % 86_400).tolist() == [300, 43_500]


@pytest.mark.parametrize("header", ["Time", "Local time"])
def test_a_time_with_no_zone_is_asked_about(header):
    with pytest.raises(ChoiceNeeded, match="--zone: UTC, America/New_York"):
        at(header, "2026-03-10 17:15:28", "2026-03-10 17:15:28 UTC")


@pytest.mark.parametrize(("zone", "hours"), [("local", 0), ("America/New_York", 0), ("est", 1), ("UTC", -4), ("-7", 3)])
def test_the_answer_gives_the_zone(zone, hours):
    assert at("Time", "2026-03-10 17:15:28", zone=zone).time[0] == MOMENT + 3600 * hours


def test_a_header_can_be_overruled_with_a_warning_but_a_cell_cannot():
    overruled = at("Time (UTC)", "2026-03-10 17:15:28", zone="EDT")
    assert (overruled.time[0], overruled.notices[0].code) == (MOMENT, "zone_overruled")
    with pytest.raises(InputError, match="gives its own zone"):
        at("Time", "1773177328", zone="EDT")
    with pytest.raises(InputError, match="not a time zone"):
        at("Time", "2026-03-10 17:15:28", zone="Narnia")


def test_a_change_of_clocks_is_followed_and_its_repeated_hour_warned_of():
    found = at("Time", "2026-11-01 00:30", "2026-11-01 01:30", "2026-11-01 02:30", zone="local")
    assert np.diff(found.time).tolist() == [3600, 7200]
    assert "hour of 1 point" in found.notices[0].message


def test_one_order_holds_for_all_dates():
    assert at("Time (UTC)", "10/03/2026 21:15:28", "13/03/2026 01:00").time[0] == MOMENT
    assert at("Time (UTC)", "10/03/2026 21:15:28", date_order="day-first").time[0] == MOMENT
    with pytest.raises(ChoiceNeeded, match="date-order"):
        at("Time (UTC)", "10.03.2026 21:15:28")


def test_rows_that_cannot_be_read_are_listed_by_their_line():
    found = read(
        "Produced under seal\n\nDevice,Time (UTC),Latitude,Longitude,Radius (ft)\n"
        "late,2026-03-10 22:00,38.9,-77.02,100\n"
        "x,2026-03-10 25:00,38.9,-77.02,1\n"
        "x,2026-02-30 21:00,38.9,-77.02,1\n"
        "\n"
        "x,2026-03-10 21:00,0,0,1\n"
        "x,2026-03-10 21:00,98.9,-77.02,1\n"
        ",2026-03-10 21:00,38.9,-77.02,1\n"
        "007,2026-03-10 21:00,38.9,-77.02,n/a\n"
    )
    assert {what: rows.tolist() for what, rows in found.unread.items()} == {
        "position": [8, 9],
        "time": [5, 6],
        "device id": [10],
    }
    assert (found.ids, found.row.tolist()) == (["007", "late"], [11, 4])
    assert found.radius_m == pytest.approx([np.nan, 30.48], nan_ok=True)
    assert [notice.code for notice in found.notices] == ["unread_rows"] * 3 + ["no_radius"]
    assert (found.find("late"), found.find("Device 2"), found.name(1)) == (1, 1, "Device 2")


def test_unknown_headers_are_asked_about_and_the_answers_reopen_the_file():
    file = Upload("r.csv", b"Who;Stamp;Lat;Lon;Blur\na;1773177328;38,9;-77,02;12,5\n")
    with pytest.raises(ChoiceNeeded, match="device-column"):
        read_return(file)
    found = read_return(file, {"device-column": "who", "time-column": "Stamp", "radius-column": "Blur"})
    again = reopen_return(file, found.identity)
    assert (again.identity, again.time[0], again.lat[0], again.radius_m[0]) == (found.identity, MOMENT, 38.9, 12.5)
    with pytest.raises(InputError, match="The return is different"):
        reopen_return(Upload("r.csv", file.content + b"\n"), found.identity)


def test_a_workbook_with_a_cover_sheet_a_title_and_typed_cells():
    book, saved = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    book.active.append(["Cover letter"])
    sheet = book.create_sheet("Points")
    sheet.append(["Return"])
    sheet.append(["Device ID", "Date", "Time (UTC)", "Latitude", "Longitude", "Accuracy"])
    sheet.append([123456789012, date(2026, 3, 10), time(21, 15, 28), 38.9, -77.02, 26])
    book.save(saved)
    found = read_return(Upload("r.xlsx", saved.getvalue()))
    assert (found.ids, found.time[0], found.radius_m[0], found.row[0]) == (["123456789012"], MOMENT, 26, 3)


def test_what_a_spreadsheet_has_rounded_is_not_taken_on_trust():
    with pytest.raises(InputError, match="rounded the times"):
        at("Time", "1.77318E+12")
    assert read("id,time,lat,lon\n1.23457E+11,1773177328,38.9,-77.02").notices[0].code == "rounded_ids"


@pytest.mark.parametrize(
    ("text", "answers", "cause"),
    [
        ("id,time,lat,lon\n", {}, "no rows"),
        ("id,lat,lon\na,38.9,-77.02", {}, "one of times"),
        ("id,time,lat,lon\na,1773177328,4300000,320000", {}, "in degrees"),
        ("id,time,lat,lon\n,1773177328,38.9,-77.02", {}, "No row can be read: the device id"),
        ("id,time,lat,lon\na,1773177328,38.9,-77.02", {"radius_unit": "feet"}, "no effect"),
    ],
)
def test_refusals_name_the_cause(text, answers, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **answers)


@pytest.mark.parametrize(("limit", "value", "rows"), [("MAX_ROWS", 2, 3), ("MAX_ROWS", 2, 200), ("MAX_BYTES", 50, 3)])
def test_the_limits(monkeypatch, limit, value, rows):
    monkeypatch.setattr(reading, limit, value)
    with pytest.raises(InputError, match="over the limit"):
        at("Time", *["1773177328"] * rows)
