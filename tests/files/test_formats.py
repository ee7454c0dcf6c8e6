"""Every format, and the ways it gets packed, gives the same four blocks."""

import gzip
import json

import geopandas
import pytest
import shapely

from dashboard.population.readers import Upload, read_boundary
from estimators import InputError
from tests.population.samples import (
    GEOIDS,
    IN_150_M,
    LAT,
    LON,
    PEOPLE,
    SITE,
    STEP,
    TOTAL,
    block,
    blocks,
    count_at,
    covered_at,
    ground_m2,
    notes,
    parquet,
    question,
    read,
    text,
    total,
    written,
    zipped,
)

STATE_PLANE_FEET = 2263


def assert_is_the_four_blocks(dataset):
    assert (dataset.geometry.kind, dataset.geometry.units, total(dataset)) == ("areas", 4, TOTAL)
    assert count_at(dataset, *SITE) == pytest.approx(IN_150_M, rel=1e-4)


def polygons(shapes, people, **columns):
    return parquet(geopandas.GeoDataFrame({"pop": people, **columns}, geometry=shapes, crs=4326))


def kml(*folders):
    def placemark(i):
        ring = " ".join(f"{x}, {y},0" for x, y in block(i).exterior.coords)
        return (
            f"<Placemark><description><![CDATA[<table><tr><td>Pop</td>\n<td>{PEOPLE[i]:,}</td></tr></table>]]>"
            f"</description><MultiGeometry><Point><coordinates>{LON},{LAT}</coordinates></Point><Polygon><outerBoundaryIs>"
            f"<LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark>"
        )

    body = "".join(f"<Folder><name>{name}</name>{''.join(map(placemark, held))}</Folder>" for name, held in folders)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".geojsonl", ".gpkg", ".parquet", ".kml"])
@pytest.mark.parametrize("crs", [4326, 4269, STATE_PLANE_FEET, 3857])
def test_each_format_in_each_coordinate_system(tmp_path, suffix, crs):
    dataset = read(*written(blocks().to_crs(crs), tmp_path / f"blocks{suffix}"))
    assert_is_the_four_blocks(dataset)
    assert list(dataset.geometry.ids) == GEOIDS and dataset.notices == ()


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".gpkg", ".parquet", ".kml"])
def test_points_in_each_format(tmp_path, suffix):
    frame = blocks().set_geometry(shapely.force_3d(shapely.centroid(blocks().geometry.array), 12), crs=4326)
    dataset = read(*written(frame, tmp_path / f"points{suffix}"))
    assert (dataset.geometry.kind, total(dataset), count_at(dataset, *SITE)) == ("points", TOTAL, PEOPLE[0])


def test_geoparquet_with_native_coordinates(tmp_path):
    assert_is_the_four_blocks(read(*written(blocks(), tmp_path / "blocks.parquet", geometry_encoding="geoarrow")))


def test_polygons_written_out_in_a_csv():
    assert_is_the_four_blocks(read(text(blocks().rename_geometry("the_geom").to_csv(index=False))))


def test_a_shapefile_in_a_subfolder_beside_mac_litter_in_capitals(tmp_path):
    files = {f"Data\\Blocks/{file.name.upper()}": file.content for file in written(blocks(), tmp_path / "b.shp")}
    litter = {
        "__MACOSX/Data/._B.SHP": b"\0\5\26\7",
        ".DS_Store": b"\0\0\0\1",
        "README.txt": "Read me",
        "b.shp.xml": "<x/>",
    }
    dataset = read(zipped({**litter, **files}))
    assert_is_the_four_blocks(dataset)
    assert dataset.notices == ()


def test_content_decides_the_format_whatever_the_name_or_wrapping():
    geojson = blocks().to_json().encode()
    assert_is_the_four_blocks(read(Upload("download", gzip.compress(geojson))))
    assert_is_the_four_blocks(read(zipped({"inner.zip": zipped({"blocks.txt": geojson}).content})))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_shapefile_with_accents_and_no_code_page_or_a_wrong_one(tmp_path, encoding):
    files = written(blocks(año=["é"] * 4, pop=PEOPLE), tmp_path / "b.shp", encoding=encoding)
    assert_is_the_four_blocks(read(*(parts := [file for file in files if file.name != "b.cpg"])))
    assert_is_the_four_blocks(read(*parts, text("UTF-8", "b.cpg")))


def test_a_shapefile_with_a_part_missing_or_cut_short(tmp_path):
    files = written(blocks(), tmp_path / "b.shp")
    with pytest.raises(InputError, match=r"without its \.dbf"):
        read(*(file for file in files if file.name != "b.dbf"))
    with pytest.raises(InputError, match="cut short"):
        read(*(Upload(file.name, file.content[:-60]) if file.name == "b.shp" else file for file in files))


def test_no_coordinate_system_is_degrees_if_it_can_be_and_otherwise_a_question(tmp_path):
    def without_prj(crs):
        return [file for file in written(blocks().to_crs(crs), tmp_path / f"{crs}.shp") if ".prj" not in file.name]

    assert "assumed_crs" in notes(read(*without_prj(4326)))
    feet = without_prj(STATE_PLANE_FEET)
    assert question(*feet).option == "crs"
    assert "not a known" in question(*feet, crs="EPSG:99999").question
    assert_is_the_four_blocks(dataset := read(*feet, crs="2263"))
    assert dataset.identity.options == (("crs", "EPSG:2263"),)


def test_a_wrong_coordinate_system_is_a_question():
    assert question(parquet(blocks().to_crs(STATE_PLANE_FEET).set_crs(4326, allow_override=True))).option == "crs"
    assert question(parquet(blocks().set_crs(STATE_PLANE_FEET, allow_override=True))).option == "crs"


def test_swapped_polygons_are_turned_back():
    dataset = read(polygons([shapely.transform(block(i), lambda xy: xy[:, ::-1]) for i in range(4)], PEOPLE))
    assert_is_the_four_blocks(dataset)
    assert "swapped_axes" in notes(dataset)


def test_of_several_layers_the_one_with_counts_is_read_and_a_tie_is_a_question(tmp_path):
    written(blocks(name=list("abcd")), tmp_path / "city.gpkg", layer="wards")
    files = written(blocks(), tmp_path / "city.gpkg", layer="blocks")
    assert_is_the_four_blocks(dataset := read(*files))
    assert "wards" in notes(dataset)["other_layers"]
    files = written(blocks(pop=[1, 2, 3, 4]), tmp_path / "city.gpkg", layer="older")
    assert question(*files).choices == ("blocks", "older", "wards")
    assert total(read(*files, layer_name="OLDER")) == 10


def test_kml_folders_are_read_together_unless_they_repeat_the_ground():
    assert_is_the_four_blocks(
        read(zipped({"doc.kml": kml(("West", [0, 1]), ("East", [2, 3])), "a.png": b"\0"}, "a.kmz"))
    )
    twice = text(kml(("Day", range(4)), ("Night", range(4))), "a.kml", "utf-16")
    assert question(twice).choices == ("Day", "Night")
    assert_is_the_four_blocks(read(twice, layer_name="Night"))


def test_a_self_crossing_polygon_keeps_both_lobes_and_all_its_people():
    bow_tie = shapely.Polygon([(LON, LAT), (LON + STEP, LAT + STEP), (LON + STEP, LAT), (LON, LAT + STEP)])
    dataset = read(polygons([bow_tie], PEOPLE[:1]))
    for lobe in (LON + STEP / 8, LON + 7 * STEP / 8):
        assert count_at(dataset, SITE[0], lobe, 50) == pytest.approx(2 * IN_150_M / 9, rel=1e-3)
    assert "mended_polygons" in notes(dataset)


def test_a_hole_holds_nobody_and_is_not_covered():
    hole = shapely.Point(SITE[::-1]).buffer(STEP / 4)
    dataset = read(polygons([block().difference(hole)], [100]))
    assert (count_at(dataset, *SITE, 100), covered_at(dataset, *SITE, 100)) == (0, 0)
    assert count_at(dataset, *SITE, 1000) == pytest.approx(100)


def test_overlapping_polygons_add_up_with_a_warning():
    for second in (block(), block().buffer(1e-7)):
        dataset = read(polygons([block(), second], [700, 500]))
        assert count_at(dataset, *SITE) == pytest.approx(IN_150_M, rel=1e-3)
        assert "overlapping_units" in notes(dataset)


def test_a_unit_that_is_repeated_or_split_with_its_whole_count_is_counted_once():
    halves = [shapely.box(LON + i * STEP / 2, LAT, LON + (i + 1) * STEP / 2, LAT + STEP) for i in range(2)]
    copies, split = (polygons(shapes, PEOPLE[:1] * 2, GEOID=GEOIDS[:1] * 2) for shapes in ([block()] * 2, halves))
    assert question(split).option == "repeats" and total(read(split, repeats="each")) == 2 * PEOPLE[0]
    for dataset in (read(copies), read(split, repeats="once")):
        assert count_at(dataset, *SITE) == pytest.approx(IN_150_M, rel=1e-4)
        assert list(notes(dataset)) == ["repeated_units"]


def test_units_that_only_name_their_tract_keep_their_own_counts():
    assert total(read(parquet(blocks(GEOID=["06001400100"] * 4, pop=[5, 5, 7, 9])))) == 26


def test_rows_without_a_polygon_are_reported_with_their_people():
    flat = shapely.Polygon([(LON, LAT), (LON + 1, LAT), (LON + 2, LAT)])
    dataset = read(
        polygons([*blocks().geometry, None, shapely.Polygon(), flat, shapely.Point(LON, LAT)], [*PEOPLE, 1, 2, 3, 4])
    )
    assert_is_the_four_blocks(dataset)
    assert "4 rows with no polygon, holding a count of 10 (the first is row 5)" in notes(dataset)["no_location"]


@pytest.mark.parametrize("missing", [None, -9999, -666666666, float("inf")])
def test_a_missing_count_is_unknown_ground_and_a_zero_is_known(missing):
    dataset = read(parquet(blocks(pop=[1200, missing, 0, 4500])))
    assert total(dataset) == 5700 and "1 row" in notes(dataset)["missing_counts"]
    assert [round(covered_at(dataset, SITE[0], SITE[1] + i * STEP)) for i in range(3)] == [1, 0, 1]


@pytest.mark.parametrize("form", ["jumping", "split", "projected"])
def test_a_polygon_across_180_degrees(form):
    whole = shapely.box(179.995, -16.8, 180.005, -16.79)
    shape = {
        "jumping": shapely.Polygon([(179.995, -16.8), (-179.995, -16.8), (-179.995, -16.79), (179.995, -16.79)]),
        "split": shapely.MultiPolygon(
            [shapely.box(179.995, -16.8, 180, -16.79), shapely.box(-180, -16.8, -179.995, -16.79)]
        ),
    }.get(form, whole)
    frame = geopandas.GeoDataFrame({"pop": [1000]}, geometry=[shape], crs=4326)
    file = parquet(frame.to_crs(3460) if form == "projected" else frame)
    dataset, expected = read(file), 1000 * 3.14159265 * 150**2 / ground_m2(whole)
    assert [count_at(dataset, -16.795, lon) for lon in (179.999, -179.999)] == pytest.approx([expected] * 2, rel=1e-4)
    assert dataset.geometry.coverage_m2 == pytest.approx(ground_m2(whole), rel=1e-4)
    assert dataset.layer().count_in(read_boundary([file])) == pytest.approx(1000)


def test_a_density_column_is_multiplied_by_the_area():
    per_km2 = [people / ground_m2(block()) * 1e6 for people in PEOPLE]
    assert count_at(read(parquet(blocks(pop_per_km2=per_km2))), *SITE) == pytest.approx(IN_150_M, rel=1e-4)
    unitless = parquet(blocks(density=per_km2))
    assert question(unitless).option == "values"
    assert total(read(unitless, values="per-mi2")) == pytest.approx(TOTAL / 1.609344**2, rel=1e-5)


def test_a_row_with_several_points_shares_its_people():
    points = {"type": "MultiPoint", "coordinates": [SITE[::-1], [LON + 0.1, LAT]]}
    dataset = read(text(json.dumps({"type": "Feature", "properties": {"pop": 10}, "geometry": points})))
    assert (total(dataset), count_at(dataset, *SITE)) == (10, 5)


def test_geojson_with_open_rings_heights_and_collections():
    rings = [list(block(i).exterior.coords) for i in range(4)]
    geometries = [
        {"type": "Polygon", "coordinates": [rings[0][:-1]]},
        {"type": "Polygon", "coordinates": [[(*corner, 9) for corner in rings[1]]]},
        {"type": "MultiPolygon", "coordinates": [[rings[2]]]},
        {"type": "GeometryCollection", "geometries": [block(3).__geo_interface__, block(3).centroid.__geo_interface__]},
    ]
    features = [{"properties": {"pop": n}, "geometry": shape} for n, shape in zip(PEOPLE, geometries, strict=True)]
    assert_is_the_four_blocks(read(text(json.dumps({"type": "FeatureCollection", "features": features}))))


def test_a_boundary_is_the_union_of_polygons_or_what_a_closed_path_encloses(tmp_path):
    outline = shapely.union_all(blocks().geometry.array)
    from_blocks = read_boundary(written(blocks(name=list("abcd")).to_crs(STATE_PLANE_FEET), tmp_path / "b.shp"))
    from_path = read_boundary([text(shapely.to_geojson(shapely.LineString(outline.exterior.coords)))])
    for boundary in (from_blocks, from_path):
        assert boundary.symmetric_difference(outline).area < 1e-6 * outline.area
    for no_ground in (text("lat,lon\n40.7,-73.9"), text(shapely.to_geojson(shapely.Point(LON, LAT)))):
        with pytest.raises(InputError, match="no polygon"):
            read_boundary([no_ground])
