"""The Geofence Audit application. Its modules are internal: programs use `estimators` or the command line."""

__version__ = "0.2.0"
