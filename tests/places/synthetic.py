"""Synthetic files in the publishers' schemas, and loopback servers for them. No figure here is real.

The state is a grid of 32 x 32 blocks, each 0.01° square. Its middle 8 x 8 are the county, laid over Charlottesville.
"""

import gzip
import io
import json
import socket
import tempfile
import threading
import zipfile
from contextlib import contextmanager, suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import parse_qsl, urlsplit

import geopandas as gpd
import shapely

FIPS, NEIGHBOUR = "51540", "51003"
WEST, SOUTH, SIDE = -78.64, 37.88, 32
COUNTY_BOX = (-78.52, 38.0, -78.44, 38.08)
RESIDENTS_IN_COUNTY_BLOCK, RESIDENTS_IN_OTHER_BLOCK = 1000, 10

BLOCKS = "/geo/tiger/TIGER2024/TABBLOCK20/tl_2024_51_tabblock20.zip"
ROADS = "/geo/tiger/TIGER2024/ROADS/tl_2024_51540_roads.zip"
JOBS = "/data/lodes/LODES8/va/wac/va_wac_S000_JT00_2023.csv.gz"
ADDRESSES = "/geo/tiger/TIGER2024/ADDRFEAT/tl_2024_51540_addrfeat.zip"
TRAFFIC = "/server/rest/services/Hosted/HPMS_FULL_VA_2025/FeatureServer/0/query"
BUILDINGS = "/nsiapi/nsi2026/structures"
WEB_PAGE = b"<!DOCTYPE html><html><head><title>Sign in to the Wi-Fi</title></head></html>"
REJECTION = b"<html><head><title>Request Rejected</title></head></html>"

VERSION_1, VERSION_2 = (Path(__file__).with_name(f"synthetic_county_v{version}.zip") for version in (1, 2))
"""Kept for good: users' caches and the identities in their case files must outlive every release."""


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
    """1,200 and 34 jobs in the county, 5 in the margin, and 900 far beyond it. Two in each block are in retail."""
    jobs = {geoid(15, 15, county): 1200, geoid(16, 15, county): 34, geoid(11, 15, neighbour): 5}
    jobs[geoid(0, 0, neighbour)] = 900
    rows = [f"{code},{count},1,2,{count - 2},20251202\r\n" for code, count in jobs.items()]
    return "w_geocode,C000,CA01,CNS07,CNS12,createdate\r\n" + "".join(rows)


def address_table():
    numbers = {"LFROMHN": "101", "LTOHN": "199", "RFROMHN": "100", "RTOHN": "198", "PARITYL": "O", "PARITYR": "E"}
    return road_table()[["FULLNAME", "geometry"]][:2].assign(**numbers, ZIPL="22902", ZIPR="22902")


def feature(shape, **properties):
    return {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features}).encode()


def sections():
    """The highway in five sections, of 10,000 to 14,000 vehicles a day, and a sixth in the next county."""
    lines = [shapely.LineString([(-78.515 + 0.014 * step, 38.02) for step in (n, n + 1)]) for n in range(6)]
    same = {"f_system": 3, "facility_type": 2}
    return [
        feature(line, objectid=n, county_id=540 if n < 5 else 3, aadt=10_000 + 1000 * n, **same)
        for n, line in enumerate(lines)
    ]


def structures():
    """A house in the middle of each of the county's blocks."""
    same = {"occtype": "RES1-1SNB", "pop2amu65": 3, "pop2amo65": 0, "pop2pmu65": 1, "pop2pmo65": 0, "sqft": 1500}
    return [
        feature(
            shapely.Point(WEST + (column + 0.5) / 100, SOUTH + (row + 0.5) / 100), **same, cbfips=geoid(row, column)
        )
        for row in range(12, 20)
        for column in range(12, 20)
    ]


def map_server(rows, page=2):
    """Answers queries as an ArcGIS feature server does: a few rows at a time, and its errors as successes."""

    def answer(request):
        field, _, value = request.query["where"].partition("=")
        fields, known = request.query["outFields"].split(","), {"1", "*", *rows[0]["properties"]}
        if not {field, *fields, request.query.get("orderByFields", "*")} <= known:
            return request.reply(json.dumps({"error": {"code": 400, "message": "No such field"}}).encode())
        found = [
            row | {"properties": {name: cell for name, cell in row["properties"].items() if {name, "*"} & {*fields}}}
            for row in rows
            if field == "1" or row["properties"][field] == int(value)
        ]
        start = int(request.query.get("resultOffset", 0))
        end = start + min(page, int(request.query.get("resultRecordCount", page)))
        return request.reply(collection(found[start:end], properties={"exceededTransferLimit": end < len(found)}))

    return answer


@cache
def published():
    return {BLOCKS: zipped(block_table()), ROADS: zipped(road_table()), JOBS: gzip.compress(jobs_text().encode())}


@cache
def _others():
    return {ADDRESSES: zipped(address_table()), TRAFFIC: map_server(sections()), BUILDINGS: collection(structures())}


def every_part():
    return published() | _others()


class Census(ThreadingHTTPServer):
    """Serves `files` by path. A value is bytes, a function of the request, or a list of these to use in turn."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Request)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = every_part()
        self.asked, self.heard = [], []
        self.closing = threading.Event()


class _Request(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.query = dict(parse_qsl(address.query))
        self.server.asked.append(address.path)
        self.server.heard.append(f"{self.requestline}\n{self.headers}")
        answer = self.server.files.get(address.path, status(404))
        if isinstance(answer, list):
            answer = answer.pop(0) if answer[1:] else answer[0]
        with suppress(ConnectionError):
            answer(self) if callable(answer) else self.reply(answer, {"Content-Length": len(answer)})

    def reply(self, content, headers=None, code=200):
        self.send_response(code)
        for name, value in (headers or {}).items():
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


def in_pieces(content, size, edition='"1"'):
    """Honors Range and If-Range, and hangs up after `size` bytes of each answer."""

    def answer(request):
        same = request.headers.get("If-Range", edition) == edition
        start = int(request.headers.get("Range", "bytes=0-")[6:-1]) if same else 0
        headers = {"ETag": edition, "Content-Length": len(content) - start}
        headers |= {"Content-Range": f"bytes {start}-{len(content) - 1}/{len(content)}"} if start else {}
        request.reply(content[start : start + size], headers, 206 if start else 200)

    return answer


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
def serving_ftp(files):
    """The address of an anonymous FTP server, which hangs up halfway through any file asked for from its start."""

    class Session(StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 Ready\r\n")
            start = 0
            with socket.create_server(("127.0.0.1", 0)) as data:
                passive = "227 (127,0,0,1,{},{})".format(*divmod(data.getsockname()[1], 256))
                for line in self.rfile:
                    verb, _, argument = line.decode().strip().partition(" ")
                    start, content = int(argument) if verb == "REST" else start, files.get(argument)
                    size = f"213 {len(content)}" if content else "550 No such file"
                    replies = {"SIZE": size, "PASV": passive, "REST": "350 Go on", "RETR": "150 Sending"}
                    self.wfile.write(f"{replies.get(verb, '200 Yes')}\r\n".encode())
                    if verb == "RETR":
                        with data.accept()[0] as connection:
                            connection.sendall(content[start:] if start else content[: len(content) // 2])

    with ThreadingTCPServer(("127.0.0.1", 0), Session) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"ftp://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


@contextmanager
def no_network():
    """The address of a loopback port that is ours and takes no calls."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
