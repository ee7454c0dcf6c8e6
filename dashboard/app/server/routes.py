"""The map's routes. Views are posted, so that no address in a log or a browser's history gives a site away."""

import json
from collections.abc import Awaitable, Callable
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anyio import CapacityLimiter, to_thread
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

if TYPE_CHECKING:
    from dashboard.figures.basemap.backdrop import Backdrop
    from dashboard.figures.basemap.viewport import Viewport

_OWN_FILES = Path(__file__).resolve().parents[1] / "static"
_MOST_REQUEST_BYTES = 1_000
_MOST_VIEW_PIXELS = 8_000
_PRIVATE = {"Cache-Control": "no-store"}

Painter = Callable[["Backdrop", "Viewport"], Any]


def map_routes() -> list[BaseRoute]:
    # Two at a time, so that a class panning its maps leaves the processor free for answers.
    painters = CapacityLimiter(2)
    return [
        Route("/map/tile", _endpoint(_tile, painters), methods=["POST"]),
        Route("/map/labels", _endpoint(_labels, painters), methods=["POST"]),
        Mount("/map/leaflet", StaticFiles(directory=str(files("xstatic.pkg.leaflet") / "data"))),
        Mount("/map/own", StaticFiles(directory=_OWN_FILES)),
    ]


def _endpoint(paint: Painter, painters: CapacityLimiter) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            if not 0 < int(request.headers.get("content-length", 0)) <= _MOST_REQUEST_BYTES:
                return Response(status_code=413)
            body = await request.body()
        except (ValueError, ClientDisconnect):
            return Response(status_code=400)
        return await to_thread.run_sync(_respond, paint, body, limiter=painters)

    return answer


def _respond(paint: Painter, body: bytes) -> Response:
    # Imported here so that the server can answer the browser while the numerical libraries are still loading.
    from dashboard.figures.basemap.backdrop import find_backdrop
    from dashboard.figures.basemap.viewport import Viewport
    from estimators.errors import require_number, require_whole

    try:
        asked = json.loads(body)
        backdrop = find_backdrop(str(asked["token"]))
        corner = (require_number(asked[name], name, -1e12, 1e12) for name in ("left", "top"))
        size = (require_whole(asked[name], name, 1, _MOST_VIEW_PIXELS) for name in ("width", "height"))
        view = Viewport(require_number(asked["zoom"], "zoom", 0, 24), next(corner), next(corner), *size)
    except (ValueError, KeyError, TypeError):
        return Response(status_code=400)
    if backdrop is None:
        return Response(status_code=204, headers=_PRIVATE)
    return JSONResponse(paint(backdrop, view), headers=_PRIVATE)


def _tile(backdrop: "Backdrop", view: "Viewport") -> dict[str, Any]:
    from dashboard.figures.basemap.features import DOT_COLOUR, STROKES, features
    from dashboard.figures.basemap.shading import as_data_url, density_image, is_smooth
    from dashboard.figures.basemap.viewport import Viewport

    view = Viewport(view.zoom, view.left, view.top)
    found = features(backdrop.place, backdrop.layer, view)
    if is_smooth(backdrop.layer):
        # It looks the same at half the size, stretched by the browser.
        view = Viewport(view.zoom - 1, view.left / 2, view.top / 2, view.width // 2, view.height // 2)
    return {
        "image": as_data_url(density_image(backdrop.layer, view, shaded=backdrop.shaded, beyond=backdrop.overview)),
        "strokes": [
            [*STROKES[kind], [line.round(1).ravel().tolist() for line in lines]] for kind, lines in found.lines.items()
        ],
        "dots": [DOT_COLOUR, found.dot_radius, found.dots.round(1).ravel().tolist()],
    }


def _labels(backdrop: "Backdrop", view: "Viewport") -> list[dict[str, Any]]:
    from dashboard.figures.basemap.labels import labels

    return [asdict(label) for label in labels(backdrop.place, view)]
