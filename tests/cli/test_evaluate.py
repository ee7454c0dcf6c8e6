import csv
import math

import pytest
import shapely

from dashboard.population.bundled import new_york
from tests.cases import EVEN
from tests.synthetic import LAT, LON, in_degrees, write_town

SITE = f"{LAT}, {LON}"


@pytest.fixture(scope="module")
def evaluate(tmp_path_factory):
    return "evaluate", "--layer", write_town(tmp_path_factory.mktemp("layer") / "town.parquet", EVEN)


def test_the_fixed_keys_hold_the_figures_of_geometry(command, evaluate):
    flags = "--radius", "492ft", "--shape", "polygon", "--sides", 4, "--device-share", 0.5, "--study-area", "1km"
    result = command(*evaluate, "--k", 8, "--site", SITE, *flags, "--json")
    (area,) = result["areas"]
    radius = 492 * 0.3048
    wanted = {"radius_m": radius, "area_m2": 2 * radius**2, "expected": radius**2 / 100, "p_over_k": 1}
    assert {key: area["proposal"][key] for key in wanted} == pytest.approx(wanted, rel=1e-5)
    assert [area["adaptive"][key] for key in ("radius_m", "expected", "side_m", "apothem_m")] == pytest.approx(
        [800**0.5, 8, 40, 20], rel=1e-5
    )
    assert len(area["adaptive"]["vertices"]) == 4
    assert [area["study_area"][f"p_expansion{end}"] for end in ("", "_band", "_any_radius")] == [1, 1, 0]
    assert area["study_area"]["area_m2"] == pytest.approx(math.pi * 1e6)


def test_what_is_undefined_is_null_with_a_warning(command, evaluate):
    result = command(*evaluate, "--k", 50, "--site", "-33.9, 151.2", "--json")
    (area,) = result["areas"]
    assert [area["proposal"]["expected"], area["adaptive"]["radius_m"], area["study_area"]["p_expansion"]] == [None] * 3
    assert result["warnings"][0]["code"] == "beyond_coverage"


def test_a_warrant_and_a_boundary_come_from_files(command, evaluate, tmp_path):
    (tmp_path / "warrant.txt").write_text(
        "Within 100 yards of 43.0000 N, 88.0000 W on March 3, 2026, 4 p.m. to 5:30 p.m."
    )
    (tmp_path / "ward.geojson").write_text(shapely.to_geojson(in_degrees(shapely.box(0, 0, 1000, 500))))
    words = *evaluate, "--k", 50, "--warrant", tmp_path / "warrant.txt", "--study-area", tmp_path / "ward.geojson"
    (area,) = command(*words, "--json")["areas"]
    assert (area["proposal"]["expected"], area["minutes"]) == (pytest.approx(math.pi * 91.44**2 / 100, rel=1e-5), 90)
    assert area["study_area"]["people"] == pytest.approx(5000, rel=1e-4)
    printed = command(*words)
    assert "300 ft (91.4 m) radius" in printed and "The same ground has about 260 residents." in printed


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--k", "0"], "privacy limit"),
        (["--k", "-3"], "privacy limit"),
        (["--k", "2.5"], "--k"),
        (["--radius", "150"], "needs a unit"),
        (["--radius", "-5m"], "radius"),
        (["--radius", "900km"], "100,000"),
        (["--bearing", "10"], "--bearing needs"),
        (["--smooth", "10m"], "layer of points"),
        (["--study-crs", "EPSG:2263"], "boundary file"),
        (["--answer", "roads.crs=EPSG:2263"], "--answer"),
        (["--layer", "nyc", "--values", "per-km2"], "--values"),
        (["--smooth", "wide"], "--smooth"),
        (["--shape", "sector", "--angle", "400"], "angle"),
        (["--shape", "sector", "--bearing", "nan"], "bearing"),
        (["--shape", "polygon", "--sides", "2"], "sides"),
        (["--sides", "5"], "--shape polygon"),
        (["--confidence", "95"], "0.95 means 95%"),
        (["--device-share", "0"], "device share"),
        (["--study-area", "1500"], "needs a unit"),
        (["--study-area", "absent.geojson"], "absent.geojson"),
        (["--site", "the bank"], "the bank"),
        (["--count", "jobs"], "jobs"),
        (["--layer", "absent.parquet"], "absent.parquet"),
        (["--save-case", "absent/case.json"], "folder"),
        (["--scene", "44, -88"], "outside the proposal"),
        (["--when", "some time ago"], "some time ago"),
        (["--add-people", "Choir=40"], "needs a time window"),
        (["--count", "present"], "needs a time window"),
        (["--when", "Tuesday 4 to 5 p.m.", "--add-people", "Choir"], "a name and a whole number"),
        (["--when", "Tuesday 4 to 5 p.m.", "--moment", "18:00"], "outside the time window"),
        (["--when", "Tuesday 4 to 5 p.m.", "--road-traffic", "Main St=900"], "cuts no road named"),
        (["--adopt", "shorten"], "not on offer"),
        (["--area", "2", "--all-counted"], "from 1 to 1"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(refusal, evaluate, flags, cause):
    assert cause in refusal(*evaluate, "--k", 50, "--site", SITE, *flags)


@pytest.mark.parametrize(
    "flag", [("--values", "per-km2"), ("--crs", "EPSG:2263"), ("--also-count", "x"), ("--join", "t")]
)
def test_a_flag_that_cannot_act_on_a_saved_case_is_refused(command, refusal, evaluate, tmp_path, flag):
    command(*evaluate, "--k", 50, "--site", SITE, "--save-case", tmp_path / "case.json")
    assert flag[0] in refusal(*evaluate, "--case", tmp_path / "case.json", *flag)
    assert flag[0] in refusal("serve", "--port", 0, *flag)


def test_an_address_and_hours_give_people_present_and_a_case_that_repeats_them(command, tmp_path):
    words = "evaluate", "--layer", "practice", "--k", 50, "--site", "251 e main", "--when", "2026-03-10 16:20 to 17:20"
    (plain,) = command(*words, "--json")["areas"]
    mine = "--add-people", "Choir=40", "--road-traffic", "E Main St=0", "--adopt", "shorten", "--moment", "16:50"
    result = command(*words, *mine, "--count", "present", "--save-case", tmp_path / "case.json", "--json")
    (area,) = result["areas"]
    before, after = plain["present"]["parts"], area["present"]["parts"]
    assert (after["added"], after["home"]) == (40, before["home"])
    # The other streets that it cuts are quiet.
    assert after["road"] < before["road"] / 3
    assert area["present"]["people"] == pytest.approx(sum(after.values()))
    assert area["proposal"]["people"] == pytest.approx(after["home"] + after["work"] + after["visitors"], rel=0.02)
    assert area["adaptive"]["present"]["people"] > area["adaptive"]["expected"] == pytest.approx(50)
    assert (area["finding"], area["adopted"], area["address"][:13]) == ("over", "shorten", "251 E Main St")
    assert area["inside"]["home"] > 0
    assert command("evaluate", "--case", tmp_path / "case.json", "--json") == result


def test_the_bundled_layer_is_the_whole_city():
    city = new_york()
    assert (city.geometry.units, round(city.layer().total)) == (767_059, 8_804_190)


def test_new_york_matches_the_reference_lot_counts(shared):
    with (shared / "reference" / "nyc_lot_counts.csv").open() as file:
        rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    counts = [new_york().layer(smooth_m=0).count(row["lat"], row["lon"], row["radius_m"])[0] for row in rows]
    assert counts == pytest.approx([row["people"] for row in rows], rel=0.005)


@pytest.mark.parametrize(("city", "share"), [("milwaukee_wi", 0.95), ("washington_dc", 0.94)])
def test_whole_cities_give_the_known_any_radius_probability(command, shared, city, share):
    layer = shared / "data" / "layers" / f"{city}_blocks_2020.parquet"
    result = command("evaluate", "--layer", layer, "--k", 1, "--site", "0, 0", "--study-area", "all", "--json")
    assert result["areas"][0]["study_area"]["p_expansion_any_radius"] == pytest.approx(share, abs=0.012)
