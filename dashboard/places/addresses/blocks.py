"""The ground that named streets enclose."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from dashboard.places.addresses.finding import refusal_of_town, refusal_without_streets
from dashboard.places.addresses.matches import NotFound
from dashboard.places.addresses.names import DIFFERS, possible_streets
from dashboard.places.addresses.search import Found, Search, best, sharing_quadrant
from dashboard.places.addresses.streets import GAP_M, Candidate, Ground, Streets, weight
from dashboard.places.addresses.towns import read_locality, without_zip
from dashboard.places.addresses.typed import LONGEST_TEXT, Cut, sharing_type
from dashboard.places.place import Part, Place
from dashboard.wording import listed
from estimators import PolygonFence

MOST_STREETS = 20
_ON_THE_LINE_M = 0.05
_SHORTEST_SIDE_M = 2 * GAP_M


class Block(NamedTuple):
    fence: PolygonFence
    label: str
    """The streets as the place names them."""
    doubts: tuple[str, ...]


def block_bounded_by(street_names: Sequence[str], place: Place, town: str = "") -> PolygonFence:
    """The ground within these streets' center lines. Anything but an exact match of every name is refused."""
    block = find_block(street_names, place, town)
    if block.doubts:
        raise NotFound(
            f'No block is bounded by just "{listed(street_names)}". The closest is that of {block.label} '
            f"({'; '.join(block.doubts)}). Write the names in full, or draw the block."
        )
    return block.fence


def find_block(street_names: Sequence[str], place: Place, town: str = "") -> Block:
    """The one piece of ground whose edge runs along every one of these streets and no other, with any doubts."""
    text = ", ".join(filter(None, (listed(street_names), town)))
    if not 2 <= len(street_names) <= MOST_STREETS or len(text) > 4 * LONGEST_TEXT:
        raise NotFound(f'A block needs from 2 to {MOST_STREETS} street names, which "{text[:80]}" does not give.')
    search, cut = Search(place), Cut("", read_locality(*without_zip(town)))
    if not search.lines:
        raise refusal_without_streets(search, text, cut.locality)
    elsewhere = refusal_of_town(search, text, cut.locality)
    try:
        sides = _sides(search.lines, street_names)
    except NotFound as unknown:
        raise elsewhere or unknown from None
    ground = Ground(search.lines.shapes[sides[0][0].listed.rows])
    lines = [[ground.flat(search.lines.shapes[each.listed.rows]) for each in side] for side in sides]
    pieces: dict[Found, Any] = {}
    for piece in shapely.get_parts(shapely.polygonize([_joined([line for side in lines for line in side])])):
        edge = piece.exterior.buffer(_ON_THE_LINE_M)
        along = [
            next(
                (each for each, line in zip(side, drawn, strict=True) if (line & edge).length > _SHORTEST_SIDE_M), None
            )
            for side, drawn in zip(sides, lines, strict=True)
        ]
        if all(along):
            streets = [each for each in along if each]
            lat, lon = ground.positions(piece.point_on_surface().coords)[0]
            label = listed([each.listed.name for each in streets])
            found = Found(label, lat, lon, "corner", tuple(doubt for each in streets for doubt in each.doubts))
            corner = ground.positions(piece.exterior.coords)[0]
            found = found._replace(zip=search.zip_near(*corner, (each.listed for each in streets), cut.locality))
            pieces |= dict.fromkeys(search.checked(found, cut, search.lines), piece)
    matches = best(pieces)
    if len(matches) != 1:
        trouble = f"enclose {len(matches)} separate pieces of ground" if matches else "enclose no ground"
        raise elsewhere or NotFound(f'The streets "{text}" {trouble} on the map. Check the names, or draw the block.')
    outline = pieces[min(pieces, key=lambda found: weight(found.doubts))].exterior
    corners = ground.positions(shapely.Polygon(outline).simplify(_ON_THE_LINE_M).exterior.coords[:-1])
    return Block(PolygonFence(tuple(corners)), matches[0].label, matches[0].doubts)


def _sides(part: Part, names: Sequence[str]) -> list[list[Candidate]]:
    """The streets that each name may mean, the best first."""
    readings = [list(possible_streets(words)) for words in sharing_type(list(names))]
    sides = []
    for name, reading in zip(names, readings, strict=True):
        named = part.derived(Streets).named(reading, near=True)
        if not named:
            raise NotFound(f'No street is called "{name}", so the block cannot be drawn.')
        others = [each[0] for each in readings if each]
        named = [each._replace(doubts=sharing_quadrant(each, others)) for each in named]
        named.sort(key=lambda each: weight(each.doubts))
        # 13th Place would cut through a block that 13th Street bounds.
        fitting = [each for each in named if weight(each.doubts) < DIFFERS]
        sides.append(fitting or [each for each in named if weight(each.doubts) == weight(named[0].doubts)])
    return sides


def _joined(streets: list[Any]) -> Any:
    """The lines, cut where they cross. An end that stops just short of another street is carried over it."""
    bridges = []
    for at, street in enumerate(streets):
        others = shapely.multilinestrings(shapely.get_parts(streets[:at] + streets[at + 1 :]))
        ends = shapely.get_parts(street.boundary)
        for gap in shapely.shortest_line(ends[shapely.dwithin(others, ends, GAP_M)], others):
            if gap.length:
                start, end = np.array(gap.coords)
                bridges.append(shapely.LineString([start, end + (end - start) / gap.length * _ON_THE_LINE_M]))
    return shapely.union_all(streets + bridges, grid_size=0.001)
