"""Runs the pages, with the map's routes, behind the guard."""

import gc
import importlib
import socket
import threading
import tomllib
from collections.abc import Callable
from pathlib import Path

import streamlit as st
import uvicorn
from streamlit.web import bootstrap

from dashboard.app.server import options
from dashboard.app.server.guard import Guard
from dashboard.app.server.libraries import load_map_libraries
from dashboard.app.server.routes import map_routes
from dashboard.app.server.tabs import Recognizer
from dashboard.resources import STREAMLIT_CONFIG

_SCRIPT = Path(__file__).resolve().parents[1] / "main.py"
_SHARED_UPLOAD_MB = 200


def run(listener: socket.socket, when_listening: Callable[[], None]) -> None:
    """Serve until interrupted."""
    host, port = listener.getsockname()[:2]
    shared = options.current.shared
    # Passed as overrides, so that a user's own Streamlit settings cannot turn statistics back on.
    sections = tomllib.loads(STREAMLIT_CONFIG.read_text(encoding="utf-8"))
    settings = {f"{section}.{name}": value for section, values in sections.items() for name, value in values.items()}
    settings |= {"server.address": host, "server.port": port, "server.baseUrlPath": ""}
    if shared:
        settings["server.maxUploadSize"] = _SHARED_UPLOAD_MB
    bootstrap.load_config_options(settings)

    app = Guard(Recognizer(st.App(_SCRIPT, routes=map_routes())), shared=shared, host=host)
    config = uvicorn.Config(app, log_level="error", access_log=False, ws_per_message_deflate=False)
    config.timeout_graceful_shutdown = 2
    options.current.starting = options.Starting()
    threading.Thread(target=_warm_up, args=(options.current.starting,), daemon=True).start()
    when_listening()
    uvicorn.Server(config).run([listener])


def _warm_up(starting: options.Starting) -> None:
    """Build the opening example while the browser is still fetching the page."""
    # What is loaded now stays for good, so the collector need not look at it, now or later.
    gc.disable()
    try:
        load_map_libraries()
        for library in ("pandas", "dashboard.figures.drawing"):
            importlib.import_module(library)
        starting.imported.set()
        _ = options.current.opening_example().notices
    finally:
        gc.freeze()
        gc.enable()
        starting.imported.set()
        starting.ready.set()
    if options.current.shared:
        threading.Thread(target=_compile_walkers, daemon=True).start()


def _compile_walkers() -> None:
    """That takes seconds the first time, which a class should not wait for."""
    from dashboard.classroom.walkers import BEHAVIOURS, LIMITS, played_round

    played_round(next(iter(BEHAVIOURS)), LIMITS[0])
