"""The same four blocks, in the forms that data portals give."""

import csv
import io
import json

import pytest
import shapely

from dashboard.population.readers import Upload, lines_among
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
    notes,
    parquet,
    read,
    text,
    total,
    written,
    zipped,
)


def geodatabase_folder(folder):
    blocks().to_crs(2263).to_file(folder / "county.gdb", driver="OpenFileGDB", layer="blocks")
    return Upload.at(folder / "county.gdb")


def geodatabase_zip(folder):
    geodatabase_folder(folder)
    return [zipped({f"county.gdb/{file.name}": file.read_bytes() for file in (folder / "county.gdb").iterdir()})]


def flatgeobuf(folder):
    return written(blocks().to_crs(3857), folder / "blocks.fgb")


def esri_json(_):
    features = [
        {"attributes": {"POP20": people}, "geometry": {"rings": [list(polygon.exterior.coords)]}}
        for people, polygon in zip(PEOPLE, blocks().to_crs(3857).geometry, strict=True)
    ]
    return [text(json.dumps({"spatialReference": {"wkid": 102100}, "features": features}))]


def topojson(_):
    # Arcs 0 to 4 run north between the blocks, 5 to 8 east along the top, and 9 to 12 east along the bottom.
    arcs = [[[i, 0], [0, 1]] for i in range(5)] + [[[i, y], [1, 0]] for y in (1, 0) for i in range(4)]
    shapes = [
        {"type": "Polygon", "arcs": [[i, 5 + i, ~(i + 1), ~(9 + i)]], "properties": {"pop": people}}
        for i, people in enumerate(PEOPLE)
    ]
    objects = {"blocks": {"type": "GeometryCollection", "geometries": shapes}}
    transform = {"scale": [STEP, STEP], "translate": [LON, LAT]}
    return [text(json.dumps({"type": "Topology", "transform": transform, "objects": objects, "arcs": arcs}))]


def ascii_grid(_):
    head = f"ncols 4\nnrows 2\nxllcorner {LON}\nyllcorner {LAT}\ncellsize {STEP}\nNODATA_value -9999\n"
    return [text(f"{head}{'-9999 ' * 4}\n{' '.join(map(str, PEOPLE))}\n", "people.asc")]


def census_api(_):
    rows = [[str(n), geoid[:2], geoid[2:5], geoid[5:11], geoid[11:]] for n, geoid in zip(PEOPLE, GEOIDS, strict=True)]
    table = json.dumps([["P1_001N", "state", "county", "tract", "block"], *rows])
    return [parquet(blocks(GEOID20=GEOIDS)), text(table, "pl.json")]


def socrata_rows(_):
    columns = [{"name": "sid", "dataTypeName": "meta_data"}, {"name": "the_geom"}, {"name": "Population"}]
    rows = [[f"row-{i}", block(i).wkt, str(people)] for i, people in enumerate(PEOPLE)]
    return [text(json.dumps({"meta": {"view": {"columns": columns}}, "data": rows}))]


def outlines_beside_their_middles(_):
    rows = [(f"{SITE[0]:.4f}, {SITE[1] + i * STEP:.4f}", shapely.to_geojson(block(i)), n) for i, n in enumerate(PEOPLE)]
    csv.writer(table := io.StringIO(), delimiter=";").writerows([("Geo Point", "Geo Shape", "Population"), *rows])
    return [text(table.getvalue())]


@pytest.mark.parametrize(
    "form",
    [
        geodatabase_folder,
        geodatabase_zip,
        flatgeobuf,
        esri_json,
        topojson,
        ascii_grid,
        census_api,
        socrata_rows,
        outlines_beside_their_middles,
    ],
)
def test_each_form_gives_the_same_people_on_the_same_ground(form, tmp_path):
    dataset = read(*form(tmp_path))
    assert (total(dataset), count_at(dataset, *SITE)) == pytest.approx((TOTAL, IN_150_M), rel=1e-3)


@pytest.mark.parametrize("form", [flatgeobuf, esri_json, topojson, ascii_grid, census_api])
def test_a_file_without_its_end_is_refused(form, tmp_path):
    *others, last = form(tmp_path)
    with pytest.raises(InputError, match="cut short"):
        read(*others, Upload(last.name, last.content[:-12]))


def test_a_hole_in_esri_json_holds_nobody():
    rings = [list(ring.exterior.coords) for ring in (block(), block().buffer(-STEP / 4))]
    feature = {"attributes": {"pop": 300}, "geometry": {"rings": rings}}
    dataset = read(text(json.dumps({"spatialReference": {"wkid": 4326}, "features": [feature]})))
    assert (total(dataset), count_at(dataset, *SITE)) == pytest.approx((300, 0), abs=1e-6)


def test_lines_that_come_with_a_layer_are_set_apart():
    lines = parquet(blocks().set_geometry(blocks().boundary), "streets.parquet")
    assert lines_among([parquet(blocks()), lines]) == [lines]
    assert "streets.parquet" in notes(read(parquet(blocks()), lines))["lines_ignored"]
