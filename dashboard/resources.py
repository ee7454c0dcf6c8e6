"""Where the bundled files and the user's cache are."""

import os
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the files inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "bundled-files" if (_PACKAGE / "bundled-files").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
STREAMLIT_CONFIG = _ROOT / ".streamlit" / "config.toml"
METHOD = _ROOT / "docs" / "method.md"
PRESENCE = _ROOT / "docs" / "presence.md"


def cache_folder() -> Path:
    """The folder for downloads. GEOFENCE_AUDIT_CACHE overrides the system's usual place."""
    return Path(os.environ.get("GEOFENCE_AUDIT_CACHE") or user_cache_path("geofence-audit", appauthor=False))
