"""Inputs that show one value of the case and change it. A refused entry leaves the case as it was."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dashboard.app import session, widgets
from dashboard.units import metres_per, short_unit
from estimators import InputError


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    apply: Callable[[Any], None],
    *,
    keeps_refused: bool = False,
    **options: Any,
) -> None:
    """Show `value` in a widget, and hand what the user enters to `apply`.

    A refused number gives way to the value in use, so that the controls always describe the figures. Refused
    text can stay to be mended.
    """
    refusals = session.kept().setdefault("refusals", {})

    def changed() -> None:
        refusals.pop(key, None)
        try:
            apply(st.session_state[key])
        except InputError as error:
            refusals[key] = session.case(), f"{error} Nothing was changed."

    refused_case, message = refusals.get(key, (None, ""))
    is_refused = refused_case is session.case()
    if key not in st.session_state or (st.session_state[key] != value and not (is_refused and keeps_refused)):
        st.session_state[key] = value
    widget(label, key=key, on_change=changed, **options)
    if is_refused:
        widgets.refuse(message)


def number(label: str, field: str, *, scale: float = 1.0, **options: Any) -> None:
    """A number that is the field divided by `scale`. Whole numbers stay whole."""
    value = getattr(session.case(), field)
    is_whole = field in ("k", "sides")

    def apply(entered: float | None) -> None:
        if entered is None:
            raise InputError("Enter a number.")
        session.update(**{field: entered if is_whole else round(entered * scale, 9)})

    shown = value if is_whole else round(value / scale, 2)
    options = {"step": 1} | options if is_whole else {"format": "%g", "step": 1.0} | options
    bound(st.number_input, label, field, shown, apply, **options)


def length(label: str, field: str, step: float, **options: Any) -> None:
    units = session.case().units
    number(f"{label} ({short_unit(units)})", field, scale=metres_per(units), step=step, **options)


def choice(
    label: str, field: str, names: Mapping[Any, str], widget: Callable[..., Any] = st.radio, **options: Any
) -> None:
    """One of a field's values, each shown by its name."""
    if widget is st.radio:
        options = {"horizontal": True} | options
    bound(
        widget,
        label,
        field,
        getattr(session.case(), field),
        lambda chosen: session.update(**{field: chosen}),
        options=list(names),
        format_func=names.__getitem__,
        **options,
    )
