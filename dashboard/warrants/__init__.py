"""A warrant's areas: read from its wording or a file, and written out again."""
