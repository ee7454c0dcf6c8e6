"""A case as one small JSON file. Every format version that was ever written must keep opening."""

import json
from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime, time
from functools import cache
from typing import Any, TypeVar, get_type_hints

from pydantic import TypeAdapter, ValidationError

from dashboard import __version__
from dashboard.case.choices import Case, Proposal
from dashboard.notices import Notice
from dashboard.warrants.model import Area, Warrant
from estimators import InputError, PolygonFence, ShapedFence
from estimators.fences import Fence, HoledFence
from estimators.shapes import make_shape

FORMAT = "geofence-audit-case"
FORMAT_VERSION = 2
MAX_BYTES = 20_000_000

Value = TypeVar("Value")


@dataclass(frozen=True)
class SavedCase:
    case: Case
    product_version: str

    @property
    def notices(self) -> tuple[Notice, ...]:
        if self.product_version == __version__:
            return ()
        message = f"The case was saved by version {self.product_version[:40]}; this is {__version__}."
        return (Notice("other_version", f"{message} The figures were worked out afresh."),)


def write_case(case: Case) -> bytes:
    content = {"format": FORMAT, "format_version": FORMAT_VERSION, "product_version": __version__, **_plain(case)}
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
        if version not in (1, 2):
            raise InputError("its format version is missing.")
        case = _load_case(_upgrade_version_1(content) if version == 1 else content)
        if version == FORMAT_VERSION:
            _require_keys(_plain(case), content)
        return SavedCase(case, _checked(str, content["product_version"]))
    except ValidationError as error:
        first = error.errors()[0]
        cause = first.get("ctx", {}).get("error") or f"{'.'.join(map(str, first['loc']))[:60]}: {first['msg']}."
        raise InputError(f"The case file is damaged: {str(cause).lstrip(': ')}") from error
    except InputError as error:
        raise InputError(f"The case file is damaged: {error}") from error
    except KeyError as error:
        raise InputError(f"The case file is damaged: {error} is missing.") from error
    except (TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError("The case file is damaged: one of its values is of the wrong kind.") from error


def _decode(data: bytes) -> str:
    """The file is written in ASCII, but an editor may have saved it again in its own encoding."""
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1252")


def _plain(value: Any) -> Any:
    if isinstance(value, ShapedFence):
        return _plain({**vars(value), "shape": value.shape.kind, **vars(value.shape)})
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if isinstance(value, datetime | time):
        return value.isoformat()
    # 150 and 150.0 are the same choice, and must be the same bytes.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _require_keys(wanted: Any, found: Any) -> None:
    """A choice that is missing must not fall back on its default in silence."""
    if isinstance(wanted, dict | list):
        for key in wanted if isinstance(wanted, dict) else range(len(wanted)):
            _require_keys(wanted[key], found[key])


def _load_case(content: dict[str, Any]) -> Case:
    warrant = content["proposal"]["warrant"]
    if warrant is not None:
        areas = tuple(_load(Area, area, fence=_load_fence(area["fence"])) for area in warrant["areas"])
        warrant = _load(Warrant, warrant, areas=areas)
    return _load(Case, content, proposal=_load(Proposal, content["proposal"], warrant=warrant))


def _load_fence(outline: dict[str, Any], *, may_have_holes: bool = True) -> Any:
    fence: Fence
    if "holes" in outline and may_have_holes:
        outer, *holes = (_load_fence(one, may_have_holes=False) for one in (outline["outer"], *outline["holes"]))
        fence = HoledFence(outer, tuple(holes))
    elif "corners" in outline:
        fence = _checked(PolygonFence, outline)
    else:
        figures = {name: outline[name] for name in vars(make_shape(outline["shape"]))}
        fence = _load(ShapedFence, outline, shape=make_shape(outline["shape"], **figures))
    return fence


def _load(kind: type[Value], values: dict[str, Any], **known: Any) -> Value:
    """A dataclass that holds a fence, which pydantic cannot build. The other fields are left to it."""
    hints = {name: hint for name, hint in get_type_hints(kind).items() if name in values and name not in known}
    return kind(**{name: _checked(hint, values[name]) for name, hint in hints.items()}, **known)


def _checked(kind: Any, value: Any) -> Any:
    return _adapter(kind).validate_json(json.dumps(value, allow_nan=False), strict=True)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _upgrade_version_1(content: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had flat choices, no place, and one list of adopted fences for whichever proposal was in use."""
    old, layer, warrant = content["choices"], content["layer"], content["warrant"]

    def taken(names: str) -> dict[str, Any]:
        return {name: old[name] for name in names.split()}

    adopted = [{"adopted": remedy} for remedy in _checked(tuple[str, ...], old["adopted"])]
    areas = len(warrant["areas"]) if warrant else 0
    return {
        "population": {
            "layer": {**layer, "options": sorted(layer["options"].items())},
            "as_released": True,
            **taken("count smooth_m"),
        },
        "proposal": {
            **taken("lat lon radius_m location_error_m use_warrant"),
            "warrant": warrant and {"areas": warrant["areas"], "notices": warrant["warnings"]},
            "warrant_choices": (adopted + [{}] * areas)[:areas],
            "site_choices": adopted[0] if adopted and not old["use_warrant"] else {},
        },
        "limit": taken("k confidence device_share"),
        "sizing": taken("estimator shape_kind angle_deg sides bearing_deg"),
        "study": {"extent": old["study"], "within_m": old["study_m"], **taken("boundary_wkt weighting seed")},
        "display": taken("units caption"),
    }
