"""Warnings that travel with a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A stable code for programs, and a plain sentence for people. The message may quote a user's text."""

    code: str
    message: str
