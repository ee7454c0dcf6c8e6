"""`geofence-audit evaluate`: the main page's figures, on the command line."""

import argparse
import re
from pathlib import Path
from typing import Any, get_args

from dashboard.assessment import Assessment
from dashboard.assessment.layers import Workspace
from dashboard.case.choices import Case, Estimator, Remedy
from dashboard.case.data import CaseData, count_named, is_present, position_of, recorded
from dashboard.case.file import write_case
from dashboard.cli.data_options import add_layer_options, open_case, open_data, refuse_flags, uploads_at
from dashboard.cli.files import open_warrant, write_whole
from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.notices import Notice
from dashboard.population.dataset import Dataset
from dashboard.report.as_json import as_json
from dashboard.report.as_text import as_text
from dashboard.units import parse_length
from dashboard.warrants import parse_when
from dashboard.warrants.windows import parse_moment
from estimators import InputError
from estimators.expansion import Weighting
from estimators.nesting import holds_scene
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
    "caption": "caption",
    "seed": "seed",
}
_AREA_FLAGS = ("scene", "moment", "add_people", "all_counted", "adopt")
_LENGTH_FLAGS = {"radius": "radius_m", "smooth": "smooth_m", "location_error": "location_error_m"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--layer", metavar="nyc|practice|census:FIPS|PATH", help="the population layer")
    add("--k", type=int, help="the privacy limit: a whole number of people")
    proposal = parser.add_mutually_exclusive_group(required=True)
    proposal.add_argument("--site", metavar='"LAT, LON"', help="the proposal's center, or an address or corner")
    proposal.add_argument("--warrant", type=Path, metavar="FILE", help="a warrant: PDF, Word, scan, text or GIS file")
    proposal.add_argument("--case", type=Path, metavar="FILE", help="a saved case; other flags change its choices")
    add("--radius", metavar="150m", help="the proposal's radius, with --site")
    add("--smooth", metavar="30m", help="the smoothing of a layer of points; 0 counts the points themselves")
    add("--estimator", choices=get_args(Estimator), help="how the adaptive perimeter is sized (default: lambda)")
    add("--shape", choices=get_args(ShapeKind), help="default: circle")
    add("--angle", type=float, metavar="DEG", help="a sector's angle (default: 90)")
    add("--sides", type=int, metavar="P", help="a polygon's sides (default: 6)")
    add("--bearing", type=float, metavar="DEG", help="of a sector's middle or a polygon's first corner (default: 0)")
    add("--confidence", type=float, metavar="Q", help="size fences with this margin, such as 0.95")
    add("--device-share", type=float, metavar="S", help="the share of people with a reporting device (default: 1)")
    add("--study-area", metavar="1.5km|all|FILE", help="a distance around the site, the whole layer, or a boundary")
    add("--study-crs", metavar="CODE", help="a boundary file's coordinate system, where it lacks one")
    add("--study-layer-name", metavar="NAME", help="which layer of a boundary file, where there are several")
    add("--weighting", choices=get_args(Weighting), help="how the study area's sites count (default: area)")
    add("--location-error", metavar="50m", help="also count the wider zone that this error could reach")
    add("--units", choices=("meters", "metres", "feet"), help="for output that people read (default: the warrant's)")
    add("--caption", help="a caption for the exhibit, kept in the saved case")
    add("--seed", type=int, help="the scatter's seed (default: 0)")
    add("--save-case", type=Path, metavar="FILE", help="save the case, to reopen it or print its exhibit")
    add("--when", metavar='"2026-03-10 16:20 to 17:20"', help="local time; with it, --count present is a layer too")
    add("--road-traffic", metavar='"ROAD=N"', action="append", help="your own vehicles a day; may be repeated")
    add = parser.add_argument_group("for an area").add_argument
    add("--area", type=int, metavar="N", help="which of a warrant's areas these flags are for (default: all that fit)")
    add("--scene", metavar='"LAT, LON"', help="the point that every narrower fence must keep (default: the center)")
    add("--moment", metavar="16:50", help="the time that a shorter window must keep (default: its middle)")
    add("--add-people", metavar='"NAME=N"', action="append", help="a head count; may be repeated")
    add("--all-counted", action="store_true", default=None, help="state that everyone there is counted")
    add("--adopt", choices=get_args(Remedy), help="the narrower fence for the exhibit (default: the first)")
    add_json_flag(parser)
    add_layer_options(parser)


def run(arguments: argparse.Namespace) -> None:
    case, data, notices = _starting_case(arguments)
    case = _with_area_flags(_with_flags(case, data.dataset, arguments), data, arguments)
    assessment = Assessment(case, data, Workspace(show_progress))
    _refuse_idle_flags(assessment, arguments)
    figures, lines = (as_json(assessment), []) if arguments.json else ({}, list(as_text(assessment)))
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
    data = open_data(arguments.layer, arguments)
    case = Case.on(data.dataset.identity, *data.dataset.start)
    if arguments.warrant:
        return case.with_warrant(open_warrant(arguments.warrant, data.dataset.start, data.place)), data, ()
    (lat, lon), address = position_of(arguments.site, data.place)
    case = case.at_site(lat, lon, address)
    return case, data, ()


def _with_flags(case: Case, dataset: Dataset, arguments: argparse.Namespace) -> Case:
    given = {flag: value for flag, value in vars(arguments).items() if value is not None}
    changes: dict[str, Any] = {field: given[flag] for flag, field in _PLAIN_FLAGS.items() if flag in given}
    for flag, field in _LENGTH_FLAGS.items():
        if flag in given:
            changes[field] = parse_length(given[flag], f"--{flag.replace('_', '-')}")
    if "count" in given:
        changes["count"] = count_named(given["count"], dataset)
    if "units" in given:
        changes["units"] = "feet" if given["units"] == "feet" else "metres"
    if "when" in given:
        if case.warrant and all(area.windows for area in case.warrant.areas):
            raise InputError("--when goes with a site, or a warrant that gives no time. This warrant gives its own.")
        changes["windows"] = parse_when(given["when"])
    if "road_traffic" in given:
        changes["traffic"] = _named(case.population.traffic, given["road_traffic"], "--road-traffic")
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


def _with_area_flags(case: Case, data: CaseData, arguments: argparse.Namespace) -> Case:
    number, areas = arguments.area, case.areas
    if number is not None and not 1 <= number <= len(areas):
        raise InputError(f"--area must be from 1 to {len(areas)}.")
    if number and not any(getattr(arguments, flag) for flag in _AREA_FLAGS):
        raise InputError("--area goes with --scene, --moment, --add-people, --all-counted or --adopt.")
    chosen = [number - 1] if number else range(len(areas))
    if arguments.add_people and len(chosen) > 1:
        raise InputError("Say which of the warrant's areas the head count is in, with --area N.")
    if arguments.scene:
        scene = position_of(arguments.scene, data.place)[0]
        if not (holding := [index for index in chosen if holds_scene(areas[index].fence, scene)]):
            raise InputError("The scene is outside the proposal. No fence inside the proposal could keep it.")
        for index in holding:
            case = case.choosing(index, scene=scene)
    for index in chosen:
        if arguments.add_people:
            case = case.choosing(
                index, added=_named(case.area_choices[index].added, arguments.add_people, "--add-people")
            )
        moment = arguments.moment and parse_moment(arguments.moment)
        given = {"moment": moment, "all_counted": arguments.all_counted, "adopted": arguments.adopt}
        case = case.choosing(index, **{name: value for name, value in given.items() if value is not None})
    return case


def _named(before: tuple[tuple[str, int], ...], entries: list[str], flag: str) -> tuple[tuple[str, int], ...]:
    """A name that the case already has takes the new figure."""
    figures: dict[str, int] = {}
    for entry in entries:
        name, _, figure = (part.strip() for part in entry.rpartition("="))
        if not name or not re.fullmatch(r"[0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2}", figure):
            raise InputError(f'{flag} needs a name and a whole number, as in "Name=120", not {entry[:60]!r}.')
        if name in figures:
            raise InputError(f"{flag} gives {name[:60]!r} twice.")
        figures[name] = int(figure.replace(",", ""))
    return tuple({**dict(before), **figures}.items())


def _refuse_idle_flags(assessment: Assessment, arguments: argparse.Namespace) -> None:
    areas = [assessment.areas[arguments.area - 1]] if arguments.area else assessment.areas
    timed = {flag: getattr(arguments, flag.replace("-", "_")) for flag in ("add-people", "moment", "road-traffic")}
    timed["count present"] = is_present(arguments.count, assessment.dataset)
    if not any(area.area.windows for area in areas):
        refuse_flags({flag: 1 for flag in timed if timed[flag]}, "needs a time window. Give one with --when")
    if timed["count present"] and all(area.layers is area.own_layers for area in assessment.areas):
        raise InputError("--count present needs a layer of residents, and data at the site.")
    if arguments.moment and not any(area.holds_moment for area in areas):
        raise InputError("--moment is outside the time window.")
    if arguments.road_traffic:
        cut = dict.fromkeys(road.key for area in assessment.areas if area.present for road in area.present.roads)
        if unknown := [name for name, _ in _named((), arguments.road_traffic, "--road-traffic") if name not in cut]:
            raise InputError(f"The fence cuts no road named {unknown[0][:60]!r}. It cuts: {'; '.join(cut) or 'none'}.")
    if arguments.adopt and not any(area.adopted and area.adopted.how.remedy == arguments.adopt for area in areas):
        offered = dict.fromkeys(offer.how.remedy for area in areas for offer in area.offers)
        raise InputError(f"--adopt {arguments.adopt} is not on offer here. On offer: {', '.join(offered) or 'none'}.")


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
