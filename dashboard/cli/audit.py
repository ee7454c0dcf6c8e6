"""`geofence-audit audit`: a provider's return against what the warrant allowed."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace
from dashboard.assessment.returns import Audit
from dashboard.case.file import MAX_BYTES, read_case, write_case
from dashboard.cli.data_options import PLACE_FLAGS, add_place_options, open_case, open_place, refuse_flags, uploads_at
from dashboard.cli.files import open_warrant, read_at_most, refuse_overwriting, write_whole
from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.files.questions import Answers
from dashboard.identity import PRACTICE, Identity
from dashboard.notices import Notice
from dashboard.report import returns
from dashboard.report.as_text import table_lines
from dashboard.returns import OPTIONS, Return, reopen_return
from dashboard.returns.practice import practice_return
from dashboard.units import Units
from estimators import InputError

_VALUES = {
    "date-order": ("month-first", "day-first"),
    "radius-unit": ("meters", "feet"),
    "longitudes": ("east", "west"),
}
_DEVICES_LISTED = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="RETURN", help="the provider's table as CSV or Excel, or practice for the practice town's")
    allowed = parser.add_mutually_exclusive_group(required=True)
    allowed.add_argument("--warrant", type=Path, metavar="FILE", help="the warrant that it answers")
    allowed.add_argument(
        "--case", type=Path, metavar="FILE", help="a saved case; adds its estimate and narrower fences"
    )
    zones = "UTC, EST, America/Chicago, or local for the site's"
    add("--zone", dest="return zone", metavar="NAME", help=f"for times that give none: {zones}")
    add("--device-ids", action="store_true", help="name devices by the provider's ids, not as Device 1, 2, 3")
    add("--layer", metavar="PATH", help="the case's layer, if it is not in the case file's folder")
    add("--join", metavar="TABLE", help="the same for its joined table")
    add("--save-case", type=Path, metavar="FILE", help="save the case with the return's checksum and column choices")
    add_json_flag(parser)
    group = parser.add_argument_group("reading the return", "These are guessed where the file is clear.")
    for option in (option for option in OPTIONS if option != "zone"):
        # The prefix keeps these apart from the flags of the same names that say how a layer is read.
        dest, choices = f"return {option}", _VALUES.get(option)
        metavar = None if choices else "NAME"
        group.add_argument(f"--{option}", dest=dest, metavar=metavar, choices=choices, help=OPTIONS[option].lower())
    add_place_options(parser)


def run(arguments: argparse.Namespace) -> None:
    given = {flag: value for flag, value in vars(arguments).items() if value}
    answers = {option: given[f"return {option}"] for option in OPTIONS if f"return {option}" in given}
    assessment = None
    if arguments.warrant:
        idle = given.keys() & {"layer", "join", "save_case"}
        refuse_flags({flag.replace("_", "-"): True for flag in sorted(idle)}, "goes with --case")
        returned = open_return(arguments.file, None, answers)
        warrant = open_warrant(arguments.warrant, place=open_place(arguments))
        audit, units, notices = Audit(returned, warrant.areas), warrant.units or "metres", warrant.notices
    else:
        refuse_overwriting(arguments.save_case, arguments.file, "return")
        saved = read_case(read_at_most(arguments.case, MAX_BYTES))
        returned = open_return(arguments.file, saved.case.discovery.return_file, answers)
        audit, units, notices = Audit(returned, saved.case.areas), saved.case.units, saved.notices
        try:
            reopened, data = open_case(arguments.case, arguments)
        except InputError as error:
            if given.keys() & {"layer", "join", *PLACE_FLAGS}:
                raise
            notices += (Notice("no_estimate", f"The estimate and the narrower fences are left out. {error}"),)
        else:
            assessment = Assessment(reopened.case, data, Workspace(show_progress))
            notices += assessment.notices
        if arguments.save_case:
            write_whole(arguments.save_case, write_case(saved.case.changed(return_file=returned.identity)))
    figures = returns.as_json(audit, assessment, arguments.device_ids) if arguments.json else {}
    lines = [] if arguments.json else list(_lines(audit, assessment, units, arguments.device_ids))
    show_progress(1, "Done")
    report(arguments, figures, lines, (*audit.notices, *notices))


def open_return(name: str, saved: Identity | None, answers: Answers) -> Return:
    if Path(name).expanduser().is_dir() and name != PRACTICE:
        raise InputError("A return is one file, not a folder.")
    return reopen_return(practice_return() if name == PRACTICE else uploads_at(name)[0], saved, answers, show_progress)


def _lines(audit: Audit, assessment: Assessment | None, units: Units, real_ids: bool) -> Iterator[str]:
    yield from (returns.headline(audit), returns.who_was_inside(audit), returns.period(audit))
    tables = [returns.summary(audit, units), returns.devices(audit, real_ids, _DEVICES_LISTED)]
    if assessment:
        yield returns.beside_people(audit, assessment)
        tables += [returns.spared(audit, assessment, index) for index in range(len(audit.areas))]
    for table in tables:
        yield from table_lines(table)
        yield from filter(None, [table.caption])
    yield from ("", returns.read_as(audit), returns.CAVEAT)
