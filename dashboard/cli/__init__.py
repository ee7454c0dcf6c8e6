"""The `geofence-audit` command. Each subcommand is a module with `add_arguments(parser)` and `run(arguments)`."""

import argparse
import importlib
import io
import re
import sys
from collections.abc import Sequence

from dashboard import __version__

COMMANDS = {
    "serve": "start the app (the default)",
    "evaluate": "count the people in a perimeter and size a narrower one",
    "find": "find an address or a corner",
    "layer": "show what is understood of a population file",
    "warrant": "show what is understood of a warrant's areas",
    "audit": "check a provider's return against its warrant",
    "exhibit": "print a saved case as a PDF",
    "census": "get 2020 Census blocks for a US county",
    "simulate": "run the walking-agent simulation",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page lacks some of the signs we print.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")

    parser = argparse.ArgumentParser(prog="geofence-audit", description="How many people does a geofence take in?")
    parser.add_argument("--version", action="version", version=f"geofence-audit {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False)
        # Only the chosen command is imported, as each brings its own heavy libraries.
        if name == words[0]:
            command = importlib.import_module(f"dashboard.cli.{name}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    arguments = parser.parse_args(_attach_negative_values(words))

    from dashboard.cli.output import printable
    from estimators import InputError

    try:
        arguments.run(arguments)
    except InputError as error:
        return _refuse(printable(str(error)))
    except BrokenPipeError:
        return 1
    except OSError as error:
        return _refuse(printable(f"{error.filename or 'A file'}: {error.strerror or error}. Check the path."))
    except KeyboardInterrupt:
        return 130
    return 0


def _refuse(message: str) -> int:
    print(f"geofence-audit: {message}", file=sys.stderr)
    return 2


def _attach_negative_values(words: list[str]) -> list[str]:
    """argparse takes the value in `--site -3.38,29.36` for a flag, unless it is joined on with `=`."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
