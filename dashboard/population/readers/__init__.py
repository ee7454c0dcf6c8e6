"""From the files people have to a `Dataset`. Only location, counts, time and unit id are kept.

Files are unpacked (`archives`, `parts`), each format becomes a `Table` or a raster, columns are chosen (`locations`,
`counts`, `times`), and rows become `areas` or `points`. `read` holds the ways in.
"""

from dashboard.files.questions import Answers, ChoiceNeeded
from dashboard.files.upload import Upload
from dashboard.population.readers.read import PolygonsNeeded, join_table, read_boundary, read_dataset

__all__ = ["Answers", "ChoiceNeeded", "PolygonsNeeded", "Upload", "join_table", "read_boundary", "read_dataset"]
