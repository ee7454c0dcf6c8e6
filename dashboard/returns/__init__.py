"""A provider's return: from its table to device points."""

from dashboard.returns.reading import MAX_BYTES, MAX_ROWS, OPTIONS, Return, read_return, read_with, reopen_return

__all__ = ["MAX_BYTES", "MAX_ROWS", "OPTIONS", "Return", "read_return", "read_with", "reopen_return"]
