"""What a program can rely on: flags, JSON, and the library's names and arguments.

`python -m tests.released.surface` prints it. Each release's record is made that way, and never edited.
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
from pathlib import Path

from dashboard.cli import COMMANDS, main

HERE = Path(__file__).parent
SITE = ["evaluate", "--layer", "nyc", "--k", "50", "--site", "40.627, -74.108"]
RUNS = {
    "circle": SITE,
    "sector": [*SITE, "--shape", "sector", "--angle", "120", "--bearing", "30", "--device-share", "0.5"],
    "hexagon": [*SITE, "--shape", "polygon", "--estimator", "focal", "--location-error", "40m"],
    "case": ["evaluate", "--case", str(HERE / "case_version_1.json")],
    "layer": ["layer", "nyc"],
    "warrant": ["warrant", str(HERE / "warrant.txt")],
}


def flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"dashboard.cli.{command}").add_arguments(parser)
    return {flag: list(action.choices or ()) for action in parser._actions for flag in action.option_strings}


def arguments(module):
    """Each exported name, and each public member of a class, with its arguments in order."""
    exported = importlib.import_module(module)
    found = {name: getattr(exported, name) for name in exported.__all__}
    for name, value in list(found.items()):
        if inspect.isclass(value) and not issubclass(value, Exception):
            members = [*dir(value), *getattr(value, "__dataclass_fields__", ())]
            found |= {f"{name}.{member}": getattr(value, member, None) for member in members if member[0] != "_"}
    return {name: _parameters(value) for name, value in sorted(found.items())}


def _parameters(value):
    try:
        return list(inspect.signature(value).parameters)
    except (TypeError, ValueError):
        return []


def printed_json(words):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*words, "--json"]) == 0
    return json.loads(printed.getvalue())


if __name__ == "__main__":
    record = {
        "flags": {command: flags(command) for command in COMMANDS},
        "arguments": {module: arguments(module) for module in ("estimators", "estimators.simulation")},
        "json": {name: printed_json(words) for name, words in RUNS.items()},
    }
    lines = (
        f"{json.dumps(part)}: {{\n" + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "}"
        for part, items in record.items()
    )
    print("{" + ",\n".join(lines) + "}")
