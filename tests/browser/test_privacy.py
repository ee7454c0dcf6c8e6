import http.client
import json
import sys
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from dashboard.case import Case
from dashboard.case.file import write_case
from dashboard.population.readers import Upload, read_dataset
from tests.browser.driving import go_to, map_frame, open_page, press, running_server, settle
from tests.browser.test_warrant import paste, upload
from tests.cases import EVEN
from tests.synthetic import write_town

PAGES = ("Warrant", "Return", "Exhibit", "Data", "Classroom", "Method", "Map")
WATCHED_SERVER = """
import socket, sys
def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        print("ATTEMPT", event, flush=True)
        raise OSError("The test allows no connection")
sys.addaudithook(watch)
try:
    socket.getaddrinfo("127.0.0.1", 0)
except OSError:
    from dashboard.cli import main
    main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def classroom(browser, tmp_path_factory):
    """A shared server that logs and stops every connection or look-up. The first in the log is its own probe."""
    command = sys.executable, "-c", WATCHED_SERVER
    with running_server(tmp_path_factory.mktemp("classroom"), "--host", "0.0.0.0", command=command) as running:
        yield running


def status(server, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc)
    try:
        connection.request(method, path, body, headers)
        return connection.getresponse().status
    finally:
        connection.close()


def test_one_visitors_site_warrant_and_upload_never_reach_another(classroom, visit, browser):
    first = visit(classroom.url)
    received = []
    second = open_page(browser, classroom.url, on_message=received.append)

    go_to(first, "Data")
    upload(
        first,
        "sealed-roll.csv",
        b"name,lat,lon\n" + b"".join(b"Secretname,41.23%d,-73.45%d\n" % (i, i % 3) for i in range(9)),
    )
    press(first, "Open this file")
    go_to(first, "Warrant")
    paste(first, "Location 1 (Hideaway): within 123 meters of 41.234567, -73.451234")
    for title in ("Exhibit", "Map"):
        go_to(first, title)
    expect(first.locator(".ga-finding")).to_contain_text("123 m (404 ft) radius")

    for title in PAGES:
        go_to(second, title)
    drawing = map_frame(second).evaluate("JSON.stringify(audit.shown())")
    seen = b"".join(received) + drawing.encode() + classroom.log.read_bytes()
    assert b"40.627, -74.108" in seen
    assert [
        secret for secret in (b"sealed-roll", b"Secretname", b"41.234567", b"Hideaway", b"123 m ") if secret in seen
    ] == []
    assert json.loads(drawing)["token"] != map_frame(first).evaluate("audit.shown().token")
    second.context.close()


def test_a_classroom_visitor_reads_no_server_path_and_starts_no_download(classroom, visit, tmp_path):
    path = write_town(tmp_path / "town.parquet", EVEN)
    on_the_server = read_dataset(Upload.at(path), {}).identity
    page = visit(f"{classroom.url}/data")
    expect(page.get_by_text("switched off")).to_be_visible()
    expect(page.get_by_test_id("stMain").locator("input:not([type=file], [type=radio])")).to_have_count(0)
    go_to(page, "Exhibit")
    for name in (str(path), "census:51041"):
        upload(page, "case.json", write_case(Case.on(type(on_the_server)(name, on_the_server.sha256), 43, -88)))
        expect(page.get_by_role("alert")).to_contain_text(f"{name[:100]}, is missing")
    assert status(classroom, "/map/own/map.js") == 200
    assert status(classroom, "/map/own/../session.py") in (400, 404)
    assert not classroom.cache.exists()


def test_the_server_opens_no_connection(classroom, visit):
    page = visit(classroom.url)
    for title in PAGES:
        go_to(page, title)
    settle(page)
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    assert status(classroom, "/_stcore/stream", Origin="http://other.invalid", **upgrade) == 403
    assert status(classroom, "/_stcore/health", Origin="http://other.invalid") == 403
    assert classroom.log.read_text().count("ATTEMPT") == 1
    # Compiled libraries open sockets that Python does not see.
    connections = psutil.Process(classroom.process.pid).net_connections()
    assert {connection.laddr.port for connection in connections} == {urlsplit(classroom.url).port}


def test_a_private_server_answers_only_its_own_name_and_its_visitors_tokens(server):
    assert {connection.laddr.ip for connection in psutil.Process(server.process.pid).net_connections()} == {"127.0.0.1"}
    assert status(server, "/", Host="other.invalid") == 403
    view = {"token": "guess", "zoom": 15, "left": 0, "top": 0, "width": 256, "height": 256}
    assert status(server, "/map/tile", "POST", json.dumps(view)) == 204
    assert status(server, "/map/tile", "POST", json.dumps({**view, "zoom": "far"})) == 400
