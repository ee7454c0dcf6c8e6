"""The user's choices, their file, and finding the data that they name."""

from dashboard.case.choices import Case

__all__ = ["Case"]
