"""From the files people have to a `Dataset`. Only location, counts, time and unit id are kept.

`read` holds the ways in. Columns are chosen (`counts`, `slices`), and rows become polygons or points (`features`) or
are put on polygons (`join`). Rasters have a reader of their own.
"""

from dashboard.files.questions import Answers, ChoiceNeeded
from dashboard.files.upload import Upload
from dashboard.population.readers.read import PolygonsNeeded, join_table, read_boundary, read_dataset

__all__ = ["Answers", "ChoiceNeeded", "PolygonsNeeded", "Upload", "join_table", "read_boundary", "read_dataset"]
