"""`geofence-audit exhibit`: print a saved case as a PDF."""

import argparse
from pathlib import Path

from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace
from dashboard.assessment.returns import Audit
from dashboard.case import Case
from dashboard.cli.audit import open_return
from dashboard.cli.data_options import add_place_options, open_case
from dashboard.cli.files import refuse_overwriting, write_whole
from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.files.questions import ChoiceNeeded
from dashboard.report.exhibit import make_exhibit
from dashboard.report.exhibit.return_sheet import ReturnSheet
from estimators import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a saved case")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.pdf", required=True, help="where to write the PDF")
    parser.add_argument("--layer", metavar="PATH", help="the case's layer, if it is not in the case file's folder")
    parser.add_argument("--join", metavar="TABLE", help="the same for its joined table")
    parser.add_argument("--return", dest="returned", metavar="FILE", help="add a page on the provider's return")
    parser.add_argument("--device-ids", action="store_true", help="print its own ids there, not Device 1, 2, 3")
    add_json_flag(parser)
    add_place_options(parser)


def run(arguments: argparse.Namespace) -> None:
    refuse_overwriting(arguments.output, arguments.case, "case file")
    refuse_overwriting(arguments.output, arguments.returned, "return")
    if arguments.device_ids and not arguments.returned:
        raise InputError("--device-ids goes with --return.")
    saved, data = open_case(arguments.case, arguments)
    assessment = Assessment(saved.case, data, Workspace(show_progress))
    audit = _audit(arguments.returned, saved.case) if arguments.returned else None
    exhibit = make_exhibit(assessment, ReturnSheet(audit, arguments.device_ids) if audit else None)
    write_whole(arguments.output, exhibit.pdf)
    show_progress(1, "Done")
    notices = (*saved.notices, *data.dataset.notices, *assessment.notices, *exhibit.notices)
    notices += audit.notices if audit else ()
    report(arguments, {"file": str(arguments.output)}, [f"Wrote {arguments.output}."], notices)


def _audit(name: str, case: Case) -> Audit:
    try:
        return Audit(open_return(name, case.discovery.return_file, {}), case.areas)
    except ChoiceNeeded as asked:
        how = f"geofence-audit audit RETURN --case CASE --{asked.option} ANSWER --save-case CASE"
        raise InputError(f"{asked.question} Keep the answer in the case first: {how}") from None
