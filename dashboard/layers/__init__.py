"""From files to layers: the bundled city, users' own files and Census downloads."""

CENSUS_PREFIX = "census:"
"""A county's layer is named by this and its FIPS code."""
