"""What the classroom's lessons compute, say and draw. Nothing here knows of Streamlit."""
