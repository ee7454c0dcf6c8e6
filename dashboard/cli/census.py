"""`geofence-audit census`: get a county's blocks, jobs, roads, addresses and traffic, and its buildings if asked."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.places.census import County, find_county
from dashboard.places.census.fetching import fetch_county
from dashboard.places.census.store import download_size, saved_county, saved_or_empty
from dashboard.places.census.urls import BASE_URL_VARIABLE, USUAL_PARTS, YEARS, Urls
from dashboard.places.county_names import is_state
from dashboard.places.place import PartKind
from estimators import InputError

_ROWS: dict[PartKind, tuple[str, str]] = {
    "roads": ("name", "stretches of road"),
    "addresses": ("street", "address ranges"),
    "traffic": ("aadt", "stretches or points with traffic figures"),
    "buildings": ("kind", "structures"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The Census Bureau learns the county, as do the Federal Highway Administration (traffic) and the Army Corps "
        "of Engineers (buildings). None learns a site."
    )
    parser.add_argument("state", metavar="STATE", help="a name, postal code or FIPS code")
    parser.add_argument("county", metavar="COUNTY", nargs="*", help="a name or FIPS code; leave it out for a list")
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--file",
        metavar="PATH",
        type=Path,
        action="extend",
        nargs="+",
        default=[],
        help="parts that were downloaded by hand; no host is then contacted",
    )
    source.add_argument("--refresh", action="store_true", help="download everything again")
    parser.add_argument("--buildings", action="store_true", help="get the buildings too: up to hundreds of megabytes")
    parser.add_argument(
        "--without",
        metavar="PART",
        choices=USUAL_PARTS[1:],
        action="append",
        default=[],
        help=f"do not ask for this part: {', '.join(USUAL_PARTS[1:])}; may be repeated",
    )
    for kind, years in YEARS.items():
        parser.add_argument(f"--{kind}-year", metavar="YEAR", type=int, help=f"by default, the latest up to {years[0]}")
    parser.add_argument("--base-url", metavar="URL", help=f"a mirror of every host; or set {BASE_URL_VARIABLE}")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    county = _county([arguments.state, *arguments.county])
    parts: list[PartKind] = [kind for kind in USUAL_PARTS if kind not in arguments.without]
    parts += ["buildings"] if arguments.buildings else []
    years = {kind: year for kind in YEARS if (year := getattr(arguments, f"{kind}_year")) is not None}
    if clash := next((kind for kind in years if kind not in parts), None):
        raise InputError(f"--{clash}-year cannot go with --without {clash}.")
    asked = parts if arguments.refresh else [*saved_or_empty(county).lacking(parts), *years]
    if asked and not (arguments.file or arguments.json):
        disclosure = Urls.configured(county, arguments.base_url).disclosure(asked)
        print(f"{disclosure} {download_size(county, asked)}".strip(), flush=True)
    files = [path.expanduser() for path in arguments.file]
    dataset = fetch_county(
        county,
        show_progress,
        parts=parts,
        years=years,
        files=files,
        refresh=arguments.refresh,
        base_url=arguments.base_url,
    )
    saved = saved_county(county.fips)
    held = {kind: part for kind, part in saved.parts.items() if kind != "landmarks"}
    totals = {name: count.total for name, count in dataset.realisations.items()}
    sizes = [f"{len(held[kind].columns[column]):,} {noun}" for kind, (column, noun) in _ROWS.items() if kind in held]
    figures = {
        "layer": dataset.identity.name,
        "title": dataset.title,
        "sha256": dataset.identity.sha256,
        "units": dataset.geometry.units,
        "totals": totals,
        "parts": {
            kind: {"sha256": part.identity.sha256, "year": saved.year(kind), "source": part.source}
            for kind, part in held.items()
        },
    }
    lines = [
        f"{dataset.title} is saved, and now works offline.",
        ", ".join([f"{dataset.geometry.units:,} blocks", *(f"{n:,.0f} {name}" for name, n in totals.items()), *sizes])
        + ".",
        dataset.caveat,
        *(f"Source: {part.source}" for part in held.values()),
        f"SHA-256: {dataset.identity.sha256}",
        f"Open it with: geofence-audit serve --layer {dataset.identity.name}",
    ]
    report(arguments, figures, lines, dataset.notices)


def _county(words: Sequence[str]) -> County:
    """Names need no quotes: in `New York New York`, the state is the longest start that names one."""
    if len(words) == 1 and len(words[0]) == 5 and words[0].isdigit():
        return find_county(words[0][:2], words[0])
    length = next((n for n in range(min(len(words), 4), 1, -1) if is_state(" ".join(words[:n]))), 1)
    return find_county(" ".join(words[:length]), " ".join(words[length:]))
