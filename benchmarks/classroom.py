"""A hundred visitors on one server, each clicking the map every 10 s for five minutes.

So many browsers would measure the test machine, so each visitor speaks Streamlit's own protocol, as a browser
does, and fetches a screen of map tiles on arrival and after every third click.
"""

import argparse
import asyncio
import base64
import json
import re
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import psutil
import requests
import websockets
from browsing import serving
from common import header, row
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from dashboard.figures.basemap.viewport import TILE_PIXELS, Viewport
from dashboard.population.bundled import new_york

INTERVAL_S = 10
PATIENCE_S = 60


@dataclass
class Record:
    seconds: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)


async def rerun(socket: Any, request: BackMsg) -> tuple[str, dict[str, Any]]:
    """Waits for the whole page, and returns the map's widget id and drawing."""
    await socket.send(request.SerializeToString())
    found = None
    while True:
        message = ForwardMsg.FromString(await asyncio.wait_for(socket.recv(), PATIENCE_S))
        element = message.delta.new_element
        if element.HasField("exception") or 'role="alert"' in element.html.body:
            raise RuntimeError("The page showed an error")
        if element.HasField("component_instance"):
            script = json.loads(element.component_instance.json_args)["feature_group"]
            found = (
                element.component_instance.id,
                json.loads(base64.b64decode(re.findall(r'draw\("(.*)"\)', script)[0])),
            )
        if message.WhichOneof("type") == "script_finished":
            if found is None:
                raise RuntimeError("The page had no map")
            return found


def fetch_tiles(url: str, token: str, lat: float, lon: float) -> None:
    x, y = Viewport(16, 0, 0, TILE_PIXELS * 2**16).to_pixels(lat, lon)
    with requests.Session() as session:
        session.trust_env = False
        for across, down in np.ndindex(3, 3):
            left, top = (TILE_PIXELS * (int(at) // TILE_PIXELS + step - 1) for at, step in ((x, across), (y, down)))
            view = {"token": token, "zoom": 16, "left": left, "top": top, "width": TILE_PIXELS, "height": TILE_PIXELS}
            if "image" not in session.post(f"{url}/map/tile", json=view, timeout=PATIENCE_S).json():
                raise RuntimeError("A tile had no image")


async def visit(url: str, seed: int, clicks: int, in_step: bool, record: Record) -> None:
    random, lots = np.random.default_rng(seed), new_york().geometry
    begin = time.monotonic() + INTERVAL_S + (0 if in_step else random.uniform(0, INTERVAL_S))
    request = BackMsg()
    request.rerun_script.SetInParent()
    async with websockets.connect(f"ws{url[4:]}/_stcore/stream", origin=url, max_size=None, proxy=None) as socket:  # type: ignore[arg-type]
        widget, drawing = await rerun(socket, request)
        state = request.rerun_script.widget_states.widgets.add(id=widget)
        for click in range(clicks):
            if click % 3 == 0:
                await asyncio.to_thread(fetch_tiles, url, drawing["token"], *drawing["frame"][0])
            await asyncio.sleep(begin + click * INTERVAL_S - time.monotonic())
            lot = random.integers(lots.units)
            site = [round(float(getattr(lots, axis)[lot]), 6) for axis in ("lat", "lon")]
            state.json_value = json.dumps({"picked": {"lat": site[0], "lon": site[1], "at": click}})
            started = time.perf_counter()
            _, drawing = await rerun(socket, request)
            record.seconds.append(time.perf_counter() - started)
            if drawing["frame"][0] != site:
                record.errors.append("A visitor was shown a site that was not theirs")


async def hold_class(url: str, server: psutil.Process, visitors: int, clicks: int, in_step: bool) -> Record:
    record = Record()
    visits = asyncio.gather(
        *(visit(url, seed, clicks, in_step, record) for seed in range(visitors)), return_exceptions=True
    )
    while not visits.done():
        record.megabytes.append(server.memory_info().rss / 1e6)
        await asyncio.wait([visits], timeout=1)
    record.errors += [repr(error) for error in visits.result() if error]
    return record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=5, choices=range(1, 31), metavar="1..30")
    parser.add_argument("--visitors", type=int, default=100, choices=range(1, 501), metavar="1..500")
    parser.add_argument("--in-step", action="store_true", help="all click at the same instant")
    arguments = parser.parse_args()
    new_york()
    with serving("ours") as (url, process):
        clicks = arguments.minutes * 60 // INTERVAL_S
        record = asyncio.run(hold_class(url, psutil.Process(process), arguments.visitors, clicks, arguments.in_step))
    header("Clicks", "Errors", "Median", "95th percentile", "Slowest", "Peak memory in each minute (MB)")
    times = [f"{seconds:.2f} s" for seconds in np.quantile(record.seconds, [0.5, 0.95, 1])]
    memory = ", ".join(f"{minute.max():.0f}" for minute in np.array_split(record.megabytes, arguments.minutes))
    row([str(len(record.seconds)), str(len(record.errors)), *times, memory])
    print(*dict.fromkeys(record.errors), sep="\n")


if __name__ == "__main__":
    main()
