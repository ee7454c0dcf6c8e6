"""Ways to show text, tables and charts in which a user's text stays text.

Streamlit reads Markdown in most of its own elements, so a file's name could become a link or fetch an image.
"""

import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import TYPE_CHECKING, Any

import streamlit as st
from streamlit.runtime.scriptrunner import add_script_run_ctx

from dashboard.notices import Notice
from dashboard.progress import Progress

if TYPE_CHECKING:
    from dashboard.files.questions import ChoiceNeeded

_PATIENCE_S = 0.5


def say(text: str, style: str = "") -> None:
    """A paragraph. The styles are "answer" (large), "strong", "note" (small) and "good" (a success)."""
    role = ' role="status"' if style in ("answer", "good") else ""
    st.html(f'<p class="ga-text {"ga-" + style if style else ""}"{role}>{escape(text)}</p>')


def answer(sentence: str, finding: str, note: str, warnings: int = 0) -> None:
    """The finding, with a line beneath it. Its bar differs in pattern as well as color, and the words say it all."""
    see = f' <b class="ga-see">Read the warning{"s" * (warnings > 1)} below.</b>' if warnings else ""
    st.html(
        f'<div class="ga-finding ga-{finding}"><p class="ga-text ga-answer" role="status">{escape(sentence)}</p>'
        f'<p class="ga-text ga-note">{escape(note)}{see}</p></div>'
    )


def stacked_bar(parts: Sequence[tuple[float, str, str]]) -> None:
    """Each part's size, color and words."""
    whole = sum(size for size, _, _ in parts)
    bar = "".join(f'<i style="flex:{size / whole:.3f};background:{colour}"></i>' for size, colour, _ in parts)
    keys = "".join(f'<li><i style="background:{colour}"></i>{escape(words)}</li>' for _, colour, words in parts)
    st.html(
        f'<div class="ga-parts"><div aria-hidden="true">{bar}</div><ul aria-label="Who was there">{keys}</ul></div>'
    )


def ask(question: "ChoiceNeeded", about: str) -> str:
    """A reader's question about a file, and the answer so far. `about` keeps two files' questions apart."""
    label, key = literal(question.question), f"{about}_{question.option}"
    if question.choices:
        return st.selectbox(label, question.choices, None, key=key, placeholder="Choose one") or ""
    return st.text_input(label, key=key, autocomplete="off")


def refuse(message: str | Exception) -> None:
    """Say why something could not be done."""
    st.html(f'<p class="ga-text ga-refusal" role="alert">{escape(str(message))}</p>')


def warn(notices: Iterable[Notice | str]) -> None:
    """List warnings. It takes its place on the page even when there are none, so nothing below is redrawn."""
    messages = dict.fromkeys(notice if isinstance(notice, str) else notice.message for notice in notices)
    items = "".join(f"<li><b>Warning.</b> {escape(message)}</li>" for message in messages)
    st.html(f'<ul class="ga-warnings">{items}</ul>' if items else '<span class="ga-nothing"></span>')


def table(header: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> None:
    """A real HTML table, which screen readers can walk. Each row's first cell heads it; `header` may be empty."""
    head = "".join(f'<th scope="col">{escape(cell)}</th>' if cell else "<td></td>" for cell in header)
    body = "".join(
        f'<tr><th scope="row">{escape(row[0])}</th>{"".join(f"<td>{escape(cell)}</td>" for cell in row[1:])}</tr>'
        for row in rows
    )
    title = f"<caption>{escape(caption)}</caption>" if caption else ""
    head = f"<thead><tr>{head}</tr></thead>" if head else ""
    st.html(f'<div class="ga-table" tabindex="0"><table>{title}{head}<tbody>{body}</tbody></table></div>')


def cards(items: Iterable[tuple[str, str, str]], name: str = "") -> None:
    """Figures side by side: a label, a large value and a line of explanation for each."""
    cells = "".join(
        f"<div><dt>{escape(label)}</dt><dd><b>{escape(value)}</b><span>{escape(detail)}</span></dd></div>"
        for label, value, detail in items
    )
    st.html(f'<dl class="ga-cards {escape(name)}">{cells}</dl>')


def chart(figure: Any, description: str, key: str, *, still: bool = False) -> None:
    """A Plotly figure, with a description for those who cannot see it. A still one redraws faster."""
    st.plotly_chart(
        figure, theme=None, key=key, config={"displayModeBar": False, "staticPlot": still}, alt=literal(description)
    )


def picture(data_url: str, description: str, style: str = "picture") -> None:
    """An image that travels inside the page, so that it has no address for anyone else to open."""
    st.html(f'<img class="ga-{style}" src="{escape(data_url)}" alt="{escape(description)}">')


def literal(text: str) -> str:
    r"""Text made safe for a label or any other place where Streamlit reads Markdown.

    >>> print(literal("![x](y)"))
    \!\[x\]\(y\)
    """
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Addresses and :codes: are spotted after escapes are undone, so a word joiner has to break them.
    return re.sub(r"(\\[:@]|(?<=www)\\\.)", "\u2060\\1\u2060", escaped, flags=re.IGNORECASE)


@contextmanager
def progress_bar(*, floating: bool = False) -> Iterator[Progress]:
    """A bar that appears only once work has proved slow, and goes when it ends.

    Slow work may not report for a while, so a timer shows the bar. A floating one moves nothing on the page.
    """
    place, lock = st.empty(), threading.Lock()
    latest: tuple[float, str] | None = (0.0, "Working")
    is_showing = False

    def show() -> None:
        nonlocal is_showing
        with lock:
            if latest is not None:
                is_showing = True
                style = "ga-progress ga-floating" if floating else "ga-progress"
                bar = f'<progress value="{min(max(latest[0], 0.03), 1.0):.2f}"></progress>'
                place.html(f'<label class="{style}">{escape(latest[1])}…{bar}</label>')

    def report(share: float, doing: str) -> None:
        nonlocal latest
        latest = share, doing
        if is_showing:
            show()

    timer = threading.Timer(_PATIENCE_S, show)
    add_script_run_ctx(timer).start()
    try:
        yield report
    finally:
        timer.cancel()
        with lock:
            latest = None
        if is_showing:
            place.empty()
