import json
import math
import shutil
from dataclasses import fields, replace
from datetime import time
from pathlib import Path

import pytest
import shapely

from dashboard.case import Case
from dashboard.case.choices import AreaChoices
from dashboard.case.file import read_case, write_case
from dashboard.identity import Identity
from dashboard.notices import Notice
from dashboard.places.buildings import BuildingEdit
from dashboard.population.bundled import new_york
from dashboard.warrants.model import Area, Warrant
from estimators import InputError, PrivacyLimit, RegularPolygon, Sector, ShapedFence
from estimators.fences import HoledFence
from tests.cases import EVEN, HOUR, SQUARE, TWO_AREAS
from tests.synthetic import GEOD, LAT, LON, write_town

VERSION_1 = Path(__file__).parents[1] / "released" / "case_version_1.json"
VERSION_2 = VERSION_1.with_name("case_version_2.json")
"""Each was written by the release that brought its version, and must never be edited or regenerated."""

EVERYTHING_CHANGED = Case.on(Identity("town.csv", "a" * 64, (("crs", "EPSG:2263"),)), 1.5, -2.25).changed(
    parts=(("roads", Identity("roads.zip", "b" * 64)),),
    count="jobs",
    smooth_m=0,
    as_released=True,
    traffic=(("Main St", 900),),
    buildings=(BuildingEdit("name", "school", 1.5, -2.25, "Oak School"),),
    address="1 Oak Ave",
    windows=(HOUR,),
    k=19,
    confidence=0.9,
    device_share=0.3,
    estimator="focal",
    shape_kind="sector",
    angle_deg=45.5,
    sides=5,
    bearing_deg=10,
    radius_m=149.9616,
    extent="boundary",
    within_m=900,
    boundary_wkt=shapely.box(0, 0, 1, 1).wkt,
    weighting="population",
    units="feet",
    location_error_m=25,
    warrant=replace(
        TWO_AREAS,
        areas=(
            *TWO_AREAS.areas,
            Area("Holed", HoledFence(SQUARE, (ShapedFence(LAT, LON, 20),)), address="1 Main St"),
            *(Area("“名”", ShapedFence(1, 2, 3, shape)) for shape in (Sector(30, 5), RegularPolygon(7))),
        ),
        notices=(Notice("time_zone", "A warning"),),
    ),
    use_warrant=True,
    site_choices=AreaChoices("shrink", (1.5, -2.25), time(16, 30), (("Choir", 40),), all_counted=True),
    warrant_choices=(AreaChoices("move"), *[AreaChoices()] * 4),
    caption="Line one\n<b>two</b>",
    seed=7,
    return_file=Identity("return.csv", "c" * 64, (("zone", "UTC"),)),
)


def test_every_choice_survives_saving():
    groups = [getattr(EVERYTHING_CHANGED, group.name) for group in fields(Case)]
    assert [field.name for one in groups for field in fields(one) if getattr(one, field.name) == field.default] == []
    assert read_case(write_case(EVERYTHING_CHANGED)).case == EVERYTHING_CHANGED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_again_by_an_editor_still_opens(encoding):
    case = EVERYTHING_CHANGED.with_warrant(TWO_AREAS).changed(caption="Café")
    text = json.dumps(json.loads(write_case(case)), ensure_ascii=False, indent=4).replace("\n", "\r\n")
    assert read_case(text.encode(encoding)).case == case


def test_version_1_opens_whole_and_gives_the_right_figures(command):
    case = read_case(VERSION_1.read_bytes()).case
    assert (case.limit, case.units) == (PrivacyLimit(19, 0.9, 0.5), "feet")
    assert [one.adopted for one in case.area_choices] == ["reshape", None]
    assert [(area.name, len(area.windows)) for area in case.areas] == [("Area A", 1), ("Area B", 1)]
    lots = new_york().geometry
    distance = GEOD.inv([-74.108] * lots.units, [40.627] * lots.units, lots.lon.tolist(), lots.lat.tolist())[2]
    residents = lots.columns["residents"][[metres <= 150 for metres in distance]].sum()
    proposal = command("evaluate", "--case", VERSION_1, "--json")["areas"][0]["proposal"]
    assert (proposal["expected"], proposal["area_m2"]) == pytest.approx((residents / 2, math.pi * 150**2))


def test_an_old_case_that_adopted_another_count_opens_and_says_why_that_no_longer_applies(command, tmp_path):
    content = json.loads(VERSION_1.read_text())
    content["choices"]["adopted"] = ["realisation"]
    (tmp_path / "old.json").write_text(json.dumps(content))
    result = command("evaluate", "--case", tmp_path / "old.json", "--json")
    assert "remedy_withdrawn" in [warning["code"] for warning in result["warnings"]]
    assert result["areas"][0]["adopted"] not in (None, "realisation")


def test_version_2_opens_whole(command):
    saved = json.loads(VERSION_2.read_text())
    again = json.loads(write_case(read_case(VERSION_2.read_bytes()).case))
    for group in ("population", "proposal", "limit", "sizing", "study", "display"):
        assert {name: again[group][name] for name in saved[group]} == saved[group]
    (area,) = command("evaluate", "--case", VERSION_2, "--json")["areas"]
    assert (area["finding"], area["adopted"], area["present"]["parts"]["added"]) == ("over", "shorten", 40)


def test_an_adopted_fence_belongs_to_its_area():
    case = EVERYTHING_CHANGED.with_warrant(TWO_AREAS).choosing(0, adopted="move").choosing(1, adopted="reshape")
    back = case.at_site(1, 2).choosing(0, adopted="shrink").changed(use_warrant=True)
    assert [one.adopted for one in back.area_choices] == ["move", "reshape"]
    corrected = back.with_warrant(replace(TWO_AREAS, areas=TWO_AREAS.areas[1:]), corrected=True)
    assert [one.adopted for one in corrected.area_choices] == ["reshape"]


def test_one_fence_on_two_dates_keeps_each_dates_choices():
    bank = TWO_AREAS.areas[0]
    later = replace(bank, windows=(replace(HOUR, end=HOUR.end.replace(day=4)),))
    for areas in ((bank, later), (bank, bank)):
        case = EVERYTHING_CHANGED.with_warrant(Warrant(areas)).choosing(1, added=(("Choir", 300),))
        assert case.as_filed().area_choices == case.area_choices
    case = case.with_warrant(Warrant((bank, later))).choosing(1, added=(("Choir", 300),))
    assert case.with_warrant(Warrant((later,)), corrected=True).area_choices == case.area_choices[1:]


def test_a_missing_choice_is_never_replaced_by_its_default():
    content = json.loads(write_case(EVERYTHING_CHANGED))
    del content["limit"]["device_share"]
    with pytest.raises(InputError, match="'device_share' is missing"):
        read_case(json.dumps(content).encode())


def damaged_copies(value):
    """Every way to remove one part of a JSON value or put something of another kind in its place."""
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        for part in (None, "x", -1e308, 10**400, math.nan, [], {"a": 1}, True, "\ud800", *damaged_copies(value[key])):
            copy = value.copy()
            copy[key] = part
            yield copy
        copy = value.copy()
        del copy[key]
        yield copy


def test_any_damage_is_refused_or_leaves_a_case_that_can_be_saved():
    refused = 0
    for content in damaged_copies(json.loads(write_case(EVERYTHING_CHANGED))):
        try:
            case = read_case(json.dumps(content).encode()).case
        except InputError:
            refused += 1
        else:
            assert read_case(write_case(case)).case == case
            assert hash(case) == hash(replace(case))
    assert refused > 500


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (write_case(EVERYTHING_CHANGED)[:200], "damaged"),
        (b"", "damaged"),
        (b"[" * 100_000, "damaged"),
        (b'{"type": "FeatureCollection"}', "not a Geofence Audit case"),
        (b'{"format": "geofence-audit-case", "format_version": 3}', "newer"),
        (write_case(EVERYTHING_CHANGED).replace(b'"k": 19', b'"k": 0'), "damaged: The privacy limit"),
    ],
    ids=["cut", "empty", "nested", "geojson", "newer", "bad k"],
)
def test_a_file_that_cannot_be_opened_is_named_for_what_it_is(data, cause):
    with pytest.raises(InputError, match=cause):
        read_case(data)


def test_a_case_gives_the_same_figures_elsewhere_and_notices_another_layer(command, refusal, tmp_path):
    layer, case = write_town(tmp_path / "town.parquet", EVEN), tmp_path / "case.json"
    first = command("evaluate", "--layer", layer, "--k", 7, "--site", f"{LAT}, {LON}", "--save-case", case, "--json")
    assert str(tmp_path) not in case.read_text() and case.stat().st_size < 2000
    (tmp_path / "sent").mkdir()
    case = shutil.copy(case, tmp_path / "sent")
    assert "town.parquet, is missing" in refusal("evaluate", "--case", case)
    assert command("evaluate", "--case", case, "--layer", layer, "--json") == first
    write_town(tmp_path / "sent" / "town.parquet", EVEN + 1)
    assert "layer is different" in refusal("exhibit", case, "-o", tmp_path / "exhibit.pdf")
    assert not (tmp_path / "exhibit.pdf").exists()
