"""`geofence-audit audit`: a provider's return against what the warrant allowed."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from dashboard.assessment.returns import Audit
from dashboard.case.file import MAX_BYTES, read_case
from dashboard.cli.data_options import uploads_at
from dashboard.cli.files import open_warrant, read_at_most
from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.report import returns
from dashboard.report.as_text import table_lines
from dashboard.returns import OPTIONS, read_return
from dashboard.units import Units
from estimators import InputError

_VALUES = {
    "date-order": ("month-first", "day-first"),
    "radius-unit": ("meters", "feet"),
    "longitudes": ("east", "west"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="RETURN", help="the provider's table, as CSV or Excel")
    allowed = parser.add_mutually_exclusive_group(required=True)
    allowed.add_argument("--warrant", type=Path, metavar="FILE", help="the warrant that it answers")
    allowed.add_argument("--case", type=Path, metavar="FILE", help="a saved case")
    add("--zone", metavar="NAME", help="for times that give none: UTC, EST, America/Chicago, or local for the site's")
    add("--device-ids", action="store_true", help="name devices by the provider's ids, not as Device 1, 2, 3")
    add_json_flag(parser)
    group = parser.add_argument_group("reading the return", "These are guessed where the file is clear.")
    for option, name in OPTIONS.items():
        if option != "zone":
            choices = _VALUES.get(option)
            group.add_argument(f"--{option}", metavar=None if choices else "NAME", choices=choices, help=name.lower())


def run(arguments: argparse.Namespace) -> None:
    if arguments.warrant:
        warrant = open_warrant(arguments.warrant)
        areas, units, notices = warrant.areas, warrant.units or "metres", warrant.notices
    else:
        saved = read_case(read_at_most(arguments.case, MAX_BYTES))
        areas, units, notices = saved.case.areas, saved.case.units, saved.notices
    if Path(arguments.file).expanduser().is_dir():
        raise InputError("A return is one file, not a folder.")
    answers = {option: given for option in OPTIONS if (given := getattr(arguments, option.replace("-", "_")))}
    audit = Audit(read_return(uploads_at(arguments.file)[0], answers, show_progress), areas)
    show_progress(1, "Done")
    figures = returns.as_json(audit, arguments.device_ids) if arguments.json else {}
    report(arguments, figures, _lines(audit, units, arguments.device_ids), (*audit.notices, *notices))


def _lines(audit: Audit, units: Units, real_ids: bool) -> Iterator[str]:
    yield from (returns.headline(audit), returns.who_was_inside(audit), returns.period(audit))
    for table in (returns.summary(audit, units), returns.devices(audit, real_ids, 20), returns.reading(audit)):
        yield from table_lines(table)
    yield f"\n{returns.CAVEAT}"
