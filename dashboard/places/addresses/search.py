"""One search of a place for an address, a corner or a landmark."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapely

from dashboard.identity import CENSUS_PREFIX, NEW_YORK, PRACTICE
from dashboard.places import atlas, landmarks
from dashboard.places.addresses import typed
from dashboard.places.addresses.matches import Match, MatchKind
from dashboard.places.addresses.names import (
    DIFFERS,
    DIRECTIONS,
    FAR,
    NO_DIRECTION,
    NO_QUADRANT,
    OMITTED,
    Doubt,
    House,
    Street,
    differences,
    house_of,
    key_of,
    possible_streets,
    words_of,
)
from dashboard.places.addresses.streets import (
    GAP_M,
    ONE_CORNER_M,
    Candidate,
    Ground,
    Listed,
    Numbers,
    Streets,
    lines_part,
    meetings,
    meters_per_degree,
    weight,
)
from dashboard.places.addresses.towns import NEW_YORK_CITY, Locality, postal_name, read_locality
from dashboard.places.addresses.typed import Cut
from dashboard.places.atlas import County
from dashboard.places.place import Part, Place

MOST_MATCHES = 12
_ACROSS_A_CIRCLE_M = 150.0
_SAME_SPOT_M = 10.0
_ONE_LANDMARK_M = 300.0
"""Each line's platform at a large station is listed by itself."""
_ZIP_REACH_M = 300.0
_MOST_STREETS = 16
_UNSAID = (NO_DIRECTION, NO_QUADRANT)


class Found(NamedTuple):
    label: str
    lat: float
    lon: float
    kind: MatchKind
    doubts: tuple[Doubt, ...]
    zip: str = ""


def best(found: Iterable[Found]) -> tuple[Match, ...]:
    """The matches worth offering. One that contradicts the text is dropped if another does not."""
    ranked = sorted(found, key=lambda each: weight(each.doubts))
    ranked = [each for each in ranked if weight(each.doubts) < weight(ranked[0].doubts) + FAR]
    kept: list[Found] = []
    for each in [each for each in ranked if all(doubt.weight < DIFFERS for doubt in each.doubts)] or ranked:
        if len(kept) < MOST_MATCHES and not any(_same_spot(each, other) for other in kept):
            kept.append(each)
    if (
        len(kept) == 1
        and kept[0].kind == "corner"
        and all(_apart(each, kept[0]) < _ACROSS_A_CIRCLE_M for each in ranked)
    ):
        # The streets meet nowhere else. An address keeps this doubt, as its twin may only be missing from the ranges.
        kept = [kept[0]._replace(doubts=tuple(each for each in kept[0].doubts if each not in _UNSAID))]
    is_told_by_zip = len({each.zip for each in kept}) > 1
    return tuple(
        Match(
            f"{each.label}, {postal_name(each.zip)}" if is_told_by_zip and each.zip else each.label,
            round(each.lat, 6),
            round(each.lon, 6),
            each.kind,
            tuple(dict.fromkeys(doubt.phrase for doubt in each.doubts)),
        )
        for each in kept
    )


def best_weight(found: Iterable[Found]) -> float:
    return min((weight(each.doubts) for each in found), default=math.inf)


def _apart(one: Found, other: Found) -> float:
    return math.hypot(*((one.lon - other.lon, one.lat - other.lat) * meters_per_degree(one.lat)))


def _same_spot(one: Found, other: Found) -> bool:
    namesakes = _ONE_LANDMARK_M if one.kind == "landmark" else ONE_CORNER_M
    return _apart(one, other) <= (namesakes if one.label == other.label else _SAME_SPOT_M)


def sharing_quadrant(candidate: Candidate, others: Iterable[Street]) -> tuple[Doubt, ...]:
    """A street's doubts, given that a quadrant written once serves every street named with it."""
    street, listed = candidate.typed, candidate.listed.street
    for other in others:
        if len(other.after) == 2 and other.after == listed.after and not street.after:
            street = street._replace(after=other.after)
        if len(other.before) == 2 and other.before == listed.before and not street.before:
            street = street._replace(before=other.before)
    return differences(street, listed)


class Search:
    """Remembers what it has worked out, so that a long list goes quickly. It knows sites, so it is never shared."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.addresses, self.lines = place.parts.get("addresses"), lines_part(place)
        self.locality = cache(read_locality)
        self._numbers: dict[Street, Numbers] = {}
        self._outlines: dict[County, Any] = {}

    def streets_of(self, cut: Cut, *, near: bool = False) -> list[Candidate]:
        """The streets with house numbers that a text may mean."""
        if not self.addresses:
            return []
        candidates = self.addresses.derived(Streets).named(list(possible_streets(words_of(cut.street))), near=near)
        if len({each.listed.street.type for each in candidates if not each.doubts}) < 2:
            return candidates
        # Main Avenue must not stand in for Main Street just because the street lacks this number.
        untyped = Doubt("no street type was given", OMITTED)
        return [each if each.typed.type else each._replace(doubts=(*each.doubts, untyped)) for each in candidates]

    def houses(self, number: str, cut: Cut, streets: Sequence[Candidate], *, near: bool = False) -> Iterator[Found]:
        """Where a house number falls on these streets. If `near`, a street that lacks it gives its closest."""
        house = house_of(number)
        if not (house and self.addresses):
            return
        columns = self.addresses.columns
        for listed, _, doubts in streets:
            numbers = self._numbers_of(self.addresses, listed)
            meant, written, misread = _in_series(house, number.upper(), numbers.series)
            held = numbers.holding(meant)
            if near and not held and weight(doubts) < DIFFERS and (closest := numbers.nearest(meant)):
                at, meant, written = closest
                held, misread = [at], (Doubt(f"number {number} is not listed, and this is the closest", FAR - 1),)
            for at in held:
                row = numbers.rows[at]
                is_range = bool(columns["side"][row])
                label = f"{written if is_range else columns['first'][row]} {listed.name}"
                is_other_door = not is_range and (house_of(columns["first"][row]) or meant).suffix != meant.suffix
                door = (Doubt("the number's letter differs", OMITTED),) * is_other_door
                position = numbers.position(at, meant)
                found = Found(label, *position, "range" if is_range else "point", doubts + misread + door)
                yield from self.checked(found._replace(zip=str(columns["zip"][row])), cut, self.addresses)

    def _numbers_of(self, part: Part, listed: Listed) -> Numbers:
        if listed.street not in self._numbers:
            self._numbers[listed.street] = Numbers(part, listed.rows)
        return self._numbers[listed.street]

    def street_pairs(self, cut: Cut, *, near: bool = False) -> list[tuple[Candidate, Candidate]]:
        """The pairs of streets that a text may mean, whether or not they meet."""
        names = list(typed.corner_names(cut.street))
        if not (self.lines and names):
            return []
        index = self.lines.derived(Streets)
        return [
            (one, other)
            for first, second in names
            for one, other in product(*(index.named(each, near=near)[:_MOST_STREETS] for each in (first, second)))
            if one.listed.street != other.listed.street
        ]

    def corners(self, cut: Cut, pairs: Sequence[tuple[Candidate, Candidate]]) -> Iterator[Found]:
        if not (self.lines and pairs):
            return
        ground = Ground(self.lines.shapes[pairs[0][0].listed.rows])
        rows = {each.listed.street: each.listed.rows for pair in pairs for each in pair}
        flat = {street: ground.flat(self.lines.shapes[its_rows]) for street, its_rows in rows.items()}
        shapely.prepare(list(flat.values()))
        for one, other in pairs:
            doubts = sharing_quadrant(one, [other.typed]) + sharing_quadrant(other, [one.typed])
            reach = _ACROSS_A_CIRCLE_M if weight(doubts) < DIFFERS else GAP_M
            for point, gap in meetings(flat[one.listed.street], flat[other.listed.street], reach):
                apart = (Doubt("the streets come close here, but do not meet", DIFFERS),) * (gap > GAP_M)
                lat, lon = ground.positions(point)[0]
                found = Found(f"{one.listed.name} and {other.listed.name}", lat, lon, "corner", doubts + apart)
                zip_code = self.zip_near(lat, lon, (one.listed, other.listed), cut.locality)
                yield from self.checked(found._replace(zip=zip_code), cut, self.lines)

    def zip_near(self, lat: float, lon: float, streets: Iterable[Listed], locality: Locality) -> str:
        """The ZIP code of these streets' addresses here. On a boundary, the one that was typed."""
        if not self.addresses:
            return ""
        index = self.addresses.derived(Streets)
        named = [each.listed.rows for listed in streets for each in index.named([listed.street])]
        rows = np.concatenate([np.array([], int), *named])
        meters = shapely.distance(self.addresses.shapes[rows], shapely.Point(lon, lat)) * atlas.METRES_PER_DEGREE
        nearby = rows[np.argsort(meters)[: np.count_nonzero(meters <= _ZIP_REACH_M)]]
        zips = [each for each in self.addresses.columns["zip"][nearby].tolist() if each]
        wanted = {locality.zip} if locality.zip else locality.town_zips
        return next((each for each in zips if each in wanted), zips[0] if zips else "")

    def landmarks(self, cut: Cut, *, near: bool = False) -> Iterator[Found]:
        """Neighborhoods, parks and stations with this name, or with a name that has all of its words."""
        part, words = self.place.parts.get("landmarks"), _landmark_words(cut.street)
        if not (part and words):
            return
        marks, names = landmarks.named(part), part.derived(_landmark_names)
        kinds = {kind: _landmark_words(kind) for kind in set(marks.kinds.tolist())}
        if near:
            from rapidfuzz import fuzz, process

            joined = [" ".join(name) for name in names]
            alike = process.extract(" ".join(words), joined, scorer=fuzz.ratio, score_cutoff=82, limit=MOST_MATCHES)
            rows = [row for _, _, row in alike if set(filter(str.isdigit, words)) <= set(names[row])]
        else:
            rows = [row for row, name in enumerate(names) if set(words) <= {*name, *kinds[marks.kinds[row]]}]
        for row in sorted(rows, key=lambda row: 0 if near else len(names[row])):
            name, kind = str(marks.names[row]), str(marks.kinds[row])
            is_whole = words in (names[row], (*names[row], *kinds[kind]))
            doubt = Doubt("the name is spelled differently", FAR) if near else Doubt("a partial match", DIFFERS)
            label = name if kind in name.lower() else f"{name} ({kind})"
            found = Found(label, float(marks.lat[row]), float(marks.lon[row]), "landmark", () if is_whole else (doubt,))
            if kind != "outline":
                yield from self.checked(found, cut, part)

    def checked(self, found: Found, cut: Cut, part: Part) -> Iterator[Found]:
        """The match with the doubts that its town raises, or nothing if the text puts it in another county."""
        locality = cut.locality
        if not locality.text or (locality.unknown and key_of(self.place.title).startswith(key_of(locality.text))):
            yield found._replace(doubts=found.doubts + cut.doubts)
            return
        is_settled = bool(locality.zip) and locality.zip == found.zip
        doubts = locality.doubts(None if is_settled else self._county(part, found.lat, found.lon), found.zip)
        if doubts is not None:
            yield found._replace(doubts=found.doubts + cut.doubts + doubts)

    def _county(self, part: Part, lat: float, lon: float) -> County | None:
        if part.identity.name == PRACTICE:
            return None
        if county := county_of_part(part):
            return county
        for county, outline in self._outlines.items():
            if shapely.contains_xy(outline, lon, lat):
                return county
        if county := atlas.county_at(lat, lon):
            self._outlines[county] = atlas.rough_outline(county)
        return county

    def counties(self) -> set[str]:
        """The codes of the counties that the place covers: none for the practice town."""
        codes: set[str] = set()
        for part in filter(None, (self.addresses, self.lines, self.place.parts.get("landmarks"))):
            if county := county_of_part(part):
                codes.add(county.fips)
            elif part.identity.name == NEW_YORK:
                codes.update(NEW_YORK_CITY)
            elif part.identity.name != PRACTICE:
                codes.update(part.derived(_counties_sampled))
        return codes


def county_of_part(part: Part) -> County | None:
    name = part.identity.name
    return atlas.by_fips().get(name.removeprefix(CENSUS_PREFIX)) if name.startswith(CENSUS_PREFIX) else None


def _counties_sampled(part: Part) -> set[str]:
    corners = shapely.get_coordinates(part.shapes[:: len(part.shapes) // 50 + 1])
    counties = (atlas.county_at(lat, lon) for lon, lat in corners[:: len(corners) // 50 + 1])
    return {county.fips for county in counties if county}


def _in_series(house: House, written: str, series: set[str]) -> tuple[House, str, tuple[Doubt, ...]]:
    """The number as this street writes its numbers: "3412" may be Queens's 34-12, and "10-14" a run from 10."""
    if house.series not in series:
        if house.series == "-":
            written = written.partition("-")[0].strip()
        elif "-" in series and not house.series and house.value > 100:
            written = f"{house.value // 100}-{house.value % 100:02d}"
        if (other := house_of(written)) and other != house:
            return other, written, (Doubt(f"the number was read as {written}", OMITTED),)
    return house, written, ()


def _landmark_words(name: str) -> tuple[str, ...]:
    return tuple(DIRECTIONS.get(word, word) for word in words_of(name) if word not in ("the", "and", "at"))


def _landmark_names(part: Part) -> list[tuple[str, ...]]:
    return [_landmark_words(name) for name in landmarks.named(part).names.tolist()]
