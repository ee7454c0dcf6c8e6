"""A total is proved sound, or the user is asked: rival columns, repeats, suspect values, sums and filters."""

import json

import numpy as np
import pytest
import shapely

from dashboard.population.readers import UnusedAnswer, read_dataset
from estimators import InputError
from tests.population.samples import (
    LAT,
    LON,
    PEOPLE,
    STEP,
    TOTAL,
    blocks,
    geotiff,
    notes,
    parquet,
    question,
    read,
    text,
    total,
    totals,
)

HOMES = [12, 35, 7, 41, 23, 9]
ALL = sum(HOMES)


def points(header, *cells, name="points.csv"):
    """Six places. Each of `cells` makes a row for every place from its number and its people."""
    rows = [f"{LAT + i / 2e3},{LON},{cell(i, people)}" for cell in cells for i, people in enumerate(HOMES)]
    return text("\n".join([f"lat,lon,{header}", *rows]), name)


BY_TIME = points("pop,week_start", lambda i, n: f"{n},2024-03-04", lambda i, n: f"{n + 1},2024-03-11")
BY_KIND = points("pop,kind", lambda i, n: f"{n},renter", lambda i, n: f"{i + 1},owner")
VOTERS = points("status,age", lambda i, n: f"{('ACTIVE', 'Inactive', 'Removed')[i // 2]},{n}")


def test_places_that_repeat_by_time_are_slices_with_the_latest_first():
    assert totals(read(BY_TIME)) == {"2024-03-11": ALL + 6, "2024-03-04": ALL}
    assert total(read(BY_TIME, time_column="none")) == 2 * ALL + 6


def test_years_that_a_spreadsheet_gave_a_decimal_still_come_latest_first():
    assert total(read(points("pop,year", lambda i, n: "1,2010.0", lambda i, n: f"{n},2020.0"))) == ALL


def test_a_count_beside_positions_that_come_first_under_any_name():
    rows = [f"POINT ({LON:.4f}\N{NO-BREAK SPACE}{LAT:.4f}),2021,5", f"POINT ({LON:.4f} {LAT + STEP:.4f}),2021,7"]
    assert total(read(text("\n".join(["Geolocation,Year,Population", *rows, rows[1].replace("40.", "41.")])))) == 19


def test_a_note_that_names_a_location_is_not_the_header():
    above = "Location,Brooklyn\nPrepared by,Planning\n\n"
    assert total(read(text(above + points("pop", lambda i, n: n).content.decode()))) == ALL


def test_json_under_a_comment_is_called_broken():
    with pytest.raises(InputError, match="JSON is broken at line 1"):
        read(text('// saved today\n[{"lat": 40.7, "lon": -73.9}]'))


def test_copies_by_topic_and_totals_beside_parts_count_once():
    topics = points("pop,measure", lambda i, n: f"{n},asthma", lambda i, n: f"{n},smoking")
    parts = points("pop,sex", lambda i, n: f"{n},Both", lambda i, n: f"{n - 3},F", lambda i, n: "3,M")
    assert total(read(topics)) == total(read(parts)) == ALL
    assert total(read(topics, repeats="each")) == 2 * ALL


def test_unexplained_repeats_are_asked_about_and_each_answer_works():
    asked = question(BY_KIND)
    found = {choice: total(read(BY_KIND, where=choice)) for choice in asked.choices}
    assert found == {"kind=renter": ALL, "kind=owner": 21, "kind=*": ALL + 21}


@pytest.mark.parametrize("name", ["Age Group", "cohort"])
def test_age_bands_are_not_taken_for_times(name):
    bands = points(f"pop,{name}", lambda i, n: "2,0-17", lambda i, n: f"{n - 3},18 to 64", lambda i, n: "1,65+")
    assert total(read(bands, where=question(bands).choices[-1])) == ALL


def test_bands_of_hours_are_times():
    shifts = points("pop,start_hour", lambda i, n: f"{n},0-11", lambda i, n: "1,12-23")
    assert totals(read(shifts)) == {"0-11": ALL, "12-23": 6}


@pytest.mark.parametrize("name", ["Population (thousands)", "Pop ('000)", "Residents x 1000", "pop_1000s"])
def test_a_count_in_thousands_is_multiplied_out(name):
    dataset = read(parquet(blocks(**{name: np.array(PEOPLE) / 1000})), count=name)
    assert total(dataset) == pytest.approx(TOTAL) and "scaled_counts" in notes(dataset)


def test_addresses_that_carry_their_blocks_population_share_it():
    carried = points("pop,block", lambda i, n: f"{(90, 45)[i // 3]},{i // 3}")
    assert question(carried).option == "repeats"
    assert (total(read(carried, repeats="once")), total(read(carried, repeats="each"))) == (135, 405)


def test_a_person_listed_at_every_election_can_count_once():
    history = points("voter_id,election", lambda i, n: f"V{i},general", lambda i, n: f"V{i % 2},primary")
    assert question(history).option == "repeats"
    assert total(read(history, repeats="once")) == 6


def test_a_county_drawn_over_its_tracts_is_not_added_to_them():
    frame = blocks(pop=PEOPLE)
    frame.loc[4] = [9000, shapely.box(LON, LAT, LON + 6 * STEP, LAT + STEP)]
    assert question(parquet(frame.set_crs(4326))).option == "repeats"
    dataset = read(parquet(frame.set_crs(4326)), repeats="once")
    assert total(dataset) == TOTAL and "overlapping_units" not in notes(dataset)
    assert dataset.layer().count_in(shapely.box(LON - 1e-3, LAT - 1e-3, LON + STEP, LAT + 0.011)) == pytest.approx(
        PEOPLE[0], rel=1e-3
    )


@pytest.mark.parametrize(
    ("right", "others"),
    [
        ("POP22", {"POP10": 0.9, "POP2045": 1.5}),
        ("B01003001", {"B01003001e": 0.1}),
        ("E_TOTPOP", {"M_TOTPOP": 0.1, "E_DAYPOP": 0.9}),
        ("TPOP2020", {"HHPOP2020": 0.95, "EMP2020": 0.5, "TPOP2045": 1.4}),
    ],
)
def test_the_plain_current_total_comes_first(right, others):
    columns = {name: np.round(share * np.array(PEOPLE)) for name, share in others.items()}
    assert next(iter(totals(read(parquet(blocks(**columns, **{right: PEOPLE})))).items())) == (right, TOTAL)


def test_jobs_are_not_taken_for_the_population_beside_a_column_that_may_be_it():
    assert "xpop_all" in question(parquet(blocks(jobs=[9, 1, 5, 2], xpop_all=PEOPLE))).choices


def test_columns_are_added_and_the_case_records_it():
    file = parquet(blocks(male=[600, 20, 0, 2000], female=[600, 15, 0, 2500]))
    dataset = read(file, count="MALE + female")
    assert totals(dataset) == {"male+female": TOTAL} and "columns_added" in notes(dataset)
    assert read_dataset([file], dict(dataset.identity.options)).identity == dataset.identity
    assert "twice" in question(file, count="male+male").question


@pytest.mark.parametrize(
    ("test", "kept"),
    [("", 4), ("all", 6), ("status=*active", 4), ("status!=Removed|ACTIVE", 2), ("age>=12; age<41", 2)],
)
def test_rows_are_filtered(test, kept):
    assert total(read(VOTERS, where=test)) == kept


@pytest.mark.parametrize("test", ["status=ACTIV", "stat=ACTIVE", "age>old", "age>200", "status=(", "status"])
def test_a_filter_that_cannot_be_meant_is_asked_again(test):
    assert question(VOTERS, where=test).option == "where"


def test_fill_is_left_out_when_it_repeats_and_asked_about_when_it_is_alone():
    assert total(read(parquet(blocks(pop=[1200, 99999, 99999, 4500])))) == 5700
    alone = parquet(blocks(pop=[1200, 35, 99999, 4500]))
    assert question(alone).option == "suspect"
    assert [total(read(alone, suspect=answer)) for answer in ("leave-out", "keep")] == [TOTAL, TOTAL + 99999]


def test_a_density_that_passes_for_counts_is_caught():
    assert question(geotiff(np.full((20, 20), 9000.0), (1e-4, 0, LON, 0, -1e-4, LAT))).option == "values"
    listed = points("Z", lambda i, n: n, name="usa_pd_2020_1km_ASCII_XYZ.csv")
    assert question(listed, count="Z").option == "values"
    assert total(read(listed, count="Z", values="count")) == ALL


def test_feet_labeled_as_meters_are_caught():
    mislabeled = parquet(blocks().to_crs(2263).set_crs(32118, allow_override=True))
    assert question(mislabeled).option == "crs"
    assert read(mislabeled, crs="EPSG:2263").geometry.extent[0] == pytest.approx(LON)


@pytest.mark.parametrize("sign", [{"exceededTransferLimit": True}, {"numberMatched": 9}])
def test_a_download_that_the_server_cut_short_is_refused(sign):
    with pytest.raises(InputError, match="incomplete"):
        read(text(json.dumps(json.loads(blocks().to_json()) | sign)))


def test_an_answer_that_would_do_nothing_is_refused():
    with pytest.raises(UnusedAnswer, match="--lat-column"):
        read(parquet(blocks()), lat_column="y")


@pytest.mark.parametrize(
    ("file", "then"),
    [
        (BY_TIME, 2 * ALL + 6),
        (BY_KIND, ALL + 21),
        (VOTERS, 6),
        (parquet(blocks(POP2020=PEOPLE, POP2045=[2000, 50, 10, 6000])), 8060),
        (parquet(blocks(pop=[1200, 99999, 99999, 4500])), 205_698),
    ],
)
def test_an_old_case_keeps_its_reading_and_is_told_of_the_doubt(file, then):
    dataset = read_dataset([file], as_released=True)
    assert (total(dataset), dataset.as_released, dataset.notices[0].code) == (then, True, "doubted_reading")


def test_an_old_case_that_reads_the_same_today_has_no_warning():
    dataset = read_dataset([parquet(blocks())], as_released=True)
    assert (total(dataset), dataset.as_released, dataset.notices) == (TOTAL, False, ())
