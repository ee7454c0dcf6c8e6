"""Finding the data that a case names. The app, the command line and the exhibit's instructions all come here."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from dashboard.case.choices import PRESENT, Case
from dashboard.files.upload import Upload, combined_digest
from dashboard.identity import CENSUS_PREFIX, NEW_YORK, PRACTICE, Identity, is_named
from dashboard.places import opening
from dashboard.places.addresses import find_one, geocode
from dashboard.places.place import Part, PartKind, Place
from dashboard.population.bundled import new_york
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress, no_progress
from dashboard.warrants import parse_site
from estimators import InputError
from estimators.fences import Position

_WORDS_OF_COORDINATES = set("north south east west lat latitude lon long lng longitude deg degrees nan inf".split())  # noqa: SIM905


@dataclass(frozen=True, eq=False)
class CaseData:
    dataset: Dataset
    place: Place

    @property
    def is_bundled(self) -> bool:
        names = {self.dataset.identity.name, *(part.identity.name for part in self.place.parts.values())}
        return names <= {NEW_YORK, PRACTICE} and not self.dataset.identity.options

    @classmethod
    def of(cls, dataset: Dataset) -> "CaseData":
        """A layer with the place that goes by its name, if there is one."""
        name = dataset.identity.name
        return cls(dataset, opening.open_place(name) if is_named(name) else Place())


@dataclass(frozen=True)
class Need:
    """One thing that a case cannot be reproduced without."""

    what: str
    name: str
    command: str = ""
    """What downloads it. Without one, it is bundled or else a file."""


@dataclass(frozen=True)
class Shelf:
    """Where a case's data may be looked for."""

    files: Callable[[Need], Sequence[Upload]]
    """Nothing, for a file that is not there."""
    advice: str
    """How to supply a file that is missing."""
    at_hand: Sequence[CaseData] = ()
    may_use_cache: bool = True


def is_present(count: str | None, dataset: Dataset) -> bool:
    """Whether a count means those who stay, and not a column of the layer's own by that name."""
    return count == PRESENT and PRESENT not in map(str.casefold, dataset.realisations)


def count_named(count: str | None, dataset: Dataset) -> str:
    """A count as the layer spells it, or a refusal that lists the layer's counts."""
    return PRESENT if is_present(count, dataset) else dataset.realisation(count)


def following_the_hour(dataset: Dataset) -> str | None:
    """The count that the app starts on: the layer's first, and those who stay once there is a time window."""
    return PRESENT if is_present(PRESENT, dataset) else None


def coordinates_in(text: str) -> Position | None:
    """None where the text is to be looked up as an address. Coordinates that are mistyped are refused as such."""
    try:
        return parse_site(text)
    except InputError:
        if set(re.findall(r"[^\W\d_]{3,}|&", text.lower())) <= _WORDS_OF_COORDINATES:
            raise
    return None


def position_of(text: str, place: Place) -> tuple[Position, str]:
    """With the address that it was found by, if any. Several matches are refused, with the list."""
    if position := coordinates_in(text):
        return position, ""
    match = find_one(text, place)
    return (round(match.lat, 6), round(match.lon, 6)), match.label


def open_layer(
    source: str | Dataset | Sequence[Upload],
    answers: Mapping[str, str],
    table: Sequence[Upload] = (),
    place: Place | None = None,
    progress: Progress = no_progress,
    *,
    as_released: bool = False,
) -> Dataset:
    """A layer by its name or from its files, with a table joined to it if one is given. The place finds addresses."""
    layer = _named_layer(source) if isinstance(source, str) else source
    if isinstance(layer, Dataset) and not table:
        return layer
    from dashboard.population.readers import join_table, read_dataset

    if isinstance(layer, Dataset):
        return join_table(layer, table, answers, progress, as_released=as_released)
    answers = {**answers, "join": table[0].name} if table else answers
    finder = partial(geocode, place=place) if place and "addresses" in place.parts else None
    return read_dataset([*layer, *table], answers, progress, geocode=finder, as_released=as_released)


def recorded(case: Case, data: CaseData) -> Case:
    """The case as it is saved: with the parts of the place that its figures and its map rest on."""
    used = [(kind, part.identity) for kind, part in data.place.parts.items() if _is_used(kind, case, data.dataset)]
    return case.changed(parts=tuple(sorted(used)), as_released=data.dataset.as_released)


def needs(case: Case) -> list[Need]:
    """The layer first, then any table joined to it, then the parts of the place."""
    layer = case.population.layer
    table = dict(layer.options).get("join")
    return [
        Need("layer", layer.name, opening.how_to_get(layer)),
        *([Need("joined table", table)] if table else []),
        *(Need(kind, part.name, opening.how_to_get(part, kind)) for kind, part in case.population.parts or ()),
    ]


def find_data(case: Case, shelf: Shelf, progress: Progress = no_progress) -> CaseData:
    """The very layer and parts that the case was saved on, or a refusal that names what is missing or different."""
    wanted = {need.what: need for need in needs(case)}
    parts: dict[PartKind, Part] = {}
    for kind, identity in case.population.parts or ():
        parts[kind] = _find_part(kind, identity, wanted[kind], shelf, progress)
        _require_same(f"file of {kind}", identity, parts[kind].identity)
    dataset = _find_layer(case, wanted, shelf, Place(parts=parts), progress)
    _require_same("layer", case.population.layer, dataset.identity)
    count_named(case.population.count, dataset)
    if case.population.parts is None:
        return CaseData.of(dataset) if _may_open(dataset.identity.name, shelf) else CaseData(dataset, Place())

    # Parts that this case does not rest on come too, so that an address or an hour can be tried on it.
    names = [name for name in (need.name for need in wanted.values()) if _may_open(name, shelf)]
    whole = opening.open_place(min(names, key=lambda name: name == NEW_YORK)) if names else Place()
    spare = {kind: part for kind, part in whole.parts.items() if not _is_used(kind, case, dataset)}
    return CaseData(dataset, replace(whole, parts=spare | parts))


def _named_layer(name: str) -> Dataset:
    if name.lower() == PRACTICE:
        from dashboard.places.practice import practice_layer

        return practice_layer()
    return new_york() if name.lower() == NEW_YORK else opening.open_county(name[len(CENSUS_PREFIX) :])


def over(own: Place, county: Place) -> Place:
    """A county's parts in place of a layer's own, but for the user's files and New York's richer landmarks."""
    kept = {
        kind: part
        for kind, part in own.parts.items()
        if not is_named(part.identity.name) or (part.identity.name == NEW_YORK and county.title.endswith("New York"))
    }
    return replace(county, parts={**county.parts, **kept})


def _is_used(kind: PartKind, case: Case, dataset: Dataset) -> bool:
    if kind == "traffic":
        return any(area.windows for area in case.areas)
    return kind != "addresses" or dataset.geocoded


def _may_open(name: str, shelf: Shelf) -> bool:
    return is_named(name) and (shelf.may_use_cache or not name.lower().startswith(CENSUS_PREFIX))


def _find_layer(case: Case, wanted: Mapping[str, Need], shelf: Shelf, place: Place, progress: Progress) -> Dataset:
    saved, as_released = case.population.layer, case.population.as_released
    for dataset in (data.dataset for data in shelf.at_hand):
        # The same file may be read otherwise today than it was for an old case.
        is_read_alike = as_released == dataset.as_released or is_named(saved.name)
        if (dataset.identity.sha256, dataset.identity.options) == (saved.sha256, saved.options) and is_read_alike:
            return dataset
    answers = dict(saved.options)
    table = _files(wanted["joined table"], shelf) if answers.pop("join", None) else []
    source: str | Dataset | Sequence[Upload] = saved.name
    if not _may_open(saved.name, shelf):
        source = _files(wanted["layer"], shelf)
    elif saved.name.lower().startswith(CENSUS_PREFIX):
        joined = [combined_digest([file.sha256() for file in table])] if table else []
        source = opening.reopen_county(
            saved, accept=lambda layer: combined_digest([layer.identity.sha256, *joined]) == saved.sha256
        )
        answers.pop("jobs_year", None)
    return open_layer(source, answers, table, place, progress, as_released=as_released)


def _find_part(kind: PartKind, saved: Identity, need: Need, shelf: Shelf, progress: Progress) -> Part:
    for data in shelf.at_hand:
        if (part := data.place.parts.get(kind)) and part.identity == saved:
            return part
    if _may_open(saved.name, shelf):
        return opening.reopen_part(kind, saved)
    return opening.read_part(kind, _files(need, shelf), dict(saved.options), progress)


def _files(need: Need, shelf: Shelf) -> Sequence[Upload]:
    if files := shelf.files(need):
        return files
    what = need.what if need.what in ("layer", "joined table") else f"file of {need.what}"
    advice = "This server is shared, so it opens no county." if is_named(need.name) else shelf.advice
    raise InputError(f"The case's {what}, {need.name[:100]}, is missing. {advice}")


def _require_same(what: str, saved: Identity, found: Identity) -> None:
    """Another name for the same data is fine."""
    answers = ", ".join(f"{name}: {value}" for name, value in saved.options)
    read_with = f" It was read with {answers}." if answers else ""
    if saved.sha256 != found.sha256:
        raise InputError(
            f"The {what} is different. The case needs {saved.name} (SHA-256 {saved.sha256[:12]}…), but this is "
            f"{found.name} (SHA-256 {found.sha256[:12]}…). Use the same one that it was saved with.{read_with}"
        )
    if saved.options != found.options:
        raise InputError(f"The {what} was read differently for the case.{read_with or ' No guess was changed then.'}")
