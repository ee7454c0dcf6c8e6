"""How every command prints: lines for people, or JSON."""

import argparse
import json
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from dashboard.notices import Notice


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, in meters and unrounded")


def report(
    arguments: argparse.Namespace, figures: Mapping[str, Any], lines: Iterable[str], notices: Iterable[Notice] = ()
) -> None:
    """Print the figures as JSON if that was asked for, and otherwise the lines. Both end with the warnings."""
    if arguments.json:
        print(json.dumps({**figures, "warnings": [asdict(notice) for notice in notices]}, indent=2, allow_nan=False))
        return
    for line in (*lines, *(f"Warning: {notice.message}" for notice in notices)):
        print(printable(line))


def show_progress(share: float, doing: str) -> None:
    """Progress on standard error, rewritten in place. Silent unless a person is watching."""
    if sys.stderr.isatty():
        print(f"\r{printable(doing)[:70]:<70} {share:4.0%}", end="\n" if share >= 1 else "", file=sys.stderr)


def printable(text: str) -> str:
    """Text with control characters blanked, so that a name from a file cannot steer the terminal."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cf") and c != "\n" else c for c in text)
