"""From a text file's bytes to its text."""

import codecs
import re
from contextlib import suppress

_TELLING_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Too little of a warrant or a table lies outside ASCII for statistics to name its code page.
# Degree and minus signs tell more.
_TELLING_SIGNS = {
    rb"\d\xa1\xe3": "gbk",
    rb"\d\xa1\xc6": "cp949",
    rb"\d\x81\x8b": "cp932",
    rb"\d[\xb0\xba]": "cp1252",
    rb"\d[\xa1\xbc]|[\xd0\xd1]\d\d": "mac-roman",
    rb"\d\xf8": "cp850",
}


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the code page if that had to be guessed."""
    if wide := _wide_encoding(data):
        return data.decode(wide, "replace"), ""
    data = data.removeprefix(codecs.BOM_UTF8)
    declared = re.match(rb"\s*<\?xml[^>]{0,60}encoding=[\"']([\w-]{1,20})", data)
    for encoding in ("utf-8", *([declared[1].decode()] if declared else [])):
        try:
            return data.decode(encoding), ""
        except (UnicodeError, LookupError):
            continue
    start = data[:_TELLING_BYTES].decode("utf-8", "surrogateescape")
    if 0 < len(re.findall("[\xa0-\xff\u2010-\u2212]", start)) >= len(re.findall("[\udc80-\udcff]", start)):
        mixed = data.decode("utf-8", "surrogateescape")
        # UTF-8, with a few letters pasted in from a Windows program.
        return mixed.translate({0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}), "cp1252"
    encoding = next((name for sign, name in _TELLING_SIGNS.items() if re.search(sign, data[:_TELLING_BYTES])), "cp1252")
    return data.decode(encoding, "replace"), encoding


def as_utf8(data: bytes) -> bytes:
    """The same text in UTF-8, with no byte-order mark. A large file that starts as UTF-8 is not copied."""
    if not _wide_encoding(data):
        with suppress(UnicodeDecodeError):
            codecs.getincrementaldecoder("utf-8")().decode(data[:_TELLING_BYTES])
            return data.removeprefix(codecs.BOM_UTF8)
    return decode(data)[0].encode(errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    head = data[:400]
    if marked is None and head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked
