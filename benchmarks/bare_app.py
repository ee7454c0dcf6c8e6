"""The yardstick: the least that a Streamlit app can do."""

import streamlit as st

st.button("Press")
st.session_state["runs"] = st.session_state.get("runs", 0) + 1
st.title(f"Run {st.session_state['runs']}")
