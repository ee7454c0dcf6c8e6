"""Inputs that show one value of the case and change it. A refused entry leaves the case as it was."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.app import session, widgets
from dashboard.case import Case
from dashboard.units import metres_per, short_unit
from estimators import InputError


@dataclass
class _Refusals:
    of: dict[str, tuple[Case | None, str]] = field(default_factory=dict)
    """For each input, the case on which it was refused, and why."""


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    apply: Callable[[Any], None],
    /,
    **options: Any,
) -> None:
    """Show `value` in a widget, and hand what the user enters to `apply`.

    A refused number gives way to the value in use, so that the controls always describe the figures. Refused
    text stays to be mended.
    """
    refusal, is_text = _refusal(key), getattr(widget, "func", widget).__name__ == "text_input"
    if _is_new_here(key) or (st.session_state[key] != value and not (refusal and is_text)):
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: attempt(key, lambda: apply(st.session_state[key])), **options)
    if refusal:
        widgets.refuse(refusal)


def _is_new_here(key: str) -> bool:
    """On another page Streamlit keeps a key's value, but shows the widget's default until the value is set again."""
    context, pages = get_script_run_ctx(), st.session_state.setdefault("page_of_field", {})
    last, pages[key] = pages.get(key), context and context.page_script_hash
    return key not in st.session_state or last != pages[key]


def action(button: Callable[..., Any], label: str, key: str, apply: Callable[[], None]) -> None:
    """A button, with the reason beside it if what it does is refused."""
    button(label, key=key, on_click=attempt, args=(key, apply))
    if refusal := _refusal(key):
        widgets.refuse(refusal)


def attempt(key: str, apply: Callable[[], None]) -> None:
    """Change the case, or keep the reason to show beside the input with this key."""
    refusals = session.state(_Refusals).of
    refusals.pop(key, None)
    try:
        apply()
    except InputError as error:
        refusals[key] = session.case(), f"{error} Nothing was changed."


def _refusal(key: str) -> str:
    refused_case, message = session.state(_Refusals).of.get(key, (None, ""))
    return message if refused_case is session.case() else ""


def number(label: str, name: str, *, scale: float = 1.0, **options: Any) -> None:
    """A number that is the choice divided by `scale`. Whole numbers stay whole."""
    value = session.case().choice(name)
    is_whole = name in ("k", "sides")

    def apply(entered: float | None) -> None:
        if entered is None:
            raise InputError("Enter a number.")
        session.update(**{name: entered if is_whole else round(entered * scale, 9)})

    shown = value if is_whole else round(value / scale, 2)
    options = {"step": 1} | options if is_whole else {"format": "%g", "step": 1.0} | options
    bound(st.number_input, label, name, shown, apply, **options)


def length(label: str, name: str, step: float, **options: Any) -> None:
    units = session.case().units
    number(f"{label} ({short_unit(units)})", name, scale=metres_per(units), step=step, **options)


def choice(
    label: str, name: str, names: Mapping[Any, str], widget: Callable[..., Any] = st.radio, **options: Any
) -> None:
    """One of a field's values, each shown by its name."""
    if widget is st.radio:
        options = {"horizontal": True} | options
    bound(
        widget,
        label,
        name,
        session.case().choice(name),
        lambda chosen: session.update(**{name: chosen}),
        options=list(names),
        format_func=names.__getitem__,
        **options,
    )
