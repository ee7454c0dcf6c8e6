"""A case as one small JSON file. Every format version that was ever written must keep opening."""

import json
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from typing import Any

import shapely

from dashboard import __version__
from dashboard.case import Case
from dashboard.identity import Identity
from dashboard.notices import Notice
from dashboard.population.dataset import Dataset
from dashboard.warrants.model import MAX_AREAS, Area, TimeWindow, Warrant
from estimators import InputError, PolygonFence, ShapedFence
from estimators.fences import Fence
from estimators.frames import as_sites
from estimators.shapes import make_shape

FORMAT = "geofence-audit-case"
FORMAT_VERSION = 1
MAX_BYTES = 20_000_000

# Spelled out, so that a field added to Case later cannot make an older file look incomplete.
_CHOICES_IN_VERSION_1 = {
    "lat", "lon", "count", "smooth_m", "k", "confidence", "device_share", "estimator", "shape_kind", "angle_deg",
    "sides", "bearing_deg", "radius_m", "study", "study_m", "boundary_wkt", "weighting", "units",
    "location_error_m", "use_warrant", "adopted", "caption", "seed",
}  # fmt: skip


@dataclass(frozen=True)
class SavedCase:
    case: Case
    product_version: str

    @property
    def notices(self) -> tuple[Notice, ...]:
        if self.product_version == __version__:
            return ()
        message = f"The case was saved by version {self.product_version}; this is {__version__}."
        return (Notice("other_version", f"{message} The figures were worked out afresh."),)


def write_case(case: Case) -> bytes:
    choices = {field.name: getattr(case, field.name) for field in fields(case)}
    layer, warrant = choices.pop("layer"), choices.pop("warrant")
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "product_version": __version__,
        "layer": {"name": layer.name, "sha256": layer.sha256, "options": dict(layer.options)},
        # 150 and 150.0 are the same choice, and must be the same bytes.
        "choices": {name: _plain_number(value) for name, value in choices.items()},
        "warrant": warrant
        and {
            "areas": [_write_area(area) for area in warrant.areas],
            "warnings": [asdict(notice) for notice in warrant.notices],
        },
    }
    return (json.dumps(content, indent=1) + "\n").encode()


def read_case(data: bytes) -> SavedCase:
    if len(data) > MAX_BYTES:
        raise InputError(f"The case file is over {MAX_BYTES // 1_000_000} MB, which is the limit. Is it a case file?")
    try:
        content = json.loads(_decode(data))
    except (ValueError, RecursionError) as error:
        raise InputError("The case file is damaged, or is not a case file: it is not complete JSON.") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError("This is not a Geofence Audit case file.")
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"The case file is newer than this program: it has format version {version}, and this reads up to "
            f"{FORMAT_VERSION}. Update Geofence Audit to open it."
        )
    try:
        if version != 1:
            raise InputError("its format version is missing.")
        return SavedCase(_read_version_1(content), _text(content["product_version"])[:40])
    except InputError as error:
        raise InputError(f"The case file is damaged: {error}") from error
    except KeyError as error:
        raise InputError(f"The case file is damaged: {error} is missing.") from error
    except (TypeError, ValueError, AttributeError, OverflowError, shapely.errors.ShapelyError) as error:
        raise InputError("The case file is damaged: one of its values is of the wrong kind.") from error


def require_same_layer(case: Case, dataset: Dataset) -> None:
    """Refuse a layer that is not the one that the case was saved on. Another name for the same data is fine."""
    saved, found = case.layer, dataset.identity
    choices = ", ".join(f"{name}: {value}" for name, value in saved.options)
    read_with = f" It was read with {choices}." if choices else ""
    if saved.sha256 != found.sha256:
        raise InputError(
            f"The layer is different. The case needs {saved.name} (SHA-256 {saved.sha256[:12]}…), but this is "
            f"{found.name} (SHA-256 {found.sha256[:12]}…). Load the same file that it was saved with.{read_with}"
        )
    if saved.options != found.options:
        raise InputError(f"The layer was read differently for the case.{read_with or ' No guess was changed then.'}")
    dataset.realisation(case.count)


def _decode(data: bytes) -> str:
    """The file is written in ASCII, but an editor may have saved it again in its own encoding."""
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1252")


def _plain_number(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _write_area(area: Area) -> dict[str, Any]:
    fence = area.fence
    if isinstance(fence, PolygonFence):
        outline: dict[str, Any] = {"corners": fence.corners}
    else:
        outline = {"lat": fence.lat, "lon": fence.lon, "radius_m": fence.radius_m, "shape": fence.shape.kind}
        outline = {name: _plain_number(value) for name, value in (outline | vars(fence.shape)).items()}
    windows = [{"start": w.start.isoformat(), "end": w.end.isoformat(), "zone": w.zone} for w in area.windows]
    return {"name": area.name, "fence": outline, "windows": windows}


def _read_version_1(content: dict[str, Any]) -> Case:
    layer, warrant = content["layer"], content["warrant"]
    options = tuple(sorted((_text(name), _text(value)) for name, value in layer["options"].items()))
    choices = {name: _plain_number(content["choices"][name]) for name in sorted(_CHOICES_IN_VERSION_1)}
    choices |= {"adopted": tuple(choices["adopted"]), "caption": _text(choices["caption"])}
    if choices["count"] is not None:
        _text(choices["count"])
    if not isinstance(choices["use_warrant"], bool):
        raise TypeError
    if _text(choices["boundary_wkt"]):
        _check_boundary(choices["boundary_wkt"])
    if warrant is not None:
        if not 1 <= len(warrant["areas"]) <= MAX_AREAS:
            raise InputError(f"a warrant has from 1 to {MAX_AREAS} areas.")
        notices = tuple(Notice(_text(notice["code"]), _text(notice["message"])) for notice in warrant["warnings"])
        warrant = Warrant(tuple(_read_area(area) for area in warrant["areas"]), notices)
    return Case(Identity(_text(layer["name"]), _text(layer["sha256"]), options), warrant=warrant, **choices)


def _read_area(area: dict[str, Any]) -> Area:
    windows = tuple(
        TimeWindow(
            datetime.fromisoformat(window["start"]), datetime.fromisoformat(window["end"]), _text(window["zone"])
        )
        for window in area["windows"]
    )
    if any(window.start.tzinfo or window.end.tzinfo or window.end < window.start for window in windows):
        raise InputError("a time window ends before it starts, or has an offset outside its zone label.")
    return Area(_text(area["name"]), _read_fence(dict(area["fence"])), windows)


def _read_fence(outline: dict[str, Any]) -> Fence:
    if "corners" in outline:
        return PolygonFence(tuple((lat, lon) for lat, lon in outline["corners"]))
    lat, lon, radius_m, kind = (outline.pop(name) for name in ("lat", "lon", "radius_m", "shape"))
    needed = vars(make_shape(kind))
    return ShapedFence(lat, lon, radius_m, make_shape(kind, **{name: outline[name] for name in needed}))


def _check_boundary(wkt: str) -> None:
    boundary = shapely.from_wkt(wkt)
    if boundary.geom_type not in ("Polygon", "MultiPolygon") or not boundary.area > 0:
        raise InputError("its boundary encloses no ground.")
    as_sites(*shapely.get_coordinates(boundary).T[::-1])


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    # Half of a surrogate pair is valid JSON but cannot be printed.
    value.encode()
    return value
