"""Finding a place, a part or a county's layer by name, and reading a part from a user's file. No network is used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeVar

from dashboard.identity import CENSUS_PREFIX, NEW_YORK, PRACTICE, Identity
from dashboard.progress import Progress, no_progress
from estimators import InputError

if TYPE_CHECKING:
    from dashboard.files.questions import Answers
    from dashboard.files.upload import Upload
    from dashboard.places.atlas import County
    from dashboard.places.census.county import SavedCounty
    from dashboard.places.place import Part, PartKind, Place
    from dashboard.population.dataset import Dataset

Saved = TypeVar("Saved", "Part", "Dataset")


def open_place(name: str) -> Place:
    """The parts on this computer of "nyc", "practice" or "census:SSCCC"."""
    if _is_county(name):
        return _saved(name).place
    if name.lower() == PRACTICE:
        from dashboard.places.practice import practice_place

        return practice_place()
    if name.lower() == NEW_YORK:
        from dashboard.places.landmarks import new_york_landmarks
        from dashboard.places.place import Place

        return Place("New York City", {"landmarks": new_york_landmarks()})
    raise InputError(f'No place is called "{name[:40]}". Give nyc, practice, or a county, as in census:51041.')


def reopen_part(kind: PartKind, identity: Identity) -> Part:
    """The part that a case recorded or, failing that, today's. The caller checks that it is the same."""
    place = open_place(identity.name)
    if not _is_county(identity.name):
        if kind not in place.parts:
            raise InputError(f"{place.title} has no {kind}.")
        return place.parts[kind]
    from dashboard.places.census.store import as_in_version_1

    saved = _saved(identity.name)
    ever = [part for each, part in reversed(saved.history) if each == kind]
    older = (as_in_version_1(saved.county, kind, part) for part in ever)
    part = _likeliest(identity, chain(ever, older), lambda each: each.identity.sha256) or place.parts.get(kind)
    command = how_to_get(identity, kind)
    if part is None:
        raise InputError(f"The case needs the {kind} of {place.title}. Use the Data page, or run: {command}")
    # The saved county may be a copy from the other side.
    if not part.is_as_recorded():
        raise InputError(f"The saved copy of {place.title} has had its {kind} altered. Run: {command} --refresh")
    return part


def open_county(fips: str) -> Dataset:
    return _saved(CENSUS_PREFIX + fips).layer


def reopen_county(identity: Identity, accept: Callable[[Dataset], bool] | None = None) -> Dataset:
    """The layer that a case was saved on or, failing that, today's. The caller checks that it is the same.

    `accept` recognizes the layer where the checksum is not the county's own, as under a joined table.
    """
    saved = _saved(identity.name)

    def checksum(layer: Dataset) -> str:
        return identity.sha256 if accept and accept(layer) else layer.identity.sha256

    return _likeliest(identity, saved.layers(), checksum) or saved.layer


def outline_of(place: Place) -> Any:
    """The county's outline, or None."""
    marks = place.parts.get("landmarks")
    return None if marks is None else marks.derived(_outline)


def _outline(landmarks: Part) -> Any:
    return next(iter(landmarks.shapes[landmarks.columns["kind"] == "outline"]), None)


def county_under(place: Place, lat: float, lon: float) -> County | None:
    """The county of a site. The bundled outlines are rough, so the exact line of a county in use overrules them."""
    import shapely

    from dashboard.places.atlas import counties_near

    near, blocks, outline = counties_near(lat, lon), place.parts.get("blocks"), outline_of(place)
    if blocks and not blocks.notices and outline is not None:
        is_inside = bool(shapely.intersects_xy(outline, lon, lat))
        near = tuple(sorted(near, key=lambda county: (county.layer_name == blocks.identity.name) != is_inside))
    return next(iter(near), None)


def read_part(
    kind: PartKind, uploads: Sequence[Upload], answers: Answers | None = None, progress: Progress = no_progress
) -> Part:
    """A user's own file of roads, traffic, addresses or buildings."""
    from dashboard.files.questions import Reading
    from dashboard.places.addresses import read_addresses
    from dashboard.places.buildings import read_buildings
    from dashboard.places.roads import read_roads, read_traffic

    readers = {"roads": read_roads, "traffic": read_traffic, "addresses": read_addresses, "buildings": read_buildings}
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
    years = [(option, year) for option, year in _years(identity) if year.isascii() and year.isdigit()]
    flags = "".join(f" --{option.replace('_', '-')} {year}" for option, year in years)
    return command(county) + (" --buildings" if kind == "buildings" else "") + flags


def _likeliest(identity: Identity, candidates: Iterable[Saved], checksum: Callable[[Saved], str]) -> Saved | None:
    """The one with the same checksum and year, or else the same checksum, or else the same year."""
    best, best_fit = None, (False, False)
    for each in candidates:
        same_year = _years(each.identity) == _years(identity)
        fit = (checksum(each) == identity.sha256, same_year and bool(_years(identity)))
        if fit[0] and same_year:
            return each
        if fit > best_fit:
            best, best_fit = each, fit
    return best


def _years(identity: Identity) -> list[tuple[str, str]]:
    return [(option, year) for option, year in identity.options if option in ("jobs_year", "traffic_year")]


def _is_county(name: str) -> bool:
    return name.lower().startswith(CENSUS_PREFIX)


def _saved(name: str) -> SavedCounty:
    from dashboard.places.census.store import saved_county

    return saved_county(name[len(CENSUS_PREFIX) :])
