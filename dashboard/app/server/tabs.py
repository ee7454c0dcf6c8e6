"""Keeps each browser tab's visit in memory, so that a reload gets it back, until it expires or is forgotten.

A reload starts a new Streamlit session. A random cookie says which browser it belongs to, and holds nothing else.
"""

import asyncio
import gc
import re
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import psutil
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.runtime import Runtime

BROWSER_HEADER = "x-geofence-browser"
RETURNING_HEADER = "x-geofence-returning"
"""What the pages are told: the browser's key, and whether it came with one."""

KEPT_S = 3_600
MOST_CLOSED = 100
MOST_BYTES = 2e9
RELOAD_S = 60
"""A tab that closed this recently may be reloading, so it stays even when memory is short."""

# Browsers send a host's cookies to all of its ports. This path keeps ours out of other programs' ordinary requests.
_COOKIE_PATH = "/_stcore/stream"
_FORGET_PATH = f"{_COOKIE_PATH}/forget"
_KEY = re.compile(r"[0-9a-f]{64}")


@dataclass(eq=False)
class Tab:
    browser: str
    session_id: str
    visit: Any
    """None once dropped."""
    used: float
    """When it last ran a page or, once closed, when it closed."""
    is_closed: bool = False


class Tabs:
    """An open tab keeps its visit. Closed ones are bounded in age, in number and by the server's memory."""

    def __init__(self, is_open: Callable[[str], bool], clock: Callable[[], float] = time.monotonic) -> None:
        self._is_open, self.clock = is_open, clock
        self._lock = threading.Lock()
        self._tabs: list[Tab] = []
        self._replaced: list[Tab] = []

    def open(self, browser: str, session_id: str, start: Callable[[Any], Any]) -> Tab:
        """`start` makes the visit, from that of the browser's latest tab or from None. On a reload, the latest is
        the one that has just closed, and the new tab takes its place.
        """
        with self._lock:
            self._note_closings()
            own = [tab for tab in self._tabs if browser and tab.browser == browser]
            latest = max(own, key=lambda tab: tab.used, default=None)
            new = Tab(browser, session_id, start(latest.visit if latest else None), self.clock())
            if latest and latest.is_closed:
                self._tabs.remove(latest)
                self._replaced.append(latest)
            self._tabs.append(new)
        return new

    def forget(self, browser: str) -> list[str]:
        """Drop all of a browser's tabs. Returns the sessions to end."""
        with self._lock:
            return self._drop([tab for tab in self._tabs if tab.browser == browser])

    def expire(self, bytes_in_use: float) -> list[str]:
        """Drop the closed tabs that are past a bound. Returns the sessions to end."""
        with self._lock:
            self._note_closings()
            newest_first = sorted((tab for tab in self._tabs if tab.is_closed), key=lambda tab: -tab.used)
            due = newest_first[MOST_CLOSED:]
            for rank, tab in enumerate(newest_first[:MOST_CLOSED]):
                # The latest is spared, or one large file would cost its only user the case.
                if self.clock() - tab.used > (RELOAD_S if rank and bytes_in_use > MOST_BYTES else KEPT_S):
                    due.append(tab)
            return self._drop(due)

    def _note_closings(self) -> None:
        for tab in self._tabs:
            was_closed, tab.is_closed = tab.is_closed, not self._is_open(tab.session_id)
            if tab.is_closed and not was_closed:
                tab.used = self.clock()

    def _drop(self, due: list[Tab]) -> list[str]:
        self._tabs = [tab for tab in self._tabs if tab not in due]
        ended, self._replaced = [*due, *self._replaced], []
        for tab in ended:
            tab.visit = None
        return [tab.session_id for tab in ended]


tabs = Tabs(lambda session_id: Runtime.exists() and Runtime.instance().is_active_session(session_id))


class Recognizer:
    """Gives each browser its cookie, and forgets a browser when asked. It relies on the guard to check the Origin."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._timer: asyncio.TimerHandle | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await self._connect(scope, receive, send)
        elif scope["type"] == "http" and (scope["method"], scope["path"]) == ("POST", _FORGET_PATH):
            request = HTTPConnection(scope)
            _end(tabs.forget(_key_of(request)))
            await Response(None, 204, {"set-cookie": _cookie(request, secrets.token_hex())})(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    async def _connect(self, scope: Scope, receive: Receive, send: Send) -> None:
        """The cookie is set on the socket's handshake, which no cache keeps and no link from another site makes."""
        request = HTTPConnection(scope)
        given = _key_of(request)
        key = given or secrets.token_hex()
        headers = MutableHeaders(scope=scope)
        headers[BROWSER_HEADER], headers[RETURNING_HEADER] = key, "yes" * bool(given)

        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "websocket.accept" and not given:
                message["headers"] = [*(message.get("headers") or ()), (b"set-cookie", _cookie(request, key).encode())]
            await send(message)

        try:
            await self._app(scope, receive, send_with_cookie)
        finally:
            self._expire()

    def _expire(self) -> None:
        """Runs when a tab closes and every minute after, so that a case does not outstay its hour on a quiet server."""
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(RELOAD_S, self._expire)
        _end(tabs.expire(psutil.Process().memory_info().rss))


def _end(session_ids: list[str]) -> None:
    """Streamlit's sessions hold the widgets' values, the uploaded files and the downloads on offer."""
    for session_id in session_ids:
        Runtime.instance().close_session(session_id)
        # A download survives one sweep.
        Runtime.instance().media_file_mgr.remove_orphaned_files()
    # Only the collector frees a session, and only once its page has stopped running, which can take a while.
    for delay_s in (2, 15, RELOAD_S) if session_ids else ():
        asyncio.get_running_loop().call_later(delay_s, gc.collect)


def _cookie_name(request: HTTPConnection) -> str:
    """It holds the port, so that two copies of the app on one computer keep apart."""
    return re.sub(r"[^0-9a-z]", "-", f"geofence-audit-{request.headers.get('host', '')}")


def _key_of(request: HTTPConnection) -> str:
    key = request.cookies.get(_cookie_name(request), "")
    return key if _KEY.fullmatch(key) else ""


def _cookie(request: HTTPConnection, key: str) -> str:
    secure = "; Secure" * request.headers.get("origin", "").startswith("https:")
    return f"{_cookie_name(request)}={key}; Path={_COOKIE_PATH}; HttpOnly; SameSite=Strict{secure}"
