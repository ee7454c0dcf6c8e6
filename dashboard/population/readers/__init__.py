"""From the files people have to a `Dataset`. Only location, counts, time and unit id are kept.

A total is proved sound, or the user is asked. `read` holds the ways in. Columns are chosen (`counts`, `slices`) and
rows kept (`filters`); rows become polygons or points (`features`, `geocoding`) or are put on polygons (`join`); and
they are checked (`repeats`, `overlaps`, `suspects`) before they are added (`totals`). Rasters have their own reader.
"""

from dashboard.files.questions import Answers, ChoiceNeeded, UnusedAnswer
from dashboard.files.upload import Upload
from dashboard.population.readers.geocoding import AddressesNeeded
from dashboard.population.readers.read import PolygonsNeeded, join_table, lines_among, read_boundary, read_dataset

__all__ = [
    "AddressesNeeded",
    "Answers",
    "ChoiceNeeded",
    "PolygonsNeeded",
    "UnusedAnswer",
    "Upload",
    "join_table",
    "lines_among",
    "read_boundary",
    "read_dataset",
]
