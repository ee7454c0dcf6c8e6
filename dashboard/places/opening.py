"""Finding a place, a part or a county's layer by name, and reading a part from a user's file. No network is used."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from dashboard.identity import CENSUS_PREFIX, Identity
from dashboard.progress import Progress, no_progress
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.files.questions import Answers
    from dashboard.files.upload import Upload
    from dashboard.places.census.county import SavedCounty
    from dashboard.places.place import Part, PartKind, Place
    from dashboard.population.dataset import Dataset


def open_place(name: str) -> Place:
    """The parts on this computer of "nyc", "practice" or "census:SSCCC"."""
    if _is_county(name):
        return _saved(name).place
    if name.lower() == "nyc":
        from dashboard.places.landmarks import new_york_landmarks
        from dashboard.places.place import Place

        return Place("New York City", {"landmarks": new_york_landmarks()})
    raise InputError(f'No place is called "{name[:40]}". Give nyc, practice, or a county, as in census:51041.')


def reopen_part(kind: PartKind, identity: Identity) -> Part:
    """The part that a case recorded or, failing that, today's. The caller checks that it is the same."""
    place = open_place(identity.name)
    history = _saved(identity.name).history if _is_county(identity.name) else ()
    ever = [part for each, part in reversed(history) if each == kind]
    same = [part for part in ever if part.identity.sha256 == identity.sha256]
    of_that_year = [part for part in ever if identity.options and part.identity.options == identity.options]
    if part := next(iter(same + of_that_year), place.parts.get(kind)):
        return part
    mend = f" Get them on the Data page, or run: {how_to_get(identity, kind)}" if history else ""
    raise InputError(f"The {kind} data of {place.title} are not on this computer.{mend}")


def open_county(fips: str) -> Dataset:
    return _saved(CENSUS_PREFIX + fips).layer


def reopen_county(identity: Identity, accept: Callable[[Dataset], bool] | None = None) -> Dataset:
    """The layer that a case was saved on or, failing that, today's. The caller checks that it is the same.

    `accept` recognizes the layer where the checksum is not the county's own, as under a joined table.
    """
    saved, year = _saved(identity.name), dict(identity.options).get("jobs_year")
    same = filter(accept or (lambda layer: layer.identity.sha256 == identity.sha256), saved.layers())
    of_that_year = (layer for layer in saved.layers() if ("jobs_year", year) in layer.identity.options)
    return next(chain(same, of_that_year), saved.layer)


def outline_of(place: Place) -> Any:
    """The county's outline, or None."""
    marks = place.parts.get("landmarks")
    return None if marks is None else next(iter(marks.shapes[marks.columns["kind"] == "outline"]), None)


def read_part(
    kind: PartKind, uploads: Sequence[Upload], answers: Answers | None = None, progress: Progress = no_progress
) -> Part:
    """A user's own file of roads, traffic, addresses or buildings."""
    from dashboard.files.questions import Reading
    from dashboard.places.roads import read_roads, read_traffic

    readers = {"roads": read_roads, "traffic": read_traffic}
    if kind not in readers:
        raise InputError(f"A file cannot stand for a place's {kind}.")
    return readers[kind](uploads, Reading(answers, progress))


def how_to_get(identity: Identity, kind: PartKind | None = None) -> str:
    """The command that fetches a county's layer, or one part of it. Bundled data and files have none."""
    from dashboard.places.atlas import by_fips
    from dashboard.places.census.urls import command

    if not _is_county(identity.name) or not (county := by_fips().get(identity.name[len(CENSUS_PREFIX) :])):
        return ""
    # The identity may come from the other side's case file, and the command may be pasted into a shell.
    year = dict(identity.options).get("jobs_year", "")
    flag = f" --jobs-year {year}" if year.isascii() and year.isdigit() else ""
    return command(county) + flag


def _is_county(name: str) -> bool:
    return name.lower().startswith(CENSUS_PREFIX)


def _saved(name: str) -> SavedCounty:
    from dashboard.places.census.store import saved_county

    return saved_county(name[len(CENSUS_PREFIX) :])
