from datetime import datetime

import pytest

from dashboard.warrants import TimeWindow, describe_window, parse_when, read_text, total_minutes
from estimators import InputError
from tests.warrants.summaries import codes, times

A, B = "within 150 m of 40.6270, -74.1080", "within 75 m of 40.6180, -74.1130"
HOUR, NEXT_DAY = "26-05-20 16:20 20 17:20", "26-05-21 09:00 21 10:00"
NIGHT = "26-05-20 23:30 21 00:15"


@pytest.mark.parametrize(
    ("text", "windows", "warnings"),
    [
        ("on May 20, 2026, from 4:20 p.m. to 5:20 p.m.", [HOUR], []),
        ("between 4:20 PM and 5:20 PM on Wednesday, May 20th, 2026", [HOUR], []),
        ("on the 20th day of May, 2026, 4:20–5:20 pm", [HOUR], []),
        ("20-MAY-26 16:20 through 17:20", [HOUR], []),
        ("5/20/26 1620-1720 hours", [HOUR], []),
        ("Date: 05-20-2026 Time: 1620-1720", [HOUR], []),
        ("Time: 1620 hrs to 1720 hrs\nDate: 2026-05-20", [HOUR], []),
        ("Start: 05/20/2026 4:20 PM\nEnd: 05/20/2026 5:20 PM", [HOUR], []),
        ("Start Date: 05/20/2026\nStart Time: 16:20\nEnd Date: 05/20/2026\nEnd Time: 17:20", [HOUR], []),
        ("beginning at 4:20 p.m. on May 20, 2026 and ending at 5:20 p.m. on May 20, 2026", [HOUR], []),
        ("from 4:20 p.m. on May 20, 2026 until 5:20 p.m.", [HOUR], []),
        ("30 minutes before and after 4:50 p.m. on May 20, 2026", [HOUR], []),
        ("May 20, 2026, 4:20 to 5:20 p.m. Eastern Daylight Time (EDT)", [f"{HOUR} EDT"], []),
        ("May 20, 2026, 16:20 to 17:20. All times are Central.", [f"{HOUR} CT"], []),
        ("May 20, 2026, 16:20 to 17:20 (UTC-4)", [f"{HOUR} UTC-04:00"], []),
        ("May 20, 2026, 16:20 to 17:20 GMT+0530", [f"{HOUR} UTC+05:30"], []),
        ("May 20, 2026, 16:20 UTC - 17:20 UTC", [f"{HOUR} UTC"], []),
        ("May 20, 2026, 1620Z to 1720Z", [f"{HOUR} UTC"], []),
        ("2026-05-20T16:20:00-04:00 to 2026-05-20T17:20:00-04:00", [f"{HOUR} UTC-04:00"], []),
        ("2026-05-20T16:20:00Z/2026-05-20T17:20:00Z", [f"{HOUR} UTC"], []),
        ("May 20, 2026, 11:30 p.m. to 12:15 a.m.", [NIGHT], []),
        ("May 20, 2026 at 2330 hours through May 21, 2026 at 0015 hours", [NIGHT], []),
        ("May 20-21, 2026, from 11:30 p.m. to 12:15 a.m.", [NIGHT], []),
        ("May 20, 2026, 11 p.m. to midnight", ["26-05-20 23:00 21 00:00"], []),
        ("May 20, 2026, 11:00 to 1:00 p.m.", ["26-05-20 11:00 20 13:00"], []),
        ("May 20, 2026, noon to 2400 hours", ["26-05-20 12:00 21 00:00"], []),
        ("May 20, 2026, 4:20 pm to 5:20 pm; May 21, 2026, 9 am to 10 am", [HOUR, NEXT_DAY], []),
        ("4:20 pm to 5:20 pm on May 20, 2026, and 9 am to 10 am on May 21, 2026", [HOUR, NEXT_DAY], []),
        ("16:20-17:20, 5/20/2026\n09:00-10:00, 5/21/2026", [HOUR, NEXT_DAY], []),
        ("5/20/2026 16:20-17:20\n5/21/2026 09:00-10:00", [HOUR, NEXT_DAY], []),
        (
            "5/20/2026 16:20-17:20 and 18:00-19:00\n5/21/2026 09:00-10:00",
            [HOUR, "26-05-20 18:00 20 19:00", NEXT_DAY],
            [],
        ),
        ("May 20 and 22, 2026, 4:20 to 5:20 p.m.", [HOUR, "26-05-22 16:20 22 17:20"], []),
        ("5/20/2026 and 5/22/2026, 4:20 to 5:20 p.m.", [HOUR, "26-05-22 16:20 22 17:20"], []),
        ("5/20/2026 through 5/21/2026, 4:20 to 5:20 p.m.", [HOUR, "26-05-21 16:20 21 17:20"], ["assumed_time"]),
        ("Sworn June 1, 2026. Search from 4:20 pm to 5:20 pm on May 20, 2026.", [HOUR], []),
        ("May 20, 2026, 4:20 pm to 5:20 pm. Signed June 1, 2026.", [HOUR], []),
        ("from May 20 at 11:30 p.m. to May 21, 2026 at 12:15 a.m.", [NIGHT], []),
        ("May 20, 2026, 4:20 pm to 5:20 pm, and on May 21 from 9 am to 10 am", [HOUR, NEXT_DAY], []),
        ("4:20 pm to 5:20 pm on May 20, 2026, and the following day from 9 am to 10 am", [HOUR, NEXT_DAY], []),
        ("May 20, 2026, 11:30 pm to 12:15 am the next day", [NIGHT], []),
        ("20/05/2026 16:20-17:20", [HOUR], ["assumed_time"]),
        ("May 20, 2026, 4:20 to 5:20", ["26-05-20 04:20 20 05:20"], ["assumed_time"]),
        ("May 20, 2026, 5:20 p.m. to 4:20 p.m.", ["26-05-20 17:20 21 16:20"], ["assumed_time"]),
        ("from 4:20 p.m. to 5:20 p.m.", ["24-10-23 16:20 23 17:20"], ["no_date"]),
        ("on May 20, 2026 at about 4:50 p.m.", [], ["unread_time"]),
        ("May 20, 2026 through May 22, 2026", ["26-05-20 00:00 23 00:00"], ["assumed_time"]),
        ("between May 20, 2026 and May 22, 2026, inclusive", ["26-05-20 00:00 23 00:00"], []),
        ("on May 20, 2026 at 4:50 p.m., plus or minus thirty (30) minutes", [HOUR], []),
        ("from 10 minutes before to 50 minutes after 4:30 p.m. on May 20, 2026", [HOUR], []),
        ("the one-hour period ending at 5:20 p.m. on May 20, 2026", [HOUR], []),
        ("May 20, 2026, beginning at 1620 hours, for 60 minutes", [HOUR], []),
        ("May 20, 2026, 4:30 to 5:10 p.m., and for 10 minutes before and after that period", [HOUR], []),
        ("May 20, 2026, 4:20 to 5:20 p.m. (one hour)", [HOUR], []),
        ("May 20, 2026, 4:20 p.m. EDT (20:20 UTC) to 5:20 p.m. EDT (21:20 UTC)", [f"{HOUR} EDT"], []),
        ("May 20, 2026, 1620 hours (4:20 p.m.) to 1720 hours (5:20 p.m.)", [HOUR], []),
        ("May 20, 2026, 4:20 to 5:20 p.m. EDT, that is, 20:20 to 21:20 UTC", [f"{HOUR} EDT"], []),
        ("May 20, 2026, 4:20 to 5:20 p.m. EDT (21:20 to 22:20 UTC)", [f"{HOUR} EDT"], ["unread_time"]),
        ("4:20 to 5:20 p.m. on May 20, 2026 (Eastern Daylight Time)", [f"{HOUR} EDT"], []),
        ("May 20, 2026, 16:20 to 17:20 (UTC minus 4 hours)", [f"{HOUR} UTC-04:00"], []),
        ("Tuesday, May 20, 2026, 4:20 to 5:20 p.m.", [HOUR], ["weekday_disagrees"]),
        ("4:20 to 5:20 p.m. each day from May 20 to May 21, 2026", [HOUR, "26-05-21 16:20 21 17:20"], []),
        ("May 20, 2026, 4:20 to 5:20 p.m. PST", [f"{HOUR} PST"], ["time_zone"]),
        ("January 20, 2026, 4:20 to 5:20 p.m. EDT", ["26-01-20 16:20 20 17:20 EDT"], ["time_zone"]),
        ("January 20, 2026, 4:20 to 5:20 p.m. EST", ["26-01-20 16:20 20 17:20 EST"], []),
        ("March 8, 2026, 1:30 a.m. to 3:30 a.m.", ["26-03-08 01:30 08 03:30"], ["time_zone"]),
        ("March 8, 2026, 1:30 a.m. EST to 3:30 a.m. EDT", ["26-03-08 01:30 08 02:30 EST"], []),
    ],
)
def test_windows(text, windows, warnings):
    warrant = read_text(f"All devices {A}.\n{text}")
    assert (times(warrant.areas[0]), codes(warrant)) == (windows, warnings)


FIRST, SECOND = "May 20, 2026, 4:20 to 5:20 p.m.", "May 21, 2026, 9 to 10 a.m."


@pytest.mark.parametrize(
    ("text", "windows"),
    [
        (f"{FIRST}\nLocation 1: {A}\nLocation 2: {B}", [[HOUR], [HOUR]]),
        (f"Location 1: {A}\nLocation 2: {B}\nFor both locations: {FIRST}", [[HOUR], [HOUR]]),
        (f"Location 1: {A}\nLocation 2: {B}\nLocations 1 and 2: {FIRST}", [[HOUR], [HOUR]]),
        (f"Location 1: {A}\nLocation 2: {B}\nTime period: {FIRST}", [[], [HOUR]]),
        (f"Location 1: {A}\nLocation 2: {B}\nFor Location 1: {FIRST}\nFor Location 2: {SECOND}", [[HOUR], [NEXT_DAY]]),
        (f"Date: May 20, 2026\nArea A: {A}, 16:20-17:20\nArea B: {B}, 23:30-00:15", [[HOUR], [NIGHT]]),
        (f"Area A: {A}, {FIRST}\nArea B: {B}, same date, 23:30-00:15", [[HOUR], [NIGHT]]),
        (f"{FIRST}\n{A}\n{SECOND}\n{B}", [[HOUR], [NEXT_DAY]]),
        (f"{A}\n{FIRST}\n{B}\n{SECOND}", [[HOUR], [NEXT_DAY]]),
        (f"{A} on {FIRST}; and {B} on {SECOND}", [[HOUR], [NEXT_DAY]]),
        (f"{A} on {FIRST}\n{A} on {SECOND}", [[HOUR, NEXT_DAY]]),
    ],
)
def test_which_area_has_which_window(text, windows):
    warrant = read_text(text)
    assert [times(area) for area in warrant.areas] == windows
    assert codes(warrant) == ([] if all(windows) else ["no_window"])


def test_arizona_keeps_standard_time():
    assert codes(read_text(f"Within 50 m of 33.4484, -112.0740 on {FIRST} MST")) == []
    assert codes(read_text(f"Within 50 m of 39.7392, -104.9903 on {FIRST} MST")) == ["time_zone"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("February 30, 2026, 4 to 5 p.m.", "calendar"),
        ("May 20, 2026, 4:80 p.m. to 5:20 p.m.", "time of day"),
        ("May 21, 2026, 4 p.m. to May 20, 2026, 5 p.m.", "does not end after"),
    ],
)
def test_impossible_times_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(f"{A} {text}")


@pytest.mark.parametrize(
    ("typed", "words", "known", "minutes"),
    [
        ("2026-03-10 16:20 to 17:20", "March 10, 2026, 4:20 p.m. to 5:20 p.m.", "date", 60),
        ("2026-03-10 23:30 to 00:15", "March 10, 2026, 11:30 p.m. to March 11, 2026, 12:15 a.m.", "date", 45),
        ("2026-03-10 20:20 to 21:20 UTC", "March 10, 2026, 8:20 p.m. to 9:20 p.m. UTC", "date", 60),
        (
            "2026-03-10 00:00 to 2026-03-17 00:00",
            "March 10, 2026, 12:00 a.m. to March 17, 2026, 12:00 a.m.",
            "date",
            10_080,
        ),
        ("2026-03-10 to 2026-03-16", "March 10, 2026, 12:00 a.m. to March 17, 2026, 12:00 a.m.", "date", 10_080),
        ("tuesday 4-5pm", "Tuesday, 4:00 p.m. to 5:00 p.m.", "day", 60),
        ("Sun 22:00 to 02:00", "Sunday, 10:00 p.m. to Monday, 2:00 a.m.", "day", 240),
        ("Saturday", "Saturday, 12:00 a.m. to Sunday, 12:00 a.m.", "day", 1440),
        ("Monday 9 am to Monday 9 am", "Monday, 9:00 a.m. to Monday, 9:00 a.m.", "day", 10_080),
        ("16:20 to 17:20", "4:20 p.m. to 5:20 p.m.", "hours", 60),
        ("1620-1720", "4:20 p.m. to 5:20 p.m.", "hours", 60),
        ("weekday 11 pm to 1 am", "11:00 p.m. to 1:00 a.m.", "hours", 120),
        ("00:00 to 24:00", "12:00 a.m. to 12:00 a.m.", "hours", 1440),
    ],
)
def test_a_typed_window_reads_back(typed, words, known, minutes):
    (window,) = parse_when(typed)
    assert (describe_window(window), window.known, window.minutes) == (words, known, minutes)
    assert parse_when(words) == (window,)


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "tonight",
        "16:20",
        "2026-03-10 16:20",
        "March 10 16:20 to 17:20",
        "Monday 2026-03-10 16:20 to 17:20",
        "weekend 4-5pm",
    ],
)
def test_a_typed_window_is_used_whole_or_refused(typed):
    with pytest.raises(InputError, match=r"not a time window|was a Tuesday"):
        parse_when(typed)


def test_overlaps_are_counted_once():
    def window(start, end, zone=""):
        return TimeWindow(datetime(2026, 5, 20, start), datetime(2026, 5, 20, end), zone)

    assert total_minutes([]) == 0
    assert total_minutes([window(9, 10), window(1, 5), window(2, 3), window(4, 6)]) == 6 * 60
    assert total_minutes([window(12, 13, "EDT"), window(16, 17, "UTC"), window(11, 12, "CT"), window(12, 13)]) == 60
