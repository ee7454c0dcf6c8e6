"""The kinds of building, one building, and a user's correction to the inventory."""

from dataclasses import dataclass
from typing import Literal

from estimators import InputError
from estimators.fences import check_position

LONGEST_NAME = 80
DECIMALS = 6
"""Records of one kind that agree to this many decimals of a degree, about 10 cm, are one building."""


@dataclass(frozen=True)
class Kind:
    one: str
    many: str
    occupancies: tuple[str, ...] = ()
    """The inventory's codes, without what follows the number: RES1 stands for RES1-2SWB."""
    is_sensitive: bool = False
    """Whether being there says something private of a person. Homes do too, but are too many to mark."""
    draws_crowds: bool = False
    """Whether it can hold far more people than its residents and jobs suggest."""

    def counted(self, count: int) -> str:
        return f"{count:,} {self.one if count == 1 else self.many}"


KINDS = {
    "home": Kind("home", "homes", ("RES1", "RES2", "RES3")),
    "school": Kind("school", "schools", ("EDU1", "EDU2"), True, True),
    "worship": Kind("place of worship or nonprofit", "places of worship or nonprofits", ("REL1",), True, True),
    "medical": Kind("hospital or medical office", "hospitals or medical offices", ("COM6", "COM7"), True),
    "nursing": Kind("nursing home", "nursing homes", ("RES6",), True),
    "dormitory": Kind("dormitory or jail", "dormitories or jails", ("RES5",), True),
    "hotel": Kind("hotel", "hotels", ("RES4",), True),
    "government": Kind("government building", "government buildings", ("GOV1", "GOV2")),
    "station": Kind("station", "stations", (), False, True),
    "venue": Kind("restaurant, bar or venue", "restaurants, bars or venues", ("COM8", "COM9"), False, True),
    "workplace": Kind("other workplace", "other workplaces"),
}
"""In the order in which they are told. The inventory has no code for a station, so only a user adds one."""


@dataclass(frozen=True)
class Building:
    kind: str
    lat: float
    lon: float
    name: str = ""
    added: bool = False
    """By the user, and not from the inventory."""

    @property
    def key(self) -> str:
        """It stays the same when the inventory is read again, in any order or format."""
        return f"{self.kind}@{self.lat:.{DECIMALS}f},{self.lon:.{DECIMALS}f}"

    @property
    def label(self) -> str:
        return self.name or KINDS[self.kind].one.capitalize()


@dataclass(frozen=True)
class BuildingEdit:
    """To name or strike a building, give its own kind and position. Of two edits to one building, the later wins."""

    action: Literal["name", "add", "strike"]
    kind: str
    lat: float
    lon: float
    name: str = ""

    def __post_init__(self) -> None:
        if self.action not in ("name", "add", "strike"):
            raise InputError(f"A change to a building must be name, add or strike, not {str(self.action)[:40]!r}.")
        if not isinstance(self.kind, str) or self.kind not in KINDS:
            raise InputError(f"A building's kind must be one of {', '.join(KINDS)}, not {str(self.kind)[:40]!r}.")
        check_position(self.lat, self.lon)
        if not isinstance(self.name, str) or len(self.name) > LONGEST_NAME:
            raise InputError(f"A building's name must be text of at most {LONGEST_NAME} characters.")

    @property
    def building(self) -> Building:
        position = round(self.lat, DECIMALS), round(self.lon, DECIMALS)
        return Building(self.kind, *position, " ".join(self.name.split()), self.action == "add")
