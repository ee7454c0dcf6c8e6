"""`geofence-audit find`: where an address or a corner is."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from dashboard.cli.data_options import add_place_options, open_place
from dashboard.cli.output import add_json_flag, report
from dashboard.places.addresses import Match, find, only_sure
from dashboard.wording import position


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", nargs="+", metavar="TEXT", help='such as "251 East Main Street" or "13th and I St NW"')
    add_place_options(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    place = open_place(arguments)
    matches = find(" ".join(arguments.text), place)
    figures = {"matches": [{**asdict(match), "sure": match.sure} for match in matches]}
    notices = [notice for kind in ("roads", "addresses") if kind in place.parts for notice in place.parts[kind].notices]
    report(arguments, figures, _lines(matches), notices)


def _lines(matches: Sequence[Match]) -> Iterator[str]:
    if not only_sure(matches):
        yield f"It could be any of {len(matches)} places:" if matches[1:] else "There is no exact match. The closest:"
    for match in matches:
        yield f"{position(match.lat, match.lon)}  {match.description}"
    yield from dict.fromkeys(match.note for match in matches)
