"""`geofence-audit evaluate`: the main page's figures, on the command line."""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace
from dashboard.case.choices import Case, Estimator
from dashboard.case.data import CaseData, recorded
from dashboard.case.file import write_case
from dashboard.cli.data_options import add_layer_options, open_case, open_data, refuse_flags, uploads_at
from dashboard.cli.files import open_warrant, write_whole
from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.notices import Notice
from dashboard.population.dataset import Dataset
from dashboard.report import findings, tables
from dashboard.report.as_json import as_json
from dashboard.units import Units, parse_length
from dashboard.warrants import parse_site
from dashboard.warrants.exports import describe_fence
from estimators import InputError
from estimators.expansion import Weighting
from estimators.shapes import ShapeKind

_PLAIN_FLAGS = {
    "k": "k",
    "estimator": "estimator",
    "shape": "shape_kind",
    "angle": "angle_deg",
    "sides": "sides",
    "bearing": "bearing_deg",
    "confidence": "confidence",
    "device_share": "device_share",
    "weighting": "weighting",
    "units": "units",
    "caption": "caption",
    "seed": "seed",
}
_LENGTH_FLAGS = {"radius": "radius_m", "smooth": "smooth_m", "location_error": "location_error_m"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--layer", metavar="nyc|census:FIPS|PATH", help="the population layer")
    add("--k", type=int, help="the privacy limit: a whole number of people")
    proposal = parser.add_mutually_exclusive_group(required=True)
    proposal.add_argument("--site", metavar='"LAT, LON"', help="the centre of the proposal")
    proposal.add_argument("--warrant", type=Path, metavar="FILE", help="a warrant's wording, GeoJSON, KML or CSV")
    proposal.add_argument("--case", type=Path, metavar="FILE", help="a saved case; other flags change its choices")
    add("--radius", metavar="150m", help="the proposal's radius, with --site")
    add("--smooth", metavar="30m", help="the smoothing of a layer of points; 0 counts the points themselves")
    add("--estimator", choices=get_args(Estimator), help="how the adaptive perimeter is sized (default: lambda)")
    add("--shape", choices=get_args(ShapeKind), help="default: circle")
    add("--angle", type=float, metavar="DEG", help="a sector's angle (default: 90)")
    add("--sides", type=int, metavar="P", help="a polygon's sides (default: 6)")
    add("--bearing", type=float, metavar="DEG", help="of a sector's middle or a polygon's first corner (default: 0)")
    add("--confidence", type=float, metavar="Q", help="stay within k with this probability, such as 0.95")
    add("--device-share", type=float, metavar="S", help="the share of people with a reporting device (default: 1)")
    add("--study-area", metavar="1.5km|all|FILE", help="a distance round the site, the whole layer, or a boundary")
    add("--study-crs", metavar="CODE", help="a boundary file's coordinate system, where it lacks one")
    add("--study-layer-name", metavar="NAME", help="which layer of a boundary file, where there are several")
    add("--weighting", choices=get_args(Weighting), help="how the study area's sites count (default: area)")
    add("--location-error", metavar="50m", help="also count the wider zone that this error could reach")
    add("--units", choices=get_args(Units), help="for output that people read (default: metres)")
    add("--caption", help="a caption for the exhibit, kept in the saved case")
    add("--seed", type=int, help="the scatter's seed (default: 0)")
    add("--save-case", type=Path, metavar="FILE", help="save the case, to reopen it or print its exhibit")
    add_json_flag(parser)
    add_layer_options(parser)


def run(arguments: argparse.Namespace) -> None:
    case, data, notices = _starting_case(arguments)
    assessment = Assessment(_with_flags(case, data.dataset, arguments), data, Workspace(show_progress))
    figures, lines = (as_json(assessment), []) if arguments.json else ({}, list(_lines(assessment)))
    show_progress(1, "Done")
    if arguments.save_case:
        write_whole(arguments.save_case, write_case(recorded(assessment.case, data)))
    report(arguments, figures, lines, (*notices, *data.dataset.notices, *assessment.notices))


def _starting_case(arguments: argparse.Namespace) -> tuple[Case, CaseData, tuple[Notice, ...]]:
    if arguments.case:
        saved, data = open_case(arguments.case, arguments)
        return saved.case, data, saved.notices
    if arguments.layer is None or arguments.k is None:
        raise InputError("Give the layer and the privacy limit, such as --layer nyc --k 50.")
    site = None if arguments.site is None else parse_site(arguments.site)
    data = open_data(arguments.layer, arguments)
    case = Case.on(data.dataset.identity, *(site or data.dataset.start))
    if arguments.warrant:
        case = case.with_warrant(open_warrant(arguments.warrant, data.dataset.start))
    return case, data, ()


def _with_flags(case: Case, dataset: Dataset, arguments: argparse.Namespace) -> Case:
    given = {flag: value for flag, value in vars(arguments).items() if value is not None}
    changes: dict[str, Any] = {field: given[flag] for flag, field in _PLAIN_FLAGS.items() if flag in given}
    for flag, field in _LENGTH_FLAGS.items():
        if flag in given:
            changes[field] = parse_length(given[flag], f"--{flag.replace('_', '-')}")
    if "count" in given:
        changes["count"] = dataset.realisation(given["count"])
    case = case.changed(**changes)
    if case.warrant and "radius" in given:
        raise InputError("--radius goes with --site. A warrant gives its own sizes.")
    for flag, shape in (("angle", "sector"), ("sides", "polygon")):
        if flag in given and case.sizing.shape_kind != shape:
            raise InputError(f"--{flag} needs --shape {shape}.")
    if "bearing" in given and case.sizing.shape_kind == "circle":
        raise InputError("--bearing needs --shape sector or --shape polygon.")
    if "smooth" in given and dataset.geometry.kind != "points":
        raise InputError("--smooth goes with a layer of points, and this one is not.")
    return _with_study_area(case, arguments)


def _with_study_area(case: Case, arguments: argparse.Namespace) -> Case:
    choice = arguments.study_area or ""
    path, options = Path(choice).expanduser(), {"crs": arguments.study_crs, "layer-name": arguments.study_layer_name}
    if choice.lower() in ("", "all") or not (path.exists() or path.suffix[1:2].isalpha()):
        refuse_flags({f"study-{flag}": 1 for flag in options if options[flag]}, "goes with a boundary file")
        if choice.lower() in ("", "all"):
            return case.changed(extent="all") if choice else case
        return case.changed(extent="distance", within_m=parse_length(choice, "--study-area, unless all or a file,"))
    from dashboard.population.readers import read_boundary

    try:
        return case.with_boundary(read_boundary(uploads_at(path), options))
    except InputError as error:
        raise InputError("The study area: " + re.sub("--(?=crs|layer-name)", "--study-", str(error))) from error


def _lines(assessment: Assessment) -> Iterator[str]:
    case = assessment.case
    for index, area in enumerate(assessment.areas):
        if case.warrant:
            yield area.area.name
        yield findings.headline(assessment, area)
        for label, value, detail in findings.site_cards(assessment, area):
            yield f"  {label}: {value}." + (f" {detail}." if detail else "")
        if area.study:
            yield f"\nSelective expansion (taking in more than the limit) {findings.study_name(case)}:"
            yield from (
                f"  {label}: {value} {detail}." for label, value, detail in findings.expansion_cards(case, area.study)
            )
            yield f"  {findings.study_note(assessment, area.study)}"
        yield from _table(tables.estimators(assessment, area))
        if shares := assessment.areas[index].groups:
            yield from _table(tables.groups(shares))
        for offer in assessment.areas[index].offers:
            held = findings.holding(assessment, offer.measured.tally, offer.noun)
            yield f"\n{findings.REMEDIES[offer.remedy]}: {held}."
            yield findings.offer_note(assessment, area, offer)
            yield describe_fence(offer.measured.fence, case.units)
        yield ""
    if case.warrant or case.proposal.location_error_m:
        yield from _table(tables.areas(assessment))
        yield findings.DURATION_NOTE
    yield findings.basis(assessment)


def _table(table: tables.TextTable) -> Iterator[str]:
    rows = [table.header, *table.rows]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    yield ""
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
