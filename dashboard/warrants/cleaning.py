"""Undo what word processors, PDFs and pleading paper do to wording."""

import re
import unicodedata

from dashboard.notices import Notice

_PLAIN_SIGNS = str.maketrans(
    {
        **dict.fromkeys("‐‑‒–—―−﹣－˗", "-"),
        **dict.fromkeys("º˚⁰∘◦ᵒ", "°"),
        **dict.fromkeys("‘’‛′´`ʹʼ", "'"),
        **dict.fromkeys("“”„‟″˝ʺ", '"'),
        **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u202a\u202c\u00ad", ""),
        # These match i when case is ignored, but do not lower to it.
        "ı": "i",
        "İ": "I",
        "¼": " 1/4",
        "½": " 1/2",
        "¾": " 3/4",
        "⅛": " 1/8",
        "⅓": " 1/3",
        "⅒": " 1/10",
        "⁄": "/",
    }
)
_PAGE_FURNITURE = re.compile(
    r"(?:page |p\. ?)\d{1,4}(?: of \d{1,4})?|- ?\d{1,3} ?-|\d{1,3} of \d{1,3}"
    r"|(?:(?!\d\.\d{3}|°).){0,120}\bpage \d{1,4} of \d{1,4}\b(?:(?!\d\.\d{3}|°).){0,60}",
    re.IGNORECASE,
)
_SAYS_SOMETHING = re.compile(r"radius|diameter|within|\d:\d\d\b(?!-)|\b(?:meters|metres|feet|hours)\b", re.IGNORECASE)
_LINE_NUMBER = re.compile(r"([1-9]\d?)(?: \|*|$)")
_FEWEST_NUMBERED_LINES = 3
_WORD_BROKEN = re.compile(r"\b([A-Za-z]{1,20})-\n([a-z]{2})")
_WHOLE_WORDS = re.compile(r"one|two|three|four|five|six|seven|eight|nine|ten|[a-z]+ty|hundred|half|quarter", re.I)
_NUMBER_BROKEN = re.compile(r"(?<![\d.])(\d{1,3}\.)(\d{0,12})(-?)\n(\d{1,12})(?!\d|[.:/]\d)")
_DECIMALS = re.compile(r"\d\.(\d+)")
_LETTERS_AS_DIGITS = re.compile(
    r"(?:(?<![\w'])|(?<=\d')|(?<=\b[NSEW]))[\dOolI]++(?:[.,:/][\dOolI]++)*+"
    r"(?=(?:[NSEW]|m|km|ft|[aApP]\.?[mM]|hrs|th)?(?![A-Za-z]))"
)
_DEGREE_SIGN = re.compile(r"(?<![\d.°])(?:1[0-7]\d|0?\d\d)([0 ?])(?=[0-5]\d ?' ?\d\d?(?:\.\d+)? ?\")")
EMPTY_BOX = r"(?:\[[ _]?\]|[☐□❑])"
_CHECKED_BOX = r"(?:\[ ?[xX✓✔] ?\]|[☒☑⊠])"
_CHOICE = r"(?:meters|feet|yards|miles|[ap]\.?m\.?|circle|polygon|rectangle|radius|diameter|[ECMP][SD]?T|UTC)(?![a-z])"
_CHOICES = re.compile(rf"(?:(?:{EMPTY_BOX}|{_CHECKED_BOX}) ?{_CHOICE} ?){{2,8}}", re.IGNORECASE)
ITEM_MARK = r"(?:\(?(?:\d{1,3}|[A-Za-z]|[ivx]{2,4})[.)]|[-•*·▪●])\s"
_ABBREVIATIONS = (
    r"[A-Z] No St Mt Dr Rd Mr Ms Pt ft mi Ave Blvd Det Sgt Inc Fed Crim Stat Ann Lat Long [Aa]pprox [ap]\.m"
)
SENTENCE_END = re.compile(
    r"(?=[.\n])(?<!^\w)(?<!^\d\d)(?:"
    + "".join(rf"(?<!\b{word})" for word in _ABBREVIATIONS.split())
    + r"\.[\")]?(?:\s++(?=[A-Z])|\n)"
    r"|\.\s++(?=(?:Th(?:e|is|ese|at)|All|It|You|Each|For|Upon|Also|Search|[A-Z][a-z]+ed)\b))"
    r"|\n\n",
    re.MULTILINE,
)


def plain_signs(text: str) -> str:
    """One kind of dash, quote, degree sign, space and line end."""
    text = re.sub("\u00ad\r?\n", "", text).translate(_PLAIN_SIGNS)
    text = unicodedata.normalize("NFKC", text).replace("''", '"')
    return "\n".join(" ".join(line.split()) for line in text.splitlines())


def clean(text: str) -> tuple[str, list[tuple[Notice, str]]]:
    """The wording without page furniture or broken words, and each number pieced together, with its warning."""
    lines = _without_line_numbers(plain_signs(text).split("\n"))
    text = "\n".join("\f" if _is_furniture(line) else line for line in lines)
    text = re.sub(r"\n{3,}", "\n\n", text)
    text = re.sub(r"\n*\f[\f\n]*", "\n", text)
    text = _CHOICES.sub(_checked_choice, text)
    text = _WORD_BROKEN.sub(lambda m: m[1] + ("-" if _WHOLE_WORDS.fullmatch(m[1]) else "") + m[2], text)
    text = re.sub(r"(?<=\d,)\n(?=\d{3}[ -](?:f|m|y))|(?<=\d:)\n(?=\d\d\b(?![.°]))|(?<=\d/)\n(?=\d)", "", text)
    notices: list[tuple[Notice, str]] = []
    return _NUMBER_BROKEN.sub(lambda match: _mend_number(match, notices), text), notices


def repair(text: str) -> tuple[str, list[tuple[int, int]]]:
    """Undo a scanner's letters for digits and its 0 for a degree sign, and say in which figures. Offsets are kept.

    >>> repair("l5O meters of Oslo, I-95")
    ('150 meters of Oslo, I-95', [(0, 3)])
    """
    spans = []

    def digits(match: re.Match[str]) -> str:
        figure, after = match[0], text[match.end() : match.end() + 8]
        is_figure = re.search(r"\d", figure) or (re.fullmatch("[lI]O+", figure) and re.match(r"[ -](?:m|f|y)", after))
        # A small o between degrees and minutes is their sign.
        if not is_figure or not re.search("[OolI]", figure) or (re.match(r"\d+o\d", figure) and after[:1] == "'"):
            return figure
        spans.append(match.span())
        return figure.translate(str.maketrans("OolI", "0011"))

    def sign(match: re.Match[str]) -> str:
        spans.append((match.start(), match.end() + 3))
        return match[0][:-1] + "°"

    return _DEGREE_SIGN.sub(sign, _LETTERS_AS_DIGITS.sub(digits, text)), spans


def quote(text: str, limit: int = 60) -> str:
    """A piece of the user's text, short enough for a message."""
    words = " ".join(text[: 4 * limit].split())
    return f"“{words[:limit]}…”" if len(words) > limit else f"“{words}”"


def unwrapped_lines(text: str) -> str:
    """A sentence that the page broke into lines, on one line again. Offsets are kept.

    >>> unwrapped_lines("within 50\\nmeters of\\n40.6, -74.1\\na. 5 p.m.")
    'within 50 meters of 40.6, -74.1\\na. 5 p.m.'
    """
    return re.sub(r"(?<=\S)\n(?=[a-z]{2})|(?:(?<=\b(?:of|to|on|at))|(?<=\b(?:the|and)))\n(?=\w\w)", " ", text)


def blank(text: str, spans: list[tuple[int, int]], mark: str = "~") -> str:
    """The text with these spans struck out, so that no later search reads them again. Offsets are kept."""
    pieces, done = [], 0
    for start, end in sorted(spans):
        if end > (start := max(start, done)):
            pieces += [text[done:start], mark * (end - start)]
            done = end
    return "".join([*pieces, text[done:]])


def _checked_choice(boxes: re.Match[str]) -> str:
    """
    >>> _CHOICES.sub(_checked_choice, "250 [ ] meters [X] feet")
    '250 feet'
    """
    checked = re.findall(rf"{_CHECKED_BOX} ?({_CHOICE})", boxes[0], re.IGNORECASE)
    return checked[0] + " " * boxes[0].endswith(" ") if len(checked) == 1 else boxes[0]


def _is_furniture(line: str) -> bool:
    return len(line) < 200 and bool(_PAGE_FURNITURE.fullmatch(line)) and not _SAYS_SOMETHING.search(line)


def _without_line_numbers(lines: list[str]) -> list[str]:
    """Pleading paper numbers its lines 1, 2, 3 and so on, starting again on each page."""
    runs: list[list[tuple[int, int, int]]] = []
    last_index = -2
    for rank, (index, line) in enumerate((index, line) for index, line in enumerate(lines) if line):
        if match := _LINE_NUMBER.match(line):
            if not (runs and rank == last_index + 1 and int(match[1]) == runs[-1][-1][1] + 1):
                runs.append([])
            runs[-1].append((index, int(match[1]), match.end()))
            last_index = rank
    numbered = any(len(run) >= _FEWEST_NUMBERED_LINES for run in runs)
    kept = list(lines)
    for run in runs:
        if numbered and len(run) >= 2:
            for index, _, end in run:
                kept[index] = lines[index][end:].strip() or "\f"
    return kept


def _mend_number(match: re.Match[str], notices: list[tuple[Notice, str]]) -> str:
    """Join a decimal that runs over a line's end, where a hyphen or its partner's length shows that it does."""
    whole, head, hyphen, tail = match.groups()
    before, after = match.string[max(0, match.start() - 30) : match.start()], match.string[match.end() :][:30]
    partners = [len(digits) for digits in _DECIMALS.findall(before)[-1:] + _DECIMALS.findall(after)[:1]]
    starts_something_else = re.match(
        r" ?(?:°\s?\d|[ap]\.?m\b|h(?:ou)?rs|m\b|met|f(?:ee|oo)?t|y(?:ar)?d|mile)", after, re.I
    )
    if starts_something_else or not partners:
        return match[0]
    fits = len(head + tail) in partners and len(head) not in partners and len(head + tail) >= 3
    shown = quote(f"{whole}{head}{hyphen} {tail}")
    if hyphen or fits:
        message = f"{shown} runs over a line's end and was read as {whole}{head}{tail}."
        notices.append((Notice("broken_number", message), whole + head + tail))
        return whole + head + tail
    if head and len(head) not in partners and max(partners) >= 3:
        message = f"{shown} may be one number broken at a line's end. It was read as {whole}{head}; check it."
        notices.append((Notice("broken_number", message), whole + head))
    return match[0]
