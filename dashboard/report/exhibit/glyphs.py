"""Characters that the exhibit's fonts lack, which would otherwise print as empty boxes."""

import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

from dashboard.notices import Notice

FONT = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
"""The font that the body's own falls back on."""

_MOST_LISTED = 20


class Glyphs:
    """Replaces each such character with its code, and remembers them."""

    def __init__(self) -> None:
        self._missing: dict[str, None] = {}

    def printable(self, text: str) -> str:
        return "".join(self._character(character) for character in unicodedata.normalize("NFC", text))

    @property
    def notices(self) -> tuple[Notice, ...]:
        if not self._missing:
            return ()
        codes = ", ".join(_code(character) for character in list(self._missing)[:_MOST_LISTED])
        more = " and others" if len(self._missing) > _MOST_LISTED else ""
        message = f"The exhibit's fonts lack some characters ({codes}{more}). Each is printed as its code in brackets."
        return (Notice("missing_glyph", message),)

    def _character(self, character: str) -> str:
        if character.isspace():
            return character if character == "\n" else " "
        # Control and direction marks could reorder or hide text, so they are shown too.
        if ord(character) in _available() and not unicodedata.category(character).startswith("C"):
            return character
        self._missing[character] = None
        return f"[{_code(character)}]"


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"


@cache
def _available() -> frozenset[int]:
    regular, bold = (set(FT2Font(str(font)).get_charmap()) for font in (FONT, FONT.with_name("DejaVuSans-Bold.ttf")))
    return frozenset(regular & bold)
