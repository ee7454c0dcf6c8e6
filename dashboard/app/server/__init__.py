"""The web server round the pages: its socket, its guard, its visitors' tabs and the map's routes."""
