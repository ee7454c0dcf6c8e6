import pytest

from dashboard.population.bundled import new_york
from dashboard.population.readers import PolygonsNeeded, join_table
from estimators import InputError
from tests.population.samples import (
    GEOIDS,
    IN_150_M,
    PEOPLE,
    SITE,
    STEP,
    TOTAL,
    blocks,
    count_at,
    covered_at,
    notes,
    parquet,
    question,
    read,
    text,
    total,
    totals,
    zipped,
)

OUTLINES = parquet(blocks(GEOID20=GEOIDS))
GROUPS = ["060014001001", "060014001002", "060014001003", "060014002001"]


def table(ids, counts, header="GEOID,population"):
    return text(
        header + "\n" + "".join(f"{geoid},{count}\n" for geoid, count in zip(ids, counts, strict=True)), "table.csv"
    )


@pytest.mark.parametrize(
    "spell",
    [str, int, float, "1000000US{}".format, '="{}"'.format, lambda geoid: f"G{geoid[:2]}0{geoid[2:5]}0{geoid[5:]}"],
)
def test_geoids_however_they_are_written(spell):
    dataset = read(OUTLINES, table(map(spell, GEOIDS[::-1]), PEOPLE[::-1]))
    assert (total(dataset), dataset.notices) == (TOTAL, ())
    assert count_at(dataset, *SITE) == pytest.approx(IN_150_M, rel=1e-4)


def test_block_groups_without_their_zero_are_not_taken_for_tracts():
    bare = [int(group) for group in GROUPS]
    for in_polygons, in_table in ((GROUPS, bare), (bare, GROUPS), (bare, bare)):
        dataset = read(parquet(blocks(GEOID=in_polygons)), table(in_table, PEOPLE))
        assert list(dataset.geometry.columns["population"]) == PEOPLE


def test_a_data_census_gov_export_with_its_county_row():
    data = "\ufeffGEO_ID,NAME,P1_001N,P1_004N,\nGeography,Geographic Area Name, !!Total:, !!Total:!!Black alone,\n"
    data += '0500000US06001,"Synthetic County",5735,4,\n'
    data += "".join(
        f'1000000US{geoid},"Block, County",{n},{min(n, 2)},\n' for geoid, n in zip(GEOIDS, PEOPLE, strict=True)
    )
    export = zipped({"P1-Data.csv": data, "P1-Column-Metadata.csv": "Column Name,Label", "P1-Table-Notes.txt": "Notes"})
    dataset = read(export, OUTLINES)
    assert (totals(dataset), dataset.groups) == ({"P1_001N": TOTAL}, {"P1_004N": "Black"})
    assert list(notes(dataset)) == ["other_levels"]


def test_finer_units_are_summed():
    dataset = read(
        parquet(blocks(GEOID=GROUPS, pop=PEOPLE)),
        table([*GEOIDS, GROUPS[3] + "000"], [1, 2, 3, 4, 5], "w_geocode,C000"),
    )
    assert list(dataset.geometry.columns["C000"]) == [10, 0, 0, 5]
    assert [(name, count.noun) for name, count in dataset.realisations.items()] == [
        ("C000", "jobs"),
        ("pop", "residents"),
    ]


def test_polygons_are_merged_for_a_coarser_table():
    dataset = read(parquet(blocks()), table(["06001400100"], [4 * PEOPLE[0]]))
    assert (dataset.geometry.units, totals(dataset)["POP20"]) == (1, TOTAL)
    assert count_at(dataset, SITE[0], SITE[1] + 2 * STEP) == pytest.approx(IN_150_M, rel=1e-4)


def test_what_did_not_match_is_reported_and_is_unknown_except_in_lodes():
    ids, second = [GEOIDS[0], "060019999001000"], (SITE[0], SITE[1] + STEP)
    dataset = read(OUTLINES, table(ids, [30, 12]))
    assert (
        "1 row of the table with no polygon, holding 12 of its 42 (such as 060019999001000)"
        in notes(dataset)["unmatched_rows"]
    )
    assert "3 polygons" in notes(dataset)["unmatched_units"] and covered_at(dataset, *second) == 0
    assert covered_at(read(OUTLINES, table(ids, [30, 12], "w_geocode,C000")), *second) == pytest.approx(1)


def test_a_table_by_time():
    rows = [f"{geoid},{hour}" for hour in (9, 21) for geoid in GEOIDS]
    assert totals(read(OUTLINES, table(rows, range(8), "geoid,hour,people"))) == {"9": 6, "21": 22}


def test_a_table_zipped_with_its_polygons():
    assert (
        total(read(zipped({"blocks.parquet": OUTLINES.content, "table.csv": table(GEOIDS, PEOPLE).content}))) == TOTAL
    )


def test_joining_to_an_open_layer_is_the_same_as_reading_both():
    base, file = parquet(blocks()), table(GEOIDS, [1, 2, 3, 4], "GEOID,POP20")
    later, together = join_table(read(base), [file]), read(file, base)
    assert later.identity == together.identity != read(base).identity
    assert totals(later) == totals(together) == {"POP20": 10, "POP20 (polygons)": TOTAL}


def test_what_cannot_be_joined_says_why():
    with pytest.raises(PolygonsNeeded):
        read(table(GEOIDS, PEOPLE))
    with pytest.raises(InputError, match="rounded the GEOIDs"):
        read(OUTLINES, table(["6.0014E+13"] * 4, PEOPLE))
    with pytest.raises(InputError, match="same place and the same census"):
        read(OUTLINES, table(["110010001011000"], [5]))
    with pytest.raises(InputError, match="no polygons with GEOIDs"):
        join_table(new_york(), [table(GEOIDS, PEOPLE)])
    assert question(OUTLINES, table(GEOIDS, PEOPLE, "GEOID,B09001_001E")).choices == ("B09001_001E",)


def test_lodes_keeps_its_sectors_and_the_blocks_keep_their_residents():
    lodes = table(GEOIDS[:2], ["5,2,3", "9,9,0"], "w_geocode,C000,CNS07,cns18")
    in_one_file = parquet(blocks(GEOID=GEOIDS, POP20=PEOPLE, C000=[5, 9, 0, 0], CNS07=[2, 9, 0, 0], CNS18=[3, 0, 0, 0]))
    joined_again = join_table(read(in_one_file), [table(GEOIDS, PEOPLE)])
    for dataset in (read(parquet(blocks()), lodes), read(in_one_file), joined_again):
        assert totals(dataset).items() >= {"C000": 14, "POP20": TOTAL}.items() and "CNS07" not in totals(dataset)
        assert {name: list(dataset.geometry.columns[name]) for name in dataset.sectors} == {
            "CNS07": [2, 9, 0, 0],
            "CNS18": [3, 0, 0, 0],
        }
    assert read(OUTLINES, table(GEOIDS[:1], ["5,2"], "h_geocode,C000,CNS07")).sectors == ()
