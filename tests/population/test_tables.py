"""Tables of points as people and spreadsheets write them."""

import io

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from dashboard.population.readers import Upload
from estimators import InputError
from tests.population.samples import blocks, count_at, notes, parquet, question, read, text, total, totals

CLEAN = "name,lat,lon,population\nJosé,40.7051,-73.9452,1200\nZoë,40.7151,-73.9352,35\nAl,40.7251,-73.9252,4500\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
FIRST = (40.7051, -73.9452)

ORDINARY = {
    "clean": text(CLEAN),
    **{
        encoding: text(CLEAN, encoding=encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp437")
    },
    **{f"separator {mark!r}": text(CLEAN.replace(",", mark)) for mark in ("\t", ";", "|", " ", ", ")},
    **{f"line end {mark!r}": text(CLEAN.replace("\n", mark)) for mark in ("\r\n", "\r", "\n\n", ",\n", "\n,,,\n")},
    "decimal commas": text(SEMICOLONS),
    "thousands points": text(SEMICOLONS.replace("1200", "1.200").replace("4500", "4.500")),
    "thousands commas": text(CLEAN.replace("1200", '"1,200"').replace("4500", '"4,500"')),
    "thousands spaces": text(SEMICOLONS.replace("1200", "1\u202f200").replace("4500", "4'500,00")),
    "full-width digits": text(CLEAN.replace("1200", "１２００")),
    "minus signs": text(CLEAN.replace("-", "−")),
    "bracketed negatives": text(CLEAN.replace("-73.9452", "(73.9452)")),
    "title rows": text('sep=,\n"People, by site"\nYear,2020\n\n' + CLEAN),
    "two header rows": text("Who,Where,Where,How many\n" + CLEAN.replace("\n", "\ntext,degrees,degrees,persons\n", 1)),
    "a footer": text(CLEAN + "Total,,,5735\nSource: synthetic\n"),
    "a line break in a cell": text(CLEAN.replace("José", '"José\nJr, ""Pepe"""')),
    "capitals and spaces": text(CLEAN.replace("lat,lon,population", " LATITUDE ,Longitude (deg),Total Population")),
    "x and y": text(CLEAN.replace("lat,lon", "POINT_Y,POINT_X")),
    "swapped": text(CLEAN.replace("lat,lon", "lon,lat")),
    "compass letters": text(CLEAN.replace("40.7051,-73.9452", "40°42′18.36″N,73.9452 W")),
    "minutes and seconds": text(CLEAN.replace("40.7051,-73.9452", "40 42 18.36,-73 56 42.72")),
    "one column": text(CLEAN.replace("lat,lon", "Location").replace(",40", ',"(40').replace("52,", '52)",')),
    "failed geocodes": text(CLEAN + "Bo,0,0,7\nCy,,,7\nDi,999,999,7\n"),
    "JSON records": text(pd.read_csv(io.StringIO(CLEAN)).to_json(orient="records")),
    "Parquet": parquet(pd.read_csv(io.StringIO(CLEAN))),
}


def with_columns(**columns):
    return text(pd.DataFrame({"lat": [40.7051, 40.7151], "lon": [-73.9452, -73.9352], **columns}).to_csv(index=False))


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return Upload("points.xlsx", data.getvalue())


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_files_give_the_clean_answer(form):
    dataset = read(ORDINARY[form])
    assert (dataset.geometry.units, total(dataset), count_at(dataset, *FIRST, 1)) == (3, 5735, 1200)


def test_excel_with_a_title_notes_and_numbers_stored_as_text():
    rows = [
        ["Sites"],
        [],
        [None, "Lat", "Lon", "People"],
        [None, *FIRST, 1.125],
        [None, "40.7151", -73.9352, "1,200.5"],
    ]
    dataset = read(workbook(Notes=[["Synthetic"]], Data=rows))
    assert (total(dataset), count_at(dataset, *FIRST, 1)) == (1201.625, 1.125)


@given(
    counts=st.lists(st.integers(1, 5_000_000), min_size=1, max_size=8),
    style=st.sampled_from([(",", ".", ","), (";", ",", "."), (";", ",", " "), ("\t", ".", ""), ("|", ".", "'")]),
    decimals=st.sampled_from([0, 1, 2]),
)
def test_counts_in_any_number_style_are_read_back(counts, style, decimals):
    separator, point, thousands = style
    marks = str.maketrans({".": point, ",": thousands})
    rows = [
        (f"{40.7 + i / 1e3:.5f}", "-73.94521", f"{count / 10**decimals:,.{decimals}f}")
        for i, count in enumerate(counts)
    ]
    lines = [separator.join(f'"{cell.translate(marks)}"' for cell in row) for row in [("lat", "lon", "pop"), *rows]]
    assert total(read(text("\n".join(lines)))) == pytest.approx(sum(counts) / 10**decimals)


def test_a_mark_that_could_be_either_is_a_question():
    file = with_columns(pop=["1.200", "35"])
    assert question(file).option == "decimal"
    assert [total(read(file, decimal=mark)) for mark in ("point", "comma")] == [36.2, 1235]
    assert total(read(with_columns(pop=["1.200", "3.500"]))) == 4.7


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace(",35\n", ",3-5\n"), "Row 3 has 3-5 in the column population"),
        (CLEAN.replace(",35\n", ',"1,2,5"\n'), "Row 3 has 1,2,5"),
        (CLEAN.replace("Zoë", "Li, Zoë"), "Row 3 has 5 cells under 4 column names"),
        (CLEAN.replace("Zoë", '"Zoë'), "Row 3 has a quotation mark that is not closed"),
        ("lat,lon,pop\n40.7,-73.9,0\n", "counts nobody"),
        ("lat,lon,pop\n", "no rows"),
        ("", "empty"),
        ("name,address\nAl,1 High St\n", "street addresses and no coord"),
        ("<!DOCTYPE html><title>Not found</title>", "web page"),
        ('{"type": "FeatureCollection", "features": [', "broken at line 1"),
    ],
)
def test_a_fault_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read(text(content))


def test_a_row_without_a_position_is_reported_by_its_number():
    message = notes(read(text("Title\n" + CLEAN + "\nBo,,,7\n")))["no_location"]
    assert "1 row with no usable position, holding a count of 7 (row 7)" in message


def test_a_file_with_no_header_is_asked_about_by_column_number():
    file = text(CLEAN.split("\n", 1)[1])
    assert question(file).choices == ("column 2", "column 3", "column 4")
    assert total(read(file, lat_column="column 2", lon_column="column 3", count="column 4")) == 5735


def test_state_plane_feet_in_a_table():
    x, y = Transformer.from_crs(4326, 2263, always_xy=True).transform(*FIRST[::-1])
    file = text(f'X_COORD,Y_COORD,pop\n"{x:,.1f}","{y:,.1f}",12\n')
    assert question(file).option == "crs"
    assert count_at(read(file, crs="EPSG:2263"), *FIRST, 1) == 12


def test_a_swap_that_cannot_be_seen_can_be_stated():
    assert count_at(read(text("lat,lon,pop\n4.3525,50.8467,9\n"), axes="swapped"), 50.8467, 4.3525, 1) == 9


NOT_COUNTS = ["id", "OBJECTID", "ZIP", "zip_code", "ALAND20", "Shape_Area", "area_km2", "GEOID", "house_number", "age"]


@pytest.mark.parametrize("name", [*NOT_COUNTS, "resident_no", "pop_rank", "pct_pop", "TRACTCE20", "phone", "precinct"])
def test_ids_codes_and_areas_are_never_taken_for_counts(name):
    assert totals(read(with_columns(**{name: [10001, 10453]}))) == {"rows": 2}
    with pytest.raises(InputError, match="No column holds a count"):
        read(parquet(blocks(**{name: [10001, 10453, 7, 12]})))


def test_an_unclear_column_is_a_question_and_the_answer_is_recorded():
    file = with_columns(zip=[10001, 10002], value=[3, 4], household_size=[5, 6])
    assert question(file).choices == ("value", "household_size", "rows")
    assert totals(read(file, count="rows")) == {"rows": 2}
    both = read(file, count="VALUE\nhousehold_size")
    assert totals(both) == {"value": 7, "household_size": 11}
    assert both.identity.options == (("count", "value\nhousehold_size"),)
    assert "no column of numbers named nope" in question(file, count="nope").question


def test_several_counts_are_realisations_with_the_latest_residents_first():
    dataset = read(
        with_columns(jobs=[1, 2], pop_5=[1, 1], POP10=[3, 4], HOUSING20=[9, 9], POP20=[5, 6], day_pop=[7, 8])
    )
    assert next(iter(totals(dataset).items())) == ("POP20", 11) and "HOUSING20" not in dataset.realisations
    assert [dataset.realisations[name].noun for name in ("POP10", "jobs", "day_pop")] == ["residents", "jobs", "people"]
    assert count_at(dataset, *FIRST, 1, "day_pop") == 7
    assert totals(read(with_columns(h08=[1, 2], h20=[3, 4]))) == {"h08": 3, "h20": 7}


def test_a_group_must_fit_within_the_total():
    dataset = read(with_columns(pop=[10, 20], black=[4, 5], white=[60.0, 75.0], pct_hispanic=[1, 2]))
    assert dataset.groups == {"black": "Black"} and count_at(dataset, *FIRST, 1, "black") == 4


def test_a_time_column_makes_slices_in_order():
    dataset = read(
        text("lat,lon,hour,count\n40.7051,-73.9452,17,5\n40.7051,-73.9452,8,2\n40.8,-73.9,8,1\n40.8,-73.9,17,4")
    )
    assert list(totals(dataset).items()) == [("8", 3), ("17", 9)]
    assert [count_at(dataset, *FIRST, 1, hour) for hour in ("8", "17")] == [2, 5]


@pytest.mark.parametrize(
    "times",
    [
        ["2024-03-01T08:05:11Z", "2024-03-01T08:59:00Z", "2024-03-01T09:00:01Z"],
        ["3/1/2024 8:05 AM", "3/1/2024 8:59 AM", "3/1/2024 8:05 PM"],
        ["2024-03-01 08:05:11-05:00", "2024-03-01 08:59:00-05:00", "2024-03-01 09:00:01-05:00"],
        [1709280311, 1709283540, 1709283601],
        pd.to_datetime(["2024-03-01 08:05", "2024-03-01 08:59", "2024-03-01 09:01"]),
    ],
)
def test_events_are_gathered_by_the_hour(times):
    file = parquet(pd.DataFrame({"lat": FIRST[0], "lon": FIRST[1], "timestamp": times}))
    assert list(totals(read(file)).values()) == [2, 1] and "08:00" in next(iter(read(file).realisations))
    assert totals(read(file, time_column="none")) == {"rows": 3}


def test_the_date_in_an_address_list_does_not_split_it():
    dataset = read(with_columns(address=["1 High St", "2 High St"], date=["2001-02-03", "2011-12-13"]))
    assert total(dataset) == 2 and dataset.realisations["rows"].noun == "addresses" and "time_ignored" in notes(dataset)


def test_a_year_beside_counts_makes_slices_only_if_places_repeat():
    assert question(with_columns(year=[1961, 2004], pop=[3, 4])).option == "time-column"
    assert totals(read(with_columns(lat=40.7, lon=-73.9, year=[2020, 2010], pop=[3, 4]))) == {"2010": 4, "2020": 3}


def test_a_count_that_starts_with_many_empty_rows_is_still_found():
    assert total(read(text("lat,lon,jobs,pop\n" + "40.7,-73.9,1,\n" * 600 + "40.7,-73.9,1,7\n"))) == 7


def test_polygons_repeated_for_each_time_are_one_unit_each():
    frame = pd.concat([blocks(time=["day"] * 4, pop=[1, 2, 3, 4]), blocks(time=["night"] * 4, pop=[5, 6, 7, 8])])
    dataset = read(parquet(frame))
    assert (dataset.geometry.units, totals(dataset)) == (4, {"day": 10, "night": 26})
    assert list(dataset.geometry.columns["night"]) == [5, 6, 7, 8] and "overlapping_units" not in notes(dataset)


def test_a_stray_point_is_pointed_out():
    rows = "".join(f"40.70{i}5,-73.945\n" for i in range(10))
    assert "1 point" in notes(read(text(f"lat,lon\n{rows}40.705,73.945\n")))["stray_points"]
