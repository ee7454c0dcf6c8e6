"""The words of a Word file, in the order in which they are read.

python-docx is not used here, as it passes over inserted text, text boxes, footnotes and automatic numbers.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from estimators import InputError

MAIN_PART = re.compile(r"word/document\d?\.xml")
SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
"""A footnote's mark must not become a figure's last digit."""
SYMBOL_FONT = str.maketrans("\uf02d\uf0b0\uf0a2\uf0b2\uf0b1\uf0b7\uf020", "-°′″±• ")

_MOST_TEXT_BYTES = 20_000_000
_MOST_UNZIPPED_BYTES = 300_000_000
_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# A fallback repeats its text box for older programs.
_NOT_TEXT = {"pPr", "rPr", "sdtPr", "Fallback"}
_ROMAN = ((100, "c"), (90, "xc"), (50, "l"), (40, "xl"), (10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i"))


@dataclass(frozen=True)
class Paragraph:
    """A paragraph, or a table's row with tabs between its cells."""

    text: str
    pictures: tuple[str, ...]
    """The names, in the archive, of the pictures in it."""
    is_marked: bool
    """Whether it has tracked changes, or words struck out or hidden. The text is what would be left."""


def read_word(data: bytes) -> list[Paragraph]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNZIPPED_BYTES:
            raise _too_large(_MOST_UNZIPPED_BYTES)
        main = next(filter(MAIN_PART.fullmatch, archive.namelist()))
        return list(_Reader(archive, main).paragraphs(_part(archive, main)))


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, main: str) -> None:
        links = _part(archive, f"word/_rels/{posixpath.basename(main)}.rels")
        targets = {link.get("Id"): posixpath.join("/word", link.get("Target", "")) for link in links}
        names = set(archive.namelist())
        self._media = {key: name for key, path in targets.items() if (name := posixpath.normpath(path)[1:]) in names}
        self._notes = {
            (f"{kind}Reference", _attribute(note, "id")): note
            for kind in ("footnote", "endnote")
            for note in _part(archive, f"word/{kind}s.xml")
        }
        self._numbers = _Numbers(_part(archive, "word/numbering.xml"), _part(archive, "word/styles.xml"))
        self._pictures: list[str] = []
        self._cited: list[Element] = []
        self._is_marked = False

    def paragraphs(self, parent: Element) -> Iterator[Paragraph]:
        for element in parent:
            if _tag(element) not in ("p", "tr"):
                yield from self.paragraphs(element)
                continue
            text = self._text(element).removesuffix("\n").translate(SYMBOL_FONT)
            paragraph = Paragraph(text, tuple(self._pictures), self._is_marked)
            cited, self._cited, self._pictures, self._is_marked = self._cited, [], [], False
            yield paragraph
            # A note follows its paragraph, since it may qualify it.
            for note in cited:
                yield from self.paragraphs(note)

    def _text(self, element: Element) -> str:
        tag = _tag(element)
        if tag in _NOT_TEXT:
            return ""
        if tag == "t":
            return element.text or ""
        if tag in _SIGNS:
            return _SIGNS[tag]
        if tag == "sym":
            return chr(int(_attribute(element, "char"), 16))
        if tag in ("del", "moveFrom") or (tag == "r" and _is_set(element, "strike", "dstrike", "vanish")):
            self._is_marked |= bool("".join(element.itertext()).strip())
            return ""
        if tag == "ins":
            self._is_marked = True
        elif tag in ("blip", "imagedata"):
            name = self._media.get(_attribute(element, "embed") or _attribute(element, "id"))
            self._pictures += [name] if name else []
        elif tag.endswith("noteReference") and (key := (tag, _attribute(element, "id"))) in self._notes:
            self._cited.append(self._notes.pop(key))
        number = self._numbers.next_for(element) if tag == "p" else ""
        text = "".join(self._text(child) for child in element)
        if tag == "r" and _value(element, "rPr/vertAlign") == "superscript":
            return text.translate(SUPERSCRIPTS)
        if tag == "tc":
            has_table = element.find("{*}tbl") is not None
            return (text if has_table else " ".join(text.split())) + "\t"
        if tag == "tr":
            return text.removesuffix("\t") + "\n"
        if tag == "txbxContent":
            return "\n" + text
        return f"{number}{text}\n" if tag == "p" else text


class _Numbers:
    """Word stores how to number a list, and not the numbers. "Attachment A" and "Point 3" are often of this kind."""

    def __init__(self, numbering: Element, styles: Element) -> None:
        self._styles = {_attribute(style, "styleId"): style for style in styles}
        self._lists = {_attribute(entry, "numId"): entry for entry in numbering.iterfind("{*}num")}
        self._kinds = {_attribute(kind, "abstractNumId"): kind for kind in numbering.iterfind("{*}abstractNum")}
        self._counts: dict[str, dict[int, int]] = {}

    def next_for(self, paragraph: Element) -> str:
        style = self._styles.get(_value(paragraph, "pPr/pStyle"), paragraph)
        name, level = (
            _value(paragraph, f"pPr/numPr/{key}") or _value(style, f"pPr/numPr/{key}") for key in ("numId", "ilvl")
        )
        if name not in self._lists or (kind := _value(self._lists[name], "abstractNumId")) not in self._kinds:
            return ""
        levels = {int(_attribute(each, "ilvl")): each for each in self._kinds[kind].iterfind("{*}lvl")}
        depth, counts = int(level or 0), self._counts.setdefault(kind, {})
        if depth not in levels or _value(levels[depth], "numFmt") == "bullet":
            return ""
        # A list restarts once, where it is first used.
        for restart in self._lists[name].findall("{*}lvlOverride[{*}startOverride]"):
            counts[int(_attribute(restart, "ilvl"))] = int(_value(restart, "startOverride")) - 1
            self._lists[name].remove(restart)
        counts[depth] = counts[depth] + 1 if depth in counts else int(_value(levels[depth], "start") or 1)
        for deeper in [key for key in counts if key > depth]:
            del counts[deeper]
        label = _value(levels[depth], "lvlText")[:100]
        for index, each in levels.items():
            label = label.replace(f"%{index + 1}", _numeral(counts.get(index, 1), _value(each, "numFmt")))
        return f"{label} "


def _numeral(count: int, style: str) -> str:
    """
    >>> _numeral(2, "upperLetter"), _numeral(14, "lowerRoman"), _numeral(3, "decimal")
    ('B', 'xiv', '3')
    """
    if not 0 < count < 400 or not style.endswith(("Letter", "Roman")):
        return str(count)
    text = ""
    if style.endswith("Letter"):
        text = chr(ord("a") + (count - 1) % 26) * ((count + 25) // 26)
    else:
        for worth, letters in _ROMAN:
            times, count = divmod(count, worth)
            text += letters * times
    return text.upper() if style.startswith("upper") else text


def _part(archive: zipfile.ZipFile, name: str) -> Element:
    if name not in archive.namelist():
        return Element("absent")
    if archive.getinfo(name).file_size > _MOST_TEXT_BYTES:
        raise _too_large(_MOST_TEXT_BYTES)
    root: Element = fromstring(archive.read(name), forbid_dtd=True)
    return root


def _too_large(limit: int) -> InputError:
    return InputError(f"Unzipped, the Word file is over the limit of {limit // 10**6} MB. Keep only the attachment.")


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attribute(element: Element, name: str) -> str:
    """Whatever its namespace, of which Word's two dialects each have their own."""
    return next((value for key, value in element.attrib.items() if key.rpartition("}")[2] == name), "")


def _value(element: Element, path: str) -> str:
    found = element.find("/".join(f"{{*}}{step}" for step in path.split("/")))
    return "" if found is None else _attribute(found, "val") or "on" * (not found.attrib)


def _is_set(run: Element, *switches: str) -> bool:
    return any(_value(run, f"rPr/{switch}") in ("on", "1", "true") for switch in switches)
