"""What a column's name says about it."""

import re
import unicodedata
from collections.abc import Iterable


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_AXIS_FILLER = (
    r"(?:point|pt|center|centre|centroid|cent|geo|geocoded|gps|decimal|home|residence|intpt|inside|location)?"
)
_AXIS_UNIT = r"(?:coord|coordinate|dd|deg|degrees|decimaldegrees|wgs84|m|ft|feet|n|e|w|\d\d)*"
_LATITUDES = [r"lat|latitude|latitud|breitengrad|breite", r"y|northing"]
_LONGITUDES = [r"lon|long|lng|longitude|longitud|langengrad|lange", r"x|easting"]
_SHAPE = re.compile(r"(?:the)?geom(?:etry)?(?:wkt)?|wkt|shape|location\d?|point|coord(?:inate)?s|lat(?:lon|long|lng)")
_GEOID = [
    re.compile(r"geoid(?:20)?|[wh]geocode"),
    re.compile(r"(?:aff|block|tract|bg)?geoid(?:fq)?\d*|geocode|gisjoin|geography|geographicidentifier"),
    re.compile(r"(?:census)?(?:block|blockgroup|bg|tract|county)?(?:fips(?:code)?|id)\d*|tabblk20\d\d|block|tract"),
]

LATEST_YEAR = 2026
"""A later year is a forecast's. It is not today's date, since a file must read the same on any day."""
TIME_COLUMNS = {"time", "timestamp", "datetime", "hour", "hourofday", "timeofday", "period", "timeslice", "slice"}
DATE_COLUMNS = {"date", "day", "weekday", "dayofweek", "week", "month", "year"}
TIME_WORDS = _vocabulary(
    "day daytime night nighttime morning noon midday afternoon evening midnight overnight am pm hour hr h t weekday "
    "weekend mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday jan feb mar apr may "
    "jun jul aug sep oct nov dec january february march april june july august september october november december "
    "spring summer autumn fall winter"
)

# Each pattern is matched against a name's words, run together, once filler, times and years are taken out.
_NOUNS = {
    "residents": r"(?:tot|total)?(?:resident)?(?:pop|popn|population|poblacion|populacao)(?:tot|total)?"
    r"|residents?|inhabitants|habitantes|habitants|einwohner|bevolkerung",
    "people": r"people|persons|occupants|headcount|personas|personnes",
    "jobs": r"jobs|employment|employees|emp",
    "resident workers": r"residentworkers",
    "workers": r"workers",
    "visitors": r"visitors",
    "devices": r"devices",
    "voters": r"(?:registered)?voters",
}
_FILLER = _vocabulary("total tot count counts estimate estimated est number num no n of all census sum bbl acs")
_CENSUS_TOTALS = re.compile(
    r"p(?:1|2|9|12)001n|p00[12]0001|b0(?:1001|1003|2001|3002|3003)001e|dp050001e|dp10001c|s0101c01001e"
)
_NEVER = _vocabulary(
    "id fid gid oid uid key code fips zip zipcode postcode postal zcta rank index pct percent percentage perc rate "
    "ratio share median mean avg average moe margin error change growth flag class type"
)
_UNLIKELY = _vocabulary(
    "area aland awater acres acre hectares ha sqmi sqkm sqft sqm km mi shape length leng perimeter lat lon long lng "
    "latitude longitude x y z easting northing elevation elev altitude alt height accuracy speed heading bearing "
    "phone telephone tel ssn age dob birth born yob year yr date time hour month week createdate address addr house "
    "street st apt apartment floor unit suite num number no nbr cnn bin bbl lot parcel apn pin block blk tract state "
    "county city borough boro district dist ward precinct zone group name unnamed tessellate extrude visibility order "
    "score"
)
_CODE_ENDING = re.compile(r".*(?:id|idfq|fp|ce|fips|code|zip|area)\d*|intpt.*|zip.*|zcta.*")

PER_M2 = {"per-km2": 1e-6, "per-mi2": 1 / 1609.344**2, "per-hectare": 1e-4, "per-acre": 1 / 4046.8564224, "per-m2": 1.0}
_DENSITY_UNITS = {
    "per-km2": r"km 2\b|sq(?:uare)? ?k(?:m|ilomet)|\bpd\b",
    "per-mi2": r"\bmi(?:le)? 2\b|sq(?:uare)? ?mi",
    "per-hectare": r"hectare|\bha\b|\bpph\b",
    "per-acre": r"acre",
    "per-m2": r"\bm 2\b|sq(?:uare)? ?m(?:et|\b)",
}


def words(name: str) -> list[str]:
    """A name's words and numbers, in lower case and without accents.

    >>> words("TotalPop_2020"), words("Población")
    (['total', 'pop', '2020'], ['poblacion'])
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(c))
    return re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", plain).lower())


def squeezed(name: str) -> str:
    return "".join(words(name))


def axis_columns(names: Iterable[str]) -> tuple[list[str], list[str]]:
    """The best-named columns for latitude and for longitude. More than one of either is a tie."""
    names = list(names)
    return _best_axis(names, _LATITUDES), _best_axis(names, _LONGITUDES)


def _best_axis(names: list[str], spellings: list[str]) -> list[str]:
    for spelling in spellings:
        for pattern in (f"(?:{spelling})", f"{_AXIS_FILLER}(?:{spelling}){_AXIS_UNIT}"):
            if found := [name for name in names if re.fullmatch(pattern, squeezed(name))]:
                return found
    return [name for name in names if any(re.fullmatch(spellings[0], word) for word in words(name))]


def shape_columns(names: Iterable[str]) -> list[str]:
    return [name for name in names if _SHAPE.fullmatch(squeezed(name))]


def geoid_columns(names: Iterable[str]) -> list[str]:
    """Columns that may hold GEOIDs, the likeliest first."""
    names = list(names)
    return [name for pattern in _GEOID for name in names if pattern.fullmatch(squeezed(name))]


def noun_of(name: str) -> str | None:
    """What a column counts, if its name says so and says nothing else.

    >>> [noun_of(name) for name in ("POP20", "jobs_2021", "day_pop", "P1_001N", "pop_density", "pop_65", "ZIP")]
    ['residents', 'jobs', 'people', 'residents', None, None, None]
    """
    if is_census_total(name):
        return "residents"
    if squeezed(name) in ("c000", "s000"):
        return "jobs"
    said = words(name)
    if re.search(r"[%+<>]", name) or _is_serial_number(said):
        return None
    numbers = [word for word in said if word.isdigit()]
    if len(numbers) > 1 or not all(len(n) == 4 or int(n) <= 30 or n in ("90", "100") for n in numbers):
        return None
    core = "".join(word for word in said if not word.isdigit() and word not in _FILLER and word not in TIME_WORDS)
    noun = next((noun for noun, pattern in _NOUNS.items() if re.fullmatch(pattern, core)), None)
    return "people" if noun == "residents" and TIME_WORDS.intersection(said) else noun


def is_plain_count(name: str) -> bool:
    """Whether a name is "count", with at most a time beside it."""
    rest = {word for word in words(name) if not word.isdigit()} - TIME_WORDS - {"total"}
    return rest in ({"count"}, {"counts"}, {"cnt"}, {"anzahl"})


def is_moment(name: str) -> bool:
    """Whether a name is only a time, as in a table with a column for each hour."""
    said = words(name)
    if said and all(word.isdigit() for word in said):
        return bool(re.fullmatch(r"(?:19|20)\d\d(?:-\d\d){0,2}|\d\d?:\d\d", name))
    return bool(said) and all(word in TIME_WORDS or word.isdigit() for word in said)


def year_of(name: str) -> int | None:
    """The year in a name such as POP20 or jobs_2021."""
    for word in words(name):
        if re.fullmatch(r"(?:19|20)\d\d", word):
            return int(word)
        if word in ("90", "00", "10", "20"):
            return 1990 if word == "90" else 2000 + int(word)
    return None


def is_table_code(name: str) -> bool:
    """Whether a name is a line of a Census or NHGIS table, such as B09001_001E or ALT0E001."""
    return bool(re.fullmatch(r"[A-Z][A-Z\d]{2}(?:[A-Z\d]?E)?\d{3}|[A-Z]{1,2}\d{1,5}[A-Z]?_\d{3,4}[ENC]", name))


def is_census_total(name: str) -> bool:
    return bool(_CENSUS_TOTALS.fullmatch(squeezed(name)))


def is_abbreviated_total(name: str) -> bool:
    """Whether a name is the total population as agencies shorten it.

    >>> [is_abbreviated_total(name) for name in ("E_TOTPOP", "ACSTOTPOP", "TOT_P_2021", "B01003001", "M_TOTPOP")]
    [True, True, True, True, False]
    """
    return is_census_total(f"{name}E") or bool(re.fullmatch(r"(?:(?:e|acs)totpop|tpop|totp)(?:\d{4})?", squeezed(name)))


def could_be_count(name: str) -> bool:
    """False for ids, ZIP codes, areas, shares and the like."""
    said = words(name)
    if "%" in name or _NEVER.intersection(said) or _is_serial_number(said):
        return False
    if is_density(name) or any(re.fullmatch(pattern, word) for pattern in _NOUNS.values() for word in said):
        return True
    counting = len(said) > 1 and said[0] in ("num", "number", "no") and said[-1].endswith("s")
    return counting or not (_UNLIKELY.intersection(said) or _CODE_ENDING.fullmatch("".join(said)))


def _is_serial_number(said: list[str]) -> bool:
    """A column named "resident no" numbers the rows, where "no of residents" counts people."""
    return len(said) > 1 and said[-1] in ("no", "num", "number", "nbr")


def scale_of(name: str) -> int:
    """How many people each 1 stands for.

    >>> [scale_of(name) for name in ("Population (000s)", "pop in 1,000s", "Millions", "Thousand Oaks", "C000")]
    [1000, 1000, 1000000, 1, 1]
    """
    if "per" in (said := words(name)):
        return 1
    if "millions" in said or said[-1:] == ["million"]:
        return 1_000_000
    in_figures = re.search(r"(?i)[('’]000\)?$|(?<![\d,])(?:1,?)?000['’]?s\b|(?:\bx|\bin|×) ?1,?000\b(?!,)", name)
    return 1000 if in_figures or "thousands" in said or said[-1:] == ["thousand"] else 1


def is_density(text: str) -> bool:
    said = " ".join(words(text))
    about_people = re.search(r"pop|people|persons|residents|\bper\b", said)
    named = re.search(r"(?:\b|pop)dens(?:ity|idad|ite)?\b|\bpopden\b|\bpd \d{4}\b|\bpph\b", said)
    return bool(named or (about_people and density_unit(text)))


def density_unit(text: str) -> str | None:
    # "1km2" is the size of a cell, not a unit of density.
    said = re.sub(r"\b\d{1,3} k?m 2\b", "", " ".join(words(text)))
    return next((unit for unit, pattern in _DENSITY_UNITS.items() if re.search(pattern, said)), None)
