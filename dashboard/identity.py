"""How a case names the data that it rests on."""

from dataclasses import dataclass

NEW_YORK = "nyc"
PRACTICE = "practice"
CENSUS_PREFIX = "census:"
"""A county is named by this and its FIPS code."""


@dataclass(frozen=True)
class Identity:
    """Enough to tell whether another copy is the same data, read the same way."""

    name: str
    """"nyc", "practice", "census:SSCCC", or a file's name without its folder."""
    sha256: str
    options: tuple[tuple[str, str], ...] = ()
    """The sorted answers that were needed to read it."""


def is_named(name: str) -> bool:
    """Whether this names bundled or downloaded data, and not a file."""
    return name.lower() in (NEW_YORK, PRACTICE) or name.lower().startswith(CENSUS_PREFIX)
