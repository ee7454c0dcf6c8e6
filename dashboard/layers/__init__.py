"""From files to layers: the bundled city, users' own files and Census downloads."""
