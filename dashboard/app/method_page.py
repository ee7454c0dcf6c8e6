"""The method page. Its text is the from docs/, so the app and the manual cannot differ."""

import re

import streamlit as st

from dashboard.resources import METHOD, PRESENCE


def render() -> None:
    method, presence = (page.read_text(encoding="utf-8") for page in (METHOD, PRESENCE))
    text = method + "\n" + re.sub("(?m)^#", "##", presence)
    text = re.sub(r"\[([^]]+)]\((method|presence)\.md[#\w-]*\)", r"\1", text)
    # Links to the manual's other pages have nowhere to go in the app.
    text = re.sub(r"\[([^]]+)]\(([\w./-]+\.md)(#[\w-]+)?\)", r"\1 (`docs/\2`)", text)
    st.container(key="prose").markdown(text)
