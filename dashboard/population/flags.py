"""The answers that say how to read a population file, under their command-line flags."""

READING_FLAGS = {
    "layer-name": ("NAME", "which file, layer or sheet to read, where there are several"),
    "crs": ("CODE", "the coordinate system, such as EPSG:2263, where the file lacks it or has it wrong"),
    "values": ("KIND", "count, or a density: per-km2, per-mi2, per-hectare, per-acre or per-m2"),
    "where": ("TEST", 'the rows to keep, such as "status=ACTIVE|INACTIVE; age>=18", or all'),
    "lat-column": ("COLUMN", "the column of latitudes or northings"),
    "lon-column": ("COLUMN", "the column of longitudes or eastings"),
    "position-column": ("COLUMN", "one column that holds whole positions, WKT or H3 indexes"),
    "address-columns": ("COLUMNS", "the column of street addresses, or its pieces joined by +"),
    "axes": ("ORDER", "as-written, or swapped if latitude and longitude have changed places"),
    "longitudes": ("SIDE", "east or west, for longitudes that have no minus sign"),
    "time-column": ("COLUMN", "the column that splits the rows into time slices, or none"),
    "decimal": ("MARK", "point or comma: which is the decimal mark in a count such as 1.234"),
    "repeats": ("HOW", "once or each: how to count rows that repeat a place, a person or an area's total"),
    "suspect": ("HOW", "keep or leave-out: what to do with values that look like fill or cannot be people"),
    "id-column": ("COLUMN", "the polygons' GEOID column"),
    "join-id-column": ("COLUMN", "the joined table's GEOID column"),
    "join-layer-name": ("NAME", "which file or sheet of the joined table to read"),
}
"""Each flag's metavar and help. `count` and `join` are answers too."""
