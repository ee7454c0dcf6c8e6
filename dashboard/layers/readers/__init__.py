"""From the files people have to a `Dataset`. Only location, counts, time and unit id are kept."""

from dashboard.layers.readers.choices import ChoiceNeeded, Options
from dashboard.layers.readers.read import join_table, read_boundary, read_dataset
from dashboard.layers.readers.upload import Upload

__all__ = ["ChoiceNeeded", "Options", "Upload", "join_table", "read_boundary", "read_dataset"]
