"""Refuses other sites' requests, and tells the browser to load nothing from other hosts."""

from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

STREET_TILE_HOST = "https://tile.openstreetmap.org"

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    f"img-src 'self' data: blob: {STREET_TILE_HOST}; form-action 'self'; frame-ancestors 'self'"
)


class Guard:
    """Stands before Streamlit, which answers a foreign Origin by asking a public service for our address."""

    def __init__(self, app: ASGIApp, *, shared: bool, host: str) -> None:
        self._app = app
        self._names = None if shared else (*_LOOPBACK_NAMES, host)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif self._is_ours(Headers(scope=scope)):

            async def send_with_policy(message: Message) -> None:
                if message["type"] == "http.response.start":
                    MutableHeaders(scope=message)["Content-Security-Policy"] = _POLICY
                await send(message)

            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse("Open Geofence Audit at the address that it printed.", 403)(scope, receive, send)

    def _is_ours(self, headers: Headers) -> bool:
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            # A private server answers only to loopback names, so a site cannot point its own name at it.
            known = self._names is None or urlsplit(f"//{host}").hostname in self._names
            return known and (origin is None or urlsplit(origin).netloc == host)
        except ValueError:
            return False
