"""From a text file's bytes to its text."""

import codecs
import re

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Too little of a warrant lies outside ASCII for statistics to name its code page. Degree and minus signs tell more.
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
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace"), ""
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start:400:2].count(0) > len(data[:400]) / 3:
            return data.decode(encoding, "replace"), ""
    declared = re.match(rb"\s*<\?xml[^>]{0,60}encoding=[\"']([\w-]{1,20})", data)
    for encoding in ("utf-8", *([declared[1].decode()] if declared else [])):
        try:
            return data.decode(encoding), ""
        except (UnicodeError, LookupError):
            continue
    mixed = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(stray.findall(mixed, 0, 100_000)) <= len(re.findall("[\xa0-\xff\u2010-\u2212]", mixed[:100_000])):
        # UTF-8, with a few letters pasted in from a Windows program.
        return mixed.translate({0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}), "cp1252"
    encoding = next((name for sign, name in _TELLING_SIGNS.items() if re.search(sign, data)), "cp1252")
    return data.decode(encoding, "replace"), encoding
