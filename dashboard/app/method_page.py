"""The method page. Its text is docs/method.md, so the app and the manual cannot differ."""

import re

import streamlit as st

from dashboard.resources import METHOD


def render() -> None:
    text = METHOD.read_text(encoding="utf-8")
    # Links to the manual's other pages have nowhere to go in the app.
    text = re.sub(r"\[([^]]+)]\(([\w./-]+\.md)(#[\w-]+)?\)", r"\1 (`docs/\2`)", text)
    st.container(key="prose").markdown(text)
