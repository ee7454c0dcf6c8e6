"""What the exhibit says of its ranges' tests is what the manual's tables say."""

import re

from dashboard.report.assumptions import LIKELY_RANGE, PLAUSIBLE_RANGE
from dashboard.resources import METHOD, PRESENCE


def rows(page, heading):
    table = re.search(rf"^\| {heading}.*\n.*\n((?:\|.*\n)+)", page.read_text(encoding="utf-8"), re.MULTILINE)[1]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()]


def test_the_likely_range():
    worst = {name: min(int(span.split("–")[0]) for span in spans) for name, _, *spans in rows(METHOD, "Fine data")}
    cities = [share for name, share in worst.items() if name.startswith(("New York", "Milwaukee", "Washington"))]
    assert f"held at {min(cities)}% of sites or more" in LIKELY_RANGE
    assert f"as low as {min(worst.values())}%" in LIKELY_RANGE


def test_the_plausible_range():
    held = [int(row[-1].rstrip("%")) for row in rows(PRESENCE, "Test")]
    for part, shares in (("roads held", held[:4]), ("sidewalks", held[4:])):
        assert f"{part} {min(shares)}% to {max(shares)}%" in PLAUSIBLE_RANGE
