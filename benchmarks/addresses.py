"""Finding addresses in an invented county of 200,000 ranges: one search, a long list, and naming a position."""

import random
import statistics
import time
from functools import partial
from itertools import product

import numpy as np
import shapely
from common import header, row, timed

from dashboard.places.addresses import NotFound, counties_of, find, geocode, ranges_part, where
from dashboard.places.place import Part, Place

STREETS, SEGMENTS, LISTED = 10_000, 20, 100_000
STEP = 0.001
SYLLABLES = "al ber cam dor el fen gar hol in jas kel lor mar nor ox pem quin ros sut tor ul ver"


def county() -> tuple[Place, list[str]]:
    """Towns of 20 streets each way, side by side. Each range has both sides, so the part has 400,000 rows."""
    words = ["".join(each).title() for each in product(SYLLABLES.split(), repeat=3)][:STREETS]
    names = [f"{('', 'N ', 'E ')[n % 3]}{word} {('St', 'Ave', 'Rd', 'Ln')[n % 4]}" for n, word in enumerate(words)]
    street, segment = np.divmod(np.arange(STREETS * SEGMENTS), SEGMENTS)
    town, line = np.divmod(street, 2 * SEGMENTS)
    along = np.stack([segment, segment + 1], axis=1)
    across = np.repeat((line % SEGMENTS)[:, None], 2, axis=1)
    steps = np.where((line < SEGMENTS)[:, None, None], np.dstack([along, across]), np.dstack([across, along]))
    origins = np.column_stack(np.divmod(town, 16)) * (SEGMENTS + 1)
    lines = shapely.linestrings(np.array([-77.8, 37.25]) + STEP * (steps + origins[:, None]))
    hundreds = 100 * (segment + 1)
    fields = {"FULLNAME": np.array(names, object)[street], "ZIPL": ["23112"] * len(lines)}
    fields |= {"LFROMHN": hundreds + 1, "LTOHN": hundreds + 99, "RFROMHN": hundreds, "RTOHN": hundreds + 98}
    ranges = ranges_part("census:51041", "", {**fields, "ZIPR": fields["ZIPL"]}, lines)
    roads = Part.of("census:51041", "", {"name": fields["FULLNAME"], "mtfcc": np.full(len(lines), "S1400")}, lines)
    return Place("An invented county", {"addresses": ranges, "roads": roads}), names


def search_ms(texts: list[str], place: Place) -> list[float]:
    times = []
    for text in texts:
        started = time.perf_counter()
        try:
            find(text, place)
        except NotFound:
            assert "Zzyzx" in text, text
        times.append(1000 * (time.perf_counter() - started))
    return times


def main() -> None:
    place, names = county()
    draw = random.Random(0)
    firsts = draw.sample(range(0, STREETS, 2 * SEGMENTS), 50)
    header("Work", "Median", "Slowest")
    row(["First use of the ZIP code table", f"{timed(lambda: counties_of('23112'), 1)[0]:.2f} s", ""])
    for kind, text in (("address", f"251 {names[0]}"), ("corner", f"{names[0]} and {names[SEGMENTS]}")):
        row([f"First {kind}, which builds its index", f"{search_ms([text], place)[0] / 1000:.2f} s", ""])
    searches = {
        "An address": [f"251 {names[n]}" for n in firsts],
        "With its town, and no commas": [f"251 {names[n]} Midlothian VA 23112".lower() for n in firsts],
        "Misspelled": [f"251 {names[n][:4]}x{names[n][4:]}" for n in firsts],
        "A corner": [f"{names[n + 3]} and {names[n + SEGMENTS + 5]}" for n in firsts],
        "No such street": [f"251 Zzyzx{n} Way" for n in firsts],
    }
    for kind, texts in searches.items():
        times = search_ms(texts, place)
        row([kind, f"{statistics.median(times):.1f} ms", f"{max(times):.0f} ms"])

    sites = [(37.25 + 0.33 * draw.random(), -77.8 + 0.3 * draw.random()) for _ in range(500)]
    row(["First name for a position", f"{timed(lambda: where(*sites[0], place), 1)[0]:.2f} s", ""])
    times = [1000 * timed(partial(where, lat, lon, place), 1)[0] for lat, lon in sites]
    row(["Naming a position", f"{statistics.median(times):.1f} ms", f"{max(times):.0f} ms"])

    # One in five has an apartment, and one in ten is on a street that the county lacks.
    listed = [
        f"{draw.randrange(100, 100 * SEGMENTS + 100)} {f'Zzyzx{n} Way' if n % 10 == 9 else draw.choice(names)}"
        f"{f' Apt {n % 300}' * (n % 5 == 0)}, Midlothian, VA 23112"
        for n in range(LISTED)
    ]
    seconds, (lat, _) = timed(lambda: geocode(listed, place), 1)
    row([f"{LISTED:,} addresses, {np.isfinite(lat).mean():.1%} matched", f"{seconds:.0f} s", ""])


if __name__ == "__main__":
    main()
