"""`geofence-audit serve`: start the app."""

import argparse
import os
import threading
import webbrowser

from dashboard.app.server import options
from dashboard.app.server.listening import addresses, is_private, listen
from dashboard.cli.data_options import PLACE_FLAGS, add_layer_options, data_flags, open_data, refuse_flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="the port (default: the first free one from 8501)")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="0.0.0.0 opens the app to a classroom")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--layer", metavar="nyc|census:FIPS|PATH", help="the layer that every visitor starts on")
    add_layer_options(parser)


def run(arguments: argparse.Namespace) -> None:
    # In a virtual machine, asking for huge pages doubles the time to build a layer. NumPy reads this on import.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    with listen(arguments.host, arguments.port) as listener:
        options.current.shared = not is_private(listener)
        if not arguments.layer:
            refuse_flags(data_flags(arguments), "goes with --layer")
        if arguments.layer or any(getattr(arguments, flag) for flag in PLACE_FLAGS):
            from dashboard.case.data import count_named

            options.current.data = open_data(arguments.layer or "nyc", arguments)
            options.current.count = (
                count_named(arguments.count, options.current.data.dataset) if arguments.count else None
            )
        here, *elsewhere = addresses(listener)

        def announce() -> None:
            print(f"Geofence Audit is at {here}. Press Ctrl+C to stop it.", flush=True)
            if options.current.shared:
                print(f"Others on your network can open {' or '.join(elsewhere or [here])}.")
                print("That connection is not encrypted, so keep sealed matters off it.", flush=True)
            if not arguments.no_browser:
                threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()

        from dashboard.app.server.run import run as run_server

        run_server(listener, announce)
