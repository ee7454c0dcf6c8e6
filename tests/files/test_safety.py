"""A file cannot reach beyond itself, exhaust the machine or give away a name."""

import gzip
import json
import logging
import pickle
import socket
import sqlite3
import tempfile
from contextlib import closing, suppress

import numpy as np
import openpyxl
import pytest
from pyproj import CRS

from dashboard.cli import main
from dashboard.files import caps
from dashboard.population.readers import Upload, read_dataset
from estimators import InputError
from tests.population.samples import TOTAL, blocks, geotiff, parquet, read, text, total, written, zipped

NAME = "Quillfeather"
VOTERS = (
    f"voter_id,last_name,street,lat,lon\n1001,{NAME},1 {NAME} Way,40.7051,-73.9452\n1002,{NAME},,40.7061,-73.9442\n"
)
GRID = (np.ones((2, 2)), (0.01, 0, -74, 0, -0.01, 41))
CACHES = ("_layers", "_in_use")


@pytest.fixture
def url(monkeypatch):
    """An address on loopback. The test fails if anything connects to it."""
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/layer"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.fixture
def private_file(tmp_path):
    """A readable layer on the server, which no upload should be able to name."""
    (path := tmp_path / "private.geojson").write_text(blocks().to_json(), encoding="utf-8")
    return path


@pytest.mark.parametrize("name", ["a.vrt", "a.geojson", "a.gpkg", "a.tif", "a.csv", "a.kml"])
def test_a_virtual_dataset_is_not_followed(name, private_file, url):
    for source in (private_file, f"/vsicurl/{url}"):
        layer = f'<OGRVRTLayer name="private"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
        with pytest.raises(InputError, match="not in a format"):
            read(text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", name))
        with pytest.raises(InputError):
            read(
                *(text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", f"a.{part}") for part in ("shp", "shx", "dbf"))
            )


def test_a_name_is_never_used_as_a_path(private_file, tmp_path):
    with pytest.raises(InputError, match="empty"):
        read(Upload(str(private_file), b""))
    escaping = tmp_path / "escaped.geojson"
    assert total(read(zipped({f"../../../../../../..{escaping.as_posix()}": blocks().to_json()}))) == TOTAL
    assert not escaping.exists()


def test_links_in_geojson_kml_and_tiff_are_not_followed(url, private_file):
    linked = json.loads(blocks().to_json()) | {"crs": {"type": "link", "properties": {"href": url}}}
    assert total(read(text(json.dumps(linked)))) == TOTAL
    with pytest.raises(InputError, match="not followed"):
        read(text(f"<kml><NetworkLink><Link><href>{url}</href></Link></NetworkLink></kml>"))
    with pytest.raises(InputError, match="entities"):
        read(text(f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{private_file.as_uri()}">]><kml><name>&e;</name></kml>'))
    with pytest.raises(InputError, match="another file"):
        read(geotiff(*GRID, prepare=lambda file: file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"/vsicurl/{url}")))


def test_a_coordinate_system_cannot_name_a_file(tmp_path, private_file):
    files = [file for file in written(blocks().to_crs(2263), tmp_path / "b.shp") if file.name != "b.prj"]
    plain = CRS(2263).to_wkt("WKT1_GDAL")
    assert total(read(*files, text(plain, "b.prj"))) == TOTAL
    with_grid = f'{plain[:-1]},EXTENSION["PROJ4","+proj=merc +ellps=GRS80 +nadgrids=@{private_file}"]]'
    with pytest.raises(InputError, match="cannot be used"):
        read(*files, text(with_grid, "b.prj"))


def test_esri_json_flatgeobuf_and_geodatabases_lead_nowhere(url, private_file, tmp_path):
    feature = {"attributes": {"pop": 3}, "geometry": {"x": -73.9, "y": 40.7}}
    with pytest.raises(InputError, match="incomplete"):
        read(text(json.dumps({"features": [feature], "exceededTransferLimit": True, "next": url})))
    virtual = f'<OGRVRTDataSource><OGRVRTLayer name="private"><SrcDataSource>{private_file}</SrcDataSource>'
    virtual += "</OGRVRTLayer></OGRVRTDataSource>"
    tables = zipped({f"a.gdb/a00000001.{suffix}": virtual for suffix in ("gdbtable", "gdbtablx")})
    for file in (text(f"fgb\3fgb\0{virtual}", "a.fgb"), text(f"fgb\3fgb\1\1\1\1\0{virtual}", "a.fgb"), tables):
        with pytest.raises(InputError, match="could not be read"):
            read(file)
    with_grid = f"+proj=merc +ellps=GRS80 +nadgrids=@{private_file}"
    with pytest.raises(InputError, match="another file"):
        read(*written(blocks().set_crs(with_grid, allow_override=True), tmp_path / "b.fgb"))


def test_a_geopackage_view_is_not_run(tmp_path):
    written(blocks(), path := tmp_path / "a.gpkg", layer="blocks", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("ALTER TABLE blocks RENAME TO kept; CREATE VIEW blocks AS SELECT * FROM kept;")
    with pytest.raises(InputError, match="Views"):
        read(*Upload.at(path))


@pytest.mark.parametrize(
    ("limit", "file"),
    [
        ("FILE_BYTES", text(VOTERS)),
        ("UNZIPPED_BYTES", zipped({"a.csv": VOTERS})),
        ("UNZIPPED_BYTES", Upload("a.csv.gz", gzip.compress(VOTERS.encode()))),
        ("UNZIPPED_BYTES", parquet(blocks())),
        ("ZIP_MEMBERS", zipped({"a.csv": VOTERS, "b.csv": VOTERS})),
        ("ROWS", text(VOTERS)),
        ("ROWS", parquet(blocks())),
        ("POLYGONS", text(blocks().to_json())),
        ("COLUMNS", parquet(blocks())),
        ("CELLS", geotiff(*GRID)),
    ],
)
def test_input_past_a_limit_is_refused(monkeypatch, limit, file):
    monkeypatch.setattr(caps, limit, 1)
    with pytest.raises(InputError, match="limit of"):
        read(file)


def test_archives_nested_without_end_and_a_sheet_with_a_far_corner(tmp_path):
    nested = text(VOTERS)
    for _ in range(4):
        nested = zipped({nested.name: nested.content})
    with pytest.raises(InputError, match="archives within archives"):
        read(nested)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD9999"] = "lat"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="cells in a sheet"):
        read(*Upload.at(tmp_path / "far.xlsx"))


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".gpkg", ".parquet", ".kml", ".tif", ".zip", ".csv"])
def test_a_damaged_file_opens_or_is_refused_in_words(tmp_path, suffix):
    others = {".tif": geotiff(*GRID), ".zip": zipped({"a.csv": VOTERS}), ".csv": text(VOTERS)}
    files = [others[suffix]] if suffix in others else written(blocks(), tmp_path / f"a{suffix}")
    random, refused = np.random.default_rng(0), 0
    for attempt in range(24):
        victim = files[attempt % len(files)]
        data = np.frombuffer(victim.content, np.uint8).copy()
        data[random.integers(len(data), size=3)] = random.integers(256, size=3)
        damaged = Upload(victim.name, data[: len(data) * (attempt % 4 + 1) // 4].tobytes())
        try:
            assert np.isfinite(total(read(*(damaged if file is victim else file for file in files))))
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "content",
    [
        VOTERS,
        VOTERS.split("\n", 1)[1],
        f"List for {NAME}\n" + VOTERS.replace("40.7061", NAME),
        VOTERS.replace("last_name", "time"),
        VOTERS.replace("last_name", "population"),
        VOTERS.replace(f"{NAME},,", f"{NAME},{NAME},,"),
        f'{{"type": "FeatureCollection", "features": [{{"name": {NAME}',
        f"<kml><Placemark><name>{NAME}</name><Point><coordinates>-73.9,40.7</coordinates></Point></Placemark></kml>",
        f"<kml><Placemark><{NAME}></kml>",
    ],
)
def test_a_name_reaches_no_output_log_cache_or_temporary_file(content, tmp_path, monkeypatch, capfd, caplog):
    (path := tmp_path / "list").write_text(content, encoding="utf-8")
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    caplog.set_level(logging.DEBUG)
    kept = b""
    with suppress(InputError):
        dataset = read_dataset(Upload.at(path))
        kept = pickle.dumps([value for name, value in vars(dataset).items() if name not in CACHES])
    main(["layer", str(path), "--json"])
    shown = "".join(capfd.readouterr())
    assert shown and NAME.lower() not in (shown + caplog.text + kept.decode("latin-1")).lower()
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [path]


def test_a_name_reaches_no_saved_case_or_exhibit(tmp_path, capsys):
    pypdf = pytest.importorskip("pypdf")
    (layer := tmp_path / "voters.csv").write_text(VOTERS, encoding="utf-8")
    case, exhibit = tmp_path / "case.json", tmp_path / "exhibit.pdf"
    assert (
        main(["evaluate", "--layer", str(layer), "--k", "1", "--site", "40.7055, -73.945", "--save-case", str(case)])
        == 0
    )
    assert main(["exhibit", str(case), "-o", str(exhibit)]) == 0
    printed = "".join(page.extract_text() for page in pypdf.PdfReader(exhibit).pages)
    assert "voters" in printed and NAME not in printed + case.read_text(encoding="utf-8") + "".join(capsys.readouterr())
