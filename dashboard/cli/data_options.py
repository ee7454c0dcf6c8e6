"""The flags that name a layer and a place, and opening what they name."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashboard.cli.output import show_progress
from dashboard.identity import is_named
from dashboard.population.flags import READING_FLAGS
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.case.data import CaseData, Need
    from dashboard.case.file import SavedCase
    from dashboard.files.upload import Upload
    from dashboard.places.place import PartKind, Place

_READING_FLAGS = {
    "join": ("TABLE", "a data.census.gov or LODES table to put on the layer's polygons by GEOID"),
    **READING_FLAGS,
}
_PART_FLAGS: dict[PartKind, str] = {
    "roads": "lines, such as TIGER roads",
    "traffic": "daily traffic counts, as lines or points",
    "addresses": "TIGER address ranges, or address points",
    "buildings": "a file of the National Structure Inventory",
}
PLACE_FLAGS = ("place", *_PART_FLAGS, "answer")


def add_place_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the place", "A layer brings its own. A file replaces that part of it.")
    group.add_argument("--place", metavar="census:FIPS", help="a saved county, or nyc or practice")
    for kind, holds in _PART_FLAGS.items():
        group.add_argument(f"--{kind}", metavar="FILE", type=Path, help=holds)
    group.add_argument(
        "--answer",
        metavar="PART.OPTION=VALUE",
        action="append",
        default=[],
        help="answers a question about one of these files, such as traffic.aadt-column=ADT; may be repeated",
    )


def add_layer_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a file", "These are guessed where the file is clear.")
    group.add_argument(
        "--count",
        metavar="COLUMN",
        help="the column, band or time slice to count; a+b adds columns, and rows counts rows",
    )
    group.add_argument(
        "--also-count", metavar="COLUMN", action="append", default=[], help="another column of counts; may be repeated"
    )
    for flag, (metavar, explanation) in _READING_FLAGS.items():
        group.add_argument(f"--{flag}", metavar=metavar, help=explanation)
    add_place_options(parser)


def open_place(arguments: argparse.Namespace, own: Place | None = None) -> Place:
    """The place that the flags name, over the layer's own."""
    from dashboard.case.data import over
    from dashboard.files.questions import ChoiceNeeded
    from dashboard.places import opening
    from dashboard.places.place import Place

    place = own or Place()
    if arguments.place:
        place = over(place, opening.open_place(arguments.place))
    answers: dict[str, dict[str, str]] = {kind: {} for kind in _PART_FLAGS if getattr(arguments, kind)}
    for given in arguments.answer:
        question, _, value = given.partition("=")
        kind, _, option = question.partition(".")
        if kind not in answers or not (option and value):
            raise InputError(f"--answer {given[:60]} must name a file that was given, as in roads.crs=EPSG:2263.")
        answers[kind][option] = value
    for kind in (kind for kind in _PART_FLAGS if kind in answers):
        try:
            part = opening.read_part(kind, uploads_at(getattr(arguments, kind)), answers[kind], show_progress)
        except ChoiceNeeded as asked:
            listed = f": {', '.join(asked.choices[:30])}" if asked.choices else ""
            raise InputError(f"{asked.question} Answer with --answer {kind}.{asked.option}=VALUE{listed}.") from None
        place = replace(place, parts={**place.parts, kind: part})
    return place


def open_data(spec: str, arguments: argparse.Namespace) -> CaseData:
    """The layer for a name or a path, with its place. `arguments.count` then chooses among the layer's counts."""
    from dashboard.case.choices import PRESENT
    from dashboard.case.data import CaseData, open_layer

    answers = _reading_flags(arguments)
    table = uploads_at(answers.pop("join")) if "join" in answers else []
    if is_named(spec) and not table:
        refuse_flags(answers, f"says how to read a file, and {spec} is not one")
    answers.pop("also-count", None)
    # A table of addresses needs the place to be read at all.
    place = None if is_named(spec) else open_place(arguments)

    def opened(*counts: str) -> CaseData:
        named = {"count": "\n".join(filter(None, counts))} if any(counts) else {}
        dataset = open_layer(spec if place is None else uploads_at(spec), answers | named, table, place, show_progress)
        return CaseData(dataset, place or open_place(arguments, CaseData.of(dataset).place))

    try:
        return opened(arguments.count, *arguments.also_count)
    except InputError:
        # Unless a file has a column of that name, it is the model's count.
        if arguments.count != PRESENT:
            raise
    return opened(*arguments.also_count)


def open_case(path: Path, arguments: argparse.Namespace) -> tuple[SavedCase, CaseData]:
    """A saved case and its data, which is looked for beside it unless a flag says where it is."""
    from dashboard.case.data import CaseData, Shelf, find_data
    from dashboard.case.file import MAX_BYTES, read_case
    from dashboard.cli.files import read_at_most

    flags = _reading_flags(arguments)
    layer, table = getattr(arguments, "layer", None), flags.pop("join", None)
    refuse_flags(flags, "cannot change how a saved case's layer is read. Start a new case with --layer and --site")
    saved = read_case(read_at_most(path, MAX_BYTES))
    case, given = saved.case, open_place(arguments)
    if table and "join" not in dict(case.population.layer.options):
        raise InputError("--join says where a saved case's table is, and this case has none.")
    if layer:
        case = case.changed(layer=replace(case.population.layer, name=layer if is_named(layer) else Path(layer).name))
    if case.population.parts:
        case = case.changed(parts=tuple(part for part in case.population.parts if part[0] not in given.parts))
    folders = [path.expanduser().parent, *([Path(layer).expanduser().parent] if layer else [])]

    def files(need: Need) -> list[Upload]:
        if named := {"layer": layer, "joined table": table}.get(need.what):
            return uploads_at(named)
        # A case file may come from the other side, so it can name a file beside it and nothing else.
        is_plain = need.name.strip(". ") and not set(need.name) & set("/\\:\0")
        return next((uploads_at(at / need.name) for at in folders if is_plain and (at / need.name).is_file()), [])

    advice = "Put it in the same folder as the case file, or give its path with its own flag, such as --layer."
    data = find_data(case, Shelf(files, advice), show_progress)
    return saved, CaseData(data.dataset, data.place.with_parts(given))


def uploads_at(path: str | Path) -> list[Upload]:
    from dashboard.files.upload import Upload

    return Upload.at(Path(path).expanduser())


def refuse_flags(given: dict[str, Any], why: str) -> None:
    """A flag that would do nothing is refused, so that nobody thinks it was used."""
    if given:
        raise InputError(f"--{next(iter(given))} {why}.")


def data_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of the flags that only a layer gives a meaning to."""
    return _reading_flags(arguments) | ({"count": arguments.count} if arguments.count else {})


def _reading_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    flags = (*_READING_FLAGS, "also-count")
    return {flag: answer for flag in flags if (answer := getattr(arguments, flag.replace("-", "_"), None))}
