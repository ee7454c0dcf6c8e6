"""From tables, shapes and rasters to a layer of people; and the bundled city."""
