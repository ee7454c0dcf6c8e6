"""Bytes to tables, shapes, rasters or text: one reader for each format, whatever the file is for."""
