"""Files that were downloaded by hand, as browsers and spreadsheets leave them."""

import gzip

import pytest

from dashboard.files import caps
from dashboard.places.census import cached_counties, find_county, forget_county, open_county
from dashboard.places.census.fetching import fetch_county
from dashboard.places.census.urls import PUBLISHERS
from dashboard.places.opening import open_place
from estimators import InputError
from tests.places.synthetic import (
    BLOCKS,
    WEB_PAGE,
    block_table,
    collection,
    geoid,
    jobs_text,
    published,
    road_table,
    sections,
    shapefile_parts,
    structures,
    zipped,
)

TEXT = jobs_text()


def lacks(dataset):
    return [notice.code for notice in dataset.notices]


def test_files_in_any_order_contact_nobody_and_give_the_checksums_of_a_download(
    county, bureau, by_hand, others_by_hand
):
    def checksums():
        return {kind: part.identity.sha256 for kind, part in open_place(county.layer_name).parts.items()}

    dataset = fetch_county(county, files=[*others_by_hand, *by_hand[::-1]])
    assert dataset.notices == () and "supplied by the user" in dataset.source
    assert bureau.asked == []
    given = checksums()
    forget_county(county)
    fetch_county(county, parts=PUBLISHERS)
    assert given == checksums() and len(given) == 7


def test_one_page_of_traffic_is_said_to_be_incomplete_until_the_rest_come(county, by_hand, write):
    first = write("1.json", collection(sections()[:2], properties={"exceededTransferLimit": True}))
    assert "traffic_incomplete" in lacks(fetch_county(county, files=[*by_hand, first]))
    assert lacks(fetch_county(county, files=[write("2.json", collection(sections()[2:5])), first])) == [
        "addresses_missing"
    ]
    assert len(open_place(county.layer_name).parts["traffic"].shapes) == 5


def test_jobs_and_roads_can_be_added_later(county, bureau, by_hand):
    blocks, roads, jobs = by_hand
    with pytest.raises(InputError, match=r"need the county's blocks.*tl_2024_51_tabblock20"):
        fetch_county(county, files=[jobs])
    assert len(fetch_county(county, files=[blocks]).notices) == 4
    assert len(fetch_county(county, files=[roads]).notices) == 3
    assert lacks(fetch_county(county, files=[jobs])) == ["addresses_missing", "traffic_missing"]
    assert bureau.asked == []


def test_a_renamed_files_name_is_not_kept(county, write):
    path = write("State v Doe sealed", published()[BLOCKS])
    assert "Doe" not in fetch_county(county, files=[path]).source


def test_other_packings_give_the_same_layer(county, write):
    parts = shapefile_parts(block_table())
    nested = {f"blocks/{name.upper()}": content for name, content in parts.items()}
    loose = [write(f"unzipped/{name}", content) for name, content in parts.items()]
    packings = [
        [write("plain.zip", zipped(parts))],
        [write("nested.zip", zipped({"__MACOSX/blocks/._synthetic.shp": b"\0", **nested}))],
        [write("no-prj.zip", zipped({name: part for name, part in parts.items() if not name.endswith(".prj")}))],
        [write("garbled-prj.zip", with_part(".prj", lambda part: part.replace(b"GCS_", b"\xff_")))],
        [write("lower.zip", zipped(block_table().rename(columns=str.lower)))],
        [write("text.zip", zipped(block_table().astype({"POP20": str})))],
        [loose[0].parent],
        loose,
    ]
    assert len({fetch_county(county, files=files).identity for files in packings}) == 1


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace(",", ";").replace(";1200;", ";1.200;").encode(),
        TEXT.replace(",1200,", ',"1,200",').replace(",34,", ",34.0,").encode(),
        TEXT.upper().replace(",", " , ").replace("\r\n", "\r").encode(),
        f"Jobs in Virginia – 2023\n\n{TEXT},,,\n\n".encode("cp1252"),
        TEXT.replace(geoid(15, 15), "5.15400001151015E+14").replace(geoid(16, 15), "515.400.001.161.015").encode(),
        TEXT.replace("5", "５").encode(),
    ],
    ids=["BOM", "UTF-16", "UTF-16BE", "semicolons", "thousands", "padding", "title", "ids as numbers", "wide digits"],
)
def test_jobs_as_spreadsheets_save_them(county, by_hand, write, content):
    dataset = fetch_county(county, files=[by_hand[0], write("jobs.csv", content)])
    assert dataset.realisations["jobs"].total == 1239


def test_codes_without_their_leading_zero(write):
    blocks = write("blocks.zip", zipped(block_table("08031", "08059")))
    jobs = write("jobs.csv", jobs_text("8031", "8059").encode())
    assert fetch_county(find_county("CO", "Denver"), files=[blocks, jobs]).realisations["jobs"].total == 1239


def changed(column, value):
    blocks = block_table()
    blocks[column] = blocks[column].where(geoid(15, 15) != blocks.GEOID20, value)
    return zipped(blocks)


def with_part(suffix, change):
    parts = shapefile_parts(block_table())
    parts[f"synthetic{suffix}"] = change(parts[f"synthetic{suffix}"])
    return zipped({name: content for name, content in parts.items() if content is not None})


REFUSED = {
    "half a zip": ("b.zip", lambda: published()[BLOCKS][:9000], "cut short"),
    "web page": ("b.zip", lambda: WEB_PAGE, "web page"),
    "other zip": ("b.zip", lambda: zipped({"notes.txt": b"x"}), "not a Census file"),
    "no dbf": ("b.zip", lambda: with_part(".dbf", lambda _: None), r"without its \.dbf"),
    "half a shp": ("b.zip", lambda: with_part(".shp", lambda part: part[: len(part) // 2]), "damaged|no outline"),
    "half a dbf": ("b.zip", lambda: with_part(".dbf", lambda part: part[: len(part) // 2]), "damaged"),
    "lone dbf": ("b.dbf", lambda: b"x", r"without its \.shp"),
    "no POP20": ("b.zip", lambda: zipped(block_table().drop(columns="POP20")), "no POP20"),
    "2010 blocks": ("b.zip", lambda: zipped(block_table().rename(columns={"GEOID20": "GEOID10"})), "no GEOID20"),
    "other state": ("b.zip", lambda: zipped(block_table("24510", "24005")), "no blocks in.*Maryland"),
    "projected": ("b.zip", lambda: zipped(block_table().to_crs(2284)), "not in degrees"),
    "all zero": ("b.zip", lambda: zipped(block_table().assign(POP20=0)), "no residents"),
    "negative": ("b.zip", lambda: changed("POP20", -999), "no count"),
    "blank": ("b.zip", lambda: changed("POP20", None), "no count"),
    "no geometry": ("b.zip", lambda: changed("geometry", None), "no outline"),
    "repeated block": ("b.zip", lambda: changed("GEOID20", geoid(15, 16)), "more than one row"),
    "a tract": ("b.zip", lambda: changed("GEOID20", "51540000115"), "15 digits"),
    "other roads": ("r.zip", lambda: zipped(road_table(-70, 42)), "No road in"),
    "other lines": ("r.zip", lambda: zipped(road_table().drop(columns="MTFCC")), "not a Census file of roads"),
    "other traffic": ("t.json", lambda: collection(sections()[5:]).replace(b"38.02", b"39.02"), "No count in"),
    "some buildings": ("n.json", lambda: collection(structures()[:9]), "does not cover"),
    "half the buildings": ("n.json", lambda: collection(structures())[:5000], "cut|damaged"),
    "empty": ("j.csv", lambda: b"", "empty"),
    "homes of workers": ("j.csv", lambda: TEXT.replace("w_geo", "h_geo").encode(), "workplace"),
    "some jobs": ("va_wac_SA01_JT00_2023.csv", TEXT.encode, "only some jobs"),
    "other jobs": ("j.csv", lambda: jobs_text("24510", "24005").encode(), "no jobs in"),
    "half a gz": ("j.csv.gz", lambda: gzip.compress(TEXT.encode())[:60], "cut short"),
    "rounded ids": ("j.csv", lambda: TEXT.replace(geoid(15, 15), "5.154E+14").encode(), "rounded"),
    "blank jobs": ("j.csv", lambda: TEXT.replace(",34,", ",,").encode(), "Row 3"),
    "shifted cells": ("j.csv", lambda: TEXT.replace(",1200,", ",1,200,").encode(), "Row 2 has . cells"),
    "repeated row": ("j.csv", lambda: (TEXT + TEXT.splitlines()[1]).encode(), "Row 6.*repeats"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_bad_file_is_explained_and_changes_nothing(county, by_hand, write, fault):
    before = fetch_county(county, files=by_hand)
    name, content, message = REFUSED[fault]
    with pytest.raises(InputError, match=message):
        fetch_county(county, files=[write(name, content())])
    assert open_county(county.fips).geometry is before.geometry


def test_two_block_files_a_missing_path_and_an_oversized_zip(county, by_hand, write, monkeypatch):
    with pytest.raises(InputError, match="one file of blocks"):
        fetch_county(county, files=[by_hand[0], write("again.zip", published()[BLOCKS])])
    with pytest.raises(InputError, match="no file"):
        fetch_county(county, files=[by_hand[0].with_name("absent.zip")])
    monkeypatch.setattr(caps, "UNZIPPED_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        fetch_county(county, files=by_hand)
    assert cached_counties() == ()
