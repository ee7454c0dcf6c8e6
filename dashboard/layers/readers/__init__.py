"""From the files people have to a `Dataset`. Only location, counts, time and unit id are kept.

Files are unpacked (`archives`, `parts`), each format becomes a `Table` or a raster, columns are chosen (`locations`,
`counts`, `times`), and rows become `areas` or `points`. `read` holds the ways in.
"""

from dashboard.layers.readers.choices import ChoiceNeeded, Options
from dashboard.layers.readers.read import PolygonsNeeded, join_table, read_boundary, read_dataset
from dashboard.layers.readers.upload import Upload

__all__ = ["ChoiceNeeded", "Options", "PolygonsNeeded", "Upload", "join_table", "read_boundary", "read_dataset"]
