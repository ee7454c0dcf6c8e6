"""`geofence-audit census`: get a county's 2020 Census blocks, jobs and roads."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from dashboard.cli.output import add_json_flag, report, show_progress
from dashboard.places.census import County, find_county
from dashboard.places.census.fetching import fetch_county
from dashboard.places.census.urls import BASE_URL_VARIABLE
from dashboard.places.county_names import is_state


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The Census Bureau learns the state and the county, and never a site."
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
        help="blocks, jobs or roads that were downloaded by hand; no host is then contacted",
    )
    source.add_argument("--refresh", action="store_true", help="download everything again")
    parser.add_argument("--jobs-year", metavar="YEAR", type=int, help="by default, the latest up to 2023")
    parser.add_argument("--base-url", metavar="URL", help=f"a mirror of the Census hosts; or set {BASE_URL_VARIABLE}")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    county = _county([arguments.state, *arguments.county])
    dataset = fetch_county(
        county,
        show_progress,
        files=[path.expanduser() for path in arguments.file],
        base_url=arguments.base_url,
        jobs_year=arguments.jobs_year,
        refresh=arguments.refresh,
    )
    totals = {name: count.total for name, count in dataset.realisations.items()}
    roads = len(dataset.roads.names) if dataset.roads else 0
    figures = {
        "layer": dataset.identity.name,
        "title": dataset.title,
        "sha256": dataset.identity.sha256,
        "units": dataset.geometry.units,
        "totals": totals,
    }
    lines = [
        f"{dataset.title} is saved, and now works offline.",
        f"{dataset.geometry.units:,} blocks, {', '.join(f'{total:,.0f} {name}' for name, total in totals.items())}"
        + (f", {roads:,} stretches of road." if roads else "."),
        dataset.caveat,
        f"Source: {dataset.source}",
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
