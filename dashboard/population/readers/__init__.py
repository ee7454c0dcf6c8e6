"""From the files people have to a `Dataset`. Only location, counts, time and unit id are kept.

A total is proved sound, or the user is asked. `read` holds the ways in. Columns are chosen (`counts`, `slices`) and
rows kept (`filters`); rows become polygons or points (`features`, `geocoding`) or are put on polygons (`join`); and
they are checked (`repeats`, `suspects`) before they are added (`totals`). Rasters have a reader of their own.
"""

from dashboard.files.questions import Answers, ChoiceNeeded, UnusedAnswer
from dashboard.files.upload import Upload
from dashboard.population.readers.geocoding import AddressesNeeded
from dashboard.population.readers.read import PolygonsNeeded, join_table, read_boundary, read_dataset

__all__ = [
    "AddressesNeeded",
    "Answers",
    "ChoiceNeeded",
    "PolygonsNeeded",
    "UnusedAnswer",
    "Upload",
    "join_table",
    "read_boundary",
    "read_dataset",
]
