"""`geofence-audit layer`: show what is understood of a population file, and of the place given with it."""

import argparse
from dataclasses import asdict

from dashboard.cli.data_options import PLACE_FLAGS, add_layer_options, open_data
from dashboard.cli.output import add_json_flag, report
from dashboard.files.questions import counted
from dashboard.population.summary import summarise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="a population file or a folder, nyc, practice or census:SSCCC")
    add_json_flag(parser)
    add_layer_options(parser)


def run(arguments: argparse.Namespace) -> None:
    data = open_data(arguments.path, arguments)
    summary = summarise(data.dataset, arguments.count)
    figures, rows, notices = dict(summary.figures), list(summary.rows), list(data.dataset.notices)
    if any(getattr(arguments, flag) for flag in PLACE_FLAGS):
        figures["parts"] = {}
        for kind, part in data.place.parts.items():
            length = len(next(iter(part.columns.values())))
            figures["parts"][kind] = {**asdict(part.identity), "options": dict(part.identity.options), "rows": length}
            rows.append((kind.capitalize(), f"{counted(length, 'row')}. {part.source}"))
            notices += part.notices
    report(arguments, figures, (f"{heading + ':':<14}{text}" for heading, text in rows), dict.fromkeys(notices))
