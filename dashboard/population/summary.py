"""What was understood of a layer, for the data page and for `geofence-audit layer`."""

from dataclasses import asdict, dataclass
from typing import Any

from dashboard.boxes import nearest_turn
from dashboard.files.questions import counted
from dashboard.population.dataset import Dataset
from dashboard.units import Units, format_area, format_length

_KINDS = {
    "areas": ("Areas: {}", "polygon"),
    "grid": ("A grid: {} with data", "cell"),
    "points": ("Points: {}", "point"),
}
_LISTED = 8


@dataclass(frozen=True)
class Summary:
    figures: dict[str, Any]
    """Unrounded, in metres."""
    rows: list[tuple[str, str]]
    """The same in words, each under a heading."""


def summarise(dataset: Dataset, realisation: str | None = None, units: Units = "metres") -> Summary:
    name = dataset.realisation(realisation)
    geometry, count = dataset.geometry, dataset.realisations[name]
    typical_m2, coverage_m2 = dataset.sizes_m2
    west, south, east, north = geometry.extent
    west, east = (float(lon) for lon in nearest_turn([west, east], 0.0))
    figures = {
        "kind": geometry.kind,
        "units": geometry.units,
        "total": count.total,
        "count": name,
        "realisations": [
            {"name": known, "noun": each.noun, "total": each.total} for known, each in dataset.realisations.items()
        ],
        "groups": dict(dataset.groups),
        "typical_unit_m2": typical_m2,
        "coverage_m2": coverage_m2,
        "bounds": {"south": south, "west": west, "north": north, "east": east},
        "layer": {**asdict(dataset.identity), "options": dict(dataset.identity.options)},
    }
    kind, unit = _KINDS[geometry.kind]
    if typical_m2 is None:
        typical = f"A point, with a count of {round(count.total / geometry.units, 1):,g} on average"
    else:
        side = format_length(float(f"{typical_m2**0.5:.2g}"), units)
        typical = f"{format_area(float(f'{typical_m2:.3g}'))}, like a square {side} across"
    others = [
        f"{known} ({each.total:,.0f} {each.noun})" for known, each in dataset.realisations.items() if known != name
    ]
    rows = [
        ("Layer", dataset.title),
        ("Kind", kind.format(counted(geometry.units, unit))),
        ("Total", f"{count.total:,.0f} {count.noun}" + ("" if name == count.noun else f" ({name})")),
        ("Other counts", _listed(others)),
        ("Groups", _listed(list(dataset.groups.values()), 12)),
        ("Typical unit", typical),
        ("Coverage", f"{format_area(coverage_m2)}, from {south:.3f}, {west:.3f} to {north:.3f}, {east:.3f}"),
        ("Source", dataset.source),
        ("Caveat", dataset.caveat),
        ("SHA-256", dataset.identity.sha256),
    ]
    return Summary(figures, [(heading, text) for heading, text in rows if text])


def _listed(items: list[str], most: int = _LISTED) -> str:
    return "; ".join(items[:most]) + (f"; and {len(items) - most} more" if len(items) > most else "")
