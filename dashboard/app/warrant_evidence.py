"""What a reading rests on: the warrant's own words, and the user's check of figures that may have been misread."""

import base64
from dataclasses import dataclass, replace
from html import escape
from typing import TYPE_CHECKING

import streamlit as st

from dashboard.app import fields, session, widgets
from dashboard.warrants.cleaning import unwrapped_lines
from dashboard.warrants.model import Warrant

if TYPE_CHECKING:
    from dashboard.warrants.documents import Crop


@dataclass
class _Crops:
    """They are no part of the case, so they belong only to the passage that came with them."""

    passage: str = ""
    crops: "tuple[Crop, ...]" = ()


def keep_crops(warrant: Warrant, crops: "tuple[Crop, ...]") -> None:
    session.keep(_Crops(warrant.passage, crops))


def confirmation(warrant: Warrant) -> None:
    """Each figure from a scan or a repair under its image, and the box that confirms them."""
    if not warrant.to_confirm:
        return
    with st.container(border=True, gap="small", key="confirming"):
        if not warrant.confirmed:
            widgets.say("These were read from a scan, or repaired. Check each against the original.", "strong")
            st.html(_figures(warrant))
            widgets.say(
                "If one is wrong, change it under “Correct it”. The exhibit says if they are unchecked.", "note"
            )
        fields.bound(
            st.checkbox, "I checked the figures against the original", "confirmed", warrant.confirmed, _confirm
        )


def render(warrant: Warrant) -> None:
    """The operative passage, with what was used highlighted."""
    if not warrant.passage:
        return
    with st.expander("Show the evidence", expanded=True):
        label = 'role="region" aria-label="The warrant’s words" tabindex="0"'
        st.html(f'<div class="ga-passage" {label}>{_highlighted(warrant)}</div>')
        widgets.say(
            "The highlighted words were used. A saved case keeps this passage, and the exhibit quotes it. "
            "No other part of the file is kept in the case.",
            "note",
        )


def _confirm(confirmed: bool) -> None:
    case = session.case()
    if case.proposal.warrant:
        session.update(warrant=replace(case.proposal.warrant, confirmed=confirmed))


def _figures(warrant: Warrant) -> str:
    kept = session.state(_Crops)
    crops = kept.crops if kept.passage == warrant.passage else ()
    items = [f"{_image(crop)}<b>{escape(crop.figure)}</b> <small>page {crop.page}</small>" for crop in crops]
    shown = {crop.figure for crop in crops}
    items += [f"<b>{escape(figure)}</b>" for figure in warrant.to_confirm if figure not in shown]
    listed = "".join(f"<li>{item}</li>" for item in items)
    return f'<ul class="ga-figures" aria-label="Figures to check" tabindex="0">{listed}</ul>'


def _image(crop: "Crop") -> str:
    """It travels inside the page, so that it has no address for anyone else to open."""
    return f'<img src="data:image/png;base64,{base64.b64encode(crop.png).decode()}" alt="The figure in the scan">'


def _highlighted(warrant: Warrant) -> str:
    """
    >>> _highlighted(Warrant((), passage="<b> 150 m of", used=((8, 9), (4, 9), (4, 7))))
    '&lt;b&gt; <mark>150 m</mark> of'
    """
    passage, pieces, done = unwrapped_lines(warrant.passage), [], 0
    for start, end in sorted(warrant.used, key=lambda span: (span[0], -span[1])):
        if end > (start := max(start, done)):
            pieces += [escape(passage[done:start]), f"<mark>{escape(passage[start:end])}</mark>"]
            done = end
    return "".join([*pieces, escape(passage[done:])])
