"""`geofence-audit exhibit`: print a saved case as a PDF."""

import argparse
from pathlib import Path

from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace
from dashboard.cli.data_options import add_place_options, open_case
from dashboard.cli.files import write_whole
from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.report.exhibit import make_exhibit
from estimators import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a saved case")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.pdf", required=True, help="where to write the PDF")
    parser.add_argument("--layer", metavar="PATH", help="the case's layer, if it is not in the case file's folder")
    parser.add_argument("--join", metavar="TABLE", help="the same for its joined table")
    add_json_flag(parser)
    add_place_options(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.output.expanduser().resolve() == arguments.case.expanduser().resolve():
        raise InputError("The PDF would overwrite the case file. Give it another name.")
    saved, data = open_case(arguments.case, arguments)
    assessment = Assessment(saved.case, data, Workspace(show_progress))
    exhibit = make_exhibit(assessment)
    write_whole(arguments.output, exhibit.pdf)
    show_progress(1, "Done")
    notices = (*saved.notices, *data.dataset.notices, *assessment.notices, *exhibit.notices)
    report(arguments, {"file": str(arguments.output)}, [f"Wrote {arguments.output}."], notices)
