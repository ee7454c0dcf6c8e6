"""A warrant's areas: read from its wording or a file, and written out again."""

from dashboard.warrants.areas import polygon_area
from dashboard.warrants.exports import as_csv, as_geojson, as_kml, as_wording
from dashboard.warrants.fields import SHAPES
from dashboard.warrants.model import Area, TimeWindow, Warrant
from dashboard.warrants.positions import parse_site
from dashboard.warrants.reading import read_file, read_text
from dashboard.warrants.schedules import parse_when
from dashboard.warrants.tables import COLUMNS, from_rows, to_rows
from dashboard.warrants.windows import describe_window, total_minutes

__all__ = [
    "COLUMNS",
    "SHAPES",
    "Area",
    "TimeWindow",
    "Warrant",
    "as_csv",
    "as_geojson",
    "as_kml",
    "as_wording",
    "describe_window",
    "from_rows",
    "parse_site",
    "parse_when",
    "polygon_area",
    "read_file",
    "read_text",
    "to_rows",
    "total_minutes",
]
