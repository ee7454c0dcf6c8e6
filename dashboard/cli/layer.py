"""`geofence-audit layer`: show what is understood of a population file."""

import argparse

from dashboard.cli.data_options import add_layer_options, open_data
from dashboard.cli.output import add_json_flag, report
from dashboard.population.summary import summarise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="a population file or a folder, nyc, or census:SSCCC")
    add_json_flag(parser)
    add_layer_options(parser)


def run(arguments: argparse.Namespace) -> None:
    dataset = open_data(arguments.path, arguments).dataset
    summary = summarise(dataset, arguments.count)
    report(
        arguments, summary.figures, (f"{heading + ':':<14}{text}" for heading, text in summary.rows), dataset.notices
    )
