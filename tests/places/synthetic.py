"""Synthetic files in the Census Bureau's schema, and a loopback server for them. No figure here is real.

The state is a grid of 32 x 32 blocks, each 0.01° square. Its middle 8 x 8 are the county, laid over Charlottesville.
"""

import gzip
import io
import socket
import tempfile
import threading
import zipfile
from contextlib import contextmanager, suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import geopandas as gpd
import shapely

FIPS, NEIGHBOUR = "51540", "51003"
WEST, SOUTH, SIDE = -78.64, 37.88, 32
COUNTY_BOX = (-78.52, 38.0, -78.44, 38.08)
RESIDENTS_IN_COUNTY_BLOCK, RESIDENTS_IN_OTHER_BLOCK = 1000, 10

BLOCKS = "/geo/tiger/TIGER2024/TABBLOCK20/tl_2024_51_tabblock20.zip"
ROADS = "/geo/tiger/TIGER2024/ROADS/tl_2024_51540_roads.zip"
JOBS = "/data/lodes/LODES8/va/wac/va_wac_S000_JT00_2023.csv.gz"
WEB_PAGE = b"<!DOCTYPE html><html><head><title>Request Rejected</title></head></html>"


def geoid(row, column, county=FIPS):
    return f"{county}0001{row:02}10{column:02}"


def block_table(county=FIPS, neighbour=NEIGHBOUR, west=WEST, south=SOUTH):
    rows = []
    for row in range(SIDE):
        for column in range(SIDE):
            inside = 12 <= row < 20 and 12 <= column < 20
            code = geoid(row, column, county if inside else neighbour)
            x0, x1 = (round((west + step / 100 + 180) % 360 - 180, 6) for step in (column, column + 1))
            y0, y1 = (round(south + step / 100, 6) for step in (row, row + 1))
            rows.append(
                {
                    "STATEFP20": code[:2],
                    "COUNTYFP20": code[2:5],
                    "TRACTCE20": code[5:11],
                    "BLOCKCE20": code[11:],
                    "GEOID20": code,
                    "GEOIDFQ20": f"1000000US{code}",
                    "MTFCC20": "G5040",
                    "HOUSING20": 4,
                    "POP20": RESIDENTS_IN_COUNTY_BLOCK if inside else RESIDENTS_IN_OTHER_BLOCK,
                    "geometry": shapely.box(x0, y0, 180 if x1 < x0 else x1, y1),
                }
            )
    return gpd.GeoDataFrame(rows, crs=4269)


def road_table(west=WEST, south=SOUTH):
    lines = [shapely.LineString([(west + 0.125, south + y), (west + 0.195, south + y)]) for y in (0.14, 0.16, 0.18)]
    columns = {"LINEARID": ["1", "2", "3"], "FULLNAME": ["Synthetic Hwy", "Cañón St", None], "RTTYP": ["U", "M", None]}
    return gpd.GeoDataFrame({**columns, "MTFCC": ["S1200", "S1400", "S1400"]}, geometry=lines, crs=4269)


def shapefile_parts(table):
    with tempfile.TemporaryDirectory() as folder:
        table.to_file(Path(folder) / "synthetic.shp")
        return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def zipped(parts):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts if isinstance(parts, dict) else shapefile_parts(parts)).items():
            archive.writestr(name, content)
    return packed.getvalue()


def jobs_text(county=FIPS, neighbour=NEIGHBOUR):
    """1,200 and 34 jobs in the county, 5 in the margin, and 900 far beyond it."""
    jobs = {geoid(15, 15, county): 1200, geoid(16, 15, county): 34, geoid(11, 15, neighbour): 5}
    rows = [f"{code},{count},1,20251202\r\n" for code, count in (jobs | {geoid(0, 0, neighbour): 900}).items()]
    return "w_geocode,C000,CA01,createdate\r\n" + "".join(rows)


@cache
def published():
    return {BLOCKS: zipped(block_table()), ROADS: zipped(road_table()), JOBS: gzip.compress(jobs_text().encode())}


class Census(ThreadingHTTPServer):
    """Serves `files` by path. A value is bytes, a function of the request, or a list of these to use in turn."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Request)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = dict(published())
        self.asked, self.heard = [], []
        self.closing = threading.Event()


class _Request(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.heard.append(f"{self.requestline}\n{self.headers}")
        answer = self.server.files.get(self.path, status(404))
        if isinstance(answer, list):
            answer = answer.pop(0)
        with suppress(ConnectionError):
            answer(self) if callable(answer) else self.reply(answer, {"Content-Length": len(answer)})

    def reply(self, content, headers):
        self.send_response(200)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def status(code):
    return lambda request: request.send_error(code)


def cut_off(content, announce_length=True):
    headers = {"Content-Length": len(content)} if announce_length else {}
    return lambda request: request.reply(content[: len(content) // 2], headers)


def stall(request):
    request.reply(b"PK", {"Content-Length": 1000})
    request.server.closing.wait(10)


@contextmanager
def serving():
    with Census() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


@contextmanager
def no_network():
    """The address of a loopback port that is ours and takes no calls."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
