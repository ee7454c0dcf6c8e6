import csv
import io
import json
import zipfile
from datetime import datetime

import pyogrio
import pytest
from pyproj import Geod

from dashboard.cli import main
from dashboard.warrants import (
    Area,
    TimeWindow,
    Warrant,
    as_csv,
    as_geojson,
    as_kml,
    as_wording,
    from_rows,
    read_file,
    read_text,
    to_rows,
)
from estimators import InputError, PolygonFence, RegularPolygon, Sector, ShapedFence
from tests.warrants.summaries import BOX, SITE, codes, outlines, times

WINDOW = TimeWindow(datetime(2026, 5, 20, 16, 20), datetime(2026, 5, 20, 17, 20), "EDT")
CIRCLE = Area("Bank", ShapedFence(*SITE, 57.6), (WINDOW,))
AREAS = [
    CIRCLE,
    Area("Wedge", ShapedFence(*SITE, 200, Sector(90, 45))),
    Area("Hexagon", ShapedFence(*SITE, 80, RegularPolygon(6, 10))),
    Area("Yard", PolygonFence(BOX)),
]
RING = [[lon, lat] for lat, lon in (*BOX, BOX[0])]
KML = (
    '<kml xmlns="http://earth.google.com/kml/2.1"><Folder><Placemark><name>Café</name><Polygon><outerBoundaryIs>'
    "<LinearRing><coordinates>\n" + "\n".join(f"{lon}, {lat},0" for lon, lat in RING) + "</coordinates></LinearRing>"
    "</outerBoundaryIs></Polygon></Placemark></Folder></kml>"
)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"])
def test_encodings(encoding):
    text = "Within 150 m of 40°37’37.2”, –74°06’28.8”\r\n"
    assert outlines(read_file("warrant.txt", text.encode(encoding))) == [(*SITE, 150)]


@pytest.mark.parametrize(
    ("text", "areas"),
    [
        ("\r".join(f'"{lat}","{lon}"' for lat, lon in BOX), [BOX]),
        ("```csv\nlat,lon,radius_m\n4.0627E+01,(74.108),1.5E+02\n```", [(*SITE, 150)]),
        ("lat;lon;radius_m\n40,627;-74,108;1.500,5", [(*SITE, 1500.5)]),
        ("FID,POINT_X,POINT_Y\n" + "\n".join(f"{n},{lon},{lat}" for n, (lon, lat) in enumerate(RING)), [BOX]),
        ("POINT_X,POINT_Y,radius_m\n-74.108,40.627,150", [(*SITE, 150)]),
        ("lon,lat\n" + "\n".join(f"{lon},{lat}" for lon, lat in RING), [BOX]),
        ("Name\tLatitude\tLongitude\n" + "\n".join(f"P{n}\t{a}\t{b}" for n, (a, b) in enumerate(BOX)), [BOX]),
        ("Exhibit 4\n\nLAT;LONG;Radius (ft)\n40,627;-74,108;500\n;;\n", [(*SITE, 152.4)]),
        ("Latitude (N),Longitude (W),Diameter,Unit\n40.627,74.108,300,m", [(*SITE, 150)]),
        ("| Site | Coordinates | Radius |\n|---|---|---|\n| Bank | 40.627, -74.108 | 150 m |", [(*SITE, 150)]),
        ("Radius of 150 m.\nlat,lon\n40.627,-74.108", [(*SITE, 150)]),
        ("name,lat,lon\n" + "\n".join(f"{n},{a},{b}" for n in ("Yard", "Lot") for a, b in BOX), [BOX, BOX]),
        ("\n".join(f"{n},{a},{b}" for n, (a, b) in enumerate(BOX, 1)), [BOX]),
    ],
)
def test_tables(text, areas):
    warrant = read_text(text)
    assert (outlines(warrant), codes(warrant)) == (areas, [])


def test_a_totals_row_is_no_area():
    warrant = read_text("Name,Lat,Lon,Radius m\nBank,40.627,-74.108,50\nTotal,40.627,-74.108,50")
    assert (outlines(warrant), codes(warrant)) == ([(*SITE, 50)], ["unread_area"])


def test_a_guessed_code_page_is_reported_where_it_matters():
    warrant = read_file("areas.csv", "name,lat,lon,radius_m\nCafé,40.627,-74.108,50".encode("cp1252"))
    assert (warrant.areas[0].name, codes(warrant)) == ("Café", ["assumed_encoding"])


def test_a_table_with_times():
    text = "Location,Lat,Lon,Radius m,Date,Start,End,Time zone\nBank,40.627,-74.108,57.6,5/20/2026,1620,1720,EDT"
    assert read_text(text).areas == (CIRCLE,)


def test_kml_and_kmz():
    for data in (KML.encode(), zipped({"files/doc.KML": KML, "__MACOSX/._doc.kml": "x"})):
        warrant = read_file("areas", data)
        assert (outlines(warrant), warrant.areas[0].name) == ([BOX], "Café")


@pytest.mark.parametrize(
    ("features", "areas", "warnings"),
    [
        ([feature("MultiPolygon", [[RING], [RING]])], [BOX, BOX], []),
        ([feature("Point", [-74.108, 40.627], radius_ft=500)], [(*SITE, 152.4)], []),
        ([feature("Point", [-74.108, 40.627], radius_m=50, shape="Circle")], [(*SITE, 50)], []),
        ([feature("Polygon", [RING], shape="Rectangle", area=12.5)], [BOX], []),
        ([feature("LineString", RING[:-1])], [BOX], ["assumed_polygon"]),
        ([feature("Point", point) for point in RING[:-1]], [BOX], ["assumed_polygon"]),
        ([feature("Polygon", [RING]), feature("Point", RING[0])], [BOX], ["unread_area"]),
    ],
)
def test_geojson(features, areas, warnings):
    warrant = read_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert (outlines(warrant), codes(warrant)) == (areas, warnings)


def test_zipped_geojson():
    assert read_file("areas.zip", zipped({"export/areas.geojson": as_geojson(AREAS)})).areas == tuple(AREAS)


def test_a_zipped_shapefile_in_feet(tmp_path):
    table = pyogrio.read_dataframe(as_geojson(AREAS[-1:]).encode())[["name", "geometry"]]
    pyogrio.write_dataframe(table.to_crs(2263), tmp_path / "yard.shp")
    warrant = read_file("yard.zip", zipped({path.name: path.read_bytes() for path in tmp_path.iterdir()}))
    assert (warrant.areas[0].name, sorted(outlines(warrant)[0])) == ("Yard", sorted(BOX))


def test_a_hole_is_left_out():
    hole = [[-74.1090, 40.6275], [-74.1080, 40.6275], [-74.1080, 40.6265], [-74.1090, 40.6275]]
    whole, inner = (
        abs(Geod(ellps="WGS84").polygon_area_perimeter(*zip(*ring, strict=True))[0]) for ring in (RING, hole)
    )
    corners = " ".join(f"{lon},{lat}" for lon, lat in hole)
    boundary = f"<innerBoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing></innerBoundaryIs>"
    for text in (json.dumps(feature("Polygon", [RING, hole])), KML.replace("</Polygon>", f"{boundary}</Polygon>")):
        warrant = read_text(text)
        assert (warrant.areas[0].fence.area_m2, codes(warrant)) == (pytest.approx(whole - inner, rel=1e-5), [])


def test_an_edited_outline_wins_over_its_properties():
    collection = json.loads(as_geojson([CIRCLE]))
    collection["features"][0]["geometry"]["coordinates"][0][7][0] -= 0.0001
    warrant = read_text(json.dumps(collection))
    assert isinstance(warrant.areas[0].fence, PolygonFence)
    assert (codes(warrant), warrant.areas[0].windows) == (["outline_edited"], (WINDOW,))


@pytest.mark.parametrize(("export", "name"), [(as_geojson, "areas.geojson"), (as_kml, "areas.kml")])
def test_gdal_sees_the_same_ground(export, name, tmp_path):
    (tmp_path / name).write_text(export(AREAS), encoding="utf-8")
    table = pyogrio.read_dataframe(tmp_path / name).rename(columns=str.lower)
    assert list(table["name"]) == [area.name for area in AREAS]
    # The sign shows that each ring runs anticlockwise.
    seen = [Geod(ellps="WGS84").geometry_area_perimeter(shape)[0] for shape in table.geometry]
    assert seen == pytest.approx([area.fence.area_m2 for area in AREAS], rel=1e-4)


def test_geojson_saved_again_by_gdal_keeps_its_shapes(tmp_path):
    pyogrio.write_dataframe(
        pyogrio.read_dataframe(as_geojson(AREAS).encode()), tmp_path / "again.geojson", COORDINATE_PRECISION=7
    )
    warrant = read_file("again.geojson", (tmp_path / "again.geojson").read_bytes())
    assert (warrant.areas, warrant.notices) == (tuple(AREAS), ())


def test_no_cell_is_a_formula():
    names = ["=SUM(A1)", "+1", "-2+3", "@cmd", "\t=1"]
    rows = csv.DictReader(io.StringIO(as_csv([Area(name, CIRCLE.fence) for name in names])))
    assert [row["name"] for row in rows] == [f"'{name.strip()}" for name in names]


def test_wording_gives_rounded_figures_exactly():
    assert "a radius of 57.6 meters (about 188.9 feet) of latitude 40.627000, longitude -74.108000." in as_wording(
        [CIRCLE]
    )
    assert "a radius of 189 feet (about 57.6 meters) of" in as_wording(
        [Area("Bank", ShapedFence(*SITE, 189 * 0.3048))], "feet"
    )
    assert "a radius of 188.9 feet (exactly 57.6 meters) of" in as_wording([CIRCLE], "feet")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no text"),
        (b"%PDF-1.7", "as a PDF"),
        (zipped({"a.kml": KML, "b.kml": KML}), "several files"),
        (zipped({"doc.kml": " " * 10_000_001}), "10 MB"),
        (zipped({"doc.kml": KML})[:-30], "damaged"),
        (b" " * 10_000_001, "10 MB"),
        (bytes(range(32)), "not in a format"),
        (KML[:-20].encode(), "as KML"),
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "XML entities"),
        (b'{"type": "Polygon"', "broken at line 1"),
        (b'{"type": "Polygon", "coordinates": [1, 2]}', "No shapes"),
        (json.dumps(feature("Point", [583000, 4497000], radius_m=5)).encode(), "WGS 84"),
        (json.dumps(feature("Point", [-74.108, 40.627], radius=5)).encode(), "no unit"),
        (b"lat,lon,radius\n40.627,-74.108,150", "Line 2.*no unit"),
        (b"lat,lon\n40.627,-74.108\n40.628,\n", "Line 3.*longitude is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_by_name_and_cause(data, cause):
    with pytest.raises(InputError, match=f"^upload: .*{cause}"):
        read_file("upload", data)


def test_rows_can_be_corrected():
    rows = to_rows(Warrant((CIRCLE,)))
    rows[0] |= {"Radius": "100 yards", "Time windows": "5/20/26 2330-0015 hrs; 1 pm to 2 pm"}
    blank = {"Name": None, "Radius": float("nan"), "Coordinates": " "}
    warrant = from_rows([*rows, blank, {"Coordinates": "; ".join(f"{lat} {lon}" for lat, lon in BOX)}])
    assert outlines(warrant) == [(*SITE, 91.44), BOX]
    assert times(warrant.areas[0]) == ["26-05-20 23:30 21 00:15", "26-05-20 13:00 20 14:00"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"Radius": "150"}, "no unit"),
        ({"Radius": "-5 m"}, "positive"),
        ({"Radius": ""}, "no radius"),
        ({"Shape": "blob"}, "shape must be"),
        ({"Shape": "sector"}, "angle"),
        ({"Shape": "polygon"}, "from 3"),
        ({"Shape": "regular polygon", "Sides": "4.5", "Bearing": "0"}, "whole number"),
        ({"Coordinates": ""}, "no coordinates"),
        ({"Coordinates": "40.627, -74.108; 40.7"}, "not a position"),
        ({"Time windows": "that evening"}, "not a time window"),
    ],
)
def test_a_bad_cell_is_refused_by_row(cells, cause):
    row = to_rows(Warrant((CIRCLE,)))[0]
    with pytest.raises(InputError, match=f"^Row 2: .*{cause}"):
        from_rows([row, row | cells])


def test_the_command(tmp_path, capsys):
    path = tmp_path / "warrant.txt"
    path.write_text(as_wording(AREAS), encoding="utf-8")
    assert main(["warrant", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    circle = printed["areas"][0]
    assert [area["shape"] for area in printed["areas"]] == ["circle", "sector", "regular_polygon", "polygon"]
    assert (circle["lat"], circle["lon"], circle["radius_m"], circle["minutes"]) == (*SITE, 57.6, 60)
    assert circle["windows"][0]["start"] == "2026-05-20T16:20:00"
    assert main(["warrant", str(path)]) == 0
    assert "Bank: circle, 10,423 m²" in capsys.readouterr().out
    path.write_text("12 Example Road", encoding="utf-8")
    assert main(["warrant", str(path)]) == 2
    assert "No coordinates" in capsys.readouterr().err
