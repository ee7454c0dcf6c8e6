"""The Streamlit pages. They show assessments and change the case; they compute nothing."""
