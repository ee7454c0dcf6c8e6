"""The pieces that the exhibit's template knows how to set."""

from collections.abc import Iterable
from typing import Any

from dashboard.report.tables import TextTable

Block = dict[str, Any]

NEW_PAGE: Block = {"kind": "page"}


def text(kind: str, words: str) -> Block:
    """A "caption", "heading", "answer", "text", "lead", "note", "quote" or "command". One with no words is dropped."""
    return {"kind": kind, "text": words} if words else {}


def items(lines: Iterable[str]) -> Block:
    return {"kind": "list", "items": list(lines)}


def facts(*rows: tuple[str, str]) -> Block:
    told = [list(row) for row in rows if row[1]]
    return {"kind": "facts", "rows": told} if told else {}


def table(cells: TextTable) -> Block:
    return (
        {"kind": "table", "header": list(cells.header), "rows": [list(row) for row in cells.rows]} if cells.rows else {}
    )


def figure(svg: str, description: str) -> Block:
    return {"kind": "figure", "svg": svg, "text": description}
