"""The web server round the pages: its socket, its guard and the map's routes."""
