"""Finding a place, a part or a county's layer by name, and reading a part from a user's file. No network is used."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from dashboard.identity import CENSUS_PREFIX, Identity
from dashboard.progress import Progress, no_progress
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.files.questions import Answers
    from dashboard.files.upload import Upload
    from dashboard.places.place import Part, PartKind, Place
    from dashboard.population.dataset import Dataset


def open_place(name: str) -> Place:
    """The parts on this computer of "nyc", "practice" or "census:SSCCC"."""
    if name.lower().startswith(CENSUS_PREFIX):
        from dashboard.places.census.service import saved_county

        return saved_county(name[len(CENSUS_PREFIX) :]).place
    if name.lower() == "nyc":
        from dashboard.places.place import Place

        return Place("New York City")
    raise InputError(f'No place is called "{name[:40]}". Give nyc, practice, or a county, as in census:51041.')


def reopen_part(kind: PartKind, identity: Identity) -> Part:
    """The part that a case recorded or, failing that, today's. The caller checks that it is the same."""
    place = open_place(identity.name)
    if kind not in place.parts:
        raise InputError(f"The {kind} of {place.title} are not on this computer. Run: {how_to_get(identity, kind)}")
    return place.parts[kind]


def open_county(fips: str) -> Dataset:
    from dashboard.places.census import service

    return service.open_county(fips)


def reopen_county(identity: Identity, accept: Callable[[Dataset], bool] | None = None) -> Dataset:
    """The layer that a case was saved on or, failing that, today's. The caller checks that it is the same.

    `accept` recognizes the layer where the checksum is not the county's own, as under a joined table.
    """
    from dashboard.places.census.service import saved_county

    layers = saved_county(identity.name[len(CENSUS_PREFIX) :]).layers
    return next(filter(accept or (lambda layer: layer.identity.sha256 == identity.sha256), layers), layers[0])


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

    is_county = identity.name.lower().startswith(CENSUS_PREFIX)
    if not is_county or not (county := by_fips().get(identity.name[len(CENSUS_PREFIX) :])):
        return ""
    # The identity may come from the other side's case file, and the command may be pasted into a shell.
    year = dict(identity.options).get("jobs_year", "")
    flag = f" --jobs-year {year}" if year.isascii() and year.isdigit() else ""
    return f"geofence-audit census {county.postal} {county.fips}{flag}"
