"""The script that Streamlit runs for every change."""

from dashboard.app.shell import run

run()
